/* Saves and loads under ever larger caps on the address space, as `ulimit -v` on a render farm sets them.
 * Usage: memory_cap CODEC save|load. It prints the statuses in turn, or the signal that ended a try. */
#define _XOPEN_SOURCE 700
#include <spectral_exr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WIDTH = 500, HEIGHT = 96, BANDS = 16, SAMPLES = WIDTH * HEIGHT * BANDS, THREADS = 16 };

static float film[SAMPLES];
static double wavelengths[BANDS];

static sxr_status attempt(sxr_compression codec, int loads) {
    sxr_write_options writing = SXR_INIT(sxr_write_options);
    sxr_read_options reading = SXR_INIT(sxr_read_options);
    sxr_image *image;
    /* PIZ is slow in a debug build, and its tables are large at any width. */
    const size_t width = codec == SXR_COMPRESSION_PIZ ? WIDTH / 10 : WIDTH;
    const float *middle = film + (SAMPLES - width * HEIGHT * BANDS) / 2;
    writing.compression = codec;
    writing.sample_type = SXR_HALF;
    writing.threads = reading.threads = THREADS;
    return loads ? sxr_image_load("frame.exr", &reading, &image)
                 : sxr_save_spectra("frame.exr", SXR_EMISSIVE, middle, width, HEIGHT, wavelengths, BANDS, &writing);
}

/* Tries in a child that may grow by `room` bytes, so that each try begins with the same heap. */
static int in_child(sxr_compression codec, int loads, rlim_t room) {
    int outcome;
    if (fork() == 0) {
        unsigned long pages;
        FILE *size = fopen("/proc/self/statm", "r");
        if (size == NULL || fscanf(size, "%lu", &pages) != 1) _exit(100);
        struct rlimit cap;
        cap.rlim_cur = cap.rlim_max = pages * (rlim_t)sysconf(_SC_PAGESIZE) + room;
        _exit(setrlimit(RLIMIT_AS, &cap) ? 100 : attempt(codec, loads));
    }
    if (wait(&outcome) < 0) return 100;
    return WIFSIGNALED(outcome) ? -WTERMSIG(outcome) : WEXITSTATUS(outcome);
}

int main(int count, char **words) {
    if (count != 3) return 2;
    const sxr_compression codec = atoi(words[1]);
    for (int band = 0; band < BANDS; ++band) wavelengths[band] = 400 + 20 * band;
    /* Flat areas and noise take different encoders. */
    for (int index = 0; index < SAMPLES; ++index) film[index] = index < SAMPLES / 2 ? (float)(index / 9999) : (float)drand48();
    if (in_child(codec, 0, (rlim_t)1 << 30) != SXR_OK) return 1;
    /* The steps grow, so as to pass the sizes at which each further thread gets its 64 MiB arena from glibc. */
    for (rlim_t room = 0; room < 1 << 30; room += 100000 + room / 24) {
        const int outcome = in_child(codec, strcmp(words[2], "load") == 0, room);
        if (printf("%d\n", outcome) < 0 || fflush(stdout)) return 1;
    }
    return 0;
}
