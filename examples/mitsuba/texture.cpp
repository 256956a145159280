// A Mitsuba 3 texture that gives the reflectance or the emission in a spectral OpenEXR file.

#include "plugins.h"

#include <mitsuba/render/texture.h>

#include <algorithm>
#include <numeric>

namespace mitsuba::spectral_exr {

template <typename Float, typename Spectrum>
class SpectralExrTexture final : public Texture<Float, Spectrum> {
public:
    MI_IMPORT_TYPES(Texture)

    explicit SpectralExrTexture(const Properties &props)
        : Texture(props),
          m_kind(choose<Kind>(props, "kind",
                              {{"auto", {sxr::Component::automatic, sxr::RgbUsage::reflectance}},
                               {"reflective", {sxr::Component::t, sxr::RgbUsage::reflectance}},
                               {"emissive", {sxr::Component::s0, sxr::RgbUsage::light}},
                               {"unbounded", {sxr::Component::t, sxr::RgbUsage::unbounded}}})),
          m_texture(load_texture(props, m_kind.usage,
                                 choose<sxr::Wrap>(props, "wrap_mode",
                                                   {{"repeat", sxr::Wrap::repeat},
                                                    {"mirror", sxr::Wrap::mirror},
                                                    {"clamp", sxr::Wrap::clamp}}))),
          m_to_uv(props.get<ScalarAffineTransform3f>("to_uv", ScalarAffineTransform3f())),
          m_scale(props.get<float>("scale", 1.f)) {
        const sxr::HeaderView header = m_texture.header();
        const size_t band_count = header.wavelengths(m_kind.component, m_texture.layer()).size();
        for (size_t band = 0; band < band_count; ++band) {
            const sxr::Gate gate = header.gate(band, m_kind.component, m_texture.layer());
            if (band == 0) m_range.x() = float(gate.lower);
            m_range.y() = float(gate.upper);
            m_widths.push_back(float(gate.upper - gate.lower));
        }
        std::vector<float> means(m_widths.size());
        m_texture.mean(means, m_kind.component);
        m_mean = mean_over_wavelengths(means);
    }

    UnpolarizedSpectrum eval(const SurfaceInteraction3f &si, Mask) const override { return at(si, si.wavelengths); }

    // One number for a point, as a mask or a roughness needs.
    Float eval_1(const SurfaceInteraction3f &si, Mask) const override {
        thread_local std::vector<float> bands;
        bands.resize(m_widths.size());
        m_texture.slots(uv(si), bands, m_kind.component);
        return mean_over_wavelengths(bands);
    }

    std::pair<Wavelength, UnpolarizedSpectrum> sample_spectrum(const SurfaceInteraction3f &si, const Wavelength &sample,
                                                               Mask) const override {
        const Wavelength wavelengths = m_range.x() + extent() * sample;
        return {wavelengths, at(si, wavelengths) * extent()};
    }

    Wavelength pdf_spectrum(const SurfaceInteraction3f &si, Mask) const override {
        return dr::select(si.wavelengths >= m_range.x() && si.wavelengths <= m_range.y(), Wavelength(1 / extent()), 0.f);
    }

    Float mean() const override { return m_mean; }
    ScalarVector2f wavelength_range() const override { return m_range; }
    ScalarFloat spectral_resolution() const override { return *std::min_element(m_widths.begin(), m_widths.end()); }
    ScalarVector2i resolution() const override { return {int(m_texture.size().width), int(m_texture.size().height)}; }
    bool is_spatially_varying() const override { return true; }

    std::string to_string() const override {
        return tfm::format("SpectralExrTexture[resolution = %s, %d bands over %s nm, mean = %g]", resolution(),
                           m_widths.size(), m_range, m_mean);
    }

    MI_DECLARE_CLASS(SpectralExrTexture)

private:
    // What is taken from a spectral file, and what the colors of an RGB file stand for.
    struct Kind {
        sxr::Component component;
        sxr::RgbUsage usage;
    };

    sxr::Uv uv(const SurfaceInteraction3f &si) const {
        const Point2f point = m_to_uv * si.uv;
        return {point.x(), point.y()};
    }

    UnpolarizedSpectrum at(const SurfaceInteraction3f &si, const Wavelength &wavelengths) const {
        return m_scale * from_array(m_texture.lookup(uv(si), to_array(wavelengths), m_kind.component));
    }

    float extent() const { return m_range.y() - m_range.x(); }

    float mean_over_wavelengths(const std::vector<float> &bands) const {
        return m_scale * std::inner_product(bands.begin(), bands.end(), m_widths.begin(), 0.f) / extent();
    }

    Kind m_kind;
    sxr::Texture m_texture;
    ScalarAffineTransform3f m_to_uv;
    float m_scale, m_mean;
    ScalarVector2f m_range;
    std::vector<float> m_widths;
};

void register_texture(std::string_view name, PluginRegisterFn add) {
    register_spectral_variants<SpectralExrTexture>(name, add);
}

}  // namespace mitsuba::spectral_exr
