"""`preview` for compositing and for cameras: spaces, labels, alpha, sensors and polarizers."""

import colour
import numpy as np
import pytest
from exr_oracle import header, read, warnings, write
from scenes import NM, TO_SRGB, channels, edges, random_cube, read_png, write_stokes, xyz

CUBE = random_cube(1)


@pytest.fixture
def picture(command, tmp_path):
    """The attributes and the channels of a preview as OpenEXR, with no exposure unless the flags give one."""

    def run(source, *flags):
        command("preview", source, tmp_path / "out.exr", *flags, *([] if "--exposure" in flags else ["--exposure", 0]))
        return header(tmp_path / "out.exr"), read(tmp_path / "out.exr")

    return run


def rgb(found):
    return np.dstack([found[name] for name in "RGB"])


@pytest.mark.parametrize(
    "word, name, label",
    [
        ("srgb", "sRGB", "lin_rec709_scene"),
        ("rec2020", "ITU-R BT.2020", "lin_rec2020_scene"),
        ("acescg", "ACEScg", "lin_ap1_scene"),
        ("aces2065-1", "ACES2065-1", "lin_ap0_scene"),
    ],
)
def test_a_picture_is_in_the_space_that_its_labels_name(picture, tmp_path, word, name, label):
    attributes, found = picture(write(tmp_path / "in.exr", channels(S0=CUBE)), "--space", word, "--adapt", "d65")
    space, d65 = colour.RGB_COLOURSPACES[name], colour.RGB_COLOURSPACES["sRGB"].whitepoint
    np.testing.assert_allclose(rgb(found), colour.XYZ_to_RGB(xyz(CUBE), space, d65, "Bradford"), atol=0.03)
    np.testing.assert_allclose(attributes["chromaticities"], [*space.primaries.flat, *space.whitepoint], atol=1e-6)
    assert attributes["colorInteropID"] == label


def test_xyz_is_labeled_and_the_exposure_is_recorded(picture, command, tmp_path):
    source = write(tmp_path / "in.exr", channels(S0=CUBE), EV=-3.0)
    for exposure in ["file", "auto", 1.5]:
        attributes, found = picture(source, "--space", "xyz", "--exposure", exposure)
        np.testing.assert_allclose(rgb(found) / 2 ** attributes["EV"], xyz(CUBE), 1e-5)
        assert attributes["EV"] != 0
    np.testing.assert_allclose(attributes["chromaticities"], [1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3], 1e-6)
    assert "a PNG is sRGB" in command("preview", source, tmp_path / "a.png", "--space", "xyz", status=1).stderr


def test_alpha_is_kept_on_request_and_a_png_is_not_premultiplied(picture, command, tmp_path):
    alpha = np.linspace(0, 1, 35, dtype="f4").reshape(5, 7)
    source = write(tmp_path / "in.exr", channels(T=CUBE * alpha[..., None]) | {"A": alpha})
    assert "A" not in picture(source)[1]
    np.testing.assert_array_equal(picture(source, "--alpha")[1]["A"], alpha)
    command("preview", source, tmp_path / "a.png", "--alpha")
    shown, straight = read_png(tmp_path / "a.png"), (xyz(CUBE, NM, "D65") @ TO_SRGB.T).clip(0, 1)
    np.testing.assert_allclose(shown[..., 3], 255 * alpha, atol=0.51)
    np.testing.assert_allclose(shown[1:, :, :3], 255 * colour.cctf_encoding(straight[1:], "sRGB"), atol=0.52)
    opaque = write(tmp_path / "opaque.exr", channels(T=CUBE))
    assert "no alpha" in command("preview", opaque, tmp_path / "a.png", "--alpha", status=1).stderr


def table(path, nm, curves):
    rows = [["wavelength", *curves], *zip(nm, *curves.values(), strict=True)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def test_a_sensor_has_a_channel_for_each_curve_and_a_nan_spoils_only_those_that_see_it(picture, command, tmp_path):
    nm = np.arange(380.0, 721.0, 5.0)
    peaks = {"violet": 420, "cyan": 490, "yellow": 575, "red": 630, "edge": 700}
    curves = {name: np.maximum(1 - abs(nm - peak) / 45, 0) for name, peak in peaks.items()}
    cube = CUBE.copy()
    cube[0, 0, -1] = np.nan
    source, sensor = write(tmp_path / "in.exr", channels(S0=cube)), table(tmp_path / "sensor.csv", nm, curves)
    attributes, found = picture(source, "--sensor", sensor)
    assert sorted(found) == sorted(peaks) and attributes["colorInteropID"] == "data"
    steps = edges(NM)[:-1, None] + (np.arange(2000) + 0.5) / 100
    for name, curve in curves.items():
        wanted = (cube if name == "edge" else CUBE) @ (20 * np.interp(steps, nm, curve).mean(1))
        np.testing.assert_allclose(found[name], wanted, 1e-6, err_msg=name)
    assert "one curve or three" in command("preview", source, tmp_path / "a.png", "--sensor", sensor, status=1).stderr


def test_the_observer_as_a_sensor_gives_the_xyz_of_reflectance(picture, tmp_path):
    observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    sensor = table(tmp_path / "eye.csv", observer.wavelengths, dict(zip("RGB", observer.values.T, strict=True)))
    _, found = picture(write(tmp_path / "in.exr", channels(T=CUBE)), "--sensor", sensor, "--illuminant", "F11")
    np.testing.assert_allclose(rgb(found), xyz(CUBE, NM, "FL11"), 1e-4)


@pytest.mark.parametrize("degrees", [0, 30, 45, -60])
def test_a_polarizer_follows_the_law_of_malus(picture, tmp_path, degrees):
    angle = np.radians(30)
    source = write_stokes(tmp_path / "in.exr", [CUBE, CUBE * np.cos(2 * angle), CUBE * np.sin(2 * angle), 0 * CUBE])
    _, found = picture(source, "--space", "xyz", "--polarizer", degrees)
    np.testing.assert_allclose(rgb(found), xyz(CUBE) * np.cos(np.radians(degrees) - angle) ** 2, 1e-5, 1e-5)


def test_a_polarizer_passes_half_of_light_that_is_not_polarized(command, tmp_path):
    source, flags = write(tmp_path / "in.exr", channels(S0=CUBE)), ["--space", "xyz", "--exposure", 0]
    [warning] = warnings(command("preview", source, tmp_path / "out.exr", *flags, "--polarizer", 10))
    assert "not polarized" in warning
    np.testing.assert_allclose(rgb(read(tmp_path / "out.exr")), xyz(CUBE) / 2, 1e-5)
