// Levels, and the work that follows a render, through the C++ wrapper.
#include "check.hpp"

using sxr::Buffer;
using sxr::Component;
using Floats = std::vector<float>;

namespace {

/// Four by two pixels of one band.
const Floats FILM = {1, 2, 3, 4, 5, 6, 7, 8};

sxr::Header emissive() {
    sxr::Header header = MUST(sxr::Header::create(4, 2));
    MUST(header.set_bands(sxr::Kind::emissive, {500}));
    return header;
}

Floats read(const char *path, size_t count, std::uint32_t level = 0) {
    Floats samples(count);
    sxr::Region region;
    region.level_x = region.level_y = level;
    MUST(MUST(sxr::Reader::open(path)).read(sxr::MutableBuffer(Component::s0, samples), region));
    return samples;
}

void levels_are_generated() {
    sxr::ConvertOptions options;
    options.levels = sxr::Levels::mip;
    MUST(sxr::convert(MUST(sxr::Reader::open("film.exr")), "mip.exr", options));
    CHECK((read("mip.exr", 2, 1) == Floats{3.5f, 5.5f}));

    auto image = MUST(sxr::Image::load("mip.exr"));
    MUST(image.edit_samples()).data()[0] = 5;
    sxr::WriteOptions anew;
    anew.make_levels = true;
    MUST(image.save("mip.exr", anew));
    CHECK((read("mip.exr", 2, 1) == Floats{4.5f, 5.5f}));
}

void renders_are_combined() {
    const Floats twos(8, 2);
    const Buffer splats = Buffer(Component::s0, FILM).divided_by(Buffer::weights(twos)).scaled_by(4);
    MUST(sxr::save("five.exr", emissive(), Buffer(Component::s0, FILM).scaled_by(3).plus(splats)));
    std::vector<sxr::Reader> renders;
    renders.push_back(MUST(sxr::Reader::open("film.exr")));
    renders.push_back(MUST(sxr::Reader::open("five.exr")));
    MUST(sxr::average(renders, "mean.exr", {3, 1}));
    CHECK((read("mean.exr", 8) == Floats{2, 4, 6, 8, 10, 12, 14, 16}));

    std::vector<sxr::Reader> crops;
    sxr::ConvertOptions options;
    for (const char *path : {"left.exr", "right.exr"}) {
        options.crop = {2 * static_cast<std::int32_t>(crops.size()), 0, 2, 2};
        MUST(sxr::convert(renders[0], path, options));
        crops.push_back(MUST(sxr::Reader::open(path)));
    }
    MUST(sxr::assemble(crops, "whole.exr"));
    CHECK(read("whole.exr", 8) == FILM);
    options.resize = {1, 1};
    MUST(sxr::convert(renders[0], "small.exr", options));
    CHECK(read("small.exr", 1) == Floats{5.5f});
}

void a_camera_looks_through_a_polarizer_and_polarization_is_dropped() {
    sxr::Header header = MUST(sxr::Header::create(1, 1));
    MUST(header.set_bands(sxr::Kind::polarized, {500, 600}));
    auto image = MUST(sxr::Image::create(header));
    MUST(image.edit_samples(Component::s0))(0, 0) = 3;
    MUST(image.edit_samples(Component::s1))(0, 0) = 1;
    const sxr::Spectrum curve = MUST(sxr::Spectrum::create({480, 490}, {1, 1}));
    sxr::ColorOptions camera;
    camera.sensor = {&curve};
    camera.polarizer = 0;
    Floats seen(1);
    MUST(sxr::color(image, sxr::MutableBuffer(Component::automatic, seen), camera));
    NEAR(seen[0], 10 * (3 + 1) / 2, 1e-5);

    sxr::ConvertOptions options;
    options.drop_polarization = true;
    options.keep_layer = "";
    MUST(image.save("stokes.exr"));
    MUST(sxr::convert(MUST(sxr::Reader::open("stokes.exr")), "s0.exr", options));
    const auto reader = MUST(sxr::Reader::open("s0.exr"));
    CHECK(MUST(reader.header()).slot_count(Component::s1) == 0 && read("s0.exr", 2)[0] == 3);
}

} // namespace

int main() {
    MUST(sxr::save("film.exr", emissive(), Buffer(Component::s0, FILM)));
    levels_are_generated();
    renders_are_combined();
    a_camera_looks_through_a_polarizer_and_polarization_is_dropped();
}
