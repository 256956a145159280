//! The enums of the C API. They arrive as integers and are checked; zero is always the default.

use crate::base::{Result, Severity, bail, error};
use crate::container::codec::Effort;
use crate::io::Preview;
use crate::layout::{Component, Header, Kind};
use crate::meta::{Compression, Levels, LineOrder, SampleType};
use crate::pixels::MemoryType;

/// The default of any of the enums below.
pub const SXR_DEFAULT: i32 = 0;

/// What a set of bands describes: SXR_EMISSIVE (the default), SXR_POLARIZED or SXR_REFLECTIVE.
pub type sxr_kind = i32;
/// sxr_kind: light, in the component S0.
pub const SXR_EMISSIVE: sxr_kind = 101;
/// sxr_kind: light and its polarization, in S0 to S3.
pub const SXR_POLARIZED: sxr_kind = 102;
/// sxr_kind: a surface or a filter, in T.
pub const SXR_REFLECTIVE: sxr_kind = 103;

/// One array of samples per pixel: SXR_S0 and the following. The default is S0 if the layer has
/// it, and else T.
pub type sxr_component = i32;
/// sxr_component: emitted power per nanometre, for each band.
pub const SXR_S0: sxr_component = 201;
/// sxr_component: linear polarization at 0 against 90 degrees.
pub const SXR_S1: sxr_component = 202;
/// sxr_component: linear polarization at 45 against 135 degrees.
pub const SXR_S2: sxr_component = 203;
/// sxr_component: circular polarization.
pub const SXR_S3: sxr_component = 204;
/// sxr_component: reflectance for each band, which is the diagonal of a re-radiation matrix.
pub const SXR_T: sxr_component = 205;
/// sxr_component: for each of the layer's pairs, the fraction of the power in its incoming band
/// that leaves in its outgoing band.
pub const SXR_RERADIATION: sxr_component = 206;
/// sxr_component, in a buffer only: re-radiation as the paper packs it. With T bands i < o,
/// the pair (i, o) is slot o * (o - 1) / 2 + i.
pub const SXR_RERADIATION_TRIANGLE: sxr_component = 207;
/// sxr_component, in a buffer only: T and re-radiation as one square matrix. With n T bands,
/// the pair (i, o) is slot i * n + o.
pub const SXR_RERADIATION_DENSE: sxr_component = 208;
/// sxr_component, in a buffer only: the channels that the buffer names.
pub const SXR_CHANNELS: sxr_component = 209;

/// The type of a sample: SXR_HALF, SXR_FLOAT (the default), SXR_DOUBLE or SXR_UINT.
pub type sxr_type = i32;
/// sxr_type: 16-bit floating point.
pub const SXR_HALF: sxr_type = 301;
/// sxr_type: 32-bit floating point.
pub const SXR_FLOAT: sxr_type = 302;
/// sxr_type, in memory only: 64-bit floating point.
pub const SXR_DOUBLE: sxr_type = 303;
/// sxr_type: 32-bit unsigned integer.
pub const SXR_UINT: sxr_type = 304;

/// A codec: one of SXR_COMPRESSION_. The default is ZIP.
pub type sxr_compression = i32;
/// sxr_compression: stored as is.
pub const SXR_COMPRESSION_NONE: sxr_compression = 401;
/// sxr_compression: run lengths; lossless.
pub const SXR_COMPRESSION_RLE: sxr_compression = 402;
/// sxr_compression: deflate, a line at a time; lossless.
pub const SXR_COMPRESSION_ZIPS: sxr_compression = 403;
/// sxr_compression: deflate, 16 lines at a time; lossless.
pub const SXR_COMPRESSION_ZIP: sxr_compression = 404;
/// sxr_compression: wavelet and Huffman; lossless.
pub const SXR_COMPRESSION_PIZ: sxr_compression = 405;
/// sxr_compression: rounds floats to 24 bits, then deflates.
pub const SXR_COMPRESSION_PXR24: sxr_compression = 406;
/// sxr_compression: a fixed rate; lossy for half.
pub const SXR_COMPRESSION_B44: sxr_compression = 407;
/// sxr_compression: B44, with flat areas smaller.
pub const SXR_COMPRESSION_B44A: sxr_compression = 408;
/// sxr_compression: lossy for R, G, B and Y, and exact for spectra; 32 lines at a time.
pub const SXR_COMPRESSION_DWAA: sxr_compression = 409;
/// sxr_compression: DWAA, 256 lines at a time.
pub const SXR_COMPRESSION_DWAB: sxr_compression = 410;
/// sxr_compression: Zstandard; lossless. Other programs need OpenEXR 3.5 to read it.
pub const SXR_COMPRESSION_ZSTD: sxr_compression = 411;
/// sxr_compression: high-throughput JPEG 2000, 256 lines at a time; read and copied, but not encoded.
pub const SXR_COMPRESSION_HTJ2K256: sxr_compression = 412;
/// sxr_compression: HTJ2K256, 32 lines at a time.
pub const SXR_COMPRESSION_HTJ2K32: sxr_compression = 413;
/// sxr_compression: recognized in a header, but not decoded or encoded.
pub const SXR_COMPRESSION_LJ2K: sxr_compression = 414;

