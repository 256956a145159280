"""Every way to store pixels agrees with OpenEXR, in both directions."""

import random

import exr_bytes
import exr_oracle as exr
import numpy as np
import OpenEXR
import pytest
from exr_oracle import BANDS, X, Y, assert_same_bits, band_table, table

WAVELENGTHS = [450, 550, 650, 750, 850, 950]
NAMES = [f"S0.{nm}nm" for nm in WAVELENGTHS]
TYPES = {"half": ["f2"] * 6, "float": ["f4"] * 6, "uint": ["u4"] * 6, "mixed": ["f4", "f2", "u4", "f2", "f2", "f4"]}
#: The data window, the tiles and the line order. No side is a multiple of a chunk's, and DWAB gets two chunks.
SHAPES = {
    "lines": ((0, 0, 131, 67), None, "INCREASING"),
    "lines-bottom-up": ((-37, -101, 75, 261), None, "DECREASING"),
    "tiles": ((1003, -7, 131, 67), (48, 40), "INCREASING"),
    "tiles-bottom-up": ((-5, 11, 99, 101), (61, 35), "DECREASING"),
}
DISPLAY = (-3, 2, 200, 100)


def matrix(test):
    for name, values in {"codec": exr.CODECS, "types": TYPES, "shape": SHAPES}.items():
        test = pytest.mark.parametrize(name, values)(test)
    return test


def write_reference(path, codec, types, shape):
    """Has OpenEXR write one cell of the matrix, and returns the channels that it was given."""
    window, tiles, order = SHAPES[shape]
    channels = {}
    for name, dtype in zip(NAMES, TYPES[types], strict=True):
        channels |= exr.compressible([name], dtype, *window[2:])
    storage = {"lineOrder": getattr(OpenEXR, f"{order}_Y"), **(exr.tiled(*tiles) if tiles else {})}
    windows = {"dataWindow": exr.window(*window), "displayWindow": exr.window(*DISPLAY)}
    exr.write(path, channels, compression=codec, **windows, **storage)
    return channels


def assert_compressed(path, codec, channels):
    """A chunk that does not shrink is stored raw, and would prove nothing about its codec."""
    stored, raw = exr_bytes.parse(path)[0].body_bytes(), sum(values.nbytes for values in channels.values())
    has_half = any(values.dtype == "f2" for values in channels.values())
    if codec == "none" or (codec.startswith("b44") and not has_half):
        assert stored == raw
    else:
        assert stored < 0.9 * raw


@matrix
def test_we_read_what_openexr_writes(sxr, tmp_path, codec, types, shape):
    path = tmp_path / "theirs.exr"
    assert_compressed(path, codec, write_reference(path, codec, types, shape))
    expected = exr.read(path)
    assert_same_bits(sxr.read(path, expected), expected)
    spectra = np.stack([expected[name].astype("f4") for name in NAMES], axis=-1)
    with sxr.owned("image_load", path, None) as image:
        assert np.array_equal(sxr.floats("image_samples", image, 0, None, sxr.S0, shape=spectra.shape), spectra)


@matrix
def test_openexr_reads_what_we_write(sxr, tmp_path, codec, types, shape):
    ours, theirs = tmp_path / "ours.exr", tmp_path / "theirs.exr"
    channels = write_reference(theirs, codec, types, shape)
    window, tiles, order = SHAPES[shape]
    with sxr.header(1, 1, WAVELENGTHS) as header:
        sxr.header_set_data_window(header, *window)
        sxr.header_set_display_window(header, *DISPLAY)
        sxr.header_set_compression(header, getattr(sxr, f"COMPRESSION_{codec.upper()}"))
        sxr.header_set_line_order(header, getattr(sxr, f"LINE_ORDER_{order}"))
        if tiles:
            sxr.header_set_tiles(header, *tiles, sxr.LEVELS_ONE)
        for name, values in channels.items():
            sxr.header_set_channel(header, name, sxr.sample_type(values.dtype))
        spectra = np.stack([channels[name].astype("f8") for name in NAMES], axis=-1)
        sxr.save(ours, header, *sxr.buffers({sxr.S0: spectra}), sxr.struct("write_options", preview=sxr.PREVIEW_NONE))
    assert_compressed(ours, codec, channels)
    exr.assert_same_headers(ours, theirs)
    # The reference differs from the input only where OpenEXR's own encoder is lossy.
    assert_same_bits(exr.read(ours), exr.read(theirs))
    [found], [expected] = exr_bytes.parse(ours), exr_bytes.parse(theirs)
    assert np.argsort(found.offsets).tolist() == np.argsort(expected.offsets).tolist()


