//! The part of a chunk that a read asks for.

use super::raw::{ChannelRow, RawLayout};
use crate::meta::Rect;
use std::ops::Range;

/// What a read needs of a chunk. A codec may leave any bytes in the rows of other lines and channels.
#[derive(Clone)]
pub(crate) struct Wanted<'a> {
    pub layout: &'a RawLayout,
    pub chunk: Rect,
    /// Counted as `chunk.y` is, and within the chunk.
    pub lines: Range<usize>,
    /// Whether each channel is needed, by its index in the part. With `None`, all are.
    pub channels: Option<&'a [bool]>,
}

impl<'a> Wanted<'a> {
    #[cfg(any(test, fuzzing))]
    pub(crate) fn all_of(layout: &'a RawLayout, chunk: Rect) -> Self {
        Self { layout, chunk, lines: chunk.y..chunk.bottom(), channels: None }
    }

    /// Whether the channel at `position` in the order of the file is needed.
    pub(super) fn has_channel(&self, position: usize) -> bool {
        self.channels.is_none_or(|channels| channels[self.layout.part_indices[position]])
    }

    pub(super) fn has_row(&self, row: &ChannelRow) -> bool {
        self.lines.contains(&row.y) && self.has_channel(row.channel)
    }

    /// Ascending ranges of the uncompressed chunk that cover what is wanted, with at least `gap` bytes between them.
    pub(super) fn byte_ranges(&self, gap: usize) -> Vec<Range<usize>> {
        let line_start = |y: usize| self.layout.size(Rect { height: y - self.chunk.y, ..self.chunk }) as usize;
        let (start, line_bytes) = (line_start(self.lines.start), line_start(self.chunk.y + 1));
        if self.channels.is_none() || self.layout.lines_differ() || line_bytes <= gap {
            return Vec::from_iter(std::iter::once(start..line_start(self.lines.end)));
        }
        let add = |ranges: &mut Vec<Range<usize>>, bytes: Range<usize>| match ranges.last_mut() {
            Some(last) if bytes.start - last.end < gap => last.end = bytes.end,
            _ => ranges.push(bytes),
        };
        let (mut in_line, mut ranges) = (Vec::new(), Vec::new());
        for row in self.layout.rows(Rect { height: 1, ..self.chunk }).filter(|row| self.has_channel(row.channel)) {
            add(&mut in_line, row.bytes);
        }
        for line in (start..).step_by(line_bytes).take(self.lines.len()) {
            in_line.iter().for_each(|bytes| add(&mut ranges, line + bytes.start..line + bytes.end));
        }
        ranges
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::meta::{Channel, Name, Part, SampleType, Window};

    #[test]
    fn ranges_cover_the_wanted_rows_and_skip_only_wide_gaps() {
        let mut part = Part::new(Window::new(0, 0, 10, 8).unwrap()).unwrap();
        // Rows of 20 bytes, which the file has in the order A, B, C, D.
        part.channels =
            ["D", "A", "B", "C"].map(|name| Channel::new(Name::unchecked(name), SampleType::Half)).to_vec().into();
        let ranges = |part: &Part, channels: [bool; 4], gap| {
            let chunk = Rect { x: 0, y: 4, width: 10, height: 4 };
            let ranges = Wanted { layout: &RawLayout::new(part), chunk, lines: 5..7, channels: Some(&channels) }
                .byte_ranges(gap);
            ranges.into_iter().map(|range| (range.start, range.end)).collect::<Vec<_>>()
        };
        assert_eq!(ranges(&part, [true; 4], 1), [(80, 240)]);
        assert_eq!(ranges(&part, [false, false, true, false], 60), [(100, 120), (180, 200)]);
        assert_eq!(ranges(&part, [false, false, true, false], 61), [(100, 200)]);
        assert_eq!(ranges(&part, [true, true, false, false], 1), [(80, 100), (140, 180), (220, 240)]);
        part.channels[1].sampling = [1, 2];
        assert_eq!(ranges(&part, [true, false, false, false], 1), [(80, 220)]);
    }
}
