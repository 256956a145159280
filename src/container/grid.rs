//! How a part is cut into chunks.

use crate::base::{MapItems, Result, bail};
use crate::meta::{LineOrder, Part, Rect, Window};

struct Level {
    level: [usize; 2],
    size: [usize; 2],
    /// Chunks across and down.
    chunks: [usize; 2],
    /// The index of its first chunk.
    first: usize,
}

/// The chunks of a part, numbered as in its offset table.
pub(crate) struct Grid {
    window: Window,
    /// The width and height of a whole chunk.
    pub chunk_size: [usize; 2],
    pub is_tiled: bool,
    is_bottom_up: bool,
    levels: Vec<Level>,
    pub count: usize,
}

impl Grid {
    pub(crate) fn new(part: &Part) -> Result<Self> {
        let window = part.data_window;
        let chunk_size =
            part.tiles.map_or([window.width, part.compression.lines_per_chunk()], |tiles| [tiles.width, tiles.height]);
        let (mut levels, mut count) = (Vec::new(), 0u64);
        for level in part.levels() {
            let size = part.level_size(level);
            let chunks = [0, 1].map_items(|axis| size[axis].div_ceil(chunk_size[axis]));
            levels.push(Level { level, size, chunks, first: count as usize });
            count += chunks[0] as u64 * chunks[1] as u64;
            if count > i32::MAX as u64 {
                bail!(Unsupported, "the part has more chunks than the 2^31 - 1 that OpenEXR allows");
            }
        }
        let is_bottom_up = part.line_order == LineOrder::Decreasing;
        Ok(Self { window, chunk_size, is_tiled: part.tiles.is_some(), is_bottom_up, levels, count: count as usize })
    }

    /// The level of a chunk, and its column and row there.
    fn place(&self, index: usize) -> (&Level, [usize; 2]) {
        let level = &self.levels[self.levels.partition_point(|level| level.first <= index) - 1];
        (level, [(index - level.first) % level.chunks[0], (index - level.first) / level.chunks[0]])
    }

    fn level(&self, level: [usize; 2]) -> Option<&Level> {
        self.levels.iter().find(|found| found.level == level)
    }

    /// The level that a chunk belongs to.
    pub(crate) fn level_of(&self, index: usize) -> [usize; 2] {
        self.place(index).0.level
    }

    /// The pixels of a chunk within its level.
    pub(crate) fn rect(&self, index: usize) -> Rect {
        let (level, [column, row]) = self.place(index);
        let [width, height] = self.chunk_size;
        let whole = Rect { x: 0, y: 0, width: level.size[0], height: level.size[1] };
        Rect { x: column * width, y: row * height, width, height }.intersection(&whole)
    }

    /// The chunks that `rect` of `level` touches, in the order of the file.
    pub(crate) fn touched(&self, level: [usize; 2], rect: Rect) -> Touched {
        let [width, height] = self.chunk_size;
        let (first, pitch) = self.level(level).map_or((0, 0), |level| (level.first, level.chunks[0]));
        let (column, row) = (rect.x / width, rect.y / height);
        let (columns, rows) = (rect.right().div_ceil(width) - column, rect.bottom().div_ceil(height) - row);
        Touched { first: first + row * pitch + column, pitch, columns, rows, is_bottom_up: self.is_bottom_up }
    }

    /// Where a chunk comes in a file that is in order. The inverse is the same function.
    pub(crate) fn turn(&self, index: usize) -> usize {
        let (level, [column, row]) = self.place(index);
        if self.is_bottom_up { level.first + (level.chunks[1] - 1 - row) * level.chunks[0] + column } else { index }
    }

    /// The numbers that a chunk begins with: its first line, or its tile and level.
    pub(super) fn coordinates(&self, index: usize) -> impl Iterator<Item = i32> {
        let (level, [column, row]) = self.place(index);
        let tile = [column, row, level.level[0], level.level[1]].map_items(|number| number as i32);
        let (numbers, count) =
            if self.is_tiled { (tile, 4) } else { ([self.window.y + self.rect(index).y as i32; 4], 1) };
        numbers.into_iter().take(count)
    }

    /// The chunk that begins with `coordinates`.
    pub(super) fn index(&self, coordinates: &[i32]) -> Option<usize> {
        let unsigned = |number: i32| usize::try_from(number).ok();
        let (level, column, row) = match *coordinates {
            [column, row, x, y] => (self.level([unsigned(x)?, unsigned(y)?])?, unsigned(column)?, unsigned(row)?),
            [y] => {
                let line = unsigned(y.checked_sub(self.window.y)?).filter(|line| line % self.chunk_size[1] == 0)?;
                (&self.levels[0], 0, line / self.chunk_size[1])
            }
            _ => return None,
        };
        (column < level.chunks[0] && row < level.chunks[1]).then(|| level.first + row * level.chunks[0] + column)
    }
}

/// A rectangle of chunks.
pub(crate) struct Touched {
    first: usize,
    pitch: usize,
    columns: usize,
    rows: usize,
    is_bottom_up: bool,
}

impl Touched {
    pub(crate) fn count(&self) -> usize {
        self.columns * self.rows
    }

    /// The index in the part of the top-left one. No other is larger.
    pub(crate) fn largest(&self) -> usize {
        self.first
    }

    /// The index in the part of the `nth` of them.
    pub(crate) fn get(&self, nth: usize) -> usize {
        let row = nth / self.columns;
        self.first + (if self.is_bottom_up { self.rows - 1 - row } else { row }) * self.pitch + nth % self.columns
    }
}
