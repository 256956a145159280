//! The attributes that say which color space a part's R, G and B channels are in.
//!
//! Their precedence and their scope follow the ASWF Color Interop Forum's recommendation
//! "Identifying the Color Space of OpenEXR Files".

use super::space::Chromaticities;
use crate::base::{Collect, Result, bail, error};
use crate::layout::Header;
use crate::meta::Attribute;

/// One attribute that names a color space.
pub(crate) struct ColorLabel {
    pub attribute: &'static str,
    /// An error if the attribute is malformed, or names no linear RGB space that is known here.
    pub space: Result<Chromaticities>,
}

impl ColorLabel {
    pub(crate) const CHROMATICITIES: &str = "chromaticities";
    const INTEROP_ID: &str = "colorInteropID";
    const ACES_FLAG: &str = "acesImageContainerFlag";

    /// The labels that one header has, the one that takes precedence first. None means linear sRGB.
    pub(crate) fn in_header(header: &Header) -> Vec<Self> {
        let flag = header.attribute(Self::ACES_FLAG).filter(|flag| flag.as_number() != Some(0.0));
        let id = header.part.string(Self::INTEROP_ID).filter(|id| !id.is_empty() && id != "unknown");
        let labels = [
            (Self::ACES_FLAG, flag.map(|_| Ok(Chromaticities::AP0))),
            (Self::INTEROP_ID, id.as_deref().map(interop_space)),
            (Self::CHROMATICITIES, header.attribute(Self::CHROMATICITIES).map(stated_space)),
        ];
        labels.into_iter().filter_map(|(attribute, space)| Some(Self { attribute, space: space? })).collect_vec()
    }

    /// The labels that apply to a part: its own, or else those of the file's `first` part.
    pub(crate) fn of_part(header: &Header, first: &Header) -> Vec<Self> {
        Some(Self::in_header(header)).filter(|own| !own.is_empty()).unwrap_or_else(|| Self::in_header(first))
    }

    pub(crate) fn is_srgb(&self) -> bool {
        self.space.as_ref().is_ok_and(|space| space.is_close_to(&Chromaticities::SRGB))
    }

    /// The space that makes every one of `labels` true.
    pub(crate) fn common_space(labels: &[Self]) -> Result<Chromaticities> {
        let Some((first, others)) = labels.split_first() else { return Ok(Chromaticities::SRGB) };
        let space = first.space.clone()?;
        for other in others {
            if !other.space.clone()?.is_close_to(&space) {
                bail!(
                    Argument,
                    "the attributes {} and {} name different color spaces",
                    first.attribute,
                    other.attribute
                );
            }
        }
        Ok(space)
    }
}

fn interop_space(id: &str) -> Result<Chromaticities> {
    Ok(match id {
        "lin_rec709_scene" => Chromaticities::SRGB,
        "lin_rec2020_scene" => Chromaticities::REC2020,
        "lin_p3d65_scene" => Chromaticities::P3,
        "lin_adobergb_scene" => Chromaticities::ADOBE_RGB,
        "lin_ap1_scene" => Chromaticities::AP1,
        "lin_ap0_scene" => Chromaticities::AP0,
        _ => bail!(Unsupported, "attribute colorInteropID is {id:?}, which is no linear RGB space that is known here"),
    })
}

fn stated_space(attribute: &Attribute) -> Result<Chromaticities> {
    let space = match attribute.as_numbers().unwrap_or_default().as_chunks() {
        (&[red, green, blue, white], []) => Some(Chromaticities { primaries: [red, green, blue], white }),
        _ => None,
    };
    let usable = space.filter(|space| space.conversion_from_srgb().is_some());
    usable.ok_or_else(|| error!(Corrupt, "attribute chromaticities does not hold three primaries and a white"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(id: Option<&str>, space: Option<Chromaticities>) -> Header {
        let mut header = Header::new(1, 1).unwrap();
        if let Some(id) = id {
            header.set_attribute(Attribute::string("colorInteropID", id).unwrap()).unwrap();
        }
        if let Some(Chromaticities { primaries, white }) = space {
            let numbers = [primaries.as_flattened(), &white].concat();
            header.set_attribute(Attribute::numbers("chromaticities", "chromaticities", &numbers).unwrap()).unwrap();
        }
        header
    }

    fn space(header: &Header, first: &Header) -> Result<Chromaticities> {
        ColorLabel::common_space(&ColorLabel::of_part(header, first))
    }

    #[test]
    fn a_part_without_labels_has_those_of_the_first_part() {
        let (bare, aces) = (header(Some("unknown"), None), header(Some("lin_ap1_scene"), Some(Chromaticities::AP1)));
        assert_eq!(space(&bare, &bare).unwrap(), Chromaticities::SRGB);
        assert_eq!(space(&bare, &aces).unwrap(), Chromaticities::AP1);
        assert_eq!(space(&header(Some("lin_p3d65_scene"), None), &aces).unwrap(), Chromaticities::P3);
    }

    #[test]
    fn labels_that_no_linear_space_satisfies_are_errors() {
        let collapsed = Chromaticities { primaries: [[0.3, 0.3]; 3], ..Chromaticities::SRGB };
        for (header, cause) in [
            (header(Some("data"), None), "\"data\""),
            (header(Some("lin_ap1_scene"), Some(Chromaticities::SRGB)), "different"),
            (header(None, Some(collapsed)), "three primaries"),
        ] {
            assert!(space(&header, &header).unwrap_err().to_string().contains(cause));
        }
    }
}
