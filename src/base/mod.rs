//! What every other module stands on: errors, reports, limits, allocation and threads.

pub(crate) mod alloc;
mod arrays;
mod collect;
mod context;
mod error;
mod jobs;
mod limits;
pub(crate) mod panics;
mod progress;
mod report;
mod sort;

pub(crate) use arrays::MapItems;
pub(crate) use collect::Collect;
pub(crate) use context::Context;
pub(crate) use error::{About, bail, error};
pub use error::{Error, ErrorKind, Result};
pub(crate) use jobs::{Jobs, Pool};
pub use limits::Limits;
pub(crate) use panics::lock;
pub use progress::Progress;
pub use report::{Entry, Report, Severity};
pub(crate) use report::{note, warning};
pub(crate) use sort::Sort;

/// Joins the first few `items` for a message, and counts the rest.
pub(crate) fn list_some<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    list_texts(&mut items.into_iter().enumerate().map(|(place, item)| (place < 8).then(|| item.to_string())))
}

/// The items that are only counted are `None`.
#[inline(never)]
fn list_texts(items: &mut dyn collect::Next<Option<String>>) -> String {
    let (mut shown, mut more) = (Vec::new(), 0);
    while let Some(item) = items.next_item() {
        match item {
            Some(text) => shown.push(text),
            None => more += 1,
        }
    }
    match more {
        0 if shown.is_empty() => "none".to_owned(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The longest start of `text` that has at most `bytes`.
pub(crate) fn start_of(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

/// Whether `letter` can move a terminal's cursor, break its line or reorder the text around it.
pub(crate) fn steers_terminal(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
