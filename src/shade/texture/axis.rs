//! From wavelengths to the bands that give their values, in constant time on uneven bands too.

use super::side::{confine, index_below};
use crate::layout::Bands;

/// Where up to `N` times four wavelengths lie among the bands.
pub(super) struct Taps<const N: usize> {
    pub band: [[u32; 4]; N],
    /// The weight of the next band. Only a linear axis sets it.
    pub along: [[f32; 4]; N],
    /// All ones, or zero where the spectrum is zero whatever the texel holds.
    pub mask: [[u32; 4]; N],
}

impl<const N: usize> Taps<N> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { band: [[0; 4]; N], along: [[0.0; 4]; N], mask: [[0; 4]; N] }
    }

    /// The bands above those of the four wavelengths of `point`. Only on a linear axis do they all exist.
    #[inline(always)]
    pub(super) fn next_band(&self, point: usize) -> [u32; 4] {
        let [a, b, c, d] = self.band[point];
        [a + 1, b + 1, c + 1, d + 1]
    }

    /// The values at the four wavelengths of `point`, from the samples in their bands and, on a linear axis, in the next.
    #[inline(always)]
    pub(super) fn spectrum(&self, point: usize, mut samples: [f32; 4], next: Option<[f32; 4]>) -> [f32; 4] {
        if let Some(next) = next {
            for ((sample, next), along) in samples.iter_mut().zip(next).zip(self.along[point]) {
                *sample = *sample * (1.0 - along) + next * along;
            }
        }
        for (sample, mask) in samples.iter_mut().zip(self.mask[point]) {
            *sample = f32::from_bits(sample.to_bits() & mask);
        }
        samples
    }
}

/// Evenly spaced cells, of which the first and the last reach out without end.
#[derive(Clone, Copy, Debug)]
struct Cells {
    origin: f32,
    step: f32,
    last: f32,
}

impl Cells {
    /// The cell that holds `nm`. Whatever the rounding, a longer wavelength is never in an earlier cell.
    #[inline(always)]
    fn cell(&self, nm: f32) -> u32 {
        index_below(confine((nm - self.origin) / self.step, 0.0, self.last))
    }
}

/// The quickest way to count the boundaries at or below a wavelength.
#[derive(Clone, Debug)]
enum Index {
    /// The cells are the bands.
    Even(Cells),
    /// Each cell has the band in which it begins, and the next boundary, or infinity after the last.
    Table(Cells, Vec<(u32, f32)>),
    /// The bands are too uneven for a table of a fair size.
    Search,
}

impl Index {
    const MAX_CELLS: f32 = 4096.0;

    fn new(points: &[f32]) -> Self {
        let (origin, count) = (points[0], points.len() - 1);
        let (extent, boundaries) = (points[count] - origin, &points[1..count]);
        let spaced = |cells: f32| Cells { origin, step: extent / cells, last: cells - 1.0 };
        let even = spaced(count as f32);
        let falls_right = |(&nm, band): (&f32, u32)| [even.cell(nm.next_down()), even.cell(nm)] == [band, band + 1];
        if boundaries.iter().zip(0..).all(falls_right) {
            return Self::Even(even);
        }
        let narrowest = points.windows(2).map(|ends| ends[1] - ends[0]).fold(extent, f32::min);
        let fine = spaced(confine((1.5 * extent / narrowest).ceil(), 1.0, Self::MAX_CELLS));
        if boundaries.windows(2).any(|pair| fine.cell(pair[0]) == fine.cell(pair[1])) {
            return Self::Search;
        }
        let entry = |cell| {
            let band = boundaries.partition_point(|&nm| fine.cell(nm) < cell);
            (band as u32, boundaries.get(band).copied().unwrap_or(f32::INFINITY))
        };
        Self::Table(fine, (0..=fine.last as u32).map(entry).collect())
    }
}

/// The wavelengths of one set of bands, ready for look-ups.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// The edges of the gates, or for a linear axis the centers: two at least.
    points: Vec<f32>,
    index: Index,
    /// The first and the last wavelength that has a value.
    range: [f32; 2],
    pub linear: bool,
}

