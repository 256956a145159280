// Decoded tiles that textures share.
#ifndef SPECTRAL_EXR_CACHE_HPP
#define SPECTRAL_EXR_CACHE_HPP

#include "types.hpp"

namespace sxr {

/// Zero is the default of each field.
struct CacheOptions {
    std::size_t max_bytes = 0;      ///< The budget; by default 1 GiB.
    std::size_t max_open_files = 0; ///< By default 32.
};

/// `bytes`, `peak_bytes`, `tiles_loaded`, `tiles_evicted` and the rest.
using CacheStatistics = sxr_cache_statistics;

} // namespace sxr

SXR_BEGIN_NAMESPACE

/// Holds the tiles of the textures from Texture::open within a budget. It may be destroyed before them.
class Cache : public detail::Owner<sxr_cache, sxr_cache_free> {
public:
    using Owner::Owner;

    static Result<Cache> create(const CacheOptions &options = {}) {
        sxr_cache_options c = SXR_INIT(sxr_cache_options);
        c.max_bytes = options.max_bytes;
        c.max_open_files = options.max_open_files;
        sxr_cache *made = nullptr;
        return detail::result(sxr_cache_new(&c, &made), [&] { return Cache(made); });
    }

    CacheStatistics statistics() const noexcept {
        sxr_cache_statistics now = SXR_INIT(sxr_cache_statistics);
        sxr_cache_get_statistics(get(), &now);
        return now;
    }
};

SXR_END_NAMESPACE

#endif
