//! Checks the counters that open a DWA chunk. The `exr` crate allocates whatever they say.

use super::{Scratch, Wanted, rle};
use crate::base::{Result, alloc, bail, error};

/// Refuses a chunk that claims more than `chunk` can hold. `raw` serves as scratch space.
pub(super) fn check(
    &Wanted { layout, chunk, .. }: &Wanted,
    packed: &[u8],
    raw: &mut [u8],
    scratch: &mut Scratch,
) -> Result<()> {
    let cut_short = || error!(Corrupt, "the chunk is shorter than its counters say");
    let (counters, rest) = packed.split_first_chunk::<88>().ok_or_else(cut_short)?;
    let counters = counters.as_chunks().0;
    let counter = |index: usize| usize::try_from(u64::from_le_bytes(counters[index])).unwrap_or(usize::MAX);
    let [version, lossless, lossless_packed, ac_packed, dc_packed, runs_packed, runs, expanded, ac, dc] =
        std::array::from_fn(counter);

    let squares = layout.sum(chunk, |_, samples| samples.width.div_ceil(8) * samples.height.div_ceil(8));
    for (what, count, most) in [
        ("lossless bytes", lossless, raw.len()),
        ("bytes of runs", runs, 2 * raw.len()),
        ("bytes of expanded runs", expanded, raw.len()),
        ("AC coefficients", ac, 64 * squares),
        ("DC coefficients", dc, squares),
    ] {
        if count > most {
            bail!(Corrupt, "the chunk counts {count} {what}, and its pixels allow {most}");
        }
    }
    if expanded == 0 {
        return Ok(());
    }

    // The crate expands runs without stopping at the size counted, so they are expanded here first, with that check.
    let rules = if version < 2 { 0 } else { u16::from_le_bytes(*rest.first_chunk().ok_or_else(cut_short)?).into() };
    let start = [lossless_packed, ac_packed, dc_packed].into_iter().fold(rules, usize::saturating_add);
    let section = rest.get(start..start.saturating_add(runs_packed)).ok_or_else(cut_short)?;
    let runs = alloc::scratch(&mut scratch.plain, runs)?;
    scratch.deflate.inflate(section, runs)?;
    rle::expand(runs, &mut raw[..expanded])
}
