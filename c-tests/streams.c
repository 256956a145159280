/* Memory and callbacks hold the same bytes as a file, and a partial read costs only what it touches. */
#include "fixture.h"
#include "tape.h"
#include <pthread.h>

static tape medium;

static void memory_and_callbacks_are_files(const sxr_header *header, const sxr_buffer *buffer) {
    size_t size, held;
    const void *bytes;
    sxr_stream *stream, *borrowed;
    sxr_reader *reader;
    OK(save_one("file.exr", header, buffer, NULL));
    unsigned char *file = slurp("file.exr", &size);

    OK(sxr_stream_new(&stream));
    OK(sxr_save_stream(stream, header, &buffer, 1, NULL));
    REFUSED(sxr_save_stream(stream, header, NULL, 0, NULL), SXR_ERROR_ARGUMENT, "no buffer holds");
    OK(sxr_reader_open_stream(stream, NULL, &reader));
    OK(sxr_convert_stream(reader, stream, NULL));
    OK(sxr_validate_stream(stream, NULL));
    OK(sxr_stream_bytes(stream, &bytes, &held));
    CHECK(held == size);
    sxr_stream_free(stream);
    check_plane(reader, NULL, SXR_S0, 0);
    sxr_reader_free(reader);

    sxr_image *image;
    OK(sxr_stream_from_memory(file, size, &borrowed));
    OK(sxr_reader_open_stream(borrowed, NULL, &reader));
    OK(sxr_image_read(reader, NULL, &image));
    REFUSED(sxr_image_save_stream(image, borrowed, NULL), SXR_ERROR_ARGUMENT, "read-only");
    sxr_image_free(image);
    sxr_reader_free(reader);
    sxr_stream_free(borrowed);

    /* After 100 bytes of something else. */
    memset(medium.bytes, 0xee, medium.size = 100);
    stream = tape_stream(&medium, 100);
    OK(sxr_save_stream(stream, header, &buffer, 1, NULL));
    CHECK(medium.size == 100 + size && medium.bytes[99] == 0xee && memcmp(medium.bytes + 100, file, size) == 0);
    OK(sxr_reader_open_stream(stream, NULL, &reader));
    check_plane(reader, NULL, SXR_S0, 0);
    sxr_reader_free(reader);
    sxr_stream_free(stream);
    free(file);
}

static void one_pixel_costs_one_line(sxr_header *header, const sxr_buffer *buffer, size_t tile, size_t line_pixels) {
    /* One read of at most 44 bytes fetches the prefix of the chunk, and another the line that holds the pixel. */
    const size_t line = line_pixels * (BANDS + 3) * sizeof(float), bands[] = {7, 2};
    sxr_write_options plain = {.struct_size = sizeof plain, .compression = SXR_COMPRESSION_NONE};
    sxr_read_options header_only = {.struct_size = sizeof header_only, .flags = SXR_READ_HEADER_ONLY};
    sxr_stream *stream = tape_stream(&medium, medium.size = 0);
    sxr_reader *reader;
    float found[2];
    sxr_region pixel = {.struct_size = sizeof pixel, .x = 9, .y = 20, .width = 1, .height = 1};
    sxr_buffer chosen = {.struct_size = sizeof chosen, .base = found, .size = sizeof found, .slot_count = 2, .indices = bands};
    OK(sxr_header_set_tiles(header, tile, tile, SXR_LEVELS_ONE));
    OK(sxr_save_stream(stream, header, &buffer, 1, &plain));

    medium.transferred = 0;
    OK(sxr_reader_open_stream(stream, &header_only, &reader));
    CHECK(medium.transferred < 5000 && medium.size > 30000);
    REFUSED(read_one(reader, &pixel, &chosen), SXR_ERROR_ARGUMENT, "header alone");
    sxr_reader_free(reader);

    OK(sxr_reader_open_stream(stream, NULL, &reader));
    medium.transferred = medium.calls = 0;
    OK(read_one(reader, &pixel, &chosen));
    CHECK(medium.calls == 2 && medium.transferred >= line && medium.transferred <= line + 44);
    CHECK(found[0] == sample(0, 9, 20, 7) && found[1] == sample(0, 9, 20, 2));
    sxr_reader_free(reader);
    sxr_stream_free(stream);
}

static void *read_every_region(void *reader) {
    float found[5][6][BANDS];
    sxr_buffer buffer = {.struct_size = sizeof buffer, .base = found, .size = sizeof found};
    for (size_t corner = 0; corner < 16 * 33; corner += 7) {
        sxr_region region = {.struct_size = sizeof region, .x = corner % 16, .y = corner / 16, .width = 6, .height = 5};
        OK(read_one(reader, &region, &buffer));
        for (size_t index = 0; index < 5 * 6 * BANDS; ++index) {
            size_t x = index / BANDS % 6, y = index / BANDS / 6;
            CHECK(found[y][x][index % BANDS] == sample(0, region.x + x, region.y + y, index % BANDS));
        }
    }
    return NULL;
}

/* The tape is not safe for threads, so this also shows that its callbacks take turns. */
static void one_reader_serves_many_threads(void) {
    pthread_t threads[4];
    sxr_stream *stream = tape_stream(&medium, 0);
    sxr_reader *reader;
    OK(sxr_reader_open_stream(stream, NULL, &reader));
    medium.calls = 0;
    read_every_region(reader);
    size_t alone = medium.calls;
    for (size_t index = 0; index < COUNT(threads); ++index) {
        CHECK(pthread_create(&threads[index], NULL, read_every_region, reader) == 0);
    }
    for (size_t index = 0; index < COUNT(threads); ++index) {
        CHECK(pthread_join(threads[index], NULL) == 0);
    }
    CHECK(medium.calls == 5 * alone);
    sxr_reader_free(reader);
    sxr_stream_free(stream);
}

static void a_file_cut_short_gives_its_whole_rows(void) {
    size_t size, first, count;
    unsigned char *file = slurp("file.exr", &size);
    float *found = new_film(1, BANDS), *wanted = new_film(0, BANDS);
    sxr_buffer buffer = film_buffer(SXR_S0, found, BANDS);
    sxr_read_options options = {.struct_size = sizeof options, .flags = SXR_READ_ALLOW_INCOMPLETE};
    sxr_reader *reader;
    spill("short.exr", file, size - 1);
    REFUSED(sxr_reader_open("short.exr", NULL, &reader), SXR_ERROR_TRUNCATED, "short.exr: the file is truncated");
    OK(sxr_reader_open("short.exr", &options, &reader));
    OK(sxr_reader_whole_rows(reader, 0, &first, &count));
    OK(read_one(reader, NULL, &buffer));
    memset(wanted + 32 * WIDTH * BANDS, 0, (HEIGHT - 32) * WIDTH * BANDS * sizeof(float));
    CHECK(first == 0 && count == 32 && memcmp(found, wanted, buffer.size) == 0);
    sxr_reader_free(reader);
    free(file);
    free(found);
    free(wanted);
}

int main(void) {
    float *film = new_film(0, BANDS);
    sxr_header *header = new_header(SXR_EMISSIVE);
    sxr_buffer buffer = film_buffer(SXR_S0, film, BANDS);
    memory_and_callbacks_are_files(header, &buffer);
    one_pixel_costs_one_line(header, &buffer, 0, WIDTH);
    one_pixel_costs_one_line(header, &buffer, 8, 8);
    one_reader_serves_many_threads();
    a_file_cut_short_gives_its_whole_rows();
    sxr_header_free(header);
    free(film);
    return 0;
}
