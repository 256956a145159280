//! What a comparison adds up as it goes.

/// A pixel, and a slot in it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spot {
    pub pixel: [usize; 2],
    pub slot: usize,
}

/// The mean of numbers that are not negative, and the first place of the largest.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Series {
    count: u64,
    sum: f64,
    largest: f64,
    /// `None` while all are zero.
    pub spot: Option<Spot>,
}

impl Series {
    pub(super) fn add(&mut self, value: f64, spot: Spot) {
        self.count += 1;
        self.sum += value;
        if value > self.largest {
            (self.largest, self.spot) = (value, Some(spot));
        }
    }

    fn merge(&mut self, later: &Self) {
        self.count += later.count;
        self.sum += later.sum;
        if later.largest > self.largest {
            (self.largest, self.spot) = (later.largest, later.spot);
        }
    }

    /// `None` for no numbers, and if one was NaN, which no comparison would find to be the largest.
    pub(super) fn largest(&self) -> Option<f64> {
        self.mean().map(|_| self.largest)
    }

    pub(super) fn mean(&self) -> Option<f64> {
        Some(self.sum / self.count as f64).filter(|mean| mean.is_finite())
    }
}

/// The sums of one component.
#[derive(Clone, Debug, Default)]
pub(super) struct ComponentSums {
    pub errors: Series,
    squared_errors: f64,
    squared_reference: f64,
    pub angles: Series,
}

impl ComponentSums {
    pub(super) fn add(&mut self, pixel: [usize; 2], test: &[f64], reference: &[f64]) {
        for (slot, (test, reference)) in test.iter().zip(reference).enumerate() {
            let error = (test - reference).abs();
            self.errors.add(error, Spot { pixel, slot });
            self.squared_errors += error * error;
            self.squared_reference += reference * reference;
        }
    }

    pub(super) fn rmse(&self) -> Option<f64> {
        self.errors.mean().map(|_| (self.squared_errors / self.errors.count as f64).sqrt())
    }

    /// The RMSE over the root mean square of the reference in `scale`, which has as many slots.
    pub(super) fn relative_rmse(&self, scale: &Self) -> Option<f64> {
        let ratio = |rmse| if rmse == 0.0 { 0.0 } else { (self.squared_errors / scale.squared_reference).sqrt() };
        self.rmse().map(ratio).filter(|ratio| ratio.is_finite())
    }
}

/// The angle in degrees between two spectra as vectors. Black is at a right angle to all but black.
pub(super) fn spectral_angle(a: &[f64], b: &[f64]) -> f64 {
    if a == b {
        return 0.0;
    }
    let [a_length, b_length] = [a, b].map(|values| values.iter().map(|value| value * value).sum::<f64>().sqrt());
    if a_length == 0.0 || b_length == 0.0 {
        return 90.0;
    }
    // The diagonals of the rhombus that the two directions span; an arc cosine would lose small angles.
    let (mut across, mut along) = (0.0, 0.0);
    for (a, b) in a.iter().zip(b).map(|(a, b)| (a * b_length, b * a_length)) {
        across += (a - b) * (a - b);
        along += (a + b) * (a + b);
    }
    (2.0 * f64::atan2(f64::sqrt(across), f64::sqrt(along))).to_degrees()
}

/// The sums of a layer.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    /// By component.
    pub components: [ComponentSums; 6],
    pub delta_e: Series,
    /// The samples of both files that are NaN or infinite, and the first pixel with one.
    pub not_finite: (u64, Option<[usize; 2]>),
}

impl Sums {
    pub(super) fn merge(&mut self, later: &Self) {
        for (sums, later) in self.components.iter_mut().zip(&later.components) {
            sums.errors.merge(&later.errors);
            sums.angles.merge(&later.angles);
            sums.squared_errors += later.squared_errors;
            sums.squared_reference += later.squared_reference;
        }
        self.delta_e.merge(&later.delta_e);
        self.not_finite = (self.not_finite.0 + later.not_finite.0, self.not_finite.1.or(later.not_finite.1));
    }
}
