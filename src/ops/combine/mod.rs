//! Makes one file from several that hold the same channels: renders of one frame, or crops of it.

mod alike;
mod assemble;
mod average;

pub use assemble::assemble;
pub use average::average;

use crate::base::{About, Collect, Context, MapItems, Result, bail, warning};
use crate::image::{Frame, Strip, Strips};
use crate::io::{Mode, Preview, Reader, Region, Target, WriteOptions, Writer};
use crate::layout::Header;
use crate::meta::{Channel, Rect};
use std::sync::Arc;

/// The attribute in which pbrt and ART record how many samples each pixel got.
const SAMPLE_COUNT: &str = "samplesPerPixel";

/// The inputs, and the file that is made from them.
struct Combination<'a> {
    inputs: &'a [&'a Reader],
    /// Those of the output. They begin as the first input's, with types that hold the samples of every input.
    headers: Vec<Header>,
    options: WriteOptions,
}

impl<'a> Combination<'a> {
    /// Checks that the samples of all `inputs` mean the same.
    fn new(inputs: &'a [&'a Reader], options: &WriteOptions) -> Result<Self> {
        let Some(first) = inputs.first() else { bail!(Argument, "there are no inputs") };
        let mut headers = first.headers().to_vec();
        let mut options = WriteOptions { make_levels: true, ..options.clone() };
        for input in inputs {
            if input.headers().len() != headers.len() {
                let (name, count) = (input.name(), input.headers().len());
                bail!(Argument, "{name} has {count} parts, but {} has {}", first.name(), headers.len());
            }
            for (part, (header, other)) in headers.iter_mut().zip(input.headers()).enumerate() {
                input.check_decodable(part)?;
                input.check_plausible(part)?;
                let about = format!("{}{} differs from {}", input.part_prefix(part), input.name(), first.name());
                alike::widen(header, other).about(about)?;
                if options.preview == Preview::Auto && !alike::previews_match(header, other) {
                    warning!(
                        options.report,
                        "the previews of the inputs differ in exposure or color, so a new one is generated"
                    );
                    options.preview = Preview::Generate;
                }
            }
        }
        Ok(Self { inputs, headers, options })
    }

    /// Writes the output. For each strip, `combine` fills the first frame, and may read into the second.
    fn write(
        &self,
        target: Target,
        combine: &mut dyn FnMut(&Strip<'_>, &mut Frame, &mut Frame) -> Result<()>,
    ) -> Result<()> {
        let modes = self.headers.iter().map(|header| (header, Mode::Rewrite)).collect_vec();
        let writer = Writer::with_modes(target, &modes, &self.options)?;
        // The writer tells the progress.
        let context = Context { limits: *self.inputs[0].limits(), ..self.options.context().without_progress() };
        for (part, header) in self.headers.iter().enumerate() {
            let header = Arc::new(header.clone());
            let mut input = Frame::empty(Arc::clone(&header));
            let strips = Strips::new(&Region::whole(part, [0, 0]), &[&header, writer.file_header(part)], &context)?;
            strips.for_each_frame(&header, &mut |strip, frame| {
                combine(strip, frame, &mut input)?;
                frame.write(&writer, &header, &strip.region)
            })?;
        }
        writer.finish()
    }
}

/// Reads `rect` of an input into `frame`, which has the header of the output.
fn read(input: &Reader, strip: &Strip<'_>, rect: Rect, frame: &mut Frame) -> Result<()> {
    let (region, header) = (strip.region.with_rect(rect), input.header(strip.region.part)?);
    frame.reshape([rect.width, rect.height], input.limits()).about(input.name())?;
    let [found, wanted] = [header, frame.header()].map_items(|header| header.channels().iter().map(Channel::name));
    if found.eq(wanted) && header.layers() == frame.header().layers() {
        return frame.fill(input, &region, &strip.context, strip.scratch);
    }
    // It is in another dialect, or lacks some Stokes channels.
    let mut own = Frame::new(Arc::new(header.clone()), rect.width, rect.height, input.limits()).about(input.name())?;
    own.fill(input, &region, &strip.context, strip.scratch)?;
    frame.adopt(&mut own);
    Ok(())
}

/// The number of samples in each pixel, if the header records it. ART writes `MIN/MEAN/MAX` and some words.
fn sample_count(header: &Header) -> Option<f64> {
    let attribute = header.attribute(SAMPLE_COUNT)?;
    let in_text = || match attribute.as_string()?.split_whitespace().next()?.split('/').collect_vec()[..] {
        [count] | [_, count, _] => count.parse().ok(),
        _ => None,
    };
    attribute.as_number().or_else(in_text).filter(|count: &f64| *count > 0.0 && count.is_finite())
}
