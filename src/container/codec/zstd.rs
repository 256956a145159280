//! ZSTD, as OpenEXR 3.5 defines it.
//!
//! A chunk is `zstd-exr`, a version, flags, a length and one Zstandard frame. The frame holds a segment of halves
//! and one of 32-bit samples, each its length and then its byte planes. An empty segment is left out.

use super::{Effort, RawLayout, Scratch, Wanted};
use crate::base::{Error, Result, alloc, bail, error};
use crate::container::raw::ChannelRow;
use crate::meta::{Rect, SampleType};
use crate::pixels::planes;
use std::ops::Range;
use zstd_safe::CParameter::{self, CompressionLevel, HashLog, MinMatch};
use zstd_safe::zstd_sys::ZSTD_EndDirective as Directive;
use zstd_safe::{CCtx, DCtx, InBuffer, OutBuffer, ResetDirective, SafeResult};

const MAGIC: &[u8; 8] = b"zstd-exr";
const PREFIX: usize = 24;
/// In version 2: each row holds differences between neighbors.
const DELTA: u32 = 1;

#[derive(Default)]
pub(super) struct State {
    encoder: Option<CCtx<'static>>,
    decoder: Option<DCtx<'static>>,
    frame: Vec<u8>,
}

fn context<T>(slot: &mut Option<T>, create: fn() -> Option<T>) -> Result<&mut T> {
    if slot.is_none() {
        *slot = create();
    }
    slot.as_mut().ok_or_else(|| error!(Memory, "out of memory: cannot start Zstandard"))
}

fn failure(code: usize) -> Error {
    error!(Memory, "Zstandard failed: {}", zstd_safe::get_error_name(code))
}

/// Where the planes of the halves and of the 32-bit samples lie in a frame's content.
struct Segments([Range<usize>; 2]);

impl Segments {
    fn new(layout: &RawLayout, chunk: Rect, raw_len: usize) -> Self {
        let halves = layout.sum(chunk, |kind, samples| if kind == SampleType::Half { 2 * samples.area() } else { 0 });
        let mut end = 0;
        Self([halves, raw_len - halves].map(|length| {
            let start = if length == 0 { end } else { end + 8 };
            end = start + length;
            start..end
        }))
    }

    fn total(&self) -> usize {
        self.0[1].end
    }

    /// The place and the value of each length field.
    fn lengths(&self) -> impl Iterator<Item = (Range<usize>, [u8; 8])> {
        let present = self.0.iter().filter(|planes| !planes.is_empty());
        present.map(|planes| (planes.start - 8..planes.start, (planes.len() as u64).to_le_bytes()))
    }

    /// Where each plane that is worth a code of its own ends.
    fn plane_ends(&self) -> impl Iterator<Item = usize> {
        let long = self.0.iter().zip([2, 4]).filter(|(planes, size)| planes.len() / size >= LEAST_PLANE);
        long.flat_map(|(planes, size)| (1..=size).map(move |plane| planes.start + planes.len() / size * plane))
    }

    /// Each row, with the place of its first byte and the distance between its planes.
    fn place(&self, rows: impl Iterator<Item = ChannelRow>) -> impl Iterator<Item = (ChannelRow, usize, usize)> {
        rows.scan([self.0[0].start, self.0[1].start], |next, row| {
            let size = row.sample_type.bytes();
            let start = next[size / 4];
            next[size / 4] += row.samples();
            Some((row, start, self.0[size / 4].len() / size))
        })
    }
}

/// One way to run Zstandard.
struct Setting {
    parameters: &'static [CParameter],
    /// Whether each plane gets blocks, and so Huffman codes, of its own. On noise that saves up to a tenth.
    by_plane: bool,
}

/// In noise, short matches cost more time and more bits than the literals that they replace.
const NOISE: Setting = Setting { parameters: &[CompressionLevel(1), MinMatch(7)], by_plane: true };
const QUICK: Setting = Setting { parameters: &[CompressionLevel(1), MinMatch(7), HashLog(8)], by_plane: true };
const OPENEXR: Setting = Setting { parameters: &[CompressionLevel(5)], by_plane: false };
const THOROUGH: Setting = Setting { parameters: &[CompressionLevel(9)], by_plane: true };

/// In a shorter plane, a Huffman table of its own costs more than it saves.
const LEAST_PLANE: usize = 2048;

/// Whether nearly all differences are zero. A proper search is then quick, and gains much.
fn is_flat(plain: &[u8]) -> bool {
    let sample = plain.iter().step_by(211);
    sample.clone().filter(|&&byte| byte != 0).count() * 8 < sample.len()
}

