//! Walks a level of a file in strips of whole rows, so that memory stays small at any size.

use super::Frame;
use crate::base::jobs::thread_count;
use crate::base::{About, Result};
use crate::io::{ReadOptions, Reader, Region};
use crate::layout::Header;
use crate::meta::LineOrder;
use std::sync::Arc;

/// The strips of one level.
pub(crate) struct Strips {
    /// All of the level.
    whole: Region,
    rows: usize,
    is_bottom_up: bool,
}

impl Strips {
    /// Enough to keep the threads busy between two hand-overs.
    const SMALL: u64 = 16 << 20;
    /// More threads do not make a strip larger than this, unless one row of chunks is.
    const LARGE: u64 = 256 << 20;

    /// Strips of `level` of a part. They are whole chunks of the first of `headers`, give the
    /// threads a chunk each of any, and come in the line order of the last.
    pub(crate) fn new(part: usize, level: [usize; 2], headers: &[&Header], threads: usize) -> Result<Self> {
        let [width, height] = headers[0].part.checked_level_size(level)?;
        let chunk_size = |header: &Header| {
            header.tiles().map_or([width, header.compression().lines_per_chunk()], |tiles| [tiles.width, tiles.height])
        };
        let row_bytes =
            headers.iter().map(|header| Frame::pixel_bytes(header)).max().unwrap_or(1).max(1) * width as u64;
        let rows_for = |bytes: u64| (bytes / row_bytes).min(height as u64) as usize;
        let threads = thread_count(threads);
        let busy = headers
            .iter()
            .map(|header| chunk_size(header))
            .map(|[across, down]| down.saturating_mul(threads.div_ceil(width.div_ceil(across))));
        let wanted = busy.max().unwrap_or(1).min(rows_for(Self::LARGE)).max(rows_for(Self::SMALL));
        let rows = wanted.max(1).next_multiple_of(chunk_size(headers[0])[1]).min(height);
        let is_bottom_up = headers[headers.len() - 1].line_order() == LineOrder::Decreasing;
        Ok(Self { whole: Region { width, height, ..Region::whole(part, level) }, rows, is_bottom_up })
    }

    /// Makes the strips come from the top down, whatever the line order.
    pub(crate) fn top_down(self) -> Self {
        Self { is_bottom_up: false, ..self }
    }

    pub(crate) fn regions(&self) -> impl ExactSizeIterator<Item = Region> {
        let count = self.whole.height.div_ceil(self.rows);
        (0..count).map(move |nth| {
            let y = self.rows * if self.is_bottom_up { count - 1 - nth } else { nth };
            Region { y, height: self.rows.min(self.whole.height - y), ..self.whole }
        })
    }

    /// Reads each strip in turn and gives it to `visit`. The progress of `options` covers the level.
    pub(crate) fn read(
        &self,
        reader: &Reader,
        options: &ReadOptions,
        mut visit: impl FnMut(&Region, &mut Frame) -> Result<()>,
    ) -> Result<()> {
        reader.check_plausible(self.whole.part)?;
        let header = Arc::new(reader.header(self.whole.part)?.clone());
        let (mut kept, mut done) = (None::<Frame>, 0);
        for region in self.regions() {
            let mut frame = match kept.take().filter(|frame| frame.height() == region.height) {
                Some(frame) => frame,
                None => Frame::new(Arc::clone(&header), region.width, region.height, reader.limits())
                    .about(reader.name())?,
            };
            let progress = options.progress.step(done, region.height as u64, self.whole.height as u64);
            frame.fill(reader, &region, &ReadOptions { progress, ..options.clone() })?;
            visit(&region, &mut frame)?;
            (kept, done) = (Some(frame), done + region.height as u64);
        }
        Ok(())
    }
}
