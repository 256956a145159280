//! Joins crops of one frame by their data windows.

use super::{Combination, SAMPLE_COUNT, read, sample_count};
use crate::base::{About, MapItems, Report, Result, alloc, bail, note};
use crate::image::{Array, Frame};
use crate::io::{Preview, Reader, Target, WriteOptions};
use crate::layout::Header;
use crate::meta::{Rect, Window};

/// Writes the pixels of all `inputs`, which have the same channels, bands, units and handedness.
///
/// The data window is the smallest that holds theirs. Pixels that none of them has are zero, with a warning, and an
/// overlap in which two disagree is an error. The other attributes and the storage are those of the first input. Mip or
/// rip levels are generated anew.
pub fn assemble(inputs: &[&Reader], target: impl Into<Target>, options: &WriteOptions) -> Result<()> {
    let mut combination = Combination::new(inputs, options)?;
    for (part, header) in combination.headers.iter_mut().enumerate() {
        prepare(header, inputs, part, &options.report)?;
    }
    let keeps_previews = combination.options.preview == Preview::Auto;
    let (mut owners, mut gaps) = (Vec::new(), vec![Gap::default(); combination.headers.len()]);
    combination.write(target.into(), &mut |strip, whole, crop| {
        let (part, origin) = (strip.region.part, whole.header().data_window());
        let owners = alloc::scratch(&mut owners, strip.rect.area())?;
        owners.fill(NO_OWNER);
        whole.clear();
        let mut canvas = StripCanvas { frame: whole, top: strip.rect.y, owners, inputs, keeps_previews };
        for (nth, input) in inputs.iter().enumerate() {
            let place = within(input.headers()[part].data_window(), origin);
            let piece = place.intersection(&strip.rect);
            if piece.area() > 0 {
                read(input, strip, Rect { x: 0, y: piece.y - place.y, ..piece }, crop)?;
                canvas.frame.reshape_like(crop, [strip.rect.width, strip.rect.height], &strip.context.limits)?;
                canvas.paste(crop, piece, nth)?;
            }
        }
        gaps[part].add(owners, strip.rect);
        Ok(())
    })?;
    for (part, Gap { pixels, first }) in gaps.into_iter().enumerate() {
        if let Some((y, x)) = first {
            let prefix = inputs[0].part_prefix(part);
            let what =
                format!("{prefix}the crops leave a gap of {pixels} pixels, which are zero; the first is at ({x}, {y})");
            options.report.warn_of(pixels, "", what);
        }
    }
    Ok(())
}

/// Marks a pixel that no input has filled.
const NO_OWNER: usize = usize::MAX;

/// The pixels that no input has.
#[derive(Clone, Default)]
struct Gap {
    pixels: u64,
    /// The row and the column of the topmost.
    first: Option<(usize, usize)>,
}

impl Gap {
    fn add(&mut self, owners: &[usize], strip: Rect) {
        self.pixels += owners.iter().filter(|&&owner| owner == NO_OWNER).count() as u64;
        let first = owners.iter().position(|&owner| owner == NO_OWNER);
        self.first = first.map(|at| (strip.y + at / strip.width, at % strip.width)).into_iter().chain(self.first).min();
    }
}

/// `window` counted from the corner of `whole`, which holds it.
fn within(window: Window, whole: Window) -> Rect {
    let (x, y) = (window.x.abs_diff(whole.x) as usize, window.y.abs_diff(whole.y) as usize);
    Rect { x, y, width: window.width, height: window.height }
}

/// The smallest window that holds both.
fn around(a: Window, b: Window) -> Result<Window> {
    let corner = Window { x: a.x.min(b.x), y: a.y.min(b.y), ..a };
    let [a, b] = [a, b].map_items(|window| within(window, corner));
    Window::new(corner.x, corner.y, a.right().max(b.right()), a.bottom().max(b.bottom()))
}

