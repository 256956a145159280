//! How an image covers the sphere of directions.
//!
//! Each mapping is a grid of cells whose corners are the centers of texels. Radiance is bilinear within a cell, so
//! look-ups and sampling share the cells, and the wrap at the image's edges is only a matter of which texels are corners.

use super::vector::Vector;
use crate::base::{Collect, MapItems, Result, bail};
use crate::meta::Part;
use crate::shade::texture::Texel;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The convention of an environment map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mapping {
    /// OpenEXR's. The first and last row are centered on +Y and −Y, and both outer columns on the seam at −Z.
    LatLong,
    /// Mitsuba's. The rows are the same, but the seam lies between the last column and the first.
    LatLongPeriodic,
    /// pbrt-v4's, after Clarberg (2008). Texels have equal areas, +Z is at the center, and −Z at the four corners.
    Octahedral,
}

impl Mapping {
    /// The mapping of `part`, of which a texture holds `size` texels, if the caller names none.
    pub(super) fn usual(part: &Part, [width, height]: [usize; 2]) -> Result<Self> {
        let is_whole_level = part.levels().into_iter().any(|level| part.level_size(level) == [width, height]);
        let stated = part.attribute("envmap").filter(|map| map.type_name() == "envmap" && is_whole_level);
        match stated.map(|map| map.bytes()) {
            Some([0]) => Ok(Self::LatLong),
            Some(_) => bail!(Unsupported, "attribute envmap says that this is a cube map, which cannot be a light"),
            None if width == 2 * height => Ok(Self::LatLongPeriodic),
            None => bail!(
                Argument,
                "a map of {width} x {height} texels has no attribute envmap and is not twice as wide as high; choose its mapping"
            ),
        }
    }

    /// The first axis of the frame in which the map states Stokes vectors: to the right, for someone who looks along
    /// `direction` with the map's upper pole overhead. At a pole it is the limit from +Z, or in an octahedral map from +X.
    pub(super) fn reference_axis(self, direction: Vector) -> Vector {
        let (pole, at_pole) = match self {
            Self::Octahedral => (Vector::new(0.0, 0.0, 1.0), Vector::new(0.0, -1.0, 0.0)),
            _ => (Vector::new(0.0, 1.0, 0.0), Vector::new(-1.0, 0.0, 0.0)),
        };
        direction.cross(pole).unit().unwrap_or(at_pole)
    }
}

/// A cell of the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct GridCell {
    pub column: usize,
    pub row: usize,
}

/// A point within a cell. Both fractions are from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub cell: GridCell,
    pub across: f64,
    pub down: f64,
}

impl Position {
    /// The bilinear weights of the cell's corners, in row order.
    pub(super) fn weights(&self) -> [f64; 4] {
        let (back, up) = (1.0 - self.across, 1.0 - self.down);
        [back * up, self.across * up, back * self.down, self.across * self.down]
    }
}

/// The cells of one map.
pub(super) struct SphereGrid {
    pub mapping: Mapping,
    /// In texels.
    pub width: usize,
    pub height: usize,
    /// In cells.
    pub columns: usize,
    pub rows: usize,
    /// For a lat-long map, the y of the upper edge of each row of cells, and then −1.
    row_edges: Vec<f64>,
}

impl SphereGrid {
    pub(super) fn new(mapping: Mapping, [width, height]: [usize; 2]) -> Result<Self> {
        let between = |texels: usize| (texels - 1).max(1);
        let (columns, rows) = match mapping {
            Mapping::LatLong => (between(width), between(height)),
            Mapping::LatLongPeriodic => (width, between(height)),
            // The outer cells reach half a texel beyond the image, where it continues in reverse along the same edge.
            Mapping::Octahedral if width == height => (width + 1, height + 1),
            Mapping::Octahedral => bail!(Argument, "an octahedral map is square, not {width} x {height} texels"),
        };
        let row_edges = (0..=rows).map(|row| (PI * row as f64 / rows as f64).cos()).collect_vec();
        Ok(Self { mapping, width, height, columns, rows, row_edges })
    }

