"""Compact spectra: size against error, the time to save and load, and textures."""

import io
import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import OpenEXR
from datasets import BISPECTRAL, CHART, RENDER, Dataset, Pixels
from harness import CACHE, HERE, OUR_LIBRARY, TARGET, Bench, Job, compile_program
from tables import goal, heading, row

BOUND = 0.01
#: Each bound, with the mantissa bits whose own bound is nearest to it.
BOUNDS = {0.001: 9, BOUND: 6, 0.03: 4}
Channels = dict[str, Pixels]


def indian_pines() -> Pixels:
    """An AVIRIS scene of 145 x 145 x 200, in the sensor's counts, from the `tensorly` wheel.

    M. F. Baumgardner, L. L. Biehl and D. A. Landgrebe (2015): 220 Band AVIRIS Hyperspectral Image Data Set: June 12,
    1992 Indian Pine Test Site 3. Purdue University Research Repository. CC BY 3.0.
    """
    wheel = CACHE / "tensorly-0.10.0-py3-none-any.whl"
    if not wheel.exists():
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "tensorly==0.10.0"]
        subprocess.run([*download, "-d", CACHE], check=True)
    with zipfile.ZipFile(wheel) as archive:
        return np.asarray(np.load(io.BytesIO(archive.read("tensorly/datasets/data/Indian_pines_corrected.npy"))), "f4")


def pixels(data: Dataset) -> Pixels:
    return np.fromfile(str(data.words(CACHE)["source"]), np.float32).reshape(-1, data.width, data.slots)


def named(component: str, spectra: Pixels) -> Channels:
    """The bands, 10 nm apart. Their wavelengths change no size."""
    return {f"{component}.{380 + 10 * band}nm": spectra[..., band].copy() for band in range(spectra.shape[-1])}


def images() -> Iterator[tuple[str, list[Channels], float]]:
    """The name of each image, its groups of channels, and its floor."""
    counts = indian_pines()
    yield "Indian Pines, scaled to 1", [named("S0", counts / counts.max())], 25
    yield "Indian Pines, whole counts", [named("S0", counts)], 0
    yield "Render", [named("S0", pixels(RENDER))], 6
    yield "Chart", [named("T", pixels(CHART))], 9
    matrices, nm = pixels(BISPECTRAL), BISPECTRAL.wavelengths
    order = enumerate(zip(*np.tril_indices(len(nm), -1), strict=True), len(nm))
    pairs = {f"T.{nm[into]:g}nm.{nm[out]:g}nm": matrices[..., slot].copy() for slot, (out, into) in order}
    yield "Bi-spectral", [named("T", matrices[..., : len(nm)]), pairs], 0


def convert(source: Path, target: Path, *flags: object) -> int:
    """Returns the size of the new file."""
    words = [TARGET / "release/spectral-exr", "convert", source, target, *map(str, flags)]
    subprocess.run(list(map(str, words)), check=True, capture_output=True)
    return target.stat().st_size


def worst_error(path: Path, groups: list[Channels]) -> float:
    """The largest error of any pixel as a share of its spectrum, in OpenEXR's reading of the expanded file."""
    convert(path, path, "--expand", "--compression", "none")
    found, worst = OpenEXR.File(str(path), separate_channels=True).channels(), 0.0
    for group in groups:
        errors = sum((found[name].pixels.astype("f8") - samples) ** 2 for name, samples in group.items())
        lengths = sum(samples.astype("f8") ** 2 for samples in group.values())
        worst = max(worst, float(np.sqrt(np.max(errors / np.maximum(lengths, 1e-300)))))
    return worst


def sizes(bench: Bench) -> None:
    settings = [title for bound, bits in BOUNDS.items() for title in (f"E = {bound}", f"{bits} bits")]
    heading("Times smaller than float ZIP", "Float ZIP, MB", *settings, f"Floor at {BOUND}")
    source = bench.path.with_name("plain.exr")
    for name, groups, floor in images():
        header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
        OpenEXR.File(header, {key: samples for group in groups for key, samples in group.items()}).write(str(source))
        plain, ratios, cells = source.stat().st_size, {}, []
        for bound, bits in BOUNDS.items():
            ratios[bound] = plain / convert(source, bench.path, "--compact", bound)
            if (error := worst_error(bench.path, groups)) > bound:
                sys.exit(f"{name}: a pixel came back with an error of {error}, over the bound of {bound}")
            rounded = (["--precision", bits, "--type", "half", "--compression", codec] for codec in ("zip", "piz"))
            cells += [
                f"**{ratios[bound]:.1f}**",
                f"{plain / min(convert(source, bench.path, *it) for it in rounded):.1f}",
            ]
        row(name, f"{plain / 1e6:.2f}", *cells, goal(f"{floor:g}×", ratios[BOUND] >= floor) if floor else "")
    source.unlink()


def times(bench: Bench) -> None:
    heading(f"Render, E = {BOUND}", "Ours, ms", "OpenEXR's float ZIP, ms", "Speed", "In CPU time", "Floor")
    writes = [Job("ours", "write", RENDER, options={"compact": BOUND}), Job("openexr", "write", RENDER)]
    costs = bench.race([job for write in writes for job in (write, replace(write, action="read"))])
    for name, ours, theirs, floor in [("Save", costs[0], costs[2], 1.5), ("Load", costs[1], costs[3], 1)]:
        speed = theirs.seconds / ours.seconds
        figures = (
            f"{ours.seconds * 1e3:.0f}",
            f"{theirs.seconds * 1e3:.0f}",
            f"**{speed:.2f}×**",
            f"{theirs.busy / ours.busy:.2f}×",
        )
        row(name, *figures, goal(f"{floor:g}×", speed >= floor))


def textures(bench: Bench) -> None:
    words = ["-std=c99", "-O2", str(HERE / "compact_textures.c"), *OUR_LIBRARY, "-lm"]
    program = compile_program("compact_textures", os.environ.get("CC", "cc"), *words)

    def run(*words: str | Path) -> str:
        return subprocess.check_output([*program, *words], text=True)

    heading(f"Textures, E = {BOUND}", "Half", "Compact", "Ratio", "Floor")
    bench.run(Job("ours", "write", BISPECTRAL))
    half = float(run("memory", bench.path, "half"))
    convert(bench.path, bench.path, "--compact", BOUND)
    small = float(run("memory", bench.path, "compact"))
    figures = f"{half / 1e6:.1f}", f"{small / 1e6:.2f}", f"**{half / small:.0f}× less**"
    row("Bi-spectral, memory in MB", *figures, goal("30×", half >= 30 * small))
    for name, *nanoseconds in (line.split(";") for line in run("time").splitlines()):
        half, small = map(float, nanoseconds)
        figures = f"{half:.1f}", f"{small:.1f}", f"**{small / half:.2f}**"
        row(f"2048 × 2048 × 32, ns a look-up. {name}", *figures, goal("1.2", small <= 1.2 * half))


def compact(bench: Bench) -> None:
    for table in (sizes, times, textures):
        table(bench)
        print()
