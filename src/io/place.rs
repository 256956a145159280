//! A file named by its path, or given as a stream.

use crate::base::Result;
use crate::container::{AtomicFile, Destination, Sink, Source, open_file};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

macro_rules! place {
    ($(#[$doc:meta])* $name:ident, $stream:ident) => {
        $(#[$doc])*
        #[derive(Clone)]
        #[non_exhaustive]
        pub enum $name {
            /// A file on disk.
            Path(PathBuf),
            /// Memory, or anything else.
            Stream(Arc<dyn $stream>),
        }

        impl<P: AsRef<Path>> From<P> for $name {
            fn from(path: P) -> Self {
                Self::Path(path.as_ref().to_owned())
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    Self::Path(path) => path.display().fmt(out),
                    Self::Stream(stream) => out.write_str(stream.name()),
                }
            }
        }
    };
}

place! {
    /// What a file is read from.
    Origin, Source
}

place! {
    /// What a file is written to. A path is replaced atomically, once the file is whole.
    Target, Sink
}

impl Origin {
    pub(super) fn open(&self) -> Result<Arc<dyn Source>> {
        match self {
            Self::Path(path) => Ok(Arc::new(open_file(path)?)),
            Self::Stream(source) => Ok(Arc::clone(source)),
        }
    }
}

impl Target {
    pub(super) fn open(&self) -> Result<Destination> {
        match self {
            Self::Path(path) => Ok(Destination::File(AtomicFile::create(path)?)),
            Self::Stream(sink) => Ok(Destination::Stream(Arc::clone(sink))),
        }
    }
}
