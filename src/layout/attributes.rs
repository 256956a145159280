//! The attributes of a header, and the rules for those that the layout defines (section 4.2).

use super::filters::FilterIndex;
use super::views::Views;
use super::{Component, Header, Layer, Spectrum, names};
use crate::base::{About, Entry, Error, Result, Severity, bail, error};
use crate::meta::{Attribute, Part};
use std::collections::{HashMap, HashSet};

/// The names of the layout's attributes.
pub(crate) mod key {
    pub(crate) const VERSION: &str = "spectralLayoutVersion";
    pub(crate) const UNITS: &str = "emissiveUnits";
    pub(crate) const HANDEDNESS: &str = "polarisationHandedness";
    pub(crate) const LENS: &str = "lensTransmission";
    pub(crate) const CAMERA: &str = "cameraResponse";
    pub(crate) const ILLUMINANT: &str = "illuminant";
    pub(crate) const OBSERVER: [&str; 3] = ["X", "Y", "Z"];
    pub(crate) const EV: &str = "EV";
}

const UNITS: [&str; 4] = ["W", "W.m^-2", "W.sr^-1", "W.m^-2.sr^-1"];

/// The attributes that the layout can require, with their defaults.
const REQUIRED: [(&str, &str); 3] = [(key::VERSION, "1.0"), (key::UNITS, "W.m^-2.sr^-1"), (key::HANDEDNESS, "right")];

/// Whether a part that has `layer` must have the attribute `name`.
fn requires(layer: &Layer, name: &str) -> bool {
    match name {
        key::UNITS => layer.has(Component::S0),
        key::HANDEDNESS => layer.has(Component::S1),
        _ => name == key::VERSION,
    }
}

/// The sense of circular polarization that has a positive S3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handedness {
    /// `left` in the attribute `polarisationHandedness`.
    Left,
    /// `right`, as ART and Mitsuba have it.
    Right,
}

impl Handedness {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        [Self::Left, Self::Right].into_iter().find(|sense| sense.name() == text)
    }
}

fn text_of(attribute: &Attribute) -> Result<String> {
    attribute.as_string().ok_or_else(|| error!(Layout, "it is of type {}, not string", attribute.type_name()))
}

fn curve_of(attribute: &Attribute) -> Result<Spectrum> {
    Spectrum::parse(&text_of(attribute)?).map_err(|cause| error!(Layout, "{cause}"))
}

/// Refuses a value that one of the layout's attributes cannot have. Other attributes pass.
fn check_form(attribute: &Attribute, views: &Views) -> Result<()> {
    match attribute.name() {
        key::VERSION | key::UNITS => text_of(attribute).map(drop),
        key::HANDEDNESS => match text_of(attribute)? {
            text if Handedness::parse(&text).is_some() => Ok(()),
            text => bail!(Layout, "{text:?} is neither \"left\" nor \"right\""),
        },
        key::EV if attribute.as_number().is_some_and(f64::is_finite) => Ok(()),
        key::EV => bail!(Layout, "it is not a finite float"),
        key::LENS | key::CAMERA | key::ILLUMINANT | "X" | "Y" | "Z" => curve_of(attribute).map(drop),
        name if names::parse(name, views).is_some() => curve_of(attribute).map(drop),
        _ => Ok(()),
    }
}

impl Header {
    /// Every attribute but those that describe the structure, in the order of the file.
    pub fn attributes(&self) -> &[Attribute] {
        &self.part.attributes
    }

