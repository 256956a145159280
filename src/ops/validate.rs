//! Checks a file against the layout, and its samples against physics.

use super::level_checks::LevelChecks;
use crate::base::{About, Collect, Entry, MapItems, Report, Result, Severity, note, warning};
use crate::color::{self, ColorLabel, ColorOptions, Weights};
use crate::image::{Frame, Strips};
use crate::io::{Origin, ReadOptions, Reader, Region};
use crate::layout::{Component, Header, Layer};
use crate::meta::SampleType;

/// Adds to the report of `options` a violation for each broken rule of the layout, and a note for
/// each sort of odd sample. Returns how many rules are broken.
///
/// A file that cannot be read, or that holds no spectra, is an error.
pub fn validate(origin: impl Into<Origin>, options: &ReadOptions) -> Result<usize> {
    let mut reader = Reader::open_unchecked(origin.into(), &options.limits)?;
    let broken = reader.report_findings(&options.report);
    if broken == 0 {
        reader.check_spectral().about(reader.name())?;
    }
    for (part, header) in reader.headers().iter().enumerate() {
        if let Some(bound) = header.compact_bound() {
            let what = "which extends the layout; other programs need the file expanded";
            note!(options.report, "{}the spectra are compact, within {bound}, {what}", reader.part_prefix(part));
        }
    }
    if options.header_only {
        return Ok(broken);
    }
    reader.load_tables(options)?;
    let count = reader.headers().len() as u64;
    for (part, header) in reader.headers().iter().enumerate() {
        if let Err(reason) = reader.check_decodable(part) {
            if !header.layers().is_empty() {
                warning!(options.report, "the samples were not checked: {reason}");
            }
            continue;
        }
        let is_srgb = ColorLabel::of_part(header, &reader.headers()[0]).iter().all(ColorLabel::is_srgb);
        let mut checks =
            header.layers().iter().map(|layer| SampleChecks::new(header, layer, is_srgb)).try_collect_vec()?;
        reader.check_plausible(part)?;
        let mut levels = LevelChecks::new(&reader, header).about(reader.name())?;
        let context = reader.context(options).step(part as u64, 1, count);
        Strips::new(&Region::whole(part, [0, 0]), &[header], &context)?.top_down().read(
            &reader,
            &mut |strip, frame| {
                checks.iter_mut().enumerate().for_each(|(layer, check)| check.add(frame, layer, strip.rect.y));
                levels.as_mut().map_or(Ok(()), |levels| levels.add(strip, frame))
            },
        )?;
        levels.iter().for_each(|levels| levels.report(&reader.part_prefix(part), &options.report));
        for (check, layer) in checks.iter().zip(header.layers()) {
            check.report(header, layer, &reader.part_prefix(part), &options.report);
        }
    }
    Ok(broken)
}

/// Rounding to half moves a sample by up to 0.05%, and a sum of them no more.
const ROUNDING: f64 = 2e-3;
/// Gates against linear interpolation, and the usual CIE tables, differ by less.
const PREVIEW_TOLERANCE: f64 = 0.02;

/// How often something was seen, and where first.
#[derive(Default)]
struct Occurrences {
    count: u64,
    /// The pixel, and the index of the channel.
    first: Option<([usize; 2], usize)>,
}

impl Occurrences {
    fn add(&mut self, pixel: [usize; 2], channel: Option<usize>) {
        self.count += 1;
        self.first = self.first.or(channel.map(|channel| (pixel, channel)));
    }
}

/// What one layer's samples have shown so far.
struct SampleChecks {
    /// The index of each pair's input among the rows of the matrix, of which the T bands come first.
    rows: Vec<usize>,
    /// One channel of each row.
    row_channels: Vec<Option<usize>>,
    /// The channels of a stored preview, and the weights that should give it.
    preview: Option<([usize; 3], Weights)>,
    non_finite: Occurrences,
    overpolarized: Occurrences,
    gaining: Occurrences,
    miscolored: Occurrences,
}

impl SampleChecks {
    #[inline(never)]
    fn new(header: &Header, layer: &Layer, is_srgb: bool) -> Result<Self> {
        let mut row_channels = layer.channels(Component::T).to_vec();
        let bands = layer.bands(Component::T).map_or(&[][..], |bands| bands.wavelengths());
        let mut known: std::collections::HashMap<u64, usize> = bands.iter().map(|nm| nm.to_bits()).zip(0..).collect();
        let rows = layer.pairs().iter().zip(layer.channels(Component::Reradiation)).map(|(pair, &channel)| {
            *known.entry(pair[0].to_bits()).or_insert_with(|| {
                row_channels.push(channel);
                row_channels.len() - 1
            })
        });
        let rows = rows.collect_vec();
        let is_plain_color = |&index: &usize| {
            header.channels()[index].sample_type != SampleType::Uint && !header.channels()[index].is_subsampled()
        };
        let channels = header.preview_channels(layer).filter(|channels| channels.iter().all(is_plain_color) && is_srgb);
        let weights = channels
            .map(|_| color::weights(header, layer, &ColorOptions::default(), &Report::default()))
            .transpose()?;
        let none = Occurrences::default;
        Ok(Self {
            rows,
            row_channels,
            preview: channels.zip(weights),
            non_finite: none(),
            overpolarized: none(),
            gaining: none(),
            miscolored: none(),
        })
    }

