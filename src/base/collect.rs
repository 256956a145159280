//! Collecting into a vector, with a loop that is compiled once for each type of item.
//!
//! `collect` compiles a dozen functions for each place that calls it. Use it only where the list is long and the time
//! matters.

use super::Result;

/// As `collect`, at the price of an indirect call for each item, and of a vector that grows by doubling.
pub(crate) trait Collect: Iterator + Sized {
    fn collect_vec(mut self) -> Vec<Self::Item> {
        all(&mut self)
    }

    /// Stops at the first error.
    fn try_collect_vec<T>(mut self) -> Result<Vec<T>>
    where
        Self: Iterator<Item = Result<T>>,
    {
        all_or_error(&mut self)
    }
}

impl<I: Iterator> Collect for I {}

/// The one method of `Iterator` that the loops need. A `dyn Iterator` would have several more compiled.
pub(super) trait Next<T> {
    fn next_item(&mut self) -> Option<T>;
}

impl<I: Iterator> Next<I::Item> for I {
    fn next_item(&mut self) -> Option<I::Item> {
        self.next()
    }
}

#[inline(never)]
fn all<T>(items: &mut dyn Next<T>) -> Vec<T> {
    let mut list = Vec::new();
    while let Some(item) = items.next_item() {
        list.push(item);
    }
    list
}

#[inline(never)]
fn all_or_error<T>(items: &mut dyn Next<Result<T>>) -> Result<Vec<T>> {
    let mut list = Vec::new();
    while let Some(item) = items.next_item() {
        list.push(item?);
    }
    Ok(list)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error;

    #[test]
    fn the_items_keep_their_order() {
        assert_eq!((1..6).filter(|number| number % 2 == 0).collect_vec(), [2, 4]);
    }

    #[test]
    fn nothing_is_taken_after_the_first_error() {
        let mut items = [Ok(1), Err(error!(Io, "first")), Err(error!(Io, "second"))].into_iter();
        assert_eq!(items.by_ref().try_collect_vec().unwrap_err().to_string(), "first");
        assert_eq!(items.len(), 1);
        assert_eq!([Ok(1), Ok(2)].into_iter().try_collect_vec().unwrap(), [1, 2]);
    }
}
