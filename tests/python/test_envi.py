"""ENVI cubes both ways, with Spectral Python on the other side."""

import numpy as np
import pytest
from exr_files import band, read_exr, write_exr
from spectral.io import envi

WAVELENGTHS = [400, 450.5, 500]
TYPES = ["uint8", "int16", "int32", "float32", "float64", "uint16", "uint32", "int64", "uint64"]


def make_cube(dtype="float32", shape=(5, 4, 3)):
    random, dtype = np.random.default_rng(1), np.dtype(dtype)
    if dtype.kind == "f":
        return random.normal(size=shape).astype(dtype)
    return random.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype)


def save(folder, cube, keys=None, **options):
    metadata = {"wavelength": WAVELENGTHS, "wavelength units": "nm", **(keys or {})}
    metadata = {key: value for key, value in metadata.items() if value is not None}
    envi.save_image(str(folder / "cube.hdr"), cube, metadata=metadata, force=True, **options)
    return folder / "cube.hdr"


@pytest.fixture
def imported(command, tmp_path):
    """Imports a cube as reflectance; returns its samples, its attributes and the warnings."""

    def run(path, *flags, wavelengths=WAVELENGTHS):
        done = command("import", path, tmp_path / "out.exr", "--kind", "reflective", "--preview", "none", *flags)
        attributes, channels = read_exr(tmp_path / "out.exr")
        assert len(channels) == len(wavelengths)
        return np.dstack([channels[band("T", nm)] for nm in wavelengths]), attributes, done.stderr

    return run


@pytest.mark.parametrize("dtype", TYPES)
def test_every_type_order_and_interleave_is_read(imported, tmp_path, dtype):
    cube = make_cube(dtype)
    for interleave in ["bsq", "bil", "bip"]:
        for byteorder in [0, 1]:
            samples, _, warnings = imported(
                save(tmp_path, cube, interleave=interleave, byteorder=byteorder), "--scale", 1
            )
            np.testing.assert_array_equal(samples, cube.astype("float64").astype("float32"))
            assert warnings == ""


@pytest.mark.parametrize("interleave", ["bsq", "bil", "bip"])
def test_a_cube_of_several_strips_goes_in_and_out_unchanged(command, tmp_path, interleave):
    cube, wavelengths = make_cube(shape=(45, 512, 200)), list(range(400, 800, 2))
    header = save(tmp_path, cube, {"wavelength": wavelengths}, interleave=interleave)
    command("import", header, tmp_path / "a.exr", "--compression", "none", "--preview", "none")
    np.testing.assert_array_equal(read_exr(tmp_path / "a.exr")[1]["S0.702nm"], cube[:, :, 151])
    command("export", tmp_path / "a.exr", tmp_path / "back.hdr", "--interleave", interleave)
    assert (tmp_path / "back.img").read_bytes() == (tmp_path / "cube.img").read_bytes()


def test_offset_units_order_scale_and_widths_are_applied(imported, tmp_path):
    cube = make_cube("uint16")
    keys = {"wavelength": [0.5, 0.4505, 0.4], "wavelength units": "Micrometers", "fwhm": [0.02, 0.01, 0.008]}
    header = save(tmp_path, cube, {**keys, "reflectance scale factor": 10000, "sensor type": "Ours"})
    header.write_text(header.read_text().replace("header offset = 0", "Header  Offset = 7"), newline="\r\n")
    (tmp_path / "cube.img").write_bytes(b"leading" + (tmp_path / "cube.img").read_bytes())
    for name in ["cube.hdr", "cube.img"]:
        samples, attributes, _ = imported(tmp_path / name)
        np.testing.assert_allclose(samples, cube[:, :, ::-1] / 10000, rtol=1e-7)
        assert "490nm:0.5;" in attributes["T.500nm"] and "404nm:0.5;" in attributes["T.400nm"]
        assert attributes["envi:sensor type"] == "Ours"
    np.testing.assert_array_equal(imported(header, "--scale", 1)[0], cube[:, :, ::-1])


def test_gains_apply_and_ignored_samples_are_zero_and_counted(imported, tmp_path):
    cube = make_cube("int16")
    cube[1, 2] = -9999
    keys = {"data gain values": [1, 2, 0.5], "data offset values": [0, 1, -1], "data ignore value": -9999}
    samples, _, warnings = imported(save(tmp_path, cube, keys))
    np.testing.assert_array_equal(samples, np.where(cube == -9999, 0, cube * [1, 2, 0.5] + [0, 1, -1]))
    assert "3 samples" in warnings


