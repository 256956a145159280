//! Smaller versions of a level of a file, a strip at a time.

use super::Frame;
use crate::base::{Collect, Limits, Result, bail};
use crate::io::resize::{PartResizer, RowSums};
use crate::layout::Header;
use crate::meta::{Rect, Window};
use std::sync::Arc;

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
    /// Each sample is the mean over the area that its pixel covers, but an integer channel takes the nearest one.
    pub(crate) fn new(header: &Header, sizes: &[[usize; 2]], is_bottom_up: bool) -> Result<Self> {
        if let Some(channel) = header.channels().iter().find(|channel| channel.is_subsampled()) {
            bail!(Unsupported, "channel {} is subsampled, and cannot be resized", channel.name);
        }
        let header = Arc::new(header.clone());
        Ok(Self {
            resizer: PartResizer::new(&header.part, sizes, is_bottom_up)?,
            is_bottom_up,
            widths: sizes.iter().map(|size| size[0]).collect_vec(),
            sums: Vec::new(),
            frames: sizes.iter().map(|_| Frame::empty(Arc::clone(&header))).collect_vec(),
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
    use crate::layout::{Bands, Component, Kind};

    #[test]
    fn a_ramp_keeps_its_mean_and_its_slope() {
        let (mut header, limits, mut rows) = (Header::new(5, 201).unwrap(), Limits::default(), Vec::new());
        header.set_bands("", Kind::Reflective, &Bands::new(&[500.0, 600.0]).unwrap()).unwrap();
        let mut resizer = StripResizer::new(&header, &[[2, 100]], false).unwrap();
        let mut frame = Frame::new(Arc::new(header), 5, 201, &limits).unwrap();
        frame.samples_mut(0, Component::T).iter_mut().zip(0u16..).for_each(|(value, nth)| *value = f32::from(nth / 10));
        let mut keep = |_, _, small: &mut Frame| {
            rows.extend_from_slice(small.samples(0, Component::T));
            Ok(())
        };
        resizer.add(0, &frame, &limits, &mut keep).unwrap();
        assert_eq!(rows.len(), 400);
        for (row, y) in rows.chunks(4).zip(0..) {
            // A new row covers 201 hundredths of old rows, and an old row has its number for a value.
            let wanted = (201 * y..201 * (y + 1)).map(|hundredth| f64::from(hundredth / 100)).sum::<f64>() / 201.0;
            assert_eq!(row, [wanted as f32; 4]);
        }
    }
}
