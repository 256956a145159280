//! What a caller may choose about a read or a write.

use crate::base::{Context, Error, Limits, Progress, Report, Result, bail, warning};
use crate::container::codec::Effort;
use crate::layout::Header;
use crate::meta::{Channel, Compression, Part, Rect, SampleType};

/// Options for opening a file and for reading its pixels.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Threads to use, the caller's included. Zero is every available core.
    pub threads: usize,
    /// Gets warnings and counts.
    pub report: Report,
    /// Is told how far a read has come, and may cancel it.
    pub progress: Progress,
    /// Clamps values that do not fit the type in memory, and counts them. The default is an error.
    pub clamp: bool,
    /// At opening: makes every departure from the layout an error.
    pub strict: bool,
    /// At opening: accepts a file with no spectra.
    pub allow_plain: bool,
    /// At opening: accepts a file that is cut short. Its missing pixels read as zero.
    pub allow_incomplete: bool,
    /// At opening: reads the headers and no more. The reader then gives no pixels.
    pub header_only: bool,
    /// At opening: bounds what the file may ask for, then and later.
    pub limits: Limits,
}

impl ReadOptions {
    pub(crate) fn context(&self) -> Context {
        let Self { threads, limits, clamp, report, progress, .. } = self.clone();
        Context { threads, limits, clamp, report, progress }
    }
}

/// Where the RGB preview of each layer comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preview {
    /// From the caller if it gives R, G and B, and else from the spectra. A rewrite keeps what
    /// the file had, unless the spectra or the color pipeline changed.
    #[default]
    Auto,
    /// From the spectra, in the place of any other.
    Generate,
    /// The file has none.
    None,
}

/// Options for writing a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Threads to use, the caller's included. Zero is every available core.
    pub threads: usize,
    /// Gets warnings and counts.
    pub report: Report,
    /// Is told how far a write has come, and may cancel it.
    pub progress: Progress,
    /// Clamps values that do not fit the type in the file, and counts them. The default is an error.
    pub clamp: bool,
    /// The codec of every part, in the place of its header's.
    pub compression: Option<Compression>,
    /// The type of all spectra and previews, in the place of their header's.
    pub sample_type: Option<SampleType>,
    /// How hard the codec works.
    pub effort: Effort,
    /// Rounds spectra and generated previews to this many mantissa bits, from 1 to 23, so that they
    /// compress better. Zero keeps them exact.
    pub mantissa_bits: u32,
    /// Writes only the re-radiation pairs that were set, not the whole upper triangle.
    pub sparse: bool,
    /// Waits for the file to reach the disk before it replaces its target.
    pub sync: bool,
    /// Where the preview comes from.
    pub preview: Preview,
    /// A generated preview takes spectra as linear between band centers, not as constant over gates.
    pub preview_linear: bool,
    /// A generated preview leaves reflected light unnormalized.
    pub preview_unnormalized: bool,
    /// A generated preview has zero for negative values.
    pub preview_clamp_negative: bool,
    /// Generates the mip or rip levels of each part whose header has them, from its full resolution. A
    /// [`Writer`](super::Writer) then takes the full resolution alone.
    pub make_levels: bool,
    /// Stores compact spectra with this error bound, from 0.001 to 0.5. In every pixel, the error is at most that share
    /// of the spectrum, both as Euclidean lengths. Zero makes none compact. A [`Writer`](super::Writer) refuses it.
    pub compact: f64,
    /// Writes the spectra of a compact file plain. The default keeps them compact for as long as they are unchanged.
    pub expand: bool,
}

impl WriteOptions {
    pub(crate) fn context(&self) -> Context {
        let Self { threads, clamp, report, progress, .. } = self.clone();
        Context { threads, clamp, report, progress, limits: Limits::default() }
    }

    /// Whether they ask for any change to the stored pixels of a part.
    pub(crate) fn changes(&self, header: &Header) -> bool {
        let has_preview = || header.layers().iter().any(|layer| header.preview_channels(layer).is_some());
        let changes_preview = self.preview == Preview::Generate || (self.preview == Preview::None && has_preview());
        let changes_type = self.sample_type.is_some_and(|wanted| {
            header.color_channels().into_iter().any(|index| header.channels()[index].sample_type != wanted)
        });
        self.compression.is_some_and(|compression| compression != header.compression())
            || (self.compact != 0.0 && !header.layers().is_empty())
            || (self.expand && header.compact_bound().is_some())
            || (self.make_levels && header.part.levels().len() > 1)
            || ((changes_type || changes_preview || self.mantissa_bits > 0) && !header.layers().is_empty())
    }