    #[inline(never)]
    fn add(&mut self, frame: &Frame, index: usize, top: usize) {
        let (header, width) = (frame.header(), frame.width());
        let (layer, exposure) = (&header.layers()[index], color::exposure(header));
        let stored = self
            .preview
            .as_ref()
            .map(|(channels, _)| channels.map_items(|channel| frame.plane(channel).unwrap_or_default()));
        let mut sums = vec![0.0; self.row_channels.len()];
        for pixel in 0..width * frame.height() {
            let at = [pixel % width, top + pixel / width];
            let samples = Component::ALL.map(|component| frame.block(index).pixel(component, pixel));
            for (component, values) in Component::ALL.into_iter().zip(samples) {
                for (slot, _) in values.iter().enumerate().filter(|sample| !sample.1.is_finite()) {
                    self.non_finite.add(at, layer.channels(component)[slot]);
                }
            }
            let [s0, s1, s2, s3, diagonal, pairs] = samples;
            for band in 0..s1.len() {
                let polarized =
                    [s1, s2, s3].map_items(|values| f64::from(values[band]).powi(2)).iter().sum::<f64>().sqrt();
                if polarized > f64::from(s0[band]).abs() * (1.0 + ROUNDING) && polarized.is_finite() {
                    self.overpolarized.add(at, layer.channels(Component::S0)[band]);
                }
            }
            sums.fill(0.0);
            diagonal
                .iter()
                .zip(0..)
                .chain(pairs.iter().zip(self.rows.iter().copied()))
                .for_each(|(&value, row)| sums[row] += f64::from(value));
            for (row, _) in sums.iter().enumerate().filter(|row| *row.1 > 1.0 + ROUNDING && row.1.is_finite()) {
                self.gaining.add(at, self.row_channels[row]);
            }
            if let (Some((channels, weights)), Some(stored)) = (&self.preview, stored) {
                let terms = Component::ALL
                    .into_iter()
                    .zip(samples)
                    .flat_map(|(component, values)| values.iter().zip(weights.of(component)));
                let expected = terms.fold([0.0; 3], |sum, (&value, row)| {
                    [0, 1, 2].map_items(|color| sum[color] + f64::from(value) * row[color] * exposure)
                });
                let stored = stored.map_items(|plane| f64::from(f32::from_bits(plane[pixel])));
                if let Some(color) = disagreement(stored, expected) {
                    self.miscolored.add(at, Some(channels[color]));
                }
            }
        }
    }

    fn report(&self, header: &Header, layer: &Layer, prefix: &str, report: &Report) {
        let notes = [
            (&self.non_finite, "samples are NaN or infinite"),
            (&self.overpolarized, "Stokes vectors are polarized beyond 100%"),
            (&self.gaining, "rows of reflectance and re-radiation sum above 1"),
            (&self.miscolored, "pixels of the stored preview disagree with their spectra by more than 2%"),
        ];
        for (Occurrences { count, first }, what) in notes {
            if let Some(([x, y], channel)) = first {
                let channel = header.channels()[*channel].name();
                let message = format!(
                    "{prefix}in {}, {count} {what}; the first is channel {channel} at ({x}, {y})",
                    layer.label()
                );
                report.add(Entry::new(Severity::Note, channel, message).counting(*count));
            }
        }
    }
}

/// The first of R, G and B that is off. A preview may have been cut at zero and at the largest half.
fn disagreement(stored: [f64; 3], expected: [f64; 3]) -> Option<usize> {
    let tolerance = PREVIEW_TOLERANCE * expected.iter().fold(1e-5, |largest: f64, value| largest.max(value.abs()));
    (0..3).find(|&color| {
        let is_lost = !stored[color].is_finite() && expected[color].abs() <= 65504.0;
        let is_off = |expected: f64| is_lost || (stored[color] - expected).abs() > tolerance;
        is_off(expected[color]) && is_off(expected[color].clamp(0.0, 65504.0)) && is_off(expected[color].max(-65504.0))
    })
}
