//! What an ENVI header means: its bands, its attributes, and how samples become values.

use super::fields::Fields;
use super::filter;
use crate::base::{About, Collect, MapItems, Report, Result, bail, list_some, warning};
use crate::exchange::cube::{ChosenBand, Size, choose_bands};
use crate::exchange::unit::Unit;
use crate::exchange::{ImportOptions, names, quoted, text};
use crate::layout::{Bands, Component, Header, Kind, key};
use crate::meta::Attribute;

/// The keys that bear on the values. They are used up; the others become attributes.
pub(super) const KEYS: [&str; 20] = [
    "samples",
    "lines",
    "bands",
    "header offset",
    "data type",
    "interleave",
    "byte order",
    "file type",
    "file compression",
    "wavelength",
    "wavelength units",
    "fwhm",
    "data ignore value",
    "reflectance scale factor",
    "data gain values",
    "data offset values",
    "data reflectance gain values",
    "data reflectance offset values",
    COMPONENT,
    UNITS,
];

/// Our own keys, with which an exported cube keeps what ENVI has no word for.
pub(super) const COMPONENT: &str = "spectral component";
pub(super) const UNITS: &str = "emissive units";

/// The image that a cube becomes.
pub(super) struct Description {
    pub header: Header,
    pub kind: Kind,
    pub bands: Vec<ChosenBand>,
}

impl Description {
    #[inline(never)]
    pub(super) fn new(fields: &Fields, size: Size, options: &ImportOptions, report: &Report) -> Result<Self> {
        let chosen = choose_bands(size.bands, &band_names(fields, size.bands).unwrap_or_default(), options)?;
        let (wavelengths, unit) = wavelengths(fields, size.bands, &chosen, options, report)?;
        let order =
            names::ascending(&wavelengths, |index| format!("band {}", chosen[index] + 1)).about("wavelength")?;
        let bands = Bands::new(&order.iter().map(|&index| wavelengths[index]).collect_vec())?;
        let chosen = order.iter().map(|&index| chosen[index]).collect_vec();

        let kind = options.kind_or(stated_kind(fields), report);
        let mut header = Header::new(size.width, size.height)?;
        header.set_bands("", kind, &bands)?;
        if let Some(widths) = fields.per_band("fwhm", size.bands)? {
            add_filters(&mut header, &bands, chosen.iter().map(|&band| widths[band]), unit, report)?;
        }
        add_attributes(&mut header, fields, kind)?;
        if let Ok(Some(good)) = fields.per_band("bbl", size.bands) {
            let bad = chosen.iter().filter(|&&band| good[band] == 0.0).map(|band| band + 1).collect_vec();
            if !bad.is_empty() {
                warning!(
                    report,
                    "bbl marks these bands as bad, and they are kept: {}; --channels leaves bands out",
                    list_some(bad)
                );
            }
        }
        let bands = scaled_bands(fields, size.bands, &chosen, kind, options.scale, report)?;
        Ok(Self { header, kind, bands })
    }
}

fn band_names(fields: &Fields, count: usize) -> Option<Vec<&str>> {
    Some(fields.items("band names")?.take(count + 1).collect_vec()).filter(|names| names.len() == count)
}

/// The wavelength of each chosen band, and the unit of the header's own numbers if that is known.
#[inline(never)]
fn wavelengths(
    fields: &Fields,
    count: usize,
    chosen: &[usize],
    options: &ImportOptions,
    report: &Report,
) -> Result<(Vec<f64>, Option<Unit>)> {
    let is_known = |text: &&str| {
        let word = text.trim_matches(['<', '>']);
        !["unknown", "unspecified"].iter().any(|unknown| word.eq_ignore_ascii_case(unknown))
    };
    let text = fields.text("wavelength units").filter(is_known);
    let stated = options.unit.or(text.and_then(Unit::parse));
    if let Some(given) = options.wavelengths_for(chosen.len(), "bands")? {
        return Ok((given, stated));
    }
    if let Some(text) = text.filter(|_| stated.is_none()) {
        bail!(Unsupported, "wavelength units: {} gives no wavelengths; give --unit or --wavelengths", quoted(text));
    }
    let Some(all) = fields.per_band("wavelength", count)? else {
        let Some(names) = band_names(fields, count) else {
            bail!(
                Argument,
                "the key \"wavelength\" is missing; give the {} wavelengths with --wavelengths, such as 400:10:700",
                chosen.len()
            );
        };
        // GDAL writes "422.16 Nanometers"; a remark in brackets may follow.
        let names = chosen.iter().map(|&band| names[band]).collect_vec();
        let bare = names.iter().map(|name| name.split(" (").next().unwrap_or_default()).collect_vec();
        let found = names::wavelengths(&bare, report).or_else(|_| names::wavelengths(&names, report));
        return Ok((found.about("the key \"wavelength\" is missing; band names")?, stated));
    };
    let positions = chosen.iter().map(|&band| all[band]).collect_vec();
    if stated.is_none() && all.len() > 1 && all[0] <= 1.0 && all.windows(2).all(|pair| pair[1] - pair[0] == 1.0) {
        bail!(Argument, "wavelength: these numbers only count the bands; give --wavelengths");
    }
    let how = "set \"wavelength units\" or give --unit";
    let unit = options.unit.map_or_else(|| Unit::settle(stated, &positions, how, report), Ok).about("wavelength")?;
    Ok((positions.iter().map(|&position| unit.to_nm(position)).try_collect_vec().about("wavelength")?, Some(unit)))
}

