//! The reader and the writer: a layout mapped onto a container, chunk by chunk.
//!
//! Every sample that enters or leaves a file passes through [`gather`] or [`scatter`].

mod buffer;
mod claims;
mod compact;
mod compatibility;
mod gather;
mod levels;
mod options;
mod place;
mod plan;
#[cfg(test)]
mod plan_tests;
mod preview_space;
mod reader;
pub(crate) mod resize;
mod save;
mod scatter;
mod source_buffer;
mod store;
mod tally;
mod writer;

pub(crate) use buffer::Slot;
pub use buffer::{Buffer, PairOrder};
pub(crate) use compact::{Coefficients, write_file};
pub(crate) use options::check_part;
pub use options::{Preview, ReadOptions, Region, WriteOptions};
pub use place::{Origin, Target};
pub(crate) use plan::Mode;
pub(crate) use reader::ReadScratch;
pub use reader::Reader;
pub use save::{save, save_spectra};
pub use writer::Writer;

use crate::meta::Rect;
use crate::pixels::{SPAN, Span};

/// The spans of line `y` of `rect`.
fn spans(rect: Rect, y: usize) -> impl Iterator<Item = Span> {
    (rect.x..rect.right()).step_by(SPAN).map(move |x| Span { x, y, len: SPAN.min(rect.right() - x) })
}
