//! CGATS.17 files, such as ArgyllCMS's `.sp` and `.ti3` and the exports of X-Rite's programs.
//!
//! A table is lines of a keyword and its value, then field names between `BEGIN_DATA_FORMAT` and
//! `END_DATA_FORMAT`, then values between `BEGIN_DATA` and `END_DATA`. Each set of values, one for each
//! field, is a sample. Any white space separates tokens, quotes join words, and `#` starts a comment.

use super::grid::quoted_length;
use super::number::{Position, value};
use super::sheet::{Cell, Series, Sheet, Wavelengths, choose};
use super::{Hints, labels};
use crate::base::{Collect, Limits, MapItems, Report, Result, alloc, bail, list_some, warning};
use crate::exchange::{encoding::lines, quoted};
use crate::layout::Kind;

/// The tokens of one line, without their quotes.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        rest.chars().next().filter(|&first| first != '#')?;
        let token;
        (token, rest) = match quoted_length(rest) {
            0 => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
            length => (&rest[1..length - 1], &rest[length..]),
        };
        Some(token)
    })
}

/// Whether `text` lists its fields as CGATS does. One that a spreadsheet has saved with commas is an ordinary table.
pub(super) fn is_cgats(text: &str) -> bool {
    let mut all = lines(text).flat_map(|(_, line)| tokens(line));
    text.contains("BEGIN_DATA_FORMAT")
        && all.any(|token| token == "BEGIN_DATA_FORMAT")
        && all.next().is_none_or(|field| !field.contains([',', ';']))
}

/// The keywords, the field names and the values of one table.
#[derive(Default)]
struct DataTable<'a> {
    keywords: Vec<(&'a str, Cell<'a>)>,
    fields: Vec<Cell<'a>>,
    /// Whole sets, one after another.
    values: Vec<Cell<'a>>,
}

impl<'a> DataTable<'a> {
    /// Reads up to the next `END_DATA`, or to the end of a file that has no further table.
    #[inline(never)]
    fn parse(lines: &mut dyn Iterator<Item = (usize, &'a str)>, limits: &Limits) -> Result<Option<Self>> {
        let (mut table, mut section, mut last_line) = (Self::default(), "", 0);
        for (line, text) in lines {
            let (before, width) = (table.values.len(), table.fields.len().max(1));
            // Programs that separate by tabs may leave a value empty, or a name of several words unquoted.
            let starts_set = section == "BEGIN_DATA" && before % width == 0 && tokens(text).nth(1).is_some();
            let is_tabbed = starts_set && text.split('\t').count() == width && tokens(text).count() != width;
            let mut by_tabs = text.split('\t').map(|cell| cell.trim().trim_matches('"'));
            let tokens: &mut dyn Iterator<Item = &str> = if is_tabbed { &mut by_tabs } else { &mut tokens(text) };
            while let Some(text) = tokens.next() {
                let count = table.keywords.len() + table.fields.len() + table.values.len();
                limits.check_decoded_bytes((count * size_of::<(&str, Cell)>()) as u64)?;
                match (section, text) {
                    ("", "BEGIN_DATA_FORMAT" | "BEGIN_DATA") => section = text,
                    ("BEGIN_DATA_FORMAT", "END_DATA_FORMAT") => section = "",
                    ("BEGIN_DATA_FORMAT", _) => push(&mut table.fields, Cell { line, text })?,
                    ("BEGIN_DATA", "END_DATA") => return table.check_sets(before).map(|()| Some(table)),
                    ("BEGIN_DATA", _) => push(&mut table.values, Cell { line, text })?,
                    _ => push(&mut table.keywords, (text, Cell { line, text: tokens.next().unwrap_or_default() }))?,
                }
            }
            // A set may go on over several lines, but then the next one starts a line.
            if table.values.len() / width > before / width {
                table.check_sets(before)?;
            }
            last_line = line;
        }
        if !section.is_empty() || !table.fields.is_empty() {
            bail!(Truncated, "the file ends at line {last_line} without END_DATA; it may have been cut short");
        }
        Ok(None)
    }

    /// Refuses values that are not whole sets. The set that holds the value at `index` is the one at fault.
    fn check_sets(&self, index: usize) -> Result<()> {
        let width = self.fields.len();
        if !self.values.len().is_multiple_of(width) {
            let line = self.values[index - index % width.max(1)].line;
            bail!(Corrupt, "line {line} starts a set that does not have one value for each of the {width} fields");
        }
        Ok(())
    }

    fn keyword(&self, name: &str) -> Option<Cell<'a>> {
        self.keywords.iter().rev().find(|keyword| keyword.0 == name).map(|keyword| keyword.1)
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        let Some(cell) = self.keyword(name) else { return Ok(None) };
        match value(cell.text).map(|number| number.rough()) {
            Some(number) if number > 0.0 => Ok(Some(number)),
            _ => bail!(Corrupt, "{cell} is not a positive number, as {name} must be"),
        }
    }

