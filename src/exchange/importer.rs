//! Tells the format of a file, and joins its pixels to the writer or to an image.

use super::format::check_target;
use super::values::ValueCheck;
use super::{Format, ImportOptions, PixelSource, about_file, bfc, channels, cube, encoding, text};
use crate::base::{About, Collect, Report, Result, bail};
use crate::image::{Frame, Image, Strip, Strips};
use crate::io::{Mode, Preview, ReadScratch, Region, Target, WriteOptions, Writer};
use crate::layout::{Bands, Component, Header, Kind, Spectrum};
use crate::meta::{Attribute, Rect};
use std::path::Path;
use std::sync::Arc;

/// A file in another format, opened to become a spectral image.
pub struct Importer {
    /// The path, for messages.
    name: String,
    header: Arc<Header>,
    source: Box<dyn PixelSource>,
    check: ValueCheck,
    options: ImportOptions,
}

/// Reads a text file that holds one spectrum, or several of which `options` choose one.
pub fn import_spectrum(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Spectrum> {
    let path = path.as_ref();
    options.check()?;
    options.refuse_references("text")?;
    text::read_table(path, &options.hints(), &options.read.limits, &options.read.report)?.single().about(path.display())
}

impl Importer {
    /// Opens text spectra, a Labsphere matrix, either file of an ENVI cube, a NumPy array, a TIFF image, an ARTRAW
    /// file, or an OpenEXR file whose channels carry no wavelengths. The content decides which, not the name.
    pub fn open(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self> {
        let path = path.as_ref();
        options.check()?;
        let format = Format::of_input(path).about(path.display())?;
        let (header, source) = if format == Some(Format::Exr) {
            channels::open(path, options)?
        } else if let Some((header, cube)) = cube::open(path, format, options)? {
            (header, Box::new(cube) as Box<dyn PixelSource>)
        } else {
            options.refuse_references("text")?;
            about_file(path, &options.read.report, |report| {
                open_text(&encoding::read(path, &options.read.limits)?, options, report)
            })?
        };
        let name = path.display().to_string();
        Ok(Self { name, header: Arc::new(header), source, check: ValueCheck::default(), options: options.clone() })
    }

    /// The header that the image will have.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Writes a spectral OpenEXR file, a strip at a time.
    pub fn write(mut self, target: impl Into<Target>, options: &WriteOptions) -> Result<()> {
        let target = target.into();
        check_target(&target)?;
        let copied = self.header_for_copy(options);
        let plan = copied.as_ref().map_or((&*self.header, Mode::New), |header| (header, Mode::Copy));
        let writer = Writer::with_modes(target, &[plan], options)?;
        // The writer tells the progress.
        let (header, context) = (Arc::clone(&self.header), self.options.read.context().without_progress());
        for level in writer.levels_to_write(0) {
            let strips = Strips::new(&Region::whole(0, level), &[writer.file_header(0)], &context)?;
            strips.for_each_frame(&header, &mut |strip, frame| {
                self.fill(strip, frame)?;
                if copied.is_some() { Ok(()) } else { frame.write(&writer, &header, &strip.region) }
            })?;
        }
        if let Some((reader, part)) = self.source.stored_part().filter(|_| copied.is_some()) {
            writer.copy_part(0, reader, part)?;
        }
        self.finish();
        writer.finish()
    }

    /// The header to write if the input's own chunks can be copied. They cannot if a preview must be added.
    fn header_for_copy(&self, options: &WriteOptions) -> Option<Header> {
        let (reader, part) = self.source.stored_part().filter(|(reader, part)| reader.has_chunks_to_copy(*part))?;
        let (old, mut new) = (&reader.headers()[part], Header::clone(&self.header));
        new.part.compression = old.compression();
        let has_previews = new.layers().iter().all(|layer| new.preview_channels(layer).is_some());
        ((has_previews || options.preview == Preview::None) && options.keeps_chunks(old, &new)).then_some(new)
    }

    /// Reads all of the file into memory.
    #[inline(never)]
    pub fn load(mut self) -> Result<Image> {
        let header = Arc::clone(&self.header);
        let part = &header.part;
        let context = self.options.read.context();
        context.limits.check_decoded_bytes(part.pixel_count().saturating_mul(Frame::pixel_bytes(&header)))?;
        let (mut image, mut done) = (Image::new(&self.header)?, 0);
        for (frame, level) in image.levels_to_fill()?.iter_mut().zip(part.levels()) {
            let share = (frame.width() * frame.height()) as u64;
            let (region, rect) =
                (Region::whole(0, level), Rect { x: 0, y: 0, width: frame.width(), height: frame.height() });
            let context = context.step(done, share, part.pixel_count());
            self.fill(&Strip { region, rect, context, scratch: &ReadScratch::default() }, frame)?;
            done += share;
        }
        self.finish();
        Ok(image)
    }

    fn fill(&mut self, strip: &Strip<'_>, frame: &mut Frame) -> Result<()> {
        self.source.fill(strip, frame, &mut self.check)?;
        self.check.add_reflectances(frame.samples(0, Component::T).iter().copied());
        Ok(())
    }

    fn finish(&self) {
        self.source.finish(&self.options);
        self.check.report(&self.name, &self.options);
    }
}

/// One row of pixels that is in memory already: each component as `[x][slot]`.
struct ParsedSpectra(Vec<(Component, Vec<f64>)>);

impl PixelSource for ParsedSpectra {
    fn fill(&mut self, strip: &Strip<'_>, frame: &mut Frame, check: &mut ValueCheck) -> Result<()> {
        for (component, values) in &self.0 {
            for (sample, &value) in frame.samples_mut(0, *component).iter_mut().zip(values) {
                *sample = check.narrow(value, value)?;
            }
        }
        strip.context.progress.tell(1.0)
    }
}

fn open_text(bytes: &[u8], options: &ImportOptions, report: &Report) -> Result<(Header, Box<dyn PixelSource>)> {
    let (header, pixels) =
        if bfc::is_matrix(bytes) { matrix(bytes, options, report) } else { table(bytes, options, report) }?;
    Ok((header, Box::new(pixels)))
}

#[inline(never)]
fn table(bytes: &[u8], options: &ImportOptions, report: &Report) -> Result<(Header, ParsedSpectra)> {
    options.warn_unused("text", &["channels", "wavelengths", "unit", "decimal"]);
    let table = text::parse_table(bytes, &options.hints(), &options.read.limits, report)?;
    let kind = options.kind_or(table.kind, report);
    let values = table.spectra.concat();
    let mut header = Header::new(table.spectra.len(), 1)?;
    header.set_bands("", kind, &Bands::new(&table.wavelengths)?)?;
    if table.names.len() > 1 && table.names.iter().any(|name| !name.is_empty()) {
        let names = table.names.iter().map(String::as_str).collect_vec();
        header.set_attribute(Attribute::strings("spectrumNames", &names)?)?;
    }
    Ok((header, ParsedSpectra(vec![(kind.components()[0], values)])))
}

fn matrix(bytes: &[u8], options: &ImportOptions, report: &Report) -> Result<(Header, ParsedSpectra)> {
    options.warn_unused("a Labsphere matrix", &[]);
    if options.kind == Some(Kind::Emissive) {
        bail!(Argument, "a Labsphere matrix is reflective; leave out --kind");
    }
    let matrix = bfc::parse(bytes, &options.read.limits, report)?;
    let mut header = Header::new(1, 1)?;
    header.set_bands("", Kind::Reflective, &matrix.bands)?;
    header.set_pairs(None, &matrix.pairs)?;
    if !matrix.comments.is_empty() {
        header.set_attribute(Attribute::string("comments", &matrix.comments)?)?;
    }
    let scaled = |values: Vec<f64>| values.into_iter().map(|value| value * options.scale.unwrap_or(1.0)).collect_vec();
    Ok((
        header,
        ParsedSpectra(vec![(Component::T, scaled(matrix.diagonal)), (Component::Reradiation, scaled(matrix.values))]),
    ))
}
