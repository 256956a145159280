//! Writes the headers at the start of a file.

use super::{Grid, MAGIC, flag};
use crate::base::{MapItems, Result, alloc, bail};
use crate::meta::{Attribute, LineOrder, Part, SampleType, Window};
use std::collections::HashSet;

/// A file with a longer name than this must set the long-names flag.
const SHORT_NAME: usize = 31;

/// Adds the defaults that OpenEXR requires, and refuses parts that it would not accept in one file.
#[inline(never)]
pub(super) fn prepare(parts: &mut [Part]) -> Result<()> {
    let is_multipart = parts.len() > 1;
    let mut names = HashSet::new();
    for (index, part) in parts.iter_mut().enumerate() {
        part.check_sampling()?;
        if part.line_order == LineOrder::Random && part.tiles.is_none() {
            part.line_order = LineOrder::Increasing;
        }
        let name = is_multipart.then(|| Attribute::string("name", &format!("part{index}"))).transpose()?;
        for default in Part::required_attributes()?.into_iter().chain(name) {
            if part.attribute(default.name()).is_none() {
                part.attributes.push(default);
            }
        }
        if let Some(name) = part.string("name").filter(|name| !names.insert(name.clone())) {
            bail!(Argument, "two parts have the name {name:?}");
        }
    }
    let Some((first, others)) = parts.split_first() else { bail!(Argument, "a file needs at least one part") };
    for (index, part) in (1..).zip(others) {
        let differs = |name: &&str| part.attribute(name).is_some_and(|own| first.attribute(name) != Some(own));
        // OpenEXR's specification lists timeCode too, but its library accepts parts that differ in it.
        let shared = ["pixelAspectRatio", "chromaticities"].into_iter().find(differs);
        if let Some(name) = shared.or((part.display_window != first.display_window).then_some("displayWindow")) {
            bail!(Argument, "OpenEXR requires all parts to share {name}, but that of part {index} differs from part 0");
        }
    }
    Ok(())
}

/// The bytes of a file up to its offset tables: the magic number, the version field and the headers.
pub(super) fn headers(parts: &[Part], grids: &[Grid]) -> Result<Vec<u8>> {
    let is_multipart = parts.len() > 1;
    let mut version = flag::VERSION;
    for part in parts {
        let attributes = part.attributes.iter().flat_map(|attribute| [&attribute.name, &attribute.type_name]);
        let mut names = attributes.chain(part.channels.iter().map(|channel| &channel.name));
        version |= if names.any(|name| name.bytes().len() > SHORT_NAME) { flag::LONG_NAMES } else { 0 };
        version |= if part.deep { flag::DEEP } else { 0 };
        version |= if is_multipart {
            flag::MULTIPART
        } else if part.tiles.is_some() && !part.deep {
            flag::TILED
        } else {
            0
        };
    }
    let mut out = [MAGIC, version.to_le_bytes()].concat();
    for (part, grid) in parts.iter().zip(grids) {
        let mut put = |name: &str, type_name: &str, value: &[u8]| {
            attribute(&mut out, name.as_bytes(), type_name.as_bytes(), value)
        };
        put("channels", "chlist", &channel_list(part))?;
        put("compression", "compression", &[part.compression.id()])?;
        put("dataWindow", "box2i", corners(part.data_window).as_flattened())?;
        put("displayWindow", "box2i", corners(part.display_window).as_flattened())?;
        put("lineOrder", "lineOrder", &[part.line_order as u8])?;
        if let Some(tiles) = part.tiles {
            let size = [tiles.width, tiles.height].map_items(|side| (side as u32).to_le_bytes());
            put(
                "tiles",
                "tiledesc",
                &[size.as_flattened(), &[tiles.levels as u8 | u8::from(tiles.round_up) << 4]].concat(),
            )?;
        }
        let types = [["scanlineimage", "tiledimage"], ["deepscanline", "deeptile"]];
        put("type", "string", types[usize::from(part.deep)][usize::from(part.tiles.is_some())].as_bytes())?;
        if is_multipart || part.deep {
            put("chunkCount", "int", &(grid.count as u32).to_le_bytes())?;
        }
        for own in &part.attributes {
            attribute(&mut out, own.name.bytes(), own.type_name.bytes(), own.bytes())?;
        }
        out.push(0);
    }
    out.extend(is_multipart.then_some(0));
    Ok(out)
}

fn attribute(out: &mut Vec<u8>, name: &[u8], type_name: &[u8], value: &[u8]) -> Result<()> {
    let pieces = [name, &[0], type_name, &[0], &(value.len() as u32).to_le_bytes(), value];
    alloc::reserve(out, pieces.iter().map(|piece| piece.len()).sum())?;
    pieces.iter().for_each(|piece| out.extend_from_slice(piece));
    Ok(())
}

/// A window as a `box2i`: its first and its last pixel.
fn corners(Window { x, y, width, height }: Window) -> [[u8; 4]; 4] {
    [x, y, x + (width as i32 - 1), y + (height as i32 - 1)].map_items(i32::to_le_bytes)
}

fn channel_list(part: &Part) -> Vec<u8> {
    let mut list = Vec::new();
    for channel in part.channel_order().into_iter().map(|index| &part.channels[index]) {
        let sample_type = match channel.sample_type {
            SampleType::Uint => 0,
            SampleType::Half => 1,
            SampleType::Float => 2,
        };
        list.extend(channel.name.bytes());
        list.push(0);
        let fields = [sample_type, channel.linear.into(), channel.sampling[0] as u32, channel.sampling[1] as u32];
        list.extend(fields.map_items(u32::to_le_bytes).as_flattened());
    }
    list.push(0);
    list
}
