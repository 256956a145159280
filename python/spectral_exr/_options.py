"""The keyword arguments that several functions share. Each is a field or a flag of the C struct that is named."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ._library import FilePath

Kind: TypeAlias = Literal["emissive", "reflective", "polarized", "bispectral"]
Component: TypeAlias = Literal["S0", "S1", "S2", "S3", "T", "reradiation"]
Compression: TypeAlias = Literal[
    "none", "rle", "zips", "zip", "piz", "pxr24", "b44", "b44a", "dwaa", "dwab", "zstd", "htj2k256", "htj2k32", "lj2k"
]
SampleType: TypeAlias = Literal["half", "float"]
Levels: TypeAlias = Literal["one", "mip", "rip", "mip_round_up", "rip_round_up"]
LineOrder: TypeAlias = Literal["increasing", "decreasing", "random"]
ColorSpace: TypeAlias = Literal["srgb", "xyz", "rec2020", "acescg", "aces2065-1"]
Quantity: TypeAlias = Literal["total", "linear", "circular", "angle"]
Wrap: TypeAlias = Literal["clamp", "repeat", "mirror", "black"]
#: Wavelengths and values, such as a `Spectrum`.
Curve: TypeAlias = tuple[ArrayLike, ArrayLike]
#: Rows and columns, such as `numpy.s_[10:20, 30:40]`.
Region: TypeAlias = tuple[slice, slice]
#: A mip level, or how often the width and the height of a rip level are halved.
Level: TypeAlias = int | tuple[int, int]


class WorkOptions(TypedDict, total=False):
    """What every long call takes."""

    #: Default: every core.
    threads: int | None
    #: Is told the fraction that is done. An exception from it cancels the call.
    progress: Callable[[float], object] | None
    #: Clamps a value that does not fit its type, with a warning. The default is OverflowError.
    clamp: bool


class WriteOptions(WorkOptions, total=False):
    """sxr_write_options."""

    compression: Compression | None
    sample_type: SampleType | None
    preview: Literal["auto", "generate", "none"] | None
    effort: Literal["fastest", "balanced", "smallest"] | None
    mantissa_bits: int | None
    #: Stores compact spectra with this error bound, such as 0.01.
    compact: float | None
    #: Writes the spectra of a compact file in the plain layout.
    expand: bool
    sparse: bool
    sync: bool


class ReadOptions(WorkOptions, total=False):
    """sxr_read_options."""

    strict: bool
    allow_plain: bool
    allow_incomplete: bool
    header_only: bool
    max_header_bytes: int | None
    max_parts: int | None
    max_channels: int | None
    max_dimension: int | None
    max_chunk_bytes: int | None
    max_decoded_bytes: int | None
    max_text_bytes: int | None


class HeaderOptions(TypedDict, total=False):
    """What a new file holds beside its spectra, and how it is laid out."""

    #: Plain channels such as "A" and "Z", each of the shape (height, width).
    channels: Mapping[str, ArrayLike] | None
    #: See `Header.attributes`.
    attributes: Mapping[str, Any] | None
    #: The width and the height of a tile. Default: scan lines.
    tiles: tuple[int, int] | None
    #: Generates smaller levels. The default `tiles` are then 64 by 64.
    levels: Levels | None
    line_order: LineOrder | None
    #: The x and y of the data window's corner.
    origin: tuple[int, int] | None
    #: x, y, width and height. Default: the size of the image, at (0, 0).
    display_window: tuple[int, int, int, int] | None


class SaveOptions(HeaderOptions, WriteOptions, total=False):
    """The keywords of `save`."""


class ColorOptions(TypedDict, total=False):
    """sxr_color_options."""

    space: ColorSpace | None
    adaptation: Literal["none", "d65", "illuminant"] | None
    #: A standard observer, or three matching functions.
    observer: Literal[1931, 1964] | Sequence[Curve] | None
    #: A name such as "D50", or any light.
    illuminant: str | Curve | None
    #: Sensitivity curves. The result has a number for each, in the place of a color.
    sensor: Sequence[Curve] | None
    #: Looks through a linear polarizer at this angle in radians.
    polarizer_angle: float | None
    linear: bool
    unnormalized: bool
    clamp_negative: bool


class ImageColorOptions(ColorOptions, WorkOptions, total=False):
    """The keywords of `Image.color`."""


class UpliftOptions(TypedDict, total=False):
    """sxr_uplift_options."""

    usage: Literal["reflectance", "unbounded", "light"] | None
    space: ColorSpace | None
    transfer: Literal["linear", "srgb"] | None
    scale: float | None


class UpliftFileOptions(UpliftOptions, WriteOptions, total=False):
    """The keywords of `uplift_file`."""


class TextureOptions(TypedDict, total=False):
    """sxr_texture_options."""

    storage: SampleType | None
    wrap_u: Wrap | None
    wrap_v: Wrap | None
    max_anisotropy: int | None
    compact: float | None
    nearest: bool
    linear_bands: bool
    extend_bands: bool
    bottom_up: bool
    make_levels: bool
    file_wrap: bool


class LoadTextureOptions(TextureOptions, ReadOptions, total=False):
    """The keywords of `Texture`."""


class ImportOptions(TypedDict, total=False):
    """sxr_import_options."""

    #: Names with * and ?, or numbers from 1, joined by commas.
    channels: str | None
    wavelengths: ArrayLike | None
    scale: float | None
    kind: Literal["emissive", "reflective"] | None
    unit: str | None
    decimal: Literal["point", "comma"] | None
    part: int | None
    dark: FilePath | None
    white: FilePath | None


class ImportFileOptions(ImportOptions, ReadOptions, total=False):
    """The keywords of `import_image` and `import_spectrum`."""


def split(options: Mapping[str, Any], *groups: Any) -> list[dict[str, Any]]:
    """Sorts keyword arguments by the classes above that have them, and refuses any other."""
    known = [key for group in groups for key in group.__annotations__]
    if unknown := options.keys() - known:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}; the options here are {', '.join(known)}")
    return [{key: value for key, value in options.items() if key in group.__annotations__} for group in groups]
