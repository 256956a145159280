//! Finds and fetches the chunks of a file.

use super::{Grid, Source, Wanted, parse};
use crate::base::{Collect, Limits, Result, alloc, bail, error};
use crate::meta::Part;
use crate::pixels::chunk_buffer;
use std::sync::Arc;

/// Reading fewer bytes than this costs less than one more call to skip them.
const LEAST_GAP: usize = 16 << 10;

/// The fields in front of a chunk's pixels, which say where it belongs and how long it is.
struct Prefix {
    part: usize,
    index: usize,
    /// Where its body begins and how long it is. A deep chunk's body includes its three sizes.
    body: u64,
    length: u64,
}

/// The state in which the offset tables were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OffsetTables {
    /// Every offset is plausible, so they are used as they are.
    Sound,
    /// They were unfilled or damaged, but a scan of the file found every chunk.
    Recovered,
    /// This many chunks are not in the file.
    Missing(usize),
}

/// An open file.
pub(crate) struct Input {
    source: Arc<dyn Source>,
    pub size: u64,
    is_multipart: bool,
    pub grids: Vec<Grid>,
    /// For each part, whether it is deep and whether a chunk of it may be empty.
    kinds: Vec<(bool, bool)>,
    headers_end: u64,
    /// Where each chunk of each part begins; zero for one that is missing. Empty until loaded.
    offsets: Vec<Vec<u64>>,
}

impl Input {
    /// Reads the headers and nothing else.
    pub(crate) fn open(source: Arc<dyn Source>, limits: &Limits) -> Result<(Self, Vec<Part>)> {
        let size = source.size()?;
        let parse::Headers { parts, is_multipart, end } = parse::headers(&*source, size, limits)?;
        let grids = parts.iter().map(Grid::new).try_collect_vec()?;
        let may_be_empty = |part: &Part| part.channels.iter().all(|channel| channel.sampling[1] > 1);
        let kinds = parts.iter().map(|part| (part.deep, may_be_empty(part))).collect_vec();
        Ok((Self { source, size, is_multipart, grids, kinds, headers_end: end, offsets: Vec::new() }, parts))
    }

    /// Reads the offset tables, and rebuilds them if they cannot be right.
    pub(crate) fn load_tables(&mut self) -> Result<OffsetTables> {
        let start = self.headers_end + 8 * self.grids.iter().map(|grid| grid.count as u64).sum::<u64>();
        if start > self.size {
            bail!(Truncated, "the file is truncated: it ends after {} bytes, before any of its pixels", self.size);
        }
        let mut position = self.headers_end;
        for grid in &self.grids {
            let mut table: Vec<u64> = alloc::zeroed(grid.count)?;
            self.source.read_at(position, bytemuck::cast_slice_mut(&mut table))?;
            table.iter_mut().for_each(|offset| *offset = u64::from_le(*offset));
            position += 8 * grid.count as u64;
            self.offsets.push(table);
        }
        let all = || self.offsets.iter().flatten().copied();
        if all().all(|offset| offset >= start) && self.prefix(all().max().unwrap_or(0))?.is_some() {
            return Ok(OffsetTables::Sound);
        }
        self.rebuild_tables(start)
    }

    /// Keeps each offset that points to the right, complete chunk, and scans the file for the other chunks.
    fn rebuild_tables(&mut self, start: u64) -> Result<OffsetTables> {
        let mut tables = std::mem::take(&mut self.offsets);
        for (part, table) in tables.iter_mut().enumerate() {
            for (index, offset) in table.iter_mut().enumerate() {
                if *offset < start
                    || self.prefix(*offset)?.is_none_or(|found| (found.part, found.index) != (part, index))
                {
                    *offset = 0;
                }
            }
        }
        let mut position = start;
        while let Some(found) = self.prefix(position)? {
            let offset = &mut tables[found.part][found.index];
            if *offset != 0 && *offset != position {
                break;
            }
            *offset = position;
            position = found.body + found.length;
        }
        self.offsets = tables;
        Ok(match self.offsets.iter().flatten().filter(|&&offset| offset == 0).count() {
            0 => OffsetTables::Recovered,
            missing => OffsetTables::Missing(missing),
        })
    }