@pytest.mark.parametrize(
    ("dtype", "marker", "printed"),
    [
        ("float32", np.finfo("float32").min, "%g"),
        ("float32", np.finfo("float32").max, "%e"),
        ("float32", 9.9692099683868690e36, "%g"),
        ("float32", np.finfo("float32").tiny, "%g"),
        ("float64", np.finfo("float64").min, "%g"),
        ("float64", np.finfo("float64").min, "%.15e"),
        ("int32", np.iinfo("int32").min, "%g"),
    ],
)
def test_an_ignore_value_is_matched_to_the_digits_that_it_has(imported, tmp_path, dtype, marker, printed):
    cube = np.ones((2, 2, 3), dtype)
    cube[1, 0, 1] = marker
    samples, _, warnings = imported(save(tmp_path, cube, {"data ignore value": printed % marker}))
    np.testing.assert_array_equal(samples, cube == 1)
    assert "1 samples" in warnings


@pytest.mark.parametrize("marker", ["1.000000e+00", "1.00000", "1"])
def test_a_sample_next_to_an_ordinary_ignore_value_is_kept(imported, tmp_path, marker):
    cube = np.array([[[1, 1 + 2**-23, 1 - 2**-24]]], "float32")
    assert imported(save(tmp_path, cube, {"data ignore value": marker}))[0].tolist() == [[[0, *cube[0, 0, 1:]]]]


@pytest.mark.parametrize(
    "listed", ["[ 400.  450.5\n 500. ]", "[400, 450.5, 500]", "{['400', '450.5', '500']}", "\n[400,\n450.5, 500]"]
)
def test_lists_in_brackets_and_unspecified_units_are_read(imported, tmp_path, listed):
    cube = make_cube()
    header = save(tmp_path, cube, {"wavelength": None, "wavelength units": "<unspecified>", "sensor type": "[draft"})
    header.write_text(f"{header.read_text()}wavelength = {listed}\n")
    samples, attributes, _ = imported(header)
    np.testing.assert_array_equal(samples, cube)
    assert attributes["envi:sensor type"] == "[draft"


@pytest.mark.parametrize(("interleave", "axes"), [("bsq", (2, 0, 1)), ("bil", (0, 2, 1)), ("bip", (0, 1, 2))])
def test_a_cube_that_is_cut_short_gives_its_whole_samples_on_request(command, imported, tmp_path, interleave, axes):
    cube = make_cube()
    header = save(tmp_path, cube, {"data offset values": [1, 1, 1]}, interleave=interleave)
    (tmp_path / "cube.img").write_bytes((tmp_path / "cube.img").read_bytes()[: 4 * 29 + 3])
    assert "--allow-incomplete" in command("import", header, tmp_path / "out.exr", status=1).stderr
    samples, _, warnings = imported(header, "--allow-incomplete")
    expected = (cube + 1).transpose(axes).ravel() * (np.arange(60) < 29)
    np.testing.assert_array_equal(samples.transpose(axes).ravel(), expected)
    assert "31 samples are missing" in warnings


def test_wavelengths_come_from_band_names_or_the_flag_and_bands_can_be_chosen(imported, tmp_path):
    cube = make_cube()
    names = [f"Band {number} ({nm} Nanometers)" for number, nm in enumerate(WAVELENGTHS, 1)]
    header = save(tmp_path, cube, {"wavelength": None, "band names": names})
    np.testing.assert_array_equal(imported(header)[0], cube)
    chosen = imported(header, "--channels", "1,3", "--wavelengths", "600,700", wavelengths=[600, 700])[0]
    np.testing.assert_array_equal(chosen, cube[:, :, ::2])


def test_a_spectral_library_is_a_row_of_pixels(imported, tmp_path):
    spectra = make_cube()[0]
    library = envi.SpectralLibrary(spectra, {"wavelength": WAVELENGTHS, "wavelength units": "nm"}, None)
    library.save(str(tmp_path / "library"))
    np.testing.assert_array_equal(imported(tmp_path / "library.sli")[0], spectra[None])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("lines = 5", "lines = 6", "240 bytes where the header calls for 288"),
        ("lines = 5", "lines = 16000000", "cut short"),
        ("lines = 5", "lines = 99999999999", "max_dimension"),
        ("lines = 5", "lines = five", "lines:"),
        ("lines = 5", "lines = 5\nlines = 4", "line 4"),
        ("samples = 4", "", '"samples" is missing'),
        ("data type = 4", "data type = 6", "complex"),
        ("interleave = bip", "interleave = pib", "interleave:"),
        ("byte order = 0", "byte order = 2", "byte order:"),
        ("byte order = 0", "file compression = 1", "gunzip"),
        ("450.5", "450,5", "4 values for 3 bands"),
        ("450.5", "500", "band 2 and band 3 are both at 500"),
        ("500 }", "500", "never closed"),
        ("units = nm", "units = Index", "--wavelengths"),
        ("wavelength = ", "other = ", "--wavelengths"),
    ],
)
def test_a_broken_header_is_refused_by_its_key_and_leaves_no_file(command, tmp_path, old, new, cause):
    header = save(tmp_path, make_cube())
    assert old in header.read_text()
    header.write_text(header.read_text().replace(old, new))
    assert cause in command("import", header, tmp_path / "out.exr", status=1).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cube.hdr", "cube.img"]


