"""HTJ2K is read as OpenEXR reads it, and is copied but never encoded."""

import zlib

import exr_bytes
import exr_oracle as exr
import numpy as np
import OpenEXR
import pytest
from c_api import Refusal
from exr_oracle import BANDS, X, Y, assert_same_bits, band_table, table, warnings
from test_container import CHROMA, write_subsampled
from test_storage import SHAPES, TYPES, assert_compressed, write_reference

CODECS = ["htj2k32", "htj2k256"]
DTYPES = ["f2", "f4", "u4"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "image.exr"


def textures(dtype, width, height):
    """Channels that reach every length of code, as bit patterns: NaNs with payloads, infinities and negative zero."""
    bits, shape = 8 * int(dtype[1]), (height, width)
    random = np.random.default_rng(zlib.crc32(f"{dtype}{shape}".encode()))
    y, x = np.mgrid[:height, :width]
    noise = random.integers(0, 2**bits, shape)
    patterns = {
        "noise": noise,
        "quiet": noise % 4,
        "medium": noise >> bits // 3,
        "scales": noise >> random.integers(0, bits, shape),
        "sparks": noise * (random.random(shape) < 0.02),
        "extremes": random.choice([0, 2**bits - 1, 2 ** (bits - 1), 2 ** (bits - 1) - 1], shape),
        "patches": (x // 260 + y // 70) % 2 * (noise % 900),
        "black": 0 * noise,
    }
    return {name: values.astype(f"u{bits // 8}").view(dtype) for name, values in patterns.items()}


def write(path, channels, codec="htj2k32", **attributes):
    """Writes a file in which OpenEXR did compress the first chunk, and reads back what it was given."""
    exr.write(path, channels, compression=codec, **attributes)
    assert b"HT\0\0" in exr_bytes.parse(path)[0].chunks[0][:24]
    assert_same_bits(exr.read(path), channels)
    return channels


def bands(dtype="f2"):
    return exr.compressible(BANDS, dtype, 90, 40)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("types", TYPES)
@pytest.mark.parametrize("codec", CODECS)
def test_we_read_what_openexr_writes(sxr, path, codec, types, shape):
    channels = write_reference(path, codec, types, shape)
    assert_compressed(path, codec, channels)
    assert_same_bits(sxr.read(path, channels), exr.read(path))


@pytest.mark.parametrize("size", [(1, 256), (2, 201), (3, 255), (700, 1), (511, 2), (33, 33), (64, 64), (531, 75)])
@pytest.mark.parametrize("dtype", DTYPES)
def test_every_bit_pattern_is_kept_at_odd_sizes(sxr, path, dtype, size):
    channels = write(path, textures(dtype, *size) | bands_of(size), "htj2k256")
    assert_same_bits(sxr.read(path, channels), channels)


def bands_of(size):
    """A band of zeros, which makes the file spectral and the chunk worth compressing."""
    return exr.flat({BANDS[0]: 0}, "f4", *size)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("names", [("R", "G", "B"), ("key.red", "key.green", "key.blue")])
def test_colors_are_read_together_or_alone(sxr, path, dtype, names):
    found = textures(dtype, 67, 45)
    colors = dict(zip(names, [found["extremes"], found["noise"], found["scales"]], strict=True))
    channels = write(path, colors | {"A": found["quiet"]} | bands_of((67, 45)))
    for wanted in [channels, *({name: values} for name, values in channels.items())]:
        assert_same_bits(sxr.read(path, wanted), wanted)


@pytest.mark.parametrize("codec", CODECS)
def test_any_lines_of_one_band_are_read(sxr, path, codec):
    noise = textures("f2", 41, 300)
    channels = write(path, dict(zip(BANDS, [noise["quiet"], noise["scales"], noise["medium"]], strict=True)), codec)
    for y, height in [(0, 1), (1, 1), (62, 2), (63, 3), (64, 1), (65, 130), (129, 127), (255, 2), (299, 1)]:
        wanted = {BANDS[1]: channels[BANDS[1]][y : y + height, 3:40].copy()}
        assert_same_bits(sxr.read(path, wanted, x=3, y=y, width=37, height=height), wanted)


@pytest.mark.parametrize(("size", "tiles"), [((66001, 2), None), ((2, 33001), (2, 33001))])
def test_chunks_of_several_precincts_are_read(sxr, path, size, tiles):
    noise = textures("f2", *size)
    storage = exr.tiled(*tiles) if tiles else {}
    channels = write(path, {BANDS[0]: noise["patches"], BANDS[1]: noise["sparks"]}, **storage)
    assert_same_bits(sxr.read(path, channels), channels)


def test_more_channels_than_one_byte_counts_are_read(sxr, path):
    channels = {}
    for index in range(300):
        channels[f"S0.{400 + index}nm"] = np.full((8, 24), index, DTYPES[index % 3])
    assert_same_bits(sxr.read(path, write(path, channels)), channels)


def test_mip_levels_are_read_and_kept(command, rewrite, path):
    levels = exr.write_levels(path, BANDS, 50, 37, is_rip=False, round_up=True, dtype="f4", compression="htj2k32")
    plain = path.with_suffix(".zip")
    command("convert", rewrite(path), plain, "--compression=zip")
    for level, channels in levels.items():
        assert_same_bits(exr.read_level(plain, level, *channels[BANDS[0]].shape[::-1]), channels)


@pytest.mark.parametrize("samplings", [CHROMA, {"A": (4, 1), "mask": (1, 2), "Z": (4, 2)}], ids="+".join)
@pytest.mark.parametrize("codec", CODECS)
def test_subsampled_channels_are_decoded(command, path, codec, samplings):
    expected = exr.read(write_subsampled(path, codec, samplings))
    assert exr_bytes.parse(path)[0].chunks[0][8:10] == b"HT"
    command("convert", path, path, "--compression=zip")
    assert_same_bits(exr.read(path), expected)


@pytest.mark.parametrize("codec", CODECS)
def test_a_rewrite_copies_the_chunks(command, rewrite, path, codec):
    channels = write(path, bands(), codec)
    assert table(command("spectrum", path, X, Y)) == band_table(channels)
    assert "not checked" not in command("validate", path).stderr
    [before], [after] = exr_bytes.parse(path), exr_bytes.parse(rewrite(path))
    assert (after.attributes, after.chunks) == (before.attributes, before.chunks)


@pytest.mark.parametrize("flag", ["--tiles=8", "--type=float", "--wavelengths=500,600"])
def test_a_change_to_the_pixels_needs_another_codec(command, path, flag):
    write(path, bands())
    before = path.read_bytes()
    message = command("convert", path, path, flag, status=1).stderr
    assert "HTJ2K32" in message and "name another codec" in message
    assert path.read_bytes() == before
    command("convert", path, path, flag, "--compression=piz")
    assert exr.header(path)["compression"] == OpenEXR.PIZ_COMPRESSION


def test_an_import_copies_the_chunks_if_it_adds_no_preview_and_else_is_zip(command, path):
    channels = write(path, {name[3:]: values for name, values in bands().items()}, **dict.fromkeys(exr.LAYOUT))
    imported = path.with_name("imported.exr")
    command("import", path, imported, "--kind=emissive", "--preview=none")
    assert exr_bytes.parse(imported)[0].chunks == exr_bytes.parse(path)[0].chunks
    command("import", path, imported, "--kind=emissive")
    assert exr.header(imported)["compression"] == OpenEXR.ZIP_COMPRESSION
    assert np.array_equal(exr.read(imported)[BANDS[1]], channels["550nm"])


def test_an_image_is_saved_under_another_codec_once_its_samples_are_touched(sxr, path):
    channels = write(path, bands())

    def touch(image):
        sxr.floats("image_edit_samples", image, 0, None, sxr.S0, shape=(40, 90, 3))[Y, X, 0] = 2

    for options in [{"edit": touch}, {"compression": sxr.COMPRESSION_HTJ2K256}]:
        with pytest.raises(Refusal, match="name another codec") as refusal:
            sxr.load_and_save(path, path, **options)
        assert refusal.value.status == sxr.ERROR_UNSUPPORTED
    sxr.load_and_save(path, path, touch, compression=sxr.COMPRESSION_ZIP)
    channels[BANDS[0]][Y, X] = 2
    assert_same_bits(exr.read(path), channels)


def test_a_new_attribute_needs_no_encoding_unless_it_changes_the_preview(sxr, path):
    write(path, bands() | exr.flat(dict.fromkeys("RGB", 1), "f2", 90, 40))
    before = exr_bytes.parse(path)[0].chunks

    def setting(function, *arguments):
        def edit(image):
            with sxr.owned("header_copy", sxr.image_header(image, 0)) as header:
                function(header, *arguments)
                sxr.image_set_header(image, 0, header)

        return edit

    sxr.load_and_save(path, path, setting(sxr.header_set_string, "owner", "studio"))
    assert (exr.header(path)["owner"], exr_bytes.parse(path)[0].chunks) == ("studio", before)
    with pytest.raises(Refusal, match="name another codec"):
        sxr.load_and_save(path, path, setting(sxr.header_set_float, "EV", 2.0))


def test_beside_spectra_that_can_be_changed_a_part_is_copied_with_a_warning(command, sxr, path):
    exr.write_parts(path, exr.part(bands(), "first", "htj2k32"), exr.part(bands(), "second"))
    before, saved = exr_bytes.parse(path)[0], path.with_name("saved.exr")
    with sxr.owned("report_new") as report:
        sxr.load_and_save(path, saved, sample_type=sxr.FLOAT, report=report)
        messages = [sxr.report_message(report, 0), *warnings(command("convert", path, path, "--type=float"))]
    for message, file in zip(messages, [saved, path], strict=True):
        assert "part 0: HTJ2K32" in message and "name another codec" in message
        assert exr_bytes.parse(file)[0].chunks == before.chunks
        assert exr.read(file, 1)[BANDS[0]].dtype == "f4"


#: Bytes of a chunk, what becomes of them, and a word of the refusal.
CHANGES = {
    "lossy magic": ("4854 0000", "484c 0000", "letters HT"),
    "channel twice": ("0000 0001 0002 ff4f", "0000 0001 0001 ff4f", "each channel once"),
    "width": ("0000005a 00000020", "0000005b 00000020", "91 x 32"),
    "type": ("8f0101 8f0101", "8f0101 0f0101", "another type"),
    "order": ("ff52 000c 0002", "ff52 000c 0000", "RPCL"),
    "layers": ("ff52 000c 0002 0001", "ff52 000c 0002 0002", "layers"),
    "levels": ("05 0503 4001", "04 0503 4001", "five wavelet levels"),
    "block size": ("0503 4001", "0404 4001", "128 x 32"),
    "block coder": ("0503 4001", "0503 0001", "block coder"),
    "wavelet": ("0503 4001", "0503 4000", "lossy wavelet"),
    "bit planes": ("ff5c 0013 20", "ff5c 0013 40", "lowest bits"),
    "non-linearity": ("8f03 ff", "8f00 ff", "mapping of samples"),
    "region of interest": ("ff64", "ff5e", "marker 0xff5e"),
    "second tile": ("ff90 000a 0000", "ff90 000a 0001", "several tiles"),
    "end": ("ffd9", "ff00", "tile-part"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_what_openexr_does_not_write_is_refused_by_name(command, path, change):
    write(path, bands())
    old, new, word = CHANGES[change]
    [part] = exr_bytes.parse(path)
    part.chunks[0] = part.chunks[0].replace(bytes.fromhex(old), bytes.fromhex(new), 1)
    message = command("spectrum", exr_bytes.build(path, [part]), 0, 0, status=1).stderr
    assert word in message and "chunk 0" in message and "HTJ2K32" in message


def test_a_damaged_block_fails_its_own_band_and_is_not_decoded_for_another(sxr, path):
    channels = write(path, bands())
    [part] = exr_bytes.parse(path)
    # The last block of the last band ends, before the closing marker, in the length of one of its streams.
    part.chunks[0] = part.chunks[0][:-4] + b"\0\0" + part.chunks[0][-2:]
    exr_bytes.build(path, [part])
    with pytest.raises(Refusal, match="block") as refusal:
        sxr.read(path, {BANDS[2]: channels.pop(BANDS[2])})
    assert refusal.value.status == sxr.ERROR_CORRUPT
    assert_same_bits(sxr.read(path, channels), channels)
