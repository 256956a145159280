// A small spectral path tracer. It lights a fluorescent poster and two painted balls under daylight
// (left half of the picture) and under an ultraviolet lamp (right half). Several threads share one
// bi-spectral texture, and hand their tiles to one writer as they finish them. The floor runs to the
// horizon: its texture comes from a file through a cache, and is filtered over each pixel's footprint.
//
//     path_tracer [OUTPUT.exr [HEIGHT [SAMPLES_PER_BAND]]]
#include <spectral_exr.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdio>
#include <future>
#include <iostream>
#include <thread>

namespace {

constexpr float pi = 3.14159265f;

std::vector<double> bands(double first, double step, double last) {
    std::vector<double> centers;
    for (double nm = first; nm <= last; nm += step) {
        centers.push_back(nm);
    }
    return centers;
}

double bell(double nm, double center, double width) { return std::exp(-0.5 * std::pow((nm - center) / width, 2)); }

// The textures

// A dye absorbs the light below `edge`, and gives `yield` of that power back around `peak`.
struct Dye {
    double edge, peak, yield;
    double absorbed(double nm) const { return 0.97 / (1 + std::exp((nm - edge) / 7)); }
};

constexpr Dye plain{0, 500, 0}, invisible{395, 450, 0.6}, green{490, 525, 0.45}, orange{560, 595, 0.55},
    red{590, 625, 0.6};

// Three rings that show in any light, and between them rays of an ink that shows only under ultraviolet.
const Dye &dye_at(double u, double v) {
    const double radius = std::hypot(u - 0.5, v - 0.5), angle = std::atan2(v - 0.5, u - 0.5);
    if (radius < 0.08) return red;
    if (radius > 0.12 && radius < 0.17) return orange;
    if (radius > 0.41 && radius < 0.46) return green;
    return radius > 0.2 && radius < 0.38 && std::sin(10 * angle + 14 * radius) > 0 ? invisible : plain;
}

sxr::Texture paint_poster(std::size_t size) {
    const std::vector<double> centers = bands(340, 20, 720);
    auto header = sxr::Header::create(size, size);
    header.set_bands(sxr::Kind::reflective, centers);
    header.set_triangle();
    auto image = sxr::Image::create(header);
    const auto reflected = image.edit_samples(sxr::Component::t);
    const auto shifted = image.edit_samples(sxr::Component::reradiation);
    constexpr double paper = 0.7, emission_width = 16;
    for (std::size_t y = 0; y < size; ++y) {
        for (std::size_t x = 0; x < size; ++x) {
            const Dye &dye = dye_at((x + 0.5) / size, (y + 0.5) / size);
            for (std::size_t out = 0; out < centers.size(); ++out) {
                reflected(x, y, out) = static_cast<float>(paper * (1 - dye.absorbed(centers[out])));
                // The part of the emission that falls in this 20 nm band.
                const double share = bell(centers[out], dye.peak, emission_width) * 20 / (emission_width * 2.5066);
                for (std::size_t in = 0; in < out && dye.yield > 0; ++in) {
                    shifted(x, y, out * (out - 1) / 2 + in) =
                        static_cast<float>(dye.absorbed(centers[in]) * dye.yield * share);
                }
            }
        }
    }
    sxr::TextureOptions options;
    options.storage = sxr::Type::half;
    return sxr::Texture::create(image, options);
}

// Saves the floor, in tiles and with mip levels: a checkerboard of paper and slate, with fine joints.
void save_floor(const std::string &path, std::size_t size) {
    const std::vector<double> centers = bands(340, 20, 720);
    auto header = sxr::Header::create(size, size);
    header.set_sample_type(sxr::Type::half);
    header.set_bands(sxr::Kind::reflective, centers);
    header.set_tiles({32, 32, sxr::Levels::mip});
    std::vector<float> samples;
    for (std::size_t texel = 0; texel < size * size; ++texel) {
        const std::size_t x = texel % size * 128 / size, y = texel / size * 128 / size;
        for (const double nm : centers) {
            const double tile = (x / 32 + y / 32) % 2 ? 0.7 : 0.12 + 0.15 * bell(nm, 470, 60);
            samples.push_back(static_cast<float>(x % 32 == 0 || y % 32 == 0 ? 0.04 : tile));
        }
    }
    sxr::save(path, header, sxr::Buffer(sxr::Component::t, samples));
}

// The scene

struct Vec {
    float x, y, z;
    Vec operator+(Vec other) const { return {x + other.x, y + other.y, z + other.z}; }
    Vec operator-(Vec other) const { return {x - other.x, y - other.y, z - other.z}; }
    Vec operator*(float factor) const { return {x * factor, y * factor, z * factor}; }
    float dot(Vec other) const { return x * other.x + y * other.y + z * other.z; }
    Vec unit() const { return *this * (1 / std::sqrt(dot(*this))); }
};

struct Hit {
    float distance = INFINITY;
    Vec normal = {};
    sxr::Uv uv = {};
    bool is_floor = false; // Every other surface takes its material from the poster.
};

struct Materials {
    sxr::Texture poster, floor;
};

// Where a ray meets the floor, whose pattern is turned against the view.
sxr::Uv on_floor(Vec from, Vec along) {
    const Vec at = from + along * (-from.y / along.y);
    return {0.6f * at.x + 0.35f * at.z, 0.6f * at.z - 0.35f * at.x};
}

Hit intersect(Vec from, Vec along) {
    Hit nearest;
    const auto offer = [&](float distance, Vec normal, sxr::Uv uv, bool is_floor = false) {
        if (distance > 1e-3f && distance < nearest.distance) nearest = {distance, normal, uv, is_floor};
    };
    offer(-from.y / along.y, {0, 1, 0}, on_floor(from, along), true);
    const Vec on_wall = from + along * (-from.z / along.z);
    if (std::abs(on_wall.x) < 1.1f && on_wall.y < 2.3f) {
        offer(-from.z / along.z, {0, 0, 1}, {0.5f + on_wall.x / 2.2f, 0.5f + (1.2f - on_wall.y) / 2.2f});
    }
    const struct {
        Vec center;
        sxr::Uv paint;
    } balls[] = {{{-1.0f, 0.36f, 0.8f}, {0.935f, 0.5f}}, {{1.0f, 0.28f, 1.0f}, {0.5f, 0.5f}}};
    for (const auto &ball : balls) {
        const Vec offset = ball.center - from;
        const float middle = offset.dot(along), radius = ball.center.y;
        const float reach = middle * middle - offset.dot(offset) + radius * radius;
        if (reach > 0) {
            const float distance = middle - std::sqrt(reach);
            offer(distance, (along * distance - offset).unit(), ball.paint);
        }
    }
    return nearest;
}

// The numbers for one sample of one pixel. Over a pixel's samples each of them steps by an irrational
// amount from a scrambled start, which covers 0 to 1 more evenly than chance would.
class Random {
public:
    Random(std::uint64_t pixel, int sample) : state_(pixel << 8), sample_(sample) {}
    float operator()() {
        constexpr double primes[] = {13, 19, 29, 5, 7, 11, 2, 3, 31, 41, 43, 47, 53, 59, 61, 67, 71, 73};
        const double step = std::sqrt(primes[state_ % 256 % std::size(primes)]);
        std::uint64_t bits = ++state_ * 0x9e3779b97f4a7c15;
        for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 32) * 0xd6e8feb86659fd93;
        const double value = static_cast<double>(bits >> 40) / (1 << 24) + sample_ * step;
        return static_cast<float>(value - std::floor(value));
    }
    Vec on_sphere() {
        const float z = 2 * (*this)() - 1, turn = 2 * pi * (*this)(), ring = std::sqrt(1 - z * z);
        return {ring * std::cos(turn), ring * std::sin(turn), z};
    }

private:
    std::uint64_t state_;
    int sample_;
};

