//! Checks the counts in a TIFF file's tags. The `tiff` crate allocates whatever they say, and prints when it will not.

use super::length_of;
use crate::base::{Limits, Result, bail};
use std::collections::HashSet;
use std::io::{self, Read, Seek, SeekFrom};

struct Numbers<R> {
    data: R,
    is_big_endian: bool,
}

impl<R: Read + Seek> Numbers<R> {
    fn next(&mut self, size: usize) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.data.read_exact(&mut bytes[..size])?;
        if self.is_big_endian {
            bytes[..size].reverse();
        }
        Ok(u64::from_le_bytes(bytes))
    }

    /// What is wrong with the first bad tag on at most `pages` pages of a file of `length` bytes.
    fn first_fault(&mut self, length: u64, pages: u64) -> io::Result<Option<String>> {
        self.is_big_endian = self.next(2)? == u64::from(u16::from_le_bytes(*b"MM"));
        // BigTIFF is version 43. It has four more bytes here, and wider counts and offsets.
        let (entries_size, size) = if self.next(2)? == 43 { self.next(4).map(|_| (8, 8))? } else { (2, 4) };
        let mut seen = HashSet::new();
        while let page @ 1.. = self.next(size)?
            && seen.len() as u64 <= pages
            && seen.insert(page)
        {
            self.data.seek(SeekFrom::Start(page))?;
            for _ in 0..self.next(entries_size)? {
                let [tag, kind, count, _value] = [self.next(2)?, self.next(2)?, self.next(size)?, self.next(size)?];
                if count > length {
                    return Ok(Some(format!("tag {tag} counts {count} values, in a file of {length} bytes")));
                }
                // The crate would lose its place there, and take other bytes for the counts.
                if size == 8 && !matches!(kind, 1..=13 | 16..=18) {
                    return Ok(Some(format!("tag {tag} has the unknown type {kind}")));
                }
            }
        }
        Ok(None)
    }
}

/// Refuses a tag that cannot be in the file. Any other damage is left for the decoder to name.
pub(super) fn check(data: &mut (impl Read + Seek), limits: &Limits) -> Result<()> {
    let length = length_of(data)?;
    let mut numbers = Numbers { data: &mut *data, is_big_endian: false };
    if let Ok(Some(fault)) = numbers.first_fault(length, limits.max_channels.saturating_add(1)) {
        bail!(Corrupt, "the TIFF image is damaged: {fault}");
    }
    Ok(data.rewind()?)
}
