"""Compact spectra keep their bound in every pixel, and read like a plain file."""

import json
import re
import struct
import subprocess
import zlib

import exr_bytes
import exr_oracle
import numpy as np
import pytest
from c_api import Refusal
from conftest import ROOT
from exr_files import band, bits

#: The decoder that the manual prints.
MANUAL = {}
exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/format.md").read_text("utf-8"), re.S)[1], MANUAL)
read_compact = MANUAL["read_compact"]


def names(component, count, prefix=""):
    return [prefix + band(component, 400 + 20 * index) for index in range(count)]


def channels_of(spectra, listed=None):
    listed = listed or names("S0", spectra.shape[-1])
    return {name: np.ascontiguousarray(spectra[..., index], "f4") for index, name in enumerate(listed)}


def mixtures(random, slots=12, height=48, width=70, materials=3):
    return random.random((height, width, materials)) @ random.random((materials, slots))


def assert_within(bound, found, original, listed=None):
    found, original = (np.stack([each[name] for name in listed or original], -1) for each in (found, original))
    assert found.dtype == "f4"
    error = np.linalg.norm(found.astype("f8") - original, axis=-1)
    assert np.all(error <= bound * np.linalg.norm(original.astype("f8"), axis=-1))
    assert np.all(found[..., original.min((0, 1)) >= 0] >= 0)


def is_compact(path, part=0):
    return b"spectralCompactVersion" in exr_bytes.parse(path)[part].attributes


@pytest.fixture
def make_compact(command, tmp_path):
    def run(channels, *flags, bound=0.01, **attributes):
        source = exr_oracle.write(tmp_path / "source.exr", channels, **attributes)
        command("convert", source, tmp_path / "compact.exr", "--compact", bound, *flags)
        assert is_compact(tmp_path / "compact.exr")
        return tmp_path / "compact.exr"

    return run


@pytest.fixture
def expand(command):
    def run(path):
        assert "plain" not in command("convert", path, path.with_suffix(".expanded"), "--expand").stderr
        assert not is_compact(path.with_suffix(".expanded"))
        return path.with_suffix(".expanded")

    return run


def single_lines(random):
    return np.eye(12)[random.integers(12, size=(48, 70))] * random.random((48, 70, 1))


def one_odd_pixel(random):
    spectra = mixtures(random, 4, 1000, 1000, 1)
    spectra[617, 283] = [0, 1e-3, 0, 0]
    return spectra


def ends_of_float(random):
    spectra = mixtures(random) / 3
    spectra[:6] *= np.array([1e-44, 1e-39, 1e-30, 1e30, 1e37, 3e38])[:, None, None]
    return spectra


def lines_that_a_sample_misses(random):
    """So few pixels have a line in any one band that a sample sees only some of the bands."""
    spectra = mixtures(random, 12, 300, 400, 1)
    y, x, slot = random.integers([300, 400, 12], size=(40, 3)).T
    spectra[y, x, slot] += 1
    return spectra


SCENES = {
    "noise": lambda random: random.random((48, 70, 12)),
    "single lines": single_lines,
    "black pixels": lambda random: mixtures(random) * (random.random((48, 70, 1)) < 0.5),
    "negative values": lambda random: mixtures(random) - mixtures(random),
    "twelve decades": lambda random: (mixtures(random) + random.random(12)) * 10 ** random.uniform(-6, 6, (48, 70, 1)),
    "ends of float": ends_of_float,
    "flat patches": lambda random: random.random((4, 5, 12)).repeat(16, 0).repeat(60, 1),
}
CASES = [(scene, bound) for scene in SCENES for bound in (0.001, 0.01, 0.5)]
SCENES |= {"one odd pixel": one_odd_pixel, "rare lines": lines_that_a_sample_misses}


@pytest.mark.parametrize(("scene", "bound"), [*CASES, ("one odd pixel", 0.01), ("rare lines", 0.01)])
def test_the_bound_holds_in_every_pixel_for_openexr_and_for_the_manuals_decoder(scene, bound, make_compact, expand):
    original = channels_of(SCENES[scene](np.random.default_rng(zlib.crc32(f"{scene}{bound}".encode()))))
    path = make_compact(original, bound=bound)
    expanded = exr_oracle.read(expand(path))
    assert_within(bound, expanded, original)
    assert all(expanded[name].max() <= max(0, samples.max()) for name, samples in original.items())
    assert_within(bound, read_compact(path), original)
    if scene == "one odd pixel":
        assert list(exr_oracle.header(path)["compact0.counts"]) == [1, 1]


