/* Cached textures: the bits of resident ones from many threads, within a budget, whatever happens to their files. */
#define _XOPEN_SOURCE 700
#include "noise_file.h"

#include <fenv.h>
#include <pthread.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/resource.h>
#endif
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum { FILES = 4, THREADS = 8 };
static const char *const PATHS[FILES] = {"mip.exr", "rip.exr", "half.exr", "lines.exr"};

static sxr_cache *new_cache(size_t max_bytes, size_t max_open_files) {
    const sxr_cache_options options = {sizeof options, max_bytes, max_open_files};
    sxr_cache *cache;
    OK(sxr_cache_new(&options, &cache));
    return cache;
}

static sxr_cache_statistics statistics(const sxr_cache *cache) {
    sxr_cache_statistics now = SXR_INIT(sxr_cache_statistics);
    OK(sxr_cache_get_statistics(cache, &now));
    return now;
}

typedef struct {
    sxr_texture *cached[FILES], *resident[FILES];
    const sxr_cache *cache;
    size_t files;
} scene;

static scene shared;

static void *shade(void *seed) {
    uint64_t state = (uintptr_t)seed;
    const char *given = getenv("SXR_TEST_ROUNDS");
    for (int round = 0; round < (given ? atoi(given) : 6); ++round) {
        float at[6];
        random_footprint(&state, at);
        const size_t file = (size_t)(uniform(&state) * (float)shared.files);
        const all_results found = filter_all(shared.cached[file], at), wanted = filter_all(shared.resident[file], at);
        CHECK(memcmp(&found, &wanted, sizeof found) == 0);
        CHECK(statistics(shared.cache).open_files <= 2);
        /* Textures also come and go while others are in use. */
        sxr_texture *passing;
        OK(sxr_texture_open(shared.cache, PATHS[file], NULL, &passing));
        OK(sxr_texture_slots(passing, SXR_T, at[0], at[1], at + 2, NOISE_BANDS));
        sxr_texture_free(passing);
    }
    return NULL;
}

static void threads_get_the_bits_of_resident_textures(size_t files, size_t budget) {
    static const sxr_wrap wraps[FILES] = {SXR_WRAP_REPEAT, SXR_WRAP_BLACK, SXR_WRAP_MIRROR, SXR_WRAP_CLAMP};
    sxr_cache *cache = new_cache(budget, 2);
    pthread_t threads[THREADS];
    shared.cache = cache;
    shared.files = files;
    for (size_t file = 0; file < files; ++file) {
        sxr_texture_options options = with_alpha();
        options.wrap_u = options.wrap_v = wraps[file];
        options.flags = file % 2 ? SXR_TEXTURE_LINEAR_BANDS | SXR_TEXTURE_BOTTOM_UP : 0;
        options.max_anisotropy = file == 3 ? 1 : 4;
        OK(sxr_texture_open(cache, PATHS[file], &options, &shared.cached[file]));
        OK(sxr_texture_load(PATHS[file], &options, &shared.resident[file]));
    }
    CHECK(statistics(cache).tiles_loaded == 0);
    for (uintptr_t nth = 0; nth < THREADS; ++nth) CHECK(!pthread_create(&threads[nth], NULL, shade, (void *)nth));
    for (size_t nth = 0; nth < THREADS; ++nth) CHECK(!pthread_join(threads[nth], NULL));
    const sxr_cache_statistics after = statistics(cache);
    CHECK(after.peak_bytes <= budget && after.tiles_evicted > 0 && after.failed_loads == 0 && after.accesses > 0);
    for (size_t file = 0; file < files; ++file) {
        float means[2][NOISE_BANDS];
        OK(sxr_texture_mean(shared.cached[file], SXR_S2, means[0], NOISE_BANDS));
        OK(sxr_texture_mean(shared.resident[file], SXR_S2, means[1], NOISE_BANDS));
        CHECK(memcmp(means[0], means[1], sizeof means[0]) == 0);
        sxr_texture_free(shared.cached[file]);
        sxr_texture_free(shared.resident[file]);
    }
    CHECK(statistics(cache).bytes == 0 && statistics(cache).open_files == 0);
    sxr_cache_free(cache);
}

