/* An environment light: its owner, its table over a cached texture, floating-point traps, and what it refuses. */
#include "noise_file.h"

#include <fenv.h>

static const float NM[4] = {400, 500, 640, 900};

typedef struct {
    sxr_direction_sample sample;
    float density, radiance[4], stokes[4][4], wavelengths[2], densities[2], power[4];
} answers;

/* Every answer for the direction that `random` draws, or for `direction` if there is one. */
static answers ask(const sxr_environment *sky, const float random[2], const float *direction) {
    answers found;
    OK(sxr_environment_sample(sky, random[0], random[1], &found.sample));
    const float drawn[3] = {found.sample.x, found.sample.y, found.sample.z};
    if (direction == NULL) direction = drawn;
    OK(sxr_environment_density(sky, direction, &found.density));
    OK(sxr_environment_radiance(sky, direction, NM, 4, found.radiance));
    OK(sxr_environment_stokes(sky, direction, NULL, NM, 4, found.stokes[0]));
    OK(sxr_environment_sample_wavelengths(sky, direction, random, 2, found.wavelengths, found.densities));
    OK(sxr_environment_power(sky, NM, 4, found.power, NULL));
    return found;
}

/* Frees `texture`, which the light outlives. */
static sxr_status light_of(sxr_texture *texture, sxr_mapping mapping, sxr_environment **sky) {
    sxr_environment_options options = SXR_INIT(sxr_environment_options);
    options.mapping = mapping;
    const sxr_status status = sxr_environment_new(texture, &options, sky);
    sxr_texture_free(texture);
    return status;
}

/* A square of 4 x 4 texels on two bands of 100 nm, whose samples are all `value`. */
static sxr_texture *uniform_texture(sxr_kind kind, float value) {
    static const double centers[] = {450, 550};
    sxr_header *header;
    sxr_image *image;
    sxr_texture *texture;
    float *samples;
    OK(sxr_header_new(4, 4, &header));
    OK(sxr_header_set_bands(header, NULL, kind, centers, 2));
    OK(sxr_image_new(header, &image));
    OK(sxr_image_edit_samples(image, 0, NULL, SXR_DEFAULT, &samples));
    for (int index = 0; index < 32; ++index) samples[index] = value;
    OK(sxr_texture_new(image, NULL, &texture));
    sxr_image_free(image);
    sxr_header_free(header);
    return texture;
}

static void a_cache_of_one_tile_decodes_each_once_and_gives_the_same_bits(void) {
    sxr_cache_options small = SXR_INIT(sxr_cache_options);
    sxr_cache_statistics statistics = SXR_INIT(sxr_cache_statistics);
    sxr_cache *cache;
    sxr_texture *texture;
    sxr_environment *resident, *cached;
    save_noise("sky.exr", 16, SXR_LEVELS_MIP, SXR_HALF, 0);
    small.max_bytes = 12000;
    OK(sxr_cache_new(&small, &cache));
    OK(sxr_texture_open(cache, "sky.exr", NULL, &texture));
    OK(light_of(texture, SXR_MAPPING_LAT_LONG_PERIODIC, &cached));
    OK(sxr_cache_get_statistics(cache, &statistics));
    CHECK(statistics.tiles_loaded == 3 * 2 && statistics.tiles_evicted > 0);
    sxr_cache_free(cache);
    OK(sxr_texture_load("sky.exr", NULL, &texture));
    OK(light_of(texture, SXR_MAPPING_LAT_LONG_PERIODIC, &resident));
    uint64_t state = 2;
    for (int nth = 0; nth < 200; ++nth) {
        const float random[2] = {uniform(&state), uniform(&state)};
        const answers a = ask(resident, random, NULL), b = ask(cached, random, NULL);
        CHECK(memcmp(&a, &b, sizeof a) == 0 && a.radiance[0] > 0 && a.radiance[3] == 0);
    }
    sxr_environment_free(resident);
    sxr_environment_free(cached);
}

