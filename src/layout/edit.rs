//! Changes to the layers of a header, and the matching changes to its channel list.

use super::names::{band_name, pair_name};
use super::pairs::PairWavelengths;
use super::views::Views;
use super::{Bands, Component, Header, Kind, Layer, Pair, Wavelength, upper_triangle};
use crate::base::{About, Collect, MapItems, Result, bail};
use crate::meta::{Channel, Name};
use std::collections::HashSet;

/// OpenEXR 3.4 and 3.5 fail on a part with more channels.
pub(crate) const MAX_CHANNELS: usize = 32_767;

/// Refuses more channels than OpenEXR can read.
fn check_channel_count(count: usize) -> Result<()> {
    if count > MAX_CHANNELS {
        bail!(
            Unsupported,
            "{count} channels are more than the {MAX_CHANNELS} that OpenEXR reads in one part; \
             use fewer bands, or give only the re-radiation pairs that are needed and write with the sparse option"
        );
    }
    Ok(())
}

pub(crate) fn name_of_band(layer: &str, component: Component, nm: f64) -> Result<Name> {
    Name::new(&band_name(layer, component, Wavelength::new(nm)?))
}

fn name_of_pair(layer: &str, [input, output]: Pair) -> Result<Name> {
    Name::new(&pair_name(layer, Wavelength::new(input)?, Wavelength::new(output)?))
}

/// Channels and attributes that belonged to bands or pairs which have been replaced.
///
/// Removing any renumbers every channel of the header, so a change to many layers collects them
/// here and calls [`Header::remove_obsolete`] once.
#[derive(Default)]
pub(crate) struct Obsolete {
    channels: Vec<usize>,
    attributes: HashSet<String>,
}

impl Header {
    /// Gives a layer its emissive or its reflective bands, and adds the layer if it is new.
    ///
    /// They replace the emissive or reflective bands that the layer had, whose filters and pairs are
    /// removed. The attributes that the layout requires get their defaults where they are missing.
    pub fn set_bands(&mut self, layer: &str, kind: Kind, bands: &Bands) -> Result<()> {
        let mut obsolete = Obsolete::default();
        self.replace_bands(layer, kind, bands, &mut obsolete)?;
        self.remove_obsolete(obsolete);
        Ok(())
    }

    /// As [`Self::set_bands`], but what it replaces stays in the header and is noted in `obsolete`.
    pub(crate) fn replace_bands(
        &mut self,
        layer: &str,
        kind: Kind,
        bands: &Bands,
        obsolete: &mut Obsolete,
    ) -> Result<()> {
        if layer.starts_with('.') || layer.ends_with('.') {
            bail!(Argument, "the layer name {layer:?} begins or ends with a dot");
        }
        check_channel_count(bands.len() * kind.components().len())?;
        let name_all =
            |&component| bands.wavelengths().iter().map(|&nm| name_of_band(layer, component, nm)).try_collect_vec();
        let names = kind.components().iter().map(name_all).try_collect_vec()?;

        let index = self.layers.position(layer).unwrap_or_else(|| self.add_layer(layer));
        let lead = kind.components()[0];
        if self.layers[index].bands(lead) != Some(bands) {
            obsolete.attributes.extend(self.filters.attributes(layer, lead));
        }
        for component in Component::ALL.into_iter().filter(|other| other.is_emissive() == lead.is_emissive()) {
            self.detach_channels(index, component, obsolete);
        }
        for (&component, names) in kind.components().iter().zip(names) {
            self.append_slots(index, component, names);
        }
        let layer = &mut self.layers.keeping_names()[index];
        match kind {
            Kind::Reflective => (layer.reflective, layer.pairs) = (Some(bands.clone()), Vec::new()),
            _ => layer.emissive = Some(bands.clone()),
        }
        self.add_required_attributes(index)
    }

    /// Adds a layer without channels, and returns its index. The main layer goes first.
    fn add_layer(&mut self, name: &str) -> usize {
        self.layers.push(Layer::new(name));
        if !name.is_empty() {
            return self.layers.len() - 1;
        }
        self.layers.rotate_right(1);
        0
    }

