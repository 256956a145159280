//! The one set of rules for the pointers and numbers that arrive from C.

use super::status::{guard, sxr_status, value};
use crate::base::{About, Error, Result, alloc, bail, error};
use crate::layout::Bands;
use std::ffi::{CStr, c_char};
use std::path::PathBuf;
use std::ptr::null;

/// An opaque C type, a pointer to which really points to an `Inner`.
pub(super) trait Handle: Sized {
    type Inner;

    /// Lends `inner` to C.
    fn lend(inner: &Self::Inner) -> *const Self {
        std::ptr::from_ref(inner).cast()
    }

    /// Makes `inner` a handle that C owns.
    fn into_pointer(inner: Self::Inner) -> *const Self {
        Box::into_raw(Box::new(inner)).cast_const().cast()
    }

    /// Frees a result of [`Self::into_pointer`].
    unsafe fn free(pointer: *mut Self) {
        drop(Box::from_raw(pointer.cast::<Self::Inner>()));
    }
}

/// Out of line, so that the checks around a texture look-up are a few comparisons.
#[cold]
#[inline(never)]
fn refusal(name: &str, fault: std::fmt::Arguments<'_>) -> Error {
    error!(Argument, "`{name}` {fault}")
}

#[inline(always)]
fn checked<T>(pointer: *const T, name: &str) -> Result<*const T> {
    match pointer {
        _ if pointer.is_null() => Err(refusal(name, format_args!("is NULL"))),
        _ if !pointer.is_aligned() => Err(refusal(name, format_args!("is not aligned for its type"))),
        _ => Ok(pointer),
    }
}

#[inline(always)]
pub(super) unsafe fn handle<'a, H: Handle>(pointer: *const H, name: &str) -> Result<&'a H::Inner> {
    Ok(&*checked(pointer.cast::<H::Inner>(), name)?)
}

pub(super) unsafe fn handle_mut<'a, H: Handle>(pointer: *mut H, name: &str) -> Result<&'a mut H::Inner> {
    Ok(&mut *checked(pointer.cast::<H::Inner>(), name)?.cast_mut())
}

pub(super) unsafe fn optional_handle<'a, H: Handle>(pointer: *const H, name: &str) -> Result<Option<&'a H::Inner>> {
    (!pointer.is_null()).then(|| handle(pointer, name)).transpose()
}

/// Runs `find` under [`guard`], and gives C its pointer through `out`, which is NULL after a failure.
pub(super) unsafe fn give<T>(out: *mut *const T, name: &str, find: impl Fn() -> Result<*const T>) -> sxr_status {
    guard(|| {
        put(out, name, null())?;
        find().map(|found| out.write(found))
    })
}

/// As [`give`], for an array. `out` and `count` are NULL and zero if it is empty or `find` fails.
pub(super) unsafe fn lend_array<'a, T: 'a>(
    out: *mut *const T,
    name: &str,
    count: *mut usize,
    find: impl Fn() -> Result<&'a [T]>,
) -> sxr_status {
    put_optional(count, 0);
    give(out, name, || {
        let items = find()?;
        put_optional(count, items.len());
        Ok(if items.is_empty() { null() } else { items.as_ptr() })
    })
}

/// As [`give`], for a new handle.
pub(super) unsafe fn create<H: Handle>(
    out: *mut *mut H,
    name: &str,
    make: impl Fn() -> Result<H::Inner>,
) -> sxr_status {
    give(out.cast::<*const H>(), name, || make().map(H::into_pointer))
}

pub(super) unsafe fn destroy<H: Handle>(pointer: *mut H) {
    value((), || {
        if !pointer.is_null() {
            H::free(pointer);
        }
        Ok(())
    });
}

/// Stores a result that the caller must ask for.
pub(super) unsafe fn put<T>(out: *mut T, name: &str, value: T) -> Result<()> {
    checked(out, name)?.cast_mut().write(value);
    Ok(())
}

/// Stores a result unless the caller passed NULL for it.
pub(super) unsafe fn put_optional<T>(out: *mut T, value: T) {
    if !out.is_null() {
        out.write_unaligned(value);
    }
}

/// As [`put_optional`], for two results.
pub(super) unsafe fn put_pair<T>(first: *mut T, second: *mut T, [a, b]: [T; 2]) {
    put_optional(first, a);
    put_optional(second, b);
}

#[inline(always)]
pub(super) fn checked_array<T>(pointer: *const T, count: usize, name: &str) -> Result<*const T> {
    match count.checked_mul(size_of::<T>()) {
        Some(0) => Ok(std::ptr::dangling()),
        Some(bytes) if bytes <= isize::MAX as usize && pointer.addr().checked_add(bytes).is_some() => {
            checked(pointer, name)
        }
        _ => Err(refusal(name, format_args!("has the length {count}, which overflows"))),
    }
}

/// An array, which may be NULL if it is empty.
#[inline(always)]
pub(super) unsafe fn array<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    Ok(std::slice::from_raw_parts(checked_array(pointer, count, name)?, count))
}

pub(super) unsafe fn array_mut<'a, T>(pointer: *mut T, count: usize, name: &str) -> Result<&'a mut [T]> {
    Ok(std::slice::from_raw_parts_mut(checked_array(pointer, count, name)?.cast_mut(), count))
}

