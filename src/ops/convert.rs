//! Rewrites a file, a strip at a time. What no option changes is kept.

use super::extract::Extract;
use crate::base::{About, Collect, Context, Error, Result, bail};
use crate::image::resample::Resampling;
use crate::image::{Frame, Strips};
use crate::io::{Mode, Reader, Region, Target, WriteOptions, Writer, write_file};
use crate::layout::{Bands, Component, Handedness, Header};
use crate::meta::{Levels, LineOrder, Tiles, Window};
use std::sync::Arc;

/// How the pixels of a rewritten file are cut up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tiling {
    /// As they are.
    #[default]
    Keep,
    /// Into scan lines.
    ScanLines,
    /// Into tiles of this width and height. Levels stay.
    Tiles(usize, usize),
}

/// What [`convert`] changes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The codec, the sample type, the preview and the rest.
    pub write: WriteOptions,
    /// Scan lines or tiles.
    pub tiling: Tiling,
    /// The order of the chunks.
    pub line_order: Option<LineOrder>,
    /// Applies [`Header::conform`].
    pub conform: bool,
    /// Resamples every layer onto these bands, as [`Image::resample`](crate::Image::resample) does.
    pub wavelengths: Option<Bands>,
    /// Puts polarized layers in this handedness, which negates S3 if they had the other.
    pub handedness: Option<Handedness>,
    /// Generates these levels from the full resolution, or drops all smaller ones. Scan lines that get levels become
    /// tiles of 64 × 64.
    pub levels: Option<Levels>,
    /// Whether those levels round an odd side up.
    pub round_up: bool,
    /// Keeps only these pixels, which count from the corner of the data window and become the new one.
    pub crop: Option<Window>,
    /// Then makes the image this wide and high, by area-weighted means. No side may grow.
    pub resize: Option<[usize; 2]>,
    /// Keeps only the layer or view of this name, with the plain channels of its part.
    pub keep_layer: Option<String>,
    /// Leaves out S1, S2 and S3.
    pub drop_polarization: bool,
    /// Leaves out the re-radiation pairs. T stays.
    pub drop_reradiation: bool,
}

/// What becomes of one part.
struct Rewrite {
    /// Its index in the input.
    part: usize,
    extract: Extract,
    header: Arc<Header>,
    mode: Mode,
    resampling: Resampling,
    negates_s3: bool,
}

impl Rewrite {
    fn new(reader: &Reader, part: usize, options: &ConvertOptions) -> Result<Self> {
        let old = reader.header(part)?;
        let mut header = old.clone();
        let unwritable = options.write.reason_to_copy(old, reader.headers().iter()).map(|reason| {
            Error::new(reason.kind(), format!("{}: {}{reason}", reader.name(), reader.part_prefix(part)))
        });
        if let Some(reason) = reader.check_decodable(part).err().or(unwritable) {
            if options.crop.is_some() || options.resize.is_some() || options.keep_layer.is_some() {
                return Err(reason);
            }
            let changes_spectra = options.conform
                || options.wavelengths.is_some()
                || options.handedness.is_some()
                || options.drop_polarization
                || options.drop_reradiation;
            if options.write.changes(old)
                || (changes_spectra && !old.layers().is_empty())
                || restructure(&mut header, options).is_err()
                || header != *old
            {
                options.write.warn_of_copy(&reason);
            }
            return Ok(Self {
                part,
                extract: Extract::new(reader, part, &mut old.clone(), &ConvertOptions::default())?,
                header: Arc::new(old.clone()),
                mode: Mode::Copy,
                resampling: Resampling::default(),
                negates_s3: false,
            });
        }
        if options.write.make_levels {
            // Resizing is planned by the sizes in the header, before any pixel is read.
            reader.check_plausible(part)?;
        }
        let extract = Extract::new(reader, part, &mut header, options).about(reader.name())?;
        let negates_s3 = match options.handedness {
            Some(wanted) if header.is_polarized() => header.change_handedness(wanted, &options.write.report)?,
            _ => false,
        };
        restructure(&mut header, options).about(format_args!(
            "{}: {}cannot convert",
            reader.name(),
            reader.part_prefix(part)
        ))?;
        let resampling = match &options.wavelengths {
            Some(bands) => Resampling::new(&mut header, None, bands, &options.write.report).about(reader.name())?,
            None => Resampling::default(),
        };
        let is_unchanged = !negates_s3 && resampling.is_empty();
        let keeps_spectra = is_unchanged && options.resize.is_none() && header.has_same_spectra(old);
        let copies = is_unchanged && reader.has_chunks_to_copy(part) && options.write.keeps_chunks(old, &header);
        Ok(Self {
            part,
            extract,
            header: Arc::new(header),
            resampling,
            negates_s3,
            mode: if copies {
                Mode::Copy
            } else if keeps_spectra {
                Mode::SameSpectra
            } else {
                Mode::Rewrite
            },
        })
    }

