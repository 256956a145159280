//! Look-ups in texels that hold compact spectra, as the integers that their file has.
//!
//! A basis is linear, so a filter adds up coefficients, and only the wanted slots are made from the sums.

use super::Texture;
use super::axis::{BandAxis, Taps};
use super::bilinear::in_groups;
use super::filter::FootprintFilter;
use super::look_up::Spectra;
use super::quad::Quad;
use super::store::{QuadSum, Store, TexelLevels};
use crate::base::{Collect, Result, alloc};
use crate::image::{BlockSlots, LayerBlock};
use crate::io::Slot;
use crate::layout::compact::{Codebook, Form, ZERO};
use crate::layout::{Header, Layer};
use crate::pixels::Four;
use crate::pixels::basis::STEP_GRAIN;
use crate::pixels::blend::{Blend, Blender, prefetch};
use crate::shade::texels::Texels;
use half::f16;
use std::sync::Arc;

/// Eight of a texel's integers, their sums, or their weights in a slot. A larger basis takes several passes.
type Eight = [Four; 2];

/// Turns the integers of a group into the slots of one of its components.
pub(super) struct Decoder {
    /// The array of a block that holds the group: its step, its coefficients, and padding up to four integers.
    array: usize,
    /// For each pass, where in a texel each half of its [`Eight`] begins. The last ones overlap to stay inside.
    passes: Vec<[usize; 2]>,
    /// As `[slot][pass]`. The step, padding and an integer that is read twice weigh zero.
    weights: Vec<Eight>,
    least: Vec<f32>,
    greatest: Vec<f32>,
    form: Arc<Form>,
    group: usize,
    /// Where the component begins among the group's slots.
    first_slot: usize,
}

/// The decoder of each component that a layer has.
pub(super) type Decoders = [Option<Decoder>; 6];

/// If `header` is that of a compact file, makes `slots` those of the integers of `layer`, and returns their decoders.
pub(super) fn take_integers(header: &Header, layer: &Layer, slots: &mut BlockSlots) -> Result<Option<Box<Decoders>>> {
    let Some(form) = header.compact_form() else { return Ok(None) };
    // A reader has the integers of all groups as channels after the header's own.
    let (mut decoders, mut channels) = (Box::<Decoders>::default(), header.channels().len()..);
    for (index, (group, codebook)) in header.groups().iter().zip(&form.codebooks).enumerate() {
        let mut integers = channels.by_ref().take(1 + codebook.size).map(Slot::Channel).collect_vec();
        if group.layer.name() != layer.name() {
            continue;
        }
        integers.resize(integers.len().max(4), Slot::Unused);
        let (array, mut first_slot) = (group.components[0] as usize, 0);
        for &component in group.components.iter().filter(|&&component| layer.has(component)) {
            let range = first_slot..first_slot + layer.slot_count(component);
            first_slot = range.end;
            decoders[component as usize] = Some(Decoder::new(form, index, range, array, integers.len())?);
            slots.0[component as usize].clear();
        }
        slots.0[array] = integers;
    }
    Ok(Some(decoders))
}

/// The bits of a half that a texel holds as it is, or as a float beside plain channels that need floats.
#[inline(always)]
fn half_bits<T: Blend>(sample: T) -> u32 {
    match size_of::<T>() {
        2 => bytemuck::cast::<T, u16>(sample).into(),
        _ => (sample.into().to_bits() >> 13).saturating_sub((127 - 15) << 10) & 0xffff,
    }
}

/// The four integers of `texel` from `start` on.
#[inline(always)]
fn integers<T: Blend>(texel: &[T], start: usize) -> Four {
    // From 2^23 on, the low bits of a float count in ones.
    const BASE: f32 = (1 << 23) as f32;
    let (four, mut floats) = (&texel[start..start + 4], [0.0; 4]);
    for lane in 0..4 {
        floats[lane] = f32::from_bits(BASE.to_bits() | half_bits(four[lane]));
    }
    Four(floats) - Four::all(BASE + ZERO as f32)
}

#[inline(always)]
fn step_code<T: Blend>(texel: &[T]) -> i32 {
    half_bits(texel[0]) as i32 - ZERO
}

/// The weighted coefficients of one pass.
struct CoefficientSums {
    starts: [usize; 2],
    sums: Eight,
    /// Negative once a texel with an exact spectrum has been met.
    codes: i32,
}

