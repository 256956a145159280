//! What a caller may tell an importer about a file.

use super::text::Hints;
use super::{Decimal, Unit};
use crate::base::{Report, Result, bail, warning};
use crate::io::ReadOptions;
use crate::layout::{Bands, Kind};
use std::path::PathBuf;

/// What an importer may need to know beyond what the file says. The default leaves everything to the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Emissive or reflective. If the file does not say either, it is emissive, with a warning.
    pub kind: Option<Kind>,
    /// The channels, bands or columns to take: names with `*` and `?`, joined by commas.
    /// Bands and columns may also go by number, as in `1-30,33`.
    pub channels: Option<String>,
    /// The wavelength of each band that is taken.
    pub wavelengths: Option<Bands>,
    /// The unit of the wavelengths in a text file or an ENVI header.
    pub unit: Option<Unit>,
    /// The decimal mark of a text file.
    pub decimal: Option<Decimal>,
    /// Multiplies the stored samples, in the place of any scaling that the file asks for.
    pub scale: Option<f64>,
    /// The part of an OpenEXR file. The default is the first that has the channels.
    pub part: Option<usize>,
    /// A cube of the camera's counts with no light, which are subtracted from those of the scan.
    pub dark: Option<PathBuf>,
    /// A cube of the camera's counts for a white target. The scan becomes (scan - dark) / (white - dark).
    ///
    /// A reference of the scan's size applies pixel by pixel. Of any other height, the mean of its lines applies.
    pub white: Option<PathBuf>,
    /// Threads, report, limits, and the progress of [`Importer::load`](super::Importer::load).
    pub read: ReadOptions,
}

impl ImportOptions {
    pub(super) fn check(&self) -> Result<()> {
        match (self.kind, self.scale) {
            (Some(Kind::Polarized), _) => bail!(Argument, "an import is emissive or reflective, not polarized"),
            (_, Some(scale)) if !scale.is_normal() => bail!(Argument, "the scale {scale} is zero or not finite"),
            _ => Ok(()),
        }
    }

    pub(super) fn has_references(&self) -> bool {
        self.dark.is_some() || self.white.is_some()
    }

    /// Refuses a dark or a white for a `format` that takes none. To ignore them would give counts as reflectance.
    pub(super) fn refuse_references(&self, format: &str) -> Result<()> {
        if self.has_references() {
            bail!(Argument, "--dark and --white apply to ENVI cubes, NumPy arrays and TIFF images, not to {format}");
        }
        Ok(())
    }

    /// The caller's kind, or else the one that the file has `stated`.
    pub(super) fn kind_or(&self, stated: Option<Kind>, report: &Report) -> Kind {
        self.kind.or(stated).unwrap_or_else(|| {
            warning!(
                report,
                "the values are taken as emitted light; say which they are with --kind emissive or --kind reflective"
            );
            Kind::Emissive
        })
    }

    /// The caller's wavelengths, which must be one for each of `count` things.
    pub(super) fn wavelengths_for(&self, count: usize, things: &str) -> Result<Option<Vec<f64>>> {
        match &self.wavelengths {
            Some(bands) if bands.len() != count => {
                bail!(Argument, "{} wavelengths are given for {count} {things}", bands.len())
            }
            given => Ok(given.as_ref().map(|bands| bands.wavelengths().to_vec())),
        }
    }

    /// Warns of each option that is set and that is not among those `used` by a `format`.
    pub(super) fn warn_unused(&self, format: &str, used: &[&str]) {
        let options = [
            ("channels", self.channels.is_some()),
            ("wavelengths", self.wavelengths.is_some()),
            ("unit", self.unit.is_some()),
            ("decimal", self.decimal.is_some()),
            ("part", self.part.is_some()),
        ];
        for (name, _) in options.into_iter().filter(|(name, is_set)| *is_set && !used.contains(name)) {
            warning!(self.read.report, "--{name} does not apply to {format}, and is ignored");
        }
    }

    pub(super) fn hints(&self) -> Hints<'_> {
        let &Self { kind, unit, decimal, scale, .. } = self;
        Hints { columns: self.channels.as_deref(), wavelengths: self.wavelengths.as_ref(), kind, unit, decimal, scale }
    }
}
