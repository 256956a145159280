/* Filtered look-ups, plain channels, levels, and textures from buffers. */
#define _GNU_SOURCE
#include "noise_file.h"

#include <fenv.h>

static sxr_texture *load(const char *path, sxr_texture_options options) {
    sxr_texture *texture;
    OK(sxr_texture_load(path, &options, &texture));
    return texture;
}

static void derivatives_of_zero_give_the_bilinear_look_ups(const sxr_texture *texture) {
    const float nm[4] = {400, 500, 640, 900}, light[NOISE_BANDS] = {1, 2, 3}, at[6] = {0.31f, 0.77f};
    const all_results filtered = filter_all(texture, at);
    all_results plain;
    OK(sxr_texture_lookup(texture, SXR_T, at[0], at[1], nm, 4, plain.values));
    OK(sxr_texture_stokes(texture, at[0], at[1], nm, 4, plain.stokes[0]));
    OK(sxr_texture_slots(texture, SXR_RERADIATION, at[0], at[1], plain.slots, NOISE_BANDS));
    OK(sxr_texture_slots(texture, SXR_CHANNELS, at[0], at[1], &plain.alpha, 1));
    OK(sxr_texture_pair_density(texture, at[0], at[1], 400, 640, &plain.density));
    OK(sxr_texture_sample(texture, SXR_SAMPLE_INCOMING, at[0], at[1], 640, 0.8f, &plain.sample));
    OK(sxr_texture_sample_probability(texture, SXR_SAMPLE_INCOMING, at[0], at[1], 640, 500, &plain.probabilities[0],
                                      &plain.probabilities[1]));
    OK(sxr_texture_reradiate(texture, at[0], at[1], light, NOISE_BANDS, plain.outgoing));
    CHECK(memcmp(&filtered, &plain, sizeof plain) == 0);
}

/* The mean of one slot of a component at full resolution. */
static double mean_of(const sxr_texture *texture, sxr_component component, size_t slot) {
    const void *texels;
    size_t width, height, slots;
    double sum = 0;
    OK(sxr_texture_texels(texture, component, 0, &texels, &width, &height, &slots));
    for (size_t pixel = 0; pixel < width * height; ++pixel) sum += ((const float *)texels)[pixel * slots + slot];
    return sum / (double)(width * height);
}

static void a_footprint_over_the_whole_texture_gives_its_mean(const sxr_texture *texture) {
    const float everywhere[6] = {0.1f, 0.9f, 2, 0, 0, 4};
    const all_results found = filter_all(texture, everywhere);
    float means[NOISE_BANDS];
    OK(sxr_texture_mean(texture, SXR_T, means, NOISE_BANDS));
    NEAR(means[1], mean_of(texture, SXR_T, 1), 1e-6);
    NEAR(found.values[1], mean_of(texture, SXR_T, 1), 1e-6);
    NEAR(found.stokes[2][3], mean_of(texture, SXR_S3, 2), 1e-6);
    NEAR(found.alpha, mean_of(texture, SXR_CHANNELS, 0), 1e-6);
    /* The pair from 420 to 650 nm is the second, and its outgoing gate is 170 nm wide. */
    NEAR(found.density, mean_of(texture, SXR_RERADIATION, 1) / 170, 1e-8);
}

static void a_batch_gives_what_its_points_do(const sxr_texture *texture) {
    enum { POINTS = 9 };
    uint64_t state = 2;
    float at[POINTS][6], nm[POINTS][4], known[POINTS], other[POINTS], random[POINTS], light[POINTS][NOISE_BANDS];
    float values[POINTS][4], stokes[POINTS][4][4], alpha[POINTS], densities[POINTS], chances[POINTS][2];
    float outgoing[POINTS][NOISE_BANDS], violet[POINTS];
    sxr_wavelength_sample samples[POINTS];
    for (int point = 0; point < POINTS; ++point) {
        random_footprint(&state, at[point]);
        memcpy(nm[point], (float[]){400, 500, 640, 900}, sizeof nm[0]);
        memcpy(light[point], (float[]){1, 2, 3}, sizeof light[0]);
        violet[point] = 400, other[point] = 500, known[point] = 640, random[point] = 0.8f;
    }
    OK(sxr_texture_filter(texture, SXR_T, at[0], POINTS, nm[0], 4, values[0]));
    OK(sxr_texture_filter_stokes(texture, at[0], POINTS, nm[0], 4, stokes[0][0]));
    OK(sxr_texture_filter_slots(texture, SXR_CHANNELS, at[0], POINTS, alpha, 1));
    OK(sxr_texture_filter_pair_density(texture, at[0], POINTS, violet, known, densities));
    OK(sxr_texture_filter_sample(texture, SXR_SAMPLE_INCOMING, at[0], POINTS, known, random, samples));
    OK(sxr_texture_filter_sample_probability(texture, SXR_SAMPLE_INCOMING, at[0], POINTS, known, other, chances[0]));
    OK(sxr_texture_filter_reradiate(texture, at[0], POINTS, light[0], NOISE_BANDS, outgoing[0]));
    for (int point = 0; point < POINTS; ++point) {
        const all_results one = filter_all(texture, at[point]);
        CHECK(!memcmp(one.values, values[point], sizeof values[0]) && one.alpha == alpha[point]);
        CHECK(!memcmp(one.stokes, stokes[point], sizeof stokes[0]) && one.density == densities[point]);
        CHECK(!memcmp(&one.sample, &samples[point], sizeof samples[0]) && one.probabilities[1] == chances[point][1]);
        CHECK(!memcmp(one.outgoing, outgoing[point], sizeof outgoing[0]));
    }
    REFUSED(sxr_texture_filter(texture, SXR_T, at[0], POINTS, nm[0], 4, at[1]), SXR_ERROR_ARGUMENT, "overlaps");
}

