//! What a PNG or TIFF image says about its color space and its tone curve.

use crate::base::{Result, bail, error};
use crate::color::Chromaticities;
use crate::color::uplift::Transfer;

/// Takes a stored value, as a fraction of white, to a linear one.
pub(super) type ToneCurve = Box<dyn Fn(f32) -> f32 + Send>;

pub(super) fn standard(transfer: Transfer) -> ToneCurve {
    Box::new(move |stored| transfer.to_linear(stored))
}

/// The color label of an image. Of a PNG image's chunks, it is the one that takes precedence.
pub(super) enum Profile {
    /// PNG's `cICP`: the numbers of ITU-T H.273.
    CodePoints {
        primaries: u8,
        transfer: u8,
    },
    Icc(Vec<u8>),
    /// PNG's `cHRM` and `gAMA`. With neither, the image has no label.
    Plain {
        space: Option<Chromaticities>,
        gamma: Option<f32>,
    },
}

impl Profile {
    pub(super) const NONE: Self = Self::Plain { space: None, gamma: None };

    pub(super) fn of_png(info: &png::Info<'_>) -> Self {
        if let Some(points) = info.coding_independent_code_points {
            return Self::CodePoints { primaries: points.color_primaries, transfer: points.transfer_function };
        }
        if let Some(profile) = &info.icc_profile {
            return Self::Icc(profile.to_vec());
        }
        let point = |(x, y): (png::ScaledFloat, png::ScaledFloat)| [x, y].map(|value| f64::from(value.into_value()));
        let space = info.chromaticities().map(|given| Chromaticities {
            primaries: [given.red, given.green, given.blue].map(point),
            white: point(given.white),
        });
        Self::Plain { space, gamma: info.gamma().map(png::ScaledFloat::into_value) }
    }

    /// The color space of an image that is in color.
    pub(super) fn space(&self) -> Result<Chromaticities> {
        Ok(match *self {
            Self::CodePoints { primaries: 1, .. } | Self::Plain { space: None, .. } => Chromaticities::SRGB,
            Self::CodePoints { primaries: 9, .. } => Chromaticities::REC2020,
            Self::CodePoints { primaries: 12, .. } => Chromaticities::P3,
            Self::CodePoints { primaries, .. } => bail!(Unsupported, "the cICP primaries {primaries} are not known"),
            Self::Plain { space: Some(space), .. } => space,
            Self::Icc(ref profile) => {
                icc_space(profile).ok_or_else(|| error!(Unsupported, "the ICC profile does not state primaries"))?
            }
        })
    }

    /// The tone curve of the channel with the letter `r`, `g` or `b`, or `k` for gray. It is `unlabeled` by default.
    pub(super) fn curve(&self, letter: u8, unlabeled: Transfer) -> Result<ToneCurve> {
        let curve = match *self {
            Self::CodePoints { transfer: 8, .. } => Some(standard(Transfer::Linear)),
            Self::CodePoints { transfer: 13, .. } => Some(standard(Transfer::Srgb)),
            Self::CodePoints { .. } => None,
            Self::Plain { gamma: None, .. } => Some(standard(unlabeled)),
            // This is how programs label sRGB for readers that know only gamma.
            Self::Plain { gamma: Some(0.45..0.46), .. } => Some(standard(Transfer::Srgb)),
            Self::Plain { gamma: Some(gamma), .. } => (gamma > 0.0).then(|| power(gamma.recip())),
            Self::Icc(ref profile) => icc_tag(profile, [letter, b'T', b'R', b'C']).and_then(icc_curve),
        };
        curve.ok_or_else(|| {
            error!(Unsupported, "the image's tone curve is not known; name the transfer curve to override the file")
        })
    }
}

fn power(exponent: f32) -> ToneCurve {
    Box::new(move |stored| stored.abs().powf(exponent).copysign(stored))
}

fn word(bytes: &[u8], index: usize) -> Option<u32> {
    bytes.as_chunks().0.get(index).map(|&word| u32::from_be_bytes(word))
}

/// A number with 16 bits after the point.
fn fixed(bytes: &[u8], index: usize) -> Option<f64> {
    Some(f64::from(word(bytes, index)?.cast_signed()) / 65536.0)
}

/// The data of a tag. The profile's header is 32 words; then come the count of tags, and each one's name, start and size.
fn icc_tag(profile: &[u8], name: [u8; 4]) -> Option<&[u8]> {
    let mut entries = profile.get(132..)?.chunks_exact(12).take(word(profile, 32)? as usize);
    let entry = entries.find(|entry| entry.starts_with(&name))?;
    profile.get(word(entry, 1)? as usize..)?.get(..word(entry, 2)? as usize)
}

/// The primaries of a profile, which states them as adapted to D50.
fn icc_space(profile: &[u8]) -> Option<Chromaticities> {
    let primary = |letter| {
        let tag = icc_tag(profile, [letter, b'X', b'Y', b'Z'])?;
        Some([fixed(tag, 2)?, fixed(tag, 3)?, fixed(tag, 4)?])
    };
    let primaries = [primary(b'r')?, primary(b'g')?, primary(b'b')?];
    let white = [0, 1, 2].map(|axis| primaries.iter().map(|primary| primary[axis]).sum());
    let chromaticity = |[x, y, z]: [f64; 3]| [x / (x + y + z), y / (x + y + z)];
    Some(Chromaticities { primaries: primaries.map(chromaticity), white: chromaticity(white) })
}

fn icc_curve(tag: &[u8]) -> Option<ToneCurve> {
    match (tag.get(..4)?, word(tag, 2)?) {
        (b"curv", count) => {
            let entries = tag[12..].as_chunks().0.get(..count as usize)?;
            let table: Vec<f32> = entries.iter().map(|&entry| f32::from(u16::from_be_bytes(entry))).collect();
            Some(match table[..] {
                [] => standard(Transfer::Linear),
                [exponent] => power(exponent / 256.0),
                _ => Box::new(move |stored| {
                    let at = stored.clamp(0.0, 1.0) * (table.len() - 1) as f32;
                    let below = (at as usize).min(table.len() - 2);
                    (table[below] + (at - below as f32) * (table[below + 1] - table[below])) / 65535.0
                }),
            })
        }
        (b"para", form) => {
            let parameter = |index: usize| fixed(tag, 3 + index).map(|value| value as f32);
            let exponent = parameter(0)?;
            let (above, below) = match form >> 16 {
                0 => return Some(power(exponent)),
                3 => (0.0, 0.0),
                4 => (parameter(5)?, parameter(6)?),
                _ => return None,
            };
            let (gain, offset, slope, knee) = (parameter(1)?, parameter(2)?, parameter(3)?, parameter(4)?);
            Some(Box::new(move |stored| match stored < knee {
                true => slope * stored + below,
                false => (gain * stored + offset).powf(exponent) + above,
            }))
        }
        _ => None,
    }
}
