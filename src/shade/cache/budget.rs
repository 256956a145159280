//! Which tiles a cache keeps, and which it evicts to stay within its budget.
//!
//! A hit writes nothing, so it cannot mark a tile as used. Instead, each load unlinks the oldest tiles beyond three
//! quarters of the budget from their textures, and they wait in the last quarter. One that is wanted while it waits is
//! linked again as the newest, without being decoded. The others are evicted.

use super::Statistics;
use super::links::{Links, Unlinked};
use crate::shade::texels::Texels;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TileId {
    /// The number of the texture.
    pub texture: u64,
    /// The index of the chunk in its file.
    pub chunk: usize,
}

/// A decoded tile.
pub(super) struct Tile {
    pub texels: Arc<Texels>,
    /// What it counts for in the budget.
    pub bytes: u64,
    /// The table of its texture.
    pub links: Arc<Links<Texels>>,
}

/// The tiles of a cache. Each method adds the tiles that it unlinks to `unlinked`, for the caller to drop once it
/// holds no lock.
#[derive(Default)]
pub(super) struct TileSet {
    /// Each with the time at which it was last linked.
    all: BTreeMap<TileId, (Tile, u64)>,
    /// The linked tiles by that time.
    linked: BTreeMap<u64, TileId>,
    /// The unlinked ones, by the same time.
    waiting: BTreeMap<u64, TileId>,
    waiting_bytes: u64,
    clock: u64,
    /// The tiles that threads are decoding.
    pub loading: Vec<TileId>,
    /// The tiles that were evicted, for the next load to free once it holds no lock.
    pub evicted: Vec<Arc<Texels>>,
    /// The figures that are about tiles. The bytes include those of the tiles that are loading.
    pub counts: Statistics,
}

impl TileSet {
    /// A tile that is in memory, which is then linked.
    pub(super) fn find(&mut self, id: TileId) -> Option<Arc<Texels>> {
        let (tile, time) = self.all.get(&id)?;
        let texels = Arc::clone(&tile.texels);
        if self.waiting.remove(time).is_some() {
            self.waiting_bytes -= tile.bytes;
            let tile = self.all.remove(&id)?.0;
            self.link(id, tile);
        }
        Some(texels)
    }

    fn link(&mut self, id: TileId, tile: Tile) {
        tile.links.replace(id.chunk, Some(Arc::clone(&tile.texels)));
        self.clock += 1;
        self.linked.insert(self.clock, id);
        self.all.insert(id, (tile, self.clock));
    }

    /// Evicts tiles until `bytes` more fit in `budget`, and notes that `id` is loading. It returns false if another
    /// thread is loading that tile, or if the tiles that are loading leave no room.
    pub(super) fn begin_load(
        &mut self,
        id: TileId,
        bytes: u64,
        budget: u64,
        unlinked: &mut Vec<Unlinked<Texels>>,
    ) -> bool {
        if self.loading.contains(&id) {
            return false;
        }
        while self.counts.bytes - self.waiting_bytes + bytes > budget - budget / 4
            && let Some((time, oldest)) = self.linked.pop_first()
        {
            let tile = &self.all[&oldest].0;
            unlinked.extend(tile.links.replace(oldest.chunk, None));
            self.waiting_bytes += tile.bytes;
            self.waiting.insert(time, oldest);
        }
        while self.counts.bytes + bytes > budget {
            let Some((_, &oldest)) = self.waiting.first_key_value() else { return false };
            self.evicted.push(Arc::clone(&self.all[&oldest].0.texels));
            self.remove(oldest, unlinked);
            self.counts.evictions += 1;
        }
        self.loading.push(id);
        self.counts.bytes += bytes;
        self.counts.peak_bytes = self.counts.peak_bytes.max(self.counts.bytes);
        true
    }

    /// Ends what [`Self::begin_load`] began for `bytes`, with the tile or, after an error, without.
    pub(super) fn end_load(&mut self, id: TileId, bytes: u64, tile: Option<Tile>) {
        self.loading.retain(|&loading| loading != id);
        if let Some(tile) = tile {
            self.counts.loads += 1;
            self.link(id, tile);
        } else {
            self.counts.failures += 1;
            self.counts.bytes -= bytes;
        }
    }

    fn remove(&mut self, id: TileId, unlinked: &mut Vec<Unlinked<Texels>>) {
        let Some((tile, time)) = self.all.remove(&id) else { return };
        self.counts.bytes -= tile.bytes;
        self.linked.remove(&time);
        self.waiting_bytes -= self.waiting.remove(&time).map_or(0, |_| tile.bytes);
        unlinked.extend(tile.links.replace(id.chunk, None));
    }

    /// Removes every tile of a texture.
    pub(super) fn forget(&mut self, texture: u64, unlinked: &mut Vec<Unlinked<Texels>>) {
        let own = TileId { texture, chunk: 0 }..=TileId { texture, chunk: usize::MAX };
        while let Some((&id, _)) = self.all.range(own.clone()).next() {
            self.remove(id, unlinked);
        }
    }
}
