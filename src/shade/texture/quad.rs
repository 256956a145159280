//! From a point of a texture to the four texels around it, and their weights.
//!
//! One vector holds two columns and two rows. What differs between wrap modes is in constants.

use crate::pixels::Four;

/// What lies outside the unit square.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Wrap {
    /// The nearest edge.
    #[default]
    Clamp,
    /// The image again.
    Repeat,
    /// The image reflected at each edge.
    Mirror,
    /// Zero, in every component and channel.
    Black,
}

/// The longest side of a texture. Up to here, a float still tells where between two texels a point is.
pub(super) const MAX_SIDE: usize = 1 << 22;

/// `value` within the bounds; NaN gives `low`.
#[inline(always)]
pub(super) fn confine(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}

/// Two columns and two rows of one level, and the weights of the four texels where they cross, in row order.
/// Every filter is a sum of these.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Quad {
    pub x: [u32; 2],
    pub y: [u32; 2],
    pub weights: [f32; 4],
    pub level: u32,
}

/// A value for each column of a quad, then for each row, from the index of the direction and of the column or row.
fn per_line<T>(value: impl Fn(usize, usize) -> T) -> [T; 4] {
    [value(0, 0), value(0, 1), value(1, 0), value(1, 1)]
}

/// Brings texture coordinates into the unit square.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wrapping {
    /// A mask that clears the sign of a mirrored coordinate.
    sign: Four,
    /// The length after which the texture repeats, and its reciprocal.
    period: Four,
    frequency: Four,
    low: Four,
    high: Four,
    is_periodic: Four,
    /// For u and for v, whether the border is black.
    pub is_black: [bool; 2],
}

impl Wrapping {
    pub(super) fn new(wrap: [Wrap; 2]) -> Self {
        let by_mode = |clamp: f32, repeat: f32, mirror: f32| {
            Four(per_line(|axis, _| match wrap[axis] {
                Wrap::Clamp | Wrap::Black => clamp,
                Wrap::Repeat => repeat,
                Wrap::Mirror => mirror,
            }))
        };
        let (all, far) = (f32::from_bits(u32::MAX), MAX_SIDE as f32);
        Self {
            sign: by_mode(all, all, f32::from_bits(u32::MAX >> 1)),
            period: by_mode(1.0, 1.0, 2.0),
            frequency: by_mode(1.0, 1.0, 0.5),
            low: by_mode(0.0, -far, -far),
            high: by_mode(1.0, far, far),
            is_periodic: by_mode(0.0, all, all),
            is_black: wrap.map(|wrap| wrap == Wrap::Black),
        }
    }

    /// `[u, u, v, v]` from 0 to 1. NaN becomes 0, as does an infinity that has no edge to stop at.
    #[inline(always)]
    pub(super) fn fold(&self, [u, v]: [f32; 2]) -> Four {
        if u.to_bits().max(v.to_bits()) < 1f32.to_bits() {
            return Four([u, u, v, v]);
        }
        let turns = ((Four([u, u, v, v]) & self.sign) * self.frequency).at_least(self.low).at_most(self.high);
        let floor = turns.truncated() - (turns.is_less(turns.truncated()) & Four::all(1.0));
        let phase = (turns - (floor & self.is_periodic)) * self.period;
        phase.at_most(Four::all(2.0) - phase)
    }
}

/// The texels of one level. Texel `i` of a side has its center at `(i + 0.5) / size`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    pub size: [usize; 2],
    pub is_nearest: bool,
    /// A coordinate times `scale` plus `shift`, up to `limit` and rounded down, is the second column or row.
    scale: Four,
    shift: Four,
    limit: Four,
    /// The columns and rows are `start` plus `direction` times those.
    start: Four,
    direction: Four,
    /// One that comes out as `outside` is moved by `correction`.
    outside: Four,
    correction: Four,
    /// Their weights are `base` plus `slope` times the fraction that was rounded off.
    base: Four,
    slope: Four,
}

impl Lattice {
    /// With `is_bottom_up`, v runs from the last row in memory to the first.
    pub(super) fn new(size: [usize; 2], wrap: [Wrap; 2], is_nearest: bool, is_bottom_up: bool) -> Self {
        let (side, blends) = (|axis: usize| size[axis] as f32, f32::from(!is_nearest));
        let direction = |axis| if is_bottom_up && axis == 1 { -1.0 } else { 1.0 };
        let in_memory = |axis, index: f32| if direction(axis) < 0.0 { side(axis) - 1.0 - index } else { index };
        let inward = |axis: usize| direction(axis) * if wrap[axis] == Wrap::Repeat { side(axis) } else { 1.0 };
        Self {
            size,
            is_nearest,
            scale: Four(per_line(|axis, _| side(axis))),
            shift: Four::all(0.5 * blends),
            limit: Four(per_line(|axis, _| side(axis) + if is_nearest { -1.0 } else { 1.0 })),
            start: Four(per_line(|axis, nth| in_memory(axis, [-blends, 0.0][nth]))),
            direction: Four(per_line(|axis, _| direction(axis))),
            outside: Four(per_line(|axis, nth| in_memory(axis, [-1.0, side(axis)][nth]))),
            correction: Four(per_line(|axis, nth| [inward(axis), -inward(axis)][nth])),
            base: Four([1.0, 0.0, 1.0, 0.0]),
            slope: Four([-blends, blends, -blends, blends]),
        }
    }