def everything(random):
    """Groups of very different brightness, and plain channels."""
    pairs = [f"T.{low}nm.{high}nm" for low in (350, 400, 420, 440) for high in (420, 440, 460) if low < high]
    groups = [[name for stokes in range(4) for name in names(f"S{stokes}", 5)], names("T", 6), pairs]
    groups.append(names("S0", 7, "glow."))
    channels = exr_oracle.noise(["id"], "u4", 70, 48) | exr_oracle.noise(["A"], "f2", 70, 48)
    for listed, scale in zip(groups, [1e4, 0.1, 1e-4, 1], strict=True):
        channels |= channels_of(scale * mixtures(random, len(listed)), listed)
    return groups, channels


@pytest.mark.parametrize("storage", [{}, exr_oracle.tiled(32, 20), {"dataWindow": exr_oracle.window(-7, 3, 70, 48)}])
def test_each_group_has_its_own_bound_and_the_rest_is_exact(storage, make_compact, expand, command):
    groups, original = everything(np.random.default_rng(1))
    path = make_compact(original, "--preview", "generate", polarisationHandedness="left", owner="me", **storage)
    stored, expanded = exr_oracle.read(path), exr_oracle.read(expand(path))
    assert not [name for name in stored if "nm" in name] and {"R", "glow.B"} <= set(stored)
    assert bits(expanded).keys() == original.keys() and exr_oracle.header(expand(path))["owner"] == "me"
    for listed in groups:
        assert_within(0.01, expanded, original, listed)
        assert_within(0.01, read_compact(path), original, listed)
    assert all(stored[name].tobytes() == expanded[name].tobytes() == original[name].tobytes() for name in ("id", "A"))
    command("validate", expand(path), "--strict")


def test_openexr_3_1_reads_the_file_and_its_copy_still_decodes(make_compact, expand):
    path = make_compact(channels_of(mixtures(np.random.default_rng(2))))
    subprocess.run(["exrmaketiled", "-z", "piz", path, path.with_suffix(".tiled")], check=True)
    before = exr_oracle.read(expand(path))
    exr_oracle.assert_same_bits(exr_oracle.read(expand(path.with_suffix(".tiled"))), before)


def test_the_bytes_are_the_same_at_any_thread_count(make_compact):
    original = channels_of(lines_that_a_sample_misses(np.random.default_rng(3))[:60])
    assert len({make_compact(original, "--threads", threads).read_bytes() for threads in (1, 2, 5)}) == 1


def test_each_level_is_encoded_from_its_own_exact_samples(make_compact, expand, command, tmp_path):
    path = make_compact(channels_of(mixtures(np.random.default_rng(4), height=64, width=96)), "--levels", "mip")
    command("convert", tmp_path / "source.exr", tmp_path / "exact.exr", "--levels", "mip")
    for level, size in exr_bytes.level_sizes(96, 64, False, False).items():
        found, exact = (exr_oracle.read_level(file, level, *size) for file in (expand(path), tmp_path / "exact.exr"))
        assert_within(0.01, found, exact)


def test_parts_are_compact_each_by_itself(command, expand, tmp_path):
    big, depth = channels_of(mixtures(np.random.default_rng(5), height=40)), exr_oracle.noise(["Z"], "f4", 70)
    parts = [exr_oracle.deep_part("Z", width=70), exr_oracle.part(big, "big"), exr_oracle.plain_part(depth, "depth")]
    path = exr_oracle.write_parts(tmp_path / "parts.exr", *parts)
    command("convert", path, path, "--compact", 0.02)
    assert [is_compact(path, part) for part in range(3)] == [False, True, False]
    assert_within(0.02, exr_oracle.read(expand(path), 1), big)
    exr_oracle.assert_same_bits(exr_oracle.read(path, 2), depth)


