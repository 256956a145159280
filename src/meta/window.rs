//! Rectangles of pixels.

use crate::base::{Result, bail};
use std::fmt;

/// A data or display window, in OpenEXR's pixel space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The leftmost column.
    pub x: i32,
    /// The top row.
    pub y: i32,
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
}

impl Window {
    /// OpenEXR refuses coordinates of this magnitude or more.
    const COORDINATE_LIMIT: i64 = i32::MAX as i64 / 2;

    /// A window of at least one pixel, within the coordinates that OpenEXR accepts.
    pub fn new(x: i32, y: i32, width: usize, height: usize) -> Result<Self> {
        if width == 0 || height == 0 {
            bail!(Argument, "the size {width} x {height} is zero along one side");
        }
        let fits = |start: i32, length: usize| {
            i64::from(start) > -Self::COORDINATE_LIMIT
                && i128::from(start) + length as i128 <= Self::COORDINATE_LIMIT.into()
        };
        if !fits(x, width) || !fits(y, height) {
            bail!(
                Argument,
                "a window of {width} x {height} at ({x}, {y}) is too large: coordinates must stay within ±{}",
                Self::COORDINATE_LIMIT - 1
            );
        }
        Ok(Self { x, y, width, height })
    }
}

/// Pixels counted from the top-left corner of a data window or of one of its levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rect {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Rect {
    pub(crate) fn right(&self) -> usize {
        self.x + self.width
    }

    pub(crate) fn bottom(&self) -> usize {
        self.y + self.height
    }

    pub(crate) fn area(&self) -> usize {
        self.width * self.height
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        Self {
            x,
            y,
            width: self.right().min(other.right()).saturating_sub(x),
            height: self.bottom().min(other.bottom()).saturating_sub(y),
        }
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} x {} pixels at ({}, {})", self.width, self.height, self.x, self.y)
    }
}
