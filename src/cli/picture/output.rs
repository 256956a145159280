//! The files that pictures go to.

use crate::base::{About, Error, Result, bail, error};
use crate::container::AtomicFile;
pub(crate) use crate::exchange::Format;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// A path, and the format that its extension names.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub path: PathBuf,
    pub format: Format,
}

/// A whole picture that has not yet taken the place of its target.
#[must_use]
pub(crate) struct Draft<'a>(AtomicFile, &'a Path);

impl Draft<'_> {
    pub(crate) fn commit(self) -> Result<()> {
        self.0.commit(false).about(self.1.display())
    }
}

impl Output {
    pub(crate) fn new(path: PathBuf, formats: [Format; 2]) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        match formats.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension())) {
            Some(format) => Ok(Self { path, format }),
            None => bail!(Argument, "the name must end in .{}", formats.map(Format::extension).join(" or .")),
        }
    }

    /// Refuses to put a picture in the place of `other`, which is `what`.
    pub(crate) fn check_spares(&self, other: &Path, what: &str) -> Result<()> {
        let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        if resolved(&self.path).is_some_and(|path| Some(path) == resolved(other)) {
            bail!(Argument, "{}: this is {what}", self.path.display());
        }
        Ok(())
    }

    /// Refuses to put the picture in the place of a file of another format.
    pub(crate) fn check_may_replace(&self) -> Result<()> {
        self.format.check_may_replace(&self.path)
    }

    pub(crate) fn draft_text(&self, text: &str) -> Result<Draft<'_>> {
        let file = AtomicFile::create(&self.path).about(self.path.display())?;
        file.file().write_all(text.as_bytes()).about(self.path.display())?;
        Ok(Draft(file, &self.path))
    }

    /// An 8-bit sRGB PNG, whose bytes `fill` gives to the function that it is called with.
    pub(crate) fn draft_png(
        &self,
        [width, height]: [usize; 2],
        has_alpha: bool,
        fill: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
    ) -> Result<Draft<'_>> {
        let name = self.path.display();
        let failed = |cause: png::EncodingError| Error::from(std::io::Error::from(cause)).about(&name);
        let side = |side| u32::try_from(side).map_err(|_| error!(Unsupported, "{name}: too large for a PNG"));
        let file = AtomicFile::create(&self.path).about(&name)?;
        let mut encoder = png::Encoder::new(BufWriter::new(file.file()), side(width)?, side(height)?);
        encoder.set_color(if has_alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let mut writer = encoder.write_header().map_err(failed)?;
        let mut stream = writer.stream_writer_with_size(1 << 16).map_err(failed)?;
        fill(&mut |bytes| stream.write_all(bytes).about(&name))?;
        stream.finish().map_err(failed)?;
        writer.finish().map_err(failed)?;
        Ok(Draft(file, &self.path))
    }
}