// The radiance at `nm` that comes back along the camera ray through `pixel`, a point of the image plane.
// The next ray passes `spacing` away from it. `light` is a distant lamp's irradiance.
float trace(const Materials &materials, const sxr::Spectrum &light, Vec pixel, float spacing, float nm, Random random) {
    Vec from = {0, 1.4f, 5.5f}, along = pixel.unit();
    float radiance = 0, throughput = 1;
    for (int bounce = 0; bounce < 3 && throughput > 0; ++bounce) {
        const Hit hit = intersect(from, along);
        if (std::isinf(hit.distance)) break;
        sxr::Footprint at = {hit.uv.u, hit.uv.v};
        if (hit.is_floor && bounce == 0) {
            const sxr::Uv right = on_floor(from, pixel + Vec{spacing, 0, 0});
            const sxr::Uv below = on_floor(from, pixel - Vec{0, spacing, 0});
            at = {at.u, at.v, right.u - at.u, right.v - at.v, below.u - at.u, below.v - at.v};
        }
        // The path runs against the light, so it asks at which wavelength the light came in.
        const sxr::Texture &material = hit.is_floor ? materials.floor : materials.poster;
        const sxr::WavelengthSample event = material.filter_sample(sxr::Direction::incoming, at, nm, random());
        nm = event.wavelength;
        throughput *= event.weight;

        from = from + along * hit.distance;
        const Vec to_lamp = (Vec{-0.5f, 0.85f, 0.6f} + random.on_sphere() * 0.15f).unit();
        if (hit.normal.dot(to_lamp) > 0 && std::isinf(intersect(from, to_lamp).distance)) {
            radiance += throughput * static_cast<float>(light(nm)) * hit.normal.dot(to_lamp) / pi;
        }
        along = (hit.normal + random.on_sphere() * 0.999f).unit(); // Lambert's cosine.
    }
    return radiance;
}

