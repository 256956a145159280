"""RGB textures against colour-science."""

from concurrent.futures import ThreadPoolExecutor

import colors
import colour
import exr_oracle as exr
import numpy as np
import pytest
from c_api import Refusal
from exr_files import write_exr
from rgb_textures import look_up, look_up_texels, rgb_texture, texture_options, uplift_options

HERO = np.array([410, 505, 600, 695], "f4")
SOME = np.array([[0.5, 0.2, 0.1], [0.1, 0.3, 0.6], [0.3, 0.5, 0.2]], "f4")


@pytest.fixture(scope="module", autouse=True)
def tables(sxr):
    """Keeps both tables, which an unoptimized build is slow to fill."""
    with rgb_texture(sxr, SOME[None]), rgb_texture(sxr, SOME[None], space="acescg"):
        yield


def filtered(sxr, texture, footprints, wavelengths=HERO):
    each = np.tile(np.array(wavelengths, "f4"), (len(footprints), 1))
    values = np.empty_like(each)
    sxr.texture_filter(texture, 0, np.array(footprints, "f4"), len(footprints), each, each.shape[1], values)
    return values


@pytest.mark.parametrize("usage", ["REFLECTANCE", "UNBOUNDED", "LIGHT"])
@pytest.mark.parametrize("space", colors.SPACES)
def test_the_colors_of_srgb_come_back_from_every_space(sxr, space, usage):
    wanted = colors.xyz_of_rgb(colors.cube(11))
    rgb = colors.rgb_of_xyz(wanted, space).clip(0, 1).astype("f4")
    with rgb_texture(sxr, rgb[None], usage, space) as texture:
        spectra = look_up_texels(sxr, texture, len(rgb))
    error = colors.delta_e(colors.xyz_of_spectra(spectra, usage == "LIGHT"), wanted)
    assert error.mean() < 0.1 and error.max() < 1
    assert spectra.min() >= 0 and (usage != "REFLECTANCE" or spectra.max() <= 1)


def test_white_and_black_are_exact_and_a_light_is_scaled_d65(sxr):
    pixels, anywhere = np.array([[[255], [0]]], "u1"), [1, 360, 555.5, 5000, np.inf, np.nan]
    with rgb_texture(sxr, pixels) as texture:
        assert look_up(sxr, texture, [[0.25, 0.5], [0.75, 0.5]], anywhere).tolist() == [[1] * 5 + [0], [0] * 6]
    with rgb_texture(sxr, pixels, "LIGHT", scale=50) as texture:
        d65 = 50 * colors.D65 / colors.xyz_of_spectra(colors.D65, True)[1]
        np.testing.assert_allclose(look_up(sxr, texture, [[0.25, 0.5]])[0], d65, 1e-4)
        stokes = np.empty((4, 4), "f4")
        sxr.texture_stokes(texture, 0.25, 0.5, HERO, 4, stokes)
        np.testing.assert_array_equal(stokes, np.outer(look_up(sxr, texture, [[0.25, 0.5]], HERO), [1, 0, 0, 0]))
        with pytest.raises(Refusal, match="has no T"):
            sxr.texture_lookup(texture, sxr.T, 0, 0, HERO, 4, stokes)


@pytest.mark.parametrize("dtype", ["u1", "u2", "f2"])
def test_levels_and_the_mean_average_linear_colors_whatever_their_alpha(sxr, dtype):
    encoded = np.random.default_rng(1).integers(0, 256, (6, 8, 4)) / 255
    linear = colour.cctf_decoding(encoded[..., :3])
    pixels = np.dstack([linear, encoded[..., 3]]) if dtype == "f2" else np.round(encoded * np.iinfo(dtype).max)
    wanted, everything = colors.xyz_of_rgb(linear.mean((0, 1))), np.array([[0.5, 0.5, 2, 0, 0, 2]], "f4")
    with rgb_texture(sxr, pixels.astype(dtype), alpha=True, flags=sxr.TEXTURE_MAKE_LEVELS) as texture:
        assert (
            colors.delta_e(colors.xyz_of_spectra(filtered(sxr, texture, everything, colors.FINE), False), wanted) < 0.2
        )
        bands, alpha = np.empty(41, "f4"), np.empty(1, "f4")
        sxr.texture_mean(texture, 0, bands, 41)
        assert colors.delta_e(colors.xyz_of_bands(bands, np.arange(380, 781, 10), False), wanted) < 0.2
        sxr.texture_filter_slots(texture, sxr.CHANNELS, everything, 1, alpha, 1)
        assert alpha[0] == pytest.approx(encoded[..., 3].mean(), 1e-3)


