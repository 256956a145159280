//! Puts chunks into a file, in an order that OpenEXR accepts, and fills in the offset tables.

use super::{AtomicFile, Grid, Sink, serialize};
use crate::base::jobs::Pool;
use crate::base::{Result, alloc, bail};
use crate::meta::{LineOrder, Part};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Where a file goes.
pub(crate) enum Destination {
    File(AtomicFile),
    Stream(Arc<dyn Sink>),
}

impl Destination {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        match self {
            Self::File(file) => Ok(file.file().write_at(offset, bytes)?),
            Self::Stream(sink) => Ok(sink.write_at(offset, bytes)?),
        }
    }
}

/// The body of a chunk, after [`Self::HEADROOM`] bytes in which its prefix is put without a copy.
pub(crate) struct Chunk {
    pub part: usize,
    pub index: usize,
    pub buffer: Vec<u8>,
    /// The length of the body. The buffer may be longer.
    pub length: usize,
}

impl Chunk {
    pub(crate) const HEADROOM: usize = 32;
}

#[derive(Default)]
struct Table {
    offsets: Vec<u64>,
    written: usize,
    /// Scan-line chunks that came before their turn: OpenEXR 3.1 needs them in order.
    early: BTreeMap<usize, Chunk>,
}

/// A file being written.
pub(crate) struct Output {
    destination: Destination,
    parts: Vec<Part>,
    grids: Vec<Grid>,
    tables: Vec<Table>,
    headers: Vec<u8>,
    /// Whether `headers` no longer says what `parts` does.
    is_stale: bool,
    /// Small writes, gathered to go out together from `position` on.
    gathered: Vec<u8>,
    position: u64,
}

impl Output {
    const GATHER: usize = 64 << 10;

    /// Checks the headers, and only then calls `destination`. Nothing is written yet.
    pub(crate) fn new(mut parts: Vec<Part>, destination: impl FnOnce() -> Result<Destination>) -> Result<Self> {
        serialize::prepare(&mut parts)?;
        let grids: Vec<Grid> = parts.iter().map(Grid::new).collect::<Result<_>>()?;
        let table = |grid: &Grid| Ok(Table { offsets: alloc::zeroed(grid.count)?, ..Table::default() });
        let tables = grids.iter().map(table).collect::<Result<_>>()?;
        let headers = serialize::headers(&parts, &grids)?;
        Ok(Self {
            destination: destination()?,
            parts,
            grids,
            tables,
            headers,
            is_stale: false,
            gathered: Vec::new(),
            position: 0,
        })
    }

    /// Adds a chunk that has not been added before. Buffers that are done with go to `spare`.
    pub(crate) fn add(&mut self, chunk: Chunk, spare: &Pool<Vec<u8>>) -> Result<()> {
        let part = chunk.part;
        let turn = self.grids[part].turn(chunk.index);
        if turn != self.tables[part].written {
            if !self.grids[part].is_tiled {
                // It may wait long, so it keeps no more memory than it needs.
                let buffer = alloc::copied(&chunk.buffer[..Chunk::HEADROOM + chunk.length])?;
                spare.give(chunk.buffer);
                self.tables[part].early.insert(turn, Chunk { buffer, ..chunk });
                return Ok(());
            }
            self.is_stale |=
                std::mem::replace(&mut self.parts[part].line_order, LineOrder::Random) != LineOrder::Random;
        }
        spare.give(self.append(chunk)?);
        while let table = &mut self.tables[part]
            && let Some(next) = table.early.remove(&table.written)
        {
            self.append(next)?;
        }
        Ok(())
    }

    fn append(&mut self, Chunk { part, index, mut buffer, length }: Chunk) -> Result<Vec<u8>> {
        if self.position == 0 && self.gathered.is_empty() {
            // A reader that meets the file before it is finished finds tables of zeros, and recovers.
            let headers = std::mem::take(&mut self.headers);
            self.write(&headers)?;
            self.headers = headers;
            self.write(&alloc::zeroed(8 * self.grids.iter().map(|grid| grid.count).sum::<usize>())?)?;
        }
        let number = (self.parts.len() > 1).then_some(part as i32);
        let size = (!self.parts[part].deep).then_some(length as i32);
        let prefix: Vec<u8> = number
            .into_iter()
            .chain(self.grids[part].coordinates(index))
            .chain(size)
            .flat_map(i32::to_le_bytes)
            .collect();
        let whole = &mut buffer[Chunk::HEADROOM - prefix.len()..Chunk::HEADROOM + length];
        whole[..prefix.len()].copy_from_slice(&prefix);
        let table = &mut self.tables[part];
        table.offsets[index] = (self.position + self.gathered.len() as u64).to_le();
        table.written += 1;
        self.write(whole)?;
        Ok(buffer)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self.gathered.len() + bytes.len() > Self::GATHER {
            self.flush()?;
        }
        if bytes.len() > Self::GATHER / 2 && self.gathered.is_empty() {
            self.destination.write_at(self.position, bytes)?;
            self.position += bytes.len() as u64;
        } else {
            self.gathered.extend_from_slice(bytes);
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if !self.gathered.is_empty() {
            self.destination.write_at(self.position, &self.gathered)?;
            self.position += self.gathered.len() as u64;
            self.gathered.clear();
        }
        Ok(())
    }

    /// Writes out what is gathered, and frees its buffer.
    pub(crate) fn release_memory(&mut self) -> Result<()> {
        self.flush().map(|()| self.gathered = Vec::new())
    }

    /// Completes the file and puts it in its place.
    pub(crate) fn finish(mut self, sync: bool) -> Result<()> {
        if self.tables.iter().any(|table| table.written < table.offsets.len()) {
            bail!(Internal, "a chunk was never written");
        }
        self.flush()?;
        if self.is_stale {
            self.destination.write_at(0, &serialize::headers(&self.parts, &self.grids)?)?;
        }
        let mut position = self.headers.len() as u64;
        for table in &self.tables {
            self.destination.write_at(position, bytemuck::cast_slice(&table.offsets))?;
            position += 8 * table.offsets.len() as u64;
        }
        match self.destination {
            Destination::File(file) => file.commit(sync),
            Destination::Stream(sink) => Ok(sink.finish()?),
        }
    }
}