sxr::Spectrum ultraviolet_lamp() {
    const std::vector<double> wavelengths = bands(330, 5, 430);
    std::vector<double> values;
    for (const double nm : wavelengths) {
        values.push_back(550 * bell(nm, 365, 16) + 25 * bell(nm, 405, 6));
    }
    return sxr::Spectrum::create(wavelengths, values);
}

// The film

void render(const char *path, std::size_t height, int samples) {
    constexpr std::size_t tile = 32;
    constexpr double step = 20;
    const std::size_t half = height * 4 / 3, width = 2 * half;
    const std::vector<double> centers = bands(400, step, 700);
    const std::string floor_path = path + std::string(".floor.exr");
    save_floor(floor_path, 256);
    const auto cache = sxr::Cache::create({16 << 20});
    sxr::TextureOptions tiling;
    tiling.wrap_u = tiling.wrap_v = sxr::Wrap::repeat;
    const Materials materials = {paint_poster(std::min<std::size_t>(2 * height, 384)),
                                 sxr::Texture::open(cache, floor_path, tiling)};
    const sxr::Spectrum lights[] = {sxr::illuminant("D65"), ultraviolet_lamp()};

    auto header = sxr::Header::create(width, height);
    header.set_bands(sxr::Kind::emissive, centers);
    header.set_tiles({tile, tile});
    header.set_float(sxr::attribute::ev, -12.3f); // Keeps the preview of lit paper below 1.
    auto writer = sxr::Writer::open(path, header);

    // The more samples share a pixel, the smaller is the footprint of each.
    const float spacing = 1 / (height * std::sqrt(static_cast<float>(samples)));
    // Every band follows the same rays, which keeps the noise out of the colors.
    const auto pixel = [&](std::size_t x, std::size_t y, double center) {
        float sum = 0;
        for (int sample = 0; sample < samples; ++sample) {
            Random random(y * width + x, sample);
            const float right = (x % half + random() - half / 2.0f) / height, up = 0.5f - (y + random()) / height;
            const float nm = static_cast<float>(center + step * (random() - 0.5));
            sum += trace(materials, lights[x / half], {right, up - 0.15f, -1.9f}, spacing, nm, random);
        }
        return sum / samples;
    };

    const std::size_t across = (width + tile - 1) / tile, tiles = across * ((height + tile - 1) / tile);
    std::atomic<std::size_t> next{0};
    const auto work = [&] {
        std::vector<float> film;
        for (std::size_t index; (index = next++) < tiles;) {
            sxr::Region region{index % across * tile, index / across * tile};
            region.width = std::min(tile, width - region.x);
            region.height = std::min(tile, height - region.y);
            film.clear();
            for (std::size_t at = 0; at < region.width * region.height; ++at) {
                for (const double center : centers) {
                    film.push_back(pixel(region.x + at % region.width, region.y + at / region.width, center));
                }
            }
            writer.write(sxr::Buffer(sxr::Component::s0, film), region);
        }
    };
    std::vector<std::future<void>> workers(std::max(2u, std::thread::hardware_concurrency()));
    for (auto &worker : workers) worker = std::async(std::launch::async, work);
    for (auto &worker : workers) worker.get();
    writer.finish();
    std::remove(floor_path.c_str());
    std::cout << path << ": " << width << " x " << height << " pixels, " << centers.size() << " bands, "
              << cache.statistics().tiles_loaded << " tiles of the floor\n";
}

} // namespace

int main(int count, char **words) {
    const int height = count > 2 ? std::atoi(words[2]) : 240, samples = count > 3 ? std::atoi(words[3]) : 16;
    if (count > 4 || height < 1 || samples < 1) {
        std::cerr << "usage: path_tracer [OUTPUT.exr [HEIGHT [SAMPLES_PER_BAND]]]\n";
        return 2;
    }
    try {
        render(count > 1 ? words[1] : "fluorescence.exr", static_cast<std::size_t>(height), samples);
    } catch (const sxr::Error &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
