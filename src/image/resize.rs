//! Smaller versions of images in memory.

use super::{BlockSlots, LayerBlock};
use crate::base::jobs::{Jobs, Pool};
use crate::base::panics::lock;
use crate::base::{Context, Result};
pub(crate) use crate::io::resize::Projection;
use crate::io::resize::{Filter, Resizer, RowSums};
use crate::layout::Component;
use std::sync::Mutex;

/// A block of the size `to`, made from `block`, which has `slots` and the size `from`. No side may grow.
///
/// Each new sample is the mean of `block` over the area that its pixel covers. It is summed in doubles and rounded
/// once. So the mean of each slot over the whole block is conserved, to that one rounding: the plain mean for
/// [`Projection::Flat`], and the mean by solid angle for [`Projection::LatLong`]. In a map that gets narrower, the
/// first and the last column come out equal. A NaN or an infinity reaches only the pixels that cover it.
///
/// A level that is made from the one before it has the same mean. But unless the sides divide evenly, it is blurred a
/// little more than one that is made from the full resolution, as the levels of a file are.
#[cfg_attr(not(test), expect(dead_code))]
pub(crate) fn resize_block(
    block: &LayerBlock<f32>,
    slots: &BlockSlots,
    from: [usize; 2],
    to: [usize; 2],
    projection: Projection,
    context: &Context,
) -> Result<LayerBlock<f32>> {
    let (resizer, mut resized) = (Resizer::new(from, &[to], projection, Filter::Mean, false)?, LayerBlock::default());
    resized.reshape(slots, to, &context.limits)?;
    for component in Component::ALL.into_iter().filter(|&component| !block.samples(component).is_empty()) {
        resize_samples(&resizer, block.samples(component), from[1], resized.samples_mut(component), to[1], context)?;
    }
    Ok(resized)
}

/// Fills the `new_height` rows of `new` from the `old_height` rows of `old`.
fn resize_samples(
    resizer: &Resizer,
    old: &[f32],
    old_height: usize,
    new: &mut [f32],
    new_height: usize,
    context: &Context,
) -> Result<()> {
    /// About as many old rows make one job.
    const ROWS: usize = 32;
    let (old_length, new_length) = (old.len() / old_height, new.len() / new_height);
    let rows = ROWS.div_ceil(old_height / new_height);
    let pieces: Vec<Mutex<&mut [f32]>> = new.chunks_mut(rows * new_length).map(Mutex::new).collect();
    Jobs::new(context, pieces.len(), (4 * ROWS * old_length) as u64).run(&Pool::default(), |sums: &mut RowSums, job| {
        let (mut piece, first) = (lock(&pieces[job]), job * rows);
        let wanted = first..first + piece.len() / new_length;
        // The first old row may also finish a new row of the job before, which is dropped.
        let mut store = |_, y: usize, row: &[f32]| {
            if wanted.contains(&y) {
                piece[(y - first) * new_length..][..new_length].copy_from_slice(row);
            }
        };
        let mut covered = resizer.covered_by(wanted.clone());
        covered.try_for_each(|y| resizer.add_row(y, &old[y * old_length..][..old_length], sums, &mut store))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::Slot;

    #[test]
    fn a_ramp_that_takes_several_jobs_keeps_its_mean_and_its_slope() {
        let (mut slots, mut block, context) = (BlockSlots::default(), LayerBlock::default(), Context::default());
        slots.0[Component::T as usize] = vec![Slot::Unused; 2];
        block.reshape(&slots, [5, 201], &context.limits).unwrap();
        block.samples_mut(Component::T).iter_mut().zip(0u16..).for_each(|(value, nth)| *value = f32::from(nth / 10));
        let small = resize_block(&block, &slots, [5, 201], [2, 100], Projection::Flat, &context).unwrap();
        for (row, y) in small.samples(Component::T).chunks(4).zip(0..) {
            // A new row covers 201 hundredths of old rows, and an old row has its number for a value.
            let wanted = (201 * y..201 * (y + 1)).map(|hundredth| f64::from(hundredth / 100)).sum::<f64>() / 201.0;
            assert_eq!(row, [wanted as f32; 4]);
        }
    }
}
