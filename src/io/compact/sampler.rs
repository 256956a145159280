//! The first pass over a part. It refuses samples that are not finite, finds each slot's range, and keeps some pixels.
//!
//! What it keeps depends only on where a pixel is, so neither on threads nor on the order of the chunks.

use super::encoder::{self, Spectra, SpectrumBits, is_extreme};
use super::fit::Example;
use super::rows::Survey;
use super::trial::Excerpt;
use crate::base::{Collect, Result, Sort, alloc, bail, lock};
use crate::layout::Header;
use crate::layout::compact::Codebook;
use crate::pixels::tuned;
use std::collections::HashMap;
use std::sync::Mutex;

/// A group's sample has at most about so many pixels, and so many samples in all.
const SAMPLE_PIXELS: usize = 16 << 10;
const SAMPLE_FLOATS: usize = 2 << 20;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    level: [usize; 2],
    y: usize,
    x: usize,
}

struct GroupSample {
    /// The channel of each slot, for messages.
    names: Vec<String>,
    /// One pixel in so many is kept.
    stride: usize,
    least: Vec<f32>,
    greatest: Vec<f32>,
    has_extreme_pixels: bool,
    spectra: Vec<(Place, SpectrumBits)>,
}

pub(super) struct Sampler {
    groups: Vec<Mutex<GroupSample>>,
    pub excerpt: Excerpt,
}

impl Sampler {
    pub(super) fn new(header: &Header) -> Result<Self> {
        let groups = header.groups().into_iter().map(|group| {
            let name = |channel: Option<usize>| channel.map(|index| header.channels()[index].name().to_owned());
            let names = group.channels().into_iter().map(|it| name(it).unwrap_or_default()).collect_vec();
            let wanted = SAMPLE_PIXELS.min(SAMPLE_FLOATS / names.len()).max(1);
            let stride = header.part.pixel_count().div_ceil(wanted as u64) as usize;
            let (least, greatest) = (vec![0.0; names.len()], vec![0.0; names.len()]);
            Mutex::new(GroupSample { names, stride, least, greatest, has_extreme_pixels: false, spectra: Vec::new() })
        });
        Ok(Self { groups: groups.collect_vec(), excerpt: Excerpt::new(header)? })
    }

    /// A codebook with the range of a group, and nothing else yet.
    pub(super) fn range(&self, group: usize) -> Codebook {
        let GroupSample { least, greatest, .. } = &*lock(&self.groups[group]);
        Codebook { number: group, least: least.clone(), greatest: greatest.clone(), ..Codebook::default() }
    }

    /// Whether a group has pixels that need an exact spectrum under any basis.
    pub(super) fn has_extreme_pixels(&self, group: usize) -> bool {
        lock(&self.groups[group]).has_extreme_pixels
    }

    /// The different spectra that were kept of a group.
    pub(super) fn examples(&self, group: usize) -> Result<Vec<Example>> {
        let GroupSample { spectra, stride, names, .. } = &mut *lock(&self.groups[group]);
        alloc::probe(8 * spectra.len() * (names.len() + 16))?;
        spectra.order_by(|a, b| a.0.cmp(&b.0));
        let mut counts: HashMap<&SpectrumBits, usize> = HashMap::new();
        spectra.iter().for_each(|(_, spectrum)| *counts.entry(spectrum).or_default() += 1);
        let example = |spectrum| {
            let count = counts.remove(spectrum)?;
            // A spectrum that was met only once is likely one of many that were not met at all.
            Example::new(spectrum, (count * *stride) as f64, if count == 1 { *stride as f64 } else { 1.0 })
        };
        Ok(spectra.iter().map(|(_, spectrum)| spectrum).filter_map(example).collect_vec())
    }
}

impl Survey for Sampler {
    fn visit(&self, group: usize, level: [usize; 2], spectra: Spectra<'_>, _: &mut encoder::Scratch) -> Result<()> {
        let (span, peaks) = (spectra.span, spectra.peaks());
        if let Some(column) = peaks[..span.len].iter().position(|peak| !peak.is_finite()) {
            let slot = spectra.rows.iter().position(|row| !row[column].is_finite()).unwrap_or(0);
            let (name, value) = (&lock(&self.groups[group]).names[slot], spectra.rows[slot][column]);
            let (x, y) = (span.x + column, span.y);
            bail!(Argument, "channel {name} is {value} at pixel ({x}, {y}); compact spectra must be finite");
        }
        if level == [0, 0] {
            self.excerpt.add(group, spectra);
        }
        let ranges: Vec<_> = spectra.rows.iter().map(|row| range(&row[..span.len])).collect();
        let sample = &mut *lock(&self.groups[group]);
        for (slot, range) in ranges.into_iter().enumerate() {
            sample.least[slot] = sample.least[slot].min(*range.start());
            sample.greatest[slot] = sample.greatest[slot].max(*range.end());
        }
        sample.has_extreme_pixels |= peaks[..span.len].iter().any(|&peak| is_extreme(peak));

        // Each line begins at another column, so that a regular pattern cannot hide between the kept pixels.
        let shift = ((span.y as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20) % sample.stride as u64;
        let first = (shift as usize + sample.stride - span.x % sample.stride) % sample.stride;
        for column in (first..span.len).step_by(sample.stride) {
            if sample.spectra.len().is_multiple_of(1 + (256 << 10) / (sample.names.len() + 32)) {
                alloc::probe(0)?;
            }
            alloc::reserve(&mut sample.spectra, 1)?;
            sample.spectra.push((Place { level, y: span.y, x: span.x + column }, spectra.bits(column)));
        }
        Ok(())
    }
}

/// The least range that holds zero and all of the finite `values`.
fn range(values: &[f32]) -> std::ops::RangeInclusive<f32> {
    // As signed integers, positive floats sort by size. As unsigned ones, negative floats do, above all others.
    let (mut greatest, mut least) = (0i32, 0u32);
    tuned!(for value in values {
        (greatest, least) = (greatest.max(value.to_bits() as i32), least.max(value.to_bits()));
    });
    let least = f32::from_bits(least);
    (if least < 0.0 { least } else { 0.0 })..=f32::from_bits(greatest as u32)
}
