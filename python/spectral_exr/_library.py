"""The shared library, and the conventions of its C API: statuses, results through pointers, handles, text, enums.

cffi releases the global interpreter lock for each call, so other threads run meanwhile.
"""

import os
import re
from pathlib import Path
from typing import Any, TypeAlias

from . import _declarations
from ._errors import FormatError, LimitError, NotSpectralError, TruncatedError

#: A pointer, a struct or a function of cffi's.
CData: TypeAlias = Any
FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

ffi = _declarations.ffi
lib = ffi.dlopen(str(Path(_declarations.__file__).with_name(_declarations.LIBRARY)))

EXCEPTIONS: dict[int, type[Exception]] = {
    lib.SXR_ERROR_ARGUMENT: ValueError,
    lib.SXR_ERROR_IO: OSError,
    lib.SXR_ERROR_CORRUPT: FormatError,
    lib.SXR_ERROR_TRUNCATED: TruncatedError,
    lib.SXR_ERROR_NOT_SPECTRAL: NotSpectralError,
    lib.SXR_ERROR_LAYOUT: FormatError,
    lib.SXR_ERROR_UNSUPPORTED: NotImplementedError,
    lib.SXR_ERROR_NOT_FOUND: LookupError,
    lib.SXR_ERROR_OVERFLOW: OverflowError,
    lib.SXR_ERROR_LIMIT: LimitError,
    lib.SXR_ERROR_MEMORY: MemoryError,
}


def check(status: int) -> None:
    """Raises the exception for the status of this thread's last call, if it failed."""
    if status == lib.SXR_OK:
        return
    message = from_c_text(lib.sxr_last_error())
    if status == lib.SXR_ERROR_IO and (cause := re.fullmatch(r"(.*) \(os error (\d+)\)", message, re.DOTALL)):
        # From the number, OSError picks a subclass such as FileNotFoundError. Windows reads the last argument.
        raise OSError(int(cause[2]), cause[1], None, int(cause[2]))
    raise EXCEPTIONS.get(status, RuntimeError)(message)


def results(function: CData, *arguments: object) -> list[Any]:
    """Calls a function whose remaining parameters point to its results, and returns those."""
    pointers = [ffi.new(pointer) for pointer in ffi.typeof(function).args[len(arguments) :]]
    check(function(*arguments, *pointers))
    return [pointer[0] for pointer in pointers]


def create(function: CData, *arguments: object) -> CData:
    """Calls a function that makes a handle. The handle is freed when nothing refers to it any more."""
    (handle,) = results(function, *arguments)
    return ffi.gc(handle, getattr(lib, ffi.typeof(handle).item.cname.removeprefix("struct ") + "_free"))


def borrowed(pointer: CData, owner: CData) -> CData:
    """A pointer into a handle, which keeps that handle alive."""
    return ffi.gc(pointer, lambda _: owner)


def c_text(text: str | None) -> CData:
    """Text as a C string, and None as NULL."""
    if text is None:
        return ffi.NULL
    if not isinstance(text, str):
        raise TypeError(f"expected a str, not {text!r}")
    return _c_string(text.encode(errors="surrogateescape"))


def c_path(path: FilePath) -> CData:
    return _c_string(os.fsencode(path))


def _c_string(content: bytes) -> CData:
    if b"\0" in content:
        raise ValueError(f"{content!r} has a null byte in it")
    return ffi.new("char[]", content)


def from_c_text(pointer: CData) -> str:
    return str(ffi.string(pointer), errors="surrogateescape")


def constant(enum: str, name: object, argument: str) -> int:
    """The value of a constant such as "zip", in any case, which was given as `argument`. None is the default."""
    if name is None:
        return int(lib.SXR_DEFAULT)
    choices = _declarations.ENUMS[enum]
    value = choices.get(str(name).lower().replace("-", "_"))
    if value is None:
        raise ValueError(f"{argument} is {name!r}, and must be one of {', '.join(map(repr, choices))}")
    return value


def constant_name(enum: str, value: int) -> str:
    return next((name for name, known in _declarations.ENUMS[enum].items() if known == value), "unknown")
