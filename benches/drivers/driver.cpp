#include "driver.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <limits>
#include <stdexcept>

Job::Job(int count, char **arguments) {
    for (int index = 1; index < count; ++index) {
        const std::string word = arguments[index];
        words[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
    }
    path = text("path"), kind = text("kind"), codec = text("codec");
    width = number("width"), height = number("height"), bands = number("bands"), slots = number("slots");
    threads = int(number("threads"));
    half = text("type") == "half";
}

std::vector<double> Job::wavelengths() const {
    std::vector<double> all(bands);
    for (size_t band = 0; band < bands; ++band)
        all[band] = std::stod(text("first")) + std::stod(text("step")) * double(band);
    return all;
}

void fill(float *samples, size_t count, const std::string &path) {
    const size_t period = std::filesystem::file_size(path) / sizeof(float);
    for (size_t at = 0; at < count; at += period) {
        const auto bytes = std::streamsize(std::min(period, count - at) * sizeof(float));
        if (!std::ifstream(path, std::ios::binary).read(reinterpret_cast<char *>(samples + at), bytes))
            throw std::runtime_error("cannot read " + path);
    }
}

static long peak_bytes() {
    // On Linux, getrusage would count the program that started this one.
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);)
        if (line.rfind("VmHWM:", 0) == 0) return 1024 * std::stol(line.substr(6));
    rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

Film source(const Job &job, size_t rows) {
    Film film(rows * job.width * job.slots);
    fill(film.data(), film.size(), job.text("source"));
    return film;
}

Film floats(const std::string &path) {
    Film all(std::filesystem::file_size(path) / sizeof(float));
    fill(all.data(), all.size(), path);
    return all;
}

void measure(const std::function<void()> &work) {
    const long before = peak_bytes();
    const std::clock_t processor = std::clock();
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    const double busy = double(std::clock() - processor) / CLOCKS_PER_SEC;
    std::printf("seconds=%g busy=%g before=%ld peak=%ld\n", taken.count(), busy, before, peak_bytes());
}

void compare(const Job &job, const Film &film) {
    Film wanted = floats(job.text("source"));
    if (job.has_one_band()) {
        const size_t pixels = wanted.size() / job.slots, band = job.number("band");
        for (size_t pixel = 0; pixel < pixels; ++pixel) wanted[pixel] = wanted[pixel * job.slots + band];
        wanted.resize(pixels);
    }
    // Below its least normal number, a type has an absolute error and no relative one.
    const float least = job.half ? 0x1p-14f : std::numeric_limits<float>::min();
    float worst = 0;
    for (size_t start = 0; start < film.size(); start += wanted.size())
        for (size_t at = 0; at < std::min(wanted.size(), film.size() - start); ++at) {
            if (film[start + at] == wanted[at]) continue;
            const float error = std::abs(film[start + at] - wanted[at]) / std::max(std::abs(wanted[at]), least);
            worst = std::max(worst, std::isnan(error) ? INFINITY : error);
        }
    std::printf("error=%.9g\n", worst);
}

int main(int count, char **arguments) try {
    run(Job(count, arguments));
    return 0;
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
    return 1;
}