impl Axis {
    /// With `extend`, the end bands have values beyond their gates too.
    pub(super) fn new(bands: &Bands, linear: bool, extend: bool) -> Self {
        let linear = linear && bands.len() > 1;
        let points: Vec<f32> = if linear {
            bands.wavelengths().iter().map(|&nm| nm as f32).collect()
        } else {
            (0..bands.len()).map(|band| bands.gate(band)[0]).chain([bands.range()[1]]).map(|nm| nm as f32).collect()
        };
        let range = if extend { [f32::NEG_INFINITY, f32::INFINITY] } else { bands.range().map(|nm| nm as f32) };
        Self { index: Index::new(&points), points, range, linear }
    }

    /// Fills the first taps, one for each of the `wavelengths`.
    #[inline(always)]
    pub(super) fn locate<const N: usize>(&self, wavelengths: &[f32], taps: &mut Taps<N>) {
        for (mask, &nm) in taps.mask.as_flattened_mut().iter_mut().zip(wavelengths) {
            *mask = if (nm >= self.range[0]) & (nm <= self.range[1]) { u32::MAX } else { 0 };
        }
        let bands = taps.band.as_flattened_mut().iter_mut().zip(wavelengths);
        match &self.index {
            Index::Even(spaced) => bands.for_each(|(band, &nm)| *band = spaced.cell(nm)),
            Index::Table(spaced, table) => {
                bands.for_each(|(cell, &nm)| *cell = spaced.cell(nm));
                for (band, &nm) in taps.band.as_flattened_mut().iter_mut().zip(wavelengths) {
                    let (first, boundary) = table[*band as usize];
                    *band = first + u32::from((nm >= boundary) & (boundary != f32::INFINITY));
                }
            }
            Index::Search => {
                let boundaries = &self.points[1..self.points.len() - 1];
                bands.for_each(|(band, &nm)| *band = boundaries.partition_point(|&boundary| boundary <= nm) as u32);
            }
        }
        if self.linear {
            for ((along, &band), &nm) in
                taps.along.as_flattened_mut().iter_mut().zip(taps.band.as_flattened()).zip(wavelengths)
            {
                let ends = &self.points[band as usize..band as usize + 2];
                *along = confine((nm - ends[0]) / (ends[1] - ends[0]), 0.0, 1.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn band_at(axis: &Axis, nm: f32) -> Option<u32> {
        let mut taps = Taps::<1>::new();
        axis.locate(&[nm], &mut taps);
        (taps.mask[0][0] != 0).then_some(taps.band[0][0])
    }

    #[test]
    fn a_gate_holds_its_lower_edge_however_uneven_the_bands() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let (mut nm, spread) = (300.0, (random.f64() * 6.0 - 1.0).max(0.0));
            let least = [0.01, 0.25, 10.0][random.usize(..3)];
            let step = |_| {
                nm += least * 10f64.powf(random.f64() * spread);
                nm
            };
            let centers: Vec<f64> = (0..40).map(step).collect();
            let bands = Bands::new(&centers[..random.usize(1..=40)]).unwrap();
            let axis = Axis::new(&bands, false, false);
            for band in 0..bands.len() as u32 {
                let edge = bands.gate(band as usize)[0] as f32;
                assert_eq!((band_at(&axis, edge.next_down()), band_at(&axis, edge)), (band.checked_sub(1), Some(band)));
            }
            let top = bands.range()[1] as f32;
            assert_eq!((band_at(&axis, top), band_at(&axis, top.next_up())), (Some(bands.len() as u32 - 1), None));
        }
    }

    #[test]
    fn infinities_have_an_edge_but_nan_has_none() {
        for centers in [[400.0, 500.0], [1e-300, 1e300], [1e-300, 2e-300], [1e299, 1e300]] {
            let axis = Axis::new(&Bands::exact(centers.to_vec()).unwrap(), false, true);
            assert_eq!([f32::INFINITY, f32::NAN].map(|nm| band_at(&axis, nm).is_some()), [true, false]);
            assert_eq!(band_at(&axis, f32::NEG_INFINITY).map(|band| band < 2), Some(true));
        }
    }
}
