//! A light's Stokes vectors, turned from the frames of its texels to the frame that a caller wants.

use super::Environment;
use super::mapping::Mapping;
use super::vector::Vector;
use crate::base::{Result, error};
use crate::image::stokes::other_hand;
use crate::layout::{Component, Handedness};
use crate::shade::texture::WeightedTexels;

/// The two axes of a Stokes vector. With the direction in which the light travels, they are right-handed.
struct StokesFrame {
    first: Vector,
    second: Vector,
}

impl StokesFrame {
    /// The frame for light that comes from the unit `direction`, whose first axis is as near to `axis` as it can be.
    fn new(direction: Vector, axis: Vector) -> Option<Self> {
        let second = axis.cross(direction).unit()?;
        Some(Self { first: direction.cross(second), second })
    }

    /// The cosine and the sine of twice the angle at which `axis` stands in this frame.
    fn double_angle(&self, axis: Vector) -> (f32, f32) {
        let (cos, sin) = (axis.dot(self.first), axis.dot(self.second));
        let norm = (cos * cos + sin * sin).max(f64::MIN_POSITIVE);
        (((cos * cos - sin * sin) / norm) as f32, (2.0 * cos * sin / norm) as f32)
    }
}

impl Environment {
    /// Right-handed Stokes vectors of the light from `direction`. S1 is positive along `axis`, or with `None` along the
    /// map's own reference axis.
    pub(crate) fn stokes(
        &self,
        direction: [f32; 3],
        axis: Option<[f32; 3]>,
        wavelengths: &[f32],
        vectors: &mut [[f32; 4]],
    ) -> Result<()> {
        vectors.fill([0.0; 4]);
        let Some(direction) = Vector::from_floats(direction).unit() else { return Ok(()) };
        let (mapping, (corners, weights)) = (self.grid.mapping, self.filter(direction));
        let (texels, own_axis) = (WeightedTexels::four(corners, weights), mapping.reference_axis(direction));
        let frame = StokesFrame::new(direction, axis.map_or(own_axis, Vector::from_floats))
            .ok_or_else(|| error!(Argument, "the reference axis is zero, not finite, or parallel to the direction"))?;

        for (wavelengths, vectors) in wavelengths.chunks(4).zip(vectors.chunks_mut(4)) {
            let emission = |texels: &WeightedTexels, component| self.texture.emission(texels, component, wavelengths);
            vectors.iter_mut().zip(emission(&texels, Component::S0)?).for_each(|(vector, s0)| vector[0] = s0);
            if !self.texture.layer().has(Component::S1) {
                continue;
            }
            for (vector, s3) in vectors.iter_mut().zip(emission(&texels, Component::S3)?) {
                vector[3] = if self.handedness == Handedness::Left { other_hand(s3) } else { s3 };
            }
            let mut add_linear = |texels: &WeightedTexels, axis: Vector| -> Result<()> {
                let (cos, sin) = frame.double_angle(axis);
                let linear = emission(texels, Component::S1)?.into_iter().zip(emission(texels, Component::S2)?);
                for (vector, (s1, s2)) in vectors.iter_mut().zip(linear) {
                    vector[1] += s1 * cos - s2 * sin;
                    vector[2] += s1 * sin + s2 * cos;
                }
                Ok(())
            };
            if mapping != Mapping::Octahedral {
                add_linear(&texels, own_axis)?;
                continue;
            }
            // Only four texels surround an octahedral map's pole, and their frames are at right angles. Blending S1 and
            // S2 as they are stored would cancel the polarization there, so each texel is turned first.
            for (texel, weight) in corners.into_iter().zip(weights) {
                let center = self.grid.octahedral_direction(texel.x.into(), texel.y.into());
                add_linear(&WeightedTexels::one(texel, weight), mapping.reference_axis(center))?;
            }
        }
        Ok(())
    }
}
