//! `sxr_header`: size, storage and channels.

use super::arguments::{Handle, create, destroy, handle, handle_mut, nth, put_optional, put_pair, text};
use super::constants::{Constant, sxr_compression, sxr_levels, sxr_line_order, sxr_type};
use super::status::{guard, sxr_status, value};
use crate::layout::Header;
use crate::meta::{Levels, Tiles, Window};
use std::ffi::c_char;
use std::ptr::null;

/// Everything about one part of a file but its pixels: size, storage, layers, channels, attributes.
pub struct sxr_header;

impl Handle for sxr_header {
    type Inner = Header;
}

/// Makes a header with no channels yet, for float scan lines under ZIP. Both windows begin at (0, 0).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_new(width: usize, height: usize, header: *mut *mut sxr_header) -> sxr_status {
    create(header, "header", || Header::new(width, height))
}

/// Copies a header, such as one borrowed from a reader or an image, so that it can be changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_copy(header: *const sxr_header, copy: *mut *mut sxr_header) -> sxr_status {
    create(copy, "copy", || Ok(handle(header, "header")?.clone()))
}

/// Frees a header from sxr_header_new or sxr_header_copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_free(header: *mut sxr_header) {
    destroy(header);
}

/// The columns of the data window.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_width(header: *const sxr_header) -> usize {
    value(0, || Ok(handle(header, "header")?.data_window().width))
}

/// The rows of the data window.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_height(header: *const sxr_header) -> usize {
    value(0, || Ok(handle(header, "header")?.data_window().height))
}

unsafe fn put_window(window: Window, x: *mut i32, y: *mut i32, width: *mut usize, height: *mut usize) {
    put_pair(x, y, [window.x, window.y]);
    put_pair(width, height, [window.width, window.height]);
}

/// Gives the pixels that are stored, in OpenEXR's pixel space. Any result may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_data_window(
    header: *const sxr_header,
    x: *mut i32,
    y: *mut i32,
    width: *mut usize,
    height: *mut usize,
) -> sxr_status {
    guard(|| handle(header, "header").map(|header| put_window(header.data_window(), x, y, width, height)))
}

/// Moves or resizes the pixels that are stored, as for a crop. The display window stays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_data_window(
    header: *mut sxr_header,
    x: i32,
    y: i32,
    width: usize,
    height: usize,
) -> sxr_status {
    guard(|| handle_mut(header, "header")?.set_data_window(Window::new(x, y, width, height)?))
}

/// Gives the whole frame, of which the data window may be a crop. Any result may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_display_window(
    header: *const sxr_header,
    x: *mut i32,
    y: *mut i32,
    width: *mut usize,
    height: *mut usize,
) -> sxr_status {
    guard(|| handle(header, "header").map(|header| put_window(header.display_window(), x, y, width, height)))
}

/// Sets the whole frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_display_window(
    header: *mut sxr_header,
    x: i32,
    y: i32,
    width: usize,
    height: usize,
) -> sxr_status {
    guard(|| handle_mut(header, "header")?.set_display_window(Window::new(x, y, width, height)?))
}

/// The codec.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_compression(header: *const sxr_header) -> sxr_compression {
    value(0, || Ok(handle(header, "header")?.compression().to_c()))
}

/// The error bound of the spectra if the header is that of a compact file, and else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_compact_bound(header: *const sxr_header) -> f64 {
    value(0.0, || Ok(handle(header, "header")?.compact_bound().unwrap_or(0.0)))
}

/// Chooses the codec. Errors: SXR_ERROR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_compression(
    header: *mut sxr_header,
    compression: sxr_compression,
) -> sxr_status {
    guard(|| handle_mut(header, "header")?.set_compression(Constant::from_c(compression)?))
}

/// The order of the chunks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_line_order(header: *const sxr_header) -> sxr_line_order {
    value(0, || Ok(handle(header, "header")?.line_order().to_c()))
}

