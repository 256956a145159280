/* A host that is hard to live in: no threads to be had, a disk that reports late, and its own floating-point mode. */
#define _DEFAULT_SOURCE
#include "fixture.h"
#include <errno.h>
#include <pthread.h>
#ifdef __linux__
#include <sys/syscall.h>
#include <unistd.h>
#endif
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/* Large enough that a call wants threads. */
enum { SIDE = 96, SAMPLES = SIDE * SIDE * BANDS };

static int attempts;

#ifndef _WIN32
/* Takes the place of the C library's for the whole process. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    (void)thread, (void)attributes, (void)start, (void)argument;
    ++attempts;
    return EAGAIN;
}
#endif

#ifdef __linux__
static int error_of_close;

/* So does this. NFS accepts every write, and tells of a quota when the file is closed. */
int close(int descriptor) {
    const int closed = (int)syscall(SYS_close, descriptor);
    return error_of_close ? (errno = error_of_close, -1) : closed;
}
#endif

static void save(const char *path, const float *film, uint32_t threads) {
    sxr_write_options options = {.struct_size = sizeof options, .threads = threads};
    OK(sxr_save_spectra(path, SXR_EMISSIVE, film, SIDE, SIDE, WAVELENGTHS, BANDS, &options));
}

int main(void) {
    float *film = new_floats(SAMPLES);
    for (size_t index = 0; index < SAMPLES; ++index) {
        film[index] = index < SAMPLES / 2 ? (float)index / 7 : 1e-42f;
    }
    film[4] = INFINITY;
    film[5] = -INFINITY;

    save("alone.exr", film, 1);
    CHECK(attempts == 0);
    save("crowded.exr", film, 4);
    CHECK(same_bytes("crowded.exr", "alone.exr"));
#ifdef __linux__
    CHECK(attempts > 0);

    error_of_close = EDQUOT;
    const sxr_status late = sxr_save_spectra("crowded.exr", SXR_EMISSIVE, film, 1, 1, WAVELENGTHS, BANDS, NULL);
    error_of_close = EINTR;
    save("interrupted.exr", film, 1);
    error_of_close = 0;
    REFUSED(late, SXR_ERROR_IO, "crowded.exr");
    CHECK(same_bytes("crowded.exr", "alone.exr") && same_bytes("interrupted.exr", "alone.exr"));
#endif

#ifdef __x86_64__
    /* Flush to zero, round up, and trap on invalid operations, division by zero and overflow. */
    const unsigned usual = _mm_getcsr(), record = 0x3f;
    _mm_setcsr(0x8040 | 0x4000 | (0x1f80 & ~0x680u));
    const unsigned unusual = _mm_getcsr();
    save("flushing.exr", film, 1);
    const unsigned after = _mm_getcsr();
    _mm_setcsr(usual);
    CHECK((after & ~record) == (unusual & ~record) && same_bytes("flushing.exr", "alone.exr"));
#elif defined(__aarch64__)
    /* Flush to zero, round up, and give the default NaN. */
    const uint64_t unusual = 1 << 24 | 1 << 22 | 1 << 25;
    uint64_t after;
    __asm__ volatile("msr fpcr, %0" : : "r"(unusual));
    save("flushing.exr", film, 1);
    __asm__ volatile("mrs %0, fpcr\n\tmsr fpcr, xzr" : "=r"(after));
    CHECK(after == unusual && same_bytes("flushing.exr", "alone.exr"));
#endif
    free(film);
    return 0;
}
