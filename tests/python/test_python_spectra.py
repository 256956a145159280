"""Color, bands, polarization, uplift and textures in the Python package, against colour-science and closed forms."""

import colors
import exr_oracle as exr
import numpy as np
import png
import pytest

NM = np.arange(400, 701, 10)
RANDOM = np.random.default_rng(5)
SPECTRA = RANDOM.uniform(0.1, 0.9, (4, 8, len(NM))).astype("f4")
STOKES = (RANDOM.uniform(-0.3, 0.3, (4, 8, 4, len(NM))) + np.array([1, 0, 0, 0])[:, None]).astype("f4")
#: The center of each texel.
UV = np.stack(np.meshgrid((np.arange(8) + 0.5) / 8, (np.arange(4) + 0.5) / 4), -1)


@pytest.fixture
def saved(spectral_exr, tmp_path):
    def save(array, kind, **options):
        spectral_exr.save(tmp_path / "image.exr", array, NM, kind, **options)
        return tmp_path / "image.exr"

    return save


@pytest.mark.parametrize("kind", ["emissive", "reflective"])
def test_colors_are_those_of_colour_science(spectral_exr, saved, kind):
    xyz, path = colors.xyz_of_bands(SPECTRA, NM, kind == "emissive"), saved(SPECTRA, kind)
    for file in spectral_exr.load(path), spectral_exr.open(path):
        np.testing.assert_allclose(file.color(space="xyz", region=np.s_[1:3, 2:]), xyz[1:3, 2:], rtol=1e-3)
    np.testing.assert_allclose(spectral_exr.color(SPECTRA, NM, kind), colors.rgb_of_xyz(xyz, "srgb"), rtol=3e-3)
    for index in np.s_[0, 0], np.s_[0, :7], np.s_[None]:
        found = spectral_exr.color(SPECTRA[index], NM, kind, space="xyz")
        np.testing.assert_allclose(found, xyz[index].astype("f4"), rtol=1e-3, strict=True)


def test_lights_and_observers_go_by_name_or_as_curves(spectral_exr):
    white, centers = np.ones(95), np.arange(360, 831, 5)
    by_name = {"illuminant": "A", "observer": 1964}
    by_curve = {"illuminant": spectral_exr.illuminant("A"), "observer": spectral_exr.observer(1964)}
    for options in by_name, by_curve:
        xyz = spectral_exr.color(white, centers, "reflective", space="xyz", **options)
        np.testing.assert_allclose(xyz[:2] / xyz.sum(), [0.45117, 0.40594], atol=1e-4)


def test_a_sensor_gives_a_number_for_each_curve(spectral_exr, saved):
    sensor = [([395, 495], [1, 1]), ([495, 705], [2, 2])]
    expected = np.stack([10 * SPECTRA[..., :10].sum(-1), 20 * SPECTRA[..., 10:].sum(-1)], -1)
    np.testing.assert_allclose(spectral_exr.color(SPECTRA, NM, sensor=sensor), expected, rtol=1e-5)
    np.testing.assert_allclose(spectral_exr.open(saved(SPECTRA, "emissive")).color(sensor=sensor), expected, rtol=1e-5)


def test_resampling_takes_the_mean_over_each_gate(spectral_exr, saved):
    centers, expected = NM[:30:2] + 5, SPECTRA[..., :30].reshape(4, 8, 15, 2).mean(-1)
    np.testing.assert_allclose(spectral_exr.resample(SPECTRA[0], NM, centers), expected[0], rtol=1e-5)
    image = spectral_exr.load(saved(SPECTRA, "reflective"), wavelengths=centers)
    np.testing.assert_array_equal(image.wavelengths(), centers)
    np.testing.assert_allclose(image.samples(), expected, rtol=1e-5)


def test_polarization_follows_its_formulas(spectral_exr, saved):
    s0, s1, s2, s3 = np.moveaxis(STOKES, 2, 0)
    path = saved(STOKES, "polarized")
    image = spectral_exr.load(path)
    np.testing.assert_allclose(image.polarization(), np.sqrt(s1**2 + s2**2 + s3**2) / s0, rtol=1e-5)
    np.testing.assert_allclose(spectral_exr.polarization(STOKES, "angle"), np.arctan2(s2, s1) / 2, atol=1e-5)
    assert spectral_exr.polarization([2, 0, 0, -1], "circular", axis=0) == 0.5
    turned = spectral_exr.rotate_stokes(STOKES, np.pi / 4)
    np.testing.assert_allclose(turned, np.stack([s0, s2, -s1, s3], 2), atol=1e-6)
    np.testing.assert_array_equal(spectral_exr.load(path, handedness="left").samples("S3"), -s3)
    through = colors.xyz_of_bands((s0 + s1) / 2, NM, True)
    np.testing.assert_allclose(image.color(space="xyz", polarizer_angle=0), through, rtol=1e-3)


