//! Patterns that choose channels and columns by name.

use crate::base::Collect;

/// Whether `name` fits one of the comma-separated `patterns`, where `*` is any text and `?` one character.
///
/// Names such as `S0.560,5nm` hold commas themselves, so the whole text is tried as a pattern too.
/// Brackets are plain characters, as in `Power [W]`.
pub(super) fn matches(patterns: &str, name: &str) -> bool {
    let name = name.chars().collect_vec();
    patterns.split(',').chain([patterns]).any(|pattern| fits(&pattern.trim().chars().collect_vec(), &name))
}

/// The indices of the items, out of `count`, one of whose `names` fits `patterns`.
///
/// If no name fits, the patterns are read as numbers from 1 and ranges of them: `1-30,33`.
pub(super) fn choose<'a>(patterns: &str, count: usize, names: &dyn Fn(usize) -> Vec<&'a str>) -> Vec<usize> {
    let named = (0..count).filter(|&index| names(index).into_iter().any(|name| matches(patterns, name))).collect_vec();
    if !named.is_empty() {
        return named;
    }
    let range = |pattern: &str| {
        let (first, last) = pattern.split_once('-').unwrap_or((pattern, pattern));
        Some(first.trim().parse().ok()?..=last.trim().parse().ok().filter(|&last| last <= count)?)
    };
    let ranges: Vec<_> = patterns.split(',').map(range).collect::<Option<_>>().unwrap_or_default();
    (0..count).filter(|index| ranges.iter().any(|range| range.contains(&(index + 1)))).collect_vec()
}

fn fits(pattern: &[char], name: &[char]) -> bool {
    let (mut wanted, mut at) = (0, 0);
    // After a mismatch only the last `*` takes one more character, which keeps the time at most quadratic.
    let mut last_star = None;
    while at < name.len() {
        match (pattern.get(wanted), last_star) {
            (Some('*'), _) => (wanted, last_star) = (wanted + 1, Some((wanted + 1, at))),
            (Some(&c), _) if c == '?' || c == name[at] => (wanted, at) = (wanted + 1, at + 1),
            (_, Some((after, from))) => (wanted, at, last_star) = (after, from + 1, Some((after, from + 1))),
            (_, None) => return false,
        }
    }
    pattern[wanted..].iter().all(|&c| c == '*')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_before_numbers() {
        let chosen = |patterns| choose(patterns, 4, &|index| vec![["a", "1", "c", "d"][index]]);
        assert_eq!(["1", "2-3,4", "d,a", "4-5", "x"].map(chosen), [&[1][..], &[1, 2, 3], &[0, 3], &[], &[]]);
    }

    #[test]
    fn stars_marks_and_lists_match() {
        for (pattern, name) in
            [("R*.C??", "Radiance.C01"), ("*", ""), ("a, b*", "bc"), ("*,5nm", "w1,5nm"), ("*ab", "aab")]
        {
            assert!(matches(pattern, name), "{pattern} {name}");
        }
        for (pattern, name) in [("R", "Radiance"), ("?", ""), ("*a", "ab"), ("[ab]", "a")] {
            assert!(!matches(pattern, name), "{pattern} {name}");
        }
    }
}
