//! Makes the source of a texture compact on request, by writing it to a file in memory.

use super::{Texture, TextureOptions};
use crate::base::{Context, Result, bail, panics};
use crate::image::{Frame, Image, Strips};
use crate::io::{Mode, Origin, ReadOptions, Reader, Region, Target, WriteOptions, Writer, write_file};
use crate::layout::Header;
use crate::meta::{Compression, Levels, Tiles};
use std::sync::{Arc, Mutex};

/// A part that is to become a compact texture.
struct PlainPart<'a> {
    header: Header,
    mode: Mode,
    generates_levels: bool,
    /// Gives all pixels of the part to a writer, as its part 0.
    write: &'a dyn Fn(&Writer, &Header) -> Result<()>,
}

impl Texture {
    /// As [`Self::read`], for options that ask for compact texels. The plain spectra are never in memory all at once.
    pub(super) fn read_as_compact(
        reader: &Reader,
        region: &Region,
        options: &TextureOptions,
        context: &Context,
    ) -> Result<Self> {
        let header = reader.header(region.part)?;
        let write = |writer: &Writer, written: &Header| {
            writer.levels_to_write(0).into_iter().try_for_each(|level| {
                let strips = Strips::new(&Region::whole(region.part, level), &[header], &context.without_progress())?;
                let visit = &mut |strip: &crate::image::Strip<'_>, frame: &mut Frame| {
                    frame.write(writer, written, &Region { part: 0, ..strip.region })
                };
                strips.read(reader, visit)
            })
        };
        let generates_levels = options.make_levels && header.part.levels().len() == 1;
        PlainPart { header: header.clone(), mode: Mode::SameSpectra, generates_levels, write: &write }
            .into_texture(region, options, context)
    }

    /// As [`Self::copy`], for options that ask for compact texels.
    pub(super) fn copy_as_compact(
        image: &Image,
        region: &Region,
        options: &TextureOptions,
        context: &Context,
    ) -> Result<Self> {
        let frame = &image.frames(region.part)?[0];
        let header = frame.header_to_write()?;
        PlainPart {
            mode: if frame.has_coefficients() { Mode::SameSpectra } else { Mode::Rewrite },
            generates_levels: options.make_levels || header.part.levels().len() > 1,
            header,
            write: &|writer, written| frame.write(writer, written, &Region::default()),
        }
        .into_texture(region, options, context)
    }
}

impl PlainPart<'_> {
    fn into_texture(mut self, region: &Region, options: &TextureOptions, context: &Context) -> Result<Texture> {
        if options.storage.is_some() {
            bail!(Argument, "a texture is either compact or stored as half or float; ask for one of the two");
        }
        if self.generates_levels && self.header.part.levels().len() == 1 {
            self.header.set_tiles(Some(Tiles { levels: Levels::Mip, ..Tiles::new(64, 64) }))?;
        }
        let (progress, make_levels) = (context.progress.clone(), self.generates_levels);
        let writing = WriteOptions { progress, make_levels, compact: options.compact, ..WriteOptions::default() };
        let file =
            in_memory((&self.header, self.mode), writing, context, &|writer| (self.write)(writer, &self.header))?;
        let reader = Reader::open(file, &ReadOptions { limits: context.limits, ..ReadOptions::default() })?;
        let options = TextureOptions { compact: 0.0, ..options.clone() };
        Texture::read(&reader, &Region { part: 0, ..*region }, &options, &context.without_progress())
    }
}

/// Writes an uncompressed file of one part to memory, with the threads and the report of `context`.
pub(super) fn in_memory(
    part: (&Header, Mode),
    mut options: WriteOptions,
    context: &Context,
    mut write: &dyn Fn(&Writer) -> Result<()>,
) -> Result<Origin> {
    (options.threads, options.report) = (context.threads, context.report.clone());
    (options.compression, options.sparse) = (Some(Compression::None), true);
    let memory = Arc::new(Mutex::new(Vec::new()));
    write_file(Target::Stream(memory.clone()), &[part], &options, &mut write)?;
    Ok(Origin::Stream(Arc::new(std::mem::take(&mut *panics::lock(&memory)))))
}
