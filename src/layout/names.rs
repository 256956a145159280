//! The grammar of channel names (section 4.1), and the dialects in which other programs depart from it.
//!
//! A name is read from its end, since a prefix may hold anything.

use super::views::Views;
use super::wavelength::parse_decimal;
use super::{Component, Wavelength};

/// A way to name a band that the layout does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// `S0.560.5nm`
    DecimalPoint,
    /// `S0.right.550nm`, as OpenEXR's multi-view convention has it.
    ViewInside,
    /// Mitsuba 0.x: `395.00-405.00nm`
    GateEdges,
    /// Ocean: any name, and an attribute `<name>.wavelength`.
    WavelengthAttribute,
}

impl Dialect {
    pub(super) const ALL: [Self; 4] =
        [Self::DecimalPoint, Self::ViewInside, Self::GateEdges, Self::WavelengthAttribute];

    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::DecimalPoint => "has a decimal point where the layout has a comma",
            Self::ViewInside => "names its view before the wavelength, where the layout has it as a prefix",
            Self::GateEdges => "is named by its edges, as Mitsuba 0.x does, and is read as S0 at their middle",
            Self::WavelengthAttribute => "has its wavelength in an attribute, as Ocean does, and is read as S0",
        }
    }
}

/// What the name of a spectral channel, or of its filter attribute, says.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ParsedName {
    pub layer: String,
    pub component: Component,
    /// The band, or the incoming wavelength of a pair.
    pub wavelength: Wavelength,
    /// The outgoing wavelength of a pair.
    pub output: Option<Wavelength>,
    pub dialect: Option<Dialect>,
}

impl ParsedName {
    /// An S0 band of `layer`, for the dialects whose names have no component.
    pub(super) fn emissive(layer: &str, wavelength: Wavelength, dialect: Dialect) -> Self {
        Self { layer: layer.to_owned(), component: Component::S0, wavelength, output: None, dialect: Some(dialect) }
    }
}

pub(super) fn prefixed(layer: &str, name: &str) -> String {
    if layer.is_empty() { name.to_owned() } else { format!("{layer}.{name}") }
}

/// The name that we write for a band.
pub(super) fn band_name(layer: &str, component: Component, wavelength: Wavelength) -> String {
    prefixed(layer, &format!("{}.{wavelength}", component.name()))
}

/// The name that we write for a pair.
pub(super) fn pair_name(layer: &str, input: Wavelength, output: Wavelength) -> String {
    prefixed(layer, &format!("T.{input}.{output}"))
}

