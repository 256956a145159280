"""Everything about one part of a file but its pixels."""

from typing import Any, NamedTuple

import numpy as np

from ._arrays import DTYPES, Doubles, lent
from ._attributes import get_attribute
from ._library import CData, c_text, constant, constant_name, create, from_c_text, lib, results
from ._options import Component, Level
from ._spectrum import Spectrum, from_c_spectrum

COMPONENTS: tuple[Component, ...] = ("S0", "S1", "S2", "S3", "T", "reradiation")


class Window(NamedTuple):
    """A rectangle in OpenEXR's pixel space."""

    x: int
    y: int
    width: int
    height: int


def c_component(component: str | None) -> int:
    return constant("sxr_component", component, "component")


def level_pair(level: Level) -> tuple[int, int]:
    return level if isinstance(level, tuple) else (level, level)


class Header:
    """The size, storage, layers, channels and attributes of one part. It never changes.

    A `layer` of None is the main layer, or else the first. A `component` of None is S0, or else T.
    """

    def __init__(self, handle: CData) -> None:
        self._handle = handle

    def __repr__(self) -> str:
        layers = {layer: self.components(layer) for layer in self.layers}
        return f"<Header {self.width} x {self.height}, {self.compression}, layers {layers}>"

    @property
    def width(self) -> int:
        return self.data_window.width

    @property
    def height(self) -> int:
        return self.data_window.height

    @property
    def data_window(self) -> Window:
        return Window(*results(lib.sxr_header_data_window, self._handle))

    @property
    def display_window(self) -> Window:
        return Window(*results(lib.sxr_header_display_window, self._handle))

    @property
    def compression(self) -> str:
        return constant_name("sxr_compression", lib.sxr_header_compression(self._handle))

    @property
    def compact_bound(self) -> float | None:
        """The error bound of compact spectra, or None for plain ones."""
        return lib.sxr_header_compact_bound(self._handle) or None

    @property
    def line_order(self) -> str:
        return constant_name("sxr_line_order", lib.sxr_header_line_order(self._handle))

    @property
    def tiles(self) -> tuple[int, int] | None:
        """The width and the height of a tile, or None for scan lines."""
        width, height, _ = results(lib.sxr_header_tiles, self._handle)
        return (width, height) if width else None

    @property
    def levels(self) -> str:
        return constant_name("sxr_levels", results(lib.sxr_header_tiles, self._handle)[2])

    @property
    def layers(self) -> list[str]:
        """The spectral layers. The main one is ""."""
        return [from_c_text(name) for name in self._names("layer")]

    @property
    def channels(self) -> dict[str, np.dtype[Any]]:
        """The plain channels, such as R and A, with their types in the file."""
        names = (name for name in self._names("channel") if not lib.sxr_header_channel_is_spectral(self._handle, name))
        return {from_c_text(name): self.channel_type(from_c_text(name)) for name in names}

    @property
    def attributes(self) -> dict[str, Any]:
        """The attributes, in the form that `save` takes.

        A string is a str, a list of them a list, an int an int and a float a float. Vectors, matrices, boxes and
        doubles are NumPy arrays of their own type. Any other is an `Attribute`.
        """
        return {from_c_text(name): get_attribute(self._handle, name) for name in self._names("attribute")}

    def channel_type(self, name: str) -> np.dtype[Any]:
        """The type in the file of any channel, by its full name."""
        sample_type = lib.sxr_header_channel_type(self._handle, c_text(name))
        if not sample_type:
            raise LookupError(f"there is no channel {name!r}")
        return np.dtype(DTYPES[constant_name("sxr_type", sample_type)])

    def level_shape(self, level: Level = 0) -> tuple[int, int]:
        """The height and the width of a level."""
        width, height = results(lib.sxr_header_level_size, self._handle, *level_pair(level))
        return height, width

    def components(self, layer: str | None = None) -> list[Component]:
        return [component for component in COMPONENTS if self.slot_count(component, layer)]

    def slot_count(self, component: Component | None = None, layer: str | None = None) -> int:
        """How many bands or pairs a component has; 0 if the layer lacks it."""
        return int(lib.sxr_header_slot_count(self._handle, c_text(layer), c_component(component)))

    def wavelengths(self, component: Component | None = None, layer: str | None = None) -> Doubles:
        """The ascending band centers in nanometres."""
        centers, count = results(lib.sxr_header_wavelengths, self._handle, c_text(layer), c_component(component))
        return lent(centers, self._handle, (count,), np.float64).copy()

    def pairs(self, layer: str | None = None) -> Doubles:
        """The incoming and the outgoing wavelength of each slot of re-radiation, in the shape (pairs, 2)."""
        pairs, count = results(lib.sxr_header_pairs, self._handle, c_text(layer))
        return lent(pairs, self._handle, (count, 2), np.float64).copy()

    def spectrum(self, attribute: str) -> Spectrum:
        """The curve in an attribute such as "lensTransmission"."""
        return from_c_spectrum(create(lib.sxr_header_spectrum, self._handle, c_text(attribute)))

    def band_response(self, band: int, component: Component | None = None, layer: str | None = None) -> Spectrum:
        """A band's filter or else its gate, times the curves of the lens and the camera."""
        where = self._handle, c_text(layer), c_component(component), band
        return from_c_spectrum(create(lib.sxr_header_band_response, *where))

    def _names(self, item: str) -> list[CData]:
        count, name = (getattr(lib, f"sxr_header_{item}_{suffix}") for suffix in ("count", "name"))
        return [name(self._handle, index) for index in range(count(self._handle))]
