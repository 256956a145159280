"""Makes RGB textures through the C API, and looks them up."""

import ctypes

import colors
import numpy as np

PIXEL_TYPES = {"uint8": "UINT8", "uint16": "UINT16", "float16": "HALF", "float32": "FLOAT"}


def uplift_options(sxr, usage="REFLECTANCE", space=None, **fields):
    space = getattr(sxr, f"COLOR_SPACE_{space.upper().replace('-', '_')}") if space else 0
    return sxr.struct("uplift_options", usage=getattr(sxr, f"RGB_{usage}"), space=space, **fields)


def texture_options(sxr, rgb, alpha=False, report=None, **fields):
    options = sxr.struct("texture_options", **fields)
    options.kept = rgb, sxr.struct("read_options", report=report), (ctypes.c_char_p * 1)(b"A")
    options.rgb, options.read, options.channels = map(ctypes.addressof, options.kept)
    options.channel_count = int(alpha)
    return options


def rgb_texture(sxr, pixels, usage="REFLECTANCE", space=None, scale=0, **fields):
    """A texture of `pixels[y][x][channel]`, for a `with` statement."""
    height, width, channels = pixels.shape
    options = texture_options(sxr, uplift_options(sxr, usage, space, scale=scale), **fields)
    pixel_type = getattr(sxr, PIXEL_TYPES[pixels.dtype.name])
    return sxr.owned("texture_from_rgb", np.ascontiguousarray(pixels), pixel_type, width, height, channels, options)


def look_up(sxr, texture, uv, wavelengths=colors.FINE):
    """The spectrum at each of `uv`."""
    uv = np.array(uv, "f4")
    each = np.tile(np.array(wavelengths, "f4"), (len(uv), 1))
    values = np.empty_like(each)
    sxr.texture_lookup_batch(texture, 0, uv, len(uv), each, each.shape[1], values)
    return values


def look_up_texels(sxr, texture, width):
    """The spectrum at the center of each texel of a texture that is one row."""
    return look_up(sxr, texture, np.stack([(np.arange(width) + 0.5) / width, np.full(width, 0.5)], -1))
