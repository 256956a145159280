//! Estimates the size of a part's spectra in a file, by writing an excerpt of them to nowhere.

use super::encoder::Spectra;
use super::stage::{self, Treatment};
use crate::base::{Collect, Result, alloc, lock};
use crate::container::Sink;
use crate::io::{Buffer, Mode, Region, Slot, Target, WriteOptions, Writer};
use crate::layout::Header;
use crate::meta::{Levels, Part, Tiles, Window};
use crate::pixels::Samples;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Counts the bytes of a file, and keeps none.
#[derive(Default)]
pub(super) struct ByteCounter(AtomicU64);

impl Sink for ByteCounter {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> std::io::Result<()> {
        self.0.fetch_max(offset + bytes.len() as u64, Relaxed);
        Ok(())
    }
}

/// Evenly spaced runs of columns or of rows.
struct Runs {
    length: usize,
    period: usize,
    count: usize,
}

impl Runs {
    /// A run is as long as a chunk of PIZ is high.
    const LENGTH: usize = 32;

    /// About `wanted` of `all`.
    fn new(all: usize, wanted: usize) -> Self {
        match (wanted / Self::LENGTH).max(1) {
            count if wanted < all && count * Self::LENGTH < all => {
                Self { length: Self::LENGTH, period: all / count, count }
            }
            _ => Self { length: all, period: all, count: 1 },
        }
    }

    fn total(&self) -> usize {
        self.length * self.count
    }

    /// Where a column or a row comes among those of the runs, if it is in one. A run is in the middle of its period.
    fn index(&self, at: usize) -> Option<usize> {
        let (run, within) = (at / self.period, (at % self.period).checked_sub((self.period - self.length) / 2)?);
        (run < self.count && within < self.length).then_some(run * self.length + within)
    }
}

/// Squares from all over a part, joined into a small image. A small part is its own excerpt.
pub(super) struct Excerpt {
    columns: Runs,
    rows: Runs,
    /// For each group, `[y][x][slot]`.
    groups: Vec<Mutex<Vec<f32>>>,
}

impl Excerpt {
    /// About so many samples are kept.
    const SAMPLES: usize = 1 << 20;

    pub(super) fn new(header: &Header) -> Result<Self> {
        let Window { width, height, .. } = header.data_window();
        let slots = header.groups().iter().map(|group| group.channels().len()).collect_vec();
        let pixels = Self::SAMPLES / slots.iter().sum::<usize>();
        let rows = Runs::new(height, pixels / width.min(256));
        let columns = Runs::new(width, pixels / rows.total());
        let zeros = |slots: &usize| Ok(Mutex::new(alloc::zeroed(columns.total() * rows.total() * slots)?));
        Ok(Self { groups: slots.iter().map(zeros).try_collect_vec()?, columns, rows })
    }

    /// Keeps those of `spectra`, which are at full resolution, that are in the excerpt.
    pub(super) fn add(&self, group: usize, spectra: Spectra<'_>) {
        let Some(y) = self.rows.index(spectra.span.y) else { return };
        let mut samples = lock(&self.groups[group]);
        for column in 0..spectra.span.len {
            if let Some(x) = self.columns.index(spectra.span.x + column) {
                let pixel = &mut samples[(y * self.columns.total() + x) * spectra.rows.len()..];
                pixel.iter_mut().zip(spectra.rows).for_each(|(sample, row)| *sample = row[column]);
            }
        }
    }

    /// The bytes that the spectra of the whole part, which has `header`, would take with `treatment`.
    #[inline(never)]
    pub(super) fn estimate(&self, header: &Header, treatment: Treatment, options: &WriteOptions) -> Result<f64> {
        let mut small = header.clone();
        small.remove_channels(header.plain_channels());
        small.set_data_window(Window::new(0, 0, self.columns.total(), self.rows.total())?)?;
        small.set_tiles(header.tiles().map(|tiles| Tiles { levels: Levels::One, ..tiles }))?;
        let plans = stage::plans(&[(&small, Mode::Rewrite)], &[treatment], options)?;
        let fixed = header_bytes(plans[0].stored_part());

        let counter = Arc::new(ByteCounter::default());
        let writer = Writer::with_plans(&Target::Stream(counter.clone()), "a trial".to_owned(), plans, options)?;
        let samples = self.groups.iter().map(lock).collect_vec();
        let buffers = small.groups().into_iter().zip(&samples).map(|(group, samples)| {
            let slots = group.channels().into_iter().map(|channel| channel.map_or(Slot::Unused, Slot::Channel));
            Buffer::resolved(slots.collect_vec(), Samples::new(samples))
        });
        writer.write(&Region::default(), &buffers.collect_vec())?;
        writer.finish()?;
        let share = small.part.pixel_count() as f64 / header.part.pixel_count() as f64;
        Ok(fixed + (counter.0.load(Relaxed) as f64 - fixed) / share)
    }
}

/// About what the channel list and the attributes of `part` take in a file.
fn header_bytes(part: &Part) -> f64 {
    let channels = part.channels.iter().map(|channel| channel.name().len() + 17);
    let attributes = part.attributes.iter().map(|it| it.name().len() + it.type_name().len() + it.bytes().len() + 6);
    channels.chain(attributes).sum::<usize>() as f64
}
