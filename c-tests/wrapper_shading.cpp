// Textures, color, resampling and polarization through the C++ wrapper.
#include "check.hpp"

namespace {

const std::vector<double> bands = {450, 550};

// Two texels of light, whose samples count from 1 in the order [x][Stokes][band].
sxr::Reader sky() {
    MUST(sxr::save_spectra("sky.exr", sxr::Kind::polarized, ramp(16), 2, 1, bands));
    return MUST(sxr::Reader::open("sky.exr"));
}

// T is 0.25 and 0.5, and a quarter of 450 nm leaves at 550 nm.
sxr::Image ink() {
    auto header = MUST(sxr::Header::create(1, 1));
    MUST(header.set_bands(sxr::Kind::reflective, bands, "ink"));
    MUST(header.set_triangle("ink"));
    auto image = MUST(sxr::Image::create(header));
    const auto diagonal = MUST(image.edit_samples(sxr::Component::t));
    diagonal[0] = 0.25f, diagonal[1] = 0.5f;
    MUST(image.edit_samples(sxr::Component::reradiation))[0] = 0.25f;
    return image;
}

void textures_filter_as_their_options_say() {
    const auto plain = MUST(sxr::Texture::load(sky()));
    CHECK(plain.size().width == 2 && plain.storage() == sxr::Type::float32 && plain.header().width() == 2);
    CHECK(MUST(plain.lookup({0.5f, 0.5f}, 550)) == 6);
    CHECK(same(MUST(plain.lookup({0, 0}, std::array{550.f, 450.f, 900.f}, sxr::Component::s1)), std::array{4, 3, 0}));
    CHECK(same(MUST(plain.stokes({1, 0}, std::array{450.f}))[0], std::array{9, 11, 13, 15}));

    sxr::TextureOptions options;
    options.storage = sxr::Type::half;
    options.wrap_u = sxr::Wrap::repeat;
    options.nearest = options.linear_bands = options.extend_bands = true;
    const auto chosen = MUST(sxr::Texture::load("sky.exr", options));
    const sxr::Uv points[] = {{1.4f, 0}, {-0.4f, 0}};
    const float wavelengths[] = {500, 900, 475, 100};
    float values[4];
    sxr::Stokes vectors[4];
    MUST(chosen.lookup_batch(points, wavelengths, values));
    MUST(chosen.stokes_batch(points, wavelengths, vectors));
    CHECK(same(values, std::array{1.5, 2.0, 9.25, 9.0}) && vectors[2][3] == 15.25f);
    FAILS(argument, "3 results, not 4", chosen.lookup_batch(points, wavelengths, {values, 3}));
    FAILS(argument, "3 wavelengths", chosen.lookup_batch(points, {wavelengths, 3}, {values, 3}));
    FAILS(not_found, "no T", chosen.lookup({}, 500, sxr::Component::t));

    options.region = sxr::Region{1, 0};
    CHECK(MUST(MUST(sxr::Texture::load("sky.exr", options)).lookup({}, 450)) == 9);
    options.layer = "sea";
    FAILS(not_found, "sea", sxr::Texture::load("sky.exr", options));
}

void fluorescence_is_applied_evaluated_and_sampled() {
    const auto texture = MUST(sxr::Texture::create(ink()));
    CHECK(texture.layer() == std::string("ink") && same(MUST(texture.matrix_wavelengths()), bands));
    const float incoming[] = {8, 1};
    float outgoing[2];
    MUST(texture.reradiate({}, incoming, outgoing));
    CHECK(same(outgoing, std::array{2.0, 2.5}));
    MUST(texture.slots({}, outgoing));
    CHECK(same(outgoing, std::array{0.25, 0.5}));
    NEAR(MUST(texture.pair_density({}, 420, 580)), 0.0025, 1e-9);
    const auto drawn = MUST(texture.sample(sxr::Direction::outgoing, {}, 420, 0.75f));
    CHECK(!drawn.is_elastic && drawn.wavelength == 550 && drawn.weight == 0.5f);
    const auto chance = MUST(texture.sample_probability(sxr::Direction::incoming, {}, 550, 420));
    NEAR(chance.elastic, 2.0 / 3, 1e-7);
    NEAR(chance.density, 1.0 / 300, 1e-9);
}

void colors_have_their_closed_forms() {
    const auto flat = MUST(sxr::Spectrum::create({300, 700}, {1, 1}));
    sxr::ColorOptions options;
    options.space = sxr::ColorSpace::xyz;
    options.illuminant = &flat;
    options.observer_curves = {&flat, &flat, &flat};
    float colors[6];
    MUST(sxr::color(ink(), sxr::MutableBuffer({}, colors), options));
    NEAR(colors[1], (0.25 + 0.5 + 0.25) / 2, 1e-7);
    MUST(sxr::color(sky(), sxr::MutableBuffer({}, colors), options));
    NEAR(colors[3], 100 * (9 + 10), 1e-3);
    const auto image = ink();
    NEAR(MUST(sxr::color_weights(MUST(image.header()), options))[1][2], 0.5, 1e-12);

    sxr::Report report;
    options = {};
    options.illuminant_name = "F2";
    options.adaptation = sxr::Adaptation::illuminant;
    NEAR(MUST(sxr::color(sxr::Kind::reflective, bands, {0.5, 0.5}, options))[2], 0.5, 1e-9);
    CHECK(MUST(sxr::color(sxr::Kind::reflective, {900, 950}, {1, 1}, {}, &report))[1] == 0 && !report.empty());
    FAILS(argument, "1 values, not 2", sxr::color(sxr::Kind::emissive, bands, {1.0}));
    CHECK(MUST(sxr::illuminant("D65"))(560) == 100 && MUST(sxr::matching_function({}, 1))(555) == 1);
}

void resampling_conserves_power() {
    CHECK(same(MUST(sxr::resample(bands, {1, 3}, {500, 700})), std::array{2, 0}));
    auto image = ink();
    CHECK(same(MUST(sxr::band_response(MUST(image.header()), 1)).wavelengths(), std::array{500, 600}));
    MUST(sxr::resample(image, {500, 700}));
    CHECK(same(MUST(image.samples()), std::array{0.5, 0.0}));
}

void polarization_is_measured_and_converted() {
    const sxr::Stokes light = {2, 1, 0, 1};
    CHECK(sxr::polarization(light, sxr::Polarization::linear) == 0.5f && sxr::flip_handedness(light)[3] == -1);
    NEAR(sxr::polarization(MUST(sxr::rotate_frame(light, 0.3)), sxr::Polarization::angle), -0.3, 1e-6);

    sxr::ConvertOptions options;
    options.wavelengths = {500, 700};
    options.handedness = sxr::Handedness::left;
    MUST(sxr::convert(sky(), "left.exr", options));
    auto image = MUST(sxr::Image::load("left.exr"));
    CHECK(MUST(image.samples(sxr::Component::s3))[0] == -7.5f);
    MUST(sxr::convert_handedness(image, sxr::Handedness::right));
    CHECK(MUST(image.samples(sxr::Component::s3))[0] == 7.5f);
    MUST(sxr::rotate_frame(image, 0.25));
    double angles[4];
    MUST(sxr::polarization(image, sxr::Polarization::angle, sxr::MutableBuffer({}, angles)));
    NEAR(angles[0], atan2(5.5, 3.5) / 2 - 0.25, 1e-6);
}

void footprints_are_filtered_in_a_cache_as_in_memory() {
    auto header = MUST(sxr::Header::create(2, 1));
    MUST(header.set_bands(sxr::Kind::emissive, bands));
    const std::vector<float> film = {1, 2, 5, 6};
    sxr::TextureOptions options;
    options.make_levels = true;
    options.channels = {"A"};
    const auto small = MUST(sxr::Texture::create(header, sxr::Buffer(sxr::Component::s0, film), options));
    const sxr::Footprint wide[] = {{0.25f, 0.5f, 4, 0, 0, 4}};
    const float nm[] = {550};
    float values[2], alpha[1];
    sxr::Stokes vectors[1];
    NEAR(MUST(small.filter(wide[0], std::array{550.f}))[0], 4, 1e-5);
    MUST(small.filter_stokes(wide, nm, vectors));
    MUST(small.filter_slots(wide, alpha, sxr::Component::channels));
    MUST(small.mean(values));
    NEAR(vectors[0][0], 4, 1e-5);
    NEAR(alpha[0], 1, 1e-6);
    const sxr::LevelTexels last = MUST(small.texels(small.level_count() - 1));
    CHECK(same(values, std::array{3, 4}) && last.width == 1 && static_cast<const float *>(last.data)[1] == 4);

    MUST(ink().save("ink.exr"));
    const auto cache = MUST(sxr::Cache::create({4096, 1}));
    const auto cached = MUST(sxr::Texture::open(cache, "ink.exr"));
    const sxr::Footprint point[] = {{0.5f, 0.5f}};
    const float blue[] = {450}, random[] = {0.75f}, light[] = {4, 0};
    sxr::WavelengthSample drawn[1];
    sxr::SampleProbability chances[1];
    MUST(cached.filter(point, nm, alpha));
    MUST(cached.filter_reradiate(point, light, values));
    CHECK(alpha[0] == 0.5f && same(values, std::array{1, 1}));
    MUST(cached.filter_pair_density(point, blue, nm, alpha));
    MUST(cached.filter_sample(sxr::Direction::outgoing, point, blue, random, drawn));
    MUST(cached.filter_sample_probability(sxr::Direction::outgoing, point, blue, nm, chances));
    CHECK(alpha[0] == 0.0025f && drawn[0].weight == 0.5f && chances[0].elastic == 0.5f);
    NEAR(MUST(cached.filter_sample(sxr::Direction::outgoing, point[0], 450, 0.75f)).wavelength, 550, 1e-3);
    CHECK(cache.statistics().tiles_loaded == 1);
}

} // namespace

int main() {
    footprints_are_filtered_in_a_cache_as_in_memory();
    textures_filter_as_their_options_say();
    fluorescence_is_applied_evaluated_and_sampled();
    colors_have_their_closed_forms();
    resampling_conserves_power();
    polarization_is_measured_and_converted();
}