static sxr_status value_at(const sxr_texture *texture, float u, float *value) {
    return sxr_texture_lookup(texture, SXR_T, u, 0.1f, (float[]){480}, 1, value);
}

static void copy_over(const char *from, const char *to, const char *mode) {
    char bytes[4096];
    FILE *source = fopen(from, "rb"), *target = fopen(to, mode);
    CHECK(source != NULL && target != NULL);
    for (size_t count; (count = fread(bytes, 1, sizeof bytes, source)) > 0;) CHECK(fwrite(bytes, count, 1, target));
    CHECK(fclose(source) == 0 && fclose(target) == 0);
}

typedef enum { OVERWRITTEN, TRUNCATED, REPLACED, REMOVED } change;

/* The original's samples are below 1, and those of other.exr above 10. */
static void a_changed_file_gives_its_old_texels_or_an_error(change how, int is_closed_meanwhile) {
    sxr_cache *cache = new_cache(0, 1);
    sxr_texture *texture, *neighbor;
    float before, after;
    copy_over("mip.exr", "changing.exr", "wb");
    OK(sxr_texture_open(cache, "changing.exr", NULL, &texture));
    OK(value_at(texture, 0.1f, &before));
    if (is_closed_meanwhile) {
        OK(sxr_texture_open(cache, "mip.exr", NULL, &neighbor));
        sxr_texture_free(neighbor);
    }
    if (how == OVERWRITTEN) copy_over("other.exr", "changing.exr", "r+b");
    if (how == TRUNCATED) CHECK(truncate("changing.exr", 100) == 0);
    if (how == REPLACED) save_noise("changing.exr", 8, SXR_LEVELS_MIP, SXR_FLOAT, 10);
    if (how == REMOVED) CHECK(remove("changing.exr") == 0);
    OK(value_at(texture, 0.1f, &after));
    CHECK(after == before);
    if (how >= REPLACED && !is_closed_meanwhile) {
        OK(value_at(texture, 0.9f, &after));
        CHECK(after < 1);
    } else {
        REFUSED(value_at(texture, 0.9f, &after), SXR_ERROR_IO, "changing.exr");
        CHECK(statistics(cache).failed_loads == 1);
    }
    sxr_texture_free(texture);
    sxr_cache_free(cache);
}

static void a_damaged_tile_is_an_error_and_the_others_still_read(void) {
    sxr_cache *cache = new_cache(0, 0);
    sxr_texture *texture;
    float value;
    copy_over("lines.exr", "damaged.exr", "wb");
    FILE *file = fopen("damaged.exr", "r+b");
    CHECK(file != NULL && fseek(file, -300, SEEK_END) == 0 && fputs("damage", file) >= 0 && fclose(file) == 0);
    OK(sxr_texture_open(cache, "damaged.exr", NULL, &texture));
    REFUSED(sxr_texture_lookup(texture, SXR_T, 0, 1, (float[]){480}, 1, &value), SXR_ERROR_CORRUPT, "damaged.exr");
    OK(value_at(texture, 0, &value));
    sxr_texture_free(texture);
    sxr_cache_free(cache);
}

static void opening_says_what_will_not_work_well(void) {
    sxr_cache *small = new_cache(6000, 0), *large = new_cache(0, 0);
    sxr_read_options reading = SXR_INIT(sxr_read_options);
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    sxr_texture *texture;
    const void *texels;
    OK(sxr_report_new(&reading.report));
    options.read = &reading;
    REFUSED(sxr_texture_open(small, "lines.exr", NULL, &texture), SXR_ERROR_LIMIT, "budget");
    REFUSED(sxr_texture_open(small, "absent.exr", NULL, &texture), SXR_ERROR_IO, "absent.exr");
    OK(sxr_texture_open(large, "lines.exr", &options, &texture));
    CHECK(reports(reading.report, "--levels mip"));
    REFUSED(sxr_texture_texels(texture, SXR_T, 0, &texels, NULL, NULL, NULL), SXR_ERROR_UNSUPPORTED, "cached");
    sxr_texture_free(texture);
    options.flags = SXR_TEXTURE_MAKE_LEVELS;
    REFUSED(sxr_texture_open(large, "lines.exr", &options, &texture), SXR_ERROR_ARGUMENT, "levels");
    OK(sxr_texture_open(large, "mip.exr", &options, &texture));
    CHECK(sxr_texture_level_count(texture) == 6);
    sxr_texture_free(texture);
    sxr_report_free(reading.report);
    sxr_cache_free(small);
    sxr_cache_free(large);
}

