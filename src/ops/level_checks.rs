//! Compares the smaller levels of a part with its full resolution.

use crate::base::{Collect, Entry, MapItems, Report, Result, Severity, list_some};
use crate::image::resize::StripResizer;
use crate::image::{Frame, Strip};
use crate::io::{Reader, Region};
use crate::layout::{Component, Header};
use crate::meta::SampleType;
use std::sync::Arc;

/// A sample may be off by this much of the largest of its pixel. Rounding to a few mantissa bits stays below it.
const PIXEL_TOLERANCE: f32 = 0.05;
/// The spacing of the smallest halves.
const HALF_STEP: f32 = 6e-8;
/// Under another filter, the sum of a level may be off by this much.
const SUM_TOLERANCE: f64 = 0.25;
/// Another filter can make anything of a level with a shorter side than this, most of which is edge.
const SHORTEST_SIDE: usize = 8;

/// What the spectra of one level have shown so far.
#[derive(Clone, Default)]
struct Comparison {
    pixels_off: u64,
    /// The sums of the magnitudes of all finite samples.
    stored_sum: f64,
    expected_sum: f64,
}

/// Reads every smaller level of a part, beside the means of the strips that it is given.
pub(super) struct LevelChecks<'a> {
    reader: &'a Reader,
    header: &'a Header,
    levels: Vec<[usize; 2]>,
    resizer: StripResizer,
    stored: Frame,
    comparisons: Vec<Comparison>,
}

impl<'a> LevelChecks<'a> {
    /// `None` for a part that has no smaller levels.
    pub(super) fn new(reader: &'a Reader, header: &'a Header) -> Result<Option<Self>> {
        let levels = header.part.levels().split_off(1);
        if levels.is_empty() {
            return Ok(None);
        }
        let sizes = levels.iter().map(|&level| header.part.level_size(level)).collect_vec();
        let (resizer, stored) = (StripResizer::new(header, &sizes, false)?, Frame::empty(Arc::new(header.clone())));
        Ok(Some(Self {
            reader,
            header,
            comparisons: vec![Comparison::default(); levels.len()],
            levels,
            resizer,
            stored,
        }))
    }

    /// Takes the next strip of the full resolution, from the top down.
    pub(super) fn add(&mut self, strip: &Strip<'_>, frame: &Frame) -> Result<()> {
        self.resizer.add(strip.rect.y, frame, self.reader.limits(), &mut |nth, rect, expected| {
            let region = Region::whole(strip.region.part, self.levels[nth]).with_rect(rect);
            self.stored.reshape([rect.width, rect.height], self.reader.limits())?;
            self.stored.fill(self.reader, &region, &strip.context.without_progress(), strip.scratch)?;
            self.comparisons[nth].add(&self.stored, expected);
            Ok(())
        })
    }

    pub(super) fn report(&self, prefix: &str, report: &Report) {
        // Both maketx and exrmaketiled write this attribute, and neither takes plain means. Nor do lossy codecs keep them.
        let is_exact = self.header.attribute("wrapmodes").is_none() && !self.header.part.degrades();
        let disagrees = |(level, found): &(&[usize; 2], &Comparison)| match self.header.part.level_size(**level) {
            _ if is_exact => found.pixels_off > 0,
            size if size.iter().any(|&side| side < SHORTEST_SIDE) => false,
            _ => (found.stored_sum - found.expected_sum).abs() > SUM_TOLERANCE * found.expected_sum,
        };
        let wrong = self.levels.iter().zip(&self.comparisons).filter(disagrees).collect_vec();
        if !wrong.is_empty() {
            let count = wrong.iter().map(|(_, found)| found.pixels_off).sum();
            let message = format!(
                "{prefix}{count} pixels of the smaller levels disagree with the means of the full resolution by more \
                 than 5%, in {}; converting the file with the levels option generates them anew",
                list_some(wrong.iter().map(|(level, _)| format!("level {level:?}")))
            );
            report.add(Entry::new(Severity::Note, "", message).counting(count));
        }
    }
}

impl Comparison {
    fn add(&mut self, stored: &Frame, expected: &Frame) {
        let header = stored.header();
        let is_integer = |index: usize| header.channels()[index].sample_type == SampleType::Uint;
        let layers = (0..header.layers().len())
            .filter(|&layer| !header.layers()[layer].all_channels().into_iter().any(is_integer))
            .collect_vec();
        for pixel in 0..stored.width() * stored.height() {
            let mut is_off = false;
            for &layer in &layers {
                let (mut largest, mut worst) = (0.0f32, 0.0f32);
                for component in Component::ALL {
                    let [stored, expected] =
                        [stored, expected].map_items(|frame| frame.block(layer).pixel(component, pixel));
                    for (stored, expected) in stored.iter().zip(expected).filter(|(_, expected)| expected.is_finite()) {
                        let error = if stored.is_finite() { (stored - expected).abs() } else { f32::INFINITY };
                        (largest, worst) = (largest.max(expected.abs()), worst.max(error));
                        self.stored_sum += if stored.is_finite() { f64::from(stored.abs()) } else { 0.0 };
                        self.expected_sum += f64::from(expected.abs());
                    }
                }
                is_off |= worst > PIXEL_TOLERANCE * largest + HALF_STEP;
            }
            self.pixels_off += u64::from(is_off);
        }
    }
}
