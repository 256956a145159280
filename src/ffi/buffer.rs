//! `sxr_buffer`: a description of the caller's pixels.

use super::arguments::{Growable, array, each, growable, optional_text, stated_size, text};
use super::constants::{
    Constant, SXR_CHANNELS, SXR_DEFAULT, SXR_RERADIATION, SXR_RERADIATION_DENSE, SXR_RERADIATION_TRIANGLE,
    component_in, sxr_component, sxr_type,
};
use super::status::{guard, sxr_status};
use crate::base::{About, Result, alloc, bail, error};
use crate::io::{Buffer, PairOrder};
use crate::layout::{Component, Header, Pair};
use crate::pixels::{MemoryType, Samples};
use std::ffi::{c_char, c_void};

/// Describes samples in your memory; nothing is copied. Slot `s` of pixel (x, y) of the region is at
///
///   (char *)base + origin + x * x_stride + y * y_stride + s * slot_stride
///
/// Strides may be negative and samples unaligned. Every address is checked against `size`.
/// Buffers may interleave in one allocation, but no two may be read into the same bytes.
/// sxr_buffer_interleaved and sxr_buffer_planar fill in the two common cases.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_buffer {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// What the slots hold.
    pub component: sxr_component,
    /// The type in memory, which need not be the type in the file.
    pub sample_type: sxr_type,
    /// The start of the memory. Writing a file only reads it.
    pub base: *mut c_void,
    /// The bytes of memory from `base` on.
    pub size: usize,
    /// The bytes from `base` to slot 0 of the region's top-left pixel.
    pub origin: usize,
    /// Bytes to the next column. Default: all the slots.
    pub x_stride: isize,
    /// Bytes to the next row. Default: all the columns of the region.
    pub y_stride: isize,
    /// Bytes to the next slot. Default: one sample.
    pub slot_stride: isize,
    /// The slots of one pixel, and the length of `indices`, `pairs` or `channels`.
    /// Default: as many as the header has of the component.
    pub slot_count: usize,
    /// The layer of the component.
    pub layer: *const c_char,
    /// For each slot, the index of its band or pair in the header. Default: all, in order.
    pub indices: *const usize,
    /// With SXR_RERADIATION: for each slot, its incoming and its outgoing wavelength. Equal ones
    /// mean T. A pair that the header lacks reads as zero, and must be zero to be written.
    pub pairs: *const f64,
    /// With SXR_CHANNELS: for each slot, the full name of its channel, such as "A" or "right.R".
    pub channels: *const *const c_char,
    /// For writing: divides each sample by a weight; a weight of zero gives zero. Only the memory,
    /// type and strides of this buffer count, and its `slot_count`: 1 (the default) for a weight
    /// per pixel, or that of the samples for a weight per slot.
    pub weights: *const sxr_buffer,
    /// For writing: samples to add to these, such as a film's splats, with the same slots. Only its
    /// memory, type, strides, `weights` and `scale` count. What is written is
    ///
    ///   scale * sample / weight + addend->scale * addend's sample / addend's weight
    pub addend: *const sxr_buffer,
    /// For writing: a factor for each sample. Default: 1, so leave out an addend whose scale is zero.
    pub scale: f64,
}

// SAFETY: an even number of words, a pair of 32-bit fields and a double leave no padding, and zero suits each field.
unsafe impl Growable for sxr_buffer {}

/// The memory of a caller's buffer, which must not be NULL.
pub(super) unsafe fn samples<'a>(given: &sxr_buffer, writable: bool) -> Result<Samples<'a>> {
    if given.base.is_null() {
        bail!(Argument, "`base` is NULL");
    }
    if given.size > isize::MAX as usize || given.base.addr().checked_add(given.size).is_none() {
        bail!(Argument, "the size {} overflows", given.size);
    }
    let samples = Samples::from_raw(given.base.cast(), given.size, MemoryType::from_c(given.sample_type)?, writable);
    let samples = samples.strided(given.origin, given.x_stride, given.y_stride, given.slot_stride);
    Ok(if given.slot_count == 0 { samples } else { samples.with_slots(given.slot_count) })
}

