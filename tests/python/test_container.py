"""Files that the `exr` crate refuses or misreads, files that are unfinished, and features that we refuse."""

import ctypes
import json

import exr_bytes
import exr_oracle as exr
import numpy as np
import OpenEXR
import pytest
from c_api import Refusal
from exr_bytes import integers
from exr_oracle import BANDS, X, Y, assert_same_bits, band_table, table, warnings

CHANNELS = exr.noise(BANDS)
STORAGE = {
    "lines": lambda path: exr.write(path, CHANNELS),
    "bottom-up": lambda path: exr.write(path, CHANNELS, compression="zips", lineOrder=OpenEXR.DECREASING_Y),
    "tiles": lambda path: exr.write(path, CHANNELS, **exr.tiled(4, 16)),
    "levels": lambda path: exr.write_levels(path, BANDS, 10, 40, is_rip=True, round_up=True),
    "parts": lambda path: exr.write_parts(path, exr.deep_part("Z"), exr.part(CHANNELS, "spectra")),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "image.exr"


@pytest.mark.parametrize("storage", STORAGE)
@pytest.mark.parametrize(
    "spoil",
    [exr_bytes.unfilled, lambda offsets: [*offsets[:-1], 0], lambda offsets: [2**63, *offsets[1:]]],
    ids=["all zero", "one zero", "one past the end"],
)
def test_an_unfilled_offset_table_is_recovered_with_a_warning(command, tmp_path, path, storage, spoil):
    STORAGE[storage](path)
    spoiled = exr_bytes.build(tmp_path / "spoiled.exr", exr_bytes.parse(path), table=spoil)
    [warning] = warnings(command("convert", spoiled, spoiled))
    assert "offset table" in warning
    exr.assert_same_file(spoiled, path)


def test_a_repeated_offset_is_an_error_and_not_rows_of_zeros(command, path):
    exr_bytes.build(path, exr_bytes.parse(exr.write(path, CHANNELS)), table=lambda at: [at[0], at[1], at[1]])
    assert "offset table" in command("spectrum", path, X, Y, status=1).stderr


@pytest.mark.parametrize("gap", [1, 15, 16])
def test_gaps_between_chunks_do_not_throw_the_reader_off(sxr, path, gap):
    exr_bytes.build(path, exr_bytes.parse(exr.write(path, CHANNELS)), gap=gap)
    assert_same_bits(sxr.read(path, CHANNELS), CHANNELS)


@pytest.mark.parametrize("spoil", [list, exr_bytes.unfilled], ids=["copied in part", "writer died"])
@pytest.mark.parametrize(
    ("storage", "whole"), [("lines", range(32)), ("bottom-up", range(1, 40)), ("tiles", range(32))]
)
def test_a_file_cut_short_is_an_error_unless_its_whole_rows_are_asked_for(command, sxr, path, storage, whole, spoil):
    STORAGE[storage](path)
    exr_bytes.build(path, exr_bytes.parse(path), order=reversed if storage == "bottom-up" else list, table=spoil)
    path.write_bytes(path.read_bytes()[:-1])
    for words in [("spectrum", path, 0, 5), ("validate", path), ("convert", path, path)]:
        assert "truncated" in command(*words, status=1).stderr
    assert "S0" in command("info", path).stdout
    with pytest.raises(Refusal) as refusal:
        sxr.result("image_load", path, None)
    assert refusal.value.status == sxr.ERROR_TRUNCATED

    first, count = ctypes.c_size_t(), ctypes.c_size_t()
    with sxr.owned("reader_open", path, sxr.struct("read_options", flags=sxr.READ_ALLOW_INCOMPLETE)) as reader:
        sxr.reader_whole_rows(reader, 0, first, count)
    assert (first.value, count.value) == (whole.start, len(whole))
    is_kept = np.isin(np.arange(40), whole)[:, None] | (np.arange(10) < (8 if storage == "tiles" else 0))
    expected = {name: values * is_kept for name, values in CHANNELS.items()}
    assert_same_bits(sxr.read(path, CHANNELS, sxr.READ_ALLOW_INCOMPLETE), expected)
    [warning] = warnings(command("convert", path, path, "--allow-incomplete"))
    assert "truncated" in warning
    assert_same_bits(exr.read(path), expected)


@pytest.mark.parametrize("storage", ["lines", "parts"])
def test_a_cut_at_any_byte_is_called_a_truncation(sxr, path, storage):
    STORAGE[storage](path)
    data = path.read_bytes()
    for length in [*range(1, 1200), *range(1200, len(data), 37)]:
        with sxr.owned("stream_from_memory", data, length) as stream, pytest.raises(Refusal) as refusal:
            sxr.result("reader_open_stream", stream, None)
        assert refusal.value.status == sxr.ERROR_TRUNCATED, (length, refusal.value)


@pytest.mark.parametrize("codec", ["zip", "dwab", "zstd"])
def test_a_huge_window_in_a_tiny_file_is_refused_before_anything_is_allocated_by_it(command, sxr, path, codec):
    exr.write(path, exr.flat(dict.fromkeys(BANDS, 0), height=1), compression=codec)
    exr_bytes.set_attributes(path, {b"dataWindow": (b"box2i", integers(0, 0, 2**24 - 1, 0))})
    for words in [("spectrum", path, 0, 0), ("validate", path), ("convert", path, path, "--tiles=64")]:
        assert "cannot hold" in command(*words, status=1).stderr
    with pytest.raises(Refusal, match="cannot hold"):
        sxr.result("image_load", path, None)


def test_an_unsorted_channel_list_has_its_samples_in_sorted_order(sxr, path):
    channels = CHANNELS | exr.noise(["A"], "f2")
    [part] = exr_bytes.parse(exr.write(path, channels))
    part.set_channels(reversed(part.channels()))
    exr_bytes.build(path, [part])
    assert_same_bits(sxr.read(path, channels), exr.read(path))


def test_a_channel_that_is_listed_twice_is_refused(command, path):
    [part] = exr_bytes.parse(exr.write(path, CHANNELS))
    part.set_channels([*part.channels()[:2], part.channels()[1]])
    assert "S0.550nm is listed twice" in command("spectrum", exr_bytes.build(path, [part]), X, Y, status=1).stderr


def test_a_name_over_255_bytes_is_refused_and_not_written_unreadable(sxr, path):
    with pytest.raises(Refusal, match="255"), sxr.header(1, 1, [550], layer="λ" * 124):
        pass
    with sxr.header(1, 1, [550]) as header:
        with pytest.raises(Refusal, match="255"):
            sxr.header_set_channel(header, "λ" * 128, sxr.HALF)
        with pytest.raises(Refusal, match="255"):
            sxr.header_set_int(header, "x" * 256, 1)


def test_a_chunk_over_2_gib_is_refused_with_the_way_out(sxr, path):
    with sxr.header(2**20, 16, range(400, 440)) as header, pytest.raises(Refusal, match="ZIPS"):
        sxr.result("writer_open", path, [header], 1, None)
    assert not list(path.parent.iterdir())


def test_half_does_not_overflow_or_underflow_in_silence(command, path):
    exr.write(path, exr.flat({"S0.450nm": 65520, "S0.550nm": 65519, "S0.650nm": 2e-8}))
    before = path.read_bytes()
    assert "S0.450nm" in command("convert", path, path, "--type", "half", status=1).stderr
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])
    clamped, flushed = warnings(command("convert", path, path, "--type", "half", "--clamp"))
    assert "400 samples did not fit" in clamped and "400 samples were too small" in flushed
    assert_same_bits(exr.read(path), exr.flat({"S0.450nm": 65504, "S0.550nm": 65504, "S0.650nm": 0}, "f2"))


