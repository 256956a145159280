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
    anew.generate_levels = true;
    MUST(image.save("mip.exr", anew));
    CHECK((read("mip.exr", 2, 1) == Floats{4.5f, 5.5f}));
}

} // namespace

int main() {
    MUST(sxr::save("film.exr", emissive(), Buffer(Component::s0, FILM)));
    levels_are_generated();
}
