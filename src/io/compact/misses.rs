//! The second pass over a part. It finds the spectra that each group's basis misses, which are then stored exactly.

use super::encoder::{self, Encoder, Spectra, SpectrumBits};
use super::fit::{Example, Fit, Task};
use super::rows::Survey;
use super::sampler::Sampler;
use crate::base::{Collect, Result, alloc, lock};
use crate::layout::compact::Codebook;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Mutex;

/// The different spectra that a basis misses.
#[derive(Default)]
struct Misses {
    /// Each follows its hash. Of too many, those with the least hashes stay: a fair sample, whatever order they came in.
    spectra: BTreeSet<(u64, SpectrumBits)>,
    is_overflowing: bool,
    pixels: u64,
}

/// The search for one group's codebook.
struct GroupSearch {
    task: Task,
    /// What earlier bases missed, which later ones are fitted to as well.
    examples: Vec<Example>,
    encoder: Encoder,
    tolerated_misses: usize,
    /// `None` once the encoder has every exact spectrum that it needs.
    misses: Option<Mutex<Misses>>,
}

/// The search for the codebooks of a part. It takes a pass over the pixels for each attempt.
pub(super) struct Search {
    groups: Vec<GroupSearch>,
    attempt: usize,
}

impl Search {
    /// The first basis is fitted to the sample, the second also to what the first missed, and the last spans all slots.
    const LAST_ATTEMPT: usize = 2;

    /// Fits a first basis for each of `groups`.
    pub(super) fn new(sampler: &Sampler, groups: usize, pixels: u64, bound: f64) -> Result<Self> {
        let first = |group| {
            let task = Task { slots: sampler.range(group).slots(), pixels: pixels as f64, bound };
            GroupSearch::new(sampler, group, task, Vec::new(), false)
        };
        Ok(Self { groups: (0..groups).map(first).try_collect_vec()?, attempt: 0 })
    }

    pub(super) fn needs_pass(&self) -> bool {
        self.groups.iter().any(|group| group.misses.is_some())
    }

    /// Ends a pass. Each group takes the spectra that were missed, or gets another basis for the next pass.
    ///
    /// Returns `None` if no attempt is left.
    #[inline(never)]
    pub(super) fn advance(self, sampler: &Sampler) -> Result<Option<Self>> {
        let mut groups = Vec::new();
        for (number, mut group) in self.groups.into_iter().enumerate() {
            let misses = group.misses.take().map(|misses| std::mem::take(&mut *lock(&misses))).unwrap_or_default();
            if !misses.is_overflowing && (self.attempt > 0 || misses.spectra.len() <= group.tolerated_misses) {
                misses.spectra.into_iter().try_for_each(|(_, spectrum)| group.encoder.add_exact(spectrum))?;
                groups.push(group);
            } else if self.attempt == Self::LAST_ATTEMPT {
                return Ok(None);
            } else {
                group.examples.extend(misses.examples());
                let is_complete = self.attempt + 1 == Self::LAST_ATTEMPT;
                groups.push(GroupSearch::new(sampler, number, group.task, group.examples, is_complete)?);
            }
        }
        Ok(Some(Self { groups, attempt: self.attempt + 1 }))
    }

    pub(super) fn into_encoders(self) -> Vec<Encoder> {
        self.groups.into_iter().map(|group| group.encoder).collect_vec()
    }
}

impl GroupSearch {
    fn new(sampler: &Sampler, group: usize, task: Task, missed: Vec<Example>, is_complete: bool) -> Result<Self> {
        let mut examples = sampler.examples(group)?;
        let sampled = examples.len();
        examples.extend(missed);
        let Fit { size, basis, tolerated_misses } = task.fit(&examples, is_complete)?;
        let encoder = Encoder::new(Codebook { size, basis, ..sampler.range(group) }, task.bound)?;
        let misses = (!encoder.is_complete() || sampler.has_extreme_pixels(group)).then(Mutex::default);
        Ok(Self { task, examples: examples.split_off(sampled), encoder, tolerated_misses, misses })
    }
}

impl Misses {
    /// Some of the spectra, which together stand for all that were missed.
    fn examples(&self) -> impl Iterator<Item = Example> {
        let taken = self.spectra.len().min(2048);
        let pixels = self.pixels as f64 / taken as f64;
        let spectra = if self.is_overflowing { pixels } else { self.spectra.len() as f64 / taken as f64 };
        self.spectra.iter().take(taken).filter_map(move |(_, spectrum)| Example::new(spectrum, pixels, spectra))
    }
}

impl Survey for Search {
    fn wants(&self, group: usize) -> bool {
        self.groups[group].misses.is_some()
    }

    fn visit(&self, group: usize, _: [usize; 2], spectra: Spectra<'_>, scratch: &mut encoder::Scratch) -> Result<()> {
        let GroupSearch { task, encoder, misses: Some(misses), .. } = &self.groups[group] else { return Ok(()) };
        let is_missed = encoder.misses(spectra, scratch)?;
        let columns = || (0..spectra.span.len).filter(|&column| is_missed[column]);
        let hashed = |bits: SpectrumBits| (BuildHasherDefault::<DefaultHasher>::new().hash_one(&bits), bits);
        let found: Vec<_> = columns().filter(|&x| !spectra.repeats(x)).map(|x| hashed(spectra.bits(x))).collect();
        let misses = &mut *lock(misses);
        misses.pixels += columns().count() as u64;
        for spectrum in found {
            if misses.spectra.insert(spectrum) && misses.spectra.len() == task.max_exact_spectra() / 2 {
                // The second half of the spectra is about as large as the margin that this checks.
                alloc::probe(0)?;
            }
            if misses.spectra.len() > task.max_exact_spectra() {
                misses.spectra.pop_last();
                misses.is_overflowing = true;
            }
        }
        Ok(())
    }
}
