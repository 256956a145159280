"""Textures, looked up at many points in one call."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import DTYPES, Array, Doubles, Floats, checked, lent, pointer
from ._cache import Cache
from ._call import Call
from ._header import Header, c_component
from ._image import Image
from ._library import (
    CData,
    FilePath,
    borrowed,
    c_path,
    check,
    constant,
    constant_name,
    create,
    ffi,
    from_c_text,
    lib,
    results,
)
from ._options import Component, Kind, LoadTextureOptions, ReadOptions, TextureOptions, UpliftOptions, split
from ._points import Points, numbers
from ._saving import Contents, Layer
from ._spectrum import band_fields

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Slots: TypeAlias = Component | Literal["channels"]
Direction: TypeAlias = Literal["outgoing", "incoming"]
RGB_TYPES = {"float32": lib.SXR_FLOAT, "float16": lib.SXR_HALF, "uint8": lib.SXR_UINT8, "uint16": lib.SXR_UINT16}


class RgbOptions(UpliftOptions, total=False):
    """How the colors of an RGB texture become spectra."""

    #: The bands of `Texture.slots`.
    wavelengths: ArrayLike | None


class WavelengthSamples(NamedTuple):
    """The fields of sxr_wavelength_sample, each with an element for each point."""

    wavelength: Floats
    weight: Floats
    probability: Floats
    is_elastic: NDArray[np.bool_]


class Texture:
    """One layer, laid out for look-ups. It never changes, and threads may share it.

    `uv` has the shape (..., 2), with (0, 0) at the top-left corner. With `derivatives` of the shape (..., 4), which are
    du/dx, dv/dx, du/dy and dv/dy, a look-up is filtered over that footprint. The arguments' leading axes broadcast.
    """

    def __init__(
        self,
        source: FilePath | Image,
        layer: str | None = None,
        *,
        cache: Cache | None = None,
        channels: Sequence[str] = (),
        rgb: RgbOptions | None = None,
        **options: Unpack[LoadTextureOptions],
    ) -> None:
        """Loads a layer and these plain `channels`, or with a `cache` only opens it. `rgb={}` accepts an RGB file."""
        with Call() as call:
            settings = self._options(call, layer, channels, rgb, options)
            if cache is not None:
                if isinstance(source, Image):
                    raise TypeError("a texture with a cache needs a path, not an Image")
                # The texture reads its tiles after this call, when the callback is gone.
                settings.read.progress = ffi.NULL
                self._handle = create(lib.sxr_texture_open, cache._handle, c_path(source), settings)
            elif isinstance(source, Image):
                self._handle = create(lib.sxr_texture_new, source._handle, settings)
            else:
                self._handle = create(lib.sxr_texture_load, c_path(source), settings)

    @classmethod
    def from_array(
        cls, array: ArrayLike, wavelengths: ArrayLike, kind: Kind = "reflective", **options: Unpack[LoadTextureOptions]
    ) -> Self:
        """Copies spectra in the shapes that `save` takes."""
        texture = cls.__new__(cls)
        with Call() as call:
            contents = Contents(call, [Layer(array, wavelengths, kind)], {})
            settings = texture._options(call, None, (), None, options)
            texture._handle = create(lib.sxr_texture_from_buffers, *contents.arguments(), settings)
        return texture

    @classmethod
    def from_rgb(
        cls,
        pixels: ArrayLike,
        *,
        channels: Sequence[str] = (),
        rgb: RgbOptions | None = None,
        **options: Unpack[LoadTextureOptions],
    ) -> Self:
        """Copies gray or RGB pixels, with or without alpha, in the shape (height, width, 1 to 4)."""
        array = checked(pixels, "pixels", ("height", "width", "channels"), (*RGB_TYPES, "float64"))
        array = np.require(array, array.dtype.name if array.dtype.name in RGB_TYPES else "float32", ["C", "A"])
        height, width, count = array.shape
        texture = cls.__new__(cls)
        with Call() as call:
            described = pointer(array), RGB_TYPES[array.dtype.name], width, height, count
            texture._handle = create(
                lib.sxr_texture_from_rgb, *described, texture._options(call, None, channels, rgb, options)
            )
        return texture

    @property
    def header(self) -> Header:
        """The header of the part that the texture came from."""
        return Header(borrowed(lib.sxr_texture_header(self._handle), self._handle))

    @property
    def layer(self) -> str:
        return from_c_text(lib.sxr_texture_layer(self._handle))

    @property
    def level_count(self) -> int:
        return int(lib.sxr_texture_level_count(self._handle))

    def wavelengths(self, component: Component | None = None) -> Doubles:
        return self.header.wavelengths(component, self.layer)

    def matrix_wavelengths(self) -> Doubles:
        """The bands of `reradiate`: those of T, and any that pairs have beyond them."""
        centers, count = results(lib.sxr_texture_matrix_wavelengths, self._handle)
        return lent(centers, self._handle, (count,), np.float64).copy()

    def lookup(
        self,
        uv: ArrayLike,
        wavelengths: ArrayLike,
        component: Component | None = None,
        *,
        derivatives: ArrayLike | None = None,
    ) -> Floats:
        """S0 or else T at `wavelengths` of the shape (..., n), in that shape."""
        functions = lib.sxr_texture_lookup_batch, lib.sxr_texture_filter
        return self._at_wavelengths(functions, (c_component(component),), uv, wavelengths, derivatives, ())

    def stokes(self, uv: ArrayLike, wavelengths: ArrayLike, *, derivatives: ArrayLike | None = None) -> Floats:
        """S0 to S3 at `wavelengths` of the shape (..., n), in the shape (..., 4, n)."""
        functions = lib.sxr_texture_stokes_batch, lib.sxr_texture_filter_stokes
        return self._at_wavelengths(functions, (), uv, wavelengths, derivatives, (4,)).swapaxes(-1, -2)

    def slots(self, uv: ArrayLike, component: Slots | None = None, *, derivatives: ArrayLike | None = None) -> Floats:
        """Every band or pair of a component, or with "channels" each plain channel, in the shape (..., slots)."""
        points, count = Points(uv, derivatives), self._slot_count(component)
        values = points.new(count)
        which = self._handle, c_component(component)
        check(lib.sxr_texture_filter_slots(*which, *points.footprints(), pointer(values), count))
        return values

    def mean(self, component: Slots | None = None) -> Floats:
        """The mean of each slot over the texture."""
        means = np.empty(self._slot_count(component), np.float32)
        check(lib.sxr_texture_mean(self._handle, c_component(component), pointer(means), len(means)))
        return means

    def texels(self, component: Slots | None = None, level: int = 0) -> Array:
        """A view of one level, in the shape (height, width, slots). A texture with a cache has none."""
        memory, width, height, slots = results(lib.sxr_texture_texels, self._handle, c_component(component), level)
        dtype = DTYPES[constant_name("sxr_type", lib.sxr_texture_storage(self._handle))]
        return lent(memory, self._handle, (height, width, slots), dtype)

    def reradiate(self, uv: ArrayLike, incoming: ArrayLike, *, derivatives: ArrayLike | None = None) -> Floats:
        """Applies the whole matrix, T included, to light at `matrix_wavelengths` in the shape (..., bands)."""
        count = len(self.matrix_wavelengths())
        points = Points(uv, derivatives, incoming=checked(incoming, "incoming", ("...", count)))
        outgoing = points.new(count)
        light = points["incoming"], count, pointer(outgoing)
        check(lib.sxr_texture_filter_reradiate(self._handle, *points.footprints(), *light))
        return outgoing

    def pair_density(
        self, uv: ArrayLike, incoming: ArrayLike, outgoing: ArrayLike, *, derivatives: ArrayLike | None = None
    ) -> Floats:
        """Re-radiation per nanometre of outgoing wavelength, for one pair of wavelengths at each point."""
        points = Points(uv, derivatives, **numbers(incoming=incoming, outgoing=outgoing))
        densities = points.new()
        lists = points["incoming"], points["outgoing"], pointer(densities)
        check(lib.sxr_texture_filter_pair_density(self._handle, *points.footprints(), *lists))
        return densities

    def sample(
        self,
        uv: ArrayLike,
        known: ArrayLike,
        random: ArrayLike,
        direction: Direction = "outgoing",
        *,
        derivatives: ArrayLike | None = None,
    ) -> WavelengthSamples:
        """Draws the other wavelength of a pair at each point, with one uniform `random` number from 0 to 1."""
        points = Points(uv, derivatives, **numbers(known=known, random=random))
        drawn = points.new(len(WavelengthSamples._fields))
        lists = points["known"], points["random"], ffi.from_buffer("sxr_wavelength_sample[]", drawn)
        which = self._handle, constant("sxr_direction", direction, "direction")
        check(lib.sxr_texture_filter_sample(*which, *points.footprints(), *lists))
        return WavelengthSamples(drawn[..., 0], drawn[..., 1], drawn[..., 2], drawn.view(np.int32)[..., 3] != 0)

    def sample_probability(
        self,
        uv: ArrayLike,
        known: ArrayLike,
        other: ArrayLike,
        direction: Direction = "outgoing",
        *,
        derivatives: ArrayLike | None = None,
    ) -> tuple[Floats, Floats]:
        """The probability that `sample` is elastic, and its density per nanometre of drawing `other`."""
        points = Points(uv, derivatives, **numbers(known=known, other=other))
        both = points.new(2)
        lists = points["known"], points["other"], pointer(both)
        which = self._handle, constant("sxr_direction", direction, "direction")
        check(lib.sxr_texture_filter_sample_probability(*which, *points.footprints(), *lists))
        return both[..., 0], both[..., 1]

    def _options(
        self, call: Call, layer: str | None, channels: Sequence[str], rgb: RgbOptions | None, options: Mapping[str, Any]
    ) -> CData:
        """The sxr_texture_options from which this texture is made."""
        fields, read = split(options, TextureOptions, ReadOptions)
        if rgb is not None:
            (uplift,) = split(rgb, RgbOptions)
            bands = band_fields(uplift.pop("wavelengths", None))
            fields["rgb"] = call.struct("sxr_uplift_options", uplift | bands)
        names = call.texts(channels)
        self._channel_count = len(names)
        fields |= {"layer": layer, "channels": names, "channel_count": len(names)}
        return call.struct("sxr_texture_options", fields | {"read": call.options("sxr_read_options", read)})

    def _slot_count(self, component: Slots | None) -> int:
        return self._channel_count if component == "channels" else self.header.slot_count(component, self.layer)

    def _at_wavelengths(
        self,
        functions: tuple[CData, CData],
        component: tuple[int, ...],
        uv: ArrayLike,
        wavelengths: ArrayLike,
        derivatives: ArrayLike | None,
        axes: tuple[int, ...],
    ) -> Floats:
        """Calls the first function, or with derivatives the second. Each wavelength gets a result of these `axes`."""
        listed = checked(np.atleast_1d(wavelengths), "wavelengths", ("...", "n"))
        points, count = Points(uv, derivatives, wavelengths=listed), listed.shape[-1]
        values = points.new(count, *axes)
        where = (points["uv"], points.count) if derivatives is None else points.footprints()
        function = functions[derivatives is not None]
        check(function(self._handle, *component, *where, points["wavelengths"], count, pointer(values)))
        return values
