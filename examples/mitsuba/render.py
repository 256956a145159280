"""Renders DIR/cornell.exr and DIR/polarized.exr from the plugins and the assets in DIR: render.py DIR [SAMPLES]"""

import sys
from pathlib import Path
from typing import Any

import mitsuba as mi


def cornell_box() -> dict[str, Any]:
    """A stock scene, in which only the film is ours."""
    scene: dict[str, Any] = mi.cornell_box()
    scene["sensor"]["film"] = {
        "type": "spectral_exr",
        "width": 256,
        "height": 256,
        "wavelength_min": 380.0,
        "wavelength_max": 780.0,
        "bands": 40,
    }
    return scene


def still_life() -> dict[str, Any]:
    """A chart and a glass ball on a glazed floor, under a polarized sky. It uses all four plugins."""
    place = mi.ScalarTransform4f
    chart = {"type": "spectral_exr_texture", "filename": "chart.exr", "filter_type": "nearest"}
    tiles = {"type": "spectral_exr_texture", "filename": "pattern.exr"}
    return {
        "type": "scene",
        "integrator": {"type": "spectral_exr_stokes", "inner": {"type": "path", "max_depth": 8}},
        "sensor": {
            "type": "perspective",
            "fov": 46,
            "to_world": place().look_at(origin=[0, 1.5, 6], target=[0, 0.8, 0], up=[0, 1, 0]),
            "sampler": {"type": "multijitter"},
            "film": {"type": "spectral_exr", "width": 360, "height": 240, "bands": 20, "rfilter": {"type": "box"}},
        },
        "sky": {"type": "spectral_exr_envmap", "filename": "sky.exr", "interpolate_bands": True},
        "floor": {
            "type": "rectangle",
            "to_world": place().rotate([1, 0, 0], -90).scale(6),
            "bsdf": {
                "type": "pplastic",
                "alpha": 0.04,
                "diffuse_reflectance": tiles | {"to_uv": mi.ScalarTransform3f().scale(10)},
            },
        },
        "chart": {
            "type": "rectangle",
            # A rectangle's v runs upwards, and a texture's downwards.
            "to_world": place().translate([0.95, 0.8, -0.4]).rotate([0, 1, 0], -28).scale([1.2, 0.8, 1]),
            "bsdf": {
                "type": "twosided",
                "front": {"type": "diffuse", "reflectance": chart | {"to_uv": mi.ScalarTransform3f().scale([1, -1])}},
            },
        },
        "ball": {"type": "sphere", "center": [-1.15, 0.7, 0.9], "radius": 0.7, "bsdf": {"type": "dielectric"}},
    }


def render(description: dict[str, Any], samples: int, path: Path) -> None:
    scene = mi.load_dict(description)
    mi.render(scene, spp=samples)
    scene.sensors()[0].film().write(str(path))
    print(f"Wrote {path}")


def main(folder: Path, samples: int = 64) -> None:
    mi.set_variant("scalar_spectral")
    mi.file_resolver().append(str(folder))
    render(cornell_box(), samples, folder / "cornell.exr")
    mi.set_variant("scalar_spectral_polarized")
    render(still_life(), samples, folder / "polarized.exr")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), *map(int, sys.argv[2:]))
