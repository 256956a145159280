//! The weights that carry spectra and re-radiation matrices from one set of bands to another.
//!
//! A sample is constant over its gate, so a new sample is a sum of old ones weighted by how their
//! gates overlap, and power is conserved wherever the new gates cover the old.

use crate::base::{Collect, MapItems, Result, Sort, alloc, bail};
use crate::layout::{Bands, Pair, Wavelength, same_band};
use std::collections::HashMap;

/// Far more than any matrix that fits in a file needs.
const MAX_TERMS: usize = 1 << 22;

/// For each new slot, the old slots that it draws on and their weights.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mix(Vec<Vec<(usize, f64)>>);

impl Mix {
    /// Means over the gates of `to` of a spectrum on `from` that is zero outside its own.
    pub(crate) fn of_bands(from: &Bands, to: &Bands) -> Self {
        let mean = |gate| overlaps(from, gate).map(|(band, shared)| (band, shared / width(gate))).collect_vec();
        Self((0..to.len()).map(|band| mean(to.gate(band))).collect_vec())
    }

    /// Each new slot's value, from the `old` slots.
    pub(crate) fn apply<'a, T: Copy + Into<f64>>(&'a self, old: &'a [T]) -> impl Iterator<Item = f64> + 'a {
        let sum = |terms: &Vec<(usize, f64)>| {
            terms.iter().map(|&(slot, weight)| weight * old[slot].into()).reduce(|a, b| a + b)
        };
        self.0.iter().map(move |terms| sum(terms).unwrap_or(0.0))
    }
}

fn width([low, high]: [f64; 2]) -> f64 {
    high - low
}

/// The length that two gates share. Edges that match by value share nothing, so that rounding
/// makes no slivers, each of which would be a channel.
fn shared(a: [f64; 2], b: [f64; 2]) -> f64 {
    let (low, high) = (a[0].max(b[0]), a[1].min(b[1]));
    let is_sliver = same_band(low, high) && high - low < 1e-6 * width(a).min(width(b));
    if high > low && !is_sliver { high - low } else { 0.0 }
}

/// The bands whose gates overlap `gate`, and by how much.
fn overlaps(bands: &Bands, gate: [f64; 2]) -> impl Iterator<Item = (usize, f64)> {
    let first = bands.wavelengths().partition_point(|&center| center < gate[0]).saturating_sub(1);
    let near = (first..bands.len()).take_while(move |&band| bands.gate(band)[0] < gate[1]);
    near.map(move |band| (band, shared(bands.gate(band), gate))).filter(|(_, shared)| *shared > 0.0)
}

/// Whether the gates of `inner` all lie within those of `outer`.
pub(crate) fn covers(outer: &Bands, inner: &Bands) -> bool {
    let (outer, inner) = (outer.range(), inner.range());
    (outer[0] <= inner[0] || same_band(outer[0], inner[0])) && (outer[1] >= inner[1] || same_band(outer[1], inner[1]))
}

/// Where the old wavelength `nm` of a pair goes: new wavelengths, each with the length that their gates share.
///
/// The new bands replace the old ones, and what they leave out is cut off. A wavelength beyond the
/// old bands is no band, so it is kept: as it is if its gate stays the same, and otherwise on gates
/// that continue the new bands.
fn destinations(nm: f64, from: &Bands, to: &Bands) -> Result<Vec<(f64, f64)>> {
    let (gate, centers) = (from.pair_gate(nm), to.wavelengths());
    let mut found = overlaps(to, gate).map(|(band, shared)| (centers[band], shared)).collect_vec();
    if from.find(nm).is_some() {
        return Ok(found);
    }
    let is_beyond = nm < centers[0] || nm > centers[to.len() - 1];
    let is_kept = is_beyond && to.find(nm).is_none() && same_band(width(to.pair_gate(nm)), width(gate));
    if is_kept && (found.is_empty() || from.range() == to.range()) {
        return Ok(vec![(nm, width(gate))]);
    }
    for (end, outward) in [(0, -1.0), (to.len() - 1, 1.0)] {
        let step = outward * width(to.gate(end));
        let [a, b] = gate.map_items(|edge| ((edge - centers[end]) / step).round());
        let (first, last) = (a.min(b).max(1.0), a.max(b));
        if last - first > MAX_TERMS as f64 {
            bail!(Unsupported, "the pairs at {nm} nm would be spread over too many gates of {} nm", step.abs());
        }
        for count in (first as u64..=last as u64).map(|count| count as f64) {
            let Ok(center) = Wavelength::new(centers[end] + count * step) else { break };
            let shared = shared([center.nm() - step.abs() / 2.0, center.nm() + step.abs() / 2.0], gate);
            found.extend((shared > 0.0).then_some((center.rounded().nm(), shared)));
        }
    }
    Ok(found)
}

