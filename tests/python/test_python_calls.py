"""How calls of the Python package fail, warn, share the interpreter and stop."""

import sys
import threading

import exr_oracle as exr
import numpy as np
import pytest
from packages import run

pytestmark = pytest.mark.filterwarnings("error")
NM = [450, 550, 650]
ONES = np.ones((4, 5, 3), "f4")


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"array": ONES[..., :2]}, ValueError, r"\(height, width, 3\).*float32.*\(4, 5, 2\) and the type float32"),
        ({"array": ONES[0]}, ValueError, r"has the shape \(5, 3\)"),
        ({"array": ONES.astype("u2")}, TypeError, r"float16 or float32 or float64.*\(4, 5, 3\) and the type uint16"),
        ({"array": ONES + 1j}, TypeError, "complex64"),
        ({"array": ONES[:0]}, ValueError, "0"),
        ({"kind": "polarized"}, ValueError, r"\(height, width, 4, 3\)"),
        ({"kind": "shiny"}, ValueError, "'shiny'.*'emissive'"),
        ({"wavelengths": NM[::-1]}, ValueError, "ascend"),
        ({"wavelengths": ["a", "b", "c"]}, TypeError, "wavelengths"),
        ({"channels": {"A": np.ones((5, 4))}}, ValueError, r"channel A must have the shape \(4, 5\).*\(5, 4\)"),
        ({"attributes": {"odd": np.ones(5)}}, TypeError, r"odd has the shape \(5,\)"),
        ({"attributes": {"owner": "a\0b"}}, ValueError, "null byte"),
        ({"attributes": {"frame": 2**40}}, OverflowError, "1099511627776"),
        ({"compression": "gzip"}, ValueError, "compression is 'gzip'.*'zip'"),
        ({"compresion": "zip"}, TypeError, "'compresion'.*compression"),
        ({"threads": -1}, ValueError, "threads cannot be -1"),
        ({"threads": "two"}, TypeError, "threads cannot be 'two'"),
        ({"progress": True}, TypeError, "progress"),
        ({"array": ONES * 1e6, "sample_type": "half"}, OverflowError, "half"),
    ],
)
def test_a_bad_argument_is_named_and_leaves_the_old_file(spectral_exr, tmp_path, changes, error, words):
    path = tmp_path / "old.exr"
    path.write_text("old")
    with pytest.raises(error, match=words):
        spectral_exr.save(path, **{"array": ONES, "wavelengths": NM, **changes})
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_errors_have_fitting_types(spectral_exr, tmp_path):
    path = tmp_path / "image.exr"
    with pytest.raises(FileNotFoundError, match="image.exr"):
        spectral_exr.load(path)
    with pytest.raises(FileNotFoundError):
        spectral_exr.save(path / "below.exr", ONES, NM)
    path.write_text("This is no image at all.")
    with pytest.raises(spectral_exr.FormatError, match="image.exr"):
        spectral_exr.load(path)
    exr.write_parts(path, exr.plain_part(exr.noise(["Z"]), "depth"))
    with pytest.raises(spectral_exr.NotSpectralError):
        spectral_exr.open(path)
    assert list(spectral_exr.open(path, allow_plain=True).header.channels) == ["Z"]
    spectral_exr.save(path, ONES, NM)
    with pytest.raises(spectral_exr.LimitError):
        spectral_exr.load(path, max_dimension=3)
    for file in spectral_exr.load(path), spectral_exr.open(path):
        for missing in {"component": "T"}, {"component": "reradiation"}, {"layer": "left"}:
            with pytest.raises(LookupError):
                file.samples(**missing)
        with pytest.raises(LookupError, match="'A'"):
            file.channel("A")
        for region in np.s_[9:, :], np.s_[::2, :]:
            with pytest.raises(ValueError, match="empty, or has a step"):
                file.color(region=region)
        with pytest.raises(TypeError, match="two slices"):
            file.color(region=(0, 0, 2, 2))


def test_report_entries_are_warnings_about_the_callers_line(spectral_exr, tmp_path):
    with pytest.warns(spectral_exr.SpectralWarning, match="clamped") as caught:
        spectral_exr.save(tmp_path / "a.exr", ONES * 1e6, NM, sample_type="half", clamp=True, preview="none")
    assert {(entry.filename, entry.message.severity) for entry in caught} == {(__file__, "warning")}
    assert sum(entry.message.occurrences for entry in caught) == ONES.size


def test_validation_returns_what_it_finds(spectral_exr, tmp_path):
    path = exr.write(tmp_path / "a.exr", exr.noise(exr.BANDS), emissiveUnits=None)
    assert ("violation", "emissiveUnits") in [(entry.severity, entry.subject) for entry in spectral_exr.validate(path)]
    with pytest.raises(spectral_exr.FormatError, match="emissiveUnits"):
        spectral_exr.load(path, strict=True)
    spectral_exr.save(path, ONES, NM)
    assert spectral_exr.validate(path) == []


def test_an_exception_from_progress_cancels_the_call(spectral_exr, tmp_path):
    fractions = []

    def progress(fraction):
        fractions.append(fraction)
        if fraction > 0.4:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        spectral_exr.save(tmp_path / "a.exr", np.ones((160, 5, 3)), NM, progress=progress, threads=1)
    assert fractions == sorted(fractions) and 0.4 < fractions[-1] < 1 and not list(tmp_path.iterdir())


def test_other_threads_run_during_a_call(spectral_exr, tmp_path):
    """Python itself never switches threads here, so the other one ticks only while the library runs."""
    ticks, counts, done = [], [], threading.Event()

    def tick():
        while not done.wait(0.001):
            ticks.append(None)

    array, interval = np.random.default_rng(1).random((1024, 1024, 3), "f4"), sys.getswitchinterval()
    other = threading.Thread(target=tick)
    sys.setswitchinterval(1000)
    other.start()
    try:
        spectral_exr.save(tmp_path / "a.exr", array, NM, threads=1, progress=lambda _: counts.append(len(ticks)))
    finally:
        done.set()
        sys.setswitchinterval(interval)
        other.join()
    assert counts[-1] > counts[0]


LONG_SAVE = """
import os, signal, sys, threading, time, numpy as np, spectral_exr

def press_ctrl_c(start):
    while time.process_time() < start + 0.1:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
# Rows that overlap in memory make an image of 1.2 GB.
array = np.lib.stride_tricks.as_strided(np.random.default_rng(1).random(1 << 17, "f4"), (100_000, 1000, 3), (4, 12, 4))
threading.Thread(target=press_ctrl_c, args=[time.process_time()], daemon=True).start()
spectral_exr.save(sys.argv[1], array, [450, 550, 650])
"""


def test_ctrl_c_cancels_a_long_save_and_leaves_the_old_file(site, tmp_path):
    path = tmp_path / "old.exr"
    path.write_text("old")
    printed = run(sys.executable, "-c", LONG_SAVE, path, env={"PYTHONPATH": str(site)}, fails=True, timeout=60)
    assert "in tell" in printed and printed.endswith("KeyboardInterrupt\n") and printed.count("Traceback") == 1
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
