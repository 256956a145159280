/* Builds a header through the C API, one item at a time, and asks for each item again by name.
 *
 * Usage: headers channels|filters|attributes|layers COUNT [FILE]
 * Prints the processor time in seconds. With FILE, it then saves a small image under that header. */
#include <spectral_exr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double VISIBLE[] = {450, 550, 650};

static void require(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "headers: %s\n", what);
        exit(1);
    }
}

static void check(sxr_status status) { require(status == SXR_OK, sxr_last_error()); }

static const char *name_of(size_t index) {
    static char name[32];
    snprintf(name, sizeof name, "item%zu", index);
    return name;
}

static void channels(sxr_header *header, size_t count) {
    size_t plain = 0;
    check(sxr_header_set_bands(header, NULL, SXR_EMISSIVE, VISIBLE, 3));
    for (size_t index = 0; index < count; ++index) check(sxr_header_set_channel(header, name_of(index), SXR_HALF));
    for (size_t index = 0; index < sxr_header_channel_count(header); ++index) {
        const char *name = sxr_header_channel_name(header, index);
        plain += sxr_header_channel_type(header, name) == SXR_HALF && !sxr_header_channel_is_spectral(header, name);
    }
    require(plain == count, "a channel was not found");
}

static void filters(sxr_header *header, size_t count) {
    double *centers = malloc(count * sizeof *centers);
    sxr_spectrum *filter;
    require(centers != NULL, "out of memory");
    for (size_t band = 0; band < count; ++band) centers[band] = 400 + 300.0 * (double)band / (double)count;
    check(sxr_header_set_bands(header, NULL, SXR_EMISSIVE, centers, count));
    free(centers);
    check(sxr_spectrum_new(VISIBLE, VISIBLE, 3, &filter));
    for (size_t band = 0; band < count; ++band) check(sxr_header_set_filter(header, NULL, SXR_S0, band, filter));
    for (size_t band = 0; band < count; ++band) {
        sxr_spectrum_free(filter);
        check(sxr_header_filter(header, NULL, SXR_S0, band, &filter));
    }
    sxr_spectrum_free(filter);
}

static void attributes(sxr_header *header, size_t count) {
    check(sxr_header_set_bands(header, NULL, SXR_EMISSIVE, VISIBLE, 3));
    for (size_t index = 0; index < count; ++index) check(sxr_header_set_int(header, name_of(index), (int32_t)index));
    for (size_t index = 0; index < count; ++index) {
        double value;
        check(sxr_header_number(header, name_of(index), &value));
        require(value == (double)index, "an attribute has another value");
    }
}

static void layers(sxr_header *header, size_t count) {
    for (size_t index = 0; index < count; ++index) {
        check(sxr_header_set_bands(header, name_of(index), SXR_EMISSIVE, VISIBLE, 3));
    }
    for (size_t index = 0; index < count; ++index) {
        require(sxr_header_slot_count(header, name_of(index), SXR_S0) == 3, "a layer was not found");
    }
}

static void save(const sxr_header *header, const char *path) {
    sxr_image *image;
    check(sxr_image_new(header, &image));
    check(sxr_image_save(image, path, NULL));
    sxr_image_free(image);
}

int main(int argc, char **argv) {
    const char *const names[] = {"channels", "filters", "attributes", "layers"};
    void (*const works[])(sxr_header *, size_t) = {channels, filters, attributes, layers};
    size_t work = 0;
    sxr_header *header;
    clock_t start;
    require(argc == 3 || argc == 4, "give the kind of item, their count, and a file if you want one");
    while (work < 4 && strcmp(argv[1], names[work]) != 0) ++work;
    require(work < 4, "the kinds are channels, filters, attributes and layers");

    check(sxr_header_new(2, 2, &header));
    start = clock();
    works[work](header, strtoul(argv[2], NULL, 10));
    printf("%.6f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
    if (argc == 4) save(header, argv[3]);
    sxr_header_free(header);
    return 0;
}
