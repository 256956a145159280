//! Puts chunks into a file, in an order that OpenEXR accepts, and fills in the offset tables.

use super::{AtomicFile, Grid, Sink, serialize};
use crate::base::{Collect, Pool, Result, alloc, bail};
use crate::meta::{LineOrder, Part};
use std::collections::HashMap;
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

/// A chunk that is ready to be written. Its body begins [`Self::HEADROOM`] bytes into the buffer, so that
/// its coordinates and size can be put in front of it without a copy.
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

/// Where each chunk of one part has been written.
#[derive(Default)]
struct OffsetTable {
    offsets: Vec<u64>,
    written: usize,
    /// Scan-line chunks that arrived before the ones that precede them. OpenEXR 3.1 needs them in order.
    waiting: HashMap<usize, Chunk>,
}

/// A file being written.
pub(crate) struct Output {
    destination: Destination,
    parts: Vec<Part>,
    grids: Vec<Grid>,
    tables: Vec<OffsetTable>,
    headers: Vec<u8>,
    /// Whether `headers` must be written again, because tiles out of order changed a part's line order.
    headers_changed: bool,
    /// Small writes that are collected into one, which will begin at `position`.
    buffered: Vec<u8>,
    position: u64,
}

impl Output {
    const BUFFER_BYTES: usize = 64 << 10;

    /// Checks the headers, and only then calls `destination`. Nothing is written yet.
    pub(crate) fn new(mut parts: Vec<Part>, destination: impl FnOnce() -> Result<Destination>) -> Result<Self> {
        serialize::prepare(&mut parts)?;
        let grids = parts.iter().map(Grid::new).try_collect_vec()?;
        let table = |grid: &Grid| Ok(OffsetTable { offsets: alloc::zeroed(grid.count)?, ..OffsetTable::default() });
        let tables = grids.iter().map(table).try_collect_vec()?;
        let headers = serialize::headers(&parts, &grids)?;
        Ok(Self {
            destination: destination()?,
            parts,
            grids,
            tables,
            headers,
            headers_changed: false,
            buffered: Vec::new(),
            position: 0,
        })
    }

    /// Adds a chunk that has not been added before. Buffers that are no longer needed go to `spare`.
    pub(crate) fn add(&mut self, chunk: Chunk, spare: &Pool<Vec<u8>>) -> Result<()> {
        let part = chunk.part;
        let turn = self.grids[part].turn(chunk.index);
        if turn != self.tables[part].written {
            if !self.grids[part].is_tiled {
                // The chunk may wait for a long time, so it moves to a buffer of exactly its size.
                let buffer = alloc::copied(&chunk.buffer[..Chunk::HEADROOM + chunk.length])?;
                spare.give(chunk.buffer);
                self.tables[part].waiting.insert(turn, Chunk { buffer, ..chunk });
                return Ok(());
            }
            self.headers_changed |=
                std::mem::replace(&mut self.parts[part].line_order, LineOrder::Random) != LineOrder::Random;
        }
        spare.give(self.append(chunk)?);
        while let table = &mut self.tables[part]
            && let Some(next) = table.waiting.remove(&table.written)
        {
            self.append(next)?;
        }
        Ok(())
    }

    fn append(&mut self, Chunk { part, index, mut buffer, length }: Chunk) -> Result<Vec<u8>> {
        if self.position == 0 && self.buffered.is_empty() {
            // The offset tables begin as zeros, which tell a reader of an unfinished file to rebuild them.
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
        table.offsets[index] = (self.position + self.buffered.len() as u64).to_le();
        table.written += 1;
        self.write(whole)?;
        Ok(buffer)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffered.len() + bytes.len() > Self::BUFFER_BYTES {
            self.flush()?;
        }
        if bytes.len() > Self::BUFFER_BYTES / 2 && self.buffered.is_empty() {
            self.destination.write_at(self.position, bytes)?;
            self.position += bytes.len() as u64;
        } else {
            self.buffered.extend_from_slice(bytes);
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if !self.buffered.is_empty() {
            self.destination.write_at(self.position, &self.buffered)?;
            self.position += self.buffered.len() as u64;
            self.buffered.clear();
        }
        Ok(())
    }

    /// Writes out what is buffered, and frees its buffer.
    pub(crate) fn release_memory(&mut self) -> Result<()> {
        self.flush().map(|()| self.buffered = Vec::new())
    }

    /// Writes the offset tables, and makes the file replace its target.
    pub(crate) fn finish(mut self, sync: bool) -> Result<()> {
        if self.tables.iter().any(|table| table.written < table.offsets.len()) {
            bail!(Internal, "a chunk was never written");
        }
        self.flush()?;
        if self.headers_changed {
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
