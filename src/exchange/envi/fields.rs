//! The syntax of an ENVI header: `key = value` lines, where a value in braces, or a list in brackets, may span lines.

use crate::base::{Collect, Limits, Result, Sort, bail, error};
use crate::exchange::{encoding, quoted};
use std::collections::HashMap;
use std::path::Path;

/// The keys that have a value for each band. Some programs print their arrays there, in square brackets.
fn is_list(key: &str) -> bool {
    ["wavelength", "fwhm", "bbl", "band names"].contains(&key) || (key.starts_with("data ") && key.ends_with(" values"))
}

/// The values of a header by their keys, which are in lower case.
#[derive(Clone, Debug)]
pub(in crate::exchange) struct Fields(HashMap<String, String>);

impl Fields {
    pub(super) fn read(path: &Path, limits: &Limits) -> Result<Self> {
        Self::parse(&encoding::decode(&encoding::read(path, limits)?)?)
    }

    #[inline(never)]
    fn parse(text: &str) -> Result<Self> {
        let is_live = |(_, line): &(usize, &str)| !line.is_empty() && !line.starts_with(';');
        let mut lines = encoding::lines(text).map(|(number, line)| (number, line.trim())).filter(is_live);
        if !lines.next().is_some_and(|(_, line)| line.starts_with("ENVI")) {
            bail!(Corrupt, "the first line is not \"ENVI\", so this is no ENVI header");
        }
        let mut fields = HashMap::new();
        while let Some((number, line)) = lines.next() {
            // Cameras leave lines of their own, which ENVI passes over too.
            let Some((key, value)) = line.split_once('=') else { continue };
            let key = key.split_whitespace().collect_vec().join(" ").to_lowercase();
            let mut value = value.trim().to_owned();
            let brackets = |text: &str| match text.chars().next() {
                Some('{') => Some(('{', '}')),
                Some('[') if is_list(&key) => Some(('[', ']')),
                _ => None,
            };
            if value.is_empty() && lines.clone().next().is_some_and(|(_, next)| brackets(next).is_some()) {
                value.extend(lines.next().map(|(_, next)| next));
            }
            if let Some((open, close)) = brackets(&value) {
                let opened = |text: &str| text.matches(open).count() as i64 - text.matches(close).count() as i64;
                let mut depth = opened(&value);
                while depth > 0 {
                    let unclosed =
                        || error!(Corrupt, "line {number}: the {open} after {} is never closed", quoted(&key));
                    let (_, more) = lines.next().ok_or_else(unclosed)?;
                    depth += opened(more);
                    value.extend(["\n", more]);
                }
                value = value[1..value.rfind(close).unwrap_or(value.len())].trim().to_owned();
            }
            if fields.get(&key).is_some_and(|earlier| *earlier != value)
                && super::description::KEYS.contains(&key.as_str())
            {
                bail!(
                    Corrupt,
                    "line {number}: {} is given a second time, with another value; remove one",
                    quoted(&key)
                );
            }
            fields.insert(key, value);
        }
        Ok(Self(fields))
    }

    /// Each key with its value, sorted by key.
    pub(super) fn all(&self) -> Vec<(&str, &str)> {
        let mut all = self.0.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect_vec();
        all.order_by_key(|&(key, _)| key);
        all
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub(super) fn whole(&self, key: &str) -> Result<Option<u64>> {
        let parse =
            |text: &str| text.parse().map_err(|_| error!(Corrupt, "{key}: {} is not a whole number", quoted(text)));
        self.text(key).map(parse).transpose()
    }

    pub(super) fn required(&self, key: &str) -> Result<u64> {
        match self.whole(key)? {
            None => bail!(Corrupt, "the key \"{key}\" is missing"),
            Some(0) => bail!(Corrupt, "{key}: it must not be zero"),
            Some(number) => Ok(number),
        }
    }

    pub(super) fn number(&self, key: &str) -> Result<Option<f64>> {
        self.text(key).map(|text| number(key, text)).transpose()
    }

    /// The items of a list. A comma may follow the last.
    pub(super) fn items(&self, key: &str) -> Option<impl Iterator<Item = &str> + Clone> {
        Some(self.text(key)?.trim_end_matches(',').split(',').map(str::trim))
    }

    /// A list of finite numbers, one for each of `count` bands.
    pub(super) fn per_band(&self, key: &str, count: usize) -> Result<Option<Vec<f64>>> {
        let Some(items) = self.items(key) else { return Ok(None) };
        let is_gap = |letter: char| letter.is_whitespace() || "[]()'\"".contains(letter);
        let words = items.flat_map(|item| item.split(is_gap)).filter(|word| !word.is_empty());
        let found = words.clone().count();
        if found != count {
            let hint = if found > count && found <= 2 * count { "; decimals need a point, not a comma" } else { "" };
            bail!(Corrupt, "{key}: there are {found} values for {count} bands{hint}");
        }
        let finite = |word| {
            Some(number(key, word)?)
                .filter(|value| value.is_finite())
                .ok_or_else(|| error!(Corrupt, "{key}: {word} is not finite"))
        };
        words.map(finite).try_collect_vec().map(Some)
    }
}

fn number(key: &str, text: &str) -> Result<f64> {
    text.parse().map_err(|_| error!(Corrupt, "{key}: {} is not a number", quoted(text)))
}
