/* sxr_image_import and sxr_spectrum_import. */
#include "check.h"

static void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    CHECK(file != NULL && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static void write_text(const char *path, const char *text) { write_file(path, text, strlen(text)); }

static void check_samples(const sxr_image *image, sxr_component component, const float *wanted, size_t count) {
    const float *samples;
    OK(sxr_image_samples(image, 0, NULL, component, &samples));
    CHECK(memcmp(samples, wanted, count * sizeof *wanted) == 0);
}

static int32_t cancel(void *user, double fraction) {
    (void)user;
    (void)fraction;
    return 1;
}

static void a_spectrum_is_read_and_chosen_from_a_table(void) {
    sxr_import_options options = SXR_INIT(sxr_import_options);
    sxr_spectrum *spectrum;
    write_text("lamp.csv", "Lamp 3\r\nnm;Wert\r\n500;1,5\r\n400;0,25\r\n");
    OK(sxr_spectrum_import("lamp.csv", NULL, NULL, &spectrum));
    CHECK(sxr_spectrum_count(spectrum) == 2 && sxr_spectrum_value_at(spectrum, 450) == 0.875);
    sxr_spectrum_free(spectrum);

    write_text("two.txt", "x\tcold\twarm\n4000\t987\t5\n5000\t1,234\t6\n");
    options.decimal = SXR_DECIMAL_POINT;
    REFUSED(sxr_spectrum_import("two.txt", &options, NULL, &spectrum), SXR_ERROR_ARGUMENT, "2 spectra");
    CHECK(spectrum == NULL);
    options.channels = "c*";
    options.unit = SXR_UNIT_ANGSTROMS;
    options.scale = 2;
    OK(sxr_spectrum_import("two.txt", &options, NULL, &spectrum));
    CHECK(sxr_spectrum_wavelengths(spectrum)[1] == 500 && sxr_spectrum_values(spectrum)[1] == 2468);
    sxr_spectrum_free(spectrum);
}

static void a_table_is_a_row_of_pixels_and_assumptions_are_reported(void) {
    static const float wanted[] = {1, 2, 7, 5};
    sxr_read_options read = SXR_INIT(sxr_read_options);
    sxr_image *image;
    OK(sxr_report_new(&read.report));
    write_text("table.txt", "0.4 1 7\n0.5 2 5\n");
    OK(sxr_image_import("table.txt", NULL, &read, &image));
    CHECK(sxr_header_width(sxr_image_header(image, 0)) == 2);
    check_samples(image, SXR_S0, wanted, COUNT(wanted));
    CHECK(reports(read.report, "micrometres") && reports(read.report, "emitted light"));
    sxr_image_free(image);
    sxr_report_free(read.report);
}

static void a_cube_is_loaded_saved_and_bounded(void) {
    static const unsigned char big_endian[] = {0, 1, 0, 2, 1, 0, 255, 255};
    static const double wavelengths[] = {450, 550};
    static const float wanted[] = {1, 256, 2, -1};
    sxr_import_options options = SXR_INIT(sxr_import_options);
    sxr_read_options read = SXR_INIT(sxr_read_options);
    sxr_image *image;
    write_text("cube.hdr", "ENVI\nsamples = 1\nlines = 2\nbands = 2\ndata type = 2\ninterleave = bsq\nbyte order = 1\n");
    write_file("cube.raw", big_endian, sizeof big_endian);
    REFUSED(sxr_image_import("cube.hdr", NULL, NULL, &image), SXR_ERROR_ARGUMENT, "\"wavelength\" is missing");
    options.kind = SXR_REFLECTIVE;
    options.wavelengths = wavelengths;
    options.wavelength_count = COUNT(wavelengths);
    OK(sxr_image_import("cube.raw", &options, NULL, &image));
    OK(sxr_image_save(image, "cube.exr", NULL));
    sxr_image_free(image);
    OK(sxr_image_load("cube.exr", NULL, &image));
    check_samples(image, SXR_T, wanted, COUNT(wanted));
    sxr_image_free(image);

    options.kind = SXR_EMISSIVE;
    OK(sxr_image_import("cube.exr", &options, NULL, &image));
    check_samples(image, SXR_S0, wanted, COUNT(wanted));
    sxr_image_free(image);

    read.progress = cancel;
    REFUSED(sxr_image_import("cube.hdr", &options, &read, &image), SXR_ERROR_CANCELLED, "cancelled");
    read.max_decoded_bytes = 15;
    REFUSED(sxr_image_import("cube.hdr", &options, &read, &image), SXR_ERROR_LIMIT, "max_decoded_bytes");
    CHECK(image == NULL);
}

static void write_counts(const char *stem, const char *counts) {
    char path[32];
    snprintf(path, sizeof path, "%s.hdr", stem);
    write_text(path, "ENVI\nsamples = 1\nlines = 1\nbands = 2\ndata type = 1\n"
                     "interleave = bip\nwavelength = {400, 500}\n");
    snprintf(path, sizeof path, "%s.raw", stem);
    write_text(path, counts);
}

static void references_turn_counts_into_reflectance(void) {
    const float wanted[] = {0.25f, 0.75f};
    sxr_import_options options = SXR_INIT(sxr_import_options);
    sxr_image *image;
    write_counts("scan", "\x1e\x50");
    write_counts("dark", "\x0a\x14");
    write_counts("white", "\x5a\x64");
    options.dark = "dark.hdr";
    options.white = "white.raw";
    OK(sxr_image_import("scan.hdr", &options, NULL, &image));
    check_samples(image, SXR_T, wanted, 2);
    sxr_image_free(image);
    options.white = "absent.hdr";
    REFUSED(sxr_image_import("scan.hdr", &options, NULL, &image), SXR_ERROR_IO, "absent.hdr");
}

static void bad_files_and_arguments_are_refused(void) {
    sxr_import_options options = SXR_INIT(sxr_import_options);
    sxr_read_options read = SXR_INIT(sxr_read_options);
    sxr_image *image;
    write_text("clash.csv", "400,1\n500,2\n500,3\n");
    REFUSED(sxr_image_import("clash.csv", NULL, NULL, &image), SXR_ERROR_CORRUPT, "clash.csv: lines 2 and 3");
    REFUSED(sxr_image_import("absent.csv", NULL, NULL, &image), SXR_ERROR_IO, "absent.csv");
    REFUSED(sxr_image_import(NULL, NULL, NULL, &image), SXR_ERROR_ARGUMENT, "path");
    REFUSED(sxr_image_import("clash.csv", NULL, NULL, NULL), SXR_ERROR_ARGUMENT, "image");
    REFUSED(sxr_spectrum_import("clash.csv", NULL, NULL, NULL), SXR_ERROR_ARGUMENT, "spectrum");
    read.max_text_bytes = 8;
    REFUSED(sxr_image_import("clash.csv", NULL, &read, &image), SXR_ERROR_LIMIT, "max_text_bytes");
    options.unit = SXR_DECIMAL_COMMA;
    REFUSED(sxr_image_import("clash.csv", &options, NULL, &image), SXR_ERROR_ARGUMENT, "sxr_unit");
    options.unit = SXR_DEFAULT;
    options.kind = SXR_POLARIZED;
    REFUSED(sxr_image_import("clash.csv", &options, NULL, &image), SXR_ERROR_ARGUMENT, "polarized");
    options.wavelength_count = 2;
    REFUSED(sxr_image_import("clash.csv", &options, NULL, &image), SXR_ERROR_ARGUMENT, "wavelengths");
}

int main(void) {
    a_spectrum_is_read_and_chosen_from_a_table();
    a_table_is_a_row_of_pixels_and_assumptions_are_reported();
    a_cube_is_loaded_saved_and_bounded();
    references_turn_counts_into_reflectance();
    bad_files_and_arguments_are_refused();
    return 0;
}
