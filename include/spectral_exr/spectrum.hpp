// A curve over wavelength: a filter, a lens, an illuminant.
#ifndef SPECTRAL_EXR_SPECTRUM_HPP
#define SPECTRAL_EXR_SPECTRUM_HPP

#include "types.hpp"

SXR_BEGIN_NAMESPACE

/// Linear between its points and zero outside them. It never changes.
class Spectrum : public detail::Owner<sxr_spectrum, sxr_spectrum_free> {
public:
    using Owner::Owner;

    /// Makes a curve through finite `values` at ascending `wavelengths`.
    static Result<Spectrum> create(List<double> wavelengths, List<double> values) {
        if (wavelengths.size() != values.size()) {
            return detail::fail<Spectrum>(Status::argument, "a spectrum has " + std::to_string(wavelengths.size()) +
                                                                " wavelengths but " + std::to_string(values.size()) +
                                                                " values");
        }
        sxr_spectrum *made = nullptr;
        return detail::result(sxr_spectrum_new(wavelengths.data(), values.data(), values.size(), &made),
                              [&] { return Spectrum(made); });
    }

    std::size_t size() const noexcept { return sxr_spectrum_count(get()); }
    Span<const double> wavelengths() const noexcept SXR_LIFETIMEBOUND {
        return {sxr_spectrum_wavelengths(get()), size()};
    }
    Span<const double> values() const noexcept SXR_LIFETIMEBOUND { return {sxr_spectrum_values(get()), size()}; }
    /// The value at any wavelength.
    double operator()(double wavelength) const noexcept { return sxr_spectrum_value_at(get(), wavelength); }
};

SXR_END_NAMESPACE

#endif
