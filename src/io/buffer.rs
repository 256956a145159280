//! A caller's samples, with what each of their slots means.

use crate::base::{About, Collect, Result, alloc, bail, error};
use crate::layout::{Component, Header, Layer, MatrixIndex, Pair, upper_triangle};
use crate::meta::SampleType;
use crate::pixels::Samples;

/// Which entry of a re-radiation matrix each slot holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PairOrder {
    /// The paper's packed triangle over the T bands: (i, o) with i < o is slot `o * (o - 1) / 2 + i`.
    Triangle,
    /// The square matrix over the T bands, T on its diagonal: (i, o) is slot `i * bands + o`.
    Dense,
    /// These pairs. One whose wavelengths are equal is T.
    List(Vec<Pair>),
}

#[derive(Debug)]
enum Content {
    Component(Option<String>, Component, Option<Vec<usize>>),
    Matrix(Option<String>, PairOrder),
    Channels(Vec<String>),
    /// The library's own memory, whose slots are already matched with the file's channels.
    Resolved(Vec<Slot>),
}

/// What one slot of a buffer holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slot {
    /// The channel with this index in the header.
    Channel(usize),
    /// A band or a pair that the header has no channel for. It reads as zero, and must be zero to be written.
    Absent(Component, Pair),
    /// Nothing that is written.
    Unused,
}

/// Samples in a caller's memory, and the part of a file that they stand for.
///
/// Its pixel (0, 0) is the top-left corner of the region that is read or written. A layer is named
/// by its prefix or its view; `None` is the default layer.
#[derive(Debug)]
pub struct Buffer<'a> {
    pub(super) samples: Samples<'a>,
    pub(super) weights: Option<Samples<'a>>,
    pub(super) scale: f64,
    pub(super) addend: Option<Box<Self>>,
    content: Content,
}

impl<'a> Buffer<'a> {
    fn of(content: Content, samples: Samples<'a>) -> Self {
        Self { samples, weights: None, scale: 1.0, addend: None, content }
    }

    /// Every band of a component, or every pair in the order of [`Layer::pairs`].
    pub fn new(layer: Option<&str>, component: Component, samples: Samples<'a>) -> Self {
        Self::of(Content::Component(layer.map(str::to_owned), component, None), samples)
    }

    /// The bands or pairs with these indices.
    pub fn chosen(layer: Option<&str>, component: Component, indices: Vec<usize>, samples: Samples<'a>) -> Self {
        Self::of(Content::Component(layer.map(str::to_owned), component, Some(indices)), samples)
    }

    /// Re-radiation in an order of the caller's.
    pub fn matrix(layer: Option<&str>, order: PairOrder, samples: Samples<'a>) -> Self {
        Self::of(Content::Matrix(layer.map(str::to_owned), order), samples)
    }

    /// Channels by their full names, such as `R`, `G`, `B` and `A`.
    pub fn channels(names: &[&str], samples: Samples<'a>) -> Self {
        Self::of(Content::Channels(names.iter().map(|&name| name.to_owned()).collect_vec()), samples)
    }

    pub(crate) fn resolved(slots: Vec<Slot>, samples: Samples<'a>) -> Self {
        Self::of(Content::Resolved(slots), samples)
    }

    /// One channel, from a plane of 32-bit words: integers if `sample_type` is uint, and else the bits of floats.
    pub(crate) fn plane(channel: usize, sample_type: SampleType, plane: &'a [u32]) -> Self {
        let is_uint = sample_type == SampleType::Uint;
        let samples = if is_uint { Samples::new(plane) } else { Samples::new::<f32>(bytemuck::cast_slice(plane)) };
        Self::resolved(vec![Slot::Channel(channel)], samples)
    }

    /// As [`Self::plane`], to read into.
    pub(crate) fn plane_mut(channel: usize, sample_type: SampleType, plane: &'a mut [u32]) -> Self {
        let samples = match sample_type {
            SampleType::Uint => Samples::new_mut(plane),
            _ => Samples::new_mut::<f32>(bytemuck::cast_slice_mut(plane)),
        };
        Self::resolved(vec![Slot::Channel(channel)], samples)
    }

