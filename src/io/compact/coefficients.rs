//! The integers of a compact part in memory, which a rewrite carries along so that it need not encode again.

use crate::base::{Collect, Result, alloc};
use crate::io::Buffer;
use crate::layout::Header;
use crate::layout::compact::Form;
use crate::pixels::Samples;
use half::f16;
use std::sync::Arc;

/// The steps and coefficients of all groups over a rectangle.
pub(crate) struct Coefficients {
    form: Arc<Form>,
    names: Vec<String>,
    /// As `[y][x][channel]`, and as the file has them.
    integers: Vec<f16>,
}

impl Coefficients {
    /// Room for `pixels` pixels of a part with `header`, or `None` if it is not compact.
    pub(crate) fn new(header: &Header, pixels: usize) -> Result<Option<Self>> {
        let Some(form) = header.compact_form().cloned() else { return Ok(None) };
        let names = form.channel_names();
        Ok(Some(Self { integers: alloc::zeroed(alloc::product(&[pixels, names.len()])?)?, form, names }))
    }

    /// Whether they were read from the file that `header` comes from.
    pub(crate) fn belong_to(&self, header: &Header) -> bool {
        header.compact_form().is_some_and(|form| Arc::ptr_eq(form, &self.form))
    }

    pub(crate) fn buffer(&self) -> Buffer<'_> {
        Buffer::channels(&as_strs(&self.names), Samples::new(&self.integers))
    }

    pub(crate) fn buffer_mut(&mut self) -> Buffer<'_> {
        Buffer::channels(&as_strs(&self.names), Samples::new_mut(&mut self.integers))
    }
}

fn as_strs(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect_vec()
}