    /// The indices of the fields whose names pass `test`.
    fn find(&self, test: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.fields.len()).filter(|&index| test(self.fields[index].text)).collect_vec()
    }

    /// One spectrum for each set, from the values in `columns`.
    fn samples(&self, columns: &[usize]) -> Result<Vec<Series<'a>>> {
        let named = |wanted| self.find(|field| field.replace('_', "").eq_ignore_ascii_case(wanted));
        let names = ["SAMPLEID", "SAMPLELOC", "SAMPLENAME"].map_items(named).concat();
        let sample = |set: &[Cell<'a>]| {
            let headings = names.iter().map(|&column| set[column].text).collect_vec();
            Series::new(format!("line {}", set[0].line), headings, columns.iter().map(|&column| set[column]))
        };
        self.values.chunks(self.fields.len()).map(sample).try_collect_vec()
    }

    /// The wavelengths of fields such as `SPEC_543`, whose names may be rounded or in thousandths of a nanometre.
    fn wavelengths(&self, columns: &[usize], report: &Report) -> Result<Vec<f64>> {
        let positions = columns.iter().filter_map(|&column| Position::parse(self.fields[column].text));
        let numbers = positions.map(|at| at.unit.map_or(at.number.rough(), |unit| unit.rough_nm(at.number.rough())));
        let named = numbers.map(|nm| if nm >= 1e5 { nm / 1e3 } else { nm }).collect_vec();
        if let Some(index) = named.iter().position(|&nm| nm <= 0.0) {
            bail!(Corrupt, "{} is not a positive wavelength", self.fields[columns[index]]);
        }
        let (Some(start), Some(end)) = (self.number("SPECTRAL_START_NM")?, self.number("SPECTRAL_END_NM")?) else {
            return Ok(named);
        };
        let count = self.number("SPECTRAL_BANDS")?.unwrap_or(named.len() as f64);
        let even = (0..named.len()).map(|band| start + (end - start) * band as f64 / (count - 1.0).max(1.0));
        if count == named.len() as f64 && even.clone().zip(&named).all(|(even, named)| (even - named).abs() < 1.0) {
            return Ok(even.collect_vec());
        }
        warning!(
            report,
            "the field names are not {count} bands from {start} to {end} nm as stated; the names are taken"
        );
        Ok(named)
    }

    /// The spectra of this table, if it has any.
    #[inline(never)]
    fn sheet(&self, report: &Report) -> Result<Option<Sheet<'a>>> {
        let bands = self.find(|field| Position::parse(field).is_some());
        let axes = self.find(|field| field == "SPECTRAL_NM" || labels::names_axis(field));
        // The standard's own form is a field SPECTRAL_NM before each field SPECTRAL_PCT or SPECTRAL_DEC.
        let paired = axes.iter().map(|axis| axis + 1).filter(|&next| next < self.fields.len()).collect_vec();
        let (wavelengths, spectra) = match axes[..] {
            _ if self.values.is_empty() || (bands.is_empty() && paired.is_empty()) => return Ok(None),
            _ if !bands.is_empty() => (Wavelengths::Known(self.wavelengths(&bands, report)?), self.samples(&bands)?),
            [axis] => {
                let column = |at: usize| {
                    let cells = self.values[at..].iter().step_by(self.fields.len()).copied();
                    Series::new(format!("field {}", at + 1), vec![self.fields[at].text], cells)
                };
                (Wavelengths::Cells(column(axis)?), (axis + 1..self.fields.len()).map(column).try_collect_vec()?)
            }
            _ => {
                let mut all = self.samples(&axes[..paired.len()])?;
                if let Some(other) = all.iter().find(|other| other.numbers() != all[0].numbers()) {
                    bail!(Corrupt, "{other} has a second, different set of wavelengths; give each table a file");
                }
                (Wavelengths::Cells(Series { headings: Vec::new(), ..all.swap_remove(0) }), self.samples(&paired)?)
            }
        };
        let sets = self.values.len() / self.fields.len();
        if let Some(stated) = self.keyword("NUMBER_OF_SETS").filter(|cell| cell.text.parse() != Ok(sets)) {
            warning!(report, "{stated} is the NUMBER_OF_SETS, but the table has {sets}");
        }
        let says = |name| self.keyword(name).map_or("", |cell| cell.text);
        // ArgyllCMS gives the reflectance of printer and scanner charts in percent.
        let is_chart = ["OUTPUT", "INPUT"].contains(&says("DEVICE_CLASS"));
        let is_percent = is_chart || self.fields.iter().any(|field| field.text.starts_with("SPECTRAL_PCT"));
        let kind = match (says("MEAS_TYPE"), says("DEVICE_CLASS")) {
            ("EMISSION" | "EMISSION_FLASH" | "AMBIENT" | "AMBIENT_FLASH", _) => Some(Kind::Emissive),
            ("REFLECTIVE" | "TRANSMISSIVE", _) => Some(Kind::Reflective),
            (_, "DISPLAY" | "EMISINPUT") => Some(Kind::Emissive),
            _ => is_percent.then_some(Kind::Reflective),
        };
        let norm = self.number("SPECTRAL_NORM")?.or(is_percent.then_some(100.0));
        // As between commas, the point in `1.234` can only mark decimals.
        Ok(Some(Sheet { wavelengths, spectra, unit: None, kind, norm, delimiter: ',' }))
    }
}

