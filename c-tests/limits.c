/* Each size of a texture, a light, a sensor and an uplift is refused one past its limit, by a message that names it. */
#include "fixture.h"

static void a_side_of_a_texture(void) {
    sxr_header *header;
    sxr_image *image;
    sxr_texture *texture;
    OK(sxr_header_new(4194305, 1, &header));
    OK(sxr_header_set_bands(header, NULL, SXR_REFLECTIVE, WAVELENGTHS, 1));
    OK(sxr_image_new(header, &image));
    REFUSED(sxr_texture_new(image, NULL, &texture), SXR_ERROR_UNSUPPORTED, "4194304");
    sxr_image_free(image);
    sxr_header_free(header);
}

static void the_plain_channels_of_a_texture(void) {
    const char *names[BANDS + 4];
    sxr_read_options reading = {.struct_size = sizeof reading, .max_channels = BANDS + 3};
    sxr_texture_options options = {.struct_size = sizeof options, .read = &reading, .channels = names};
    sxr_texture *texture;
    for (size_t nth = 0; nth < COUNT(names); ++nth) names[nth] = "A";
    options.channel_count = COUNT(names);
    REFUSED(sxr_texture_load("film.exr", &options, &texture), SXR_ERROR_LIMIT, "max_channels");
    --options.channel_count;
    OK(sxr_texture_load("film.exr", &options, &texture));
    sxr_texture_free(texture);
}

static void the_table_of_a_light(void) {
    sxr_read_options reading = {.struct_size = sizeof reading, .max_decoded_bytes = 8 * PIXELS - 1};
    const sxr_environment_options options = {sizeof options, 0, SXR_MAPPING_LAT_LONG, &reading};
    sxr_texture *texture;
    sxr_environment *sky;
    OK(sxr_texture_load("film.exr", NULL, &texture));
    REFUSED(sxr_environment_new(texture, &options, &sky), SXR_ERROR_LIMIT, "max_decoded_bytes");
    ++reading.max_decoded_bytes;
    OK(sxr_environment_new(texture, &options, &sky));
    sxr_environment_free(sky);
    sxr_texture_free(texture);
}

static void the_curves_of_a_sensor(void) {
    enum { TOO_MANY = 1025 };
    static const sxr_spectrum *curves[TOO_MANY];
    const sxr_color_options options = {.struct_size = sizeof options, .sensor = curves, .sensor_count = TOO_MANY};
    float *seen = new_floats(PIXELS * TOO_MANY);
    const sxr_buffer buffer = film_buffer(SXR_DEFAULT, seen, TOO_MANY);
    sxr_reader *reader = open_strictly("film.exr");
    sxr_spectrum *curve;
    OK(sxr_spectrum_new(WAVELENGTHS, WAVELENGTHS, BANDS, &curve));
    for (size_t nth = 0; nth < TOO_MANY; ++nth) curves[nth] = curve;
    REFUSED(sxr_reader_read_color(reader, NULL, &options, &buffer, NULL), SXR_ERROR_UNSUPPORTED, "1024");
    sxr_spectrum_free(curve);
    sxr_reader_free(reader);
    free(seen);
}

static void the_bands_of_a_color(void) {
    static double centers[32768];
    const sxr_uplift_options options = {.struct_size = sizeof options, .wavelengths = centers, .wavelength_count = COUNT(centers)};
    sxr_spectrum *spectrum;
    for (size_t band = 0; band < COUNT(centers); ++band) centers[band] = 400 + (double)band / 100;
    REFUSED(sxr_spectrum_uplift((double[]){1, 1, 1}, &options, NULL, &spectrum), SXR_ERROR_UNSUPPORTED, "32767");
}

int main(void) {
    save_emissive("film.exr", NULL);
    a_side_of_a_texture();
    the_plain_channels_of_a_texture();
    the_table_of_a_light();
    the_curves_of_a_sensor();
    the_bands_of_a_color();
    return 0;
}
