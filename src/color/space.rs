//! Linear color spaces and white points.

use crate::base::MapItems;

/// A linear space for colors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Linear sRGB, through the matrix of the paper's equation 7. Its white is D65.
    #[default]
    Srgb,
    /// CIE XYZ. As the target of an [`Adaptation`] its white is D65.
    Xyz,
    /// Linear ITU-R BT.2020. Its white is D65.
    Rec2020,
    /// ACEScg (AP1 primaries), with the ACES white.
    AcesCg,
    /// ACES2065-1 (AP0 primaries), with the ACES white.
    Aces2065_1,
}

/// The white that a Bradford transform moves onto the white of the [`ColorSpace`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adaptation {
    /// None: the same XYZ in other coordinates, so a warm light looks warm.
    #[default]
    None,
    /// D65, as when sRGB material is brought into ACES. It changes only the two ACES spaces.
    D65,
    /// That of the illuminant, so that T = 1 is neutral under any light.
    Illuminant,
}

/// Rows of a linear map between colors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matrix([[f64; 3]; 3]);

const D65: [f64; 2] = [0.3127, 0.3290];
const ACES_WHITE: [f64; 2] = [0.32168, 0.33767];
const XYZ_TO_SRGB: Matrix = Matrix([
    [3.2404542, -1.5371385, -0.4985314],
    [-0.9692660, 1.8760108, 0.0415560],
    [0.0556434, -0.2040259, 1.0572252],
]);
const BRADFORD: Matrix = Matrix([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]);

/// A linear RGB space, given by the CIE x and y of its red, green and blue, and of its white.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chromaticities {
    pub primaries: [[f64; 2]; 3],
    pub white: [f64; 2],
}

impl Chromaticities {
    pub(crate) const SRGB: Self = Self { primaries: [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]], white: D65 };
    pub(crate) const REC2020: Self = Self { primaries: [[0.708, 0.292], [0.170, 0.797], [0.131, 0.046]], white: D65 };
    pub(crate) const P3: Self = Self { primaries: [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060]], white: D65 };
    pub(crate) const ADOBE_RGB: Self = Self { primaries: [[0.64, 0.33], [0.21, 0.71], [0.15, 0.06]], white: D65 };
    pub(crate) const AP1: Self =
        Self { primaries: [[0.713, 0.293], [0.165, 0.830], [0.128, 0.044]], white: ACES_WHITE };
    pub(crate) const AP0: Self =
        Self { primaries: [[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.0770]], white: ACES_WHITE };

    /// Whether two spaces are the same. Programs that derive the white from a spectrum differ in its fourth digit.
    pub(crate) fn is_close_to(&self, other: &Self) -> bool {
        let coordinates = |space: &Self| space.primaries.into_iter().flatten().chain(space.white);
        coordinates(self).zip(coordinates(other)).all(|(a, b)| (a - b).abs() < 1e-3)
    }

    /// The map from linear sRGB to this space, with a Bradford transform between their whites.
    /// It is `None` if the primaries lie on one line or the white is no white.
    pub(crate) fn conversion_from_srgb(&self) -> Option<Matrix> {
        let white = with_unit_luminance(self.white);
        let adapted = Matrix::to_rgb(self.primaries, white).adapting(ColorSpace::Srgb.white(), white)?;
        Some(adapted.after(&XYZ_TO_SRGB.inverse()))
            .filter(|map| map.0.as_flattened().iter().all(|entry| entry.is_finite()))
    }

    /// The map from this space to another, with a Bradford transform between their whites.
    pub(crate) fn conversion_to(&self, other: &Self) -> Option<Matrix> {
        Some(other.conversion_from_srgb()?.after(&self.conversion_from_srgb()?.inverse()))
    }

    /// The map from this space to X, Y and Z under D65, each divided by that of white.
    pub(super) fn conversion_to_relative_xyz(&self) -> Option<Matrix> {
        let to_xyz = self.conversion_from_srgb()?.after(&XYZ_TO_SRGB).inverse();
        Some(Matrix::diagonal(to_xyz.apply([1.0; 3]).map_items(f64::recip)).after(&to_xyz))
    }
}

/// The XYZ of the color with a chromaticity and Y = 1.
fn with_unit_luminance([x, y]: [f64; 2]) -> [f64; 3] {
    [x / y, 1.0, (1.0 - x - y) / y]
}

