"""Polarized light through examples/mitsuba: from a sky, through optical elements, into a file.

The camera stands at the origin and looks along -Z, so +X is to the right. Angles are counter-clockwise as it sees them.
"""

import mitsuba as mi
import numpy as np
import pytest
from mitsuba_scenes import film, plugins, read, render, save  # noqa: F401

STOKES = ["S0", "S1", "S2", "S3"]
# A different state in each band.
SKY = np.array([[1, 2, 3, 4], [0.5, -1, 0, 1], [0.25, 0, 2, -2], [-0.5, 1, 1, 3]])


@pytest.fixture(autouse=True)
def polarized(plugins):  # noqa: F811
    mi.set_variant("scalar_spectral_polarized")


def bench(light, *elements, roll=0, **changes):
    """The light passes the `elements`, each a BSDF and the angle of its axis, in their order."""
    place = mi.ScalarTransform4f
    camera = {
        "type": "perspective",
        "fov": 0.1,
        "to_world": place().rotate([0, 0, 1], roll).look_at([0, 0, 0], [0, 0, -1], [0, 1, 0]),
        "film": film(width=2, height=2, wavelength_min=350, wavelength_max=750, bands=4),
    }
    scene = {"type": "scene", "sensor": camera, "light": light}
    for nth, (bsdf, angle) in enumerate(elements):
        to_world = place().translate([0, 0, nth - len(elements)]).rotate([0, 0, 1], angle)
        scene[f"element{nth}"] = {"type": "rectangle", "to_world": to_world, "bsdf": {"type": bsdf}}
    return scene | {"integrator": {"type": "spectral_exr_stokes", "inner": {"type": "path"}}} | changes


def measure(scene, path):
    """The saved Stokes components, as [component][band]."""
    render(scene, 4, path)
    return np.array([read(path, component)[2].mean((0, 1)) for component in STOKES])


def polarized_sky(path, handedness="right", **parameters):
    components = {name: np.tile(bands, (64, 64, 1)) for name, bands in zip(STOKES, SKY, strict=True)}
    filename = save(path, components, polarisationHandedness=handedness)
    return {"type": "spectral_exr_envmap", "filename": filename, "mapping": "lat_long", **parameters}


@pytest.mark.parametrize(
    ("elements", "expected"),
    [
        ([], [2, 0, 0, 0]),
        ([("polarizer", 0)], [1, 1, 0, 0]),
        ([("polarizer", 45)], [1, 0, 1, 0]),
        ([("polarizer", 0), ("polarizer", 90)], [0, 0, 0, 0]),
        # With its fast axis level, the plate makes x = cos t and y = sin t of light at 45 degrees. That turns
        # counter-clockwise for the camera, which is left-circular light, and S3 is negative.
        ([("polarizer", 45), ("retarder", 0)], [1, 0, 0, -1]),
        ([("polarizer", 0), ("retarder", 45)], [1, 0, 0, 1]),
    ],
)
def test_polarizers_and_a_quarter_wave_plate_give_their_stokes_vectors(tmp_path, command, elements, expected):
    light = {"type": "constant", "radiance": {"type": "uniform", "value": 2}}
    found = measure(bench(light, *elements), tmp_path / "bench.exr")
    np.testing.assert_allclose(found, np.outer(expected, np.ones(4)), atol=1e-4)
    assert read(tmp_path / "bench.exr")[0]["polarisationHandedness"] == "right"
    command("validate", tmp_path / "bench.exr")


@pytest.mark.parametrize(("handedness", "sign"), [("right", 1), ("left", -1)])
def test_stock_filters_find_the_polarization_that_a_sky_states(tmp_path, handedness, sign):
    sky = polarized_sky(tmp_path / "sky.exr", handedness)
    for element, analyzer in [
        (("polarizer", 0), [1, 1, 0, 0]),
        (("polarizer", 45), [1, 0, 1, 0]),
        (("circular", 0), [1, 0, 0, sign]),
    ]:
        np.testing.assert_allclose(
            measure(bench(sky, element), tmp_path / "seen.exr")[0], analyzer @ SKY / 2, atol=2e-3
        )


