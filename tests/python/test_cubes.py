"""NumPy, TIFF and ARTRAW cubes, and a camera's references, with NumPy and tifffile on the other side."""

import re
import resource

import numpy as np
import pytest
import tifffile
from exr_files import band, read_exr, write_exr
from spectral.io import envi

NM = [400, 450, 500, 550, 600]
GIVEN = ["--wavelengths", "400:50:600"]


def make_cube(dtype="float32", shape=(37, 21, 5), seed=1):
    random, dtype = np.random.default_rng(seed), np.dtype(dtype)
    if dtype.kind in "fb":
        return (random.normal(size=shape) * random.integers(0, 2, shape)).astype(dtype)
    return random.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype.newbyteorder("=")).astype(dtype)


def as_float(cube):
    return cube.astype("float64").astype("float32")


@pytest.fixture
def imported(command, tmp_path):
    """Imports a cube; returns one component as (height, width, bands), and the warnings."""

    def run(path, *flags, component="S0", wavelengths=NM):
        kind = [] if "--white" in flags else ["--kind", "emissive"]
        warnings = command("import", path, tmp_path / "out.exr", "--preview", "none", *kind, *flags).stderr
        channels = read_exr(tmp_path / "out.exr")[1]
        return np.dstack([channels[band(component, nm)] for nm in wavelengths]), warnings

    return run


@pytest.fixture
def refused(command, tmp_path):
    """Returns the error of an import, which must write nothing."""

    def run(path, *flags):
        message = command("import", path, tmp_path / "refused.exr", *flags, status=1).stderr
        assert not (tmp_path / "refused.exr").exists()
        return message

    return run


def npy(folder, array, name="cube"):
    np.save(folder / f"{name}.npy", array)
    return folder / f"{name}.npy"


@pytest.mark.parametrize("name", ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"])
def test_numpy_arrays_of_every_real_type_and_order_are_read(imported, tmp_path, name):
    for byte_order, order in ["<C", ">C", "<F", ">F"]:
        cube = np.asarray(make_cube(byte_order + name), order=order)
        samples, warnings = imported(npy(tmp_path, cube), *GIVEN)
        np.testing.assert_array_equal(samples, as_float(cube))
        assert warnings == ""


@pytest.mark.parametrize("order", "CF")
def test_the_wavelengths_tell_which_axis_holds_the_bands(imported, tmp_path, order):
    cube = make_cube()
    for stored, expected, warns in [
        (cube.transpose(2, 0, 1), cube, True),
        (cube[:5], cube[:5], False),
        (cube[0], cube[:1], False),
        (cube[0].T, cube[:1], True),
        (cube[0, 0], cube[:1, :1], False),
    ]:
        samples, warnings = imported(npy(tmp_path, np.asarray(stored, order=order)), *GIVEN)
        np.testing.assert_array_equal(samples, expected)
        assert ("first axis" in warnings) == warns
    gray = npy(tmp_path, np.asarray(cube[:, :, 0], order=order))
    np.testing.assert_array_equal(imported(gray, "--wavelengths", 400, wavelengths=[400])[0], cube[:, :, :1])


@pytest.mark.parametrize("version", [(2, 0), (3, 0)])
def test_later_versions_are_read_and_bands_can_be_chosen(imported, tmp_path, version):
    cube = make_cube()
    with (tmp_path / "cube.npy").open("wb") as file:
        np.lib.format.write_array(file, cube, version)
    flags = ["--channels", "2,4-5", "--wavelengths", "400:50:500", "--scale", 2]
    samples = imported(tmp_path / "cube.npy", *flags, wavelengths=NM[:3])[0]
    np.testing.assert_array_equal(samples, 2 * cube[:, :, [1, 3, 4]])


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros((2, 5), complex), "c16"),
        (np.zeros((2, 5), object), "real numbers"),
        (np.zeros(5, "f4,i4"), "records"),
        (np.zeros((2, 2, 2, 5)), "shape"),
        (np.zeros((0, 2, 5)), "shape"),
        (np.zeros(()), "shape"),
        (np.zeros((2, 3, 4)), "5 wavelengths are given for 4 bands"),
    ],
)
def test_an_array_that_is_no_cube_is_refused(refused, tmp_path, array, cause):
    assert cause in refused(npy(tmp_path, array), *GIVEN)


