//! Measures how far a layer is from a reference, a strip at a time.
//!
//! Rows are summed in order, so the figures do not depend on the number of threads.

mod common;
mod delta_e;
mod matching;
mod sums;

use crate::base::jobs::{Jobs, Pool};
use crate::base::panics::lock;
use crate::base::{Context, Result};
use crate::color::{ColorOptions, ColorSpace, Weights, weights};
use crate::image::{BlockSlots, COLORED, LayerBlock, LayerReader, Strips};
use crate::layout::{Bands, Component};
use crate::meta::Rect;
use common::Common;
use std::sync::Mutex;
use sums::{Series, Spot, Sums, spectral_angle};

pub(crate) use matching::match_layers;

/// A way to put a difference in one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    MaxError,
    Rmse,
    RelativeRmse,
    MaxAngle,
    MeanAngle,
    MaxDeltaE,
    MeanDeltaE,
    NonFinite,
}

impl Metric {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::MaxError => "max_error",
            Self::Rmse => "rmse",
            Self::RelativeRmse => "relative_rmse",
            Self::MaxAngle => "max_angle",
            Self::MeanAngle => "mean_angle",
            Self::MaxDeltaE => "max_delta_e",
            Self::MeanDeltaE => "mean_delta_e",
            Self::NonFinite => "non_finite",
        }
    }
}

/// One figure of a comparison.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    /// `None` for a figure of the whole layer.
    pub component: Option<Component>,
    pub metric: Metric,
    /// `None` where it is undefined, as a color difference is in the infrared.
    pub value: Option<f64>,
    /// Where a largest value is.
    pub pixel: Option<[usize; 2]>,
    /// The band of a largest error; for re-radiation, its incoming and outgoing wavelength.
    pub wavelengths: Vec<f64>,
}

/// The bands on which a set was compared.
pub(crate) struct ComparedBands {
    /// S0 or T.
    pub lead: Component,
    pub bands: Bands,
    pub is_resampled: bool,
}

pub(crate) struct Comparison {
    pub figures: Vec<Figure>,
    pub grids: Vec<ComparedBands>,
    /// The XYZ that CIELAB took as white.
    pub white: Option<[f64; 3]>,
}

pub(crate) struct CompareOptions {
    /// The bands to compare on. The default is those of the coarser file that both cover.
    pub bands: Option<Bands>,
    /// What it leaves open comes from the reference's attributes, for both files.
    pub color: ColorOptions,
    /// The luminance of white. The default is 1 for reflectance, and else comes from the reference.
    pub white: Option<f64>,
}

/// The luminance of a white that puts the geometric mean of the reference at middle gray.
///
/// A lamp in the frame would take over an arithmetic mean, and hide every difference in the dark.
fn scene_white(reference: &LayerReader<'_>, to_xyz: &Weights, context: &Context) -> Result<f64> {
    let (mut logarithms, mut count) = (0.0, 0u64);
    reference.for_each_strip(
        reference.whole(),
        &BlockSlots::of(reference.layer, &COLORED),
        context,
        &mut |strip, block| {
            let luminances = (0..strip.rect.area()).map(|pixel| to_xyz.color(|one| block.pixel(one, pixel))[1] as f32);
            for luminance in luminances.filter(|luminance| *luminance > 0.0 && luminance.is_finite()) {
                (logarithms, count) = (logarithms + f64::from(luminance).ln(), count + 1);
            }
            Ok(())
        },
    )?;
    Ok(if count == 0 { 1.0 } else { (logarithms / count as f64).exp() / 0.18 })
}

/// What stays the same for every pixel of a comparison.
struct Comparer {
    common: Vec<Common>,
    /// To XYZ, from each file's own bands.
    weights: [Weights; 2],
    white: Option<[f64; 3]>,
}

impl Comparer {
    fn row(&self, blocks: &[LayerBlock<f32>; 2], rect: Rect, row: usize, values: &mut [Vec<f64>; 2]) -> Sums {
        let mut sums = Sums::default();
        for x in 0..rect.width {
            let (index, pixel) = (row * rect.width + x, [x, rect.y + row]);
            let count = |block: &LayerBlock<f32>, component| {
                block.pixel(component, index).iter().filter(|v| !v.is_finite()).count()
            };
            // Counted as stored: resampling may leave a band out.
            let not_finite: usize =
                self.common.iter().flat_map(|common| blocks.iter().map(|block| count(block, common.component))).sum();
            if not_finite > 0 {
                sums.not_finite = (sums.not_finite.0 + not_finite as u64, sums.not_finite.1.or(Some(pixel)));
                continue;
            }
            for common in &self.common {
                (0..2).for_each(|side| common.values(side, &blocks[side], index, &mut values[side]));
                let sums = &mut sums.components[common.component as usize];
                sums.add(pixel, &values[0], &values[1]);
                if is_lead(common.component) {
                    sums.angles.add(spectral_angle(&values[0], &values[1]), Spot { pixel, slot: 0 });
                }
            }
            if let Some(white) = self.white {
                let [a, b] =
                    [0, 1].map(|side| self.weights[side].color(|component| blocks[side].pixel(component, index)));
                let delta =
                    if a == b { 0.0 } else { delta_e::ciede2000(delta_e::lab(a, white), delta_e::lab(b, white)) };
                sums.delta_e.add(delta, Spot { pixel, slot: 0 });
            }
        }
        sums
    }

