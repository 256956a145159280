"""The built command and library. SXR_PROFILE=release tests the optimized ones."""

import shutil
import subprocess

import pytest
from c_api import Library
from c_programs import ROOT, Platform
from packages import CARGO_DIR, PROFILE

pytest.register_assert_rewrite("exr_oracle")

BUILT = CARGO_DIR / ("release" if PROFILE == "release" else "debug")


def build():
    subprocess.run(["cargo", "build", "--quiet", f"--profile={PROFILE}"], cwd=ROOT, check=True)
    soname = BUILT / "libspectral_exr.so.1"
    if not soname.is_symlink():
        soname.symlink_to("libspectral_exr.so")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Builds before the test processes start, so that none of them replaces a library that another is using."""
    build()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a slow fixture stay in one process: those of a module, and all that build packages."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("packages" if "repository" in item.fixturenames else item.path.stem))


@pytest.fixture(scope="session")
def built(worker_id):
    """The folder that holds the command and the libraries."""
    if worker_id == "master":
        build()
    return BUILT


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
