/* Times four-wavelength bilinear look-ups against a loop written by hand, and prints a Markdown table.
 *
 * The loop is what a renderer's author would write for one known texture. It takes for granted that
 * coordinates lie in the unit square and, unless it has a table, that bands are even. It reads the
 * image's own floats, so both sides have the same kind of pages. Each row's results must agree.
 */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <spectral_exr.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { BANDS = 32, HERO = 4, POINTS = 1 << 18, BATCH = 256, ROUNDS = 15, FIRST_NM = 380, STEP_NM = 10 };
typedef enum { GATES, LINEAR, UNEVEN } spectrum_mode;

typedef struct {
    const float *samples;
    int side, bands;
    spectrum_mode mode;
    unsigned char band_at[1024]; /* For each whole nanometre. */
} plain_texture;

static float uv[POINTS][2], wavelengths[POINTS][HERO], theirs[POINTS][HERO], ours[POINTS][HERO];

static void require(sxr_status status) {
    if (status != SXR_OK) {
        fprintf(stderr, "%s\n", sxr_last_error());
        exit(1);
    }
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static float uniform(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (float)(state >> 40) / 16777216.0f;
}

#define BLEND(band) (a[band] * wa + b[band] * wb + c[band] * wc + d[band] * wd)

static void by_hand(const plain_texture *texture) {
    const size_t side = (size_t)texture->side, bands = (size_t)texture->bands;
    const int last = texture->side - 1;
    const float size = (float)texture->side, *samples = texture->samples;
    for (size_t point = 0; point < POINTS; ++point) {
        const float x = uv[point][0] * size + 0.5f, y = uv[point][1] * size + 0.5f;
        const int column = (int)x, row = (int)y;
        const float across = x - (float)column, down = y - (float)row;
        const size_t left = column ? column - 1 : last, right = column > last ? 0 : column;
        const size_t top = row ? row - 1 : last, bottom = row > last ? 0 : row;
        const float *a = samples + (top * side + left) * bands, *b = samples + (top * side + right) * bands;
        const float *c = samples + (bottom * side + left) * bands, *d = samples + (bottom * side + right) * bands;
        const float wa = (1 - across) * (1 - down), wb = across * (1 - down);
        const float wc = (1 - across) * down, wd = across * down;
        const float *nm = wavelengths[point];
        float *values = theirs[point];
        if (texture->mode == GATES) {
            for (int k = 0; k < HERO; ++k) {
                const size_t band = (size_t)(int)((nm[k] - (FIRST_NM - STEP_NM / 2)) * (1.0f / STEP_NM));
                values[k] = band < bands ? BLEND(band) : 0;
            }
        } else if (texture->mode == LINEAR) {
            for (int k = 0; k < HERO; ++k) {
                const float place = (nm[k] - FIRST_NM) * (1.0f / STEP_NM), along = place - (float)(int)place;
                const size_t band = (size_t)(int)place;
                values[k] = band + 1 < bands ? BLEND(band) * (1 - along) + BLEND(band + 1) * along : 0;
            }
        } else {
            for (int k = 0; k < HERO; ++k) {
                const size_t band = texture->band_at[(int)nm[k] & 1023];
                values[k] = band < bands ? BLEND(band) : 0;
            }
        }
    }
}

static void by_library(const sxr_texture *texture, size_t batch) {
    for (size_t at = 0; at < POINTS; at += batch) {
        require(batch == 1 ? sxr_texture_lookup(texture, SXR_T, uv[at][0], uv[at][1], wavelengths[at], HERO, ours[at])
                           : sxr_texture_lookup_batch(texture, SXR_T, uv[at], batch, wavelengths[at], HERO, ours[at]));
    }
}

/* An image of noise, which `plain` then describes too. */
static sxr_image *make_image(int side, spectrum_mode mode, plain_texture *plain) {
    double centers[BANDS];
    for (int band = 0; band < BANDS; ++band) {
        centers[band] = FIRST_NM + STEP_NM * band + (mode == UNEVEN ? 2 * (band * band % 3 + band % 2) : 0);
    }
    sxr_header *header;
    sxr_image *image;
    float *samples;
    require(sxr_header_new((size_t)side, (size_t)side, &header));
    require(sxr_header_set_bands(header, NULL, SXR_REFLECTIVE, centers, BANDS));
    require(sxr_image_new(header, &image));
    sxr_header_free(header);
    require(sxr_image_edit_samples(image, 0, NULL, SXR_T, &samples));
    for (size_t index = 0; index < (size_t)side * (size_t)side * BANDS; ++index) {
        samples[index] = uniform();
    }
    *plain = (plain_texture){samples, side, BANDS, mode, {0}};
    for (int nm = 0, band = 0; nm < 1024; ++nm) {
        band += band + 1 < BANDS && 2 * nm >= centers[band] + centers[band + 1];
        plain->band_at[nm] = (unsigned char)band;
    }
    return image;
}

static void print_row(int side, sxr_type storage, spectrum_mode mode, size_t batch) {
    plain_texture plain;
    sxr_image *image = make_image(side, mode, &plain);
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    options.flags = mode == LINEAR ? SXR_TEXTURE_LINEAR_BANDS : 0;
    options.storage = storage;
    options.wrap_u = options.wrap_v = SXR_WRAP_REPEAT;
    sxr_texture *texture;
    require(sxr_texture_new(image, &options, &texture));

    /* The two take turns, and each keeps its best time. */
    double hand = INFINITY, library = INFINITY;
    for (int round = 0; round < ROUNDS; ++round) {
        const double start = seconds();
        by_hand(&plain);
        const double middle = seconds();
        by_library(texture, batch);
        library = fmin(library, seconds() - middle);
        hand = fmin(hand, middle - start);
    }
    for (size_t index = 0; index < POINTS * HERO; ++index) {
        if (!(fabsf(ours[index / HERO][index % HERO] - theirs[index / HERO][index % HERO]) < 1e-3f)) {
            fprintf(stderr, "the look-ups disagree at point %zu\n", index / HERO);
            exit(1);
        }
    }
    static const char *const modes[] = {"even, gates", "even, linear", "uneven, gates"};
    printf("| %d x %d x %d | %s | %s | %zu | %.1f | %.1f | %.2f |\n", side, side, BANDS,
           storage == SXR_HALF ? "half" : "float", modes[mode], batch, hand / POINTS * 1e9, library / POINTS * 1e9,
           library / hand);
    sxr_texture_free(texture);
    sxr_image_free(image);
}

/* Times an RGB texture of noise beside the spectral one of the same size. */
static void print_rgb_row(int side, size_t batch) {
    const size_t count = (size_t)side * (size_t)side * 3;
    unsigned char *bytes = malloc(count);
    for (size_t index = 0; index < count; ++index) {
        bytes[index] = (unsigned char)(256 * uniform());
    }
    plain_texture plain;
    sxr_image *image = make_image(side, GATES, &plain);
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    sxr_read_options one_thread = SXR_INIT(sxr_read_options);
    one_thread.threads = 1;
    options.read = &one_thread;
    options.storage = SXR_HALF;
    sxr_texture *textures[2];
    require(sxr_texture_new(image, &options, &textures[0]));
    const double before = seconds();
    require(sxr_texture_from_rgb(bytes, SXR_UINT8, (size_t)side, (size_t)side, 3, &options, &textures[1]));
    const double making = seconds() - before;

    double best[2] = {INFINITY, INFINITY};
    for (int round = 0; round < 2 * ROUNDS; ++round) {
        const double start = seconds();
        by_library(textures[round % 2], batch);
        best[round % 2] = fmin(best[round % 2], seconds() - start);
    }
    printf("| %d x %d | %zu | %.0f | %.1f | %.1f | %.2f |\n", side, side, batch, making * 1e3, best[0] / POINTS * 1e9,
           best[1] / POINTS * 1e9, best[1] / best[0]);
    sxr_texture_free(textures[0]);
    sxr_texture_free(textures[1]);
    sxr_image_free(image);
    free(bytes);
}

int main(void) {
    for (size_t point = 0; point < POINTS; ++point) {
        uv[point][0] = uniform();
        uv[point][1] = uniform();
        /* Between hundredths, so that no rounding puts the two sides in different gates. */
        const int hero = (int)(uniform() * 30000);
        for (int k = 0; k < HERO; ++k) {
            wavelengths[point][k] = FIRST_NM + ((float)((hero + k * 30000 / HERO) % 30000) + 0.5f) / 100;
        }
    }
    puts("| Texture | Storage | Bands | Points per call | By hand, ns | Library, ns | Ratio |");
    puts("|---|---|---|--:|--:|--:|--:|");
    for (int side = 32; side <= 1024; side *= 32) {
        print_row(side, SXR_FLOAT, GATES, BATCH);
        print_row(side, SXR_FLOAT, LINEAR, BATCH);
        print_row(side, SXR_FLOAT, UNEVEN, BATCH);
        print_row(side, SXR_HALF, GATES, BATCH);
        print_row(side, SXR_HALF, LINEAR, BATCH);
        print_row(side, SXR_FLOAT, GATES, 1);
    }
    puts("\n| 8-bit sRGB texture | Points per call | Making it and its table, ms | 32 bands, ns | RGB, ns | Ratio |");
    puts("|---|--:|--:|--:|--:|--:|");
    for (int side = 32; side <= 1024; side *= 32) {
        print_rgb_row(side, BATCH);
        print_rgb_row(side, 1);
    }
    return 0;
}
