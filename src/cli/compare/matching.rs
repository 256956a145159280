//! Finds which layers of two files belong together, and whether they can be compared at all.

use crate::base::{Report, Result, bail, list_some, note, warning};
use crate::image::LayerReader;
use crate::io::Reader;
use crate::layout::{Component, key};
use std::collections::{HashMap, VecDeque};

/// The layers of every part, or of the part `only`.
fn layers(reader: &Reader, only: Option<usize>) -> Result<Vec<LayerReader<'_>>> {
    let mut found = Vec::new();
    for part in only.map_or(0..=reader.headers().len() - 1, |part| part..=part) {
        let header = reader.header(part)?;
        for layer in header.layers() {
            found.push(LayerReader::new(reader, part, layer)?);
        }
    }
    if found.is_empty() {
        bail!(NotSpectral, "{}: there is no spectral layer in part {}", reader.name(), only.unwrap_or(0));
    }
    Ok(found)
}

/// Each layer of the first file with its namesake in the second; namesakes in several parts go in order.
///
/// Files that have one layer each are matched whatever its name.
pub(crate) fn match_layers(readers: [&Reader; 2], part: Option<usize>) -> Result<Vec<[LayerReader<'_>; 2]>> {
    let (tests, references) = (layers(readers[0], part)?, layers(readers[1], part)?);
    if let ([test], [reference]) = (&tests[..], &references[..]) {
        return Ok(vec![[*test, *reference]]);
    }
    let alone = |spectra: &LayerReader<'_>, other: &Reader| {
        let (file, label) = (spectra.reader.name(), spectra.layer.label());
        bail!(NotFound, "{label} of {file} has no counterpart in {}; choose a layer that both have", other.name())
    };
    let mut unmatched: HashMap<&str, VecDeque<usize>> = HashMap::new();
    for (index, reference) in references.iter().enumerate() {
        unmatched.entry(reference.layer.name()).or_default().push_back(index);
    }
    let mut matched = Vec::new();
    for test in tests {
        match unmatched.get_mut(test.layer.name()).and_then(VecDeque::pop_front) {
            Some(index) => matched.push([test, references[index]]),
            None => return alone(&test, readers[1]),
        }
    }
    unmatched.into_values().flatten().min().map_or(Ok(matched), |index| alone(&references[index], readers[0]))
}

/// Refuses layers of different sizes or kinds, and warns of what makes a comparison doubtful.
pub(super) fn check_comparable(layers: &[LayerReader<'_>; 2], report: &Report) -> Result<()> {
    let difference = |describe: &dyn Fn(&LayerReader<'_>) -> String| {
        let ([test, reference], [a, b]) = (layers.each_ref().map(describe), layers.map(|side| side.reader.name()));
        (test != reference).then(|| format!("{} has {test} in {a} and {reference} in {b}", layers[0].layer.label()))
    };
    if let Some(facts) = difference(&|side| format!("{} x {} pixels", side.size()[0], side.size()[1])) {
        bail!(Argument, "the sizes differ: {facts}");
    }
    let kind = |side: &LayerReader<'_>| side.layer.components().map(Component::name).collect::<Vec<_>>().join(", ");
    if let Some(facts) = difference(&kind) {
        bail!(Argument, "the kinds differ: {facts}");
    }
    let corner = |side: &LayerReader<'_>| {
        let window = side.header.data_window();
        format!("its corner at ({}, {})", window.x, window.y)
    };
    if let Some(facts) = difference(&corner) {
        warning!(report, "the data windows differ, and are laid over each other: {facts}");
    }
    let units = |side: &LayerReader<'_>| side.header.part.string(key::UNITS).filter(|_| side.layer.has(Component::S0));
    if layers.iter().all(|side| units(side).is_some())
        && let Some(facts) = difference(&|side| units(side).unwrap_or_default())
    {
        report.warn(key::UNITS, format!("the units differ, and are not converted: {facts}"));
    }
    Ok(())
}

/// Says what a part holds besides spectra and their previews, since that passes unseen.
pub(super) fn note_the_rest(LayerReader { header, reader, .. }: &LayerReader<'_>, report: &Report) {
    let previews = header.all_preview_channels();
    let plain = header.plain_channels().into_iter().filter(|index| previews.binary_search(index).is_err());
    let mut rest: Vec<&str> = plain.map(|index| header.channels()[index].name()).collect();
    rest.extend((header.part.levels().len() > 1).then_some("the smaller levels"));
    if !rest.is_empty() {
        note!(report, "{}: not compared: {}", reader.name(), list_some(rest));
    }
}