    /// Sets the re-radiation pairs of a layer that has T bands, in the order that slots will have.
    pub fn set_pairs(&mut self, layer: Option<&str>, pairs: &[Pair]) -> Result<()> {
        check_channel_count(pairs.len())?;
        let index = self.layer_index(layer)?;
        let layer = &self.layers[index];
        let Some(bands) = &layer.reflective else {
            bail!(Argument, "{} needs reflective bands before it can have re-radiation", layer.label());
        };
        let round = |nm: f64| Wavelength::new(nm).map_or(nm, |wavelength| wavelength.rounded().nm());
        let allowed = PairWavelengths::new(bands, pairs.iter().map(|pair| pair.map_items(round)));
        let (mut placed, mut names, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (slot, pair) in pairs.iter().enumerate() {
            let pair = allowed.off_diagonal(pair.map_items(round)).about(format_args!("pair {slot}"))?;
            if !seen.insert(pair.map_items(f64::to_bits)) {
                bail!(Argument, "pair {slot}: {} nm to {} nm is repeated", pair[0], pair[1]);
            }
            names.push(name_of_pair(layer.name(), pair)?);
            placed.push(pair);
        }
        let mut obsolete = Obsolete::default();
        self.detach_channels(index, Component::Reradiation, &mut obsolete);
        self.remove_obsolete(obsolete);
        self.append_slots(index, Component::Reradiation, names);
        let layer = &mut self.layers.keeping_names()[index];
        (layer.pairs, layer.pairs_are_stored) = (placed, false);
        Ok(())
    }

    /// Gives a layer every pair whose light leaves at a longer wavelength, as the paper packs them.
    pub fn set_triangle(&mut self, layer: Option<&str>) -> Result<()> {
        let bands = self.layer(layer)?.reflective.as_ref();
        check_channel_count(bands.map_or(0, |bands| bands.len() * (bands.len() + 1) / 2))?;
        let pairs = bands.into_iter().flat_map(upper_triangle).collect_vec();
        self.set_pairs(layer, &pairs)
    }

    /// Removes a plain channel.
    pub fn remove_channel(&mut self, name: &str) -> Result<()> {
        let index = self.require_channel(name)?;
        if self.is_spectral(index) {
            bail!(Argument, "{name} is a spectral channel; set its layer's bands, or remove the layer");
        }
        self.part.channels.remove(index);
        self.is_spectral.remove(index);
        let slots = self.layers.keeping_names().iter_mut().flat_map(|layer| layer.channels.iter_mut().flatten());
        slots.flatten().for_each(|channel| *channel -= usize::from(*channel > index));
        Ok(())
    }

    /// Removes a layer's spectra, filters and preview.
    pub fn remove_layer(&mut self, name: Option<&str>) -> Result<()> {
        let (layer, mut obsolete) = (self.layers.remove(self.layer_index(name)?), Obsolete::default());
        self.note_obsolete(&layer, &mut obsolete);
        self.remove_obsolete(obsolete);
        Ok(())
    }

    /// Removes every layer but the one with this index, as [`Self::remove_layer`] does.
    pub(crate) fn keep_layer(&mut self, kept: usize) {
        let mut obsolete = Obsolete::default();
        for (_, layer) in self.layers.iter().enumerate().filter(|(index, _)| *index != kept) {
            self.note_obsolete(layer, &mut obsolete);
        }
        self.layers = vec![self.layers[kept].clone()].into();
        self.remove_obsolete(obsolete);
    }

    /// Notes everything that belongs to `layer`.
    fn note_obsolete(&self, layer: &Layer, obsolete: &mut Obsolete) {
        let filters = [Component::S0, Component::T].map_items(|lead| self.filters.attributes(layer.name(), lead));
        obsolete.attributes.extend(filters.into_iter().flatten());
        obsolete.channels.extend(layer.all_channels());
        obsolete.channels.extend(self.preview_channels(layer).into_iter().flatten());
    }

    /// Removes S1 to S3, or re-radiation, from every layer.
    pub(crate) fn remove_components(&mut self, components: &[Component]) {
        let mut obsolete = Obsolete::default();
        for layer in 0..self.layers.len() {
            components.iter().for_each(|&component| self.detach_channels(layer, component, &mut obsolete));
            if components.contains(&Component::Reradiation) {
                self.layers.keeping_names()[layer].pairs.clear();
            }
        }
        self.remove_obsolete(obsolete);
    }

    /// Gives the channels of other dialects the layout's names, and adds what the layout requires.
    ///
    /// Missing attributes get their defaults, missing Stokes channels are added, and a unit loses its `.nm^-1`.
    pub fn conform(&mut self) -> Result<()> {
        let mut conforming = self.clone();
        conforming.complete_stokes()?;
        let mut stale = HashSet::new();
        for layer in &conforming.layers {
            for component in layer.components() {
                for (slot, &index) in layer.channels(component).iter().enumerate() {
                    let Some(channel) = index.map(|index| &mut conforming.part.channels[index]) else { continue };
                    if super::names::parse(channel.name(), &Views::default())
                        .is_none_or(|parsed| parsed.dialect.is_some())
                    {
                        stale.insert(format!("{}.wavelength", channel.name));
                        channel.name = slot_name(layer, component, slot)?;
                    }
                }
            }
        }
        conforming.remove_band_attributes(&stale);
        (0..conforming.layers.len()).try_for_each(|layer| conforming.add_required_attributes(layer))?;
        conforming.conform_units()?;
        *self = conforming;
        Ok(())
    }

    /// Adds the S1 to S3 channels that a file lacked.
    pub(crate) fn complete_stokes(&mut self) -> Result<()> {
        for layer in 0..self.layers.len() {
            for component in Component::STOKES {
                for slot in 0..self.layers[layer].slot_count(component) {
                    if self.layers[layer].channels(component)[slot].is_none() {
                        let channel = self.add_spectral_channel(slot_name(&self.layers[layer], component, slot)?);
                        self.layers.keeping_names()[layer].channels[component as usize][slot] = Some(channel);
                    }
                }
            }
        }
        Ok(())
    }

    /// Appends the pairs of the upper triangle that a caller did not set, since the paper's reader needs them all.
    #[inline(never)]
    pub(crate) fn complete_triangles(&mut self) -> Result<()> {
        for index in 0..self.layers.len() {
            let layer = &self.layers[index];
            let is_from_caller = !layer.pairs.is_empty() && !layer.pairs_are_stored;
            let Some(bands) = layer.reflective.as_ref().filter(|_| is_from_caller) else { continue };
            check_channel_count(bands.len() * (bands.len() + 1) / 2)?;
            let given: HashSet<[u64; 2]> = layer.pairs.iter().map(|pair| pair.map_items(f64::to_bits)).collect();
            let missing =
                upper_triangle(bands).filter(|pair| !given.contains(&pair.map_items(f64::to_bits))).collect_vec();
            let names = missing.iter().map(|&pair| name_of_pair(layer.name(), pair)).try_collect_vec()?;
            self.append_slots(index, Component::Reradiation, names);
            self.layers.keeping_names()[index].pairs.extend(missing);
        }
        Ok(())
    }

    /// Refuses a header whose file other programs could not open, because it has no channels or too many.
    pub(crate) fn check_writable(&self) -> Result<()> {
        check_channel_count(self.channels().len())?;
        if self.channels().is_empty() {
            bail!(Argument, "the header has no channels; set its bands first");
        }
        Ok(())
    }

    /// Removes channels and renumbers the layers, which must no longer refer to them.
    /// Returns the new index of each old channel.
    pub(crate) fn remove_channels(&mut self, indices: impl IntoIterator<Item = usize>) -> Vec<Option<usize>> {
        let mut renumbered = vec![Some(0); self.channels().len()];
        indices.into_iter().for_each(|index| renumbered[index] = None);
        renumbered.iter_mut().flatten().enumerate().for_each(|(new, index)| *index = new);
        let mut kept = renumbered.iter().map(Option::is_some);
        self.part.channels.retain(&mut |_| kept.next() == Some(true));
        let mut kept = renumbered.iter().map(Option::is_some);
        self.is_spectral.retain(|_| kept.next() == Some(true));
        for slot in self.layers.keeping_names().iter_mut().flat_map(|layer| layer.channels.iter_mut().flatten()) {
            *slot = slot.and_then(|old| renumbered[old]);
        }
        renumbered
    }

    /// Completes the changes that filled `obsolete`.
    pub(crate) fn remove_obsolete(&mut self, obsolete: Obsolete) {
        self.remove_band_attributes(&obsolete.attributes);
        if !obsolete.channels.is_empty() {
            self.remove_channels(obsolete.channels);
        }
    }

    /// Takes a component's channels out of their layer, along with the attributes in which Ocean keeps wavelengths.
    fn detach_channels(&mut self, layer: usize, component: Component, obsolete: &mut Obsolete) {
        let detached = std::mem::take(&mut self.layers.keeping_names()[layer].channels[component as usize]);
        for index in detached.into_iter().flatten() {
            obsolete.channels.push(index);
            obsolete.attributes.insert(format!("{}.wavelength", self.part.channels[index].name));
        }
    }

    /// Adds a new channel for each of `names` as the next slots of a component.
    fn append_slots(&mut self, layer: usize, component: Component, names: Vec<Name>) {
        for name in names {
            let channel = self.add_spectral_channel(name);
            self.layers.keeping_names()[layer].channels[component as usize].push(Some(channel));
        }
    }

    /// Appends a channel that the caller then puts in a layer, and returns its index.
    fn add_spectral_channel(&mut self, name: Name) -> usize {
        self.part.channels.push(Channel::new(name, self.sample_type));
        self.is_spectral.push(true);
        self.channels().len() - 1
    }
}

/// The layout's name for one slot of a layer.
pub(super) fn slot_name(layer: &Layer, component: Component, slot: usize) -> Result<Name> {
    match (component, layer.bands(component)) {
        (Component::Reradiation, _) | (_, None) => name_of_pair(layer.name(), layer.pairs[slot]),
        (_, Some(bands)) => name_of_band(layer.name(), component, bands.wavelengths()[slot]),
    }
}
