//! Tells the format of a file from its first bytes, and keeps an output from replacing a file of another format.

use super::envi;
use crate::base::{About, Result, bail};
use crate::container::{MAGIC, open_file};
use crate::io::Target;
use std::io::Read;
use std::path::Path;

/// A format that a file's content shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Exr,
    Png,
    Svg,
    Tiff,
    EnviHeader,
    Npy,
    Npz,
    Artraw,
    Matlab,
    Hdf5,
}

impl Format {
    /// The format of the regular file at `path`, if it is one of these.
    pub(super) fn of(path: &Path) -> Result<Option<Self>> {
        let mut start = Vec::new();
        // An XML declaration and comments may come before the root of an SVG file.
        open_file(path)?.take(1024).read_to_end(&mut start)?;
        let has = |text: &[u8]| start.windows(text.len()).any(|found| found == text);
        Ok(match &start[..] {
            start if start.starts_with(&MAGIC) => Some(Self::Exr),
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Self::Tiff),
            start if start.starts_with(b"\x93NUMPY") => Some(Self::Npy),
            [b'P', b'K', 3, 4, ..] if has(b".npy") => Some(Self::Npz),
            start if start.starts_with(b"ART RAW image format") => Some(Self::Artraw),
            start if start.starts_with(b"MATLAB ") && has(b" MAT-file") => Some(Self::Matlab),
            [0x89, b'H', b'D', b'F', ..] => Some(Self::Hdf5),
            start if envi::is_header(&start[..start.len().min(64)]) => Some(Self::EnviHeader),
            [b'<', ..] | [0xef, 0xbb, 0xbf, b'<', ..] if has(b"<svg") && !has(b"<html") => Some(Self::Svg),
            _ => None,
        })
    }

    /// As [`Self::of`], for a file to import. It refuses those that can hold any number of arrays under any names.
    pub(super) fn of_input(path: &Path) -> Result<Option<Self>> {
        // A pipe can be read only once, and so only as text.
        let format = if path.is_file() { Self::of(path)? } else { None };
        if let Some(format @ (Self::Matlab | Self::Hdf5 | Self::Npz)) = format {
            bail!(
                Unsupported,
                "{}s are not read; load the array in Python, and write it with the package's \
                 `spectral_exr.save(path, array, wavelengths)`",
                format.name()
            );
        }
        Ok(format)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn extension(self) -> &'static str {
        ["exr", "png", "svg", "tif", "hdr", "npy", "npz", "artraw", "mat", "h5"][self as usize]
    }

    fn name(self) -> &'static str {
        match self {
            Self::Exr => "OpenEXR file",
            Self::Png => "PNG image",
            Self::Svg => "SVG image",
            Self::Tiff => "TIFF image",
            Self::EnviHeader => "ENVI header",
            Self::Npy => "NumPy array",
            Self::Npz => "NumPy archive",
            Self::Artraw => "ARTRAW file",
            Self::Matlab => "MATLAB file",
            Self::Hdf5 => "HDF5 file",
        }
    }

    /// Refuses to write this format over a file of another, so that swapped arguments cost no measurement.
    ///
    /// Every subcommand calls this for each file that it writes.
    pub(crate) fn check_may_replace(self, path: &Path) -> Result<()> {
        if has_content(path) && Self::of(path).about(path.display())? != Some(self) {
            refuse_to_replace(path, self.name())?;
        }
        Ok(())
    }
}

/// [`Format::check_may_replace`] for the target of a spectral image.
pub(super) fn check_target(target: &Target) -> Result<()> {
    match target {
        Target::Path(path) => Format::Exr.check_may_replace(path),
        Target::Stream(_) => Ok(()),
    }
}

/// Whether `path` is a regular file that is not empty.
pub(super) fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0)
}

/// The error for a file that is not the `expected` sort of file.
pub(super) fn refuse_to_replace(path: &Path, expected: &str) -> Result<()> {
    bail!(Argument, "{}: it is no {expected}, and is not replaced; remove it, or choose another name", path.display())
}