static void textures_outnumber_descriptors_and_outlive_their_cache(void) {
    enum { MANY = 40 };
    sxr_cache *cache = new_cache(0, 3);
    sxr_texture *textures[MANY];
    float first, value;
#ifndef _WIN32
    struct rlimit usual, few;
    CHECK(getrlimit(RLIMIT_NOFILE, &usual) == 0);
    few = usual, few.rlim_cur = 24;
    CHECK(setrlimit(RLIMIT_NOFILE, &few) == 0);
#endif
    for (size_t nth = 0; nth < MANY; ++nth) OK(sxr_texture_open(cache, "mip.exr", NULL, &textures[nth]));
    sxr_cache_free(cache);
    /* The files are found again from another working directory. */
    CHECK(chdir("/") == 0);
    OK(value_at(textures[0], 0.5f, &first));
    for (size_t nth = 0; nth < MANY; ++nth) {
        OK(value_at(textures[nth], 0.5f, &value));
        CHECK(value == first);
        sxr_texture_free(textures[nth]);
    }
#ifndef _WIN32
    CHECK(setrlimit(RLIMIT_NOFILE, &usual) == 0);
#endif
}

/* Small floats become denormal halves by an addition, which the host's rounding mode would change. */
static void a_miss_decodes_in_the_default_mode(void) {
    const float tiny[1] = {1.2f / (1 << 24)};
    sxr_cache *cache = new_cache(0, 0);
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    sxr_texture *texture;
    float value;
    options.storage = SXR_HALF;
    options.flags = SXR_TEXTURE_NEAREST;
    OK(sxr_save_spectra("tiny.exr", SXR_REFLECTIVE, tiny, 1, 1, &NOISE_NM[1], 1, NULL));
    OK(sxr_texture_open(cache, "tiny.exr", &options, &texture));
    CHECK(fesetround(FE_UPWARD) == 0);
    const sxr_status status = value_at(texture, 0.5f, &value);
#ifdef __x86_64__
    /* Here fegetround may read the x87's mode, which the library does not touch. */
    const int is_kept = _MM_GET_ROUNDING_MODE() == _MM_ROUND_UP;
#else
    const int is_kept = fegetround() == FE_UPWARD;
#endif
    CHECK(fesetround(FE_TONEAREST) == 0);
    CHECK(status == SXR_OK && is_kept && value == 1.0f / (1 << 24));
    sxr_texture_free(texture);
    sxr_cache_free(cache);
}

int main(void) {
    save_noise("mip.exr", 8, SXR_LEVELS_MIP, SXR_FLOAT, 0);
    save_noise("rip.exr", 7, SXR_LEVELS_RIP, SXR_FLOAT, 0);
    save_noise("half.exr", 8, SXR_LEVELS_MIP, SXR_HALF, 0);
    save_noise("lines.exr", 0, SXR_DEFAULT, SXR_HALF, 0);
    save_noise("other.exr", 8, SXR_LEVELS_MIP, SXR_FLOAT, 10);
    /* The first budget holds one tile, and the second one chunk of scan lines. */
    threads_get_the_bits_of_resident_textures(FILES - 1, 6000);
    threads_get_the_bits_of_resident_textures(FILES, 40000);
    for (change how = OVERWRITTEN; how <= REMOVED; ++how) {
        a_changed_file_gives_its_old_texels_or_an_error(how, 0);
        a_changed_file_gives_its_old_texels_or_an_error(how, 1);
    }
    a_damaged_tile_is_an_error_and_the_others_still_read();
    opening_says_what_will_not_work_well();
    a_miss_decodes_in_the_default_mode();
    textures_outnumber_descriptors_and_outlive_their_cache();
    return 0;
}
