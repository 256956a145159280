// What the four plugins share. They are one library, so the film and the integrator know each other's names.
#pragma once

#include <mitsuba/core/plugin.h>
#include <mitsuba/core/properties.h>
#include <mitsuba/core/spectrum.h>
#include <spectral_exr.hpp>

namespace mitsuba::spectral_exr {

// Each of these registers one plugin under `name`.
void register_film(std::string_view name, PluginRegisterFn add);
void register_texture(std::string_view name, PluginRegisterFn add);
void register_envmap(std::string_view name, PluginRegisterFn add);
void register_stokes(std::string_view name, PluginRegisterFn add);

template <typename Plugin>
void register_variant(std::string_view name, PluginRegisterFn add) {
    add(name, Plugin::Variant, Plugin::Type,
        [](void *, const Properties &props) -> ref<Object> { return new Plugin(props); });
}

// MI_EXPORT_PLUGIN would compile every variant, most of which have no wavelengths or run on a GPU.
template <template <typename, typename> class Plugin>
void register_spectral_variants(std::string_view name, PluginRegisterFn add) {
    register_variant<Plugin<float, Spectrum<float, 4>>>(name, add);
    register_variant<Plugin<float, MuellerMatrix<Spectrum<float, 4>>>>(name, add);
}

// The value of the choice that a string parameter names. The first is the default.
template <typename Value>
Value choose(const Properties &props, const char *name, std::initializer_list<std::pair<const char *, Value>> choices) {
    const auto wanted = props.get<std::string_view>(name, choices.begin()->first);
    std::string all;
    for (const auto &[word, value] : choices) {
        if (wanted == word) return value;
        all += std::string(" ") + word;
    }
    Throw("%s: \"%s\" is \"%s\", and must be one of:%s", props.plugin_name(), name, wanted, all);
}

// The texture that the parameters "filename", "layer", "filter_type", "interpolate_bands" and "extend_bands" describe.
// If the file is RGB, `usage` says what its colors stand for.
sxr::Texture load_texture(const Properties &props, sxr::RgbUsage usage, sxr::Wrap wrap);

// Passes the entries of a report on to Mitsuba's log.
void log_warnings(const sxr_report *report);

// The values at a ray's four wavelengths, as Mitsuba holds them and as the library does.
using RayValues = Spectrum<float, 4>;
using Four = std::array<float, 4>;
inline Four to_array(const RayValues &values) { return {values[0], values[1], values[2], values[3]}; }
inline RayValues from_array(const Four &values) { return {values[0], values[1], values[2], values[3]}; }

// Mitsuba hands a film only S0, and hides the weight of a ray's wavelengths from the integrator. So the integrator's
// last AOVs are S1, S2 and S3 over S0, as [component][wavelength], and the film multiplies its weighted S0 by them.
constexpr size_t StokesRatioCount = 3 * RayValues::Size;
inline std::string stokes_ratio_name(size_t index) { return "spectral_exr_stokes.ratio" + std::to_string(index); }

}  // namespace mitsuba::spectral_exr
