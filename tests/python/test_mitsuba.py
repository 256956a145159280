"""The film of examples/mitsuba, inside the real renderer."""

import mitsuba as mi
import numpy as np
import OpenEXR
import pytest
from mitsuba_scenes import BOX, cornell, film, plugins, read, render, sky  # noqa: F401


def test_run_renders_a_conforming_cornell_box(mitsuba_folder, command):
    command("validate", mitsuba_folder / "cornell.exr")
    header, centers, samples, plain = read(mitsuba_folder / "cornell.exr")
    assert centers == list(range(385, 780, 10)) and samples.shape == (256, 256, 40)
    assert header["emissiveUnits"] == "W.m^-2.sr^-1" and plain.keys() == set("RGB")
    left, right = samples[100:150, 10:30].mean((0, 1)), samples[100:150, -30:-10].mean((0, 1))
    green, red = centers.index(535), centers.index(635)
    assert left[red] > 4 * left[green] and right[green] > 1.5 * right[red]


@pytest.mark.parametrize("variant", ["scalar_spectral", "scalar_spectral_polarized"])
@pytest.mark.parametrize(("low", "high", "bands"), [(400, 700, 12), (250, 1500, 2)])
def test_a_black_body_comes_out_as_plancks_law(tmp_path, variant, low, high, bands):
    mi.set_variant(variant)
    body = {"type": "blackbody", "temperature": 4000, "wavelength_min": 200, "wavelength_max": 2000}
    render(sky(film(wavelength_min=low, wavelength_max=high, bands=bands), body), 1024, tmp_path / "sky.exr")

    h, c, k = 6.62607015e-34, 299792458, 1.380649e-23
    nm = (low + (np.arange(bands * 1000) + 0.5) * (high - low) / (bands * 1000)).reshape(bands, 1000)
    per_nm = 1e-9 * 2 * h * c**2 / (nm * 1e-9) ** 5 / np.expm1(h * c / (nm * 1e-9 * k * 4000))
    _, centers, samples, _ = read(tmp_path / "sky.exr")
    np.testing.assert_allclose(centers, nm.mean(1))
    np.testing.assert_allclose(samples.mean((0, 1)), per_nm.mean(1), rtol=2e-3)


def test_the_bands_are_those_of_the_stock_specfilm(tmp_path):
    # A response of 1 / width over a band makes specfilm give the mean per nanometre.
    gate = {"type": "regular", "values": "0.02, 0.02"}
    gates = {f"band{i}": gate | {"wavelength_min": 400 + 50 * i, "wavelength_max": 450 + 50 * i} for i in range(6)}
    # The lamp is hidden, since the noise at its edge would drown the rest.
    integrator = {"type": "path", "max_depth": 3, "hide_emitters": True}
    size = {"width": 3, "height": 3}
    stock = render(cornell({"type": "specfilm", **size, **BOX, **gates}, integrator=integrator), 1 << 16)
    ours = film(wavelength_min=400, wavelength_max=700, bands=6, **size)
    render(cornell(ours, integrator=integrator), 1 << 16, tmp_path / "ours.exr")
    np.testing.assert_allclose(read(tmp_path / "ours.exr")[2], stock, rtol=0.05)


def test_the_preview_is_what_the_stock_rgb_film_shows(tmp_path):
    orange = {"type": "rgb", "value": [0.9, 0.5, 0.2]}
    stock = render(sky({"type": "hdrfilm", "width": 8, "height": 6, **BOX}, orange), 1024)
    render(sky(film(), orange), 1024, tmp_path / "ours.exr")
    plain = read(tmp_path / "ours.exr")[3]
    np.testing.assert_allclose([plain[name].mean() for name in "RGB"], stock.mean((0, 1)), rtol=0.02)


def test_a_crop_keeps_its_place_with_its_alpha_and_aovs(tmp_path):
    crop = {"width": 32, "height": 24, "crop_offset_x": 2, "crop_offset_y": 5, "crop_width": 20, "crop_height": 9}
    aovs = {"type": "aov", "aovs": "Z:depth,P:position"}
    stock = render(cornell({"type": "hdrfilm", **BOX, **crop}, integrator=aovs), 16)
    render(
        cornell(film(alpha=True, bands=5, **crop), integrator=aovs | {"lit": {"type": "path"}}), 16, tmp_path / "a.exr"
    )
    render(cornell(film(bands=5, **crop), integrator=aovs), 16, tmp_path / "b.exr")

    header, _, samples, plain = read(tmp_path / "a.exr")
    np.testing.assert_array_equal(header["dataWindow"], [[2, 5], [21, 13]])
    np.testing.assert_array_equal(header["displayWindow"], [[0, 0], [31, 23]])
    # The frame is wider than the box, so the first column sees nothing.
    assert (plain["A"][:, 0] == 0).all() and (plain["A"][:, 10] == 1).all()
    assert not samples[:, 0].any() and samples[:, 10].any()
    plain = read(tmp_path / "b.exr")[3]
    np.testing.assert_allclose(np.dstack([plain[name] for name in ("Z.T", "P.X", "P.Y", "P.Z")]), stock, atol=1e-5)


def test_two_crops_assemble_and_two_renders_average(command, tmp_path):
    left, right, more, out = (tmp_path / f"{name}.exr" for name in ("left", "right", "more", "out"))
    for path, x, spp in [(left, 0, 16), (right, 4, 16), (more, 0, 48)]:
        render(cornell(film(bands=5, crop_offset_x=x, crop_width=4, crop_height=6)), spp, path)
    assert command("assemble", right, left, "-o", out).stderr == ""
    np.testing.assert_array_equal(read(out)[2], np.hstack([read(left)[2], read(right)[2]]))
    command("average", left, more, "-o", out, "--weights", "16,48")
    np.testing.assert_allclose(read(out)[2], 0.25 * read(left)[2] + 0.75 * read(more)[2], 1e-6)


