// A Mitsuba 3 integrator that wraps another, and lets the film spectral_exr save S0 to S3 for every band.

#include "plugins.h"

#include <mitsuba/render/integrator.h>
#include <mitsuba/render/mueller.h>
#include <mitsuba/render/sensor.h>

namespace mitsuba::spectral_exr {

template <typename Float, typename Spectrum>
class SpectralExrStokes final : public SamplingIntegrator<Float, Spectrum> {
public:
    MI_IMPORT_BASE(SamplingIntegrator)
    MI_IMPORT_TYPES(Scene, Sensor, Sampler, Medium)

    explicit SpectralExrStokes(const Properties &props) : Base(props) {
        if (!is_polarized_v<Spectrum>) Throw("spectral_exr_stokes: the variant must be scalar_spectral_polarized");
        size_t count = 0;
        for (auto &child : props.objects()) m_inner = child.template try_get<Base>(), ++count;
        if (count != 1 || !m_inner) Throw("spectral_exr_stokes: it must hold one other integrator, such as path");
        m_inner_aov_count = m_inner->aov_names().size();
    }

    TensorXf render(Scene *scene, Sensor *sensor, UInt32 seed, uint32_t spp, bool develop, bool evaluate) override {
        if (sensor->film()->class_name() != "SpectralExrFilm") Throw("spectral_exr_stokes: the film must be spectral_exr");
        m_up = sensor->world_transform() * Vector3f(0, 1, 0);
        return Base::render(scene, sensor, seed, spp, develop, evaluate);
    }

    std::pair<Spectrum, Mask> sample(const Scene *scene, Sampler *sampler, const RayDifferential3f &ray,
                                     const Medium *medium, Float *aovs, Mask active) const override {
        if (!m_up) Throw("spectral_exr_stokes: it must be the outermost integrator");
        auto [light, is_valid] = m_inner->sample(scene, sampler, ray, medium, aovs, active);
        if constexpr (is_polarized_v<Spectrum>) {
            // As with the stock integrator `stokes`, S1 is positive along the image's rows.
            const Vector3f travel = -ray.d, right = dr::cross(ray.d, *m_up);
            if (dr::squared_norm(right) > 0)
                light = mueller::rotate_stokes_basis(travel, mueller::stokes_basis(travel), right) * light;
            for (size_t index = 0; index < StokesRatioCount; ++index) {
                const size_t row = 1 + index / Wavelength::Size, lane = index % Wavelength::Size;
                const Float ratio = light(row, 0)[lane] / light(0, 0)[lane];
                aovs[m_inner_aov_count + index] = std::isfinite(ratio) ? ratio : 0;
            }
        }
        return {light, is_valid};
    }

    std::vector<std::string> aov_names() const override {
        std::vector<std::string> names = m_inner->aov_names();
        for (size_t index = 0; index < StokesRatioCount; ++index) names.push_back(stokes_ratio_name(index));
        return names;
    }

    MI_DECLARE_CLASS(SpectralExrStokes)

private:
    ref<Base> m_inner;
    size_t m_inner_aov_count;
    // The camera's up in the world, once a render has begun.
    std::optional<Vector3f> m_up;
};

void register_stokes(std::string_view name, PluginRegisterFn add) {
    register_spectral_variants<SpectralExrStokes>(name, add);
}

}  // namespace mitsuba::spectral_exr
