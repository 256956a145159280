//! The attributes of a header, and the rules for those that the layout defines (section 4.2).

use super::discover::views;
use super::{Component, Header, Layer, Spectrum, names};
use crate::base::{About, Entry, Result, Severity, bail, error};
use crate::meta::{Attribute, Part};
use std::collections::HashMap;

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
fn check_form(attribute: &Attribute, views: &[&str]) -> Result<()> {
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
        check_form(&attribute, &views(&self.part))
            .map_err(|cause| error!(Argument, "attribute {}: {cause}", attribute.name))?;
        match attribute.as_number() {
            Some(ev) if attribute.name() == key::EV => {
                self.part.set_attribute(Attribute::numbers(key::EV, "float", &[ev])?)
            }
            _ => self.part.set_attribute(attribute),
        }
    }

    /// Removes an attribute if it is there.
    pub fn remove_attribute(&mut self, name: &str) -> Result<()> {
        if crate::meta::STRUCTURAL.contains(&name)
            || Part::required_attributes()?.iter().any(|required| required.name() == name)
        {
            bail!(Argument, "OpenEXR requires the attribute {name}");
        }
        self.part.attributes.retain(|attribute| attribute.name() != name);
        Ok(())
    }

    /// The curve in an attribute such as `lensTransmission`, or `None` if there is no such attribute.
    pub fn spectrum(&self, name: &str) -> Result<Option<Spectrum>> {
        self.attribute(name).map(curve_of).transpose().about(format_args!("attribute {name}"))
    }

    /// Stores a curve in an attribute.
    pub fn set_spectrum(&mut self, name: &str, spectrum: &Spectrum) -> Result<()> {
        self.set_attribute(Attribute::string(name, &spectrum.to_attribute_text())?)
    }

    /// The filter of one band, or `None` if the band has its default gate.
    pub fn filter(&self, layer: Option<&str>, component: Component, band: usize) -> Result<Option<Spectrum>> {
        let name = self.filter_name(layer, component, band)?;
        self.spectrum(&name)
    }

    /// Sets the filter of one band, or goes back to its default gate with `None`.
    pub fn set_filter(
        &mut self,
        layer: Option<&str>,
        component: Component,
        band: usize,
        filter: Option<&Spectrum>,
    ) -> Result<()> {
        let name = self.filter_name(layer, component, band)?;
        match filter {
            Some(filter) => self.set_spectrum(&name, filter),
            None => self.remove_attribute(&name),
        }
    }

    /// The attribute that holds a band's filter, matched by value, or the name for a new one.
    fn filter_name(&self, layer: Option<&str>, component: Component, band: usize) -> Result<String> {
        let layer = self.layer_with(layer, component)?;
        let lead = if component.is_emissive() { Component::S0 } else { Component::T };
        let Some(&Some(channel)) = layer.channels(lead).get(band) else {
            bail!(Argument, "band {band} is out of range: {} has {} bands", layer.label(), layer.slot_count(lead));
        };
        let own = self.channels()[channel].name();
        if self.attribute(own).is_some() && names::parse(own, &[]).is_some() {
            return Ok(own.to_owned());
        }
        if let Some((name, _)) = self.filters(layer, lead).find(|filter| filter.1 == band) {
            return Ok(name.to_owned());
        }
        match names::parse(own, &[]) {
            Some(meaning) if meaning.dialect.is_none() => Ok(own.to_owned()),
            _ => Ok(super::edit::slot_name(layer, lead, band)?.to_string()),
        }
    }

    /// The filter attributes of the S0 or T bands of `layer`, each with its band.
    pub(crate) fn filters<'a>(&'a self, layer: &'a Layer, lead: Component) -> impl Iterator<Item = (&'a str, usize)> {
        let views = views(&self.part);
        self.attributes().iter().filter_map(move |attribute| {
            let meaning = names::parse(attribute.name(), &views)?;
            let band = layer.bands(lead)?.find(meaning.wavelength.nm())?;
            (meaning.layer == layer.name() && meaning.component == lead).then_some((attribute.name(), band))
        })
    }

    pub(super) fn remove_filters(&mut self, layer: &str, lead: Component) {
        let views: Vec<String> = views(&self.part).into_iter().map(str::to_owned).collect();
        let views: Vec<&str> = views.iter().map(String::as_str).collect();
        self.part.attributes.retain(|attribute| {
            names::parse(attribute.name(), &views)
                .is_none_or(|meaning| meaning.layer != layer || meaning.component != lead)
        });
    }

    /// The handedness, if the header states one.
    pub(crate) fn handedness(&self) -> Option<Handedness> {
        Handedness::parse(&self.part.string(key::HANDEDNESS)?)
    }

    /// Whether the layout requires the attribute `name` for these layers.
    pub(super) fn requires(&self, name: &str) -> bool {
        self.layers.iter().any(|layer| match name {
            key::UNITS => layer.has(Component::S0),
            key::HANDEDNESS => layer.has(Component::S1),
            _ => name == key::VERSION,
        })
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
        for name in [key::VERSION, key::UNITS, key::HANDEDNESS] {
            if self.requires(name) && self.attribute(name).is_none() {
                depart(name, "is missing".to_owned());
            }
        }
        let views = views(&self.part);
        let mut filters = HashMap::new();
        for attribute in self.attributes() {
            let name = attribute.name();
            if let Err(cause) = check_form(attribute, &views) {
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
            let Some(meaning) = names::parse(name, &views) else { continue };
            let Some(band) = self.band_of(&meaning) else {
                depart(name, "is a filter for a band that the part does not have".to_owned());
                continue;
            };
            if let Some(other) = filters.insert((meaning.layer, meaning.component, band), name)
                && meaning.output.is_none()
            {
                depart(name, format!("is a filter for the same band as {other}, and only one is used"));
            }
        }
        departures
    }

    fn band_of(&self, meaning: &names::Meaning) -> Option<usize> {
        let layer = self.layers.iter().find(|layer| layer.name() == meaning.layer)?;
        layer.bands(meaning.component)?.find(meaning.wavelength.nm())
    }
}
