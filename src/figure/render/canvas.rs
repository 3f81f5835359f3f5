//! What figures are drawn on. plotters draws lines and shapes into SVG. Text, dash patterns and clips
//! are written here, as plotters can neither measure text with our fonts, nor dash-dot, nor clip.

use std::collections::{BTreeSet, HashSet};
use std::f64::consts::TAU;
use std::fmt::Write;

use plotters::coord::CoordTranslate;
use plotters::prelude::{
    Circle, Color, DrawingArea, DrawingAreaErrorKind, IntoDrawingArea, LineSeries, PathElement,
    Polygon, Rectangle, SVGBackend, ShapeStyle,
};

use super::fonts::Fonts;
use super::geometry::{Point, Rect, between};
use super::palette::{Colour, DISC, INK, PAPER, Pen};
use crate::analysis::frame::printable;

/// The size of all text, in the units of a sheet; and in points, unless `font_size` is given.
pub(crate) const TEXT: f64 = 8.0;
/// From one line of text to the next.
pub(crate) const LINE: f64 = 9.6;
/// How far below its place a text stands, for capitals and digits to look centred.
const BASELINE: f64 = 0.35 * TEXT;
/// plotters draws on whole pixels, so a unit of the sheet is this many of them.
pub(crate) const OVERSAMPLING: f64 = 20.0;
/// How many pixels from the sheet a point may lie, for any viewer to draw it.
const REACH: i32 = 4_000_000;

/// Which part of a text lies at its place. It is always centred in the other direction.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

pub(crate) struct Canvas<'a> {
    fonts: &'a Fonts,
    pub elements: String,
    /// Characters that no font has.
    pub missing: BTreeSet<char>,
}

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The coordinates of the sheet itself.
pub(super) struct SheetUnits;

impl CoordTranslate for SheetUnits {
    type From = Point;

    fn translate(&self, &(x, y): &Point) -> (i32, i32) {
        (pixels(x), pixels(y))
    }
}

pub(crate) fn pixels(length: f64) -> i32 {
    ((length * OVERSAMPLING).round() as i32).clamp(-REACH, REACH)
}

pub(crate) fn stroke(pen: Pen) -> ShapeStyle {
    pen.colour.stroke_width(pixels(pen.width) as u32)
}

/// plotters cannot close a path, so an outline starts and ends halfway along a side.
fn closed(corners: Vec<Point>) -> Vec<Point> {
    let join = corners.last().zip(corners.first()).map(|(&last, &first)| between(last, first, 0.5));
    join.into_iter().chain(corners).chain(join).collect()
}

pub(crate) fn known(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    points.into_iter().filter(|(x, y)| !x.is_nan() && !y.is_nan()).collect()
}

impl<'a> Canvas<'a> {
    pub fn new(fonts: &'a Fonts) -> Self {
        Self { fonts, elements: String::new(), missing: BTreeSet::new() }
    }

    /// A missing character is taken to be square, as a viewer's own font may have it.
    pub fn width_of(&self, text: &str) -> f64 {
        TEXT * printable(text).chars().map(|c| self.fonts.advance(c).unwrap_or(1.0)).sum::<f64>()
    }

    pub fn widest<S: AsRef<str>>(&self, texts: impl IntoIterator<Item = S>) -> f64 {
        texts.into_iter().map(|text| self.width_of(text.as_ref())).fold(0.0, f64::max)
    }

