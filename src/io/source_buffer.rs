//! One of a caller's buffers, as the rows of the channels that it holds.

use super::plan::PartPlan;
use super::{Buffer, Preview, Slot, WriteOptions};
use crate::base::{About, Result, bail};
use crate::layout::{Component, Header, Pair};
use crate::meta::Rect;
use crate::pixels::arithmetic::divide;
use crate::pixels::{GROUP, MemoryType, SPAN, Span, View};
use std::ops::Div;

/// One buffer, with its slots numbered as the channels of the file are.
pub(super) struct SourceBuffer<'a> {
    view: View<'a>,
    weights: Option<View<'a>>,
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
        let view = View::new(&buffer.samples, [region.width, region.height, slots.len()])?;
        let weights = buffer.weights.as_ref().map(|weights| match weights.slots.unwrap_or(1) {
            count if count == 1 || count == slots.len() => View::new(weights, [region.width, region.height, count]),
            count => bail!(Argument, "a pixel has {count} of them, which is neither 1 nor its {} samples", slots.len()),
        });
        Ok(Self { view, weights: weights.transpose().about("its weights")?, slots, is_verbatim: buffer.is_verbatim() })
    }

    pub(super) fn memory_type(&self) -> MemoryType {
        self.view.memory_type
    }

    /// Whether floats hold its samples and its weights exactly.
    pub(super) fn is_narrow(&self) -> bool {
        self.weights.iter().chain([&self.view]).all(|view| view.memory_type.is_narrow())
    }

    /// Calls `visit` with the index of each channel and its samples over `span`, divided by their weights.
    ///
    /// The buffer holds `region`, and `gather` reads a group of its slots into `rows`.
    #[inline]
    pub(super) fn each_channel<T: Copy + Default + PartialEq + Div<Output = T> + Into<f64>>(
        &self,
        span: Span,
        region: Rect,
        rows: &mut Vec<[T; SPAN]>,
        gather: impl Fn(&View<'a>, Span, usize, &mut [[T; SPAN]]),
        mut visit: impl FnMut(usize, &mut [T]) -> Result<()>,
    ) -> Result<()> {
        let in_buffer = Span { x: span.x - region.x, y: span.y - region.y, ..span };
        if rows.is_empty() {
            rows.resize(2 * GROUP, [T::default(); SPAN]);
        }
        let (rows, divisors) = rows.split_at_mut(GROUP);
        for (first, slots) in (0..).step_by(GROUP).zip(self.slots.chunks(GROUP)) {
            let rows = &mut rows[..slots.len()];
            gather(&self.view, in_buffer, first, rows);
            let count = self.weights.as_ref().map_or(0, |weights| weights.slots().min(slots.len()));
            if let Some(weights) = self.weights.as_ref().filter(|weights| first < weights.slots()) {
                gather(weights, in_buffer, first, &mut divisors[..count]);
            }
            let mut divisors = divisors[..count].iter().cycle();
            for (slot, row) in slots.iter().zip(rows) {
                let values = &mut row[..span.len];
                if let Some(by) = divisors.next() {
                    divide(values, by);
                }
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
