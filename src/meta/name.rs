//! The name of a channel, an attribute, a type or a layer.

use crate::base::{Result, bail};
use std::ffi::c_char;
use std::fmt;

/// A name as NUL-terminated UTF-8, which C can read in place. A name from a file is written back with
/// its original bytes, even if they were not UTF-8.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    /// Ends in NUL.
    text: Box<str>,
    /// The file's bytes where they are not UTF-8; `text` then reads them as Latin-1.
    latin1: Option<Box<[u8]>>,
}

impl Name {
    /// OpenEXR's longest name, in bytes.
    pub(crate) const MAX_BYTES: usize = 255;

    /// A name from a caller. It is refused if a file could not hold it.
    pub(crate) fn new(text: &str) -> Result<Self> {
        if text.is_empty() || text.contains('\0') {
            bail!(Argument, "the name {text:?} is empty or holds a NUL");
        }
        if text.len() > Self::MAX_BYTES {
            bail!(Argument, "the name {text:?} is longer than OpenEXR's {} bytes", Self::MAX_BYTES);
        }
        Ok(Self::unchecked(text))
    }

    /// A name that may be empty or too long for a file, such as the prefix of a layer.
    pub(crate) fn unchecked(text: &str) -> Self {
        Self { text: [text, "\0"].concat().into(), latin1: None }
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Self {
        match std::str::from_utf8(bytes) {
            Ok(text) => Self::unchecked(text),
            Err(_) => Self {
                text: bytes.iter().map(|&byte| char::from(byte)).chain(['\0']).collect(),
                latin1: Some(bytes.into()),
            },
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text[..self.text.len() - 1]
    }

    /// The bytes in the file.
    pub(crate) fn bytes(&self) -> &[u8] {
        self.latin1.as_deref().unwrap_or(self.as_str().as_bytes())
    }

    pub(crate) fn as_ptr(&self) -> *const c_char {
        self.text.as_ptr().cast()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(out)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(out)
    }
}
