//! Bounds-checked access to strided samples, a span of one row at a time.

use super::{MemoryType, Samples, convert, transpose};
use crate::base::{Result, Sort, bail, lock};
use crate::meta::Rect;
use std::marker::PhantomData;
use std::sync::Mutex;

/// The most columns that are handled at once: with [`GROUP`] slots they stay in the nearest cache.
pub(crate) const SPAN: usize = 128;
/// The most slots that are handled at once.
pub(crate) const GROUP: usize = 32;

/// One slot's samples over a span.
pub(crate) type Row = [f32; SPAN];
/// The same, for samples that a float may not hold.
pub(crate) type WideRow = [f64; SPAN];

/// The same, for little-endian halves.
pub(crate) type HalfRow = [[u8; 2]; SPAN];

/// Where a span begins, and how long it is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub x: usize,
    pub y: usize,
    pub len: usize,
}

/// [`Samples`] whose bounds hold for a known number of columns, rows and slots.
pub(crate) struct View<'a> {
    origin: *mut u8,
    strides: [isize; 3],
    counts: [usize; 3],
    pub memory_type: MemoryType,
    borrow: PhantomData<&'a [u8]>,
}

// SAFETY: a view reads borrowed plain numbers. Only a `Patch` writes, to pixels that it alone holds.
unsafe impl Sync for View<'_> {}

impl<'a> View<'a> {
    pub(crate) fn new(samples: &'a Samples<'_>, counts: [usize; 3]) -> Result<Self> {
        let strides = samples.checked_strides(counts)?;
        let origin = samples.base.wrapping_add(samples.origin);
        Ok(Self { origin, strides, counts, memory_type: samples.memory_type, borrow: PhantomData })
    }

    pub(crate) fn slots(&self) -> usize {
        self.counts[2]
    }

    /// The address of the first of `slots` slots from `slot` on, after checking all of them over `span`.
    fn address(&self, span: Span, slot: usize, slots: usize) -> *mut u8 {
        let [width, height, count] = self.counts;
        let fits = |start: usize, length: usize, end: usize| start < end && length <= end - start;
        assert!(span.len <= SPAN && fits(span.x, span.len, width) && span.y < height && fits(slot, slots, count));
        let [x, y, next] = self.strides;
        self.origin.wrapping_offset(span.x as isize * x + span.y as isize * y + slot as isize * next)
    }

    /// Copies one slot over `span` into `out`, as samples of type `T`.
    fn load<T: bytemuck::Pod>(&self, span: Span, slot: usize, out: &mut [T]) {
        assert_eq!(size_of::<T>(), self.memory_type.bytes());
        let (first, out) = (self.address(span, slot, 1), &mut out[..span.len]);
        if self.strides[0] == size_of::<T>() as isize {
            // SAFETY: `address` checked the span, whose samples are adjacent.
            return unsafe { first.copy_to_nonoverlapping(out.as_mut_ptr().cast(), size_of_val(out)) };
        }
        for (column, sample) in out.iter_mut().enumerate() {
            // SAFETY: `address` checked the span, and `T` is as large as a sample.
            *sample = unsafe { first.offset(column as isize * self.strides[0]).cast::<T>().read_unaligned() };
        }
    }

    /// Whether the samples are of `memory_type`, with those of a pixel side by side.
    fn is_interleaved(&self, memory_type: MemoryType) -> bool {
        let size = memory_type.bytes() as isize;
        self.memory_type == memory_type && self.strides[2] == size && self.strides[0] != size
    }

    /// Reads a row for each slot from `slot` on. The memory must be half or float.
    pub(crate) fn gather(&self, span: Span, slot: usize, rows: &mut [Row]) {
        if self.is_interleaved(MemoryType::Float) {
            let first = self.address(span, slot, rows.len());
            // SAFETY: `address` checked these pixels and slots.
            return unsafe { transpose::to_rows(first, self.strides[0], span.len, rows) };
        }
        for (slot, row) in (slot..).zip(rows) {
            if self.memory_type == MemoryType::Half {
                let mut halves = [[0u8; 2]; SPAN];
                self.load(span, slot, &mut halves);
                convert::widen_halves(&halves[..span.len], &mut row[..span.len]);
            } else {
                self.load(span, slot, row);
            }
        }
    }

    /// As [`Self::gather`], exactly, from memory of any type.
    pub(crate) fn gather_wide(&self, span: Span, slot: usize, rows: &mut [WideRow]) {
        if self.is_interleaved(MemoryType::Double) {
            let first = self.address(span, slot, rows.len());
            // SAFETY: `address` checked these pixels and slots.
            return unsafe { transpose::to_rows(first, self.strides[0], span.len, rows) };
        }
        for (slot, row) in (slot..).zip(rows) {
            match self.memory_type {
                MemoryType::Double => self.load(span, slot, row),
                MemoryType::Uint => {
                    let mut integers = [0u32; SPAN];
                    self.load(span, slot, &mut integers);
                    *row = integers.map(f64::from);
                }
                MemoryType::Half | MemoryType::Float => {
                    let mut narrow = [[0.0; SPAN]];
                    self.gather(span, slot, &mut narrow);
                    *row = narrow[0].map(f64::from);
                }
            }
        }
    }

