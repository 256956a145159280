//! Lends the samples of an image's full resolution, by component or by channel.

use super::Image;
use crate::base::{Result, bail, error};
use crate::layout::Component;
use crate::meta::SampleType;

impl Image {
    pub(super) fn layer_index(&self, part: usize, layer: Option<&str>, component: Component) -> Result<usize> {
        let header = self.header(part)?;
        header.layer_with(layer, component)?;
        header.layer_index(layer)
    }

    /// A component at full resolution, as `[y][x][slot]`.
    pub fn samples(&self, part: usize, layer: Option<&str>, component: Component) -> Result<&[f32]> {
        Ok(self.frames(part)?[0].samples(self.layer_index(part, layer, component)?, component))
    }

    /// As [`Self::samples`]. Taking S0, T or re-radiation this way outdates the layer's stored preview.
    pub fn samples_mut(&mut self, part: usize, layer: Option<&str>, component: Component) -> Result<&mut [f32]> {
        let layer = self.layer_index(part, layer, component)?;
        Ok(self.frame_to_edit(part)?.samples_mut(layer, component))
    }

    /// The index of a plain channel whose samples are in memory as `T`.
    fn plane_index<T: Plain>(&self, part: usize, name: &str) -> Result<usize> {
        let header = self.header(part)?;
        let index = header.require_channel(name)?;
        let channel = &header.channels()[index];
        if header.is_spectral(index) {
            bail!(Argument, "{name} is a spectral channel; ask for its component");
        }
        if channel.is_subsampled() {
            bail!(Unsupported, "channel {name} is subsampled; such a channel is kept, but not given out");
        }
        if T::IS_UINT != (channel.sample_type == SampleType::Uint) {
            bail!(Argument, "channel {name} is in memory as {}", if T::IS_UINT { "float" } else { "uint" });
        }
        Ok(index)
    }

    /// A plain channel at full resolution, as `[y][x]`: `u32` if it is uint, and else `f32`.
    pub fn channel<T: Plain>(&self, part: usize, name: &str) -> Result<&[T]> {
        let plane = self.frames(part)?[0].plane(self.plane_index::<T>(part, name)?);
        plane.map(bytemuck::cast_slice).ok_or_else(|| error!(Internal, "channel {name} has no plane"))
    }

    /// As [`Self::channel`]. Taking R, G or B this way makes that preview the caller's, and it is saved as it is.
    pub fn channel_mut<T: Plain>(&mut self, part: usize, name: &str) -> Result<&mut [T]> {
        let index = self.plane_index::<T>(part, name)?;
        let plane = self.frame_to_edit(part)?.plane_mut(index);
        plane.map(bytemuck::cast_slice_mut).ok_or_else(|| error!(Internal, "channel {name} has no plane"))
    }
}

/// A type that the plain channels of an [`Image`] have in memory: `f32` or `u32`.
pub trait Plain: crate::pixels::Sample {
    #[doc(hidden)]
    const IS_UINT: bool;
}

impl Plain for f32 {
    const IS_UINT: bool = false;
}

impl Plain for u32 {
    const IS_UINT: bool = true;
}
