//! From a chunk that a compact file stores to lines with a float row for each band.

use super::integers;
use super::rows::{ChannelMap, Scratch, bytes_of};
use crate::base::{Result, alloc};
use crate::container::{Line, RawLayout};
use crate::io::spans;
use crate::layout::Header;
use crate::layout::compact::Form;
use crate::meta::{Part, Rect};
use crate::pixels::{SPAN, chunk_buffer};
use std::sync::Arc;

/// Turns the chunks of a compact part into lines of bands.
pub(in crate::io) struct Expander {
    /// The part's header, with its integers as plain channels after all others.
    pub header: Header,
    /// The part as the file has it.
    pub stored: Part,
    form: Arc<Form>,
    mapping: ChannelMap,
}

impl Expander {
    /// `None` for a part that is not compact.
    pub(in crate::io) fn new(header: &Header) -> Result<Option<Self>> {
        let Some(form) = header.compact_form().cloned() else { return Ok(None) };
        let (stored, header) = (form.stored_part(header), form.beside_bands(header)?);
        Ok(Some(Self { mapping: ChannelMap::new(&header, &stored, &form)?, header, stored, form }))
    }

    /// The layout of the lines that [`Self::expand`] makes.
    pub(in crate::io) fn layout(&self) -> &RawLayout {
        &self.mapping.band_layout
    }

    /// Whether each stored channel is needed to give those channels of [`Self::header`] that are `wanted`.
    pub(in crate::io) fn stored_channels(&self, wanted: &[bool]) -> Vec<bool> {
        let ChannelMap { shared, bands, integers, .. } = &self.mapping;
        let mut is_needed = vec![false; self.stored.channels.len()];
        shared.iter().for_each(|channel| is_needed[channel.stored] = wanted[channel.among_bands]);
        let groups = bands.iter().zip(integers).filter(|(bands, _)| bands.iter().flatten().any(|&band| wanted[band]));
        groups.flat_map(|(_, integers)| integers).for_each(|&channel| is_needed[channel] = true);
        is_needed
    }

    /// The stored chunk that stands in for one that a file lacks. Its integers are zeros, whose bits are not.
    pub(in crate::io) fn black_chunk(&self, chunk: Rect) -> Result<Vec<u8>> {
        let ChannelMap { stored_layout, integers, .. } = &self.mapping;
        let mut raw = alloc::zeroed(stored_layout.size(chunk) as usize)?;
        stored_layout.each_line(chunk, chunk, &mut Line::default(), |y, line| {
            for span in spans(chunk, y) {
                for &channel in integers.iter().flatten() {
                    integers::store(&[0.0; SPAN], &mut raw[bytes_of(line, channel, 2, chunk, span)]);
                }
            }
            Ok(())
        })?;
        Ok(raw)
    }

    /// Gives `visit` each line of the stored chunk `raw` that `region` touches, as a chunk of that one line.
    ///
    /// Only the columns of `region` are decoded, and only in the channels of [`Self::header`] that are `wanted`.
    pub(in crate::io) fn expand(
        &self,
        (chunk, raw): (Rect, &[u8]),
        region: Rect,
        wanted: &[bool],
        scratch: &mut Scratch,
        visit: &mut dyn FnMut(Rect, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let ChannelMap { band_layout, stored_layout, shared, bands, integers } = &self.mapping;
        let Scratch { raw: out, band_line, stored_line, rows, steps, .. } = scratch;
        let (area, mut samples) = (chunk.intersection(&region), [[0.0; SPAN]; 2]);
        let is_wanted = |channel: &Option<usize>| channel.is_some_and(|index| wanted[index]);
        stored_layout.each_line(chunk, area, stored_line, |y, stored| {
            let one_line = Rect { y, height: 1, ..chunk };
            let out = chunk_buffer(out, band_layout.size(one_line) as usize)?;
            band_layout.each_line(one_line, one_line, band_line, |_, line| {
                let shared = shared.iter().filter(|channel| wanted[channel.among_bands]);
                for (to, from) in shared.filter_map(|channel| channel.rows(chunk, line, stored)) {
                    out[to].copy_from_slice(&raw[from]);
                }
                let groups = self.form.codebooks.iter().zip(bands).zip(integers);
                for ((codebook, bands), integers) in groups {
                    // Steps are checked for a caller who takes the integers as they are, too.
                    if !bands.iter().any(is_wanted) && !wanted[self.mapping.shared[integers[0]].among_bands] {
                        continue;
                    }
                    let rows = alloc::scratch(rows, integers.len())?;
                    for span in spans(area, y) {
                        for (&channel, row) in integers.iter().zip(&mut *rows) {
                            integers::load(&raw[bytes_of(stored, channel, 2, chunk, span)], row);
                        }
                        steps.set(&rows[0], codebook, span)?;
                        let pairs = (0..).step_by(2).zip(bands.chunks(2));
                        for (first, pair) in pairs.filter(|(_, pair)| pair.iter().any(is_wanted)) {
                            integers::decode(codebook, steps, &rows[1..], first, &mut samples[..pair.len()], span.len);
                            for (slot, row) in (first..).zip(&samples[..pair.len()]) {
                                let bytes = bands[slot].map_or(0..0, |index| bytes_of(line, index, 4, chunk, span));
                                integers::store_clamped(codebook, slot, row, &mut out[bytes]);
                            }
                        }
                    }
                }
                Ok(())
            })?;
            visit(one_line, out)
        })
    }
}
