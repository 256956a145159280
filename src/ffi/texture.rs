//! `sxr_texture`: making one, and what it says of itself.

use super::arguments::{
    self, Growable, Handle, create, destroy, each, flags, growable, handle, optional_text, put_pair, text,
};
use super::buffer::{self, sxr_buffer};
use super::constants::{Constant, SXR_DEFAULT, constants, sxr_type};
use super::header::sxr_header;
use super::image::sxr_image;
use super::options::{self, read_options, sxr_read_options, sxr_region};
use super::reader::sxr_reader;
use super::status::{guard, sxr_status, value};
use super::uplift::{sxr_uplift_options, uplift_options};
use crate::base::{About, Result};
use crate::io::{ReadOptions, Reader, Region};
use crate::layout::Header;
use crate::shade::texture::{Texture, TextureOptions, Wrap};
use std::ffi::c_char;
use std::ptr::null;
use std::sync::Arc;

/// One layer, laid out for shading. It never changes.
///
/// (u, v) runs from (0, 0) at the top-left corner to (1, 1) at the bottom-right one, so the center of
/// column x is at u = (x + 0.5) / width. A NaN coordinate counts as 0, and a NaN wavelength gives 0.
/// The results of a look-up must not overlap its inputs.
///
/// Unless it is from sxr_texture_open, a texture is resident: it depends on nothing that it was made from,
/// and a look-up that succeeds takes no lock and allocates nothing.
pub struct sxr_texture;

/// A handle is one reference to a texture that lights may share. It points at the texture itself, so sharing costs a
/// look-up nothing.
impl Handle for sxr_texture {
    type Inner = Texture;

    fn into_pointer(inner: Texture) -> *const Self {
        Arc::into_raw(Arc::new(inner)).cast()
    }

    unsafe fn free(pointer: *mut Self) {
        Arc::decrement_strong_count(pointer.cast::<Texture>());
    }
}

/// Another reference to the texture of a handle.
pub(super) unsafe fn share(texture: *const sxr_texture) -> Result<Arc<Texture>> {
    handle(texture, "texture")?;
    Arc::increment_strong_count(texture.cast::<Texture>());
    Ok(Arc::from_raw(texture.cast()))
}

/// What lies outside the unit square: one of SXR_WRAP_. The default is clamp.
pub type sxr_wrap = i32;
/// sxr_wrap: the nearest edge.
pub const SXR_WRAP_CLAMP: sxr_wrap = 1301;
/// sxr_wrap: the image again.
pub const SXR_WRAP_REPEAT: sxr_wrap = 1302;
/// sxr_wrap: the image reflected at each edge.
pub const SXR_WRAP_MIRROR: sxr_wrap = 1303;
/// sxr_wrap: zero, in every component and channel.
pub const SXR_WRAP_BLACK: sxr_wrap = 1304;

constants!(Wrap as sxr_wrap:
    SXR_WRAP_CLAMP => Self::Clamp, SXR_WRAP_REPEAT => Self::Repeat, SXR_WRAP_MIRROR => Self::Mirror,
    SXR_WRAP_BLACK => Self::Black,
);

/// Texture flag: takes the nearest texel. The default is bilinear.
pub const SXR_TEXTURE_NEAREST: u32 = 0x1000000;
/// Texture flag: spectra are linear between band centers, and flat from the end centers to the edges
/// of their gates. The default is constant over each gate; an edge belongs to the band above it.
pub const SXR_TEXTURE_LINEAR_BANDS: u32 = 0x2000000;
/// Texture flag: beyond the gates, a spectrum has the value of its nearest band. The default is zero.
pub const SXR_TEXTURE_EXTEND_BANDS: u32 = 0x4000000;
/// Texture flag: v = 0 is the bottom of the image.
pub const SXR_TEXTURE_BOTTOM_UP: u32 = 0x8000000;
/// Texture flag: makes mip levels in memory if the source has none. The levels of a file are loaded in any case.
pub const SXR_TEXTURE_MAKE_LEVELS: u32 = 0x10000000;
/// Texture flag: the attribute wrapmodes, which maketx and exrmaketiled write, overrides `wrap_u` and `wrap_v`.
pub const SXR_TEXTURE_FILE_WRAP: u32 = 0x20000000;

