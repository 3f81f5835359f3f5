//! A figure as a list of marks, in points from its top left corner.

use plotters::style::RGBColor;

use super::fonts::{self, Face};

pub(super) type Point = (f64, f64);

/// Two columns of a journal page: 180 mm.
pub(super) const WIDTH: f64 = 510.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn spanning(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub fn corners(&self) -> Vec<Point> {
        vec![
            (self.left, self.top),
            (self.right, self.top),
            (self.right, self.bottom),
            (self.left, self.bottom),
        ]
    }

    pub fn contains(&self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn overlaps(&self, other: &Rect) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }
}

/// Which part of a text lies at its place. It is always centred in the other direction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) struct Label {
    /// Stretches of the text, each in a font that has its characters.
    pub runs: Vec<(String, Face)>,
    pub at: Point,
    pub size: f64,
    pub anchor: Anchor,
    /// Reads upwards.
    pub is_upright: bool,
    pub colour: RGBColor,
}

impl Label {
    pub fn width(&self) -> f64 {
        self.size * self.runs.iter().map(|(text, face)| face.width(text)).sum::<f64>()
    }
}

pub(super) enum Mark {
    Line { points: Vec<Point>, width: f64, colour: RGBColor },
    Area { points: Vec<Point>, colour: RGBColor },
    Disc { centre: Point, radius: f64, colour: RGBColor },
    Text(Label),
}

pub(crate) struct Scene {
    pub(super) height: f64,
    pub(super) marks: Vec<Mark>,
}

impl Scene {
    pub fn font_warning(&self) -> Option<String> {
        let runs = self
            .marks
            .iter()
            .filter_map(|mark| if let Mark::Text(label) = mark { Some(&label.runs) } else { None })
            .flatten();
        let missing: std::collections::BTreeSet<char> =
            runs.flat_map(|(text, face)| text.chars().filter(|&c| !face.has(c))).collect();
        (!missing.is_empty())
            .then(|| fonts::advice(&missing.into_iter().take(8).collect::<String>()))
    }
}
