//! The options of a conversion that keep less than all of a part: fewer spectra, or fewer pixels.

use super::ConvertOptions;
use crate::base::{About, Limits, MapItems, Result, bail};
use crate::color::ColorLabel;
use crate::image::resize::StripResizer;
use crate::image::{Frame, Strip};
use crate::io::{Reader, Region};
use crate::layout::{Component, Header, key};
use crate::meta::{LineOrder, Rect, Window};
use std::sync::Arc;

/// What is kept of one part.
pub(super) struct Extract {
    /// The pixels of the full resolution that are read.
    crop: Rect,
    /// The part with only those pixels, and only the spectra that are kept.
    cropped: Arc<Header>,
    drops_channels: bool,
    resize: Option<[usize; 2]>,
    limits: Limits,
}

impl Extract {
    /// Applies the options to `header`, which is that of `part`.
    pub(super) fn new(reader: &Reader, part: usize, header: &mut Header, options: &ConvertOptions) -> Result<Self> {
        let channel_count = header.channels().len();
        if let Some(name) = &options.keep_layer {
            header.keep_layer(header.layer_index(Some(name))?);
            // The color labels of the first part describe the whole file, and that part may be left out.
            for label in ColorLabel::of_part(header, &reader.headers()[0]) {
                let first = reader.headers()[0].attribute(label.attribute);
                if let (None, Some(attribute)) = (header.attribute(label.attribute), first) {
                    header.set_attribute(attribute.clone())?;
                }
            }
        }
        if options.drop_polarization {
            header.remove_components(&Component::STOKES[1..]);
            header.remove_attribute(key::HANDEDNESS)?;
        }
        if options.drop_reradiation {
            header.remove_components(&[Component::Reradiation]);
        }
        let crop = crop(header, options).about(reader.part_prefix(part) + "cannot crop")?;
        let (cropped, drops_channels) = (Arc::new(header.clone()), header.channels().len() != channel_count);
        let resize = options.resize.filter(|&size| size != [crop.width, crop.height]);
        if let Some(size) = resize {
            StripResizer::new(header, &[size], false)?;
            header.scale_windows(size)?;
        }
        Ok(Self { crop, cropped, drops_channels, resize, limits: *reader.limits() })
    }

    /// The pixels to read for a level of the output.
    pub(super) fn region(&self, part: usize, level: [usize; 2]) -> Region {
        if level == [0, 0] { Region::whole(part, level).with_rect(self.crop) } else { Region::whole(part, level) }
    }

    /// Begins work on the strips of one level, which will come in `order`.
    pub(super) fn start(&self, order: LineOrder) -> Result<Extraction<'_>> {
        let resizer = self.resize.map(|size| StripResizer::new(&self.cropped, &[size], order == LineOrder::Decreasing));
        Ok(Extraction { extract: self, kept: Frame::empty(Arc::clone(&self.cropped)), resizer: resizer.transpose()? })
    }
}

/// `rect` in the form that [`ConvertOptions::crop`] takes.
pub(crate) fn crop_window(rect: Rect) -> Result<Window> {
    let [x, y] = [rect.x, rect.y].map_items(|at| i32::try_from(at).unwrap_or(i32::MAX));
    Window::new(x, y, rect.width, rect.height)
}

/// Makes the crop of `options` the data window of `header`, and returns where it was in the old one.
fn crop(header: &mut Header, options: &ConvertOptions) -> Result<Rect> {
    let old = header.data_window();
    let Window { x, y, width, height } = options.crop.unwrap_or(Window { x: 0, y: 0, ..old });
    let fits = |start: i32, length: usize, end: usize| start >= 0 && length <= end.saturating_sub(start as usize);
    if !fits(x, width, old.width) || !fits(y, height, old.height) {
        bail!(
            Argument,
            "{width} x {height} pixels at ({x}, {y}) reach outside the image of {} x {}",
            old.width,
            old.height
        );
    }
    header.set_data_window(Window::new(old.x + x, old.y + y, width, height)?)?;
    if header.data_window() != old && header.attribute("envmap").is_some() {
        options.write.report.warn("envmap", "a crop is no environment map, so the attribute envmap is left out");
        header.remove_attribute("envmap")?;
    }
    Ok(Rect { x: x as usize, y: y as usize, width, height })
}

/// The memory that an [`Extract`] needs from one strip to the next.
pub(super) struct Extraction<'a> {
    extract: &'a Extract,
    kept: Frame,
    resizer: Option<StripResizer>,
}

impl Extraction<'_> {
    /// Takes the next strip. `visit` gets any rows of the output that this finishes, and the number of the first.
    pub(super) fn add(
        &mut self,
        strip: &Strip<'_>,
        frame: &mut Frame,
        visit: &mut dyn FnMut(usize, &mut Frame) -> Result<()>,
    ) -> Result<()> {
        let (top, limits) = (strip.rect.y - self.extract.crop.y, &self.extract.limits);
        if self.extract.drops_channels {
            self.kept.reshape([frame.width(), frame.height()], limits)?;
            self.kept.adopt(frame);
        }
        let frame = if self.extract.drops_channels { &mut self.kept } else { frame };
        match &mut self.resizer {
            Some(resizer) => resizer.add(top, frame, limits, &mut |_, rect, resized| visit(rect.y, resized)),
            None => visit(top, frame),
        }
    }
}
