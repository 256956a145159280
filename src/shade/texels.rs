//! Texels as textures and the cache hold them: one block of halves or of floats for a level or a tile.

use super::rgb::RgbEncoding;
use crate::base::{Context, Limits, Result, bail};
use crate::image::{BlockSlots, LayerBlock, LayerReader, PLAIN, Strip};
use crate::io::Slot;
use crate::pixels::blend::Blend;
use crate::pixels::convert::{Loss, narrow_to_halves, widen_halves};
use half::f16;
use std::sync::Arc;

/// A level of a resident texture, or a tile of a cached one.
#[derive(Debug, PartialEq)]
pub(super) enum Texels {
    Half(LayerBlock<f16>),
    Float(LayerBlock<f32>),
}

/// A type in which a texture stores its samples.
pub(super) trait Stored: Blend {
    /// The block of `texels`. All texels of one texture have the same type.
    fn block(texels: &Texels) -> &LayerBlock<Self>;
}

impl Stored for f16 {
    #[inline(always)]
    fn block(texels: &Texels) -> &LayerBlock<Self> {
        let Texels::Half(block) = texels else { unreachable!("a texture of halves holds floats") };
        block
    }
}

impl Stored for f32 {
    #[inline(always)]
    fn block(texels: &Texels) -> &LayerBlock<Self> {
        let Texels::Float(block) = texels else { unreachable!("a texture of floats holds halves") };
        block
    }
}

impl Texels {
    /// See [`LayerBlock::release`].
    pub(super) fn release(self) {
        match self {
            Self::Half(block) => block.release(),
            Self::Float(block) => block.release(),
        }
    }

    /// The width and the height.
    pub(super) fn size(&self) -> [usize; 2] {
        match self {
            Self::Half(block) => block.size(),
            Self::Float(block) => block.size(),
        }
    }

    /// Fills `values` from one array, from the sample `start` on.
    pub(super) fn load(&self, array: usize, start: usize, values: &mut [f32]) {
        match self {
            Self::Half(block) => {
                widen_halves(bytemuck::cast_slice(&block.array(array)[start..][..values.len()]), values)
            }
            Self::Float(block) => values.copy_from_slice(&block.array(array)[start..][..values.len()]),
        }
    }

    /// The bytes of one array of the block.
    pub(super) fn bytes(&self, array: usize) -> &[u8] {
        match self {
            Self::Half(block) => bytemuck::cast_slice(block.array(array)),
            Self::Float(block) => bytemuck::cast_slice(block.array(array)),
        }
    }

    /// Stores `values` in one array, from the sample `start` on. Values that are too large for half are clamped.
    pub(super) fn store(&mut self, array: usize, start: usize, values: &[f32]) -> Loss {
        match self {
            Self::Half(block) => {
                narrow_to_halves(values, bytemuck::cast_slice_mut(&mut block.array_mut(array)[start..][..values.len()]))
            }
            Self::Float(block) => {
                block.array_mut(array)[start..][..values.len()].copy_from_slice(values);
                Loss::default()
            }
        }
    }
}

/// What each texel of a texture holds, and in which type.
#[derive(Clone)]
pub(super) struct TexelFormat {
    /// A plain slot that is [`Slot::Unused`] is an alpha channel that the file lacks, and holds 1.
    pub slots: BlockSlots,
    pub is_half: bool,
    /// Set if S0 or T holds colors, which this prepares once they are read.
    pub rgb: Option<Arc<RgbEncoding>>,
}

impl TexelFormat {
    /// The bytes of `texels` texels.
    pub(super) fn bytes(&self, texels: usize) -> u64 {
        let samples: usize = self.slots.0.iter().map(Vec::len).sum();
        (texels as u64).saturating_mul(samples as u64 * if self.is_half { 2 } else { 4 })
    }

    /// Black texels of this width and height.
    pub(super) fn zeros(&self, size: [usize; 2], limits: &Limits) -> Result<Texels> {
        let mut texels =
            if self.is_half { Texels::Half(LayerBlock::default()) } else { Texels::Float(LayerBlock::default()) };
        match &mut texels {
            Texels::Half(block) => block.reshape(&self.slots, size, limits)?,
            Texels::Float(block) => block.reshape(&self.slots, size, limits)?,
        }
        Ok(texels)
    }

    /// The texels over a strip of a level of a file.
    pub(super) fn read(&self, source: &LayerReader, strip: &Strip) -> Result<Texels> {
        Ok(match self.is_half {
            true => Texels::Half(self.read_block(source, strip, f16::ONE)?),
            false => Texels::Float(self.read_block(source, strip, 1.0)?),
        })
    }

    fn read_block<T: Blend>(&self, source: &LayerReader, strip: &Strip, opaque: T) -> Result<LayerBlock<T>> {
        let (mut block, plain) = (LayerBlock::default(), &self.slots.0[PLAIN]);
        source.read(strip, &self.slots, &mut block)?;
        for slot in (0..plain.len()).filter(|&slot| plain[slot] == Slot::Unused) {
            block.array_mut(PLAIN)[slot..].iter_mut().step_by(plain.len()).for_each(|sample| *sample = opaque);
        }
        Ok(block)
    }
}

/// Refuses the values that [`Texels::store`] had to clamp in row `y`, unless `context` allows that.
pub(super) fn check_fit(loss: Loss, x_of_sample: impl Fn(usize) -> usize, y: usize, context: &Context) -> Result<u64> {
    if let Some((sample, value)) = loss.first.filter(|_| !context.clamp) {
        let x = x_of_sample(sample);
        bail!(Overflow, "the value {value} at pixel ({x}, {y}) does not fit in half; use float, or clamp");
    }
    Ok(loss.misfits)
}
