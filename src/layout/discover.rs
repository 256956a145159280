//! Finds the spectral layers in a part's channel list.

use super::names::{self, Dialect, Meaning};
use super::views::Views;
use super::wavelength::scaled;
use super::{Bands, Component, Layer, Wavelength, same_band};
use crate::base::{Entry, Severity, list_some};
use crate::meta::{Attribute, Part};
use std::collections::{BTreeMap, HashMap};

/// The layers of a part, and what is wrong with their channels.
#[derive(Default)]
pub(crate) struct Discovery {
    pub layers: Vec<Layer>,
    /// Departures from the layout whose meaning is clear.
    pub departures: Vec<Entry>,
    /// Channels that make no sense. They are in no layer, and only validation reads past them.
    pub faults: Vec<Entry>,
}

/// A spectral channel and its index in the part.
type Found = (usize, Meaning);

pub(super) fn discover(part: &Part, views: &Views) -> Discovery {
    let ocean: HashMap<&str, &Attribute> =
        part.attributes.iter().filter_map(|found| Some((found.name().strip_suffix(".wavelength")?, found))).collect();
    let mut by_layer: BTreeMap<String, Vec<Found>> = BTreeMap::new();
    let mut dialects: BTreeMap<Dialect, Vec<&str>> = BTreeMap::new();
    let mut unreadable = Vec::new();
    for (index, channel) in part.channels.iter().enumerate() {
        let name = channel.name();
        match names::parse(name, views).or_else(|| ocean_meaning(name, ocean.get(name)?)) {
            Some(mut meaning) => {
                if let Some(dialect) = meaning.dialect {
                    dialects.entry(dialect).or_default().push(name);
                }
                by_layer.entry(std::mem::take(&mut meaning.layer)).or_default().push((index, meaning));
            }
            None if names::looks_spectral(name) => unreadable.push(name),
            None => {}
        }
    }

    let mut discovery = Discovery::default();
    for (dialect, channels) in dialects {
        discovery.depart(&channels, dialect.describe());
    }
    discovery.depart(&unreadable, "names no valid wavelength, and is read as a plain channel");
    for (name, found) in by_layer {
        discovery.add_layer(part, &name, found);
    }
    // The main layer leads, then the default view.
    discovery.layers.sort_by_key(|layer| (!layer.name().is_empty(), views.default.as_deref() != Some(layer.name())));
    discovery
}

fn ocean_meaning(channel: &str, attribute: &Attribute) -> Option<Meaning> {
    let metres = attribute.as_number()?;
    // The shortest decimal of a float is what its writer meant: 4e-7, not 4.0000000467e-7.
    let decimal = match attribute.type_name() {
        "float" => format!("{:e}", metres as f32),
        "double" => format!("{metres:e}"),
        _ => return None,
    };
    let wavelength = Wavelength::new(scaled(&decimal, '.', 9)?).ok()?;
    Some(Meaning::emissive(names::split_last(channel).0, wavelength, Dialect::WavelengthAttribute))
}

impl Discovery {
    /// Records one departure for all of `channels`.
    fn depart(&mut self, channels: &[&str], what: &str) {
        let Some(first) = channels.first() else { return };
        let others = match channels.len() - 1 {
            0 => String::new(),
            more => format!(" (like {more} more)"),
        };
        self.departures.push(Entry::new(Severity::Violation, first, format!("channel {first}{others} {what}")));
    }

    fn fault(&mut self, part: &Part, channel: usize, what: impl std::fmt::Display) {
        let name = part.channels[channel].name();
        self.faults.push(Entry::new(Severity::Violation, name, format!("channel {name} {what}")));
    }

    fn clash(&mut self, part: &Part, channel: usize, earlier: usize) {
        self.fault(part, channel, format_args!("names the same wavelength as {}", part.channels[earlier].name()));
    }

