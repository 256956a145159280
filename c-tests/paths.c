/* What differs most between systems: names beyond ASCII, and replacing a file that is open. */
#include "fixture.h"

/* Latin, Cyrillic and Chinese letters, and one that takes two units of UTF-16. */
#define NAME "sp\xc3\xa4t \xd1\x81\xd0\xb2\xd0\xb5\xd1\x82 \xe5\x85\x89 \xf0\x9f\x8c\x88"

static void save_plane(const char *path, int plane) {
    float *film = new_film(plane, BANDS);
    OK(sxr_save_spectra(path, SXR_EMISSIVE, film, WIDTH, HEIGHT, WAVELENGTHS, BANDS, NULL));
    free(film);
}

static void a_reader_keeps_the_file_that_it_opened(const char *path) {
    save_plane(path, 0);
    sxr_reader *first = open_strictly(path);
    save_plane(path, 1);
    sxr_reader *second = open_strictly(path);
    save_plane(path, 2);
    check_plane(first, NULL, SXR_S0, 0);
    check_plane(second, NULL, SXR_S0, 1);
    check_file(path, SXR_S0, 2);
    sxr_reader_free(first);
    sxr_reader_free(second);
}

static void a_file_is_converted_in_place(const char *path) {
    sxr_convert_options options = SXR_INIT(sxr_convert_options);
    sxr_reader *reader = open_strictly(path);
    options.levels = SXR_LEVELS_MIP;
    OK(sxr_convert(reader, path, &options));
    sxr_reader_free(reader);
    check_file(path, SXR_S0, 2);
}

static void a_cache_finds_its_file_again(const char *path) {
    const sxr_cache_options one_file = {sizeof one_file, 0, 1};
    sxr_cache *cache;
    sxr_texture *texture, *other;
    float found[BANDS];
    save_plane("other.exr", 0);
    OK(sxr_cache_new(&one_file, &cache));
    OK(sxr_texture_open(cache, path, NULL, &texture));
    OK(sxr_texture_open(cache, "other.exr", NULL, &other));
    OK(sxr_texture_slots(texture, SXR_S0, 0, 0, found, BANDS));
    CHECK(found[3] == sample(2, 0, 0, 3) && sxr_texture_level_count(texture) == 6);
    sxr_texture_free(texture);
    sxr_texture_free(other);
    sxr_cache_free(cache);
}

int main(void) {
    a_reader_keeps_the_file_that_it_opened(NAME ".exr");
    a_file_is_converted_in_place(NAME ".exr");
    a_cache_finds_its_file_again(NAME ".exr");
    REFUSED(sxr_probe(NAME ".absent"), SXR_ERROR_IO, NAME ".absent");
#ifdef _WIN32
    /* A name in the system's code page is refused, and not taken for another. */
    REFUSED(sxr_probe("sp\xe4t.exr"), SXR_ERROR_ARGUMENT, "UTF-8");
#endif
    return 0;
}
