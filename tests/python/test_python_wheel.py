"""What the wheel holds, that its keywords and types agree with the C header, and that the manual's snippets run."""

import re
import sys
import typing
import zipfile

import colors
import exr_oracle as exr
import numpy as np
import pytest
import scipy.io
from packages import MANIFEST, ROOT, run


def test_one_wheel_serves_every_python(wheel, site, spectral_exr):
    assert wheel.name.startswith(f"spectral_exr-{MANIFEST['version']}-py3-none-") and "-any" not in wheel.name
    assert spectral_exr.__file__.startswith(str(site)) and spectral_exr.__version__ == MANIFEST["version"]
    contents, info = zipfile.ZipFile(wheel), f"spectral_exr-{MANIFEST['version']}.dist-info"
    assert {name.split("/")[0] for name in contents.namelist()} == {"spectral_exr", info}
    assert {"spectral_exr/py.typed", f"{info}/licenses/LICENSE"} < set(contents.namelist())
    assert b"libdeflate" in contents.read(f"{info}/licenses/THIRD-PARTY")
    metadata = contents.read(f"{info}/METADATA").decode()
    assert re.findall(r"^Requires-Dist: (\w+)", metadata, re.MULTILINE) == ["cffi", "numpy"]
    assert "Requires-Python: >=3.10\n" in metadata


def test_a_type_checker_sees_the_installed_types(site, tmp_path):
    program = "import spectral_exr\nspectral_exr.save('a', [1.0], [1], compression='gzip')\n"
    (tmp_path / "user.py").write_text(program + "reveal_type(spectral_exr.open('a').wavelengths())\n")
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site)}, "fails": True}
    printed = run(sys.executable, "-m", "mypy", "--strict", "user.py", **options)
    assert 'Argument "compression"' in printed and "float64" in printed and "Found 1 error" in printed


@pytest.mark.parametrize("group", ["Write", "Read", "Color", "Texture", "Uplift", "Import"])
def test_each_keyword_is_a_field_or_a_flag_and_names_real_constants(spectral_exr, group):
    declared, struct = spectral_exr._declarations, f"sxr_{group.lower()}_options"
    fields = dict(declared.ffi.typeof(struct).fields)
    for key, annotation in getattr(spectral_exr._options, f"{group}Options").__annotations__.items():
        assert key in fields or hasattr(spectral_exr._library.lib, f"SXR_{group}_{key}".upper())
        for literal in typing.get_args(annotation):
            if typing.get_origin(literal) is typing.Literal:
                enum = declared.ENUM_FIELDS[f"{struct}.{key}"]
                assert all(spectral_exr._library.constant(enum, name, key) for name in typing.get_args(literal))


def test_every_codec_has_a_name(spectral_exr):
    assert set(typing.get_args(spectral_exr._options.Compression)) == set(
        spectral_exr._declarations.ENUMS["sxr_compression"]
    )


def test_the_benchmarks_driver_writes_and_loads_the_image(site, tmp_path):
    rows = np.random.default_rng(3).random((8, 5, 3), "f4")
    job = "width=5 height=24 bands=3 first=400 step=10 threads=2 codec=zip type=float source=rows path=a.exr"

    def drive(action, samples):
        samples.tofile(tmp_path / "rows")
        words = ROOT / "benches/drivers/package.py", *job.split(), f"action={action}"
        return run(sys.executable, *words, cwd=tmp_path, env={"PYTHONPATH": str(site)}).split()

    drive("write", rows)
    np.testing.assert_array_equal(exr.read(tmp_path / "a.exr")["S0.420nm"], np.tile(rows[..., 2], (3, 1)))
    assert "error=0" in drive("load", rows) and "error=0.5" in drive("load", 2 * rows)


def run_snippets(page, **names):
    """Runs the Python blocks of a page one after the other, and returns their variables."""
    text = (ROOT / page).read_text(encoding="utf-8")
    for block in re.finditer(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        exec(compile("\n" * text.count("\n", 0, block.start(1)) + block[1], page, "exec"), names)
    return names


def test_the_manuals_snippets_run_and_give_the_right_numbers(spectral_exr, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cube = np.random.default_rng(1).uniform(0.1, 0.9, (6, 7, 31))
    scipy.io.savemat("scene.mat", {"cube": cube, "bands": np.arange(400, 701, 10)})
    names = run_snippets("docs/python.md")
    run_snippets("README.md", array=cube, wavelengths=np.arange(400, 701, 10))
    np.testing.assert_array_equal(exr.read(tmp_path / "scene.exr")["T.410nm"], cube[..., 1].astype("f4"))
    np.testing.assert_allclose(
        names["xyz"] / 100, colors.xyz_of_bands(cube[3, 5], np.arange(400, 701, 10), False), 0.02
    )
    rendered = exr.read(tmp_path / "cornell.exr")
    np.testing.assert_array_equal(rendered["S0.410nm"], np.array(names["tensor"])[..., 1])

    # Mitsuba's film of the manual measures radiance per nanometre, each band in its own channel.
    mi, ramp = names["mi"], {"type": "regular", "wavelength_min": 360, "wavelength_max": 830, "values": "3.6, 8.3"}
    sky = {"type": "constant", "radiance": ramp}
    camera = {"type": "perspective", "film": names["film"]}
    scene = mi.load_dict({"type": "scene", "integrator": {"type": "path"}, "sensor": camera, "sky": sky})
    np.testing.assert_allclose(np.array(mi.render(scene, spp=16)).mean((0, 1)), names["centers"] / 100, rtol=0.03)