    /// Refuses strides under which two samples share a byte: threads would race to write it.
    fn check_disjoint(&self) -> Result<()> {
        let mut axes = [0, 1, 2].map(|axis| (self.strides[axis].unsigned_abs(), self.counts[axis]));
        axes.order_by_key(|&axis| axis);
        let mut extent = self.memory_type.bytes();
        for (stride, count) in axes.into_iter().filter(|axis| axis.1 > 1) {
            if stride < extent {
                bail!(Argument, "the strides {:?} (x, y, slot) make samples overlap", self.strides);
            }
            extent += stride * (count - 1);
        }
        Ok(())
    }
}

/// Views that several threads fill, each in its own rectangle.
#[derive(Default)]
pub(crate) struct Canvas<'a> {
    views: Vec<View<'a>>,
    held: Mutex<Vec<Rect>>,
}

impl<'a> Canvas<'a> {
    /// Adds a view. Views are numbered from zero in the order that they are added.
    pub(crate) fn add(&mut self, samples: &'a mut Samples<'_>, counts: [usize; 3]) -> Result<()> {
        if !samples.writable {
            bail!(Argument, "the buffer is not writable");
        }
        let view = View::new(samples, counts)?;
        view.check_disjoint()?;
        self.views.push(view);
        Ok(())
    }

    /// Takes the right to write `rect`, which no other thread may hold any of.
    pub(crate) fn patch(&self, rect: Rect) -> Patch<'_> {
        let mut held = lock(&self.held);
        assert!(held.iter().all(|other| other.intersection(&rect).area() == 0));
        held.push(rect);
        Patch { canvas: self, rect }
    }
}

/// One thread's rectangle of a [`Canvas`].
pub(crate) struct Patch<'a> {
    canvas: &'a Canvas<'a>,
    rect: Rect,
}

impl Patch<'_> {
    fn view(&mut self, view: usize, span: Span) -> &View<'_> {
        let rect = self.rect;
        assert!(span.x >= rect.x && span.x + span.len <= rect.right() && (rect.y..rect.bottom()).contains(&span.y));
        &self.canvas.views[view]
    }

    /// Writes one slot over `span` from samples of the memory's own type.
    pub(crate) fn store<T: bytemuck::Pod>(&mut self, view: usize, span: Span, slot: usize, samples: &[T]) {
        let view = self.view(view, span);
        assert_eq!(size_of::<T>(), view.memory_type.bytes());
        let (first, samples) = (view.address(span, slot, 1), &samples[..span.len]);
        if view.strides[0] == size_of::<T>() as isize {
            // SAFETY: `address` checked the span, whose samples are adjacent and are this patch's alone.
            return unsafe { first.copy_from_nonoverlapping(samples.as_ptr().cast(), size_of_val(samples)) };
        }
        for (column, &sample) in samples.iter().enumerate() {
            // SAFETY: `address` checked the span, which is this patch's alone, and `T` is as large as a sample.
            unsafe { first.offset(column as isize * view.strides[0]).cast::<T>().write_unaligned(sample) };
        }
    }

    /// Writes a row for each slot from `slot` on. The samples are of the memory's own type.
    pub(crate) fn scatter<T: bytemuck::Pod>(&mut self, view: usize, span: Span, slot: usize, rows: &[[T; SPAN]]) {
        let target = self.view(view, span);
        assert_eq!(size_of::<T>(), target.memory_type.bytes());
        if target.is_interleaved(target.memory_type) {
            let first = target.address(span, slot, rows.len());
            // SAFETY: `address` checked these pixels and slots, which are this patch's alone.
            return unsafe { transpose::from_rows(rows, span.len, first, target.strides[0]) };
        }
        (slot..).zip(rows).for_each(|(slot, row)| self.store(view, span, slot, row));
    }
}

impl Drop for Patch<'_> {
    fn drop(&mut self) {
        lock(&self.canvas.held).retain(|rect| *rect != self.rect);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(samples: Samples<'_>, counts: [usize; 3]) -> String {
        View::new(&samples, counts).err().unwrap().to_string()
    }

    #[test]
    fn strides_that_leave_the_memory_are_refused() {
        let film = [0f32; 24];
        assert!(View::new(&Samples::new(&film), [4, 2, 3]).is_ok());
        assert!(refusal(Samples::new(&film[1..]), [4, 2, 3]).contains("need 96 bytes, and its size is 92"));
        assert!(refusal(Samples::new(&film).strided(0, 12, -48, 4), [4, 2, 3]).contains("48 bytes before"));
        assert!(refusal(Samples::new(&film).strided(usize::MAX, 0, 0, 0), [1, 1, 1]).contains("too short"));
        assert!(refusal(Samples::new(&film).strided(0, 0, 0, isize::MAX), [usize::MAX; 3]).contains("too short"));
    }

    #[test]
    fn negative_strides_read_backwards() {
        let film: Vec<f32> = (0..24).map(|index| index as f32).collect();
        let samples = Samples::new(&film).strided(92, -12, -48, -4);
        let mut rows = [[0.0; SPAN]; 2];
        View::new(&samples, [4, 2, 3]).unwrap().gather(Span { x: 1, y: 1, len: 3 }, 1, &mut rows);
        assert_eq!([&rows[0][..3], &rows[1][..3]], [[7.0, 4.0, 1.0], [6.0, 3.0, 0.0]]);
    }

    #[test]
    fn a_destination_must_be_writable_and_must_not_overlap_itself() {
        let mut film = [0f32; 24];
        assert!(Canvas::default().add(&mut Samples::new(&film), [4, 2, 3]).is_err());
        let mut overlapping = Samples::new_mut(&mut film).strided(0, 8, 48, 4);
        assert!(Canvas::default().add(&mut overlapping, [4, 2, 3]).unwrap_err().to_string().contains("overlap"));
    }
}
