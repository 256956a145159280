//! Lays out curves, matrices and color keys, the same for SVG and PNG.

use super::axis::{PlotAxis, extent};
use super::raster::Raster;
use crate::base::{Result, alloc, error, steers_terminal};
use crate::cli::picture::output::{Draft, Format, Output};
use crate::cli::picture::palette::{NOT_FINITE, Palette, encode};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// `plotters` has whole coordinates only, so a point of type is this many of them.
const PT: i32 = 10;
/// The first is embedded for PNG. An SVG leaves the choice to its viewer.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// Those of Okabe and Ito, which color-blind readers can tell apart, with the palest last.
const COLORS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(240, 228, 66),
];
/// The most curves that a panel can tell apart.
pub(super) const MAX_CURVES: usize = COLORS.len();
const INK: RGBColor = RGBColor(34, 34, 34);
const GRID: RGBColor = RGBColor(228, 228, 228);

type Area<B> = DrawingArea<B, Shift>;
type Plane<B> = DrawingArea<B, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn<B, T = ()> = std::result::Result<T, DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

/// Values over wavelength. One that is not finite leaves a gap.
pub(super) struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

pub(super) struct Panel {
    pub quantity: String,
    pub curves: Vec<Curve>,
}

/// An entry of a matrix.
pub(super) struct MatrixCell {
    /// Incoming and outgoing.
    pub gates: [[f64; 2]; 2],
    /// `None` on the diagonal, which would outshine the rest.
    pub value: Option<f64>,
}

/// Which value each color of a palette stands for.
pub(super) struct Key {
    pub palette: Palette,
    pub range: [f64; 2],
    pub quantity: String,
}

pub(super) enum Body {
    /// Panels whose curves have the same labels.
    Curves(Vec<Panel>),
    /// The cells, and the diagonal as a curve.
    Matrix(Vec<MatrixCell>, Panel),
    Key(Key),
}

pub(super) struct Chart {
    pub title: String,
    pub body: Body,
}

fn font(points: i32) -> TextStyle<'static> {
    // A size in `plotters` is that of a line.
    (FONT, 1.24 * f64::from(points * PT)).into_font().color(&INK)
}

/// `text` without what XML forbids or a terminal obeys, and cut to fit `room`.
fn fit<B: DrawingBackend>(area: &Area<B>, text: &str, points: i32, room: i32) -> Drawn<B, (String, i32)> {
    let is_sound = |&letter: &char| !steers_terminal(letter) && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    let letters: Vec<char> =
        text.chars().take(200).map(|letter| Some(letter).filter(is_sound).unwrap_or('�')).collect();
    for length in (1..=letters.len()).rev() {
        let shown: String = letters[..length].iter().chain((length < letters.len()).then_some(&'…')).collect();
        let width = area.estimate_text_size(&shown, &font(points))?.0 as i32;
        if width <= room {
            return Ok((shown, width));
        }
    }
    Ok((String::new(), 0))
}

/// The width and height of `area`.
fn size<B: DrawingBackend>(area: &Area<B>) -> [i32; 2] {
    let (width, height) = area.dim_in_pixel();
    [width as i32, height as i32]
}

/// Labels the axes that have a label, and has `draw` fill the plane between them.
fn frame<B: DrawingBackend>(
    area: &Area<B>,
    [x, y]: [&PlotAxis; 2],
    draw: impl FnOnce(&Plane<B>) -> Drawn<B>,
) -> Drawn<B> {
    let room = |axis: &PlotAxis, points: i32| if axis.label.is_empty() { 0 } else { points * PT };
    // An upright key has no x axis, and its numbers on the right.
    let side = if x.label.is_empty() { LabelAreaPosition::Right } else { LabelAreaPosition::Left };
    let mut chart = ChartBuilder::on(area)
        .margin(6 * PT)
        .margin_right(16 * PT)
        .x_label_area_size(room(x, 40))
        .set_label_area_size(side, room(y, 68))
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    let ([width, height], line) = (size(area), INK.stroke_width(PT as u32 / 2));
    let mut mesh = chart.configure_mesh();
    let (x_tick, y_tick) = (|&place: &f64| x.tick(place), |&place: &f64| y.tick(place));
    let ticks = |axis: &PlotAxis| if axis.label.is_empty() { 0 } else { axis.ticks };
    mesh.x_labels(ticks(x)).x_label_formatter(&x_tick).x_desc(fit(area, &x.label, 13, width)?.0);
    mesh.y_labels(ticks(y)).y_label_formatter(&y_tick).y_desc(fit(area, &y.label, 13, height)?.0);
    mesh.label_style(font(12)).axis_desc_style(font(13)).axis_style(line).set_all_tick_mark_size(4 * PT);
    mesh.max_light_lines(0).light_line_style(TRANSPARENT).bold_line_style(GRID.stroke_width(PT as u32 / 2)).draw()?;
    draw(chart.plotting_area())?;
    let (left, right, bottom, top) = (x.range.start, x.range.end, y.range.start, y.range.end);
    // A `Rectangle` loses the width of its outline in SVG.
    let corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)];
    let side = |ends: &[(f64, f64)]| PathElement::new(ends, INK.stroke_width(PT as u32));
    corners.windows(2).try_for_each(|ends| chart.plotting_area().draw(&side(ends)))
}

