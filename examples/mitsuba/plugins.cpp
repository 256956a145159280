// The entry point of the Mitsuba 3 plugins. docs/mitsuba.md lists their parameters.

#include "plugins.h"

#include <mitsuba/core/fresolver.h>

namespace mitsuba::spectral_exr {

sxr::Texture load_texture(const Properties &props, sxr::RgbUsage usage, sxr::Wrap wrap) {
    sxr::TextureOptions options;
    if (props.has_property("layer")) options.layer = props.get<std::string>("layer");
    options.nearest = choose<bool>(props, "filter_type", {{"bilinear", false}, {"nearest", true}});
    options.linear_bands = props.get<bool>("interpolate_bands", false);
    options.extend_bands = props.get<bool>("extend_bands", false);
    options.wrap_u = options.wrap_v = wrap;

    // RGB gets Mitsuba's range of wavelengths, and its scale for lights, in which a radiance of 1 has Y = 1.
    options.rgb.emplace().usage = usage;
    for (double nm = MI_CIE_MIN + 5; nm < MI_CIE_MAX; nm += 10) options.rgb->wavelengths.push_back(nm);
    if (usage == sxr::RgbUsage::light) options.rgb->scale = 1 / MI_CIE_Y_NORMALIZATION;

    sxr::Report report;
    options.read.report = &report;
    const fs::path path = file_resolver()->resolve(props.get<std::string>("filename"));
    sxr::Texture texture = sxr::Texture::load(path.string(), options);
    log_warnings(report.get());
    return texture;
}

void log_warnings(const sxr_report *report) {
    for (size_t entry = 0; entry < sxr_report_count(report); ++entry) Log(Warn, "%s", sxr_report_message(report, entry));
}

// Mitsuba opens plugins/NAME.so and calls this. All four names lead to this library.
extern "C" MI_EXPORT void init_plugin(std::string_view name, PluginRegisterFn add) {
    if (name == "spectral_exr") register_film(name, add);
    if (name == "spectral_exr_texture") register_texture(name, add);
    if (name == "spectral_exr_envmap") register_envmap(name, add);
    if (name == "spectral_exr_stokes") register_stokes(name, add);
}

}  // namespace mitsuba::spectral_exr
