//! Makes smaller images from the rows of a larger one, which come one at a time.
//!
//! Each new pixel is the mean of the original over the area that it covers. Rows are added up first, and each
//! finished row is then narrowed. All sums are doubles. One size is made from another that is wanted too only where its
//! pixels are whole groups of the other's, which saves work and gives the same means.

mod axis;

pub(crate) use axis::{Filter, add_scaled};

use crate::base::{Collect, Result, Sort, alloc, bail};
use crate::meta::{Part, SampleType};
use crate::pixels::tuned;
use axis::{AxisStep, Spacing};
use std::ops::Range;

/// What the pixels of an image cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Projection {
    /// Equal areas.
    Flat,
    /// Solid angles, as in OpenEXR's latitude-longitude maps. The first and the last row are centered on the poles.
    /// The first and the last column are both centered on the seam, so each counts half.
    LatLong,
}

impl Projection {
    /// The one that the attribute `envmap` of a part declares.
    pub(crate) fn of(part: &Part) -> Self {
        let is_lat_long = part.attribute("envmap").is_some_and(|map| map.type_name() == "envmap" && map.bytes() == [0]);
        if is_lat_long { Self::LatLong } else { Self::Flat }
    }
}

/// One of the widths or heights that are wanted.
struct Step {
    /// The earlier step that it is made from; `None` for the original.
    source: Option<usize>,
    axis: AxisStep,
}

/// A step for each of `sides`, largest first.
fn steps(from: usize, mut sides: Vec<usize>, spacing: Spacing, filter: Filter, is_reversed: bool) -> Result<Vec<Step>> {
    sides.order_by_key(|&side| std::cmp::Reverse(side));
    sides.dedup();
    let step = |(nth, &side): (usize, &usize)| {
        let source = sides[..nth].iter().rposition(|&finer| filter == Filter::Mean && spacing.nests(finer, side));
        let from = source.map_or(from, |source| sides[source]);
        Ok(Step { source, axis: AxisStep::new(from, side, spacing, filter, is_reversed)? })
    };
    sides.iter().enumerate().map(step).try_collect_vec()
}

/// The steps that one wanted height and the images of that height take.
struct Height {
    step: Step,
    widths: Vec<Step>,
    /// For each of those images, its index among the wanted sizes and the index of its width.
    images: Vec<(usize, usize)>,
}

/// Gets a finished row: the index of its size, its row number, and its samples.
pub(crate) type RowSink<'a> = dyn FnMut(usize, usize, &[f32]) + 'a;

/// The plan for making some sizes from one. Any number of arrays may use it at once, each with its own [`RowSums`].
pub(crate) struct Resizer {
    from: [usize; 2],
    heights: Vec<Height>,
    /// The index in `heights` of each wanted size.
    height_of: Vec<usize>,
    filter: Filter,
    is_bottom_up: bool,
}

/// The rows of one array that are being added up.
#[derive(Default)]
pub(crate) struct RowSums {
    /// One of the original's width for each wanted height.
    rows: Vec<Vec<f64>>,
    /// One for each width of the row that is being narrowed.
    narrowed: Vec<Vec<f64>>,
    /// One of those, rounded.
    rounded: Vec<f32>,
}

impl Resizer {
    /// Plans to make each of `sizes` from an image of the size `from`, whose rows will come in the order given.
    pub(crate) fn new(
        from: [usize; 2],
        sizes: &[[usize; 2]],
        projection: Projection,
        filter: Filter,
        is_bottom_up: bool,
    ) -> Result<Self> {
        let [width, height] = from;
        if let Some([across, down]) =
            sizes.iter().find(|size| (0..2).any(|axis| !(1..=from[axis]).contains(&size[axis])))
        {
            bail!(
                Argument,
                "cannot resize {width} x {height} pixels to {across} x {down}: no side may grow or be zero"
            );
        }
        let (columns, rows) = match projection {
            Projection::Flat => (Spacing::Even, Spacing::Even),
            Projection::LatLong => (Spacing::Longitude, Spacing::Latitude),
        };
        let (mut heights, mut height_of) = (Vec::new(), vec![0; sizes.len()]);
        for step in steps(height, sizes.iter().map(|size| size[1]).collect_vec(), rows, filter, is_bottom_up)? {
            let wanted = || sizes.iter().enumerate().filter(|(_, size)| size[1] == step.axis.len());
            let widths = steps(width, wanted().map(|(_, size)| size[0]).collect_vec(), columns, filter, false)?;
            let index_of = |side| widths.partition_point(|width| width.axis.len() > side);
            let images = wanted().map(|(image, size)| (image, index_of(size[0]))).collect_vec();
            wanted().for_each(|(image, _)| height_of[image] = heights.len());
            heights.push(Height { step, widths, images });
        }
        Ok(Self { from, heights, height_of, filter, is_bottom_up })
    }

    /// `rows` of an image of `height`, numbered in the order in which they come. The inverse is the same function.
    fn in_order(&self, rows: Range<usize>, height: usize) -> Range<usize> {
        if self.is_bottom_up { height - rows.end..height - rows.start } else { rows }
    }

