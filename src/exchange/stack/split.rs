//! Writes each channel of a part as a gray OpenEXR image of its own.

use super::folder::Staging;
use super::{CHANNEL_NAME, without_channels, without_layers};
use crate::base::{About, Collect, Jobs, Result, Sort, alloc, bail, list_some, warning};
use crate::image::Strips;
use crate::io::{Buffer, ReadOptions, Reader, Region, Target, WriteOptions, Writer};
use crate::layout::{Component, Header};
use crate::meta::{Attribute, Channel, Name, Part};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What [`split`] takes apart.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SplitOptions {
    /// The default is the first part that has the layer.
    pub part: Option<usize>,
    /// One layer's spectra alone. The default is every channel but the previews.
    pub layer: Option<String>,
    /// Threads, report and progress.
    pub read: ReadOptions,
}

/// `text` as a piece of a file's name that is valid on every system and cannot lead out of its folder.
fn safe_for_path(text: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || ".,-+".contains(c) { c } else { '_' };
    let text: String = text.chars().map(keep).collect();
    // The end of a channel's name is what tells it from the others.
    let end = (text.len().saturating_sub(100)..).find_map(|start| text.get(start..)).unwrap_or_default();
    end.trim_start_matches(['.', '-']).to_owned()
}

/// A name for each channel's file. They differ even where case does not count.
fn file_names<'a>(stem: &str, channels: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let name = |(index, channel)| {
        let name = format!("{stem}_{}", safe_for_path(channel));
        // No other name has a tilde.
        if taken.insert(name.to_lowercase()) { format!("{name}.exr") } else { format!("{name}~{index}.exr") }
    };
    channels.enumerate().map(name).collect_vec()
}

/// The indices of the channels to write. A preview is left out, since `merge` makes it anew.
fn chosen(header: &Header, layer: Option<&str>) -> Result<Vec<usize>> {
    let own: Vec<usize> = header.layer(layer)?.all_channels();
    let previews = header.all_preview_channels();
    let indices = if layer.is_some() {
        own
    } else {
        (0..header.channels().len()).filter(|index| previews.binary_search(index).is_err()).collect_vec()
    };
    if let Some(channel) =
        indices.iter().map(|&index| &header.channels()[index]).find(|channel| channel.is_subsampled())
    {
        bail!(Unsupported, "channel {:?} is subsampled; leave it out with --layer", channel.name());
    }
    Ok(indices)
}

/// Makes the header of each channel's file. A filter goes with its band, and every other attribute with all.
struct ChannelHeaders<'a> {
    whole: &'a Header,
    shared: Part,
    /// By the index of their band's channel.
    filters: HashMap<Option<usize>, &'a str>,
}

impl<'a> ChannelHeaders<'a> {
    fn new(whole: &'a Header) -> Self {
        let mut channels = HashMap::new();
        for layer in whole.layers() {
            for lead in [Component::S0, Component::T] {
                channels.extend(whole.filters(layer, lead).map(|(name, band)| (name, layer.channels(lead)[band])));
            }
        }
        let mut shared = without_channels(&whole.part);
        shared.attributes.retain(&mut |attribute| !channels.contains_key(attribute.name()));
        // Of two filters for one band, the first counts.
        let names = whole.attributes().iter().rev().map(Attribute::name);
        Self { whole, shared, filters: names.filter_map(|name| Some((*channels.get(name)?, name))).collect() }
    }

    fn header(&self, index: usize) -> Result<Header> {
        // A writer holds about this many copies of its attributes.
        alloc::probe(8 * self.shared.attributes.iter().map(|attribute| attribute.bytes().len()).sum::<usize>())?;
        let (channel, mut part) = (&self.whole.channels()[index], self.shared.clone());
        part.channels.push(Channel::new(Name::new("Y")?, channel.sample_type));
        part.attributes.extend(self.filters.get(&Some(index)).and_then(|name| self.whole.attribute(name)).cloned());
        part.set_attribute(Attribute::raw(CHANNEL_NAME, "string", channel.name.bytes())?)?;
        Ok(Header::from_part(part).0)
    }
}

