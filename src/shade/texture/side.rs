//! From texture coordinates to texels and their weights.
//!
//! A block of points meets no branch on the data and no float-to-integer cast, so that the compiler
//! turns it into vector code on any processor. For a lone point, branches and casts are quicker.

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

/// The largest magnitude that [`floor`] takes, and so the longest side of a texture.
pub(super) const MAX_WHOLE: f32 = (1 << 22) as f32;

/// Adding this to a small float rounds it to a whole number, which then stands in the low bits of the sum.
const ROUNDER: f32 = 3.0 * MAX_WHOLE;

#[inline(always)]
fn floor(value: f32) -> f32 {
    let near = (value + ROUNDER) - ROUNDER;
    near - if near > value { 1.0 } else { 0.0 }
}

/// `value`, which is from 0 to [`MAX_WHOLE`], rounded down.
#[inline(always)]
pub(super) fn index_below(value: f32) -> u32 {
    let near = value + ROUNDER;
    near.to_bits().wrapping_sub(ROUNDER.to_bits()).wrapping_sub(u32::from(near - ROUNDER > value))
}

/// `value` within the bounds; NaN gives `low`.
#[inline(always)]
pub(super) fn confine(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}

/// For each of `N` coordinates, the texels on either side and the weight of the second.
struct Spans<const N: usize> {
    first: [u32; N],
    second: [u32; N],
    along: [f32; N],
}

/// One direction of a texture. Texel `i` has its center at `(i + 0.5) / size`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub size: u32,
    pub wrap: Wrap,
    pub nearest: bool,
    /// Whether the coordinate runs from the last texel in memory to the first.
    pub is_reversed: bool,
}

impl Side {
    /// Brings coordinates into 0 to 1. NaN becomes 0, as does an infinity that has no edge to stop at.
    #[inline(always)]
    fn fold<const N: usize>(&self, mut coordinates: [f32; N]) -> [f32; N] {
        if N == 1 && (0.0..1.0).contains(&coordinates[0]) {
            return coordinates;
        }
        let fraction = |value: f32| {
            let value = confine(value, -MAX_WHOLE, MAX_WHOLE);
            value - floor(value)
        };
        match self.wrap {
            Wrap::Clamp | Wrap::Black => coordinates.iter_mut().for_each(|value| *value = confine(*value, 0.0, 1.0)),
            Wrap::Repeat => coordinates.iter_mut().for_each(|value| *value = fraction(*value)),
            Wrap::Mirror => coordinates.iter_mut().for_each(|value| {
                let phase = 2.0 * fraction(value.abs() / 2.0);
                *value = if phase < 1.0 { phase } else { 2.0 - phase };
            }),
        }
        coordinates
    }

    #[inline(always)]
    fn spans<const N: usize>(&self, coordinates: [f32; N]) -> Spans<N> {
        let (size, last) = (self.size as f32, self.size - 1);
        let (before_first, after_last) = if self.wrap == Wrap::Repeat { (last, 0) } else { (0, last) };
        let folded = self.fold(coordinates);
        let index_below = |value: f32| if N == 1 { value as i32 as u32 } else { index_below(value) };
        let mut spans = Spans { first: [0; N], second: [0; N], along: [0.0; N] };
        if self.nearest {
            for (texel, value) in spans.first.iter_mut().zip(folded) {
                *texel = index_below(confine(value * size, 0.0, size - 1.0));
            }
            spans.second = spans.first;
        } else {
            for (point, value) in folded.into_iter().enumerate() {
                let position = value * size + 0.5;
                let second = index_below(position);
                spans.first[point] = if second == 0 { before_first } else { second - 1 };
                spans.second[point] = if second == self.size { after_last } else { second };
                spans.along[point] = position - second as i32 as f32;
            }
        }
        if self.is_reversed {
            spans.first.iter_mut().for_each(|texel| *texel = last - *texel);
            spans.second.iter_mut().for_each(|texel| *texel = last - *texel);
        }
        spans
    }

    /// The share of a look-up at `coordinate` that falls on texels, and not on a black border.
    #[inline(always)]
    fn coverage(&self, coordinate: f32) -> f32 {
        if self.wrap != Wrap::Black {
            return 1.0;
        }
        let coordinate = if coordinate.is_nan() { 0.0 } else { confine(coordinate, -1.0, 2.0) };
        let inside = coordinate.min(1.0 - coordinate) * self.size as f32;
        if self.nearest { f32::from(inside >= 0.0) } else { confine(inside + 0.5, 0.0, 1.0) }
    }
}