    /// Whether chunks that were stored under the header `old` may be copied into a file with the header `new`.
    ///
    /// This is the one rule for lossy chunks: if their samples are unchanged, they are copied whenever it allows.
    pub(crate) fn keeps_chunks(&self, old: &Header, new: &Header) -> bool {
        // A chunk holds its channels in the order of their names, and DWA also chooses its method by name.
        let goes_by_name = matches!(old.compression(), Compression::Dwaa | Compression::Dwab);
        let is_same = |(old, new): (&Channel, &Channel)| {
            (old.sample_type, old.sampling, old.linear) == (new.sample_type, new.sampling, new.linear)
                && (old.name == new.name || !goes_by_name)
        };
        let storage = |part: &Part| (part.compression, part.tiles, part.data_window, part.channel_order());
        storage(&old.part) == storage(&new.part)
            && old.channels().iter().zip(new.channels()).all(is_same)
            && !self.changes(new)
    }

    /// Why a part is copied whatever these options ask, if it is: its codec cannot be written and they name no other.
    ///
    /// That does not go for spectra if none among `all` the parts can be written, since the call would then do nothing.
    pub(crate) fn reason_to_copy<'a>(
        &self,
        header: &Header,
        mut all: impl Iterator<Item = &'a Header>,
    ) -> Option<Error> {
        let reason = header.compression().check_encodable().err().filter(|_| self.compression.is_none())?;
        let is_written =
            |other: &Header| !other.layers().is_empty() && !other.part.deep && other.compression().is_built_in();
        (header.layers().is_empty() || all.any(is_written)).then_some(reason)
    }

    /// Says that they were not applied to a part, which cannot be decoded or encoded for `reason`.
    pub(crate) fn warn_of_copy(&self, reason: &Error) {
        warning!(self.report, "a part was copied without the changes asked for: {reason}");
    }
}

/// A rectangle of one level of one part. The default is all of the first part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The index of the part.
    pub part: usize,
    /// How often the width and the height are halved.
    pub level: [usize; 2],
    /// The first column, from the left of the data window.
    pub x: usize,
    /// The first row, from the top of the data window.
    pub y: usize,
    /// Columns; zero reaches to the right edge.
    pub width: usize,
    /// Rows; zero reaches to the bottom edge.
    pub height: usize,
}

impl Region {
    /// A rectangle at full resolution.
    pub fn new(part: usize, x: usize, y: usize, width: usize, height: usize) -> Self {
        Self { part, level: [0, 0], x, y, width, height }
    }

    /// All of one level.
    pub fn whole(part: usize, level: [usize; 2]) -> Self {
        Self { part, level, ..Self::default() }
    }

    /// The rectangle `rect` of the same part and level.
    pub(crate) fn with_rect(&self, Rect { x, y, width, height }: Rect) -> Self {
        Self { x, y, width, height, ..*self }
    }

    /// The pixels meant, which must lie in `part`.
    pub(crate) fn rect(&self, part: &Part) -> Result<Rect> {
        let [width, height] = part.checked_level_size(self.level)?;
        let side = |start: usize, length: usize, end: usize| match (end.checked_sub(start)?, length) {
            (0, _) => None,
            (room, 0) => Some(room),
            (room, _) => (length <= room).then_some(length),
        };
        let asked = Rect { x: self.x, y: self.y, width: self.width, height: self.height };
        match (side(self.x, self.width, width), side(self.y, self.height, height)) {
            (Some(width), Some(height)) => Ok(Rect { width, height, ..asked }),
            _ => bail!(Argument, "the region of {asked} reaches outside the image of {width} x {height}"),
        }
    }
}

/// Refuses the index of a part that a file of `count` parts does not have.
pub(crate) fn check_part(part: usize, count: usize) -> Result<()> {
    if part >= count {
        bail!(NotFound, "there is no part {part}; the parts are numbered from 0 to {}", count.saturating_sub(1));
    }
    Ok(())
}
