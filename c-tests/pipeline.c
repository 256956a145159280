/* After the render: splats, averages, crops, and cameras. */
#include "fixture.h"

static float *film;

/* Reads all of S0; free it. */
static float *samples_of(const char *path, size_t width, size_t height) {
    sxr_reader *reader = open_strictly(path);
    float *samples = new_floats(width * height * BANDS);
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    CHECK(sxr_header_width(sxr_reader_header(reader, 0)) == width);
    OK(sxr_buffer_interleaved(&buffer, SXR_S0, samples, SXR_FLOAT, width, height, BANDS));
    OK(read_one(reader, NULL, &buffer));
    sxr_reader_free(reader);
    return samples;
}

static void check_multiple(const char *path, double factor) {
    float *found = samples_of(path, WIDTH, HEIGHT);
    for (size_t index = 0; index < PIXELS * BANDS; ++index) {
        CHECK(found[index] == factor * film[index]);
    }
    free(found);
}

static void a_buffer_is_divided_scaled_and_added_to(const sxr_header *header) {
    static double fours[PIXELS];
    sxr_buffer sums = film_buffer(SXR_S0, film, BANDS), splats = sums, weights = SXR_INIT(sxr_buffer);
    for (size_t pixel = 0; pixel < PIXELS; ++pixel) {
        fours[pixel] = 4;
    }
    OK(sxr_buffer_interleaved(&weights, SXR_DEFAULT, fours, SXR_DOUBLE, WIDTH, HEIGHT, 1));
    sums.scale = 2;
    sums.addend = &splats;
    splats.scale = 3;
    OK(save_one("five.exr", header, &sums, NULL));
    check_multiple("five.exr", 5);
    sums.weights = &weights;
    OK(save_one("divided.exr", header, &sums, NULL));
    check_multiple("divided.exr", 3.5);

    splats.addend = &sums;
    REFUSED(save_one("no.exr", header, &sums, NULL), SXR_ERROR_ARGUMENT, "an addend of its own");
    splats.addend = NULL;
    splats.size -= 1;
    REFUSED(save_one("no.exr", header, &sums, NULL), SXR_ERROR_ARGUMENT, "its addend");
    splats = film_buffer(SXR_S0, film, BANDS);
    splats.scale = NAN;
    REFUSED(save_one("no.exr", header, &splats, NULL), SXR_ERROR_ARGUMENT, "not finite");
    sxr_reader *reader = open_strictly("five.exr");
    splats.scale = 2;
    REFUSED(read_one(reader, NULL, &splats), SXR_ERROR_ARGUMENT, "for writing");
    sxr_reader_free(reader);
}

static void renders_are_averaged(sxr_reader *one) {
    sxr_reader *five = open_strictly("five.exr");
    const sxr_reader *readers[] = {one, five};
    const double weights[] = {3, 1};
    OK(sxr_average(readers, weights, 2, "mean.exr", NULL));
    check_multiple("mean.exr", 2);
    OK(sxr_average(readers, NULL, 2, "mean.exr", NULL));
    check_multiple("mean.exr", 3);
    REFUSED(sxr_assemble(readers, 2, "no.exr", NULL), SXR_ERROR_ARGUMENT, "disagree");
    spill("notes.txt", "notes", 5);
    REFUSED(sxr_average(readers, NULL, 2, "notes.txt", NULL), SXR_ERROR_ARGUMENT, "not replaced");
    sxr_reader_free(five);
}

static void crops_assemble_to_the_whole_and_it_shrinks_to_its_mean(const sxr_reader *whole) {
    sxr_convert_options crop = {.struct_size = sizeof crop, .crop_width = WIDTH, .crop_height = 20};
    sxr_convert_options shrink = {.struct_size = sizeof shrink, .resize_width = 1, .resize_height = 1};
    OK(sxr_convert(whole, "top.exr", &crop));
    crop.crop_y = 17;
    OK(sxr_convert(whole, "bottom.exr", &crop));
    sxr_reader *top = open_strictly("top.exr"), *bottom = open_strictly("bottom.exr");
    const sxr_reader *crops[] = {bottom, top};
    OK(sxr_assemble(crops, 2, "assembled.exr", NULL));
    check_file("assembled.exr", SXR_S0, 0);
    sxr_reader_free(top);
    sxr_reader_free(bottom);

    OK(sxr_convert(whole, "mean.exr", &shrink));
    float *mean = samples_of("mean.exr", 1, 1);
    CHECK(mean[3] == sample(0, WIDTH / 2, HEIGHT / 2, 3));
    free(mean);
    shrink.keep_layer = "right";
    REFUSED(sxr_convert(whole, "no.exr", &shrink), SXR_ERROR_NOT_FOUND, "right");
}

static void a_sensor_behind_a_polarizer_sees_half_of_each_integral(const sxr_reader *reader) {
    /* Each lies within the gate of one band: those at 700 and at 900 nm. */
    const double nm[][2] = {{660, 760}, {850, 870}}, ones[] = {1, 1};
    sxr_spectrum *made[2];
    OK(sxr_spectrum_new(nm[0], ones, 2, &made[0]));
    OK(sxr_spectrum_new(nm[1], ones, 2, &made[1]));
    const sxr_spectrum *curves[] = {made[0], made[1]};
    sxr_color_options options = {.struct_size = sizeof options, .flags = SXR_COLOR_POLARIZER, .sensor = curves,
                                 .sensor_count = 2, .polarizer_angle = 1};
    float *seen = new_floats(PIXELS * 2);
    sxr_buffer buffer = film_buffer(SXR_DEFAULT, seen, 2);
    OK(sxr_reader_read_color(reader, NULL, &options, &buffer, NULL));
    NEAR(seen[2 * WIDTH], 50 * sample(0, 0, 1, 6), 1e-7);
    NEAR(seen[2 * WIDTH + 1], 10 * sample(0, 0, 1, 7), 1e-7);

    double color[3];
    REFUSED(sxr_color_of_bands(SXR_EMISSIVE, nm[0], ones, 2, &options, NULL, color), SXR_ERROR_ARGUMENT, "sensor");
    options.space = SXR_COLOR_SPACE_ACESCG;
    REFUSED(sxr_reader_read_color(reader, NULL, &options, &buffer, NULL), SXR_ERROR_ARGUMENT, "`space`");
    free(seen);
    sxr_spectrum_free(made[0]);
    sxr_spectrum_free(made[1]);
}

int main(void) {
    sxr_header *header = new_header(SXR_EMISSIVE);
    film = new_film(0, BANDS);
    save_emissive("film.exr", NULL);
    sxr_reader *reader = open_strictly("film.exr");
    a_buffer_is_divided_scaled_and_added_to(header);
    renders_are_averaged(reader);
    crops_assemble_to_the_whole_and_it_shrinks_to_its_mean(reader);
    a_sensor_behind_a_polarizer_sees_half_of_each_integral(reader);
    sxr_reader_free(reader);
    sxr_header_free(header);
    free(film);
    return 0;
}
