"""OpenEXR's attributes as Python values, in both directions."""

import numbers
from typing import Any, NamedTuple

import numpy as np

from ._arrays import packed, pointer
from ._call import Call
from ._library import CData, c_text, check, ffi, from_c_text, lib, results
from ._spectrum import Spectrum, c_spectrum

#: The shape and the type of the array that stands for each of these attribute types.
ARRAYS: dict[str, tuple[tuple[int, ...], str]] = {
    f"{name}{letter}": (shape, dtype)
    for name, shape, letters in [
        ("v2", (2,), "ifd"),
        ("v3", (3,), "ifd"),
        ("m33", (3, 3), "fd"),
        ("m44", (4, 4), "fd"),
        ("box2", (2, 2), "if"),
    ]
    for letter, dtype in zip("ifd", ("int32", "float32", "float64"), strict=True)
    if letter in letters
} | {"double": ((), "float64")}
OTHER_NUMBERS = ("chromaticities", "rational", "timecode", "keycode", "floatvector")


class Attribute(NamedTuple):
    """An attribute with OpenEXR's name for its type, such as `Attribute("rational", (24, 1))`."""

    type: str
    #: Numbers, or the bytes in the file.
    value: Any


def get_attribute(header: CData, name: CData) -> Any:
    kind = from_c_text(lib.sxr_header_attribute_type(header, name))
    try:
        if kind == "string":
            return from_c_text(*results(lib.sxr_header_string, header, name))
        if kind == "stringvector":
            return [from_c_text(text) for text in _items(lib.sxr_header_strings, "const char *", header, name)]
        if kind in ("int", "float"):
            (number,) = results(lib.sxr_header_number, header, name)
            return int(number) if kind == "int" else number
        if kind in ARRAYS:
            shape, dtype = ARRAYS[kind]
            return np.array(_items(lib.sxr_header_numbers, "double", header, name), dtype).reshape(shape)
        if kind in OTHER_NUMBERS:
            return Attribute(kind, tuple(_items(lib.sxr_header_numbers, "double", header, name)))
    except ValueError:
        pass  # A value that does not suit its type is given as bytes, so that it does not hide the others.
    return Attribute(kind, bytes(ffi.buffer(*results(lib.sxr_header_raw, header, name))))


def _items(function: CData, element: str, header: CData, name: CData) -> list[Any]:
    """Asks for the length of a list, and then for its items."""
    (count,) = results(function, header, name, ffi.NULL, 0)
    items = ffi.new(f"{element}[]", count)
    results(function, header, name, items, count)
    return list(items)


def set_attribute(call: Call, header: CData, name: str, value: Any) -> None:
    where = header, c_text(name)
    if isinstance(value, str):
        check(lib.sxr_header_set_string(*where, c_text(value)))
    elif isinstance(value, numbers.Integral):
        check(lib.sxr_header_set_int(*where, int(value)))
    elif isinstance(value, numbers.Real):
        check(lib.sxr_header_set_float(*where, float(value)))
    elif isinstance(value, Spectrum):
        check(lib.sxr_header_set_spectrum(*where, c_spectrum(value)))
    elif isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        check(lib.sxr_header_set_strings(*where, call.texts(value), len(value)))
    else:
        kind, content = value if isinstance(value, Attribute) else (_array_type(name, value), value)
        if isinstance(content, bytes):
            check(lib.sxr_header_set_raw(*where, c_text(kind), content, len(content)))
            return
        values = packed(content, f"the attribute {name}", ("...",), np.float64).ravel()
        if kind == "double":
            check(lib.sxr_header_set_double(*where, values.item()))
        else:
            check(lib.sxr_header_set_numbers(*where, c_text(kind), pointer(values), len(values)))


def _array_type(name: str, value: Any) -> str:
    """The attribute type for an array. Plain lists are int or float, as OpenEXR's standard attributes are."""
    array = np.asarray(value)
    is_plain = array.dtype.kind == "f" and not isinstance(value, np.ndarray)
    dtype = "int32" if array.dtype.kind in "iu" else "float32" if is_plain else array.dtype.name
    for kind, form in ARRAYS.items():
        if form == (array.shape, dtype):
            return kind
    raise TypeError(
        f"the attribute {name} has the shape {array.shape} and the type {array.dtype}, which no type of OpenEXR's has; "
        "name one, as in Attribute('floatvector', values)"
    )
