"""Spectral, polarized and bi-spectral OpenEXR images as NumPy arrays.

spectral_exr.save("film.exr", array, wavelengths, kind="emissive")
image = spectral_exr.load("film.exr")
image.samples(), image.wavelengths()
"""

from . import _library
from ._attributes import Attribute
from ._cache import Cache
from ._errors import FormatError, LimitError, NotSpectralError, SpectralWarning, TruncatedError
from ._header import Header, Window
from ._image import Image, import_image, import_spectrum, load
from ._reader import Reader
from ._reader import open as open
from ._rewriting import assemble, average, convert, uplift_file, validate
from ._saving import Layer, save, save_layers
from ._spectra import color, polarization, resample, rotate_stokes, uplift
from ._spectrum import Spectrum, illuminant, observer
from ._texture import Texture, WavelengthSamples

__version__ = _library.from_c_text(_library.lib.sxr_version())
# `open` is left out, so that `import *` does not hide the built-in function.
__all__ = [
    "Attribute",
    "Cache",
    "FormatError",
    "Header",
    "Image",
    "Layer",
    "LimitError",
    "NotSpectralError",
    "Reader",
    "SpectralWarning",
    "Spectrum",
    "Texture",
    "TruncatedError",
    "WavelengthSamples",
    "Window",
    "assemble",
    "average",
    "color",
    "convert",
    "illuminant",
    "import_image",
    "import_spectrum",
    "load",
    "observer",
    "polarization",
    "resample",
    "rotate_stokes",
    "save",
    "save_layers",
    "uplift",
    "uplift_file",
    "validate",
]
