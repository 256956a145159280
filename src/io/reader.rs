//! Opens a file and reads any part of it.

use super::compact::{self, Expander};
use super::scatter::{self, Scatter};
use super::tally::Tally;
use super::{Buffer, Origin, ReadOptions, Region, check_part};
use crate::base::{
    About, Collect, Context, Entry, Error, Jobs, Limits, Pool, Report, Result, alloc, bail, error, list_some, warning,
};
use crate::color::uplift::RgbChannels;
use crate::container::codec::{self, Codec};
use crate::container::{Grid, Input, OffsetTables, Wanted};
use crate::layout::{Findings, Header};
use crate::meta::Rect;
use crate::pixels::chunk_buffer;
use std::ops::Range;
use std::sync::OnceLock;

#[derive(Default)]
struct Decoding {
    packed: Vec<u8>,
    raw: Vec<u8>,
    codec: codec::Scratch,
}

#[derive(Default)]
struct Worker {
    decoding: Decoding,
    compact: compact::Scratch,
    scatter: scatter::Scratch,
}

/// The buffers that reads decode into, one set for each thread. A caller that reads many times keeps one.
#[derive(Default)]
pub(crate) struct ReadScratch(Pool<Worker>);

/// An open file. One reader serves any number of threads at once.
pub struct Reader {
    name: String,
    input: Input,
    headers: Vec<Header>,
    findings: Vec<Findings>,
    /// For each part whose spectra are compact.
    expanders: Vec<Option<Expander>>,
    /// For each part, made when its pixels are first wanted.
    decoders: Vec<OnceLock<Result<Codec>>>,
    is_incomplete: bool,
    limits: Limits,
}

impl Reader {
    /// Reads the headers and the offset tables. Each departure from the layout goes to the report.
    pub fn open(origin: impl Into<Origin>, options: &ReadOptions) -> Result<Self> {
        let mut reader = Self::open_unchecked(origin.into(), &options.limits)?;
        reader.check_layout(options).about(&reader.name)?;
        if !options.header_only {
            reader.load_tables(options)?;
        }
        Ok(reader)
    }

    /// Reads the headers, whatever they make of the layout. See [`Self::report_findings`].
    pub(crate) fn open_unchecked(origin: Origin, limits: &Limits) -> Result<Self> {
        alloc::probe(0).about(&origin)?;
        let (input, parts) = origin.open().and_then(|source| Input::open(source, limits)).about(&origin)?;
        let (headers, findings) = Header::from_stored_parts(parts, limits).about(&origin)?;
        let expanders = headers.iter().map(Expander::new).try_collect_vec().about(&origin)?;
        let decoders = headers.iter().map(|_| OnceLock::new()).collect_vec();
        Ok(Self {
            name: origin.to_string(),
            input,
            headers,
            findings,
            expanders,
            decoders,
            is_incomplete: false,
            limits: *limits,
        })
    }

    pub(crate) fn check_layout(&self, options: &ReadOptions) -> Result<()> {
        if let Some(fault) = self.findings(|findings| &findings.faults).next() {
            bail!(Layout, "{}", fault.message);
        }
        for departure in self.findings(|findings| &findings.departures) {
            if options.strict {
                bail!(Layout, "{}", departure.message);
            }
            options.report.add(departure);
        }
        if options.allow_plain { Ok(()) } else { self.check_spectral() }
    }

    pub(crate) fn check_spectral(&self) -> Result<()> {
        if self.headers.iter().all(|header| header.layers().is_empty()) {
            let advice = match self.headers.iter().any(RgbChannels::are_in) {
                true => "RGB becomes spectra with `spectral-exr uplift`, or with the `rgb` option of a texture",
                false => {
                    "If they are bands, say so with `spectral-exr import --kind KIND --channels GLOB --wavelengths A:STEP:B`"
                }
            };
            bail!(
                NotSpectral,
                "not a spectral image: no channel is named like S0.550nm or T.550nm; the channels are {}. {advice}",
                list_some(self.headers.iter().flat_map(Header::channels).map(|channel| channel.name()))
            );
        }
        Ok(())
    }

    /// Adds every fault and departure to `report`, and returns how many there are.
    pub(crate) fn report_findings(&self, report: &Report) -> usize {
        let all = self.findings(|found| &found.faults).chain(self.findings(|found| &found.departures));
        all.map(|entry| report.add(entry)).count()
    }

    /// One sort of finding from every header. In a file of several parts, each names its part.
    fn findings(&self, sort: fn(&Findings) -> &Vec<Entry>) -> impl Iterator<Item = Entry> {
        self.findings.iter().enumerate().flat_map(move |(part, findings)| {
            sort(findings).iter().map(move |entry| Entry {
                message: format!("{}{}", self.part_prefix(part), entry.message),
                ..entry.clone()
            })
        })
    }

