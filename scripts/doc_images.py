"""Draws the pictures under docs/images: doc_images.py PATH/TO/spectral-exr DIR

DIR is where examples/mitsuba/run has rendered. The other pictures come from closed forms.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR
from numpy.typing import NDArray

IMAGES = Path(__file__).resolve().parents[1] / "docs/images"
Channels = dict[str, NDArray[Any]]


def bubble(side: int = 240, index: float = 1.33, thickness_nm: float = 620) -> Channels:
    """The Stokes components that a soap bubble reflects of a flat, unpolarized sky."""
    y, x = (np.mgrid[:side, :side] - (side - 1) / 2) / (0.47 * side)
    sine, azimuth = np.minimum(np.hypot(x, y), 0.999), np.arctan2(-y, x)
    outer, inner = np.sqrt(1 - sine**2), np.sqrt(1 - (sine / index) ** 2)
    amplitudes = [(outer - index * inner) / (outer + index * inner), (index * outer - inner) / (index * outer + inner)]
    covered = np.clip((1 - np.hypot(x, y)) * 0.47 * side, 0, 1)
    channels: Channels = {}
    for nm in range(400, 701, 5):
        delay = np.exp(4j * np.pi * index * inner * thickness_nm / nm)
        across, along = (covered * abs(r * (1 - delay) / (1 - r * r * delay)) ** 2 / 2 for r in amplitudes)
        linear = (along - across) * np.exp(2j * azimuth)
        stokes = [along + across + 0.02 * (1 - covered), linear.real, linear.imag, 0 * x]
        channels |= {f"S{number}.{nm}nm": values for number, values in enumerate(stokes)}
    return channels


def dye() -> Channels:
    """One pixel that absorbs around 470 nm and re-radiates around 560 nm."""

    def bell(nm: int, center: int, width: int) -> NDArray[Any]:
        return np.full((1, 1), np.exp(-0.5 * ((nm - center) / width) ** 2))

    bands = range(380, 701, 10)
    pairs = {f"T.{i}nm.{o}nm": 0.08 * bell(i, 470, 40) * bell(o, 560, 25) for o in bands for i in bands if i < o}
    return pairs | {f"T.{nm}nm": 0.85 - 0.75 * bell(nm, 470, 40) for nm in bands}


def main(command: str, rendered: Path) -> None:
    header = {"spectralLayoutVersion": "1.0", "emissiveUnits": "W.m^-2.sr^-1", "polarisationHandedness": "right"}
    jobs = [
        ("preview", "bubble.exr", "angle.png", "--show angle"),
        ("plot", "bubble.exr", "stokes.png", "--show stokes --at 190,85 --size 760x480"),
        ("plot", "dye.exr", "reradiation.png", "--show reradiation --size 1350x582"),
        ("preview", "polarized.exr", "mitsuba-color.png", ""),
        ("preview", "polarized.exr", "mitsuba-degree.png", "--show degree"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "polarized.exr").symlink_to(rendered / "polarized.exr")
        for name, channels in [("bubble.exr", bubble()), ("dye.exr", dye())]:
            floats = {key: values.astype("f4") for key, values in channels.items()}
            OpenEXR.File(dict(header), floats).write(f"{folder}/{name}")
        for verb, source, picture, flags in jobs:
            subprocess.run([command, verb, f"{folder}/{source}", IMAGES / picture, *flags.split()], check=True)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
