//! A spectral layer: the channels that share one prefix, grouped by component and sorted by wavelength.

use super::Bands;
use crate::meta::{Name, Named};

/// A quantity of which each pixel holds an array, with one slot for each band or pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Component {
    /// Emitted power, per band.
    S0,
    /// Linear polarization at 0° against 90°, per band.
    S1,
    /// Linear polarization at 45° against 135°, per band.
    S2,
    /// Circular polarization, per band.
    S3,
    /// Reflectance, per band: the diagonal of a re-radiation matrix.
    T,
    /// The rest of that matrix, per [`Pair`].
    Reradiation,
}

impl Component {
    pub(crate) const ALL: [Self; 6] = [Self::S0, Self::S1, Self::S2, Self::S3, Self::T, Self::Reradiation];
    pub(crate) const STOKES: [Self; 4] = [Self::S0, Self::S1, Self::S2, Self::S3];

    pub(crate) fn name(self) -> &'static str {
        ["S0", "S1", "S2", "S3", "T", "re-radiation"][self as usize]
    }

    pub(crate) fn is_emissive(self) -> bool {
        self < Self::T
    }
}

/// What a set of bands describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Light: S0.
    Emissive,
    /// Light and its polarization: S0 to S3.
    Polarized,
    /// A surface or a filter: T.
    Reflective,
}

impl Kind {
    pub(crate) fn components(self) -> &'static [Component] {
        match self {
            Self::Emissive => &[Component::S0],
            Self::Polarized => &Component::STOKES,
            Self::Reflective => &[Component::T],
        }
    }
}

/// An entry of a re-radiation matrix: the wavelength that comes in and the one that leaves, in nanometres.
pub type Pair = [f64; 2];

/// The pairs whose light leaves at a longer wavelength. Pair (i, o) is at `o * (o - 1) / 2 + i`.
pub(crate) fn upper_triangle(bands: &Bands) -> impl Iterator<Item = Pair> + '_ {
    let centers = bands.wavelengths();
    centers.iter().enumerate().flat_map(|(band, &output)| centers[..band].iter().map(move |&input| [input, output]))
}

/// An emissive set of bands, a reflective one, or both, under one prefix.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub(crate) name: Name,
    pub(super) emissive: Option<Bands>,
    pub(super) reflective: Option<Bands>,
    pub(super) pairs: Vec<Pair>,
    /// For each component, the index in the part of each slot's channel; `None` where a file
    /// lacks a Stokes channel.
    pub(super) channels: [Vec<Option<usize>>; 6],
    /// Whether the pairs were read from a file. A rewrite then does not complete their triangle.
    pub(super) pairs_are_stored: bool,
}

impl Named for Layer {
    fn name(&self) -> &str {
        self.name.as_str()
    }
}

impl Layer {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: Name::unchecked(name),
            emissive: None,
            reflective: None,
            pairs: Vec::new(),
            channels: Default::default(),
            pairs_are_stored: false,
        }
    }

    /// The prefix, without its dot. It is empty for the main layer.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// Whether the layer holds `component`.
    pub fn has(&self, component: Component) -> bool {
        self.slot_count(component) > 0
    }

    /// How many samples of `component` a pixel has: bands, or pairs.
    pub fn slot_count(&self, component: Component) -> usize {
        self.channels[component as usize].len()
    }

    /// The bands of `component`, if the layer holds it. Re-radiation has those of T.
    pub fn bands(&self, component: Component) -> Option<&Bands> {
        let bands = if component.is_emissive() { &self.emissive } else { &self.reflective };
        bands.as_ref().filter(|_| self.has(component))
    }

    /// The re-radiation pairs. Those of a file are sorted by outgoing, then incoming wavelength.
    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// The component that is meant when none is named: S0 if the layer has it, and else T.
    pub(crate) fn lead(&self) -> Component {
        if self.has(Component::S0) { Component::S0 } else { Component::T }
    }

    /// The components that the layer holds.
    pub(crate) fn components(&self) -> impl Iterator<Item = Component> + '_ {
        Component::ALL.into_iter().filter(|&component| self.has(component))
    }

    /// The index in the part of each slot's channel; `None` for one that reads as zero.
    pub(crate) fn channels(&self, component: Component) -> &[Option<usize>] {
        &self.channels[component as usize]
    }

    /// The indices in the part of all the layer's spectral channels.
    pub(crate) fn all_channels(&self) -> Vec<usize> {
        self.channels.concat().into_iter().flatten().collect()
    }

    /// Whether the slots of `component` mean the same here as in `other`, or both lack it.
    pub(crate) fn is_same(&self, other: &Self, component: Component) -> bool {
        self.bands(component) == other.bands(component)
            && (component != Component::Reradiation || self.pairs == other.pairs)
    }

    /// How a message refers to the layer.
    pub(crate) fn label(&self) -> String {
        match self.name() {
            "" => "the main layer".to_owned(),
            name => format!("layer {name:?}"),
        }
    }
}