    pub(crate) fn part_prefix(&self, part: usize) -> String {
        if self.headers.len() > 1 { format!("part {part}: ") } else { String::new() }
    }

    pub(crate) fn load_tables(&mut self, options: &ReadOptions) -> Result<()> {
        match self.input.load_tables().about(&self.name)? {
            OffsetTables::Sound => {}
            OffsetTables::Recovered => {
                warning!(options.report, "the offset table was not filled in; every chunk was found without it")
            }
            OffsetTables::Missing(count) => {
                let all: usize = self.input.grids.iter().map(|grid| grid.count).sum();
                let what = format!(
                    "the file is truncated: it ends after {} bytes, and {count} of its {all} chunks are missing or incomplete",
                    self.input.size
                );
                if !options.allow_incomplete {
                    bail!(
                        Truncated,
                        "{}: {what}; the option to allow an incomplete file reads the rows that are whole",
                        self.name
                    );
                }
                options.report.warn_of(count as u64, "", format!("{what}; they read as zero"));
                self.is_incomplete = true;
            }
        }
        Ok(())
    }

    /// The path, for messages.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The context of a call on this file, whose limits are those that it was opened with.
    pub(crate) fn context(&self, options: &ReadOptions) -> Context {
        Context { limits: self.limits, ..options.context() }
    }

    pub(crate) fn grid(&self, part: usize) -> &Grid {
        &self.input.grids[part]
    }

    /// The header of every part.
    pub fn headers(&self) -> &[Header] {
        &self.headers
    }

    /// The header of one part.
    pub fn header(&self, part: usize) -> Result<&Header> {
        check_part(part, self.headers.len()).about(&self.name)?;
        Ok(&self.headers[part])
    }

    /// The first part that has the layer or view `name`. With `None`: the first that has a main
    /// layer, or else the first that has any.
    pub fn find_part(&self, name: Option<&str>) -> Result<usize> {
        Header::find_part(self.headers.iter(), name).about(&self.name)
    }

    /// The longest run of rows at full resolution that an incomplete file holds whole.
    pub fn whole_rows(&self, part: usize) -> Result<Range<usize>> {
        let (window, grid) = (self.header(part)?.data_window(), self.grid(part));
        self.check_tables().about(&self.name)?;
        let (mut best, mut start) = (0..0, 0);
        for y in (0..window.height).step_by(grid.chunk_size[1]) {
            let end = window.height.min(y + grid.chunk_size[1]);
            let row = grid.touched([0, 0], Rect { x: 0, y, width: window.width, height: 1 });
            if !(0..row.count()).all(|nth| self.input.has_chunk(part, row.get(nth))) {
                start = end;
            } else if end - start > best.len() {
                best = start..end;
            }
        }
        Ok(best)
    }

    fn check_tables(&self) -> Result<()> {
        if !self.input.has_tables() {
            bail!(Argument, "the file was opened for its header alone");
        }
        Ok(())
    }

    fn decoder(&self, part: usize) -> Result<&Codec> {
        let stored = self.expanders[part].as_ref().map_or(&self.headers[part].part, |expander| &expander.stored);
        let decoder = self.decoders[part].get_or_init(|| Codec::new(stored));
        decoder.as_ref().map_err(|cause| Error::new(cause.kind(), format!("{}{cause}", self.part_prefix(part))))
    }

    /// Why the pixels of a part cannot be decoded, if they cannot.
    pub(crate) fn check_decodable(&self, part: usize) -> Result<()> {
        self.decoder(part).map(drop).about(&self.name)
    }

    /// Refuses a file that has spectra, but none that can be decoded.
    pub(crate) fn check_any_spectra_decodable(&self) -> Result<()> {
        let spectral = (0..self.headers.len()).filter(|&part| !self.headers[part].layers().is_empty());
        spectral.map(|part| self.check_decodable(part)).reduce(|earlier, later| later.or(earlier)).unwrap_or(Ok(()))
    }

    /// Refuses a part whose pixels could not come from a file of this length. Call it before
    /// allocating by the sizes in the header.
    pub(crate) fn check_plausible(&self, part: usize) -> Result<()> {
        let check = || {
            self.check_tables()?;
            let (codec @ Codec { layout, .. }, grid) = (self.decoder(part)?, self.grid(part));
            self.limits.check_chunk_bytes(layout.size(grid.rect(0)))?;
            let window = self.headers[part].data_window();
            let whole = Rect { x: 0, y: 0, width: window.width, height: window.height };
            let needed = usize::try_from(layout.size(if self.is_incomplete { grid.rect(0) } else { whole }))
                .unwrap_or(usize::MAX);
            match usize::try_from(self.input.size) {
                Ok(size) if size < needed => codec.check_sizes(size, needed).map_err(|_| {
                    error!(
                        Corrupt,
                        "the header calls for {needed} bytes of pixels, which a file of {size} bytes cannot hold"
                    )
                }),
                _ => Ok(()),
            }
        };
        check().about(&self.name)
    }

