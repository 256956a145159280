//! The pairs of a layer, indexed by incoming and by outgoing wavelength.

use crate::base::{Collect, MapItems, Result, Sort, alloc};
use crate::layout::{Bands, Pair};

/// The wavelengths from `low` up to, but not including, `high`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub low: f32,
    pub high: f32,
}

impl Gate {
    pub(super) fn holds(&self, nm: f32) -> bool {
        (self.low..self.high).contains(&nm)
    }
}

/// One pair, seen from one of its two wavelengths.
#[derive(Clone, Copy, Debug)]
pub(super) struct PairEntry {
    pub slot: usize,
    /// The places in the grid of the known wavelength and of the other.
    pub ends: [usize; 2],
    /// Turns the pair's value into a density per nanometre of outgoing light.
    pub to_density: f32,
    /// Turns it into the integral of that density over the other wavelength.
    pub to_integral: f32,
}

/// Entries sorted by their known wavelength.
#[derive(Debug)]
pub(super) struct SortedPairs {
    pub entries: Vec<PairEntry>,
    /// The first entry of each wavelength of the grid, and then their number.
    starts: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct PairMatrix {
    /// The T bands, and around them the wavelengths that only pairs have.
    pub grid: Vec<f64>,
    pub gates: Vec<Gate>,
    /// The part of the grid that has T.
    pub bands: std::ops::Range<usize>,
    pub by_input: SortedPairs,
    pub by_output: SortedPairs,
}

impl PairMatrix {
    pub(super) fn new(bands: &Bands, pairs: &[Pair]) -> Result<Self> {
        let mut grid = alloc::copied(pairs.as_flattened())?;
        grid.extend(bands.wavelengths());
        grid.order_by(f64::total_cmp);
        grid.dedup();
        let place = |nm: f64| grid.partition_point(|&known| known < nm);
        let edges: Vec<[f64; 2]> = grid.iter().map(|&nm| bands.pair_gate(nm)).collect_vec();
        let width = |place: usize| edges[place][1] - edges[place][0];
        let pairs_by = |known: usize| {
            let entry = |(slot, pair): (usize, &Pair)| {
                let ends = [place(pair[known]), place(pair[1 - known])];
                let density = width(ends[1 - known]).recip();
                PairEntry { slot, ends, to_density: density as f32, to_integral: (density * width(ends[1])) as f32 }
            };
            let mut entries = pairs.iter().enumerate().map(entry).collect_vec();
            entries.order_by_key(|entry| entry.ends);
            let starts =
                (0..=grid.len()).map(|place| entries.partition_point(|entry| entry.ends[0] < place)).collect_vec();
            SortedPairs { entries, starts }
        };
        let (by_input, by_output, first) = (pairs_by(0), pairs_by(1), place(bands.wavelengths()[0]));
        let gates = edges.iter().map(|edges| Gate { low: edges[0] as f32, high: edges[1] as f32 }).collect_vec();
        Ok(Self { grid, gates, bands: first..first + bands.len(), by_input, by_output })
    }

    /// The entries of `sorted` whose known gate holds `nm`.
    ///
    /// Gates beyond the bands may overlap one another and the bands. But below, among and above
    /// the bands both edges ascend, so those that hold a wavelength are a run in each of the three.
    pub(super) fn pairs_at<'a>(&self, sorted: &'a SortedPairs, nm: f32) -> [&'a [PairEntry]; 3] {
        [0..self.bands.start, self.bands.clone(), self.bands.end..self.grid.len()].map_items(|stretch| {
            let gates = &self.gates[stretch.clone()];
            let first = stretch.start + gates.partition_point(|gate| gate.high <= nm);
            let end = stretch.start + gates.partition_point(|gate| gate.low <= nm);
            &sorted.entries[sorted.starts[first]..sorted.starts[end.max(first)]]
        })
    }
}
