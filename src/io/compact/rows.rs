//! Where the spectra are in a chunk that has a float row for each band, and in the chunk that a compact file stores.

use super::encoder::{self, Spectra};
use super::integers::Steps;
use crate::base::{Collect, Result, alloc, error};
use crate::container::{Line, RawLayout};
use crate::io::spans;
use crate::layout::Header;
use crate::layout::compact::Form;
use crate::meta::{Part, Rect};
use crate::pixels::{Row, Span};
use std::ops::Range;
use std::sync::Arc;

/// One worker's buffers.
#[derive(Default)]
pub(in crate::io) struct Scratch {
    /// What the stage makes: a stored chunk when writing, and one line of bands when reading.
    pub(super) raw: Vec<u8>,
    pub(super) band_line: Line,
    pub(super) stored_line: Line,
    pub(super) rows: Vec<Row>,
    pub(super) steps: Steps,
    pub(super) encoder: encoder::Scratch,
}

/// A pass that looks at every spectrum of a part before any is written.
pub(in crate::io) trait Survey: Send + Sync {
    fn wants(&self, _group: usize) -> bool {
        true
    }

    fn visit(&self, group: usize, level: [usize; 2], spectra: Spectra<'_>, rows: &mut encoder::Scratch) -> Result<()>;
}

/// The channel of each slot, for each group of a header.
fn band_channels(header: &Header) -> Vec<Vec<Option<usize>>> {
    header.groups().iter().map(|group| group.channels()).collect_vec()
}

/// Where `span` of a channel with samples of `size` bytes lies in a chunk. The channel is not subsampled.
pub(super) fn bytes_of(line: &Line, channel: usize, size: usize, chunk: Rect, span: Span) -> Range<usize> {
    let start = line.row(channel).unwrap_or(0) + (span.x - chunk.x) * size;
    start..start + span.len * size
}

/// One line of a chunk of bands.
#[derive(Clone, Copy)]
pub(super) struct BandLine<'a> {
    pub(super) chunk: Rect,
    pub(super) line: &'a Line,
    pub(super) raw: &'a [u8],
}

impl BandLine<'_> {
    /// The spectra over `span` of the group that has these channels.
    pub(super) fn load<'r>(
        &self,
        channels: &[Option<usize>],
        span: Span,
        rows: &'r mut Vec<Row>,
    ) -> Result<Spectra<'r>> {
        let rows = alloc::scratch(rows, channels.len())?;
        for (channel, row) in channels.iter().zip(&mut *rows) {
            let bytes = channel.map_or(&[][..], |index| &self.raw[bytes_of(self.line, index, 4, self.chunk, span)]);
            row.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &word)| *value = f32::from_le_bytes(word));
            row[bytes.len() / 4..].fill(0.0);
        }
        Ok(Spectra { rows, span })
    }
}

/// Shows the chunks of a part to a survey.
pub(in crate::io) struct Surveyor {
    survey: Arc<dyn Survey>,
    layout: RawLayout,
    groups: Vec<Vec<Option<usize>>>,
}

impl Surveyor {
    pub(super) fn new(header: &Header, survey: Arc<dyn Survey>) -> Self {
        Self { survey, layout: RawLayout::new(&header.part), groups: band_channels(header) }
    }

    pub(in crate::io) fn show(&self, level: [usize; 2], chunk: Rect, raw: &[u8], scratch: &mut Scratch) -> Result<()> {
        self.layout.each_line(chunk, chunk, &mut scratch.band_line, |y, line| {
            for (group, channels) in self.groups.iter().enumerate().filter(|group| self.survey.wants(group.0)) {
                for span in spans(chunk, y) {
                    let spectra = BandLine { chunk, line, raw }.load(channels, span, &mut scratch.rows)?;
                    self.survey.visit(group, level, spectra, &mut scratch.encoder)?;
                }
            }
            Ok(())
        })
    }
}

/// A channel that both sorts of chunk have.
pub(super) struct SharedChannel {
    pub(super) among_bands: usize,
    pub(super) stored: usize,
    sample_bytes: usize,
    /// One sample is stored for every so many columns.
    sampling: usize,
}

/// How the channels of a header with bands correspond to those of its stored part.
pub(super) struct ChannelMap {
    pub(super) band_layout: RawLayout,
    pub(super) stored_layout: RawLayout,
    /// In the order of the stored channels. If the header has the integers too, these are all of them.
    pub(super) shared: Vec<SharedChannel>,
    pub(super) bands: Vec<Vec<Option<usize>>>,
    /// For each group, the stored channels of its step and its coefficients.
    pub(super) integers: Vec<Vec<usize>>,
}

impl ChannelMap {
    pub(super) fn new(header: &Header, stored: &Part, form: &Form) -> Result<Self> {
        let shared = stored.channels.iter().enumerate().filter_map(|(index, channel)| {
            let (sample_bytes, sampling) = (channel.sample_type.bytes(), channel.sampling[0]);
            Some(SharedChannel {
                among_bands: header.channel_index(channel.name())?,
                stored: index,
                sample_bytes,
                sampling,
            })
        });
        let position = |name: String| stored.channels.position(&name).ok_or_else(|| error!(Internal, "{name} is lost"));
        let integers =
            form.codebooks.iter().map(|codebook| codebook.channel_names().into_iter().map(position).try_collect_vec());
        Ok(Self {
            band_layout: RawLayout::new(&header.part),
            stored_layout: RawLayout::new(stored),
            shared: shared.collect_vec(),
            bands: band_channels(header),
            integers: integers.try_collect_vec()?,
        })
    }
}

impl SharedChannel {
    /// The channel's row on a line of each sort of chunk, unless it has none there.
    pub(super) fn rows(&self, chunk: Rect, bands: &Line, stored: &Line) -> Option<(Range<usize>, Range<usize>)> {
        let row = |start: usize| start..start + chunk.width / self.sampling * self.sample_bytes;
        Some((row(bands.row(self.among_bands)?), row(stored.row(self.stored)?)))
    }
}
