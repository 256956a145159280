//! Where samples lie in an uncompressed chunk.
//!
//! Such a chunk is little-endian. It holds its lines in turn, and in each line one row of samples for each channel, in
//! the order of their names. A subsampled channel has shorter rows, and none on some lines.

use crate::base::{Collect, Result};
use crate::meta::{Part, Rect, SampleType};
use std::ops::Range;

/// How the samples of one channel are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ChannelFormat {
    pub sample_type: SampleType,
    pub linear: bool,
    pub sampling: [usize; 2],
}

impl ChannelFormat {
    /// The channel's samples in the pixels of `chunk`. A data window always begins on a sample.
    pub(super) fn samples(&self, chunk: Rect) -> Rect {
        let [across, down] = self.sampling;
        if self.sampling == [1, 1] {
            return chunk;
        }
        let (x, y) = (chunk.x.div_ceil(across), chunk.y.div_ceil(down));
        Rect { x, y, width: chunk.right().div_ceil(across) - x, height: chunk.bottom().div_ceil(down) - y }
    }

    /// The length of the channel's row on line `y`, if it has one there.
    fn row_bytes(&self, chunk: Rect, y: usize) -> Option<usize> {
        let down = self.sampling[1];
        (down == 1 || y.is_multiple_of(down)).then(|| self.samples(chunk).width * self.sample_type.bytes())
    }
}

/// The samples of one channel on one line.
pub(super) struct ChannelRow {
    /// The index in [`RawLayout::channels`].
    pub channel: usize,
    pub y: usize,
    pub sample_type: SampleType,
    pub bytes: Range<usize>,
}

impl ChannelRow {
    pub(super) fn samples(&self) -> usize {
        self.bytes.len() / self.sample_type.bytes()
    }
}

/// Where the rows of one line begin.
#[derive(Default)]
pub(crate) struct Line {
    start: usize,
    length: usize,
    /// From the start of the line, by the channel's index in the part.
    offsets: Vec<Option<usize>>,
}

impl Line {
    /// Where the row of `channel` begins; `None` if it is subsampled and has none on this line.
    pub(crate) fn row(&self, channel: usize) -> Option<usize> {
        Some(self.start + self.offsets[channel]?)
    }
}

/// The layout of every uncompressed chunk of one part.
pub(crate) struct RawLayout {
    /// In the order of the file.
    pub(super) channels: Vec<ChannelFormat>,
    /// The index in the part of each of `channels`.
    pub(super) part_indices: Vec<usize>,
    /// Neighbors of one format with their number, so that sizing a chunk does not visit each channel.
    groups: Vec<(ChannelFormat, usize)>,
}

impl RawLayout {
    pub(crate) fn new(part: &Part) -> Self {
        let part_indices = part.channel_order();
        let channels = (part_indices.iter().map(|&index| &part.channels[index]))
            .map(|it| ChannelFormat { sample_type: it.sample_type, linear: it.linear, sampling: it.sampling })
            .collect_vec();
        let groups = channels.chunk_by(PartialEq::eq).map(|group| (group[0], group.len())).collect_vec();
        Self { channels, part_indices, groups }
    }

    /// The bytes of `chunk`.
    pub(crate) fn size(&self, chunk: Rect) -> u64 {
        let bytes = |(format, count): &(ChannelFormat, usize)| {
            let Rect { width, height, .. } = format.samples(chunk);
            (width as u64 * height as u64).saturating_mul((count * format.sample_type.bytes()) as u64)
        };
        self.groups.iter().map(bytes).fold(0, u64::saturating_add)
    }

    /// Adds up `weight` over the channels of a chunk that is in memory, given each one's type and samples.
    pub(super) fn sum(&self, chunk: Rect, weight: impl Fn(SampleType, Rect) -> usize) -> usize {
        self.groups.iter().map(|(format, count)| count * weight(format.sample_type, format.samples(chunk))).sum()
    }

    /// Whether some channel has no row on some lines.
    pub(super) fn lines_differ(&self) -> bool {
        self.groups.iter().any(|(format, _)| format.sampling[1] > 1)
    }

    /// Every row of `chunk`, in order.
    pub(super) fn rows(&self, chunk: Rect) -> impl Iterator<Item = ChannelRow> {
        let all = (chunk.y..chunk.bottom()).flat_map(|y| self.channels.iter().enumerate().map(move |found| (y, found)));
        let mut end = 0;
        all.filter_map(move |(y, (channel, format))| {
            let start = end;
            end += format.row_bytes(chunk, y)?;
            Some(ChannelRow { channel, y, sample_type: format.sample_type, bytes: start..end })
        })
    }

    /// Calls `visit` for each line of `wanted`, which lies in `chunk`.
    pub(crate) fn each_line(
        &self,
        chunk: Rect,
        wanted: Rect,
        line: &mut Line,
        mut visit: impl FnMut(usize, &Line) -> Result<()>,
    ) -> Result<()> {
        let lines_differ = self.lines_differ();
        line.start = self.size(Rect { height: wanted.y - chunk.y, ..chunk }) as usize;
        line.offsets.resize(self.channels.len(), None);
        for y in wanted.y..wanted.bottom() {
            if y == wanted.y || lines_differ {
                line.length = 0;
                for (format, &index) in self.channels.iter().zip(&self.part_indices) {
                    let bytes = format.row_bytes(chunk, y);
                    line.offsets[index] = bytes.map(|_| line.length);
                    line.length += bytes.unwrap_or(0);
                }
            }
            visit(y, line)?;
            line.start += line.length;
        }
        Ok(())
    }
}
