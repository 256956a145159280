/* A whole renderer: a floor, half of it a cached compact texture and half an RGB one, under a sampled sky.
 *
 * The sky's radiance is L max(y, 0), so a matte floor of reflectance R has the radiance 2/3 R L. */
#include "fixture.h"

#include <fenv.h>

enum { SIDE = 128, SKY_WIDTH = 64, SKY_HEIGHT = 32, FRAME = 4, STRATA = 24, HERO = 4 };
static const double NM[HERO] = {450, 520, 590, 660}, PI = 3.14159265358979323846;

static double reflectance(double u, size_t band) { return (0.2 + 0.6 * u) / (double)(1 + band); }
static double zenith(size_t band) { return 2.0 + (double)band; }

static void make_assets(void) {
    float *texels = new_floats(SIDE * SIDE * HERO);
    sxr_write_options options = SXR_INIT(sxr_write_options);
    options.flags = SXR_WRITE_MAKE_LEVELS;
    options.compact = 0.002;
    for (size_t at = 0; at < SIDE * SIDE * HERO; ++at) {
        texels[at] = (float)reflectance(((double)(at / HERO % SIDE) + 0.5) / SIDE, at % HERO);
    }
    OK(sxr_save_spectra("floor.exr", SXR_REFLECTIVE, texels, SIDE, SIDE, NM, HERO, &options));
    for (size_t at = 0; at < SKY_WIDTH * SKY_HEIGHT * HERO; ++at) {
        texels[at] = (float)(zenith(at % HERO) * fmax(cos(PI * (double)(at / HERO / SKY_WIDTH) / (SKY_HEIGHT - 1)), 0));
    }
    options.flags = 0;
    OK(sxr_save_spectra("sky.exr", SXR_EMISSIVE, texels, SKY_WIDTH, SKY_HEIGHT, NM, HERO, &options));
    free(texels);
}

static void shade(const sxr_texture *floor, const sxr_environment *sky, const float footprint[6], float radiance[HERO]) {
    const float hero[HERO] = {450, 520, 590, 660};
    float albedo[HERO], light[HERO];
    OK(sxr_texture_filter(floor, SXR_T, footprint, 1, hero, HERO, albedo));
    for (int nth = 0; nth < STRATA * STRATA; ++nth) {
        sxr_direction_sample drawn;
        OK(sxr_environment_sample(sky, (nth % STRATA + 0.5f) / STRATA, (nth / STRATA + 0.5f) / STRATA, &drawn));
        OK(sxr_environment_radiance(sky, (float[]){drawn.x, drawn.y, drawn.z}, hero, HERO, light));
        for (size_t band = 0; band < HERO && drawn.y > 0; ++band) {
            radiance[band] += albedo[band] / (float)PI * light[band] * drawn.y / drawn.density / (STRATA * STRATA);
        }
    }
}

/* Hosts that trap these exceptions look up black and white texels, far wavelengths and footprints of any size. */
static void no_look_up_raises_an_exception(const sxr_texture *texture) {
    const float nm[HERO] = {1, 360, 555, 5000}, sizes[] = {0, 1e-30f, 0.01f, 100};
    float values[HERO];
    feclearexcept(FE_ALL_EXCEPT);
    for (size_t nth = 0; nth < 256; ++nth) {
        const float at[6] = {(float)(nth % 9) / 8, 0.5f, sizes[nth % 4], sizes[nth / 4 % 4], -sizes[nth / 16 % 4], sizes[nth / 64]};
        OK(sxr_texture_lookup(texture, SXR_T, at[0], at[1], nm, HERO, values));
        OK(sxr_texture_filter(texture, SXR_T, at, 1, nm, HERO, values));
    }
    CHECK(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
}

int main(void) {
    static const unsigned char gray[3] = {188, 188, 188}, extremes[] = {0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0, 1};
    static float film[2][FRAME][HERO];
    sxr_cache *cache;
    sxr_texture *floors[2], *map, *colors;
    sxr_environment *sky;
    make_assets();
    OK(sxr_cache_new(NULL, &cache));
    OK(sxr_texture_open(cache, "floor.exr", NULL, &floors[0]));
    OK(sxr_texture_from_rgb(gray, SXR_UINT8, 1, 1, 3, NULL, &floors[1]));
    OK(sxr_texture_open(cache, "sky.exr", NULL, &map));
    OK(sxr_environment_new(map, NULL, &sky));
    CHECK(sxr_texture_level_count(floors[0]) == 8 && sxr_header_compact_bound(sxr_texture_header(floors[0])) == 0.002);
    CHECK(sxr_header_compact_bound(sxr_texture_header(map)) == 0.002);

    for (int y = 0; y < 2; ++y) {
        for (int x = 0; x < FRAME; ++x) {
            shade(floors[y], sky, (float[]){(x + 0.5f) / FRAME, 0.5f, 0.05f, 0, 0, 0.02f}, film[y][x]);
        }
    }
    OK(sxr_save_spectra("frame.exr", SXR_EMISSIVE, &film[0][0][0], FRAME, 2, NM, HERO, NULL));

    sxr_image *frame;
    const float *saved;
    OK(sxr_image_load("frame.exr", NULL, &frame));
    OK(sxr_image_samples(frame, 0, NULL, SXR_S0, &saved));
    for (size_t at = 0; at < 2 * FRAME * HERO; ++at) {
        const double u = ((double)(at / HERO) + 0.5) / FRAME, linear_gray = pow((188 / 255.0 + 0.055) / 1.055, 2.4);
        const double wanted = 2.0 / 3 * (u < 1 ? reflectance(u, at % HERO) : linear_gray) * zenith(at % HERO);
        NEAR(saved[at], wanted, 0.01 * wanted);
    }

    OK(sxr_texture_from_rgb(extremes, SXR_UINT8, 4, 1, 3, NULL, &colors));
    no_look_up_raises_an_exception(floors[0]);
    no_look_up_raises_an_exception(colors);
    sxr_image_free(frame);
    sxr_environment_free(sky);
    sxr_texture_free(colors);
    sxr_texture_free(map);
    sxr_texture_free(floors[0]);
    sxr_texture_free(floors[1]);
    sxr_cache_free(cache);
    return 0;
}