/// Writes one frame, with `frame` large enough for any, and returns its size.
fn encode(
    encoder: &mut CCtx<'_>,
    plain: &[u8],
    segments: &Segments,
    setting: &Setting,
    frame: &mut [u8],
) -> SafeResult {
    encoder.reset(ResetDirective::SessionAndParameters)?;
    for &parameter in setting.parameters {
        encoder.set_parameter(parameter)?;
    }
    encoder.set_pledged_src_size(Some(plain.len() as u64))?;
    let mut output = OutBuffer::around(frame);
    let cuts = segments.plane_ends().filter(|&end| setting.by_plane && end < plain.len());
    let mut start = 0;
    for end in cuts.chain([plain.len()]) {
        let directive = if end == plain.len() { Directive::ZSTD_e_end } else { Directive::ZSTD_e_flush };
        let mut input = InBuffer::around(&plain[start..end]);
        while encoder.compress_stream2(&mut output, &mut input, directive)? > 0 && output.pos() < output.capacity() {}
        start = end;
    }
    Ok(output.pos())
}

pub(super) fn compress(
    layout: &RawLayout,
    chunk: Rect,
    raw: &[u8],
    effort: Effort,
    scratch: &mut Scratch,
    out: &mut Vec<u8>,
) -> Result<()> {
    let segments = Segments::new(layout, chunk, raw.len());
    let plain = alloc::scratch(&mut scratch.plain, segments.total())?;
    for (place, length) in segments.lengths() {
        plain[place].copy_from_slice(&length);
    }
    for (row, start, stride) in segments.place(layout.rows(chunk)) {
        planes::split(&raw[row.bytes], row.sample_type.bytes(), &mut plain[start..], stride);
    }
    let settings: &[Setting] = match effort {
        Effort::Fastest => &[QUICK],
        Effort::Balanced if is_flat(plain) => &[OPENEXR],
        Effort::Balanced => &[NOISE],
        Effort::Smallest => &[NOISE, OPENEXR, THOROUGH],
    };
    let State { encoder, frame, .. } = &mut scratch.zstd;
    let encoder = context(encoder, CCtx::try_create)?;
    // The margin is for the headers of the blocks that end with a plane.
    let frame = alloc::scratch(frame, zstd_safe::compress_bound(plain.len()) + 64)?;
    let (start, mut best) = (out.len(), raw.len());
    for setting in settings {
        let size = encode(encoder, plain, &segments, setting, frame).map_err(failure)?;
        if PREFIX + size < best {
            best = PREFIX + size;
            out.truncate(start);
            alloc::reserve(out, best)?;
            for piece in [MAGIC, &2u32.to_le_bytes()[..], &DELTA.to_le_bytes(), &(size as u64).to_le_bytes()] {
                out.extend_from_slice(piece);
            }
            out.extend_from_slice(&frame[..size]);
        }
    }
    Ok(())
}

/// The version, the flags and the frame.
fn parse(packed: &[u8]) -> Option<(u32, u32, &[u8])> {
    let (version, rest) = packed.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (flags, rest) = rest.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let frame = rest.get(..u64::from_le_bytes(*length).try_into().ok()?)?;
    Some((u32::from_le_bytes(*version), u32::from_le_bytes(*flags), frame))
}

pub(super) fn decompress(wanted: &Wanted, packed: &[u8], raw: &mut [u8], scratch: &mut Scratch) -> Result<()> {
    let Wanted { layout, chunk, .. } = *wanted;
    let Some((version, flags, frame)) = parse(packed) else { bail!(Corrupt, "the chunk's prefix is damaged") };
    if !matches!((version, flags), (1, 0) | (2, 0 | DELTA)) {
        bail!(
            Corrupt,
            "version {version} with flags {flags} is unknown; the chunk is damaged, or newer than OpenEXR 3.5"
        );
    }
    let segments = Segments::new(layout, chunk, raw.len());
    let plain = alloc::scratch(&mut scratch.plain, segments.total())?;
    let size = context(&mut scratch.zstd.decoder, DCtx::try_create)?
        .decompress(plain, frame)
        .map_err(|code| error!(Corrupt, "the frame is damaged: {}", zstd_safe::get_error_name(code)))?;
    if size != plain.len() || segments.lengths().any(|(place, length)| plain[place] != length) {
        bail!(Corrupt, "the frame does not have the size of the pixels");
    }
    for (row, start, stride) in segments.place(layout.rows(chunk)).filter(|(row, ..)| wanted.has_row(row)) {
        planes::join(&plain[start..], stride, row.sample_type.bytes(), flags == DELTA, &mut raw[row.bytes]);
    }
    Ok(())
}
