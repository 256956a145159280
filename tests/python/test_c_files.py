"""OpenEXR reads what the C programs write, to the same bits."""

import re
import subprocess
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
from packages import PROFILE, skip_optimizing

ROOT = Path(__file__).resolve().parents[2]
# As in c-tests/fixture.h.
WIDTH, HEIGHT = 21, 37
BANDS = [f"{nm}nm" for nm in ["380", "420,5", "460", "500", "560,25", "600", "700", "900", "1000"]]
TRIANGLE = [f"T.{BANDS[i]}.{BANDS[o]}" for o in range(len(BANDS)) for i in range(o)]


def sample(plane, slot):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    return ((1 + slot + 128 * (x + WIDTH * (y + HEIGHT * plane))) / 2**20).astype(np.float32)


def plane_of(plane, names):
    return {name: sample(plane, slot) for slot, name in enumerate(names)}


def bands_of(plane, prefix, bands=BANDS):
    return plane_of(plane, [f"{prefix}.{band}" for band in bands])


STOKES = {name: values for plane in range(4) for name, values in bands_of(plane, f"S{plane}").items()}
SPARSE = bands_of(4, "T") | plane_of(5, ["T.500nm.600nm", "T.350nm.460nm", "T.560,25nm.500nm"])
EXPECTED = {
    "emissive": bands_of(0, "S0"),
    "reflective": bands_of(4, "T"),
    "polarized": STOKES,
    "together": STOKES
    | bands_of(4, "T")
    | plane_of(5, TRIANGLE)
    | bands_of(6, "right.S0")
    | bands_of(7, "beauty.diffuse.T", BANDS[2:5]),
    "sparse": SPARSE,
    "padded": dict.fromkeys(TRIANGLE, np.zeros((HEIGHT, WIDTH), np.float32)) | SPARSE,
    "buckets": bands_of(0, "S0"),
    "tiles": bands_of(0, "S0"),
    "parts": bands_of(0, "S0"),
}


@pytest.fixture(scope="module")
def folder(compile_program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("c-files")
    for name in ["kinds", "metadata", "writer"]:
        subprocess.run([compile_program(f"c-tests/{name}.c")], cwd=folder, check=True)
    return folder


def part_of(path):
    return OpenEXR.File(str(path), separate_channels=True).parts[0]


@pytest.mark.parametrize("name", EXPECTED)
def test_every_sample_is_in_the_channel_of_its_name(folder, name):
    channels = part_of(folder / f"{name}.exr").channels
    assert {"R", "G", "B"} < set(channels)
    assert {name for name in channels if name.endswith("nm")} == set(EXPECTED[name])
    for channel, values in EXPECTED[name].items():
        assert channels[channel].pixels.tobytes() == values.tobytes(), channel


def test_the_layouts_attributes_have_their_defaults(folder):
    header = part_of(folder / "together.exr").header
    found = [header[name] for name in ["spectralLayoutVersion", "emissiveUnits", "polarisationHandedness", "multiView"]]
    assert found == ["1.0", "W.m^-2.sr^-1", "right", ["left", "right"]]


def test_typed_attributes_windows_and_plain_channels(folder):
    part = part_of(folder / "metadata.exr")
    header = part.header
    assert np.array_equal(header["dataWindow"], [[-3, 10], [17, 46]])
    assert np.array_equal(header["displayWindow"], [[0, 0], [63, 47]])
    assert [header[name] for name in ["comments", "names", "samplesPerPixel", "EV", "seconds"]] == [
        "première",
        ["one", "", "λ"],
        -96,
        -1.5,
        0.1,
    ]
    assert np.array_equal(np.ravel(header["worldToCamera"]), [*range(1, 16), 16.5])
    assert header["lensTransmission"] == header["S0.560,25nm"] == "620.5nm:0;650nm:1;679.5nm:-0.125;"
    assert np.array_equal(part.channels["id"].pixels.ravel(), 2**32 - 1 - np.arange(WIDTH * HEIGHT))


def test_the_demo_finds_brewsters_angle_and_writes_physical_images(built, command, compile_program, tmp_path):
    folder = tmp_path / "a folder"
    folder.mkdir()
    printed = subprocess.check_output([compile_program("examples/demo.c")], cwd=folder, text=True)
    if PROFILE == "release":
        skip_optimizing(tmp_path)
        assert printed in subprocess.check_output([ROOT / "scripts/demo", "a folder"], cwd=tmp_path, text=True)
    degree, angle = map(float, re.search(r"is ([\d.]+)% polarized at ([\d.]+)", printed).groups())
    assert degree > 99.9 and angle == pytest.approx(np.degrees(np.arctan(1.5046 + 4200 / 560**2)), abs=0.2)
    for name, count in [("polarized", 4 * 21), ("bispectral", 21 * 22 // 2)]:
        assert len(part_of(folder / f"{name}.exr").channels) == count + 3
        assert "note:" not in command("validate", folder / f"{name}.exr").stdout
