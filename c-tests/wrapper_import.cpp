// Every option of an import reaches the library through the C++ wrapper.
#include "check.hpp"

#include <fstream>

/// Writes one spectrum of bytes as a NumPy array.
static void write_npy(const char *path, const std::string &samples) {
    const std::string header = "{'descr': '|u1', 'fortran_order': False, 'shape': (2,)}\n";
    std::ofstream(path, std::ios::binary) << "\x93NUMPY\1" << '\0' << char(header.size()) << '\0' << header << samples;
}

int main() {
    std::ofstream("lamps.txt") << "x\tcold\twarm\n4000\t987\t5\n5000\t1,234\t6\n";
    FAILS(corrupt, "line 3", sxr::import_image("lamps.txt"));

    sxr::Report report;
    sxr::ImportOptions options;
    options.unit = sxr::Unit::angstroms;
    options.decimal = sxr::Decimal::point;
    options.read.report = &report;
    const sxr::Image lamps = MUST(sxr::import_image("lamps.txt", options));
    CHECK(same(MUST(lamps.samples(sxr::Component::s0)), std::vector<float>{987, 1234, 5, 6}));
    CHECK(reports(report.get(), "emitted light"));
    FAILS(argument, "2 spectra", sxr::import_spectrum("lamps.txt", options));
    options.channels = "warm";
    options.scale = 2;
    CHECK(MUST(sxr::import_spectrum("lamps.txt", options))(450) == 11);

    std::ofstream("bare.txt") << "0.25\n0.5\n";
    options = {};
    options.kind = sxr::Kind::reflective;
    options.wavelengths = {400, 500};
    const sxr::Image paint = MUST(sxr::import_image("bare.txt", options));
    CHECK(same(MUST(paint.samples(sxr::Component::t)), std::vector<float>{0.25f, 0.5f}));
    MUST(paint.save("paint.exr"));
    options.part = 1;
    FAILS(not_found, "part 1", sxr::import_image("paint.exr", options));

    write_npy("scan.npy", {30, 80});
    write_npy("dark.npy", {10, 20});
    write_npy("white.npy", {90, 100});
    options = {};
    options.wavelengths = {400, 500};
    options.dark = "dark.npy";
    options.white = "white.npy";
    const sxr::Image scan = MUST(sxr::import_image("scan.npy", options));
    CHECK(same(MUST(scan.samples(sxr::Component::t)), std::vector<float>{0.25f, 0.75f}));
}
