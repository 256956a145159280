/* Whatever goes wrong during a save, the old file stays whole and no other is left. */
#define _XOPEN_SOURCE 700
#include "fixture.h"
#include "tape.h"
#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef _WIN32
#define mkdir(path, mode) mkdir(path)
#else
#include <sys/resource.h>
#include <sys/wait.h>
#endif

static const char *const TARGET = "frames/out.exr";
static sxr_header *header;
static sxr_buffer newer;

static void check_old_file_alone(void) {
    size_t entries = 0;
    DIR *folder = opendir("frames");
    while (readdir(folder) != NULL) {
        ++entries;
    }
    closedir(folder);
    CHECK(entries == 3 && same_bytes(TARGET, "old.exr"));
#ifndef _WIN32
    struct stat found;
    CHECK(stat(TARGET, &found) == 0 && (found.st_mode & 0777) == 0640);
#endif
}

/* Each call in turn fails, gives nothing, or gives one byte. Only the last is no error. */
static void a_stream_goes_wrong_at_every_call(void) {
    static tape medium;
    const sxr_buffer *list = &newer;
    sxr_write_options plain = {.struct_size = sizeof plain, .compression = SXR_COMPRESSION_NONE};
    sxr_stream *stream = tape_stream(&medium, 0);
    for (int is_reading = 0; is_reading < 2; ++is_reading) {
        for (medium.faulty_result = -1; medium.faulty_result <= 1; ++medium.faulty_result) {
            for (medium.faulty_call = 1;; ++medium.faulty_call) {
                sxr_reader *reader = NULL;
                medium.calls = 0;
                sxr_status status = is_reading ? sxr_reader_open_stream(stream, NULL, &reader)
                                               : sxr_save_stream(stream, header, &list, 1, &plain);
                if (reader != NULL) {
                    status = sxr_convert(reader, medium.faulty_result < 0 ? TARGET : "copy.exr", NULL);
                    sxr_reader_free(reader);
                }
                /* The first call of a read asks for the size, which cannot come up short. */
                int is_harmless = medium.faulty_result == 1 || (is_reading && medium.faulty_call == 1 && !medium.faulty_result);
                if (medium.calls < medium.faulty_call || is_harmless) {
                    OK(status);
                    if (is_reading) {
                        check_file(medium.faulty_result < 0 ? TARGET : "copy.exr", SXR_S0, 1);
                        save_emissive(TARGET, NULL);
                    }
                } else {
                    REFUSED(status, SXR_ERROR_IO, "callback returned");
                }
                check_old_file_alone();
                if (medium.calls < medium.faulty_call) {
                    break;
                }
            }
            CHECK(medium.faulty_call > (is_reading ? 2 * HEIGHT : 2));
        }
    }
    sxr_stream_free(stream);
}

static int32_t cancel_halfway(void *user, double fraction) {
    double *last = user;
    CHECK(fraction >= *last && fraction <= 1);
    return (*last = fraction) > 0.5;
}

static void a_callback_cancels(void) {
    double last = 0;
    sxr_image *image;
    sxr_write_options writing = {.struct_size = sizeof writing, .progress = cancel_halfway, .progress_user = &last};
    sxr_read_options reading = {.struct_size = sizeof reading, .progress = cancel_halfway, .progress_user = &last};
    REFUSED(save_one(TARGET, header, &newer, &writing), SXR_ERROR_CANCELLED, TARGET);
    CHECK(last < 1);
    check_old_file_alone();
    last = 0;
    REFUSED(sxr_image_load(TARGET, &reading, &image), SXR_ERROR_CANCELLED, TARGET);

    /* A writer that has lost pixels cannot be finished. */
    const sxr_header *headers = header;
    const sxr_buffer *list = &newer;
    sxr_writer *writer;
    last = 0;
    OK(sxr_writer_open(TARGET, &headers, 1, &writing, &writer));
    REFUSED(sxr_writer_write(writer, NULL, &list, 1), SXR_ERROR_CANCELLED, "cancelled");
    REFUSED(sxr_writer_finish(writer), SXR_ERROR_CANCELLED, "an earlier write failed");
    sxr_writer_free(writer);
    check_old_file_alone();
}

