"""The Python package as a user gets it: a wheel that pip built from a git URL, installed outside the checkout."""

import importlib
import sys

import pytest
from packages import CARGO_OPTIONS, run, skip_optimizing

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]


@pytest.fixture(scope="session")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    skip_optimizing(folder)
    settings = [f"--config-settings=cmake.define.{option.removeprefix('-D')}" for option in CARGO_OPTIONS]
    options = ["--no-deps", "--no-build-isolation", "--no-cache-dir", f"--wheel-dir={folder}", *settings]
    # pip clones into TMPDIR, and cargo looks for its settings in the folders above the source.
    run(*PIP, "wheel", *options, f"git+{repository.as_uri()}", env={"TMPDIR": str(folder)})
    (path,) = folder.glob("*.whl")
    return path


@pytest.fixture(scope="session")
def site(wheel, tmp_path_factory):
    """The folder into which the wheel is installed."""
    folder = tmp_path_factory.mktemp("site")
    run(*PIP, "install", "--no-deps", "--no-index", f"--target={folder}", wheel)
    return folder


@pytest.fixture(scope="session")
def spectral_exr(site):
    sys.path.insert(0, str(site))
    yield importlib.import_module("spectral_exr")
    sys.path.remove(str(site))
