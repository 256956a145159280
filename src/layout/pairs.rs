//! Matches the wavelengths of re-radiation pairs to bands, within the tolerance of [`same_band`].

use super::{Bands, Layer, Pair, Wavelength, distinct_bands};
use crate::base::{MapItems, Result, bail};
use std::collections::HashMap;

/// The wavelengths that pairs may have: the T bands, and those that some pairs add beyond them.
pub(super) struct PairWavelengths<'a> {
    bands: &'a Bands,
    beyond: Option<Bands>,
}

impl<'a> PairWavelengths<'a> {
    pub(super) fn new(bands: &'a Bands, pairs: impl Iterator<Item = Pair>) -> Self {
        let is_beyond = |&nm: &f64| Wavelength::new(nm).is_ok() && bands.find(nm).is_none();
        let beyond = distinct_bands(pairs.flatten().filter(is_beyond));
        Self { bands, beyond: Bands::exact(beyond).ok() }
    }

    /// Moves both wavelengths of `pair` to the allowed ones that they match, so that pairs can be compared exactly.
    fn snap(&self, pair: Pair) -> Result<Pair> {
        let snap = |nm| -> Result<f64> {
            let nm = self.bands.pair_wavelength(nm)?;
            let beyond = self.beyond.as_ref().filter(|_| self.bands.find(nm).is_none());
            Ok(beyond.and_then(|beyond| Some(beyond.wavelengths()[beyond.find(nm)?])).unwrap_or(nm))
        };
        Ok([snap(pair[0])?, snap(pair[1])?])
    }

    /// As [`Self::snap`], but refuses a pair on the diagonal, which is stored as T.
    pub(super) fn off_diagonal(&self, pair: Pair) -> Result<Pair> {
        let [input, output] = self.snap(pair)?;
        if input == output {
            bail!(Argument, "{input} nm to {output} nm is on the diagonal, which T holds");
        }
        Ok([input, output])
    }
}

/// Finds the channel of any entry of a layer's matrix.
pub(crate) struct MatrixIndex<'a> {
    allowed: PairWavelengths<'a>,
    channels: HashMap<[u64; 2], usize>,
}

impl<'a> MatrixIndex<'a> {
    /// The index of a layer that has T bands.
    pub(crate) fn new(layer: &'a Layer) -> Option<Self> {
        use super::Component::{Reradiation, T};
        let bands = layer.bands(T)?;
        let diagonal = bands.wavelengths().iter().map(|&nm| [nm, nm]).zip(layer.channels(T));
        let entries = diagonal.chain(layer.pairs.iter().copied().zip(layer.channels(Reradiation)));
        let channels =
            entries.filter_map(|(pair, channel)| Some((pair.map_items(f64::to_bits), (*channel)?))).collect();
        Some(Self { allowed: PairWavelengths::new(bands, layer.pairs.iter().copied()), channels })
    }

    /// The index of the channel that holds `pair`, if any does. A pair on the diagonal is held by a T channel.
    pub(crate) fn channel(&self, pair: Pair) -> Result<Option<usize>> {
        Ok(self.channels.get(&self.allowed.snap(pair)?.map_items(f64::to_bits)).copied())
    }
}
