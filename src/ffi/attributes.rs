//! `sxr_header`: typed attributes.

use super::arguments::{array, array_mut, each, give, handle, handle_mut, lend_array, nth, put, put_optional, text};
use super::header::sxr_header;
use super::status::{guard, sxr_status, value};
use crate::base::{Error, Result, bail, error};
use crate::meta::Attribute;
use std::ffi::{c_char, c_void};
use std::ptr::null;

unsafe fn set(header: *mut sxr_header, name: *const c_char, make: impl Fn(&str) -> Result<Attribute>) -> sxr_status {
    guard(|| {
        let attribute = make(text(name, "name")?)?;
        handle_mut(header, "header")?.set_attribute(attribute)
    })
}

unsafe fn find<'a>(header: *const sxr_header, name: *const c_char) -> Result<&'a Attribute> {
    handle(header, "header")?.require_attribute(text(name, "name")?)
}

fn not_a(wanted: &str, attribute: &Attribute) -> Error {
    error!(Argument, "attribute {} is not {wanted}; its type is {}", attribute.name, attribute.type_name)
}

/// Adds or replaces a string attribute. Every setter refuses a value that OpenEXR or the layout does
/// not allow under that name, and the names that describe the file's structure, such as "channels".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_string(
    header: *mut sxr_header,
    name: *const c_char,
    value: *const c_char,
) -> sxr_status {
    set(header, name, |name| Attribute::string(name, text(value, "value")?))
}

/// Adds or replaces a list of strings, such as "multiView" with "left" and "right".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_strings(
    header: *mut sxr_header,
    name: *const c_char,
    values: *const *const c_char,
    count: usize,
) -> sxr_status {
    set(header, name, |name| Attribute::strings(name, &each(values, count, "values", |item| text(item, "item"))?))
}

/// Adds or replaces an int attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_int(header: *mut sxr_header, name: *const c_char, value: i32) -> sxr_status {
    set(header, name, |name| Attribute::numbers(name, "int", &[value.into()]))
}

/// Adds or replaces a float attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_float(header: *mut sxr_header, name: *const c_char, value: f32) -> sxr_status {
    set(header, name, |name| Attribute::numbers(name, "float", &[value.into()]))
}

/// Adds or replaces a double attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_double(header: *mut sxr_header, name: *const c_char, value: f64) -> sxr_status {
    set(header, name, |name| Attribute::numbers(name, "double", &[value]))
}

/// Adds or replaces an attribute of several numbers. `type_name` is OpenEXR's: "v2i", "v2f", "v2d",
/// "v3i", "v3f", "v3d", "m33f", "m33d", "m44f", "m44d" (row by row), "box2i", "box2f" (the minimum,
/// then the maximum), "chromaticities" (x and y of red, green, blue and white), "rational",
/// "timecode", "keycode" or "floatvector".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_numbers(
    header: *mut sxr_header,
    name: *const c_char,
    type_name: *const c_char,
    values: *const f64,
    count: usize,
) -> sxr_status {
    set(header, name, |name| Attribute::numbers(name, text(type_name, "type_name")?, array(values, count, "values")?))
}

/// Adds or replaces an attribute of any type, from the little-endian bytes that the file will hold.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_raw(
    header: *mut sxr_header,
    name: *const c_char,
    type_name: *const c_char,
    bytes: *const c_void,
    size: usize,
) -> sxr_status {
    set(header, name, |name| Attribute::raw(name, text(type_name, "type_name")?, array(bytes.cast(), size, "bytes")?))
}

/// Removes an attribute if it is there. Those that OpenEXR requires are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_remove_attribute(header: *mut sxr_header, name: *const c_char) -> sxr_status {
    guard(|| {
        let name = text(name, "name")?.to_owned();
        handle_mut(header, "header")?.remove_attribute(&name)
    })
}

/// How many attributes there are, apart from those that describe the file's structure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_attribute_count(header: *const sxr_header) -> usize {
    value(0, || Ok(handle(header, "header")?.attributes().len()))
}

/// The name of an attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_attribute_name(header: *const sxr_header, index: usize) -> *const c_char {
    value(null(), || Ok(nth(handle(header, "header")?.attributes(), index, "attribute")?.name.as_ptr()))
}

/// OpenEXR's name for the type of an attribute; NULL if there is no such attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_attribute_type(header: *const sxr_header, name: *const c_char) -> *const c_char {
    value(null(), || Ok(find(header, name)?.type_name.as_ptr()))
}

/// Lends a string attribute as the file has it, ended by a NUL. Every getter gives
/// SXR_ERROR_NOT_FOUND for a missing attribute, and SXR_ERROR_ARGUMENT for one of another type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_string(
    header: *const sxr_header,
    name: *const c_char,
    value: *mut *const c_char,
) -> sxr_status {
    give(value, "value", || {
        find(header, name).and_then(|found| found.as_c_string().ok_or_else(|| not_a("a string", found)))
    })
}

/// Lends the first `capacity` items of a list of strings, and gives the `count` of all of them.
/// `count` may be NULL, and so may `values` if `capacity` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_strings(
    header: *const sxr_header,
    name: *const c_char,
    values: *mut *const c_char,
    capacity: usize,
    count: *mut usize,
) -> sxr_status {
    guard(|| {
        let found = find(header, name)?;
        let items = found.items().ok_or_else(|| not_a("a list of strings", found))?;
        array_mut(values, capacity, "values")?.iter_mut().zip(items).for_each(|(value, item)| *value = item.as_ptr());
        put_optional(count, items.len());
        Ok(())
    })
}

/// Gives an int, float or double attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_number(
    header: *const sxr_header,
    name: *const c_char,
    value: *mut f64,
) -> sxr_status {
    guard(|| {
        let found = find(header, name)?;
        put(value, "value", found.as_number().ok_or_else(|| not_a("one number", found))?)
    })
}

/// Gives the numbers of an attribute of any numeric type, and their count. `count` may be NULL.
/// A `capacity` of 0 asks for the count alone; any other must be enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_numbers(
    header: *const sxr_header,
    name: *const c_char,
    values: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> sxr_status {
    guard(|| {
        let found = find(header, name)?;
        let numbers = found.as_numbers().ok_or_else(|| not_a("numeric", found))?;
        if (1..numbers.len()).contains(&capacity) {
            bail!(Argument, "attribute {} has {} numbers, but `capacity` is {capacity}", found.name, numbers.len());
        }
        array_mut(values, capacity, "values")?.iter_mut().zip(&numbers).for_each(|(value, number)| *value = *number);
        put_optional(count, numbers.len());
        Ok(())
    })
}

/// Lends the bytes of an attribute of any type. `size` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_raw(
    header: *const sxr_header,
    name: *const c_char,
    bytes: *mut *const c_void,
    size: *mut usize,
) -> sxr_status {
    lend_array(bytes.cast(), "bytes", size, || Ok(find(header, name)?.bytes()))
}
