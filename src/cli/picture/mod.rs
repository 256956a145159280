//! Pictures of a layer: what they show, their colors and their files.

mod files;
pub(super) mod output;
pub(super) mod palette;
pub(super) mod preview;
mod view;

pub(super) use output::{Format, Output};
pub(super) use view::PreviewView;