/// The order of the chunks in a file: one of SXR_LINE_ORDER_. The default is increasing.
pub type sxr_line_order = i32;
/// sxr_line_order: the top row first.
pub const SXR_LINE_ORDER_INCREASING: sxr_line_order = 501;
/// sxr_line_order: the bottom row first.
pub const SXR_LINE_ORDER_DECREASING: sxr_line_order = 502;
/// sxr_line_order: tiles in any order. A writer sets it by itself when tiles come out of order.
pub const SXR_LINE_ORDER_RANDOM: sxr_line_order = 503;

/// The resolutions of a tiled part: one of SXR_LEVELS_. The default is one.
pub type sxr_levels = i32;
/// sxr_levels: full resolution alone.
pub const SXR_LEVELS_ONE: sxr_levels = 601;
/// sxr_levels: each level halves both sides, rounding down.
pub const SXR_LEVELS_MIP: sxr_levels = 602;
/// sxr_levels: each side is halved on its own, rounding down.
pub const SXR_LEVELS_RIP: sxr_levels = 603;
/// sxr_levels: as SXR_LEVELS_MIP, rounding up.
pub const SXR_LEVELS_MIP_ROUND_UP: sxr_levels = 604;
/// sxr_levels: as SXR_LEVELS_RIP, rounding up.
pub const SXR_LEVELS_RIP_ROUND_UP: sxr_levels = 605;

/// Where each layer's RGB preview comes from: one of SXR_PREVIEW_. The default is auto.
pub type sxr_preview = i32;
/// sxr_preview: from your buffers if they hold the layer's R, G and B, and else from the spectra.
/// A rewrite keeps what the file had, unless the spectra or the color pipeline changed.
pub const SXR_PREVIEW_AUTO: sxr_preview = 701;
/// sxr_preview: from the spectra, in the place of any other. Attributes that name a color space other
/// than sRGB are removed, unless the file has other RGB layers; the preview is then in their space.
pub const SXR_PREVIEW_GENERATE: sxr_preview = 702;
/// sxr_preview: the file has none.
pub const SXR_PREVIEW_NONE: sxr_preview = 703;

/// How hard a codec works: one of SXR_EFFORT_. The default is balanced.
pub type sxr_effort = i32;
/// sxr_effort: compresses only what is cheap to compress.
pub const SXR_EFFORT_FASTEST: sxr_effort = 801;
/// sxr_effort: within a few percent of OpenEXR's size, in a fraction of its time.
pub const SXR_EFFORT_BALANCED: sxr_effort = 802;
/// sxr_effort: no larger than OpenEXR's default, and slower.
pub const SXR_EFFORT_SMALLEST: sxr_effort = 803;

/// How much an entry of a report matters: SXR_NOTE, SXR_WARNING or SXR_VIOLATION, in rising order.
pub type sxr_severity = i32;
/// sxr_severity: legal, but worth a look.
pub const SXR_NOTE: sxr_severity = 901;
/// sxr_severity: the call went on, and its result may not be what you wanted.
pub const SXR_WARNING: sxr_severity = 902;
/// sxr_severity: the file breaks a rule of the spectral layout.
pub const SXR_VIOLATION: sxr_severity = 903;

/// A Rust type whose values have C constants. Each C enum has a hundred of its own, so that a
/// constant of the wrong enum is refused.
pub(super) trait Constant: Copy + PartialEq + 'static {
    /// The C type.
    const NAME: &'static str;
    /// Each constant with its value, the default first.
    const VALUES: &'static [(i32, Self)];

    fn from_c(number: i32) -> Result<Self> {
        let found = Self::VALUES.iter().find(|row| row.0 == number || number == SXR_DEFAULT);
        found.map(|row| row.1).ok_or_else(|| error!(Argument, "{number} is unknown as an {} here", Self::NAME))
    }

    /// `None` for zero, where that means "leave it as it is".
    fn optional(number: i32) -> Result<Option<Self>> {
        (number != SXR_DEFAULT).then(|| Self::from_c(number)).transpose()
    }

    fn to_c(self) -> i32 {
        Self::VALUES.iter().find(|row| row.1 == self).map_or(SXR_DEFAULT, |row| row.0)
    }
}

