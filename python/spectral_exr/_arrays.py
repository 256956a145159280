"""NumPy arrays as the memory of C calls, and the library's memory as NumPy arrays."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._library import CData, borrowed, ffi

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float32]
Doubles: TypeAlias = NDArray[np.float64]
#: A shape that an argument must have. A name stands for any length, and a first "..." for any number of axes.
Shape: TypeAlias = tuple[int | str, ...]

#: The name of the sxr_type for each of NumPy's.
SAMPLE_TYPES = {"float16": "half", "float32": "float", "float64": "double", "uint32": "uint"}
DTYPES = {sample_type: name for name, sample_type in SAMPLE_TYPES.items()}
FLOATING = ("float16", "float32", "float64")


def checked(given: ArrayLike, name: str, shape: Shape, dtypes: tuple[str, ...] | None = None) -> Array:
    """An argument as an array, not copied. It must have this shape, and one of `dtypes` or else any real type."""
    array = np.asarray(given)
    has_any_axes = shape[:1] == ("...",)
    last = shape[has_any_axes:]
    has_shape = (array.ndim >= len(last) if has_any_axes else array.ndim == len(last)) and all(
        isinstance(wanted, str) or wanted == found for wanted, found in zip(last[::-1], array.shape[::-1], strict=False)
    )
    has_type = array.dtype.name in dtypes if dtypes else array.dtype.kind in "fiu"
    if has_shape and has_type:
        return array
    raise (ValueError if has_type else TypeError)(
        f"{name} must have the shape ({', '.join(map(str, shape))}) and "
        f"{'the type ' + ' or '.join(dtypes) if dtypes else 'a real type'}, "
        f"but has the shape {array.shape} and the type {array.dtype}"
    )


def packed(given: ArrayLike, name: str, shape: Shape, dtype: DTypeLike) -> Array:
    """An argument as a C array of one type. It is copied only if it is not one already."""
    return np.require(checked(given, name, shape), dtype, ["C", "A"])


def band_centers(wavelengths: ArrayLike) -> Doubles:
    """Wavelengths as a C array. A row or a column, as a MATLAB file has them, counts as a list."""
    return packed(np.atleast_1d(np.squeeze(wavelengths)), "wavelengths", ("bands",), np.float64)


def pointer(array: Array) -> CData:
    """Points to a C array, and keeps it alive."""
    element = {"float32": "float", "float64": "double"}.get(array.dtype.name, "char")
    return ffi.from_buffer(f"{element}[]", array)


def lent(memory: CData, owner: CData, shape: tuple[int, ...], dtype: DTypeLike, writable: bool = False) -> Array:
    """Memory of a handle as an array, which keeps that handle alive."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    view = memoryview(ffi.buffer(borrowed(memory, owner), size) if size else b"")
    return np.frombuffer(view if writable else view.toreadonly(), dtype).reshape(shape)


def describable(array: Array) -> Array:
    """The array itself, or a copy if it is broadcast or byte-swapped, which an sxr_buffer cannot describe."""
    is_broadcast = any(stride == 0 and length > 1 for stride, length in zip(array.strides, array.shape, strict=True))
    return array.astype(array.dtype.name, order="C") if is_broadcast or not array.dtype.isnative else array


def memory_fields(array: Array) -> dict[str, object]:
    """The fields of an sxr_buffer for a describable `array[y, x, slot]`."""
    extents = [stride * (length - 1) for stride, length in zip(array.strides, array.shape, strict=True)]
    origin = -sum(extent for extent in extents if extent < 0)
    return {
        "sample_type": SAMPLE_TYPES[array.dtype.name],
        "base": borrowed(ffi.cast("void *", array.ctypes.data - origin), array),
        "size": sum(map(abs, extents)) + array.itemsize if array.size else 0,
        "origin": origin,
        **dict(zip(("y_stride", "x_stride", "slot_stride"), array.strides, strict=True)),
        "slot_count": array.shape[2],
    }