def test_an_array_needs_its_wavelengths_and_all_its_bytes(refused, tmp_path):
    path = npy(tmp_path, make_cube())
    assert "--wavelengths" in refused(path)
    assert "max_dimension" in refused(path, *GIVEN, "--limit", "max_dimension=30")
    whole = path.read_bytes()
    for length, cause in [(len(whole) - 1, "cut short"), (40, "inside its header")]:
        path.write_bytes(whole[:length])
        assert cause in refused(path, *GIVEN)


@pytest.mark.parametrize(("flags", "axes"), [([], (0, 1, 2)), (["--interleave", "bsq"], (2, 0, 1))])
def test_numpy_reads_an_export(command, tmp_path, flags, axes):
    cube = make_cube("float16")
    source = write_exr(tmp_path / "a.exr", {band("T", nm): cube[:, :, index] for index, nm in enumerate(NM)})
    command("export", source, tmp_path / "out.npy", *flags)
    expected = np.ascontiguousarray(cube.transpose(axes), "float32")
    assert (tmp_path / "out.npy").read_bytes() == npy(tmp_path, expected).read_bytes()


def tiff(folder, cube, name="cube", planarconfig="contig", **options):
    stored = cube if planarconfig == "contig" else cube.transpose(2, 0, 1)
    tifffile.imwrite(folder / f"{name}.tif", stored, photometric="minisblack", planarconfig=planarconfig, **options)
    return folder / f"{name}.tif"


@pytest.mark.parametrize("planar", ["contig", "separate"])
@pytest.mark.parametrize(
    ("dtype", "white", "options"),
    [
        ("float32", 1, {}),
        ("float16", 1, {"byteorder": ">", "rowsperstrip": 5}),
        ("uint16", 65535, {"byteorder": ">", "rowsperstrip": 5, "compression": "zlib", "predictor": True}),
        ("int16", 1, {"tile": (16, 16), "bigtiff": True}),
        ("uint8", 255, {"tile": (48, 16), "compression": "zlib", "predictor": True}),
        ("float64", 1, {"tile": (16, 32), "compression": "zlib"}),
    ],
)
def test_each_sample_of_a_tiff_pixel_is_a_band(imported, tmp_path, planar, dtype, white, options):
    cube = make_cube(dtype)
    samples, warnings = imported(tiff(tmp_path, cube, planarconfig=planar, **options), *GIVEN)
    np.testing.assert_array_equal(samples, as_float(cube.astype("float64") / white))
    assert warnings == ""


def test_pages_are_for_merge_and_samples_for_import(command, refused, tmp_path):
    tifffile.imwrite(tmp_path / "pages.tif", make_cube(), photometric="minisblack")
    assert "37 pages; `spectral-exr merge`" in refused(tmp_path / "pages.tif", *GIVEN)
    message = command("merge", tiff(tmp_path, make_cube()), "-o", tmp_path / "out.exr", status=1).stderr
    assert "5 samples in a pixel" in message and "import" in message


@pytest.mark.parametrize("write", [npy, lambda folder, cube: npy(folder, np.asfortranarray(cube)), tiff])
def test_a_cube_larger_than_the_memory_there_is_passes_through(command, tmp_path, write):
    cube = np.zeros((2400, 1000, 5))
    cube[:, -1, 3] = np.arange(len(cube))
    capped = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_DATA, (cube.nbytes, cube.nbytes))}
    flags = ["--channels=4", "--wavelengths=500", "--preview=none", "--compression=none", "--threads=1"]
    command("import", write(tmp_path, cube), tmp_path / "out.exr", *flags, **capped)
    np.testing.assert_array_equal(read_exr(tmp_path / "out.exr")[1]["S0.500nm"], cube[:, :, 3])