def test_dwa_leaves_spectra_exact_and_does_not_turn_a_bright_preview_into_infinity(command, path):
    spectra = {name: values * 1e6 for name, values in exr.compressible(BANDS, "f4", 64, 40).items()}
    exr.write(path, spectra | exr.flat(dict.fromkeys("RGB", 1e6), width=64))
    [warning] = warnings(command("convert", path, path, "--compression", "dwaa"))
    found = exr.read(path)
    assert "65504" in warning
    np.testing.assert_allclose([found.pop(name) for name in "RGB"], 65504, rtol=0.05)
    assert_same_bits(found, spectra)


@pytest.mark.parametrize(("codec", "dtype", "flag"), [("zip", "f2", "--compression=b44"), ("b44", "f4", "--type=half")])
def test_the_linear_flag_that_the_crate_gives_spectra_does_not_make_b44_clip_them(command, path, codec, dtype, flag):
    values = dict.fromkeys([*BANDS, *"RGB"], 100)
    channels = {name: OpenEXR.Channel(pixels, 1, 1, True) for name, pixels in exr.flat(values, dtype).items()}
    command("convert", exr.write(path, channels, compression=codec), path, flag)
    assert_same_bits(exr.read(path), exr.flat(values, "f2"))


def write_subsampled(path, codec, samplings):
    """Spectra of 48 x 42 pixels beside half channels with these samplings."""
    windows = dict.fromkeys(["dataWindow", "displayWindow"], exr.window(-12, 6, 48, 42))
    part = exr.part(exr.compressible(BANDS, "f2", 48, 42), compression=codec, **windows)
    # The bindings take channels of other shapes only once the part is made.
    for name, (across, down) in samplings.items():
        [pixels] = exr.compressible([name], "f2", 48 // across, 42 // down).values()
        part.channels[name] = OpenEXR.Channel(name, pixels, across, down)
    return exr.write_parts(path, part)


CHROMA, ODD = {"BY": (2, 2), "RY": (2, 2)}, {"A": (3, 1), "mask": (4, 3)}
#: These take subsampled channels only where a pixel has a whole number of bytes.
PICKY = ["dwaa", "dwab"]


@pytest.mark.parametrize(
    ("codec", "samplings"),
    [(codec, CHROMA) for codec in exr.CODECS] + [(codec, ODD) for codec in exr.CODECS if codec not in PICKY],
    ids=lambda value: value if isinstance(value, str) else "+".join(value),
)
def test_spectra_beside_subsampled_channels_are_read_and_both_are_kept(sxr, rewrite, path, codec, samplings):
    expected = exr.read(write_subsampled(path, codec, samplings))
    spectra = {name: expected[name] for name in BANDS}
    assert_same_bits(sxr.read(path, spectra), spectra)
    exr.assert_same_file(rewrite(path), path)


@pytest.mark.parametrize("codec", PICKY)
def test_subsampling_that_a_codec_does_not_take_is_refused_by_name(command, path, codec):
    message = command("spectrum", write_subsampled(path, codec, ODD), X, Y, status=1).stderr
    assert "mask is subsampled" in message and "exrmetrics" in message


def test_subsampled_channels_are_not_dropped_to_make_tiles(command, path):
    assert "BY" in command("convert", write_subsampled(path, "zip", CHROMA), path, "--tiles", 8, status=1).stderr


def test_a_subsampled_band_is_refused_and_not_read_as_zero(command, sxr, path):
    write_subsampled(path, "zip", {"S0.500nm": (2, 2)})
    assert "S0.500nm" in command("spectrum", path, X, Y, status=1).stderr
    with pytest.raises(Refusal, match="S0.500nm"):
        sxr.result("image_load", path, None)


def halves(names):
    return exr.compressible(names, "f2", 10, 40)


#: A part that we cannot decode, with the given channel, and the words of the refusal.
UNDECODABLE = {
    "deep": (lambda name: exr.deep_part(name), ["deep", "oiiotool"]),
    "deep tiles": (
        lambda name: exr.deep_part(name, **exr.tiled(4, 16) | {"type": OpenEXR.deeptile}),
        ["deep", "oiiotool"],
    ),
    "lj2k": (lambda name: exr.part(halves([name]), "other", "lj2k"), ["LJ2K", "exrmetrics"]),
}


@pytest.mark.parametrize("feature", UNDECODABLE)
def test_spectra_that_we_cannot_decode_are_refused_with_a_way_to_convert_and_info_works(command, sxr, path, feature):
    make, words = UNDECODABLE[feature]
    exr.write_parts(path, make("S0.550nm"))
    for refused in [("spectrum", path, X, Y), ("convert", path, path)]:
        message = command(*refused, status=1).stderr
        assert all(word in message for word in words)
    with pytest.raises(Refusal, match=words[0]) as refusal:
        sxr.result("image_load", path, None)
    assert refusal.value.status == sxr.ERROR_UNSUPPORTED
    [part] = json.loads(command("info", path, "--json").stdout)["parts"]
    assert part["layers"][0]["emissive_nm"] == [550]
    assert part["deep"] if "deep" in feature else part["compression"] == feature
    assert "not checked" in command("validate", path).stderr


@pytest.mark.parametrize("feature", UNDECODABLE)
def test_spectra_beside_a_part_that_we_cannot_decode_are_read_and_both_are_kept(command, rewrite, path, feature):
    exr.write_parts(path, UNDECODABLE[feature][0]("Z"), exr.part(CHANNELS, "spectra"))
    done = command("spectrum", path, X, Y)
    assert (table(done), done.stderr) == (band_table(CHANNELS), "")
    assert command("validate", path).stderr == ""
    exr.assert_same_file(rewrite(path), path)


@pytest.mark.parametrize("flag", ["--compression=piz", "--tiles=8", "--line-order=decreasing"])
@pytest.mark.parametrize("feature", ["deep", "lj2k"])
def test_a_flag_that_cannot_reach_a_part_is_not_ignored_in_silence(command, path, feature, flag):
    exr.write_parts(path, UNDECODABLE[feature][0]("Z"), exr.part(CHANNELS, "spectra"))
    before = exr_bytes.parse(path)[0]
    [warning] = warnings(command("convert", path, path, flag))
    assert "part 0" in warning and UNDECODABLE[feature][1][0] in warning
    after = exr_bytes.parse(path)[0]
    assert (after.attributes, after.chunks) == (before.attributes, before.chunks)


def test_deep_spectra_beside_flat_ones_are_kept(rewrite, path):
    exr.write_parts(path, exr.part(CHANNELS, "spectra"), exr.deep_part("S0.550nm"))
    exr.assert_same_file(rewrite(path), path)


def test_the_codec_of_a_save_that_cannot_reach_a_part_is_not_ignored_in_silence(sxr, path):
    exr.write_parts(path, exr.part(CHANNELS, "spectra"), exr.deep_part("Z"))
    with sxr.owned("report_new") as report:
        sxr.load_and_save(path, path, compression=sxr.COMPRESSION_RLE, report=report)
        assert "part 1: deep" in sxr.report_message(report, 0)
    codecs = [exr.header(path, index)["compression"] for index in range(2)]
    assert codecs == [OpenEXR.RLE_COMPRESSION, OpenEXR.ZIPS_COMPRESSION]