    /// The texels around a point that [`Wrapping::fold`] gave. Their weights add up to `weight`.
    #[inline(always)]
    pub(super) fn quad(&self, folded: Four, level: usize, weight: f32) -> Quad {
        let position = (folded * self.scale + self.shift).at_most(self.limit);
        let lines = self.start + self.direction * position.truncated();
        let [left, right, top, bottom] = (lines + (lines.is_equal(self.outside) & self.correction)).to_integers();
        let Four([back, across, up, down]) = self.base + self.slope * (position - position.truncated());
        let weights = Four([back, across, back, across]) * Four([up, up, down, down]) * Four::all(weight);
        Quad { x: [left as u32, right as u32], y: [top as u32, bottom as u32], weights: weights.0, level: level as u32 }
    }

    /// The share of a look-up at `point` that falls on texels, and not on a border that `is_black`.
    #[cold]
    pub(super) fn coverage(&self, point: [f32; 2], is_black: [bool; 2]) -> f32 {
        let along = |axis: usize| {
            let coordinate = if point[axis].is_nan() { 0.0 } else { confine(point[axis], -1.0, 2.0) };
            let inside = coordinate.min(1.0 - coordinate) * self.size[axis] as f32;
            if self.is_nearest { f32::from(inside >= 0.0) } else { confine(inside + 0.5, 0.0, 1.0) }
        };
        (0..2).filter(|&axis| is_black[axis]).map(along).product()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quad(point: [f32; 2], size: usize, wrap: Wrap, is_nearest: bool, is_bottom_up: bool) -> Quad {
        Lattice::new([size; 2], [wrap; 2], is_nearest, is_bottom_up).quad(Wrapping::new([wrap; 2]).fold(point), 0, 1.0)
    }

    /// The texel that stands at a whole position, by the definition of each mode.
    fn texel_at(position: i64, size: i64, wrap: Wrap) -> i64 {
        match wrap {
            Wrap::Clamp | Wrap::Black => position.clamp(0, size - 1),
            Wrap::Repeat => position.rem_euclid(size),
            Wrap::Mirror => position.rem_euclid(2 * size).min(2 * size - 1 - position.rem_euclid(2 * size)),
        }
    }

    #[test]
    fn every_mode_follows_its_definition() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..20_000 {
            let (wrap, is_bottom_up) = ([Wrap::Clamp, Wrap::Repeat, Wrap::Mirror][random.usize(..3)], random.bool());
            // An odd multiple of 1/4096 is exact in a float, and on no edge of these textures.
            let (size, coordinate) = (random.u32(1..9), (2 * random.i32(-8000..8000) + 1) as f32 / 4096.0);
            let position = f64::from(coordinate) * f64::from(size);
            let value = |position: f64| texel_at(position.floor() as i64, size.into(), wrap).pow(2) as f64;
            let along = position - 0.5 - (position - 0.5).floor();
            let blended = value(position - 0.5) * (1.0 - along) + value(position + 0.5) * along;
            for (is_nearest, expected) in [(true, value(position)), (false, blended)] {
                let Quad { x, y, weights, .. } = quad([coordinate; 2], size as usize, wrap, is_nearest, is_bottom_up);
                let y = y.map(|row| if is_bottom_up { size - 1 - row } else { row });
                for lines in [[x[0], x[1], x[0], x[1]], [y[0], y[0], y[1], y[1]]] {
                    let found: f32 = lines.iter().zip(weights).map(|(line, weight)| line.pow(2) as f32 * weight).sum();
                    assert!((f64::from(found) - expected).abs() < 1e-4, "{wrap:?} {size} {coordinate} {is_nearest}");
                }
            }
        }
    }

    #[test]
    fn any_coordinate_stays_inside() {
        let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, -1e-30, 1.0, 0.0, 4194303.8];
        for wrap in [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror] {
            for (size, is_nearest) in [(1, false), (7, false), (7, true), (MAX_SIDE, false)] {
                let quads = wild.map(|coordinate| quad([coordinate; 2], size, wrap, is_nearest, true));
                assert!(quads.iter().flat_map(|quad| [quad.x, quad.y]).flatten().all(|line| (line as usize) < size));
                assert!(quads.iter().flat_map(|quad| quad.weights).all(|weight| (0.0..=1.0).contains(&weight)));
                assert_eq!((quads[0].x, quads[0].weights), (quads[7].x, quads[7].weights), "NaN counts as 0");
            }
        }
    }
}
