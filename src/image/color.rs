//! The color of each pixel of an image or a file, on request.

use super::computed::ComputedOutput;
use super::{BlockSlots, Image, LayerReader};
use crate::base::{About, Result};
use crate::color::{ColorOptions, Weights, weights};
use crate::io::{ReadOptions, Reader, Region};
use crate::layout::Component;
use crate::pixels::Samples;

/// How many samples of a pixel go into its color.
fn input_count(weights: &Weights) -> usize {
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
        let (header, output) = (frame.header(), ComputedOutput::new(colors, rect, 3)?);
        let index = header.layer_index(layer)?;
        let weights = weights(header, &header.layers()[index], options, &reading.report)?;
        output.fill(0..rect.height, input_count(&weights), &reading.context(), &|x, y, color| {
            let pixel = (rect.y + y) * frame.width() + rect.x + x;
            color.copy_from_slice(&weights.color(|component| frame.block(index).pixel(component, pixel)));
        })?;
        output.finish(&reading.report);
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
        let (rect, layer) = (region.rect(&header.part).about(self.name())?, header.layer(layer).about(self.name())?);
        let source = LayerReader::new(self, region.part, layer)?.at_level(region.level)?;
        let weights = weights(header, layer, options, &reading.report)?;
        let (output, slots) = (ComputedOutput::new(colors, rect, 3)?, BlockSlots::of(layer, &super::COLORED));
        source.for_each_strip(rect, &slots, &self.context(reading), &mut |strip, block| {
            let rows = strip.rect.y - rect.y..strip.rect.bottom() - rect.y;
            output.fill(rows, input_count(&weights), &strip.context.without_progress(), &|x, y, color| {
                color.copy_from_slice(&weights.color(|component| block.pixel(component, y * rect.width + x)));
            })
        })?;
        output.finish(&reading.report);
        Ok(())
    }
}
