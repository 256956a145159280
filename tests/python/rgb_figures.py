"""Prints the accuracy and the first-use time of RGB to spectra, as the tables of docs/rgb.md.

Usage: python tests/python/rgb_figures.py target/release/libspectral_exr.so
"""

import sys
import tempfile
import time
from pathlib import Path

import colors
import exr_oracle
import numpy as np
from c_api import Library
from exr_files import write_exr
from rgb_textures import look_up_texels, rgb_texture, uplift_options

NM = np.arange(380, 781, 10)
CUBE = colors.cube(26)


def from_file(sxr, rgb, usage, space):
    with tempfile.TemporaryDirectory() as folder:
        source = write_exr(Path(folder, "in.exr"), {name: rgb[None, :, axis] for axis, name in enumerate("RGB")})
        sxr.uplift_file(source, None, Path(folder, "out.exr"), uplift_options(sxr, usage, space), None, None)
        channels = exr_oracle.read(Path(folder, "out.exr"))
    bands = [channels[f"{'S0' if usage == 'LIGHT' else 'T'}.{nm}nm"][0] for nm in NM]
    return colors.xyz_of_bands(np.stack(bands, -1), NM, usage == "LIGHT")


def from_texture(sxr, rgb, usage, space):
    with rgb_texture(sxr, rgb[None], usage, space) as texture:
        return colors.xyz_of_spectra(look_up_texels(sxr, texture, len(rgb)), usage == "LIGHT")


def main(sxr):
    print("| Space | Usage | Colors | Share | File | Texture |\n|---|---|---|--:|--:|--:|")
    for space in colors.SPACES:
        within_srgb = colors.rgb_of_xyz(colors.xyz_of_rgb(CUBE), space).clip(0, 1).astype("f4")
        for usage in ["REFLECTANCE", "LIGHT"]:
            for name, rgb in {"sRGB's": within_srgb, "its own": CUBE}.items():
                if space == "srgb" and name == "its own":
                    continue
                wanted = colors.xyz_of_rgb(rgb, space)
                found = [way(sxr, rgb, usage, space) for way in (from_file, from_texture)]
                has_spectrum = (colors.delta_e(found[0], wanted, "CIE 1976") < 0.5) | (name == "sRGB's")
                errors = [colors.delta_e(xyz, wanted)[has_spectrum] for xyz in found]
                cells = " | ".join(f"{error.mean():.3f}, {error.max():.2f}" for error in errors)
                print(f"| {space} | {usage.lower()} | {name} | {has_spectrum.mean():.0%} | {cells} |")
    for space in ["srgb", "acescg"]:
        start = time.process_time()
        with rgb_texture(sxr, CUBE[None, :1], "REFLECTANCE", space):
            print(f"First texture in {space}: {time.process_time() - start:.2f} s of CPU")
    start, color = time.process_time(), np.array([0.5, 0.2, 0.1])
    for _ in range(200):
        sxr.spectrum_free(sxr.result("spectrum_uplift", color, None, None))
    print(f"One color: {(time.process_time() - start) * 5:.2f} ms")


if __name__ == "__main__":
    main(Library(Path(sys.argv[1]).resolve()))