@pytest.mark.parametrize("codec", exr.CODECS)
def test_a_few_lines_of_a_few_channels_are_read_from_wide_chunks(sxr, tmp_path, codec):
    """The rows are long enough that what lies between the wanted ones is skipped."""
    channels = exr.compressible(NAMES[:3], "f4", 4200, 40) | exr.compressible(NAMES[3:], "f2", 4200, 40)
    path = exr.write(tmp_path / "wide.exr", channels, compression=codec)
    expected = exr.read(path)
    for names, top, height in [(NAMES[:1], 0, 40), (NAMES[2::3], 13, 21), (NAMES[5:], 39, 1)]:
        wanted = {name: expected[name][top : top + height] for name in names}
        assert_same_bits(sxr.read(path, wanted, y=top, height=height), wanted)


@pytest.mark.parametrize("codec", exr.CODECS)
@pytest.mark.parametrize("size", [(1, 1), (1, 300), (700, 1), (3, 33)])
def test_slivers_pass_through_every_codec(command, sxr, tmp_path, codec, size):
    channels = exr.flat({"S0.450nm": 0.25, "S0.550nm": 3}, "f2", *size) | exr.flat({"S0.650nm": 7}, "f4", *size)
    theirs = exr.write(tmp_path / "theirs.exr", channels, compression=codec)
    assert_same_bits(sxr.read(theirs, channels), channels)
    command("convert", exr.write(tmp_path / "zip.exr", channels), tmp_path / "ours.exr", "--compression", codec)
    exr.assert_same_file(tmp_path / "ours.exr", theirs)


@pytest.mark.parametrize("effort", ["fastest", "balanced", "smallest"])
@pytest.mark.parametrize("codec", ["zips", "zip", "zstd"])
def test_openexr_reads_every_effort_on_noise_stripes_and_flat_areas(command, tmp_path, codec, effort):
    kinds = [exr.noise(BANDS, "f2", 900, 20), exr.compressible(BANDS, "f2", 900, 20)]
    channels = {name: np.vstack([kind[name] for kind in kinds] + [np.ones((20, 900), "f2")]) for name in BANDS}
    path = exr.write(tmp_path / "image.exr", channels, compression="none")
    command("convert", path, path, "--compression", codec, "--effort", effort)
    assert_compressed(path, codec, channels)
    assert_same_bits(exr.read(path), channels)


@pytest.mark.parametrize("codec", exr.CODECS)
def test_the_command_prints_a_pixel_of_any_codec_counting_from_the_data_window(command, tmp_path, codec):
    channels = exr.compressible(BANDS, "f2", 64, 40)
    path = exr.write(tmp_path / "image.exr", channels, compression=codec, dataWindow=exr.window(-20, -50, 64, 40))
    done = command("spectrum", path, X, Y)
    assert (table(done), done.stderr) == (band_table(exr.read(path)), "")


def test_the_command_prints_half_float_and_uint_bands_exactly(command, tmp_path):
    channels = exr.noise(BANDS[:1], "f2") | exr.noise(BANDS[1:2], "f4") | exr.noise(BANDS[2:], "u4")
    done = command("spectrum", exr.write(tmp_path / "image.exr", channels, **exr.tiled(4, 16)), X, Y)
    assert (table(done), done.stderr) == (band_table(channels), "")


@pytest.mark.parametrize("flags", [["--tiles", 0], ["--tiles", 7], ["--tiles", 500], ["--line-order", "decreasing"]])
@pytest.mark.parametrize("shape", SHAPES)
def test_convert_cuts_the_same_pixels_up_anew(command, tmp_path, shape, flags):
    path = tmp_path / "image.exr"
    channels = write_reference(path, "piz", "mixed", shape)
    tiles, order = SHAPES[shape][1:]
    command("convert", path, path, *flags)
    if flags[0] == "--tiles":
        tiles = (flags[1], flags[1]) if flags[1] else None
    else:
        order = "DECREASING"
    header = exr.header(path)
    assert ((header["tiles"].xSize, header["tiles"].ySize) if "tiles" in header else None) == tiles
    assert header["lineOrder"] == getattr(OpenEXR, f"{order}_Y")
    assert_same_bits(exr.read(path), channels)


