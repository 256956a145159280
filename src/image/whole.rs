//! A whole file in memory.

use super::Frame;
use crate::base::{About, Collect, Error, Limits, Result, alloc, bail, error, warning};
use crate::io::{Mode, Origin, ReadOptions, ReadScratch, Reader, Region, Target, WriteOptions, check_part, write_file};
use crate::layout::Header;
use crate::meta::{Rect, SampleType};
use std::sync::Arc;

/// What the frames of a part's smaller levels hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum SmallerLevels {
    /// Zeros, since the image is new. A save generates them.
    Unset,
    /// What a file had.
    Stored,
    /// What a file had, but the full resolution has been edited since.
    Stale,
}

struct LoadedPart {
    header: Arc<Header>,
    /// One frame for each level, or the reason why the part cannot be decoded.
    frames: Result<Vec<Frame>>,
    /// The file's own chunks, where there are no frames or encoding them again would lose more or cannot be done.
    /// Any change to the frames drops them.
    chunks: Option<Vec<Vec<u8>>>,
    mode: Mode,
    levels: SmallerLevels,
}

/// Every chunk of a part as the file stores it. `held` counts the bytes that the image takes.
fn stored_chunks(reader: &Reader, part: usize, held: &mut u64) -> Result<Vec<Vec<u8>>> {
    let (mut chunks, mut buffer) = (Vec::new(), Vec::new());
    alloc::reserve(&mut chunks, reader.grid(part).count)?;
    for index in 0..reader.grid(part).count {
        let chunk = reader.stored_chunk(part, index, &mut buffer)?;
        *held = held.saturating_add(chunk.len() as u64);
        reader.limits().check_decoded_bytes(*held).about(reader.name())?;
        chunks.push(alloc::copied(chunk)?);
    }
    Ok(chunks)
}

/// Every part, level, channel and attribute of a file. Spectra are `f32`, as `[y][x][slot]`.
///
/// Loading and saving keeps everything, even parts that cannot be decoded.
pub struct Image {
    parts: Vec<LoadedPart>,
}

/// The caller's own sizes are bounded by memory alone.
fn unlimited() -> Limits {
    Limits { max_decoded_bytes: u64::MAX, ..Limits::default() }
}

fn blank_frames(header: &Arc<Header>, limits: &Limits) -> Result<Vec<Frame>> {
    header.part.check_decodable()?;
    let sizes = header.part.levels().into_iter().map(|level| header.part.level_size(level));
    sizes.map(|[width, height]| Frame::new(Arc::clone(header), width, height, limits)).try_collect_vec()
}

impl Image {
    /// An image of one part, with zero for every sample.
    pub fn new(header: &Header) -> Result<Self> {
        header.check_writable()?;
        let header = Arc::new(header.clone());
        let frames = Ok(blank_frames(&header, &unlimited())?);
        Ok(Self {
            parts: vec![LoadedPart { header, frames, chunks: None, mode: Mode::New, levels: SmallerLevels::Unset }],
        })
    }

    /// Opens a file and reads all of it.
    pub fn load(origin: impl Into<Origin>, options: &ReadOptions) -> Result<Self> {
        Self::read(&Reader::open(origin, options)?, options)
    }

    /// Reads all of an open file.
    pub fn read(reader: &Reader, options: &ReadOptions) -> Result<Self> {
        let headers = reader.headers();
        let is_decoded = |&part: &usize| reader.check_decodable(part).is_ok();
        reader.check_any_spectra_decodable()?;
        let bytes = |part: usize| headers[part].part.pixel_count().saturating_mul(Frame::pixel_bytes(&headers[part]));
        let total = (0..headers.len()).filter(is_decoded).map(bytes).fold(0, u64::saturating_add);
        reader.limits().check_decoded_bytes(total).about(reader.name())?;

        let (mut parts, mut done, mut held) = (Vec::new(), 0, total);
        let (context, scratch) = (reader.context(options), ReadScratch::default());
        for (part, header) in headers.iter().enumerate() {
            let header = Arc::new(header.clone());
            let mut frames = reader.check_decodable(part).map(|()| Vec::new());
            if let Ok(frames) = &mut frames {
                reader.check_plausible(part)?;
                *frames = blank_frames(&header, reader.limits()).about(reader.name())?;
                for (frame, level) in frames.iter_mut().zip(header.part.levels()) {
                    let share = (frame.width() * frame.height()) as u64 * Frame::pixel_bytes(&header);
                    frame.fill(reader, &Region::whole(part, level), &context.step(done, share, total), &scratch)?;
                    done += share;
                }
            }
            let keeps_chunks = frames.is_err() || reader.has_chunks_to_copy(part);
            let chunks = keeps_chunks.then(|| stored_chunks(reader, part, &mut held)).transpose()?;
            let mode = if frames.is_ok() { Mode::Rewrite } else { Mode::Copy };
            parts.push(LoadedPart { header, frames, chunks, mode, levels: SmallerLevels::Stored });
        }
        Ok(Self { parts })
    }