    /// Where a unit `direction` lies, in proportion to distance in the image.
    pub(super) fn locate(&self, direction: Vector) -> Position {
        let (columns, rows) = (self.columns as f64, self.rows as f64);
        let (x, y) = if self.mapping == Mapping::Octahedral {
            let [u, v] = sphere_to_square(direction);
            (u * self.width as f64 + 0.5, v * self.height as f64 + 0.5)
        } else {
            let Vector { x, y, z } = direction;
            // Adding zero clears the sign of a zero, so a pole has one longitude however it is written.
            let across = (0.5 - (x + 0.0).atan2(z + 0.0) / TAU) * columns - self.seam_offset();
            (if across < 0.0 { across + columns } else { across }, (x * x + z * z).sqrt().atan2(y) / PI * rows)
        };
        let cell = GridCell { column: (x as usize).min(self.columns - 1), row: (y as usize).min(self.rows - 1) };
        Position { cell, across: x - cell.column as f64, down: y - cell.row as f64 }
    }

    /// Where a unit `direction` lies, in proportion to solid angle. Near a pole of a lat-long map, rows get narrower
    /// within one cell, and a density that is bilinear in the image would be infinite at the pole.
    pub(super) fn locate_by_area(&self, direction: Vector) -> Position {
        let mut position = self.locate(direction);
        if self.mapping != Mapping::Octahedral {
            let (top, bottom) = (self.row_edges[position.cell.row], self.row_edges[position.cell.row + 1]);
            position.down = ((top - direction.y) / (top - bottom)).clamp(0.0, 1.0);
        }
        position
    }

    /// The inverse of [`Self::locate_by_area`].
    pub(super) fn direction(&self, Position { cell, across, down }: Position) -> Vector {
        let across = cell.column as f64 + across;
        if self.mapping == Mapping::Octahedral {
            return self.octahedral_direction(across - 1.0, cell.row as f64 + down - 1.0);
        }
        let y = self.row_edges[cell.row] * (1.0 - down) + self.row_edges[cell.row + 1] * down;
        let (sin, cos) = (TAU * (across + self.seam_offset()) / self.columns as f64).sin_cos();
        let radius = (1.0 - y * y).max(0.0).sqrt();
        Vector::new(radius * sin, y, -radius * cos)
    }

    /// The direction at a point of an octahedral map. Texels have their centers at whole numbers.
    pub(super) fn octahedral_direction(&self, x: f64, y: f64) -> Vector {
        let [x, y] = fold([x, y], (self.width - 1) as f64);
        square_to_sphere([x, y].map_items(|place| (place + 0.5) / self.width as f64))
    }

    /// How many cells lie between the seam of a lat-long map and the center of its first column.
    fn seam_offset(&self) -> f64 {
        if self.mapping == Mapping::LatLongPeriodic { 0.5 } else { 0.0 }
    }

    /// The texels at the corners of a cell, in row order.
    #[inline]
    pub(super) fn corners(&self, GridCell { column, row }: GridCell) -> [Texel; 4] {
        let texel = |x: usize, y: usize| Texel { x: x as u32, y: y as u32 };
        let right = match self.mapping {
            Mapping::LatLong => (column + 1).min(self.width - 1),
            Mapping::LatLongPeriodic if column + 1 == self.width => 0,
            Mapping::LatLongPeriodic => column + 1,
            Mapping::Octahedral => {
                return std::array::from_fn(|corner| {
                    let point = [(column + corner % 2) as f64 - 1.0, (row + corner / 2) as f64 - 1.0];
                    let [x, y] = fold(point, (self.width - 1) as f64);
                    Texel { x: x as u32, y: y as u32 }
                });
            }
        };
        let below = (row + 1).min(self.height - 1);
        [texel(column, row), texel(right, row), texel(column, below), texel(right, below)]
    }