/// What a texture is made of, and how it is filtered.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_texture_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// SXR_TEXTURE_ flags.
    pub flags: u32,
    /// SXR_HALF or SXR_FLOAT. Default: half if all of the texture's channels are.
    pub storage: sxr_type,
    /// What lies to the left and to the right.
    pub wrap_u: sxr_wrap,
    /// What lies above and below.
    pub wrap_v: sxr_wrap,
    /// The layer.
    pub layer: *const c_char,
    /// A part, a level or a rectangle. Default: all of the first part that has the layer, with its levels.
    pub region: *const sxr_region,
    /// Threads, report, limits, and SXR_READ_CLAMP for values that are too large for half.
    pub read: *const sxr_read_options,
    /// The full names of plain channels to hold beside the spectra, such as "A". Look them up with SXR_CHANNELS.
    /// An alpha channel that the source lacks is 1.
    pub channels: *const *const c_char,
    /// The length of `channels`.
    pub channel_count: usize,
    /// For sxr_texture_filter: how many times longer than wide a footprint may be before it is blurred across.
    /// From 1, which is trilinear filtering, to 32, which is the default.
    pub max_anisotropy: usize,
    /// Makes an RGB texture of a source that has no spectra. It holds the layer's R, G and B, or a gray Y, and filters
    /// those. A look-up gives the smooth spectrum of the filtered color, at any wavelength; its slots are the bands in
    /// these options. The first such texture fills a table, in a fraction of a second. Default: RGB is an error.
    pub rgb: *const sxr_uplift_options,
    /// Makes plain spectra compact in memory, with this error bound, as in sxr_write_options. It is not for a cached
    /// texture. The spectra of a compact file stay compact without it, unless `storage` is set.
    pub compact: f64,
}

// SAFETY: words and pairs of 32-bit fields leave no padding, and zero suits each field.
unsafe impl Growable for sxr_texture_options {}

/// The checked form of `sxr_texture_options`.
pub(super) struct TextureRequest {
    region: Option<Region>,
    pub texture: TextureOptions,
    pub reading: ReadOptions,
}

impl TextureRequest {
    pub(super) unsafe fn new(options: *const sxr_texture_options) -> Result<Self> {
        let given = growable(options)?;
        let known = SXR_TEXTURE_NEAREST | SXR_TEXTURE_LINEAR_BANDS | SXR_TEXTURE_EXTEND_BANDS | SXR_TEXTURE_BOTTOM_UP;
        let has = flags(given.flags, known | SXR_TEXTURE_MAKE_LEVELS | SXR_TEXTURE_FILE_WRAP)?;
        let reading = read_options(given.read)?;
        Ok(Self {
            region: (!given.region.is_null()).then(|| options::region(given.region)).transpose()?,
            texture: TextureOptions {
                layer: optional_text(given.layer, "layer")?.map(str::to_owned),
                channels: each(given.channels, given.channel_count, "channels", |name| {
                    Ok(text(name, "name")?.to_owned())
                })?,
                make_levels: has(SXR_TEXTURE_MAKE_LEVELS),
                max_anisotropy: Some(given.max_anisotropy).filter(|&given| given > 0),
                file_wrap: has(SXR_TEXTURE_FILE_WRAP),
                storage: Constant::optional(given.storage)?,
                nearest: has(SXR_TEXTURE_NEAREST),
                wrap: [Constant::from_c(given.wrap_u)?, Constant::from_c(given.wrap_v)?],
                bottom_up: has(SXR_TEXTURE_BOTTOM_UP),
                linear: has(SXR_TEXTURE_LINEAR_BANDS),
                extend: has(SXR_TEXTURE_EXTEND_BANDS),
                compact: given.compact,
                rgb: (!given.rgb.is_null()).then(|| uplift_options(given.rgb)).transpose()?,
            },
            reading: ReadOptions { allow_plain: reading.allow_plain || !given.rgb.is_null(), ..reading },
        })
    }