/// Makes `header` that of the whole.
fn prepare(header: &mut Header, inputs: &[&Reader], part: usize, report: &Report) -> Result<()> {
    let mut pixels = 0u64;
    for other in inputs.iter().map(|input| &input.headers()[part]) {
        header.set_data_window(around(header.data_window(), other.data_window())?)?;
        header.set_display_window(around(header.display_window(), other.display_window())?)?;
        pixels = pixels.saturating_add(other.data_window().width as u64 * other.data_window().height as u64);
    }
    let (data, display, limits) = (header.data_window(), header.display_window(), inputs[0].limits());
    // Two tiny crops that lie far apart must not fill the disk with zeros.
    let gap = (data.width as u64 * data.height as u64).saturating_sub(pixels);
    limits.check_decoded_bytes(gap.saturating_mul(Frame::pixel_bytes(header))).about("the gap between the crops")?;
    limits.check_dimension(data.width.max(data.height) as u64)?;
    if around(data, display)? != data {
        let (prefix, Window { width, height, .. }) = (inputs[0].part_prefix(part), display);
        note!(report, "{prefix}the crops do not fill the display window of {width} x {height} pixels");
    }
    if inputs.iter().any(|input| sample_count(&input.headers()[part]) != sample_count(header)) {
        report.warn(SAMPLE_COUNT, format!("the crops differ in {SAMPLE_COUNT}, so that attribute is left out"));
        header.remove_attribute(SAMPLE_COUNT)?;
    }
    Ok(())
}

/// One strip of the whole, as it is filled.
struct StripCanvas<'a> {
    frame: &'a mut Frame,
    /// Its first row.
    top: usize,
    /// For each pixel, the index of the input that filled it.
    owners: &'a mut [usize],
    inputs: &'a [&'a Reader],
    /// If not, the previews of the inputs go unused, and may disagree.
    keeps_previews: bool,
}

impl StripCanvas<'_> {
    /// Copies `crop`, which is from the input `nth`, to `piece` of the whole.
    #[inline(never)]
    fn paste(&mut self, crop: &Frame, piece: Rect, nth: usize) -> Result<()> {
        let arrays = crop.arrays();
        for y in 0..piece.height {
            let (from, to) = (y * piece.width, (piece.y + y - self.top) * self.frame.width() + piece.x);
            for x in (0..piece.width).filter(|x| self.owners[to + x] != NO_OWNER) {
                if let Some(channel) = arrays.iter().find_map(|&array| self.difference(crop, array, from + x, to + x)) {
                    let [name, other] = [nth, self.owners[to + x]].map_items(|input| self.inputs[input].name());
                    let (channel, x, y) = (&crop.header().channels()[channel].name, piece.x + x, piece.y + y);
                    bail!(
                        Argument,
                        "{other} and {name} overlap and disagree, as in channel {channel} at pixel ({x}, {y})"
                    );
                }
            }
            self.owners[to..][..piece.width].fill(nth);
            for &array in &arrays {
                let slots = crop.array(array).len() / piece.area();
                let row = &crop.array(array)[from * slots..][..piece.width * slots];
                self.frame.array_mut(array)[to * slots..][..row.len()].copy_from_slice(row);
            }
        }
        Ok(())
    }

    /// The index of a channel of `array` in which pixel `from` of `crop` is not pixel `to` of the strip.
    fn difference(&self, crop: &Frame, array: Array, from: usize, to: usize) -> Option<usize> {
        let slots = crop.array(array).len() / (crop.width() * crop.height());
        let is_same = |(a, b): (&f32, &f32)| {
            a.to_bits() == b.to_bits() || (!crop.holds_integers(array) && (a == b || (a.is_nan() && b.is_nan())))
        };
        let mut pairs = crop.array(array)[from * slots..][..slots].iter().zip(&self.frame.array(array)[to * slots..]);
        let slot = pairs.position(|pair| !is_same(pair))?;
        match array {
            Array::Spectra(layer, component) => crop.header().layers()[layer].channels(component)[slot],
            Array::Plane(index) => {
                (self.keeps_previews || crop.header().layer_previewed_by(index).is_none()).then_some(index)
            }
        }
    }
}
