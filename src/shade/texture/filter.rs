//! From a pixel's footprint to the texels that stand for it: trilinear and anisotropic filtering.
//!
//! The footprint is taken as an ellipse. Its short axis chooses two neighboring levels, and bilinear probes in each
//! are spread along its long axis. Trilinear filtering is the case of an ellipse that is widened to a circle.

use super::quad::{Lattice, Quad, Wrapping};
use crate::pixels::{Four, quotient};
use arrayvec::ArrayVec;

/// The largest ratio of a footprint's length to its width that is filtered without blurring it.
pub(crate) const MAX_ANISOTROPY: usize = 32;

/// The squared size of the texels to use for a footprint of width 1.
///
/// Bilinear interpolation between averaged texels blurs as much as a box of 1.7 texels does, so 1/3 would be exactly
/// as sharp as the mean over the footprint, and would show as much moiré. The usual 1 blurs visibly.
const TEXEL_AREA: f32 = 0.45;

/// The probes of one level are at most this many steps from the middle one. That is about what [`MAX_ANISOTROPY`] needs.
const MAX_REACH: usize = 23;

/// The weighted texels of one look-up: at most two levels of probes.
pub(crate) type Quads = ArrayVec<Quad, { 2 * (2 * MAX_REACH + 1) }>;

/// A point of a texture, and how far it moves from one pixel to the next on the screen.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Footprint {
    pub uv: [f32; 2],
    /// The derivatives of u and v along the screen's x.
    pub dx: [f32; 2],
    /// The same along its y.
    pub dy: [f32; 2],
}

impl From<[f32; 2]> for Footprint {
    /// A footprint of no size, which gives a bilinear look-up at full resolution.
    #[inline(always)]
    fn from(uv: [f32; 2]) -> Self {
        Self { uv, ..Self::default() }
    }
}

/// Derivatives within ±4, where no square below can overflow. NaN gives 0.
#[inline(always)]
fn bounded(derivatives: Four) -> Four {
    (derivatives & derivatives.is_equal(derivatives)).at_least(Four::all(-4.0)).at_most(Four::all(4.0))
}

/// The larger of two numbers that are not NaN, in one instruction.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Two to a power from -126 to 127.
#[inline(always)]
fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((127 + exponent) as u32) << 23)
}

/// The shape of a texture's levels, and how footprints are filtered in them.
#[derive(Debug)]
pub(super) struct FootprintFilter {
    /// Full resolution first.
    pub levels: Vec<Lattice>,
    wrapping: Wrapping,
    /// The width and the height at full resolution, twice.
    size: Four,
    /// One over the width and the height. A division of two lanes would also divide zero by zero in the unused ones,
    /// which a host may trap.
    texel_size: [f32; 2],
    /// The area of a texel of the last level, in texels of full resolution.
    largest_area: f32,
    /// The least ratio of a probe's squared width to the footprint's squared length. It is 1 for trilinear filtering.
    least_squared_ratio: f32,
}

impl FootprintFilter {
    pub(super) fn new(levels: Vec<Lattice>, wrapping: Wrapping, max_anisotropy: usize) -> Self {
        let ([width, height], last) = (levels[0].size.map(|side| side as f32), levels.len() as i32 - 1);
        let (size, least_squared_ratio) = (Four([width, height, width, height]), (max_anisotropy as f32).powi(-2));
        let texel_size = [1.0 / width, 1.0 / height];
        Self { levels, wrapping, size, texel_size, largest_area: power_of_two(2 * last), least_squared_ratio }
    }

    #[inline(always)]
    pub(super) fn has_border(&self) -> bool {
        self.wrapping.is_black != [false; 2]
    }

    /// The texels around `point` at full resolution, if the border is not black.
    #[inline(always)]
    pub(super) fn bilinear(&self, point: [f32; 2]) -> Quad {
        self.levels[0].quad(self.wrapping.fold(point), 0, 1.0)
    }