    pub(super) fn region(&self, headers: &[&Header]) -> Result<Region> {
        self.region.map_or_else(|| Ok(Region::whole(self.texture.find_part(headers)?, [0, 0])), Ok)
    }

    pub(super) fn region_in(&self, reader: &Reader) -> Result<Region> {
        self.region(&Vec::from_iter(reader.headers())).about(reader.name())
    }

    fn read(&self, reader: &Reader) -> Result<Texture> {
        Texture::read(reader, &self.region_in(reader)?, &self.texture, &self.reading.context())
    }
}

/// Loads one layer of a file straight into a texture. Errors: those of sxr_reader_open and sxr_reader_read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_load(
    path: *const c_char,
    options: *const sxr_texture_options,
    texture: *mut *mut sxr_texture,
) -> sxr_status {
    create(texture, "texture", || {
        let request = TextureRequest::new(options)?;
        request.read(&Reader::open(arguments::path(path, "path")?, &request.reading)?)
    })
}

/// As sxr_texture_load, from a file that is open. Errors: those of sxr_reader_read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_read(
    reader: *const sxr_reader,
    options: *const sxr_texture_options,
    texture: *mut *mut sxr_texture,
) -> sxr_status {
    create(texture, "texture", || TextureRequest::new(options)?.read(handle(reader, "reader")?))
}

/// Copies one layer of an image into a texture. If the image has levels, the texture makes its own.
/// Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _OVERFLOW.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_new(
    image: *const sxr_image,
    options: *const sxr_texture_options,
    texture: *mut *mut sxr_texture,
) -> sxr_status {
    create(texture, "texture", || {
        let (image, request) = (handle(image, "image")?, TextureRequest::new(options)?);
        Texture::copy(image, &request.region(&image.headers())?, &request.texture, &request.reading.context())
    })
}

/// Copies one layer from your buffers into a texture. They hold the channels of `header` as they would for sxr_save,
/// and the header's types apply. While it runs, it needs room for a second copy. Errors: those of sxr_save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_from_buffers(
    header: *const sxr_header,
    buffers: *const *const sxr_buffer,
    buffer_count: usize,
    options: *const sxr_texture_options,
    texture: *mut *mut sxr_texture,
) -> sxr_status {
    create(texture, "texture", || {
        let (header, request) = (handle(header, "header")?, TextureRequest::new(options)?);
        let (buffers, region) = (buffer::buffers(buffers, buffer_count, header, false)?, request.region(&[header])?);
        Texture::from_buffers(header, &buffers, &region, &request.texture, &request.reading.context())
    })
}

/// Frees a texture. A light that was made from it stays usable, and the memory goes with the last such light.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_free(texture: *mut sxr_texture) {
    destroy(texture);
}

/// The header of the part that a texture came from, for its bands, pairs and attributes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_header(texture: *const sxr_texture) -> *const sxr_header {
    value(null(), || Ok(sxr_header::lend(handle(texture, "texture")?.header())))
}

/// The name of a texture's layer in that header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_layer(texture: *const sxr_texture) -> *const c_char {
    value(null(), || Ok(handle(texture, "texture")?.layer().name.as_ptr()))
}

/// Gives the size of a texture in texels. Either result may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_size(
    texture: *const sxr_texture,
    width: *mut usize,
    height: *mut usize,
) -> sxr_status {
    guard(|| {
        put_pair(width, height, handle(texture, "texture")?.size());
        Ok(())
    })
}

/// SXR_HALF or SXR_FLOAT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_storage(texture: *const sxr_texture) -> sxr_type {
    value(SXR_DEFAULT, || Ok(handle(texture, "texture")?.storage().to_c()))
}