    /// The solid angle that a cell counts for.
    pub(super) fn cell_solid_angle(&self, GridCell { column, row }: GridCell) -> f64 {
        if self.mapping != Mapping::Octahedral {
            return TAU / self.columns as f64 * (self.row_edges[row] - self.row_edges[row + 1]);
        }
        // A cell on an edge covers the same directions as its mirror image, so each counts half.
        let share = |index: usize| if index == 0 || index == self.width { 0.5 } else { 1.0 };
        4.0 * PI * share(column) * share(row) / (self.width as f64 * self.height as f64)
    }

    /// The integral over the sphere of the weight that a filter gives to all texels of row `y`.
    pub(super) fn row_solid_angle(&self, y: usize, is_nearest: bool) -> f64 {
        if self.mapping == Mapping::Octahedral || self.height == 1 {
            return 4.0 * PI / self.height as f64;
        }
        // This is the y that splits the solid angle of a row of cells between its upper and lower corners.
        let split = |row: usize| {
            let half = FRAC_PI_2 / self.rows as f64;
            ((2 * row + 1) as f64 * half).cos() * if is_nearest { 1.0 } else { half.sin() / half }
        };
        TAU * (y.checked_sub(1).map_or(1.0, split) - if y < self.rows { split(y) } else { -1.0 })
    }

    /// The part of a row's solid angle that belongs to the texel in column `x`.
    pub(super) fn column_share(&self, x: usize) -> f64 {
        match self.mapping {
            Mapping::LatLong if self.width > 1 && (x == 0 || x == self.columns) => 0.5 / self.columns as f64,
            Mapping::LatLong => 1.0 / self.columns as f64,
            _ => 1.0 / self.width as f64,
        }
    }
}

/// Brings a point from beyond the edges of an octahedral map back into it. Texels are centered at 0 to `last`.
/// Each edge is folded at its middle, so crossing it reverses the other coordinate.
#[inline]
fn fold(mut point: [f64; 2], last: f64) -> [f64; 2] {
    for axis in 0..2 {
        let edge = point[axis].clamp(-0.5, last + 0.5);
        if edge != point[axis] {
            (point[axis], point[1 - axis]) = (2.0 * edge - point[axis], last - point[1 - axis]);
        }
    }
    point
}

/// The point of the unit square for a unit direction. Circles of latitude become diamonds around the center, and in the
/// lower hemisphere cut across the corners.
fn sphere_to_square(Vector { x, y, z }: Vector) -> [f64; 2] {
    // This is √(1 − |z|), without the cancellation near a pole.
    let from_pole = ((x * x + y * y) / (1.0 + z.abs())).sqrt();
    let towards_y = from_pole * y.abs().atan2(x.abs()) / FRAC_PI_2;
    let towards_x = from_pole - towards_y;
    let [u, v] = if z < 0.0 { [1.0 - towards_y, 1.0 - towards_x] } else { [towards_x, towards_y] };
    [0.5 + u.copysign(x) / 2.0, 0.5 + v.copysign(y) / 2.0]
}

/// The inverse of [`sphere_to_square`].
fn square_to_sphere(point: [f64; 2]) -> Vector {
    let [u, v] = point.map_items(|place| 2.0 * place - 1.0);
    let is_upper = u.abs() + v.abs() <= 1.0;
    let [towards_x, towards_y] = if is_upper { [u.abs(), v.abs()] } else { [1.0 - v.abs(), 1.0 - u.abs()] };
    let from_pole = towards_x + towards_y;
    let (sin, cos) = (FRAC_PI_2 * towards_y / from_pole.max(f64::MIN_POSITIVE)).sin_cos();
    let (radius, height) = (from_pole * (2.0 - from_pole * from_pole).sqrt(), 1.0 - from_pole * from_pole);
    Vector::new((radius * cos).copysign(u), (radius * sin).copysign(v), if is_upper { height } else { -height })
}
