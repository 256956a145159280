"""`merge` and `split`, on images that OpenEXR, PyPNG and tifffile write."""

import resource
import struct
import zlib

import numpy as np
import png
import pytest
import tifffile
from exr_files import band, bits, read_exr, write_exr

LAYOUT = {"spectralLayoutVersion": "1.0", "emissiveUnits": "W", "polarisationHandedness": "left"}


def noise(dtype, seed=0, shape=(37, 21)):
    """Any bits at all, so that floats have infinities, denormals and NaNs with payloads."""
    count = shape[0] * shape[1] * np.dtype(dtype).itemsize
    return np.frombuffer(np.random.default_rng(seed).bytes(count), dtype).reshape(shape)


def write_png(path, samples, **options):
    height, width = samples.shape[:2]
    writer = png.Writer(width, height, greyscale=samples.ndim == 2, bitdepth=8 * samples.itemsize, **options)
    with path.open("wb") as file:
        writer.write(file, samples.reshape(height, -1).tolist())


@pytest.fixture
def merged(command, tmp_path):
    """Merges into out.exr; returns the attributes, the channels and the warnings."""

    def run(*words, **options):
        warnings = command("merge", *words, "-o", tmp_path / "out.exr", **options).stderr
        return *read_exr(tmp_path / "out.exr"), warnings

    return run


def test_split_then_merge_gives_the_same_bits_names_windows_and_attributes(command, merged, tmp_path):
    names = [f"S{index}.{nm}nm" for index in range(4) for nm in ["400", "560,5"]]
    names += ["paint.T.400nm", "paint.T.500nm", "paint.T.350nm.500nm", "A", "a", "../../up", "/root"]
    given = {name: noise(["float16", "float32"][seed % 2], seed) for seed, name in enumerate(names)}
    given["id"] = noise("uint32")
    kept = LAYOUT | {"S0.560,5nm": "550nm:0;560nm:1;570nm:0;", "lensTransmission": "400nm:1;", "owner": "us"}
    windows = {"dataWindow": ((-3, 5), (17, 41)), "displayWindow": ((0, 0), (99, 99))}
    source = write_exr(tmp_path / "a.exr", given, **kept, **windows)
    folder = tmp_path / "new" / "bands"
    command("split", source, folder)
    assert sorted(path.parent for path in tmp_path.rglob("*.exr") if path != source) == [folder] * len(given)
    assert bits(read_exr(folder / "a_S1.560,5nm.exr")[1]) == bits({"Y": given["S1.560,5nm"]})

    for inputs in [[folder], sorted(folder.iterdir(), reverse=True)]:
        attributes, channels, warnings = merged(*inputs)
        assert bits(channels) == bits(given)
        assert {name: attributes[name] for name in kept} == kept and "spectralChannel" not in attributes
        assert all(np.array_equal(attributes[name], window) for name, window in windows.items())


def test_a_stack_may_have_more_files_than_a_process_may_open(command, merged, tmp_path):
    given = {band("T", nm): noise("float16", nm, (3, 2)) for nm in range(400, 500)}
    source = write_exr(tmp_path / "a.exr", given, **LAYOUT)
    few = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))}
    command("split", source, tmp_path / "bands", **few)
    assert bits(merged(tmp_path / "bands", **few)[1]) == bits(given)


def test_thousands_of_channels_are_split_in_little_memory(command, tmp_path):
    # These are two strips, so that every file is begun before any is finished.
    given = {band("T", 400 + index / 8): np.full((80, 17), index % 7, "float16") for index in range(4000)}
    source = write_exr(tmp_path / "a.exr", given, **LAYOUT)
    capped = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_DATA, (96 << 20, 96 << 20))}
    command("split", source, tmp_path / "bands", "--threads", 1, **capped)
    assert len(list((tmp_path / "bands").iterdir())) == len(given)
    assert bits(read_exr(tmp_path / "bands" / "a_T.401nm.exr")[1]) == bits({"Y": given["T.401nm"]})


def test_stokes_components_without_an_image_are_zero(command, merged, tmp_path):
    given = {f"S{index}.500nm": noise("float32", index) for index in range(3)}
    command("split", write_exr(tmp_path / "a.exr", given, **LAYOUT), tmp_path / "bands")
    _, channels, warnings = merged(tmp_path / "bands")
    assert bits(channels) == bits(given | {"S3.500nm": np.zeros((37, 21), "float32")})
    assert "S3.500nm" in warnings


def test_a_lossy_file_loses_nothing_more(command, merged, tmp_path):
    given = {band("T", nm): np.random.default_rng(nm).random((37, 21), "float32") for nm in [400, 500]}
    source = write_exr(tmp_path / "a.exr", given, **LAYOUT, compression="dwaa")
    command("split", source, tmp_path / "bands")
    assert bits(merged(tmp_path / "bands")[1]) == bits(read_exr(source)[1])


