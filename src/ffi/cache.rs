//! `sxr_cache`: decoded tiles that textures share.

use super::arguments::{self, Growable, Handle, create, destroy, growable, handle, stated_size};
use super::status::{guard, sxr_status};
use super::texture::{TextureRequest, sxr_texture, sxr_texture_options};
use crate::shade::cache::Cache;
use crate::shade::texture::Texture;
use std::ffi::c_char;
use std::sync::Arc;

/// Holds the tiles of any number of textures, for any number of threads, within a budget. A tile is one chunk of a
/// file. It is decoded when a look-up first touches it, and evicted when memory is short and it has not been used lately.
pub struct sxr_cache;

impl Handle for sxr_cache {
    type Inner = Arc<Cache>;
}

/// The size of a cache.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_cache_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// The budget: bytes in all decoded tiles. Default: 1 GiB.
    pub max_bytes: usize,
    /// Files that are open at once. Default: 32.
    pub max_open_files: usize,
}

/// What a cache holds now, and what it has done since it was made.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_cache_statistics {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// Bytes of the budget that are in use.
    pub bytes: usize,
    /// The most that they have been.
    pub peak_bytes: usize,
    /// How often look-ups have asked for texels. Each point asks at least once.
    pub accesses: usize,
    /// Tiles that were decoded. Many more of these than fit in the budget mean that it is too small.
    pub tiles_loaded: usize,
    /// Tiles that were dropped to stay within the budget.
    pub tiles_evicted: usize,
    /// Tiles that could not be decoded.
    pub failed_loads: usize,
    /// Files that are open now.
    pub open_files: usize,
    /// How often a file was opened.
    pub files_opened: usize,
}

// SAFETY: words leave no padding, and zero suits each field.
unsafe impl Growable for sxr_cache_options {}

// SAFETY: as above.
unsafe impl Growable for sxr_cache_statistics {}

/// Makes an empty cache.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_cache_new(options: *const sxr_cache_options, cache: *mut *mut sxr_cache) -> sxr_status {
    create(cache, "cache", || {
        let given = growable(options)?;
        let or = |given: usize, usual: usize| if given == 0 { usual } else { given };
        Ok(Cache::new(or(given.max_bytes, 1 << 30) as u64, or(given.max_open_files, 32)))
    })
}

/// Frees a cache. Its textures stay usable, and its memory goes with the last of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_cache_free(cache: *mut sxr_cache) {
    destroy(cache);
}

/// Fills in `statistics`, which began with SXR_INIT. Other threads may be shading meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_cache_get_statistics(
    cache: *const sxr_cache,
    statistics: *mut sxr_cache_statistics,
) -> sxr_status {
    guard(|| {
        let (now, struct_size) = (handle(cache, "cache")?.statistics(), stated_size(statistics)?);
        let word = |count: u64| usize::try_from(count).unwrap_or(usize::MAX);
        let all = sxr_cache_statistics {
            struct_size,
            bytes: word(now.bytes),
            peak_bytes: word(now.peak_bytes),
            accesses: word(now.accesses),
            tiles_loaded: word(now.loads),
            tiles_evicted: word(now.evictions),
            failed_loads: word(now.failures),
            open_files: word(now.open_files),
            files_opened: word(now.openings),
        };
        statistics.cast::<u8>().copy_from_nonoverlapping((&raw const all).cast(), struct_size.min(size_of_val(&all)));
        Ok(())
    })
}

/// Makes a texture of one layer of a file, whose tiles go through `cache`. It reads no pixels yet.
///
/// The texture answers every look-up as one from sxr_texture_load does, bit for bit. But a look-up that needs a tile
/// from the file takes a lock and allocates, and can fail with an error of sxr_reader_read. If the file has been
/// changed, replaced or removed since this call, a look-up gives the original texels or SXR_ERROR_IO.
///
/// The region may choose a part, but no level or rectangle. The file must hold what SXR_TEXTURE_MAKE_LEVELS or `compact`
/// would make, so these only insist on that. Without the flag, a file that has no mip levels gives a warning.
/// Errors: those of sxr_reader_open, and _LIMIT if one chunk is larger than the budget.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_open(
    cache: *const sxr_cache,
    path: *const c_char,
    options: *const sxr_texture_options,
    texture: *mut *mut sxr_texture,
) -> sxr_status {
    create(texture, "texture", || {
        let (cache, request) = (handle(cache, "cache")?, TextureRequest::new(options)?);
        let reader = cache.open(&arguments::path(path, "path")?, &request.reading)?;
        let region = request.region_in(&reader)?;
        Texture::cached(cache, reader, &region, &request.texture, &request.reading.context())
    })
}