static void a_uniform_sky_has_closed_forms_and_raises_no_exception(sxr_mapping mapping, float value) {
    static const float steps[] = {0, 1, -1, 1e-40f, 3e38f}, randoms[] = {0, 0.5f, 1};
    const double sphere = 16 * atan(1);
    sxr_environment *sky;
    double total;
    OK(light_of(uniform_texture(SXR_POLARIZED, value), mapping, &sky));
    OK(sxr_environment_power(sky, NULL, 0, NULL, &total));
    NEAR(total, sphere * 200 * value, 1e-9);
    feclearexcept(FE_ALL_EXCEPT);
    for (int nth = 1; nth < 125; ++nth) {
        const float direction[3] = {steps[nth % 5], steps[nth / 5 % 5], steps[nth / 25]};
        const float random[2] = {randoms[nth % 3], randoms[nth / 3 % 3]};
        const answers found = ask(sky, random, direction);
        NEAR(found.radiance[1], value, 1e-6);
        NEAR(found.stokes[1][0], value, 1e-6);
        NEAR(found.power[1], sphere * value, 1e-5);
        NEAR(found.density, value > 0 ? 1 / sphere : 0, 1e-7);
        NEAR(found.sample.density, found.density, 1e-7);
        NEAR(found.densities[0], value > 0 ? 1 / 200.0 : 0, 1e-7);
        NEAR(found.wavelengths[0], value > 0 ? 400 + 200 * random[0] : 400, 1e-3);
    }
    CHECK(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));

    const float nowhere[2][3] = {{0, 0, 0}, {1, NAN, 0}};
    for (int nth = 0; nth < 2; ++nth) {
        const answers found = ask(sky, randoms, nowhere[nth]);
        CHECK(found.radiance[1] == 0 && found.stokes[1][0] == 0 && found.density == 0 && found.densities[0] == 0);
    }
    sxr_environment_free(sky);
}

static void an_rgb_map_shines_with_its_textures_spectra(void) {
    /* The left texel is centered on +X, and the right one, which is black, on -X. */
    static const float pixels[2][3] = {{4, 2, 1}, {0, 0, 0}}, left[3] = {1, 0, 0}, right[3] = {-1, 0, 0};
    static const float random[2] = {0.3f, 0.6f};
    sxr_uplift_options rgb = SXR_INIT(sxr_uplift_options);
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    sxr_texture *texture;
    sxr_environment *sky;
    float spectrum[4];
    rgb.usage = SXR_RGB_LIGHT;
    options.rgb = &rgb;
    OK(sxr_texture_from_rgb(pixels, SXR_FLOAT, 2, 1, 3, &options, &texture));
    OK(sxr_texture_lookup(texture, SXR_S0, 0.25f, 0.5f, NM, 4, spectrum));
    OK(light_of(texture, SXR_DEFAULT, &sky));
    const answers lit = ask(sky, random, left), dark = ask(sky, random, right);
    NEAR(lit.radiance[1], spectrum[1], 1e-5 * spectrum[1]);
    NEAR(lit.power[1], 8 * atan(1) * spectrum[1], 0.2 * spectrum[1]);
    CHECK(lit.radiance[1] > 0 && lit.densities[0] > 0 && lit.density > 50 * dark.density && dark.radiance[1] == 0);
    sxr_environment_free(sky);
}

static void what_cannot_be_a_light_is_refused(void) {
    sxr_environment *sky;
    sxr_texture *texture;
    REFUSED(light_of(uniform_texture(SXR_REFLECTIVE, 1), SXR_MAPPING_OCTAHEDRAL, &sky), SXR_ERROR_NOT_FOUND, "no S0");
    REFUSED(light_of(uniform_texture(SXR_EMISSIVE, 1), SXR_DEFAULT, &sky), SXR_ERROR_ARGUMENT, "choose its mapping");
    REFUSED(light_of(uniform_texture(SXR_EMISSIVE, INFINITY), SXR_MAPPING_LAT_LONG, &sky), SXR_ERROR_OVERFLOW,
            "texel (0, 0)");
    OK(sxr_texture_load("sky.exr", NULL, &texture));
    REFUSED(light_of(texture, SXR_MAPPING_OCTAHEDRAL, &sky), SXR_ERROR_ARGUMENT, "square, not 45 x 26");
    CHECK(sky == NULL);
}

int main(void) {
    static const sxr_mapping mappings[] = {SXR_MAPPING_LAT_LONG, SXR_MAPPING_LAT_LONG_PERIODIC, SXR_MAPPING_OCTAHEDRAL};
    a_cache_of_one_tile_decodes_each_once_and_gives_the_same_bits();
    for (size_t nth = 0; nth < COUNT(mappings); ++nth) {
        a_uniform_sky_has_closed_forms_and_raises_no_exception(mappings[nth], 2);
        a_uniform_sky_has_closed_forms_and_raises_no_exception(mappings[nth], 0);
    }
    an_rgb_map_shines_with_its_textures_spectra();
    what_cannot_be_a_light_is_refused();
    return 0;
}