/// Writes `STEM_CHANNEL.exr` into `folder` for each channel, and returns those paths.
///
/// [`merge`](super::merge) of the files gives the same samples again. After an error the folder is as it was.
pub fn split(reader: &Reader, folder: impl AsRef<Path>, stem: &str, options: &SplitOptions) -> Result<Vec<PathBuf>> {
    let (folder, layer, report) = (folder.as_ref(), options.layer.as_deref(), &options.read.report);
    let part = options.part.map_or_else(|| reader.find_part(layer), Ok)?;
    let mut whole = reader.header(part)?.clone();
    reader.check_plausible(part)?;
    let indices = chosen(&whole, layer).about(reader.name())?;
    // Some dialects keep wavelengths in attributes, but each file must have its wavelength in its channel's name.
    whole.conform().about(reader.name())?;
    if reader.headers().len() > 1 && options.part.is_none() {
        warning!(report, "only part {part} of {} is split; --part chooses another", reader.headers().len());
    }
    if whole.part.levels().len() > 1 {
        warning!(report, "only the full resolution is split, without the smaller levels");
    }
    let stem = Some(safe_for_path(stem)).filter(|stem| !stem.is_empty()).unwrap_or_else(|| "band".to_owned());
    let names = file_names(&stem, indices.iter().map(|&index| whole.channels()[index].name()));
    let staging = Staging::new(folder).about(folder.display())?;
    let writing = WriteOptions { threads: 1, ..WriteOptions::default() };
    let headers = ChannelHeaders::new(&whole);
    let files: Vec<_> =
        names.iter().map(|name| staging.file(name).map(Arc::new)).try_collect_vec().about(folder.display())?;
    // A writer lives from the first strip to the last, so an image of one strip has only one for each thread.
    let mut writers = names.iter().map(|_| None).collect_vec();
    let mut rows_left = whole.data_window().height;

    let strips = Strips::new(&Region::whole(part, [0, 0]), &[&whole], &reader.context(&options.read))?;
    strips.for_each_frame(&without_layers(reader.header(part)?), &mut |strip, frame| {
        frame.fill(reader, &strip.region, &strip.context.without_progress(), strip.scratch)?;
        rows_left -= strip.rect.height;
        let write = |nth: usize, kept: &mut Option<Box<Writer>>| {
            let index = indices[nth];
            let writer = match kept.take() {
                Some(writer) => writer,
                None => {
                    Box::new(Writer::create(Target::Stream(files[nth].clone()), &[&headers.header(index)?], &writing)?)
                }
            };
            let plane = Buffer::plane(0, whole.channels()[index].sample_type, frame.plane(index).unwrap_or_default());
            writer.write(&Region { part: 0, ..strip.region }, &[plane])?;
            if rows_left == 0 { writer.finish() } else { kept.insert(writer).release_memory() }
        };
        let write = |nth, kept: &mut &mut _| write(nth, kept).about(&names[nth]);
        Jobs::for_each(&strip.context, writers.iter_mut(), 4 * strip.rect.area(), &write).about(folder.display())
    })?;
    staging.commit(&names).about(folder.display())?;

    let written: HashSet<&String> = names.iter().collect();
    let listed =
        folder.read_dir().into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let mut older =
        listed.filter(|name| name.starts_with(&format!("{stem}_")) && !written.contains(name)).collect_vec();
    if !older.is_empty() {
        older.order_by(Ord::cmp);
        warning!(report, "{} also holds {}, which a merge would take in", folder.display(), list_some(older));
    }
    Ok(names.iter().map(|name| folder.join(name)).collect_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_cannot_steer_or_share_its_path() {
        let long = format!("{}.T.400nm", "é".repeat(120));
        let names = file_names("a", ["S0.560,5nm", "../../x", "C:\\y\n", "/z", "_Z", &long].into_iter());
        assert_eq!(names[..5], ["a_S0.560,5nm.exr", "a__.._x.exr", "a_C__y_.exr", "a__z.exr", "a__Z~4.exr"]);
        assert!(names[5].len() < 110 && names[5].ends_with("é.T.400nm.exr"));
    }
}
