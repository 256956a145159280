//! What a Stokes vector says, and how it changes with its reference frame.

use crate::base::{MapItems, Result, bail};

/// A number that describes the polarization of light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// √(S1² + S2²) / S0.
    Linear,
    /// |S3| / S0.
    Circular,
    /// √(S1² + S2² + S3²) / S0.
    Total,
    /// atan2(S2, S1) / 2, in radians.
    Angle,
}

impl Measure {
    /// A degree is zero where S0 is not positive, and the angle where nothing is linearly polarized.
    pub(crate) fn of(self, stokes: [f32; 4]) -> f32 {
        let [s0, s1, s2, s3] = stokes.map_items(f64::from);
        let degree = |squares: f64| if s0 <= 0.0 { 0.0 } else { squares.sqrt() / s0 };
        (match self {
            Self::Linear => degree(s1 * s1 + s2 * s2),
            Self::Circular => degree(s3 * s3),
            Self::Total => degree(s1 * s1 + s2 * s2 + s3 * s3),
            // Adding zero clears the sign of a zero, which atan2 would turn into half a turn.
            Self::Angle => (s2 + 0.0).atan2(s1 + 0.0) / 2.0,
        }) as f32
    }
}

/// S3 in the other handedness. Zero stays +0, so that a file that had no S3 still needs none.
pub(crate) fn other_hand(s3: f32) -> f32 {
    0.0 - s3
}

/// A turn of the reference frame towards positive angles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation {
    sin: f64,
    cos: f64,
}

impl Rotation {
    pub(crate) fn new(radians: f64) -> Result<Self> {
        if !(2.0 * radians).is_finite() {
            bail!(Argument, "the angle {radians} is not finite");
        }
        let (sin, cos) = (2.0 * radians).sin_cos();
        Ok(Self { sin, cos })
    }

    /// S1 and S2 in the turned frame. S0 and S3 do not change.
    pub(crate) fn apply(self, linear: [f32; 2]) -> [f32; 2] {
        let [s1, s2] = linear.map_items(f64::from);
        [(s1 * self.cos + s2 * self.sin) as f32, (s2 * self.cos - s1 * self.sin) as f32]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_are_lengths_over_s0() {
        let degrees =
            [Measure::Linear, Measure::Circular, Measure::Total].map(|measure| measure.of([16.0, 3.0, -4.0, -12.0]));
        assert_eq!(degrees, [5.0 / 16.0, 12.0 / 16.0, 13.0 / 16.0]);
    }

    #[test]
    fn darkness_is_unpolarized() {
        for measure in [Measure::Linear, Measure::Circular, Measure::Total, Measure::Angle] {
            assert_eq!(measure.of([0.0, -0.0, -0.0, 0.0]), 0.0);
        }
    }

    #[test]
    fn a_polarizer_along_the_turned_axis_follows_maluss_law() {
        let polarized_at = 0.3f32;
        for turn in (-6..=12).map(|step| step as f32 / 10.0) {
            let before = [(2.0 * polarized_at).cos(), (2.0 * polarized_at).sin()];
            let [s1, s2] = Rotation::new(turn.into()).unwrap().apply(before);
            assert!(((1.0 + s1) / 2.0 - (polarized_at - turn).cos().powi(2)).abs() < 1e-6);
            assert!((Measure::Angle.of([1.0, s1, s2, 0.0]) - (polarized_at - turn)).abs() < 1e-6);
        }
    }
}
