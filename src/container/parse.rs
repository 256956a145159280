//! Reads the headers at the start of a file. Each size is checked against the limits and the file's length before use.

use super::{MAGIC, Source, flag};
use crate::base::{About, Limits, MapItems, Result, Sort, alloc, bail, error};
use crate::meta::{
    Attribute, Channel, Compression, Levels, LineOrder, Name, Part, STRUCTURAL, SampleType, Tiles, Window,
};
use std::collections::{HashMap, HashSet};

/// The headers of all parts of a file.
pub(super) struct Headers {
    pub parts: Vec<Part>,
    pub is_multipart: bool,
    /// Where the offset tables begin.
    pub end: u64,
}

/// Reads a file from its start. The headers' total size is not stored, so more bytes are loaded as they are needed.
struct HeaderReader<'a> {
    source: &'a dyn Source,
    size: u64,
    limits: &'a Limits,
    bytes: Vec<u8>,
    position: usize,
}

impl HeaderReader<'_> {
    /// Returns the next `count` bytes without moving past them, or fewer where the file ends.
    fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let wanted = (self.position as u64 + count as u64).min(self.size);
        let loaded = self.bytes.len();
        if wanted > loaded as u64 {
            let more = (wanted + 4096.max(loaded as u64 / 4)).min(self.size) as usize - loaded;
            alloc::reserve(&mut self.bytes, more)?;
            self.bytes.resize(loaded + more, 0);
            self.source.read_at(loaded as u64, &mut self.bytes[loaded..])?;
        }
        Ok(&self.bytes[self.position..wanted as usize])
    }

    /// Returns the next `count` bytes and moves past them.
    fn take(&mut self, count: usize) -> Result<&[u8]> {
        let end = self.position as u64 + count as u64;
        if end > self.size {
            bail!(Truncated, "the file is truncated: it ends inside its header, after {} bytes", self.size);
        }
        self.limits.check_header_bytes(end)?;
        self.peek(count)?;
        self.position += count;
        Ok(&self.bytes[self.position - count..self.position])
    }

    /// Reads a little-endian 32-bit integer.
    fn word(&mut self) -> Result<u32> {
        Ok(self.take(4)?.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)))
    }

    /// Reads a NUL-terminated name. Returns `None` for the empty name that ends a list of attributes.
    fn name(&mut self) -> Result<Option<Name>> {
        let ahead = self.peek(Name::MAX_BYTES + 1)?;
        let length = ahead.iter().position(|&byte| byte == 0).unwrap_or(ahead.len());
        if length > Name::MAX_BYTES {
            bail!(Corrupt, "a name in the header is longer than {} bytes", Name::MAX_BYTES);
        }
        let bytes = &self.take(length + 1)?[..length];
        Ok((length > 0).then(|| Name::from_bytes(bytes)))
    }

    /// Reads the attributes of one header. A header without any ends the list of parts.
    #[inline(never)]
    fn attributes(&mut self) -> Result<Vec<Attribute>> {
        let (mut attributes, mut positions) = (Vec::<Attribute>::new(), HashMap::new());
        while let Some(name) = self.name()? {
            let type_name = self.name()?.ok_or_else(|| error!(Corrupt, "attribute {name} has no type"))?;
            let length = self.word()? as usize;
            let value = self.take(length).about(format_args!("attribute {name}"))?;
            let attribute = Attribute::from_file(name.clone(), type_name, value)?;
            match *positions.entry(name).or_insert(attributes.len()) {
                earlier if earlier < attributes.len() && attributes[earlier] == attribute => {}
                earlier if earlier < attributes.len() => {
                    bail!(Corrupt, "attribute {} has two different values", attribute.name)
                }
                _ => {
                    alloc::reserve(&mut attributes, 1)?;
                    attributes.push(attribute);
                }
            }
        }
        Ok(attributes)
    }
}

#[inline(never)]
pub(super) fn headers(source: &dyn Source, size: u64, limits: &Limits) -> Result<Headers> {
    let mut reader = HeaderReader { source, size, limits, bytes: Vec::new(), position: 0 };
    match reader.peek(4)? {
        [] => bail!(Corrupt, "the file is empty"),
        start if !MAGIC.starts_with(start) => {
            bail!(Corrupt, "not an OpenEXR file; `spectral-exr import` reads other formats")
        }
        _ => drop(reader.take(4)?),
    }
    let version = reader.word()?;
    if version & !(flag::TILED | flag::LONG_NAMES | flag::DEEP | flag::MULTIPART) != flag::VERSION {
        bail!(Unsupported, "the OpenEXR version field {version:#x} is not version 2 with known flags");
    }
    let is_multipart = version & flag::MULTIPART != 0;
    let mut parts = Vec::new();
    while parts.is_empty() || is_multipart {
        let attributes = reader.attributes()?;
        if attributes.is_empty() && !parts.is_empty() {
            break;
        }
        limits.check_parts(parts.len() as u64 + 1)?;
        let part = part(attributes, version, limits);
        parts.push(if is_multipart { part.about(format_args!("part {}", parts.len()))? } else { part? });
    }
    Ok(Headers { parts, is_multipart, end: reader.position as u64 })
}

