//! The sizes of a component's resolutions and subbands, and the numbering of their blocks.
//!
//! Resolution 0 is one subband, the coarsest picture. Each further one doubles the size with three subbands: details
//! across, details down, and both. The picture's corner is at (0, 0), so low-pass samples are the even ones.

use super::{BLOCK_HEIGHT, BLOCK_WIDTH};
use std::ops::Range;

/// How often OpenEXR halves a component.
pub(super) const LEVELS: usize = 5;
pub(super) const SUBBANDS: usize = 1 + 3 * LEVELS;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub(super) fn area(self) -> usize {
        self.width * self.height
    }

    /// How many tiles of this size it takes to cover `self`.
    pub(super) fn in_units(self, width: usize, height: usize) -> Self {
        Self { width: self.width.div_ceil(width), height: self.height.div_ceil(height) }
    }

    /// The size at `resolution`, where `self` is that at the last.
    pub(super) fn at(self, resolution: usize) -> Self {
        self.in_units(1 << (LEVELS - resolution), 1 << (LEVELS - resolution))
    }

    /// The size of a subband, where `self` is that of the component.
    pub(super) fn of_subband(self, subband: usize) -> Self {
        let whole = self.at(subband.div_ceil(3));
        let low = whole.in_units(2, 2);
        match subband % 3 {
            _ if subband == 0 => whole,
            1 => Self { width: whole.width / 2, ..low },
            2 => Self { height: whole.height / 2, ..low },
            _ => Self { width: whole.width / 2, height: whole.height / 2 },
        }
    }

    /// The blocks across and down a subband of this size.
    pub(super) fn blocks(self) -> Self {
        self.in_units(BLOCK_WIDTH, BLOCK_HEIGHT)
    }

    /// The blocks of a component of this size that come before `subband`. Within a subband they go row by row.
    pub(super) fn blocks_before(self, subband: usize) -> usize {
        (0..subband).map(|earlier| self.of_subband(earlier).blocks().area()).sum()
    }
}

/// The subbands that `resolution` adds.
pub(super) fn subbands_of(resolution: usize) -> Range<usize> {
    (3 * resolution).saturating_sub(2)..3 * resolution + 1
}
