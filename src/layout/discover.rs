//! Finds the spectral layers in a part's channel list.

use super::names::{self, Dialect, ParsedName};
use super::views::Views;
use super::wavelength::parse_decimal;
use super::{Bands, Component, Layer, Wavelength, same_band};
use crate::base::{Collect, Entry, Severity, Sort, list_some};
use crate::meta::{Attribute, Part};
use std::collections::HashMap;

/// The layers of a part, and what is wrong with their channels.
#[derive(Default)]
pub(crate) struct Discovery {
    pub layers: Vec<Layer>,
    /// Departures from the layout whose meaning is clear.
    pub departures: Vec<Entry>,
    /// Channels that contradict others or lack their band. They are in no layer, and opening such a file
    /// is an error except for `info` and `validate`.
    pub faults: Vec<Entry>,
}

/// A spectral channel and its index in the part.
type SpectralChannel = (usize, ParsedName);

/// Groups the channels of `part` into layers by their names.
pub(super) fn discover(part: &Part, views: &Views) -> Discovery {
    let ocean: HashMap<&str, &Attribute> =
        part.attributes.iter().filter_map(|found| Some((found.name().strip_suffix(".wavelength")?, found))).collect();
    let (mut spectral, mut unreadable) = (Vec::new(), Vec::new());
    for (index, channel) in part.channels.iter().enumerate() {
        let name = channel.name();
        match names::parse(name, views).or_else(|| parse_ocean_name(name, ocean.get(name)?)) {
            Some(parsed) => spectral.push((index, parsed)),
            None if names::looks_spectral(name) => unreadable.push(name),
            None => {}
        }
    }

    let mut discovery = Discovery::default();
    for dialect in Dialect::ALL {
        let found = spectral.iter().filter(|(_, parsed)| parsed.dialect == Some(dialect));
        discovery.depart(&found.map(|(index, _)| part.channels[*index].name()).collect_vec(), dialect.describe());
    }
    discovery.depart(&unreadable, "names no valid wavelength, and is read as a plain channel");
    spectral
        .order_by(|(_, a), (_, b)| (&a.layer, a.component, a.wavelength).cmp(&(&b.layer, b.component, b.wavelength)));
    for found in spectral.chunk_by(|(_, a), (_, b)| a.layer == b.layer) {
        discovery.add_layer(part, &found[0].1.layer, found);
    }
    // The main layer comes first, then the default view.
    discovery.layers.order_by_key(|layer| (!layer.name().is_empty(), views.default.as_deref() != Some(layer.name())));
    discovery
}

/// Reads a channel of the Ocean renderer, whose `attribute` gives its wavelength in metres.
fn parse_ocean_name(channel: &str, attribute: &Attribute) -> Option<ParsedName> {
    let metres = attribute.as_number()?;
    // A float is read through its shortest decimal, so that 4e-7 does not become 400.0000047 nm.
    let decimal = match attribute.type_name() {
        "float" => format!("{:e}", metres as f32),
        "double" => format!("{metres:e}"),
        _ => return None,
    };
    let wavelength = Wavelength::new(parse_decimal(&decimal, '.', 9)?).ok()?;
    Some(ParsedName::emissive(names::split_last(channel).0, wavelength, Dialect::WavelengthAttribute))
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

    /// Records that a channel cannot be part of a layer.
    fn fault(&mut self, part: &Part, channel: usize, what: impl std::fmt::Display) {
        let name = part.channels[channel].name();
        self.faults.push(Entry::new(Severity::Violation, name, format!("channel {name} {what}")));
    }

    /// Records that a channel has the wavelength of an `earlier` one.
    fn clash(&mut self, part: &Part, channel: usize, earlier: usize) {
        self.fault(part, channel, format_args!("names the same wavelength as {}", part.channels[earlier].name()));
    }

    /// The channels come sorted by component, and then by wavelength.
    #[inline(never)]
    fn add_layer(&mut self, part: &Part, name: &str, found: &[SpectralChannel]) {
        let of = |component| {
            let start = found.partition_point(|(_, parsed)| parsed.component < component);
            &found[start..found.partition_point(|(_, parsed)| parsed.component <= component)]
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
    fn bands(&mut self, part: &Part, found: &[SpectralChannel]) -> (Option<Bands>, Vec<Option<usize>>) {
        let mut kept: Vec<(f64, Option<usize>)> = Vec::new();
        for (channel, parsed) in found {
            match kept.last() {
                Some(&(nm, Some(earlier))) if same_band(nm, parsed.wavelength.nm()) => {
                    self.clash(part, *channel, earlier)
                }
                _ => kept.push((parsed.wavelength.nm(), Some(*channel))),
            }
        }
        let (wavelengths, channels) = kept.into_iter().unzip();
        (Bands::exact(wavelengths).ok(), channels)
    }

    #[inline(never)]
    fn add_stokes(&mut self, part: &Part, layer: &mut Layer, component: Component, found: &[SpectralChannel]) {
        let mut channels = vec![None; layer.slot_count(Component::S0)];
        for (channel, parsed) in found {
            match layer.emissive.as_ref().and_then(|bands| bands.find(parsed.wavelength.nm())) {
                None => self.fault(part, *channel, "has no S0 channel at its wavelength"),
                Some(band) => match channels[band] {
                    Some(earlier) => self.clash(part, *channel, earlier),
                    None => channels[band] = Some(*channel),
                },
            }
        }
        let wavelengths = layer.emissive.iter().flat_map(Bands::wavelengths);
        let missing = wavelengths.zip(&channels).filter(|band| band.1.is_none()).map(|band| *band.0).collect_vec();
        if !missing.is_empty() {
            let subject = names::prefixed(layer.name(), component.name());
            let message = format!("{subject} has no channel at {} nm, and is read as zero there", list_some(missing));
            self.departures.push(Entry::new(Severity::Violation, &subject, message));
        }
        layer.channels[component as usize] = channels;
    }

    #[inline(never)]
    fn add_pairs(&mut self, part: &Part, layer: &mut Layer, found: &[SpectralChannel]) {
        let Some(bands) = &layer.reflective else {
            return found
                .iter()
                .for_each(|(channel, _)| self.fault(part, *channel, "is re-radiation without any T band"));
        };
        let named = found
            .iter()
            .filter_map(|(channel, parsed)| Some((*channel, [parsed.wavelength.nm(), parsed.output?.nm()])));
        let named = named.collect_vec();
        let allowed = super::pairs::PairWavelengths::new(bands, named.iter().map(|entry| entry.1));
        let mut pairs = Vec::new();
        for (channel, pair) in named {
            match allowed.off_diagonal(pair) {
                Ok(pair) => pairs.push((pair, channel)),
                Err(cause) => self.fault(part, channel, format_args!("cannot be placed: {cause}")),
            }
        }
        pairs.order_by(|a, b| a.0[1].total_cmp(&b.0[1]).then(a.0[0].total_cmp(&b.0[0])));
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
