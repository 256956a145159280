"""Color, resampling, polarization and uplift for arrays of any shape. They compute in float32."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Floats, band_centers, checked, pointer
from ._call import Call
from ._image import Image, resample_image
from ._library import CData, check, constant, create, ffi, lib
from ._options import ImageColorOptions, Quantity, UpliftOptions
from ._texture import RgbOptions, Texture

if TYPE_CHECKING:
    from typing import Literal

    from typing_extensions import Unpack


def _as_rows(array: Array) -> Array:
    """An array of the shape (..., n) as one of the shape (height, width, n)."""
    if array.ndim == 3:
        return array
    # Both sides stay short, so that float32 coordinates can tell the pixels apart.
    count = math.prod(array.shape[:-1])
    width = math.isqrt(count) or 1
    return np.resize(array, (-(-count // width), width, array.shape[-1]))


def _as_given(rows: Floats, array: Array) -> Floats:
    """Undoes `_as_rows(array)` for its results."""
    leading = array.shape[:-1]
    return rows.reshape(-1, rows.shape[-1])[: math.prod(leading)].reshape(*leading, rows.shape[-1])


def _new_image(samples: ArrayLike, wavelengths: ArrayLike, kind: str) -> tuple[CData, Array]:
    """An sxr_image with a copy of the samples, of which no array is left; and the samples as they were given."""
    centers = band_centers(wavelengths)
    array = checked(samples, f"the samples at {len(centers)} wavelengths", ("...", len(centers)))
    rows = _as_rows(array)
    header = create(lib.sxr_header_new, rows.shape[1], rows.shape[0])
    check(
        lib.sxr_header_set_bands(header, ffi.NULL, constant("sxr_kind", kind, "kind"), pointer(centers), len(centers))
    )
    handle = create(lib.sxr_image_new, header)
    Image(handle).samples(writable=True)[...] = rows
    return handle, array


def color(
    samples: ArrayLike,
    wavelengths: ArrayLike,
    kind: Literal["emissive", "reflective"] = "emissive",
    **options: Unpack[ImageColorOptions],
) -> Floats:
    """The colors of spectra of the shape (..., bands), as from `Image.color`."""
    handle, array = _new_image(samples, wavelengths, kind)
    return _as_given(Image(handle).color(**options), array)


def resample(samples: ArrayLike, wavelengths: ArrayLike, new_wavelengths: ArrayLike) -> Floats:
    """Moves spectra of the shape (..., bands) onto other bands. Each new value is the mean over its band's gate."""
    handle, array = _new_image(samples, wavelengths, "emissive")
    with Call() as call:
        resample_image(handle, new_wavelengths, call.options("sxr_read_options", {}))
    return _as_given(Image(handle).samples(writable=True), array)


def uplift(rgb: ArrayLike, wavelengths: ArrayLike, **options: Unpack[UpliftOptions]) -> Floats:
    """Smooth spectra for colors of the shape (..., 3), as an RGB texture gives them. The default is a reflectance.

    Floats are linear by default, and uint8 and uint16 follow the sRGB curve.
    """
    array = checked(rgb, "rgb", ("...", 3), ("float16", "float32", "float64", "uint8", "uint16"))
    rows = _as_rows(array)
    settings: RgbOptions = {**options, "wavelengths": wavelengths}
    texture = Texture.from_rgb(rows, rgb=settings, storage="float", nearest=True)
    v, u = ((np.arange(length, dtype=np.float32) + 0.5) / length for length in rows.shape[:2])
    return _as_given(texture.slots(np.stack(np.meshgrid(u, v), axis=-1)), array)


def _stokes_vectors(stokes: ArrayLike, axis: int) -> Floats:
    """A copy with the Stokes components on the last axis, as the C functions take them."""
    array = checked(stokes, "stokes", ("...",))
    if not -array.ndim <= axis < array.ndim or array.shape[axis] != 4:
        raise ValueError(f"stokes must have S0 to S3 on axis {axis}, but has the shape {array.shape}")
    return np.array(np.moveaxis(array, axis, -1), np.float32, order="C")


def polarization(stokes: ArrayLike, quantity: Quantity = "total", *, axis: int = -2) -> Floats:
    """A degree of polarization, or its angle in radians. S0 to S3 lie along `axis`, which the result lacks."""
    vectors = _stokes_vectors(stokes, axis)
    values = np.empty(vectors.shape[:-1], np.float32)
    which = constant("sxr_polarization", quantity, "quantity")
    check(lib.sxr_stokes_polarization(pointer(vectors), values.size, which, pointer(values)))
    return values


def rotate_stokes(stokes: ArrayLike, radians: float, *, axis: int = -2) -> Floats:
    """Stokes vectors in a reference frame that is turned towards positive angles. S0 to S3 lie along `axis`."""
    vectors = _stokes_vectors(stokes, axis)
    check(lib.sxr_stokes_rotate(pointer(vectors), vectors.size // 4, radians))
    return np.moveaxis(vectors, -1, axis)