/// Two columns and two rows of one level, and the weights of the four texels where they cross, in row order.
/// Every filter is a sum of these.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quad {
    pub level: u32,
    pub x: [u32; 2],
    pub y: [u32; 2],
    pub weights: [f32; 4],
}

impl Quad {
    /// The texels around `point` in a level with these `sides`. Their weights add up to `weight`, less any black border.
    #[inline(always)]
    pub(super) fn around(point: [f32; 2], level: usize, sides: &[Side; 2], weight: f32) -> Self {
        let around = Neighbors::<1>::new(sides, &[point]);
        let weight = weight * sides[0].coverage(point[0]) * sides[1].coverage(point[1]);
        let (Neighbors { x, y, .. }, [a, b, c, d]) = (&around, around.weights(0));
        let weights = [a * weight, b * weight, c * weight, d * weight];
        Self { level: level as u32, x: [x.first[0], x.second[0]], y: [y.first[0], y.second[0]], weights }
    }
}

/// The four texels around each of up to `N` points. A black border is not accounted for.
pub(super) struct Neighbors<const N: usize> {
    x: Spans<N>,
    y: Spans<N>,
    width: usize,
}

impl<const N: usize> Neighbors<N> {
    #[inline(always)]
    pub(super) fn new(sides: &[Side; 2], points: &[[f32; 2]]) -> Self {
        let (mut u, mut v) = ([0.0; N], [0.0; N]);
        for ((u, v), point) in u.iter_mut().zip(&mut v).zip(points) {
            [*u, *v] = *point;
        }
        Self { x: sides[0].spans(u), y: sides[1].spans(v), width: sides[0].size as usize }
    }

    /// Their indices, in row order.
    #[inline(always)]
    pub(super) fn texels(&self, point: usize) -> [usize; 4] {
        let (left, right) = (self.x.first[point] as usize, self.x.second[point] as usize);
        let (top, bottom) = (self.y.first[point] as usize * self.width, self.y.second[point] as usize * self.width);
        [top + left, top + right, bottom + left, bottom + right]
    }

    #[inline(always)]
    pub(super) fn weights(&self, point: usize) -> [f32; 4] {
        let (across, down) = (self.x.along[point], self.y.along[point]);
        let (back, up) = (1.0 - across, 1.0 - down);
        [back * up, across * up, back * down, across * down]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
            let wrap = [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror][random.usize(..3)];
            // An odd multiple of 1/4096 is exact in a float, and on no edge of these textures.
            let (size, coordinate) = (random.u32(1..9), (2 * random.i32(-8000..8000) + 1) as f32 / 4096.0);
            let position = f64::from(coordinate) * f64::from(size);
            let value = |position: f64| texel_at(position.floor() as i64, size.into(), wrap).pow(2) as f64;
            let along = position - 0.5 - (position - 0.5).floor();
            let blended = value(position - 0.5) * (1.0 - along) + value(position + 0.5) * along;
            for (nearest, expected) in [(true, value(position)), (false, blended)] {
                let Spans { first: [first], second: [second], along: [along] } =
                    Side { size, wrap, nearest, is_reversed: false }.spans([coordinate]);
                let found = first.pow(2) as f32 * (1.0 - along) + second.pow(2) as f32 * along;
                assert!((f64::from(found) - expected).abs() < 1e-4, "{wrap:?} {size} {coordinate} {nearest}");
            }
        }
    }

    #[test]
    fn any_coordinate_stays_inside() {
        let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, -1e-30, 1.0, 0.0, 4194303.8];
        for wrap in [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror] {
            for (size, nearest) in [(1, false), (7, false), (7, true), (MAX_WHOLE as u32, false)] {
                let spans = Side { size, wrap, nearest, is_reversed: false }.spans(wild);
                assert!(spans.first.iter().chain(&spans.second).all(|&texel| texel < size));
                assert!(spans.along.iter().all(|along| (0.0..1.0).contains(along)));
                assert_eq!((spans.first[0], spans.along[0]), (spans.first[7], spans.along[7]), "NaN counts as 0");
            }
        }
    }
}
