// Times filtered look-ups through our cache and through OpenImageIO's, on one file. benches/filtering.py runs it.
//
//     filtering peer|threads FOLDER      filtering budget FOLDER FILES BUDGET_MIB
//
// Each prints rows of numbers. The scene is a ground plane that recedes from the camera, so footprints range from
// less than a texel to hundreds, and from round to very long.
#include <OpenImageIO/texture.h>
#include <spectral_exr.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <random>
#include <sys/resource.h>
#include <thread>

namespace {

constexpr int bands = 32, first_nm = 380, step_nm = 10, screen = 384, rounds = 5;
using Hero = std::array<float, 4>;

struct Query {
    sxr::Footprint at;
    Hero nm;
};

// Tiles of half in mip levels: a checkerboard, waves of several sizes, and grain.
void save_texture(const std::string &path, int side) {
    std::vector<double> centers;
    for (int band = 0; band < bands; ++band) centers.push_back(first_nm + step_nm * band);
    auto header = sxr::Header::create(side, side);
    header.set_sample_type(sxr::Type::half);
    header.set_bands(sxr::Kind::reflective, centers);
    header.set_tiles({64, 64, sxr::Levels::mip});
    std::vector<float> samples;
    std::minstd_rand random(1);
    for (int pixel = 0; pixel < side * side; ++pixel) {
        const float x = 6.2831853f * (pixel % side) / side, y = 6.2831853f * (pixel / side) / side;
        const float check = (pixel % side / 16 + pixel / side / 16) % 2, grain = random() % 256 / 256.0f;
        for (int band = 0; band < bands; ++band) {
            const float wave = std::sin(5 * x + 3 * y + 0.2f * band) + std::sin(23 * x - 41 * y + 0.1f * band);
            samples.push_back(0.25f + 0.4f * check + 0.1f * wave + 0.1f * grain);
        }
    }
    sxr::WriteOptions options;
    options.preview = sxr::Preview::none;
    sxr::save(path, header, sxr::Buffer(sxr::Component::t, samples), options);
}

// The plane's coordinates at a point of the screen. It is turned, so that no footprint lies along the texels.
sxr::Uv plane(double x, double y) {
    const double depth = 1 / (y / screen + 0.03), across = 0.5 * (x / screen - 0.5) * depth;
    return {float(0.8 * across + 0.15 * depth), float(0.2 * depth - 0.6 * across)};
}

std::vector<Query> queries(bool is_shuffled) {
    std::vector<Query> all;
    std::minstd_rand random(2);
    for (int pixel = 0; pixel < screen * screen; ++pixel) {
        const double x = pixel % screen, y = pixel / screen;
        const sxr::Uv at = plane(x, y), left = plane(x - 0.5, y), right = plane(x + 0.5, y);
        const sxr::Uv up = plane(x, y - 0.5), down = plane(x, y + 0.5);
        Query query{{at.u, at.v, right.u - left.u, right.v - left.v, down.u - up.u, down.v - up.v}, {}};
        const int hero = random() % bands;
        for (int nth = 0; nth < 4; ++nth) query.nm[nth] = first_nm + step_nm * ((hero + nth * bands / 4) % bands);
        all.push_back(query);
    }
    if (is_shuffled) std::shuffle(all.begin(), all.end(), random);
    return all;
}

template <class Work> double seconds(Work work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

sxr::TextureOptions repeating(std::size_t max_anisotropy) {
    sxr::TextureOptions options;
    options.wrap_u = options.wrap_v = sxr::Wrap::repeat;
    options.max_anisotropy = max_anisotropy;
    return options;
}

void shade(const sxr::Texture &texture, const std::vector<Query> &all, std::vector<Hero> &results) {
    for (std::size_t nth = 0; nth < all.size(); ++nth) results[nth] = texture.filter(all[nth].at, all[nth].nm);
}

// The root mean square error of every 37th result, against the mean of 32 x 32 bilinear look-ups over its footprint.
double error(const sxr::Texture &texture, const std::vector<Query> &all, const std::vector<Hero> &results) {
    double squares = 0, count = 0;
    for (std::size_t nth = 0; nth < all.size(); nth += 37, count += 4) {
        const sxr::Footprint &at = all[nth].at;
        std::array<double, 4> mean = {};
        for (int sample = 0; sample < 1024; ++sample) {
            const float x = (sample % 32 + 0.5f) / 32 - 0.5f, y = (sample + 0.5f) / 1024 - 0.5f;
            const sxr::Uv uv = {at.u + x * at.du_dx + y * at.du_dy, at.v + x * at.dv_dx + y * at.dv_dy};
            const Hero values = texture.lookup(uv, all[nth].nm);
            for (int k = 0; k < 4; ++k) mean[k] += values[k] / 1024.0;
        }
        for (int k = 0; k < 4; ++k) squares += std::pow(results[nth][k] - mean[k], 2);
    }
    return std::sqrt(squares / count);
}

// Prints: anisotropic?, random?, then the nanoseconds a point and the error, of ours and of theirs.
void against_the_peer(const std::string &path) {
    save_texture(path, 512);
    const auto cache = sxr::Cache::create();
    const auto resident = sxr::Texture::load(path, repeating(1));
    OIIO::TextureSystem *peer = OIIO::TextureSystem::create(false);
    peer->attribute("max_tile_channels", 64);
    peer->attribute("max_memory_MB", 1024.0f);
    auto *thread = peer->get_perthread_info();
    auto *handle = peer->get_texture_handle(OIIO::ustring(path), thread);
    for (const bool is_anisotropic : {false, true}) {
        const auto ours = sxr::Texture::open(cache, path, repeating(is_anisotropic ? 32 : 1));
        OIIO::TextureOpt options;
        options.swrap = options.twrap = OIIO::TextureOpt::WrapPeriodic;
        options.interpmode = OIIO::TextureOpt::InterpBilinear;
        options.mipmode = is_anisotropic ? OIIO::TextureOpt::MipModeAniso : OIIO::TextureOpt::MipModeTrilinear;
        for (const bool is_random : {true, false}) {
            const std::vector<Query> all = queries(is_random);
            std::vector<Hero> our_results(all.size()), their_results(all.size());
            const auto theirs = [&] {
                for (std::size_t nth = 0; nth < all.size(); ++nth) {
                    const sxr::Footprint &at = all[nth].at;
                    for (int k = 0; k < 4; ++k) {
                        options.firstchannel = (int(all[nth].nm[k]) - first_nm) / step_nm;
                        if (!peer->texture(handle, thread, options, at.u, at.v, at.du_dx, at.dv_dx, at.du_dy, at.dv_dy,
                                           1, &their_results[nth][k])) {
                            throw std::runtime_error(peer->geterror());
                        }
                    }
                }
            };
            double our_time = INFINITY, their_time = INFINITY;
            for (int round = 0; round < rounds; ++round) {
                their_time = std::min(their_time, seconds(theirs));
                for (int again = 0; again < 2; ++again) {
                    our_time = std::min(our_time, seconds([&] { shade(ours, all, our_results); }));
                }
            }
            std::printf("%d %d %g %g %g %g\n", is_anisotropic, is_random, 1e9 * our_time / all.size(),
                        error(resident, all, our_results), 1e9 * their_time / all.size(),
                        error(resident, all, their_results));
        }
    }
    OIIO::TextureSystem::destroy(peer);
}

template <class Work> void on_threads(int count, Work work) {
    std::vector<std::thread> threads;
    for (int nth = 0; nth < count; ++nth) threads.emplace_back(work, nth);
    for (auto &thread : threads) thread.join();
}

// Prints the millions of points a second of one thread and of two: through the cache, then from a resident texture.
void on_two_threads(const std::string &path) {
    save_texture(path, 512);
    const auto cache = sxr::Cache::create();
    const std::vector<Query> all = queries(false);
    for (const auto &texture : {sxr::Texture::open(cache, path, repeating(1)), sxr::Texture::load(path, repeating(1))}) {
        double best[2] = {INFINITY, INFINITY};
        const auto work = [&](int) {
            std::vector<Hero> results(all.size());
            for (int pass = 0; pass < 10; ++pass) shade(texture, all, results);
        };
        for (int round = 0; round < 4 * rounds; ++round) {
            best[round % 2] = std::min(best[round % 2], seconds([&] { on_threads(1 + round % 2, work); }));
        }
        std::printf("%g %g\n", 1e-5 * all.size() / best[0], 2e-5 * all.size() / best[1]);
    }
}

long status_kib(const std::string &field) {
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word && word != field;) {}
    long kib = 0;
    status >> kib;
    return kib;
}

// Prints the MiB of all tiles, the MiB that the process's peak grew by, and the tiles loaded and evicted.
void under_a_budget(const std::filesystem::path &folder, int files, std::size_t budget_mib) {
    constexpr int side = 128;
    const auto path = [&](int nth) { return (folder / ("texture" + std::to_string(nth) + ".exr")).string(); };
    save_texture(path(0), side);
    for (int nth = 1; nth < files; ++nth) std::filesystem::create_hard_link(path(0), path(nth));
    const rlimit few = {64, 64};
    if (setrlimit(RLIMIT_NOFILE, &few) != 0) throw std::runtime_error("cannot limit the open files");

    const long before = status_kib("VmRSS:");
    const auto cache = sxr::Cache::create({budget_mib << 20});
    std::vector<sxr::Texture> textures;
    for (int nth = 0; nth < files; ++nth) textures.push_back(sxr::Texture::open(cache, path(nth), repeating(32)));
    on_threads(2, [&](int seed) {
        std::minstd_rand random(seed + 1);
        std::uniform_real_distribution<float> uniform;
        for (int point = 0; point < 8 * files; ++point) {
            const float size = std::exp2(-12 * uniform(random));
            const sxr::Footprint at = {uniform(random), uniform(random), size, 0, 0, size / 2};
            textures[random() % files].filter(at, Hero{400, 480, 560, 640});
        }
    });
    const sxr::CacheStatistics now = cache.statistics();
    std::printf("%g %g %zu %zu\n", files * (side * side * bands * 2 * 4 / 3.0) / (1 << 20),
                (status_kib("VmHWM:") - before) / 1024.0, now.tiles_loaded, now.tiles_evicted);
    for (int nth = 0; nth < files; ++nth) std::filesystem::remove(path(nth));
}

} // namespace

int main(int count, char **words) {
    const std::string what = count > 2 ? words[1] : "";
    if (what == "peer") {
        against_the_peer(words[2] + std::string("/texture.exr"));
    } else if (what == "threads") {
        on_two_threads(words[2] + std::string("/texture.exr"));
    } else if (what == "budget" && count == 5) {
        under_a_budget(words[2], std::stoi(words[3]), std::stoul(words[4]));
    } else {
        return 2;
    }
}
