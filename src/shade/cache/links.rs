//! A table of pointers that threads read without writing to any memory that they share.
//!
//! A reader announces itself in a counter that has a cache line to itself. Whoever removes a pointer from the table
//! waits until each reader that was inside has left, and only then lets go of the value. Readers never wait.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicPtr, AtomicU64, AtomicUsize};

/// How many threads can be inside at once. Any more take turns.
const COUNTERS: usize = 512;

/// Rises by one when a reader enters and by one when it leaves, so it is odd while one is inside.
/// Some processors fetch cache lines in pairs, hence the alignment.
#[derive(Default)]
#[repr(align(128))]
struct Counter(AtomicU64);

thread_local! {
    /// The counter that this thread used last. It has no destructor, which would outlive an unloaded library.
    static OWN_COUNTER: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// The counters of the threads that read any of the tables of one cache.
pub(super) struct Readers {
    counters: Box<[Counter]>,
    /// How many threads have asked for their first counter.
    threads: AtomicUsize,
}

impl Readers {
    pub(super) fn new() -> Self {
        Self { counters: (0..COUNTERS).map(|_| Counter::default()).collect(), threads: AtomicUsize::new(0) }
    }

    /// How often a reader has entered and left.
    pub(super) fn visits(&self) -> u64 {
        self.counters.iter().map(|counter| counter.0.load(Relaxed) / 2).sum()
    }

    /// Makes the counter with that index odd and returns it with its new value, unless another thread is using it.
    #[inline(always)]
    fn try_enter(&self, index: usize) -> Option<(&AtomicU64, u64)> {
        let counter = &self.counters.get(index)?.0;
        let outside = counter.load(Relaxed) & !1;
        counter.compare_exchange(outside, outside + 1, SeqCst, Relaxed).ok().map(|_| (counter, outside + 1))
    }

    /// Finds a counter for a thread that has none, or that has met another thread at its own.
    #[cold]
    fn enter_elsewhere(&self) -> (&AtomicU64, u64) {
        loop {
            let index = self.threads.fetch_add(1, Relaxed) % COUNTERS;
            if let Some(entered) = self.try_enter(index) {
                OWN_COUNTER.set(index);
                return entered;
            }
            std::thread::yield_now();
        }
    }

    /// Returns once every reader that is inside now has left.
    fn wait(&self) {
        for Counter(counter) in &self.counters {
            let seen = counter.load(SeqCst);
            while seen % 2 == 1 && counter.load(SeqCst) == seen {
                std::thread::yield_now();
            }
        }
    }
}

/// For each index, a shared value or nothing.
pub(super) struct Links<T: Send + Sync> {
    readers: Arc<Readers>,
    /// Each is null, or from [`Arc::into_raw`].
    pointers: Box<[AtomicPtr<T>]>,
}

impl<T: Send + Sync> Links<T> {
    pub(super) fn new(readers: &Arc<Readers>, count: usize) -> crate::base::Result<Self> {
        let mut pointers = Vec::new();
        crate::base::alloc::reserve(&mut pointers, count)?;
        pointers.resize_with(count, AtomicPtr::default);
        Ok(Self { readers: Arc::clone(readers), pointers: pointers.into() })
    }

    /// Begins to read. Until the visit ends, this thread must not drop an [`Unlinked`] or wait for one that does.
    #[inline(always)]
    pub(super) fn visit(&self) -> Visit<'_, T> {
        let entered = self.readers.try_enter(OWN_COUNTER.get());
        let (counter, inside) = entered.unwrap_or_else(|| self.readers.enter_elsewhere());
        Visit { pointers: &self.pointers, counter, inside }
    }

    /// Puts `value` at `index`, and returns what was there.
    pub(super) fn replace(&self, index: usize, value: Option<Arc<T>>) -> Option<Unlinked<T>> {
        let new = value.map_or(std::ptr::null_mut(), |value| Arc::into_raw(value).cast_mut());
        let old = self.pointers[index].swap(new, SeqCst);
        // SAFETY: the pointer came from `Arc::into_raw`, and the swap has given it to this thread alone.
        (!old.is_null()).then(|| Unlinked { _value: unsafe { Arc::from_raw(old) }, readers: Arc::clone(&self.readers) })
    }
}

impl<T: Send + Sync> Drop for Links<T> {
    fn drop(&mut self) {
        (0..self.pointers.len()).for_each(|index| drop(self.replace(index, None)));
    }
}

/// A value that has left the table, but that readers may still be looking at. Dropping it waits for them.
pub(super) struct Unlinked<T> {
    _value: Arc<T>,
    readers: Arc<Readers>,
}

impl<T> Drop for Unlinked<T> {
    fn drop(&mut self) {
        self.readers.wait();
    }
}

/// While this lasts, no value that is in the table is freed.
pub(in crate::shade) struct Visit<'a, T> {
    pointers: &'a [AtomicPtr<T>],
    counter: &'a AtomicU64,
    inside: u64,
}

impl<T> Visit<'_, T> {
    #[inline(always)]
    pub(in crate::shade) fn get(&self, index: usize) -> Option<&T> {
        // SAFETY: this thread made its counter odd before this load. Whoever swaps the pointer out afterwards sees
        // that, since all four steps are sequentially consistent, and keeps the value until the counter changes.
        unsafe { self.pointers[index].load(SeqCst).as_ref() }
    }
}

impl<T> Drop for Visit<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.counter.store(self.inside + 1, Release);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::AtomicBool;

    #[test]
    fn a_value_outlives_the_visit_that_saw_it() {
        let links = Links::new(&Arc::new(Readers::new()), 1).unwrap();
        let (value, is_unlinked) = (Arc::new(7), AtomicBool::new(false));
        links.replace(0, Some(Arc::clone(&value)));
        let visit = links.visit();
        assert_eq!(visit.get(0), Some(&7));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let unlinked = links.replace(0, None);
                is_unlinked.store(true, SeqCst);
                drop(unlinked);
            });
            while !is_unlinked.load(SeqCst) {
                std::thread::yield_now();
            }
            std::thread::sleep(std::time::Duration::from_millis(20));
            assert_eq!((visit.get(0), Arc::strong_count(&value)), (None, 2));
            drop(visit);
        });
        assert_eq!((Arc::strong_count(&value), links.readers.visits()), (1, 1));
    }
}
