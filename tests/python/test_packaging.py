"""What `cmake --install` and CPack give, used by programs outside the checkout."""

import ctypes
import os
import re
import shlex
import shutil
import tarfile
from importlib.util import find_spec
from pathlib import Path

import pytest
from packages import (
    MANIFEST,
    ROOT,
    SOURCES,
    TOOLS,
    assert_is_the_ramp,
    assert_saves_the_ramp,
    build_consumer,
    files_in,
    run,
)

VERSION = MANIFEST["version"]


def symbols(path, *options):
    return set(run("nm", "--defined-only", "--format=just-symbols", *options, path).split())


def needed(path):
    return re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "--dynamic", path, env={"LC_ALL": "C"}))


@pytest.fixture(scope="module")
def consumer(prefix, tmp_path_factory):
    return build_consumer(tmp_path_factory.mktemp("consumer"), f"-DCMAKE_PREFIX_PATH={prefix}")


def test_the_installation_has_every_file_and_the_soname_links(prefix):
    config = [f"cmake/SpectralExr/SpectralExr{name}.cmake" for name in ("Config", "ConfigVersion", "Targets")]
    libraries = [f"libspectral_exr.{end}" for end in ("a", "so", "so.1", f"so.{VERSION}")]
    assert files_in(prefix / "lib") == {*libraries, *config, "pkgconfig/spectral-exr.pc"}
    assert files_in(prefix / "include") == files_in(ROOT / "include")
    assert os.readlink(prefix / "lib/libspectral_exr.so") == "libspectral_exr.so.1"
    assert os.readlink(prefix / "lib/libspectral_exr.so.1") == f"libspectral_exr.so.{VERSION}"
    assert "[libspectral_exr.so.1]" in run("readelf", "--dynamic", prefix / "lib/libspectral_exr.so")
    assert VERSION in run(prefix / "bin/spectral-exr", "--version")


def test_the_notices_cover_the_c_libraries_inside(prefix):
    notices = (prefix / "share/doc/spectral-exr/THIRD-PARTY").read_text()
    for part in ("======== exr v", "-------- zstd/LICENSE", "-------- libdeflate/COPYING", "Eric Biggers"):
        assert part in notices


def test_no_installed_description_holds_a_path_of_the_build(prefix, build_tree):
    for path in [*prefix.rglob("*.cmake"), *prefix.rglob("*.pc")]:
        text = path.read_text()
        assert str(build_tree.parent) not in text and "never-made" not in text, path


def test_a_build_leaves_the_source_alone_and_serves_every_configuration(build_tree, repository):
    assert run("git", "status", "--porcelain", "--ignored", cwd=repository) == ""
    assert "with cargo" not in run("cmake", "--build", build_tree, "--config", "Release")
    run("cmake", "--build", build_tree, "--config", "Debug")


@pytest.mark.parametrize("name", ["shared", "static", "wrapper", "compat", "compat_static"])
def test_find_package_works_after_the_prefix_was_moved(consumer, name):
    assert_saves_the_ramp(consumer / name)
    assert ("libspectral_exr.so.1" in needed(consumer / name)) == ("static" not in name)


def test_the_static_library_leaves_static_libgcc_in_force(consumer):
    assert not [name for name in needed(consumer / "static") if "gcc" in name]


