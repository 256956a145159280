"""Curves over wavelength, and the option structs that hold curves or bands."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Doubles, band_centers, lent, packed, pointer
from ._call import Call
from ._library import CData, c_text, constant, create, lib
from ._options import Curve


class Spectrum(NamedTuple):
    """A curve that is linear between its points and zero outside them."""

    wavelengths: Doubles
    values: Doubles


def c_spectrum(curve: Curve) -> CData:
    wavelengths, values = curve
    centers = band_centers(wavelengths)
    heights = packed(values, "the values of a curve", centers.shape, np.float64)
    return create(lib.sxr_spectrum_new, pointer(centers), pointer(heights), len(centers))


def from_c_spectrum(handle: CData) -> Spectrum:
    shape = (lib.sxr_spectrum_count(handle),)
    lists = lib.sxr_spectrum_wavelengths(handle), lib.sxr_spectrum_values(handle)
    return Spectrum(*(lent(numbers, handle, shape, np.float64).copy() for numbers in lists))


def illuminant(name: str) -> Spectrum:
    """A CIE illuminant: "A", "D50", "D65", "E", or "F1" to "F12"."""
    return from_c_spectrum(create(lib.sxr_spectrum_illuminant, c_text(name)))


def observer(year: Literal[1931, 1964] = 1931) -> list[Spectrum]:
    """The matching functions of a CIE observer, for X, Y and Z."""
    which = constant("sxr_observer", year, "year")
    return [from_c_spectrum(create(lib.sxr_spectrum_observer, which, axis)) for axis in range(3)]


def band_fields(wavelengths: ArrayLike | None) -> dict[str, object]:
    """The two fields with which a struct lists bands."""
    if wavelengths is None:
        return {}
    centers = band_centers(wavelengths)
    if not centers.size:
        raise ValueError("wavelengths is empty")
    return {"wavelengths": pointer(centers), "wavelength_count": len(centers)}


def color_options(call: Call, options: Mapping[str, Any]) -> CData:
    """An sxr_color_options from `ColorOptions`."""
    fields = {key: value for key, value in options.items() if value is not None}
    if (light := fields.pop("illuminant", None)) is not None:
        fields |= {"illuminant_name": light} if isinstance(light, str) else {"illuminant": c_spectrum(light)}
    if np.iterable(fields.get("observer")) and not isinstance(fields["observer"], str):
        fields["observer_x"], fields["observer_y"], fields["observer_z"] = map(c_spectrum, fields.pop("observer"))
    if "sensor" in fields:
        curves = call.pointers("sxr_spectrum", map(c_spectrum, fields["sensor"]))
        fields |= {"sensor": curves, "sensor_count": len(curves)}
    return call.struct("sxr_color_options", fields | {"polarizer": "polarizer_angle" in fields})
