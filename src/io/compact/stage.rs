//! Decides for each part whether it is written plain, made compact, or keeps the integers that it has.

use super::encoder::Encoder;
use super::packer::Packer;
use super::rows::Surveyor;
use crate::base::{Collect, Entry, Result, Severity, bail, warning};
use crate::container::codec::Codec;
use crate::io::plan::PartPlan;
use crate::io::{Mode, WriteOptions};
use crate::layout::Header;
use crate::layout::compact::{BOUNDS, Form};
use crate::meta::{Compression, SampleType};
use crate::pixels::arithmetic::Precision;
use std::sync::Arc;

/// What a writer does with a chunk of bands before its codec gets it.
pub(in crate::io) enum Stage {
    /// Nothing.
    Plain,
    /// It makes the chunk compact.
    Pack(Box<Packer>),
    /// It shows the chunk to a survey, and writes nothing.
    Survey(Box<Surveyor>),
    /// It ignores the part, while others are surveyed.
    Skip,
}

/// What becomes of the spectra of a part.
#[derive(Clone)]
pub(super) enum Treatment {
    Plain,
    /// They stay compact, with the integers that they were read from.
    Keep(Arc<Form>),
    /// They are to be made compact, and their codebooks are not yet known.
    Survey,
    Encode(Encoding),
}

/// All that is needed to make a part compact.
#[derive(Clone)]
pub(super) struct Encoding {
    pub form: Arc<Form>,
    pub encoders: Arc<[Encoder]>,
    pub compression: Compression,
}

impl Treatment {
    /// What `options` ask for a part.
    pub(super) fn of(header: &Header, mode: Mode, options: &WriteOptions) -> Result<Self> {
        header.check_not_marked_compact()?;
        let is_asked = options.compact != 0.0 && mode != Mode::Copy && !header.layers().is_empty();
        let Some(form) = header.compact_form().filter(|_| mode != Mode::New) else {
            return Ok(if is_asked { Self::Survey } else { Self::Plain });
        };
        let note = |message: String| options.report.add(Entry::new(Severity::Note, "", message));
        let rounds = options.mantissa_bits > 0 || (options.sample_type == Some(SampleType::Half) && !is_asked);
        let is_lossless = options.compression.unwrap_or(header.compression()).is_lossless();
        let is_unchanged = mode == Mode::SameSpectra && !rounds && is_lossless && !options.expand;
        let makes_levels = options.make_levels && header.part.levels().len() > 1;
        if mode == Mode::Copy || (is_unchanged && !makes_levels && options.compact <= form.bound) {
            if is_asked && options.compact < form.bound {
                note(format!("the spectra are compact already, and keep their bound of {}", form.bound));
            }
            return Ok(Self::Keep(Arc::clone(form)));
        }
        if is_asked {
            let (new, old) = (options.compact, form.bound);
            warning!(options.report, "the spectra were compact already; an error of {new} adds to their {old}");
        } else if !options.expand {
            note("the compact spectra were changed, so they are written plain and lose no more".to_owned());
        }
        Ok(if is_asked { Self::Survey } else { Self::Plain })
    }
}

/// Refuses options that compact spectra cannot be written with.
pub(super) fn check_options(options: &WriteOptions) -> Result<()> {
    match options {
        WriteOptions { compact: 0.0, .. } => Ok(()),
        WriteOptions { compact, .. } if !BOUNDS.contains(compact) => {
            bail!(
                Argument,
                "the bound of compact spectra must be from {} to {}, not {compact}",
                BOUNDS.start(),
                BOUNDS.end()
            )
        }
        WriteOptions { expand: true, .. } => bail!(Argument, "spectra cannot be both made compact and expanded"),
        WriteOptions { mantissa_bits: 1.., .. } => {
            bail!(Argument, "compact spectra cannot be rounded to fewer mantissa bits too; choose one of the two")
        }
        WriteOptions { compression: Some(codec), .. } => check_lossless(*codec),
        _ => Ok(()),
    }
}

