"""The recipes in examples/ write what their films hold, as OpenEXR reads it."""

import subprocess

import numpy as np
import OpenEXR
from conftest import ROOT


def band_name(component, wavelength):
    return f"{component}.{wavelength:.9g}nm".replace(".", ",").replace(",", ".", 1)


def saved_by(program, path):
    printed = subprocess.check_output([program, path], text=True)
    part = OpenEXR.File(str(path), separate_channels=True).parts[0]
    return printed, part.header, {name: channel.pixels for name, channel in part.channels.items()}


def test_arts_film_keeps_its_stokes_buffers_and_its_own_rgba(compile_program, command, tmp_path):
    _, header, channels = saved_by(compile_program("examples/art_film.c"), tmp_path / "art.exr")
    pixel = np.arange(18 * 24, dtype=np.float32).reshape(18, 24)
    expected = {name: (4 * pixel + i) / 2048 for i, name in enumerate("RGBA")}
    for i in range(4):
        expected |= {band_name(f"S{i}", 400 + 42.5 * band): (pixel * 8 + band + 1) / 2**i for band in range(8)}

    assert channels.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_array_equal(channels[name], values, err_msg=name, strict=True)
    assert header["compression"] == OpenEXR.ZIP_COMPRESSION
    assert (header["polarisationHandedness"], header["software"]) == ("right", "art_film")
    command("validate", tmp_path / "art.exr")


def test_pbrts_film_is_divided_by_its_weights_clamped_to_half_and_cropped(compile_program, command, tmp_path):
    printed, header, channels = saved_by(compile_program("examples/pbrt_film.cpp"), tmp_path / "pbrt.exr")
    pixel = np.arange(20 * 32, dtype=np.float64).reshape(20, 32)
    expected = {name: (pixel + i) / (1 + pixel % 3) + (pixel + i) % 7 / 32 for i, name in enumerate("RGB")}
    for band in range(16):
        weights = (pixel + band) % 5
        means = np.divide(pixel + band / 16, weights, out=np.zeros_like(pixel), where=weights != 0)
        means += (pixel + band) % 11 / 32
        if band == 1:
            means[0, 0] = 65504
        expected[band_name("S0", 360 + (band + 0.5) * 470 / 16)] = means

    assert printed == "1 clamped\n"
    assert channels.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_array_equal(channels[name], values.astype(np.float16), err_msg=name, strict=True)
    np.testing.assert_array_equal(header["dataWindow"], [[8, 4], [39, 23]])
    np.testing.assert_array_equal(header["displayWindow"], [[0, 0], [63, 47]])
    np.testing.assert_array_equal(header["worldToCamera"][3], [0.5, -1, 4, 1])
    np.testing.assert_allclose(header["chromaticities"][:2], [0.708, 0.292], rtol=1e-6)
    command("validate", tmp_path / "pbrt.exr")


RESUMING = """
#include "check.h"
int main(int argc, char **argv) {
    const double nm[] = {500, 600};
    float sums[] = {3, 6, 0, 0, 1, 5}, weights[] = {3, 0, 0.5f}, new_sums[6], new_weights[3];
    progressive_film film = {sums, weights, 3, 1, 2, 7}, resumed = {new_sums, new_weights, 3, 1, 2, 0};
    sxr_header *header;
    CHECK(argc == 2);
    OK(sxr_header_new(3, 1, &header));
    OK(sxr_header_set_bands(header, NULL, SXR_EMISSIVE, nm, 2));
    OK(save_checkpoint(argv[1], header, &film));
    OK(resume(argv[1], &resumed));
    CHECK(!memcmp(sums, new_sums, sizeof sums) && !memcmp(weights, new_weights, sizeof weights) && resumed.passes == 7);
    sxr_header_free(header);
}
"""


def test_the_manuals_checkpoint_is_an_image_of_means_and_gives_back_the_film(compile_program, tmp_path):
    recipe = (ROOT / "docs/renderers.md").read_text().split("## Checkpoints")[1].split("```")[1].removeprefix("c")
    (tmp_path / "resume.c").write_text("#include <spectral_exr.h>" + recipe + RESUMING)
    program = compile_program(tmp_path / "resume.c", f"-I{ROOT / 'c-tests'}")
    _, header, channels = saved_by(program, tmp_path / "checkpoint.exr")
    np.testing.assert_array_equal([channels["S0.600nm"][0], channels["weight"][0]], [[2, 0, 10], [3, 0, 0.5]])
    assert header["samplesPerPixel"] == 7
