// Saves a film that is laid out as pbrt-v4's: double sums with a weight for each band, splats, the
// renderer's own RGB, a crop window, and half in the file. Usage: pbrt_film FILE
#include <spectral_exr.h>

#include <cstddef>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

constexpr int kBands = 16;

struct Pixel {
    double rgbSum[3], rgbWeight, rgbSplat[3];
    double sums[kBands], weights[kBands], splats[kBands];
};

struct Film {
    int fullWidth = 64, fullHeight = 48;
    int cropX = 8, cropY = 4, width = 32, height = 20;
    double lambdaMin = 360, lambdaMax = 830;
    double filterIntegral = 2;
    double worldToCamera[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0.5, -1, 4, 1};
    std::vector<Pixel> pixels = std::vector<Pixel>(width * height);
};

static void check(sxr_status status) {
    if (status != SXR_OK) throw std::runtime_error(sxr_last_error());
}

// Describes `count` doubles at `offset` in every pixel.
static sxr_buffer member(const Film &film, sxr_component component, size_t offset, size_t count) {
    sxr_buffer buffer = SXR_INIT(sxr_buffer);
    buffer.component = component;
    buffer.sample_type = SXR_DOUBLE;
    buffer.base = const_cast<Pixel *>(film.pixels.data());  // Saving only reads it.
    buffer.size = film.pixels.size() * sizeof(Pixel);
    buffer.origin = offset;
    buffer.x_stride = sizeof(Pixel);
    buffer.slot_count = count;
    return buffer;
}

// A sample becomes sum / weight + splatScale * splat / filterIntegral.
// Returns how many samples were too large for half. It may be called after every pass: a viewer sees
// the old file or the new one, never part of one.
static uint64_t save(const Film &film, double splatScale, const char *path) {
    double centers[kBands];
    for (int band = 0; band < kBands; ++band) {
        centers[band] = film.lambdaMin + (band + 0.5) * (film.lambdaMax - film.lambdaMin) / kBands;
    }
    const char *const rgbNames[] = {"R", "G", "B"};
    const double rec2020[] = {0.708, 0.292, 0.170, 0.797, 0.131, 0.046, 0.3127, 0.3290};

    sxr_header *header = nullptr;
    check(sxr_header_new(film.fullWidth, film.fullHeight, &header));
    const std::unique_ptr<sxr_header, decltype(&sxr_header_free)> headerOwner(header, sxr_header_free);
    check(sxr_header_set_data_window(header, film.cropX, film.cropY, film.width, film.height));
    check(sxr_header_set_sample_type(header, SXR_HALF));
    check(sxr_header_set_bands(header, nullptr, SXR_EMISSIVE, centers, kBands));
    for (const char *name : rgbNames) check(sxr_header_set_channel(header, name, SXR_HALF));
    check(sxr_header_set_numbers(header, "chromaticities", "chromaticities", rec2020, 8));
    check(sxr_header_set_numbers(header, "worldToCamera", "m44f", film.worldToCamera, 16));

    const sxr_buffer bandWeights = member(film, SXR_DEFAULT, offsetof(Pixel, weights), kBands);
    sxr_buffer bands = member(film, SXR_S0, offsetof(Pixel, sums), kBands);
    bands.weights = &bandWeights;
    const sxr_buffer rgbWeight = member(film, SXR_DEFAULT, offsetof(Pixel, rgbWeight), 1);
    sxr_buffer rgb = member(film, SXR_CHANNELS, offsetof(Pixel, rgbSum), 3);
    rgb.channels = rgbNames;
    rgb.weights = &rgbWeight;

    sxr_buffer bandSplats = member(film, SXR_DEFAULT, offsetof(Pixel, splats), kBands);
    sxr_buffer rgbSplats = member(film, SXR_DEFAULT, offsetof(Pixel, rgbSplat), 3);
    bandSplats.scale = rgbSplats.scale = splatScale / film.filterIntegral;
    if (splatScale != 0) {  // A scale of zero is the default, which means 1.
        bands.addend = &bandSplats;
        rgb.addend = &rgbSplats;
    }
    const sxr_buffer *buffers[] = {&bands, &rgb};

    sxr_write_options options = SXR_INIT(sxr_write_options);
    options.flags = SXR_WRITE_CLAMP;
    check(sxr_report_new(&options.report));
    const std::unique_ptr<sxr_report, decltype(&sxr_report_free)> report(options.report, sxr_report_free);
    check(sxr_save(path, header, buffers, 2, &options));
    return sxr_report_clamped(report.get());
}

// In the place of a render: ramps, with bands that no sample fell into, and one firefly.
static void render(Film &film) {
    for (int index = 0; index < film.width * film.height; ++index) {
        Pixel &pixel = film.pixels[index];
        pixel.rgbWeight = 1 + index % 3;
        for (int i = 0; i < 3; ++i) {
            pixel.rgbSum[i] = index + i;
            pixel.rgbSplat[i] = (index + i) % 7;
        }
        for (int band = 0; band < kBands; ++band) {
            pixel.sums[band] = index + band / 16.0;
            pixel.weights[band] = (index + band) % 5;
            pixel.splats[band] = (index + band) % 11;
        }
    }
    film.pixels[0].sums[1] = 1e9;
}

int main(int argc, char **argv) try {
    if (argc != 2) {
        std::cerr << "usage: pbrt_film FILE\n";
        return 2;
    }
    Film film;
    render(film);
    std::cout << save(film, 1.0 / 16, argv[1]) << " clamped\n";
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