/* The bands are uneven, and the last has no boundary above it. */
static void no_look_up_raises_an_exception_that_hosts_trap(const sxr_texture *texture) {
    uint64_t state = 3;
    float at[6] = {0.5f, 0.5f}, uv[16][2] = {{0}}, nm[16][4] = {{700, 640, 430, 380}}, values[16][4];
    feclearexcept(FE_ALL_EXCEPT);
    OK(sxr_texture_lookup(texture, SXR_T, 0.5f, 0.5f, nm[0], 4, values[0]));
    OK(sxr_texture_lookup_batch(texture, SXR_T, uv[0], 16, nm[0], 4, values[0]));
    for (int round = 0; round < 100; ++round) {
        filter_all(texture, at);
        random_footprint(&state, at);
        at[2 + round % 4] = round < 20 ? 3e38f : round < 30 ? INFINITY : 0;
    }
    CHECK(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
}

static void levels_in_memory_are_those_of_a_file(const sxr_texture *stored) {
    sxr_texture_options options = with_alpha();
    sxr_texture *flat = load("flat.exr", options);
    options.flags = SXR_TEXTURE_MAKE_LEVELS;
    sxr_texture *made = load("flat.exr", options), *rip = load("rip.exr", options);
    CHECK(sxr_texture_level_count(flat) == 1 && sxr_texture_level_count(stored) == 6);
    for (size_t level = 0; level < 6; ++level) {
        const void *wanted, *found;
        size_t width, height;
        OK(sxr_texture_texels(stored, SXR_T, level, &wanted, &width, &height, NULL));
        for (int nth = 0; nth < 2; ++nth) {
            OK(sxr_texture_texels(nth ? rip : made, SXR_T, level, &found, NULL, NULL, NULL));
            for (size_t index = 0; index < width * height * NOISE_BANDS; ++index) {
                NEAR(((const float *)found)[index], ((const float *)wanted)[index], 1e-7);
            }
        }
    }
    const void *none;
    REFUSED(sxr_texture_texels(stored, SXR_T, 6, &none, NULL, NULL, NULL), SXR_ERROR_NOT_FOUND, "level 6");
    sxr_texture_free(flat);
    sxr_texture_free(made);
    sxr_texture_free(rip);
}

static void a_buffer_becomes_a_texture_as_it_lies(void) {
    /* [band][x], read from right to left. */
    double film[2][2] = {{1, 3}, {2, 8}};
    const float nm[2] = {420, 480};
    sxr_header *header;
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    const sxr_buffer *list = &buffer;
    sxr_texture_options options = with_alpha();
    sxr_texture *texture;
    float values[2];
    OK(sxr_header_new(2, 1, &header));
    OK(sxr_header_set_bands(header, NULL, SXR_REFLECTIVE, NOISE_NM, 2));
    OK(sxr_buffer_planar(&buffer, SXR_T, film, SXR_DOUBLE, 2, 1, 2));
    buffer.origin = sizeof(double);
    buffer.x_stride = -buffer.x_stride;
    options.wrap_u = SXR_WRAP_BLACK;
    OK(sxr_texture_from_buffers(header, &list, 1, &options, &texture));
    memset(film, 0, sizeof film);
    OK(sxr_texture_lookup(texture, SXR_T, 0.25f, 0.5f, nm, 2, values));
    CHECK(values[0] == 3 && values[1] == 8);
    /* The alpha that it lacks is 1, and fades into the border. */
    OK(sxr_texture_slots(texture, SXR_CHANNELS, 0.5f, 0.5f, &values[0], 1));
    OK(sxr_texture_slots(texture, SXR_CHANNELS, 1, 0.5f, &values[1], 1));
    CHECK(values[0] == 1 && values[1] == 0.5f);
    sxr_texture_free(texture);

    options.channels = (const char *[]){"Z"};
    REFUSED(sxr_texture_from_buffers(header, &list, 1, &options, &texture), SXR_ERROR_NOT_FOUND, "\"Z\"");
    options.max_anisotropy = 33;
    REFUSED(sxr_texture_from_buffers(header, &list, 1, &options, &texture), SXR_ERROR_ARGUMENT, "anisotropy");
    sxr_header_free(header);
}

int main(void) {
    save_noise("mip.exr", 16, SXR_LEVELS_MIP, SXR_FLOAT, 0);
    save_noise("rip.exr", 16, SXR_LEVELS_RIP, SXR_FLOAT, 0);
    save_noise("flat.exr", 0, SXR_DEFAULT, SXR_FLOAT, 0);
    sxr_texture *texture = load("mip.exr", with_alpha());
    derivatives_of_zero_give_the_bilinear_look_ups(texture);
    a_footprint_over_the_whole_texture_gives_its_mean(texture);
    a_batch_gives_what_its_points_do(texture);
    no_look_up_raises_an_exception_that_hosts_trap(texture);
    levels_in_memory_are_those_of_a_file(texture);
    a_buffer_becomes_a_texture_as_it_lies();
    sxr_texture_free(texture);
    return 0;
}
