"""The texture and the environment map of examples/mitsuba, beside Mitsuba's own plugins."""

import mitsuba as mi
import numpy as np
import pytest
from mitsuba_scenes import BOX, film, plugins, render, save  # noqa: F401

# It is a straight line, so its mean over the gates is its mean between the outer centers.
RAMP = np.array([0.2, 0.4, 0.6, 0.8])
STOCK_RAMP = {"type": "regular", "wavelength_min": 400, "wavelength_max": 700, "values": "0.2, 0.4, 0.6, 0.8"}
MAPPINGS = ["lat_long", "lat_long_periodic", "octahedral"]


def ramp(plugin, path, component, **parameters):
    filename = save(path, {component: np.tile(RAMP, (4, 4, 1))})
    return {"type": f"spectral_exr_{plugin}", "filename": filename, "interpolate_bands": True, **parameters}


def ball(light, bsdf=None, **changes):
    """A ball that fills most of a small picture of three bands."""
    camera = {
        "type": "perspective",
        "to_world": mi.ScalarTransform4f().look_at([0, 0, 4], [0, 0, 0], [0, 1, 0]),
        "film": film(width=2, height=2, wavelength_min=400, wavelength_max=700, bands=3),
        "sampler": {"type": "ldsampler"},
    }
    shape = {"type": "sphere", "bsdf": bsdf or {"type": "diffuse"}}
    return {"type": "scene", "integrator": {"type": "path"}, "sensor": camera, "light": light, "ball": shape} | changes


def interaction(**fields):
    found = mi.SurfaceInteraction3f()
    for name, value in ({"wavelengths": [420, 500, 590, 680]} | fields).items():
        setattr(found, name, value)
    return found


@pytest.mark.parametrize("variant", ["scalar_spectral", "scalar_spectral_polarized"])
@pytest.mark.parametrize(("bsdf", "parameter"), [("diffuse", "reflectance"), ("plastic", "diffuse_reflectance")])
def test_a_uniform_texture_reflects_as_the_stock_spectrum_does(tmp_path, variant, bsdf, parameter):
    # `plastic` chooses between its lobes by the texture's mean, so the same paths need the same mean.
    mi.set_variant(variant)
    light, texture = (
        {"type": "constant", "radiance": {"type": "uniform", "value": 1}},
        ramp("texture", tmp_path / "t.exr", "T"),
    )
    ours, stock = (render(ball(light, {"type": bsdf, parameter: each}), 64) for each in (texture, STOCK_RAMP))
    np.testing.assert_allclose(ours, stock, rtol=1e-5)


def test_a_uniform_texture_emits_as_the_stock_spectrum_does(tmp_path):
    def lit(radiance):
        beside = mi.ScalarTransform4f().look_at([2, 2, 4], [0, 0, 0], [0, 1, 0])
        lamp = {"type": "rectangle", "to_world": beside, "emitter": {"type": "area", "radiance": radiance}}
        return render(ball(lamp), 4096).mean((0, 1))

    np.testing.assert_allclose(lit(ramp("texture", tmp_path / "lamp.exr", "S0")), lit(STOCK_RAMP), rtol=0.01)


@pytest.mark.parametrize("wrap_mode", ["repeat", "mirror", "clamp"])
@pytest.mark.parametrize("filter_type", ["bilinear", "nearest"])
def test_texels_lie_where_those_of_the_stock_bitmap_do(tmp_path, wrap_mode, filter_type):
    random = np.random.default_rng(1)
    gray = random.random((3, 5, 1), "f4")
    to_uv = mi.ScalarTransform3f().rotate(20).scale([3, -2])
    common = {"wrap_mode": wrap_mode, "filter_type": filter_type, "to_uv": to_uv}
    filename = save(tmp_path / "gray.exr", {"T": gray * RAMP, "S0": 0 * gray * RAMP})
    ours = mi.load_dict(
        {"type": "spectral_exr_texture", "filename": filename, "kind": "reflective", "scale": 2} | common
    )
    stock = mi.load_dict({"type": "bitmap", "bitmap": mi.Bitmap(gray), "raw": True} | common)
    assert ours.mean() == pytest.approx(stock.mean()) and list(ours.resolution()) == [5, 3]
    for uv in random.random((50, 2)):
        at = interaction(uv=uv)
        assert ours.eval_1(at) == pytest.approx(stock.eval_1(at), abs=1e-5)
        np.testing.assert_allclose(ours.eval(at), 2 * RAMP * stock.eval_1(at), atol=1e-5)
        at.wavelengths, weights = ours.sample_spectrum(at, [0.1, 0.3, 0.6, 0.9])
        np.testing.assert_allclose(weights * ours.pdf_spectrum(at), 2 * RAMP * stock.eval_1(at), atol=1e-5)


def test_an_rgb_file_gives_the_colors_of_the_stock_plugins(tmp_path):
    def rgb(name, color):
        return save(
            tmp_path / name, {channel: np.full((4, 8), value) for channel, value in zip("RGB", color, strict=True)}
        )

    def picture(texture, emitter):
        paint = {"type": "diffuse", "reflectance": {"type": texture, "filename": rgb("paint.exr", [0.7, 0.3, 0.1])}}
        scene = ball({"type": emitter, "filename": rgb("sky.exr", [2, 3, 5])}, paint)
        scene["sensor"]["film"] = {"type": "hdrfilm", "width": 3, "height": 3, **BOX}
        return render(scene, 4096)

    np.testing.assert_allclose(
        picture("spectral_exr_texture", "spectral_exr_envmap"), picture("bitmap", "envmap"), rtol=0.04
    )


