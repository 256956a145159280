//! An RGB image in a caller's memory, as image libraries hand it out.

use crate::base::{Result, alloc, bail};
use crate::color::uplift::Transfer;
use crate::image::Image;
use crate::layout::Header;
use crate::meta::SampleType;
use half::f16;

/// The type of one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PixelType {
    Uint8,
    Uint16,
    Half,
    Float,
}

impl PixelType {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Uint8 => 1,
            Self::Uint16 | Self::Half => 2,
            Self::Float => 4,
        }
    }

    /// The sample at the start of `bytes`. An integer is a fraction of its largest value.
    fn read(self, bytes: &[u8]) -> f32 {
        match self {
            Self::Uint8 => f32::from(bytes[0]) / 255.0,
            Self::Uint16 => f32::from(bytemuck::pod_read_unaligned::<u16>(&bytes[..2])) / 65535.0,
            Self::Half => bytemuck::pod_read_unaligned::<f16>(&bytes[..2]).to_f32(),
            Self::Float => bytemuck::pod_read_unaligned(&bytes[..4]),
        }
    }
}

/// Samples as `[y][x][channel]`: gray, or red, green and blue, and then perhaps alpha.
pub(crate) struct RgbPixels<'a> {
    pub bytes: &'a [u8],
    pub pixel_type: PixelType,
    pub width: usize,
    pub height: usize,
    pub slot_count: usize,
}

impl RgbPixels<'_> {
    /// How many bytes hold such samples.
    pub(crate) fn byte_count(pixel_type: PixelType, width: usize, height: usize, slot_count: usize) -> Result<usize> {
        if !(1..=4).contains(&slot_count) {
            bail!(Argument, "a pixel has 1 to 4 channels, not {slot_count}");
        }
        alloc::product(&[width, height, slot_count, pixel_type.bytes()])
    }

    /// An image of linear values, with the channels that an OpenEXR file would have. By default integers follow the
    /// sRGB curve.
    #[inline(never)]
    pub(crate) fn to_image(&self, transfer: Option<Transfer>) -> Result<Image> {
        let names = if self.slot_count < 3 { &["Y", "A"][..] } else { &["R", "G", "B", "A"] };
        let (names, pixel_type) = (&names[..self.slot_count], self.pixel_type);
        let is_half = matches!(pixel_type, PixelType::Uint8 | PixelType::Half);
        let mut header = Header::new(self.width, self.height)?;
        for name in names {
            header.set_channel(name, if is_half { SampleType::Half } else { SampleType::Float })?;
        }
        let is_integer = matches!(pixel_type, PixelType::Uint8 | PixelType::Uint16);
        let color_transfer = transfer.unwrap_or(if is_integer { Transfer::Srgb } else { Transfer::Linear });
        let mut image = Image::new(&header)?;
        for (channel, &name) in names.iter().enumerate() {
            let transfer = if name == "A" { Transfer::Linear } else { color_transfer };
            let of_byte: [f32; 256] = std::array::from_fn(|byte| transfer.to_linear(byte as f32 / 255.0));
            let pixels = self.bytes.chunks_exact(names.len() * pixel_type.bytes());
            for (value, pixel) in image.channel_mut::<f32>(0, name)?.iter_mut().zip(pixels) {
                *value = match pixel_type {
                    PixelType::Uint8 => of_byte[usize::from(pixel[channel])],
                    _ => transfer.to_linear(pixel_type.read(&pixel[channel * pixel_type.bytes()..])),
                };
            }
        }
        Ok(image)
    }
}
