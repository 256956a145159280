//! From wavelengths to the bands that give their values, in constant time on uneven bands too.

use super::quad::confine;
use crate::base::Collect;
use crate::layout::Bands;
use crate::pixels::Four;
use bytemuck::cast;

/// Where four wavelengths lie among the bands.
#[derive(Clone, Copy, Default)]
pub(super) struct Taps {
    pub bands: [u32; 4],
    /// The weight of the next band. Only a linear axis sets it.
    along: Four,
    /// A mask that is zero where the spectrum is zero whatever the texel holds.
    is_inside: Four,
}

impl Taps {
    /// The bands above those of the wavelengths. Only on a linear axis do they all exist.
    #[inline(always)]
    pub(super) fn next_bands(&self) -> [u32; 4] {
        let [a, b, c, d] = self.bands;
        [a + 1, b + 1, c + 1, d + 1]
    }

    /// The values at the wavelengths, from the samples in their bands and, on a linear axis, in the next.
    #[inline(always)]
    pub(super) fn spectrum(&self, samples: [f32; 4], next: Option<[f32; 4]>) -> [f32; 4] {
        let values = match next {
            Some(next) => Four(samples) * (Four::all(1.0) - self.along) + Four(next) * self.along,
            None => Four(samples),
        };
        (values & self.is_inside).0
    }
}

/// Evenly spaced cells, of which the first and the last reach out without end.
#[derive(Clone, Copy, Debug)]
struct Cells {
    origin: Four,
    step: Four,
    last: Four,
}

impl Cells {
    /// The cells that hold four wavelengths. Whatever the rounding, a longer one is never in an earlier cell.
    #[inline(always)]
    fn four(&self, nm: Four) -> [u32; 4] {
        let position = (nm - self.origin) / self.step;
        cast(position.at_least(Four::all(0.0)).at_most(self.last).to_integers())
    }

    fn cell(&self, nm: f32) -> u32 {
        self.four(Four::all(nm))[0]
    }
}

/// The quickest way to count the boundaries at or below a wavelength.
#[derive(Clone, Debug)]
#[repr(u8)]
enum Index {
    /// The cells are the bands.
    Even(Cells),
    /// Each cell has the band in which it begins, and the next boundary, or infinity after the last.
    Table(Cells, Vec<[f32; 2]>),
    /// The bands are too uneven for a table of a fair size.
    Search,
}

impl Index {
    const MAX_CELLS: f32 = 4096.0;

    fn new(points: &[f32]) -> Self {
        let (origin, count) = (points[0], points.len() - 1);
        let (extent, boundaries) = (points[count] - origin, &points[1..count]);
        let spaced = |cells: f32| Cells {
            origin: Four::all(origin),
            step: Four::all(extent / cells),
            last: Four::all(cells - 1.0),
        };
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
            [band as f32, boundaries.get(band).copied().unwrap_or(f32::INFINITY)]
        };
        Self::Table(fine, (0..=fine.last.0[0] as u32).map(entry).collect())
    }
}

/// The wavelengths of one set of bands, ready for look-ups.
#[derive(Clone, Debug)]
pub(super) struct BandAxis {
    /// The edges of the gates, or for a linear axis the centers: two at least.
    points: Vec<f32>,
    index: Index,
    /// The first and the last wavelength that has a value.
    range: [Four; 2],
    pub linear: bool,
}

impl BandAxis {
    /// With `extend`, the end bands have values beyond their gates too.
    pub(super) fn new(bands: &Bands, linear: bool, extend: bool) -> Self {
        let linear = linear && bands.len() > 1;
        let points: Vec<f32> = if linear {
            bands.wavelengths().iter().map(|&nm| nm as f32).collect_vec()
        } else {
            (0..bands.len()).map(|band| bands.gate(band)[0]).chain([bands.range()[1]]).map(|nm| nm as f32).collect_vec()
        };
        let range = if extend { [f32::NEG_INFINITY, f32::INFINITY] } else { bands.range().map(|nm| nm as f32) };
        Self { index: Index::new(&points), points, range: range.map(Four::all), linear }
    }

    /// Whether the bands are evenly spaced and constant over their gates.
    #[inline(always)]
    pub(super) fn is_even_gates(&self) -> bool {
        matches!(self.index, Index::Even(_)) && !self.linear
    }

    #[inline(always)]
    pub(super) fn locate(&self, wavelengths: [f32; 4]) -> Taps {
        let nm = Four(wavelengths);
        let bands = match &self.index {
            Index::Even(cells) => cells.four(nm),
            Index::Table(cells, table) => {
                let cell = cells.four(nm);
                let (a, b, c, d) = (
                    table[cell[0] as usize],
                    table[cell[1] as usize],
                    table[cell[2] as usize],
                    table[cell[3] as usize],
                );
                let is_beyond = Four([a[1], b[1], c[1], d[1]]).is_at_most(nm.at_most(Four::all(f32::MAX)));
                cast((Four([a[0], b[0], c[0], d[0]]) + (is_beyond & Four::all(1.0))).to_integers())
            }
            Index::Search => self.search(wavelengths),
        };
        let mut along = Four::all(0.0);
        if self.linear {
            let ends = |nth: usize| &self.points[bands[nth] as usize..][..2];
            let (a, b, c, d) = (ends(0), ends(1), ends(2), ends(3));
            let (low, high) = (Four([a[0], b[0], c[0], d[0]]), Four([a[1], b[1], c[1], d[1]]));
            along = ((nm - low) / (high - low)).at_least(Four::all(0.0)).at_most(Four::all(1.0));
        }
        Taps { bands, along, is_inside: self.range[0].is_at_most(nm) & nm.is_at_most(self.range[1]) }
    }

    #[inline(never)]
    fn search(&self, wavelengths: [f32; 4]) -> [u32; 4] {
        let boundaries = &self.points[1..self.points.len() - 1];
        wavelengths.map(|nm| boundaries.partition_point(|&boundary| boundary <= nm) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn band_at(axis: &BandAxis, nm: f32) -> Option<u32> {
        let taps = axis.locate([nm; 4]);
        (taps.is_inside.0[0].to_bits() != 0).then_some(taps.bands[0])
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
            let axis = BandAxis::new(&bands, false, false);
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
            let axis = BandAxis::new(&Bands::exact(centers.to_vec()).unwrap(), false, true);
            assert_eq!([f32::INFINITY, f32::NAN].map(|nm| band_at(&axis, nm).is_some()), [true, false]);
            assert_eq!(band_at(&axis, f32::NEG_INFINITY).map(|band| band < 2), Some(true));
        }
    }
}