@pytest.mark.parametrize("variant", ["scalar_spectral", "scalar_spectral_polarized"])
@pytest.mark.parametrize("mapping", MAPPINGS)
def test_a_uniform_sky_lights_as_the_stock_constant_does(tmp_path, variant, mapping):
    mi.set_variant(variant)
    sky = ramp("envmap", tmp_path / "sky.exr", "S0", mapping=mapping)
    ours, stock = (
        render(ball(light), 1024).mean((0, 1)) for light in (sky, {"type": "constant", "radiance": STOCK_RAMP})
    )
    np.testing.assert_allclose(ours, stock, rtol=0.01)


@pytest.fixture
def suns(tmp_path):
    """Our emitter and the stock one over the same turned sky, which has a sun on the seam."""
    gray = np.random.default_rng(2).random((8, 16))
    gray[2, 15] = 300
    turned = {"to_world": mi.ScalarTransform4f().rotate([0.6, 0.8, 0], 130), "scale": 0.5}
    filename = save(tmp_path / "sun.exr", dict.fromkeys("RGB", gray))
    return [{"type": plugin, "filename": filename, **turned} for plugin in ("spectral_exr_envmap", "envmap")]


def test_the_sun_stands_where_the_stock_envmap_has_it(suns):
    ours, stock = map(mi.load_dict, suns)
    for sample in np.random.default_rng(3).random((200, 2)):
        drawn, weight = ours.sample_direction(interaction(), sample)
        leaving = interaction(wi=-drawn.d)
        np.testing.assert_allclose(ours.eval(leaving), stock.eval(leaving), rtol=0.01)
        np.testing.assert_allclose(weight * drawn.pdf, ours.eval(leaving), rtol=1e-5)
        assert ours.pdf_direction(interaction(), drawn) == pytest.approx(drawn.pdf, rel=1e-3)
    ours, stock = (render(ball(sun), 4096) for sun in suns)
    assert stock.max() > 2 * stock.min()
    np.testing.assert_allclose(ours, stock, rtol=0.04)


def test_a_ray_from_a_uniform_sky_carries_the_power_that_enters_the_scenes_bounds(tmp_path):
    sky = ramp("envmap", tmp_path / "sky.exr", "S0", mapping="octahedral", interpolate_bands=False)
    emitter = mi.load_dict(ball(sky)).emitters()[0]
    # The sphere around the ball's box has a squared radius of 3, and the spectrum's integral is 200.
    for sample in np.random.default_rng(4).random((20, 5)):
        ray, weight = emitter.sample_ray(0, sample[0], sample[1:3], sample[3:])
        np.testing.assert_allclose(weight, 3 * np.pi * 4 * np.pi * 200, rtol=1e-3)
        assert np.dot(ray.o, ray.d) == pytest.approx(-np.sqrt(3), rel=1e-3) and np.dot(ray.o, ray.o) < 6.01
        np.testing.assert_allclose(emitter.sample_wavelengths(interaction(n=ray.d), sample[0])[1], 200, rtol=1e-5)


def test_paths_from_the_sky_give_the_picture_of_paths_from_the_camera(tmp_path):
    # The upper half of the sky is lit, and is turned to the camera's right.
    filename = save(tmp_path / "half.exr", {"S0": np.tile(RAMP, (4, 8, 1)) * [[[1]], [[1]], [[0]], [[0]]]})
    sky = {
        "type": "spectral_exr_envmap",
        "filename": filename,
        "to_world": mi.ScalarTransform4f().rotate([0, 0, 1], -90),
    }

    def picture(integrator):
        scene = ball(sky, integrator={"type": integrator, "hide_emitters": True})
        scene["sensor"]["film"] = {"type": "hdrfilm", "width": 2, "height": 1, **BOX}
        scene["sensor"]["sampler"] = {"type": "independent"}
        return render(scene, 1 << 14)[0, :, 1]

    forwards, backwards = picture("ptracer"), picture("path")
    assert backwards[1] > 1.5 * backwards[0]
    np.testing.assert_allclose(forwards, backwards, rtol=0.06)


@pytest.mark.parametrize(
    ("plugin", "component", "parameters", "cause"),
    [
        ("texture", "T", {"kind": "emissive"}, "no S0"),
        ("texture", "T", {"wrap_mode": "spiral"}, "repeat mirror clamp"),
        ("texture", "T", {"filename": "absent.exr"}, "absent.exr"),
        ("envmap", "T", {"mapping": "octahedral"}, "no S0"),
        ("envmap", "S0", {}, "choose its mapping"),
    ],
)
def test_a_file_or_a_parameter_that_does_not_serve_is_named(tmp_path, plugin, component, parameters, cause):
    with pytest.raises(RuntimeError, match=cause):
        mi.load_dict(ramp(plugin, tmp_path / "ramp.exr", component) | parameters)


def test_a_mirrored_sky_is_refused(tmp_path):
    mirror = mi.ScalarTransform4f().scale([-1, 1, 1])
    with pytest.raises(RuntimeError, match="must be a rotation"):
        mi.load_dict(ramp("envmap", tmp_path / "sky.exr", "S0", mapping="lat_long", to_world=mirror))
