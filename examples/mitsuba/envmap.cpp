// A Mitsuba 3 emitter that surrounds the scene with a spectral, and perhaps polarized, environment map.

#include "plugins.h"

#include <mitsuba/core/bsphere.h>
#include <mitsuba/core/warp.h>
#include <mitsuba/render/emitter.h>
#include <mitsuba/render/mueller.h>
#include <mitsuba/render/scene.h>

namespace mitsuba::spectral_exr {

static sxr::Environment load_environment(const Properties &props) {
    const sxr::Texture texture = load_texture(props, sxr::RgbUsage::light, sxr::Wrap::clamp);
    sxr::EnvironmentOptions options;
    options.mapping = choose<sxr::Mapping>(props, "mapping",
                                           {{"auto", sxr::Mapping::automatic},
                                            {"lat_long", sxr::Mapping::lat_long},
                                            {"lat_long_periodic", sxr::Mapping::lat_long_periodic},
                                            {"octahedral", sxr::Mapping::octahedral}});
    return sxr::Environment::create(texture, options);
}

template <typename Float, typename Spectrum>
class SpectralExrEnvmap final : public Emitter<Float, Spectrum> {
public:
    MI_IMPORT_BASE(Emitter, m_flags, m_to_world)
    MI_IMPORT_TYPES(Scene)

    explicit SpectralExrEnvmap(const Properties &props)
        : Base(props), m_light(load_environment(props)), m_scale(props.get<float>("scale", 1.f)) {
        m_flags = EmitterFlags::Infinite | EmitterFlags::SpatiallyVarying;
        check_transform();
    }

    void traverse(TraversalCallback *callback) override {
        Base::traverse(callback);
        callback->put("scale", m_scale, ParamFlags::NonDifferentiable);
        callback->put("to_world", m_to_world, ParamFlags::NonDifferentiable);
    }

    void parameters_changed(const std::vector<std::string> &keys) override {
        Base::parameters_changed(keys);
        check_transform();
    }

    void set_scene(const Scene *scene) override {
        if (scene->bbox().valid()) m_bounds = scene->bbox().bounding_sphere();
        m_bounds.radius = m_bounds.radius * (1 + math::RayEpsilon<Float>) + math::RayEpsilon<Float>;
    }

    // A ray that leaves the scene has its reversed direction in `wi`.
    Spectrum eval(const SurfaceInteraction3f &si, Mask) const override { return radiance(-si.wi, si.wavelengths); }

    Spectrum eval_direction(const Interaction3f &it, const DirectionSample3f &ds, Mask) const override {
        return radiance(ds.d, it.wavelengths);
    }

    std::pair<DirectionSample3f, Spectrum> sample_direction(const Interaction3f &it, const Point2f &sample,
                                                            Mask) const override {
        const sxr::DirectionSample drawn = m_light.sample(sample.x(), sample.y());
        DirectionSample3f ds = dr::zeros<DirectionSample3f>();
        ds.d = to_world(drawn.direction);
        // The point may be the camera's, which can lie outside the scene's bounds.
        ds.dist = dr::norm(it.p - m_bounds.center) + 2 * m_bounds.radius;
        ds.p = it.p + ds.dist * ds.d;
        ds.n = -ds.d;
        ds.time = it.time;
        ds.pdf = drawn.density;
        ds.emitter = this;
        return {ds, radiance(ds.d, it.wavelengths) * inverse_or_zero(ds.pdf)};
    }

    Float pdf_direction(const Interaction3f &, const DirectionSample3f &ds, Mask) const override {
        return m_light.density(to_map(ds.d));
    }

    // `si` is made from a result of sample_direction, whose normal points away from the light.
    std::pair<Wavelength, Spectrum> sample_wavelengths(const SurfaceInteraction3f &si, Float sample, Mask) const override {
        return draw_wavelengths(-Vector3f(si.n), sample);
    }

