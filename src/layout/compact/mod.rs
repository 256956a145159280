//! Compact spectra, our extension of the layout: a pixel holds a few integers that weight the spectra of a basis.
//!
//! A [`Header`] always lists the bands, as floats, and carries the [`Form`] that its file stored them in.
//! docs/format.md defines the channels and attributes.

mod attributes;

use super::{Component, Header, Layer};
use crate::base::{Collect, MapItems, Result, bail};
use crate::meta::{Channel, Name, Part, SampleType};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The error bounds that a file may have.
pub(crate) const BOUNDS: RangeInclusive<f64> = 0.001..=0.5;
/// The most spectra in a basis.
pub(crate) const MAX_BASIS_SIZE: usize = 512;
/// The most exact spectra in a group. A pixel names one by a negative integer, whose range this stays within.
pub(crate) const MAX_EXACT_SPECTRA: usize = 15_000;

/// An integer is the bits of a half, less this. Small ones of either sign then share their high byte, and all that
/// are written are ordinary finite halves, which any program copies exactly.
pub(crate) const ZERO: i32 = 0x4080;

/// The components that share a basis and an error bound.
const QUANTITIES: [&[Component]; 3] = [&Component::STOKES, &[Component::T], &[Component::Reradiation]];

/// A layer's emission, its T or its pairs. The slots of its components, in turn, make up one "spectrum" of a pixel.
#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    pub layer: &'a Layer,
    pub components: &'static [Component],
}

impl Group<'_> {
    /// The index in the part of each slot's channel; `None` for one that reads as zero.
    pub(crate) fn channels(&self) -> Vec<Option<usize>> {
        self.components.iter().flat_map(|&component| self.layer.channels(component)).copied().collect_vec()
    }
}

/// What turns the integers of one group into spectra.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Codebook {
    /// The N in the names `compactN.` of the group's channels and attributes.
    pub number: usize,
    /// How many spectra the basis has, and so how many coefficients a pixel has. It may be zero.
    pub size: usize,
    /// The basis, as `[slot][coefficient]`.
    pub basis: Vec<f32>,
    /// The range of each slot's original samples, widened to hold zero. Decoded samples are clamped to it.
    pub least: Vec<f32>,
    pub greatest: Vec<f32>,
    /// The spectra of the pixels that the basis cannot describe, as `[spectrum][slot]`.
    pub exact: Vec<f32>,
}

impl Codebook {
    pub(crate) fn slots(&self) -> usize {
        self.least.len()
    }

    pub(crate) fn exact_count(&self) -> usize {
        self.exact.len() / self.slots()
    }

    pub(crate) fn exact_spectrum(&self, index: usize) -> &[f32] {
        &self.exact[index * self.slots()..][..self.slots()]
    }

    /// The names of the channels of integers: the step, and then each coefficient.
    pub(crate) fn channel_names(&self) -> Vec<String> {
        let number = self.number;
        let coefficients = (0..self.size).map(move |index| format!("compact{number}.c{index:03}"));
        [format!("compact{number}.step")].into_iter().chain(coefficients).collect_vec()
    }
}

/// How the spectra of a compact part are stored.
#[derive(Debug, PartialEq)]
pub(crate) struct Form {
    /// No pixel's error is longer than this share of its spectrum.
    pub bound: f64,
    /// One for each of [`Header::groups`].
    pub codebooks: Vec<Codebook>,
}

impl Form {
    /// The names of the channels of integers of all groups.
    pub(crate) fn channel_names(&self) -> Vec<String> {
        self.codebooks.iter().map(Codebook::channel_names).collect_vec().concat()
    }

    /// The part that a file holds for `header`, but for the attributes of [`Self::add_attributes`]. It has the
    /// integers in the place of the bands.
    pub(crate) fn stored_part(&self, header: &Header) -> Part {
        let plain = header.plain_channels().into_iter().map(|index| header.channels()[index].clone());
        let mut part = Part { channels: plain.collect(), ..header.part.clone() };
        for name in self.channel_names() {
            part.channels.set(Channel::new(Name::unchecked(&name), SampleType::Half));
        }
        part
    }

    /// `header` with the integers as plain channels after all others, so that they can be read and written as they are.
    pub(crate) fn beside_bands(&self, header: &Header) -> Result<Header> {
        self.check_names_are_free(header)?;
        let mut header = header.clone();
        self.channel_names().iter().try_for_each(|name| header.set_channel(name, SampleType::Half))?;
        Ok(header)
    }

    pub(crate) fn check_names_are_free(&self, header: &Header) -> Result<()> {
        match self.channel_names().iter().find(|name| header.channel_index(name).is_some()) {
            Some(name) => bail!(Argument, "compact spectra need the name of channel {name}; rename that channel"),
            None => Ok(()),
        }
    }
}

impl Header {
    /// The error bound of the spectra, if the header is that of a compact file. In every pixel, the error is at most
    /// this share of the spectrum, both as Euclidean lengths.
    pub fn compact_bound(&self) -> Option<f64> {
        self.compact.as_ref().map(|form| form.bound)
    }

    /// How the spectra were stored, if the header is that of a compact file.
    pub(crate) fn compact_form(&self) -> Option<&Arc<Form>> {
        self.compact.as_ref()
    }

    /// Whether `other` has the same layers in the same order, with the same bands and pairs.
    pub(crate) fn has_same_spectra(&self, other: &Self) -> bool {
        let is_same = |(one, other): (&Layer, &Layer)| {
            one.name == other.name && Component::ALL.into_iter().all(|component| one.is_same(other, component))
        };
        self.layers().len() == other.layers().len() && self.layers().iter().zip(other.layers()).all(is_same)
    }

    /// The groups of every layer.
    pub(crate) fn groups(&self) -> Vec<Group<'_>> {
        let all = self.layers().iter().flat_map(|layer| QUANTITIES.map_items(|components| Group { layer, components }));
        all.filter(|group| group.components.iter().any(|&component| group.layer.has(component))).collect_vec()
    }

    /// Makes every band and pair a float, which is what compact spectra are made from and decode to.
    pub(crate) fn make_spectra_float(&mut self) {
        for index in self.spectral_channels() {
            self.part.channels.keeping_names()[index].sample_type = SampleType::Float;
        }
    }
}
