"""The benchmark's drivers keep working. Nothing is timed here."""

import subprocess

import exr_oracle as exr
import numpy as np
import pytest
from conftest import ROOT


@pytest.fixture(scope="module")
def driver(compile_program):
    return compile_program("benches/drivers/ours.cpp", ROOT / "benches/drivers/driver.cpp")


@pytest.mark.parametrize(
    ("kind", "slots", "last"),
    [("emissive", 3, "S0.420nm"), ("polarized", 12, "S3.420nm"), ("bispectral", 6, "T.410nm.420nm")],
)
@pytest.mark.parametrize("rows", [8, 24])
def test_our_driver_writes_the_image_and_notices_a_wrong_sample(driver, tmp_path, kind, slots, last, rows):
    source, path = tmp_path / "source", tmp_path / "image.exr"
    strip = np.random.default_rng(3).uniform(0.1, 0.2, (8, 5, slots)).astype("f4")
    job = f"kind={kind} slots={slots} rows={rows} width=5 height=24 bands=3 first=400 step=10 threads=2 bits=0"

    def run(action, samples, *more):
        samples.tofile(source)
        words = [*job.split(), "codec=zip", "type=float", "effort=balanced", f"source={source}", f"path={path}"]
        return subprocess.check_output([driver, *words, f"action={action}", *more], text=True).split()

    run("write", strip)
    assert np.array_equal(exr.read(path)[last], np.tile(strip[:, :, -1], (3, 1)))
    assert "error=0" in run("read", strip)
    strip[7, 4, -1] *= 2
    assert "error=0.5" in run("read", strip)
    if kind == "emissive":
        assert "error=0" in run("read", strip, "band=1")
        assert "error=0.5" in run("read", strip, "band=2")


@pytest.mark.parametrize(("kind", "name"), [("channels", "item39"), ("layers", "item39.S0.650nm")])
def test_the_header_driver_builds_as_many_items_as_asked(compile_program, tmp_path, kind, name):
    subprocess.run([compile_program("benches/headers.c"), kind, "40", tmp_path / "a.exr"], check=True)
    assert name in exr.read(tmp_path / "a.exr")
