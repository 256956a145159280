//! Smaller versions of blocks, and of files a strip at a time.

use super::{BlockSlots, Frame, LayerBlock};
use crate::base::jobs::{Jobs, Pool};
use crate::base::panics::lock;
use crate::base::{Context, Limits, Result, bail};
pub(crate) use crate::io::resize::Projection;
use crate::io::resize::{Filter, PartResizer, Resizer, RowSums};
use crate::layout::{Component, Header};
use crate::meta::{Rect, Window};
use std::sync::{Arc, Mutex};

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

/// Makes smaller versions of all channels of a level from its strips. It holds a few rows, whatever the height.
pub(crate) struct StripResizer {
    resizer: PartResizer,
    is_bottom_up: bool,
    widths: Vec<usize>,
    /// One for each of a frame's arrays.
    sums: Vec<RowSums>,
    /// For each size, the rows that the last strip finished.
    frames: Vec<Frame>,
}

impl StripResizer {
    /// Makes each of `sizes` from the full resolution of `header`, whose strips will come in the order given.
    ///
    /// The samples are as [`resize_block`] makes them, but an integer channel takes the nearest one.
    pub(crate) fn new(header: &Header, sizes: &[[usize; 2]], is_bottom_up: bool) -> Result<Self> {
        if let Some(channel) = header.channels().iter().find(|channel| channel.is_subsampled()) {
            bail!(Unsupported, "channel {} is subsampled, and cannot be resized", channel.name);
        }
        let header = Arc::new(header.clone());
        Ok(Self {
            resizer: PartResizer::new(&header.part, sizes, is_bottom_up)?,
            is_bottom_up,
            widths: sizes.iter().map(|size| size[0]).collect(),
            sums: Vec::new(),
            frames: sizes.iter().map(|_| Frame::empty(Arc::clone(&header))).collect(),
        })
    }

    /// Adds the next strip, which `frame` holds from row `top` on. For each size that it finishes rows of, `visit` gets
    /// the index of that size, where the rows are, and their samples.
    pub(crate) fn add(
        &mut self,
        top: usize,
        frame: &Frame,
        limits: &Limits,
        visit: &mut dyn FnMut(usize, Rect, &mut Frame) -> Result<()>,
    ) -> Result<()> {
        let mut rects = Vec::new();
        for (size, (resized, &width)) in self.frames.iter_mut().zip(&self.widths).enumerate() {
            let rows = self.resizer.means.finished_by(size, top..top + frame.height());
            resized.reshape_like(frame, [width, rows.len()], limits)?;
            rects.push(Rect { x: 0, y: rows.start, width, height: rows.len() });
        }
        let arrays = frame.arrays();
        self.sums.resize_with(arrays.len(), RowSums::default);
        for (&array, sums) in arrays.iter().zip(&mut self.sums) {
            let resizer = self.resizer.for_channel(frame.holds_integers(array));
            let length = frame.array(array).len() / frame.height();
            for nth in 0..frame.height() {
                let y = if self.is_bottom_up { frame.height() - 1 - nth } else { nth };
                let row = &frame.array(array)[y * length..][..length];
                resizer.add_row(top + y, row, sums, &mut |size, y, row| {
                    self.frames[size].array_mut(array)[(y - rects[size].y) * row.len()..][..row.len()]
                        .copy_from_slice(row);
                })?;
            }
        }
        let finished = rects.into_iter().zip(&mut self.frames).enumerate();
        finished.filter(|(_, (rect, _))| rect.height > 0).try_for_each(|(size, (rect, frame))| visit(size, rect, frame))
    }
}

impl Header {
    /// Gives the data window another size, as when its pixels are resized. The display window is scaled alike, and
    /// the data window keeps its place in it to the nearest pixel.
    pub(crate) fn scale_windows(&mut self, size: [usize; 2]) -> Result<()> {
        let (data, display) = (self.data_window(), self.display_window());
        let factors = [size[0] as f64 / data.width as f64, size[1] as f64 / data.height as f64];
        let place = |at: i32, axis: usize| (f64::from(at) * factors[axis]).round() as i32;
        let side = |side: usize, axis: usize| ((side as f64 * factors[axis]).round() as usize).max(1);
        let scaled =
            |old: Window| Window::new(place(old.x, 0), place(old.y, 1), side(old.width, 0), side(old.height, 1));
        self.set_data_window(scaled(data)?)?;
        self.set_display_window(scaled(display)?)
    }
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
