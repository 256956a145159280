//! From a chunk with a float row for each band to the chunk that a compact file stores.

use super::encoder::Encoder;
use super::integers;
use super::rows::{BandLine, ChannelMap, Scratch, bytes_of};
use crate::base::Result;
use crate::container::Chunk;
use crate::io::spans;
use crate::layout::Header;
use crate::layout::compact::Form;
use crate::meta::{Part, Rect};
use crate::pixels::chunk_buffer;
use std::sync::Arc;

/// Makes the chunks of a compact part.
pub(in crate::io) struct Packer {
    /// The part as the file has it.
    pub stored: Part,
    mapping: ChannelMap,
    /// One for each group, or none if the chunks come with their integers beside their bands.
    encoders: Arc<[Encoder]>,
}

impl Packer {
    pub(super) fn new(header: &Header, form: &Form, encoders: Arc<[Encoder]>) -> Result<Self> {
        let mut stored = form.stored_part(header);
        form.add_attributes(header, &mut stored)?;
        Ok(Self { mapping: ChannelMap::new(header, &stored, form)?, stored, encoders })
    }

    pub(in crate::io) fn copies_integers(&self) -> bool {
        self.encoders.is_empty()
    }

    pub(in crate::io) fn stored_size(&self, chunk: Rect) -> usize {
        self.mapping.stored_layout.size(chunk) as usize
    }

    /// A buffer that holds the stored chunk for the chunk of bands `raw`, after [`Chunk::HEADROOM`].
    pub(in crate::io) fn pack<'a>(&self, chunk: Rect, raw: &[u8], scratch: &'a mut Scratch) -> Result<&'a mut Vec<u8>> {
        let ChannelMap { band_layout, stored_layout, shared, bands, integers } = &self.mapping;
        let Scratch { raw: buffer, band_line, stored_line, rows, encoder: encoding, .. } = scratch;
        let out = &mut chunk_buffer(buffer, Chunk::HEADROOM + self.stored_size(chunk))?[Chunk::HEADROOM..];
        band_layout.each_line(chunk, chunk, band_line, |y, line| {
            stored_layout.each_line(chunk, Rect { y, height: 1, ..chunk }, stored_line, |_, stored| {
                for (from, to) in shared.iter().filter_map(|channel| channel.rows(chunk, line, stored)) {
                    out[to].copy_from_slice(&raw[from]);
                }
                for (group, encoder) in self.encoders.iter().enumerate() {
                    for span in spans(chunk, y) {
                        encoder.encode(BandLine { chunk, line, raw }.load(&bands[group], span, rows)?, encoding)?;
                        for (&channel, row) in integers[group].iter().zip(&encoding.integers) {
                            integers::store(row, &mut out[bytes_of(stored, channel, 2, chunk, span)]);
                        }
                    }
                }
                Ok(())
            })
        })?;
        Ok(buffer)
    }
}