pub(super) fn check_lossless(codec: Compression) -> Result<()> {
    if !codec.is_lossless() {
        bail!(Argument, "compact spectra need a lossless codec, which {} is not", codec.name().to_uppercase());
    }
    Ok(())
}

/// The plans for a writer that is given each pixel only once.
pub(in crate::io) fn streaming_plans(parts: &[(&Header, Mode)], options: &WriteOptions) -> Result<Vec<PartPlan>> {
    if options.compact != 0.0 {
        bail!(
            Unsupported,
            "compact spectra need more than one look at the pixels, which a streaming writer does not get; \
             save the whole image in one call, or write a plain file and convert it"
        );
    }
    plans(parts, &treatments(parts, options)?, options)
}

pub(super) fn treatments(parts: &[(&Header, Mode)], options: &WriteOptions) -> Result<Vec<Treatment>> {
    parts.iter().map(|&(header, mode)| Treatment::of(header, mode, options)).try_collect_vec()
}

/// The plans that give each of `parts` its treatment. One that is to be surveyed still lacks its stage.
pub(super) fn plans(
    parts: &[(&Header, Mode)],
    treatments: &[Treatment],
    options: &WriteOptions,
) -> Result<Vec<PartPlan>> {
    let modes = parts.iter().map(|&(_, mode)| if mode == Mode::SameSpectra { Mode::Rewrite } else { mode });
    if treatments.iter().all(|treatment| matches!(treatment, Treatment::Plain)) {
        return PartPlan::for_file(&parts.iter().map(|part| part.0).zip(modes).collect_vec(), options);
    }
    let headers = parts.iter().zip(treatments).map(|(&(header, mode), how)| header_for(header, mode, how, options));
    let headers = headers.try_collect_vec()?;
    let applied = WriteOptions { sample_type: None, compression: None, ..options.clone() };
    let mut plans = PartPlan::for_file(&headers.iter().zip(modes).collect_vec(), &applied)?;
    for (plan, treatment) in plans.iter_mut().zip(treatments) {
        let (form, encoders) = match treatment {
            Treatment::Plain | Treatment::Survey => continue,
            Treatment::Keep(form) => (form, Arc::default()),
            Treatment::Encode(encoding) => (&encoding.form, Arc::clone(&encoding.encoders)),
        };
        let packer = Packer::new(&plan.file, form, encoders)?;
        plan.codec = plan.codec.take().map(|_| Codec::new(&packer.stored)).transpose()?;
        plan.stage = Stage::Pack(Box::new(packer));
        // The bits of a generated preview that the bound makes meaningless would take as much room as the spectra.
        for (storage, channel) in plan.storage.iter_mut().zip(plan.file.channels()).filter(|it| it.0.is_preview) {
            storage.precision = Precision::new(super::mantissa_bits(form.bound), channel.sample_type);
        }
    }
    Ok(plans)
}

/// `header` with the codec and the types that `options` and `treatment` give it.
fn header_for(header: &Header, mode: Mode, treatment: &Treatment, options: &WriteOptions) -> Result<Header> {
    let mut header = header.clone();
    if mode == Mode::Copy {
        return Ok(header);
    }
    options.compression.map_or(Ok(()), |compression| header.set_compression(compression))?;
    options.sample_type.map_or(Ok(()), |sample_type| header.set_sample_type(sample_type))?;
    match treatment {
        Treatment::Plain => return Ok(header),
        Treatment::Keep(form) => header = form.beside_bands(&header)?,
        // Chunks of one line stay in the cache between being gathered and being looked at.
        Treatment::Survey => header.set_compression(Compression::None)?,
        Treatment::Encode(encoding) => {
            encoding.form.check_names_are_free(&header)?;
            header.set_compression(encoding.compression)?;
        }
    }
    header.make_spectra_float();
    Ok(header)
}