@pytest.mark.parametrize("usage", ["reflectance", "light"])
def test_uplifted_spectra_have_their_color(spectral_exr, usage):
    rgb, centers = colors.cube(5) * 0.9 + 0.02, np.arange(360, 831, 5)
    found = colors.xyz_of_bands(spectral_exr.uplift(rgb, centers, usage=usage), centers, usage == "light")
    assert colors.delta_e(found, colors.xyz_of_rgb(rgb)).max() < 0.5


def test_bytes_follow_the_srgb_curve_in_a_texture_and_in_a_file(spectral_exr, tmp_path):
    pixels = np.array([[[188, 188, 188, 51]]], "u1")
    texture = spectral_exr.Texture.from_rgb(pixels, channels=["A"])
    np.testing.assert_allclose(texture.lookup([0.5, 0.5], [450, 600]), 0.5029, atol=2e-3)
    np.testing.assert_allclose(texture.slots([0.5, 0.5], "channels"), [0.2], atol=1e-3)
    png.from_array(pixels.reshape(1, 4), "RGBA").save(tmp_path / "gray.png")
    spectral_exr.uplift_file(tmp_path / "gray.png", tmp_path / "gray.exr", np.arange(380, 781, 20))
    np.testing.assert_allclose(exr.read(tmp_path / "gray.exr")["T.500nm"], 0.5029, atol=2e-3)


@pytest.mark.parametrize("source", ["array", "image", "file", "cache"])
def test_a_texture_is_looked_up_at_many_points(spectral_exr, saved, source):
    path, cache = saved(SPECTRA, "reflective", tiles=(4, 4), levels="mip"), spectral_exr.Cache(1 << 20)
    texture = {
        "array": lambda: spectral_exr.Texture.from_array(SPECTRA, NM, make_levels=True),
        "image": lambda: spectral_exr.Texture(spectral_exr.load(path)),
        "file": lambda: spectral_exr.Texture(path),
        "cache": lambda: spectral_exr.Texture(path, cache=cache),
    }[source]()
    np.testing.assert_array_equal(texture.lookup(UV, [551, 402]), SPECTRA[..., [15, 0]], strict=True)
    bands = np.random.default_rng(1).integers(len(NM), size=(4, 8, 4))
    np.testing.assert_array_equal(texture.lookup(UV, NM[bands]), np.take_along_axis(SPECTRA, bands, -1))
    np.testing.assert_allclose(texture.slots([1 / 8, 1 / 8]), SPECTRA[0, :2].mean(0), rtol=1e-6)
    mean = SPECTRA.mean((0, 1))
    np.testing.assert_allclose(texture.lookup([0.5, 0.5], NM, derivatives=[4, 0, 0, 4]), mean, rtol=1e-5)
    np.testing.assert_allclose(texture.mean(), mean, rtol=1e-5)
    assert texture.lookup(np.empty((0, 2)), NM).shape == (0, len(NM))
    assert (cache.statistics()["tiles_loaded"] > 0) == (source == "cache")


def test_a_texture_gives_stokes_vectors_and_texels(spectral_exr):
    texture = spectral_exr.Texture.from_array(STOKES, NM, "polarized", bottom_up=True)
    np.testing.assert_array_equal(texture.stokes(UV, NM[:2]), STOKES[::-1, :, :, :2])
    np.testing.assert_array_equal(texture.texels("S2"), STOKES[:, :, 2])
    with pytest.raises(ValueError, match=r"uv \(4, 8\), wavelengths \(3,\)"):
        texture.lookup(UV, np.ones((3, 2)))
    with pytest.raises(ValueError, match=r"uv must have the shape \(\.\.\., 2\).*\(3,\)"):
        texture.lookup([0, 0, 0], NM)
    for missing in lambda: texture.slots(UV, "T"), lambda: texture.mean("T"):
        with pytest.raises(LookupError):
            missing()


def test_a_fluorescent_texture_reradiates_and_is_sampled(spectral_exr):
    texture = spectral_exr.Texture.from_array([[[[0.25, 0.5], [0, 0.125]]]], [400, 500], "bispectral")
    uv = [0.5, 0.5]
    np.testing.assert_allclose(texture.reradiate(uv, [[1, 0], [0, 8]]), [[0.25, 0.5], [0, 1]])
    np.testing.assert_allclose(texture.pair_density(uv, 400, [400, 500]), [0, 0.5 / 100])
    drawn = texture.sample(uv, 410, (np.arange(30) + 0.5) / 30)
    assert drawn.is_elastic.sum() == 10 and (drawn.wavelength[drawn.is_elastic] == 410).all()
    np.testing.assert_allclose(drawn.weight, 0.75, rtol=1e-5)
    np.testing.assert_allclose(drawn.probability, np.where(drawn.is_elastic, 1 / 3, 2 / 300), rtol=1e-5)
    np.testing.assert_allclose(texture.sample_probability(uv, 410, 500), [1 / 3, 2 / 300], rtol=1e-5)
