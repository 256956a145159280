"""The flags of `convert` that keep less than all of a file, and the commands that take several files."""

import json
import subprocess

import exr_bytes
import exr_oracle as exr
import means
import numpy as np
import pytest
from exr_oracle import BANDS, window
from scenes import NM, TO_SRGB, channels, random_cube, xyz

CHANNELS = exr.noise([*BANDS, *"RGBA"]) | exr.noise(["id"], "u4")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "image.exr"


@pytest.mark.parametrize("storage", [{}, exr.tiled(4, 8)])
def test_a_crop_counts_from_the_corner_and_becomes_the_data_window(command, path, storage):
    exr.write(path, CHANNELS, dataWindow=window(-2, 3, 10, 40), displayWindow=window(-5, 0, 20, 50), **storage)
    assert "outside the image of 10 x 40" in command("convert", path, path, "--crop", "3,0,8,1", status=1).stderr
    command("convert", path, path, "--crop", "3,13,5,22")
    exr.assert_same_bits(exr.read(path), {name: samples[13:35, 3:8] for name, samples in CHANNELS.items()})
    np.testing.assert_array_equal(exr.header(path)["dataWindow"], window(1, 16, 5, 22))
    np.testing.assert_array_equal(exr.header(path)["displayWindow"], window(-5, 0, 20, 50))


@pytest.mark.parametrize("order", ["increasing", "decreasing"])
def test_resizing_takes_means_of_the_crop_and_scales_the_windows(command, path, order):
    exr.write(path, CHANNELS)
    assert "no side may grow" in command("convert", path, path, "--resize", "11x40", status=1).stderr
    command("convert", path, path, "--crop", "2,10,8,30", "--resize", "4x9", "--line-order", order)
    means.assert_resized(exr.read(path), {name: samples[10:, 2:] for name, samples in CHANNELS.items()})
    np.testing.assert_array_equal(exr.header(path)["dataWindow"], window(1, 3, 4, 9))
    np.testing.assert_array_equal(exr.header(path)["displayWindow"], window(0, 0, 5, 12))


def test_a_crop_of_a_file_with_levels_gets_its_own(command, path):
    stored = exr.write_levels(path, BANDS, 40, 30, False, False, "f4")
    command("convert", path, path, "--crop", "5,6,21,9")
    crop = {name: samples[6:15, 5:26] for name, samples in stored[0, 0].items()}
    means.assert_resized(exr.read_level(path, (2, 2), 5, 2), crop)


def test_one_layer_is_kept_with_the_plain_channels_of_its_part(command, path):
    kept = exr.noise([f"lit.{name}" for name in [*BANDS, *"RGB"]] + ["Z"])
    others = exr.noise([f"dim.{name}" for name in [*BANDS, *"RGB"]])
    exr.write_parts(path, exr.part(exr.noise(BANDS), "main"), exr.part(kept | others, "passes"))
    assert '"dim"' in command("convert", path, path, "--layer", "none", status=1).stderr
    command("convert", path, path, "--layer", "lit")
    assert len(exr_bytes.parse(path)) == 1
    exr.assert_same_bits(exr.read(path), kept)


def test_polarization_is_dropped_and_the_preview_stays(command, path):
    kept = exr.noise(BANDS, "f2") | exr.noise("RGB")
    polarized = exr.noise([name.replace("S0", f"S{index}") for index in (1, 2, 3) for name in BANDS])
    exr.write(path, kept | polarized, polarisationHandedness="left")
    assert command("convert", path, path, "--drop", "polarization").stderr == ""
    exr.assert_same_bits(exr.read(path), kept)
    assert "polarisationHandedness" not in exr.header(path)
    assert len(exr.warnings(command("convert", path, path, "--drop", "polarization,reradiation"))) == 2


def test_without_reradiation_the_preview_is_that_of_reflectance_alone(command, path):
    cube = random_cube(1)
    exr.write(path, channels(T=cube) | exr.noise(["T.400nm.500nm", *"RGB"], width=7, height=5))
    command("convert", path, path, "--drop", "reradiation", "--resize", "7x1")
    found = exr.read(path)
    assert sorted(found) == sorted([*channels(T=cube), *"RGB"])
    np.testing.assert_allclose(found["G"][0], xyz(cube.mean(0), NM, "D65") @ TO_SRGB[1], 1e-4)


def test_type_says_when_it_changed_nothing(command, path):
    exr.write(path, CHANNELS)
    assert command("convert", path, path, "--type", "half").stderr == ""
    assert "half already" in command("convert", path, path, "--type", "half").stderr
    exr.write_parts(path, exr.plain_part(exr.noise("RGB"), ""))
    assert "changed nothing" in exr.warnings(command("convert", path, path, "--type", "half"))[0]


def test_info_and_validate_go_on_past_a_bad_file(command, tmp_path):
    good, broken = exr.write(tmp_path / "good.exr", exr.noise(BANDS)), tmp_path / "broken.exr"
    exr.write(broken, exr.noise(BANDS), emissiveUnits=None)
    assert command("validate", good, good).stdout.count("conforms") == 2
    done = command("validate", broken, tmp_path / "absent.exr", good, status=1)
    assert "broken.exr breaks 1 rule" in done.stdout and "good.exr conforms" in done.stdout
    assert "absent.exr" in done.stderr
    done = command("info", tmp_path / "absent.exr", good, broken, status=1)
    assert done.stdout.startswith(f"{good}:\n" + command("info", good).stdout + f"{broken}:\n")
    listed = json.loads(command("info", good, broken, "--json").stdout)
    assert listed[0] == {"file": str(good), **json.loads(command("info", good, "--json").stdout)} and len(listed) == 2


@pytest.fixture(scope="module")
def tall_files(tmp_path_factory):
    """Two files of one width, whose samples take 18 and 180 MB as floats."""
    folder = tmp_path_factory.mktemp("tall")
    return [
        exr.write(folder / f"{height}.exr", exr.flat(dict.fromkeys(BANDS, 1), "f4", 1000, height), compression="none")
        for height in (1500, 15000)
    ]


@pytest.mark.parametrize(
    "words",
    [
        "convert IN OUT --levels mip",
        "convert IN OUT --resize 10x10",
        "convert IN OUT --crop 1,0,999,HEIGHT",
        "average IN IN -o OUT --weights 1,1",
        "assemble IN -o OUT",
    ],
)
def test_memory_stays_flat_at_ten_times_the_height(built, tall_files, tmp_path, words):
    def peak_megabytes(source):
        names = {"IN": source, "OUT": tmp_path / "out.exr"}
        line = [names.get(word, word) for word in words.replace("HEIGHT", source.stem).split()]
        # A child's peak starts at that of the process that forks it, so a small shell is put between.
        script = '"$@" & while grep VmHWM /proc/$!/status; do sleep 0.01; done; wait $!'
        done = subprocess.run(["sh", "-c", script, "-", built / "spectral-exr", *line], capture_output=True, check=True)
        return int(done.stdout.split()[-2]) / 1024

    short, tall = map(peak_megabytes, tall_files)
    assert 10 < tall < short + 20
