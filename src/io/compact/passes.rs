//! Writes a file whose pixels can be given more than once, which is what making them compact takes.
//!
//! The first pass samples the spectra, and a basis is fitted to the sample. Unless that basis spans all slots, a second
//! pass finds the spectra that it misses. The last pass writes.

use super::misses::Search;
use super::rows::{Survey, Surveyor};
use super::sampler::Sampler;
use super::stage::{self, Encoding, Stage, Treatment};
use super::trial::ByteCounter;
use crate::base::{About, Collect, Progress, Report, Result, alloc, note};
use crate::io::{Mode, Preview, Target, WriteOptions, Writer};
use crate::layout::Header;
use crate::layout::compact::Form;
use crate::meta::Compression;
use std::sync::Arc;

/// Writes a file of `parts`. `write` gives a writer all of their pixels, and the same ones each time that it is called.
pub(crate) fn write_file(
    target: Target,
    parts: &[(&Header, Mode)],
    options: &WriteOptions,
    write: &mut dyn FnMut(&Writer) -> Result<()>,
) -> Result<()> {
    let name = target.to_string();
    alloc::probe(0).about(&name)?;
    let treatments = stage::check_options(options).and_then(|()| stage::treatments(parts, options));
    let (mut treatments, mut options) = (treatments.about(&name)?, options.clone());
    if treatments.iter().any(|treatment| matches!(treatment, Treatment::Survey)) {
        treatments = Passes { name: &name, parts, treatments: &treatments, options: &options, write }.settle()?;
        options.progress = options.progress.step(1, 1, 2);
    }
    let plans = stage::plans(parts, &treatments, &options).about(&name)?;
    let writer = Writer::with_plans(&target, name, plans, &options)?;
    write(&writer)?;
    writer.finish()
}

/// The passes before the one that writes.
struct Passes<'a> {
    name: &'a str,
    parts: &'a [(&'a Header, Mode)],
    treatments: &'a [Treatment],
    options: &'a WriteOptions,
    write: &'a mut dyn FnMut(&Writer) -> Result<()>,
}

/// What is known of a part that is to be made compact.
struct Candidate {
    part: usize,
    /// With all the pairs that the file will have.
    header: Header,
    sampler: Arc<Sampler>,
    /// The codec that the caller chose, if any.
    compression: Option<Compression>,
}