    // The ray starts on a disk that faces the light and covers the scene.
    std::pair<Ray3f, Spectrum> sample_ray(Float time, Float for_wavelengths, const Point2f &for_origin,
                                          const Point2f &for_direction, Mask) const override {
        const sxr::DirectionSample drawn = m_light.sample(for_direction.x(), for_direction.y());
        const Vector3f towards = to_world(drawn.direction);
        const Point2f on_disk = warp::square_to_uniform_disk_concentric(for_origin);
        const Vector3f offset = Frame3f(towards).to_world(Vector3f(on_disk.x(), on_disk.y(), 1));
        const auto [wavelengths, weight] = draw_wavelengths(towards, for_wavelengths);
        const Float area = dr::Pi<Float> * dr::square(m_bounds.radius);
        return {Ray3f(m_bounds.center + m_bounds.radius * offset, -towards, time, wavelengths),
                weight * (area * inverse_or_zero(drawn.density))};
    }

    // An infinite light has no bounds.
    ScalarBoundingBox3f bbox() const override { return {}; }

    std::string to_string() const override {
        return tfm::format("SpectralExrEnvmap[power = %g, scale = %g]", m_light.power(), m_scale);
    }

    MI_DECLARE_CLASS(SpectralExrEnvmap)

private:
    static Float inverse_or_zero(Float density) { return density > 0 ? 1 / density : 0; }

    // Stretching would change densities, and mirroring the handedness.
    void check_transform() const {
        const Vector3f x = to_world({1, 0, 0}), y = to_world({0, 1, 0}), z = to_world({0, 0, 1});
        const auto is_near = [](const Vector3f &a, const Vector3f &b) { return dr::norm(a - b) < 1e-3f; };
        if (!(is_near(dr::cross(x, y), z) && is_near(dr::cross(y, z), x) && is_near(dr::cross(z, x), y)))
            Throw("spectral_exr_envmap: \"to_world\" must be a rotation, without scaling or mirroring");
    }

    Vector3f to_world(const sxr::MapVector &in_map) const {
        return m_to_world.value() * Vector3f(in_map[0], in_map[1], in_map[2]);
    }

    sxr::MapVector to_map(const Vector3f &in_world) const {
        const Vector3f in_map = m_to_world.value().inverse() * in_world;
        return {in_map.x(), in_map.y(), in_map.z()};
    }

    // The light that comes from `towards`. Mitsuba keeps a Stokes vector in the first column of a Mueller matrix, in a
    // frame that follows from the direction of travel.
    Spectrum radiance(const Vector3f &towards, const Wavelength &wavelengths) const {
        if constexpr (is_polarized_v<Spectrum>) {
            const sxr::MapVector axis = to_map(mueller::stokes_basis(-towards));
            const auto stokes = m_light.stokes(to_map(towards), to_array(wavelengths), axis);
            Spectrum matrix = dr::zeros<Spectrum>();
            for (size_t row = 0; row < 4; ++row)
                matrix(row, 0) = m_scale * from_array({stokes[0][row], stokes[1][row], stokes[2][row], stokes[3][row]});
            return matrix;
        } else {
            return m_scale * from_array(m_light.radiance(to_map(towards), to_array(wavelengths)));
        }
    }

    // Four evenly shifted draws from the spectrum that comes from `towards`, and the light over their densities.
    std::pair<Wavelength, Spectrum> draw_wavelengths(const Vector3f &towards, Float sample) const {
        auto drawn = m_light.sample_wavelengths(to_map(towards), to_array(math::sample_shifted<Wavelength>(sample)));
        for (float &density : drawn.densities) density = inverse_or_zero(density);
        const Wavelength wavelengths = from_array(drawn.wavelengths);
        Spectrum weight = radiance(towards, wavelengths);
        if constexpr (is_polarized_v<Spectrum>) {
            for (size_t row = 0; row < 4; ++row) weight(row, 0) *= from_array(drawn.densities);
        } else {
            weight *= from_array(drawn.densities);
        }
        return {wavelengths, weight};
    }

    sxr::Environment m_light;
    float m_scale;
    ScalarBoundingSphere3f m_bounds{ScalarPoint3f(0.f), 1.f};
};

void register_envmap(std::string_view name, PluginRegisterFn add) {
    register_spectral_variants<SpectralExrEnvmap>(name, add);
}

}  // namespace mitsuba::spectral_exr