def test_a_failed_split_leaves_the_folder_as_it_was(command, tmp_path):
    source = write_exr(tmp_path / "a.exr", {band("T", nm): np.ones((40, 900), "float32") for nm in [400, 500]})
    command("split", source, tmp_path / "old")
    source.write_bytes(source.read_bytes()[:-20] + bytes(20))
    before = {path: path.is_dir() or path.read_bytes() for path in tmp_path.rglob("*")}
    for folder in ["old", "new/inner"]:
        command("split", source, tmp_path / folder, status=1)
    assert {path: path.is_dir() or path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_numbered_pngs_merge_in_natural_order_as_fractions_of_white(merged, tmp_path):
    given = [noise("uint16", number) for number in range(11)]
    for number, samples in enumerate(given, 1):
        write_png(tmp_path / f"toy_ms_{number}.png", samples, interlace=number == 2)
    (tmp_path / "toy_RGB.bmp").write_text("not a band")
    flags = ["--kind", "reflective", "--wavelengths", "400:10:500"]
    for inputs in [[tmp_path], [tmp_path], sorted(tmp_path.glob("*.png"))]:
        expected = {band("T", 400 + 10 * index): (given[index] / 65535).astype("float32") for index in range(11)}
        assert bits(merged(*inputs, *flags)[1]) == bits(expected)
    np.testing.assert_array_equal(merged(tmp_path, *flags, "--scale", 1)[1]["T.410nm"], given[1])


@pytest.mark.parametrize(
    ("dtype", "white", "options"),
    [
        ("uint16", 65535, {}),
        ("uint16", 65535, {"byteorder": ">", "rowsperstrip": 5, "compression": "zlib", "predictor": True}),
        ("uint16", 65535, {"tile": (16, 16), "bigtiff": True}),
        ("uint8", 255, {"rowsperstrip": 1}),
        ("int16", 1, {}),
        ("float32", 1, {"tile": (32, 16)}),
    ],
)
def test_tiffs_merge_by_the_wavelengths_in_their_names(merged, tmp_path, dtype, white, options):
    given = {nm: np.nan_to_num(noise(dtype, nm)) for nm in [950, 1050]}
    for nm, samples in given.items():
        tifffile.imwrite(tmp_path / f"box2_{nm}nm.tif", samples, **options)
    expected = {band("S0", nm): (samples / white).astype("float32") for nm, samples in given.items()}
    assert bits(merged(*sorted(tmp_path.iterdir()), "--kind", "emissive")[1]) == bits(expected)


def test_each_page_of_a_tiff_is_a_band(merged, tmp_path):
    pages = np.stack([noise("uint16", page) for page in range(2)])
    tifffile.imwrite(tmp_path / "stack.tiff", pages, photometric="minisblack")
    channels = merged(tmp_path / "stack.tiff", "--wavelengths", "400,500", "--scale", 1)[1]
    np.testing.assert_array_equal([channels["S0.400nm"], channels["S0.500nm"]], pages)


@pytest.mark.parametrize("planar", ["contig", "separate"])
@pytest.mark.parametrize("tile", [None, (16, 16)])
def test_a_gray_tiff_with_alpha_is_a_band(merged, tmp_path, planar, tile):
    gray = noise("uint16")
    samples = np.stack([gray, noise("uint16", 1)], axis=-1 if planar == "contig" else 0)
    options = {"photometric": "minisblack", "planarconfig": planar, "extrasamples": ["unassalpha"], "tile": tile}
    tifffile.imwrite(tmp_path / "a_400nm.tif", samples, **options)
    _, channels, warnings = merged(tmp_path / "a_400nm.tif", "--scale", 1)
    np.testing.assert_array_equal(channels["S0.400nm"], gray)
    assert "transparency" in warnings


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_the_empty_tiles_of_a_sparse_tiff_are_zero(merged, tmp_path, compression):
    tile, path = noise("uint16", shape=(16, 16)), tmp_path / "a_400nm.tif"
    options = {"shape": (32, 32), "dtype": "uint16", "tile": (16, 16), "compression": compression}
    tifffile.imwrite(path, iter([tile, None, None, tile]), **options)
    expected = np.block([[tile, 0 * tile], [0 * tile, tile]])
    np.testing.assert_array_equal(merged(path, "--scale", 1)[1]["S0.400nm"], expected)


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_a_tiff_with_the_bits_of_each_byte_reversed_is_read(merged, tmp_path, compression):
    samples, path = noise("uint16"), tmp_path / "a_400nm.tif"
    # tifffile will not write FillOrder, tag 266, so a neighbor stands in for it.
    tifffile.imwrite(path, samples, compression=compression, extratags=[(265, "H", 1, 2)])
    with tifffile.TiffFile(path) as file:
        tag, (start,), (count,) = file.pages[0].tags[265], file.pages[0].dataoffsets, file.pages[0].databytecounts
    data = np.fromfile(path, "uint8")
    data[tag.offset] += 1
    data[start : start + count] = np.packbits(np.unpackbits(data[start : start + count]), bitorder="little")
    data.tofile(path)
    np.testing.assert_array_equal(tifffile.imread(path), samples)
    np.testing.assert_array_equal(merged(path, "--scale", 1)[1]["S0.400nm"], samples)


def test_gray_stored_as_color_is_a_band_and_curves_are_kept(merged, tmp_path):
    gray, counts = np.random.default_rng(3).random((37, 21)).astype("float16"), noise("uint8")
    write_exr(tmp_path / "box_400nm.exr", dict.fromkeys("RGBA", gray))
    write_png(tmp_path / "box_500nm.png", np.dstack([counts] * 3))
    curves = {"filter": "nm;blue;green\n400;1;0\n500;0;0,5", "lens": "400 0.9\n500 0.8", "camera": "400:2,\n500:3,"}
    for name, text in curves.items():
        (tmp_path / name).write_text(text)
    attributes, channels, warnings = merged(tmp_path, *(f"--{name}={tmp_path / name}" for name in curves))
    assert bits(channels) == bits({"S0.400nm": gray, "S0.500nm": (counts / 255).astype("float32")})
    assert (attributes["S0.400nm"], attributes["S0.500nm"]) == ("400nm:1;500nm:0;", "400nm:0;500nm:0.5;")
    assert attributes["lensTransmission"] == "400nm:0.9;500nm:0.8;"
    assert attributes["cameraResponse"] == "400nm:2;500nm:3;"
    assert "8 bits" in warnings


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("b_500nm.png", lambda path: write_png(path, noise("uint16", shape=(3, 3))), "3 x 3 pixels"),
        ("b_500nm.png", lambda path: write_png(path, np.dstack([noise("uint8", seed) for seed in range(3)])), "color"),
        ("b_500nm.exr", lambda path: write_exr(path, {c: noise("float16", ord(c)) for c in "RGB"}), "--channels"),
        ("b_500nm.png", lambda path: path.write_bytes(path.with_name("a_400nm.png").read_bytes()[:-99]), "PNG"),
        ("b_500nm.tif", lambda path: path.write_text("400,1"), "no OpenEXR, PNG or TIFF"),
        ("b_400nm.png", lambda path: write_png(path, noise("uint16")), "both at 400"),
        ("b_02.png", lambda path: write_png(path, noise("uint16")), "--wavelengths"),
    ],
)
def test_an_image_that_does_not_belong_is_named_and_nothing_is_written(command, tmp_path, name, write, cause):
    write_png(tmp_path / "a_400nm.png", noise("uint16"))
    write(tmp_path / name)
    message = command("merge", tmp_path, "-o", tmp_path / "out.exr", status=1).stderr
    assert cause in message and name.split(".")[0] in message
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("options", [{}, {"byteorder": ">"}, {"bigtiff": True}])
@pytest.mark.parametrize(("kind", "count"), [(4, 1 << 23), (2, 1 << 30)])
def test_a_tiff_tag_longer_than_its_file_is_refused_and_the_crate_prints_nothing(
    command, tmp_path, options, kind, count
):
    path = tmp_path / "stack.tif"
    tifffile.imwrite(path, np.stack([noise("uint16")] * 2), photometric="minisblack", **options)
    with tifffile.TiffFile(path) as file:
        at, fields = file.pages[1].tags["StripOffsets"].offset + 2, file.byteorder + ("HQ" if file.is_bigtiff else "HI")
    damaged = bytearray(path.read_bytes())
    struct.pack_into(fields, damaged, at, kind, count)
    path.write_bytes(damaged)
    (line,) = command("merge", path, "--wavelengths=400,500", "-o", tmp_path / "out.exr", status=1).stderr.splitlines()
    assert f"tag 273 counts {count} values" in line


