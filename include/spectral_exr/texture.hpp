// One layer, laid out for shading.
#ifndef SPECTRAL_EXR_TEXTURE_HPP
#define SPECTRAL_EXR_TEXTURE_HPP

#include "cache.hpp"
#include "polarization.hpp"
#include "uplift.hpp"

namespace sxr {

/// What lies outside the unit square.
enum class Wrap : sxr_wrap {
    clamp = SXR_WRAP_CLAMP,
    repeat = SXR_WRAP_REPEAT,
    mirror = SXR_WRAP_MIRROR,
    black = SXR_WRAP_BLACK,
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

/// A point of a texture, and how it moves from one pixel of the screen to the next.
struct Footprint {
    float u = 0, v = 0, du_dx = 0, dv_dx = 0, du_dy = 0, dv_dy = 0;
};

/// One component of one level, as [height][width][slots] in the texture's storage type.
struct LevelTexels {
    const void *data = nullptr;
    std::size_t width = 0, height = 0, slots = 0;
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
    std::vector<std::string> channels = {}; ///< Plain channels to hold too, such as "A"; see Component::channels.
    bool make_levels = false;               ///< Makes mip levels in memory if the source has none.
    bool file_wrap = false;                 ///< Lets the attribute wrapmodes override wrap_u and wrap_v.
    std::size_t max_anisotropy = 32;        ///< From 1, which is trilinear filtering, to 32.
    std::optional<UpliftOptions> rgb = {};  ///< Makes an RGB texture of a source that has no spectra.
    double compact = 0;                     ///< Makes plain spectra compact in memory, with this error bound.
};

/// It never changes, so threads share it. Unless it is cached, a look-up takes no lock and allocates nothing.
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
    /// From buffers that hold the channels of `header`, as for save().
    static Result<Texture> create(HeaderView header, List<Buffer> buffers, const TextureOptions &options = {}) {
        Texture texture(nullptr);
        const auto call = [&](const sxr_buffer *const *list, std::size_t count) {
            const auto fetch = [&](const sxr_header *from, const sxr_texture_options *c, sxr_texture **made) {
                return sxr_texture_from_buffers(from, list, count, c, made);
            };
            return fetch_into(texture, fetch, header.get(), {}, options);
        };
        return detail::Buffers::pass<Texture>(buffers, call, [&] { return std::move(texture); });
    }
    /// An RGB texture from `pixels[height][width][channel]`: gray or RGB, and then perhaps alpha. Their length gives the
    /// number of channels. Integers follow the sRGB curve by default.
    static Result<Texture> from_rgb(Span<const std::uint8_t> pixels, Size size, const TextureOptions &options = {}) {
        return from_pixels(pixels, SXR_UINT8, size, options);
    }
    static Result<Texture> from_rgb(Span<const std::uint16_t> pixels, Size size, const TextureOptions &options = {}) {
        return from_pixels(pixels, SXR_UINT16, size, options);
    }
    static Result<Texture> from_rgb(Span<const float> pixels, Size size, const TextureOptions &options = {}) {
        return from_pixels(pixels, SXR_FLOAT, size, options);
    }
    /// A texture whose tiles are read into `cache` when they are first touched.
    static Result<Texture> open(const Cache &cache, Path path, const TextureOptions &options = {}) {
        const auto fetch = [&](const char *name, const sxr_texture_options *c, sxr_texture **made) {
            return sxr_texture_open(cache.get(), name, c, made);
        };
        return make(fetch, path.c_str(), {}, options);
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

    // The same look-ups, averaged over footprints. Arrays have an element, or equally many, for each of `at`.

    template <std::size_t N>
    Result<std::array<float, N>> filter(const Footprint &at, const std::array<float, N> &wavelengths,
                                        Component component = {}) const {
        std::array<float, N> values = {};
        return detail::result(
            sxr_texture_filter(get(), detail::to_c(component), &at.u, 1, wavelengths.data(), N, values.data()),
            [&] { return values; });
    }

    Result<void> filter(Span<const Footprint> at, Span<const float> wavelengths, Span<float> values,
                        Component component = {}) const {
        return batch(at, wavelengths, values.size(), [&](const float *points, std::size_t each) {
            return sxr_texture_filter(get(), detail::to_c(component), points, at.size(), wavelengths.data(), each,
                                      values.data());
        });
    }

    Result<void> filter_stokes(Span<const Footprint> at, Span<const float> wavelengths, Span<Stokes> vectors) const {
        return batch(at, wavelengths, vectors.size(), [&](const float *points, std::size_t each) {
            return sxr_texture_filter_stokes(get(), points, at.size(), wavelengths.data(), each,
                                             reinterpret_cast<float *>(vectors.data()));
        });
    }

    Result<void> filter_slots(Span<const Footprint> at, Span<float> values, Component component = {}) const {
        return batch(at, values, values.size(), [&](const float *points, std::size_t each) {
            return sxr_texture_filter_slots(get(), detail::to_c(component), points, at.size(), values.data(), each);
        });
    }

    Result<void> filter_pair_density(Span<const Footprint> at, Span<const float> incoming, Span<const float> outgoing,
                                     Span<float> densities) const {
        return one_each(at, {incoming.size(), outgoing.size(), densities.size()}, [&](const float *points) {
            return sxr_texture_filter_pair_density(get(), points, at.size(), incoming.data(), outgoing.data(),
                                                   densities.data());
        });
    }

    Result<WavelengthSample> filter_sample(Direction direction, const Footprint &at, float known, float random) const {
        WavelengthSample drawn = {};
        return detail::result(
            sxr_texture_filter_sample(get(), detail::to_c(direction), &at.u, 1, &known, &random, &drawn),
            [&] { return drawn; });
    }

    Result<void> filter_sample(Direction direction, Span<const Footprint> at, Span<const float> known,
                               Span<const float> random, Span<WavelengthSample> samples) const {
        return one_each(at, {known.size(), random.size(), samples.size()}, [&](const float *points) {
            return sxr_texture_filter_sample(get(), detail::to_c(direction), points, at.size(), known.data(),
                                             random.data(), samples.data());
        });
    }

    Result<void> filter_sample_probability(Direction direction, Span<const Footprint> at, Span<const float> known,
                                           Span<const float> other, Span<SampleProbability> found) const {
        return one_each(at, {known.size(), other.size(), found.size()}, [&](const float *points) {
            return sxr_texture_filter_sample_probability(get(), detail::to_c(direction), points, at.size(),
                                                         known.data(), other.data(),
                                                         reinterpret_cast<float *>(found.data()));
        });
    }

    Result<void> filter_reradiate(Span<const Footprint> at, Span<const float> incoming, Span<float> outgoing) const {
        return batch(at, incoming, outgoing.size(), [&](const float *points, std::size_t each) {
            return sxr_texture_filter_reradiate(get(), points, at.size(), incoming.data(), each, outgoing.data());
        });
    }

    // Whole levels

    std::size_t level_count() const noexcept { return sxr_texture_level_count(get()); }

    /// The mean over the texture of each band or pair.
    Result<void> mean(Span<float> means, Component component = {}) const {
        return detail::result(sxr_texture_mean(get(), detail::to_c(component), means.data(), means.size()));
    }

    /// Lends a level of a texture that is not cached.
    Result<LevelTexels> texels(std::size_t level, Component component = {}) const SXR_LIFETIMEBOUND {
        LevelTexels found;
        return detail::result(sxr_texture_texels(get(), detail::to_c(component), level, &found.data, &found.width,
                                                 &found.height, &found.slots),
                              [&] { return found; });
    }

private:
    static_assert(sizeof(Uv) == 2 * sizeof(float) && sizeof(Stokes) == 4 * sizeof(float), "C takes these as floats");
    static_assert(sizeof(Footprint) == 6 * sizeof(float) && sizeof(SampleProbability) == sizeof(Uv), "and these");

    template <class Look>
    static Result<void> one_each(Span<const Footprint> at, std::initializer_list<std::size_t> sizes, Look look) {
        for (const std::size_t size : sizes) {
            if (size != at.size()) return detail::miscounted<void>("elements in an array", size, at.size());
        }
        return detail::result(look(reinterpret_cast<const float *>(at.data())));
    }

    template <class Point, class Values, class Look>
    static Result<void> batch(Span<const Point> points, Values wavelengths, std::size_t results, Look look) {
        const std::size_t each = points.empty() ? 0 : wavelengths.size() / points.size();
        if (wavelengths.size() != each * points.size()) {
            return detail::miscounted<void>("wavelengths", wavelengths.size(), each * points.size());
        }
        if (results != wavelengths.size()) {
            return detail::miscounted<void>("results", results, wavelengths.size());
        }
        return detail::result(look(reinterpret_cast<const float *>(points.data()), each));
    }

    template <class T>
    static Result<Texture> from_pixels(Span<const T> pixels, sxr_type type, Size size, const TextureOptions &options) {
        const std::size_t channels = size.width && size.height ? pixels.size() / size.width / size.height : 0;
        if (pixels.size() != channels * size.width * size.height) {
            return detail::miscounted<Texture>("samples", pixels.size(), channels * size.width * size.height);
        }
        const auto fetch = [&](const T *data, const sxr_texture_options *c, sxr_texture **made) {
            return sxr_texture_from_rgb(data, type, size.width, size.height, channels, c, made);
        };
        return make(fetch, pixels.data(), {}, options);
    }

    template <class Make, class Source>
    static Result<Texture> make(Make fetch, Source source, const detail::Link &link, const TextureOptions &options) {
        Texture texture(nullptr);
        return detail::result(fetch_into(texture, fetch, source, link, options), [&] { return std::move(texture); });
    }

    template <class Make, class Source>
    static sxr_status fetch_into(Texture &texture, Make fetch, Source source, const detail::Link &link,
                                 const TextureOptions &options) {
        using detail::flag;
        detail::Call call(options.read);
        const sxr_region where = detail::to_c(options.region.value_or(Region()));
        sxr_texture_options c = SXR_INIT(sxr_texture_options);
        c.flags = flag(options.nearest, SXR_TEXTURE_NEAREST) | flag(options.linear_bands, SXR_TEXTURE_LINEAR_BANDS) |
                  flag(options.extend_bands, SXR_TEXTURE_EXTEND_BANDS) | flag(options.bottom_up, SXR_TEXTURE_BOTTOM_UP) |
                  flag(options.make_levels, SXR_TEXTURE_MAKE_LEVELS) | flag(options.file_wrap, SXR_TEXTURE_FILE_WRAP);
        const sxr_uplift_options rgb = options.rgb ? detail::to_c(*options.rgb) : sxr_uplift_options();
        c.rgb = options.rgb ? &rgb : nullptr;
        std::vector<const char *> channels;
        for (const std::string &name : options.channels) channels.push_back(name.c_str());
        c.channels = channels.data();
        c.channel_count = channels.size();
        c.max_anisotropy = options.max_anisotropy;
        c.compact = options.compact;
        c.storage = detail::to_c(options.storage);
        c.wrap_u = detail::to_c(options.wrap_u);
        c.wrap_v = detail::to_c(options.wrap_v);
        c.layer = options.layer ? options.layer->c_str() : nullptr;
        c.region = options.region ? &where : nullptr;
        c.read = call.get();
        sxr_texture *made = nullptr;
        const sxr_status status = fetch(source, &c, &made);
        texture = Texture(made);
        return call.finish(link.finish(status));
    }
};

SXR_END_NAMESPACE

#endif
