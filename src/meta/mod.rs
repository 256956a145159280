//! What an OpenEXR header says, as plain data. This module reads no files, and knows nothing of spectra.

mod attribute;
mod channel;
mod name;
mod named_list;
mod part;
mod storage;
mod value_check;
mod window;

pub use attribute::Attribute;
pub use channel::{Channel, SampleType};
pub(crate) use name::Name;
pub(crate) use named_list::{Named, NamedList};
pub(crate) use part::{Part, STRUCTURAL};
pub use storage::{Compression, Levels, LineOrder, Tiles};
pub(crate) use window::Rect;
pub use window::Window;
