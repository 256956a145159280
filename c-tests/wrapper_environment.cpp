// sxr::Environment over a uniform sky that is polarized along the horizon.
#include "check.hpp"

static sxr::Environment uniform_sky() {
    sxr::Header header = MUST(sxr::Header::create(4, 2));
    MUST(header.set_bands(sxr::Kind::polarized, std::vector<double>{450, 550}));
    sxr::Image image = MUST(sxr::Image::create(header));
    for (const sxr::Component component : {sxr::Component::s0, sxr::Component::s1}) {
        for (float &sample : MUST(image.edit_samples(component))) sample = 2;
    }
    const sxr::Texture texture = MUST(sxr::Texture::create(image));
    FAILS(argument, "square", sxr::Environment::create(texture, {sxr::Mapping::octahedral}));
    return MUST(sxr::Environment::create(texture));
}

int main() {
    const sxr::Environment sky = uniform_sky();
    const double sphere = 16 * atan(1);
    const std::array<float, 2> wavelengths = {500, 900};
    const sxr::MapVector ahead = {0, 0, -1};
    CHECK(same(MUST(sky.radiance(ahead, wavelengths)), std::array<float, 2>{2, 0}));

    // The horizon is 45 degrees clockwise from an axis that points up and to the right.
    const sxr::Stokes level = MUST(sky.stokes(ahead, wavelengths))[0];
    const sxr::Stokes slanted = MUST(sky.stokes(ahead, wavelengths, sxr::MapVector{1, 1, 0}))[0];
    CHECK(level[1] == 2 && level[2] == 0);
    NEAR(slanted[1], 0, 1e-6);
    NEAR(slanted[2], -2, 1e-6);
    FAILS(argument, "parallel", sky.stokes(ahead, wavelengths, ahead));

    const sxr::DirectionSample drawn = sky.sample(0.3f, 0.25f);
    NEAR(drawn.direction[1], 0.5, 1e-6);
    NEAR(drawn.density, 1 / sphere, 1e-7);
    NEAR(sky.density(drawn.direction), 1 / sphere, 1e-7);
    const auto hero = MUST(sky.sample_wavelengths(ahead, std::array<float, 2>{0.25f, 0.75f}));
    CHECK(same(hero.wavelengths, std::array<float, 2>{450, 550}) && hero.densities[1] == 0.005f);
    NEAR(sky.power(wavelengths)[0], 2 * sphere, 1e-5);
    NEAR(sky.power(), 400 * sphere, 1e-9);
}
