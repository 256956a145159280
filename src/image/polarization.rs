//! The polarization of whole images: measured, turned, or put in the other handedness.

use super::computed::ComputedOutput;
use super::stokes::{self, Measure, Rotation};
use super::{Frame, Image};
use crate::base::{MapItems, Report, Result, bail};
use crate::io::{ReadOptions, Region};
use crate::layout::{Component, Handedness, Header, key};
use crate::meta::Attribute;
use crate::pixels::Samples;

impl Header {
    pub(crate) fn is_polarized(&self) -> bool {
        self.layers().iter().any(|layer| layer.has(Component::S3))
    }

    /// States the handedness `wanted`, and says whether S3 must be negated to match.
    pub(crate) fn change_handedness(&mut self, wanted: Handedness, report: &Report) -> Result<bool> {
        if self.handedness() == Some(wanted) {
            return Ok(false);
        }
        let stated = self.handedness().unwrap_or_else(|| {
            report.warn(key::HANDEDNESS, "the image states no handedness, and is taken to be right-handed");
            Handedness::Right
        });
        self.set_attribute(Attribute::string(key::HANDEDNESS, wanted.name())?)?;
        Ok(stated != wanted)
    }
}

impl Frame {
    /// Negates S3 in every layer: they share one handedness.
    pub(crate) fn negate_circular(&mut self) {
        for layer in 0..self.header().layers().len() {
            if self.header().layers()[layer].has(Component::S3) {
                self.samples_mut(layer, Component::S3).iter_mut().for_each(|s3| *s3 = stokes::other_hand(*s3));
            }
        }
    }
}

impl Image {
    /// Puts every polarized layer of a part in the handedness `wanted`, which negates S3 if it had the other.
    pub fn convert_handedness(&mut self, part: usize, wanted: Handedness, report: &Report) -> Result<()> {
        let mut header = self.header(part)?.clone();
        if !header.is_polarized() {
            bail!(NotFound, "part {part} has no polarized layer, and so no handedness");
        }
        let is_flipped = header.change_handedness(wanted, report)?;
        self.rebuild(part, header, &|_, _| Ok(()))?;
        if is_flipped {
            self.frames_mut(part)?.iter_mut().for_each(Frame::negate_circular);
        }
        Ok(())
    }

    /// Turns the reference frame of a polarized layer by `radians`, towards positive angles.
    #[inline(never)]
    pub fn rotate_frame(&mut self, part: usize, layer: Option<&str>, radians: f64) -> Result<()> {
        let (rotation, index) = (Rotation::new(radians)?, self.layer_index(part, layer, Component::S1)?);
        for frame in self.frames_mut(part)? {
            // A frame lends one component at a time, so the two take turns over a few samples.
            let mut turned = Vec::new();
            for start in (0..frame.samples(index, Component::S1).len()).step_by(1 << 16) {
                let [s1, s2] =
                    [Component::S1, Component::S2].map_items(|component| &frame.samples(index, component)[start..]);
                turned.clear();
                turned.extend(s1.iter().zip(s2).take(1 << 16).map(|(&s1, &s2)| rotation.apply([s1, s2])));
                for (which, component) in [Component::S1, Component::S2].into_iter().enumerate() {
                    let samples = frame.samples_mut(index, component)[start..].iter_mut();
                    samples.zip(&turned).for_each(|(sample, turned)| *sample = turned[which]);
                }
            }
        }
        Ok(())
    }

    /// Fills `values` with `measure` for each band of each pixel of `region`.
    pub(crate) fn polarization(
        &self,
        region: &Region,
        layer: Option<&str>,
        measure: Measure,
        values: &mut Samples<'_>,
        reading: &ReadOptions,
    ) -> Result<()> {
        let ((frame, rect), index) = (self.frame_of(region)?, self.layer_index(region.part, layer, Component::S1)?);
        let bands = frame.header().layers()[index].slot_count(Component::S0);
        let (output, stokes) =
            (ComputedOutput::new(values, rect, bands)?, Component::STOKES.map_items(|part| frame.samples(index, part)));
        output.fill(0..rect.height, 4 * bands, &reading.context(), &|x, y, values| {
            for (sample, value) in (((rect.y + y) * frame.width() + rect.x + x) * bands..).zip(values) {
                *value = measure.of(stokes.map_items(|samples| samples[sample])).into();
            }
        })?;
        output.finish(&reading.report);
        Ok(())
    }
}
