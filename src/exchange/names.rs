//! Finds wavelengths in the names of files, channels and bands, and sorts such names.

use super::quoted;
use super::unit::Unit;
use crate::base::{Collect, Report, Result, Sort, bail, warning};
use crate::layout::same_band;
use std::cmp::Ordering;

/// A number in a name that could be a wavelength, since it lies between 100 nm and 100 µm.
#[derive(Clone, Copy)]
struct Candidate {
    nm: f64,
    has_unit: bool,
}

/// A name cut into runs of digits and runs of anything else.
fn pieces(name: &str) -> Vec<&str> {
    let mut rest = name;
    let next = || {
        let is_number = rest.chars().next()?.is_ascii_digit();
        let piece;
        (piece, rest) = rest.split_at(rest.find(|c: char| c.is_ascii_digit() != is_number).unwrap_or(rest.len()));
        Some(piece)
    };
    std::iter::from_fn(next).collect_vec()
}

/// Orders names as people do: `band2` comes before `band10`.
pub(super) fn natural_order(a: &str, b: &str) -> Ordering {
    fn key(piece: &str) -> (usize, &str) {
        let digits = piece.trim_start_matches('0');
        if piece.starts_with(|c: char| c.is_ascii_digit()) { (digits.len(), digits) } else { (usize::MAX, piece) }
    }
    pieces(a).into_iter().map(key).cmp(pieces(b).into_iter().map(key)).then(a.cmp(b))
}

/// The numbers in `name` that could be its wavelength.
fn candidates(name: &str) -> Vec<Candidate> {
    let pieces = pieces(name);
    let piece = |at: usize| pieces.get(at).copied().unwrap_or_default();
    let unit_at = |at: usize| {
        let word = piece(at).trim_start_matches([' ', '_']).split(|c: char| !c.is_alphabetic()).next()?;
        Unit::parse(word).filter(|unit| matches!(unit, Unit::Nanometers | Unit::Micrometers))
    };
    let (mut found, mut at) = (Vec::<Candidate>::new(), 0);
    let mut range_start = None;
    while at < pieces.len() {
        let whole = piece(at);
        at += 1;
        let Some(mut number) = whole.parse::<f64>().ok().filter(|_| whole.starts_with(|c: char| c.is_ascii_digit()))
        else {
            continue;
        };
        // In `S0.560nm` the point separates two words, and is no decimal point.
        let is_decimal = number >= 100.0 || unit_at(at + 2) == Some(Unit::Micrometers);
        if is_decimal && [".", ",", "p"].contains(&piece(at)) && at + 1 < pieces.len() {
            number = format!("{whole}.{}", piece(at + 1)).parse().unwrap_or(number);
            at += 2;
        }
        let unit = unit_at(at);
        let nm = unit.unwrap_or(Unit::Nanometers).to_nm(number).ok().filter(|nm| (100.0..1e5).contains(nm));
        match (nm, range_start.take(), found.last_mut()) {
            // `400-410nm` gives the edges of a band.
            (Some(nm), Some(start), Some(last)) if unit.is_some() && start < nm && nm < 1.5 * start => {
                *last = Candidate { nm: (start + nm) / 2.0, has_unit: true };
            }
            (Some(nm), ..) => {
                found.push(Candidate { nm, has_unit: unit.is_some() });
                range_start = ["-", "nm-"].contains(&piece(at)).then_some(nm);
            }
            (None, ..) => {}
        }
    }
    found
}

/// Whether some number in `name` could be a wavelength.
pub(super) fn holds_wavelength(name: &str) -> bool {
    !candidates(name).is_empty()
}

/// The wavelength for each name: the one in the name, or else one of the ascending list that is `given`.
///
/// The list is assigned in the order of `names`, or in the order of the wavelengths in them if they hold any.
pub(super) fn assign(names: &[&str], given: Option<Vec<f64>>, report: &Report) -> Result<Vec<f64>> {
    let Some(given) = given else { return wavelengths(names, report) };
    let Some(own) = wavelengths(names, &Report::default()).ok().filter(|own| !own.is_sorted()) else {
        return Ok(given);
    };
    warning!(report, "the wavelengths were given out in the order of the numbers in the names");
    let mut sorted = own.clone();
    sorted.order_by(f64::total_cmp);
    Ok(own.iter().map(|nm| given[sorted.partition_point(|other| other < nm)]).collect_vec())
}

