//! Textures whose texels are linear RGB. A look-up filters the colors, and then turns the result into a spectrum.

mod pixels;
mod table;

use super::texels::Texels;
use crate::base::{Collect, Context, MapItems, Report, Result, alloc};
use crate::color::Chromaticities;
use crate::color::uplift::{
    BandUplift, ColorFaults, Conversion, DARKEST, Daylight, Sigmoid, Transfer, UpliftOptions, Usage, scale_of,
};
use crate::layout::Component;
use crate::pixels::Four;
use table::{Gamut, SharedTable, TableColor};

pub(crate) use pixels::{PixelType, RgbPixels};

/// A curve that is linear between evenly spaced points, and zero outside them.
struct EvenCurve {
    first_nm: f32,
    points_per_nm: f32,
    values: Vec<f32>,
}

impl EvenCurve {
    /// D65 with this luminance.
    fn d65(luminance: f64) -> Result<Self> {
        let daylight = Daylight::new()?;
        let (factor, d65) = (luminance / daylight.luminance(), daylight.d65);
        let (nm, values) = (d65.wavelengths(), d65.values().iter().map(|value| (value * factor) as f32).collect_vec());
        Ok(Self { first_nm: nm[0] as f32, points_per_nm: (nm[1] - nm[0]).recip() as f32, values })
    }

    #[inline(always)]
    fn at(&self, nm: Four) -> Four {
        let (place, last) =
            ((nm - Four::all(self.first_nm)) * Four::all(self.points_per_nm), (self.values.len() - 1) as f32);
        let within = place.at_least(Four::all(0.0)).at_most(Four::all(last));
        let below = within.at_most(Four::all(last - 1.0));
        let [a, b, c, d] = below.to_integers();
        let pair = |point: i32| &self.values[point as usize..][..2];
        let [a, b, c, d] = [pair(a), pair(b), pair(c), pair(d)];
        let (low, high) = (Four([a[0], b[0], c[0], d[0]]), Four([a[1], b[1], c[1], d[1]]));
        (low + (within - below.truncated()) * (high - low)) & place.is_equal(within)
    }
}

/// The spectrum of white.
enum White {
    Flat(f32),
    /// Boxed, or the compiler reads the curve ahead of the test for it, and Valgrind reports that in the host.
    Daylight(Box<EvenCurve>),
}

/// The spectrum of one color, as a factor on that of white.
#[derive(Clone, Copy)]
pub(super) struct RgbSpectrum {
    scale: f32,
    sigmoid: Sigmoid,
}

impl RgbSpectrum {
    pub(super) const BLACK: Self = Self { scale: 0.0, sigmoid: Sigmoid::WHITE };
}

/// How the three values of a texel become a spectrum.
pub(super) struct RgbEncoding {
    usage: Usage,
    transfer: Transfer,
    table: SharedTable,
    /// From the texels' space to the table's, and from that to sRGB. `None` if all three are sRGB.
    conversions: Option<[Conversion; 2]>,
    white: White,
    bands: BandUplift,
}

impl RgbEncoding {
    /// The encoding of colors in `space`. It fills a table if this is the first to need it.
    #[inline(never)]
    pub(super) fn new(space: &Chromaticities, options: &UpliftOptions, context: &Context) -> Result<Self> {
        // The spectra are not solved for on the bands, so no warning about those applies.
        let bands = BandUplift::new(&options.bands()?, space, options, &Report::default())?;
        let gamut = if space.is_close_to(&Chromaticities::SRGB) { Gamut::Srgb } else { Gamut::Wide };
        let conversions =
            [Conversion::new(space, &gamut.space())?, Conversion::new(&gamut.space(), &Chromaticities::SRGB)?];
        let white = match options.usage {
            Usage::Light => White::Daylight(Box::new(EvenCurve::d65(options.checked_scale()?)?)),
            _ => White::Flat(options.checked_scale()? as f32),
        };
        Ok(Self {
            usage: options.usage,
            transfer: options.transfer.unwrap_or(Transfer::Linear),
            table: SharedTable::new(gamut, context)?,
            conversions: (gamut == Gamut::Wide).then_some(conversions),
            white,
            bands,
        })
    }