@pytest.mark.parametrize("mapping", ["lat_long", "lat_long_periodic", "octahedral"])
@pytest.mark.parametrize(("sky_roll", "camera_roll"), [(0, 0), (30, 0), (10, 50)])
def test_a_sky_turns_with_its_transform_and_against_the_camera(tmp_path, mapping, sky_roll, camera_roll):
    # An octahedral map has +Z overhead.
    upright = mi.ScalarTransform4f().rotate([1, 0, 0], -90 if mapping == "octahedral" else 0)
    sky = polarized_sky(
        tmp_path / "sky.exr", mapping=mapping, to_world=mi.ScalarTransform4f().rotate([0, 0, 1], sky_roll) @ upright
    )
    linear = (SKY[1] + 1j * SKY[2]) * np.exp(2j * np.radians(sky_roll - camera_roll))
    found = measure(bench(sky, roll=camera_roll), tmp_path / "seen.exr")
    np.testing.assert_allclose(found, [SKY[0], linear.real, linear.imag, SKY[3]], atol=5e-3)


def test_the_tensor_and_the_bitmap_hold_the_four_components_and_then_the_aovs(tmp_path):
    inner = {"type": "aov", "aovs": "Z:depth", "lit": {"type": "path"}}
    integrator = {"type": "spectral_exr_stokes", "inner": inner}
    scene = mi.load_dict(bench(polarized_sky(tmp_path / "sky.exr"), ("null", 0), integrator=integrator))
    # The nested integrator's color AOVs make the film draw wavelengths unevenly, and only from 360 nm on.
    with pytest.raises(RuntimeError, match="within 360 to 830 nm"):
        mi.render(scene, spp=1)
    description = bench(polarized_sky(tmp_path / "sky.exr"), ("null", 0), integrator=integrator)
    description["sensor"] |= {"sampler": {"type": "stratified"}}
    description["sensor"]["film"] |= {"wavelength_min": 450, "wavelength_max": 650, "bands": 2}
    scene = mi.load_dict(description)
    tensor = np.array(mi.render(scene, spp=1024))
    bitmap = scene.sensors()[0].film().bitmap()
    names = [field.name for field in bitmap.struct_()]
    assert names[:8] == [f"{component}.{nm}nm" for component in STOKES for nm in (500, 600)]
    assert sorted(names[8:]) == ["Z.T", "lit.A", "lit.B", "lit.G", "lit.R"]
    np.testing.assert_allclose(np.array(bitmap), tensor, rtol=1e-6)
    np.testing.assert_allclose(tensor.mean((0, 1))[:8], SKY[:, 1:3].ravel(), atol=0.01)
    np.testing.assert_allclose(tensor[..., names.index("Z.T")], 1, atol=0.02)


def test_the_integrator_names_what_it_cannot_work_with():
    scene = bench({"type": "constant"})
    with pytest.raises(RuntimeError, match="one other integrator"):
        mi.load_dict({"type": "spectral_exr_stokes"})
    with pytest.raises(RuntimeError, match="the film must be spectral_exr"):
        render(scene | {"sensor": {"type": "perspective"}}, 1)
    mi.set_variant("scalar_spectral")
    with pytest.raises(RuntimeError, match="scalar_spectral_polarized"):
        mi.load_dict(scene["integrator"])


def test_run_renders_a_conforming_polarized_still_life(mitsuba_folder, command):
    path = mitsuba_folder / "polarized.exr"
    command("validate", path)
    stokes = np.array([read(path, component)[2] for component in STOKES])
    header, centers, _, _ = read(path)
    assert header["samplesPerPixel"] == 4 and centers == list(range(390, 780, 20))
    assert (np.linalg.norm(stokes[1:], axis=0) <= stokes[0] * 1.001 + 1e-5).all()

    def degree(rows, columns):
        s0, *rest = stokes[:, rows, columns].mean((1, 2, 3))
        return np.linalg.norm(rest) / s0

    # The sky is nearly at right angles to the sun, and the chart is diffuse.
    assert degree(slice(0, 30), slice(100, 200)) > 0.5 and degree(slice(90, 150), slice(200, 290)) == 0
    sky = stokes[0, :30].mean((0, 1))
    assert sky[centers.index(450)] > 2 * sky[centers.index(650)]
