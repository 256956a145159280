"""Whole files in memory."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Floats, band_centers, lent, pointer
from ._call import Call
from ._file import File
from ._header import Header, c_component
from ._library import CData, FilePath, c_path, c_text, check, constant, create, lib, results
from ._options import (
    Component,
    ImportFileOptions,
    ImportOptions,
    Level,
    Quantity,
    ReadOptions,
    Region,
    WorkOptions,
    WriteOptions,
    split,
)
from ._spectrum import Spectrum, band_fields, from_c_spectrum

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Image(File):
    """Every part, level, channel and attribute of a file, from `load` or `import_image`.

    Its arrays are views of its memory, which lasts as long as any of them. So that they stay valid, nothing changes
    an image's size, bands or channels. Threads may share an image, unless one of them asks for a writable array.
    """

    _PREFIX = "sxr_image_"
    _COLOR = lib.sxr_image_color

    def samples(
        self,
        component: Component | None = None,
        layer: str | None = None,
        *,
        part: int | None = None,
        writable: bool = False,
    ) -> Floats:
        """A view of a component, in the shape (height, width, bands). The default is S0, or else T.

        Once an array is `writable`, `save` generates the layer's preview anew.
        """
        part = self._part(layer, part)
        lend = lib.sxr_image_edit_samples if writable else lib.sxr_image_samples
        (memory,) = results(lend, self._handle, part, c_text(layer), c_component(component))
        header = self.headers[part]
        shape = header.height, header.width, header.slot_count(component, layer)
        return lent(memory, self._handle, shape, np.float32, writable)

    def stokes(self, layer: str | None = None, *, part: int | None = None) -> Floats:
        """A copy of S0 to S3, in the shape (height, width, 4, bands) that `save` takes."""
        components: tuple[Component, ...] = ("S0", "S1", "S2", "S3")
        return np.stack([self.samples(component, layer, part=part) for component in components], axis=2)

    def channel(self, name: str, *, part: int | None = None, writable: bool = False) -> Array:
        """A view of a plain channel such as "A", in the shape (height, width), as float32 or uint32."""
        part = self._channel_part(name, part)
        header = self.headers[part]
        is_uint = header.channel_type(name) == np.uint32
        lend = lib.sxr_image_edit_channel if writable else lib.sxr_image_channel
        (memory,) = results(lend, self._handle, part, c_text(name), lib.SXR_UINT if is_uint else lib.SXR_FLOAT)
        return lent(memory, self._handle, (header.height, header.width), "uint32" if is_uint else "float32", writable)

    def polarization(
        self,
        quantity: Quantity = "total",
        layer: str | None = None,
        *,
        part: int | None = None,
        region: Region | None = None,
        level: Level = 0,
        **options: Unpack[WorkOptions],
    ) -> Floats:
        """A degree of polarization, or its angle in radians, in the shape (height, width, bands)."""
        (work,) = split(options, WorkOptions)
        part = self._part(layer, part)
        with Call() as call:
            where, shape = self._region(call, part, region, level)
            values = np.empty((*shape, len(self.wavelengths("S3", layer, part=part))), np.float32)
            which, buffer = constant("sxr_polarization", quantity, "quantity"), call.buffer(values, layer=layer)
            check(lib.sxr_image_polarization(self._handle, where, which, buffer, self._read_options(call, work)))
        return values

    def save(self, path: FilePath, *, make_levels: bool = False, **options: Unpack[WriteOptions]) -> None:
        """Saves all that was loaded. `make_levels` generates mip or rip levels anew, as after an edit."""
        (write,) = split(options, WriteOptions)
        with Call() as call:
            settings = call.options("sxr_write_options", write | {"make_levels": make_levels})
            check(lib.sxr_image_save(self._handle, c_path(path), settings))


def resample_image(handle: CData, wavelengths: ArrayLike, read: CData) -> None:
    """Moves every layer onto other bands. That frees the old samples, so no array may have been lent yet."""
    centers = band_centers(wavelengths)
    for part in range(lib.sxr_image_part_count(handle)):
        for layer in Header(lib.sxr_image_header(handle, part)).layers:
            check(lib.sxr_image_resample(handle, part, c_text(layer), pointer(centers), len(centers), read))


def load(
    path: FilePath,
    *,
    wavelengths: ArrayLike | None = None,
    handedness: Literal["left", "right"] | None = None,
    **options: Unpack[ReadOptions],
) -> Image:
    """Loads a whole file. If asked, it moves every layer onto other `wavelengths` or into one `handedness`."""
    (read,) = split(options, ReadOptions)
    if handedness not in (None, "left", "right"):
        raise ValueError(f"handedness is {handedness!r}, and must be 'left' or 'right'")
    with Call() as call:
        settings = call.options("sxr_read_options", read)
        handle = create(lib.sxr_image_load, c_path(path), settings)
        if wavelengths is not None:
            resample_image(handle, wavelengths, settings)
        if handedness is not None:
            sense = lib.SXR_LEFT_HANDED if handedness == "left" else lib.SXR_RIGHT_HANDED
            for part in range(lib.sxr_image_part_count(handle)):
                header = Header(lib.sxr_image_header(handle, part))
                if any("S3" in header.components(layer) for layer in header.layers):
                    check(lib.sxr_image_convert_handedness(handle, part, sense, call.report))
    return Image(handle)


def _import(function: CData, path: FilePath, options: Mapping[str, Any]) -> CData:
    fields, read = split(options, ImportOptions, ReadOptions)
    fields |= band_fields(fields.pop("wavelengths", None))
    fields |= {key: c_path(fields[key]) for key in ("dark", "white") if fields.get(key) is not None}
    with Call() as call:
        settings = call.struct("sxr_import_options", fields), call.options("sxr_read_options", read)
        return create(function, c_path(path), *settings)


def import_image(path: FilePath, **options: Unpack[ImportFileOptions]) -> Image:
    """Loads a file in another format, such as an ENVI cube, an ARTRAW file or a table of spectra."""
    return Image(_import(lib.sxr_image_import, path, options))


def import_spectrum(path: FilePath, **options: Unpack[ImportFileOptions]) -> Spectrum:
    """Reads a curve from a text file, such as a spectrometer's export."""
    return from_c_spectrum(_import(lib.sxr_spectrum_import, path, options))
