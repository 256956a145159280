//! The center wavelengths of a set of channels, and their gates. A band's gate is the range of
//! wavelengths over which its sample is constant.

use super::{Wavelength, same_band};
use crate::base::{Result, bail};

/// One or more band centers in nanometres, positive and strictly ascending.
#[derive(Clone, Debug, PartialEq)]
pub struct Bands(Vec<f64>);

impl Bands {
    /// Bands at `wavelengths`, each rounded to the nine digits that a channel name holds.
    pub fn new(wavelengths: &[f64]) -> Result<Self> {
        let mut rounded = Vec::new();
        crate::base::alloc::reserve(&mut rounded, wavelengths.len())?;
        for &nm in wavelengths {
            rounded.push(Wavelength::new(nm)?.rounded().nm());
        }
        Self::exact(rounded)
    }

    /// Bands at `wavelengths`, without rounding.
    pub(crate) fn exact(wavelengths: Vec<f64>) -> Result<Self> {
        check_ascending(&wavelengths)?;
        Ok(Self(wavelengths))
    }

    /// The centers.
    pub fn wavelengths(&self) -> &[f64] {
        &self.0
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The index of the band whose center is `nm`, to within the tolerance of [`same_band`].
    pub(crate) fn find(&self, nm: f64) -> Option<usize> {
        let above = self.0.partition_point(|&center| center < nm);
        (above.saturating_sub(1)..self.len().min(above + 1))
            .filter(|&band| same_band(self.0[band], nm))
            .min_by(|&a, &b| (self.0[a] - nm).abs().total_cmp(&(self.0[b] - nm).abs()))
    }

    /// The lower and upper edge of a band (equations 3 to 6). A lone band is 1 nm wide.
    pub(crate) fn gate(&self, band: usize) -> [f64; 2] {
        let center = self.0[band];
        let below = band.checked_sub(1).map(|before| (self.0[before] + center) / 2.0);
        let above = self.0.get(band + 1).map(|next| (center + next) / 2.0);
        match (below, above) {
            (Some(below), Some(above)) => [below, above],
            (Some(below), None) => [below, 2.0 * center - below],
            (None, Some(above)) => [2.0 * center - above, above],
            (None, None) => [center - 0.5, center + 0.5],
        }
    }

    /// From the lower edge of the first gate to the upper edge of the last.
    pub(crate) fn range(&self) -> [f64; 2] {
        [self.gate(0)[0], self.gate(self.len() - 1)[1]]
    }

    /// The gate around one wavelength of a re-radiation pair. A wavelength beyond either end of the
    /// bands gets a gate as wide as that of the nearest band.
    pub(crate) fn pair_gate(&self, nm: f64) -> [f64; 2] {
        if let Some(band) = self.find(nm) {
            return self.gate(band);
        }
        let [low, high] = self.gate(if nm < self.0[0] { 0 } else { self.len() - 1 });
        [nm - (high - low) / 2.0, nm + (high - low) / 2.0]
    }

    /// The wavelength that a pair stores for `nm`: the center of its band, or `nm` itself if it lies beyond
    /// either end of the bands. A wavelength between two bands is an error.
    pub(crate) fn pair_wavelength(&self, nm: f64) -> Result<f64> {
        Wavelength::new(nm)?;
        if let Some(band) = self.find(nm) {
            return Ok(self.0[band]);
        }
        match self.0.partition_point(|&center| center < nm) {
            above if above == 0 || above == self.len() => Ok(nm),
            above => {
                bail!(Argument, "{nm} nm falls between the T bands at {} and {} nm", self.0[above - 1], self.0[above])
            }
        }
    }
}

/// Refuses a list of wavelengths that is empty, not positive, unsorted or repeats one.
pub(super) fn check_ascending(wavelengths: &[f64]) -> Result<()> {
    if wavelengths.is_empty() {
        bail!(Argument, "the list of wavelengths is empty");
    }
    for &nm in wavelengths {
        Wavelength::new(nm)?;
    }
    for (index, pair) in wavelengths.windows(2).enumerate() {
        if same_band(pair[0], pair[1]) {
            bail!(Argument, "the wavelength {} nm is repeated at index {}", pair[1], index + 1);
        }
        if pair[1] < pair[0] {
            bail!(
                Argument,
                "wavelengths must be ascending, but {} nm follows {} nm at index {}",
                pair[1],
                pair[0],
                index + 1
            );
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gates_follow_equations_3_to_6() {
        let bands = Bands::new(&[400.0, 420.0, 500.0]).unwrap();
        assert_eq!([0, 1, 2].map(|band| bands.gate(band)), [[390.0, 410.0], [410.0, 460.0], [460.0, 540.0]]);
        assert_eq!(Bands::new(&[550.0]).unwrap().gate(0), [549.5, 550.5]);
    }

    #[test]
    fn a_pair_beyond_the_bands_has_the_width_of_the_nearest_end() {
        let bands = Bands::new(&[400.0, 420.0, 500.0]).unwrap();
        assert_eq!(bands.pair_gate(350.0), [340.0, 360.0]);
        assert_eq!(bands.pair_gate(700.0), [660.0, 740.0]);
        assert_eq!(bands.pair_wavelength(420.00001).unwrap(), 420.0);
        assert!(bands.pair_wavelength(430.0).unwrap_err().to_string().contains("between"));
    }

    #[test]
    fn bad_lists_are_refused_by_cause() {
        let cases: [(&[f64], &str); 5] = [
            (&[], "empty"),
            (&[500.0, 400.0], "ascending"),
            (&[500.0, 500.00001], "repeated"),
            (&[0.0], "positive"),
            (&[f64::NAN], "positive"),
        ];
        for (list, cause) in cases {
            assert!(Bands::new(list).unwrap_err().to_string().contains(cause), "{list:?}");
        }
    }
}
