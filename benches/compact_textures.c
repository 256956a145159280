/* Measures compact textures against plain half ones.
 *
 * `memory FILE half|compact` prints the bytes that a texture of the file adds to the process.
 * `time` prints the nanoseconds of a four-wavelength bilinear look-up in a large smooth texture, as lines of a case's
 * name, the time in half, and the time in compact form.
 */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <spectral_exr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { SIDE = 2048, BANDS = 32, HERO = 4, POINTS = 1 << 18, BATCH = 256, ROUNDS = 15, COPIES = 8 };
static const double BOUND = 0.01;

static float uv[POINTS][2], wavelengths[POINTS][HERO], values[2][POINTS][HERO];

static void fail_unless(int holds, const char *message) {
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(1);
    }
}

static void succeed(sxr_status status) { fail_unless(status == SXR_OK, sxr_last_error()); }

static sxr_texture_options stored_as(int is_compact) {
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    options.compact = is_compact ? BOUND : 0;
    options.storage = is_compact ? SXR_DEFAULT : SXR_HALF;
    return options;
}

static double resident_bytes(void) {
    double pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    fail_unless(file && fscanf(file, "%*f %lf", &pages) == 1 && fclose(file) == 0, "memory is measured on Linux only");
    return pages * (double)sysconf(_SC_PAGESIZE);
}

/* The first texture is not counted, since it also brings in code and leaves the allocator with spare memory. */
static void print_memory(const char *path, int is_compact) {
    sxr_texture_options options = stored_as(is_compact);
    sxr_texture *texture;
    options.compact = 0;
    succeed(sxr_texture_load(path, &options, &texture));
    const int copies = is_compact ? 16 * COPIES : COPIES / 2;
    const double before = resident_bytes();
    for (int copy = 0; copy < copies; ++copy) succeed(sxr_texture_load(path, &options, &texture));
    printf("%.0f\n", (resident_bytes() - before) / copies);
}

/* Five pigments, mixed in proportions that drift across the image. */
static sxr_image *smooth_image(void) {
    double centers[BANDS];
    float pigments[5][BANDS], *samples;
    for (int band = 0; band < BANDS; ++band) {
        centers[band] = 380 + 10 * band;
        for (int nth = 0; nth < 5; ++nth) pigments[nth][band] = 0.02f + 0.3f * expf(-powf((band - 8.0f * nth) / 6, 2));
    }
    sxr_header *header;
    sxr_image *image;
    succeed(sxr_header_new(SIDE, SIDE, &header));
    succeed(sxr_header_set_bands(header, "", SXR_REFLECTIVE, centers, BANDS));
    succeed(sxr_image_new(header, &image));
    succeed(sxr_image_edit_samples(image, 0, NULL, SXR_T, &samples));
    for (size_t texel = 0; texel < (size_t)SIDE * SIDE; ++texel) {
        for (int nth = 0; nth < 5; ++nth) {
            const float share = 1.1f + sinf((float)(texel % SIDE * (nth + 1) + texel / SIDE * (7 - 2 * nth + 2)) / 300);
            for (int band = 0; band < BANDS; ++band) samples[texel * BANDS + band] += share * pigments[nth][band];
        }
    }
    sxr_header_free(header);
    return image;
}

static double nanoseconds(const sxr_texture *texture, int is_batched, float (*found)[HERO]) {
    const clock_t start = clock();
    for (size_t at = 0; at < POINTS; at += is_batched ? BATCH : 1) {
        const sxr_status status =
            is_batched ? sxr_texture_lookup_batch(texture, SXR_T, uv[at], BATCH, wavelengths[at], HERO, found[at])
                       : sxr_texture_lookup(texture, SXR_T, uv[at][0], uv[at][1], wavelengths[at], HERO, found[at]);
        if (status != SXR_OK) succeed(status);
    }
    return 1e9 * (double)(clock() - start) / CLOCKS_PER_SEC / POINTS;
}

static void print_times(void) {
    sxr_image *image = smooth_image();
    sxr_texture *textures[2];
    for (int is_compact = 0; is_compact < 2; ++is_compact) {
        const sxr_texture_options options = stored_as(is_compact);
        succeed(sxr_texture_new(image, &options, &textures[is_compact]));
    }
    sxr_image_free(image);
    for (int test = 0; test < 4; ++test) {
        const int is_coherent = test / 2, is_batched = test % 2;
        for (int at = 0; at < POINTS; ++at) {
            uv[at][0] = is_coherent ? (float)(at % 512) / 512 : (float)rand() / (float)RAND_MAX;
            uv[at][1] = is_coherent ? (float)(at / 512) / 512 : (float)rand() / (float)RAND_MAX;
            const float hero = 80.0f * (float)rand() / (float)RAND_MAX;
            for (int nth = 0; nth < HERO; ++nth) wavelengths[at][nth] = 375 + hero * 0.99f + 80.0f * (float)nth;
        }
        double best[2] = {INFINITY, INFINITY};
        for (int round = 0; round < 2 * ROUNDS; ++round) {
            best[round % 2] = fmin(best[round % 2], nanoseconds(textures[round % 2], is_batched, values[round % 2]));
        }
        /* No spectrum is longer than 5, so no band may be further off than this. */
        for (int at = 0; at < POINTS * HERO; ++at) {
            const float difference = values[0][at / HERO][at % HERO] - values[1][at / HERO][at % HERO];
            fail_unless(fabsf(difference) <= 5 * BOUND, "the two textures disagree");
        }
        printf("%s, %s;%g;%g\n", is_coherent ? "In rows" : "Random", is_batched ? "batched" : "one a call", best[0], best[1]);
    }
}

int main(int count, char **words) {
    if (count == 4 && strcmp(words[1], "memory") == 0) {
        print_memory(words[2], strcmp(words[3], "compact") == 0);
    } else {
        fail_unless(count == 2 && strcmp(words[1], "time") == 0, "usage: memory FILE half|compact, or time");
        print_times();
    }
    return 0;
}
