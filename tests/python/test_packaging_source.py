"""Building from source: as part of another CMake project, with cargo, and with a toolchain that will not do."""

import os
import shutil
import tarfile

import pytest
from packages import (
    CARGO_DIR,
    CARGO_OPTIONS,
    MANIFEST,
    ROOT,
    TOOLS,
    assert_is_the_ramp,
    assert_saves_the_ramp,
    build_consumer,
    files_in,
    run,
    skip_optimizing,
)

CRATE = f"spectral-exr-{MANIFEST['version']}"
MINIMUM = MANIFEST["rust-version"]


def cargo(folder, *words, tag, **options):
    """Runs cargo on the compiled dependencies. `tag` makes it compile this crate anew, whatever its files' times."""
    own = f"profile.dev.package.spectral-exr={{incremental=false,codegen-units={tag}}}"
    (folder / "settings.toml").write_text(own)
    env = {"CARGO_BUILD_BUILD_DIR": str(CARGO_DIR), "CARGO_TARGET_DIR": str(folder / "target")}
    printed = run("cargo", *words, "--locked", "--config", folder / "settings.toml", env=env, **options)
    assert "Compiling spectral-exr" in printed


@pytest.fixture(scope="module")
def crate(repository, tmp_path_factory):
    """What `cargo package` makes, unpacked."""
    folder = tmp_path_factory.mktemp("crate")
    cargo(folder, "package", tag=17, cwd=repository)
    with tarfile.open(folder / f"target/package/{CRATE}.crate") as contents:
        contents.extraction_filter = getattr(tarfile, "data_filter", None)
        contents.extractall(folder)
    return folder / CRATE


@pytest.fixture(scope="module")
def fetched(repository, tmp_path_factory):
    """The build tree of a project that fetched the library."""
    folder = tmp_path_factory.mktemp("fetched")
    skip_optimizing(folder)
    return build_consumer(folder, f"-DGIT_URL={repository.as_uri()}", *CARGO_OPTIONS, generator="Unix Makefiles")


@pytest.mark.parametrize("name", ["shared", "static", "wrapper", "compat", "compat_static"])
def test_fetch_content_gives_the_same_targets(fetched, name):
    assert_saves_the_ramp(fetched / name)


def test_a_subproject_builds_no_command_and_installs_nothing(fetched, tmp_path):
    assert not files_in(fetched / "_deps/spectralexr-build/bin")
    assert run("git", "status", "--porcelain", "--ignored", cwd=fetched / "_deps/spectralexr-src") == ""
    run("cmake", "--install", fetched, "--prefix", tmp_path)
    assert not files_in(tmp_path)


def test_the_crate_serves_as_a_subdirectory(crate, repository, tmp_path):
    assert files_in(crate / "include") == files_in(repository / "include")
    assert files_in(crate / "cmake") == files_in(repository / "cmake")
    skip_optimizing(crate.parent)
    build = build_consumer(tmp_path, f"-DSOURCE_DIR={crate}", *CARGO_OPTIONS, targets=["static"])
    assert_saves_the_ramp(build / "static")


@pytest.mark.parametrize("source", ["crate", "git"])
def test_cargo_install_gives_a_working_command(source, crate, repository, fetched, tmp_path):
    if source == "crate":
        cargo(tmp_path, "install", "--debug", "--root", tmp_path, "--path", crate, tag=18)
    else:
        cargo(tmp_path, "install", "--debug", "--root", tmp_path, "--git", repository.as_uri(), "spectral-exr", tag=19)
    run(fetched / "static", tmp_path / "in.exr")
    run(tmp_path / "bin/spectral-exr", "convert", "in.exr", "out.exr", "--compression", "piz", cwd=tmp_path)
    assert_is_the_ramp(tmp_path / "out.exr")


def configure(folder, *options, **run_options):
    """Configures the project, and returns what CMake said without its line breaks."""
    return " ".join(run("cmake", "-G", "Ninja", "-S", ROOT, "-B", folder / "build", *options, **run_options).split())


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def test_without_cargo_configuring_says_what_to_install(tmp_path):
    for tool in ("cc", "as", "ld"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    env = {"PATH": f"{TOOLS}{os.pathsep}{tmp_path}", "HOME": str(tmp_path), "CARGO_HOME": str(tmp_path)}
    printed = configure(tmp_path, "-DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF", env=env, fails=True)
    assert f"cargo, which was not found. Install Rust {MINIMUM} or later from https://rustup.rs" in printed


@pytest.mark.parametrize(
    ("cargo_text", "rustc_text", "advice"),
    [
        ("echo cargo 1.63.0", "", f"needs cargo {MINIMUM} or later"),
        ("echo cargo 1.100.0", "echo rustc 1.9.0", f"needs rustc {MINIMUM} or later"),
        ("echo no default toolchain >&2; exit 1", "", "rustup default stable"),
    ],
)
def test_with_an_old_or_broken_rust_configuring_says_what_to_install(tmp_path, cargo_text, rustc_text, advice):
    script(tmp_path / "rustc", rustc_text)
    printed = configure(tmp_path, f"-DSPECTRAL_EXR_CARGO={script(tmp_path / 'cargo', cargo_text)}", fails=True)
    assert advice in printed and "https://rustup.rs" in printed


def test_a_target_that_rust_lacks_is_named(tmp_path):
    printed = configure(tmp_path, "-DSPECTRAL_EXR_RUST_TARGET=sparc64-unknown-netbsd", fails=True)
    assert "rustup target add sparc64-unknown-netbsd" in printed


@pytest.mark.parametrize(
    ("system", "cpu", "target", "installed"),
    [
        (
            "Windows",
            "AMD64",
            "x86_64-pc-windows-msvc",
            ["spectral_exr.dll", "spectral_exr.dll.lib", "spectral_exr.lib"],
        ),
        ("Windows", "AMD64", "x86_64-pc-windows-gnu", ["spectral_exr.dll", "libspectral_exr.dll.a"]),
        ("Darwin", "arm64", "aarch64-apple-darwin", ["libspectral_exr.1.dylib", "libspectral_exr.dylib"]),
    ],
)
def test_other_platforms_configure_with_their_own_file_names(tmp_path, system, cpu, target, installed):
    """Nothing is compiled: a script answers for rustc, and the C compiler is taken on trust."""
    answers = 'echo "rustc 9.0.0\nhost: none"; for w; do case $w in native*) echo -lc -liconv >"${w#*=}";; esac; done'
    options = [f"-DCMAKE_SYSTEM_NAME={system}", f"-DCMAKE_SYSTEM_PROCESSOR={cpu}", "-DCMAKE_SIZEOF_VOID_P=8"]
    options += ["-DCMAKE_C_COMPILER=cc", "-DCMAKE_C_COMPILER_FORCED=ON", "-DCMAKE_INSTALL_NAME_TOOL=unused"]
    if target.endswith("msvc"):  # CMake takes this compiler for MinGW's.
        options.append(f"-DSPECTRAL_EXR_RUST_TARGET={target}")
    configure(tmp_path, *options, env={"RUSTC": str(script(tmp_path / "rustc", answers))})
    assert f"--target {target}" in (tmp_path / "build/build.ninja").read_text()
    assert "Libs.private: -liconv\n" in (tmp_path / "build/package/spectral-exr.pc").read_text()
    rules = (tmp_path / "build/cmake_install.cmake").read_text()
    assert all(f'/{name}"' in rules for name in installed) and "libspectral_exr.so" not in rules