@pytest.mark.parametrize(
    ("request_words", "complaint"), [("2.0", "compatible with requested"), ("1 COMPONENTS gui", "no component 'gui'")]
)
def test_find_package_refuses_what_is_not_there(prefix, tmp_path, request_words, complaint):
    lines = ["cmake_minimum_required(VERSION 3.16)", "project(P NONE)", f"find_package(SpectralExr {request_words}"]
    (tmp_path / "CMakeLists.txt").write_text("\n".join(lines) + " REQUIRED)\n")
    printed = run("cmake", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", ".", cwd=tmp_path, fails=True)
    assert complaint in " ".join(printed.split())


def test_the_static_library_defines_the_c_api_and_nothing_else(prefix):
    api = symbols(prefix / "lib/libspectral_exr.so", "--dynamic")
    assert "sxr_save" in api
    assert symbols(prefix / "lib/libspectral_exr.a", "--extern-only") - {"spectral_exr.o:"} == api


def test_a_plugin_exports_only_its_own_function(consumer, tmp_path):
    assert symbols(consumer / "libplugin.so", "--dynamic") == {"plugin_save"}
    # This process has OpenEXR 3 loaded, with its own zstd and libdeflate.
    assert ctypes.CDLL(consumer / "libplugin.so").plugin_save(bytes(tmp_path / "plugin.exr")) == 0
    assert_is_the_ramp(tmp_path / "plugin.exr")


@pytest.mark.parametrize("lto", ["off", "fat"])
def test_the_static_library_links_beside_another_rust_library_and_openexr(prefix, tmp_path, lto):
    neighbor, ours = tmp_path / "libneighbor.a", prefix / "lib/libspectral_exr.a"
    run("rustc", "--crate-type=staticlib", "-O", f"-Clto={lto}", SOURCES / "hosts/neighbor.rs", "-o", neighbor)
    # Mitsuba's wheel is the one that comes with OpenEXR's C++ headers and libraries.
    wheel = Path(find_spec("mitsuba").origin).parent
    includes = [f"-I{prefix}/include", "-isystem", wheel / "include/OpenEXR"]
    run("c++", "-c", *includes, SOURCES / "hosts/neighbors.cpp", cwd=tmp_path)
    rest = [wheel / "libIlmImf-mitsuba.so", f"-Wl,-rpath,{wheel}", "-pthread", "-ldl", "-o", "host"]
    for archives in ([ours, neighbor], [neighbor, ours]):
        run("c++", "neighbors.o", *archives, *rest, cwd=tmp_path)
        assert_saves_the_ramp(tmp_path / "host")


@pytest.mark.parametrize("static", [False, True])
def test_pkg_config_works_after_the_prefix_was_moved(prefix, tmp_path, static):
    def ask(*words):
        return shlex.split(
            run("pkg-config", *words, "spectral-exr", env={"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig"})
        )

    assert ask("--modversion") == [VERSION]
    assert Path(*ask("--variable=compatdir"), "EXRSpectralImage.h").is_file()
    flags = ["-static", *ask("--static", "--cflags", "--libs")] if static else ask("--cflags", "--libs")
    run("cc", SOURCES / "consumer/save.c", *flags, "-o", tmp_path / "save")
    assert_saves_the_ramp(tmp_path / "save", env={} if static else {"LD_LIBRARY_PATH": str(prefix / "lib")})


def test_the_library_may_be_unloaded_and_loaded_again_between_saves_on_threads(prefix, tmp_path):
    flags = ["-std=c99", "-pthread", "-rdynamic", f"-I{prefix}/include"]
    run("cc", *flags, SOURCES / "hosts/reload.c", "-ldl", cwd=tmp_path)
    assert run(tmp_path / "a.out", prefix / "lib/libspectral_exr.so.1", cwd=tmp_path, timeout=120) == ""
    assert_is_the_ramp(tmp_path / "3.exr")


@pytest.mark.parametrize(("target", "hides"), [("x86_64-pc-windows-gnu", True), ("x86_64-pc-windows-gnullvm", False)])
def test_only_the_gnu_linker_of_mingw_is_asked_to_hide_the_archive(tmp_path, target, hides):
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(Probe NONE)
        set(MINGW 1)
        set(UNIX 0)
        set(rust_target {target})
        configure_file("{ROOT}/cmake/SpectralExrTargets.cmake.in" targets.cmake @ONLY)
        include("${{PROJECT_BINARY_DIR}}/targets.cmake")
        _spectral_exr_targets(include lib bin)
        get_target_property(options SpectralExr::static INTERFACE_LINK_OPTIONS)
        message(STATUS "${{options}}")
    """)
    assert ("--exclude-libs" in run("cmake", "-G", "Ninja", "-S", tmp_path, "-B", tmp_path / "build")) == hides


def test_the_cpack_archive_needs_no_rust(build_tree, tmp_path):
    run("cpack", "-C", "Release", "-B", tmp_path / "packed", cwd=build_tree)
    (archive,) = (tmp_path / "packed").glob(f"spectral-exr-{VERSION}-*.tar.gz")
    with tarfile.open(archive) as contents:
        contents.extraction_filter = getattr(tarfile, "data_filter", None)
        contents.extractall(tmp_path / "with space")
    (unpacked,) = (tmp_path / "with space").iterdir()

    (tmp_path / "tools").mkdir()
    for tool in ("cc", "c++", "as", "ld"):
        (tmp_path / "tools" / tool).symlink_to(shutil.which(tool))
    no_rust = {"PATH": f"{TOOLS}:{tmp_path / 'tools'}", "HOME": str(tmp_path), "CARGO_HOME": "", "RUSTUP_HOME": ""}
    names = ["shared", "static", "compat"]
    build = build_consumer(tmp_path, f"-DCMAKE_PREFIX_PATH={unpacked}", targets=names, env=no_rust)
    for name in names:
        assert_saves_the_ramp(build / name, env=no_rust)
    run(unpacked / "bin/spectral-exr", "validate", build / "static.exr", env=no_rust)
