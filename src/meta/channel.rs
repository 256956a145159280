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
    /// OpenEXR's `pLinear` hint. With it B44 clips values at 88.75, so it is never set on a new channel.
    pub(crate) linear: bool,
    /// The step between stored samples in x and in y. It is 1 unless the channel is subsampled.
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

    /// Whether DWA compresses this channel lossily, as it does those that are named like color channels.
    pub(crate) fn is_lossy_in_dwa(&self) -> bool {
        let is_color = matches!(self.name().rsplit('.').next(), Some("R" | "G" | "B" | "Y" | "RY" | "BY"));
        is_color && self.sample_type != SampleType::Uint
    }

    pub(crate) fn is_subsampled(&self) -> bool {
        self.sampling != [1, 1]
    }
}
