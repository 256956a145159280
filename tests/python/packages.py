"""One CMake build and installation for all the packaging tests, and the means to use it as a stranger would.

Every cargo build here keeps its intermediate files in the checkout's own target folder, so that it
finds the dependencies compiled.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import OpenEXR
import pytest

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ROOT / "tests/packaging"
MANIFEST = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]
CARGO_DIR = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
PROFILE = "release" if os.environ.get("SXR_PROFILE") == "release" else "dev"
CARGO_OPTIONS = [f"-DSPECTRAL_EXR_CARGO_DIR={CARGO_DIR}", f"-DSPECTRAL_EXR_CARGO_PROFILE={PROFILE}"]
TOOLS = Path(sys.executable).parent


def run(*words, env=(), fails=False, **options):
    """Runs a program with the pinned cmake and ninja on the PATH, and returns all that it printed."""
    environment = {**os.environ, "PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}", **dict(env)}
    done = subprocess.run(
        list(map(str, words)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=environment, **options
    )
    assert (done.returncode != 0) == fails, done.stdout
    return done.stdout


def skip_optimizing(folder):
    """Spares the time of optimizing this crate, when cargo runs in or below `folder`. `build_tree` is optimized."""
    (folder / ".cargo").mkdir()
    (folder / ".cargo/config.toml").write_text("profile.release.package.spectral-exr.opt-level = 0\n")


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def assert_is_the_ramp(path):
    """OpenEXR finds the image of tests/packaging/consumer/ramp.h there."""
    channels = OpenEXR.File(str(path), separate_channels=True).channels()
    bands = {float(name[3:-2].replace(",", ".")): channels[name].pixels for name in channels if name.startswith("S0.")}
    assert sorted(bands) == [450, 550, 650]
    np.testing.assert_array_equal(np.dstack([bands[nm] for nm in sorted(bands)]), np.arange(600).reshape(40, 5, 3) / 4)


def assert_saves_the_ramp(program, **options):
    path = program.with_suffix(".exr")
    run(program, path, cwd=program.parent, **options)
    assert_is_the_ramp(path)


def build_consumer(folder, *options, generator="Ninja", targets=("all",), **run_options):
    """Copies the user's project to `folder`, builds it, and returns its build tree."""
    shutil.copytree(SOURCES / "consumer", folder / "consumer")
    run("cmake", "-G", generator, "-S", folder / "consumer", "-B", folder / "build", *options, **run_options)
    run("cmake", "--build", folder / "build", "--parallel", 2, "--target", *targets, **run_options)
    return folder / "build"


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """A git repository of the working tree as it is."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for words in (["init", "--initial-branch=main"], ["add", "--all"], ["commit", "--no-verify", "--message=Copy"]):
        run("git", *settings, *words, cwd=folder)
    return folder


@pytest.fixture(scope="session")
def build_tree(repository, tmp_path_factory):
    """The project, built on its own by a multi-config generator."""
    folder = tmp_path_factory.mktemp("build tree")
    layout = ["-DCMAKE_INSTALL_PREFIX=/opt/never-made", "-DCMAKE_INSTALL_LIBDIR=lib"]
    run("cmake", "-G", "Ninja Multi-Config", "-S", repository, "-B", folder, *layout, *CARGO_OPTIONS)
    run("cmake", "--build", folder, "--config", "Release")
    return folder


@pytest.fixture(scope="session")
def prefix(build_tree, tmp_path_factory):
    """An installation that was staged under DESTDIR and then moved."""
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", build_tree, "--config", "Release", env={"DESTDIR": str(folder / "stage")})
    moved = (folder / "stage/opt/never-made").rename(folder / "moved")
    assert not files_in(folder / "stage")
    return moved


@pytest.fixture(scope="session")
def mitsuba_folder(prefix, tmp_path_factory):
    """Where examples/mitsuba/run built its plugins, against the installation, and rendered with few samples."""
    folder = tmp_path_factory.mktemp("mitsuba")
    run(ROOT / "examples/mitsuba/run", folder, 4, env={"CMAKE_PREFIX_PATH": str(prefix)})
    return folder
