"""Writes the measured chart, the RGB pattern and the sky that render.py reads: assets.py DIR"""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR
from numpy.typing import NDArray

Channels = dict[str, NDArray[Any]]
SUN = np.array([-0.78, 0.55, 0.3]) / np.linalg.norm([-0.78, 0.55, 0.3])


def save(path: Path, channels: Channels, **attributes: Any) -> None:
    floats = {name: np.ascontiguousarray(values, "f4") for name, values in channels.items()}
    OpenEXR.File(attributes, floats).write(str(path))


def chart(path: Path) -> None:
    """The ColorChecker's 24 patches, as N. Ohta measured them (1997). The data comes with colour-science."""
    with warnings.catch_warnings(action="ignore"):
        import colour

    patches = list(colour.SDS_COLOURCHECKERS["ColorChecker N Ohta"].values())
    spectra = np.array([patch.values for patch in patches]).reshape(4, 6, -1)
    # Each patch is 6 texels wide, within a dark frame of one.
    tiles = np.pad(
        spectra[:, None, :, None].repeat(6, 1).repeat(6, 3), [(0,), (1,), (0,), (1,), (0,)], constant_values=0.03
    )
    texels = tiles.reshape(4 * 8, 6 * 8, -1)
    channels = {f"T.{nm:g}nm": texels[..., band] for band, nm in enumerate(patches[0].wavelengths)}
    save(path, channels, spectralLayoutVersion="1.0")


def pattern(path: Path, side: int = 128) -> None:
    """A floor tile in linear sRGB. The texture keeps it as RGB, and makes a spectrum at each look-up."""
    y, x = np.abs((np.mgrid[:side, :side] + 0.5) / side * 2 - 1)
    shapes = [np.maximum(x, y) > 0.96, x + y < 0.35, x + y < 0.8, np.hypot(1 - x, 1 - y) < 0.5]
    colors = [(0.05, 0.05, 0.05), (0.6, 0.35, 0.03), (0.02, 0.1, 0.22), (0.35, 0.06, 0.03)]
    rgb = np.select([shape[..., None] for shape in shapes], colors, (0.45, 0.42, 0.35))
    save(path, {name: rgb[..., nth] for nth, name in enumerate("RGB")})


def sky(path: Path, height: int = 128) -> None:
    """Sunlight and its single Rayleigh scattering, as a polarized latitude-longitude map in OpenEXR's convention."""
    latitude, longitude = np.meshgrid(
        np.linspace(np.pi / 2, -np.pi / 2, height), np.linspace(np.pi, -np.pi, 2 * height), indexing="ij"
    )
    towards = np.dstack([np.sin(longitude) * np.cos(latitude), np.sin(latitude), np.cos(longitude) * np.cos(latitude)])
    # A map states Stokes vectors along the horizon and towards the zenith. Scattered light vibrates at right angles to
    # the plane that holds the sun.
    right = np.dstack([-np.cos(longitude), 0 * longitude, np.sin(longitude)])
    field = np.cross(towards, SUN)
    linear = 0.75 * ((field * right).sum(2) + 1j * (field * np.cross(right, towards)).sum(2)) ** 2
    cosine, air_mass = towards @ SUN, 1 / (np.abs(towards[..., 1]) + 0.15)
    # The sun is ten times as wide as the real one, which keeps the glass ball's caustic from being all noise.
    sun_radius = np.radians(2.7)
    disk = (cosine > np.cos(sun_radius)) / (np.pi * sun_radius**2)

    channels: Channels = {}
    for nm in range(380, 781, 20):
        depth = 0.1 * (550 / nm) ** 4
        sunlight = 3.2 * (550 / nm) ** 5 * np.expm1(2490 / 550) / np.expm1(2490 / nm)  # A black body at 5778 K.
        scattered = sunlight * np.exp(-depth / 2) * -np.expm1(-depth * air_mass) * 3 / (4 * np.pi)
        s0 = scattered * (1 + cosine**2) + sunlight * np.exp(-depth / SUN[1]) * disk
        for number, values in enumerate([s0, scattered * linear.real, scattered * linear.imag, 0 * s0]):
            channels[f"S{number}.{nm}nm"] = values
    layout = {"spectralLayoutVersion": "1.0", "emissiveUnits": "W.m^-2.sr^-1", "polarisationHandedness": "right"}
    save(path, channels, envmap=OpenEXR.ENVMAP_LATLONG, **layout)


if __name__ == "__main__":
    for make in (chart, pattern, sky):
        make(Path(sys.argv[1], f"{make.__name__}.exr"))
