//! Which pixels of a part have been given to the writer, and the chunks that have only some.

use crate::base::{Result, alloc, bail};
use crate::container::Grid;
use crate::meta::Rect;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex};

/// A chunk that is filled by several calls.
pub(super) struct Unfinished {
    /// Empty until the first of them has pixels for it.
    pub buffer: Vec<u8>,
    pub missing_pixels: usize,
}

struct Coverage {
    is_claimed: Vec<bool>,
    claimed: usize,
    chunk: Arc<Mutex<Unfinished>>,
}

pub(super) struct Claims {
    is_whole: Vec<bool>,
    partial: HashMap<usize, Coverage>,
}

/// The places in a chunk's coverage of each line of `piece`.
fn lines(chunk: Rect, piece: Rect) -> impl Iterator<Item = std::ops::Range<usize>> {
    (piece.y..piece.bottom())
        .map(move |y| (y - chunk.y) * chunk.width + piece.x - chunk.x)
        .map(move |start| start..start + piece.width)
}

impl Claims {
    pub(super) fn new(grid: &Grid) -> Result<Self> {
        Ok(Self { is_whole: alloc::zeroed(grid.count)?, partial: HashMap::new() })
    }

    /// Refuses `region` if any of its pixels in `chunks` was claimed before.
    pub(super) fn check(&self, grid: &Grid, chunks: impl Iterator<Item = usize>, region: Rect) -> Result<()> {
        for index in chunks {
            let (chunk, piece) = (grid.rect(index), grid.rect(index).intersection(&region));
            let overlaps =
                |coverage: &Coverage| lines(chunk, piece).any(|line| coverage.is_claimed[line].contains(&true));
            if self.is_whole[index] || self.partial.get(&index).is_some_and(overlaps) {
                bail!(Argument, "some of the {piece} were written before; each pixel is written once");
            }
        }
        Ok(())
    }

    /// Claims the checked pixels of `region` in one chunk. Returns the chunk if they are not all of it.
    pub(super) fn claim(&mut self, grid: &Grid, index: usize, region: Rect) -> Result<Option<Arc<Mutex<Unfinished>>>> {
        let (chunk, piece) = (grid.rect(index), grid.rect(index).intersection(&region));
        if piece == chunk {
            self.is_whole[index] = true;
            return Ok(None);
        }
        let coverage = match self.partial.entry(index) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let unfinished = Unfinished { buffer: Vec::new(), missing_pixels: chunk.area() };
                entry.insert(Coverage {
                    is_claimed: alloc::zeroed(chunk.area())?,
                    claimed: 0,
                    chunk: Arc::new(Mutex::new(unfinished)),
                })
            }
        };
        lines(chunk, piece).for_each(|line| coverage.is_claimed[line].fill(true));
        coverage.claimed += piece.area();
        let shared = Arc::clone(&coverage.chunk);
        if coverage.claimed == chunk.area() {
            self.partial.remove(&index);
            self.is_whole[index] = true;
        }
        Ok(Some(shared))
    }

    /// Refuses a part with pixels that nobody gave.
    pub(super) fn check_complete(&self, grid: &Grid) -> Result<()> {
        let mut open = (0..grid.count).filter(|&index| !self.is_whole[index]).peekable();
        let Some(&first) = open.peek() else { return Ok(()) };
        let count: usize = open
            .map(|index| grid.rect(index).area() - self.partial.get(&index).map_or(0, |coverage| coverage.claimed))
            .sum();
        let (chunk, level) = (grid.rect(first), grid.level_of(first));
        let gap = self
            .partial
            .get(&first)
            .and_then(|coverage| coverage.is_claimed.iter().position(|&claimed| !claimed))
            .unwrap_or(0);
        let level = match level {
            [0, 0] => String::new(),
            _ => format!(" of level {level:?}; write every level, or have them generated with the levels option"),
        };
        bail!(
            Argument,
            "{count} pixels are missing, the first at ({}, {}){level}",
            chunk.x + gap % chunk.width,
            chunk.y + gap / chunk.width
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::meta::{Levels, Part, Tiles, Window};

    /// Six by four pixels in tiles of four by four.
    fn grid(levels: Levels) -> Grid {
        let mut part = Part::new(Window::new(0, 0, 6, 4).unwrap()).unwrap();
        part.tiles = Some(Tiles { levels, ..Tiles::new(4, 4) });
        Grid::new(&part).unwrap()
    }

    fn rect(x: usize, y: usize, width: usize, height: usize) -> Rect {
        Rect { x, y, width, height }
    }

    #[test]
    fn the_pieces_of_a_chunk_share_one_buffer_and_a_whole_chunk_needs_none() {
        let grid = grid(Levels::One);
        let mut claims = Claims::new(&grid).unwrap();
        let mut claim = |index, region| claims.claim(&grid, index, region).unwrap();
        assert!(claim(1, rect(3, 0, 3, 4)).is_none());
        let (right, left) = (claim(0, rect(3, 0, 3, 4)).unwrap(), claim(0, rect(0, 0, 3, 4)).unwrap());
        assert!(Arc::ptr_eq(&left, &right));
        assert_eq!(left.lock().unwrap().missing_pixels, 16);
        assert!(claims.check_complete(&grid).is_ok() && claims.partial.is_empty());
    }

    #[test]
    fn a_pixel_is_claimed_once() {
        let grid = grid(Levels::One);
        let mut claims = Claims::new(&grid).unwrap();
        claims.claim(&grid, 0, rect(1, 1, 2, 2)).unwrap();
        claims.claim(&grid, 1, rect(4, 0, 2, 4)).unwrap();
        for (x, y) in (0..6).flat_map(|x| (0..4).map(move |y| (x, y))) {
            let is_taken = x >= 4 || ((1..3).contains(&x) && (1..3).contains(&y));
            assert_eq!(claims.check(&grid, [x / 4].into_iter(), rect(x, y, 1, 1)).is_err(), is_taken, "({x}, {y})");
        }
    }

    #[test]
    fn missing_pixels_are_counted_and_the_first_is_named() {
        let grid = grid(Levels::Mip);
        let mut claims = Claims::new(&grid).unwrap();
        let message = |claims: &Claims| claims.check_complete(&grid).unwrap_err().to_string();
        claims.claim(&grid, 0, rect(0, 0, 6, 4)).unwrap();
        claims.claim(&grid, 1, rect(0, 0, 6, 3)).unwrap();
        assert_eq!(message(&claims), "9 pixels are missing, the first at (4, 3)");
        claims.claim(&grid, 1, rect(0, 3, 6, 1)).unwrap();
        assert!(message(&claims).starts_with("7 pixels are missing, the first at (0, 0) of level [1, 1];"));
    }
}
