//! B44 and B44A: channel after channel, halves in squares of 4 x 4 and other samples as they are.
//!
//! The `exr` crate overruns its buffer when squares stick out of a chunk, and miscounts subsampled channels. So it
//! gets one channel of halves at a time, padded to whole squares by repeating the edge, as the format does.

use super::exr_crate::CrateCodec;
use super::{RawLayout, Scratch, Wanted};
use crate::base::{Result, alloc, bail, error};
use crate::meta::{Channel, Compression, Name, Rect, SampleType};
use exr::compression::Compression as CrateCompression;
use std::ops::Range;

/// The codec of one channel, without and with the `linear` hint.
pub(super) struct B44([CrateCodec; 2]);

/// The rows of each channel.
fn by_channel(layout: &RawLayout, chunk: Rect) -> Result<Vec<Vec<Range<usize>>>> {
    let mut channels = vec![Vec::new(); layout.channels.len()];
    for row in layout.rows(chunk).filter(|row| !row.bytes.is_empty()) {
        alloc::reserve(&mut channels[row.channel], 1)?;
        channels[row.channel].push(row.bytes);
    }
    Ok(channels)
}

fn padded(Rect { width, height, .. }: Rect) -> Rect {
    Rect { x: 0, y: 0, width: width.next_multiple_of(4), height: height.next_multiple_of(4) }
}

/// The bytes that the first `count` squares take. A third byte that is no valid shift marks a flat square.
fn length_of_squares(packed: &[u8], count: usize) -> Option<usize> {
    (0..count).try_fold(0, |at, _| Some(at + if *packed.get(at + 2)? >= 13 << 2 { 3 } else { 14 }))
}

impl B44 {
    pub(super) fn new(compression: Compression) -> Self {
        let compression = if compression == Compression::B44a { CrateCompression::B44A } else { CrateCompression::B44 };
        let channel = |linear| Channel { linear, ..Channel::new(Name::unchecked("half"), SampleType::Half) };
        Self([false, true].map(|linear| CrateCodec::new(compression, [&channel(linear)])))
    }

    pub(super) fn compress(
        &self,
        layout: &RawLayout,
        chunk: Rect,
        raw: &[u8],
        scratch: &mut Scratch,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        for (format, lines) in layout.channels.iter().zip(by_channel(layout, chunk)?) {
            let Some(last) = lines.last() else { continue };
            if format.sample_type != SampleType::Half {
                alloc::reserve(out, lines.len() * last.len())?;
                lines.into_iter().for_each(|line| out.extend_from_slice(&raw[line]));
                continue;
            }
            let window = padded(format.samples(chunk));
            let plane = alloc::scratch(&mut scratch.plain, 2 * window.width * window.height)?;
            for (y, target) in plane.chunks_exact_mut(2 * window.width).enumerate() {
                let line = &raw[lines.get(y).unwrap_or(last).clone()];
                let (inside, outside) = target.split_at_mut(line.len());
                inside.copy_from_slice(line);
                outside.chunks_exact_mut(2).for_each(|sample| sample.copy_from_slice(&line[line.len() - 2..]));
            }
            self.0[usize::from(format.linear)].compress(window, plane, out)?;
        }
        Ok(())
    }

    pub(super) fn decompress(
        &self,
        wanted: &Wanted,
        mut packed: &[u8],
        raw: &mut [u8],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let Wanted { layout, chunk, .. } = *wanted;
        let cut_short = || error!(Corrupt, "the chunk ends before its pixels do");
        for (position, (format, lines)) in layout.channels.iter().zip(by_channel(layout, chunk)?).enumerate() {
            let Some(last) = lines.last() else { continue };
            let (plane, stride) = if format.sample_type == SampleType::Half {
                let window = padded(format.samples(chunk));
                let length = length_of_squares(packed, window.width * window.height / 16).ok_or_else(cut_short)?;
                let squares = packed.split_off(..length).ok_or_else(cut_short)?;
                if !wanted.has_channel(position) {
                    continue;
                }
                let plane = alloc::scratch(&mut scratch.plain, 2 * window.width * window.height)?;
                self.0[usize::from(format.linear)].decompress(window, squares, plane)?;
                (&*plane, 2 * window.width)
            } else {
                (packed.split_off(..lines.len() * last.len()).ok_or_else(cut_short)?, last.len())
            };
            for (line, source) in lines.into_iter().zip(plane.chunks_exact(stride)) {
                raw[line.clone()].copy_from_slice(&source[..line.len()]);
            }
        }
        if !packed.is_empty() {
            bail!(Corrupt, "the chunk goes on for {} bytes after its pixels", packed.len());
        }
        Ok(())
    }
}