/// Implements [`Constant`].
macro_rules! constants {
    ($kind:ty as $name:ident: $($constant:ident => $value:expr),+ $(,)?) => {
        impl $crate::ffi::constants::Constant for $kind {
            const NAME: &'static str = stringify!($name);
            const VALUES: &'static [($name, Self)] = &[$(($constant, $value)),+];
        }
    };
}
#[allow(unused_imports)]
pub(super) use constants;

constants!(Kind as sxr_kind: SXR_EMISSIVE => Self::Emissive, SXR_POLARIZED => Self::Polarized, SXR_REFLECTIVE => Self::Reflective);
constants!(Component as sxr_component:
    SXR_S0 => Self::S0, SXR_S1 => Self::S1, SXR_S2 => Self::S2, SXR_S3 => Self::S3,
    SXR_T => Self::T, SXR_RERADIATION => Self::Reradiation,
);
constants!(SampleType as sxr_type: SXR_FLOAT => Self::Float, SXR_HALF => Self::Half, SXR_UINT => Self::Uint);
constants!(MemoryType as sxr_type:
    SXR_FLOAT => Self::Float, SXR_HALF => Self::Half, SXR_DOUBLE => Self::Double, SXR_UINT => Self::Uint,
);
constants!(Compression as sxr_compression:
    SXR_COMPRESSION_ZIP => Self::Zip, SXR_COMPRESSION_NONE => Self::None, SXR_COMPRESSION_RLE => Self::Rle,
    SXR_COMPRESSION_ZIPS => Self::Zips, SXR_COMPRESSION_PIZ => Self::Piz, SXR_COMPRESSION_PXR24 => Self::Pxr24,
    SXR_COMPRESSION_B44 => Self::B44, SXR_COMPRESSION_B44A => Self::B44a, SXR_COMPRESSION_DWAA => Self::Dwaa,
    SXR_COMPRESSION_DWAB => Self::Dwab, SXR_COMPRESSION_ZSTD => Self::Zstd, SXR_COMPRESSION_LJ2K => Self::Lj2k,
    SXR_COMPRESSION_HTJ2K256 => Self::Htj2k256, SXR_COMPRESSION_HTJ2K32 => Self::Htj2k32,
);
constants!(LineOrder as sxr_line_order:
    SXR_LINE_ORDER_INCREASING => Self::Increasing, SXR_LINE_ORDER_DECREASING => Self::Decreasing,
    SXR_LINE_ORDER_RANDOM => Self::Random,
);
constants!((Levels, bool) as sxr_levels:
    SXR_LEVELS_ONE => (Levels::One, false), SXR_LEVELS_MIP => (Levels::Mip, false), SXR_LEVELS_RIP => (Levels::Rip, false),
    SXR_LEVELS_MIP_ROUND_UP => (Levels::Mip, true), SXR_LEVELS_RIP_ROUND_UP => (Levels::Rip, true),
);
constants!(Preview as sxr_preview:
    SXR_PREVIEW_AUTO => Self::Auto, SXR_PREVIEW_GENERATE => Self::Generate, SXR_PREVIEW_NONE => Self::None,
);
constants!(Effort as sxr_effort:
    SXR_EFFORT_BALANCED => Self::Balanced, SXR_EFFORT_FASTEST => Self::Fastest, SXR_EFFORT_SMALLEST => Self::Smallest,
);
constants!(Severity as sxr_severity: SXR_NOTE => Self::Note, SXR_WARNING => Self::Warning, SXR_VIOLATION => Self::Violation);

/// The component that a constant means for a layer: the default depends on what the layer holds.
pub(super) fn component_in(header: &Header, layer: Option<&str>, component: sxr_component) -> Result<Component> {
    match component {
        SXR_DEFAULT => Ok(header.layer(layer)?.lead()),
        SXR_RERADIATION_TRIANGLE | SXR_RERADIATION_DENSE | SXR_CHANNELS => {
            bail!(Argument, "the component {component} is for buffers only")
        }
        _ => Component::from_c(component),
    }
}
