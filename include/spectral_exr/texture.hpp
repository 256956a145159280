// One layer, laid out for shading.
#ifndef SPECTRAL_EXR_TEXTURE_HPP
#define SPECTRAL_EXR_TEXTURE_HPP

#include "polarization.hpp"

namespace sxr {

/// What lies outside the unit square.
enum class Wrap : sxr_wrap {
    clamp = SXR_WRAP_CLAMP,
    repeat = SXR_WRAP_REPEAT,
    mirror = SXR_WRAP_MIRROR,
};

/// Which wavelength of a pair is drawn: the outgoing one on a path from a light, the incoming one from a camera.
enum class Direction : sxr_direction {
    outgoing = SXR_SAMPLE_OUTGOING,
    incoming = SXR_SAMPLE_INCOMING,
};

/// (0, 0) is the top-left corner of a texture, and (1, 1) the bottom-right one.
struct Uv {
    float u = 0, v = 0;
};

/// `wavelength`, `weight`, `probability` and `is_elastic`.
using WavelengthSample = sxr_wavelength_sample;

struct SampleProbability {
    float elastic = 0; ///< The probability that the wavelength stays.
    float density = 0; ///< Per nanometre of the other wavelength.
};

} // namespace sxr

SXR_BEGIN_NAMESPACE

struct TextureOptions {
    Type storage = Type::automatic;        ///< Half or float; by default half if all of the layer is.
    Wrap wrap_u = Wrap::clamp, wrap_v = Wrap::clamp;
    bool nearest = false;                  ///< Takes the nearest texel; the default is bilinear.
    bool linear_bands = false;             ///< Interpolates between band centers; the default is constant over gates.
    bool extend_bands = false;             ///< Holds the end bands beyond their gates; the default is zero.
    bool bottom_up = false;                ///< Puts v = 0 at the bottom.
    std::optional<std::string> layer = {};
    std::optional<Region> region = {};     ///< By default all of the first part that has the layer.
    ReadOptions read = {};
};

/// It never changes, so threads share it. A look-up that succeeds takes no lock and allocates nothing.
/// spectral_exr.h defines the fluorescence kernel, at sxr_texture_pair_density.
class Texture : public detail::Owner<sxr_texture, sxr_texture_free> {
public:
    using Owner::Owner;

    static Result<Texture> load(Path path, const TextureOptions &options = {}) {
        return make(sxr_texture_load, path.c_str(), {}, options);
    }
    static Result<Texture> load(const Reader &reader, const TextureOptions &options = {}) {
        return make(sxr_texture_read, reader.get(), reader.link(), options);
    }
    static Result<Texture> create(const Image &image, const TextureOptions &options = {}) {
        return make(sxr_texture_new, image.get(), {}, options);
    }

    /// The header of the part that it came from, and the name of its layer there.
    HeaderView header() const noexcept SXR_LIFETIMEBOUND { return HeaderView(sxr_texture_header(get())); }
    const char *layer() const noexcept SXR_LIFETIMEBOUND { return sxr_texture_layer(get()); }
    Type storage() const noexcept { return static_cast<Type>(sxr_texture_storage(get())); }
    Size size() const noexcept {
        Size found;
        sxr_texture_size(get(), &found.width, &found.height);
        return found;
    }

    // Spectra

    Result<float> lookup(Uv at, float wavelength, Component component = {}) const {
        float value = 0;
        return detail::result(sxr_texture_lookup(get(), detail::to_c(component), at.u, at.v, &wavelength, 1, &value),
                              [&] { return value; });
    }

    template <std::size_t N>
    Result<std::array<float, N>> lookup(Uv at, const std::array<float, N> &wavelengths,
                                        Component component = {}) const {
        std::array<float, N> values = {};
        return detail::result(
            sxr_texture_lookup(get(), detail::to_c(component), at.u, at.v, wavelengths.data(), N, values.data()),
            [&] { return values; });
    }

    /// Many points, each with as many wavelengths of its own: `wavelengths` and `values` are [point][wavelength].
    Result<void> lookup_batch(Span<const Uv> points, Span<const float> wavelengths, Span<float> values,
                              Component component = {}) const {
        return batch(points, wavelengths, values.size(), [&](const float *uv, std::size_t each) {
            return sxr_texture_lookup_batch(get(), detail::to_c(component), uv, points.size(), wavelengths.data(), each,
                                            values.data());
        });
    }

    /// A texture that has only S0 gives unpolarized light.
    template <std::size_t N>
    Result<std::array<Stokes, N>> stokes(Uv at, const std::array<float, N> &wavelengths) const {
        std::array<Stokes, N> vectors = {};
        return detail::result(
            sxr_texture_stokes(get(), at.u, at.v, wavelengths.data(), N, reinterpret_cast<float *>(vectors.data())),
            [&] { return vectors; });
    }

