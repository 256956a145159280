"""Filtered look-ups and the cache, against OpenImageIO's TextureSystem."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from harness import CACHE, HERE, OUR_LIBRARY, Bench, compile_program
from tables import goal, heading, row

PEER_VERSION = "2.5.18"
FILES, BUDGET_MIB = 1000, 128


def peer_flags() -> list[str]:
    """The compiler's flags for $OIIO_ROOT, else for conda-forge's build."""
    prefix = Path(os.environ.get("OIIO_ROOT", CACHE / f"openimageio-{PEER_VERSION}")).resolve()
    if not (prefix / "include/OpenImageIO").exists():
        if "OIIO_ROOT" in os.environ or not shutil.which("micromamba"):
            sys.exit("No OpenImageIO 2.5 found. Set OIIO_ROOT to its prefix, or install micromamba.")
        packages = [f"openimageio={PEER_VERSION}", "fmt"]
        subprocess.run(["micromamba", "create", "-qy", "-p", prefix, "-c", "conda-forge", *packages], check=True)
    lib = prefix / "lib"
    return ["-isystem", str(prefix / "include"), f"-L{lib}", f"-Wl,-rpath,{lib}", "-lOpenImageIO", "-lOpenImageIO_Util"]


def filtering(bench: Bench) -> None:
    words = ["-std=c++17", "-O2", "-pthread", str(HERE / "filtering.cpp"), *OUR_LIBRARY, *peer_flags()]
    program = compile_program("filtering", os.environ.get("CXX", "c++"), *words)

    def run(what: str, *more: int) -> list[list[float]]:
        printed = subprocess.check_output([*program, what, bench.path.parent, *map(str, more)], text=True)
        return [[float(word) for word in line.split()] for line in printed.splitlines()]

    heading("Filter, points", "Ours, ns", "OpenImageIO, ns", "Speed", "Our error", "Its error", "Goal")
    for is_anisotropic, is_random, ours, our_error, theirs, their_error in run("peer"):
        name = f"{'Anisotropic' if is_anisotropic else 'Trilinear'}, {'random' if is_random else 'coherent'}"
        floor = 3 if is_anisotropic else 5
        verdict = goal(f"{floor}×", theirs / ours >= floor and (our_error <= their_error or not is_anisotropic))
        times = [f"{ours:.0f}", f"{theirs:.0f}", f"**{theirs / ours:.1f}×**"]
        row(name, *times, f"{our_error:.4f}", f"{their_error:.4f}", verdict)

    print()
    heading("Trilinear, million points a second", "One thread", "Two threads", "Gain", "Goal")
    for name, (one, two) in zip(["One warm cache", "A resident texture"], run("threads"), strict=True):
        row(name, f"{one:.1f}", f"{two:.1f}", f"**{two / one:.2f}×**", goal("1.6×", two / one >= 1.6))

    print()
    [[total, grown, loaded, evicted]] = run("budget", FILES, BUDGET_MIB)
    heading("Under `ulimit -n 64`", "Texels, MiB", "Budget, MiB", "Peak added, MiB", "Tiles loaded", "Evicted", "Goal")
    verdict = goal("budget + 64 MiB", grown <= BUDGET_MIB + 64)
    row(f"{FILES:,} files", f"{total:.0f}", BUDGET_MIB, f"**{grown:.0f}**", f"{loaded:.0f}", f"{evicted:.0f}", verdict)

    print()
    words = ["-std=c99", "-O2", str(HERE / "texture.c"), *OUR_LIBRARY, "-lm"]
    subprocess.run(compile_program("texture", os.environ.get("CC", "cc"), *words), cwd=bench.path.parent, check=True)
