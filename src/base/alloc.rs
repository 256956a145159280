//! Allocations whose size comes from a file or a caller, and so must be able to fail.
//!
//! Rust aborts when any other allocation fails. Those are small, so the ones here leave a margin for them.

use super::{Error, Result, error};
use bytemuck::Zeroable;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// More than one thread's small allocations and its codecs' tables take.
const MARGIN: usize = 4 << 20;
/// The margin is checked again once this many bytes have been allocated, at once or in small pieces.
const CHECK_EVERY: usize = 64 << 10;
/// The bytes that all threads have allocated here since then.
static UNCHECKED: AtomicUsize = AtomicUsize::new(0);

fn out_of_memory<T>(count: usize) -> Error {
    error!(Memory, "out of memory: cannot allocate {} bytes", count as u128 * size_of::<T>() as u128)
}

/// Untouched memory for `bytes` and the margin, if there is that much.
fn trial(bytes: usize) -> Option<Vec<u8>> {
    let mut trial = Vec::new();
    trial.try_reserve_exact(bytes.saturating_add(MARGIN)).ok()?;
    // The optimizer would take an allocation that is never used to have succeeded.
    Some(std::hint::black_box(trial))
}

/// Fails unless `bytes` and the margin could be allocated now. It goes before code that would abort for want of them.
pub(crate) fn probe(bytes: usize) -> Result<()> {
    trial(bytes).map(drop).ok_or_else(|| out_of_memory::<u8>(bytes.saturating_add(MARGIN)))
}

/// How many times `bytes` and the margin could be allocated at once, up to `most`.
pub(crate) fn room_for(bytes: usize, most: usize) -> usize {
    let mut trials = Vec::with_capacity(most);
    trials.extend((0..most).map_while(|_| trial(bytes)));
    trials.len()
}

fn leaves_margin(bytes: usize) -> bool {
    let unchecked = UNCHECKED.fetch_add(bytes.min(CHECK_EVERY), Relaxed).saturating_add(bytes);
    unchecked < CHECK_EVERY || trial(bytes).inspect(|_| UNCHECKED.store(0, Relaxed)).is_some()
}

/// `count` zeros. Pages that are never touched cost nothing.
pub(crate) fn zeroed<T: Zeroable>(count: usize) -> Result<Vec<T>> {
    let zeros = leaves_margin(count.saturating_mul(size_of::<T>())).then(|| bytemuck::try_zeroed_vec(count).ok());
    zeros.flatten().ok_or_else(|| out_of_memory::<T>(count))
}

/// Makes room for `more` further elements.
pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    let wanted = vector.len().saturating_add(more);
    let bytes = wanted.max(vector.capacity().saturating_mul(2)).saturating_mul(size_of::<T>());
    if wanted > vector.capacity() && !(leaves_margin(bytes) && vector.try_reserve(more).is_ok()) {
        return Err(out_of_memory::<T>(wanted));
    }
    Ok(())
}

/// A copy of `items`.
pub(crate) fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    let mut copy = Vec::new();
    reserve(&mut copy, items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}

/// The first `count` elements of a reusable buffer, which only ever grows. They hold anything.
pub(crate) fn scratch<T: Zeroable>(buffer: &mut Vec<T>, count: usize) -> Result<&mut [T]> {
    if buffer.len() < count {
        *buffer = Vec::new();
        *buffer = zeroed(count)?;
    }
    Ok(&mut buffer[..count])
}

/// The product of `factors`, as a number of elements to allocate.
pub(crate) fn product(factors: &[usize]) -> Result<usize> {
    let product = factors.iter().try_fold(1usize, |all, &factor| all.checked_mul(factor));
    product.ok_or_else(|| error!(Memory, "out of memory: the size {factors:?} overflows"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ErrorKind;

    #[test]
    fn an_impossible_allocation_is_an_error() {
        assert_eq!(zeroed::<u8>(1 << 60).unwrap_err().kind(), ErrorKind::Memory);
        assert_eq!(reserve(&mut vec![0u64], 1 << 58).unwrap_err().kind(), ErrorKind::Memory);
        assert_eq!(probe(1 << 60).unwrap_err().kind(), ErrorKind::Memory);
        assert_eq!([room_for(1 << 60, 3), room_for(1, 3)], [0, 3]);
        assert_eq!(product(&[1 << 40, 1 << 40]).unwrap_err().kind(), ErrorKind::Memory);
    }
}