@pytest.mark.parametrize(
    ("variant", "integrator"),
    [
        ("scalar_spectral", {"type": "aov", "aovs": "albedo:albedo,Z:depth"}),
        ("scalar_spectral", {"type": "aov", "aovs": "Z:depth", "lit": {"type": "path", "max_depth": 2}}),
        ("scalar_spectral", {"type": "moment", "lit": {"type": "path", "max_depth": 2}}),
        ("scalar_spectral_polarized", {"type": "stokes", "lit": {"type": "path", "max_depth": 2}}),
    ],
)
def test_color_aovs_are_those_of_the_stock_rgb_film(tmp_path, variant, integrator):
    mi.set_variant(variant)
    stock = {"type": "hdrfilm", "width": 8, "height": 6, "component_format": "float32", **BOX}
    render(cornell(stock, integrator=integrator), 64, tmp_path / "stock.exr")
    render(cornell(film(wavelength_min=400, wavelength_max=600), integrator=integrator), 64, tmp_path / "ours.exr")
    expected = OpenEXR.File(str(tmp_path / "stock.exr"), separate_channels=True).channels()
    aovs = {name: values for name, values in read(tmp_path / "ours.exr")[3].items() if "." in name}
    assert aovs.keys() == expected.keys() - set("RGB") and any(values.any() for values in aovs.values())
    for name, values in aovs.items():
        np.testing.assert_allclose(values, expected[name].pixels, rtol=1e-4, atol=1e-6, err_msg=name)


def test_beside_a_color_aov_the_bands_stay_right_or_the_render_is_refused(tmp_path):
    integrator = {"integrator": {"type": "aov", "aovs": "albedo:albedo", "lit": {"type": "path"}}}
    light = {"type": "uniform", "value": 3.0}
    render(sky(film(wavelength_min=400, wavelength_max=700, bands=6), light) | integrator, 1024, tmp_path / "sky.exr")
    np.testing.assert_allclose(read(tmp_path / "sky.exr")[2].mean((0, 1)), 3, rtol=5e-3)
    with pytest.raises(RuntimeError, match="within 360 to 830 nm"):
        render(sky(film(wavelength_max=1000), light) | integrator, 1)


def test_the_tensor_the_bitmap_and_the_file_agree_under_a_wide_filter(tmp_path):
    scene = mi.load_dict(cornell(film(bands=11, rfilter={"type": "gaussian"}, component_format="float16")))
    tensor = np.array(mi.render(scene, spp=16))
    developed = scene.sensors()[0].film()
    developed.write(str(tmp_path / "half.png"))
    assert tensor.shape == (6, 8, 11) and tensor.any()
    np.testing.assert_allclose(np.array(developed.bitmap()), tensor, rtol=1e-6)
    samples = read(tmp_path / "half.exr")[2]
    assert samples.dtype == np.float16
    np.testing.assert_allclose(samples, tensor, rtol=2**-10, atol=2**-24)


def test_import_places_the_channels_of_the_bitmap(tmp_path, command):
    scene = mi.load_dict(cornell(film(wavelength_min=850, wavelength_max=1050, bands=16)))
    scene.sensors()[0].film().prepare([])
    scene.sensors()[0].film().bitmap().write(str(tmp_path / "infrared.exr"))
    scene = mi.load_dict(cornell(film(bands=16)))
    tensor = np.array(mi.render(scene, spp=4))
    scene.sensors()[0].film().bitmap().write(str(tmp_path / "visible.exr"))
    for name in ("infrared", "visible"):
        command("import", tmp_path / f"{name}.exr", tmp_path / f"{name}-imported.exr", "--kind", "emissive")
    assert read(tmp_path / "infrared-imported.exr")[1] == list(np.arange(856.25, 1050, 12.5))
    _, centers, samples, _ = read(tmp_path / "visible-imported.exr")
    assert centers == list(np.arange(392.5, 780, 25))
    np.testing.assert_allclose(samples, tensor, rtol=1e-6)


@pytest.mark.parametrize(
    "parameters", [{}, {"rfilter": {"type": "gaussian"}, "sample_border": True, "crop_width": 3, "crop_height": 2}]
)
def test_the_file_records_the_samples_of_the_last_render(tmp_path, parameters):
    scene = mi.load_dict(cornell(film(**parameters)))
    for spp in (7, 3):
        mi.render(scene, spp=spp)
        scene.sensors()[0].film().write(str(tmp_path / "counted.exr"))
        assert read(tmp_path / "counted.exr")[0]["samplesPerPixel"] == spp


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"bands": 1}, "at least 2"), ({"wavelength_min": 900}, "ascending"), ({"compression": "lzw"}, "zip piz")],
)
def test_a_bad_parameter_is_named(parameters, cause):
    with pytest.raises(RuntimeError, match=cause):
        mi.load_dict(film(**parameters))


def test_a_failed_save_raises_and_the_render_can_still_be_saved(tmp_path):
    scene = mi.load_dict(sky(film(bands=4), {"type": "uniform", "value": 3.0}))
    developed = scene.sensors()[0].film()
    with pytest.raises(RuntimeError, match="nothing has been rendered"):
        developed.write(str(tmp_path / "early.exr"))
    mi.render(scene, spp=4)
    with pytest.raises(RuntimeError, match="missing"):
        developed.write(str(tmp_path / "missing/sky.exr"))
    developed.write(str(tmp_path / "sky.exr"))
    np.testing.assert_allclose(read(tmp_path / "sky.exr")[2], 3, rtol=1e-6)
