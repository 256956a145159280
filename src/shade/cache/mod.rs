//! A cache of decoded tiles that many textures and threads share, with a budget in bytes.
//!
//! A tile is one chunk of a file. A hit follows a pointer in the texture's own table ([`links`]) and takes no lock.
//! A miss takes the cache's lock to make room ([`budget`]), and decodes the tile without it.

mod budget;
mod files;
mod links;
mod tiled;

use super::texels::Texels;
use crate::base::{Result, lock, panics};
use crate::io::{Origin, ReadOptions, ReadScratch, Reader};
use crate::pixels::DefaultFloatMode;
use budget::{Tile, TileId, TileSet};
use files::{OpenFiles, WatchedFile};
use links::{Links, Readers};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

pub(super) use links::Visit;
pub(super) use tiled::CachedLevels;

/// What a cache holds now, and what it has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Statistics {
    pub bytes: u64,
    pub peak_bytes: u64,
    pub accesses: u64,
    pub loads: u64,
    pub failures: u64,
    pub evictions: u64,
    pub open_files: u64,
    pub openings: u64,
}

/// Each texture keeps its cache alive.
pub(crate) struct Cache {
    budget: u64,
    tiles: Mutex<TileSet>,
    /// Signals the end of a load.
    loaded: Condvar,
    readers: Arc<Readers>,
    files: Arc<OpenFiles>,
    /// Decoding buffers, for as many threads as have had a miss at the same time.
    scratch: ReadScratch,
    /// How many files have been given a number.
    numbered: AtomicU64,
}

impl Cache {
    /// A cache whose tiles take at most `budget` bytes, and that keeps at most `max_open_files` open.
    pub(crate) fn new(budget: u64, max_open_files: usize) -> Arc<Self> {
        Arc::new(Self {
            // No sum of sizes within this budget overflows.
            budget: budget.min(u64::MAX / 4),
            tiles: Mutex::default(),
            loaded: Condvar::new(),
            readers: Arc::new(Readers::new()),
            files: Arc::new(OpenFiles::new(max_open_files.max(1))),
            scratch: ReadScratch::default(),
            numbered: AtomicU64::new(0),
        })
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let (open_files, openings) = (self.files.count() as u64, self.files.openings());
        Statistics { accesses: self.readers.visits(), open_files, openings, ..lock(&self.tiles).counts }
    }

    fn next_number(&self) -> u64 {
        self.numbered.fetch_add(1, Relaxed)
    }

    /// A reader whose file counts among the cache's open files, and that fails once the file has changed.
    pub(crate) fn open(&self, path: &Path, options: &ReadOptions) -> Result<Reader> {
        let file =
            WatchedFile::new(&self.files, self.next_number(), path).map_err(|cause| cause.about(path.display()))?;
        Reader::open(Origin::Stream(Arc::new(file)), options)
    }

    /// The tile `id`, from memory or else from `decode`. It takes `bytes`, and is linked in `links`.
    #[inline(never)]
    fn fetch(
        &self,
        id: TileId,
        bytes: u64,
        links: &Arc<Links<Texels>>,
        decode: &dyn Fn(&ReadScratch) -> Result<Texels>,
    ) -> Result<Arc<Texels>> {
        // This is declared first, so that on every way out it is dropped after the lock.
        let mut unlinked = Vec::new();
        let mut tiles = lock(&self.tiles);
        loop {
            if let Some(texels) = tiles.find(id) {
                return Ok(texels);
            }
            if tiles.begin_load(id, bytes, self.budget, &mut unlinked) {
                break;
            }
            tiles = self.loaded.wait(tiles).unwrap_or_else(PoisonError::into_inner);
        }
        let evicted = std::mem::take(&mut tiles.evicted);
        drop((tiles, unlinked));
        // glibc keeps freed memory for the thread that allocated it, so each thread could come to hold a whole budget.
        evicted.into_iter().filter_map(Arc::into_inner).for_each(Texels::release);
        let outcome = {
            // Look-ups run in the host's mode, which may flush small numbers to zero or trap.
            let _mode = DefaultFloatMode::enter();
            panics::catch(|| decode(&self.scratch).map(Arc::new))
        };
        let tile =
            outcome.as_ref().ok().map(|texels| Tile { texels: Arc::clone(texels), bytes, links: Arc::clone(links) });
        lock(&self.tiles).end_load(id, bytes, tile);
        self.loaded.notify_all();
        outcome
    }

    /// Frees the tiles of a texture.
    fn forget(&self, texture: u64) {
        let mut unlinked = Vec::new();
        lock(&self.tiles).forget(texture, &mut unlinked);
    }
}

#[cfg(test)]
mod tests;