    /// The prefix of the chunk at `offset`, if a chunk begins there and ends within the file.
    fn prefix(&self, offset: u64) -> Result<Option<Prefix>> {
        // The longest prefix: a part, a tile's four coordinates and a deep chunk's three sizes.
        let mut bytes = [0; 44];
        let bytes = &mut bytes[..self.size.saturating_sub(offset).min(44) as usize];
        if !bytes.is_empty() {
            self.source.read_at(offset, bytes)?;
        }
        let parse = || {
            let mut words = bytes.as_chunks::<4>().0.iter().map(|&word| i32::from_le_bytes(word));
            let part = if self.is_multipart { usize::try_from(words.next()?).ok()? } else { 0 };
            let (grid, (is_deep, may_be_empty)) = (self.grids.get(part)?, self.kinds[part]);
            let mut coordinates = [0; 4];
            let coordinates = &mut coordinates[..if grid.is_tiled { 4 } else { 1 }];
            for coordinate in coordinates.iter_mut() {
                *coordinate = words.next()?;
            }
            let body = offset + 4 * (u64::from(self.is_multipart) + coordinates.len() as u64 + u64::from(!is_deep));
            let length = if is_deep {
                let mut long = || Some(u64::from(words.next()? as u32) | u64::from(words.next()? as u32) << 32);
                long()?.checked_add(long()?)?.checked_add(24)?
            } else {
                u64::try_from(words.next()?).ok().filter(|&length| length > 0 || may_be_empty)?
            };
            (length <= self.size - body).then_some(Prefix { part, index: grid.index(coordinates)?, body, length })
        };
        Ok(parse())
    }

    /// Whether the offset tables are loaded.
    pub(crate) fn has_tables(&self) -> bool {
        !self.offsets.is_empty()
    }

    /// Whether a chunk is in the file.
    pub(crate) fn has_chunk(&self, part: usize, index: usize) -> bool {
        self.offsets.get(part).is_some_and(|table| table[index] != 0)
    }

    /// Where a chunk is, after checking that its prefix names the chunk that was asked for.
    fn locate(&self, part: usize, index: usize) -> Result<Prefix> {
        if !self.has_chunk(part, index) {
            bail!(Truncated, "the file is truncated, and lacks this chunk");
        }
        let offset = self.offsets[part][index];
        let found = self.prefix(offset)?.filter(|found| (found.part, found.index) == (part, index));
        found
            .ok_or_else(|| error!(Corrupt, "the offset table points to byte {offset}, where this chunk does not begin"))
    }

    /// Reads the body of a chunk into `buffer`.
    pub(crate) fn read_chunk<'a>(&self, part: usize, index: usize, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        self.read_body(&self.locate(part, index)?, buffer)
    }

    /// As [`Self::read_chunk`]. If the chunk is stored uncompressed, what is not wanted may be left unread.
    pub(crate) fn read_wanted<'a>(
        &self,
        part: usize,
        index: usize,
        wanted: &Wanted,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        let found = self.locate(part, index)?;
        if found.length != wanted.layout.size(wanted.chunk) {
            return self.read_body(&found, buffer);
        }
        let body = chunk_buffer(buffer, found.length as usize)?;
        for bytes in wanted.byte_ranges(LEAST_GAP) {
            self.source.read_at(found.body + bytes.start as u64, &mut body[bytes])?;
        }
        Ok(body)
    }

    fn read_body<'a>(&self, found: &Prefix, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let body = chunk_buffer(buffer, usize::try_from(found.length).unwrap_or(usize::MAX))?;
        self.source.read_at(found.body, body)?;
        Ok(body)
    }
}