    /// How many rows of a height are finished once `count` rows of the original have come.
    fn finished_count(&self, height: usize, count: usize) -> usize {
        let Step { source, axis } = &self.heights[height].step;
        axis.within(source.map_or(count, |source| self.finished_count(source, count)))
    }

    /// The rows of the size with the index `image` that are finished while `rows` of the original come.
    pub(crate) fn finished_by(&self, image: usize, rows: Range<usize>) -> Range<usize> {
        let (height, rows) = (self.height_of[image], self.in_order(rows, self.from[1]));
        let finished = self.finished_count(height, rows.start)..self.finished_count(height, rows.end);
        self.in_order(finished, self.heights[height].step.axis.len())
    }

    /// Adds row `y` of the original, as `[x][slot]`, and gives `sink` every row that this finishes.
    ///
    /// Under [`Filter::Nearest`] the samples are unsigned integers, each held as the float that has its bits.
    pub(crate) fn add_row(&self, y: usize, row: &[f32], sums: &mut RowSums, sink: &mut RowSink<'_>) -> Result<()> {
        sums.rows.resize_with(self.heights.len(), Vec::new);
        let nth = self.in_order(y..y + 1, self.from[1]).start;
        match self.filter {
            Filter::Mean => self.add(None, nth, row, sums, sink),
            Filter::Nearest => self.add::<u32>(None, nth, bytemuck::cast_slice(row), sums, sink),
        }
    }

    /// Adds the `nth` row of `source` to the heights that are made from it.
    fn add<T: Copy + Into<f64>>(
        &self,
        source: Option<usize>,
        nth: usize,
        row: &[T],
        sums: &mut RowSums,
        sink: &mut RowSink<'_>,
    ) -> Result<()> {
        for (index, height) in self.heights.iter().enumerate().filter(|(_, height)| height.step.source == source) {
            let (axis, mut held) = (&height.step.axis, std::mem::take(&mut sums.rows[index]));
            let sum = alloc::scratch(&mut held, row.len())?;
            for new in (axis.within(nth)..axis.len()).take_while(|&new| axis.covered(new).start <= nth) {
                tuned!(add_scaled(sum, row, axis.weight(new, nth), nth == axis.covered(new).start));
                if nth + 1 == axis.covered(new).end {
                    let y = self.in_order(new..new + 1, axis.len()).start;
                    self.narrow(height, y, sum, sums, sink)?;
                    self.add::<f64>(Some(index), new, sum, sums, sink)?;
                }
            }
            sums.rows[index] = held;
        }
        Ok(())
    }

    /// Makes each wanted width of row `y` of `height`, which is finished.
    fn narrow(&self, height: &Height, y: usize, row: &[f64], sums: &mut RowSums, sink: &mut RowSink<'_>) -> Result<()> {
        let (RowSums { narrowed, rounded, .. }, slots) = (sums, row.len() / self.from[0]);
        narrowed.resize_with(narrowed.len().max(height.widths.len()), Vec::new);
        for (index, Step { source, axis }) in height.widths.iter().enumerate() {
            let (earlier, later) = narrowed.split_at_mut(index);
            let new = alloc::scratch(&mut later[0], axis.len() * slots)?;
            tuned!(axis.apply(source.map_or(row, |source| &earlier[source]), new, slots));
            let rounded = alloc::scratch(rounded, new.len())?;
            let pairs = rounded.iter_mut().zip(&*new);
            match self.filter {
                Filter::Mean => pairs.for_each(|(rounded, &mean)| *rounded = mean as f32),
                Filter::Nearest => pairs.for_each(|(rounded, &integer)| *rounded = f32::from_bits(integer as u32)),
            }
            height.images.iter().filter(|image| image.1 == index).for_each(|image| sink(image.0, y, rounded));
        }
        Ok(())
    }
}

/// The plans for all channels of a part. Both finish the same rows at the same time.
pub(crate) struct PartResizer {
    pub means: Resizer,
    /// It plans nothing if the part has no integer channel.
    nearest: Resizer,
}

impl PartResizer {
    /// As [`Resizer::new`], from the full resolution of `part`.
    pub(crate) fn new(part: &Part, sizes: &[[usize; 2]], is_bottom_up: bool) -> Result<Self> {
        let plan =
            |sizes, filter| Resizer::new(part.level_size([0, 0]), sizes, Projection::of(part), filter, is_bottom_up);
        let has_integers = part.channels.iter().any(|channel| channel.sample_type == SampleType::Uint);
        Ok(Self {
            means: plan(sizes, Filter::Mean)?,
            nearest: plan(if has_integers { sizes } else { &[] }, Filter::Nearest)?,
        })
    }

    pub(crate) fn for_channel(&self, is_integer: bool) -> &Resizer {
        if is_integer { &self.nearest } else { &self.means }
    }
}

#[cfg(test)]
mod tests;
