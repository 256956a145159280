//! Finds the pages of a TIFF file and checks the counts in their tags. The `tiff` crate allocates whatever
//! those say, and prints when it will not.

use super::SourceStream;
use crate::base::{Limits, Result, bail, error};
use crate::container::Source;
use std::collections::HashSet;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

struct Numbers {
    data: BufReader<SourceStream>,
    is_big_endian: bool,
}

impl Numbers {
    /// Reads an integer of `size` bytes.
    fn next(&mut self, size: usize) -> Result<u64> {
        let mut bytes = [0; 8];
        let read = self.data.read_exact(&mut bytes[..size]);
        read.map_err(|cause| error!(Corrupt, "the TIFF image cannot be read: {cause}"))?;
        if self.is_big_endian {
            bytes[..size].reverse();
        }
        Ok(u64::from_le_bytes(bytes))
    }
}

/// For each page, the first bytes that the file would have if it began with that page.
pub(super) fn page_headers(source: &Arc<dyn Source>, limits: &Limits) -> Result<Vec<Vec<u8>>> {
    let (length, mut numbers) =
        (source.size()?, Numbers { data: SourceStream::buffered(source)?, is_big_endian: false });
    numbers.is_big_endian = numbers.next(2)? == u64::from(u16::from_le_bytes(*b"MM"));
    // BigTIFF is version 43. It has four more bytes here, and wider counts and offsets.
    let (entries_size, size) = if numbers.next(2)? == 43 { numbers.next(4).map(|_| (8, 8))? } else { (2, 4) };
    let mut signature = vec![0; size];
    source.read_at(0, &mut signature)?;

    let (mut headers, mut seen) = (Vec::new(), HashSet::new());
    while let page @ 1.. = numbers.next(size)? {
        if !seen.insert(page) {
            bail!(Corrupt, "the TIFF image is damaged: its pages form a loop");
        }
        limits.check_channels(seen.len() as u64)?;
        let offset = if numbers.is_big_endian { &page.to_be_bytes()[8 - size..] } else { &page.to_le_bytes()[..size] };
        headers.push([&signature, offset].concat());
        numbers.data.seek(SeekFrom::Start(page))?;
        for _ in 0..numbers.next(entries_size)? {
            let [tag, kind, count, _value] =
                [numbers.next(2)?, numbers.next(2)?, numbers.next(size)?, numbers.next(size)?];
            if count > length {
                bail!(
                    Corrupt,
                    "the TIFF image is damaged: tag {tag} counts {count} values, in a file of {length} bytes"
                );
            }
            // The crate would lose its place there, and take other bytes for the counts.
            if size == 8 && !matches!(kind, 1..=13 | 16..=18) {
                bail!(Corrupt, "the TIFF image is damaged: tag {tag} has the unknown type {kind}");
            }
        }
    }
    if headers.is_empty() {
        bail!(Corrupt, "the TIFF image has no page");
    }
    Ok(headers)
}