impl Passes<'_> {
    /// The treatment of each part, once none is left to be surveyed.
    fn settle(&mut self) -> Result<Vec<Treatment>> {
        let candidates = self.candidates().about(self.name)?;
        let samplers = candidates.iter().map(|found| (found.part, Arc::clone(&found.sampler) as Arc<dyn Survey>));
        self.run(samplers.collect_vec(), self.options.progress.step(0, 1, 4))?;

        let mut searches = Vec::new();
        for Candidate { header, sampler, .. } in &candidates {
            let search = Search::new(sampler, header.groups().len(), header.part.pixel_count(), self.options.compact);
            searches.push(Some(Arc::new(search.about(self.name)?)));
        }
        let mut progress = self.options.progress.step(1, 1, 4);
        while searches.iter().flatten().any(|search| search.needs_pass()) {
            let open = candidates.iter().zip(&searches).filter_map(|(found, search)| {
                Some((found.part, search.clone().filter(|search| search.needs_pass())? as Arc<dyn Survey>))
            });
            // A further pass is rare, so it has no share of the progress. It can still be cancelled.
            self.run(open.collect_vec(), std::mem::replace(&mut progress, self.options.progress.step(2, 0, 4)))?;
            for (found, search) in candidates.iter().zip(&mut searches) {
                let next = search.take().and_then(Arc::into_inner).map(|search| search.advance(&found.sampler));
                *search = next.transpose().about(self.name)?.flatten().map(Arc::new);
            }
        }
        let mut treatments = self.treatments.to_vec();
        for (found, search) in candidates.iter().zip(searches) {
            treatments[found.part] = self.choose(found, search.and_then(Arc::into_inner)).about(self.name)?;
        }
        Ok(treatments)
    }

    /// The options of a pass that writes nothing. Whatever there is to report, the last pass reports.
    fn quiet_options(&self, progress: Progress) -> WriteOptions {
        WriteOptions {
            report: Report::default(),
            progress,
            preview: Preview::None,
            sync: false,
            ..self.options.clone()
        }
    }

    #[inline(never)]
    fn candidates(&self) -> Result<Vec<Candidate>> {
        let plans = stage::plans(self.parts, self.treatments, &self.quiet_options(Progress::default()))?;
        let mut candidates = Vec::new();
        for (part, plan) in plans.into_iter().enumerate() {
            if matches!(self.treatments[part], Treatment::Survey) {
                // A new header has ZIP until its caller chooses otherwise. That of a file has no choice of the caller's.
                let (given, mode) = self.parts[part];
                let own = Some(given.compression()).filter(|&codec| mode == Mode::New && codec != Compression::Zip);
                let compression = self.options.compression.or(own);
                compression.map_or(Ok(()), stage::check_lossless)?;
                let sampler = Arc::new(Sampler::new(&plan.file)?);
                candidates.push(Candidate { part, header: plan.file, sampler, compression });
            }
        }
        Ok(candidates)
    }

    /// Shows all pixels of some parts to their surveys.
    fn run(&mut self, surveys: Vec<(usize, Arc<dyn Survey>)>, progress: Progress) -> Result<()> {
        let options = self.quiet_options(progress);
        let mut plans = stage::plans(self.parts, self.treatments, &options).about(self.name)?;
        plans.iter_mut().for_each(|plan| plan.stage = Stage::Skip);
        for (part, survey) in surveys {
            plans[part].stage = Stage::Survey(Box::new(Surveyor::new(&plans[part].file, survey)));
        }
        let nowhere = Target::Stream(Arc::new(ByteCounter::default()));
        (self.write)(&Writer::with_plans(&nowhere, self.name.to_owned(), plans, &options)?)
    }

    /// Compact under the best codec, or plain where that is no larger.
    #[inline(never)]
    fn choose(&self, candidate: &Candidate, search: Option<Search>) -> Result<Treatment> {
        let (given, _) = self.parts[candidate.part];
        let prefix = if self.parts.len() > 1 { format!("part {}: ", candidate.part) } else { String::new() };
        let plain = |reason: &str| {
            note!(self.options.report, "{prefix}the spectra are written plain, since {reason}");
            Ok(Treatment::Plain)
        };
        let Some(search) = search else { return plain("too many of them fit no basis") };
        let encoders: Arc<[_]> = search.into_encoders().into();
        let codebooks = encoders.iter().map(|encoder| encoder.codebook.clone()).collect_vec();
        let form = Arc::new(Form { bound: self.options.compact, codebooks });
        let options = WriteOptions { clamp: true, ..self.quiet_options(Progress::default()) };
        let size = |treatment: Treatment, options: &WriteOptions| {
            candidate.sampler.excerpt.estimate(&candidate.header, treatment, options)
        };
        let encoding = |compression| {
            Treatment::Encode(Encoding { form: Arc::clone(&form), encoders: Arc::clone(&encoders), compression })
        };
        let mut best = candidate.compression.unwrap_or(Compression::Zip);
        let mut least = size(encoding(best), &options)?;
        if candidate.compression.is_none() {
            // PIZ is several times slower, so it has to win by more than the estimate can be wrong.
            let piz = size(encoding(Compression::Piz), &options)?;
            (best, least) = if piz < 0.97 * least { (Compression::Piz, piz) } else { (best, least) };
        }
        let as_given = WriteOptions {
            compression: Some(options.compression.unwrap_or(given.compression())),
            sample_type: Some(options.sample_type.unwrap_or(given.sample_type)),
            ..options
        };
        // A lossy codec may well be smaller, but it would not keep the bound.
        let is_exact = as_given.compression.is_some_and(Compression::is_lossless);
        if is_exact && size(Treatment::Plain, &as_given)? <= least {
            return plain("they would be no smaller in compact form");
        }
        Ok(encoding(best))
    }
}
