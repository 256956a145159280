"""Clang warns of each view in the C++ wrapper that outlives a temporary owner, and of no sound use."""

import re
import subprocess

from c_programs import ROOT, WARNINGS

DANGLING = [
    "sxr::Reader::open(path).header()",
    "sxr::Image::load(path).header()",
    "sxr::Header::create(1, 1).wavelengths()",
    'sxr::Header::create(1, 1).raw("a")',
    "sxr::Stream::create().bytes()",
    "sxr::Spectrum::create({1.0}, {1.0}).wavelengths()",
    "sxr::Spectrum::create({1.0}, {1.0}).values()",
    "sxr::Spectrum::create({1.0}, {1.0}).get()",
    "sxr::Texture::load(path).header()",
    "sxr::Texture::load(path).layer()",
    "sxr::Texture::load(path).matrix_wavelengths()",
]
SOUND = [
    "reader.header()",
    "reader.header().wavelengths()",
    'reader.header().raw("a")',
    "image.samples().pixel(0, 0)",
    "sxr::Reader::open(path).header().width()",
    "sxr::Header::copy(sxr::Reader::open(path).header())",
    "sxr::Buffer(sxr::Component::s0, image.samples())",
]


def test_a_view_of_a_temporary_is_a_warning(tmp_path):
    lines = ["#include <spectral_exr.hpp>", "void use(const char *path, sxr::Reader &reader, sxr::Image &image) {"]
    lines += [f"{{ auto view = {expression}; (void)view; }}" for expression in DANGLING + SOUND]
    (tmp_path / "use.cpp").write_text("\n".join([*lines, "}"]))
    words = ["clang++", "-std=c++17", "-fsyntax-only", *WARNINGS, f"-I{ROOT / 'include'}", tmp_path / "use.cpp"]
    printed = subprocess.run(words, capture_output=True, text=True).stderr
    errors = re.findall(r"^.*?:(\d+):\d+: error: (.*)", printed, re.MULTILINE)
    assert all("dangling" in message for _, message in errors), printed
    assert [(DANGLING + SOUND)[int(line) - 3] for line, _ in errors] == DANGLING
