"""The C and C++ tests on other processors and on Windows, and their files beside ours. scripts/cross runs this."""

import os
import subprocess

import exr_oracle as exr
import numpy as np
import pytest
from c_programs import ROOT, TESTS, WARNINGS, Platform, differing, sources_in
from packages import run

FOLDER = ROOT / "target/cross"


def installed(name, system, processor, compiler):
    """Builds and installs the library as a user of CMake would, and returns the installation."""
    build, prefix = FOLDER / name, FOLDER / f"{name}-prefix"
    settings = {
        "CMAKE_SYSTEM_NAME": system,
        "CMAKE_SYSTEM_PROCESSOR": processor,
        "CMAKE_C_COMPILER": compiler,
        "CMAKE_INSTALL_LIBDIR": "lib",
        "SPECTRAL_EXR_CARGO": os.environ["SXR_CROSS_CARGO"],
        "SPECTRAL_EXR_COMMAND": "OFF",
        "SPECTRAL_EXR_FEATURES": "encodings,numpy",
    }
    run("cmake", "-G", "Ninja", "-S", ROOT, "-B", build, *(f"-D{key}={value}" for key, value in settings.items()))
    run("cmake", "--build", build)
    run("cmake", "--install", build, "--prefix", prefix)
    return prefix


@pytest.fixture(scope="module")
def without_avx2(built):
    return Platform(built, runner=["qemu-x86_64", "-cpu", "qemu64"])


@pytest.fixture(scope="module")
def arm():
    c, cpp = "aarch64-linux-gnu-gcc", "aarch64-linux-gnu-g++"
    prefix = installed("arm", "Linux", "aarch64", c)
    return Platform(prefix / "lib", c, cpp, runner=["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"])


@pytest.fixture(scope="module")
def windows():
    c, cpp = "x86_64-w64-mingw32-gcc-posix", "x86_64-w64-mingw32-g++-posix"
    prefix = installed("windows", "Windows", "AMD64", c)
    runtime = [run(cpp, f"-print-file-name={name}").strip() for name in ("libstdc++-6.dll", "libwinpthread-1.dll")]
    folders = [prefix / "bin", *(os.path.dirname(os.path.realpath(path)) for path in runtime)]
    run(c, *WARNINGS, "-shared", ROOT / "tests/wine_random.c", "-ladvapi32", "-o", folders[0] / "bcryptprimitives.dll")
    # Wine takes the encoding of file names from the locale.
    environment = {"WINEPREFIX": str(FOLDER / "wine"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
    environment["WINEPATH"] = ";".join(map(str, folders))
    quietly = {"env": os.environ | environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    (FOLDER / "wine").mkdir(exist_ok=True)
    # The server saves each program a slow start. This fails if an interrupted run left one, which then serves.
    subprocess.run(["wineserver", "--persistent"], check=False, **quietly)
    subprocess.run(["wineboot", "--init"], check=True, **quietly)
    yield Platform(prefix / "lib", c, cpp, extension=".exe", runner=["wine"], environment=environment)
    subprocess.run(["wineserver", "--kill"], check=True, **quietly)


@pytest.fixture(scope="module", params=sources_in(TESTS), ids=lambda path: path.name)
def source(request):
    return request.param


@pytest.fixture(scope="module")
def ours(source, native, tmp_path_factory):
    folder = tmp_path_factory.mktemp("native")
    return folder / "run", native.files_from([native.build(source, folder)], folder / "run")


def assert_only_nans_differ(theirs, ours):
    """Arm and x86 give different signs to the NaNs that they compute, as in the preview of infinite samples."""
    found, expected = exr.read(theirs), exr.read(ours)
    assert found.keys() == expected.keys() and any(np.isnan(plane).any() for plane in expected.values())
    for channel, plane in expected.items():
        np.testing.assert_array_equal(found[channel], plane)


@pytest.mark.parametrize("name", ["without_avx2", "arm", "windows"])
def test_it_passes_and_writes_our_bytes(name, source, ours, request, tmp_path):
    platform = request.getfixturevalue(name)
    theirs = platform.files_from([platform.build(source, tmp_path)], tmp_path / "run")
    folder, files = ours
    if name == "windows":
        # Some parts of the tests are for Linux alone, and their text files have other line ends.
        images = {file for file in theirs if file.endswith(".exr")}
        assert images or not any(file.endswith(".exr") for file in files)
        theirs, files = ({file: side.get(file) for file in images} for side in (theirs, files))
    for file in differing(theirs, files):
        assert name == "arm", f"{file} differs"
        assert_only_nans_differ(tmp_path / "run" / file, folder / file)