/// Axes for `area` with as many ticks as read well there.
fn axes<B: DrawingBackend>(area: &Area<B>, x: (&str, [f64; 2]), y: (&str, [f64; 2])) -> [PlotAxis; 2] {
    let [width, height] = size(area).map(|side| (side / PT) as usize);
    [PlotAxis::new(x.0, x.1, width / 42), PlotAxis::new(y.0, y.1, height / 30)]
}

fn draw_panel<B: DrawingBackend>(area: &Area<B>, panel: &Panel) -> Drawn<B> {
    let points = || panel.curves.iter().flat_map(|curve| &curve.points);
    let [low, high] = extent(points().map(|point| point.1).chain([0.0]));
    let padded = [low, high].map(|end| if end == 0.0 { end } else { end + (0.05 * (high - low)).copysign(end) });
    let [x, y] = axes(area, ("Wavelength (nm)", extent(points().map(|point| point.0))), (&panel.quantity, padded));
    frame(area, [&x, &y], |plane| {
        for (curve, color) in panel.curves.iter().zip(COLORS) {
            for run in curve.points.split(|point| !point.1.is_finite()) {
                let run: Vec<_> = run.iter().map(|&(nm, value)| (x.place(nm), y.place(value))).collect();
                // Where bands are few, the line between them says less than it seems to.
                if run.len() == 1 || curve.points.len() <= 24 {
                    run.iter().try_for_each(|&at| plane.draw(&Circle::new(at, 5 * PT / 2, color.filled())))?;
                }
                if run.len() > 1 {
                    plane.draw(&PathElement::new(run, color.stroke_width(PT as u32 * 7 / 4)))?;
                }
            }
        }
        Ok(())
    })
}

/// Names the curves at the top of `area`, where that hides none of them, and returns the rest of it.
fn draw_legend<B: DrawingBackend>(area: &Area<B>, curves: &[Curve]) -> Drawn<B, Area<B>> {
    let (left, right, line) = (74 * PT, size(area)[0] - 16 * PT, 18 * PT);
    let (mut x, mut y) = (left, line / 2);
    for (curve, color) in curves.iter().zip(COLORS) {
        let (label, width) = fit(area, &curve.label, 12, right - left - 24 * PT)?;
        if x + 24 * PT + width > right {
            (x, y) = (left, y + line);
        }
        area.draw(&PathElement::new([(x, y), (x + 18 * PT, y)], color.stroke_width(2 * PT as u32)))?;
        area.draw_text(&label, &font(12).pos(Pos::new(HPos::Left, VPos::Center)), (x + 24 * PT, y + PT))?;
        x += width + 40 * PT;
    }
    Ok(area.split_vertically(y + line / 2).1)
}

impl Key {
    fn color(&self, value: f64) -> ShapeStyle {
        let position = (value - self.range[0]) / (self.range[1] - self.range[0]);
        let [red, green, blue] =
            if value.is_finite() { encode(self.palette.color(position as f32)) } else { NOT_FINITE };
        RGBColor(red, green, blue).filled()
    }

    /// Draws a bar along the longer side of `area`.
    fn draw<B: DrawingBackend>(&self, area: &Area<B>) -> Drawn<B> {
        const STEPS: u8 = u8::MAX;
        let (scale, bare) = ((&self.quantity[..], self.range), ("", [0.0, 1.0]));
        let is_upright = size(area)[1] > size(area)[0];
        let [x, y] = if is_upright { axes(area, bare, scale) } else { axes(area, scale, bare) };
        let value = |step: f64| self.range[0] + (self.range[1] - self.range[0]) * step / f64::from(STEPS);
        let corner = |step, edge| if is_upright { (edge, y.place(value(step))) } else { (x.place(value(step)), edge) };
        frame(area, [&x, &y], |plane| {
            (0..STEPS).map(f64::from).try_for_each(|step| {
                plane.draw(&Rectangle::new([corner(step, 0.0), corner(step + 1.0, 1.0)], self.color(value(step + 0.5))))
            })
        })
    }
}

