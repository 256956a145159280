/* Makes one call under ever larger caps on the address space, as `ulimit -v` on a render farm sets them.
 * Usage: memory_cap CODEC ACTION [INPUT]. It prints the statuses in turn, or the signal that ended a try.
 * Without INPUT, an action that reads gets a frame in CODEC. With FINE in the environment, the caps are low and close. */
#define _XOPEN_SOURCE 700
#include <spectral_exr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WIDTH = 500, HEIGHT = 96, BANDS = 16, SAMPLES = WIDTH * HEIGHT * BANDS, THREADS = 16 };

static float film[SAMPLES];
static double wavelengths[BANDS];
static const char *input = "frame.exr";
static sxr_write_options writing = {.struct_size = sizeof writing, .sample_type = SXR_HALF, .threads = THREADS};
static sxr_read_options reading = {.struct_size = sizeof reading, .threads = THREADS};
static sxr_texture_options shading = {.struct_size = sizeof shading, .read = &reading};
/* A try ends with its process, so nothing is freed. */
static sxr_image *image;
static sxr_reader *reader;
static sxr_texture *texture;

#define TRY(call)                            \
    do {                                     \
        const sxr_status status = (call);    \
        if (status != SXR_OK) return status; \
    } while (0)

static sxr_status save(void) {
    /* PIZ is slow in a debug build, and its tables are large at any width. */
    const size_t width = writing.compression == SXR_COMPRESSION_PIZ ? WIDTH / 10 : WIDTH;
    const float *middle = film + (SAMPLES - width * HEIGHT * BANDS) / 2;
    return sxr_save_spectra("frame.exr", SXR_EMISSIVE, middle, width, HEIGHT, wavelengths, BANDS, &writing);
}

static sxr_status save_levels(void) { return writing.flags = SXR_WRITE_MAKE_LEVELS, save(); }
static sxr_status save_compact(void) { return writing.compact = 0.05, save_levels(); }
static sxr_status load(void) { return sxr_image_load(input, &reading, &image); }

static sxr_status convert(void) {
    sxr_convert_options options = {.struct_size = sizeof options, .write = &writing, .levels = SXR_LEVELS_RIP};
    options.crop_width = WIDTH - 1, options.crop_height = options.resize_height = HEIGHT - 1, options.resize_width = 300;
    TRY(sxr_reader_open(input, &reading, &reader));
    return sxr_convert(reader, "out.exr", &options);
}

static sxr_status average(void) {
    TRY(sxr_reader_open(input, &reading, &reader));
    return sxr_average((const sxr_reader *[]){reader, reader}, NULL, 2, "out.exr", &writing);
}

static sxr_status assemble(void) {
    TRY(sxr_reader_open(input, &reading, &reader));
    return sxr_assemble((const sxr_reader *[]){reader, reader}, 2, "out.exr", &writing);
}

static sxr_status photograph(void) {
    sxr_spectrum *curve;
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    TRY(sxr_spectrum_new(wavelengths, wavelengths, BANDS, &curve));
    const sxr_spectrum *sensor[] = {curve, curve, curve, curve};
    const sxr_color_options options = {.struct_size = sizeof options, .sensor = sensor, .sensor_count = 4};
    TRY(sxr_buffer_interleaved(&buffer, SXR_DEFAULT, film, SXR_FLOAT, WIDTH, HEIGHT, 4));
    TRY(sxr_reader_open(input, &reading, &reader));
    return sxr_reader_read_color(reader, NULL, &options, &buffer, &reading);
}

static sxr_status import(void) {
    sxr_import_options options = SXR_INIT(sxr_import_options);
    if (strstr(input, ".npy") != NULL) {
        options.dark = input;
        options.wavelengths = wavelengths;
        options.wavelength_count = BANDS;
    }
    return sxr_image_import(input, &options, &reading, &image);
}

static sxr_status uplift(void) {
    sxr_spectrum *spectrum;
    TRY(sxr_spectrum_uplift((double[]){0.8, 0.3, 0.1}, NULL, NULL, &spectrum));
    return sxr_uplift_file(input, NULL, "out.exr", NULL, &reading, &writing);
}

static sxr_status load_texture(void) {
    shading.flags = SXR_TEXTURE_MAKE_LEVELS;
    return sxr_texture_load(input, &shading, &texture);
}

