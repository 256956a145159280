//! Decides whether the samples of two parts mean the same, and names the difference if they do not.

use crate::base::{Collect, MapItems, Result, bail, list_some};
use crate::layout::{Component, Handedness, Header, Layer, key};
use crate::meta::SampleType;

/// Checks that `other` holds what `header` does, and gives `header` the channels and types to hold its samples too.
pub(super) fn widen(header: &mut Header, other: &Header) -> Result<()> {
    check_layers(header, other)?;
    check_attributes(header, other)?;
    let is_stored = |header: &Header| -> Vec<bool> {
        let slots = header.layers().iter().flat_map(|layer| Component::STOKES.map_items(|one| layer.channels(one)));
        slots.flatten().map(Option::is_some).collect_vec()
    };
    if is_stored(header) != is_stored(other) {
        header.complete_stokes()?;
    }
    let mut pairs = plain_pairs(header, other)?;
    for layer in header.layers() {
        let same = other.layer(Some(layer.name()))?;
        let slots = layer.components().flat_map(|one| layer.channels(one).iter().zip(same.channels(one)));
        pairs.extend(slots.filter_map(|(ours, theirs)| ours.zip(*theirs)));
    }
    for (ours, theirs) in pairs {
        let (channel, wanted) = (&header.channels()[ours], other.channels()[theirs].sample_type);
        if (channel.sample_type == SampleType::Uint) != (wanted == SampleType::Uint) {
            bail!(Argument, "channel {} is {}, not {}", channel.name, wanted.name(), channel.sample_type.name());
        }
        if channel.sampling != other.channels()[theirs].sampling {
            bail!(Argument, "channel {} is subsampled otherwise", channel.name);
        }
        if wanted == SampleType::Float {
            header.part.channels.keeping_names()[ours].sample_type = wanted;
        }
    }
    Ok(())
}

/// Whether the stored previews of two parts, if they have any, were made from their spectra in the same way.
pub(super) fn previews_match(header: &Header, other: &Header) -> bool {
    let mut names = [key::EV, key::ILLUMINANT, "chromaticities", "colorInteropID"].into_iter().chain(key::OBSERVER);
    header.all_preview_channels().is_empty() || names.all(|name| header.attribute(name) == other.attribute(name))
}

#[inline(never)]
fn check_layers(header: &Header, other: &Header) -> Result<()> {
    let [wanted, found] = [header, other].map_items(|header| header.layers().iter().map(Layer::name));
    if !found.clone().eq(wanted.clone()) {
        let [wanted, found] = [wanted, found].map_items(|names| list_some(names.map(|name| format!("{name:?}"))));
        bail!(Argument, "its spectral layers are [{found}], not [{wanted}]");
    }
    for (wanted, found) in header.layers().iter().zip(other.layers()) {
        let label = wanted.label();
        if !found.components().eq(wanted.components()) {
            let [wanted, found] = [wanted, found].map_items(|layer| list_some(layer.components().map(Component::name)));
            bail!(Argument, "{label} holds {found}, not {wanted}");
        }
        match wanted.components().find(|&component| !wanted.is_same(found, component)) {
            None => {}
            Some(Component::Reradiation) => bail!(Argument, "{label} has other re-radiation pairs"),
            Some(component) => {
                let [wanted, found] = [wanted, found]
                    .map_items(|layer| layer.bands(component).map_or(&[][..], |bands| bands.wavelengths()));
                let difference = match found.iter().zip(wanted).find(|(found, wanted)| found != wanted) {
                    Some((found, wanted)) => format!("one is at {found} nm, not {wanted} nm"),
                    None => format!("there are {}, not {}", found.len(), wanted.len()),
                };
                bail!(Argument, "{} of {label} has other bands: {difference}", component.name());
            }
        }
    }
    Ok(())
}

fn check_attributes(header: &Header, other: &Header) -> Result<()> {
    // Samples are per nanometre whether or not the attribute says so.
    let [wanted, found] = [header, other].map_items(|header| {
        header
            .part
            .string(key::UNITS)
            .map_or("not stated".to_owned(), |units| format!("{:?}", units.replace(".nm^-1", "")))
    });
    if found != wanted && header.layers().iter().any(|layer| layer.has(Component::S0)) {
        bail!(Argument, "its units ({}) are {found}, where the other's are {wanted}", key::UNITS);
    }
    let [wanted, found] = [header, other].map_items(|header| header.handedness().unwrap_or(Handedness::Right).name());
    if found != wanted && header.is_polarized() {
        bail!(Argument, "its handedness is {found}, not {wanted}");
    }
    Ok(())
}

/// The index of each plain channel in `header` and in `other`.
fn plain_pairs(header: &Header, other: &Header) -> Result<Vec<(usize, usize)>> {
    for (has, lacks, what) in [(header, other, "lacks"), (other, header, "also has")] {
        let names = has.plain_channels().into_iter().map(|index| has.channels()[index].name());
        let missing = names.filter(|name| lacks.channel_index(name).is_none()).collect_vec();
        if !missing.is_empty() {
            bail!(Argument, "it {what} the channels {}", list_some(missing.into_iter()));
        }
    }
    let pair = |index: usize| Ok((index, other.require_channel(header.channels()[index].name())?));
    header.plain_channels().into_iter().map(pair).try_collect_vec()
}
