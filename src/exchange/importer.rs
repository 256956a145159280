//! Tells the format of a file, and joins its pixels to the writer or to an image.

use super::{Feed, ImportOptions, about_file, bfc, channels, check_replaceable, encoding, envi, first_bytes, text};
use crate::base::{About, Progress, Report, Result, bail};
use crate::container::MAGIC;
use crate::image::{Frame, Image, Strips};
use crate::io::{ReadOptions, ReadScratch, Region, Target, WriteOptions, Writer};
use crate::layout::{Bands, Component, Header, Kind, Spectrum};
use crate::meta::Attribute;
use std::path::Path;
use std::sync::Arc;

/// A file in another format, opened to become a spectral image.
pub struct Importer {
    header: Arc<Header>,
    feed: Box<dyn Feed>,
    options: ReadOptions,
}

/// Reads a text file that holds one spectrum, or several of which `options` choose one.
pub fn import_spectrum(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Spectrum> {
    let path = path.as_ref();
    options.check()?;
    text::read_table(path, &options.hints(), &options.read.limits, &options.read.report)?.single().about(path.display())
}

impl Importer {
    /// Opens text spectra, a Labsphere matrix, either file of an ENVI cube, or an OpenEXR file whose
    /// channels carry no wavelengths. The content decides which, not the name.
    pub fn open(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self> {
        let path = path.as_ref();
        options.check()?;
        // A pipe can be read only once, and so only as text.
        let start = if path.is_file() { first_bytes(path).about(path.display())? } else { Vec::new() };
        let (header, feed) = if start.starts_with(&MAGIC) {
            channels::open(path, options)?
        } else if let Some(cube) = envi::open(path, &start, options)? {
            cube
        } else {
            about_file(path, &options.read.report, |report| {
                open_text(&encoding::read(path, &options.read.limits)?, options, report)
            })?
        };
        Ok(Self { header: Arc::new(header), feed, options: options.read.clone() })
    }

    /// The header that the image will have.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Writes a spectral OpenEXR file, a strip at a time.
    pub fn write(mut self, target: impl Into<Target>, options: &WriteOptions) -> Result<()> {
        let target = target.into();
        check_replaceable(&target)?;
        let writer = Writer::create(target, &[&self.header], options)?;
        for level in self.header.part.levels() {
            let strips = Strips::new(&Region::whole(0, level), &[writer.file_header(0)], &self.options.context())?;
            strips.for_each_frame(&self.header, &mut |strip, frame| {
                self.feed.fill(&strip.region, frame, &Progress::default(), strip.scratch)?;
                frame.write(&writer, &self.header, &strip.region)
            })?;
        }
        self.feed.finish();
        writer.finish()
    }

    /// Reads all of the file into memory.
    pub fn load(mut self) -> Result<Image> {
        let part = &self.header.part;
        self.options.limits.check_decoded_bytes(part.pixel_count().saturating_mul(Frame::pixel_bytes(&self.header)))?;
        let (mut image, mut done) = (Image::new(&self.header)?, 0);
        for (frame, level) in image.frames_mut(0)?.iter_mut().zip(part.levels()) {
            let share = (frame.width() * frame.height()) as u64;
            self.feed.fill(
                &Region::whole(0, level),
                frame,
                &self.options.progress.step(done, share, part.pixel_count()),
                &ReadScratch::default(),
            )?;
            done += share;
        }
        self.feed.finish();
        Ok(image)
    }
}

/// One row of pixels that is in memory already: each component as `[x][slot]`.
struct Row(Vec<(Component, Vec<f64>)>);

impl Feed for Row {
    fn fill(&mut self, _: &Region, frame: &mut Frame, progress: &Progress, _: &ReadScratch) -> Result<()> {
        for (component, values) in &self.0 {
            frame.samples_mut(0, *component).iter_mut().zip(values).for_each(|(sample, &value)| *sample = value as f32);
        }
        progress.tell(1.0)
    }
}

fn open_text(bytes: &[u8], options: &ImportOptions, report: &Report) -> Result<(Header, Box<dyn Feed>)> {
    let (header, row) =
        if bfc::is_matrix(bytes) { matrix(bytes, options, report) } else { table(bytes, options, report) }?;
    Ok((header, Box::new(row)))
}

fn table(bytes: &[u8], options: &ImportOptions, report: &Report) -> Result<(Header, Row)> {
    options.warn_unused("text", &["channels", "wavelengths", "unit", "decimal"]);
    let table = text::parse_table(bytes, &options.hints(), &options.read.limits, report)?;
    let kind = options.kind_or(table.kind, report);
    let values = table.spectra.concat();
    // Fluorescence and noise reach a little above 1.
    let peak = values.iter().copied().fold(0.0, f64::max);
    if kind == Kind::Reflective && peak > 2.0 && options.scale.is_none() {
        report.warn(
            "",
            format!("reflectance goes up to {peak}; if these are percentages, import them with --scale 0.01"),
        );
    }
    let mut header = Header::new(table.spectra.len(), 1)?;
    header.set_bands("", kind, &Bands::new(&table.wavelengths)?)?;
    if table.names.len() > 1 && table.names.iter().any(|name| !name.is_empty()) {
        let names: Vec<&str> = table.names.iter().map(String::as_str).collect();
        header.set_attribute(Attribute::strings("spectrumNames", &names)?)?;
    }
    Ok((header, Row(vec![(kind.components()[0], values)])))
}

fn matrix(bytes: &[u8], options: &ImportOptions, report: &Report) -> Result<(Header, Row)> {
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
    let scaled = |values: Vec<f64>| values.into_iter().map(|value| value * options.scale.unwrap_or(1.0)).collect();
    Ok((header, Row(vec![(Component::T, scaled(matrix.diagonal)), (Component::Reradiation, scaled(matrix.values))])))
}
