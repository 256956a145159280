//! Measures how far a layer is from a reference, a strip at a time.
//!
//! Rows are summed in order, so the figures do not depend on the number of threads.

mod common;
mod delta_e;
mod matching;
mod sums;
mod white;

use crate::base::{Context, Jobs, Pool, Report, Result, Sort, lock};
use crate::color::{ColorOptions, ColorSpace, Weights, weights};
use crate::image::{BlockSlots, LayerBlock, LayerReader, Strip, Strips};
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

/// What stays the same for every pixel of a comparison.
struct Comparer {
    common: Vec<Common>,
    /// To XYZ, from each file's own bands.
    weights: [Weights; 2],
    white: Option<[f64; 3]>,
}

impl Comparer {
    fn new(layers: &[LayerReader<'_>; 2], options: &CompareOptions, report: &Report) -> Result<Self> {
        matching::check_comparable(layers, report)?;
        let common = common::common(layers, options.bands.as_ref(), report)?;
        let color = ColorOptions { space: ColorSpace::Xyz, ..options.color.clone() };
        let [test, reference] = layers.map(|side| weights(layers[1].header, side.layer, &color, report));
        let weights = [test?, reference?];
        let scaled =
            |unit: [f64; 3]| unit.map(|axis| axis * options.white.map_or(1.0, |luminance| luminance / unit[1]));
        Ok(Self { common, white: white::unit(&weights[1]).map(scaled), weights })
    }

    fn comparison(&self, sums: &Sums) -> Comparison {
        let grid = |common: &Common| ComparedBands {
            lead: common.component,
            bands: common.bands.clone(),
            is_resampled: common.is_resampled(),
        };
        let grids = self.common.iter().filter(|common| is_lead(common.component)).map(grid).collect();
        Comparison { figures: self.figures(sums), grids, white: self.white }
    }

    fn row(&self, blocks: [&LayerBlock<f32>; 2], rect: Rect, row: usize, values: &mut [Vec<f64>; 2]) -> Sums {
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
                (0..2).for_each(|side| common.values(side, blocks[side], index, &mut values[side]));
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

/// Compares the first layer of each pair with the second, which is the reference.
pub(crate) fn compare(
    pairs: &[[LayerReader<'_>; 2]],
    options: &CompareOptions,
    context: &Context,
) -> Result<Vec<Comparison>> {
    let mut comparisons = Vec::new();
    for group in pairs.chunk_by(|a, b| a.map(|side| side.part) == b.map(|side| side.part)) {
        let context = context.step(comparisons.len() as u64, group.len() as u64, pairs.len() as u64);
        comparisons.extend(compare_parts(group, options, context)?);
    }
    Ok(comparisons)
}

/// Compares pairs whose layers all come from the same two parts, and reads those parts once for all of them.
fn compare_parts(
    pairs: &[[LayerReader<'_>; 2]],
    options: &CompareOptions,
    mut context: Context,
) -> Result<Vec<Comparison>> {
    let (parts, reference) = (pairs[0], pairs[0][1]);
    let mut comparers: Vec<Comparer> =
        pairs.iter().map(|pair| Comparer::new(pair, options, &context.report)).collect::<Result<_>>()?;
    parts.iter().for_each(|side| matching::note_the_rest(side, &context.report));
    // Light has no white of its own, so without the option it is taken from the reference.
    let lit = pairs
        .iter()
        .zip(&mut comparers)
        .filter(|(pair, _)| options.white.is_none() && pair[1].layer.has(Component::S0));
    let mut scenes: Vec<white::Scene<'_>> = lit
        .filter_map(|(pair, Comparer { weights, white, .. })| {
            Some(white::Scene { layer: pair[1], to_xyz: &weights[1], white: white.as_mut()? })
        })
        .collect();
    if !scenes.is_empty() {
        white::scale_to_scenes(&mut scenes, &context.step(0, 1, 3))?;
        context = context.step(1, 2, 3);
    }

    let slots: [Vec<BlockSlots>; 2] =
        [0, 1].map(|side| pairs.iter().map(|pair| BlockSlots::of(pair[side].layer, &Component::ALL)).collect());
    let mut blocks: [Vec<LayerBlock<f32>>; 2] = [(); 2].map(|()| pairs.iter().map(|_| LayerBlock::default()).collect());
    let slot_count: usize = comparers.iter().flat_map(|comparer| &comparer.common).map(Common::slots).sum();
    let row_bytes = 8 * (reference.size()[0] * slot_count) as u64;
    let (totals, scratch) = (Mutex::new(Vec::from_iter(pairs.iter().map(|_| Sums::default()))), Pool::default());
    // Strips are whole chunks of the first header. With the taller chunks first, none is decoded many times.
    let mut by_chunk_height = [reference, parts[0]];
    by_chunk_height.order_by_key(|side| std::cmp::Reverse(side.reader.grid(side.part).rect(0).height));
    let strips = Strips::new(&reference.region(reference.whole()), &by_chunk_height.map(|side| side.header), &context)?;
    strips.top_down().for_each(&mut |strip| {
        for (side, blocks) in blocks.iter_mut().enumerate() {
            let context = strip.context.step(side as u64, 1, 3);
            parts[side].read_blocks(&Strip { context, ..*strip }, &slots[side], blocks)?;
        }
        let sum_row = |values: &mut _, row| {
            let layers = comparers.iter().zip(blocks[0].iter().zip(&blocks[1]));
            Ok(Vec::from_iter(
                layers.map(|(comparer, (test, reference))| comparer.row([test, reference], strip.rect, row, values)),
            ))
        };
        Jobs::new(&strip.context.step(2, 1, 3), strip.rect.height, row_bytes).run_ordered(&scratch, sum_row, |row| {
            lock(&totals).iter_mut().zip(&row).for_each(|(total, sums)| total.merge(sums));
            Ok(())
        })
    })?;
    Ok(comparers.iter().zip(lock(&totals).iter()).map(|(comparer, sums)| comparer.comparison(sums)).collect())
}