    fn add_layer(&mut self, part: &Part, name: &str, mut found: Vec<Found>) {
        found.sort_by_key(|(_, meaning)| (meaning.component, meaning.wavelength));
        let of = |component| {
            let start = found.partition_point(|(_, meaning)| meaning.component < component);
            &found[start..found.partition_point(|(_, meaning)| meaning.component <= component)]
        };
        let mut layer = Layer::new(name);
        (layer.emissive, layer.channels[Component::S0 as usize]) = self.bands(part, of(Component::S0));
        (layer.reflective, layer.channels[Component::T as usize]) = self.bands(part, of(Component::T));
        if Component::STOKES[1..].iter().any(|&component| !of(component).is_empty()) {
            for &component in &Component::STOKES[1..] {
                self.add_stokes(part, &mut layer, component, of(component));
            }
        }
        self.add_pairs(part, &mut layer, of(Component::Reradiation));
        if layer.components().next().is_some() {
            self.layers.push(layer);
        }
    }

    /// The bands of S0 or T from their channels, which come sorted by wavelength.
    fn bands(&mut self, part: &Part, found: &[Found]) -> (Option<Bands>, Vec<Option<usize>>) {
        let mut kept: Vec<(f64, Option<usize>)> = Vec::new();
        for (channel, meaning) in found {
            match kept.last() {
                Some(&(nm, Some(earlier))) if same_band(nm, meaning.wavelength.nm()) => {
                    self.clash(part, *channel, earlier)
                }
                _ => kept.push((meaning.wavelength.nm(), Some(*channel))),
            }
        }
        let (wavelengths, channels) = kept.into_iter().unzip();
        (Bands::exact(wavelengths).ok(), channels)
    }

    fn add_stokes(&mut self, part: &Part, layer: &mut Layer, component: Component, found: &[Found]) {
        let mut channels = vec![None; layer.slot_count(Component::S0)];
        for (channel, meaning) in found {
            match layer.emissive.as_ref().and_then(|bands| bands.find(meaning.wavelength.nm())) {
                None => self.fault(part, *channel, "has no S0 channel at its wavelength"),
                Some(band) => match channels[band] {
                    Some(earlier) => self.clash(part, *channel, earlier),
                    None => channels[band] = Some(*channel),
                },
            }
        }
        let wavelengths = layer.emissive.iter().flat_map(Bands::wavelengths);
        let missing: Vec<f64> =
            wavelengths.zip(&channels).filter(|band| band.1.is_none()).map(|band| *band.0).collect();
        if !missing.is_empty() {
            let subject = names::prefixed(layer.name(), component.name());
            let message = format!("{subject} has no channel at {} nm, and is read as zero there", list_some(missing));
            self.departures.push(Entry::new(Severity::Violation, &subject, message));
        }
        layer.channels[component as usize] = channels;
    }

    fn add_pairs(&mut self, part: &Part, layer: &mut Layer, found: &[Found]) {
        let Some(bands) = &layer.reflective else {
            return found
                .iter()
                .for_each(|(channel, _)| self.fault(part, *channel, "is re-radiation without any T band"));
        };
        let named = found
            .iter()
            .filter_map(|(channel, meaning)| Some((*channel, [meaning.wavelength.nm(), meaning.output?.nm()])));
        let named: Vec<_> = named.collect();
        let grid = super::pairs::Grid::new(bands, named.iter().map(|entry| entry.1));
        let mut pairs = Vec::new();
        for (channel, pair) in named {
            match grid.off_diagonal(pair) {
                Ok(pair) => pairs.push((pair, channel)),
                Err(cause) => self.fault(part, channel, format_args!("cannot be placed: {cause}")),
            }
        }
        pairs.sort_by(|a, b| a.0[1].total_cmp(&b.0[1]).then(a.0[0].total_cmp(&b.0[0])));
        pairs.dedup_by(|later, earlier| {
            let is_repeat = later.0 == earlier.0;
            if is_repeat {
                self.clash(part, later.1, earlier.1);
            }
            is_repeat
        });
        (layer.pairs, layer.channels[Component::Reradiation as usize]) =
            pairs.into_iter().map(|(pair, channel)| (pair, Some(channel))).unzip();
        layer.pairs_are_stored = true;
    }
}
