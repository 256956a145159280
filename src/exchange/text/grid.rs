//! Splits text into rows of cells, at the delimiter that turns the most digits into numbers.

use super::labels::names_axis;
use super::number::{Decimal, Number, Position, has_digit, has_time_of_day, is_numeric};
use super::sheet::Cell;
use crate::base::{Collect, Error, Limits, MapItems, Result, alloc, error};
use crate::exchange::encoding::lines;
use std::borrow::Cow;
use std::fmt;

/// The earlier one wins a tie, so that `400,5 100,5` is two numbers. A space stands for any run of blanks.
const DELIMITERS: [char; 7] = ['\t', ';', '|', ' ', ',', ':', '\u{a0}'];

/// How much of a file's data is looked at to choose the delimiter.
const SAMPLE_BYTES: usize = 64 << 10;

/// A line that is not blank. It displays as its number and its text.
#[derive(Clone, Debug)]
pub(super) struct TextRow<'a> {
    pub line: usize,
    pub text: &'a str,
    /// The cells, without their quotes and padding.
    pub cells: Vec<&'a str>,
    pub is_comment: bool,
    /// How many cells hold a number. It is zero in a comment.
    pub numbers: usize,
}

impl<'a> TextRow<'a> {
    fn new(line: usize, text: &'a str, delimiter: char) -> Result<Self> {
        let comment = comment(text);
        let text = comment.unwrap_or(text);
        // A spreadsheet that did not know the delimiter saves each line as one quoted cell.
        let is_whole_line = |inner: &&str| !inner.contains('"') && (delimiter != ',' || inner.contains('.'));
        let inner = text.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let text = inner.filter(is_whole_line).unwrap_or(text);
        let cells = split(text, delimiter)?;
        let numbers = if comment.is_some() { 0 } else { cells.iter().filter(|cell| is_numeric(cell)).count() };
        Ok(Self { line, text, cells, is_comment: comment.is_some(), numbers })
    }

    pub(super) fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    pub(super) fn located(&self, column: usize) -> Cell<'a> {
        Cell { line: self.line, text: self.cell(column) }
    }

    /// The error for a row whose cells do not line up with those of `other`.
    pub(super) fn width_error(&self, other: &Self) -> Error {
        let (line, found, wanted) = (self.line, self.width(), other.width());
        let fix = "look for a missing value or a delimiter inside a number, or put # before a line that is not data";
        error!(Corrupt, "line {line} has {found} cells, but line {} has {wanted}; {fix}", other.line)
    }

    /// The number of cells, less the empty ones at the end.
    pub(super) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

impl fmt::Display for TextRow<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Cell { line: self.line, text: self.text }.fmt(out)
    }
}

pub(super) struct TextGrid<'a> {
    pub rows: Vec<TextRow<'a>>,
    pub delimiter: char,
    /// Whether the text was split at commas that might also stand inside numbers.
    pub has_doubtful_commas: bool,
}

impl<'a> TextGrid<'a> {
    pub(super) fn new(text: &'a str, decimal: Option<Decimal>, limits: &Limits) -> Result<Self> {
        let delimiter = choose_delimiter(text, decimal)?;
        let (mut rows, mut bytes) = (Vec::new(), 0);
        for (line, text) in records(text) {
            let row = TextRow::new(line, text, delimiter)?;
            if row.width() > 0 {
                bytes += size_of::<TextRow>() + size_of_val(&row.cells[..]);
                limits.check_decoded_bytes(bytes as u64)?;
                alloc::reserve(&mut rows, 1)?;
                rows.push(row);
            }
        }
        // The language R writes no heading over its quoted row numbers, so the others stand one column too far left.
        if let [heading, first, ..] = &mut rows[..]
            && first.text.starts_with("\"1\"")
            && heading.cells.len() + 1 == first.cells.len()
        {
            heading.cells.insert(0, "");
        }
        let rows = if holds_pairs(&rows, delimiter) { one_pair_in_each(&rows)? } else { rows };
        Ok(Self { rows, delimiter, has_doubtful_commas: delimiter == ',' && decimal != Some(Decimal::Point) })
    }
}

