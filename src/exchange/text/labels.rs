//! What the words of a heading say about the numbers under it.

use crate::exchange::unit::Unit;
use crate::layout::Kind;

/// How words for "wavelength" begin, in the languages that instruments and spreadsheets speak.
const STEMS: [&str; 17] = [
    "wavel",
    "wavenum",
    "wellenl",
    "wellenzahl",
    "longueur",
    "longitud",
    "lunghezza",
    "comprimento",
    "golflengte",
    "våglängd",
    "długość",
    "длина",
    "lambda",
    "wvl",
    "波长",
    "波長",
    "파장",
];

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || "()[]{}<>_,;:=\"'".contains(c)).filter(|word| !word.is_empty())
}

fn is_axis_word(word: &str) -> bool {
    let word = word.to_lowercase();
    let word = word.split(['/', '.', '-']).next().unwrap_or_default();
    STEMS.iter().any(|stem| word.starts_with(stem)) || ["wl", "wave", "λ", "lam"].contains(&word)
}

/// Whether a heading says that its column holds the wavelengths.
pub(super) fn names_axis(heading: &str) -> bool {
    // `Power per wavelength` and `L(lambda)` do not; `Center wavelength` does.
    let qualifiers = ["center", "centre", "central", "band", "emission", "vacuum", "air", "x"];
    let first = words(heading).find(|word| !qualifiers.iter().any(|known| word.eq_ignore_ascii_case(known)));
    first.is_some_and(|word| is_axis_word(word) || (words(heading).count() == 1 && is_wavelength_unit(word)))
}

fn is_wavelength_unit(word: &str) -> bool {
    matches!(Unit::parse(word), Some(Unit::Nanometers | Unit::Micrometers | Unit::Angstroms))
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
    let foreign = ["hz", "ghz", "mhz", "phz", "kev", "mev", "pm", "cm", "s", "ms", "sec", "min", "deg", "raman"];
    words(heading).find(|word| foreign.iter().any(|known| word.eq_ignore_ascii_case(known)))
}

/// The unit that a line of a preamble gives the wavelengths: `XUNITS,1/CM`, `Wavelength in µm`.
pub(super) fn preamble_unit(line: &str) -> Option<Unit> {
    let mut words = words(line).peekable();
    let first = words.next()?;
    let is_about_x = ["x", "xunits", "xunit"].iter().any(|key| first.eq_ignore_ascii_case(key));
    if !is_about_x && !is_axis_word(first) {
        return None;
    }
    let is_filler =
        |word: &&str| is_axis_word(word) || ["in", "unit", "units", "/"].contains(&word.to_lowercase().as_str());
    unit(first).or_else(|| Unit::parse(words.find(|word| Unit::parse(word).is_some() || !is_filler(word))?))
}

/// Whether a line of a preamble gives the values in percent: `YUNITS,%T`.
pub(super) fn preamble_percent(line: &str) -> bool {
    let start: String = line.chars().filter(char::is_ascii_alphabetic).take(5).collect();
    (start.eq_ignore_ascii_case("yunit") && says_percent(line)) || ["%R", "%T"].contains(&line.trim())
}

/// Whether a heading gives its values in percent. The name `18% gray` does not.
pub(super) fn says_percent(heading: &str) -> bool {
    let is_unit = |(at, _)| !heading[..at].trim_end().ends_with(|c: char| c.is_ascii_digit());
    heading.match_indices('%').any(is_unit) || words(heading).any(|word| word.to_lowercase().starts_with("percent"))
}

/// Whether a heading is one that people give to row numbers.
pub(super) fn names_index(heading: &str) -> bool {
    let known = ["#", "index", "idx", "i", "id", "no", "nr", "number", "row", "pixel", "pix", "band", "channel"];
    words(heading).next().is_some_and(|word| known.contains(&word.to_lowercase().trim_end_matches('.')))
}

/// The kind of spectrum that some words describe, if they leave no doubt.
pub(in crate::exchange) fn kind(text: &str) -> Option<Kind> {
    let text = text.to_lowercase();
    let has = |stems: &[&str]| stems.iter().any(|stem| text.contains(stem));
    let reflects = has(&["reflect", "réflect", "reflex", "transmi", "albedo", "%r", "%t", "r%", "t%"]);
    match (reflects, has(&["radian", "power", "intensit", "emission", "w/", "w.m", "w m", "flux"])) {
        (true, false) => Some(Kind::Reflective),
        (false, true) => Some(Kind::Emissive),
        _ => None,
    }
}

/// Whether a heading names a logarithm, which is neither light nor reflectance.
pub(super) fn says_absorbance(heading: &str) -> bool {
    words(heading)
        .any(|word| ["abs", "absorbance", "od", "db", "dbm"].contains(&word.to_lowercase().trim_end_matches('.')))
}
