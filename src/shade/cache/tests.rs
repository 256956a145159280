//! The order of eviction. c-tests/cache.c has the tests of cached textures.

use super::*;
use crate::image::LayerBlock;

/// Asks for the tile `chunk`, of 100 bytes, as a look-up does. Returns whether it had to be decoded.
fn touch(cache: &Cache, links: &Arc<Links<Texels>>, chunk: usize) -> bool {
    let loads = cache.statistics().loads;
    if links.visit().get(chunk).is_none() {
        cache.fetch(TileId { texture: 0, chunk }, 100, links, &|_| Ok(Texels::Float(LayerBlock::default()))).unwrap();
    }
    cache.statistics().loads > loads
}

#[test]
fn a_tile_in_constant_use_outlasts_a_stream_of_others() {
    let cache = Cache::new(1000, 1);
    let links = Arc::new(Links::new(&cache.readers, 200).unwrap());
    assert!(touch(&cache, &links, 0));
    for chunk in 1..200 {
        assert!(touch(&cache, &links, chunk) && !touch(&cache, &links, 0));
    }
    let Statistics { bytes, peak_bytes, evictions, .. } = cache.statistics();
    assert_eq!([bytes, peak_bytes, evictions], [1000, 1000, 190]);
    cache.forget(0);
    assert_eq!(cache.statistics().bytes, 0);
    assert!((0..200).all(|chunk| links.visit().get(chunk).is_none()));
}

#[test]
fn a_load_that_panics_gives_its_room_back() {
    let cache = Cache::new(100, 1);
    let links = Arc::new(Links::new(&cache.readers, 2).unwrap());
    assert!(cache.fetch(TileId { texture: 0, chunk: 1 }, 100, &links, &|_| panic!("a fault in a codec")).is_err());
    assert!(touch(&cache, &links, 1));
    assert_eq!(cache.statistics().failures, 1);
}