    /// The attribute called `name`.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.part.attribute(name)
    }

    pub(crate) fn require_attribute(&self, name: &str) -> Result<&Attribute> {
        self.attribute(name).ok_or_else(|| error!(NotFound, "there is no attribute {name:?}"))
    }

    /// Adds or replaces an attribute. One that the layout or OpenEXR defines must have its form.
    pub fn set_attribute(&mut self, attribute: Attribute) -> Result<()> {
        check_form(&attribute, &self.views)
            .map_err(|cause| error!(Argument, "attribute {}: {cause}", attribute.name))?;
        let name = attribute.name.clone();
        self.part.set_attribute(match attribute.as_number() {
            Some(ev) if name.as_str() == key::EV => Attribute::numbers(key::EV, "float", &[ev])?,
            _ => attribute,
        })?;
        self.filters.insert(name.as_str(), &self.views);
        self.update_views(name.as_str());
        Ok(())
    }

    /// Removes an attribute if it is there.
    pub fn remove_attribute(&mut self, name: &str) -> Result<()> {
        if crate::meta::STRUCTURAL.contains(&name)
            || Part::required_attributes()?.iter().any(|required| required.name() == name)
        {
            bail!(Argument, "OpenEXR requires the attribute {name}");
        }
        if let Some(index) = self.part.attributes.position(name) {
            self.part.attributes.remove(index);
            self.filters.remove(name, &self.views);
            self.update_views(name);
        }
        Ok(())
    }

    /// Removes, in one pass, those of `names` that the header has. They are filters or wavelengths of bands.
    pub(super) fn remove_band_attributes(&mut self, names: &HashSet<String>) {
        if names.iter().any(|name| self.attribute(name).is_some()) {
            self.part.attributes.retain(&mut |attribute| !names.contains(attribute.name()));
            names.iter().for_each(|name| self.filters.remove(name, &self.views));
        }
    }

    /// Removes the attributes that OpenEXR does not accept, and returns the name of each with the cause.
    pub(crate) fn remove_invalid_attributes(&mut self) -> Vec<(String, Error)> {
        let mut removed = Vec::new();
        self.part.attributes.retain(&mut |attribute| match Part::check_attribute(attribute) {
            Ok(()) => true,
            Err(cause) => {
                removed.push((attribute.name().to_owned(), cause));
                false
            }
        });
        if !removed.is_empty() {
            self.update_views(Views::ATTRIBUTE);
        }
        removed
    }

    /// Reads the views again if they are in the attribute that `changed`. They decide which names are filters.
    fn update_views(&mut self, changed: &str) {
        if changed == Views::ATTRIBUTE {
            self.views = Views::of(&self.part);
            self.filters = FilterIndex::of(&self.part, &self.views);
        }
    }

    /// The curve in an attribute such as `lensTransmission`, or `None` if there is no such attribute.
    pub fn spectrum(&self, name: &str) -> Result<Option<Spectrum>> {
        self.attribute(name).map(curve_of).transpose().about(format_args!("attribute {name}"))
    }

    /// Stores a curve in an attribute.
    pub fn set_spectrum(&mut self, name: &str, spectrum: &Spectrum) -> Result<()> {
        self.set_attribute(Attribute::string(name, &spectrum.to_attribute_text())?)
    }

    /// The handedness, if the header states one.
    pub(crate) fn handedness(&self) -> Option<Handedness> {
        Handedness::parse(&self.part.string(key::HANDEDNESS)?)
    }

    /// Gives the attributes that the layer with that index requires their defaults, where they are missing.
    pub(super) fn add_required_attributes(&mut self, layer: usize) -> Result<()> {
        for (name, default) in REQUIRED {
            if requires(&self.layers[layer], name) && self.attribute(name).is_none() {
                self.part.set_attribute(Attribute::string(name, default)?)?;
            }
        }
        Ok(())
    }

    /// Drops `.nm^-1` from the end of `emissiveUnits`. In the layout every unit is per nanometre without saying so.
    pub(super) fn conform_units(&mut self) -> Result<()> {
        let stated = self.part.string(key::UNITS).unwrap_or_default();
        match stated.strip_suffix(".nm^-1").filter(|unit| UNITS.contains(unit)) {
            Some(unit) => self.part.set_attribute(Attribute::string(key::UNITS, unit)?),
            None => Ok(()),
        }
    }

    /// Each way in which the attributes of a spectral part depart from the layout.
    pub(crate) fn attribute_departures(&self) -> Vec<Entry> {
        let mut departures = Vec::new();
        if self.layers.is_empty() {
            return departures;
        }
        let mut depart = |name: &str, what: String| {
            departures.push(Entry::new(Severity::Violation, name, format!("attribute {name} {what}")));
        };
        for (name, _) in REQUIRED {
            if self.layers.iter().any(|layer| requires(layer, name)) && self.attribute(name).is_none() {
                depart(name, "is missing".to_owned());
            }
        }
        let mut filters = HashMap::new();
        for attribute in self.attributes() {
            let name = attribute.name();
            if let Err(cause) = check_form(attribute, &self.views) {
                depart(name, format!("is malformed and is not used: {cause}"));
                continue;
            }
            match (name, || attribute.as_string().unwrap_or_default()) {
                (key::VERSION, text) if text() != "1.0" => {
                    depart(name, format!("is {:?}; the file is read as layout 1.0", text()))
                }
                (key::UNITS, text) if !UNITS.contains(&text().as_str()) => {
                    depart(name, format!("is {:?}, which is none of {}", text(), UNITS.join(", ")));
                }
                (key::EV, _) if attribute.type_name() != "float" => {
                    depart(name, format!("is of type {}, not float", attribute.type_name()))
                }
                _ => {}
            }
            let Some(parsed) = names::parse(name, &self.views) else { continue };
            let Some(band) = self.band_of(&parsed) else {
                depart(name, "is a filter for a band that the part does not have".to_owned());
                continue;
            };
            if let Some(other) = filters.insert((parsed.layer, parsed.component, band), name)
                && parsed.output.is_none()
            {
                depart(name, format!("is a filter for the same band as {other}, and only one is used"));
            }
        }
        departures
    }

    /// The index of the band that a filter attribute is named after, if the part has that band.
    fn band_of(&self, parsed: &names::ParsedName) -> Option<usize> {
        let layer = self.layers.named(&parsed.layer)?;
        layer.bands(parsed.component)?.find(parsed.wavelength.nm())
    }
}
