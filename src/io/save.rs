//! Saving a whole image in one call.

use super::{Buffer, Mode, Region, Target, WriteOptions, write_file};
use crate::base::{Collect, MapItems, Result, bail};
use crate::layout::{Bands, Header, Kind};
use crate::meta::Tiles;
use crate::pixels::Samples;

/// Writes a file of one part from `buffers`, which hold all of its pixels. Mip or rip levels are generated.
pub fn save(target: impl Into<Target>, header: &Header, buffers: &[Buffer<'_>], options: &WriteOptions) -> Result<()> {
    let options = WriteOptions { make_levels: true, ..options.clone() };
    write_file(target.into(), &[(header, Mode::New)], &options, &mut |writer| writer.write(&Region::default(), buffers))
}

/// Writes `samples[y][x][band]`, or `samples[y][x][S0 to S3][band]`, of an image of `[width, height]`.
///
/// With [`WriteOptions::make_levels`] it is a texture: tiles of 64 × 64, with mip levels.
pub fn save_spectra(
    target: impl Into<Target>,
    kind: Kind,
    samples: &[f32],
    [width, height]: [usize; 2],
    bands: &Bands,
    options: &WriteOptions,
) -> Result<()> {
    let mut header = Header::new(width, height)?;
    header.set_bands("", kind, bands)?;
    header.set_tiles(options.make_levels.then_some(Tiles::MIP))?;
    let per_pixel = bands.len() * kind.components().len();
    if Some(samples.len()) != width.checked_mul(height).and_then(|pixels| pixels.checked_mul(per_pixel)) {
        bail!(Argument, "{} samples are not {width} x {height} pixels of {per_pixel}", samples.len());
    }
    let describe = |(nth, &component)| {
        let [origin, x_stride] = [nth * bands.len(), per_pixel].map_items(|floats| floats * size_of::<f32>());
        Buffer::new(None, component, Samples::new(samples).strided(origin, x_stride as isize, 0, 0))
    };
    save(target, &header, &kind.components().iter().enumerate().map(describe).collect_vec(), options)
}