    /// Broken at spaces into lines no wider than `room`. Nothing is left out: a longer word is broken
    /// too, after a dot or the like if it has one.
    pub fn wrapped(&self, text: &str, room: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            let mut space = " ";
            for piece in self.pieces(word, room) {
                match lines
                    .last_mut()
                    .filter(|line| self.width_of(&format!("{line}{space}{piece}")) <= room)
                {
                    Some(line) => line.extend([space, piece]),
                    None => lines.push(piece.into()),
                }
                space = "";
            }
        }
        lines
    }

    fn pieces<'w>(&self, word: &'w str, room: f64) -> Vec<&'w str> {
        let fits = |text: &str| self.width_of(text) <= room;
        let parts = word.split_inclusive(|c| !fits(word) && "._-/".contains(c));
        parts.flat_map(|part| part.split_inclusive(move |_| !fits(part))).collect()
    }

    /// Lets plotters draw in these coordinates, and keeps the elements that it writes.
    pub fn draw<C: CoordTranslate>(
        &mut self,
        coordinates: C,
        draw: impl FnOnce(&DrawingArea<SVGBackend, C>) -> Drawn,
    ) {
        let mut svg = String::new();
        {
            let root = SVGBackend::with_string(&mut svg, (1, 1)).into_drawing_area();
            // A point outside the area would be moved to its edge, which bends a line.
            let area = root.shrink((-REACH, -REACH), (2 * REACH, 2 * REACH));
            draw(&area.apply_coord_spec(coordinates)).expect("a string can be written to");
        }
        let is_element = |line: &&str| !line.starts_with("<svg") && !line.starts_with("</svg");
        self.elements.extend(svg.split_inclusive('\n').filter(is_element));
    }

    pub fn line_series(
        &mut self,
        coordinates: impl CoordTranslate<From = Point>,
        points: impl IntoIterator<Item = Point>,
        pen: Pen,
    ) {
        let points = known(points);
        if points.len() < 2 {
            return;
        }
        if !pen.dashes.is_empty() {
            let dashes: Vec<String> = pen.dashes.iter().map(|&it| pixels(it).to_string()).collect();
            let _ = writeln!(self.elements, "<g stroke-dasharray=\"{}\">", dashes.join(" "));
        }
        self.draw(coordinates, |area| {
            LineSeries::new(points, stroke(pen)).try_for_each(|line| area.draw(&line))
        });
        if !pen.dashes.is_empty() {
            self.elements += "</g>\n";
        }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, pen: Pen) {
        self.line_series(SheetUnits, points, pen);
    }

    pub fn area(&mut self, points: impl IntoIterator<Item = Point>, colour: impl Color) {
        self.draw(SheetUnits, |area| area.draw(&Polygon::new(known(points), colour.filled())));
    }

    pub fn outlined(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        fill: Option<Colour>,
        pen: Pen,
    ) {
        let points = known(points);
        if let Some(fill) = fill {
            self.area(points.iter().copied(), fill);
        }
        self.line(closed(points), pen);
    }

    /// Pales what lies under a text.
    pub fn veil(&mut self, rect: Rect) {
        self.area(rect.corners(), PAPER.mix(0.65));
    }

    pub fn bar(&mut self, rect: Rect, colour: Colour) {
        let corners = [(rect.left, rect.top), (rect.right, rect.bottom)];
        self.draw(SheetUnits, |area| area.draw(&Rectangle::new(corners, colour.filled())));
        if rect.width() > 2.0 {
            self.outlined(rect.corners(), None, Pen::plain(INK, 0.35));
        }
    }

    pub fn markers(&mut self, centres: impl IntoIterator<Item = Point>, radius: f64, pen: Pen) {
        self.styled_markers(centres, radius, pen, &[pen.colour.filled()]);
    }

    pub fn hollow_markers(
        &mut self,
        centres: impl IntoIterator<Item = Point>,
        radius: f64,
        pen: Pen,
    ) {
        let styles = [PAPER.filled(), stroke(Pen::plain(pen.colour, 0.6))];
        self.styled_markers(centres, radius, pen, &styles);
    }

    pub fn ring(&mut self, centre: Point, radius: f64, pen: Pen) {
        self.styled_markers([centre], radius, Pen::marked(pen.colour, 0), &[stroke(pen)]);
    }

    /// Of markers that would hide each other, only the first is drawn, as a sample can have very many.
    fn styled_markers(
        &mut self,
        centres: impl IntoIterator<Item = Point>,
        radius: f64,
        pen: Pen,
        styles: &[ShapeStyle],
    ) {
        let Some((sides, start)) = pen.marker else { return };
        let (mut centres, mut taken) = (known(centres), HashSet::new());
        centres.retain(|(x, y)| taken.insert([x, y].map(|it| (4.0 * it / radius).round() as i64)));
        // A polygon must reach farther than a disc, to look as large.
        let reach = radius * (1.0 + 1.1 / sides as f64);
        let corners = |(x, y): Point| -> Vec<Point> {
            let angles = (0..sides).map(|corner| TAU * (start + corner as f64 / sides as f64));
            angles.map(|angle| (x + reach * angle.cos(), y + reach * angle.sin())).collect()
        };
        let mut marks = styles.iter().flat_map(|&style| centres.iter().map(move |&at| (at, style)));
        self.draw(SheetUnits, |area| {
            marks.try_for_each(|(at, style)| match (sides, style.filled) {
                (DISC, _) => area.draw(&Circle::new(at, pixels(radius), style)),
                (_, true) => area.draw(&Polygon::new(corners(at), style)),
                (_, false) => area.draw(&PathElement::new(closed(corners(at)), style)),
            })
        });
    }

    pub fn text(&mut self, text: &str, at: Point, anchor: Anchor) {
        self.coloured_text(text, at, anchor, INK);
    }

    pub fn coloured_text(&mut self, text: &str, (x, y): Point, anchor: Anchor, colour: Colour) {
        let place = format!("x=\"{}\" y=\"{}\"", pixels(x), pixels(y + BASELINE));
        self.write_text(text, &place, anchor, colour);
    }

    /// Lines that are together centred on the place.
    pub fn lines(&mut self, lines: &[String], (x, y): Point, anchor: Anchor) {
        for (offset, line) in offsets(lines) {
            self.text(line, (x, y + offset), anchor);
        }
    }

    /// The same, reading upwards.
    pub fn upright_lines(&mut self, lines: &[String], (x, y): Point, anchor: Anchor) {
        for (offset, line) in offsets(lines) {
            let (x, y) = (pixels(x + offset + BASELINE), pixels(y));
            let place = format!("transform=\"translate({x} {y}) rotate(-90)\"");
            self.write_text(line, &place, anchor, INK);
        }
    }

    fn write_text(&mut self, text: &str, place: &str, anchor: Anchor, colour: Colour) {
        let (text, Colour(red, green, blue)) = (printable(text), colour);
        self.missing.extend(text.chars().filter(|&c| self.fonts.advance(c).is_none()));
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        if !text.is_empty() {
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let fill = format!("#{red:02x}{green:02x}{blue:02x}");
            let _ = writeln!(self.elements, "<text {place}{anchor} fill=\"{fill}\">{text}</text>");
        }
    }

    /// Until `unclip`, draws only within `rect`.
    pub fn clip(&mut self, rect: Rect) {
        // Figures share a page's names, so the name says all that there is to a clip.
        let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(pixels);
        let name = format!("clip{x}_{y}_{width}_{height}");
        let _ = writeln!(
            self.elements,
            "<clipPath id=\"{name}\"><rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/></clipPath>\n<g clip-path=\"url(#{name})\">"
        );
    }

    pub fn unclip(&mut self) {
        self.elements += "</g>\n";
    }
}

fn offsets(lines: &[String]) -> impl Iterator<Item = (f64, &String)> {
    let middle = (lines.len() as f64 - 1.0) / 2.0;
    (0..).map(move |line| LINE * (f64::from(line) - middle)).zip(lines)
}