/// Whether the rows are one spectrum with several pairs of wavelength and value on a line, as pbrt and Mitsuba allow.
#[inline(never)]
fn holds_pairs(rows: &[TextRow], delimiter: char) -> bool {
    let data = || rows.iter().filter(|row| row.numbers >= 2);
    let Some(pairs) = data().map(|row| row.width() / 2).find(|&pairs| pairs >= 2) else { return false };
    let rough = |cell: &&str| Position::parse(cell).map_or(f64::NAN, |at| at.number.rough());
    let every_other = |from| data().flat_map(move |row| row.cells[from..row.width()].iter().step_by(2)).map(rough);
    let is_paired = data().all(|row| row.numbers == row.width() && row.numbers % 2 == 0);
    if !is_paired || !every_other(0).is_sorted_by(|a, b| a < b) || !every_other(0).all(|nm| nm >= 100.0) {
        return false;
    }
    let [wavelengths, values] = [0, 1].map_items(|from| every_other(from).collect_vec());
    let steps = wavelengths.windows(2).map(|pair| pair[1] - pair[0]).collect_vec();
    // Tables side by side have a heading for each column, or change less down a column than along a line.
    let change = |all: &[f64], lag: usize| all.windows(lag + 1).map(|at| (at[lag] - at[0]).abs()).sum::<f64>();
    let zigzags = |all: &[f64]| all.len() > pairs && change(all, 1) > 2.0 * change(all, pairs) + all[0].abs() / 10.0;
    let names = |row: &TextRow| row.cells.iter().filter(|cell| names_axis(cell)).count();
    let is_heading = |row: &TextRow| names(row) > 1 || (!row.is_comment && (names(row) > 0 || delimiter != ' '));
    let is_headed =
        rows.iter().take_while(|row| row.numbers < 2).filter(|row| row.width() == 2 * pairs).any(is_heading);
    let is_table = is_headed || (data().all(|row| row.numbers == 2 * pairs) && (zigzags(&steps) || zigzags(&values)));
    // In a table of counts the numbers may rise in this way by chance, but then the values are large too.
    (delimiter == ':' || (!is_table && data().any(|row| rough(&row.cell(1)) < 100.0)))
        && data().any(|row| !row.cells[..row.width()].iter().map(rough).is_sorted() && row.width() >= 4)
        && (delimiter != ',' || data().any(|row| row.text.contains('.')))
}

fn one_pair_in_each<'a>(rows: &[TextRow<'a>]) -> Result<Vec<TextRow<'a>>> {
    let mut pairs = Vec::new();
    for row in rows {
        alloc::reserve(&mut pairs, row.cells.len())?;
        match row.numbers {
            0 | 1 => pairs.push(row.clone()),
            _ => pairs.extend(row.cells.chunks_exact(2).map(|pair| TextRow { cells: pair.into(), numbers: 2, ..*row })),
        }
    }
    Ok(pairs)
}

/// Replaces the typographic minus and full-width forms, and drops invisible characters.
pub(super) fn normalize(text: &str) -> Cow<'_, str> {
    let plain = |c: char| match c {
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0),
        '\u{3000}' => Some(' '),
        '\u{85}' | '\u{2028}' => Some('\n'),
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}' => None,
        _ => Some(c),
    };
    if text.chars().all(|c| plain(c) == Some(c)) { text.into() } else { text.chars().filter_map(plain).collect() }
}

/// The lines, with those joined that a spreadsheet broke inside a quoted cell.
fn records(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_open = |line: &str| line.matches('"').count() % 2 == 1;
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    let mut lines = lines(text);
    std::iter::from_fn(move || {
        let (number, line) = lines.next()?;
        // A quote after a word or a number means inches.
        let opens =
            is_open(line) && line.rsplit_once('"').is_some_and(|(before, _)| !before.ends_with(char::is_alphanumeric));
        let mut ahead = lines.clone();
        if opens
            && comment(line).is_none()
            && let Some((_, last)) = ahead.by_ref().take(4).find(|(_, line)| is_open(line))
        {
            lines = ahead;
            return Some((number, &text[offset(line)..offset(last) + last.len()]));
        }
        Some((number, line))
    })
}

/// The text of a comment line.
fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    // A spreadsheet's error values and the headings `#` and `%T` only look like comments.
    let is_cell = ["#N/A", "#DIV/0", "#VALUE", "#NUM", "#REF", "#NAME", "#,", "#;", "%R", "%T"];
    let is_remark =
        line.strip_prefix(';').is_some_and(|rest| !rest.contains(';') && Number::parse(rest.trim()).is_none());
    let is_marked = is_remark || line.starts_with(['#', '%', '!']) || line.starts_with("//");
    (is_marked && !is_cell.iter().any(|start| line.starts_with(start)))
        .then(|| line.trim_start_matches(['#', '%', '!', '/', ';']).trim_start())
}

/// How well a delimiter suits some lines. Only lines in which it finds two numbers count.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Fit {
    /// The digits that fall into numbers.
    digits: usize,
    /// The lines that are nothing but numbers.
    clean_lines: usize,
}

impl Fit {
    #[inline(never)]
    fn new(lines: &[&str], delimiter: char) -> Result<Self> {
        let mut fit = Self::default();
        let is_split = |line: &&&str| line.contains(delimiter) && !(delimiter == ':' && has_time_of_day(line));
        for line in lines.iter().filter(|line| is_split(line) || delimiter == ' ') {
            let row = TextRow::new(0, line, delimiter)?;
            if row.numbers >= 2 {
                let numeric = row.cells.iter().filter(|cell| is_numeric(cell));
                fit.digits += numeric.flat_map(|cell| cell.bytes()).filter(u8::is_ascii_digit).count();
                fit.clean_lines += usize::from(row.numbers == row.width());
            }
        }
        Ok(fit)
    }
}