impl Matrix {
    fn from_fn(entry: impl Fn(usize, usize) -> f64) -> Self {
        Self(std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column))))
    }

    fn diagonal(entries: [f64; 3]) -> Self {
        Self::from_fn(|row, column| if row == column { entries[row] } else { 0.0 })
    }

    pub(crate) fn rows(&self) -> [[f64; 3]; 3] {
        self.0
    }

    pub(crate) fn apply(&self, color: [f64; 3]) -> [f64; 3] {
        self.0.map_items(|row| row[0] * color[0] + row[1] * color[1] + row[2] * color[2])
    }

    /// The map that applies `first` and then this one.
    fn after(&self, first: &Self) -> Self {
        Self::from_fn(|row, column| (0..3).map(|inner| self.0[row][inner] * first.0[inner][column]).sum())
    }

    fn inverse(&self) -> Self {
        let at = |row: usize, column: usize| self.0[row % 3][column % 3];
        let cofactor = |r, c| at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1);
        let determinant: f64 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
        Self::from_fn(|row, column| cofactor(column, row) / determinant)
    }

    /// The map from XYZ to the RGB with these primaries, in which `white` is (1, 1, 1).
    fn to_rgb(primaries: [[f64; 2]; 3], white: [f64; 3]) -> Self {
        // A primary may have y = 0, as when the channels hold X, Y and Z, so it is not scaled to Y = 1.
        let columns = primaries.map_items(|[x, y]| [x, y, 1.0 - x - y]);
        let unscaled = Self::from_fn(|row, column| columns[column][row]).inverse();
        Self::diagonal(unscaled.apply(white).map_items(f64::recip)).after(&unscaled)
    }

    /// This map from XYZ, after a Bradford transform that gives the white `from` the chromaticity of
    /// the white `to`. It is `None` if either is too far from any white for that.
    fn adapting(&self, from: [f64; 3], to: [f64; 3]) -> Option<Self> {
        let (source, target) = (BRADFORD.apply(from.map_items(|value| value / from[1])), BRADFORD.apply(to));
        let gains: [f64; 3] = std::array::from_fn(|cone| target[cone] / source[cone]);
        let is_valid = from[1] > 0.0 && gains.iter().all(|gain| gain.is_finite() && *gain > 0.0);
        is_valid.then(|| self.after(&BRADFORD.inverse()).after(&Self::diagonal(gains)).after(&BRADFORD))
    }
}

impl ColorSpace {
    /// The XYZ of the space's white.
    fn white(self) -> [f64; 3] {
        match self {
            // The paper's matrix was made for a D65 that differs from the standard's in the fourth digit.
            Self::Srgb => XYZ_TO_SRGB.inverse().apply([1.0; 3]),
            Self::Xyz | Self::Rec2020 => with_unit_luminance(D65),
            Self::AcesCg | Self::Aces2065_1 => with_unit_luminance(ACES_WHITE),
        }
    }

    /// The map from XYZ to this space.
    pub(super) fn matrix(self) -> Matrix {
        match self {
            Self::Srgb => XYZ_TO_SRGB,
            Self::Xyz => Matrix::diagonal([1.0; 3]),
            Self::Rec2020 => Matrix::to_rgb(Chromaticities::REC2020.primaries, self.white()),
            Self::AcesCg => Matrix::to_rgb(Chromaticities::AP1.primaries, self.white()),
            Self::Aces2065_1 => Matrix::to_rgb(Chromaticities::AP0.primaries, self.white()),
        }
    }

    /// The map from XYZ that gives the chromaticity of `white` the space's own, or `None` if
    /// `white` is too far from any white for that.
    pub(super) fn matrix_adapted_from(self, white: [f64; 3]) -> Option<Matrix> {
        self.matrix().adapting(white, self.white())
    }

    /// The map from XYZ that gives D65 the space's own white.
    pub(super) fn matrix_adapted_from_d65(self) -> Matrix {
        let adapted = self.matrix_adapted_from(with_unit_luminance(D65));
        adapted.filter(|_| matches!(self, Self::AcesCg | Self::Aces2065_1)).unwrap_or(self.matrix())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: [f64; 3], expected: [f64; 3]) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-7), "{found:?} is not {expected:?}");
    }

    #[test]
    fn the_matrices_are_those_of_colour_science() {
        assert_close(ColorSpace::Rec2020.matrix().0[0], [1.71665119, -0.35567078, -0.25336628]);
        assert_close(ColorSpace::AcesCg.matrix().0[1], [-0.66366286, 1.61533159, 0.01675635]);
        assert_close(ColorSpace::Aces2065_1.matrix().0[1], [-0.495903023, 1.37331305, 0.0982400361]);
    }

    #[test]
    fn an_adapted_white_is_neutral() {
        let warm = [2.197, 2.0, 0.7117];
        for space in [ColorSpace::Srgb, ColorSpace::Rec2020, ColorSpace::AcesCg, ColorSpace::Aces2065_1] {
            assert_close(space.matrix_adapted_from(warm).unwrap().apply(warm), [2.0; 3]);
        }
        assert_close(ColorSpace::AcesCg.matrix_adapted_from_d65().apply(with_unit_luminance(D65)), [1.0; 3]);
        assert!(ColorSpace::Srgb.matrix_adapted_from([0.0; 3]).is_none());
    }
}
