// Every option of an uplift reaches the library through the C++ wrapper.
#include "check.hpp"

int main() {
    sxr::UpliftOptions options;
    options.usage = sxr::RgbUsage::unbounded;
    options.transfer = sxr::Transfer::srgb;
    options.scale = 10;
    options.wavelengths = {400, 475, 550, 625, 700};
    const sxr::Spectrum gray = MUST(sxr::uplift({0.5, 0.5, 0.5}, options));
    CHECK(gray.size() == 5);
    NEAR(gray(500), 10 * std::pow(0.555 / 1.055, 2.4), 1e-6);

    sxr::Report report;
    sxr::UpliftOptions wide;
    MUST(sxr::uplift({0, 1, 0}, wide, &report));
    CHECK(!reports(report.get(), "gamut"));
    wide.space = sxr::ColorSpace::acescg;
    MUST(sxr::uplift({0, 1, 0}, wide, &report));
    CHECK(reports(report.get(), "gamut"));

    sxr::Header header = MUST(sxr::Header::create(1, 1));
    MUST(header.set_channel("mask.Y", sxr::Type::float32));
    sxr::Image mask = MUST(sxr::Image::create(header));
    MUST(mask.edit_channel("mask.Y"))[0] = -1;
    MUST(mask.save("mask.exr"));
    sxr::ReadOptions read;
    read.report = &report;
    FAILS(not_found, "mask.Y", sxr::uplift_file("mask.exr", "out.exr"));
    MUST(sxr::uplift_file("mask.exr", "out.exr", options, "mask", read));
    CHECK(reports(report.get(), "1 color is negative"));
    const sxr::Image black = MUST(sxr::Image::load("out.exr"));
    CHECK(same(MUST(black.samples(sxr::Component::t)), std::vector<float>(5)));

    const std::vector<std::uint8_t> bytes = {128, 128, 128, 51, 0, 0, 0, 255};
    sxr::TextureOptions making;
    making.rgb = options;
    making.channels = {"A"};
    const sxr::Texture texture = MUST(sxr::Texture::from_rgb(bytes, {2, 1}, making));
    NEAR(MUST(texture.lookup({0.25f, 0.5f}, 333.0f)), 10 * std::pow((128 / 255.0 + 0.055) / 1.055, 2.4), 5e-3);
    FAILS(argument, "samples", sxr::Texture::from_rgb(bytes, {3, 1}));
    CHECK(MUST(sxr::Texture::from_rgb(std::vector<float>{1, 1, 1}, {1, 1})).storage() == sxr::Type::float32);
    CHECK(MUST(sxr::Texture::from_rgb(std::vector<std::uint16_t>{1, 1}, {1, 2})).size().height == 2);
}