    /// The texels around `point` in one level. Their weights add up to `weight`, less what falls on a black border.
    #[inline(always)]
    fn quad(&self, point: [f32; 2], level: usize, mut weight: f32) -> Quad {
        let (lattice, folded) = (&self.levels[level], self.wrapping.fold(point));
        if self.has_border() {
            weight *= lattice.coverage(point, self.wrapping.is_black);
        }
        lattice.quad(folded, level, weight)
    }

    /// Puts the weighted texels of `footprint` in `quads`.
    #[inline(always)]
    pub(super) fn place(&self, footprint: &Footprint, quads: &mut Quads) {
        quads.clear();
        let Footprint { dx, dy, .. } = footprint;
        let Four([ax, ay, bx, by]) = bounded(Four([dx[0], dx[1], dy[0], dy[1]])) * self.size;
        // The eigenvalues of this symmetric matrix are the squared axes of the ellipse, in texels.
        let (uu, uv, vv) = (ax * ax + bx * bx, ax * ay + bx * by, ay * ay + by * by);
        let (mean, half_gap) = ((uu + vv) / 2.0, (uu - vv) / 2.0);
        let root = (half_gap * half_gap + uv * uv).sqrt();
        let (long_squared, short_squared) = (mean + root, mean - root);
        if long_squared * TEXEL_AREA <= 1.0 {
            return quads.push(self.quad(footprint.uv, 0, 1.0));
        }

        // Areas are in texels of full resolution. Each level's are four times the last one's.
        let wanted = larger(larger(short_squared, long_squared * self.least_squared_ratio) * TEXEL_AREA, 1.0);
        let area = if wanted < self.largest_area { wanted } else { self.largest_area };
        let level = (area.to_bits() as usize >> 23).wrapping_sub(127) / 2;
        let coarser_share = (area * power_of_two(-2 * level as i32) - 1.0) * (1.0 / 3.0);

        // The probes cover what the width of one of them leaves of the long axis.
        let length_squared = long_squared - area * (1.0 / TEXEL_AREA);
        if length_squared <= area || self.least_squared_ratio == 1.0 {
            quads.push(self.quad(footprint.uv, level, 1.0 - coarser_share));
            if coarser_share > 0.0 {
                quads.push(self.quad(footprint.uv, level + 1, coarser_share));
            }
            return;
        }
        let [x, y] = if half_gap >= 0.0 { [half_gap + root, uv] } else { [uv, root - half_gap] };
        let (norm, length) = ((x * x + y * y).sqrt(), length_squared.sqrt());
        let scale = (norm > 1e-3).then(|| quotient(length, norm));
        let [x, y] = scale.map_or([length, 0.0], |scale| [x * scale, y * scale]);
        let line = ProbeLine { middle: footprint.uv, extent: [x * self.texel_size[0], y * self.texel_size[1]] };
        self.spread(&line, level, area.sqrt() / length, 1.0 - coarser_share, quads);
        if coarser_share > 0.0 {
            self.spread(&line, level + 1, power_of_two(level as i32 + 1) / length, coarser_share, quads);
        }
    }

    /// Adds probes of one level along `line`, `step` of its length apart, whose weights add up to `weight`.
    ///
    /// Each stands in the middle of a piece of the line and weighs as much as that piece is long. The two end pieces
    /// grow from nothing, so the result changes smoothly with the footprint.
    #[inline(never)]
    fn spread(&self, line: &ProbeLine, level: usize, step: f32, weight: f32, quads: &mut Quads) {
        let step = step.clamp(1.0 / (2 * MAX_REACH) as f32, 1.0);
        let mut covered = step / 2.0;
        quads.push(self.quad(line.middle, level, weight * step));
        while covered < 0.5 {
            let piece = if step < 0.5 - covered { step } else { 0.5 - covered };
            for offset in [-(covered + piece / 2.0), covered + piece / 2.0] {
                let point = [line.middle[0] + offset * line.extent[0], line.middle[1] + offset * line.extent[1]];
                quads.push(self.quad(point, level, weight * piece));
            }
            covered += step;
        }
    }
}

/// A line in texture coordinates.
struct ProbeLine {
    middle: [f32; 2],
    /// From one end to the other.
    extent: [f32; 2],
}
