//! The one pass over a light's texels, which finds how bright each is and how much they give together.

use super::mapping::SphereGrid;
use crate::base::{Context, Jobs, Pool, Result, alloc, bail, panics};
use crate::shade::texture::{Texel, Texture};
use std::ops::Range;
use std::sync::Mutex;

/// The rows in one job, unless the file has tiles.
const ROWS_AT_ONCE: usize = 16;

/// What some rows of a map emit.
pub(super) struct Survey {
    /// For each texel, the mean magnitude of S0 over all wavelengths. Luminance would miss infrared and ultraviolet
    /// light, and a signed mean would miss negative noise. It is zero only if every band is.
    pub brightness: Vec<f32>,
    /// For each band, S0 integrated over directions.
    pub power: Vec<f64>,
}

impl Survey {
    /// Surveys all of a map whose bands are `band_widths` wide.
    pub(super) fn new(texture: &Texture, grid: &SphereGrid, band_widths: &[f64], context: &Context) -> Result<Self> {
        // One thread that finishes a tile before it begins the next decodes each once, however small the cache is.
        let tiles = texture.header().part.tiles.filter(|_| texture.is_cached());
        let [tile_width, tile_height] = tiles.map_or([grid.width, ROWS_AT_ONCE], |tiles| [tiles.width, tiles.height]);
        let context = Context { threads: if texture.is_cached() { 1 } else { context.threads }, ..context.clone() };

        let mut whole = Self { brightness: Vec::new(), power: vec![0.0; band_widths.len()] };
        alloc::reserve(&mut whole.brightness, alloc::product(&[grid.width, grid.height])?)?;
        let whole = Mutex::new(whole);
        let job_bytes = alloc::product(&[grid.width, tile_height.min(grid.height), band_widths.len(), 4])?;
        Jobs::new(&context, grid.height.div_ceil(tile_height), job_bytes as u64).run_ordered(
            &Pool::default(),
            |(): &mut (), job| {
                let rows = job * tile_height..grid.height.min((job + 1) * tile_height);
                Self::of_rows(texture, grid, band_widths, rows, tile_width)
            },
            |part| {
                let mut whole = panics::lock(&whole);
                whole.brightness.extend(part.brightness);
                whole.power.iter_mut().zip(part.power).for_each(|(sum, power)| *sum += power);
                Ok(())
            },
        )?;
        Ok(whole.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner))
    }

    #[inline(never)]
    fn of_rows(
        texture: &Texture,
        grid: &SphereGrid,
        band_widths: &[f64],
        rows: Range<usize>,
        tile_width: usize,
    ) -> Result<Self> {
        let mut brightness = alloc::zeroed(rows.len() * grid.width)?;
        let (mut power, mut samples) = (vec![0.0; band_widths.len()], vec![0.0; band_widths.len()]);
        let extent: f64 = band_widths.iter().sum();
        for left in (0..grid.width).step_by(tile_width) {
            for y in rows.clone() {
                let row_solid_angle = grid.row_solid_angle(y, texture.is_nearest());
                for x in left..grid.width.min(left + tile_width) {
                    texture.emissive_samples(Texel { x: x as u32, y: y as u32 }, &mut samples)?;
                    let (solid_angle, mut magnitude) = (row_solid_angle * grid.column_share(x), 0.0);
                    for ((power, &sample), width) in power.iter_mut().zip(&samples).zip(band_widths) {
                        *power += f64::from(sample) * solid_angle;
                        magnitude += f64::from(sample.abs()) * width;
                    }
                    if !magnitude.is_finite() {
                        bail!(Overflow, "texel ({x}, {y}) is NaN or infinite, so the map cannot be a light");
                    }
                    brightness[(y - rows.start) * grid.width + x] = super::positive_float(magnitude / extent);
                }
            }
        }
        Ok(Self { brightness, power })
    }
}
