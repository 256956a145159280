/* Sound values for every argument of the C API. tests/python/bad_calls.py generates the calls that use them. */
#ifndef SXR_TEST_ARGUMENTS_H
#define SXR_TEST_ARGUMENTS_H

#include "tape.h"

/* The image is 2 x 2 pixels on 2 bands, polarized and bi-spectral, with a plain channel "A". */
static const double NM[] = {400, 500}, PAIRS[] = {400, 500, 500, 400};
static const char *const TEXTS[] = {"left", "right"};
static const float FLOATS[64] = {0.5f, 0.25f};
static const float ODD_FLOATS[64] = {NAN, INFINITY, -3e38f, 3e38f, -INFINITY, 1e-44f, 450, -1, 3e38f, NAN, 0, 3e38f};

static struct {
    sxr_report *report;
    sxr_spectrum *spectrum;
    sxr_header *header;
    sxr_image *image;
    sxr_stream *stream;
    sxr_reader *reader;
    sxr_writer *writer;
    sxr_texture *texture;
    sxr_cache *cache;
    sxr_environment *environment;
} given, made;

static const char *channel_names[16];
static float pixels[64];
static sxr_buffer all_channels, memory;
static const sxr_buffer *buffer_list[1];
static const sxr_header *header_list[1];
static const sxr_reader *reader_list[1];
static tape medium;
static sxr_callbacks callbacks;
/* Room for any result, and the structs of this call, each exactly as large as it says. */
static double results[8][64];
static void *structs[4];
static size_t struct_count;

/* A struct of `size` bytes that begins as `sound` does, and ends in `tail` where it is longer. */
static void *sized(const void *sound, size_t known, size_t size, int tail) {
    size_t room = size < sizeof size ? sizeof size : size;
    char *bytes = structs[struct_count++] = calloc(room, 1);
    if (sound != NULL) {
        memcpy(bytes, sound, room < known ? room : known);
    }
    if (size > known) {
        bytes[size - 1] = (char)tail;
    }
    return memcpy(bytes, &size, sizeof size);
}

static void set_up(void) {
    const size_t channels = 8 + 2 + 1 + 1;
    sxr_write_options quick = {.struct_size = sizeof quick, .preview = SXR_PREVIEW_NONE};
    sxr_read_options noisy = SXR_INIT(sxr_read_options);
    OK(sxr_report_new(&given.report));
    OK(sxr_spectrum_new(NM, NM, 2, &given.spectrum));
    OK(sxr_header_new(2, 2, &given.header));
    OK(sxr_header_set_bands(given.header, NULL, SXR_POLARIZED, NM, 2));
    OK(sxr_header_set_bands(given.header, NULL, SXR_REFLECTIVE, NM, 2));
    OK(sxr_header_set_triangle(given.header, NULL));
    OK(sxr_header_set_channel(given.header, "A", SXR_FLOAT));
    OK(sxr_header_set_raw(given.header, "envmap", "envmap", "", 1));
    OK(sxr_header_set_strings(given.header, "list", TEXTS, 2));
    OK(sxr_header_set_filter(given.header, NULL, SXR_S0, 0, given.spectrum));
    for (size_t index = 0; index < channels; ++index) {
        channel_names[index] = sxr_header_channel_name(given.header, index);
    }
    memory = (sxr_buffer){.struct_size = sizeof memory, .base = pixels, .size = sizeof pixels};
    all_channels = memory;
    all_channels.channels = channel_names;
    all_channels.slot_count = channels;
    buffer_list[0] = &all_channels;
    header_list[0] = given.header;
    callbacks = (sxr_callbacks){sizeof callbacks, &medium, tape_read, tape_size, tape_write};

    memset(pixels, 0, sizeof pixels);
    OK(sxr_stream_new(&given.stream));
    OK(sxr_save_stream(given.stream, given.header, buffer_list, 1, &quick));
    OK(sxr_reader_open_stream(given.stream, NULL, &given.reader));
    reader_list[0] = given.reader;
    OK(sxr_image_read(given.reader, NULL, &given.image));
    OK(sxr_texture_new(given.image, NULL, &given.texture));
    OK(sxr_cache_new(NULL, &given.cache));
    OK(sxr_environment_new(given.texture, NULL, &given.environment));
    OK(sxr_writer_open_stream(given.stream, header_list, 1, &quick, &given.writer));
    if (!file_exists("in.exr")) {
        FILE *text = fopen("in.csv", "w");
        CHECK(text != NULL && fputs("400,1\n500,2\n", text) >= 0 && fclose(text) == 0);
        OK(sxr_image_save(given.image, "in.exr", NULL));
        sxr_header *plain;
        sxr_image *gray;
        OK(sxr_header_new(2, 2, &plain));
        OK(sxr_header_set_channel(plain, "Y", SXR_FLOAT));
        OK(sxr_image_new(plain, &gray));
        OK(sxr_image_save(gray, "gray.exr", NULL));
        sxr_image_free(gray);
        sxr_header_free(plain);
    }

    /* Gives the report an entry that counts something. */
    uint32_t integer;
    sxr_buffer narrow = {.struct_size = sizeof narrow, .sample_type = SXR_UINT, .base = &integer, .size = sizeof integer,
                         .slot_count = 1, .channels = channel_names};
    sxr_region pixel = {.struct_size = sizeof pixel, .width = 1, .height = 1};
    const sxr_buffer *list = &narrow;
    sxr_reader *reader;
    pixels[0] = 0.5f;
    noisy.report = given.report;
    noisy.flags = SXR_READ_CLAMP;
    OK(sxr_save_stream(given.stream, given.header, buffer_list, 1, &quick));
    OK(sxr_reader_open_stream(given.stream, NULL, &reader));
    OK(sxr_reader_read(reader, &pixel, &list, 1, &noisy));
    sxr_reader_free(reader);
}