#[inline(never)]
unsafe fn buffer<'a>(pointer: *const sxr_buffer, header: &Header, writable: bool) -> Result<Buffer<'a>> {
    if pointer.is_null() {
        bail!(Argument, "it is NULL");
    }
    let given = growable(pointer)?;
    let (memory, layer, count) = (samples(&given, writable)?, optional_text(given.layer, "layer")?, given.slot_count);
    let lists = (!given.indices.is_null(), !given.pairs.is_null(), !given.channels.is_null());
    let buffer = match (given.component, lists) {
        (SXR_CHANNELS, (false, false, _)) | (SXR_DEFAULT, (false, false, true)) if layer.is_none() => {
            Buffer::channels(&each(given.channels, count, "channels", |name| text(name, "name"))?, memory)
        }
        (SXR_CHANNELS, (false, false, _)) => {
            bail!(Argument, "`layer` does not go with SXR_CHANNELS; give each channel's full name")
        }
        (SXR_RERADIATION, (false, true, false)) => Buffer::matrix(
            layer,
            PairOrder::List(alloc::copied(array(given.pairs.cast::<Pair>(), count, "pairs")?)?),
            memory,
        ),
        (SXR_RERADIATION_TRIANGLE, (false, false, false)) => Buffer::matrix(layer, PairOrder::Triangle, memory),
        (SXR_RERADIATION_DENSE, (false, false, false)) => Buffer::matrix(layer, PairOrder::Dense, memory),
        (component, (true, false, false)) => Buffer::chosen(
            layer,
            component_in(header, layer, component)?,
            alloc::copied(array(given.indices, count, "indices")?)?,
            memory,
        ),
        (component, (false, false, false)) => Buffer::new(layer, component_in(header, layer, component)?, memory),
        _ => bail!(
            Argument,
            "`pairs` goes with SXR_RERADIATION and `channels` with SXR_CHANNELS, and neither with `indices`"
        ),
    };
    let buffer = with_factors(buffer, &given)?;
    if given.addend.is_null() {
        return Ok(buffer);
    }
    let addend = growable(given.addend).and_then(|addend| match addend.addend.is_null() {
        true => with_factors(Buffer::channels(&[], samples(&addend, false)?), &addend),
        false => bail!(Argument, "it has an addend of its own"),
    });
    Ok(buffer.plus(addend.about("its addend")?))
}

/// `buffer` with the weights and the scale of `given`.
unsafe fn with_factors<'a>(buffer: Buffer<'a>, given: &sxr_buffer) -> Result<Buffer<'a>> {
    let buffer = if given.scale == 0.0 { buffer } else { buffer.scaled_by(given.scale) };
    if given.weights.is_null() {
        return Ok(buffer);
    }
    Ok(buffer.divided_by(growable(given.weights).and_then(|weights| samples(&weights, false)).about("its weights")?))
}

pub(super) unsafe fn buffers<'a>(
    list: *const *const sxr_buffer,
    count: usize,
    header: &Header,
    writable: bool,
) -> Result<Vec<Buffer<'a>>> {
    each(list, count, "buffers", |pointer| buffer(pointer, header, writable))
}

/// Fills in `buffer` for packed samples. `order` lists the axes x, y and slot from the fastest to the slowest.
unsafe fn describe(
    buffer: *mut sxr_buffer,
    component: sxr_component,
    data: *const c_void,
    sample_type: sxr_type,
    counts: [usize; 3],
    order: [usize; 3],
) -> Result<()> {
    if stated_size(buffer)? < std::mem::offset_of!(sxr_buffer, layer) {
        bail!(Argument, "sxr_buffer.struct_size is too small; begin the struct with SXR_INIT(sxr_buffer)");
    }
    if !matches!(component, SXR_RERADIATION_TRIANGLE | SXR_RERADIATION_DENSE | SXR_CHANNELS) {
        Component::from_c(component)?;
    }
    if data.is_null() || counts.contains(&0) {
        bail!(Argument, "`data` is NULL, or one of the sizes {counts:?} is zero");
    }
    let (mut strides, mut size) = ([0; 3], MemoryType::from_c(sample_type)?.bytes() as isize);
    for axis in order {
        strides[axis] = size;
        size = isize::try_from(counts[axis])
            .ok()
            .and_then(|count| size.checked_mul(count))
            .ok_or_else(|| error!(Argument, "the size {counts:?} overflows"))?;
    }
    // Field by field, since an older struct is shorter than ours.
    ((*buffer).component, (*buffer).sample_type, (*buffer).slot_count) = (component, sample_type, counts[2]);
    ((*buffer).base, (*buffer).size, (*buffer).origin) = (data.cast_mut(), size as usize, 0);
    [(*buffer).x_stride, (*buffer).y_stride, (*buffer).slot_stride] = strides;
    Ok(())
}

/// Describes `data[height][width][slots]` in a buffer that began with SXR_INIT. The fields from
/// `layer` on stay as they are. To read into `data`, it must be writable.
/// cbindgen:prefix=SXR_API SXR_DATA_UNREAD
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_buffer_interleaved(
    buffer: *mut sxr_buffer,
    component: sxr_component,
    data: *const c_void,
    sample_type: sxr_type,
    width: usize,
    height: usize,
    slots: usize,
) -> sxr_status {
    guard(|| describe(buffer, component, data, sample_type, [width, height, slots], [2, 0, 1]))
}

/// As sxr_buffer_interleaved, for `data[slots][height][width]`.
/// cbindgen:prefix=SXR_API SXR_DATA_UNREAD
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_buffer_planar(
    buffer: *mut sxr_buffer,
    component: sxr_component,
    data: *const c_void,
    sample_type: sxr_type,
    width: usize,
    height: usize,
    slots: usize,
) -> sxr_status {
    guard(|| describe(buffer, component, data, sample_type, [width, height, slots], [0, 1, 2]))
}