def test_a_rewrite_copies_the_integers(make_compact, rewrite):
    path = make_compact(everything(np.random.default_rng(6))[1], polarisationHandedness="left")
    exr_oracle.assert_same_bits(exr_oracle.read(rewrite(path)), exr_oracle.read(path))
    exr_oracle.assert_same_headers(rewrite(path), path)


@pytest.mark.parametrize(
    "flags", ["--tiles 16 --compression zstd", "--preview generate", "--conform", "--compact 0.01", "--compact 0.001"]
)
def test_a_change_of_storage_keeps_the_integers(flags, make_compact, command):
    path = make_compact(channels_of(mixtures(np.random.default_rng(7))))
    command("convert", path, path.with_suffix(".new"), *flags.split())
    assert bits(exr_oracle.read(path.with_suffix(".new"))) == bits(exr_oracle.read(path))
    assert exr_oracle.header(path.with_suffix(".new"))["spectralCompactBound"] == 0.01


@pytest.mark.parametrize("flags", ["--wavelengths 410:20:590", "--precision 9", "--levels mip", "--resize 35x24"])
def test_a_change_of_the_spectra_is_written_plain_unless_asked(flags, make_compact, command, expand):
    path = make_compact(channels_of(mixtures(np.random.default_rng(8))))
    changed, expected = path.with_suffix(".changed"), path.with_suffix(".expected")
    assert "written plain" in command("convert", path, changed, *flags.split()).stderr
    command("convert", expand(path), expected, *flags.split())
    exr_oracle.assert_same_bits(exr_oracle.read(changed), exr_oracle.read(expected))
    if "precision" not in flags:
        assert "adds to" in command("convert", path, changed, "--compact", 0.01, *flags.split()).stderr
        assert_within(0.01, exr_oracle.read(expand(changed)), exr_oracle.read(expected))


def test_a_crop_keeps_the_integers(make_compact, command):
    path = make_compact(channels_of(mixtures(np.random.default_rng(7))))
    command("convert", path, path.with_suffix(".crop"), "--crop", "5,9,30,20")
    expected = {name: integers[9:29, 5:35] for name, integers in exr_oracle.read(path).items()}
    exr_oracle.assert_same_bits(exr_oracle.read(path.with_suffix(".crop")), expected)


def test_commands_read_it_as_they_read_the_expanded_file(make_compact, expand, command):
    path = make_compact(everything(np.random.default_rng(9))[1], polarisationHandedness="left")
    plain = expand(path)
    for name in ("spectrum", "reradiation", "color"):
        assert command(name, path, 9, 31).stdout == command(name, plain, 9, 31).stdout
    command("diff", path, plain)
    assert "compact, within 0.01" in command("info", path).stdout
    bounds = [json.loads(command("info", "--json", file).stdout)["parts"][0].get("compact") for file in (path, plain)]
    assert bounds[0]["bound"] == 0.01 and bounds[1] is None
    done = command("validate", path)
    assert "compact, within 0.01" in done.stdout + done.stderr


def test_an_image_that_would_not_shrink_is_written_plain(command, tmp_path):
    original = exr_oracle.noise(names("S0", 12), "f4", 2, 2)
    path = exr_oracle.write(tmp_path / "tiny.exr", original)
    assert "no smaller" in command("convert", path, path, "--compact", 0.01).stderr
    exr_oracle.assert_same_bits(exr_oracle.read(path), original)


def test_the_codec_is_the_smaller_of_zip_and_piz_unless_one_is_named(make_compact):
    random = np.random.default_rng(10)
    # Each line is the one above and a little noise, which only PIZ sees.
    streaks = 0.1 + random.random((1, 400, 4)) + 0.01 * random.random((64, 400, 4))
    for spectra in (streaks, SCENES["flat patches"](random)):
        sizes = [make_compact(channels_of(spectra), "--compression", codec).stat().st_size for codec in ("zip", "piz")]
        assert make_compact(channels_of(spectra), compression="zstd").stat().st_size == min(sizes) < 0.96 * max(sizes)