impl QuadSum for CoefficientSums {
    #[inline(always)]
    fn add<T: Blend>(&mut self, _: Blender, texels: [&[T]; 4], weights: [f32; 4]) {
        // Copies stay in registers, where the fields would be stored and loaded again for each texel.
        let Self { starts, mut sums, mut codes } = *self;
        for corner in 0..4 {
            let (texel, code) = (texels[corner], step_code(texels[corner]));
            let scale = Four::all(weights[corner] * f32::from_bits((code.max(0) as u32).wrapping_mul(STEP_GRAIN)));
            sums[0] = sums[0] + integers(texel, starts[0]) * scale;
            sums[1] = sums[1] + integers(texel, starts[1]) * scale;
            codes |= code;
        }
        (self.sums, self.codes) = (sums, codes);
    }
}

/// Adds the texels that have exact spectra to the sums of some slots.
struct ExactSums<'a> {
    decoder: &'a Decoder,
    slots: &'a [[u32; 4]],
    sums: &'a mut [[f32; 4]],
}

impl QuadSum for ExactSums<'_> {
    #[inline(never)]
    fn add<T: Blend>(&mut self, _: Blender, texels: [&[T]; 4], weights: [f32; 4]) {
        let codebook = self.decoder.codebook();
        for (texel, weight) in texels.into_iter().zip(weights) {
            let Ok(index) = usize::try_from(-1 - step_code(texel)) else { continue };
            let samples = &codebook.exact_spectrum(index)[self.decoder.first_slot..];
            for (sum, &slot) in self.sums.as_flattened_mut().iter_mut().zip(self.slots.as_flattened()) {
                *sum += weight * samples[slot as usize];
            }
        }
    }
}

impl Decoder {
    /// The decoder of these `slots` of a group, whose texels have `length` integers in `array`.
    fn new(form: &Arc<Form>, group: usize, slots: std::ops::Range<usize>, array: usize, length: usize) -> Result<Self> {
        let Codebook { size, basis, least, greatest, .. } = &form.codebooks[group];
        let starts = |first: usize| [first, first + 4];
        let passes = (0..length).step_by(8).map(|first| starts(first).map(|start| start.min(length - 4)));
        let (passes, mut weights): (Vec<_>, _) = (passes.collect_vec(), Vec::new());
        alloc::reserve(&mut weights, slots.len() * passes.len())?;
        for (slot, first) in slots.clone().flat_map(|slot| (0..length).step_by(8).map(move |first| (slot, first))) {
            weights.push(starts(first).map(|start| {
                Four(std::array::from_fn(|lane| match start.min(length - 4) + lane {
                    integer if (start.max(1)..=*size).contains(&integer) => basis[slot * size + integer - 1],
                    _ => 0.0,
                }))
            }));
        }
        let (least, greatest) = (least[slots.clone()].to_vec(), greatest[slots.clone()].to_vec());
        Ok(Self { array, passes, weights, least, greatest, form: Arc::clone(form), group, first_slot: slots.start })
    }

    fn codebook(&self) -> &Codebook {
        &self.form.codebooks[self.group]
    }

    #[inline(always)]
    fn begin(&self, pass: usize) -> CoefficientSums {
        CoefficientSums { starts: self.passes[pass], sums: [Four::all(0.0); 2], codes: 0 }
    }

    /// What the `coefficients` of one pass add to four slots.
    #[inline(always)]
    fn samples(&self, pass: usize, coefficients: &Eight, slots: [u32; 4]) -> Four {
        let mut terms = [[0.0; 4]; 4];
        for lane in 0..4 {
            let [low, high] = self.weights[slots[lane] as usize * self.passes.len() + pass];
            terms[lane] = (low * coefficients[0] + high * coefficients[1]).0;
        }
        let column = |nth: usize| Four([terms[0][nth], terms[1][nth], terms[2][nth], terms[3][nth]]);
        (column(0) + column(1)) + (column(2) + column(3))
    }

    #[inline(always)]
    fn clamped(&self, samples: [f32; 4], [a, b, c, d]: [u32; 4]) -> [f32; 4] {
        let of = |range: &[f32]| Four([range[a as usize], range[b as usize], range[c as usize], range[d as usize]]);
        Four(samples).at_least(of(&self.least)).at_most(of(&self.greatest)).0
    }

