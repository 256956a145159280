//! Reads and writes more files than a process may hold open, and puts none in its place before all are whole.

use crate::base::{About, Collect, Result, bail};
use crate::container::{Sink, Source, Temporaries, close, replace};
use crate::exchange::Format;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// A file that is opened for each access.
pub(super) struct ReopenedFile(pub PathBuf);

impl Source for ReopenedFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        File::open(&self.0)?.read_at(offset, buffer)
    }
}

impl Sink for ReopenedFile {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let file = File::options().write(true).create(true).truncate(false).open(&self.0)?;
        file.write_at(offset, bytes)?;
        close(file)
    }
}

/// A hidden folder inside the one that files are meant for. Dropping it leaves that one as it was.
pub(super) struct Staging {
    folder: PathBuf,
    hidden: PathBuf,
    /// The folders that did not exist, the innermost first.
    made: Vec<PathBuf>,
    _temporaries: Temporaries,
}

impl Staging {
    pub(super) fn new(folder: &Path) -> Result<Self> {
        let folder = std::path::absolute(folder)?;
        if folder.exists() && !folder.is_dir() {
            bail!(Io, "it is a file, not a folder");
        }
        let made = folder.ancestors().take_while(|folder| !folder.exists()).map(Path::to_owned).collect_vec();
        let mut staging = Self { hidden: PathBuf::new(), folder, made, _temporaries: Temporaries::begin() };
        fs::create_dir_all(&staging.folder)?;
        for serial in 0u64.. {
            let hidden = staging.folder.join(format!(".sxr-{}-{serial}.dir", std::process::id()));
            match fs::create_dir(&hidden) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => continue,
                created => created?,
            }
            staging.hidden = hidden;
            break;
        }
        Ok(staging)
    }

    /// Where to write the file that will be called `name`.
    pub(super) fn file(&self, name: &str) -> Result<ReopenedFile> {
        match self.folder.join(name).symlink_metadata() {
            Ok(old) if old.is_dir() => bail!(Io, "{name} is a folder"),
            Ok(old) if old.permissions().readonly() => bail!(Io, "{name} is read-only"),
            Ok(old) if old.is_file() => Format::Exr.check_may_replace(&self.folder.join(name))?,
            _ => {}
        }
        Ok(ReopenedFile(self.hidden.join(name)))
    }

    /// Moves each file to its place. A symbolic link there is replaced, not followed.
    pub(super) fn commit(mut self, names: &[String]) -> Result<()> {
        names.iter().try_for_each(|name| replace(&self.hidden.join(name), &self.folder.join(name)).about(name))?;
        self.made.clear();
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.hidden);
        self.made.iter().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}