    fn figures(&self, sums: &Sums) -> Vec<Figure> {
        let plain =
            |component, metric, value| Figure { component, metric, value, pixel: None, wavelengths: Vec::new() };
        let largest = |component, metric, series: &Series| Figure {
            pixel: series.spot.map(|spot| spot.pixel),
            ..plain(component, metric, series.largest())
        };
        let mut figures = Vec::new();
        for common in self.common.iter().filter(|common| common.slots() > 0) {
            let (component, own) = (Some(common.component), &sums.components[common.component as usize]);
            let wavelengths = own.errors.spot.map_or(Vec::new(), |Spot { slot, .. }| match common.pairs.get(slot) {
                Some(pair) => pair.to_vec(),
                None => vec![common.bands.wavelengths()[slot]],
            });
            // S1 to S3 are parts of S0, and often all but zero.
            let scale = if common.component.is_emissive() { &sums.components[Component::S0 as usize] } else { own };
            figures.push(Figure { wavelengths, ..largest(component, Metric::MaxError, &own.errors) });
            figures.push(plain(component, Metric::Rmse, own.rmse()));
            figures.push(plain(component, Metric::RelativeRmse, own.relative_rmse(scale)));
            if is_lead(common.component) {
                figures.push(largest(component, Metric::MaxAngle, &own.angles));
                figures.push(plain(component, Metric::MeanAngle, own.angles.mean()));
            }
        }
        figures.push(largest(None, Metric::MaxDeltaE, &sums.delta_e));
        figures.push(plain(None, Metric::MeanDeltaE, sums.delta_e.mean()));
        let (count, pixel) = sums.not_finite;
        figures.push(Figure { pixel, ..plain(None, Metric::NonFinite, Some(count as f64)) });
        figures
    }
}

fn is_lead(component: Component) -> bool {
    matches!(component, Component::S0 | Component::T)
}

/// The XYZ of a perfect reflector, or for light that of D65 with Y = 1; `None` if the reference's bands give no color.
fn unit_white(reference: &Weights) -> Option<[f64; 3]> {
    const D65: [f64; 3] = [0.3127 / 0.3290, 1.0, (1.0 - 0.3127 - 0.3290) / 0.3290];
    let flat = |component| reference.of(component).iter().fold([0.0; 3], |sum, row| [0, 1, 2].map(|i| sum[i] + row[i]));
    match reference.of(Component::S0) {
        [] => Some(flat(Component::T)).filter(|white| white.iter().all(|&axis| axis > 0.0)),
        _ => (flat(Component::S0)[1] + flat(Component::T)[1] > 0.0).then_some(D65),
    }
}

/// Compares the first of `layers` with the second, which is the reference.
pub(crate) fn compare(layers: [LayerReader<'_>; 2], options: &CompareOptions, context: &Context) -> Result<Comparison> {
    let (reference, report) = (&layers[1], &context.report);
    matching::check_comparable(&layers, report)?;
    let common = common::common(&layers, options.bands.as_ref(), report)?;
    let color = ColorOptions { space: ColorSpace::Xyz, ..options.color.clone() };
    let [test_weights, reference_weights] = layers.map(|side| weights(reference.header, side.layer, &color, report));
    let weights = [test_weights?, reference_weights?];
    let (unit, mut context) = (unit_white(&weights[1]), context.clone());
    let mut scale = options.white.zip(unit).map_or(1.0, |(luminance, unit)| luminance / unit[1]);
    if options.white.is_none() && unit.is_some() && reference.layer.has(Component::S0) {
        scale = scene_white(reference, &weights[1], &context.step(0, 1, 3))?;
        context = context.step(1, 2, 3);
    }
    let comparer = Comparer { common, weights, white: unit.map(|white| white.map(|axis| axis * scale)) };

    let slots = layers.map(|side| BlockSlots::of(side.layer, &Component::ALL));
    let row_bytes = 8 * (reference.size()[0] * comparer.common.iter().map(Common::slots).sum::<usize>()) as u64;
    let (total, mut blocks, scratch) =
        (Mutex::new(Sums::default()), <[LayerBlock<f32>; 2]>::default(), Pool::default());
    // Strips are whole chunks of the first header. With the taller chunks first, none is decoded many times.
    let mut by_chunk_height = [reference, &layers[0]];
    by_chunk_height.sort_by_key(|side| std::cmp::Reverse(side.reader.grid(side.part).rect(0).height));
    let strips = Strips::new(&reference.region(reference.whole()), &by_chunk_height.map(|side| side.header), &context)?;
    strips.top_down().for_each(&mut |strip| {
        for (side, block) in blocks.iter_mut().enumerate() {
            layers[side].read(
                strip.rect,
                &slots[side],
                block,
                &strip.context.step(side as u64, 1, 3),
                strip.scratch,
            )?;
        }
        Jobs::new(&strip.context.step(2, 1, 3), strip.rect.height, row_bytes).run_ordered(
            &scratch,
            |values, row| Ok(comparer.row(&blocks, strip.rect, row, values)),
            |row| {
                lock(&total).merge(&row);
                Ok(())
            },
        )
    })?;
    let grid = |common: &Common| ComparedBands {
        lead: common.component,
        bands: common.bands.clone(),
        is_resampled: common.is_resampled(),
    };
    let grids = comparer.common.iter().filter(|common| is_lead(common.component)).map(grid).collect();
    Ok(Comparison { figures: comparer.figures(&lock(&total)), grids, white: comparer.white })
}
