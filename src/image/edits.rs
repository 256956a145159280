//! What has happened to a layer's samples since they were read, which decides what a save must write.

use crate::layout::Component;

/// Where the samples in a layer's R, G and B planes came from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum PreviewState {
    /// From a file, and the spectra have not changed since. A save keeps them.
    Stored,
    /// They were never set, or the spectra have changed. A save generates new ones.
    #[default]
    Stale,
    /// From the caller. A save keeps them.
    Supplied,
}

/// The state of one layer. The default is that of a layer that was never read.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edits {
    pub preview: PreviewState,
    /// Whether S1, S2 or S3 may have changed. A save then adds any Stokes channels that the file lacked.
    pub polarization: bool,
}

impl Edits {
    /// The state of a layer that has just been read.
    pub(super) const NONE: Self = Self { preview: PreviewState::Stored, polarization: false };

    /// Notes that the samples of `component` may change.
    pub(super) fn change(&mut self, component: Component) {
        if Component::STOKES[1..].contains(&component) { self.polarization = true } else { self.change_color() }
    }

    /// Notes that the color of the layer may change.
    pub(super) fn change_color(&mut self) {
        if self.preview == PreviewState::Stored {
            self.preview = PreviewState::Stale;
        }
    }
}
