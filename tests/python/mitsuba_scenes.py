"""Small scenes for the plugins of examples/mitsuba, and the files that go in and come out."""

import mitsuba as mi
import numpy as np
import OpenEXR
import pytest

BOX = {"rfilter": {"type": "box"}}
# The bands of every file that `save` writes. Their gates reach from 350 to 750 nm.
CENTERS = [400, 500, 600, 700]


@pytest.fixture(autouse=True)
def plugins(mitsuba_folder):
    mi.set_variant("scalar_spectral")
    mi.file_resolver().append(str(mitsuba_folder))


def film(**parameters):
    return {"type": "spectral_exr", "width": 8, "height": 6, **BOX, **parameters}


def cornell(film, **changes):
    scene = mi.cornell_box() | changes
    scene["sensor"]["film"] = film
    return scene


def sky(film, radiance):
    """A scene in which every ray meets the same radiance."""
    return {
        "type": "scene",
        "integrator": {"type": "path"},
        "sensor": {"type": "perspective", "film": film, "sampler": {"type": "stratified"}},
        "light": {"type": "constant", "radiance": radiance},
    }


def read(path, component="S0"):
    """The header, the band centers, a component as [y][x][band] and the other channels, as OpenEXR reads them."""
    part = OpenEXR.File(str(path), separate_channels=True).parts[0]
    plain = {name: channel.pixels for name, channel in part.channels.items()}
    bands = [name for name in plain if name[:3] == f"{component}." and name[-2:] == "nm"]
    names = {float(name[3:-2].replace(",", ".")): name for name in bands}
    return part.header, sorted(names), np.dstack([plain.pop(names[nm]) for nm in sorted(names)]), plain


def render(description, spp, path=None):
    scene = mi.load_dict(description)
    image = np.array(mi.render(scene, spp=spp))
    if path:
        scene.sensors()[0].film().write(str(path))
    return image


def save(path, components, **attributes):
    """Saves each component [y][x][band] with OpenEXR. One that is named R, G or B is [y][x]."""
    channels = {name: values for name, values in components.items() if name in "RGB"}
    for name in components.keys() - channels.keys():
        channels |= {f"{name}.{nm}nm": components[name][..., band] for band, nm in enumerate(CENTERS)}
        attributes = {"spectralLayoutVersion": "1.0", "emissiveUnits": "W.m^-2.sr^-1"} | attributes
    floats = {name: np.ascontiguousarray(values, "f4") for name, values in channels.items()}
    OpenEXR.File(attributes, floats).write(str(path))
    return str(path)
