// Compact spectra through the C++ wrapper.
#include "check.hpp"

#include <cmath>

int main() {
    sxr::Header header = MUST(sxr::Header::create(40, 30));
    MUST(header.set_bands(sxr::Kind::reflective, std::vector<double>{400, 500, 600, 700}));
    sxr::Image image = MUST(sxr::Image::create(header));
    std::size_t index = 0;
    for (float &sample : MUST(image.edit_samples(sxr::Component::t))) {
        sample = float(std::sqrt(index / 4 + 1) / 40 / double(1 + index % 4));
        ++index;
    }
    sxr::WriteOptions options;
    options.compact = 0.05;
    MUST(image.save("compact.exr", options));
    const sxr::Image compact = MUST(sxr::Image::load("compact.exr"));
    CHECK(MUST(compact.header()).compact_bound() == 0.05);

    options = {};
    options.expand = true;
    MUST(compact.save("plain.exr", options));
    const sxr::Image plain = MUST(sxr::Image::load("plain.exr"));
    CHECK(MUST(plain.header()).compact_bound() == 0);

    sxr::TextureOptions small;
    small.compact = 0.1;
    const sxr::Texture texture = MUST(sxr::Texture::create(image, small));
    CHECK(texture.header().compact_bound() == 0.1);
}
