"""The C and C++ tests of each earlier release pass on this library.

A release's `programs.tar.gz` is `git archive` of its `include` and `c-tests`.
"""

import tarfile

import pytest
from c_programs import ROOT

ARCHIVES = sorted((ROOT / "tests/released").glob("*/programs.tar.gz"))
# Checks of how a release worked, where it promised nothing. One pixel now costs less than its whole chunk.
WITHDRAWN = {("1.0", "c-tests/streams.c"): "medium.transferred >= chunk && "}


def programs():
    assert ARCHIVES
    for archive in ARCHIVES:
        with tarfile.open(archive) as members:
            for name in members.getnames():
                if name.endswith((".c", ".cpp")):
                    yield pytest.param(archive, name, id=f"{archive.parent.name}/{name}")


@pytest.mark.parametrize(("archive", "name"), list(programs()))
def test_a_released_program_passes(archive, name, native, tmp_path):
    with tarfile.open(archive) as members:
        members.extractall(tmp_path, filter="data")
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    if check := WITHDRAWN.get((archive.parent.name, name)):
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(check, ""))
    # A C program needs no recompiling, so it gets the header of its day. The C++ wrapper is headers alone.
    include = (tmp_path if name.endswith(".c") else ROOT) / "include"
    native.files_from([native.build(tmp_path / name, tmp_path, include=include)], tmp_path / "run")
