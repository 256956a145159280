//! Look-ups of spectra, Stokes vectors and whole texels.

use super::Texture;
use super::axis::BandAxis;
use super::bilinear::Bilinear;
use super::filter::{Footprint, Quads};
use super::quad::Quad;
use crate::base::{Result, bail};
use crate::image::PLAIN;
use crate::layout::Component;
use crate::shade::texels::Texels;

/// Where a texture is looked up.
#[derive(Clone, Copy)]
pub(crate) enum Points<'a> {
    /// At texture coordinates, in the full resolution.
    Bare(&'a [[f32; 2]]),
    /// Over footprints, in the levels that suit them.
    Filtered(&'a [Footprint]),
}

impl Points<'_> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Bare(points) => points.len(),
            Self::Filtered(footprints) => footprints.len(),
        }
    }
}

/// The wavelengths of a look-up, and the room for its results.
pub(super) struct Spectra<'a> {
    /// `[point][count]`.
    pub wavelengths: &'a [f32],
    pub count: usize,
    /// The result for the wavelength with index `i` goes to `i * stride`.
    pub values: &'a mut [f32],
    pub stride: usize,
}

/// The first four `wavelengths`, of which there is one at least. The last stands in for any that are missing.
#[inline(always)]
pub(super) fn padded(wavelengths: &[f32]) -> [f32; 4] {
    let at = |nth: usize| wavelengths[nth.min(wavelengths.len() - 1)];
    wavelengths.first_chunk().copied().unwrap_or_else(|| [at(0), at(1), at(2), at(3)])
}

impl Texture {
    /// How many slots are filtered in one pass over the texels.
    pub(super) const SLOTS_AT_ONCE: usize = 64;
    /// From this many points on, a batch is worth setting up.
    const MIN_BATCH: usize = 8;

    /// Puts in `quads` the weighted texels of the point with that index.
    pub(super) fn place(&self, points: Points<'_>, index: usize, quads: &mut Quads) {
        let footprint = match points {
            Points::Bare(points) => points[index].into(),
            Points::Filtered(footprints) => footprints[index],
        };
        self.filter.place(&footprint, quads);
    }

    /// The bands of a component that has one value for each wavelength.
    #[inline(always)]
    fn axis(&self, component: Component) -> Result<&BandAxis> {
        match self.axes.get(component as usize) {
            Some(Some(axis)) => Ok(axis),
            _ => Err(self.lacks(component)),
        }
    }

    /// The most usual look-up: `component` at one point and four wavelengths. It gives what [`Self::look_up`] would.
    #[inline(always)]
    pub(crate) fn look_up_four(
        &self,
        component: Component,
        point: [f32; 2],
        wavelengths: &[f32; 4],
        values: &mut [f32; 4],
    ) -> Result<()> {
        let (array, filter) = (component as usize, &self.filter);
        let (Some(texels), Some(Some(axis))) = (self.quick_texels(), self.axes.get(array)) else {
            let Some(compact) = self.quick_compact(array) else {
                return self.filter_four(component, &point.into(), wavelengths, values);
            };
            *values = compact.single(self.store.blender, point, *wavelengths);
            return Ok(());
        };
        match texels {
            Texels::Half(block) => {
                Bilinear { block, array, filter, axis }.single(self.store.blender, point, wavelengths, values)
            }
            Texels::Float(block) => {
                Bilinear { block, array, filter, axis }.single(self.store.blender, point, wavelengths, values)
            }
        }
        Ok(())
    }

    /// As [`Self::look_up_four`], over a footprint.
    #[inline(never)]
    pub(crate) fn filter_four(
        &self,
        component: Component,
        footprint: &Footprint,
        wavelengths: &[f32; 4],
        values: &mut [f32; 4],
    ) -> Result<()> {
        let Some(Some(axis)) = self.axes.get(component as usize) else {
            let points = Points::Filtered(std::slice::from_ref(footprint));
            return self.look_up(component, points, (wavelengths, 4), values);
        };
        let mut quads = Quads::new();
        self.filter.place(footprint, &mut quads);
        self.spectrum(&quads, component as usize, axis, *wavelengths).map(|found| *values = found)
    }

    /// `component` at `points` that have `count` of the `wavelengths` each, as `[point][wavelength]`.
    pub(crate) fn look_up(
        &self,
        component: Component,
        points: Points<'_>,
        (wavelengths, count): (&[f32], usize),
        values: &mut [f32],
    ) -> Result<()> {
        self.fill(component, points, Spectra { wavelengths, count, values, stride: 1 })
    }

    /// Stokes vectors as `[point][wavelength]`. Light that has only S0 is unpolarized.
    pub(crate) fn stokes(
        &self,
        points: Points<'_>,
        (wavelengths, count): (&[f32], usize),
        vectors: &mut [[f32; 4]],
    ) -> Result<()> {
        self.array_of(Some(Component::S0))?;
        vectors.fill([0.0; 4]);
        for component in Component::STOKES.into_iter().filter(|&component| self.layer.has(component)) {
            let values = vectors.as_flattened_mut().get_mut(component as usize..).unwrap_or_default();
            self.fill(component, points, Spectra { wavelengths, count, values, stride: 4 })?;
        }
        Ok(())
    }

