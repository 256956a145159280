"""`preview` against colour-science and closed forms."""

import re

import colour
import numpy as np
import pytest
from exr_oracle import header, read, tiled, warnings, window, write
from scenes import NM, TO_SRGB, channels, edges, random_cube, read_png, write_stokes, xyz


@pytest.fixture
def linear(command, tmp_path):
    """The RGB of a preview as OpenEXR."""

    def run(source, *flags):
        command("preview", source, tmp_path / "linear.exr", *flags)
        found = read(tmp_path / "linear.exr")
        assert sorted(found) == ["B", "G", "R"]
        return np.dstack([found[name] for name in "RGB"])

    return run


@pytest.fixture
def shown(command, tmp_path):
    """The bytes of a preview as PNG."""

    def run(source, *flags):
        command("preview", source, tmp_path / "shown.png", *flags)
        return read_png(tmp_path / "shown.png")

    return run


def assert_shows(found, rgb):
    np.testing.assert_allclose(found, 255 * colour.cctf_encoding(np.clip(rgb, 0, 1), "sRGB"), atol=0.52)


def polarized(degree, angle, circular=0.0):
    """Stokes cubes of one row with these degrees and angles of linear polarization."""
    degree, angle = np.broadcast_arrays(np.atleast_1d(degree), np.radians(angle))
    parts = [1, degree * np.cos(2 * angle), degree * np.sin(2 * angle), circular]
    return [random_cube(1, width=degree.size, height=1) * np.reshape(part, (1, -1, 1)) for part in parts]


def test_light_has_its_color_times_the_exposure_and_not_the_stored_preview(linear, shown, tmp_path):
    cube = random_cube(1)
    stored = {name: np.zeros(cube.shape[:2], "f4") for name in "RGB"}
    source = write(tmp_path / "in.exr", channels(S0=cube) | stored, EV=-6.0)
    rgb = xyz(cube) @ TO_SRGB.T
    np.testing.assert_allclose(linear(source, "--exposure", "0"), rgb, atol=1e-3)
    assert_shows(shown(source, "--exposure", "-6.5"), rgb * 2**-6.5)
    assert_shows(shown(source, "--exposure", "file"), rgb / 64)


@pytest.mark.parametrize(("flags", "light"), [([], "D65"), (["--illuminant", "F11"], "FL11")])
def test_reflectance_keeps_its_own_scale_under_any_illuminant(shown, tmp_path, flags, light):
    cube = random_cube(2) / 2
    assert_shows(shown(write(tmp_path / "in.exr", channels(T=cube)), *flags), xyz(cube, NM, light) @ TO_SRGB.T)


def test_an_illuminant_may_be_a_text_file(linear, tmp_path):
    lamp, cube = colour.SDS_ILLUMINANTS["FL2"], random_cube(2)
    np.savetxt(tmp_path / "lamp.csv", np.column_stack([lamp.wavelengths, lamp.values]), "%g", ",")
    found = linear(write(tmp_path / "in.exr", channels(T=cube)), "--illuminant", tmp_path / "lamp.csv")
    np.testing.assert_allclose(found, xyz(cube, NM, "FL2") @ TO_SRGB.T, atol=1e-5)


@pytest.mark.parametrize(("component", "scale"), [("S0", 1e-20), ("S0", 1), ("S0", 1e25), ("T", 4095)])
def test_automatic_exposure_suits_any_scale_and_can_be_repeated(command, shown, tmp_path, component, scale):
    source = write(tmp_path / "in.exr", channels(**{component: random_cube(3) * scale}))
    note = command("preview", source, tmp_path / "auto.png").stderr
    found = read_png(tmp_path / "auto.png")
    assert found.max() >= 253 and (found == 255).sum() <= 1
    np.testing.assert_array_equal(found, shown(source, "--exposure", re.search(r"is (\S+) stops", note)[1]))


def test_a_lamp_and_a_black_background_do_not_set_the_exposure(linear, tmp_path):
    cube = np.zeros((40, 50, 1))
    cube[:2], cube[0, :5] = 0.01, 1e4
    found = linear(write(tmp_path / "in.exr", channels([550], S0=cube)), "--band", 550)
    np.testing.assert_allclose(found[1], 1 / 3, rtol=0.02)


def test_strips_of_a_tiled_crop_land_in_their_places(linear, shown, tmp_path):
    nm = np.arange(400.0, 700.0)
    cube = (np.arange(120 * 130).reshape(120, 130, 1) % 251 / 251 * np.ones(nm.size)).astype("f4")
    windows = {"dataWindow": window(-3, 8, 130, 120), "displayWindow": window(-10, 0, 200, 150)}
    source = write(tmp_path / "in.exr", channels(nm, T=cube), **windows, **tiled(64, 10))
    np.testing.assert_array_equal(linear(source, "--band", 500, "--exposure", 0), cube[..., :3])
    for name, expected in windows.items():
        np.testing.assert_array_equal(header(tmp_path / "linear.exr")[name], expected)
    assert_shows(shown(source, "--band", 500), cube[..., :3])
    # Under this limit one strip's colors fit and the whole picture's do not, so it is read twice.
    assert_shows(shown(source, "--band", 500, "--limit", f"max_decoded_bytes={12 * 130 * 119}"), cube[..., :3])