def huge_tiff(path):
    tifffile.imwrite(path, noise("uint16"), compression="zlib", rowsperstrip=37)
    with tifffile.TiffFile(path, mode="r+") as file:
        for name in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            file.pages[0].tags[name].overwrite(20000)


def huge_png(path):
    write_png(path, noise("uint16"), interlace=True)
    damaged = bytearray(path.read_bytes())
    struct.pack_into(">II", damaged, 16, 20000, 20000)
    struct.pack_into(">I", damaged, 29, zlib.crc32(damaged[12:29]))
    path.write_bytes(damaged)


@pytest.mark.parametrize(("name", "write"), [("a_400nm.tif", huge_tiff), ("a_400nm.png", huge_png)])
def test_a_huge_image_in_a_tiny_file_is_refused_before_anything_is_allocated_by_it(command, tmp_path, name, write):
    write(tmp_path / name)
    message = command("merge", tmp_path / name, "-o", tmp_path / "out.exr", status=1).stderr
    assert "20000 x 20000 pixels, which a file of" in message


def test_a_tiff_strip_over_the_crates_own_limit_is_read(command, tmp_path):
    samples = np.zeros((4200, 8000), "float64")
    samples[-1, -1] = 0.75
    tifffile.imwrite(tmp_path / "a_400nm.tif", samples, compression="zlib", rowsperstrip=len(samples))
    command("merge", tmp_path / "a_400nm.tif", "--preview=none", "-o", tmp_path / "out.exr")
    assert command("spectrum", tmp_path / "out.exr", 7999, 4199).stdout.split()[1] == "400,0.75"
