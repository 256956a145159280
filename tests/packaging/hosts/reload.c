/* Loads and unloads the library over and over, as a host does with its plugins. Usage: reload LIBRARY
 *
 * In each round several threads save, load and fail. They end only after dlclose, which is when a
 * thread-local destructor would run code that is no longer there. The library starts threads of
 * its own too, and all of them must have ended by then. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../consumer/ramp.h"

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), exit(1)))
#define FIND(name) REQUIRE((*(void **)&api.name = dlsym(library, "sxr_" #name)) != NULL)

enum { ROUNDS = 40, THREADS = 4 };
/* The ramp is too small for the library to start threads, so a larger image is saved as well. */
enum { LARGE_WIDTH = 128, LARGE_HEIGHT = 256 };
static float large_film[LARGE_HEIGHT * LARGE_WIDTH * BANDS];

static struct {
    __typeof__(sxr_save_spectra) *save_spectra;
    __typeof__(sxr_image_load) *image_load;
    __typeof__(sxr_image_samples) *image_samples;
    __typeof__(sxr_image_free) *image_free;
    __typeof__(sxr_texture_from_rgb) *texture_from_rgb;
    __typeof__(sxr_texture_free) *texture_free;
    __typeof__(sxr_last_error) *last_error;
} api;
static pthread_barrier_t barrier;
/* RGB textures share a table, which is slow to fill, so only a few rounds make them. */
static int makes_textures;

/* The program exports this function, so the library's calls come here. It counts them and passes them on. */
static int threads_started;
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    __typeof__(pthread_create) *create;
    REQUIRE((*(void **)&create = dlsym(RTLD_NEXT, "pthread_create")) != NULL);
    __atomic_add_fetch(&threads_started, 1, __ATOMIC_RELAXED);
    return create(thread, attributes, run, argument);
}

static void *work(void *argument) {
    const int id = *(const int *)argument;
    char path[32], missing[32];
    float film[SAMPLES];
    const float *samples;
    sxr_image *image;
    sxr_write_options options = SXR_INIT(sxr_write_options);
    options.threads = 1 + id % 3;
    snprintf(path, sizeof path, "%d.exr", id);
    snprintf(missing, sizeof missing, "missing/%d.exr", id);
    fill_ramp(film);

    REQUIRE(api.save_spectra(missing, SXR_EMISSIVE, film, WIDTH, HEIGHT, wavelengths, BANDS, &options) == SXR_ERROR_IO);
    REQUIRE(api.save_spectra(path, SXR_EMISSIVE, large_film, LARGE_WIDTH, LARGE_HEIGHT, wavelengths, BANDS, &options) ==
            SXR_OK);
    REQUIRE(api.save_spectra(path, SXR_EMISSIVE, film, WIDTH, HEIGHT, wavelengths, BANDS, &options) == SXR_OK);
    REQUIRE(api.image_load(path, NULL, &image) == SXR_OK);
    REQUIRE(api.image_samples(image, 0, NULL, SXR_S0, &samples) == SXR_OK);
    REQUIRE(memcmp(samples, film, sizeof film) == 0);
    api.image_free(image);
    if (makes_textures) {
        sxr_texture *texture;
        REQUIRE(api.texture_from_rgb(film, SXR_FLOAT, 1, 1, 3, NULL, &texture) == SXR_OK);
        api.texture_free(texture);
    }
    REQUIRE(strstr(api.last_error(), missing) != NULL);

    pthread_barrier_wait(&barrier); /* The library is unloaded between these two. */
    pthread_barrier_wait(&barrier);
    return NULL;
}

int main(int argc, char **argv) {
    REQUIRE(argc == 2 && pthread_barrier_init(&barrier, NULL, THREADS + 1) == 0);
    for (int round = 0; round < ROUNDS; ++round) {
        pthread_t threads[THREADS];
        int ids[THREADS];
        void *library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
        REQUIRE(library != NULL);
        FIND(save_spectra);
        FIND(image_load);
        FIND(image_samples);
        FIND(image_free);
        FIND(texture_from_rgb);
        FIND(texture_free);
        FIND(last_error);
        makes_textures = round < 2;
        for (int id = 0; id < THREADS; ++id) {
            ids[id] = id;
            REQUIRE(pthread_create(&threads[id], NULL, work, &ids[id]) == 0);
        }
        pthread_barrier_wait(&barrier);
        REQUIRE(dlclose(library) == 0);
        pthread_barrier_wait(&barrier);
        for (int id = 0; id < THREADS; ++id) REQUIRE(pthread_join(threads[id], NULL) == 0);
        REQUIRE(__atomic_exchange_n(&threads_started, 0, __ATOMIC_RELAXED) > THREADS);

        /* Now that no thread has state in it, this can really unmap the library. */
        library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
        REQUIRE(library != NULL && dlclose(library) == 0);
    }
    return 0;
}
