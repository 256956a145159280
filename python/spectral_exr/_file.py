"""What an image in memory and an open file have in common: headers, regions and color."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ._arrays import Doubles, Floats
from ._call import Call
from ._header import Header, level_pair
from ._library import CData, c_text, check, create, lib, results
from ._options import ColorOptions, Component, ImageColorOptions, Level, Region, WorkOptions, split
from ._spectrum import color_options

if TYPE_CHECKING:
    from typing_extensions import Unpack


class File:
    """A `layer` of None is the main layer, or else the first. A `part` of None is the first that has the layer."""

    #: How the C functions of the handle begin, and which of them gives color.
    _PREFIX: ClassVar[str]
    _COLOR: ClassVar[CData]

    def __init__(self, handle: CData) -> None:
        self._own_handle = handle
        lend, count = self._function("header"), self._function("part_count")(handle)
        #: The header of each part. Most files have one.
        self.headers = tuple(Header(create(lib.sxr_header_copy, lend(handle, part))) for part in range(count))
        has_spectra = any(header.layers for header in self.headers)
        #: The header of the part with the main layer, or else with any spectra, or else of the first.
        self.header = self.headers[self._part(None, None) if has_spectra else 0]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {', '.join(map(repr, self.headers))}>"

    @property
    def width(self) -> int:
        return self.header.width

    @property
    def height(self) -> int:
        return self.header.height

    @property
    def layers(self) -> list[str]:
        """The spectral layers of all parts. The main one is ""."""
        return list(dict.fromkeys(layer for header in self.headers for layer in header.layers))

    @property
    def attributes(self) -> dict[str, Any]:
        """See `Header.attributes`."""
        return self.header.attributes

    def wavelengths(
        self, component: Component | None = None, layer: str | None = None, *, part: int | None = None
    ) -> Doubles:
        """The ascending band centers in nanometres. The default component is S0, or else T."""
        return self.headers[self._part(layer, part)].wavelengths(component, layer)

    def pairs(self, layer: str | None = None, *, part: int | None = None) -> Doubles:
        """The incoming and the outgoing wavelength of each slot of re-radiation, in the shape (pairs, 2)."""
        return self.headers[self._part(layer, part)].pairs(layer)

    def color(
        self,
        layer: str | None = None,
        *,
        part: int | None = None,
        region: Region | None = None,
        level: Level = 0,
        **options: Unpack[ImageColorOptions],
    ) -> Floats:
        """Linear sRGB by default, in the shape (height, width, 3). With a `sensor`, one number for each curve."""
        color, work = split(options, ColorOptions, WorkOptions)
        with Call() as call:
            where, shape = self._region(call, self._part(layer, part), region, level)
            settings = color_options(call, color)
            colors = np.empty((*shape, settings.sensor_count or 3), np.float32)
            buffer = call.buffer(colors, layer=layer)
            check(self._COLOR(self._handle, where, settings, buffer, self._read_options(call, work)))
        return colors

    @property
    def _handle(self) -> CData:
        if self._own_handle is None:
            raise ValueError("the file is closed")
        return self._own_handle

    def _read_options(self, call: Call, work: Mapping[str, Any]) -> CData:
        return call.options("sxr_read_options", work)

    def _function(self, name: str) -> CData:
        return getattr(lib, self._PREFIX + name)

    def _part(self, layer: str | None, part: int | None) -> int:
        if part is None:
            return int(results(self._function("find_part"), self._handle, c_text(layer))[0])
        if not 0 <= part < len(self.headers):
            raise IndexError(f"there is no part {part}; the file has {len(self.headers)}")
        return part

    def _channel_part(self, name: str, part: int | None) -> int:
        """The first part that has a channel, unless one is given."""
        if part is None:
            having = (lib.sxr_header_channel_type(header._handle, c_text(name)) for header in self.headers)
            part = next((index for index, has_it in enumerate(having) if has_it), 0)
        return self._part(None, part)

    def _region(self, call: Call, part: int, region: Region | None, level: Level) -> tuple[CData, tuple[int, int]]:
        """An sxr_region, and its height and width."""
        height, width = self.headers[part].level_shape(level)
        rows, columns = range(height), range(width)
        if region is not None:
            if not isinstance(region, tuple) or [type(side) for side in region] != [slice, slice]:
                raise TypeError(f"region must be two slices, such as numpy.s_[10:20, 30:40], not {region!r}")
            rows, columns = rows[region[0]], columns[region[1]]
            if not rows or not columns or rows.step != 1 or columns.step != 1:
                raise ValueError(f"the region {region} of {height} rows and {width} columns is empty, or has a step")
        level_x, level_y = level_pair(level)
        fields = {"part": part, "x": columns.start, "y": rows.start, "width": len(columns), "height": len(rows)}
        return call.struct("sxr_region", fields | {"level_x": level_x, "level_y": level_y}), (len(rows), len(columns))
