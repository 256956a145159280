//! Where the bytes of a file come from and go to.

use crate::base::{Result, bail, lock};
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Mutex;

/// Bytes that can be read at any position, from several threads at once.
pub trait Source: Send + Sync {
    /// How many bytes there are.
    fn size(&self) -> io::Result<u64>;

    /// Fills all of `buffer` with the bytes from `offset` on.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;

    /// What messages call it.
    fn name(&self) -> &str {
        "stream"
    }
}

/// Bytes that can be written at any position. A writer never makes two calls at once.
pub trait Sink: Send + Sync {
    /// Writes all of `bytes` from `offset` on. The offset is never past the end of what is written.
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()>;

    /// Is called once after the last write of a complete file. It is not called if the file is abandoned.
    fn finish(&self) -> io::Result<()> {
        Ok(())
    }

    /// What messages call it.
    fn name(&self) -> &str {
        "stream"
    }
}

/// [`Source::read_at`] for bytes in memory.
pub(crate) fn read_slice(bytes: &[u8], offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    let wanted = usize::try_from(offset).ok().and_then(|offset| bytes.get(offset..)?.get(..buffer.len()));
    buffer.copy_from_slice(wanted.ok_or(io::ErrorKind::UnexpectedEof)?);
    Ok(())
}

impl Source for Vec<u8> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        read_slice(self, offset, buffer)
    }
}

impl Sink for Mutex<Vec<u8>> {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut memory = lock(self);
        let offset = usize::try_from(offset).ok().filter(|&offset| offset <= memory.len());
        let offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        let (over, beyond) = bytes.split_at(bytes.len().min(memory.len() - offset));
        memory.try_reserve(beyond.len()).map_err(|_| io::ErrorKind::OutOfMemory)?;
        memory[offset..offset + over.len()].copy_from_slice(over);
        memory.extend_from_slice(beyond);
        Ok(())
    }
}

impl Source for File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    #[cfg(unix)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, buffer, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut done = 0;
        while done < buffer.len() {
            match std::os::windows::fs::FileExt::seek_read(self, &mut buffer[done..], offset + done as u64)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                count => done += count,
            }
        }
        Ok(())
    }
}

impl Sink for File {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut file = self;
        io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
        io::Write::write_all(&mut file, bytes)
    }
}

/// Opens a regular file for reading. A pipe cannot be read by position, and opening one may block.
pub(crate) fn open_file(path: &Path) -> Result<File> {
    match path.metadata()? {
        found if found.is_dir() => bail!(Io, "it is a directory"),
        found if !found.is_file() => bail!(Io, "it is not a regular file; save the stream to a file first"),
        _ => Ok(File::open(path)?),
    }
}
