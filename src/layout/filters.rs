//! The filter curves of bands (section 4.2.4). Each is an attribute that is named like its band's channel.
//!
//! The two names may spell the wavelength differently, so they are matched by value.

use super::edit::slot_name;
use super::views::Views;
use super::{Component, Header, Layer, Spectrum, Wavelength, names};
use crate::base::{MapItems, Result, bail};
use crate::meta::Part;
use std::collections::BTreeSet;

/// An attribute that is named like an S0 or T band. The order of the fields is the order of sorting.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct FilterName {
    layer: String,
    component: Component,
    wavelength: Wavelength,
    attribute: String,
}

impl FilterName {
    fn parse(attribute: &str, views: &Views) -> Option<Self> {
        let names::ParsedName { layer, component, wavelength, .. } = names::parse(attribute, views)?;
        let is_filter = matches!(component, Component::S0 | Component::T);
        is_filter.then(|| Self { layer, component, wavelength, attribute: attribute.to_owned() })
    }
}

/// The names of a header's filter attributes, sorted so that those of one band are found without a scan.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct FilterIndex(BTreeSet<FilterName>);

impl FilterIndex {
    pub(super) fn of(part: &Part, views: &Views) -> Self {
        let mut index = Self::default();
        for attribute in &part.attributes {
            index.insert(attribute.name(), views);
        }
        index
    }

    /// Records a new attribute, if it is a filter.
    pub(super) fn insert(&mut self, attribute: &str, views: &Views) {
        if let Some(filter) = FilterName::parse(attribute, views) {
            self.0.insert(filter);
        }
    }

    /// Forgets an attribute, if it is a filter.
    pub(super) fn remove(&mut self, attribute: &str, views: &Views) {
        if let Some(filter) = FilterName::parse(attribute, views) {
            self.0.remove(&filter);
        }
    }

    /// The filters of one component of a layer, by ascending wavelength from `shortest` on.
    fn starting_at(
        &self,
        layer: &str,
        component: Component,
        shortest: Wavelength,
    ) -> impl Iterator<Item = &FilterName> {
        let first = FilterName { layer: layer.to_owned(), component, wavelength: shortest, attribute: String::new() };
        self.0.range(first..).take_while(move |filter| filter.layer == layer && filter.component == component)
    }

    /// The names of all filter attributes of one component of a layer, whether or not it has their bands.
    pub(super) fn attributes(&self, layer: &str, component: Component) -> impl Iterator<Item = String> {
        self.starting_at(layer, component, Wavelength::SHORTEST).map(|filter| filter.attribute.clone())
    }
}

impl Header {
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

    /// The name of the attribute that holds a band's filter, or the name for a new one.
    fn filter_name(&self, layer: Option<&str>, component: Component, band: usize) -> Result<String> {
        let layer = self.layer_with(layer, component)?;
        let lead = if component.is_emissive() { Component::S0 } else { Component::T };
        let (Some(&Some(channel)), Some(bands)) = (layer.channels(lead).get(band), layer.bands(lead)) else {
            bail!(Argument, "band {band} is out of range: {} has {} bands", layer.label(), layer.slot_count(lead));
        };
        let own = self.channels()[channel].name();
        let parsed = names::parse(own, &Views::default());
        if parsed.is_some() && self.attribute(own).is_some() {
            return Ok(own.to_owned());
        }
        // This range is wider than the tolerance within which two wavelengths name one band.
        let [low, high] = [1.0 - 1e-6, 1.0 + 1e-6].map_items(|factor| factor * bands.wavelengths()[band]);
        let matching = self
            .filters
            .starting_at(layer.name(), lead, Wavelength::new(low)?)
            .take_while(|filter| filter.wavelength.nm() <= high)
            .filter(|filter| bands.find(filter.wavelength.nm()) == Some(band));
        match (matching.min_by_key(|filter| self.part.attributes.position(&filter.attribute)), parsed) {
            (Some(first), _) => Ok(first.attribute.clone()),
            (None, Some(parsed)) if parsed.dialect.is_none() => Ok(own.to_owned()),
            (None, _) => Ok(slot_name(layer, lead, band)?.to_string()),
        }
    }

    /// The names of the filter attributes of the S0 or T bands of `layer`, each with the index of its band.
    pub(crate) fn filters<'a>(&'a self, layer: &'a Layer, lead: Component) -> impl Iterator<Item = (&'a str, usize)> {
        self.filters.starting_at(layer.name(), lead, Wavelength::SHORTEST).filter_map(move |filter| {
            Some((filter.attribute.as_str(), layer.bands(lead)?.find(filter.wavelength.nm())?))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::{Bands, Kind};
    use crate::meta::Attribute;

    #[test]
    fn a_filter_is_found_under_any_spelling_until_its_bands_are_replaced() {
        let mut header = Header::new(1, 1).unwrap();
        for layer in ["left", "right"] {
            header.set_bands(layer, Kind::Emissive, &Bands::new(&[500.0, 600.0]).unwrap()).unwrap();
        }
        for (name, peak) in [("left.S0.0,5um", 1), ("left.S0.500,0nm", 2), ("S0.right.600nm", 3)] {
            header.set_attribute(Attribute::string(name, &format!("550nm:{peak}")).unwrap()).unwrap();
        }
        let peak = |header: &Header, layer, band| {
            header.filter(Some(layer), Component::S0, band).unwrap().map(|filter| filter.values()[0])
        };
        assert_eq!([peak(&header, "left", 0), peak(&header, "left", 1)], [Some(1.0), None]);
        header.remove_attribute("left.S0.0,5um").unwrap();
        assert_eq!([peak(&header, "left", 0), peak(&header, "right", 1)], [Some(2.0), None]);
        header.set_attribute(Attribute::strings("multiView", &["left", "right"]).unwrap()).unwrap();
        assert_eq!(peak(&header, "right", 1), Some(3.0));
        header.set_bands("left", Kind::Emissive, &Bands::new(&[500.0]).unwrap()).unwrap();
        assert_eq!([peak(&header, "left", 0), peak(&header, "right", 1)], [None, Some(3.0)]);
        assert!(header.attribute("left.S0.500,0nm").is_none());
    }
}