/// Chooses the order of the chunks. It does not flip the image.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_line_order(header: *mut sxr_header, order: sxr_line_order) -> sxr_status {
    guard(|| {
        handle_mut(header, "header")?.set_line_order(Constant::from_c(order)?);
        Ok(())
    })
}

/// Gives the size of a tile, which is 0 x 0 for scan lines, and the levels. Any result may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_tiles(
    header: *const sxr_header,
    width: *mut usize,
    height: *mut usize,
    levels: *mut sxr_levels,
) -> sxr_status {
    guard(|| {
        let tiles = handle(header, "header")?.tiles().unwrap_or(Tiles::new(0, 0));
        put_pair(width, height, [tiles.width, tiles.height]);
        put_optional(levels, (tiles.levels, tiles.round_up && tiles.levels != Levels::One).to_c());
        Ok(())
    })
}

/// Chooses tiles, or scan lines with 0 x 0. For how levels are filled, see SXR_WRITE_MAKE_LEVELS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_tiles(
    header: *mut sxr_header,
    width: usize,
    height: usize,
    levels: sxr_levels,
) -> sxr_status {
    guard(|| {
        let (levels, round_up) = Constant::from_c(levels)?;
        let tiles = Some(Tiles { width, height, levels, round_up }).filter(|&tiles| tiles != Tiles::new(0, 0));
        handle_mut(header, "header")?.set_tiles(tiles)
    })
}

/// Gives the size of a level. Either result may be NULL. Errors: SXR_ERROR_NOT_FOUND past the last level.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_level_size(
    header: *const sxr_header,
    level_x: u32,
    level_y: u32,
    width: *mut usize,
    height: *mut usize,
) -> sxr_status {
    guard(|| {
        handle(header, "header")?
            .level_size([level_x as usize, level_y as usize])
            .map(|size| put_pair(width, height, size))
    })
}

/// Sets SXR_HALF or SXR_FLOAT for every spectral and preview channel, present and to come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_sample_type(header: *mut sxr_header, sample_type: sxr_type) -> sxr_status {
    guard(|| handle_mut(header, "header")?.set_sample_type(Constant::from_c(sample_type)?))
}

/// How many channels there are, spectral and plain.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_channel_count(header: *const sxr_header) -> usize {
    value(0, || Ok(handle(header, "header")?.channels().len()))
}

/// The full name of a channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_channel_name(header: *const sxr_header, index: usize) -> *const c_char {
    value(null(), || Ok(nth(handle(header, "header")?.channels(), index, "channel")?.name.as_ptr()))
}

/// The type of a channel in the file; 0 if there is no such channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_channel_type(header: *const sxr_header, name: *const c_char) -> sxr_type {
    value(0, || {
        let header = handle(header, "header")?;
        Ok(header.channels()[header.require_channel(text(name, "name")?)?].sample_type.to_c())
    })
}

/// 1 if a channel is in a spectral layer; 0 if it is plain, like R or A, or if there is no such channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_channel_is_spectral(header: *const sxr_header, name: *const c_char) -> i32 {
    value(0, || {
        let header = handle(header, "header")?;
        Ok(header.is_spectral(header.require_channel(text(name, "name")?)?).into())
    })
}

/// Adds a plain channel such as "A" or "Z", or changes the type in the file of any one channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_channel(
    header: *mut sxr_header,
    name: *const c_char,
    sample_type: sxr_type,
) -> sxr_status {
    guard(|| {
        // The name may point into the header, which must not be borrowed while it changes.
        let name = text(name, "name")?.to_owned();
        handle_mut(header, "header")?.set_channel(&name, Constant::from_c(sample_type)?)
    })
}

/// Removes a plain channel. Errors: SXR_ERROR_NOT_FOUND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_remove_channel(header: *mut sxr_header, name: *const c_char) -> sxr_status {
    guard(|| {
        // The name may be the one that sxr_header_channel_name lent, which the removal frees.
        let name = text(name, "name")?.to_owned();
        handle_mut(header, "header")?.remove_channel(&name)
    })
}