    /// Fills `sums` with the filtered samples in `slots`.
    pub(super) fn gather(
        &self,
        store: &Store,
        quads: &[Quad],
        slots: &[[u32; 4]],
        sums: &mut [[f32; 4]],
    ) -> Result<()> {
        sums.fill([0.0; 4]);
        let mut codes = 0;
        for pass in 0..self.passes.len() {
            let mut coefficients = self.begin(pass);
            store.add_up(quads, self.array, &mut coefficients)?;
            codes = coefficients.codes;
            for (sums, &slots) in sums.iter_mut().zip(slots) {
                *sums = (Four(*sums) + self.samples(pass, &coefficients.sums, slots)).0;
            }
        }
        if codes < 0 {
            store.add_up(quads, self.array, &mut ExactSums { decoder: self, slots, sums })?;
        }
        sums.iter_mut().zip(slots).for_each(|(sums, &slots)| *sums = self.clamped(*sums, slots));
        Ok(())
    }

    /// What [`Self::gather`] gives for four slots of one quad, whose `texels` are at hand.
    #[inline(always)]
    fn blend<T: Blend>(&self, blender: Blender, texels: [&[T]; 4], slots: [u32; 4], weights: [f32; 4]) -> [f32; 4] {
        let (mut sums, mut codes) = (Four::all(0.0), 0);
        for pass in 0..self.passes.len() {
            let mut coefficients = self.begin(pass);
            coefficients.add(blender, texels, weights);
            (sums, codes) = (sums + self.samples(pass, &coefficients.sums, slots), coefficients.codes);
        }
        if codes < 0 {
            let mut with_exact = [sums.0];
            ExactSums { decoder: self, slots: &[slots], sums: &mut with_exact }.add(blender, texels, weights);
            sums = Four(with_exact[0]);
        }
        self.clamped(sums.0, slots)
    }
}

/// One component of a resident compact texture at full resolution, for the look-ups of [`bilinear`](super::bilinear).
pub(super) struct CompactBilinear<'a> {
    block: &'a LayerBlock<f16>,
    decoder: &'a Decoder,
    filter: &'a FootprintFilter,
    axis: &'a BandAxis,
}

impl Texture {
    /// The quick way to the component with that index, if it is compact and has one.
    #[inline(always)]
    pub(super) fn quick_compact(&self, array: usize) -> Option<CompactBilinear<'_>> {
        let (decoder, TexelLevels::Resident(levels)) = (self.store.decoder(array)?, &self.store.levels) else {
            return None;
        };
        let (Texels::Half(block), false) = (levels.first()?, self.filter.has_border()) else { return None };
        Some(CompactBilinear { block, decoder, filter: &self.filter, axis: self.axes.get(array)?.as_ref()? })
    }
}

impl CompactBilinear<'_> {
    /// The values at one point for four wavelengths.
    #[inline(always)]
    pub(super) fn single(self, blender: Blender, point: [f32; 2], wavelengths: [f32; 4]) -> [f32; 4] {
        blender.run(
            #[inline(always)]
            move |blender| self.blend(blender, &self.filter.bilinear(point), &self.axis.locate(wavelengths)),
        )
    }

    /// Fills `spectra` for `points`.
    pub(super) fn batch(&self, blender: Blender, points: &[[f32; 2]], spectra: Spectra<'_>) {
        blender.run(
            #[inline(always)]
            |blender| {
                in_groups(
                    self.filter,
                    self.axis,
                    points,
                    spectra,
                    #[inline(always)]
                    |quad| prefetch(self.block.crossing(self.decoder.array, quad.x, quad.y)),
                    #[inline(always)]
                    |quad, taps| self.blend(blender, quad, taps),
                )
            },
        );
    }

    #[inline(always)]
    fn blend(&self, blender: Blender, quad: &Quad, taps: &Taps) -> [f32; 4] {
        let (decoder, texels) = (self.decoder, self.block.crossing(self.decoder.array, quad.x, quad.y));
        let next =
            if self.axis.linear { Some(decoder.blend(blender, texels, taps.next_bands(), quad.weights)) } else { None };
        taps.spectrum(decoder.blend(blender, texels, taps.bands, quad.weights), next)
    }
}
