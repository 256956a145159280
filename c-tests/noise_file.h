/* A file of noise for the tests of filters and of the cache: polarized, bi-spectral, with alpha and with levels. */
#ifndef SXR_TEST_NOISE_FILE_H
#define SXR_TEST_NOISE_FILE_H

#include "check.h"

enum { NOISE_WIDTH = 45, NOISE_HEIGHT = 26, NOISE_BANDS = 3 };
static const double NOISE_NM[NOISE_BANDS] = {420, 480, 650};

static inline float uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (float)(*state >> 40) / 16777216.0f;
}

/* Every sample is from `low` to `low` + 1. A `tile` of 0 gives scan lines. */
static inline void save_noise(const char *path, size_t tile, sxr_levels levels, sxr_type type, float low) {
    static const sxr_component components[] = {SXR_S0, SXR_S1, SXR_S2, SXR_S3, SXR_T, SXR_RERADIATION};
    enum { PIXELS = NOISE_WIDTH * NOISE_HEIGHT };
    uint64_t state = 1;
    sxr_header *header;
    sxr_image *image;
    float *samples;
    OK(sxr_header_new(NOISE_WIDTH, NOISE_HEIGHT, &header));
    OK(sxr_header_set_sample_type(header, type));
    OK(sxr_header_set_bands(header, NULL, SXR_POLARIZED, NOISE_NM, NOISE_BANDS));
    OK(sxr_header_set_bands(header, NULL, SXR_REFLECTIVE, NOISE_NM, NOISE_BANDS));
    OK(sxr_header_set_triangle(header, NULL));
    OK(sxr_header_set_channel(header, "A", type));
    if (tile > 0) OK(sxr_header_set_tiles(header, tile, tile, levels));
    OK(sxr_image_new(header, &image));
    for (size_t nth = 0; nth < COUNT(components); ++nth) {
        OK(sxr_image_edit_samples(image, 0, NULL, components[nth], &samples));
        for (size_t index = 0; index < PIXELS * NOISE_BANDS; ++index) samples[index] = low + uniform(&state);
    }
    void *alpha;
    OK(sxr_image_edit_channel(image, 0, "A", SXR_FLOAT, &alpha));
    for (size_t index = 0; index < PIXELS; ++index) ((float *)alpha)[index] = low + uniform(&state);
    sxr_write_options options = SXR_INIT(sxr_write_options);
    options.preview = SXR_PREVIEW_NONE;
    OK(sxr_image_save(image, path, &options));
    sxr_image_free(image);
    sxr_header_free(header);
}

/* A footprint anywhere near the texture, from much less than a texel to all of it. */
static inline void random_footprint(uint64_t *state, float footprint[6]) {
    const float size = powf(2, -9 * uniform(state));
    for (int nth = 0; nth < 6; ++nth) {
        footprint[nth] = nth < 2 ? 1.4f * uniform(state) - 0.2f : size * (uniform(state) - 0.5f);
    }
}

/* The result of every kind of filtered look-up at one footprint. */
typedef struct {
    float values[4], stokes[4][4], slots[NOISE_BANDS], alpha, density, probabilities[2], outgoing[NOISE_BANDS];
    sxr_wavelength_sample sample;
} all_results;

static inline all_results filter_all(const sxr_texture *texture, const float at[6]) {
    static const float nm[4] = {400, 500, 640, 900}, light[NOISE_BANDS] = {1, 2, 3}, random = 0.8f;
    all_results found;
    OK(sxr_texture_filter(texture, SXR_T, at, 1, nm, 4, found.values));
    OK(sxr_texture_filter_stokes(texture, at, 1, nm, 4, found.stokes[0]));
    OK(sxr_texture_filter_slots(texture, SXR_RERADIATION, at, 1, found.slots, NOISE_BANDS));
    OK(sxr_texture_filter_slots(texture, SXR_CHANNELS, at, 1, &found.alpha, 1));
    OK(sxr_texture_filter_pair_density(texture, at, 1, &nm[0], &nm[2], &found.density));
    OK(sxr_texture_filter_sample(texture, SXR_SAMPLE_INCOMING, at, 1, &nm[2], &random, &found.sample));
    OK(sxr_texture_filter_sample_probability(texture, SXR_SAMPLE_INCOMING, at, 1, &nm[2], &nm[1], found.probabilities));
    OK(sxr_texture_filter_reradiate(texture, at, 1, light, NOISE_BANDS, found.outgoing));
    return found;
}

static inline sxr_texture_options with_alpha(void) {
    static const char *const alpha[] = {"A"};
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    options.channels = alpha;
    options.channel_count = 1;
    return options;
}

#endif