fn choose_delimiter(text: &str, decimal: Option<Decimal>) -> Result<char> {
    let mut bytes = 0;
    let has_room = |line: &&str| {
        // Lines of words count little and long lines only in part, so that no heading can fill the sample.
        let is_data = line.matches(char::is_numeric).count() > line.matches(char::is_alphabetic).count();
        bytes += if is_data { line.len().min(SAMPLE_BYTES / 16) } else { 1 };
        bytes <= SAMPLE_BYTES
    };
    let sample = records(text).map(|at| at.1).filter(|line| has_digit(line)).take_while(has_room).collect_vec();
    let mut best = (DELIMITERS[0], Fit::default());
    for delimiter in DELIMITERS {
        if delimiter == ',' && decimal == Some(Decimal::Comma) && !text.contains('"') {
            continue;
        }
        let fit = Fit::new(&sample, delimiter)?;
        // Blanks also split the sentences of a preamble into numbers, so they must find twice as many digits.
        if if delimiter == ' ' { fit.digits > 2 * best.1.digits } else { fit > best.1 } {
            best = (delimiter, fit);
        }
    }
    Ok(if best.0 == '\t' && are_tabs_padding(&sample) { ' ' } else { best.0 })
}

/// Whether tabs only line columns up: lines have as many numbers each, in differing counts of cells.
fn are_tabs_padding(lines: &[&str]) -> bool {
    let is_data = |line: &&str| line.split('\t').all(|cell| cell.is_empty() || is_numeric(cell));
    let data = lines.iter().map(|line| line.trim_end()).filter(is_data);
    let shapes = data.map(|line| (line.split_whitespace().count(), line.split('\t').count())).collect_vec();
    shapes.windows(2).all(|pair| pair[0].0 == pair[1].0) && shapes.windows(2).any(|pair| pair[0].1 != pair[1].1)
}

#[inline(never)]
fn split(line: &str, delimiter: char) -> Result<Vec<&str>> {
    let line = without_remark(line);
    // In `350:0.1,` and `400:0.1, 500:0.2`, a comma or a semicolon ends each pair.
    let has_pairs = delimiter == ':' && line.matches(':').count() > 1;
    let line = if matches!(delimiter, ':' | ' ') { line.trim_end().trim_end_matches([',', ';']) } else { line };
    let is_delimiter = |c: char| match delimiter {
        ' ' => c == ' ' || c == '\t',
        _ => c == delimiter || (has_pairs && (c == ',' || c == ';')),
    };
    let is_padding = |c: char| (c.is_whitespace() || c == '\0') && (delimiter == ' ' || !is_delimiter(c));
    let (mut cells, mut rest) = (Vec::new(), line);
    loop {
        rest = rest.trim_start_matches(is_padding);
        let quoted = quoted_length(rest);
        let mut end = rest[quoted..].find(is_delimiter).map_or(rest.len(), |at| quoted + at);
        if delimiter == ' ' {
            end += unit_length(&rest[end..]);
        }
        let cell = rest[..end].trim_end_matches(is_padding);
        alloc::reserve(&mut cells, 1)?;
        cells.push(if quoted > 0 && quoted == cell.len() { cell[1..quoted - 1].trim() } else { cell });
        let Some(mark) = rest[end..].chars().next() else { return Ok(cells) };
        rest = &rest[end + mark.len_utf8()..];
    }
}

/// `line` without the comment at its end, if it has one.
fn without_remark(line: &str) -> &str {
    let starts = [" # ", "\t# ", " // "].into_iter().filter_map(|mark| line.find(mark));
    let data = starts.min().map(|start| &line[..start]);
    data.filter(|data| !data.contains(|c: char| c == '"' || (c.is_alphabetic() && !"eEnm".contains(c)))).unwrap_or(line)
}

/// The length of the quoted text that `rest` starts with, if it does.
pub(super) fn quoted_length(rest: &str) -> usize {
    let Some(quote) = rest.bytes().next().filter(|byte| b"\"'".contains(byte)) else { return 0 };
    let mut inside = false;
    for (at, byte) in rest.bytes().enumerate() {
        inside ^= byte == quote;
        // A doubled quote stands for itself.
        if !inside && rest.as_bytes().get(at + 1) != Some(&quote) {
            return at + 1;
        }
    }
    0
}

/// The length of a unit that follows a blank yet belongs to the cell before: `380 nm`, `Power (W)`.
fn unit_length(rest: &str) -> usize {
    let Some(next) = rest.strip_prefix(' ') else { return 0 };
    let word = next.split([' ', '\t']).next().unwrap_or_default();
    match next.bytes().next() {
        Some(b'(' | b'[') => next.bytes().take(40).position(|byte| b")]".contains(&byte)).map_or(0, |close| close + 2),
        _ if ["nm", "um", "µm", "μm", "%"].contains(&word) => word.len() + 1,
        _ => 0,
    }
}
