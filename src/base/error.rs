//! The one error type: a kind for programs and a message for people.

use std::fmt::Display;

/// The class of a failure. Each has a status code in the C API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The caller passed something that makes no sense.
    Argument,
    /// The operating system or a stream callback failed.
    Io,
    /// The data is damaged, or is not in the format expected.
    Corrupt,
    /// The file ends before its pixels do.
    Truncated,
    /// A sound OpenEXR file that holds no spectra.
    NotSpectral,
    /// The file breaks a rule of the spectral layout.
    Layout,
    /// A feature that this library does not have.
    Unsupported,
    /// No such part, layer, channel or attribute.
    NotFound,
    /// A value does not fit the type that should hold it.
    Overflow,
    /// One of the [`Limits`](super::Limits) was passed.
    Limit,
    /// An allocation failed.
    Memory,
    /// The progress callback asked to stop.
    Cancelled,
    /// A fault in this library.
    Internal,
}

/// A failure, with a message that names the file, channel or attribute and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Failure>);

/// It is boxed, so that a `Result<()>` fits a register.
#[derive(Clone, Debug)]
struct Failure {
    kind: ErrorKind,
    message: String,
}

/// The result of any fallible call.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Failure { kind, message: message.into() }))
    }

    /// The class of this failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Puts `subject: ` before the message.
    pub(crate) fn about(self, subject: impl Display) -> Self {
        self.prefixed(&subject)
    }

    #[cold]
    #[inline(never)]
    fn prefixed(self, subject: &dyn Display) -> Self {
        Self::formatted(self.0.kind, format_args!("{subject}: {}", self.0.message))
    }

    /// What [`error!`] calls. It is out of line, so that each of the many places that can fail stays small.
    #[cold]
    #[inline(never)]
    pub(crate) fn formatted(kind: ErrorKind, message: std::fmt::Arguments<'_>) -> Self {
        Self::new(kind, std::fmt::format(message))
    }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        let kind = match cause.kind() {
            std::io::ErrorKind::OutOfMemory => ErrorKind::Memory,
            _ => ErrorKind::Io,
        };
        Self::new(kind, cause.to_string())
    }
}

/// Names the subject of a failure on its way up.
pub(crate) trait About<T> {
    /// Puts `subject: ` before the message of an error.
    fn about(self, subject: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> About<T> for std::result::Result<T, E> {
    fn about(self, subject: impl Display) -> Result<T> {
        match self {
            Ok(value) => Ok(value),
            Err(cause) => Err(cause.into().prefixed(&subject)),
        }
    }
}

/// Builds an [`Error`]: `error!(Corrupt, "chunk {index} is empty")`.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::base::Error::formatted($crate::base::ErrorKind::$kind, format_args!($($message)+))
    };
}

/// Returns an [`Error`]: `bail!(Corrupt, "chunk {index} is empty")`.
macro_rules! bail {
    ($($arguments:tt)+) => {
        return Err($crate::base::error!($($arguments)+))
    };
}

pub(crate) use {bail, error};