/// An array to read and one to write, each as pointer, count and name. They must not overlap.
#[inline(always)]
pub(super) unsafe fn arrays_apart<'a, T, U>(
    input: (*const T, usize, &str),
    output: (*mut U, usize, &str),
) -> Result<(&'a [T], &'a mut [U])> {
    let read = array(input.0, input.1, input.2)?;
    let start = checked_array(output.0, output.1, output.2)?.cast_mut();
    let (taken, end) = (read.as_ptr_range(), start.wrapping_add(output.1));
    if taken.start.addr().max(start.addr()) < taken.end.addr().min(end.addr()) {
        return Err(refusal(output.2, format_args!("overlaps `{}`", input.2)));
    }
    Ok((read, std::slice::from_raw_parts_mut(start, output.1)))
}

/// Converts each element of an array.
pub(super) unsafe fn each<T: Copy, U>(
    pointer: *const T,
    count: usize,
    name: &str,
    convert: impl Fn(T) -> Result<U>,
) -> Result<Vec<U>> {
    let (items, mut converted) = (array(pointer, count, name)?, Vec::new());
    alloc::reserve(&mut converted, count)?;
    for (index, &item) in items.iter().enumerate() {
        converted.push(convert(item).map_err(|cause| cause.about(format_args!("`{name}[{index}]`")))?);
    }
    Ok(converted)
}

pub(super) unsafe fn bands(wavelengths: *const f64, count: usize, name: &str) -> Result<Bands> {
    Bands::new(array(wavelengths, count, name)?)
}

/// The `wavelengths` of an options struct, which may be NULL if there are none.
pub(super) unsafe fn optional_bands(wavelengths: *const f64, count: usize) -> Result<Option<Bands>> {
    let list = array(wavelengths, count, "wavelengths")?;
    (!wavelengths.is_null()).then(|| Bands::new(list)).transpose().about("`wavelengths`")
}

pub(super) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    CStr::from_ptr(checked(pointer, name)?).to_str().map_err(|_| error!(Argument, "`{name}` is not UTF-8"))
}

pub(super) unsafe fn optional_text<'a>(pointer: *const c_char, name: &str) -> Result<Option<&'a str>> {
    (!pointer.is_null()).then(|| text(pointer, name)).transpose()
}

pub(super) unsafe fn path(pointer: *const c_char, name: &str) -> Result<PathBuf> {
    let bytes = CStr::from_ptr(checked(pointer, name)?).to_bytes();
    if bytes.is_empty() {
        bail!(Argument, "`{name}` is empty");
    }
    #[cfg(unix)]
    return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into());
    #[cfg(not(unix))]
    Ok(text(pointer, name)?.into())
}

/// The element of `items` at an index from C.
pub(super) fn nth<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| error!(NotFound, "there is no {what} {index}; there are {}", items.len()))
}

/// Refuses bits of `flags` that this version does not know.
pub(super) fn flags(flags: u32, known: u32) -> Result<impl Fn(u32) -> bool> {
    if flags & !known != 0 {
        bail!(Argument, "the flags {:#x} are unknown", flags & !known);
    }
    Ok(move |flag| flags & flag != 0)
}

/// A struct that begins with `struct_size`, and grows from version to version.
///
/// # Safety
///
/// It is `repr(C)` without padding, and all zeros is a valid value of it.
pub(super) unsafe trait Growable: Copy {}

/// The name that C knows a struct by.
fn name_of<T>() -> &'static str {
    std::any::type_name::<T>().rsplit(':').next().unwrap_or_default()
}

/// The size that a caller's struct says it has.
pub(super) unsafe fn stated_size<T: Growable>(pointer: *const T) -> Result<usize> {
    match checked(pointer.cast::<usize>(), name_of::<T>())?.read() {
        size @ 1..=4096 if size.is_multiple_of(size_of::<usize>()) => Ok(size),
        size => bail!(Argument, "{0}.struct_size is {size}; begin the struct with SXR_INIT({0})", name_of::<T>()),
    }
}

/// A caller's struct of any version, as this version has it. NULL is every default.
pub(super) unsafe fn growable<T: Growable>(pointer: *const T) -> Result<T> {
    let mut known: T = std::mem::zeroed();
    if pointer.is_null() {
        return Ok(known);
    }
    let size = stated_size(pointer)?;
    let shared = size.min(size_of::<T>());
    if std::slice::from_raw_parts(pointer.cast::<u8>().add(shared), size - shared).iter().any(|&byte| byte != 0) {
        bail!(
            Unsupported,
            "{} uses fields that are newer than this library, version {}",
            name_of::<T>(),
            env!("CARGO_PKG_VERSION")
        );
    }
    std::ptr::copy_nonoverlapping(pointer.cast::<u8>(), (&raw mut known).cast::<u8>(), shared);
    Ok(known)
}

/// A caller's pointer that goes back to its own callbacks, on whichever thread the header says.
#[derive(Clone, Copy)]
pub(super) struct User(*mut std::ffi::c_void);

// SAFETY: the library never reads through the pointer.
unsafe impl Send for User {}
// SAFETY: as above.
unsafe impl Sync for User {}

impl User {
    pub(super) fn new(pointer: *mut std::ffi::c_void) -> Self {
        Self(pointer)
    }

    pub(super) fn get(self) -> *mut std::ffi::c_void {
        self.0
    }
}
