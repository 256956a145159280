//! Turns a chart into antialiased pixels.
//!
//! The bitmap backend of `plotters` leaves thick lines jagged and spaces letters unevenly. This one
//! draws what the SVG backend describes, so that both files look alike. Rectangles and circles
//! are always filled, as all of a chart's are.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind};
use std::collections::HashMap;
use std::convert::Infallible;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// Pixels to draw on, in coordinates that are finer than they are.
pub(super) struct Raster<'a> {
    pub pixels: &'a mut [[u8; 3]],
    pub width: usize,
    /// The width and height in coordinates.
    pub size: (u32, u32),
    pub font: FontRef<'static>,
}

impl Raster<'_> {
    /// Pixels per coordinate.
    fn scale(&self) -> f32 {
        self.width as f32 / self.size.0 as f32
    }

    fn locate(&self, (x, y): BackendCoord) -> [f32; 2] {
        [x, y].map(|value| value as f32 * self.scale())
    }

    fn blend(&mut self, [x, y]: [i32; 2], color: BackendColor, coverage: f32) {
        let (Ok(x), Ok(y)) = (usize::try_from(x), usize::try_from(y)) else { return };
        let Some(pixel) = self.pixels.get_mut(y * self.width + x).filter(|_| x < self.width) else { return };
        let (weight, (red, green, blue)) = (coverage.min(1.0) * color.alpha as f32, color.rgb);
        let mix = |old: u8, new: u8| (f32::from(old) + weight * (f32::from(new) - f32::from(old)) + 0.5) as u8;
        *pixel = [mix(pixel[0], red), mix(pixel[1], green), mix(pixel[2], blue)];
    }

    /// Fills the whole pixels between two corners, so that neighbors meet without a seam.
    fn fill(&mut self, corners: [[f32; 2]; 2], color: BackendColor) {
        let [[left, top], [right, bottom]] = corners.map(|corner| corner.map(|value| value.round() as i32));
        for y in top.min(bottom)..top.max(bottom) {
            for x in left.min(right)..left.max(right) {
                self.blend([x, y], color, 1.0);
            }
        }
    }

    /// Covers what is within `radius` of the lines through `points`.
    fn stroke(&mut self, points: &[[f32; 2]], radius: f32, color: BackendColor) {
        let mut covered: HashMap<[i32; 2], f32> = HashMap::new();
        for (&[x0, y0], &[x1, y1]) in points.iter().zip(points.iter().skip(1)) {
            let span = |a: f32, b: f32| (a.min(b) - radius - 1.0) as i32..=(a.max(b) + radius) as i32;
            let (dx, dy) = (x1 - x0, y1 - y0);
            for (x, y) in span(y0, y1).flat_map(|y| span(x0, x1).map(move |x| (x, y))) {
                let (px, py) = (x as f32 + 0.5 - x0, y as f32 + 0.5 - y0);
                let along = ((px * dx + py * dy) / (dx * dx + dy * dy).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
                let coverage = radius + 0.5 - (px - along * dx).hypot(py - along * dy);
                if coverage > 0.0 {
                    covered.entry([x, y]).and_modify(|most| *most = most.max(coverage)).or_insert(coverage);
                }
            }
        }
        covered.into_iter().for_each(|(pixel, coverage)| self.blend(pixel, color, coverage));
    }
}

impl DrawingBackend for Raster<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, at: BackendCoord, color: BackendColor) -> Drawn {
        self.blend(self.locate(at).map(|value| value as i32), color, 1.0);
        Ok(())
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S, _fill: bool) -> Drawn {
        self.fill([self.locate(from), self.locate(to)], style.color());
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Drawn {
        let points: Vec<[f32; 2]> = path.into_iter().map(|at| self.locate(at)).collect();
        let width = style.stroke_width() as f32 * self.scale();
        match points[..] {
            // Axes and grid lines are sharp when they are whole pixels wide.
            [[x0, y0], [x1, y1]] if x0 == x1 || y0 == y1 => {
                let half = width.round().max(1.0) / 2.0;
                let corners = [[x0.min(x1) - half, y0.min(y1) - half], [x0.max(x1) + half, y0.max(y1) + half]];
                self.fill(corners, style.color());
            }
            _ => self.stroke(&points, width / 2.0, style.color()),
        }
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(&mut self, center: BackendCoord, radius: u32, style: &S, _fill: bool) -> Drawn {
        self.stroke(&[self.locate(center); 2], radius as f32 * self.scale(), style.color());
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        // The size of an em and the offsets of the anchors are those that the SVG backend writes.
        let (em, font) = (style.size() as f32 / 1.24 * self.scale(), self.font.clone());
        let font = font.as_scaled(em * font.height_unscaled() / font.units_per_em().unwrap_or(1.0));
        let (mut glyphs, mut length) = (Vec::<ab_glyph::Glyph>::new(), 0.0);
        for mut glyph in text.chars().map(|letter| font.scaled_glyph(letter)) {
            length += glyphs.last().map_or(0.0, |before| font.kern(before.id, glyph.id));
            glyph.position.x = length;
            length += font.h_advance(glyph.id);
            glyphs.push(glyph);
        }
        let start = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -length / 2.0,
            HPos::Right => -length,
        };
        let baseline = match style.anchor().v_pos {
            VPos::Top => 0.76 * em,
            VPos::Center => 0.27 * em,
            VPos::Bottom => -0.27 * em,
        };
        let ([x, y], turn) = (self.locate(at).map(|value| value.round() as i32), style.transform());
        for mut glyph in glyphs {
            glyph.position = point(glyph.position.x + start, baseline.round());
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, coverage| {
                let (dx, dy) = turn.transform(corner.x as i32 + column as i32, corner.y as i32 + row as i32);
                self.blend([x + dx, y + dy], style.color(), coverage);
            });
        }
        Ok(())
    }
}
