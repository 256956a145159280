//! What the words of a heading say about the numbers under it.

use crate::exchange::unit::Unit;
use crate::layout::Kind;

/// How the word for "wavelength" begins in the languages that instruments and spreadsheets write.
const STEMS: &str = "wavel wavenum wellenl wellenzahl longueur longitud lunghezza comprimento golflengte våglängd \
                     długość длина lambda wvl 波长 波長 파장";

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || "()[]{}<>_,;:=\"'".contains(c)).filter(|word| !word.is_empty())
}

/// Whether `word` is one of those in the blank-separated `list`, in any case and with or without a final point.
fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| word.trim_end_matches('.').eq_ignore_ascii_case(known))
}

fn is_axis_word(word: &str) -> bool {
    let word = word.to_lowercase();
    let word = word.split(['/', '.', '-']).next().unwrap_or_default();
    STEMS.split(' ').any(|stem| word.starts_with(stem)) || ["wl", "wave", "λ", "lam"].contains(&word)
}

/// Whether a heading says that its column holds the wavelengths.
pub(super) fn names_axis(heading: &str) -> bool {
    // `Power per wavelength` and `L(lambda)` do not; `Center wavelength` does.
    let first = words(heading).find(|word| !is_among(word, "center centre central band emission vacuum air x"));
    let is_unit = |word| matches!(Unit::parse(word), Some(Unit::Nanometers | Unit::Micrometers | Unit::Angstroms));
    first.is_some_and(|word| is_axis_word(word) || (words(heading).count() == 1 && is_unit(word)))
}

/// The unit in the heading of the wavelengths: `λ (nm)`, `wavelength_um`, `Wavelength/nm`.
pub(super) fn unit(heading: &str) -> Option<Unit> {
    let in_word = |word: &str| {
        let tail = || word.split_once(['/', '.', '-']).filter(|(name, _)| is_axis_word(name)).map(|parts| parts.1);
        Unit::parse(word).or_else(|| Unit::parse(tail()?.trim_matches('.')))
    };
    let angstroms = ["(A)", "[A]"].iter().any(|mark| heading.contains(mark)).then_some(Unit::Angstroms);
    words(heading).find_map(in_word).or(angstroms)
}

/// The word in the brackets of a heading, if it is a unit that nothing here converts.
pub(super) fn foreign_unit(heading: &str) -> Option<&str> {
    words(heading).find(|word| is_among(word, "hz ghz mhz phz kev mev pm cm s ms sec min deg raman"))
}

/// The unit that a line of a preamble gives the wavelengths: `XUNITS,1/CM`, `Wavelength in µm`.
pub(super) fn preamble_unit(line: &str) -> Option<Unit> {
    let mut words = words(line);
    let first = words.next().filter(|word| is_among(word, "x xunits xunit") || is_axis_word(word))?;
    let is_filler = |word: &str| is_axis_word(word) || is_among(word, "in unit units /");
    unit(first).or_else(|| Unit::parse(words.find(|word| Unit::parse(word).is_some() || !is_filler(word))?))
}

/// Whether a whole word of `text` is a measured quantity. `Reflector lamp` and `High power LED` are names of samples.
pub(super) fn names_quantity(text: &str) -> bool {
    let list = "reflectance reflectivity reflection reflect reflexion transmittance transmission albedo %r %t";
    words(text).any(|word| is_among(word, list) || is_among(word, "radiance irradiance intensity"))
}

/// Whether a line of a preamble says what the values are: `YUNITS,%T`, `Mode: Transmission`, `Reflectance of soil`.
pub(super) fn describes_values(line: &str) -> bool {
    let letters = line.to_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "");
    let has_key = words(line).next().is_some_and(|key| is_among(key, "measurement measuring mode quantity type data"));
    // `Panel reflectance: 0.99` and `Lamp for reflectance` are about something else, and so is a % in a sentence.
    let is_title = !line.contains([':', '=', ',', ';', '\t', '.']) && words(line).take(2).any(names_quantity);
    let is_plain = !says_percent(line) || words(line).count() <= 4;
    ["yunit", "yaxis", "ylabel"].iter().any(|key| letters.starts_with(key))
        || (is_plain && (is_title || (has_key && names_quantity(line))))
}

/// Whether a heading gives its values in percent. The name `18% gray` does not.
pub(super) fn says_percent(heading: &str) -> bool {
    let is_unit = |(at, _)| !heading[..at].trim_end().ends_with(|c: char| c.is_ascii_digit());
    heading.match_indices('%').any(is_unit) || words(heading).any(|word| word.to_lowercase().starts_with("percent"))
}

/// Whether a heading is one that people give to row numbers.
pub(super) fn names_index(heading: &str) -> bool {
    words(heading).next().is_some_and(|word| is_among(word, "# index idx i id no nr number row pixel pix band channel"))
}

/// Whether a heading that does not name the wavelengths is a word for something else. `X` and `Band` are not.
pub(super) fn rules_out_axis(heading: &str) -> bool {
    heading.matches(char::is_alphabetic).count() > 1 && unit(heading).is_none() && !names_index(heading)
}

/// The kind of spectrum that some words describe, if they leave no doubt.
pub(in crate::exchange) fn kind(text: &str) -> Option<Kind> {
    let text = text.to_lowercase();
    let has = |stems: &[&str]| stems.iter().any(|stem| text.contains(stem));
    let reflects = has(&["reflect", "réflect", "reflex", "transmi", "albedo", "%r", "%t", "r%", "t%"]);
    let emits = has(&["radian", "power", "intensit", "emission", "w/", "w.m", "w m", "flux"]);
    (reflects != emits).then_some(if reflects { Kind::Reflective } else { Kind::Emissive })
}

/// Whether a heading names a logarithm, which is neither light nor reflectance.
pub(super) fn says_absorbance(heading: &str) -> bool {
    words(heading).any(|word| is_among(word, "abs absorbance od db dbm"))
}

/// Whether a heading names the uncertainty of another column. `White std` and `Sigma 50 mm` are samples.
pub(super) fn says_error(heading: &str) -> bool {
    let is_error = |word| is_among(word, "error err uncertainty sd stdev stddev std.dev stderr dev deviation ± +/-");
    is_among(heading, "std sigma") || words(heading).any(is_error)
}

/// Whether a heading names the detector readings from which an instrument computes its result.
pub(super) fn says_raw(heading: &str) -> bool {
    is_among(heading, "sample dark reference ref signal background")
        || words(heading).any(|word| is_among(word, "counts count cts dn adu raw rad"))
}
