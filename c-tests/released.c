/* The files in tests/released were written by released versions, and must read the same for good. */
#include "fixture.h"

static sxr_reader *open_released(const char *name) {
    char path[4096];
    int folder = (int)(strrchr(__FILE__, '/') - __FILE__);
    CHECK(snprintf(path, sizeof path, "%.*s/../tests/released/%s", folder, __FILE__, name) < (int)sizeof path);
    OK(sxr_validate(path, NULL));
    return open_strictly(path);
}

int main(void) {
    sxr_reader *reader = open_released("1.0/polarized-zstd-tiles.exr");
    for (int stokes = 0; stokes < 4; ++stokes) {
        check_plane(reader, NULL, SXR_S0 + stokes, stokes);
    }
    sxr_reader_free(reader);

    const double pairs[][2] = {{500, 600}, {350, 460}, {560.25, 500}};
    float *wanted = new_film(5, 3), *found = new_floats(PIXELS * 3);
    sxr_buffer buffer = film_buffer(SXR_RERADIATION, found, 3);
    buffer.pairs = pairs[0];
    reader = open_released("1.0/sparse.exr");
    check_plane(reader, NULL, SXR_T, 4);
    OK(read_one(reader, NULL, &buffer));
    CHECK(memcmp(found, wanted, buffer.size) == 0);
    sxr_reader_free(reader);

    /* Half keeps 11 bits, and has steps of 2^-24 near zero. */
    float *rounded = new_floats(PIXELS * BANDS);
    buffer = film_buffer(SXR_S0, rounded, BANDS);
    reader = open_released("1.0/half.exr");
    OK(read_one(reader, NULL, &buffer));
    for (size_t index = 0; index < PIXELS * BANDS; ++index) {
        float exact = sample(0, index / BANDS % WIDTH, index / BANDS / WIDTH, index % BANDS);
        NEAR(rounded[index], exact, exact / 2048);
    }
    sxr_reader_free(reader);

    const char *units;
    int32_t x, y;
    sxr_spectrum *filter;
    reader = open_released("1.0/metadata.exr");
    const sxr_header *header = sxr_reader_header(reader, 0);
    check_plane(reader, NULL, SXR_S0, 0);
    OK(sxr_header_string(header, SXR_ATTRIBUTE_UNITS, &units));
    OK(sxr_header_data_window(header, &x, &y, NULL, NULL));
    OK(sxr_header_filter(header, NULL, SXR_S0, 4, &filter));
    CHECK(strcmp(units, "W.m^-2") == 0 && x == -3 && y == 10 && sxr_spectrum_value_at(filter, 650) == 1);
    CHECK(sxr_header_channel_type(header, "id") == SXR_UINT);
    sxr_spectrum_free(filter);
    sxr_reader_free(reader);

    /* Generated levels. The last is the mean of a linear ramp. */
    float mean[BANDS];
    const sxr_region last = {.struct_size = sizeof last, .level_x = 5, .level_y = 5};
    reader = open_released("1.1/generated-levels-piz.exr");
    check_plane(reader, NULL, SXR_S0, 2);
    OK(sxr_buffer_interleaved(&buffer, SXR_S0, mean, SXR_FLOAT, 1, 1, BANDS));
    OK(read_one(reader, &last, &buffer));
    for (size_t band = 0; band < BANDS; ++band) NEAR(mean[band], sample(2, WIDTH / 2, HEIGHT / 2, band), 1e-7);
    sxr_reader_free(reader);
    free(wanted);
    free(found);
    free(rounded);
    return 0;
}