    /// Writes the image. A stored preview is kept unless its spectra or the color pipeline changed.
    ///
    /// The mip or rip levels of a new image are generated. Those from a file are kept, with a warning after an
    /// edit, unless [`WriteOptions::make_levels`] is set.
    pub fn save(&self, target: impl Into<Target>, options: &WriteOptions) -> Result<()> {
        let is_new = self.parts.iter().any(|part| part.levels == SmallerLevels::Unset);
        let options = &WriteOptions { make_levels: options.make_levels || is_new, ..options.clone() };
        let copied = (0..self.parts.len()).map(|part| self.chunks_to_copy(part, options)).collect_vec();
        let mut plans = Vec::new();
        for (part, chunks) in self.parts.iter().zip(&copied) {
            if part.levels == SmallerLevels::Stale && part.header.part.levels().len() > 1 && !options.make_levels {
                warning!(
                    options.report,
                    "the full resolution was edited, but the smaller levels were saved as they were; \
                            the levels option generates them anew"
                );
            }
            plans.push(match (&part.frames, chunks) {
                (Ok(frames), None) if part.mode == Mode::Rewrite && frames.iter().all(Frame::has_coefficients) => {
                    (frames[0].header_to_write()?, Mode::SameSpectra)
                }
                (Ok(frames), None) => (frames[0].header_to_write()?, part.mode),
                _ => (Header::clone(&part.header), Mode::Copy),
            });
        }
        let modes = plans.iter().map(|(header, mode)| (header, *mode)).collect_vec();
        write_file(target.into(), &modes, options, &mut |writer| {
            for (index, (chunks, (header, _))) in copied.iter().zip(&plans).enumerate() {
                if let Some(chunks) = chunks {
                    writer.chunk_order(index).try_for_each(|chunk| writer.copy_chunk(index, chunk, &chunks[chunk]))?;
                } else {
                    let mut levels = self.frames(index)?.iter().zip(writer.levels_to_write(index));
                    levels.try_for_each(|(frame, level)| frame.write(writer, header, &Region::whole(index, level)))?;
                }
            }
            Ok(())
        })
    }

    /// The stored chunks of a part, if a save copies them instead of encoding the frames. Warns if that goes against
    /// `options`.
    fn chunks_to_copy(&self, index: usize, options: &WriteOptions) -> Option<&[Vec<u8>]> {
        let LoadedPart { header, frames, chunks, .. } = &self.parts[index];
        let chunks = chunks.as_deref()?;
        if !options.keeps_chunks(header, header) {
            let all = self.parts.iter().map(|part| &*part.header);
            let unwritable = || Some(options.reason_to_copy(header, all)?.about(format_args!("part {index}")));
            options.warn_of_copy(&frames.as_ref().err().cloned().or_else(unwritable)?);
        }
        Some(chunks)
    }

    /// How many parts there are.
    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// The header of every part.
    pub(crate) fn headers(&self) -> Vec<&Header> {
        self.parts.iter().map(|part| &*part.header).collect_vec()
    }

    /// The header of one part.
    pub fn header(&self, part: usize) -> Result<&Header> {
        check_part(part, self.parts.len())?;
        Ok(&self.parts[part].header)
    }

    /// As [`Reader::find_part`].
    pub fn find_part(&self, name: Option<&str>) -> Result<usize> {
        Header::find_part(self.parts.iter().map(|part| &*part.header), name)
    }

    /// Replaces the header of a part, and keeps the samples of every channel that both have.
    ///
    /// What is new is zero. The size, the levels, and the bands and pairs of a component that
    /// stays must not change.
    #[inline(never)]
    pub fn set_header(&mut self, part: usize, header: &Header) -> Result<()> {
        let old = self.header(part)?;
        let sizes = |header: &Header| {
            header.part.levels().into_iter().map(|level| (level, header.part.level_size(level))).collect_vec()
        };
        if sizes(old) != sizes(header) {
            bail!(Argument, "the new header has another size or other levels than the image");
        }
        for (layer, before) in header.layers().iter().filter_map(|layer| Some((layer, old.layer_named(layer.name())?)))
        {
            if let Some(component) =
                layer.components().find(|&component| before.has(component) && !layer.is_same(before, component))
            {
                bail!(
                    Argument,
                    "the new header changes the wavelengths of {} in {}; resample the image instead",
                    component.name(),
                    layer.label()
                );
            }
        }
        for channel in header.plain_channels().into_iter().map(|index| &header.channels()[index]) {
            let is_uint = |sample_type| sample_type == SampleType::Uint;
            if old
                .channel_index(channel.name())
                .is_some_and(|index| is_uint(old.channels()[index].sample_type) != is_uint(channel.sample_type))
            {
                bail!(Argument, "the new header changes channel {} to or from uint", channel.name);
            }
        }
        // Chunks that could not be encoded again outlive a header that leaves their samples as they are.
        let keeps_chunks = !old.compression().is_built_in()
            && old.channels() == header.channels()
            && WriteOptions::default().keeps_chunks(old, header);
        let chunks = self.parts[part].chunks.take_if(|_| keeps_chunks);
        let outcome = self.rebuild(part, header.clone(), &|_, _| Ok(()));
        if keeps_chunks && !self.frames(part).is_ok_and(|frames| frames[0].has_stale_preview()) {
            self.parts[part].chunks = chunks;
        }
        outcome
    }

