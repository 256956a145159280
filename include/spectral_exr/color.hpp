// Color on request: of a spectrum, an image or a file.
#ifndef SPECTRAL_EXR_COLOR_HPP
#define SPECTRAL_EXR_COLOR_HPP

#include "image.hpp"

#include <array>

namespace sxr {

/// A linear color space.
enum class ColorSpace : sxr_color_space {
    srgb = SXR_COLOR_SPACE_SRGB,
    xyz = SXR_COLOR_SPACE_XYZ,
    rec2020 = SXR_COLOR_SPACE_REC2020,
    acescg = SXR_COLOR_SPACE_ACESCG,
    aces2065_1 = SXR_COLOR_SPACE_ACES2065_1,
};

/// The white that a Bradford transform moves onto the color space's.
enum class Adaptation : sxr_adaptation {
    none = SXR_ADAPT_NONE,
    d65 = SXR_ADAPT_D65,
    illuminant = SXR_ADAPT_ILLUMINANT,
};

/// A standard observer of the CIE. `automatic` is the header's curves, or else that of 1931.
enum class Observer : sxr_observer {
    automatic = SXR_DEFAULT,
    cie1931 = SXR_OBSERVER_1931,
    cie1964 = SXR_OBSERVER_1964,
};

using Color = std::array<double, 3>;

} // namespace sxr

SXR_BEGIN_NAMESPACE

/// How spectra become colors. The default gives a generated preview's values, before EV.
struct ColorOptions {
    ColorSpace space = ColorSpace::srgb;
    Adaptation adaptation = Adaptation::none;
    std::string illuminant_name = {};                     ///< As for illuminant(); by default the header's, or D65.
    const Spectrum *illuminant = nullptr;                 ///< Any light, in the place of a name.
    Observer observer = Observer::automatic;
    std::array<const Spectrum *, 3> observer_curves = {}; ///< Any three curves, in the place of an observer.
    bool linear = false;                                  ///< Takes spectra as linear between band centers.
    bool unnormalized = false;                            ///< Does not scale so that T = 1 gives Y = 1.
    bool clamp_negative = false;
    /// For an Image or a Reader: gives each pixel one number for each of these curves, with no color matrix.
    std::vector<const Spectrum *> sensor = {};
    std::optional<double> polarizer = {}; ///< Looks through a linear polarizer at this angle, in radians.
};

namespace detail {

using Curves = std::vector<const sxr_spectrum *>;

/// The result points into `options` and into `curves`, which it fills.
inline sxr_color_options to_c(const ColorOptions &options, Curves &curves) {
    sxr_color_options c = SXR_INIT(sxr_color_options);
    c.flags = flag(options.linear, SXR_COLOR_LINEAR) | flag(options.unnormalized, SXR_COLOR_UNNORMALIZED) |
              flag(options.clamp_negative, SXR_COLOR_CLAMP_NEGATIVE);
    c.flags |= flag(options.polarizer.has_value(), SXR_COLOR_POLARIZER);
    c.polarizer_angle = options.polarizer.value_or(0);
    c.space = options.space == ColorSpace::srgb ? SXR_DEFAULT : to_c(options.space);
    c.adaptation = options.adaptation == Adaptation::none ? SXR_DEFAULT : to_c(options.adaptation);
    for (const Spectrum *curve : options.sensor) {
        curves.push_back(handle_of(curve));
    }
    c.sensor = curves.empty() ? nullptr : curves.data();
    c.sensor_count = curves.size();
    c.observer = to_c(options.observer);
    c.illuminant_name = options.illuminant_name.empty() ? nullptr : options.illuminant_name.c_str();
    c.illuminant = handle_of(options.illuminant);
    c.observer_x = handle_of(options.observer_curves[0]);
    c.observer_y = handle_of(options.observer_curves[1]);
    c.observer_z = handle_of(options.observer_curves[2]);
    return c;
}

/// Makes a C call that fills one buffer with a quantity for each pixel.
template <class Compute, class Source, class What>
Result<void> paint(Compute compute, Source source, const Link &link, What what, const MutableBuffer &buffer,
                   const Region &region, const ReadOptions &options) {
    const sxr_region where = to_c(region);
    Call call(options);
    return Buffers::pass(Span<const MutableBuffer>(&buffer, 1), [&](const sxr_buffer *const *list, std::size_t) {
        return call.finish(link.finish(compute(source, &where, what, list[0], call.get())));
    });
}

} // namespace detail

/// A CIE illuminant: "A", "D50", "D65", "E", or "F1" to "F12".
inline Result<Spectrum> illuminant(Text name) {
    sxr_spectrum *made = nullptr;
    return detail::result(sxr_spectrum_illuminant(name.c_str(), &made), [&] { return Spectrum(made); });
}

/// One matching function of an observer. `axis` is 0 for X, 1 for Y and 2 for Z.
inline Result<Spectrum> matching_function(Observer observer, std::size_t axis) {
    sxr_spectrum *made = nullptr;
    return detail::result(sxr_spectrum_observer(detail::to_c(observer), axis, &made), [&] { return Spectrum(made); });
}

/// The color of one spectrum, which has a value for each band center.
inline Result<Color> color(Kind kind, List<double> wavelengths, List<double> values, const ColorOptions &options = {},
                           Report *report = nullptr) {
    if (wavelengths.size() != values.size()) {
        return detail::miscounted<Color>("values", values.size(), wavelengths.size());
    }
    detail::Curves curves;
    const sxr_color_options c = detail::to_c(options, curves);
    Color found = {};
    return detail::result(sxr_color_of_bands(detail::to_c(kind), wavelengths.data(), values.data(), values.size(), &c,
                                             detail::handle_of(report), found.data()),
                          [&] { return found; });
}

/// Fills `colors`, which names the layer, from the spectra of a region and before EV. It has three
/// slots, or one for each curve of a sensor.
inline Result<void> color(const Image &image, const MutableBuffer &colors, const ColorOptions &options = {},
                          const Region &region = {}, const ReadOptions &read = {}) {
    detail::Curves curves;
    const sxr_color_options c = detail::to_c(options, curves);
    return detail::paint(sxr_image_color, image.get(), {}, &c, colors, region, read);
}

/// The same from a file, with only a strip of its spectra in memory at a time.
inline Result<void> color(const Reader &reader, const MutableBuffer &colors, const ColorOptions &options = {},
                          const Region &region = {}, const ReadOptions &read = {}) {
    detail::Curves curves;
    const sxr_color_options c = detail::to_c(options, curves);
    return detail::paint(sxr_reader_read_color, reader.get(), reader.link(), &c, colors, region, read);
}

/// What one unit in each band or pair of a component adds to the color.
inline Result<std::vector<Color>> color_weights(HeaderView header, const ColorOptions &options = {},
                                                Component component = {}, Text layer = {}, Report *report = nullptr) {
    detail::Curves curves;
    const sxr_color_options c = detail::to_c(options, curves);
    std::vector<Color> weights(header.slot_count(component, layer));
    return detail::result(sxr_header_color_weights(header.get(), layer.c_str(), detail::to_c(component), &c,
                                                   detail::handle_of(report),
                                                   reinterpret_cast<double *>(weights.data()), weights.size()),
                          [&] { return std::move(weights); });
}

SXR_END_NAMESPACE

#endif