    Result<void> stokes_batch(Span<const Uv> points, Span<const float> wavelengths, Span<Stokes> vectors) const {
        return batch(points, wavelengths, vectors.size(), [&](const float *uv, std::size_t each) {
            return sxr_texture_stokes_batch(get(), uv, points.size(), wavelengths.data(), each,
                                            reinterpret_cast<float *>(vectors.data()));
        });
    }

    /// Every band or pair of a component.
    Result<void> slots(Uv at, Span<float> values, Component component = {}) const {
        return detail::result(
            sxr_texture_slots(get(), detail::to_c(component), at.u, at.v, values.data(), values.size()));
    }

    // Fluorescence

    /// The density per nanometre of outgoing wavelength. It leaves out the elastic delta, whose weight is T.
    Result<float> pair_density(Uv at, float incoming, float outgoing) const {
        float density = 0;
        return detail::result(sxr_texture_pair_density(get(), at.u, at.v, incoming, outgoing, &density),
                              [&] { return density; });
    }

    /// Draws the other wavelength of a pair with one uniform number from 0 to 1.
    Result<WavelengthSample> sample(Direction direction, Uv at, float known, float random) const {
        WavelengthSample drawn = {};
        return detail::result(sxr_texture_sample(get(), detail::to_c(direction), at.u, at.v, known, random, &drawn),
                              [&] { return drawn; });
    }

    Result<SampleProbability> sample_probability(Direction direction, Uv at, float known, float other) const {
        SampleProbability found;
        return detail::result(sxr_texture_sample_probability(get(), detail::to_c(direction), at.u, at.v, known, other,
                                                             &found.elastic, &found.density),
                              [&] { return found; });
    }

    /// The T bands, and any wavelengths that pairs have beyond them.
    Result<Span<const double>> matrix_wavelengths() const SXR_LIFETIMEBOUND {
        const double *data = nullptr;
        std::size_t count = 0;
        return detail::result(sxr_texture_matrix_wavelengths(get(), &data, &count),
                              [&] { return Span<const double>(data, count); });
    }

    /// Applies the whole matrix to a spectrum per nanometre on matrix_wavelengths().
    Result<void> reradiate(Uv at, Span<const float> incoming, Span<float> outgoing) const {
        if (outgoing.size() != incoming.size()) {
            return detail::miscounted<void>("outgoing values", outgoing.size(), incoming.size());
        }
        return detail::result(
            sxr_texture_reradiate(get(), at.u, at.v, incoming.data(), incoming.size(), outgoing.data()));
    }

private:
    static_assert(sizeof(Uv) == 2 * sizeof(float) && sizeof(Stokes) == 4 * sizeof(float), "C takes these as floats");

    template <class Look>
    static Result<void> batch(Span<const Uv> points, Span<const float> wavelengths, std::size_t results, Look look) {
        const std::size_t each = points.empty() ? 0 : wavelengths.size() / points.size();
        if (wavelengths.size() != each * points.size()) {
            return detail::miscounted<void>("wavelengths", wavelengths.size(), each * points.size());
        }
        if (results != wavelengths.size()) {
            return detail::miscounted<void>("results", results, wavelengths.size());
        }
        return detail::result(look(reinterpret_cast<const float *>(points.data()), each));
    }

    template <class Make, class Source>
    static Result<Texture> make(Make fetch, Source source, const detail::Link &link, const TextureOptions &options) {
        using detail::flag;
        detail::Call call(options.read);
        const sxr_region where = detail::to_c(options.region.value_or(Region()));
        sxr_texture_options c = SXR_INIT(sxr_texture_options);
        c.flags = flag(options.nearest, SXR_TEXTURE_NEAREST) | flag(options.linear_bands, SXR_TEXTURE_LINEAR_BANDS) |
                  flag(options.extend_bands, SXR_TEXTURE_EXTEND_BANDS) | flag(options.bottom_up, SXR_TEXTURE_BOTTOM_UP);
        c.storage = detail::to_c(options.storage);
        c.wrap_u = detail::to_c(options.wrap_u);
        c.wrap_v = detail::to_c(options.wrap_v);
        c.layer = options.layer ? options.layer->c_str() : nullptr;
        c.region = options.region ? &where : nullptr;
        c.read = call.get();
        sxr_texture *made = nullptr;
        const sxr_status status = fetch(source, &c, &made);
        Texture texture(made);
        return detail::result(call.finish(link.finish(status)), [&] { return std::move(texture); });
    }
};

SXR_END_NAMESPACE

#endif