    /// Gives a part a new header of the same size. For each level, `convert` gets the old frame and
    /// the new one, and fills in what [`Frame::adopt`] will not carry over. An error changes nothing.
    pub(crate) fn rebuild(
        &mut self,
        part: usize,
        header: Header,
        convert: &dyn Fn(&Frame, &mut Frame) -> Result<()>,
    ) -> Result<()> {
        header.check_writable()?;
        let header = Arc::new(header);
        let old = self.frames(part)?;
        let mut frames = blank_frames(&header, &unlimited())?;
        old.iter().zip(&mut frames).try_for_each(|(old, frame)| convert(old, frame))?;
        self.frames_mut(part)?.iter_mut().zip(&mut frames).for_each(|(old, frame)| frame.adopt(old));
        (self.parts[part].header, self.parts[part].frames) = (header, Ok(frames));
        Ok(())
    }

    /// The frames of a part, full resolution first.
    pub(crate) fn frames(&self, part: usize) -> Result<&[Frame]> {
        check_part(part, self.parts.len())?;
        self.parts[part].frames.as_deref().map_err(Error::clone)
    }

    /// The frame that holds `region`, and where in it.
    pub(crate) fn frame_of(&self, region: &Region) -> Result<(&Frame, Rect)> {
        let part = &self.header(region.part)?.part;
        let rect = region.rect(part)?;
        if region.level != [0, 0] && self.parts[region.part].levels == SmallerLevels::Unset {
            bail!(NotFound, "a new image has no smaller levels until it is saved, which generates them");
        }
        let mut levels = self.frames(region.part)?.iter().zip(part.levels());
        let found = levels.find(|(_, level)| *level == region.level);
        Ok((found.ok_or_else(|| error!(NotFound, "there is no level {:?}", region.level))?.0, rect))
    }

    pub(crate) fn frames_mut(&mut self, part: usize) -> Result<&mut [Frame]> {
        check_part(part, self.parts.len())?;
        let LoadedPart { frames, chunks, .. } = &mut self.parts[part];
        let frames = frames.as_mut().map_err(|reason| reason.clone())?;
        *chunks = None;
        Ok(frames)
    }

    /// The frames of a new image's one part, for a caller that fills every level.
    pub(crate) fn levels_to_fill(&mut self) -> Result<&mut [Frame]> {
        self.parts[0].levels = SmallerLevels::Stored;
        self.frames_mut(0)
    }

    /// The full resolution of a part, for a change that leaves its smaller levels behind.
    pub(super) fn frame_to_edit(&mut self, part: usize) -> Result<&mut Frame> {
        self.frames(part)?;
        if self.parts[part].levels == SmallerLevels::Stored {
            self.parts[part].levels = SmallerLevels::Stale;
        }
        Ok(&mut self.frames_mut(part)?[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::{Bands, Kind};
    use crate::meta::Compression;

    #[test]
    fn a_refused_header_leaves_the_stored_chunks_of_a_lossy_part() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut header) = (folder.path().join("lossy.exr"), Header::new(16, 16).unwrap());
        header.set_sample_type(SampleType::Half).unwrap();
        header.set_bands("", Kind::Emissive, &Bands::new(&[500.0]).unwrap()).unwrap();
        header.set_compression(Compression::B44).unwrap();
        Image::new(&header).unwrap().save(&path, &WriteOptions::default()).unwrap();
        let mut image = Image::load(&path, &ReadOptions::default()).unwrap();
        let mut deep = image.header(0).unwrap().clone();
        deep.part.deep = true;
        assert!(image.set_header(0, &deep).is_err());
        assert!(image.rebuild(0, header, &|_, _| bail!(Memory, "no room")).is_err());
        assert!(image.parts[0].chunks.is_some());
    }
}
