/* RGB colors and files become spectra whose colors are the RGB again. */
#include "check.h"

static void color_of(const sxr_spectrum *spectrum, sxr_kind kind, sxr_color_space space, double *color) {
    sxr_color_options options = SXR_INIT(sxr_color_options);
    options.space = space;
    options.adaptation = SXR_ADAPT_D65;
    OK(sxr_color_of_bands(kind, sxr_spectrum_wavelengths(spectrum), sxr_spectrum_values(spectrum),
                          sxr_spectrum_count(spectrum), &options, NULL, color));
}

static void a_color_comes_back_in_every_space_and_usage(void) {
    const sxr_color_space spaces[] = {SXR_COLOR_SPACE_SRGB, SXR_COLOR_SPACE_REC2020, SXR_COLOR_SPACE_ACESCG,
                                      SXR_COLOR_SPACE_ACES2065_1};
    const sxr_rgb_usage usages[] = {SXR_RGB_REFLECTANCE, SXR_RGB_UNBOUNDED, SXR_RGB_LIGHT};
    for (size_t nth = 0; nth < COUNT(spaces) * COUNT(usages); ++nth) {
        sxr_uplift_options options = SXR_INIT(sxr_uplift_options);
        options.space = spaces[nth / 3];
        options.usage = usages[nth % 3];
        const double size = options.usage == SXR_RGB_REFLECTANCE ? 1 : 50, rgb[] = {0.4 * size, 0.25 * size, 0.1 * size};
        sxr_spectrum *spectrum;
        double color[3];
        OK(sxr_spectrum_uplift(rgb, &options, NULL, &spectrum));
        CHECK(sxr_spectrum_count(spectrum) == 471);
        color_of(spectrum, options.usage == SXR_RGB_LIGHT ? SXR_EMISSIVE : SXR_REFLECTIVE, options.space, color);
        for (int axis = 0; axis < 3; ++axis) {
            NEAR(color[axis] / rgb[axis], 1, 1e-3);
        }
        sxr_spectrum_free(spectrum);
    }
}

static void a_bad_color_is_counted_and_bad_options_are_refused(void) {
    const double bright[] = {3, 3, 3};
    sxr_report *report;
    sxr_spectrum *spectrum;
    OK(sxr_report_new(&report));
    OK(sxr_spectrum_uplift(bright, NULL, report, &spectrum));
    CHECK(sxr_spectrum_value_at(spectrum, 412.5) == 1);
    CHECK(strcmp(sxr_report_subject(report, 0), "out of gamut") == 0 && sxr_report_occurrences(report, 0) == 1);
    sxr_spectrum_free(spectrum);
    sxr_report_free(report);

    sxr_uplift_options options = SXR_INIT(sxr_uplift_options);
    options.scale = 2;
    REFUSED(sxr_spectrum_uplift(bright, &options, NULL, &spectrum), SXR_ERROR_ARGUMENT, "takes no scale");
    options.usage = SXR_RGB_LIGHT;
    options.space = SXR_COLOR_SPACE_XYZ;
    REFUSED(sxr_spectrum_uplift(bright, &options, NULL, &spectrum), SXR_ERROR_ARGUMENT, "XYZ");
}

static void a_file_keeps_its_alpha(void) {
    const char *const names[] = {"R", "G", "B", "A"};
    float rgba[] = {0.5f, 0.5f, 0.5f, 0.25f};
    sxr_header *header;
    OK(sxr_header_new(1, 1, &header));
    for (size_t index = 0; index < COUNT(names); ++index) {
        OK(sxr_header_set_channel(header, names[index], SXR_FLOAT));
    }
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    OK(sxr_buffer_interleaved(&buffer, SXR_CHANNELS, rgba, SXR_FLOAT, 1, 1, 4));
    buffer.channels = names;
    const sxr_buffer *list = &buffer;
    OK(sxr_save("rgba.exr", header, &list, 1, NULL));
    sxr_header_free(header);

    sxr_image *image;
    REFUSED(sxr_image_load("rgba.exr", NULL, &image), SXR_ERROR_NOT_SPECTRAL, "uplift");
    REFUSED(sxr_uplift_file("rgba.exr", "diffuse", "out.exr", NULL, NULL, NULL), SXR_ERROR_NOT_FOUND, "diffuse");
    OK(sxr_uplift_file("rgba.exr", NULL, "out.exr", NULL, NULL, NULL));
    OK(sxr_image_load("out.exr", NULL, &image));
    const float *samples;
    const void *alpha;
    OK(sxr_image_samples(image, 0, NULL, SXR_T, &samples));
    OK(sxr_image_channel(image, 0, "A", SXR_FLOAT, &alpha));
    CHECK(samples[0] == 0.5f && samples[40] == 0.5f && *(const float *)alpha == 0.25f);
    sxr_image_free(image);
}

static void bytes_become_a_texture_of_three_values_and_alpha(void) {
    const unsigned char pixels[] = {255, 0, 0, 0, 0, 0, 255, 255};
    const char *const alpha = "A";
    sxr_texture_options options = SXR_INIT(sxr_texture_options);
    options.channels = &alpha;
    options.channel_count = 1;
    sxr_texture *texture;
    REFUSED(sxr_texture_from_rgb(pixels, SXR_UINT8, 1, 1, 5, NULL, &texture), SXR_ERROR_ARGUMENT, "1 to 4");
    OK(sxr_texture_from_rgb(pixels, SXR_UINT8, 2, 1, 4, &options, &texture));

    /* Halfway between a red that is transparent and a blue that is not. */
    float bands[41], opacity;
    double wavelengths[41], values[41], color[3];
    OK(sxr_texture_slots(texture, SXR_T, 0.5f, 0.5f, bands, 41));
    OK(sxr_texture_slots(texture, SXR_CHANNELS, 0.5f, 0.5f, &opacity, 1));
    for (int band = 0; band < 41; ++band) {
        wavelengths[band] = 380 + 10 * band;
        values[band] = bands[band];
    }
    OK(sxr_color_of_bands(SXR_REFLECTIVE, wavelengths, values, 41, NULL, NULL, color));
    NEAR(color[0], 0.5, 5e-3);
    NEAR(color[1], 0, 5e-3);
    NEAR(color[2], 0.5, 5e-3);
    CHECK(opacity == 0.5f);

    const void *texels;
    size_t slot_count;
    OK(sxr_texture_texels(texture, SXR_T, 0, &texels, NULL, NULL, &slot_count));
    CHECK(slot_count == 3 && sxr_texture_storage(texture) == SXR_HALF);
    sxr_texture_free(texture);
}

int main(void) {
    bytes_become_a_texture_of_three_values_and_alpha();
    a_color_comes_back_in_every_space_and_usage();
    a_bad_color_is_counted_and_bad_options_are_refused();
    a_file_keeps_its_alpha();
    return 0;
}
