//! The color of each pixel of an image or a file, on request.

use super::computed::ComputedOutput;
use super::{BlockSlots, Image, LayerReader};
use crate::base::{About, Result};
use crate::color::{Camera, ColorOptions};
use crate::io::{ReadOptions, Reader, Region};
use crate::layout::Layer;
use crate::pixels::Samples;

/// How many samples of a pixel go into its color.
fn input_count(layer: &Layer, options: &ColorOptions) -> usize {
    Camera::components(options).iter().map(|&component| layer.slot_count(component)).sum()
}

impl Image {
    /// Fills `colors` with three numbers for each pixel of `region`, from the spectra and before EV.
    /// With a sensor in `options`, it is one number for each curve.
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
        let (header, index) = (frame.header(), frame.header().layer_index(layer)?);
        let layer = &header.layers()[index];
        let camera = Camera::new(header, layer, options, &reading.report)?;
        let output = ComputedOutput::new(colors, rect, camera.channel_count())?;
        output.fill(0..rect.height, input_count(layer, options), &reading.context(), &|x, y, color| {
            let pixel = (rect.y + y) * frame.width() + rect.x + x;
            camera.expose(|component| frame.block(index).pixel(component, pixel), |nth, value| color[nth] = value);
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
        let camera = Camera::new(header, layer, options, &reading.report)?;
        let output = ComputedOutput::new(colors, rect, camera.channel_count())?;
        let slots = BlockSlots::of(layer, Camera::components(options));
        source.for_each_strip(rect, &slots, &self.context(reading), &mut |strip, block| {
            let rows = strip.rect.y - rect.y..strip.rect.bottom() - rect.y;
            output.fill(rows, input_count(layer, options), &strip.context.without_progress(), &|x, y, color| {
                camera.expose(|component| block.pixel(component, y * rect.width + x), |nth, value| color[nth] = value);
            })
        })?;
        output.finish(&reading.report);
        Ok(())
    }
}
