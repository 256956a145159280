"""What the codecs and their options promise about size and error, as OpenEXR sees it."""

import zlib

import exr_bytes
import exr_oracle as exr
import numpy as np
import pytest

NAMES = [f"S0.{400 + 20 * band}nm" for band in range(12)]
WIDTH, HEIGHT = 960, 32
FILES = ["ours.exr", "theirs.exr"]


def render(dtype):
    """Monte Carlo noise on a lit wall, beside a black background."""
    random = np.random.default_rng(1)
    light = np.maximum(np.sin(np.arange(WIDTH) / 250), 0)
    return {name: (light * random.gamma(3, 0.2, (HEIGHT, WIDTH))).astype(dtype) for name in NAMES}


def gray(dtype):
    """The same noise in every band, which only a search for matches finds."""
    return dict.fromkeys(NAMES, render(dtype)[NAMES[0]])


def chart(dtype):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    palettes = exr.noise(NAMES, dtype, 16, 1)
    return {name: palette[0][(x + y) // 70] for name, palette in palettes.items()}


def eight_bits(dtype):
    """A photograph's few distinct values."""
    return {name: (np.round(values * 100) / 255).astype(dtype) for name, values in render("f4").items()}


@pytest.mark.parametrize("dtype", ["f2", "f4"])
@pytest.mark.parametrize("codec", ["zip", "zstd"])
@pytest.mark.parametrize("make", [render, gray, chart, eight_bits])
def test_the_default_effort_is_near_openexrs_size_and_the_smallest_within_it(command, tmp_path, make, codec, dtype):
    channels = make(dtype)
    theirs, ours = exr.write(tmp_path / "theirs.exr", channels, compression=codec), tmp_path / "ours.exr"
    for effort, most in [("balanced", 1.1), ("smallest", 1)]:
        command("convert", theirs, ours, "--compression", codec, "--effort", effort)
        exr.assert_same_bits(exr.read(ours), channels)
        assert ours.stat().st_size <= most * theirs.stat().st_size, effort


@pytest.mark.parametrize("make", [render, gray, chart])
def test_zip_chunks_inflate_under_zlib_which_openexr_3_1_uses(command, tmp_path, make):
    command("convert", exr.write(tmp_path / "theirs.exr", make("f2")), tmp_path / "ours.exr", "--compression", "zip")
    for ours, theirs in zip(*(exr_bytes.parse(tmp_path / name)[0].chunks for name in FILES), strict=True):
        assert zlib.decompress(ours[8:]) == zlib.decompress(theirs[8:])


def black(dtype):
    return exr.flat(dict.fromkeys(NAMES, 0), dtype, WIDTH, HEIGHT)


def specials(dtype):
    """A render with every half, or floats of every exponent, strewn in: NaNs with payloads among them."""
    channels, random, unsigned = render(dtype), np.random.default_rng(4), f"u{dtype[1]}"
    bits = np.arange(2**16) if dtype == "f2" else np.arange(2**16) << 16 | random.integers(2**16, size=2**16)
    for values, strewn in zip(channels.values(), np.array_split(random.permutation(bits), len(NAMES)), strict=True):
        values.view(unsigned).flat[: 3 * len(strewn) : 3] = strewn
    return channels


@pytest.mark.parametrize("tiles", [None, (301, 19)])
@pytest.mark.parametrize("dtype", ["f2", "f4"])
@pytest.mark.parametrize("make", [render, chart, eight_bits, black, specials])
def test_piz_chunks_are_read_bit_for_bit_and_written_as_openexr_writes_them(command, sxr, tmp_path, make, dtype, tiles):
    channels, storage = make(dtype), exr.tiled(*tiles) if tiles else {}
    theirs = exr.write(tmp_path / "theirs.exr", channels, compression="piz", **storage)
    assert theirs.stat().st_size < sum(values.nbytes for values in channels.values())
    exr.assert_same_bits(sxr.read(theirs, channels), channels)
    source = exr.write(tmp_path / "source.exr", channels, compression="none", **storage)
    command("convert", source, tmp_path / "ours.exr", "--compression", "piz")
    ours, theirs = (exr_bytes.parse(tmp_path / name)[0].chunks for name in FILES)
    assert ours == theirs


@pytest.mark.parametrize("dtype", ["f2", "f4"])
@pytest.mark.parametrize("make", [render, gray, chart, specials])
def test_we_read_our_own_zip_files_bit_for_bit(command, sxr, tmp_path, make, dtype):
    channels, ours = make(dtype), tmp_path / "ours.exr"
    command("convert", exr.write(tmp_path / "source.exr", channels, compression="none"), ours, "--compression", "zip")
    exr.assert_same_bits(sxr.read(ours, channels), channels)


@pytest.mark.parametrize(("dtype", "bits"), [("f4", 1), ("f4", 7), ("f4", 16), ("f4", 22), ("f2", 1), ("f2", 9)])
def test_rounding_to_n_bits_errs_by_at_most_half_of_the_last_one(command, tmp_path, dtype, bits):
    unsigned, kind = f"u{dtype[1]}", np.finfo(dtype)
    # Every half, or floats of every sign and exponent, and those at the ends of the range.
    patterns = np.random.default_rng(2).integers(2**32, size=2**16) if dtype == "f4" else np.arange(2**16)
    values = patterns.astype(unsigned).view(dtype).reshape(256, 256)
    values[0, :6] = [kind.max, -kind.max, kind.smallest_normal, np.inf, -np.inf, -0.0]
    source = exr.write(tmp_path / "exact.exr", {"S0.550nm": values, "Z": values})
    command("convert", source, tmp_path / "rounded.exr", "--precision", bits)
    found = exr.read(tmp_path / "rounded.exr")
    assert found["Z"].tobytes() == values.tobytes()

    rounded, is_finite = found["S0.550nm"], np.isfinite(values)
    assert rounded[~is_finite].tobytes() == values[~is_finite].tobytes()
    assert np.array_equal(np.signbit(rounded), np.signbit(values))
    exact, rounded = values[is_finite].astype("f8"), rounded[is_finite]
    assert np.all(np.abs(rounded - exact) <= 2.0 ** -(bits + 1) * np.abs(exact))
    is_normal = np.abs(exact) >= kind.smallest_normal
    assert not np.any(rounded[is_normal].view(unsigned) % 2 ** (kind.nmant - bits))


@pytest.mark.parametrize("codec", ["zip", "zstd"])
def test_fewer_bits_make_a_smaller_file(command, tmp_path, codec):
    source, target = exr.write(tmp_path / "exact.exr", render("f4")), tmp_path / "rounded.exr"
    sizes = []
    for bits in [23, 12, 4]:
        command("convert", source, target, "--compression", codec, "--precision", bits)
        sizes.append(target.stat().st_size)
    assert sizes[0] > 1.1 * sizes[1] > 1.5 * sizes[2]
