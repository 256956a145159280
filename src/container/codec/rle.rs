//! RLE: the ZIP predictor, then runs and literals, each after a signed count.
//!
//! The `exr` crate's decoder grows its output past the size expected, and knows no subsampling.

use super::{Scratch, Wanted};
use crate::base::{Result, alloc, error};
use crate::pixels::{chunk_buffer, predictor};

const LONGEST_RUN: usize = 128;
const LONGEST_LITERAL: usize = 127;
pub(super) const BEST_RATIO: usize = LONGEST_RUN / 2;

pub(super) fn compress(raw: &[u8], scratch: &mut Scratch, out: &mut Vec<u8>) -> Result<()> {
    let plain = chunk_buffer(&mut scratch.plain, raw.len())?;
    predictor::encode(raw, plain);
    alloc::reserve(out, raw.len() + raw.len() / LONGEST_LITERAL + 1)?;
    let mut rest = &*plain;
    while let Some(&first) = rest.first() {
        let mut taken = rest.iter().take(LONGEST_RUN).take_while(|&&byte| byte == first).count();
        if taken >= 3 {
            out.extend([(taken - 1) as u8, first]);
        } else {
            let next_run = rest.windows(3).take(LONGEST_LITERAL).position(|at| at[0] == at[1] && at[1] == at[2]);
            taken = next_run.unwrap_or(rest.len().min(LONGEST_LITERAL));
            out.push((taken as u8).wrapping_neg());
            out.extend_from_slice(&rest[..taken]);
        }
        rest = &rest[taken..];
    }
    Ok(())
}

/// Fills `plain` from runs and literals that add up to exactly its length.
pub(super) fn expand(mut packed: &[u8], mut plain: &mut [u8]) -> Result<()> {
    let mut fill = || {
        while let Some(&count) = packed.split_off_first() {
            if count < 128 {
                plain.split_off_mut(..usize::from(count) + 1)?.fill(*packed.split_off_first()?);
            } else {
                let length = usize::from(count.wrapping_neg());
                plain.split_off_mut(..length)?.copy_from_slice(packed.split_off(..length)?);
            }
        }
        plain.is_empty().then_some(())
    };
    fill().ok_or_else(|| error!(Corrupt, "the runs do not add up to the size of the pixels"))
}

pub(super) fn decompress(wanted: &Wanted, packed: &[u8], raw: &mut [u8], scratch: &mut Scratch) -> Result<()> {
    let plain = chunk_buffer(&mut scratch.plain, raw.len())?;
    expand(packed, plain)?;
    predictor::decode(plain, &wanted.byte_ranges(predictor::LEAST_GAP), raw);
    Ok(())
}