    /// S0 or T. Its array in a block holds the colors.
    pub(super) fn component(&self) -> Component {
        self.usage.kind().components()[0]
    }

    /// Makes the colors of `texels` linear, finite and not negative, so that they can be averaged. With `faults`, it
    /// also counts those that no spectrum has.
    pub(super) fn prepare(&self, texels: &mut Texels, mut faults: Option<&mut ColorFaults>) -> Result<()> {
        let ([width, height], array) = (texels.size(), self.component() as usize);
        let mut row: Vec<[f32; 3]> = alloc::zeroed(width)?;
        for y in 0..height {
            texels.load(array, 3 * y * width, row.as_flattened_mut());
            for color in &mut row {
                let linear = color.map_items(|stored| self.transfer.to_linear(stored));
                *color = linear.map_items(ColorFaults::mended);
                if let Some(faults) = &mut faults {
                    faults.mend(linear);
                    faults.out_of_gamut += u64::from(!self.is_in_gamut(*color));
                }
            }
            texels.store(array, 3 * y * width, row.as_flattened());
        }
        Ok(())
    }

    fn is_in_gamut(&self, color: [f32; 3]) -> bool {
        let converted = self.conversions.as_ref().map_or(color, |[to_table, _]| to_table.apply(color));
        let largest = converted[0].max(converted[1]).max(converted[2]);
        let is_in_cube = converted.iter().all(|&value| value >= -1e-3 * largest)
            && (self.usage != Usage::Reflectance || color.iter().all(|&value| value <= 1.0));
        // Every color of sRGB has a spectrum.
        is_in_cube
            && (self.conversions.is_none() || self.split(color).is_none_or(|(_, color)| self.table.is_in_gamut(color)))
    }

    /// The scale of a color's spectrum, and the color whose sigmoid it has. Black has neither.
    #[inline(always)]
    fn split(&self, color: [f32; 3]) -> Option<(f32, TableColor)> {
        let [red, green, blue] = self.conversions.as_ref().map_or(color, |[to_table, _]| to_table.apply(color));
        let most = Four::all(if self.usage == Usage::Reflectance { 1.0 } else { f32::MAX });
        let [red, green, blue, _] = Four([red, green, blue, blue]).at_least(Four::all(0.0)).at_most(most).0;
        // This has no branch, since neighboring look-ups differ in it at random.
        let lead = usize::from(green > red).max(2 * usize::from((blue > red) & (blue > green)));
        let color = [red, green, blue];
        let turned = [red, green, blue, red, green];
        let largest = turned[lead];
        if largest < 1e-30 {
            return None;
        }
        let scale = scale_of(self.usage, largest, || {
            self.conversions.as_ref().map_or(color, |[_, to_srgb]| to_srgb.apply(color))
        });
        let coordinates =
            Four([largest, turned[lead + 1], turned[lead + 2], 0.0]) / Four([scale, largest, largest, 1.0]);
        let coordinates = coordinates.at_least(Four([DARKEST, 0.0, 0.0, 0.0])).at_most(Four::all(1.0));
        Some((scale, TableColor { lead, coordinates }))
    }

    /// The spectrum of a filtered color.
    #[inline(always)]
    pub(super) fn spectrum(&self, color: [f32; 3]) -> RgbSpectrum {
        match self.split(color) {
            Some((scale, color)) => RgbSpectrum { scale, sigmoid: self.table.sigmoid(color) },
            None => RgbSpectrum::BLACK,
        }
    }

    /// The values of a spectrum at four wavelengths. That of a NaN wavelength is 0.
    #[inline(always)]
    pub(super) fn at(&self, spectrum: &RgbSpectrum, wavelengths: [f32; 4]) -> [f32; 4] {
        let nm = Four(wavelengths);
        let white = match &self.white {
            White::Flat(white) => Four::all(*white) & nm.is_equal(nm),
            White::Daylight(d65) => d65.at(nm),
        };
        (Four::all(spectrum.scale) * white * spectrum.sigmoid.at(nm)).0
    }

    /// The mean of a spectrum over one of the texture's bands.
    pub(super) fn band(&self, spectrum: &RgbSpectrum, band: usize) -> f32 {
        self.bands.value(band, spectrum.scale, &spectrum.sigmoid)
    }
}
