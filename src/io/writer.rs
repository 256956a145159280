//! Writes a file from rectangles of pixels, in any order and from any thread.

use super::claims::{Claims, Unfinished};
use super::compact::{self, Stage};
use super::gather::{self, Gather};
use super::levels::LevelGenerator;
use super::plan::{Mode, PartPlan};
use super::tally::Tally;
use super::{Buffer, Reader, Region, Target, WriteOptions, check_part};
use crate::base::{About, Collect, Context, Error, Jobs, Pool, Result, alloc, bail, lock, panics::catch};
use crate::container::codec::{self, Codec};
use crate::container::{Chunk, Output};
use crate::layout::Header;
use crate::meta::Rect;
use crate::pixels::chunk_buffer;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

#[derive(Default)]
struct Worker {
    /// An uncompressed chunk, after [`Chunk::HEADROOM`].
    raw: Vec<u8>,
    /// A compressed chunk. It has a buffer of its own, because growing a vector again would fill it with zeros.
    packed: Vec<u8>,
    gather: gather::Scratch,
    compact: compact::Scratch,
    codec: codec::Scratch,
}

/// A file being written. Dropping it before [`Self::finish`] leaves the target as it was.
///
/// Memory stays at a few chunks per thread when rows come in the file's order, or tiles come
/// whole. Any other rectangles are fine too, and wait in memory for their neighbors.
pub struct Writer {
    name: String,
    options: WriteOptions,
    parts: Vec<(PartPlan, Mutex<Claims>)>,
    /// For each part whose smaller levels are generated.
    generators: Vec<Option<LevelGenerator>>,
    output: Mutex<Output>,
    /// Set when a call fails after it has taken pixels, which can then never be written.
    failure: OnceLock<Error>,
    tally: Tally,
    /// The pixels of all parts and levels, and how many of them are written.
    pixels: (u64, AtomicU64),
    workers: Pool<Worker>,
    buffers: Pool<Vec<u8>>,
}

impl Writer {
    /// Begins a file with one part for each of `headers`.
    pub fn create(target: impl Into<Target>, headers: &[&Header], options: &WriteOptions) -> Result<Self> {
        let parts = headers.iter().map(|&header| (header, Mode::New)).collect_vec();
        Self::with_modes(target.into(), &parts, options)
    }

    pub(crate) fn with_modes(target: Target, headers: &[(&Header, Mode)], options: &WriteOptions) -> Result<Self> {
        alloc::probe(0).about(&target)?;
        let plans = compact::streaming_plans(headers, options).about(&target)?;
        Self::with_plans(&target, target.to_string(), plans, options)
    }

    /// Begins a file whose messages call it `name`.
    pub(super) fn with_plans(
        target: &Target,
        name: String,
        plans: Vec<PartPlan>,
        options: &WriteOptions,
    ) -> Result<Self> {
        let (mut parts, mut generators) = (Vec::new(), Vec::new());
        for plan in plans {
            let claims = Claims::new(&plan.grid).about(&name)?;
            let generates = options.make_levels && plan.mode != Mode::Copy;
            generators.push(if generates { LevelGenerator::new(&plan.given).about(&name)? } else { None });
            parts.push((plan, Mutex::new(claims)));
        }
        let stored = || parts.iter().map(|(plan, _)| plan.stored_part());
        let pixels = stored().map(|part| part.pixel_count()).fold(0, u64::saturating_add);
        let output = Output::new(stored().cloned().collect_vec(), || target.open()).about(&name)?;
        Ok(Self {
            name,
            options: options.clone(),
            parts,
            generators,
            output: Mutex::new(output),
            failure: OnceLock::new(),
            tally: Tally::new(options.clamp),
            pixels: (pixels, AtomicU64::new(0)),
            workers: Pool::default(),
            buffers: Pool::default(),
        })
    }