static sxr_status make_compact_texture(void) { return shading.compact = 0.05, load_texture(); }

static sxr_status copy_buffers(void) {
    sxr_header *header;
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    TRY(sxr_header_new(WIDTH, HEIGHT, &header));
    TRY(sxr_header_set_bands(header, NULL, SXR_EMISSIVE, wavelengths, BANDS));
    TRY(sxr_buffer_interleaved(&buffer, SXR_S0, film, SXR_FLOAT, WIDTH, HEIGHT, BANDS));
    return sxr_texture_from_buffers(header, (const sxr_buffer *[]){&buffer}, 1, &shading, &texture);
}

static sxr_status copy_rgb(void) {
    shading.flags = SXR_TEXTURE_MAKE_LEVELS;
    return sxr_texture_from_rgb(film, SXR_UINT8, WIDTH, HEIGHT, 3, &shading, &texture);
}

static sxr_status shade_through_a_cache(void) {
    const sxr_environment_options options = {sizeof options, 0, SXR_MAPPING_LAT_LONG, &reading};
    sxr_cache *cache;
    sxr_environment *sky;
    float values[BANDS];
    TRY(sxr_cache_new(NULL, &cache));
    TRY(sxr_texture_open(cache, input, &shading, &texture));
    TRY(sxr_texture_filter_slots(texture, SXR_S0, (float[]){0.5f, 0.5f, 0.4f, 0, 0, 0.01f}, 1, values, BANDS));
    TRY(sxr_texture_mean(texture, SXR_S0, values, BANDS));
    return sxr_environment_new(texture, &options, &sky);
}

typedef sxr_status (*action)(void);

#define NAMED(name) {#name, name}
static const struct {
    const char *name;
    action run;
} ACTIONS[] = {
    NAMED(save),         NAMED(save_levels), NAMED(save_compact), NAMED(load),
    NAMED(convert),      NAMED(average),     NAMED(assemble),     NAMED(photograph),
    NAMED(import),       NAMED(uplift),      NAMED(load_texture), NAMED(make_compact_texture),
    NAMED(copy_buffers), NAMED(copy_rgb),    NAMED(shade_through_a_cache),
};

/* Tries in a child that may grow by `room` bytes, so that each try begins with the same heap. */
static int in_child(action run, rlim_t room) {
    int outcome;
    if (fork() == 0) {
        unsigned long pages;
        FILE *size = fopen("/proc/self/statm", "r");
        if (size == NULL || fscanf(size, "%lu", &pages) != 1) _exit(100);
        struct rlimit cap;
        cap.rlim_cur = cap.rlim_max = pages * (rlim_t)sysconf(_SC_PAGESIZE) + room;
        _exit(setrlimit(RLIMIT_AS, &cap) ? 100 : run());
    }
    if (wait(&outcome) < 0) return 100;
    return WIFSIGNALED(outcome) ? -WTERMSIG(outcome) : WEXITSTATUS(outcome);
}

int main(int count, char **words) {
    action run = NULL;
    for (size_t nth = 0; count >= 3 && nth < sizeof ACTIONS / sizeof ACTIONS[0]; ++nth) {
        if (strcmp(words[2], ACTIONS[nth].name) == 0) run = ACTIONS[nth].run;
    }
    if (run == NULL) return 2;
    if (count > 3) input = words[3];
    writing.compression = atoi(words[1]);
    for (int band = 0; band < BANDS; ++band) wavelengths[band] = 400 + 20 * band;
    /* Flat areas and noise take different encoders. */
    for (int index = 0; index < SAMPLES; ++index) film[index] = index < SAMPLES / 2 ? (float)(index / 9999) : (float)drand48();
    if (in_child(save, (rlim_t)1 << 30) != SXR_OK) return 1;
    /* The steps grow, so as to pass the sizes at which each further thread gets its 64 MiB arena from glibc. */
    const int is_fine = getenv("FINE") != NULL;
    for (rlim_t room = 0; room < (is_fine ? 30u << 20 : 1u << 30); room += 100000 + (is_fine ? 0 : room / 24)) {
        if (printf("%d\n", in_child(run, room)) < 0 || fflush(stdout)) return 1;
    }
    return 0;
}