    /// Divides each sample by a weight as it is written. A weight of zero gives zero.
    ///
    /// A pixel has one weight unless [`Samples::with_slots`] says that it has one per slot.
    pub fn divided_by(self, weights: Samples<'a>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Multiplies each sample by `scale` as it is written, after any division by its weight.
    pub fn scaled_by(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// Adds the samples of `addend`, such as a film's splats, after these are divided and scaled.
    ///
    /// It has the same slots as this buffer. Only its samples, its weights and its scale count.
    pub fn plus(self, addend: Self) -> Self {
        Self { addend: Some(Box::new(addend)), ..self }
    }

    /// Whether anything is done to the samples that only a write can do.
    pub(super) fn is_computed(&self) -> bool {
        self.weights.is_some() || self.scale != 1.0 || self.addend.is_some()
    }

    /// Whether the samples are the library's own, as in a rewrite, and not a caller's.
    pub(super) fn is_verbatim(&self) -> bool {
        matches!(self.content, Content::Resolved(_))
    }

    /// The layer whose whole matrix the caller believes that this buffer holds.
    pub(super) fn matrix_layer<'h>(&self, header: &'h Header) -> Option<&'h Layer> {
        match &self.content {
            Content::Matrix(layer, PairOrder::Triangle | PairOrder::Dense) => header.layer(layer.as_deref()).ok(),
            _ => None,
        }
    }

    /// What each slot holds under `header`.
    pub(super) fn slots(&self, header: &Header) -> Result<Vec<Slot>> {
        let slots = match &self.content {
            Content::Resolved(slots) => return Ok(slots.clone()),
            Content::Component(layer, component, chosen) => {
                let all = Slot::all(header.layer_with(layer.as_deref(), *component)?, *component);
                let pick = |&index: &usize| {
                    all.get(index).copied().ok_or_else(|| {
                        error!(Argument, "index {index} is out of range: {} has {} slots", component.name(), all.len())
                    })
                };
                match chosen {
                    Some(chosen) => chosen.iter().map(pick).try_collect_vec()?,
                    None => all,
                }
            }
            Content::Matrix(layer, order) => {
                matrix_slots(header.layer_with(layer.as_deref(), Component::T)?, order, self.samples.slots)?
            }
            Content::Channels(names) => {
                names.iter().map(|name| header.require_channel(name).map(Slot::Channel)).try_collect_vec()?
            }
        };
        check_count(self.samples.slots, slots.len())?;
        for index in slots.iter().filter_map(Slot::channel) {
            if header.channels()[index].is_subsampled() {
                bail!(
                    Unsupported,
                    "channel {} is subsampled; such a channel is kept by a rewrite, but not read or written by itself",
                    header.channels()[index].name
                );
            }
        }
        Ok(slots)
    }
}

fn check_count(stated: Option<usize>, needed: usize) -> Result<()> {
    match stated {
        _ if needed == 0 => bail!(Argument, "it has no slots"),
        Some(stated) if stated != needed => {
            bail!(Argument, "it has {stated} samples per pixel where the header calls for {needed}")
        }
        _ => Ok(()),
    }
}

#[inline(never)]
fn matrix_slots(layer: &Layer, order: &PairOrder, stated: Option<usize>) -> Result<Vec<Slot>> {
    let (Some(index), Some(bands)) = (MatrixIndex::new(layer), layer.bands(Component::T)) else {
        return Ok(Vec::new());
    };
    let centers = bands.wavelengths();
    let square = alloc::product(&[centers.len(), centers.len()])?;
    let (count, pairs): (usize, Box<dyn Iterator<Item = Pair>>) = match order {
        PairOrder::Triangle => ((square - centers.len()) / 2, Box::new(upper_triangle(bands))),
        PairOrder::Dense => {
            (square, Box::new(centers.iter().flat_map(|&input| centers.iter().map(move |&output| [input, output]))))
        }
        PairOrder::List(pairs) => (pairs.len(), Box::new(pairs.iter().copied())),
    };
    check_count(stated, count)?;
    let mut slots = Vec::new();
    alloc::reserve(&mut slots, count)?;
    for pair in pairs {
        let channel = index.channel(pair).about(format_args!("slot {}", slots.len()))?;
        slots.push(channel.map_or(Slot::Absent(Component::Reradiation, pair), Slot::Channel));
    }
    Ok(slots)
}

impl Slot {
    /// The index of the channel, if the slot holds one.
    pub(crate) fn channel(&self) -> Option<usize> {
        if let Self::Channel(index) = *self { Some(index) } else { None }
    }

    /// Every slot of a component, in the layer's own order.
    pub(crate) fn all(layer: &Layer, component: Component) -> Vec<Self> {
        let absent = |band: usize| {
            Self::Absent(component, [layer.bands(component).map_or(0.0, |bands| bands.wavelengths()[band]); 2])
        };
        layer
            .channels(component)
            .iter()
            .enumerate()
            .map(|(band, channel)| channel.map_or_else(|| absent(band), Self::Channel))
            .collect_vec()
    }
}
