//! Moves spectra, Stokes components and re-radiation matrices onto other bands.

pub(crate) mod plan;

use super::{Frame, Image};
use crate::base::{About, Collect, Context, Jobs, Report, Result, bail};
use crate::layout::{Bands, Component, Header, Kind, Layer, Obsolete};
use crate::meta::SampleType;
use plan::{MatrixPlan, Mix};

/// The values on the bands `to` of one spectrum on the bands `from`.
pub(crate) fn spectrum(from: &Bands, values: &[f64], to: &Bands, report: &Report) -> Result<Vec<f64>> {
    if values.len() != from.len() {
        bail!(Argument, "the spectrum has {} bands but {} values", from.len(), values.len());
    }
    warn_of_zeros(from, to, ["", "the spectrum"], report);
    Ok(Mix::of_bands(from, to).apply(values).collect_vec())
}

fn warn_of_zeros(from: &Bands, to: &Bands, [subject, label]: [&str; 2], report: &Report) {
    if !plan::covers(from, to) {
        let ([low, high], [start, end]) = (from.range(), to.range());
        let what = format!("{label} covers {low} to {high} nm, and counts as zero in the rest of {start} to {end} nm");
        report.warn(subject, what);
    }
}

/// How one new component is summed from old ones.
struct Step {
    layer: usize,
    component: Component,
    sources: Vec<(Component, Mix)>,
}

/// What takes the frames of one header to those of another, which has other bands.
#[derive(Default)]
pub(crate) struct Resampling(Vec<Step>);

impl Resampling {
    /// Gives `bands` to the layer `only` of `header`, or to all of them.
    pub(crate) fn new(header: &mut Header, only: Option<usize>, bands: &Bands, report: &Report) -> Result<Self> {
        let (mut resampling, default_type) = (Self::default(), header.sample_type);
        let (layers, mut obsolete) = (header.layers().to_vec(), Obsolete::default());
        for (index, old) in layers.iter().enumerate().filter(|(index, _)| only.is_none_or(|only| only == *index)) {
            let emissive = if old.has(Component::S1) { Kind::Polarized } else { Kind::Emissive };
            for kind in [emissive, Kind::Reflective] {
                if old.bands(kind.components()[0]).is_some_and(|from| from != bands) {
                    let added = resampling.add(header, (index, old), kind, bands, &mut obsolete, report);
                    added.about(format_args!("resampling {}", old.label()))?;
                }
            }
        }
        header.remove_obsolete(obsolete);
        header.sample_type = default_type;
        Ok(resampling)
    }

    /// Gives one set of a layer's bands the wavelengths `to` in `header`, and adds the steps that fill them and their
    /// pairs. The new channels are half if all the old ones were.
    #[inline(never)]
    fn add(
        &mut self,
        header: &mut Header,
        (layer, old): (usize, &Layer),
        kind: Kind,
        to: &Bands,
        obsolete: &mut Obsolete,
        report: &Report,
    ) -> Result<()> {
        let lead = kind.components()[0];
        let Some(from) = old.bands(lead) else { return Ok(()) };
        let label = format!("{} of {}", lead.name(), old.label());
        warn_of_zeros(from, to, [old.name(), &label], report);
        if header.filters(old, lead).next().is_some() {
            report.warn(old.name(), format!("the filters of {label} do not apply to the new bands, and were removed"));
        }
        let set = old.components().filter(|component| component.is_emissive() == lead.is_emissive());
        let mut channels = set.flat_map(|component| old.channels(component)).flatten();
        let is_half = channels.all(|&index| header.channels()[index].sample_type == SampleType::Half);
        header.sample_type = if is_half { SampleType::Half } else { SampleType::Float };
        header.replace_bands(old.name(), kind, to, obsolete)?;

        let mix = Mix::of_bands(from, to);
        let step = |component, sources| Step { layer, component, sources };
        if lead.is_emissive() || old.pairs().is_empty() {
            self.0.extend(kind.components().iter().map(|&component| step(component, vec![(component, mix.clone())])));
            return Ok(());
        }
        let plan = MatrixPlan::new(from, old.pairs(), to)?;
        if plan.cut > 0 {
            let what = format!(
                "{} re-radiation pairs of {} reach outside the new bands, and are cut off there",
                plan.cut,
                old.label()
            );
            report.warn(old.name(), what);
        }
        self.0.push(step(Component::T, vec![(Component::T, mix), (Component::Reradiation, plan.to_diagonal)]));
        if !plan.pairs.is_empty() {
            header.set_pairs(Some(old.name()), &plan.pairs)?;
            self.0.push(step(Component::Reradiation, vec![(Component::Reradiation, plan.to_pairs)]));
        }
        Ok(())
    }

    /// Whether every band stays as it is.
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Fills the components of `new` that have other bands than in `old`.
    pub(crate) fn apply(&self, old: &Frame, new: &mut Frame, context: &Context) -> Result<()> {
        /// Pixels in one job.
        const PIXELS: usize = 256;
        for step in &self.0 {
            let slots = new.header().layers()[step.layer].slot_count(step.component);
            let old_slots = old.header().layers()[step.layer].slot_count(step.sources[0].0);
            let pieces = new.samples_mut(step.layer, step.component).chunks_mut(PIXELS * slots);
            Jobs::for_each(context, pieces, 4 * PIXELS * slots.max(old_slots), &|index, piece| {
                for (pixel, values) in (index * PIXELS..).zip(piece.chunks_exact_mut(slots)) {
                    for (nth, (component, mix)) in step.sources.iter().enumerate() {
                        let sums = mix.apply(old.block(step.layer).pixel(*component, pixel));
                        for (value, sum) in values.iter_mut().zip(sums) {
                            *value = if nth == 0 { sum } else { sum + f64::from(*value) } as f32;
                        }
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl Image {
    /// Moves the emissive and the reflective set of a layer onto `bands`, at every level, conserving power.
    pub fn resample(
        &mut self,
        part: usize,
        layer: Option<&str>,
        bands: &Bands,
        threads: usize,
        report: &Report,
    ) -> Result<()> {
        let mut header = self.header(part)?.clone();
        let (only, context) = (header.layer_index(layer)?, Context { threads, ..Context::default() });
        match Resampling::new(&mut header, Some(only), bands, report)? {
            resampling if resampling.is_empty() => Ok(()),
            resampling => self.rebuild(part, header, &|old, new| resampling.apply(old, new, &context)),
        }
    }
}