fn stated_kind(fields: &Fields) -> Option<Kind> {
    match fields.text(COMPONENT) {
        Some(name) if name == Component::T.name() => Some(Kind::Reflective),
        Some(_) => Some(Kind::Emissive),
        // Programs write a factor of 1 whatever the data.
        None if fields.number("reflectance scale factor").is_ok_and(|factor| factor > Some(1.0)) => {
            Some(Kind::Reflective)
        }
        None => text::kind_in_words(fields.text("z plot titles").or(fields.text("description"))?),
    }
}

fn add_filters(
    header: &mut Header,
    bands: &Bands,
    widths: impl Iterator<Item = f64>,
    unit: Option<Unit>,
    report: &Report,
) -> Result<()> {
    let Some(unit) = unit else {
        warning!(report, "fwhm has no unit and is not used; give --unit");
        return Ok(());
    };
    for (band, (&nm, width)) in
        bands.wavelengths().iter().zip(widths).enumerate().filter(|(_, (_, width))| *width != 0.0)
    {
        // For a reciprocal unit, dλ = λ² dν / k, where k is the wavelength at ν = 1.
        let width = if unit.is_length() { unit.rough_nm(width) } else { nm * nm * width / unit.rough_nm(1.0) };
        match filter::gaussian(nm, width).ok().filter(|_| width < nm) {
            Some(filter) => {
                let name = header.channels()[band].name().to_owned();
                header.set_spectrum(&name, &filter)?;
            }
            None => warning!(report, "fwhm: widths that are negative, tiny or above their wavelength are not used"),
        }
    }
    Ok(())
}

/// Keeps what the header says of the whole cube. Lists by band would no longer match the bands.
fn add_attributes(header: &mut Header, fields: &Fields, kind: Kind) -> Result<()> {
    if let Some(units) = fields.text(UNITS).filter(|_| kind == Kind::Emissive) {
        header.set_attribute(Attribute::string(key::UNITS, units)?)?;
    }
    let is_kept = |key: &str| !KEYS.contains(&key) && !["band names", "bbl", "default bands"].contains(&key);
    for (key, value) in
        fields.all().into_iter().filter(|(key, _)| is_kept(key) && key.len() < 200 && !key.contains('\0')).take(1000)
    {
        let name = if key == "description" { "comments".to_owned() } else { format!("envi:{key}") };
        header.set_attribute(Attribute::string(&name, value)?)?;
    }
    Ok(())
}

fn scaled_bands(
    fields: &Fields,
    count: usize,
    chosen: &[usize],
    kind: Kind,
    scale: Option<f64>,
    report: &Report,
) -> Result<Vec<ChosenBand>> {
    if let Some(gain) = scale {
        return Ok(chosen.iter().map(|&band| ChosenBand { band, gain, offset: 0.0 }).collect_vec());
    }
    let has_own = kind == Kind::Reflective && fields.text("data reflectance gain values").is_some();
    let prefix = if has_own { "data reflectance" } else { "data" };
    let [gains, offsets] =
        ["gain", "offset"].map_items(|what| fields.per_band(&format!("{prefix} {what} values"), count));
    let (gains, offsets) = (gains?, offsets?);
    let mut factor = fields.number("reflectance scale factor")?.unwrap_or(1.0);
    if !(factor.is_finite() && factor > 0.0) {
        bail!(Corrupt, "reflectance scale factor: {factor} is not positive; correct it, or give --scale");
    }
    // Some writers state one scaling in both ways.
    if factor != 1.0 && gains.iter().flatten().any(|&gain| gain != 1.0) {
        warning!(report, "\"{prefix} gain values\" are applied, and \"reflectance scale factor\" is not");
        factor = 1.0;
    }
    let at = |list: &Option<Vec<f64>>, band: usize, default| list.as_ref().map_or(default, |list| list[band]) / factor;
    Ok(chosen
        .iter()
        .map(|&band| ChosenBand { band, gain: at(&gains, band, 1.0), offset: at(&offsets, band, 0.0) })
        .collect_vec())
}
