//! A list of channels, attributes or layers that finds an item by its name in constant time.

use std::collections::HashMap;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

/// An item of a [`NamedList`].
pub(crate) trait Named {
    fn name(&self) -> &str;
}

/// Items with distinct names, in the order in which they were added. It can be used as a slice.
///
/// The table of names is built by the first search, so a header that is only opened or copied does
/// not pay for it.
pub(crate) struct NamedList<T> {
    items: Vec<T>,
    positions: OnceLock<HashMap<Box<str>, usize>>,
}

impl<T: Named> NamedList<T> {
    /// Up to this length, comparing every name is quicker than building the table.
    const SHORT: usize = 16;

    /// The index of the item called `name`.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        if self.items.len() <= Self::SHORT {
            return self.items.iter().position(|item| item.name() == name);
        }
        let build = || self.items.iter().map(|item| item.name().into()).zip(0..).collect();
        self.positions.get_or_init(build).get(name).copied()
    }

    /// The item called `name`.
    pub(crate) fn named(&self, name: &str) -> Option<&T> {
        Some(&self.items[self.position(name)?])
    }

    /// Appends an item whose name is not in the list.
    pub(crate) fn push(&mut self, item: T) {
        if let Some(positions) = self.positions.get_mut() {
            positions.insert(item.name().into(), self.items.len());
        }
        self.items.push(item);
    }

    /// Appends `item`, or puts it in the place of the one that has its name.
    pub(crate) fn set(&mut self, item: T) {
        match self.position(item.name()) {
            Some(index) => self.items[index] = item,
            None => self.push(item),
        }
    }

    /// Removes the item at `index`, and moves the later ones down.
    pub(crate) fn remove(&mut self, index: usize) -> T {
        let item = self.items.remove(index);
        if let Some(positions) = self.positions.get_mut() {
            positions.remove(item.name());
            if index < self.items.len() {
                positions.values_mut().for_each(|position| *position -= usize::from(*position > index));
            }
        }
        item
    }

    /// Removes the items for which `keep` is false.
    pub(crate) fn retain(&mut self, keep: &mut dyn FnMut(&T) -> bool) {
        let (mut new_positions, mut kept) = (Vec::with_capacity(self.items.len()), 0..);
        self.items.retain(|item| {
            let is_kept = keep(item);
            new_positions.push(if is_kept { kept.next() } else { None });
            is_kept
        });
        // Renumbering the table is much quicker than hashing every name again.
        if let Some(positions) = self.positions.get_mut() {
            positions.retain(|_, position| new_positions[*position].inspect(|&new| *position = new).is_some());
        }
    }

    /// The items, for changes that rename and move none. Unlike `&mut list[..]`, this keeps the table of names.
    pub(crate) fn keeping_names(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Deref for NamedList<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for NamedList<T> {
    /// The caller may rename or move items, so the next search builds the table of names again.
    fn deref_mut(&mut self) -> &mut [T] {
        self.positions.take();
        &mut self.items
    }
}

impl<T> From<Vec<T>> for NamedList<T> {
    fn from(items: Vec<T>) -> Self {
        Self { items, positions: OnceLock::new() }
    }
}

impl<T> FromIterator<T> for NamedList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T: Named> Extend<T> for NamedList<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<'a, T> IntoIterator for &'a NamedList<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.iter()
    }
}

impl<T> Default for NamedList<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Clone> Clone for NamedList<T> {
    fn clone(&self) -> Self {
        self.items.clone().into()
    }
}

impl<T: PartialEq> PartialEq for NamedList<T> {
    fn eq(&self, other: &Self) -> bool {
        self.items == other.items
    }
}

impl<T: fmt::Debug> fmt::Debug for NamedList<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.fmt(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Named for String {
        fn name(&self) -> &str {
            self
        }
    }

    #[test]
    fn a_search_agrees_with_a_scan_after_any_changes() {
        let (mut random, mut list) = (fastrand::Rng::with_seed(4), NamedList::<String>::default());
        let mut longest = 0;
        for step in 0..5000 {
            let name = random.usize(..80).to_string();
            match (random.usize(..40), list.position(&name)) {
                (0, _) => list.retain(&mut |_| random.bool()),
                (1, Some(index)) => list[index] = format!("renamed{step}"),
                (2..12, Some(index)) => assert_eq!(list.remove(index), name),
                _ => list.set(name),
            }
            for name in list.iter().cloned().chain([random.usize(..80).to_string()]) {
                assert_eq!(list.position(&name), list.iter().position(|item| *item == name));
            }
            longest = longest.max(list.len());
        }
        assert!(longest > 2 * NamedList::<String>::SHORT);
    }
}