fn draw_matrix<B: DrawingBackend>(area: &Area<B>, cells: &[MatrixCell], diagonal: &Panel) -> Drawn<B> {
    let (left, right) = area.split_horizontally((size(area)[0] - 108 * PT) / 2);
    let (bar, curve) = right.split_horizontally(108 * PT);
    let [low, high] = extent(cells.iter().filter_map(|cell| cell.value).chain([0.0]));
    let range = if low == high { [0.0, 1.0] } else { [low, high] };
    let key = Key { palette: Palette::Rising, range, quantity: "Re-radiated fraction".to_owned() };
    let [incoming, outgoing] = [0, 1].map(|side| extent(cells.iter().flat_map(|cell| cell.gates[side])));
    let [x, y] = axes(&left, ("Incoming wavelength (nm)", incoming), ("Outgoing wavelength (nm)", outgoing));
    frame(&left, [&x, &y], |plane| {
        let fill = |[across, up]: [[f64; 2]; 2], style| {
            plane.draw(&Rectangle::new([0, 1].map(|end| (x.place(across[end]), y.place(up[end]))), style))
        };
        fill([incoming, outgoing], key.color(0.0))?;
        let mut shown = cells.iter().filter(|cell| cell.value != Some(0.0));
        shown.try_for_each(|cell| fill(cell.gates, cell.value.map_or(GRID.filled(), |value| key.color(value))))
    })?;
    draw_panel(&curve, diagonal)?;
    key.draw(&bar.margin(0, 40 * PT, 0, 0))
}

impl Chart {
    fn draw<B: DrawingBackend>(&self, backend: B) -> Drawn<B> {
        let mut area = backend.into_drawing_area();
        area.fill(&WHITE)?;
        area = area.margin(4 * PT, 0, 0, 0);
        if !self.title.is_empty() {
            let width = size(&area)[0];
            let title = fit(&area, &self.title, 14, width - 16 * PT)?.0;
            area.draw_text(&title, &font(14).pos(Pos::new(HPos::Center, VPos::Top)), (width / 2, 5 * PT))?;
            area = area.split_vertically(24 * PT).1;
        }
        match &self.body {
            Body::Curves(panels) => {
                if let Some(panel) = panels.first().filter(|panel| panel.curves.len() > 1) {
                    area = draw_legend(&area, &panel.curves)?;
                }
                let areas = area.split_evenly((panels.len().min(2), panels.len().div_ceil(2)));
                areas.iter().zip(panels).try_for_each(|(area, panel)| draw_panel(area, panel))?;
            }
            Body::Matrix(cells, diagonal) => draw_matrix(&area, cells, diagonal)?,
            Body::Key(key) => key.draw(&area.margin(0, 0, 12 * PT, 2 * PT))?,
        }
        area.present()
    }

    /// The width and height in points at which the chart reads well.
    fn natural_size(&self) -> [usize; 2] {
        match &self.body {
            Body::Curves(panels) if panels.len() > 2 => [880, 600],
            Body::Curves(panels) if panels.len() == 2 => [600, 600],
            Body::Curves(_) => [600, 380],
            Body::Matrix(..) => [900, 388],
            Body::Key(_) => [440, 76],
        }
    }

    /// Draws the chart at a size in pixels, with its type scaled to match.
    pub(super) fn draft<'a>(&self, size: Option<[usize; 2]>, output: &'a Output) -> Result<Draft<'a>> {
        let failed = |cause: &dyn std::fmt::Display| error!(Internal, "cannot draw the plot: {cause}");
        let typeface = dejavu::sans::regular();
        plotters::style::register_font(FONT, FontStyle::Normal, typeface).map_err(|_| failed(&"bad font"))?;
        let natural = self.natural_size();
        let [width, height] = size.unwrap_or(natural.map(|side| 2 * side));
        let (across, down) = (natural[0] as f64 / width as f64, natural[1] as f64 / height as f64);
        let fineness = f64::from(PT) * (across * down).sqrt().max(0.8 * across.max(down));
        let size = ((width as f64 * fineness).round() as u32, (height as f64 * fineness).round() as u32);
        if output.format == Format::Svg {
            let mut svg = String::new();
            self.draw(SVGBackend::with_string(&mut svg, size)).map_err(|cause| failed(&cause))?;
            let root =
                format!(r#"<svg width="{width}" height="{height}" stroke-linejoin="round" stroke-linecap="round""#);
            let svg = svg.replacen(&format!(r#"<svg width="{}" height="{}""#, size.0, size.1), &root, 1);
            // Smoothed edges would show as seams between cells.
            return output.draft_text(&svg.replace("<rect ", r#"<rect shape-rendering="crispEdges" "#));
        }
        let mut pixels = alloc::zeroed(alloc::product(&[width, height])?)?;
        pixels.fill([u8::MAX; 3]);
        let font = ab_glyph::FontRef::try_from_slice(typeface).map_err(|cause| failed(&cause))?;
        self.draw(Raster { pixels: &mut pixels, width, size, font }).map_err(|cause| failed(&cause))?;
        output.draft_png([width, height], false, |write| write(pixels.as_flattened()))
    }
}
