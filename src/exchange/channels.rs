//! OpenEXR files whose bands are plain channels, as Mitsuba 3's `specfilm` writes them.
//!
//! The channels are renamed where they stand, so the file's pixels fit the new header as they are.

use super::values::ValueCheck;
use super::{ImportOptions, PixelSource, about_file, glob, names};
use crate::base::{About, Collect, Report, Result, Sort, bail, list_some, warning};
use crate::image::{Frame, Strip};
use crate::io::{Reader, Region};
use crate::layout::{Component, Header, Kind, is_band_name, name_of_band};
use crate::meta::{Compression, Name, Part};
use std::collections::HashSet;
use std::path::Path;

struct Channels {
    reader: Reader,
    part: usize,
    /// A factor for one component of the first layer.
    scaling: Option<(Component, f64)>,
}

impl PixelSource for Channels {
    fn fill(&mut self, strip: &Strip<'_>, frame: &mut Frame, check: &mut ValueCheck) -> Result<()> {
        frame.fill(&self.reader, &Region { part: self.part, ..strip.region }, &strip.context, strip.scratch)?;
        if let Some((component, scale)) = self.scaling {
            check.scale(frame.samples_mut(0, component), scale).about(self.reader.name())?;
        }
        Ok(())
    }

    fn stored_part(&self) -> Option<(&Reader, usize)> {
        self.scaling.is_none().then_some((&self.reader, self.part))
    }
}

pub(super) fn open(path: &Path, options: &ImportOptions) -> Result<(Header, Box<dyn PixelSource>)> {
    options.refuse_references("an OpenEXR file")?;
    options.warn_unused("an OpenEXR file", &["channels", "wavelengths", "part"]);
    let mut reader = Reader::open_unchecked(path.into(), &options.read.limits)?;
    reader.load_tables(&options.read)?;
    let has_bands = |header: &Header| !chosen(header, options).is_empty();
    let part = options.part.or_else(|| reader.headers().iter().position(has_bands)).unwrap_or(0);
    let old = reader.header(part)?;
    reader.check_plausible(part)?;
    let (header, component) = about_file(path, &options.read.report, |report| {
        if reader.headers().len() > 1 && options.part.is_none() {
            warning!(report, "only part {part} of {} is imported; --part chooses another", reader.headers().len());
        }
        relabel(old, options, report)
    })?;
    let scaling = options.scale.map(|scale| (component, scale));
    Ok((header, Box::new(Channels { reader, part, scaling })))
}

/// Whether a name is one that renderers give to color, alpha or depth.
fn is_conventional(name: &str) -> bool {
    ["R", "G", "B", "A", "X", "Y", "Z", "W"].contains(&name.rsplit('.').next().unwrap_or_default())
}

/// The indices of the channels that are bands, in the order that wavelengths are given in.
fn chosen(header: &Header, options: &ImportOptions) -> Vec<usize> {
    let name = |index: usize| header.channels()[index].name();
    let matching = |fits: &dyn Fn(&str) -> bool| {
        let mut indices = (0..header.channels().len()).filter(|&index| fits(name(index))).collect_vec();
        indices.order_by(|&a, &b| names::natural_order(name(a), name(b)));
        indices
    };
    match (&options.channels, header.layers().first()) {
        (Some(patterns), _) => {
            let mut indices = matching(&|name| glob::matches(patterns, name));
            indices.order_by_key(|&index| patterns.split(',').position(|pattern| glob::matches(pattern, name(index))));
            indices
        }
        (None, Some(layer)) => {
            layer.components().take(1).flat_map(|lead| layer.channels(lead)).flatten().copied().collect_vec()
        }
        (None, None) => match matching(&names::holds_wavelength) {
            none if none.is_empty() && options.wavelengths.is_some() => matching(&|name| !is_conventional(name)),
            named => named,
        },
    }
}

/// `old` with its bands named as the layout wants, and the component that they are.
#[inline(never)]
fn relabel(old: &Header, options: &ImportOptions, report: &Report) -> Result<(Header, Component)> {
    let indices = chosen(old, options);
    let all = old.channel_list();
    match &options.channels {
        Some(patterns) if indices.is_empty() => bail!(NotFound, "no channel fits {patterns:?}; the channels are {all}"),
        None if old.channels().iter().all(|channel| is_conventional(channel.name())) && indices.is_empty() => bail!(
            NotSpectral,
            "the channels {all} are colors, from which no spectrum can be recovered; `spectral-exr uplift` gives them \
             plausible ones; or render with a spectral film, or join images of single bands with `spectral-exr merge`"
        ),
        None if indices.is_empty() => bail!(
            NotSpectral,
            "no channel's name holds a wavelength; the channels are {all}; choose the bands and say where they lie, \
             as in --channels 'Radiance.C*' --wavelengths 400:10:700"
        ),
        _ => {}
    }
    let labels = indices.iter().map(|&index| old.channels()[index].name()).collect_vec();
    let known = old.layers().first().filter(|_| options.channels.is_none());
    let lead = known.and_then(|layer| layer.components().next());
    let stated = lead.map(|lead| if lead.is_emissive() { Kind::Emissive } else { Kind::Reflective });
    let given = options.wavelengths_for(labels.len(), &format!("channels: {}", list_some(&labels)))?;
    let mut part = old.part.clone();
    if part.prefers_copy() {
        // The samples go back under their own codec only if its chunks can be copied.
        part.compression = Compression::Zip;
    }
    let kind = options.kind_or(stated, report);
    if given.is_some() || Some(kind) != stated {
        let own = known.zip(lead).and_then(|(layer, lead)| Some(layer.bands(lead)?.wavelengths().to_vec()));
        let wavelengths = match (given, own) {
            (None, Some(own)) => own,
            (given, _) => names::assign(&labels, given, report)?,
        };
        let mut outdated = HashSet::new();
        for (&index, &nm) in indices.iter().zip(&wavelengths) {
            let before = std::mem::replace(&mut part.channels[index].name, band_name(kind, nm)?);
            outdated.insert(format!("{before}.wavelength"));
            // An attribute with the name of a band is its filter.
            outdated.extend(is_band_name(before.as_str()).then(|| before.as_str().to_owned()));
        }
        part.attributes.retain(&mut |attribute| !outdated.contains(attribute.name()));
    }
    let header = conforming(part)?;
    if let Some(missing) = header.channels().get(old.channels().len()) {
        bail!(
            Layout,
            "it is a spectral image that lacks {}; `spectral-exr convert` rewrites such a file",
            missing.name
        );
    }
    Ok((header, kind.components()[0]))
}

/// The name of a band of the main layer.
pub(super) fn band_name(kind: Kind, nm: f64) -> Result<Name> {
    name_of_band("", kind.components()[0], nm)
}

/// The header of a part whose channels have just been named. Their indices stay as they are.
pub(super) fn conforming(part: Part) -> Result<Header> {
    let (mut header, findings) = Header::from_part(part);
    if let Some(fault) = findings.faults.first() {
        bail!(Layout, "{}", fault.message);
    }
    header.conform()?;
    Ok(header)
}
