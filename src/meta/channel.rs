//! One entry of a channel list.

use super::{Name, Named};

/// How a file stores the samples of a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleType {
    /// 16-bit floating point.
    Half,
    /// 32-bit floating point.
    Float,
    /// 32-bit unsigned integer.
    Uint,
}

impl SampleType {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Half => 2,
            Self::Float | Self::Uint => 4,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Half => "half",
            Self::Float => "float",
            Self::Uint => "uint",
        }
    }
}

/// A channel, spectral or plain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channel {
    pub(crate) name: Name,
    pub(crate) sample_type: SampleType,
    /// OpenEXR's `pLinear` hint. B44 ruins spectra that have it, so only a file ever sets it.
    pub(crate) linear: bool,
    /// One sample is stored for every so many columns and rows.
    pub(crate) sampling: [usize; 2],
}

impl Named for Channel {
    fn name(&self) -> &str {
        self.name.as_str()
    }
}

impl Channel {
    pub(crate) fn new(name: Name, sample_type: SampleType) -> Self {
        Self { name, sample_type, linear: false, sampling: [1, 1] }
    }

    /// The full name, with its layer.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// The type in the file.
    pub fn sample_type(&self) -> SampleType {
        self.sample_type
    }

    /// Whether DWA takes it for color, by its name.
    pub(crate) fn is_lossy_in_dwa(&self) -> bool {
        let is_color = matches!(self.name().rsplit('.').next(), Some("R" | "G" | "B" | "Y" | "RY" | "BY"));
        is_color && self.sample_type != SampleType::Uint
    }

    pub(crate) fn is_subsampled(&self) -> bool {
        self.sampling != [1, 1]
    }
}
