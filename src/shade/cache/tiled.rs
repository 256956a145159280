//! The levels of one cached texture: which tile holds a texel, and how to get that tile.

use super::Cache;
use super::budget::TileId;
use super::links::{Links, Visit};
use crate::base::{Collect, Context, MapItems, Result, bail};
use crate::image::{LayerReader, Strip};
use crate::io::Reader;
use crate::layout::Layer;
use crate::meta::Rect;
use crate::shade::texels::{TexelFormat, Texels};
use std::num::NonZero;
use std::sync::Arc;

/// What a tile counts for in the budget besides its samples: its entries in the cache's lists, and the allocator's.
const TILE_OVERHEAD: u64 = 512;

/// Where the tiles of a level are among the chunks of the file.
struct LevelTiles {
    first: usize,
    across: usize,
}

/// Where a texel is.
#[derive(Clone, Copy)]
pub(in crate::shade) struct TilePlace {
    pub chunk: usize,
    /// The column and the row in the tile.
    pub x: usize,
    pub y: usize,
}

/// One layer of a file, whose tiles are decoded into a cache when they are first wanted.
pub(in crate::shade) struct CachedLevels {
    links: Arc<Links<Texels>>,
    levels: Vec<LevelTiles>,
    tile_size: [NonZero<u32>; 2],
    cache: Arc<Cache>,
    number: u64,
    reader: Reader,
    part: usize,
    layer: Layer,
    format: TexelFormat,
    clamp: bool,
}

impl CachedLevels {
    /// The `levels` of a layer of `reader`, which came from [`Cache::open`]. With `clamp`, values that are too large
    /// for half are clamped.
    pub(in crate::shade) fn new(
        cache: &Arc<Cache>,
        reader: Reader,
        (part, layer): (usize, Layer),
        levels: &[[usize; 2]],
        format: TexelFormat,
        clamp: bool,
    ) -> Result<Self> {
        let (grid, stored) = (reader.grid(part), &reader.header(part)?.part);
        let largest = grid.rect(0);
        let bytes = format.bytes(largest.area()).saturating_add(TILE_OVERHEAD);
        if bytes > cache.budget {
            bail!(
                Limit,
                "{}: a chunk of {} x {} texels takes {bytes} bytes, and the cache's budget is {}; raise the budget, or \
                 store the file in smaller tiles, as `spectral-exr convert --levels mip` does",
                reader.name(),
                largest.width,
                largest.height,
                cache.budget
            );
        }
        let tiles_of = |&level: &[usize; 2]| LevelTiles {
            first: grid.touched(level, Rect { x: 0, y: 0, width: 1, height: 1 }).get(0),
            across: stored.level_size(level)[0].div_ceil(grid.chunk_size[0]),
        };
        Ok(Self {
            links: Arc::new(Links::new(&cache.readers, grid.count)?),
            levels: levels.iter().map(tiles_of).collect_vec(),
            tile_size: [largest.width, largest.height]
                .map_items(|side| NonZero::new(side as u32).unwrap_or(NonZero::<u32>::MIN)),
            cache: Arc::clone(cache),
            number: cache.next_number(),
            clamp,
            reader,
            part,
            layer,
            format,
        })
    }

    #[inline(always)]
    pub(in crate::shade) fn place(&self, level: usize, x: u32, y: u32) -> TilePlace {
        let ([width, height], tiles) = (self.tile_size, &self.levels[level]);
        let chunk = tiles.first + (y / height) as usize * tiles.across + (x / width) as usize;
        TilePlace { chunk, x: (x % width) as usize, y: (y % height) as usize }
    }

    /// Begins to read the tiles that are linked. The visit must end before [`Self::fetch`] is called.
    #[inline(always)]
    pub(in crate::shade) fn visit(&self) -> Visit<'_, Texels> {
        self.links.visit()
    }

    /// The tile that is `chunk` of the file, whether it is linked or not. It lasts even if it is evicted.
    pub(in crate::shade) fn fetch(&self, chunk: usize) -> Result<Arc<Texels>> {
        let (grid, header) = (self.reader.grid(self.part), self.reader.header(self.part)?);
        let (rect, layer) = (grid.rect(chunk), &self.layer);
        let source = LayerReader { reader: &self.reader, part: self.part, header, layer, level: grid.level_of(chunk) };
        let (id, bytes) = (TileId { texture: self.number, chunk }, self.format.bytes(rect.area()) + TILE_OVERHEAD);
        self.cache.fetch(id, bytes, &self.links, &|scratch| {
            // A miss runs on one of the host's threads, while the others go on shading.
            let context = Context { threads: 1, clamp: self.clamp, ..Context::default() };
            let mut texels =
                self.format.read(&source, &Strip { region: source.region(rect), rect, context, scratch })?;
            self.format.rgb.iter().try_for_each(|rgb| rgb.prepare(&mut texels, None))?;
            Ok(texels)
        })
    }
}

impl Drop for CachedLevels {
    fn drop(&mut self) {
        self.cache.forget(self.number);
    }
}
