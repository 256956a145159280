"""Open files: headers and regions without loading the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from ._arrays import FLOATING, SAMPLE_TYPES, Array, checked
from ._call import Call
from ._file import File
from ._library import CData, FilePath, c_path, check, create, ffi, lib, results
from ._options import Component, Level, ReadOptions, Region, WorkOptions, split

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class ReadRegionOptions(WorkOptions, total=False):
    """The keywords of each read."""

    part: int | None
    #: Default: all of the level.
    region: Region | None
    level: Level
    #: float16, float32 or float64. Default: float32, or uint32 for such a channel.
    dtype: DTypeLike | None


class Reader(File):
    """An open file, from `open`. Each read decodes only the chunks that it touches. Threads may share a reader."""

    _PREFIX = "sxr_reader_"
    _COLOR = lib.sxr_reader_read_color

    def __init__(self, path: FilePath, **options: Unpack[ReadOptions]) -> None:
        (read,) = split(options, ReadOptions)
        #: The defaults of later reads.
        self._work = {key: value for key, value in read.items() if key in WorkOptions.__annotations__}
        with Call() as call:
            handle = create(lib.sxr_reader_open, c_path(path), call.options("sxr_read_options", read, is_long=False))
        super().__init__(handle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the file, once any read on another thread has ended. The headers stay."""
        self._own_handle = None

    def samples(
        self,
        component: Component | None = None,
        layer: str | None = None,
        *,
        bands: slice | Sequence[int] | None = None,
        **options: Unpack[ReadRegionOptions],
    ) -> Array:
        """Reads a component, in the shape (height, width, bands). `bands` chooses bands or pairs by their indices."""
        part = self._part(layer, options.get("part"))
        # This raises the library's error if the component is missing.
        self.wavelengths(component, layer, part=part)
        indices = np.arange(self.headers[part].slot_count(component, layer))
        fields: dict[str, object] = {"component": component, "layer": layer}
        if bands is not None:
            indices = np.atleast_1d(indices[bands if isinstance(bands, slice) else np.asarray(bands)])
            fields["indices"] = ffi.new("size_t[]", indices.tolist())
        return self._read(part, [fields], len(indices), options)[:, :, 0]

    def stokes(self, layer: str | None = None, **options: Unpack[ReadRegionOptions]) -> Array:
        """Reads S0 to S3, in the shape (height, width, 4, bands) that `save` takes."""
        part = self._part(layer, options.get("part"))
        buffers = [{"component": f"S{index}", "layer": layer} for index in range(4)]
        return self._read(part, buffers, len(self.wavelengths("S3", layer, part=part)), options)

    def matrices(self, layer: str | None = None, **options: Unpack[ReadRegionOptions]) -> Array:
        """Reads T and re-radiation, in the shape (height, width, incoming, outgoing) that `save` takes."""
        part = self._part(layer, options.get("part"))
        bands = len(self.wavelengths("T", layer, part=part))
        dense = self._read(part, [{"component": "reradiation_dense", "layer": layer}], bands * bands, options)
        return dense.reshape(*dense.shape[:2], bands, bands)

    def channel(self, name: str, **options: Unpack[ReadRegionOptions]) -> Array:
        """Reads any channel by its full name, in the shape (height, width)."""
        part = self._channel_part(name, options.get("part"))
        if options.get("dtype") is None and self.headers[part].channel_type(name) == np.uint32:
            options["dtype"] = np.uint32
        with Call() as call:
            buffer = {"component": "channels", "channels": call.texts([name])}
            return self._read(part, [buffer], 1, options, tuple(SAMPLE_TYPES))[:, :, 0, 0]

    def whole_rows(self, part: int = 0) -> slice:
        """The rows that a file still has if it is cut short; see `allow_incomplete`."""
        first, count = results(lib.sxr_reader_whole_rows, self._handle, self._part(None, part))
        return slice(first, first + count)

    def _read(
        self,
        part: int,
        buffers: Sequence[Mapping[str, object]],
        slots: int,
        options: Mapping[str, Any],
        dtypes: tuple[str, ...] = FLOATING,
    ) -> Array:
        """Reads into a new array of the shape (height, width, buffers, slots)."""
        _, work = split(options, ReadRegionOptions, WorkOptions)
        with Call() as call:
            where, shape = self._region(call, part, options.get("region"), options.get("level", 0))
            dtype = np.dtype(options.get("dtype") or np.float32).name
            array = checked(np.empty((*shape, len(buffers), slots), dtype), "the result", ("...",), dtypes)
            if slots:
                described = (call.buffer(array[:, :, index], **fields) for index, fields in enumerate(buffers))
                pointers, read = call.pointers("sxr_buffer", described), self._read_options(call, work)
                check(lib.sxr_reader_read(self._handle, where, pointers, len(buffers), read))
        return array

    def _read_options(self, call: Call, work: Mapping[str, Any]) -> CData:
        return call.options("sxr_read_options", {**self._work, **work})


def open(path: FilePath, **options: Unpack[ReadOptions]) -> Reader:
    """Opens a file and reads its headers. Use it in a `with` block, or close it."""
    return Reader(path, **options)
