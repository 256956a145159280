//! The slots on which two layers are compared, and how the samples of each get there.

use crate::base::{Report, Result, Sort, bail, warning};
use crate::image::resample::plan::{MatrixPlan, Mix, covers};
use crate::image::{LayerBlock, LayerReader};
use crate::layout::{Bands, Component, Handedness, Pair, distinct_bands, same_band};

/// How one file's samples of one component become those that are compared.
#[derive(Default)]
struct Route {
    /// The sums that resample them; none if they are on the common bands already.
    mixes: Vec<(Component, Mix)>,
    /// The common slot of each of its own pairs.
    places: Option<Vec<usize>>,
    is_negated: bool,
}

/// One component of both layers, on common slots.
pub(super) struct Common {
    pub component: Component,
    pub bands: Bands,
    /// The slots of re-radiation: the pairs that either layer has.
    pub pairs: Vec<Pair>,
    routes: [Route; 2],
}

impl Common {
    pub(super) fn slots(&self) -> usize {
        if self.component == Component::Reradiation { self.pairs.len() } else { self.bands.len() }
    }

    pub(super) fn is_resampled(&self) -> bool {
        self.routes.iter().any(|route| !route.mixes.is_empty())
    }

    /// Puts in `values` what the file on that `side` has at one pixel of its `block`.
    pub(super) fn values(&self, side: usize, block: &LayerBlock<f32>, pixel: usize, values: &mut Vec<f64>) {
        let route = &self.routes[side];
        values.clear();
        values.resize(self.slots(), 0.0);
        let sign = if route.is_negated { -1.0 } else { 1.0 };
        let mut add =
            |slot: usize, value: f64| values[route.places.as_ref().map_or(slot, |all| all[slot])] += sign * value;
        if route.mixes.is_empty() {
            block.pixel(self.component, pixel).iter().enumerate().for_each(|(slot, &value)| add(slot, value.into()));
        }
        for (source, mix) in &route.mixes {
            mix.apply(block.pixel(*source, pixel)).enumerate().for_each(|(slot, value)| add(slot, value));
        }
    }
}

fn is_same(a: &Bands, b: &Bands) -> bool {
    a.len() == b.len() && a.wavelengths().iter().zip(b.wavelengths()).all(|(&a, &b)| same_band(a, b))
}

/// The bands of the coarser of `own` whose gates both cover. Finer ones would invent detail.
fn shared_bands(own: [&Bands; 2]) -> Option<Bands> {
    let [[a_low, a_high], [b_low, b_high]] = own.map(Bands::range);
    let (low, high) = (a_low.max(b_low), a_high.min(b_high));
    let within = |bands: &Bands| -> Vec<f64> {
        bands.wavelengths().iter().copied().filter(|nm| (low..=high).contains(nm)).collect()
    };
    let [test, reference] = own.map(within);
    let mut centers = if test.len() < reference.len() { &test[..] } else { &reference[..] };
    loop {
        let bands = Bands::exact(centers.to_vec()).ok()?;
        if own.iter().all(|own| covers(own, &bands)) {
            return Some(bands);
        }
        let start = bands.range()[0];
        centers = if start < low && !same_band(start, low) { &centers[1..] } else { &centers[..centers.len() - 1] };
    }
}

fn describe(bands: &Bands) -> String {
    let [low, high] = bands.range().map(|nm| nm as f32);
    format!("{} band{} over {low} to {high} nm", bands.len(), if bands.len() == 1 { "" } else { "s" })
}

/// The bands on which the set that `lead` heads is compared.
fn choose(layers: &[LayerReader<'_>; 2], lead: Component, wanted: Option<&Bands>, report: &Report) -> Result<Bands> {
    let own = [layers[0].bands(lead)?, layers[1].bands(lead)?];
    let [test, reference] = [0, 1].map(|side| format!("{} in {}", describe(own[side]), layers[side].reader.name()));
    let facts = format!("{} of {} has {test} and {reference}", lead.name(), layers[0].layer.label());
    match wanted {
        Some(wanted) if own.iter().all(|own| covers(own, wanted)) => Ok(wanted.clone()),
        Some(wanted) => bail!(Argument, "{facts}, so it cannot be compared on {}", describe(wanted)),
        None if is_same(own[0], own[1]) => Ok(own[1].clone()),
        None => {
            let Some(bands) = shared_bands(own) else { bail!(Argument, "{facts}, which have no band in common") };
            report.warn(layers[0].layer.name(), format!("{facts}; it is compared on {}", describe(&bands)));
            Ok(bands)
        }
    }
}

/// The pairs that are in either list, and where in those each of a list's own is.
fn unite(lists: [Vec<Pair>; 2]) -> (Vec<Pair>, [Vec<usize>; 2]) {
    let wavelengths = distinct_bands(lists.iter().flatten().flatten().copied());
    let index = |nm: f64| wavelengths.partition_point(|&kept| kept <= nm).saturating_sub(1);
    let lists = lists.map(|list| list.into_iter().map(|pair| pair.map(index)).collect::<Vec<_>>());
    let mut united = lists.concat();
    united.order_by(Ord::cmp);
    united.dedup();
    let places = lists.map(|list| list.iter().map(|pair| united.partition_point(|kept| kept < pair)).collect());
    (united.into_iter().map(|pair| pair.map(|index| wavelengths[index])).collect(), places)
}

/// Every component of two layers of one kind, on `wanted` or else on bands that suit both.
pub(super) fn common(layers: &[LayerReader<'_>; 2], wanted: Option<&Bands>, report: &Report) -> Result<Vec<Common>> {
    let mut all: Vec<Common> = Vec::new();
    for component in layers[1].layer.components() {
        let bands = match (component, all.last()) {
            (Component::S0 | Component::T, _) | (_, None) => choose(layers, component, wanted, report)?,
            (_, Some(before)) => before.bands.clone(),
        };
        let (mut routes, mut lists) = (<[Route; 2]>::default(), <[Vec<Pair>; 2]>::default());
        for (side, spectra) in layers.iter().enumerate() {
            let (own, pairs) = (spectra.bands(component)?, spectra.layer.pairs());
            match (is_same(own, &bands), component, all.last_mut()) {
                (true, Component::Reradiation, _) => lists[side] = pairs.to_vec(),
                (true, ..) => {}
                (false, Component::Reradiation, Some(diagonal)) => {
                    let plan = MatrixPlan::new(own, pairs, &bands)?;
                    diagonal.routes[side].mixes.push((component, plan.to_diagonal));
                    routes[side].mixes.push((component, plan.to_pairs));
                    lists[side] = plan.pairs;
                }
                (false, ..) => routes[side].mixes.push((component, Mix::of_bands(own, &bands))),
            }
        }
        let (pairs, places) = unite(lists);
        if component == Component::Reradiation {
            routes.iter_mut().zip(places).for_each(|(route, places)| route.places = Some(places));
        }
        let [test, reference] = layers.map(|spectra| spectra.header.handedness().unwrap_or(Handedness::Right));
        if component == Component::S3 && test != reference {
            routes[0].is_negated = true;
            warning!(report, "the files differ in handedness, so S3 of the first is negated");
        }
        all.push(Common { component, bands, pairs, routes });
    }
    Ok(all)
}