def test_a_surface_is_sampled_and_reradiates_elastically(sxr):
    with rgb_texture(sxr, SOME[None, :1]) as texture:
        sample, bands, out = np.zeros(4, "f4"), np.empty(41, "f4"), np.empty(41, "f4")
        sxr.texture_sample(texture, 0, 0.5, 0.5, 600, 0.5, sample)
        assert sample[:3].tolist() == [600, look_up(sxr, texture, [[0.5, 0.5]], [600])[0, 0], 1]
        sxr.texture_slots(texture, 0, 0.5, 0.5, bands, 41)
        sxr.texture_reradiate(texture, 0.5, 0.5, np.full(41, 2, "f4"), 41, out)
        np.testing.assert_array_equal(out, 2 * bands)


def test_bad_colors_are_counted_and_do_not_spread_to_the_levels(sxr):
    bad = np.array([[[np.nan, 0.5, 0.5], [-0.5, 0.5, 0.5], [0, 1, 0], [2, 0.5, 0.5], [0.5, 0.5, 0.5]]], "f4")
    trilinear = {"flags": sxr.TEXTURE_MAKE_LEVELS, "max_anisotropy": 1}
    with sxr.owned("report_new") as report:
        with rgb_texture(sxr, bad, space="acescg", report=report, **trilinear) as texture:
            mean = colors.xyz_of_spectra(filtered(sxr, texture, [[0.5, 0.5, 2, 0, 0, 2]], colors.FINE), False)
        counts = {subject: count for _, subject, count in sxr.entries(report)}
    assert (counts["not finite"], counts["negative"]) == (1, 1) and 2 <= counts["out of gamut"] <= 4
    assert colors.delta_e(mean, colors.xyz_of_rgb([0.5, 0.6, 0.4], "acescg")) < 0.2


def test_a_file_is_read_by_its_label_and_a_spectral_one_stays_spectral(sxr, tmp_path):
    channels = {f"paint.{name}": SOME[None, :, axis] for axis, name in enumerate("RGB")}
    labeled = write_exr(tmp_path / "labeled.exr", channels, colorInteropID="lin_rec2020_scene")
    options = texture_options(sxr, uplift_options(sxr))
    with sxr.owned("texture_load", labeled, options) as texture:
        found = colors.xyz_of_spectra(look_up_texels(sxr, texture, 3), False)
        assert colors.delta_e(found, colors.xyz_of_rgb(SOME, "rec2020")).max() < 0.3
        assert sxr.texture_layer(texture) == "paint"
    for path, value in [
        (write_exr(tmp_path / "gray.exr", exr.flat({"Y": 1})), 1),
        (exr.write(tmp_path / "spectral.exr", exr.flat({"T.600nm": 0.25, "R": 1, "G": 1, "B": 1})), 0.25),
    ]:
        with sxr.owned("texture_load", path, options) as texture:
            assert look_up(sxr, texture, [[0.5, 0.5]], [600]) == pytest.approx(value)
    with pytest.raises(Refusal, match="studio_log"):
        sxr.result("texture_load", write_exr(tmp_path / "log.exr", channels, colorInteropID="studio_log"), options)
    with pytest.raises(Refusal, match="uplift"):
        sxr.result("texture_load", labeled, None)


def test_a_cached_texture_has_the_bits_of_a_resident_one(sxr, command, tmp_path):
    channels = exr.noise("RGBA", "f2", 150, 100)
    channels["G"][::7, ::5] = -1
    command("convert", write_exr(tmp_path / "flat.exr", channels), tmp_path / "mip.exr", "--levels", "mip")
    random, options = np.random.default_rng(2), texture_options(sxr, uplift_options(sxr, "LIGHT"), alpha=True)
    footprints = np.hstack(
        [random.random((300, 2)), random.normal(size=(300, 4)) * 0.1 ** random.uniform(1, 3, (300, 1))]
    )
    with (
        sxr.owned("cache_new", sxr.struct("cache_options", max_bytes=80_000)) as cache,
        sxr.owned("texture_open", cache, tmp_path / "mip.exr", options) as cached,
        sxr.owned("texture_load", tmp_path / "mip.exr", options) as resident,
        ThreadPoolExecutor(3) as pool,
    ):
        expected = filtered(sxr, resident, footprints)
        assert sxr.texture_level_count(cached) == 8 and expected.min() > 0
        for found in pool.map(lambda _: filtered(sxr, cached, footprints), range(3)):
            np.testing.assert_array_equal(found, expected)
