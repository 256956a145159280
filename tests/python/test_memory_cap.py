"""A host that is short of memory gets a status, and its result as soon as one thread has room."""

import subprocess

import exr_oracle as exr
import numpy as np
import pytest
from c_header import CONSTANTS
from test_cubes import artraw

# The size and the bands of the program's own frame.
SHAPE = (96, 500, 16)
NAMES = [f"S0.{400 + 20 * band}nm" for band in range(SHAPE[2])]


@pytest.fixture(scope="module")
def program(compile_program):
    return compile_program("tests/memory_cap.c")


@pytest.fixture
def survives(program, tmp_path):
    """Sees that every cap gives success or a refusal for memory, and that no stray file is left."""

    def check(action, *source, codec="ZIP"):
        words = [program, str(CONSTANTS[f"SXR_COMPRESSION_{codec}"]), action, *source]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True)
        statuses = done.stdout.split()
        refused, fine = (str(CONSTANTS[name]) for name in ("SXR_ERROR_MEMORY", "SXR_OK"))
        assert (done.stderr, set(statuses)) == ("", {refused, fine})
        assert (statuses[0], set(statuses[-10:])) == (refused, {fine})
        assert {path.name for path in set(tmp_path.iterdir()) - set(source)} - {"out.exr"} == {"frame.exr"}

    return check


@pytest.mark.parametrize("action", ["save", "load"])
@pytest.mark.parametrize("codec", ["NONE", "ZIP", "PIZ", "B44", "DWAA", "ZSTD"])
def test_no_cap_on_memory_ends_the_host(survives, codec, action):
    survives(action, codec=codec)


@pytest.mark.parametrize(
    "action",
    [
        *["save_levels", "save_compact", "convert", "average", "assemble", "photograph"],
        *["load_texture", "make_compact_texture", "copy_buffers", "copy_rgb", "shade_through_a_cache"],
    ],
)
def test_nor_while_it_rewrites_or_shades(survives, action):
    survives(action)


def test_nor_when_many_small_buffers_add_up(survives, monkeypatch):
    """Rip levels take a small buffer for each channel and level."""
    monkeypatch.setenv("FINE", "1")
    survives("convert")


@pytest.mark.parametrize("action", ["load", "load_texture", "shade_through_a_cache"])
@pytest.mark.parametrize("form", ["compact", "htj2k32"])
def test_nor_while_it_reads_compact_spectra_or_htj2k(survives, command, tmp_path, form, action):
    source, channels = tmp_path / "source.exr", exr.compressible(NAMES, "f2", SHAPE[1], SHAPE[0])
    exr.write(source, channels, compression="zip" if form == "compact" else form)
    if form == "compact":
        command("convert", source, source, "--compact", 0.1, "--levels", "mip")
        assert "compact" in command("info", source).stdout
    survives(action, source)


def test_nor_while_it_uplifts(survives, tmp_path):
    colors = {name: np.full((32, 200), value, "f2") for name, value in zip("RGB", [0.8, 0.3, 0.1], strict=True)}
    survives("uplift", exr.write_parts(tmp_path / "rgb.exr", exr.plain_part(colors, "")))


def test_nor_while_it_imports_a_cube(survives, tmp_path):
    np.save(tmp_path / "cube.npy", np.ones(SHAPE, "f4"))
    survives("import", tmp_path / "cube.npy")
    (tmp_path / "cube.npy").unlink()
    survives("import", artraw(tmp_path, np.ones((20, 500, 4, 5), ">f4"), np.ones((20, 500), ">f4")))
