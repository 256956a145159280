//! Draws points of a map in proportion to its filtered brightness: a row of cells, a cell, and a point within it.

use super::mapping::{GridCell, Position, SphereGrid};
use crate::base::{MapItems, Result, alloc};

/// The share of a cell's samples that is spread evenly over it. The density is then positive all over a cell that has
/// any light, up to its edges, and the ratio of radiance to density is bounded.
const EVEN_SHARE: f64 = 1.0 / 64.0;

pub(super) struct DirectionTable {
    /// For each texel.
    brightness: Vec<f32>,
    /// For each row, the probability of it and of those above it.
    row_sums: Vec<f32>,
    /// For each cell, the probability within its row of it and of those to its left.
    cell_sums: Vec<f32>,
    /// The integral of brightness over the sphere.
    total: f64,
}

/// Fills `sums` with the running sums of `masses`, scaled to end at 1, and returns the total.
fn accumulate(masses: &[f64], sums: &mut [f32]) -> f64 {
    let (total, mut so_far) = (masses.iter().sum(), 0.0);
    for (sum, mass) in sums.iter_mut().zip(masses) {
        so_far += mass;
        *sum = if so_far < total { (so_far / total) as f32 } else { 1.0 };
    }
    total
}

/// The entry of `sums` that `random` falls in, and how far into it, which is a new uniform number.
fn choose(sums: &[f32], random: f32) -> (usize, f64) {
    let index = sums.partition_point(|&sum| sum <= random);
    let before = f64::from(index.checked_sub(1).map_or(0.0, |before| sums[before]));
    (index, (f64::from(random) - before) / (f64::from(sums[index]) - before))
}

/// Draws from 0 to 1 with a density that is linear from `start` to `end`, which are positive.
fn draw_linear(start: f64, end: f64, random: f64) -> f64 {
    random * (start + end) / (start + ((1.0 - random) * start * start + random * end * end).sqrt())
}

impl DirectionTable {
    /// The bytes that a table takes for each texel.
    pub(super) const TEXEL_BYTES: usize = 2 * size_of::<f32>();

    pub(super) fn new(grid: &SphereGrid, brightness: Vec<f32>) -> Result<Self> {
        let mut table = Self { brightness, row_sums: alloc::zeroed(grid.rows)?, cell_sums: Vec::new(), total: 0.0 };
        let mut cell_sums = alloc::zeroed(alloc::product(&[grid.columns, grid.rows])?)?;
        let (mut cell_masses, mut row_masses) = (alloc::zeroed(grid.columns)?, alloc::zeroed(grid.rows)?);
        for (row, sums) in cell_sums.chunks_exact_mut(grid.columns).enumerate() {
            for (column, mass) in cell_masses.iter_mut().enumerate() {
                let cell = GridCell { column, row };
                *mass = table.corners(grid, cell).iter().sum::<f64>() / 4.0 * grid.cell_solid_angle(cell);
            }
            row_masses[row] = accumulate(&cell_masses, sums);
        }
        let total = accumulate(&row_masses, &mut table.row_sums);
        Ok(Self { cell_sums, total, ..table })
    }

    /// The density at the corners of a cell, before it is divided by the total.
    #[inline]
    fn corners(&self, grid: &SphereGrid, cell: GridCell) -> [f64; 4] {
        let corners = grid
            .corners(cell)
            .map_items(|texel| f64::from(self.brightness[texel.y as usize * grid.width + texel.x as usize]));
        let even = corners.iter().sum::<f64>() * (EVEN_SHARE / 4.0);
        corners.map_items(|corner| corner * (1.0 - EVEN_SHARE) + even)
    }

    /// The point for two numbers from 0 to below 1. `None` if the map is black.
    pub(super) fn draw(&self, grid: &SphereGrid, [for_column, for_row]: [f32; 2]) -> Option<Position> {
        if self.total == 0.0 {
            return None;
        }
        let (row, for_down) = choose(&self.row_sums, for_row);
        let (column, for_across) = choose(&self.cell_sums[row * grid.columns..][..grid.columns], for_column);
        let cell = GridCell { column, row };
        let [a, b, c, d] = self.corners(grid, cell);
        let down = draw_linear(a + b, c + d, for_down);
        let across = draw_linear(a * (1.0 - down) + c * down, b * (1.0 - down) + d * down, for_across);
        Some(Position { cell, across, down })
    }

    /// The density per steradian with which [`Self::draw`] gives `position`.
    pub(super) fn density(&self, grid: &SphereGrid, position: Position) -> f32 {
        let weighted = self.corners(grid, position.cell).into_iter().zip(position.weights());
        let brightness: f64 = weighted.map(|(corner, weight)| corner * weight).sum();
        super::positive_float(brightness / self.total.max(f64::MIN_POSITIVE))
    }
}