    fn fill(&self, component: Component, points: Points<'_>, spectra: Spectra<'_>) -> Result<()> {
        if let Some(rgb) = self.rgb_in(component as usize) {
            return self.fill_from_rgb(rgb, points, spectra);
        }
        let (array, axis, filter) = (component as usize, self.axis(component)?, &self.filter);
        if let (Points::Bare(points), Some(compact)) = (points, self.quick_compact(array)) {
            compact.batch(self.store.blender, points, spectra);
            return Ok(());
        }
        match (points, self.quick_texels()) {
            (Points::Bare(points), Some(texels)) if points.len() >= Self::MIN_BATCH => self.store.blender.run(
                #[inline(always)]
                |blender| match texels {
                    Texels::Half(block) => Bilinear { block, array, filter, axis }.batch(blender, points, spectra),
                    Texels::Float(block) => Bilinear { block, array, filter, axis }.batch(blender, points, spectra),
                },
            ),
            _ => {
                let (Spectra { wavelengths, count, values, stride }, mut quads) = (spectra, Quads::new());
                for point in 0..points.len() {
                    self.place(points, point, &mut quads);
                    let (mut first, end) = (point * count, (point + 1) * count);
                    while first < end {
                        let four = self.spectrum(&quads, array, axis, padded(&wavelengths[first..end]))?;
                        (first..end).zip(four).for_each(|(nth, value)| values[nth * stride] = value);
                        first += 4;
                    }
                }
            }
        }
        Ok(())
    }

    /// The filtered values of one array at four wavelengths.
    #[inline(always)]
    fn spectrum(&self, quads: &[Quad], array: usize, axis: &BandAxis, wavelengths: [f32; 4]) -> Result<[f32; 4]> {
        let taps = axis.locate(wavelengths);
        if !axis.linear {
            return Ok(taps.spectrum(self.store.gather_four(quads, array, taps.bands)?, None));
        }
        let mut sums = [[0.0; 4]; 2];
        self.store.gather(quads, array, &[taps.bands, taps.next_bands()], &mut sums)?;
        Ok(taps.spectrum(sums[0], Some(sums[1])))
    }

    /// The filtered values of `component` at four wavelengths, however the texture holds it.
    pub(super) fn values(&self, quads: &[Quad], component: Component, wavelengths: [f32; 4]) -> Result<[f32; 4]> {
        if let Some(rgb) = self.rgb_in(component as usize) {
            return Ok(rgb.at(&self.rgb_spectrum(rgb, quads)?, wavelengths));
        }
        self.spectrum(quads, component as usize, self.axis(component)?, wavelengths)
    }

    /// Fills `values` with filtered samples of one array: the first from slot `slot_of(0)`, and so on.
    pub(super) fn gather(
        &self,
        quads: &[Quad],
        array: usize,
        slot_of: &dyn Fn(usize) -> usize,
        values: &mut [f32],
    ) -> Result<()> {
        if let Some(rgb) = self.rgb_in(array) {
            let spectrum = self.rgb_spectrum(rgb, quads)?;
            values.iter_mut().enumerate().for_each(|(nth, value)| *value = rgb.band(&spectrum, slot_of(nth)));
            return Ok(());
        }
        for (first, values) in (0..).step_by(Self::SLOTS_AT_ONCE).zip(values.chunks_mut(Self::SLOTS_AT_ONCE)) {
            let (mut slots, mut sums) = ([[0; 4]; Self::SLOTS_AT_ONCE / 4], [[0.0; 4]; Self::SLOTS_AT_ONCE / 4]);
            for (nth, slot) in slots.as_flattened_mut()[..values.len()].iter_mut().enumerate() {
                *slot = slot_of(first + nth) as u32;
            }
            let used = values.len().div_ceil(4);
            self.store.gather(quads, array, &slots[..used], &mut sums[..used])?;
            values.copy_from_slice(&sums.as_flattened()[..values.len()]);
        }
        Ok(())
    }

    /// The array of `component`, or with `None` of the plain channels, and how many slots it has.
    pub(super) fn array_of(&self, component: Option<Component>) -> Result<(usize, usize)> {
        match component {
            Some(component) if self.layer.has(component) => Ok((component as usize, self.layer.slot_count(component))),
            Some(component) => Err(self.lacks(component)),
            None if self.channel_count > 0 => Ok((PLAIN, self.channel_count)),
            None => bail!(NotFound, "the texture holds no plain channels; name them in its options"),
        }
    }

    /// As [`Self::array_of`], for a caller who expects `count` slots.
    pub(super) fn checked_array(&self, component: Option<Component>, count: usize) -> Result<usize> {
        let (array, held) = self.array_of(component)?;
        if count != held {
            bail!(
                Argument,
                "a texel has {held} samples of {}, not {count}",
                component.map_or("plain channels", Component::name)
            );
        }
        Ok(array)
    }

    /// All `count` bands or pairs of `component`, or with `None` all plain channels, as `[point][slot]`.
    pub(crate) fn slots(
        &self,
        component: Option<Component>,
        points: Points<'_>,
        count: usize,
        values: &mut [f32],
    ) -> Result<()> {
        let (array, mut quads) = (self.checked_array(component, count)?, Quads::new());
        for (point, values) in values.chunks_exact_mut(count).enumerate() {
            self.place(points, point, &mut quads);
            self.gather(&quads, array, &|slot| slot, values)?;
        }
        Ok(())
    }
}