/// Turns the attributes that describe a part's structure into fields, and keeps the rest as they are.
#[inline(never)]
fn part(attributes: Vec<Attribute>, version: u32, limits: &Limits) -> Result<Part> {
    let (structure, attributes): (Vec<_>, Vec<_>) =
        attributes.into_iter().partition(|found| STRUCTURAL.contains(&found.name()));
    let find = |name: &str, type_name: &str| match structure.iter().find(|found| found.name() == name) {
        Some(found) if found.type_name() == type_name => Ok(found),
        Some(found) => Err(error!(Corrupt, "attribute {name} is of type {}, not {type_name}", found.type_name())),
        None => Err(error!(Corrupt, "the header lacks the attribute {name}")),
    };
    // In a single-part file that is not deep, OpenEXR takes tiling from the version field and ignores `type`.
    let (is_tiled, deep) = match version & (flag::MULTIPART | flag::DEEP) {
        0 => (version & flag::TILED != 0, false),
        _ => match find("type", "string")?.as_string().unwrap_or_default().as_str() {
            "scanlineimage" => (false, false),
            "tiledimage" => (true, false),
            "deepscanline" => (false, true),
            "deeptile" => (true, true),
            other => bail!(Unsupported, "the part type {other:?} is unknown"),
        },
    };
    let compression = match *find("compression", "compression")?.bytes() {
        [id] => Compression::from_id(id).ok_or_else(|| error!(Unsupported, "compression number {id} is unknown"))?,
        _ => bail!(Corrupt, "attribute compression is not one byte long"),
    };
    let line_order = match find("lineOrder", "lineOrder").map_or(&[0][..], Attribute::bytes) {
        [0] => LineOrder::Increasing,
        [1] => LineOrder::Decreasing,
        [2] => LineOrder::Random,
        _ => bail!(Corrupt, "attribute lineOrder has an unknown value"),
    };
    let part = Part {
        data_window: window(find("dataWindow", "box2i")?)?,
        display_window: window(find("displayWindow", "box2i")?)?,
        channels: channels(find("channels", "chlist")?.bytes(), limits)?.into(),
        tiles: if is_tiled { Some(tiles(find("tiles", "tiledesc")?.bytes())?) } else { None },
        attributes: attributes.into(),
        compression,
        line_order,
        deep,
    };
    limits.check_dimension(part.data_window.width.max(part.data_window.height) as u64)?;
    part.check_sampling().map_err(|cause| error!(Corrupt, "{cause}"))?;
    Ok(part)
}

fn window(attribute: &Attribute) -> Result<Window> {
    match attribute.as_numbers().as_deref() {
        Some(&[left, top, right, bottom]) if left <= right && top <= bottom => {
            Window::new(left as i32, top as i32, (right - left + 1.0) as usize, (bottom - top + 1.0) as usize)
                .map_err(|cause| error!(Corrupt, "attribute {}: {cause}", attribute.name))
        }
        _ => bail!(Corrupt, "attribute {} holds no pixel", attribute.name),
    }
}

fn tiles(bytes: &[u8]) -> Result<Tiles> {
    let (&[width, height], &[mode]) = bytes.as_chunks::<4>() else {
        bail!(Corrupt, "attribute tiles is not nine bytes long")
    };
    let [width, height] = [width, height].map_items(i32::from_le_bytes);
    match [Levels::One, Levels::Mip, Levels::Rip].get(usize::from(mode & 15)) {
        Some(&levels) if width > 0 && height > 0 && mode >> 4 < 2 => {
            Ok(Tiles { width: width as usize, height: height as usize, levels, round_up: mode >> 4 == 1 })
        }
        _ => bail!(Corrupt, "attribute tiles has the size {width} x {height} and the mode {mode}"),
    }
}

fn channels(mut bytes: &[u8], limits: &Limits) -> Result<Vec<Channel>> {
    let cut_short = || error!(Corrupt, "the channel list is cut short");
    let mut channels = Vec::new();
    while let length @ 1.. = bytes.iter().position(|&byte| byte == 0).ok_or_else(cut_short)? {
        limits.check_channels(channels.len() as u64 + 1)?;
        if length > Name::MAX_BYTES {
            bail!(Corrupt, "a channel's name is longer than {} bytes", Name::MAX_BYTES);
        }
        let name = Name::from_bytes(&bytes[..length]);
        let (fields, rest) = bytes[length + 1..].split_first_chunk::<16>().ok_or_else(cut_short)?;
        let [sample_type, linear, across, down] =
            [0, 1, 2, 3].map_items(|field| i32::from_le_bytes(fields.as_chunks().0[field]));
        let sample_type = match sample_type {
            0 => SampleType::Uint,
            1 => SampleType::Half,
            2 => SampleType::Float,
            other => bail!(Corrupt, "channel {name} has the unknown sample type {other}"),
        };
        if across < 1 || down < 1 {
            bail!(Corrupt, "channel {name} has the sampling {across} x {down}");
        }
        channels.push(Channel {
            name,
            sample_type,
            linear: linear & 0xff != 0,
            sampling: [across as usize, down as usize],
        });
        bytes = rest;
    }
    if channels.is_empty() {
        bail!(Corrupt, "the channel list is empty");
    }
    // OpenEXR assumes that a chunk's channels are sorted by name, even if this list is not.
    channels.order_by(|a, b| a.name.bytes().cmp(b.name.bytes()));
    let mut seen = HashSet::with_capacity(channels.len());
    if let Some(repeated) = channels.iter().find(|channel| !seen.insert(channel.name())) {
        bail!(Corrupt, "channel {} is listed twice", repeated.name);
    }
    Ok(channels)
}