    /// Writes the pixels of `region`, of which `buffers` hold every channel.
    ///
    /// A call that is refused for its arguments changes nothing. One that fails later, on a
    /// value, on the disk or by cancellation, fails the whole file.
    pub fn write(&self, region: &Region, buffers: &[Buffer<'_>]) -> Result<()> {
        if region.level != [0, 0] && matches!(self.generators.get(region.part), Some(Some(_))) {
            bail!(Argument, "{}: the smaller levels are generated, so write the full resolution alone", self.name);
        }
        self.write_region(region, buffers).about(&self.name)
    }

    /// The levels of a part that are to be written, since they are not generated.
    pub(crate) fn levels_to_write(&self, part: usize) -> Vec<[usize; 2]> {
        if self.generators[part].is_some() { vec![[0, 0]] } else { self.file_header(part).part.levels() }
    }

    fn write_region(&self, region: &Region, buffers: &[Buffer<'_>]) -> Result<()> {
        self.check_sound()?;
        check_part(region.part, self.parts.len())?;
        let (plan, claims) = &self.parts[region.part];
        if matches!(plan.stage, Stage::Skip) {
            return Ok(());
        }
        let Some(codec) = &plan.codec else { bail!(Internal, "a copied part was given pixels") };
        let rect = region.rect(&plan.file.part)?;
        let gather = Gather::new(plan, rect, buffers, &self.options, &self.tally)?;
        let touched = plan.grid.touched(region.level, rect);
        let chunks = || (0..touched.count()).map(|nth| touched.get(nth));

        let mut claims = lock(claims);
        claims.check(&plan.grid, chunks(), rect)?;
        self.or_fail(|| {
            let mut unfinished = HashMap::new();
            for index in chunks() {
                unfinished.extend(claims.claim(&plan.grid, index, rect)?.map(|chunk| (index, chunk)));
            }
            drop(claims);
            let write_chunks = |piece| {
                let (context, touched) = (self.context(piece), plan.grid.touched(region.level, piece));
                let chunk_bytes = plan.layout.size(plan.grid.rect(touched.largest()));
                let produce = |worker: &mut Worker, nth| {
                    let index = touched.get(nth);
                    match fill(plan, &gather, index, rect, unfinished.get(&index).map(|chunk| &**chunk), worker)? {
                        true => self.compress(region.part, codec, index, worker),
                        false => Ok(None),
                    }
                };
                let consume =
                    |chunk: Option<Chunk>| chunk.map_or(Ok(()), |chunk| lock(&self.output).add(chunk, &self.buffers));
                Jobs::new(&context, touched.count(), chunk_bytes).run_ordered(&self.workers, produce, consume)
            };
            let Some(generator) = self.generators[region.part].as_ref().filter(|_| region.level == [0, 0]) else {
                return write_chunks(rect);
            };
            let context = self.options.context().without_progress();
            generator.pieces(rect).into_iter().try_for_each(|piece| {
                write_chunks(piece)?;
                generator.add(&plan.given, piece, rect, buffers, &context, &|rows, buffers| {
                    self.write_region(&Region { part: region.part, ..*rows }, buffers)
                })
            })
        })
    }

    /// The context for writing `rect`, whose progress is its share of the file's.
    fn context(&self, rect: Rect) -> Context {
        let (all, written) = &self.pixels;
        self.options.context().step(written.fetch_add(rect.area() as u64, Relaxed), rect.area() as u64, *all)
    }

    /// Turns the worker's raw bytes into a chunk, unless this pass only looks at them.
    fn compress(&self, part: usize, codec: &Codec, index: usize, worker: &mut Worker) -> Result<Option<Chunk>> {
        let plan = &self.parts[part].0;
        let (rect, Worker { raw, packed, codec: scratch, compact, .. }) = (plan.grid.rect(index), worker);
        let mut size = plan.layout.size(rect) as usize;
        let raw = match &plan.stage {
            Stage::Plain | Stage::Skip => raw,
            Stage::Survey(surveyor) => {
                return surveyor.show(plan.grid.level_of(index), rect, &raw[Chunk::HEADROOM..], compact).map(|()| None);
            }
            Stage::Pack(packer) => {
                size = packer.stored_size(rect);
                packer.pack(rect, &raw[Chunk::HEADROOM..], compact)?
            }
        };
        packed.resize(Chunk::HEADROOM, 0);
        let pixels = &raw[Chunk::HEADROOM..][..size];
        let (length, body) = match codec.compress(rect, pixels, self.options.effort, scratch, packed)? {
            true => (packed.len() - Chunk::HEADROOM, packed),
            false => (size, raw),
        };
        Ok(Some(Chunk { part, index, length, buffer: std::mem::replace(body, self.buffers.take()) }))
    }

    /// Adds a chunk of a part that is copied, as another file stores it.
    pub(crate) fn copy_chunk(&self, part: usize, index: usize, body: &[u8]) -> Result<()> {
        let (plan, claims) = &self.parts[part];
        if matches!(plan.stage, Stage::Skip) {
            return Ok(());
        }
        let copy = || {
            let rect = plan.grid.rect(index);
            lock(claims).claim(&plan.grid, index, rect)?;
            let mut buffer = self.buffers.take();
            chunk_buffer(&mut buffer, Chunk::HEADROOM + body.len())?[Chunk::HEADROOM..].copy_from_slice(body);
            lock(&self.output).add(Chunk { part, index, buffer, length: body.len() }, &self.buffers)?;
            self.context(rect).progress.tell(1.0)
        };
        self.or_fail(copy).about(&self.name)
    }

    /// Adds every chunk of a part that is copied, from part `from` of `reader`.
    pub(crate) fn copy_part(&self, part: usize, reader: &Reader, from: usize) -> Result<()> {
        let mut buffer = Vec::new();
        self.chunk_order(part)
            .try_for_each(|index| self.copy_chunk(part, index, reader.stored_chunk(from, index, &mut buffer)?))
    }

    /// Frees the buffers that are kept for the next write, for a caller that has thousands of files open.
    pub(crate) fn release_memory(&self) -> Result<()> {
        self.workers.clear();
        self.buffers.clear();
        self.or_fail(|| lock(&self.output).release_memory())
    }

    /// The index of each chunk of a part, in the order of the file.
    pub(crate) fn chunk_order(&self, part: usize) -> impl Iterator<Item = usize> {
        let grid = &self.parts[part].0.grid;
        (0..grid.count).map(|turn| grid.turn(turn))
    }

    /// The header of a part as the file will have it.
    pub(crate) fn file_header(&self, part: usize) -> &Header {
        &self.parts[part].0.file
    }

    /// Whether a part is to be given the integers of its compact spectra, beside its bands.
    pub(crate) fn takes_coefficients(&self, part: usize) -> bool {
        matches!(&self.parts[part].0.stage, Stage::Pack(packer) if packer.copies_integers())
    }

    pub(crate) fn part_count(&self) -> usize {
        self.parts.len()
    }

    fn or_fail(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        catch(work).inspect_err(|cause| drop(self.failure.set(cause.clone())))
    }

    fn check_sound(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(cause.clone().about("an earlier write failed")))
    }

    /// Refuses a file that cannot be finished as it is. More pixels may still be written.
    pub(crate) fn check_complete(&self) -> Result<()> {
        self.check_sound().about(&self.name)?;
        for (index, (plan, claims)) in self.parts.iter().enumerate() {
            let complete = lock(claims).check_complete(&plan.grid);
            if self.parts.len() > 1 { complete.about(format_args!("part {index}")) } else { complete }
                .about(&self.name)?;
        }
        Ok(())
    }

    /// Completes the file and puts it in the place of its target. Every pixel must have been written.
    pub fn finish(self) -> Result<()> {
        self.check_complete()?;
        self.output.into_inner().unwrap_or_else(PoisonError::into_inner).finish(self.options.sync).about(&self.name)?;
        self.tally.report(&self.options.report);
        Ok(())
    }
}

/// Gathers the pixels of `region` in one chunk. Returns whether the worker now holds all of the chunk.
fn fill(
    plan: &PartPlan,
    gather: &Gather<'_>,
    index: usize,
    region: Rect,
    unfinished: Option<&Mutex<Unfinished>>,
    worker: &mut Worker,
) -> Result<bool> {
    let chunk = plan.grid.rect(index);
    let size = Chunk::HEADROOM + plan.layout.size(chunk) as usize;
    let Some(unfinished) = unfinished else {
        gather.fill(chunk, &mut chunk_buffer(&mut worker.raw, size)?[Chunk::HEADROOM..], &mut worker.gather)?;
        return Ok(true);
    };
    let mut unfinished = lock(unfinished);
    if unfinished.buffer.is_empty() {
        std::mem::swap(&mut unfinished.buffer, &mut worker.raw);
    }
    gather.fill(chunk, &mut chunk_buffer(&mut unfinished.buffer, size)?[Chunk::HEADROOM..], &mut worker.gather)?;
    unfinished.missing_pixels -= chunk.intersection(&region).area();
    if unfinished.missing_pixels == 0 {
        std::mem::swap(&mut unfinished.buffer, &mut worker.raw);
    }
    Ok(unfinished.missing_pixels == 0)
}
