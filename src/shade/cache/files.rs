//! The files of a cache: few are open at once, and none is read once it has changed.

use crate::base::{Result, lock};
use crate::container::{Source, open_file};
use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

/// What tells one version of a file from another.
#[derive(Clone, Copy, PartialEq)]
struct Version {
    size: u64,
    modified: Option<SystemTime>,
    /// The inode, where the system has them.
    identity: u64,
}

impl Version {
    fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = std::os::unix::fs::MetadataExt::ino(metadata);
        #[cfg(not(unix))]
        let identity = 0;
        Self { size: metadata.len(), modified: metadata.modified().ok(), identity }
    }
}

#[derive(Default)]
struct OpenState {
    /// With the number of their texture, the least recently used first. One that is being read has a second owner.
    files: Vec<(u64, Arc<File>)>,
    openings: u64,
}

/// The files that are open.
pub(super) struct OpenFiles {
    limit: usize,
    state: Mutex<OpenState>,
    returned: Condvar,
}

impl OpenFiles {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, state: Mutex::default(), returned: Condvar::new() }
    }

    /// How many files are open now.
    pub(super) fn count(&self) -> usize {
        lock(&self.state).files.len()
    }

    /// How often a file has been opened.
    pub(super) fn openings(&self) -> u64 {
        lock(&self.state).openings
    }

    /// Calls `read` with the file of texture `number`. To open it, this closes another if it must, or waits until it can.
    fn with_file(&self, number: u64, path: &Path, read: &mut dyn FnMut(&File) -> io::Result<()>) -> io::Result<()> {
        let mut state = lock(&self.state);
        let file = loop {
            if let Some(place) = state.files.iter().rposition(|file| file.0 == number) {
                break state.files.remove(place).1;
            } else if state.files.len() < self.limit {
                state.openings += 1;
                break Arc::new(open_file(path).map_err(io::Error::other)?);
            } else if let Some(idle) = state.files.iter().position(|file| Arc::strong_count(&file.1) == 1) {
                state.files.remove(idle);
            } else {
                state = self.returned.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        };
        state.files.push((number, Arc::clone(&file)));
        drop(state);
        let outcome = read(&file);
        // Under the lock, so that a thread that is about to wait cannot miss it.
        let state = lock(&self.state);
        drop((file, state));
        self.returned.notify_all();
        outcome
    }
}

/// The file of one texture. It is opened whenever it is needed, and a read fails if it is not the file that it was.
pub(super) struct WatchedFile {
    open: Arc<OpenFiles>,
    number: u64,
    /// As the caller gave it, for messages.
    name: String,
    /// Absolute, since the host may change its working directory.
    path: PathBuf,
    version: Version,
}

impl WatchedFile {
    /// Systems take the time of a write from a clock that ticks at least this often.
    const CLOCK_TICK: Duration = Duration::from_millis(20);

    pub(super) fn new(open: &Arc<OpenFiles>, number: u64, path: &Path) -> Result<Self> {
        let version = Version::of(&path.metadata()?);
        // A write in the same tick as the last one would leave the time as it is, so that tick must be over.
        if let Some(age) = version.modified.and_then(|modified| modified.elapsed().ok()) {
            std::thread::sleep(Self::CLOCK_TICK.saturating_sub(age));
        }
        let (name, path) = (path.display().to_string(), std::path::absolute(path)?);
        Ok(Self { open: Arc::clone(open), number, name, path, version })
    }
}

impl Source for WatchedFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.version.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.open.with_file(self.number, &self.path, &mut |file| {
            let outcome = file.read_at(offset, buffer);
            // A write sets the time before it changes any byte, so checking after the read catches all that it saw.
            if Version::of(&file.metadata()?) != self.version {
                return Err(io::Error::other("the file has changed since its texture was opened; open it again"));
            }
            outcome
        })
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl Drop for WatchedFile {
    fn drop(&mut self) {
        lock(&self.open.state).files.retain(|file| file.0 != self.number);
    }
}
