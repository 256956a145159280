"""The Python package saves and loads what OpenEXR's bindings load and save."""

import gc
import tracemalloc
import weakref

import exr_oracle as exr
import numpy as np
import OpenEXR
import pytest

pytestmark = pytest.mark.filterwarnings("error")
# As text, these sort in another order.
NM = [450, 999, 1001]


def cube(*shape, dtype="f4"):
    return np.random.default_rng(shape).uniform(0.01, 0.3, shape).astype(dtype)


def stack(channels, prefix="S0"):
    return np.dstack([channels[f"{prefix}.{nm}nm"] for nm in NM])


def noise(*prefixes, dtype="f4"):
    return exr.noise([f"{prefix}.{nm}nm" for prefix in prefixes for nm in NM], dtype)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ein Bild ü.exr"


LAYOUTS = {
    "packed": lambda: cube(20, 7, 3),
    "half": lambda: cube(20, 7, 3, dtype="f2"),
    "double": lambda: cube(20, 7, 3, dtype="f8"),
    "strided": lambda: cube(40, 21, 7)[::2, 1::3, 1::2],
    "reversed": lambda: cube(20, 7, 3)[::-1, ::-1, ::-1],
    "planar": lambda: cube(3, 20, 7).transpose(1, 2, 0),
    "as in MATLAB": lambda: np.asfortranarray(cube(20, 7, 3, dtype="f8")),
    "unaligned": lambda: np.frombuffer(b"x" + cube(20, 7, 3).tobytes(), "f4", offset=1).reshape(20, 7, 3),
    "byte-swapped": lambda: cube(20, 7, 3, dtype=">f4"),
    "broadcast": lambda: np.broadcast_to(cube(20, 1, 1), (20, 7, 3)),
    "new axes": lambda: cube(3)[None, None],
    "lists": lambda: cube(2, 2, 3).tolist(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_array_is_saved(spectral_exr, path, layout):
    array = LAYOUTS[layout]()
    spectral_exr.save(path, array, NM)
    expected = np.asarray(array, "f2" if layout == "half" else "f4")
    np.testing.assert_array_equal(stack(exr.read(path)), expected, strict=True)


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8"])
def test_saving_and_loading_copy_no_array(spectral_exr, path, dtype):
    array = cube(4, 3, 200, 400, dtype=dtype).transpose(2, 3, 0, 1)[::-1, ::2]
    tracemalloc.start()
    spectral_exr.save(path, array, NM, "polarized", compression="none")
    image = spectral_exr.load(path)
    assert np.shares_memory(image.samples(), image.samples())
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < array.nbytes / 8


def test_a_saved_array_is_let_go_at_once(spectral_exr, path):
    array = cube(2, 2, 3)
    alive = weakref.ref(array)
    gc.disable()
    spectral_exr.save(path, array, NM)
    del array
    is_gone = alive() is None
    gc.enable()
    assert is_gone


def test_polarized_arrays_go_both_ways(spectral_exr, path):
    stokes = cube(5, 6, 4, 3)
    spectral_exr.save(path, stokes, NM, kind="polarized")
    channels = exr.read(path)
    np.testing.assert_array_equal(np.stack([stack(channels, f"S{index}") for index in range(4)], 2), stokes)
    np.testing.assert_array_equal(spectral_exr.load(path).stokes(), stokes)
    np.testing.assert_array_equal(spectral_exr.open(path).stokes(region=np.s_[1:, :-2]), stokes[1:, :-2])


def test_matrices_go_both_ways(spectral_exr, path):
    matrices = np.triu(cube(5, 6, 3, 3))
    spectral_exr.save(path, matrices, NM, kind="bispectral")
    channels = exr.read(path)
    np.testing.assert_array_equal(stack(channels, "T"), matrices.diagonal(0, 2, 3))
    np.testing.assert_array_equal(channels["T.450nm.1001nm"], matrices[:, :, 0, 2])
    np.testing.assert_array_equal(spectral_exr.open(path).matrices(), matrices)
    image = spectral_exr.load(path)
    assert image.pairs().tolist() == [[450, 999], [450, 1001], [999, 1001]]
    np.testing.assert_array_equal(image.samples("reradiation"), matrices[:, :, [0, 0, 1], [1, 2, 2]])
    with pytest.raises(ValueError, match="999"):
        spectral_exr.save(path, cube(5, 6, 3, 3), NM, kind="bispectral")


def test_layers_pairs_weights_filters_and_plain_channels_are_saved(spectral_exr, path):
    light, paint, glow, weights = cube(5, 6, 3), cube(5, 6, 3) / 2, cube(5, 6, 1), np.full((5, 6), 4.0)
    planes = {
        "A": cube(5, 6, dtype="f2"),
        "Z": cube(6, 5).T,
        "id": np.arange(2**31, 2**31 + 30, dtype="u4").reshape(5, 6),
    }
    filters = [([nm - 9, nm, nm + 9], [0, 1, 0]) for nm in NM]
    layers = [
        spectral_exr.Layer(light, NM, weights=weights, filters=filters),
        spectral_exr.Layer(paint, NM, "reflective", name="paint", pairs=[(350, 450)], reradiation=glow),
    ]
    spectral_exr.save_layers(path, layers, channels=planes, sparse=True)
    channels = exr.read(path)
    np.testing.assert_array_equal(stack(channels), light / 4)
    np.testing.assert_array_equal(stack(channels, "paint.T"), paint)
    np.testing.assert_array_equal(channels["paint.T.350nm.450nm"], glow[..., 0])
    exr.assert_same_bits({name: channels[name] for name in planes}, planes)
    assert "paint.T.450nm.999nm" not in channels and "990nm" in exr.header(path)["S0.999nm"]
    for file in spectral_exr.load(path), spectral_exr.open(path):
        assert file.layers == ["", "paint"] and file.header.components("paint") == ["T", "reradiation"]
        assert file.header.channels.items() >= {name: plane.dtype for name, plane in planes.items()}.items()
        assert np.interp(1003.5, *file.header.band_response(1)) == pytest.approx(0.5)
        np.testing.assert_array_equal(file.samples(layer="paint"), paint)
        for name, plane in planes.items():
            np.testing.assert_array_equal(file.channel(name), plane)


def test_storage_options_reach_the_file(spectral_exr, path):
    array = cube(32, 16, 3)
    storage = {"tiles": (8, 4), "levels": "mip", "origin": (3, -2), "display_window": (0, 0, 50, 60)}
    spectral_exr.save(path, array, NM, compression="PIZ", sample_type="half", preview="none", threads=1, **storage)
    found = exr.header(path)
    assert (found["compression"], found["tiles"].xSize, found["tiles"].ySize) == (OpenEXR.PIZ_COMPRESSION, 8, 4)
    np.testing.assert_array_equal(found["dataWindow"], exr.window(3, -2, 16, 32))
    np.testing.assert_array_equal(found["displayWindow"], exr.window(0, 0, 50, 60))
    assert "R" not in exr.read(path)
    np.testing.assert_array_equal(stack(exr.read(path)), array.astype("f2"), strict=True)
    reader = spectral_exr.open(path)
    header = reader.header
    assert (header.compression, header.tiles, header.levels, header.line_order) == ("piz", (8, 4), "mip", "increasing")
    assert (header.data_window, header.level_shape(1)) == ((3, -2, 16, 32), (16, 8))
    np.testing.assert_array_equal(reader.samples(level=1, dtype="f2"), stack(exr.read_level(path, (1, 1), 8, 16)))


def test_compact_spectra_keep_their_bound(spectral_exr, path):
    centers, plain = np.arange(400, 701, 10), path.with_suffix(".plain")
    array = np.exp(-(((centers - 400 - 1000 * cube(40, 30, 1)) / 90) ** 2)).astype("f4")
    spectral_exr.save(path, array, centers, "reflective", compact=0.01)
    assert len(exr.read(path)) < len(centers) / 2
    image = spectral_exr.load(path)
    assert image.header.compact_bound == pytest.approx(0.01)
    assert (np.linalg.norm(image.samples() - array, axis=2) <= 0.01 * np.linalg.norm(array, axis=2)).all()
    spectral_exr.convert(path, plain, expand=True)
    np.testing.assert_array_equal(exr.read(plain)["T.410nm"], image.samples()[..., 1])
    assert spectral_exr.open(plain).header.compact_bound is None


def test_attributes_have_openexrs_types_and_survive_a_copy(spectral_exr, path):
    attributes = {
        "owner": "Zoë",
        "tags": ["a", "b"],
        "frame": np.int64(7),
        "EV": np.log2(4),
        "time": np.array(0.1),
        "worldToCamera": np.arange(16, dtype="f4").reshape(4, 4),
        "adoptedNeutral": (0.25, 0.5),
        "framesPerSecond": spectral_exr.Attribute("rational", (24, 1)),
        "private": spectral_exr.Attribute("ours", b"\0\1"),
        "lensTransmission": spectral_exr.Spectrum([400, 1100], [0.5, 1]),
    }
    spectral_exr.save(path, cube(2, 2, 3), NM, attributes=attributes)
    found = exr.header(path)
    for name in list(attributes)[:7]:
        np.testing.assert_array_equal(found[name], attributes[name], name)
    image, copy = spectral_exr.load(path), path.with_suffix(".copy")
    assert (image.attributes["frame"], image.attributes["private"].value) == (7, b"\0\1")
    np.testing.assert_array_equal(image.header.spectrum("lensTransmission"), [[400, 1100], [0.5, 1]])
    spectral_exr.save(copy, image.samples(), image.wavelengths(), attributes=image.attributes)
    exr.assert_same_file(copy, path)


@pytest.mark.parametrize("dtype", ["f2", "f4"])
def test_openexrs_file_loads_with_its_bands_in_order(spectral_exr, path, dtype):
    channels = noise("S0", dtype=dtype)
    image = spectral_exr.load(str(exr.write(path, channels)))
    assert (image.width, image.height, image.wavelengths().tolist()) == (10, 40, NM)
    np.testing.assert_array_equal(image.samples(), stack(channels).astype("f4"), strict=True)


def test_layers_and_channels_are_found_in_any_part(spectral_exr, path):
    depth, right = exr.noise(["Z"]), noise("right.S0")
    exr.write_parts(path, exr.plain_part(depth, "depth"), exr.part(right, "spectra"))
    for file in spectral_exr.load(path), spectral_exr.open(path):
        assert file.header is file.headers[1]
        np.testing.assert_array_equal(file.samples(), stack(right, "right.S0"))
        np.testing.assert_array_equal(file.channel("Z"), depth["Z"])
        with pytest.raises(IndexError, match="no part 2"):
            file.samples(part=2)


def test_arrays_outlive_their_image(spectral_exr, path):
    # The allocator gives so large a block back to the system, so that a stale view of it would crash.
    spectral_exr.save(path, np.broadcast_to(np.float16(0.5), (1500, 2000, 3)), NM, compression="none", preview="none")
    corner = spectral_exr.load(path).samples()[-2:, -2:]
    gc.collect()
    assert (corner == 0.5).all()
    with pytest.raises(ValueError, match="WRITEABLE"):
        corner.flags.writeable = True


def test_an_edit_is_saved_with_a_new_preview(spectral_exr, path):
    spectral_exr.save(path, cube(4, 4, 3), NM)
    before, image = exr.read(path), spectral_exr.load(path)
    earlier = image.samples()
    image.samples(writable=True)[...] *= 2
    image.save(path, compression="rle")
    exr.assert_same_bits(exr.read(path), {name: 2 * plane for name, plane in before.items()})
    np.testing.assert_array_equal(earlier, 2 * stack(before))


def test_a_region_is_read_from_a_file_whose_end_is_missing(spectral_exr, path):
    channels = noise("S0")
    path.write_bytes(exr.write(path, channels).read_bytes()[:-50])
    with pytest.raises(spectral_exr.TruncatedError):
        spectral_exr.load(path)
    with pytest.warns(spectral_exr.SpectralWarning), spectral_exr.open(path, allow_incomplete=True) as reader:
        assert reader.whole_rows() == slice(0, 32)
        found = reader.samples(region=np.s_[3:20, -4:], bands=[-1, 0], dtype=np.float64)
    np.testing.assert_array_equal(found, stack(channels)[3:20, -4:, [2, 0]].astype("f8"), strict=True)
    assert reader.header.wavelengths().tolist() == NM
    with pytest.raises(ValueError, match="closed"):
        reader.samples()


def test_files_are_cropped_joined_and_averaged(spectral_exr, path, tmp_path):
    array, top, bottom = cube(8, 6, 3), tmp_path / "top.exr", tmp_path / "bottom.exr"
    spectral_exr.save(path, array, NM)
    spectral_exr.convert(path, top, crop=(0, 0, 6, 3), compression="zips")
    spectral_exr.convert(spectral_exr.open(path), bottom, crop=(0, 3, 6, 5))
    np.testing.assert_array_equal(stack(exr.read(bottom)), array[3:])
    spectral_exr.assemble([top, bottom], top)
    spectral_exr.save(bottom, 5 * array, NM)
    spectral_exr.average([top, bottom], path, weights=[3, 1])
    np.testing.assert_allclose(stack(exr.read(path)), 2 * array, rtol=1e-6)


def test_other_formats_are_imported(spectral_exr, tmp_path):
    (tmp_path / "lamp.csv").write_text("nm,power\n400,1\n500,2\n600,4\n")
    np.testing.assert_array_equal(spectral_exr.import_spectrum(tmp_path / "lamp.csv"), [[400, 500, 600], [1, 2, 4]])
    np.save(tmp_path / "cube.npy", cube(4, 5, 3))
    image = spectral_exr.import_image(tmp_path / "cube.npy", wavelengths=NM, kind="reflective", scale=2)
    np.testing.assert_array_equal(image.samples("T"), 2 * cube(4, 5, 3))


def test_levels_without_tiles_get_tiles_of_64(spectral_exr, tmp_path):
    spectral_exr.save(tmp_path / "texture.exr", np.ones((70, 90, 2), "f4"), [500, 600], levels="mip")
    tiles = exr.header(tmp_path / "texture.exr")["tiles"]
    assert (tiles.xSize, tiles.ySize, tiles.mode.name) == (64, 64, "MIPMAP_LEVELS")
