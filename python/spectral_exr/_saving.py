"""Arrays as a header and buffers, and saving them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import FLOATING, SAMPLE_TYPES, Array, Shape, band_centers, checked, describable, packed, pointer
from ._attributes import set_attribute
from ._call import Call
from ._header import c_component
from ._library import CData, FilePath, c_path, c_text, check, constant, create, lib
from ._options import Curve, HeaderOptions, Kind, SaveOptions, WriteOptions, split
from ._spectrum import c_spectrum

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Layer:
    """The spectra of one layer, for `save_layers`. Two of one name make a layer that both emits and reflects."""

    #: As for `save`.
    samples: ArrayLike
    wavelengths: ArrayLike
    kind: Kind = "emissive"
    _: KW_ONLY
    #: A prefix such as "right". The main layer has none.
    name: str = ""
    #: The incoming and the outgoing wavelength of each pair that is stored, in the shape (pairs, 2).
    #: Default for "bispectral": every pair whose light leaves at a longer wavelength.
    pairs: ArrayLike | None = None
    #: With "reflective": a value for each of `pairs`, in the shape (height, width, pairs).
    reradiation: ArrayLike | None = None
    #: Divides each pixel, in the shape (height, width). A weight of zero gives zero.
    weights: ArrayLike | None = None
    #: The response of each band. Default: its gate.
    filters: Sequence[Curve] | None = None


def pixel_shape(kind: Kind, bands: int) -> tuple[int, ...]:
    """The axes of an array of samples after its rows and columns."""
    shapes = {"emissive": (bands,), "reflective": (bands,), "polarized": (4, bands), "bispectral": (bands, bands)}
    if kind not in shapes:
        raise ValueError(f"kind is {kind!r}, and must be one of {', '.join(map(repr, shapes))}")
    return shapes[kind]


class Contents:
    """The header of a new part, and the buffers that describe its arrays where they lie."""

    def __init__(self, call: Call, layers: Iterable[Layer], options: Mapping[str, Any]) -> None:
        layers = list(layers)
        if not layers or not all(isinstance(layer, Layer) for layer in layers):
            raise TypeError("layers must be a list of at least one Layer")
        self._call = call
        self._buffers: list[CData] = []
        self._size: Shape = ("height", "width")
        samples = [self._checked_samples(layer) for layer in layers]
        height, width = self._size
        self.header = create(lib.sxr_header_new, width, height)
        if all(array.dtype.name == "float16" for array in samples):
            check(lib.sxr_header_set_sample_type(self.header, lib.SXR_HALF))
        # Attributes come first, since multiView says which layer names are views.
        for name, value in (options.get("attributes") or {}).items():
            set_attribute(call, self.header, name, value)
        for layer, array in zip(layers, samples, strict=True):
            self._add_layer(layer, array)
        for name, plane in (options.get("channels") or {}).items():
            self._add_channel(name, plane)
        self._set_storage(options)

    def arguments(self) -> tuple[CData, CData, int]:
        """The header, the buffers and their count, as the C functions take them."""
        return self.header, self._call.pointers("sxr_buffer", self._buffers), len(self._buffers)

    def _checked_samples(self, layer: Layer) -> Array:
        bands = len(band_centers(layer.wavelengths))
        name = f"the {layer.kind} samples at {bands} wavelengths" + f" of {layer.name!r}" * bool(layer.name)
        samples = checked(layer.samples, name, (*self._size, *pixel_shape(layer.kind, bands)), FLOATING)
        self._size = samples.shape[:2]
        return samples

    def _add_layer(self, layer: Layer, samples: Array) -> None:
        where = self.header, c_text(layer.name)
        centers = band_centers(layer.wavelengths)
        kind = constant("sxr_kind", "reflective" if layer.kind == "bispectral" else layer.kind, "kind")
        check(lib.sxr_header_set_bands(*where, kind, pointer(centers), len(centers)))
        first = "T" if kind == lib.SXR_REFLECTIVE else "S0"
        if layer.filters is not None:
            if len(layer.filters) != len(centers):
                raise ValueError(f"there are {len(layer.filters)} filters for {len(centers)} wavelengths")
            for band, curve in enumerate(layer.filters):
                check(lib.sxr_header_set_filter(*where, c_component(first), band, c_spectrum(curve)))

        if layer.kind == "polarized":
            components = {f"S{index}": samples[:, :, index] for index in range(4)}
        elif layer.kind == "bispectral":
            components = {"reradiation_dense": samples.reshape(*samples.shape[:2], -1)}
        else:
            components = {first: samples}
        if layer.pairs is not None:
            pairs = packed(layer.pairs, "pairs", ("pairs", 2), np.float64)
            check(lib.sxr_header_set_pairs(*where, pointer(pairs), len(pairs)))
            if layer.kind != "bispectral" or layer.reradiation is not None:
                values = np.asarray(layer.reradiation)
                components["reradiation"] = checked(values, "reradiation", (*self._size, len(pairs)), FLOATING)
        elif layer.reradiation is not None:
            raise ValueError("reradiation needs pairs, which say what its slots stand for")
        elif layer.kind == "bispectral":
            check(lib.sxr_header_set_triangle(*where))

        weights = None
        if layer.weights is not None:
            weights = self._call.buffer(describable(checked(layer.weights, "weights", self._size, FLOATING))[..., None])
        for component, array in components.items():
            self._add_buffer(array, component=component, layer=layer.name, weights=weights)

    def _add_channel(self, name: str, plane: ArrayLike) -> None:
        array = checked(plane, f"the channel {name}", self._size, tuple(SAMPLE_TYPES))
        stored = {"float16": lib.SXR_HALF, "uint32": lib.SXR_UINT}.get(array.dtype.name, lib.SXR_FLOAT)
        check(lib.sxr_header_set_channel(self.header, c_text(name), stored))
        self._add_buffer(array[..., None], component="channels", channels=self._call.texts([name]))

    def _add_buffer(self, array: Array, **fields: object) -> None:
        self._buffers.append(self._call.buffer(describable(array), **fields))

    def _set_storage(self, options: Mapping[str, Any]) -> None:
        levels = constant("sxr_levels", options.get("levels"), "levels")
        tiles = options.get("tiles") or ((0, 0) if options.get("levels") in (None, "one") else (64, 64))
        check(lib.sxr_header_set_tiles(self.header, *tiles, levels))
        order = constant("sxr_line_order", options.get("line_order"), "line_order")
        check(lib.sxr_header_set_line_order(self.header, order))
        if (origin := options.get("origin")) is not None:
            check(lib.sxr_header_set_data_window(self.header, *origin, *self._size[::-1]))
        if (window := options.get("display_window")) is not None:
            check(lib.sxr_header_set_display_window(self.header, *window))


def save(
    path: FilePath, array: ArrayLike, wavelengths: ArrayLike, kind: Kind = "emissive", **options: Unpack[SaveOptions]
) -> None:
    """Saves spectra with an RGB preview. After an error or Ctrl-C, an old file at `path` is still there.

    `array` is half, float or double, with any strides, and `wavelengths` are its ascending band centers in
    nanometres. Its shape is (height, width, bands) if it is "emissive" or "reflective", (height, width, 4, bands) if
    "polarized", and (height, width, incoming, outgoing) if "bispectral". Half is stored as half, and the rest as float.
    """
    save_layers(path, [Layer(array, wavelengths, kind)], **options)


def save_layers(path: FilePath, layers: Iterable[Layer], **options: Unpack[SaveOptions]) -> None:
    """As `save`, for any number of layers of one size."""
    header, write = split(options, HeaderOptions, WriteOptions)
    with Call() as call:
        contents = Contents(call, layers, header)
        check(lib.sxr_save(c_path(path), *contents.arguments(), call.options("sxr_write_options", write)))