/* Look-ups take other paths in these. While the RGB one lasts, others share its table and need not fill it again. */
static sxr_texture *cached, *rgb;

static void make_other_textures(void) {
    const sxr_write_options compact = {.struct_size = sizeof compact, .compact = 0.1};
    sxr_header *header;
    sxr_image *image;
    OK(sxr_header_new(64, 64, &header));
    OK(sxr_header_set_bands(header, NULL, SXR_POLARIZED, NM, 2));
    OK(sxr_header_set_bands(header, NULL, SXR_REFLECTIVE, NM, 2));
    OK(sxr_header_set_triangle(header, NULL));
    OK(sxr_header_set_tiles(header, 32, 32, SXR_LEVELS_MIP));
    OK(sxr_image_new(header, &image));
    for (sxr_component component = SXR_S0; component <= SXR_RERADIATION; ++component) {
        float *samples;
        OK(sxr_image_edit_samples(image, 0, NULL, component, &samples));
        for (size_t at = 0; at < 64 * 64 * sxr_header_slot_count(header, NULL, component); ++at) samples[at] = 1 / sqrtf(at + 1.0f);
    }
    OK(sxr_image_save(image, "compact.exr", &compact));
    OK(sxr_texture_open(given.cache, "compact.exr", NULL, &cached));
    CHECK(sxr_header_compact_bound(sxr_texture_header(cached)) == 0.1);
    OK(sxr_texture_from_rgb(FLOATS, SXR_FLOAT, 1, 1, 3, NULL, &rgb));
    sxr_image_free(image);
    sxr_header_free(header);
}

static void tear_down(void) {
    for (int pass = 0; pass < 2; ++pass) {
        sxr_writer_free(made.writer);
        sxr_texture_free(made.texture);
        sxr_cache_free(made.cache);
        sxr_environment_free(made.environment);
        sxr_image_free(made.image);
        sxr_reader_free(made.reader);
        sxr_stream_free(made.stream);
        sxr_header_free(made.header);
        sxr_spectrum_free(made.spectrum);
        sxr_report_free(made.report);
        made = given;
        memset(&given, 0, sizeof given);
    }
    while (struct_count > 0) {
        free(structs[--struct_count]);
    }
}

typedef enum { SUCCEEDS, FAILS, SURVIVES } outcome;

static int failures;

static void expect(outcome wanted, int succeeded, int is_internal, const char *call) {
    if (is_internal || (wanted != SURVIVES && succeeded != (wanted == SUCCEEDS))) {
        fprintf(stderr, "%s %s\n", call, succeeded ? "succeeded" : sxr_last_error());
        ++failures;
    }
}

static void expect_status(outcome wanted, sxr_status status, const char *call) {
    expect(wanted, status == SXR_OK, status == SXR_ERROR_INTERNAL, call);
}

#endif