/* Windows has no limits on resources, signals, pipes in folders or modes. paths.c has its rules for open files. */
#ifndef _WIN32
/* A limit on the size of files fails a write as a full disk does. */
static void the_disk_fills_up(void) {
    struct rlimit usual, tight;
    CHECK(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    for (tight = usual, tight.rlim_cur = 0; tight.rlim_cur < 3000; tight.rlim_cur += 997) {
        CHECK(setrlimit(RLIMIT_FSIZE, &tight) == 0);
        sxr_status status = save_one(TARGET, header, &newer, NULL);
        CHECK(setrlimit(RLIMIT_FSIZE, &usual) == 0);
        REFUSED(status, SXR_ERROR_IO, TARGET);
        check_old_file_alone();
    }
}

static int32_t die_at_the_end(void *user, double fraction) {
    (void)user;
    return fraction == 1 ? raise(SIGKILL) : 0;
}

static void the_process_is_killed(void) {
    sxr_write_options options = {.struct_size = sizeof options, .progress = die_at_the_end};
    int status;
    pid_t child = fork();
    if (child == 0) {
        _exit(save_one(TARGET, header, &newer, &options));
    }
    CHECK(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
#ifdef __linux__
    check_old_file_alone();
#endif
    CHECK(same_bytes(TARGET, "old.exr"));
}

static void targets_that_are_no_plain_file(void) {
    struct stat found;
    REFUSED(save_one("frames", header, &newer, NULL), SXR_ERROR_IO, "directory");
    CHECK(mkfifo("pipe", 0600) == 0);
    REFUSED(save_one("pipe", header, &newer, NULL), SXR_ERROR_IO, "not a regular file");
    REFUSED(sxr_probe("pipe"), SXR_ERROR_IO, "not a regular file");
    CHECK(stat("pipe", &found) == 0 && S_ISFIFO(found.st_mode) && unlink("pipe") == 0);
    /* A terminal of our own is a device that no user needs rights to make. */
    int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    CHECK(terminal >= 0);
    REFUSED(save_one(ptsname(terminal), header, &newer, NULL), SXR_ERROR_IO, "not a regular file");
    close(terminal);
    CHECK(chmod(TARGET, 0440) == 0);
    REFUSED(save_one(TARGET, header, &newer, NULL), SXR_ERROR_IO, "read-only");
    CHECK(chmod(TARGET, 0640) == 0 && symlink("loop", "loop") == 0);
    REFUSED(save_one("loop", header, &newer, NULL), SXR_ERROR_IO, "symbolic links");
    CHECK(unlink("loop") == 0);
    check_old_file_alone();

    /* A link stays a link, and the file behind it is replaced or made. */
    sxr_write_options synced = {.struct_size = sizeof synced, .flags = SXR_WRITE_SYNC};
    CHECK(symlink(TARGET, "link.exr") == 0 && symlink("made.exr", "dangling.exr") == 0);
    OK(save_one("link.exr", header, &newer, &synced));
    OK(save_one("dangling.exr", header, &newer, NULL));
    CHECK(lstat("link.exr", &found) == 0 && S_ISLNK(found.st_mode) && same_bytes(TARGET, "made.exr"));
    save_emissive("link.exr", NULL);
    check_old_file_alone();
}

static void *save_again_and_again(void *unused) {
    for (int pass = 0; pass < 20; ++pass) {
        OK(save_one(TARGET, header, &newer, NULL));
    }
    return unused;
}

static void two_writers_share_a_path(void) {
    size_t old_size, new_size, size;
    unsigned char *old = slurp("old.exr", &old_size), *new = slurp("made.exr", &new_size);
    pthread_t rival;
    CHECK(pthread_create(&rival, NULL, save_again_and_again, NULL) == 0);
    for (int pass = 0; pass < 20; ++pass) {
        save_emissive(TARGET, NULL);
        unsigned char *seen = slurp(TARGET, &size);
        CHECK((size == old_size && memcmp(seen, old, size) == 0) || (size == new_size && memcmp(seen, new, size) == 0));
        free(seen);
    }
    CHECK(pthread_join(rival, NULL) == 0);
    save_emissive(TARGET, NULL);
    check_old_file_alone();
    free(old);
    free(new);
}
#endif

int main(void) {
    header = new_header(SXR_EMISSIVE);
    newer = film_buffer(SXR_S0, new_film(1, BANDS), BANDS);
    CHECK(mkdir("frames", 0777) == 0);
    save_emissive("old.exr", NULL);
    save_emissive(TARGET, NULL);
    CHECK(chmod(TARGET, 0640) == 0);
    a_stream_goes_wrong_at_every_call();
    a_callback_cancels();
#ifndef _WIN32
    the_disk_fills_up();
    the_process_is_killed();
    targets_that_are_no_plain_file();
    two_writers_share_a_path();
#endif
    sxr_header_free(header);
    free(newer.base);
    return 0;
}
