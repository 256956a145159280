//! One of a caller's buffers, as the rows of the channels that it holds.

use super::plan::PartPlan;
use super::{Buffer, Preview, Slot, WriteOptions};
use crate::base::{About, Result, bail};
use crate::layout::{Component, Header, Pair};
use crate::meta::Rect;
use crate::pixels::arithmetic::divide;
use crate::pixels::{GROUP, MemoryType, SPAN, Span, View};
use std::ops::{Add, Div};

/// `f32` or `f64`.
pub(super) trait Real: Copy + Default + PartialEq + Add<Output = Self> + Div<Output = Self> + Into<f64> {
    fn rounded(value: f64) -> Self;
}

impl Real for f32 {
    fn rounded(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    fn rounded(value: f64) -> Self {
        value
    }
}

/// Samples that are divided by their weights and then scaled. A buffer is one such term, or the sum of two.
struct Term<'a> {
    view: View<'a>,
    weights: Option<View<'a>>,
    scale: f64,
}

impl<'a> Term<'a> {
    fn new(buffer: &'a Buffer<'_>, region: Rect, slots: usize) -> Result<Self> {
        if !buffer.scale.is_finite() {
            bail!(Argument, "the scale {} is not finite", buffer.scale);
        }
        let view = View::new(&buffer.samples, [region.width, region.height, slots])?;
        let weights = buffer.weights.as_ref().map(|weights| match weights.slots.unwrap_or(1) {
            count if count == 1 || count == slots => View::new(weights, [region.width, region.height, count]),
            count => bail!(Argument, "a pixel has {count} of them, which is neither 1 nor its {slots} samples"),
        });
        Ok(Self { view, weights: weights.transpose().about("its weights")?, scale: buffer.scale })
    }

    /// Puts `count` slots from `first` on into the first of `rows`. The second group of `rows` holds the weights, and
    /// keeps a pixel's one weight for the later slots of the same span.
    #[inline]
    fn read<T: Real>(
        &self,
        span: Span,
        first: usize,
        count: usize,
        rows: &mut [[T; SPAN]],
        gather: impl Fn(&View<'a>, Span, usize, &mut [[T; SPAN]]),
    ) {
        let (rows, divisors) = rows.split_at_mut(GROUP);
        let rows = &mut rows[..count];
        gather(&self.view, span, first, rows);
        if let Some(weights) = &self.weights {
            let divisors = &mut divisors[..weights.slots().min(count)];
            if first < weights.slots() {
                gather(weights, span, first, divisors);
            }
            rows.iter_mut().zip(divisors.iter().cycle()).for_each(|(row, by)| divide(&mut row[..span.len], by));
        }
        if self.scale != 1.0 {
            for row in rows {
                row[..span.len].iter_mut().for_each(|value| *value = T::rounded((*value).into() * self.scale));
            }
        }
    }
}

/// One buffer, with its slots numbered as the channels of the file are.
pub(super) struct SourceBuffer<'a> {
    term: Term<'a>,
    addend: Option<Term<'a>>,
    pub slots: Vec<Slot>,
    pub is_verbatim: bool,
}

impl<'a> SourceBuffer<'a> {
    pub(super) fn new(plan: &PartPlan, region: Rect, buffer: &'a Buffer<'_>, options: &WriteOptions) -> Result<Self> {
        let mut source = Self::under(&plan.given, region, buffer)?;
        for slot in &mut source.slots {
            if let Slot::Channel(given) = *slot {
                let is_wanted =
                    |&index: &usize| !(options.preview == Preview::Generate && plan.storage[index].is_preview);
                *slot = plan.to_file[given].filter(is_wanted).map_or(Slot::Unused, Slot::Channel);
            }
        }
        Ok(source)
    }

    /// As [`Self::new`], but with the slots numbered as the channels of the caller's `header` are.
    pub(super) fn under(header: &Header, region: Rect, buffer: &'a Buffer<'_>) -> Result<Self> {
        let slots = buffer.slots(header)?;
        let addend = buffer.addend.as_deref().map(|addend| match addend.samples.slots {
            _ if addend.addend.is_some() => bail!(Argument, "it has an addend of its own"),
            Some(count) if count != slots.len() => {
                bail!(Argument, "it has {count} samples per pixel, not {}", slots.len())
            }
            _ => Term::new(addend, region, slots.len()),
        });
        let (term, addend) = (Term::new(buffer, region, slots.len())?, addend.transpose().about("its addend")?);
        Ok(Self { term, addend, slots, is_verbatim: buffer.is_verbatim() })
    }

    pub(super) fn memory_type(&self) -> MemoryType {
        self.term.view.memory_type
    }

    /// Whether floats hold its samples and its weights exactly.
    pub(super) fn is_narrow(&self) -> bool {
        let terms = self.addend.iter().chain([&self.term]);
        terms.flat_map(|term| term.weights.iter().chain([&term.view])).all(|view| view.memory_type.is_narrow())
    }

    /// Calls `visit` with the index of each channel and its samples over `span`, as they are to be written.
    ///
    /// The buffer holds `region`, and `gather` reads a group of its slots into `rows`.
    #[inline]
    pub(super) fn each_channel<T: Real>(
        &self,
        span: Span,
        region: Rect,
        rows: &mut Vec<[T; SPAN]>,
        gather: impl Fn(&View<'a>, Span, usize, &mut [[T; SPAN]]),
        mut visit: impl FnMut(usize, &mut [T]) -> Result<()>,
    ) -> Result<()> {
        let in_buffer = Span { x: span.x - region.x, y: span.y - region.y, ..span };
        let needed = 2 * GROUP * (1 + usize::from(self.addend.is_some()));
        if rows.len() < needed {
            rows.resize(needed, [T::default(); SPAN]);
        }
        let (rows, others) = rows.split_at_mut(2 * GROUP);
        for (first, slots) in (0..).step_by(GROUP).zip(self.slots.chunks(GROUP)) {
            self.term.read(in_buffer, first, slots.len(), rows, &gather);
            if let Some(addend) = &self.addend {
                addend.read(in_buffer, first, slots.len(), others, &gather);
                for (row, other) in rows[..slots.len()].iter_mut().zip(&*others) {
                    row[..span.len].iter_mut().zip(other).for_each(|(value, &other)| *value = *value + other);
                }
            }
            for (slot, row) in slots.iter().zip(&mut *rows) {
                let values = &mut row[..span.len];
                match *slot {
                    Slot::Channel(index) => visit(index, values)?,
                    Slot::Absent(component, pair) => check_zero(values, component, pair, span)?,
                    Slot::Unused => {}
                }
            }
        }
        Ok(())
    }
}

/// Refuses a sample that has no channel to go to.
fn check_zero<T: Copy + Into<f64>>(
    values: &[T],
    component: Component,
    [input, output]: Pair,
    span: Span,
) -> Result<()> {
    let Some(column) = values.iter().position(|&value| value.into() != 0.0) else { return Ok(()) };
    let found = format!("is {:?} at pixel ({}, {})", values[column].into(), span.x + column, span.y);
    match component {
        Component::Reradiation => bail!(
            Argument,
            "re-radiation from {input} nm to {output} nm {found}, but the header has no such pair; add it to the layer's pairs"
        ),
        _ => bail!(
            Argument,
            "{} at {input} nm {found}, but the header has no such channel; conform the header to add it",
            component.name()
        ),
    }
}
