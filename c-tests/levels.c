/* Generated levels: from a save, from a writer that several threads feed, and from a conversion. */
#include "fixture.h"
#include <pthread.h>

static float *film;

/* The samples rise evenly, so their mean is the one at the center. */
static void check_last_level(const char *path, uint32_t level) {
    sxr_region region = {.struct_size = sizeof region, .level_x = level, .level_y = level};
    sxr_reader *reader = open_strictly(path);
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    float mean[BANDS];
    OK(sxr_buffer_interleaved(&buffer, SXR_S0, mean, SXR_FLOAT, 1, 1, BANDS));
    OK(read_one(reader, &region, &buffer));
    for (size_t band = 0; band < BANDS; ++band) {
        CHECK(mean[band] == sample(0, WIDTH / 2, HEIGHT / 2, band));
    }
    sxr_reader_free(reader);
}

typedef struct {
    sxr_writer *writer;
    size_t first;
} share;

static void *write_every_third_row(void *argument) {
    const share *mine = argument;
    for (size_t y = mine->first; y < HEIGHT; y += 3) {
        sxr_region region = {.struct_size = sizeof region, .y = y, .height = 1};
        sxr_buffer buffer = film_buffer(SXR_S0, film, BANDS);
        const sxr_buffer *list = &buffer;
        buffer.origin = y * WIDTH * BANDS * sizeof(float);
        OK(sxr_writer_write(mine->writer, &region, &list, 1));
    }
    return NULL;
}

static sxr_status write_from_threads(const sxr_header *header, uint32_t flags) {
    sxr_write_options options = {.struct_size = sizeof options, .flags = flags};
    sxr_writer *writer;
    OK(sxr_writer_open("written.exr", &header, 1, &options, &writer));
    share shares[] = {{writer, 0}, {writer, 1}, {writer, 2}};
    pthread_t threads[3];
    for (size_t nth = 0; nth < 3; ++nth) {
        CHECK(pthread_create(&threads[nth], NULL, write_every_third_row, &shares[nth]) == 0);
    }
    for (size_t nth = 0; nth < 3; ++nth) {
        CHECK(pthread_join(threads[nth], NULL) == 0);
    }
    sxr_status status = sxr_writer_finish(writer);
    sxr_writer_free(writer);
    return status;
}

int main(void) {
    sxr_header *header = new_header(SXR_EMISSIVE);
    film = new_film(0, BANDS);
    sxr_buffer buffer = film_buffer(SXR_S0, film, BANDS);
    OK(sxr_header_set_tiles(header, 8, 8, SXR_LEVELS_MIP));
    OK(save_one("saved.exr", header, &buffer, NULL));
    check_last_level("saved.exr", 5);

    REFUSED(write_from_threads(header, 0), SXR_ERROR_ARGUMENT, "have them generated");
    OK(write_from_threads(header, SXR_WRITE_MAKE_LEVELS));
    check_last_level("written.exr", 5);

    sxr_convert_options options = {.struct_size = sizeof options, .levels = SXR_LEVELS_MIP_ROUND_UP};
    save_emissive("lines.exr", NULL);
    sxr_reader *reader = open_strictly("lines.exr");
    OK(sxr_convert(reader, "converted.exr", &options));
    check_last_level("converted.exr", 6);
    check_file("converted.exr", SXR_S0, 0);

    sxr_reader_free(reader);
    sxr_header_free(header);
    free(film);
    return 0;
}
