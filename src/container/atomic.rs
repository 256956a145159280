//! A file that takes the place of its target only once it is whole.

use super::Temporaries;
use crate::base::{About, Result, bail};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// A temporary file beside its target. Dropping it leaves the target as it was.
///
/// On Linux it has no name until it is whole, so a process that is killed before then leaves nothing behind.
pub(crate) struct AtomicFile {
    file: File,
    temporary: Temporary,
    target: PathBuf,
}

/// A name that is removed when it is dropped. `None` while the file has none, and once it has the target's.
struct Temporary(Option<(PathBuf, Temporaries)>);

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some((name, _)) = &self.0 {
            let _ = fs::remove_file(name);
        }
    }
}

/// Dropping a file would ignore what NFS and its like report only now: a full disk, or a quota.
pub(crate) fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    match nix::unistd::close(file) {
        // A signal, such as a profiler's, does not stop the file from being closed and written.
        Ok(()) | Err(nix::Error::EINTR) => {}
        Err(cause) => return Err(cause.into()),
    }
    #[cfg(not(unix))]
    drop(file);
    Ok(())
}

/// The file that `path` leads to through symbolic links, which need not exist, and its metadata.
fn resolve(path: &Path) -> Result<(PathBuf, Option<Metadata>)> {
    // Absolute, since the host may change its working directory before the file is finished.
    let mut target = std::path::absolute(path)?;
    for _ in 0..40 {
        match target.symlink_metadata() {
            Ok(found) if found.is_symlink() => target = target.with_file_name("").join(target.read_link()?),
            Ok(found) => return Ok((target, Some(found))),
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok((target, None)),
            Err(cause) => return Err(cause.into()),
        }
    }
    bail!(Io, "too many levels of symbolic links")
}

/// Only root may give a file away, and some file systems have no modes: neither is worth a frame.
fn copy_rights(from: &Metadata, to: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(to, Some(from.uid()), Some(from.gid())).or_else(|_| fchown(to, None, Some(from.gid())));
    }
    let _ = to.set_permissions(from.permissions());
}

/// Calls `create` with hidden names beside `target` until one is not taken.
fn with_free_name<T>(target: &Path, create: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Temporary)> {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    let temporaries = Temporaries::begin();
    loop {
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        let name = target.with_file_name(format!(".sxr-{}-{serial}.tmp", std::process::id()));
        match create(&name) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            created => return Ok((created?, Temporary(Some((name, temporaries))))),
        }
    }
}

/// Renames `new` to `target`.
///
/// Windows replaces a file that is open only on some file systems, but lets it be moved on all. So there, if it must,
/// this moves the old file aside first. The system removes it once it is closed.
pub(crate) fn replace(new: &Path, target: &Path) -> io::Result<()> {
    let refusal = match fs::rename(new, target) {
        Err(cause) if cfg!(windows) && cause.kind() == ErrorKind::PermissionDenied && target.is_file() => cause,
        outcome => return outcome,
    };
    let move_aside = |name: &Path| {
        if name.try_exists()? {
            return Err(ErrorKind::AlreadyExists.into());
        }
        fs::rename(target, name).map(|()| name.to_owned())
    };
    let (aside, mut to_remove) = with_free_name(target, move_aside).map_err(|_| refusal)?;
    fs::rename(new, target).inspect_err(|_| {
        // Even if the old file cannot be put back, it is kept.
        to_remove.0 = None;
        let _ = fs::rename(&aside, target);
    })
}

#[cfg(target_os = "linux")]
mod unnamed {
    use super::{File, Path, io};
    use nix::fcntl::{AT_FDCWD, AtFlags};
    use nix::unistd::linkat;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    /// `None` where the file system cannot do it.
    pub(super) fn create(target: &Path) -> Option<File> {
        File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(target.parent()?).ok()
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let open = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(AT_FDCWD, Path::new(&open), AT_FDCWD, name, AtFlags::AT_SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{ErrorKind, File, Path, io};

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let (target, old) = resolve(path)?;
        match &old {
            Some(old) if old.is_dir() => bail!(Io, "it is a directory"),
            Some(old) if !old.is_file() => bail!(Io, "it is not a regular file, so it cannot be replaced"),
            Some(old) if old.permissions().readonly() => bail!(Io, "it is read-only"),
            _ => {}
        }
        let (file, temporary) = match unnamed::create(&target) {
            Some(file) => (file, Temporary(None)),
            None => {
                with_free_name(&target, |name| File::create_new(name)).about("cannot create a file in its directory")?
            }
        };
        let created = Self { file, temporary, target };
        old.inspect(|old| copy_rights(old, &created.file));
        Ok(created)
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// Saves the frame where a file cannot be given a name, as in a sandbox without `/proc`.
    fn copy_to_a_name(&mut self) -> io::Result<()> {
        let (named, name) = with_free_name(&self.target, |name| File::create_new(name))?;
        let mut unnamed = std::mem::replace(&mut self.file, named);
        self.temporary = name;
        copy_rights(&unnamed.metadata()?, &self.file);
        unnamed.rewind()?;
        io::copy(&mut unnamed, &mut self.file).map(drop)
    }

    /// Replaces the target. With `sync`, the bytes reach the disk first, and the new name after.
    #[inline(never)]
    pub(crate) fn commit(mut self, sync: bool) -> Result<()> {
        let flush = |file: &File| if sync { file.sync_all() } else { Ok(()) };
        // This may take long, so it comes before the file has a name that a kill would leave behind.
        flush(&self.file)?;
        if self.temporary.0.is_none() {
            // A link cannot replace a file. Where there is none, no other name is needed, and the rename does nothing.
            if unnamed::link(&self.file, &self.target).is_ok() {
                self.temporary.0 = Some((self.target.clone(), Temporaries::begin()));
            } else if let Ok(((), name)) = with_free_name(&self.target, |name| unnamed::link(&self.file, name)) {
                self.temporary = name;
            } else {
                self.copy_to_a_name()?;
                flush(&self.file)?;
            }
        }
        close(self.file)?;
        if let Some((temporary, _)) = &self.temporary.0 {
            replace(temporary, &self.target)?;
            self.temporary.0 = None;
        }
        if let Some(directory) = self.target.parent().filter(|_| sync && cfg!(unix)) {
            // The file is whole and in place by now, and not every file system syncs directories.
            let _ = File::open(directory).and_then(|directory| directory.sync_all());
        }
        Ok(())
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn a_file_that_cannot_be_linked_is_copied_into_place() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("frame.exr");
        let mut file = AtomicFile::create(&target).unwrap();
        file.file().write_all(b"frame").unwrap();
        file.copy_to_a_name().unwrap();
        file.commit(false).unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"frame");
    }
}
