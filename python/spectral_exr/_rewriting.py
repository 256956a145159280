"""Work from file to file, a strip at a time. After an error or Ctrl-C, an old file at the target is still there."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import packed, pointer
from ._call import Call
from ._errors import SpectralWarning
from ._library import CData, FilePath, c_path, c_text, check, ffi, lib
from ._options import Levels, LineOrder, ReadOptions, UpliftFileOptions, UpliftOptions, WriteOptions, split
from ._reader import Reader
from ._spectrum import band_fields

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _reader(source: FilePath | Reader) -> CData:
    return (source if isinstance(source, Reader) else Reader(source))._handle


def convert(
    source: FilePath | Reader,
    target: FilePath,
    *,
    wavelengths: ArrayLike | None = None,
    tiles: tuple[int, int] | None = None,
    scan_lines: bool = False,
    levels: Levels | None = None,
    line_order: LineOrder | None = None,
    crop: tuple[int, int, int, int] | None = None,
    resize: tuple[int, int] | None = None,
    keep_layer: str | None = None,
    conform: bool = False,
    **options: Unpack[WriteOptions],
) -> None:
    """Rewrites a file, and keeps all that no argument changes. `target` may be the source.

    `crop` is x, y, width and height; `tiles` and `resize` are a width and a height. See sxr_convert_options.
    """
    (write,) = split(options, WriteOptions)
    fields = band_fields(wavelengths) | {"scan_lines": scan_lines, "levels": levels, "line_order": line_order}
    fields |= {"keep_layer": keep_layer, "conform": conform}
    for numbers, names in [
        (tiles, ["tile_width", "tile_height"]),
        (crop, ["crop_x", "crop_y", "crop_width", "crop_height"]),
        (resize, ["resize_width", "resize_height"]),
    ]:
        if numbers is not None:
            fields |= zip(names, numbers, strict=True)
    with Call() as call:
        settings = call.struct("sxr_convert_options", fields | {"write": call.options("sxr_write_options", write)})
        check(lib.sxr_convert(_reader(source), c_path(target), settings))


def average(
    sources: Iterable[FilePath | Reader],
    target: FilePath,
    weights: ArrayLike | None = None,
    **options: Unpack[WriteOptions],
) -> None:
    """Writes the weighted mean of renders of one frame. The default weights are their attributes samplesPerPixel."""
    (write,) = split(options, WriteOptions)
    with Call() as call:
        readers = call.pointers("sxr_reader", map(_reader, sources))
        factors = ffi.NULL if weights is None else pointer(packed(weights, "weights", (len(readers),), np.float64))
        check(lib.sxr_average(readers, factors, len(readers), c_path(target), call.options("sxr_write_options", write)))


def assemble(sources: Iterable[FilePath | Reader], target: FilePath, **options: Unpack[WriteOptions]) -> None:
    """Joins crops of one frame by their data windows."""
    (write,) = split(options, WriteOptions)
    with Call() as call:
        readers = call.pointers("sxr_reader", map(_reader, sources))
        check(lib.sxr_assemble(readers, len(readers), c_path(target), call.options("sxr_write_options", write)))


def uplift_file(
    source: FilePath,
    target: FilePath,
    wavelengths: ArrayLike | None = None,
    *,
    layer: str | None = None,
    **options: Unpack[UpliftFileOptions],
) -> None:
    """Writes an RGB OpenEXR, PNG or TIFF image as spectra, which are solved for in each pixel."""
    uplift, write = split(options, UpliftOptions, WriteOptions)
    with Call() as call:
        settings = call.struct("sxr_uplift_options", uplift | band_fields(wavelengths))
        read = call.options("sxr_read_options", {"threads": write.get("threads")})
        files = c_path(source), c_text(layer), c_path(target)
        check(lib.sxr_uplift_file(*files, settings, read, call.options("sxr_write_options", write)))


def validate(path: FilePath, **options: Unpack[ReadOptions]) -> list[SpectralWarning]:
    """Checks a file, and returns what it finds. An entry whose severity is "violation" is a broken rule."""
    (read,) = split(options, ReadOptions)
    with Call() as call:
        status = lib.sxr_validate(c_path(path), call.options("sxr_read_options", read))
        entries = call.take_entries()
        if status != lib.SXR_ERROR_LAYOUT or not any(entry.severity == "violation" for entry in entries):
            check(status)
    return entries