def test_an_image_of_several_strips_is_converted_whole_and_alike_on_any_threads(command, tmp_path):
    # Convert holds 16 MiB of floats at a time.
    path, channels = tmp_path / "image.exr", exr.noise(NAMES, "f2", 1001, 803)
    exr.write(path, channels, compression="none")
    for flags in [["--tiles=100"], ["--tiles=0", "--line-order=decreasing"], ["--tiles=37"]]:
        command("convert", path, tmp_path / "alone.exr", "--threads=1", *flags)
        command("convert", path, path, "--threads=3", *flags)
        assert path.read_bytes() == (tmp_path / "alone.exr").read_bytes()
        assert exr.header(path)["lineOrder"] != OpenEXR.RANDOM_Y
        assert_same_bits(exr.read(path), channels)


def pyramids(test):
    test = pytest.mark.parametrize("is_rip", [False, True], ids=["mip", "rip"])(test)
    return pytest.mark.parametrize("round_up", [False, True], ids=["down", "up"])(test)


@pyramids
def test_every_level_is_read(sxr, tmp_path, is_rip, round_up):
    path = tmp_path / "levels.exr"
    for (x, y), channels in exr.write_levels(path, BANDS, 45, 19, is_rip, round_up).items():
        assert_same_bits(sxr.read(path, channels, level_x=x, level_y=y), channels)


@pyramids
@pytest.mark.parametrize("order", ["INCREASING", "DECREASING"])
def test_every_level_is_written(sxr, tmp_path, is_rip, round_up, order):
    path, sizes = tmp_path / "levels.exr", exr_bytes.level_sizes(45, 19, is_rip, round_up)
    levels = {level: exr.compressible(BANDS, "f4", *size) for level, size in sizes.items()}
    with sxr.header(45, 19, WAVELENGTHS[:3]) as header:
        mode = f"LEVELS_{'RIP' if is_rip else 'MIP'}{'_ROUND_UP' * round_up}"
        sxr.header_set_tiles(header, 16, 12, getattr(sxr, mode))
        sxr.header_set_line_order(header, getattr(sxr, f"LINE_ORDER_{order}"))
        options = sxr.struct("write_options", preview=sxr.PREVIEW_NONE)
        with sxr.owned("writer_open", path, [header], 1, options) as writer:
            for (x, y), channels in levels.items():
                sxr.writer_write(writer, sxr.struct("region", level_x=x, level_y=y), *sxr.buffers(channels))
            sxr.writer_finish(writer)
    exr.copy_chunks(path)
    assert exr_bytes.parse(path.with_suffix(".copy"))[0].offsets == exr_bytes.parse(path)[0].offsets
    for level, size in sizes.items():
        assert_same_bits(exr.read_level(path, level, *size), levels[level])


def shuffled(items):
    return random.Random(5).sample(list(items), len(items))


@pytest.mark.parametrize("is_tiled", [True, False], ids=["tiles", "lines"])
def test_buckets_may_be_written_in_any_order(sxr, tmp_path, is_tiled):
    path, channels = tmp_path / "image.exr", exr.noise(BANDS, "f4", 70, 50)
    with sxr.header(70, 50, WAVELENGTHS[:3]) as header:
        if is_tiled:
            sxr.header_set_tiles(header, 16, 16, sxr.LEVELS_ONE)
        options = sxr.struct("write_options", preview=sxr.PREVIEW_NONE)
        with sxr.owned("writer_open", path, [header], 1, options) as writer:
            for x, y in shuffled([(x, y) for x in range(0, 70, 16) for y in range(0, 50, 16)]):
                bucket = {name: values[y : y + 16, x : x + 16] for name, values in channels.items()}
                region = sxr.struct("region", x=x, y=y, width=min(16, 70 - x), height=min(16, 50 - y))
                sxr.writer_write(writer, region, *sxr.buffers(bucket))
            sxr.writer_finish(writer)
    assert_same_bits(exr.read(path), channels)
    # OpenEXR 3.1 needs scan lines in order, and tiles that are not to say so.
    offsets = list(exr_bytes.parse(path)[0].offsets)
    assert (offsets == sorted(offsets)) != is_tiled
    assert exr.header(path)["lineOrder"] == (OpenEXR.RANDOM_Y if is_tiled else OpenEXR.INCREASING_Y)


