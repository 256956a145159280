//! Keeps out of a header what would make OpenEXR refuse the file.

use crate::base::{Report, Result, warning};
use crate::layout::Header;
use crate::meta::{Part, Tiles};

/// The most bytes that OpenEXR 3.1 allows in a chunk. It counts a whole tile or a whole group of
/// lines, even where the image ends sooner.
const MAX_CHUNK_BYTES: u128 = i32::MAX as u128;

/// Changes what has to change for OpenEXR to open a file with `header`, and warns of each change.
#[inline(never)]
pub(super) fn make_readable(header: &mut Header, report: &Report) -> Result<()> {
    // The setters refuse such attributes, so these came from a file.
    for (name, cause) in header.remove_invalid_attributes() {
        report.warn(&name, format!("{cause}; it was left out, since OpenEXR would refuse the file"));
    }
    let window = header.data_window();
    let is_too_large = |width: usize, height: usize| {
        !header.part.deep && width as u128 * height as u128 * pixel_bytes(&header.part) > MAX_CHUNK_BYTES
    };
    match header.tiles() {
        Some(tiles) if is_too_large(tiles.width, tiles.height) => {
            // Tiles are cut off at the image's edge, so every chunk holds the same pixels as before.
            let (width, height) = (tiles.width.min(window.width), tiles.height.min(window.height));
            let (old, new) = (format!("{} x {}", tiles.width, tiles.height), format!("{width} x {height}"));
            if old != new {
                report.warn("tiles", format!("tiles of {old} are too large for OpenEXR 3.1, and were cut to {new}"));
            }
            header.set_tiles(Some(Tiles { width, height, ..tiles }))?;
        }
        None if is_too_large(window.width, header.compression().lines_per_chunk()) => {
            warning!(report, "the lines are too long for OpenEXR 3.1 under this codec; ZIPS or tiles would suit it");
        }
        _ => {}
    }
    Ok(())
}

fn pixel_bytes(part: &Part) -> u128 {
    part.channels.iter().map(|channel| channel.sample_type.bytes() as u128).sum()
}
