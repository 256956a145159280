// What the benchmark's drivers share. A driver does one job, given as NAME=VALUE words, and prints what it cost.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

struct Job {
    std::map<std::string, std::string> words;
    std::string path, kind, codec;
    size_t width, height, bands;
    // Floats in a pixel: the bands; four Stokes components in turn; or the bands and then the packed pairs.
    size_t slots;
    int threads;
    bool half;

    Job(int count, char **arguments);
    const std::string &text(const std::string &name) const { return words.at(name); }
    size_t number(const std::string &name) const { return std::stoul(text(name)); }
    // Whether a read takes the band that `band` names and no other, into a film of one slot.
    bool has_one_band() const { return words.count("band") != 0; }
    size_t film_slots() const { return has_one_band() ? 1 : slots; }
    std::vector<double> wavelengths() const;
};

// Samples as `[y][x][slot]`.
using Film = std::vector<float>;

// Fills `count` floats from a file, starting over at its end.
void fill(float *samples, size_t count, const std::string &path);
// The first `rows` rows of the job's image.
Film source(const Job &job, size_t rows);
// The floats in a file.
Film floats(const std::string &path);

// Runs `work` and prints its time, its processor time, and the peak memory before and after.
void measure(const std::function<void()> &work);
// Prints the largest relative error of `film` against the start of the job's image.
void compare(const Job &job, const Film &film);

// Each driver defines this. The job's `action` says what to do.
void run(const Job &job);
