//! The color of each pixel of an image or a file, on request.

use super::paint::Easel;
use super::{Image, Strips};
use crate::base::{About, Progress, Result, alloc};
use crate::color::{ColorOptions, Weights, weights};
use crate::io::{Buffer, ReadOptions, Reader, Region};
use crate::layout::Component;
use crate::meta::Rect;
use crate::pixels::Samples;

/// The samples that a color is made from.
fn cost(weights: &Weights) -> usize {
    Component::ALL.iter().map(|&component| weights.of(component).len()).sum()
}

impl Image {
    /// Fills `colors` with three numbers for each pixel of `region`, from the spectra and before EV.
    ///
    /// Of `reading`, the threads, the progress and the report apply.
    pub fn color(
        &self,
        region: &Region,
        layer: Option<&str>,
        options: &ColorOptions,
        colors: &mut Samples<'_>,
        reading: &ReadOptions,
    ) -> Result<()> {
        let (frame, rect) = self.frame_of(region)?;
        let (header, easel) = (frame.header(), Easel::new(colors, rect, 3)?);
        let index = header.layer_index(layer)?;
        let weights = weights(header, &header.layers()[index], options, &reading.report)?;
        easel.paint(0..rect.height, [reading.threads, cost(&weights)], &reading.progress, |x, y, color| {
            let pixel = (rect.y + y) * frame.width() + rect.x + x;
            let samples = |component| &frame.samples(index, component)[pixel * weights.of(component).len()..];
            color.copy_from_slice(&weights.color(samples));
        })?;
        easel.finish(&reading.report);
        Ok(())
    }
}

impl Reader {
    /// As [`Image::color`], with only a strip of the spectra in memory at a time.
    pub fn read_color(
        &self,
        region: &Region,
        layer: Option<&str>,
        options: &ColorOptions,
        colors: &mut Samples<'_>,
        reading: &ReadOptions,
    ) -> Result<()> {
        let header = self.header(region.part)?;
        let rect = region.rect(&header.part).about(self.name())?;
        let weights = weights(header, header.layer(layer).about(self.name())?, options, &reading.report)?;
        let easel = Easel::new(colors, rect, 3)?;
        self.check_plausible(region.part)?;
        let mut arrays: [Vec<f32>; 6] = Default::default();
        for strip in Strips::new(region.part, region.level, &[header], reading.threads)?.top_down().regions() {
            let Rect { y, height, .. } = rect.intersection(&Rect { y: strip.y, height: strip.height, ..rect });
            if height == 0 {
                continue;
            }
            let bytes = alloc::product(&[rect.width, height, cost(&weights), 4])?;
            self.limits().check_decoded_bytes(bytes as u64).about(self.name())?;
            let mut buffers = Vec::new();
            for (component, array) in Component::ALL.into_iter().zip(&mut arrays) {
                if let slots @ 1.. = weights.of(component).len() {
                    let samples = Samples::new_mut(alloc::scratch(array, rect.width * height * slots)?);
                    buffers.push(Buffer::new(layer, component, samples));
                }
            }
            let (strip, top) = (Region { x: rect.x, y, width: rect.width, height, ..*region }, y - rect.y);
            let progress = reading.progress.step(top as u64, height as u64, rect.height as u64);
            self.read(&strip, &mut buffers, &ReadOptions { progress, ..reading.clone() })?;
            drop(buffers);
            easel.paint(
                top..top + height,
                [reading.threads, cost(&weights)],
                &Progress::default(),
                |x, y, color| {
                    let samples =
                        |component| &arrays[component as usize][(y * rect.width + x) * weights.of(component).len()..];
                    color.copy_from_slice(&weights.color(samples));
                },
            )?;
        }
        easel.finish(&reading.report);
        Ok(())
    }
}