    /// Writes the output's `part`.
    fn run(&self, reader: &Reader, part: usize, writer: &Writer, context: &Context) -> Result<()> {
        if self.mode == Mode::Copy {
            return writer.copy_part(part, reader, self.part);
        }
        let mut resampled = Frame::empty(Arc::clone(&self.header));
        for level in writer.levels_to_write(part) {
            let headers = [reader.header(self.part)?, writer.file_header(part)];
            let mut extraction = self.extract.start(headers[1].line_order())?;
            let mut write = |top, frame: &mut Frame| {
                let region = Region { y: top, ..Region::whole(part, level) };
                if self.negates_s3 {
                    frame.negate_circular();
                }
                if self.resampling.is_empty() {
                    return frame.write(writer, &self.header, &region);
                }
                resampled.reshape([frame.width(), frame.height()], reader.limits())?;
                self.resampling.apply(frame, &mut resampled, context)?;
                resampled.adopt(frame);
                resampled.write(writer, &self.header, &region)
            };
            let strips = Strips::new(&self.extract.region(self.part, level), &headers, context)?;
            strips.read(reader, &mut |strip, frame| extraction.add(strip, frame, &mut write))?;
        }
        Ok(())
    }
}

/// Applies the options that change how a part is stored and named.
fn restructure(header: &mut Header, options: &ConvertOptions) -> Result<()> {
    match (options.levels, header.tiles()) {
        (None, _) | (Some(Levels::One), None) => {}
        (Some(levels), old) => {
            let tiles = old.unwrap_or(Tiles::MIP);
            header.set_tiles(Some(Tiles { levels, round_up: options.round_up, ..tiles }))?
        }
    }
    match (options.tiling, header.tiles()) {
        (Tiling::Keep, _) => {}
        (Tiling::ScanLines, Some(tiles)) if tiles.levels != Levels::One => {
            bail!(Unsupported, "scan lines cannot keep its mip or rip levels; the levels option can drop them")
        }
        (Tiling::ScanLines, _) => header.set_tiles(None)?,
        (Tiling::Tiles(width, height), old) => {
            header.set_tiles(Some(Tiles { width, height, ..old.unwrap_or(Tiles::new(1, 1)) }))?
        }
    }
    if let Some(order) = options.line_order {
        header.set_line_order(order);
    }
    if options.conform { header.conform() } else { Ok(()) }
}

/// Writes everything in `reader` to `target`, which may be the file that it reads.
///
/// A part that cannot be decoded, such as a deep one, is copied as it is, unless no spectra can be. The same goes for
/// encoding, unless the options name another codec for a part in HTJ2K.
pub fn convert(reader: &Reader, target: impl Into<Target>, options: &ConvertOptions) -> Result<()> {
    let mut options = options.clone();
    let changes_window = options.crop.is_some() || options.resize.is_some();
    options.write.make_levels |= options.levels.is_some() || changes_window;
    let options = &options;
    reader.check_any_spectra_decodable()?;
    if options.wavelengths.is_some() {
        reader.check_spectral().about(reader.name())?;
    }
    let parts = match &options.keep_layer {
        Some(name) => reader.find_part(Some(name)).map(|part| part..part + 1)?,
        None => 0..reader.headers().len(),
    };
    let headers = &reader.headers()[parts.clone()];
    if changes_window && headers.iter().any(|header| header.data_window() != headers[0].data_window()) {
        bail!(
            Unsupported,
            "{}: its parts differ in their data windows; keep one layer to crop or resize it",
            reader.name()
        );
    }
    let rewrites = parts.map(|part| Rewrite::new(reader, part, options)).try_collect_vec()?;
    for (is_asked, component, what) in [
        (options.handedness.is_some(), Component::S3, "no layer is polarized, so there is no handedness to change"),
        (options.drop_polarization, Component::S3, "no layer is polarized, so there is no polarization to drop"),
        (options.drop_reradiation, Component::Reradiation, "no layer has re-radiation to drop"),
    ] {
        if is_asked && !headers.iter().flat_map(Header::layers).any(|layer| layer.has(component)) {
            options.write.report.warn("", what);
        }
    }
    let modes = rewrites.iter().map(|rewrite| (&*rewrite.header, rewrite.mode)).collect_vec();
    write_file(target.into(), &modes, &options.write, &mut |writer| {
        for (part, rewrite) in rewrites.iter().enumerate() {
            // The writer tells the progress.
            rewrite.run(reader, part, writer, &options.write.context().without_progress())?;
        }
        Ok(())
    })
}