def test_a_missing_half_of_the_pair_is_named(command, tmp_path):
    save(tmp_path, make_cube()).rename(tmp_path / "other.hdr")
    assert "cube.hdr" in command("import", tmp_path / "cube.img", tmp_path / "out.exr", status=1).stderr
    assert "data file is missing" in command("import", tmp_path / "other.hdr", tmp_path / "out.exr", status=1).stderr


@pytest.mark.parametrize("interleave", ["bsq", "bil", "bip"])
def test_spectral_python_reads_an_export(command, tmp_path, interleave):
    cube = make_cube("float16")
    channels = {band("T", nm): cube[:, :, index] for index, nm in enumerate(WAVELENGTHS)}
    filters = {band("T", nm): f"{nm - 8}nm:0;{nm}nm:1;{nm + 8}nm:0;" for nm in WAVELENGTHS}
    source = write_exr(tmp_path / "a.exr", channels, comments="}\nbands = 1", spectralLayoutVersion="1.0", **filters)
    command("export", source, tmp_path / "out.raw", "--interleave", interleave)
    image = envi.open(str(tmp_path / "out.hdr"))
    np.testing.assert_array_equal(image.open_memmap(), cube)
    assert (image.bands.centers, image.bands.bandwidths, image.bands.band_unit) == (WAVELENGTHS, [8] * 3, "Nanometers")
    assert command("import", tmp_path / "out.hdr", tmp_path / "b.exr", "--preview", "none").stderr == ""
    np.testing.assert_array_equal(read_exr(tmp_path / "b.exr")[1]["T.450,5nm"], cube[:, :, 1])


def test_an_export_chooses_its_component_and_a_failed_one_changes_nothing(command, tmp_path):
    cube = make_cube(shape=(40, 50, 4)).round()
    source = write_exr(tmp_path / "a.exr", {f"left.S{index}.500nm": cube[:, :, index] for index in range(4)})
    assert "without S1, S2, S3" in command("export", source, tmp_path / "out.hdr").stderr
    command("export", source, tmp_path / "out.hdr", "--layer", "left", "--component", "S2")
    np.testing.assert_array_equal(envi.open(str(tmp_path / "out.hdr")).open_memmap(), cube[:, :, 2:3])

    source.write_bytes(source.read_bytes()[:-20] + bytes(20))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for output in ["out.hdr", "new.hdr", "a.exr"]:
        command("export", source, tmp_path / output, status=1)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["scan.img", "scan.hdr", "scan.img.hdr"])
def test_an_export_rewrites_every_header_of_its_data_file(command, imported, tmp_path, name):
    cube = make_cube()
    source = write_exr(tmp_path / "a.exr", {band("T", nm): cube[:, :, index] for index, nm in enumerate(WAVELENGTHS)})
    save(tmp_path, cube * 2, interleave="bil").rename(tmp_path / "scan.img.hdr")
    (tmp_path / "cube.img").rename(tmp_path / "scan.img")
    for _ in range(2):
        command("export", source, tmp_path / name)
        np.testing.assert_array_equal(imported(tmp_path / "scan.img")[0], cube)
        for header in tmp_path.glob("*.hdr"):
            np.testing.assert_array_equal(envi.open(str(header), str(tmp_path / "scan.img")).open_memmap(), cube)


def test_another_cube_of_the_same_stem_keeps_a_header(command, imported, tmp_path):
    old, new = make_cube(), make_cube() * 2
    source = write_exr(tmp_path / "a.exr", {band("T", nm): new[:, :, index] for index, nm in enumerate(WAVELENGTHS)})
    save(tmp_path, old, interleave="bil", ext=".raw")
    assert "cube.raw.hdr" in command("export", source, tmp_path / "cube.hdr").stderr
    for name, cube in [("cube.raw", old), ("cube.raw.hdr", old), ("cube.img", new), ("cube.hdr", new)]:
        np.testing.assert_array_equal(imported(tmp_path / name)[0], cube)

    (tmp_path / "cube.img").rename(tmp_path / "cube")
    assert "is the header of" in command("export", source, tmp_path / "cube.hdr", status=1).stderr


def test_text_in_an_exported_header_cannot_break_or_reorder_its_line(command, tmp_path):
    text = "a\u2028b\u202ec\x85d"
    source = write_exr(tmp_path / "a.exr", {"S0.500nm": np.ones((1, 1), "float32")}, comments=text, emissiveUnits=text)
    command("export", source, tmp_path / "out.hdr")
    assert (tmp_path / "out.hdr").read_text().count("a b c d") == 2
