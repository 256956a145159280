//! Walks a level in strips of whole rows, so that memory stays small at any size.
//!
//! This is the only loop over strips. It chooses their height, gives each its share of the progress, and keeps the
//! memory of one for the next.

use super::Frame;
use crate::base::{About, Context, Jobs, Result};
use crate::io::{ReadScratch, Reader, Region};
use crate::layout::Header;
use crate::meta::{LineOrder, Rect};
use std::sync::Arc;

/// The strips of a region.
pub(crate) struct Strips {
    region: Region,
    area: Rect,
    /// Strips begin at multiples of this many rows from the top of the level.
    rows: usize,
    is_bottom_up: bool,
    context: Context,
}

/// A rectangle to work on, such as one step of the walk.
pub(crate) struct Strip<'a> {
    /// The strip with its part and level.
    pub region: Region,
    pub rect: Rect,
    /// Its progress is the strip's share of the whole.
    pub context: Context,
    /// The buffers that every read of the walk decodes into.
    pub scratch: &'a ReadScratch,
}

impl Strips {
    /// A strip of this many bytes keeps the threads busy for long enough to be worth starting them.
    const USUAL_BYTES: u64 = 16 << 20;
    /// More threads do not make a strip larger than this, unless one row of chunks is.
    const MAX_BYTES: u64 = 256 << 20;

    /// The strips of `region`. `headers` are those of the parts that are read or written along the way.
    ///
    /// A strip is made of whole chunks of the first header, and gives each thread a chunk of any of them. The strips
    /// come in the line order of the last.
    pub(crate) fn new(region: &Region, headers: &[&Header], context: &Context) -> Result<Self> {
        let area = region.rect(&headers[0].part)?;
        let [width, height] = headers[0].part.level_size(region.level);
        let chunk_size = |header: &Header| {
            header.tiles().map_or([width, header.compression().lines_per_chunk()], |tiles| [tiles.width, tiles.height])
        };
        let row_bytes =
            headers.iter().map(|header| Frame::pixel_bytes(header)).max().unwrap_or(1).max(1) * width as u64;
        let rows_for = |bytes: u64| (bytes / row_bytes).min(height as u64) as usize;
        let threads = Jobs::max_threads(context);
        let busy = headers
            .iter()
            .map(|header| chunk_size(header))
            .map(|[across, down]| down.saturating_mul(threads.div_ceil(width.div_ceil(across))));
        let wanted = busy.max().unwrap_or(1).min(rows_for(Self::MAX_BYTES)).max(rows_for(Self::USUAL_BYTES));
        let rows = wanted.max(1).next_multiple_of(chunk_size(headers[0])[1]).min(height);
        let is_bottom_up = headers[headers.len() - 1].line_order() == LineOrder::Decreasing;
        Ok(Self { region: *region, area, rows, is_bottom_up, context: context.clone() })
    }

    /// Makes the strips come from the top down, whatever the line order.
    pub(crate) fn top_down(self) -> Self {
        Self { is_bottom_up: false, ..self }
    }

    /// Gives each strip to `visit`.
    pub(crate) fn for_each(&self, visit: &mut dyn FnMut(&Strip<'_>) -> Result<()>) -> Result<()> {
        let (first, end) = (self.area.y / self.rows, self.area.bottom().div_ceil(self.rows));
        let (scratch, mut done) = (ReadScratch::default(), 0);
        for nth in first..end {
            let y = self.rows * if self.is_bottom_up { first + end - 1 - nth } else { nth };
            let rect = self.area.intersection(&Rect { y, height: self.rows, ..self.area });
            let context = self.context.step(done, rect.height as u64, self.area.height as u64);
            visit(&Strip { region: self.region.with_rect(rect), rect, context, scratch: &scratch })?;
            done += rect.height as u64;
        }
        Ok(())
    }

    /// Gives each strip to `visit`, with a frame of its size under `header`, which `visit` is to fill.
    pub(crate) fn for_each_frame(
        &self,
        header: &Arc<Header>,
        visit: &mut dyn FnMut(&Strip<'_>, &mut Frame) -> Result<()>,
    ) -> Result<()> {
        let mut frame = Frame::empty(Arc::clone(header));
        self.for_each(&mut |strip| {
            frame.reshape([strip.rect.width, strip.rect.height], &self.context.limits)?;
            visit(strip, &mut frame)
        })
    }

    /// Reads every channel of each strip in turn, and gives it to `visit`.
    pub(crate) fn read(
        &self,
        reader: &Reader,
        visit: &mut dyn FnMut(&Strip<'_>, &mut Frame) -> Result<()>,
    ) -> Result<()> {
        reader.check_plausible(self.region.part)?;
        let mut frame = Frame::empty(Arc::new(reader.header(self.region.part)?.clone()));
        self.for_each(&mut |strip| {
            frame.reshape([strip.rect.width, strip.rect.height], reader.limits()).about(reader.name())?;
            frame.fill(reader, &strip.region, &strip.context, strip.scratch)?;
            visit(strip, &mut frame)
        })
    }
}
