"""Every importer warns of the same values, and refuses the same."""

import numpy as np
import pytest
import tifffile
from exr_files import write_exr
from spectral.io import envi


def text(folder, value):
    (folder / "in.csv").write_text(f"400,{value}\n500,0\n")
    return ["import", folder / "in.csv"]


def cube(folder, value):
    envi.save_image(str(folder / "in.hdr"), np.array([[[value, 0.0]]]), metadata={"wavelength": [400, 500]})
    return ["import", folder / "in.hdr"]


def tiff_band(folder, value):
    tifffile.imwrite(folder / "in_400nm.tif", np.full((1, 1), float(value)))
    return ["merge", folder / "in_400nm.tif", "-o"]


def channels(folder, value):
    return ["import", write_exr(folder / "in.exr", {"w400nm": np.full((1, 1), value, "float32")})]


def exr_band(folder, value):
    return ["merge", write_exr(folder / "in_400nm.exr", {"Y": np.full((1, 1), value, "float32")}), "-o"]


@pytest.mark.parametrize("make", [text, cube, tiff_band, channels, exr_band])
@pytest.mark.parametrize(
    ("value", "flags", "status", "says"),
    [
        (1.5, "--kind reflective", 0, None),
        (5000, "--kind emissive", 0, None),
        (3, "--kind reflective", 0, "--scale 0.01"),
        (50, "--kind reflective", 0, "--scale 0.01"),
        (5000, "--kind reflective", 0, "reflectance goes up to 5000"),
        (5000, "--kind reflective --scale 0.0001", 0, None),
        (1e-30, "--kind emissive --scale 1e-20", 0, "1 values are too small"),
        (1e30, "--kind emissive --scale 1e20", 1, "too large for a float"),
    ],
)
def test_values_out_of_range_are_named(command, tmp_path, make, value, flags, status, says):
    message = command(
        *make(tmp_path, value), tmp_path / "out.exr", "--preview=none", *flags.split(), status=status
    ).stderr
    assert says in message if says else message == ""


@pytest.mark.parametrize("make", [text, cube, tiff_band])
def test_a_stored_value_that_is_too_small_for_a_float_warns(command, tmp_path, make):
    assert "too small" in command(*make(tmp_path, 1e-50), tmp_path / "out.exr", "--kind", "emissive").stderr
