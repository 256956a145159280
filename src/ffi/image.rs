//! `sxr_image`: a whole file in memory.

use super::arguments::{self, Handle, create, destroy, give, handle, handle_mut, optional_text, put, text};
use super::constants::{Constant, component_in, sxr_component, sxr_type};
use super::header::sxr_header;
use super::layers::owned_layer;
use super::options::{read_options, sxr_read_options, sxr_write_options, write_options};
use super::reader::sxr_reader;
use super::status::{guard, sxr_status, value};
use super::stream::sxr_stream;
use crate::base::{Result, bail};
use crate::image::Image;
use crate::meta::SampleType;
use std::ffi::{c_char, c_void};
use std::ptr::null;

/// Every part, level, channel and attribute of a file, in memory. Loading and saving keeps all of
/// it, even parts that cannot be decoded.
pub struct sxr_image;

impl Handle for sxr_image {
    type Inner = Image;
}

/// Makes an image of one part, with zero for every sample. Errors: SXR_ERROR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_new(header: *const sxr_header, image: *mut *mut sxr_image) -> sxr_status {
    create(image, "image", || Image::new(handle(header, "header")?))
}

/// Loads a whole file. Errors: those of sxr_reader_open and sxr_reader_read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_load(
    path: *const c_char,
    options: *const sxr_read_options,
    image: *mut *mut sxr_image,
) -> sxr_status {
    create(image, "image", || Image::load(arguments::path(path, "path")?, &read_options(options)?))
}

/// Loads all of a file that is open, such as a stream. Errors: those of sxr_reader_read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_read(
    reader: *const sxr_reader,
    options: *const sxr_read_options,
    image: *mut *mut sxr_image,
) -> sxr_status {
    create(image, "image", || Image::read(handle(reader, "reader")?, &read_options(options)?))
}

/// Saves an image, and replaces `path` atomically. The mip or rip levels of a new image are
/// generated. Errors: as sxr_save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_save(
    image: *const sxr_image,
    path: *const c_char,
    options: *const sxr_write_options,
) -> sxr_status {
    guard(|| handle(image, "image")?.save(arguments::path(path, "path")?, &write_options(options)?))
}

/// As sxr_image_save, into a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_save_stream(
    image: *const sxr_image,
    stream: *mut sxr_stream,
    options: *const sxr_write_options,
) -> sxr_status {
    guard(|| handle(image, "image")?.save(handle(stream, "stream")?.target()?, &write_options(options)?))
}

/// Frees an image and its samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_free(image: *mut sxr_image) {
    destroy(image);
}

/// How many parts an image has. Most have one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_part_count(image: *const sxr_image) -> usize {
    value(0, || Ok(handle(image, "image")?.part_count()))
}

/// As sxr_reader_find_part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_find_part(
    image: *const sxr_image,
    layer: *const c_char,
    part: *mut usize,
) -> sxr_status {
    guard(|| put(part, "part", handle(image, "image")?.find_part(optional_text(layer, "layer")?)?))
}

/// The header of a part. It lasts until the image is freed or gets another header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_header(image: *const sxr_image, part: usize) -> *const sxr_header {
    value(null(), || handle(image, "image")?.header(part).map(sxr_header::lend))
}

/// Replaces the header of a part, to change its attributes, storage, layers or plain channels.
/// What both headers have keeps its samples, and what is new is zero. The size, the levels and the
/// wavelengths of a component that stays must not change. Errors: SXR_ERROR_NOT_FOUND, _UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_set_header(
    image: *mut sxr_image,
    part: usize,
    header: *const sxr_header,
) -> sxr_status {
    guard(|| {
        // It may be the image's own.
        let header = handle(header, "header")?.clone();
        handle_mut(image, "image")?.set_header(part, &header)
    })
}

/// Lends a component at full resolution, as `samples[height][width][slots]`. It lasts until the
/// image is freed or gets another header. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_samples(
    image: *const sxr_image,
    part: usize,
    layer: *const c_char,
    component: sxr_component,
    samples: *mut *const f32,
) -> sxr_status {
    give(samples, "samples", || {
        let (image, layer) = (handle(image, "image")?, optional_text(layer, "layer")?);
        Ok(image.samples(part, layer, component_in(image.header(part)?, layer, component)?)?.as_ptr())
    })
}

/// As sxr_image_samples, for changing them. Once S0, T or re-radiation is taken this way, a save
/// generates the layer's preview anew. Smaller levels from a file stay as they are, and a save warns
/// of that unless SXR_WRITE_MAKE_LEVELS has it generate them anew.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_edit_samples(
    image: *mut sxr_image,
    part: usize,
    layer: *const c_char,
    component: sxr_component,
    samples: *mut *mut f32,
) -> sxr_status {
    give(samples.cast(), "samples", || {
        let (layer, image) = (owned_layer(layer)?, handle_mut(image, "image")?);
        let component = component_in(image.header(part)?, layer.as_deref(), component)?;
        Ok(image.samples_mut(part, layer.as_deref(), component)?.as_mut_ptr().cast_const())
    })
}

fn is_uint(sample_type: sxr_type) -> Result<bool> {
    match SampleType::from_c(sample_type)? {
        SampleType::Half => bail!(Argument, "an image holds half channels as SXR_FLOAT"),
        sample_type => Ok(sample_type == SampleType::Uint),
    }
}

/// Lends a plain channel at full resolution, as `samples[height][width]`. `sample_type` says what
/// you expect: SXR_UINT for a uint channel, and SXR_FLOAT for any other. Otherwise as sxr_image_samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_channel(
    image: *const sxr_image,
    part: usize,
    name: *const c_char,
    sample_type: sxr_type,
    samples: *mut *const c_void,
) -> sxr_status {
    give(samples, "samples", || match (handle(image, "image")?, text(name, "name")?, is_uint(sample_type)?) {
        (image, name, true) => Ok(image.channel::<u32>(part, name)?.as_ptr().cast()),
        (image, name, false) => Ok(image.channel::<f32>(part, name)?.as_ptr().cast()),
    })
}

/// As sxr_image_channel, for changing it. Once a layer's R, G or B is taken this way, that preview
/// is yours, and is saved as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_edit_channel(
    image: *mut sxr_image,
    part: usize,
    name: *const c_char,
    sample_type: sxr_type,
    samples: *mut *mut c_void,
) -> sxr_status {
    give(samples.cast::<*const c_void>(), "samples", || {
        match (text(name, "name")?, handle_mut(image, "image")?, is_uint(sample_type)?) {
            (name, image, true) => Ok(image.channel_mut::<u32>(part, name)?.as_mut_ptr().cast_const().cast()),
            (name, image, false) => Ok(image.channel_mut::<f32>(part, name)?.as_mut_ptr().cast_const().cast()),
        }
    })
}
