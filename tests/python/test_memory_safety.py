"""Every C and C++ test, and a call of every function with every argument wrong, under the checkers."""

import subprocess

import bad_calls
import pytest
from c_programs import ROOT, TESTS, Platform, differing, sources_in
from packages import CARGO_DIR, run

ADOPT_LOCALE = ROOT / "tests/adopt_locale.c"
FLAGS = ["-g1", f"-I{TESTS}"]
VALGRIND = ["valgrind", "--quiet", "--error-exitcode=99", "--leak-check=full", "--fair-sched=yes"]
# One test kills a child of its own in mid-save.
VALGRIND.append("--child-silent-after-fork=yes")


@pytest.fixture(scope="module", params=[*(path.name for path in sources_in(TESTS)), "bad_calls.c"])
def source(request, tmp_path_factory):
    if request.param != "bad_calls.c":
        return TESTS / request.param
    generated = tmp_path_factory.mktemp("generated") / request.param
    generated.write_text(bad_calls.program())
    return generated


@pytest.fixture(scope="module")
def german(tmp_path_factory):
    """The environment of a user with decimal commas."""
    folder = tmp_path_factory.mktemp("locale")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", folder / "de_DE.UTF-8"], check=True)
    return {"LOCPATH": str(folder), "LC_ALL": "de_DE.UTF-8"}


@pytest.fixture(scope="module")
def sanitized():
    """The library with AddressSanitizer's checks in its Rust and C code. The program brings the sanitizer's runtime."""
    folder, host = CARGO_DIR / "address-sanitizer", run("rustc", "--print", "host-tuple").strip()
    # Sanitizers are not yet a stable feature of the compiler.
    variables = {"RUSTC_BOOTSTRAP": "1", "RUSTFLAGS": "-Zsanitizer=address", "CFLAGS": "-fsanitize=address"}
    profile = ["opt-level=1", "incremental=false", 'lto="off"', 'package."*".opt-level=0']
    words = ["--locked", "--lib", "--no-default-features", "--features=encodings,numpy", "--crate-type=cdylib"]
    words += [f"--target={host}", f"--target-dir={folder}", *(f"--config=profile.dev.{setting}" for setting in profile)]
    run("cargo", "rustc", *words, cwd=ROOT, env=variables)
    library = folder / host / "debug"
    run("ln", "-sf", "libspectral_exr.so", library / "libspectral_exr.so.1")
    return Platform(library, environment={"ASAN_OPTIONS": "allocator_may_return_null=1"})


def test_it_is_clean_under_address_and_undefined_behavior_sanitizers(source, sanitized, tmp_path):
    program = sanitized.build(source, tmp_path, *FLAGS, "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
    sanitized.files_from([program], tmp_path / "run")


def test_the_sanitizer_sees_a_read_by_the_rust_code(sanitized, tmp_path):
    source = tmp_path / "short.c"
    source.write_text(
        "#include <spectral_exr.h>\n#include <stdlib.h>\n"
        "int main(void) { return sxr_spectrum_value_at((sxr_spectrum *)calloc(1, 1), 500) > 0; }\n"
    )
    printed = run(sanitized.build(source, tmp_path, "-fsanitize=address"), fails=True)
    assert "heap-buffer-overflow" in printed


def test_it_is_clean_under_valgrind_and_writes_the_same_bytes_in_german(source, native, german, tmp_path):
    language = "c" if source.suffix == ".c" else "c++"
    program = native.build(source, tmp_path, *FLAGS, linked=["-x", language, ADOPT_LOCALE, "-x", "none"])
    usual = native.files_from([*VALGRIND, f"--suppressions={TESTS / 'valgrind.supp'}", program], tmp_path / "usual")
    assert differing(native.files_from([program], tmp_path / "german", german), usual) == []
