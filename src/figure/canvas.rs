//! Lines, shapes and text, written as SVG elements.

use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::fmt::Write;

use super::fonts::Fonts;
use super::geometry::{Point, Rect};
use super::palette::{Colour, DISC, INK, PAPER, Pen};
use super::style::TEXT;
use crate::analysis::number::printable;

/// From one line of text to the next.
pub(super) const LINE: f64 = 9.6;
/// How far below its place a text stands, for capitals and digits to look centred.
const BASELINE: f64 = 0.35 * TEXT;

/// Which part of a text lies at its place. It is always centred in the other direction.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) struct Canvas<'a> {
    fonts: &'a Fonts,
    pub elements: String,
    /// Characters that no font has.
    pub missing: BTreeSet<char>,
}

pub(super) fn xml(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// To a hundredth, and near enough to the sheet for any viewer.
fn short(value: f64) -> f64 {
    (value.clamp(-1e5, 1e5) * 100.0).round() / 100.0 + 0.0
}

fn path(points: impl IntoIterator<Item = Point>) -> String {
    let mut path = String::new();
    for (x, y) in points.into_iter().filter(|(x, y)| !x.is_nan() && !y.is_nan()) {
        let _ =
            write!(path, "{}{} {}", if path.is_empty() { 'M' } else { ' ' }, short(x), short(y));
    }
    path
}

fn stroke(pen: Pen) -> String {
    let dashes = match pen.dashes {
        "" => String::new(),
        dashes => format!(" stroke-dasharray=\"{dashes}\""),
    };
    format!("stroke=\"{}\" stroke-width=\"{}\"{dashes}", pen.colour, pen.width)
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

    fn shape(&mut self, path: String, paint: &str) {
        if !path.is_empty() {
            let _ = writeln!(self.elements, "<path d=\"{path}\" {paint}/>");
        }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, pen: Pen) {
        self.shape(path(points), &stroke(pen));
    }

    pub fn area(&mut self, points: impl IntoIterator<Item = Point>, colour: Colour) {
        self.shape(path(points), &format!("fill=\"{colour}\""));
    }

    pub fn outlined(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        fill: Option<Colour>,
        pen: Pen,
    ) {
        let (path, fill) = (path(points), fill.map_or("none".into(), |colour| colour.to_string()));
        if !path.is_empty() {
            self.shape(path + "Z", &format!("fill=\"{fill}\" {}", stroke(pen)));
        }
    }

    /// Pales what lies under a text.
    pub fn veil(&mut self, rect: Rect) {
        self.shape(path(rect.corners()), &format!("fill=\"{PAPER}\" fill-opacity=\"0.65\""));
    }

    pub fn bar(&mut self, rect: Rect, colour: Colour) {
        match rect.width() > 2.0 {
            true => self.outlined(rect.corners(), Some(colour), Pen::plain(INK, 0.35)),
            false => self.area(rect.corners(), colour),
        }
    }

    /// One element for all, as a sample can have very many.
    pub fn markers(&mut self, centres: impl IntoIterator<Item = Point>, radius: f64, pen: Pen) {
        self.shape(marker_path(centres, radius, pen), &format!("fill=\"{}\"", pen.colour));
    }

    pub fn hollow_markers(
        &mut self,
        centres: impl IntoIterator<Item = Point>,
        radius: f64,
        pen: Pen,
    ) {
        let paint = format!("fill=\"{PAPER}\" {}", stroke(Pen::plain(pen.colour, 0.6)));
        self.shape(marker_path(centres, radius, pen), &paint);
    }

    pub fn ring(&mut self, (x, y): Point, radius: f64, pen: Pen) {
        let (x, y, stroke) = (short(x), short(y), stroke(pen));
        let _ = writeln!(self.elements, "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" {stroke}/>");
    }

    pub fn text(&mut self, text: &str, at: Point, anchor: Anchor) {
        self.coloured_text(text, at, anchor, INK);
    }

    pub fn coloured_text(&mut self, text: &str, (x, y): Point, anchor: Anchor, colour: Colour) {
        let place = format!("x=\"{}\" y=\"{}\"", short(x), short(y + BASELINE));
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
            let (x, y) = (short(x + offset + BASELINE), short(y));
            self.write_text(
                line,
                &format!("transform=\"translate({x} {y}) rotate(-90)\""),
                anchor,
                INK,
            );
        }
    }

    fn write_text(&mut self, text: &str, place: &str, anchor: Anchor, colour: Colour) {
        let text = printable(text);
        self.missing.extend(text.chars().filter(|&c| self.fonts.advance(c).is_none()));
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        if !text.is_empty() {
            let _ = writeln!(
                self.elements,
                "<text {place}{anchor} fill=\"{colour}\">{}</text>",
                xml(&text)
            );
        }
    }

    /// Until `unclip`, draws only within `rect`.
    pub fn clip(&mut self, rect: Rect) {
        // Figures share a page's names, so the name says all that there is to a clip.
        let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(short);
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

fn marker_path(centres: impl IntoIterator<Item = Point>, radius: f64, pen: Pen) -> String {
    let Some((sides, start)) = pen.marker else { return String::new() };
    // A polygon must reach farther than a disc, to look as large.
    let reach = radius * (1.0 + 1.1 / sides as f64);
    let marker = |(x, y): Point| {
        if sides == DISC {
            let (left, y, across) = (short(x - radius), short(y), 2.0 * radius);
            return format!(
                "M{left} {y}a{radius} {radius} 0 1 0 {across} 0a{radius} {radius} 0 1 0 -{across} 0Z"
            );
        }
        let angles = (0..sides).map(|corner| TAU * (start + corner as f64 / sides as f64));
        path(angles.map(|angle| (x + reach * angle.cos(), y + reach * angle.sin()))) + "Z"
    };
    centres.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).map(marker).collect()
}