def artraw(folder, stokes, alpha, is_polarized=None, bounds=range(375, 626, 50), data="spectrum"):
    """Writes `stokes`, of shape (height, width, 4, bands), as ART does. `is_polarized` has a flag for each pixel."""
    height, width, _, bands = stokes.shape
    content = (
        "ART RAW image format 2.5\n\nFile created by:    artist, ART 2.1\nPlatform:           Linux\n"
        "Command line:       artist box.arm\nCreation date:      01.02.2020 10:20\nRender time:        3 seconds\n"
        f"Samples per pixel:  128\nImage size:         {width} x {height}\nDPI:                72.0 x 72.0\n"
        f"Image type:         {'plain' if is_polarized is None else 'polarised'} {data} with {bands} samples\n\n"
        f"Sample bounds in nanometers: {' '.join(f'{bound:6.2f}' for bound in bounds)}\n\n"
        "Big-endian binary coded IEEE float pixel values in scanline order follow:\nX"
    ).encode()
    for y, x in np.ndindex(height, width + 1):
        if is_polarized is not None and x % 8 == 0:
            content += np.packbits(is_polarized[y, x : x + 8]).tobytes() or b"\0"
        if x < width:
            components = 4 if is_polarized is not None and is_polarized[y, x] else 1
            content += stokes[y, x, :components].tobytes() + alpha[y, x].tobytes()
    (folder / "box.artraw").write_bytes(content)
    return folder / "box.artraw"


def test_a_plain_artraw_keeps_its_alpha_and_its_sample_count(command, tmp_path):
    stokes, alpha = make_cube(shape=(3, 9, 4, 5)), make_cube(shape=(3, 9))
    assert command("import", artraw(tmp_path, stokes, alpha), tmp_path / "out.exr", "--preview=none").stderr == ""
    attributes, channels = read_exr(tmp_path / "out.exr")
    np.testing.assert_array_equal(np.dstack([channels.pop(band("S0", nm)) for nm in NM]), stokes[:, :, 0])
    np.testing.assert_array_equal(channels.pop("A"), alpha)
    assert (channels, attributes["samplesPerPixel"], attributes["artraw:command line"]) == ({}, "128", "artist box.arm")


@pytest.mark.parametrize("width", [1, 7, 8, 9, 16])
def test_a_polarized_artraw_has_stokes_vectors_where_its_flags_say(imported, tmp_path, width):
    stokes, alpha = make_cube(shape=(6, width, 4, 5)), make_cube(shape=(6, width))
    is_polarized = make_cube("?", (6, width), seed=2)
    stokes[:, :, 1:] *= is_polarized[:, :, None, None]
    for index in range(4):
        samples, warnings = imported(artraw(tmp_path, stokes, alpha, is_polarized), component=f"S{index}")
        np.testing.assert_array_equal(samples, stokes[:, :, index])
    np.testing.assert_array_equal(read_exr(tmp_path / "out.exr")[1]["A"], alpha)
    assert "handedness" in warnings


@pytest.mark.parametrize("is_polarized", [None, np.ones((3, 9), bool)])
def test_a_damaged_artraw_is_refused_by_its_cause(imported, refused, tmp_path, is_polarized):
    stokes, alpha = np.ones((3, 9, 4, 5), "float32"), np.ones((3, 9), "float32")
    assert "CIE XYZ" in refused(artraw(tmp_path, stokes, alpha, is_polarized, data="CIEXYZ"))
    assert "Sample bounds" in refused(artraw(tmp_path, stokes, alpha, is_polarized, bounds=[400, 500]))
    uneven = artraw(tmp_path, stokes, alpha, is_polarized, bounds=[390, 410, 490, 510, 590, 610])
    assert "ART's bounds" in imported(uneven)[1]
    path = artraw(tmp_path, stokes, alpha, is_polarized)
    whole = path.read_bytes()
    for content, cause in [(whole + b"\0", "goes on"), (whole[:200], "header"), (whole[:-24], "cut short")]:
        path.write_bytes(content)
        assert cause in refused(path)
    samples, warnings = imported(path, "--allow-incomplete")
    assert samples.ravel().tolist() == [1] * 130 + [0] * 5 and "missing" in warnings


def envi_cube(folder, cube, name="cube", **keys):
    envi.save_image(str(folder / f"{name}.hdr"), cube, interleave="bil", metadata=keys)
    return folder / f"{name}.hdr"


