"""The built command and library. SXR_PROFILE=release tests the optimized ones."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from c_api import Library
from c_programs import ROOT, Platform

pytest.register_assert_rewrite("exr_oracle")


@pytest.fixture(scope="session")
def built():
    """The folder that holds the command and the libraries."""
    profile = os.environ.get("SXR_PROFILE", "debug")
    subprocess.run(
        ["cargo", "build", "--quiet", *(["--release"] if profile == "release" else [])], cwd=ROOT, check=True
    )
    folder = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / profile
    soname = folder / "libspectral_exr.so.1"
    if not soname.is_symlink():
        soname.symlink_to("libspectral_exr.so")
    return folder


@pytest.fixture(scope="session")
def command(built):
    """Runs `spectral-exr` with the given words, checks its exit status and returns the finished process."""

    def run(*words, status=0, **options):
        done = subprocess.run([built / "spectral-exr", *map(str, words)], capture_output=True, text=True, **options)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def native(built):
    """This machine, with the shared library."""
    return Platform(built)


@pytest.fixture(scope="session")
def compile_program(native, tmp_path_factory):
    """Compiles a C or C++ file against the shared library and returns the program."""
    return lambda source, *flags: native.build(ROOT / source, tmp_path_factory.mktemp("program"), *flags)


@pytest.fixture(scope="session")
def sxr(built):
    """The shared library, through ctypes."""
    return Library(built / "libspectral_exr.so")


@pytest.fixture(params=["convert", "convert in place", "load and save"])
def rewrite(request, command, sxr):
    """Reads a file and writes it again with nothing changed, and returns the new file."""

    def run(source):
        target = source.with_suffix(".rewritten")
        if request.param == "load and save":
            sxr.load_and_save(source, target)
        else:
            command("convert", shutil.copy(source, target) if "in place" in request.param else source, target)
        return target

    return run
