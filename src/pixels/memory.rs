//! A caller's memory, and how samples lie in it.

use crate::base::{Result, alloc, bail};
use std::marker::PhantomData;

/// How memory holds a sample. It is independent of the type in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemoryType {
    Half,
    Float,
    Double,
    Uint,
}

impl MemoryType {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Half => 2,
            Self::Float | Self::Uint => 4,
            Self::Double => 8,
        }
    }

    /// Whether `f32` holds every value exactly.
    pub(crate) fn is_narrow(self) -> bool {
        matches!(self, Self::Half | Self::Float)
    }

    pub(crate) fn name(self) -> &'static str {
        ["half", "float", "double", "uint"][self as usize]
    }
}

mod sealed {
    pub trait Sealed: bytemuck::Pod {
        /// The index of the type's `MemoryType`.
        const INDEX: usize;
    }
}

/// A type that samples may have in memory: [`half::f16`], `f32`, `f64` or `u32`.
pub trait Sample: sealed::Sealed {}

macro_rules! samples {
    ($($sample:ty => $kind:ident),+) => {$(
        impl sealed::Sealed for $sample {
            const INDEX: usize = MemoryType::$kind as usize;
        }
        impl Sample for $sample {}
    )+};
}
samples!(half::f16 => Half, f32 => Float, f64 => Double, u32 => Uint);

/// Memory that holds samples by column, row and slot. A slot is a band, a pair or a plain channel.
///
/// Unless strides are given, it is `[y][x][slot]` with nothing in between.
#[derive(Debug)]
pub struct Samples<'a> {
    pub(super) base: *mut u8,
    pub(super) size: usize,
    pub(super) writable: bool,
    pub(crate) memory_type: MemoryType,
    /// The offset in bytes of slot 0 of pixel (0, 0).
    pub(super) origin: usize,
    /// Bytes to the next column, row and slot; zero for the packed default.
    pub(super) strides: [isize; 3],
    /// How many slots the owner says that a pixel has, if it says.
    pub(crate) slots: Option<usize>,
    borrow: PhantomData<&'a mut [u8]>,
}

// SAFETY: this is a borrowed slice of plain numbers. It is written only through a `Canvas`, which
// borrows it exclusively.
unsafe impl Send for Samples<'_> {}
// SAFETY: as above; a shared reference can only read.
unsafe impl Sync for Samples<'_> {}

impl<'a> Samples<'a> {
    /// Samples to write a file from.
    pub fn new<T: Sample>(samples: &'a [T]) -> Self {
        Self::of::<T>(samples.as_ptr().cast_mut(), samples.len(), false)
    }

    /// Samples to read a file into.
    pub fn new_mut<T: Sample>(samples: &'a mut [T]) -> Self {
        Self::of(samples.as_mut_ptr(), samples.len(), true)
    }

    fn of<T: Sample>(base: *mut T, count: usize, writable: bool) -> Self {
        use MemoryType::{Double, Float, Half, Uint};
        // SAFETY: both callers pass a slice that is borrowed for `'a`, mutably if `writable`.
        unsafe { Self::from_raw(base.cast(), count * size_of::<T>(), [Half, Float, Double, Uint][T::INDEX], writable) }
    }

    /// # Safety
    ///
    /// For `'a`, every sample that the strides reach inside the `size` bytes at `base` must be
    /// readable and unchanged by others or, if `writable`, writable and unused by others.
    pub(crate) unsafe fn from_raw(base: *mut u8, size: usize, memory_type: MemoryType, writable: bool) -> Self {
        Self { base, size, writable, memory_type, origin: 0, strides: [0; 3], slots: None, borrow: PhantomData }
    }

    /// Sets the byte offset of pixel (0, 0) and the bytes to the next column, row and slot.
    ///
    /// A stride may be negative. Zero keeps the packed default.
    pub fn strided(self, origin: usize, x_stride: isize, y_stride: isize, slot_stride: isize) -> Self {
        Self { origin, strides: [x_stride, y_stride, slot_stride], ..self }
    }

    /// Says how many slots a pixel has. A call that expects another number then fails.
    pub fn with_slots(self, slots: usize) -> Self {
        Self { slots: Some(slots), ..self }
    }

    /// The strides for `counts` columns, rows and slots, checked to stay inside the memory.
    pub(super) fn checked_strides(&self, counts: [usize; 3]) -> Result<[isize; 3]> {
        let [width, height, slots] = counts;
        let bytes = self.memory_type.bytes() as i128;
        let or = |given: isize, packed: i128| if given == 0 { packed } else { given as i128 };
        let slot = or(self.strides[2], bytes);
        let x = or(self.strides[0], slot.abs().saturating_mul(slots as i128));
        let y = or(self.strides[1], x.abs().saturating_mul(width as i128));
        let (mut low, mut high) = (self.origin as i128, self.origin as i128 + bytes);
        for (stride, count) in [x, y, slot].into_iter().zip(counts) {
            let reach = stride.saturating_mul(count.saturating_sub(1) as i128);
            (low, high) = (low.saturating_add(reach.min(0)), high.saturating_add(reach.max(0)));
        }
        let shape = || format!("{width} x {height} pixels of {slots} {} samples", self.memory_type.name());
        if low < 0 {
            bail!(
                Argument,
                "with these strides, {} begin {} bytes before the buffer; set its origin",
                shape(),
                low.unsigned_abs()
            );
        }
        if high > self.size.min(isize::MAX as usize) as i128 {
            bail!(Argument, "the buffer is too short: {} need {high} bytes, and its size is {}", shape(), self.size);
        }
        // A stride that does not fit belongs to an axis of one element, and is never used.
        Ok([x, y, slot].map(|stride| isize::try_from(stride).unwrap_or(0)))
    }
}

/// [`alloc::scratch`] for a buffer that holds one chunk after another. With thousands of channels, faulting it in
/// would cost as much as filling it several times.
pub(crate) fn chunk_buffer<T: bytemuck::Zeroable>(buffer: &mut Vec<T>, size: usize) -> Result<&mut [T]> {
    if buffer.len() < size {
        // Compressed chunks differ a little in size.
        advise_huge_pages(alloc::scratch(buffer, size.saturating_add(size / 32))?);
    }
    Ok(&mut buffer[..size])
}

/// Asks for huge pages behind a large, untouched allocation: faulting it in is much of a load.
pub(crate) fn advise_huge_pages<T>(memory: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let bytes = size_of_val(memory);
        let start = memory.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        if bytes >= 2 * HUGE_PAGE && skipped < HUGE_PAGE {
            let length = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
            // SAFETY: the range lies inside `memory`, and this advice changes no content.
            unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = memory;
}

/// Gives the whole pages of `samples` back to the system. They then hold anything.
pub(crate) fn release_pages<T: Sample>(samples: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        // SAFETY: this only asks for a number.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(samples);
        let skipped = bytes.as_ptr().align_offset(page).min(bytes.len());
        let pages = &mut bytes[skipped..];
        if pages.len() >= page {
            // SAFETY: the pages lie inside `samples`, for which any bytes are valid.
            unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len() / page * page, libc::MADV_DONTNEED) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = samples;
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn released_pages_are_inside_the_samples() {
        let (mut samples, inside) = (vec![1u32; 200_000], 1001..150_001);
        super::release_pages(&mut samples[inside.clone()]);
        assert!(samples[..inside.start].iter().chain(&samples[inside.end..]).all(|&sample| sample == 1));
        assert!(samples[inside].iter().filter(|&&sample| sample == 0).count() > 100_000);
    }
}