@pytest.mark.parametrize("write", [envi_cube, npy, tiff])
@pytest.mark.parametrize("shape", [(37, 21, 5), (10, 21, 5), (1, 21, 5), (1, 1, 5)])
def test_references_are_frames_or_means_of_lines(imported, tmp_path, write, shape):
    random = np.random.default_rng(3)
    scan = random.integers(50, 3000, (37, 21, 5), "uint16")
    dark, white = random.integers(60, 120, shape, "uint16"), random.integers(3000, 4096, shape, "uint16")
    source = write(tmp_path, scan)
    dark_flags, white_flags = ["--dark", write(tmp_path, dark, "dark")], ["--white", write(tmp_path, white, "white")]
    dark, white = (cube.astype(float) if shape == scan.shape else cube.mean(axis=0) for cube in (dark, white))
    for flags, component, expected in [
        (dark_flags + white_flags, "T", (scan - dark) / (white - dark)),
        ([*white_flags, "--scale", 0.99], "T", scan / white * 0.99),
        ([*dark_flags, "--scale", 1], "S0", scan - dark),
    ]:
        samples, warnings = imported(source, *GIVEN, *flags, component=component)
        np.testing.assert_allclose(samples, expected, rtol=1e-7)
        assert "warning" not in warnings


def test_a_dead_pixel_is_zero_and_the_gains_of_a_header_cancel(imported, tmp_path):
    keys = {"wavelength": NM, "data gain values": [3] * 5, "data offset values": [7] * 5}
    white = np.full((1, 2, 5), 8.0)
    white[0, 1, 2] = 0
    source = envi_cube(tmp_path, np.full((3, 2, 5), 2.0), **keys)
    reference = envi_cube(tmp_path, white, "white", wavelength=[*NM[:4], 650])
    samples, warnings = imported(source, "--white", reference, component="T")
    np.testing.assert_array_equal(samples, np.repeat(white / 32, 3, axis=0))
    assert "3 samples" in warnings and "650 where the scan has 600" in warnings


def test_a_reference_that_does_not_fit_is_refused(refused, tmp_path):
    source = npy(tmp_path, make_cube())
    for shape in [(37, 20, 5), (37, 21, 4)]:
        message = refused(source, *GIVEN, "--dark", npy(tmp_path, np.zeros(shape), "dark"))
        assert "dark.npy" in message and "the scan has 5 and is 21 wide" in message
    (tmp_path / "lamp.csv").write_text("400,1\n500,2\n")
    assert "a reference must be" in refused(source, *GIVEN, "--white", tmp_path / "lamp.csv")
    assert "absent.npy: No such file" in refused(source, *GIVEN, "--white", tmp_path / "absent.npy")
    assert "not to text" in refused(tmp_path / "lamp.csv", "--white", source)


ESRI = b"BYTEORDER I\r\nLAYOUT BIL\r\nNROWS 2\r\nNCOLS 3\r\nNBANDS 5\r\nNBITS 16\r\n"


@pytest.mark.parametrize(
    ("files", "says"),
    [
        ({"a.mat": b"MATLAB 5.0 MAT-file, Platform: posix".ljust(124) + b"\0\1IM"}, "MATLAB.*spectral_exr.save"),
        ({"a.mat": b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n"}, "MATLAB.*spectral_exr.save"),
        ({"a.h5": b"\x89HDF\r\n\x1a\n" + bytes(88)}, "HDF5.*spectral_exr.save"),
        ({"a.npz": b"PK\3\4" + bytes(26) + b"arr_0.npy"}, "NumPy archive.*spectral_exr.save"),
        ({"a.hdr": ESRI, "a.bil": bytes(60)}, "ESRI"),
        ({"a.bil": bytes(60), "a.hdr": ESRI}, "ESRI"),
        ({"a.asc": b"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n400 1\n500 2\n"}, "ESRI"),
        ({"a.spdx": b'<?xml version="1.0"?>\n<IESTM2714 xmlns="iestm2714" version="1.0">\n'}, "TM-27"),
    ],
)
def test_other_formats_are_refused_by_name(refused, tmp_path, files, says):
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert re.search(says, refused(tmp_path / next(iter(files))))
