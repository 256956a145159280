/* Compact spectra through the C API. */
#include "fixture.h"

enum { SIDE = 64, SLOTS = 6, SAMPLES = SIDE * SIDE * SLOTS };

static const double centers[SLOTS] = {400, 450, 500, 550, 600, 650};

/* Checks the file's bound, and that every pixel is within `allowed` of the film's. */
static void check_compact(const char *path, const float *film, double bound, double allowed) {
    float *found = new_floats(SAMPLES);
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    sxr_reader *reader = open_strictly(path);
    CHECK(sxr_header_compact_bound(sxr_reader_header(reader, 0)) == bound);
    OK(sxr_buffer_interleaved(&buffer, SXR_S0, found, SXR_FLOAT, SIDE, SIDE, SLOTS));
    OK(read_one(reader, NULL, &buffer));
    for (size_t first = 0; first < SAMPLES; first += SLOTS) {
        double length = 0, error = 0;
        for (size_t at = first; at < first + SLOTS; ++at) {
            length += (double)film[at] * film[at];
            error += pow((double)found[at] - film[at], 2);
        }
        CHECK(error <= allowed * allowed * length);
    }
    sxr_reader_free(reader);
    free(found);
}

int main(void) {
    float *film = new_floats(SAMPLES);
    for (size_t at = 0; at < SAMPLES; ++at) {
        film[at] = (float)(2 + sin((double)(at / SLOTS)) * cos((double)(at % SLOTS)));
    }
    sxr_write_options options = SXR_INIT(sxr_write_options);
    options.compact = 0.02;
    OK(sxr_save_spectra("compact.exr", SXR_EMISSIVE, film, SIDE, SIDE, centers, SLOTS, &options));
    check_compact("compact.exr", film, 0.02, 0.02);

    sxr_image *image;
    OK(sxr_image_load("compact.exr", NULL, &image));
    const sxr_header *header = sxr_image_header(image, 0);
    sxr_writer *writer;
    CHECK(sxr_writer_open("streamed.exr", &header, 1, &options, &writer) == SXR_ERROR_UNSUPPORTED);
    options.compact = 0.9;
    CHECK(sxr_image_save(image, "refused.exr", &options) == SXR_ERROR_ARGUMENT);

    OK(sxr_image_save(image, "kept.exr", NULL));
    check_compact("kept.exr", film, 0.02, 0.02);
    options.compact = 0;
    options.flags = SXR_WRITE_EXPAND;
    OK(sxr_image_save(image, "expanded.exr", &options));
    check_compact("expanded.exr", film, 0, 0.02);
    CHECK(sxr_header_compact_bound(NULL) == 0);
    sxr_image_free(image);
    free(film);
    return 0;
}