/// How the pairs of a matrix go onto new bands. Its old diagonal is resampled as any spectrum.
#[derive(Clone, Debug, Default)]
pub(crate) struct MatrixPlan {
    /// The new pairs, by outgoing and then incoming wavelength.
    pub pairs: Vec<Pair>,
    /// From the old pairs to those.
    pub to_pairs: Mix,
    /// From the old pairs to the new diagonal: the light that no longer leaves its band.
    pub to_diagonal: Mix,
    /// How many old pairs lie partly or wholly outside the new gates.
    pub cut: usize,
}

impl MatrixPlan {
    /// A pair is a fraction of the power that comes in, so it is averaged over the incoming gates
    /// and summed over the outgoing ones.
    #[inline(never)]
    pub(crate) fn new(from: &Bands, pairs: &[Pair], to: &Bands) -> Result<Self> {
        let mut moved: HashMap<[u64; 2], Vec<(usize, f64)>> = HashMap::new();
        let (mut to_diagonal, mut cut, mut terms) = (vec![Vec::new(); to.len()], 0, 0);
        for (slot, &[input, output]) in pairs.iter().enumerate() {
            let (inputs, outputs) = (destinations(input, from, to)?, destinations(output, from, to)?);
            terms = alloc::product(&[inputs.len(), outputs.len()])?.saturating_add(terms);
            if terms > MAX_TERMS {
                bail!(Unsupported, "the re-radiation matrix would be too large on {} bands; use fewer", to.len());
            }
            let mut kept = 0.0;
            for (&(new_input, entering), &(new_output, leaving)) in
                inputs.iter().flat_map(|input| outputs.iter().map(move |output| (input, output)))
            {
                let fraction = leaving / width(from.pair_gate(output));
                let term = (slot, fraction * entering / width(to.pair_gate(new_input)));
                match (same_band(new_input, new_output), to.find(new_input)) {
                    (true, Some(band)) => to_diagonal[band].push(term),
                    // Beyond the bands there is no diagonal to join.
                    (true, None) => continue,
                    (false, _) => moved.entry([new_output, new_input].map_items(f64::to_bits)).or_default().push(term),
                }
                kept += fraction * entering / width(from.pair_gate(input));
            }
            cut += usize::from(kept < 1.0 - 1e-5);
        }
        // Positive floats sort as their bits do.
        let mut moved = moved.into_iter().collect_vec();
        moved.order_by_key(|(pair, _)| *pair);
        let pairs = moved.iter().map(|&([output, input], _)| [input, output].map_items(f64::from_bits)).collect_vec();
        Ok(Self {
            pairs,
            to_pairs: Mix(moved.into_iter().map(|(_, terms)| terms).collect_vec()),
            to_diagonal: Mix(to_diagonal),
            cut,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::upper_triangle;

    fn bands(wavelengths: &[f64]) -> Bands {
        Bands::new(wavelengths).unwrap()
    }

    /// Uneven bands whose centers run from `low` to `high`.
    fn uneven(random: &mut fastrand::Rng, low: u32, high: u32) -> Bands {
        let mut centers: Vec<u32> = (0..random.usize(..25)).map(|_| random.u32(low + 1..high)).collect();
        centers.extend([low, low + 10, high - 10, high]);
        centers.sort_unstable();
        centers.dedup();
        bands(&centers.into_iter().map(f64::from).collect::<Vec<_>>())
    }

    #[test]
    fn a_spectrum_is_averaged_over_the_new_gates_and_is_zero_outside_the_old() {
        let mix = Mix::of_bands(&bands(&[400.0, 420.0, 500.0]), &bands(&[390.0, 470.0, 550.0]));
        let expected = [(20.0 + 40.0) / 80.0, (60.0 + 200.0) / 80.0, 120.0 / 80.0];
        assert_eq!(mix.apply(&[1.0, 2.0, 4.0]).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn the_same_bands_change_nothing() {
        let (same, pairs) = (bands(&[400.1, 410.2, 420.3]), [[397.0, 410.2], [420.3, 410.2], [351.0, 420.3]]);
        let kept: Vec<f64> = Mix::of_bands(&same, &same).apply(&[1.5, f64::INFINITY, -0.25]).collect();
        assert_eq!(kept, [1.5, f64::INFINITY, -0.25]);
        let plan = MatrixPlan::new(&same, &pairs, &same).unwrap();
        assert_eq!((&plan.pairs[..], plan.cut), (&pairs[..], 0));
        assert!(plan.to_pairs.apply(&[1.0, 2.0, 3.0]).zip([1.0, 2.0, 3.0]).all(|(a, b)| (a - b).abs() < 1e-12));
    }

    #[test]
    fn light_that_stays_inside_a_new_band_joins_the_diagonal() {
        let from = bands(&[405.0, 415.0, 425.0, 435.0]);
        let pairs: Vec<Pair> = upper_triangle(&from).collect();
        let plan = MatrixPlan::new(&from, &pairs, &bands(&[410.0, 430.0])).unwrap();
        let values = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0];
        assert_eq!(plan.pairs, [[410.0, 430.0]]);
        assert_eq!(plan.to_pairs.apply(&values).collect::<Vec<_>>(), [(2.0 + 4.0 + 8.0 + 16.0) / 2.0]);
        assert_eq!(plan.to_diagonal.apply(&values).collect::<Vec<_>>(), [0.5, 16.0]);
    }

    #[test]
    fn cropped_pairs_are_counted_and_ultraviolet_ones_are_kept() {
        let pairs = [[350.0, 420.0], [400.0, 420.0]];
        let plan = MatrixPlan::new(&bands(&[400.0, 410.0, 420.0]), &pairs, &bands(&[420.0, 440.0])).unwrap();
        assert_eq!((&plan.pairs[..], plan.cut), (&[[340.0, 420.0], [360.0, 420.0]][..], 1));
        assert_eq!(plan.to_pairs.apply(&[1.0, 9.0]).collect::<Vec<_>>(), [0.25, 0.25]);
    }

    #[test]
    fn power_is_conserved_on_any_bands_that_cover_the_old() {
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..200 {
            let (from, to) = (uneven(&mut random, 400, 700), uneven(&mut random, 380, 720));
            let mut pairs: Vec<Pair> = upper_triangle(&from).collect();
            pairs.extend([[700.0, 400.0], [f64::from(random.u32(300..400)), 700.0], [400.0, 760.5]]);
            let mut values = |count| (0..count).map(|_| random.f64()).collect::<Vec<f64>>();
            let (diagonal, shifted) = (values(from.len()), values(pairs.len()));
            // What leaves under one unit per nanometre.
            let power = |bands: &Bands, inputs: &[f64], values: &mut dyn Iterator<Item = f64>| -> f64 {
                inputs.iter().zip(values).map(|(&nm, value)| width(bands.pair_gate(nm)) * value).sum()
            };
            let inputs = |pairs: &[Pair]| pairs.iter().map(|pair| pair[0]).collect::<Vec<f64>>();
            let plan = MatrixPlan::new(&from, &pairs, &to).unwrap();
            let elastic = power(&to, to.wavelengths(), &mut Mix::of_bands(&from, &to).apply(&diagonal));
            assert!((elastic / power(&from, from.wavelengths(), &mut diagonal.iter().copied()) - 1.0).abs() < 1e-12);
            let after = power(&to, to.wavelengths(), &mut plan.to_diagonal.apply(&shifted))
                + power(&to, &inputs(&plan.pairs), &mut plan.to_pairs.apply(&shifted));
            assert!((after / power(&from, &inputs(&pairs), &mut shifted.iter().copied()) - 1.0).abs() < 1e-12);
            assert_eq!(plan.cut, 0);
        }
    }
}