@pytest.mark.parametrize(
    ("flags", "sample", "complaint"),
    [
        ("--compact 0.01", np.nan, "S0.440nm is NaN at pixel (5, 20)"),
        ("--compact 0.01", -np.inf, "S0.440nm is -inf at pixel (5, 20)"),
        ("--compact 0.0009", 1, "from 0.001 to 0.5"),
        ("--compact 0.51", 1, "from 0.001 to 0.5"),
        ("--compact 0", 1, "from 0.001 to 0.5"),
        ("--compact nan", 1, "from 0.001 to 0.5"),
        ("--compact 0.01 --compression b44", 1, "lossless codec"),
        ("--compact 0.01 --precision 7", 1, "mantissa bits"),
        ("--compact 0.01 --expand", 1, "expand"),
    ],
)
def test_what_cannot_be_kept_is_refused(flags, sample, complaint, command, tmp_path):
    original = channels_of(mixtures(np.random.default_rng(11)))
    original["S0.440nm"][20, 5] = sample
    source = exr_oracle.write(tmp_path / "source.exr", original)
    status = 2 if "0.001" in complaint or "expand" in complaint else 1
    assert complaint in command("convert", source, tmp_path / "out.exr", *flags.split(), status=status).stderr
    assert not (tmp_path / "out.exr").exists()


def flipped(value):
    return value[:40] + bytes([value[40] ^ 4]) + value[41:]


@pytest.mark.parametrize(
    ("name", "change", "status", "complaint"),
    [
        ("spectralCompactVersion", lambda _: struct.pack("<i", 2), "UNSUPPORTED", "version 2"),
        ("spectralCompactBound", lambda _: struct.pack("<d", -1), "CORRUPT", "spectralCompactBound"),
        ("compact0.table", flipped, "CORRUPT", "compact0.table"),
        ("compact0.table", lambda value: value[:-9], "CORRUPT", "compact0.table"),
        ("compact0.counts", lambda _: struct.pack("<2i", 2, 0), "CORRUPT", "compact0.table"),
        ("compact0.counts", lambda _: struct.pack("<2i", 1 << 30, 0), "CORRUPT", "compact0.counts"),
        ("compact0.channels", lambda value: value.replace(b"S0.420", b"S0.400"), "CORRUPT", "S0.400nm"),
        ("compact0.channels", lambda value: value.replace(b"S0.420", b"xx.420"), "CORRUPT", "not grouped"),
        ("channels", lambda value: value.replace(b".c001", b".c00x"), "CORRUPT", "compact0.c001"),
    ],
)
def test_damage_and_a_later_version_are_named(name, change, status, complaint, make_compact, sxr):
    path = make_compact(channels_of(mixtures(np.random.default_rng(12))))
    [part] = exr_bytes.parse(path)
    kind, value = part.attributes[name.encode()]
    part.attributes[name.encode()] = kind, change(value)
    with pytest.raises(Refusal, match=complaint) as refusal:
        sxr.result("reader_open", exr_bytes.build(path, [part]), None)
    assert refusal.value.status == sxr.constants[f"ERROR_{status}"]


def released_spectra():
    """What the compact files in tests/released were made from: smooth groups, a black pixel and an exact one."""
    y, x = np.mgrid[:37, :21][..., None]
    pairs = ["T.350nm.400nm", "T.400nm.420nm", "T.400nm.440nm", "T.420nm.440nm"]
    groups = [[name for stokes in range(4) for name in names(f"S{stokes}", 5)], names("T", 9), pairs]
    channels = {}
    for listed in groups:
        slot = np.arange(len(listed))
        spectra = ((x + 1) / (slot + 2) + np.sqrt(y) * np.cos(slot) ** 2) / 80
        spectra[3, 4], spectra[20, 10] = 0, (slot == 2) * 1e-35
        channels |= channels_of(spectra * np.where([name[:2] == "S2" for name in listed], -1, 1), listed)
    return groups, channels


@pytest.mark.parametrize(("name", "bound"), [("compact.exr", 0.001), ("compact-piz-mip.exr", 0.03)])
def test_released_files_read_the_same_for_good(name, bound, sxr):
    path, (groups, original) = ROOT / "tests/released/1.1" / name, released_spectra()
    found = sxr.read(path, original, sxr.READ_STRICT)
    assert is_compact(path)
    for listed in groups:
        assert_within(bound, found, original, listed)
    for channel, samples in read_compact(path).items():
        np.testing.assert_allclose(found[channel], samples, rtol=0, atol=1e-6)
