//! The matrix files of the Labsphere BFC-450 bi-spectral colorimeter.
//!
//! After a preamble, a line that starts `r:c:` lists the excitation wavelengths. Each line up to
//! `EOD` then gives an emission wavelength and the light that leaves there for each excitation.

use super::{encoding, quoted};
use crate::base::{About, Collect, Limits, Report, Result, alloc, bail, error};
use crate::layout::{Bands, Pair, same_band};

/// A Donaldson matrix: the light that leaves at each wavelength for each one that arrives. Noise is zeroed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Matrix {
    /// The emission wavelengths.
    pub bands: Bands,
    /// The ordinary reflectance of each band, where light leaves at the wavelength at which it arrives.
    pub diagonal: Vec<f64>,
    /// The entries whose light leaves at a longer wavelength, with the value of each.
    pub pairs: Vec<Pair>,
    pub values: Vec<f64>,
    /// The comment lines of the file.
    pub comments: String,
}

/// Whether a file that starts with `bytes` is such a matrix.
pub(super) fn is_matrix(bytes: &[u8]) -> bool {
    let is_sign = |line: &str| line.trim_start().starts_with("r:c:") || line.starts_with("BFC-450 Matrix");
    encoding::decode(bytes).is_ok_and(|text| encoding::lines(&text).take(64).any(|(_, line)| is_sign(line)))
}

fn numbers(number: usize, line: &str) -> Result<Vec<f64>> {
    // The instrument's program writes the locale's decimal mark, and no thousands separators.
    let parse = |word: &str| word.replace(',', ".").parse().ok().filter(|value: &f64| (*value as f32).is_finite());
    let refuse = |word| error!(Corrupt, "line {number}: {} is not a number", quoted(word));
    line.split_whitespace().map(|word| parse(word).ok_or_else(|| refuse(word))).try_collect_vec()
}

/// Reads the bytes of a matrix file.
#[inline(never)]
pub(crate) fn parse(bytes: &[u8], limits: &Limits, report: &Report) -> Result<Matrix> {
    limits.check_text_bytes(bytes.len() as u64)?;
    let text = encoding::decode(bytes)?;
    let all = encoding::lines(&text).map(|(number, line)| (number, line.trim())).filter(|(_, line)| !line.is_empty());
    let comments: Vec<&str> = all.clone().filter_map(|(_, line)| line.strip_prefix(';')).collect_vec();
    let mut lines = all.filter(|(_, line)| !line.starts_with(';'));
    let Some((top, heading)) = lines.find_map(|(number, line)| Some((number, line.strip_prefix("r:c:")?))) else {
        bail!(Corrupt, "the line that starts \"r:c:\" and lists the excitation wavelengths is missing");
    };
    let excitation = Bands::new(&numbers(top, heading)?).about(format_args!("line {top}"))?;
    let (mut emission, mut entries) = (Vec::new(), Vec::new());
    loop {
        let Some((number, line)) = lines.next() else {
            bail!(Truncated, "the file ends without its last line, \"EOD\"; it may have been cut short");
        };
        if line == "EOD" {
            break;
        }
        let row = numbers(number, line)?;
        if row.len() != excitation.len() + 1 {
            let (found, wanted) = (row.len() - 1, excitation.len());
            bail!(Corrupt, "line {number} has {found} values for the {wanted} excitation wavelengths of line {top}");
        }
        limits.check_channels((entries.len() + excitation.len()) as u64)?;
        alloc::reserve(&mut entries, excitation.len())?;
        emission.push(row[0]);
        entries.extend(&row[1..]);
    }
    let bands = Bands::new(&emission).about("the emission wavelengths")?;
    let mut matrix =
        Matrix { bands, diagonal: Vec::new(), pairs: Vec::new(), values: Vec::new(), comments: comments.join("\n") };
    matrix.fill(&excitation, &entries, report).about(format_args!("line {top}"))?;
    Ok(matrix)
}

impl Matrix {
    /// Sorts `entries`, which have a row for each emission wavelength, into the diagonal and the pairs.
    fn fill(&mut self, excitation: &Bands, entries: &[f64], report: &Report) -> Result<()> {
        let (mut negative, mut shorter) = (0, 0);
        for (&output, row) in self.bands.wavelengths().iter().zip(entries.chunks(excitation.len())) {
            if excitation.find(output).is_none() {
                bail!(Corrupt, "nothing was excited at {output} nm, so the reflectance there is unknown");
            }
            for (&input, &value) in excitation.wavelengths().iter().zip(row) {
                let input = self.bands.pair_wavelength(input)?;
                if output < input && !same_band(input, output) {
                    shorter += u64::from(value != 0.0);
                    continue;
                }
                negative += u64::from(value < 0.0);
                if same_band(input, output) {
                    self.diagonal.push(value.max(0.0));
                } else {
                    self.pairs.push([input, output]);
                    self.values.push(value.max(0.0));
                }
            }
        }
        let message = format!(
            "{} entries were zeroed as noise: {shorter} with emission shorter than excitation, and {negative} negative ones",
            negative + shorter
        );
        report.warn_of(negative + shorter, "", message);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str = "VEC_01\t1\r\nBFC-450 Matrix File\r\n;white\r\n400\t410\t10\t3\t390\t10\r\n\
                        r:c:\t390\t400\t410\t\r\n400\t0.1\t0.5\t0.01\r\n410\t-0.02\t0.2\t0.6\r\nEOD\r\n";

    #[test]
    fn rows_are_emission_and_noise_is_zeroed_and_counted() {
        let report = Report::default();
        let matrix = parse(FILE.as_bytes(), &Limits::default(), &report).unwrap();
        assert!(is_matrix(FILE.as_bytes()));
        assert_eq!(matrix.bands.wavelengths(), [400.0, 410.0]);
        assert_eq!(matrix.diagonal, [0.5, 0.6]);
        assert_eq!(matrix.pairs, [[390.0, 400.0], [390.0, 410.0], [400.0, 410.0]]);
        assert_eq!(matrix.values, [0.1, 0.0, 0.2]);
        assert_eq!(report.entries()[0].count, 2);
    }

    #[test]
    fn damage_is_refused_by_cause() {
        for (old, new, cause) in [
            ("EOD", "", "cut short"),
            ("\t0.01", "", "line 6 has 2 values"),
            ("0.6", "x", "line 7: \"x\""),
            ("r:c:", "", "r:c:"),
            ("400\t410\t\r", "400\t420\r", "excited at 410"),
        ] {
            let error = parse(FILE.replace(old, new).as_bytes(), &Limits::default(), &Report::default()).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