def test_a_band_is_the_one_whose_gate_holds_the_wavelength(command, linear, tmp_path):
    nm, cube = np.array([900.0, 920.0, 1000.0]), random_cube(5, 3)
    source = write(tmp_path / "in.exr", channels(nm, S0=cube) | channels(nm, "right.", T=cube / 2))
    np.testing.assert_array_equal(linear(source, "--band", 955, "--exposure", 1), 2 * cube[..., [1] * 3])
    np.testing.assert_array_equal(linear(source, "--band", 965, "--layer", "right"), cube[..., [2] * 3] / 2)
    mean = np.average(cube, -1, np.diff(edges(nm)))
    np.testing.assert_allclose(linear(source, "--show", "S0", "--exposure", 0)[..., 0], mean, rtol=1e-6)
    assert "the one at 920 nm" in command("preview", source, tmp_path / "a.png", "--band", 955).stderr
    assert "890 to 1040 nm" in command("preview", source, tmp_path / "a.png", "--band", 550, status=1).stderr


def test_degrees_of_polarization_run_through_viridis(shown, tmp_path):
    source = write_stokes(tmp_path / "in.exr", polarized([0, 1, 0.6, 0], 30, np.array([0, 0, -0.8, 1])))
    none, full = [68, 1, 84], [253, 231, 37]
    for view, expected in {
        "degree": {0: none, 1: full, 2: full, 3: full},
        "linear-degree": {0: none, 1: full, 3: none},
        "circular-degree": {0: none, 1: none, 3: full},
    }.items():
        np.testing.assert_allclose(shown(source, "--show", view)[0, list(expected)], list(expected.values()), atol=2)
    ramp = write_stokes(tmp_path / "in.exr", polarized(np.linspace(0, 0.5, 9), 70))
    found = shown(ramp, "--show", "degree", "--band", 500, "--exposure", 1)[0]
    assert (np.diff(colour.XYZ_to_Lab(colour.sRGB_to_XYZ(found / 255))[:, 0]) > 5).all()
    np.testing.assert_allclose(found[[4, 8]], [[33, 145, 140], full], atol=3)


def test_the_angle_is_a_hue_and_the_linear_degree_its_brightness(linear, tmp_path):
    source = write_stokes(tmp_path / "in.exr", polarized([1, 1, 1, 1, 1, 0.25, 0], [0, 60, -60, 90, -90, 0, 0]))
    found = linear(source, "--show", "angle")[0]
    assert list(found[:3].argmax(-1)) == [0, 1, 2]
    np.testing.assert_allclose(found[4:], [found[3], found[0] / 4, [0, 0, 0]], atol=1e-5)


def test_a_signed_component_is_blue_below_zero_and_red_above_and_its_key_says_so(shown, tmp_path):
    source = write_stokes(tmp_path / "in.exr", polarized(1, [90, 45, 0]))
    below, zero, above = shown(source, "--show", "s1", "--key", tmp_path / "key.svg")[0]
    assert (below.argmax(), list(zero), above.argmax()) == (2, [255] * 3, 0)
    assert "S1 (W m⁻² sr⁻¹ nm⁻¹)" in (tmp_path / "key.svg").read_text()


@pytest.mark.parametrize("flags", [[], ["--band", "500"], ["--show", "angle"], ["--show", "degree"], ["--show", "S1"]])
def test_nan_and_infinity_are_magenta_and_counted(command, tmp_path, flags):
    stokes = polarized([0.5] * 4, 10)
    for cube in stokes[:2]:
        cube[0, :2, 5] = np.nan, np.inf
    done = command("preview", write_stokes(tmp_path / "in.exr", stokes), tmp_path / "out.png", *flags)
    assert [list(pixel) == [255, 0, 255] for pixel in read_png(tmp_path / "out.png")[0]] == [True, True, False, False]
    assert "NaN or infinity in 2 of the pixels" in warnings(done)[0]


@pytest.mark.parametrize("name", ["out.png", "out.exr"])
def test_a_failure_leaves_the_folder_as_it_was(command, tmp_path, name):
    source = write(tmp_path / "in.exr", channels(S0=np.ones((40, 9, NM.size))))
    (tmp_path / "damaged.exr").write_bytes(source.read_bytes()[:-20] + bytes(20))
    command("preview", source, tmp_path / name)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for words, cause in [
        (["damaged.exr", name, "--exposure", "0", "--band", "500", "--key", "key.svg"], "chunk 2"),
        (["in.exr", name, "--show", "angle"], "it holds S0"),
        (["in.exr", name, "--band", "500", "--key", "nowhere/key.svg"], "nowhere/key.svg"),
        (["in.exr", "new.png", "--band", "500", "--key", "./new.png"], "the picture too"),
        (["in.exr", "./in.exr"], "spectra would be lost"),
    ]:
        assert cause in command("preview", *words, status=1, cwd=tmp_path).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