def test_tiles_in_any_order_are_read(sxr, tmp_path):
    channels = exr.noise(BANDS)
    path = exr.write(tmp_path / "image.exr", channels, lineOrder=OpenEXR.RANDOM_Y, **exr.tiled(4, 7))
    exr_bytes.build(path, exr_bytes.parse(path), order=shuffled)
    assert_same_bits(sxr.read(path, channels), exr.read(path))


def test_parts_of_different_storage_are_written_in_turns(sxr, tmp_path):
    path = tmp_path / "parts.exr"
    parts = [exr.noise(BANDS), exr.noise(["T.500nm", "T.600nm"], "f2") | exr.noise(["id"], "u4")]
    with sxr.header(10, 40, WAVELENGTHS[:3]) as light, sxr.header(10, 40, [500, 600], "REFLECTIVE") as albedo:
        sxr.header_set_string(light, "name", "light")
        sxr.header_set_sample_type(albedo, sxr.HALF)
        sxr.header_set_channel(albedo, "id", sxr.UINT)
        sxr.header_set_tiles(albedo, 8, 8, sxr.LEVELS_ONE)
        sxr.header_set_compression(albedo, sxr.COMPRESSION_PIZ)
        options = sxr.struct("write_options", preview=sxr.PREVIEW_NONE)
        with sxr.owned("writer_open", path, [light, albedo], 2, options) as writer:
            for y in range(0, 40, 8):
                for index, channels in enumerate(parts):
                    strip = {name: values[y : y + 8] for name, values in channels.items()}
                    sxr.writer_write(writer, sxr.struct("region", part=index, y=y, height=8), *sxr.buffers(strip))
            sxr.writer_finish(writer)
    assert exr.header(path)["name"] == "light"
    for index, channels in enumerate(parts):
        assert_same_bits(exr.read(path, index), channels)


def test_every_part_is_searched_for_the_layer(command, tmp_path):
    key, main = exr.noise(f"key.{name}" for name in BANDS), exr.noise(BANDS, "f2")
    parts = exr.plain_part(exr.noise("RGB"), "rgb"), exr.part(key, "key", "piz"), exr.part(main, "main")
    path = exr.write_parts(tmp_path / "parts.exr", *parts)
    done = command("spectrum", path, X, Y)
    assert (table(done), done.stderr) == (band_table(main), "")
    assert table(command("spectrum", path, X, Y, "--layer", "key")) == band_table(key, "key.")
    assert table(command("spectrum", path, X, Y, "--part", 1)) == band_table(key, "key.")
    assert "B, G, R" in command("spectrum", path, X, Y, "--part", 0, status=1).stderr
    assert "no part 3" in command("spectrum", path, X, Y, "--part", 3, status=1).stderr
    assert '"key"' in command("spectrum", path, X, Y, "--layer", "fill", status=1).stderr


@pytest.mark.parametrize("length", [31, 32, 255])
def test_long_utf8_names_go_both_ways_with_the_flag_that_the_crate_forgets(command, sxr, tmp_path, length):
    layer = "beauty.λ光".ljust(length - 12, "x")
    channels = exr.noise(f"{layer}.{name}" for name in BANDS)
    assert {len(name.encode()) for name in channels} == {length}
    ours, theirs = tmp_path / "ours.exr", exr.write(tmp_path / "theirs.exr", channels)
    assert table(command("spectrum", theirs, X, Y, "--layer", layer)) == band_table(channels, f"{layer}.")
    with sxr.header(10, 40, WAVELENGTHS[:3], layer=layer) as header:
        sxr.save(ours, header, *sxr.buffers(channels), sxr.struct("write_options", preview=sxr.PREVIEW_NONE))
    assert bool(exr_bytes.flags(ours) & exr_bytes.LONG_NAMES) == (length > 31)
    exr.assert_same_file(ours, theirs)