/// The wavelength in each name: the number with a unit, or else the only candidate that varies among the names.
pub(super) fn wavelengths(names: &[&str], report: &Report) -> Result<Vec<f64>> {
    const ADVICE: &str = "give the wavelengths with --wavelengths, such as 400:10:700";
    let mut found = names.iter().map(|name| candidates(name)).collect_vec();
    if let Some(index) = found.iter().position(Vec::is_empty) {
        bail!(Argument, "the name {} holds no wavelength; {ADVICE}", quoted(names[index]));
    }
    let has_units = found.iter().all(|numbers| numbers.iter().any(|number| number.has_unit));
    found.iter_mut().for_each(|numbers| numbers.retain(|number| number.has_unit || !has_units));
    let places = found.iter().map(Vec::len).max().unwrap_or_default();
    let at_place =
        |place: usize| found.iter().map(|numbers| Some(numbers.get(place)?.nm)).collect::<Option<Vec<f64>>>();
    let mut lists: Vec<Vec<f64>> = (0..places).map(at_place).collect::<Option<_>>().unwrap_or_default();
    if lists.len() > 1 {
        lists.retain(|list| list.iter().any(|&nm| nm != list[0]));
    }
    let first = quoted(names.first().copied().unwrap_or_default());
    let Ok([list]) = <[_; 1]>::try_from(lists) else {
        bail!(Argument, "more than one number in names like {first} could be the wavelength; {ADVICE}");
    };
    let sorted = ascending(&list, |index| quoted(names[index]))?;
    if !has_units {
        if list.len() > 1 && sorted.windows(2).all(|pair| list[pair[1]] - list[pair[0]] == 1.0) {
            bail!(Argument, "the numbers in names like {first} go up by one, and may only count; {ADVICE}");
        }
        warning!(report, "the numbers in the names are taken as nanometres: {first} is at {} nm", list[0]);
    }
    Ok(list)
}

/// The indices of `wavelengths` from the shortest to the longest. Two that are the same are an error.
pub(super) fn ascending(wavelengths: &[f64], label: impl Fn(usize) -> String) -> Result<Vec<usize>> {
    let mut order = (0..wavelengths.len()).collect_vec();
    order.order_by(|&a, &b| wavelengths[a].total_cmp(&wavelengths[b]));
    if let Some(&[a, b]) = order.windows(2).find(|two| same_band(wavelengths[two[0]], wavelengths[two[1]])) {
        bail!(
            Argument,
            "{} and {} are both at {} nm; leave one out, or give --wavelengths",
            label(a),
            label(b),
            wavelengths[a]
        );
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wavelengths_are_found_among_other_numbers() {
        for names in [
            ["cornell_420nm", "cornell_560.5nm"],
            ["a.S0.420nm", "a.S0.560,5nm"],
            ["band1_425_420NM", "band2_475_560p5_nm"],
            ["scan2024_0420", "scan2024_0560.5"],
            ["w0.42um", "w0.5605µm"],
            ["415-425nm", "560.0-561.0nm"],
            ["ex365nm_em420nm", "ex365nm_em560.5nm"],
        ] {
            assert_eq!(wavelengths(&names, &Report::default()).unwrap(), [420.0, 560.5], "{names:?}");
        }
    }

    #[test]
    fn doubtful_names_are_refused() {
        for (names, cause) in [
            (["balloons_ms_01", "balloons_ms_02"], "holds no wavelength"),
            (["IMG_0401", "IMG_0402"], "only count"),
            (["400_250ms", "500_125ms"], "more than one number"),
            (["a_400nm", "b_400nm"], "both at 400"),
        ] {
            assert!(wavelengths(&names, &Report::default()).unwrap_err().to_string().contains(cause), "{names:?}");
        }
    }

    #[test]
    fn numbers_in_names_sort_by_value() {
        let mut names = ["b10", "b02", "a", "b1"];
        names.sort_by(|a, b| natural_order(a, b));
        assert_eq!(names, ["a", "b1", "b02", "b10"]);
    }
}
