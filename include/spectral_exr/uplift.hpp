// From RGB to spectra: one color, or a whole file.
#ifndef SPECTRAL_EXR_UPLIFT_HPP
#define SPECTRAL_EXR_UPLIFT_HPP

#include "color.hpp"

#include <optional>

namespace sxr {

/// What an RGB color stands for.
enum class RgbUsage : sxr_rgb_usage {
    reflectance = SXR_RGB_REFLECTANCE,
    unbounded = SXR_RGB_UNBOUNDED,
    light = SXR_RGB_LIGHT,
};

/// How stored values relate to linear ones. `automatic` is as a file says, or else sRGB for integers only.
enum class Transfer : sxr_transfer {
    automatic = SXR_DEFAULT,
    linear = SXR_TRANSFER_LINEAR,
    srgb = SXR_TRANSFER_SRGB,
};

} // namespace sxr

SXR_BEGIN_NAMESPACE

/// How RGB becomes spectra. The color of such a spectrum, with Adaptation::d65, is the RGB again.
struct UpliftOptions {
    RgbUsage usage = RgbUsage::reflectance;
    std::optional<ColorSpace> space = {}; ///< By default as a file is labeled, or else sRGB.
    Transfer transfer = Transfer::automatic;
    double scale = 0;                     ///< Multiplies a light or an unbounded value; 0 is none.
    std::vector<double> wavelengths = {}; ///< Ascending band centers; empty is 380 to 780 nm in steps of 10.
};

namespace detail {

/// The result points into `options`.
inline sxr_uplift_options to_c(const UpliftOptions &options) {
    sxr_uplift_options c = SXR_INIT(sxr_uplift_options);
    c.usage = to_c(options.usage);
    c.space = options.space ? to_c(*options.space) : SXR_DEFAULT;
    c.transfer = to_c(options.transfer);
    c.scale = options.scale;
    c.wavelengths = options.wavelengths.empty() ? nullptr : options.wavelengths.data();
    c.wavelength_count = options.wavelengths.size();
    return c;
}

} // namespace detail

/// The spectrum of one color, at every nanometre from 360 to 830, or else on the bands in the options.
inline Result<Spectrum> uplift(const Color &rgb, const UpliftOptions &options = {}, Report *report = nullptr) {
    const sxr_uplift_options c = detail::to_c(options);
    sxr_spectrum *made = nullptr;
    return detail::result(sxr_spectrum_uplift(rgb.data(), &c, detail::handle_of(report), &made),
                          [&] { return Spectrum(made); });
}

/// Writes an RGB image as spectra, a strip at a time, and keeps its alpha. Counts of bad colors go to the
/// report of `read`.
inline Result<void> uplift_file(Path input, Path output, const UpliftOptions &options = {}, Text layer = {},
                                const ReadOptions &read = {}, const WriteOptions &write = {}) {
    const sxr_uplift_options c = detail::to_c(options);
    detail::Call reading(read);
    detail::Call writing(write);
    const sxr_status status =
        sxr_uplift_file(input.c_str(), layer.c_str(), output.c_str(), &c, reading.get(), writing.get());
    return detail::result(reading.finish(writing.finish(status)));
}

SXR_END_NAMESPACE

#endif