/// Splits `name` at its last dot.
pub(super) fn split_last(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or(("", name))
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits a wavelength off the end of `name`. Returns the rest, the wavelength, and whether it had a decimal point.
fn take_wavelength(name: &str) -> Option<(&str, Wavelength, bool)> {
    let (rest, last) = split_last(name);
    let (before, whole) = split_last(rest);
    if is_digits(whole) {
        let text = &name[rest.len() - whole.len()..];
        return Some((before, Wavelength::parse(text, '.')?, true));
    }
    Some((rest, Wavelength::parse(last, ',')?, false))
}

fn take_component(name: &str) -> Option<(&str, Component)> {
    let (rest, last) = split_last(name);
    Some((rest, Component::ALL[..5].iter().copied().find(|component| component.name() == last)?))
}

/// Reads what stands before the last wavelength: a component, or `T` and a pair's input.
fn parse_head(head: &str, last: Wavelength, has_point: bool) -> Option<ParsedName> {
    let (layer, component, wavelength, output, has_point) = match take_component(head) {
        Some((layer, component)) => (layer, component, last, None, has_point),
        None => {
            let (head, input, input_has_point) = take_wavelength(head)?;
            let (layer, _) = take_component(head).filter(|found| found.1 == Component::T)?;
            (layer, Component::Reradiation, input, Some(last), has_point || input_has_point)
        }
    };
    let dialect = has_point.then_some(Dialect::DecimalPoint);
    Some(ParsedName { layer: layer.to_owned(), component, wavelength, output, dialect })
}

/// Reads `[prefix.]395.00-405.00nm`.
fn parse_gate_edges(name: &str) -> Option<ParsedName> {
    let (head, upper) = name.strip_suffix("nm")?.rsplit_once('-')?;
    let (rest, decimals) = split_last(head);
    let (layer, whole) = split_last(rest);
    let lower = parse_decimal(&format!("{whole}.{decimals}"), '.', 0).filter(|_| is_digits(whole))?;
    let upper = parse_decimal(upper, '.', 0).filter(|&upper| upper > lower)?;
    let center = Wavelength::new((lower + upper) / 2.0).ok()?.rounded();
    Some(ParsedName::emissive(layer, center, Dialect::GateEdges))
}

/// Parses the name of a channel in a part with these `views`. Returns `None` for a plain channel.
pub(super) fn parse(name: &str, views: &Views) -> Option<ParsedName> {
    // Edges are tried first, because the end of `360.00-375.67nm` would also pass for the wavelength 67 nm.
    parse_gate_edges(name).or_else(|| parse_band(name, views))
}

fn parse_band(name: &str, views: &Views) -> Option<ParsedName> {
    let (head, last, has_point) = take_wavelength(name)?;
    parse_head(head, last, has_point).or_else(|| {
        let (head, view) = split_last(head);
        let parsed = parse_head(head, last, has_point).filter(|_| views.contains(view))?;
        Some(ParsedName { layer: prefixed(&parsed.layer, view), dialect: Some(Dialect::ViewInside), ..parsed })
    })
}

/// Whether `name` is that of a band or a pair. An attribute with such a name is a filter.
pub(crate) fn is_band_name(name: &str) -> bool {
    parse(name, &Views::default()).is_some()
}

/// Whether a name that [`parse`] refuses was surely meant as a band, like `S0.550` or `T.0nm`.
pub(super) fn looks_spectral(name: &str) -> bool {
    let mut rest = name;
    loop {
        let (head, last) = split_last(rest);
        if !last.starts_with(|first: char| first.is_ascii_digit() || ",+-".contains(first)) {
            return false;
        }
        if take_component(head).is_some() {
            return true;
        }
        rest = head;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Fields = (String, Component, f64, Option<f64>, Option<Dialect>);

    fn read(name: &str) -> Option<Fields> {
        let parsed = parse(name, &Views::new(&["left", "right"]))?;
        Some((
            parsed.layer,
            parsed.component,
            parsed.wavelength.nm(),
            parsed.output.map(Wavelength::nm),
            parsed.dialect,
        ))
    }

    #[test]
    fn names_of_the_layout_and_of_each_dialect_are_read() {
        use {Component::*, Dialect::*};
        let cases = [
            ("S0.560,5nm", "", S0, 560.5, None, None),
            ("right.S3.550nm", "right", S3, 550.0, None, None),
            ("T.560nm.600nm", "", Reradiation, 560.0, Some(600.0), None),
            ("T.560nm.T.600nm", "T.560nm", T, 600.0, None, None),
            ("a.1.λ.S1.0,5um", "a.1.λ", S1, 500.0, None, None),
            ("S0.560.5nm", "", S0, 560.5, None, Some(DecimalPoint)),
            ("S0.560.0nm", "", S0, 560.0, None, Some(DecimalPoint)),
            ("T.560.5nm.600.25nm", "", Reradiation, 560.5, Some(600.25), Some(DecimalPoint)),
            ("key.S0.right.550nm", "key.right", S0, 550.0, None, Some(ViewInside)),
            ("T.560nm.right.600nm", "right", Reradiation, 560.0, Some(600.0), Some(ViewInside)),
            ("395.00-405.00nm", "", S0, 400.0, None, Some(GateEdges)),
            ("360.00-375.67nm", "", S0, 367.835, None, Some(GateEdges)),
            ("color.395.00-405.00nm", "color", S0, 400.0, None, Some(GateEdges)),
        ];
        for (name, layer, component, nm, output, dialect) in cases {
            assert_eq!(read(name), Some((layer.to_owned(), component, nm, output, dialect)), "{name}");
        }
    }

    #[test]
    fn other_names_are_plain() {
        for name in ["R", "S0.R", "T.x", "S4.550nm", "550nm", "S0.550nm.600nm", "S0.up.550nm", "xS0.550nm", "", "."] {
            assert_eq!(read(name), None, "{name}");
        }
        assert!(looks_spectral("S0.550") && looks_spectral("a.T.0nm") && looks_spectral("S0.550nm.600nm"));
        assert!(!looks_spectral("S0.R") && !looks_spectral("depth.1"));
    }

    #[test]
    fn any_written_name_reads_back() {
        let mut random = fastrand::Rng::with_seed(3);
        let pieces = ["T", "S0", "550nm", "12", "λ", "beauty", "right", "a b"];
        for _ in 0..5000 {
            let layer: Vec<&str> = (0..random.usize(0..4)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let layer = layer.join(".");
            let [input, output] = [(); 2].map(|()| Wavelength::new(1.0 + random.f64() * 2000.0).unwrap().rounded());
            let component = Component::ALL[random.usize(..6)];
            let (name, output) = match component {
                Component::Reradiation => (pair_name(&layer, input, output), Some(output.nm())),
                _ => (band_name(&layer, component, input), None),
            };
            assert_eq!(read(&name), Some((layer, component, input.nm(), output, None)), "{name}");
        }
    }
}