    /// Fills `buffers` with the pixels of `region`, decoding only the chunks that it touches.
    pub fn read(&self, region: &Region, buffers: &mut [Buffer<'_>], options: &ReadOptions) -> Result<()> {
        self.read_with(region, buffers, &self.context(options), &ReadScratch::default())
    }

    /// As [`Self::read`]. It decodes into the caller's `scratch`.
    pub(crate) fn read_with(
        &self,
        region: &Region,
        buffers: &mut [Buffer<'_>],
        context: &Context,
        scratch: &ReadScratch,
    ) -> Result<()> {
        self.header(region.part)?;
        self.read_chunks(region, buffers, context, scratch).about(&self.name)
    }

    #[inline(never)]
    fn read_chunks(
        &self,
        region: &Region,
        buffers: &mut [Buffer<'_>],
        context: &Context,
        scratch: &ReadScratch,
    ) -> Result<()> {
        self.check_tables()?;
        let (part, header) = (region.part, &self.headers[region.part]);
        let rect = region.rect(&header.part)?;
        let (Codec { layout, .. }, grid) = (self.decoder(part)?, self.grid(part));
        if buffers.is_empty() {
            bail!(Argument, "there is no buffer to read into");
        }
        let tally = Tally::new(context.clamp);
        let expander = self.expanders[part].as_ref();
        let (header, band_layout) = expander.map_or((header, layout), |it| (&it.header, it.layout()));
        if expander.is_some() {
            self.limits.check_chunk_bytes(band_layout.size(grid.rect(0)))?;
        }
        let scatter = Scatter::new(header, band_layout, rect, buffers, &context.report, &tally)?;
        let (touched, channels) = (grid.touched(region.level, rect), scatter.wanted_channels());
        let stored_channels = expander.map(|expander| expander.stored_channels(&channels));
        // Sizes that cannot be right are not worth asking memory for. The first chunk will say what is wrong.
        let chunk_bytes = self.check_plausible(part).map_or(0, |()| band_layout.size(grid.rect(touched.largest())));
        Jobs::new(context, touched.count(), chunk_bytes).run(&scratch.0, |worker, nth| {
            let index = touched.get(nth);
            let chunk = grid.rect(index);
            let lines = chunk.y.max(rect.y)..chunk.bottom().min(rect.bottom());
            let wanted = Wanted { layout, chunk, lines, channels: Some(stored_channels.as_ref().unwrap_or(&channels)) };
            let Worker { decoding, compact, scatter: rows } = worker;
            let raw =
                self.input.has_chunk(part, index).then(|| self.decode(part, index, &wanted, decoding)).transpose();
            let raw =
                raw.map_err(|cause| cause.about(format_args!("{}chunk {index} ({chunk})", self.part_prefix(part))))?;
            let black = expander.filter(|_| raw.is_none()).map(|expander| expander.black_chunk(chunk)).transpose()?;
            match expander.zip(raw.or(black.as_deref())) {
                None => scatter.spread(chunk, raw, rows),
                Some((expander, raw)) => expander.expand((chunk, raw), rect, &channels, compact, &mut |line, raw| {
                    scatter.spread(line, Some(raw), rows)
                }),
            }
        })?;
        tally.report(&context.report);
        Ok(())
    }

    /// The uncompressed bytes of a chunk. Only the wanted rows are sure to be right.
    fn decode<'a>(&self, part: usize, index: usize, wanted: &Wanted, buffers: &'a mut Decoding) -> Result<&'a [u8]> {
        let codec = self.decoder(part)?;
        let size = wanted.layout.size(wanted.chunk);
        self.limits.check_chunk_bytes(size)?;
        let size = usize::try_from(size).unwrap_or(usize::MAX);
        let packed = self.input.read_wanted(part, index, wanted, &mut buffers.packed)?;
        if packed.len() == size {
            return Ok(packed);
        }
        codec.check_sizes(packed.len(), size)?;
        let raw = chunk_buffer(&mut buffers.raw, size)?;
        codec.decompress(wanted, packed, raw, &mut buffers.codec)?;
        Ok(raw)
    }

    /// The body of a chunk as the file stores it.
    pub(crate) fn stored_chunk<'a>(&self, part: usize, index: usize, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let chunk = self.input.read_chunk(part, index, buffer);
        chunk.about(format_args!("{}: {}chunk {index}", self.name, self.part_prefix(part)))
    }

    /// Whether encoding a part again would lose more or cannot be done, and all of its chunks are there to be copied instead.
    pub(crate) fn has_chunks_to_copy(&self, part: usize) -> bool {
        self.headers[part].part.prefers_copy() && !self.is_incomplete
    }
}
