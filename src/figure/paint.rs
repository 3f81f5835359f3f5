//! Draws a scene with plotters, as SVG and as PNG.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::fonts::FAMILY;
use super::scene::{Anchor, Label, Mark, Point, Scene, WIDTH};

/// Plotters has whole-number coordinates, so SVG is drawn in tenths of a point.
const SVG_SCALE: f64 = 10.0;
/// Plotters divides the size of SVG text by this.
const SVG_FONT_FACTOR: f64 = 1.24;
/// How far below its place a text stands, in ems, for capitals and digits to look centred.
const BASELINE: f64 = 0.33;
const DOTS_PER_INCH: f64 = 300.0;
/// Plotters does not smooth the edges of areas, so PNG is drawn at this multiple and averaged.
const OVERSAMPLING: usize = 2;

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

struct Painter<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    scale: f64,
    is_vector: bool,
}

impl<B: DrawingBackend> Painter<B> {
    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.scale).round() as i32, (y * self.scale).round() as i32)
    }

    fn pixels(&self, points: &[Point]) -> Vec<(i32, i32)> {
        points.iter().map(|&point| self.pixel(point)).collect()
    }

    fn paint(&self, scene: &Scene) -> Drawn<B> {
        self.area.fill(&WHITE)?;
        for mark in &scene.marks {
            match mark {
                Mark::Line { points, width, colour } => self.line(points, *width, *colour)?,
                Mark::Area { points, colour } => {
                    self.area.draw(&Polygon::new(self.pixels(points), colour.filled()))?
                }
                Mark::Disc { centre, radius, colour } => self.disc(*centre, *radius, *colour)?,
                Mark::Text(label) => self.text(label)?,
            }
        }
        self.area.present()
    }

    fn disc(&self, centre: Point, radius: f64, colour: RGBColor) -> Drawn<B> {
        self.area.draw(&Circle::new(
            self.pixel(centre),
            (radius * self.scale).round() as u32,
            colour.filled(),
        ))
    }

    fn line(&self, points: &[Point], width: f64, colour: RGBColor) -> Drawn<B> {
        let style = colour.stroke_width((width * self.scale).round() as u32);
        if self.is_vector {
            return self.area.draw(&PathElement::new(self.pixels(points), style));
        }
        // A bitmap path grows spikes at sharp turns, so it is drawn a stretch at a time, with round joints.
        points.windows(2).try_for_each(|stretch| {
            self.area.draw(&PathElement::new(self.pixels(stretch), style))
        })?;
        points
            .iter()
            .skip(1)
            .rev()
            .skip(1)
            .try_for_each(|&joint| self.disc(joint, width / 2.0 - 0.06, colour))
    }

    fn text(&self, label: &Label) -> Drawn<B> {
        let (anchor, before) = match label.anchor {
            Anchor::Start => (HPos::Left, 0.0),
            Anchor::Middle => (HPos::Center, 0.5),
            Anchor::End => (HPos::Right, 1.0),
        };
        let (size, (x, y)) = (label.size * self.scale, self.pixel(label.at));
        let place = |along: i32, down: i32| {
            if label.is_upright { (x + down, y - along) } else { (x + along, y + down) }
        };
        if self.is_vector {
            let font =
                FontDesc::new(FontFamily::Name(FAMILY), SVG_FONT_FACTOR * size, FontStyle::Normal);
            let font =
                if label.is_upright { font.transform(FontTransform::Rotate270) } else { font };
            let text: String = label.runs.iter().map(|(text, _)| text.as_str()).collect();
            // Plotters centres on the height of a lower-case letter.
            return self.area.draw_text(
                &text,
                &font.color(&label.colour).pos(Pos::new(anchor, VPos::Center)),
                place(0, (0.07 * size) as i32),
            );
        }
        // Plotters' own bitmap text misplaces letters and has no fallback font.
        let mut start = -before * label.width() * self.scale;
        for (text, face) in &label.runs {
            for (along, down, cover) in face.pixels(text, size, (start, BASELINE * size)) {
                self.area.draw_pixel(place(along, down), &label.colour.mix(cover))?;
            }
            start += size * face.width(text);
        }
        Ok(())
    }
}

impl Scene {
    pub fn svg(&self) -> String {
        let (width, height) = ((WIDTH * SVG_SCALE) as u32, (self.height * SVG_SCALE) as u32);
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        Painter { area, scale: SVG_SCALE, is_vector: true }
            .paint(self)
            .expect("drawing to a string cannot fail");
        let real_size = format!(
            "width=\"{WIDTH}pt\" height=\"{}pt\" stroke-linejoin=\"round\"",
            f64::from(height) / SVG_SCALE
        );
        svg.replacen(&format!("width=\"{width}\" height=\"{height}\""), &real_size, 1)
    }

    pub fn png(&self) -> Vec<u8> {
        let scale = DOTS_PER_INCH / 72.0;
        let (width, height) = ((WIDTH * scale) as usize, (self.height * scale) as usize);
        let row_bytes = 3 * width * OVERSAMPLING;
        let mut large = vec![0_u8; row_bytes * height * OVERSAMPLING];
        let area = BitMapBackend::with_buffer(
            &mut large,
            ((width * OVERSAMPLING) as u32, (height * OVERSAMPLING) as u32),
        )
        .into_drawing_area();
        Painter { area, scale: scale * OVERSAMPLING as f64, is_vector: false }
            .paint(self)
            .expect("the buffer has its stated size");
        let mut pixels = Vec::with_capacity(3 * width * height);
        for rows in large.chunks(row_bytes * OVERSAMPLING) {
            for start in (0..row_bytes).step_by(3 * OVERSAMPLING) {
                let samples = |channel: usize| {
                    (0..OVERSAMPLING.pow(2)).map(move |n| {
                        usize::from(
                            rows[n / OVERSAMPLING * row_bytes
                                + start
                                + 3 * (n % OVERSAMPLING)
                                + channel],
                        )
                    })
                };
                pixels.extend(
                    [0, 1, 2].map(|channel| {
                        (samples(channel).sum::<usize>() / OVERSAMPLING.pow(2)) as u8
                    }),
                );
            }
        }
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let per_metre = (DOTS_PER_INCH / 0.0254).round() as u32;
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre,
            yppu: per_metre,
            unit: png::Unit::Meter,
        }));
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&pixels))
            .expect("the image has its stated size");
        file
    }
}
