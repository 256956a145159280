// This library's C API.
#include "driver.hpp"

#include <spectral_exr.h>

#include <algorithm>
#include <memory>
#include <stdexcept>

namespace {

void check(sxr_status status) {
    if (status != SXR_OK) throw std::runtime_error(sxr_last_error());
}

using Header = std::unique_ptr<sxr_header, void (*)(sxr_header *)>;
using Reader = std::unique_ptr<sxr_reader, void (*)(sxr_reader *)>;

Header header_for(const Job &job) {
    sxr_header *made = nullptr;
    check(sxr_header_new(job.width, job.height, &made));
    Header header(made, sxr_header_free);
    const sxr_kind kind =
        job.kind == "emissive" ? SXR_EMISSIVE : job.kind == "polarized" ? SXR_POLARIZED : SXR_REFLECTIVE;
    check(sxr_header_set_bands(made, "", kind, job.wavelengths().data(), job.bands));
    if (job.kind == "bispectral") check(sxr_header_set_triangle(made, ""));
    return header;
}

// One buffer for each component, all in the same film.
class Buffers {
    std::vector<std::unique_ptr<sxr_buffer>> owned;
    size_t band = 0;

public:
    std::vector<const sxr_buffer *> list;

    Buffers(const Job &job, Film &film) {
        std::vector<sxr_component> components = {job.kind == "emissive" ? SXR_S0 : SXR_T};
        if (job.kind == "polarized") components = {SXR_S0, SXR_S1, SXR_S2, SXR_S3};
        if (job.kind == "bispectral") components.push_back(SXR_RERADIATION_TRIANGLE);
        for (const sxr_component component : components) {
            sxr_buffer buffer = SXR_INIT(sxr_buffer);
            buffer.component = component;
            buffer.sample_type = SXR_FLOAT;
            buffer.base = film.data();
            buffer.size = film.size() * sizeof(float);
            buffer.origin = list.size() * job.bands * sizeof(float);
            buffer.x_stride = ptrdiff_t(job.film_slots() * sizeof(float));
            if (job.has_one_band()) {
                band = job.number("band");
                buffer.indices = &band;
                buffer.slot_count = 1;
            }
            list.push_back(owned.emplace_back(std::make_unique<sxr_buffer>(buffer)).get());
        }
    }
};

sxr_write_options write_options(const Job &job) {
    const std::map<std::string, int32_t> constants = {
        {"none", SXR_COMPRESSION_NONE},    {"zip", SXR_COMPRESSION_ZIP},    {"piz", SXR_COMPRESSION_PIZ},
        {"zstd", SXR_COMPRESSION_ZSTD},    {"fastest", SXR_EFFORT_FASTEST}, {"balanced", SXR_EFFORT_BALANCED},
        {"smallest", SXR_EFFORT_SMALLEST},
    };
    sxr_write_options options = SXR_INIT(sxr_write_options);
    options.threads = uint32_t(job.threads);
    options.compression = constants.at(job.codec);
    options.sample_type = job.half ? SXR_HALF : SXR_FLOAT;
    options.effort = constants.at(job.text("effort"));
    options.mantissa_bits = job.number("bits");
    if (job.words.count("compact")) {
        options.compact = std::stod(job.text("compact"));
        options.compression = SXR_DEFAULT;
    }
    return options;
}

Reader open(const Job &job) {
    sxr_reader *reader = nullptr;
    check(sxr_reader_open(job.path.c_str(), nullptr, &reader));
    return Reader(reader, sxr_reader_free);
}

// Calls `visit` for each strip of the image that is as high as the film.
void each_strip(const Job &job, size_t rows, const std::function<void(const sxr_region &)> &visit) {
    sxr_region strip = SXR_INIT(sxr_region);
    for (; strip.y < job.height; strip.y += rows) {
        strip.height = std::min(rows, job.height - strip.y);
        visit(strip);
    }
}

void stream_out(const Job &job, size_t rows, const Buffers &buffers) {
    const Header header = header_for(job);
    const sxr_header *part = header.get();
    const sxr_write_options options = write_options(job);
    sxr_writer *opened = nullptr;
    check(sxr_writer_open(job.path.c_str(), &part, 1, &options, &opened));
    const std::unique_ptr<sxr_writer, void (*)(sxr_writer *)> writer(opened, sxr_writer_free);
    each_strip(job, rows, [&](const sxr_region &strip) {
        check(sxr_writer_write(opened, &strip, buffers.list.data(), buffers.list.size()));
    });
    check(sxr_writer_finish(opened));
}

// Saves an emissive film that is kept as sums, with `weights` weights after each pixel's.
template <class T> void save_sums(const Job &job, const Film &film, sxr_type type, size_t weights) {
    // A power of two, so that the file holds the film's own values.
    const T weight = 64;
    const size_t stride = job.bands + weights;
    std::vector<T> sums(job.width * job.height * stride, weight);
    for (size_t at = 0; at < film.size(); ++at) sums[at / job.bands * stride + at % job.bands] *= film[at];
    sxr_buffer bands = SXR_INIT(sxr_buffer);
    check(sxr_buffer_interleaved(&bands, SXR_S0, sums.data(), type, job.width, job.height, stride));
    sxr_buffer divisors = bands;
    bands.slot_count = job.bands;
    bands.weights = &divisors;
    divisors.slot_count = weights;
    divisors.origin = job.bands * sizeof(T);
    const sxr_buffer *list = &bands;
    const sxr_write_options options = write_options(job);
    measure([&] { check(sxr_save(job.path.c_str(), header_for(job).get(), &list, 1, &options)); });
}

} // namespace

void run(const Job &job) {
    const std::string action = job.text("action");
    // With `rows`, the image goes through a film of so many, and each strip is the same.
    const size_t rows = job.words.count("rows") ? job.number("rows") : job.height;
    Film film = action == "write" ? source(job, rows) : Film(rows * job.width * job.film_slots());
    const Buffers buffers(job, film);
    if (action == "write" && job.words.count("film")) {
        job.text("film") == "pbrt" ? save_sums<double>(job, film, SXR_DOUBLE, job.bands)
                                   : save_sums<float>(job, film, SXR_FLOAT, 1);
    } else if (action == "write" && rows < job.height) {
        measure([&] { stream_out(job, rows, buffers); });
    } else if (action == "write") {
        const sxr_write_options options = write_options(job);
        measure([&] {
            const Header header = header_for(job);
            check(sxr_save(job.path.c_str(), header.get(), buffers.list.data(), buffers.list.size(), &options));
        });
    } else if (action == "read") {
        sxr_read_options options = SXR_INIT(sxr_read_options);
        options.threads = uint32_t(job.threads);
        measure([&] {
            const Reader reader = open(job);
            each_strip(job, rows, [&](const sxr_region &strip) {
                check(sxr_reader_read(reader.get(), &strip, buffers.list.data(), buffers.list.size(), &options));
            });
        });
        // Compact spectra bound the error of a pixel, not that of a sample. Their own section checks it.
        if (!job.words.count("compact")) compare(job, film);
    } else if (action == "open") {
        measure([&] {
            for (size_t round = 0; round < job.number("times"); ++round) open(job);
        });
    } else {
        throw std::runtime_error("unknown action " + action);
    }
}
