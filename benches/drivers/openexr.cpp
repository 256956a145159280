// What a careful author would write on the OpenEXR library: its thread pool, its default levels, slices straight
// into the film, and the preview and the conversion to half vectorized and on all threads.
#include "driver.hpp"

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfOutputFile.h>
#include <ImfStringAttribute.h>
#include <ImfThreading.h>
#include <OpenEXRConfig.h>
#include <half.h>
#ifdef __F16C__
#include <immintrin.h>
#endif

#include <cstdio>
#include <memory>
#include <stdexcept>
#include <thread>

namespace {

std::vector<std::string> channel_names(const Job &job) {
    std::vector<std::string> sets = {job.kind == "emissive" ? "S0." : "T."}, bands, names;
    if (job.kind == "polarized") sets = {"S0.", "S1.", "S2.", "S3."};
    for (const double wavelength : job.wavelengths()) bands.push_back(std::to_string(int(wavelength)) + "nm");
    for (const auto &set : sets)
        for (const auto &band : bands) names.push_back(set + band);
    for (size_t out = 1; job.kind == "bispectral" && out < job.bands; ++out)
        for (size_t in = 0; in < out; ++in) names.push_back("T." + bands[in] + "." + bands[out]);
    if (job.has_one_band()) return {names.at(job.number("band"))};
    return names;
}

template <class Sample>
void add_slices(Imf::FrameBuffer &buffer, const Job &job, const std::vector<std::string> &names, const Sample *pixels) {
    const Imf::PixelType type = sizeof(Sample) == 2 ? Imf::HALF : Imf::FLOAT;
    const size_t pixel = names.size() * sizeof(Sample);
    for (size_t slot = 0; slot < names.size(); ++slot) {
        char *base = reinterpret_cast<char *>(const_cast<Sample *>(pixels + slot));
        buffer.insert(names[slot], Imf::Slice(type, base, pixel, pixel * job.width));
    }
}

void to_half(const float *from, size_t count, uint16_t *to) {
    size_t at = 0;
#ifdef __F16C__
    for (; at + 8 <= count; at += 8)
        _mm_storeu_si128(reinterpret_cast<__m128i *>(to + at), _mm256_cvtps_ph(_mm256_loadu_ps(from + at), 0));
#endif
    for (; at < count; ++at) to[at] = half(from[at]).bits();
}

// `weights` has a row for each of R, G and B, over the first slots of a pixel.
void preview(const Job &job, const Film &weights, const float *pixels, float *rgb) {
    const size_t count = weights.size() / 3;
    for (size_t x = 0; x < job.width; ++x, pixels += job.slots, rgb += 3) {
        float r = 0, g = 0, b = 0;
#pragma omp simd reduction(+ : r, g, b)
        for (size_t slot = 0; slot < count; ++slot) {
            r += weights[slot] * pixels[slot];
            g += weights[count + slot] * pixels[slot];
            b += weights[2 * count + slot] * pixels[slot];
        }
        rgb[0] = r, rgb[1] = g, rgb[2] = b;
    }
}

Imf::Compression compression(const std::string &name) {
    // By number, since a library before 3.5 lacks some of the names.
    const std::map<std::string, int> ids = {{"none", 0}, {"zip", 3}, {"piz", 4}, {"htj2k32", 11}, {"zstd", 13}};
    return Imf::Compression(ids.at(name));
}

void save(const Job &job, const Film &film, const Film &weights) {
    // OpenEXR does not convert when it writes, so a half file needs a copy in half.
    const size_t row = job.width * job.slots, rgb_row = job.width * 3;
    const std::unique_ptr<float[]> rgb(new float[job.height * rgb_row]);
    const std::unique_ptr<uint16_t[]> halves(new uint16_t[job.half ? job.height * (row + rgb_row) : 0]);
    uint16_t *const rgb_halves = job.half ? &halves[job.height * row] : nullptr;
    std::vector<std::thread> workers;
    for (size_t worker = 0, count = size_t(job.threads); worker < count; ++worker)
        workers.emplace_back([&, worker, count] {
            for (size_t y = job.height * worker / count; y < job.height * (worker + 1) / count; ++y) {
                // A half file needs the floats of the preview only for a moment, so one row serves.
                float *const colors = &rgb[(job.half ? job.height * worker / count : y) * rgb_row];
                preview(job, weights, &film[y * row], colors);
                if (!job.half) continue;
                to_half(&film[y * row], row, &halves[y * row]);
                to_half(colors, rgb_row, &rgb_halves[y * rgb_row]);
            }
        });
    for (auto &worker : workers) worker.join();

    Imf::FrameBuffer buffer;
    if (job.half) {
        add_slices(buffer, job, channel_names(job), halves.get());
        add_slices(buffer, job, {"R", "G", "B"}, rgb_halves);
    } else {
        add_slices(buffer, job, channel_names(job), film.data());
        add_slices(buffer, job, {"R", "G", "B"}, rgb.get());
    }
    Imf::Header header(int(job.width), int(job.height));
    header.compression() = compression(job.codec);
    header.insert("spectralLayoutVersion", Imf::StringAttribute("1.0"));
    if (job.kind == "emissive" || job.kind == "polarized")
        header.insert("emissiveUnits", Imf::StringAttribute("W.m^-2.sr^-1"));
    if (job.kind == "polarized") header.insert("polarisationHandedness", Imf::StringAttribute("right"));
    for (auto slice = buffer.begin(); slice != buffer.end(); ++slice)
        header.channels().insert(slice.name(), Imf::Channel(slice.slice().type));
    Imf::OutputFile file(job.path.c_str(), header);
    file.setFrameBuffer(buffer);
    file.writePixels(int(job.height));
}

void load(const Job &job, Film &film) {
    Imf::InputFile file(job.path.c_str());
    film.resize(job.width * job.height * job.film_slots());
    Imf::FrameBuffer buffer;
    add_slices(buffer, job, channel_names(job), film.data());
    file.setFrameBuffer(buffer);
    file.readPixels(0, int(job.height) - 1);
}

} // namespace

void run(const Job &job) {
    const std::string action = job.text("action");
    Imf::setGlobalThreadCount(job.threads > 1 ? job.threads : 0);
    if (action == "version") {
        std::printf("major=%d minor=%d patch=%d\n", OPENEXR_VERSION_MAJOR, OPENEXR_VERSION_MINOR,
                    OPENEXR_VERSION_PATCH);
    } else if (action == "write") {
        const Film film = source(job, job.height), weights = floats(job.text("weights"));
        measure([&] { save(job, film, weights); });
    } else if (action == "read" || action == "load") {
        // To load is to allocate too, as an image class does.
        Film film(action == "read" ? job.width * job.height * job.film_slots() : 0);
        measure([&] { load(job, film); });
        compare(job, film);
    } else if (action == "open") {
        // OpenEXR is spared making sense of the names.
        measure([&] {
            for (size_t round = 0; round < job.number("times"); ++round)
                if (!Imf::InputFile(job.path.c_str()).header().channels().findChannel("R"))
                    throw std::runtime_error("no preview in " + job.path);
        });
    } else {
        throw std::runtime_error("unknown action " + action);
    }
}
