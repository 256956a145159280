//! `sxr_texture` from RGB pixels in a caller's memory.

use super::arguments::{array, create};
use super::constants::{Constant, SXR_FLOAT, SXR_HALF, constants, sxr_type};
use super::status::sxr_status;
use super::texture::{TextureRequest, sxr_texture, sxr_texture_options};
use crate::color::uplift::Transfer;
use crate::shade::rgb::{PixelType, RgbPixels};
use crate::shade::texture::Texture;
use std::ffi::c_void;

/// sxr_type, for sxr_texture_from_rgb only: 8-bit unsigned integer, in which 255 is 1.
pub const SXR_UINT8: sxr_type = 308;
/// sxr_type, for sxr_texture_from_rgb only: 16-bit unsigned integer, in which 65535 is 1.
pub const SXR_UINT16: sxr_type = 316;

constants!(PixelType as sxr_type:
    SXR_FLOAT => Self::Float, SXR_HALF => Self::Half, SXR_UINT8 => Self::Uint8, SXR_UINT16 => Self::Uint16,
);

/// Copies `pixels[height][width][slot_count]`, as image libraries give them, into an RGB texture.
///
/// A pixel has 1 to 4 samples: gray, or red, green and blue, and then perhaps alpha. To keep alpha, name "A" in the
/// options' `channels`. `sample_type` is SXR_FLOAT, _HALF, _UINT8 or _UINT16. Without `rgb` in the options the pixels
/// are reflectances in sRGB. Bytes and halves are stored as half by default. For other layouts of memory, give
/// sxr_texture_from_buffers a header with the channels R, G and B. Errors: SXR_ERROR_NOT_FOUND, _OVERFLOW.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_from_rgb(
    pixels: *const c_void,
    sample_type: sxr_type,
    width: usize,
    height: usize,
    slot_count: usize,
    options: *const sxr_texture_options,
    texture: *mut *mut sxr_texture,
) -> sxr_status {
    create(texture, "texture", || {
        let (pixel_type, mut request) = (Constant::from_c(sample_type)?, TextureRequest::new(options)?);
        let bytes = array(pixels.cast(), RgbPixels::byte_count(pixel_type, width, height, slot_count)?, "pixels")?;
        // The image is linear, so the texture has no curve left to undo.
        let transfer = request.texture.rgb.get_or_insert_default().transfer.replace(Transfer::Linear);
        let image = RgbPixels { bytes, pixel_type, width, height, slot_count }.to_image(transfer)?;
        Texture::copy(&image, &request.region(&image.headers())?, &request.texture, &request.reading.context())
    })
}
