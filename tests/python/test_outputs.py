"""What the command does to the files that are there, and what it leaves when it is interrupted."""

import csv
import os
import signal
import subprocess
import time

import numpy as np
import pytest
from exr_files import band, bits, read_exr, write_exr

PLANE = np.full((4, 4), 0.5, "float32")
# The words of each subcommand that writes, and a file that they write.
WRITERS = [
    ("convert in.exr out.csv", "out.csv"),
    ("convert in.exr out.exr", "out.exr"),
    ("import in.exr out.exr", "out.exr"),
    ("merge one.exr -o out.exr", "out.exr"),
    ("split in.exr .", "in_T.500nm.exr"),
    ("preview in.exr out.png", "out.png"),
    ("preview in.exr out.exr", "out.exr"),
    ("preview in.exr out.png --band 500 --key key.svg", "key.svg"),
    ("plot in.exr out.svg", "out.svg"),
    ("plot in.exr out.png", "out.png"),
    ("export in.exr out.npy", "out.npy"),
    ("export in.exr out.img", "out.img"),
    ("export in.exr out.img", "out.hdr"),
    ("export in.exr out.hdr", "out.img"),
]


def contents(folder):
    return {path: path.is_dir() or path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(("words", "name"), WRITERS)
def test_only_an_empty_file_or_one_of_the_same_format_is_replaced(command, tmp_path, words, name):
    write_exr(tmp_path / "in.exr", {"T.500nm": PLANE, "T.600nm": PLANE})
    write_exr(tmp_path / "one.exr", {"T.500nm": PLANE})
    (tmp_path / name).write_text("400,1\n500,2\n")
    before = contents(tmp_path)
    message = command(*words.split(), status=1, cwd=tmp_path).stderr
    assert name in message and ("not replaced" in message) and contents(tmp_path) == before

    (tmp_path / name).write_text("")
    for _ in range(2):
        command(*words.split(), cwd=tmp_path)
        assert (tmp_path / name).stat().st_size > 0


@pytest.mark.parametrize("name", ["cube.mat", "cube.H5", "cube.npz", "cube.jpg", "cube.json", "cube.exr"])
def test_no_raw_floats_are_written_under_the_name_of_another_format(command, tmp_path, name):
    source = write_exr(tmp_path / "in.exr", {"T.500nm": PLANE})
    assert "another format" in command("export", source, tmp_path / name, status=1).stderr
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize("layer", ["=1+2", "+1", "-1", "@SUM(A1)", ' =A("b",1)'])
def test_a_name_in_a_table_is_no_formula(command, tmp_path, layer):
    source = write_exr(tmp_path / "in.exr", {f"{layer}.T.500nm": PLANE})
    rows = list(csv.DictReader(command("diff", source, source).stdout.splitlines()))
    assert {row["layer"] for row in rows} == {f"'{layer}"}


@pytest.mark.parametrize("codec", ["b44", "dwaa"])
@pytest.mark.parametrize("names", [["w500nm", "w600nm", *"RGB"], ["C500nm", "C600nm", *"RGB"], ["w500nm", "w600nm"]])
def test_an_import_of_a_lossy_file_loses_nothing_more(command, tmp_path, codec, names):
    random = np.random.default_rng(5)
    given = {name: random.random((40, 24)).astype("float16") for name in names}
    source = write_exr(tmp_path / "in.exr", given, compression=codec)
    command("import", source, tmp_path / "out.exr", "--kind", "emissive")
    (before, decoded), (after, written) = read_exr(source), read_exr(tmp_path / "out.exr")
    for old, new in zip(names, ["S0.500nm", "S0.600nm", *"RGB"], strict=False):
        # Two DWA decoders may differ in the last bits.
        np.testing.assert_allclose(written[new], decoded[old], rtol=0, atol=1e-3 * (codec == "dwaa"))
    # The chunks fit the new header if it has the same channels in the same order.
    if codec == "b44":
        assert (after["compression"] == before["compression"]) == (names[0] == "w500nm" and "R" in names)


def split_until_it_has_files(built, tmp_path, **options):
    """Starts a split that is long enough to be interrupted, and waits for its hidden folder."""
    source = write_exr(tmp_path / "in.exr", {band("T", 400 + index / 4): PLANE for index in range(2000)})
    process = subprocess.Popen([built / "spectral-exr", "split", source, tmp_path / "new" / "bands"], **options)
    while not any(tmp_path.glob("new/bands/.sxr-*")):
        assert process.poll() is None
        time.sleep(0.001)
    return process


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupted_split_leaves_nothing_and_ends_by_the_signal(built, tmp_path, number):
    process = split_until_it_has_files(built, tmp_path, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    process.send_signal(number)
    assert process.wait() == -number
    assert list(tmp_path.iterdir()) == [tmp_path / "in.exr"]


def test_a_signal_that_is_ignored_stays_so(built, tmp_path):
    process = split_until_it_has_files(built, tmp_path, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    process.send_signal(signal.SIGHUP)
    assert process.wait() == 0
    assert bits(read_exr(tmp_path / "new" / "bands" / "in_T.400nm.exr")[1]) == bits({"Y": PLANE})


def test_an_interrupt_ends_a_command_that_waits_for_input(built, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    process = subprocess.Popen([built / "spectral-exr", "import", tmp_path / "pipe", tmp_path / "out.exr"])
    with (tmp_path / "pipe").open("w"):
        process.terminate()
        assert process.wait(30) == -signal.SIGTERM
