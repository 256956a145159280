// Measured data in other formats: text spectra, Labsphere matrices, cubes and plain channels.
#ifndef SPECTRAL_EXR_IMPORT_HPP
#define SPECTRAL_EXR_IMPORT_HPP

#include "image.hpp"
#include "spectrum.hpp"

#include <optional>

SXR_BEGIN_NAMESPACE

/// The unit in which another format gives its wavelengths.
enum class Unit : sxr_unit {
    automatic = SXR_DEFAULT,
    nanometers = SXR_UNIT_NANOMETERS,
    micrometers = SXR_UNIT_MICROMETERS,
    angstroms = SXR_UNIT_ANGSTROMS,
    millimeters = SXR_UNIT_MILLIMETERS,
    meters = SXR_UNIT_METERS,
    wavenumbers = SXR_UNIT_WAVENUMBERS,
    electronvolts = SXR_UNIT_ELECTRONVOLTS,
    terahertz = SXR_UNIT_TERAHERTZ,
};

/// The decimal mark of a text file.
enum class Decimal : sxr_decimal {
    automatic = SXR_DEFAULT,
    point = SXR_DECIMAL_POINT,
    comma = SXR_DECIMAL_COMMA,
};

/// What a file may not say of itself. The default leaves everything to the file.
struct ImportOptions {
    std::optional<Kind> kind = {};        ///< If the file does not say either, it is emissive, with a warning.
    std::string channels = {};            ///< Names with * and ?, or numbers as in "1-30,33"; empty is all.
    std::vector<double> wavelengths = {}; ///< Ascending, one for each band that is taken.
    Unit unit = Unit::automatic;
    Decimal decimal = Decimal::automatic;
    double scale = 0;                     ///< Multiplies the stored samples; 0 is as the file asks.
    std::uint32_t part = 0;               ///< Of an OpenEXR file; 0 is the first that has the channels.
    ReadOptions read = {};                ///< Its report gets whatever was assumed.
    std::string dark = {};                ///< The path of a cube of counts with no light, which are subtracted.
    std::string white = {};               ///< The path of a white reference: (counts - dark) / (white - dark).
};

namespace detail {

template <class Owner, class Handle>
Result<Owner> import_with(sxr_status (*load)(const char *, const sxr_import_options *, const sxr_read_options *,
                                             Handle **),
                          const char *path, const ImportOptions &options) {
    Call call(options.read);
    sxr_import_options c = SXR_INIT(sxr_import_options);
    c.channels = options.channels.empty() ? nullptr : options.channels.c_str();
    c.wavelengths = options.wavelengths.empty() ? nullptr : options.wavelengths.data();
    c.wavelength_count = options.wavelengths.size();
    c.scale = options.scale;
    c.kind = options.kind ? to_c(*options.kind) : SXR_DEFAULT;
    c.unit = to_c(options.unit);
    c.decimal = to_c(options.decimal);
    c.part = options.part;
    c.dark = options.dark.empty() ? nullptr : options.dark.c_str();
    c.white = options.white.empty() ? nullptr : options.white.c_str();
    Handle *made = nullptr;
    return result(call.finish(load(path, &c, call.get(), &made)), [&] { return Owner(made); });
}

} // namespace detail

/// Loads text spectra (N of them as N x 1 pixels), a Labsphere matrix, either file of an ENVI cube,
/// an ARTRAW file, a NumPy array, a TIFF image, or an OpenEXR file whose channels carry no wavelengths.
inline Result<Image> import_image(Path path, const ImportOptions &options = {}) {
    return detail::import_with<Image>(sxr_image_import, path.c_str(), options);
}

/// Reads a curve from a text file. Of several spectra, `channels` must choose one.
inline Result<Spectrum> import_spectrum(Path path, const ImportOptions &options = {}) {
    return detail::import_with<Spectrum>(sxr_spectrum_import, path.c_str(), options);
}

SXR_END_NAMESPACE

#endif
