// A texture as a light that surrounds the scene.
#ifndef SPECTRAL_EXR_ENVIRONMENT_HPP
#define SPECTRAL_EXR_ENVIRONMENT_HPP

#include "texture.hpp"

namespace sxr {

/// How an image covers the sphere.
enum class Mapping : sxr_mapping {
    automatic = SXR_DEFAULT,                           ///< By the attribute envmap, or else by the image's shape.
    lat_long = SXR_MAPPING_LAT_LONG,                   ///< OpenEXR's.
    lat_long_periodic = SXR_MAPPING_LAT_LONG_PERIODIC, ///< Mitsuba's.
    octahedral = SXR_MAPPING_OCTAHEDRAL,               ///< pbrt-v4's.
};

/// x, y and z in a map's own space. A direction points from the scene towards the light.
using MapVector = std::array<float, 3>;

struct DirectionSample {
    MapVector direction = {};
    float density = 0; ///< Per steradian; zero only if the whole map is black.
};

template <std::size_t N> struct WavelengthSamples {
    std::array<float, N> wavelengths = {};
    std::array<float, N> densities = {}; ///< Per nanometre; zero if the direction is black.
};

} // namespace sxr

SXR_BEGIN_NAMESPACE

struct EnvironmentOptions {
    Mapping mapping = Mapping::automatic;
    ReadOptions read = {}; ///< Threads, progress and the limit on memory.
};

/// It never changes, so threads share it. It keeps its texture alive, so the Texture may be destroyed first.
class Environment : public detail::Owner<sxr_environment, sxr_environment_free> {
public:
    using Owner::Owner;

    static Result<Environment> create(const Texture &texture, const EnvironmentOptions &options = {}) {
        detail::Call call(options.read);
        sxr_environment_options c = SXR_INIT(sxr_environment_options);
        c.mapping = detail::to_c(options.mapping);
        c.read = call.get();
        sxr_environment *made = nullptr;
        const sxr_status status = sxr_environment_new(texture.get(), &c, &made);
        Environment environment(made);
        return detail::result(call.finish(status), [&] { return std::move(environment); });
    }

    template <std::size_t N>
    Result<std::array<float, N>> radiance(const MapVector &direction, const std::array<float, N> &wavelengths) const {
        std::array<float, N> values = {};
        return detail::result(sxr_environment_radiance(get(), direction.data(), wavelengths.data(), N, values.data()),
                              [&] { return values; });
    }

    /// S1 is positive along `axis`, or by default along the horizon. See sxr_environment_stokes.
    template <std::size_t N>
    Result<std::array<Stokes, N>> stokes(const MapVector &direction, const std::array<float, N> &wavelengths,
                                         const std::optional<MapVector> &axis = {}) const {
        std::array<Stokes, N> vectors = {};
        return detail::result(sxr_environment_stokes(get(), direction.data(), axis ? axis->data() : nullptr,
                                                     wavelengths.data(), N, reinterpret_cast<float *>(vectors.data())),
                              [&] { return vectors; });
    }

    /// Draws a direction with two uniform numbers from 0 to 1.
    DirectionSample sample(float random_u, float random_v) const noexcept {
        sxr_direction_sample drawn = {};
        sxr_environment_sample(get(), random_u, random_v, &drawn);
        return {{drawn.x, drawn.y, drawn.z}, drawn.density};
    }

    /// The density per steradian with which sample() draws `direction`.
    float density(const MapVector &direction) const noexcept {
        float found = 0;
        sxr_environment_density(get(), direction.data(), &found);
        return found;
    }

    /// Draws a wavelength from the spectrum in `direction` for each uniform number.
    template <std::size_t N>
    Result<WavelengthSamples<N>> sample_wavelengths(const MapVector &direction,
                                                    const std::array<float, N> &random) const {
        WavelengthSamples<N> drawn;
        return detail::result(sxr_environment_sample_wavelengths(get(), direction.data(), random.data(), N,
                                                                 drawn.wavelengths.data(), drawn.densities.data()),
                              [&] { return drawn; });
    }

    /// Radiance integrated over all directions. Times pi r^2, it is the power that enters a sphere of radius r.
    template <std::size_t N> std::array<float, N> power(const std::array<float, N> &wavelengths) const noexcept {
        std::array<float, N> values = {};
        sxr_environment_power(get(), wavelengths.data(), N, values.data(), nullptr);
        return values;
    }

    /// The same, integrated over wavelengths too.
    double power() const noexcept {
        double total = 0;
        sxr_environment_power(get(), nullptr, 0, nullptr, &total);
        return total;
    }
};

SXR_END_NAMESPACE

#endif