fn push<T>(all: &mut Vec<T>, item: T) -> Result<()> {
    alloc::reserve(all, 1).map(|()| all.push(item))
}

/// The spectra of a CGATS file. Tables without any, such as a printer's calibration, are passed over.
#[inline(never)]
pub(super) fn parse<'a>(text: &'a str, hints: &Hints, limits: &Limits, report: &Report) -> Result<Sheet<'a>> {
    let (mut lines, mut fields, mut found) = (lines(text), Vec::new(), None::<Sheet>);
    while let Some(table) = DataTable::parse(&mut lines, limits)? {
        match (&mut found, table.sheet(report)?) {
            (_, None) => fields = table.fields,
            (None, Some(_)) if hints.wavelengths.is_some() => {
                bail!(Argument, "line {} has wavelengths of its own; leave out --wavelengths", table.fields[0].line)
            }
            (None, sheet) => found = sheet,
            (Some(first), Some(next)) => match (&first.wavelengths, &next.wavelengths) {
                (Wavelengths::Known(a), Wavelengths::Known(b)) if a == b && first.norm == next.norm => {
                    first.spectra.extend(next.spectra)
                }
                _ => bail!(Corrupt, "line {} starts a second, different table; give each a file", table.fields[0].line),
            },
        }
    }
    let Some(mut sheet) = found else {
        let names = list_some(fields.iter().map(|field| quoted(field.text)));
        bail!(NotSpectral, "this CGATS file has no values in fields such as SPEC_550; its fields are {names}");
    };
    if let Some(patterns) = hints.columns {
        sheet.spectra = choose(&sheet.spectra, patterns)?;
    }
    Ok(sheet)
}
