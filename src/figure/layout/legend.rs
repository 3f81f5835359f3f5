//! The symbols of a figure, and the legend that names them.

use crate::figure::render::{Anchor, Canvas, Colour, INK, LINE, PAPER, Pen, Point, Rect};

const GAP: f64 = 10.0;

#[derive(Clone, Copy)]
pub(crate) enum Symbol {
    Line(Pen),
    Marker(Pen),
    Hollow(Pen),
    Swatch(Colour),
    /// Around a point at which the routes change.
    Ring,
    /// For a point that is proven to have no plan.
    Cross(Colour),
    /// For a point at which no plan was found.
    Query(Colour),
    /// Beside a value that is not proven optimal.
    Star,
    /// From such a value to its bound.
    Range,
}

impl Symbol {
    pub fn draw(self, canvas: &mut Canvas, (x, y): Point) {
        match self {
            Self::Line(pen) => {
                canvas.line([(x - 10.0, y), (x + 10.0, y)], pen);
                canvas.markers([(x, y)], 2.2, pen);
            }
            Self::Marker(pen) => canvas.markers([(x, y)], 2.2, pen),
            Self::Hollow(pen) => canvas.hollow_markers([(x, y)], 2.0, pen),
            Self::Swatch(colour) => canvas.bar(Rect::around((x, y), 10.0, 6.5), colour),
            Self::Ring => canvas.ring((x, y), 4.8, Pen::plain(INK, 0.7)),
            Self::Cross(colour) => {
                for dy in [-2.6, 2.6] {
                    canvas.line([(x - 2.6, y - dy), (x + 2.6, y + dy)], Pen::plain(colour, 1.1));
                }
            }
            Self::Query(colour) => canvas.coloured_text("?", (x, y), Anchor::Middle, colour),
            Self::Star => canvas.text("*", (x, y + 1.5), Anchor::Middle),
            Self::Range => range(canvas, (x, y - 3.5), (x, y + 3.5), INK),
        }
    }

    fn width(self) -> f64 {
        if let Self::Line(_) = self { 20.0 } else { 10.0 }
    }
}

/// A level or upright line that ends in a bar, and can be seen on any colour.
pub(crate) fn range(canvas: &mut Canvas, from: Point, to: Point, colour: Colour) {
    let (dx, dy) = if from.0 == to.0 { (2.5, 0.0) } else { (0.0, 2.5) };
    for pen in [Pen::plain(PAPER, 1.6), Pen::plain(colour, 0.7)] {
        canvas.line([from, to], pen);
        canvas.line([(to.0 - dx, to.1 - dy), (to.0 + dx, to.1 + dy)], pen);
    }
}

struct LegendEntry {
    symbol: Symbol,
    /// The room for the symbol, and for the whole entry.
    lead: f64,
    width: f64,
    lines: Vec<String>,
}

/// Entries laid out in rows.
pub(super) struct Legend(Vec<Vec<LegendEntry>>);

impl Legend {
    /// No wider than `room`, with as many entries in a row as fit, or one if it `is_list`.
    pub fn new(canvas: &Canvas, entries: &[(String, Symbol)], room: f64, is_list: bool) -> Self {
        let widest = entries.iter().map(|(_, symbol)| symbol.width()).fold(0.0, f64::max);
        let mut rows: Vec<Vec<LegendEntry>> = Vec::new();
        for (name, symbol) in entries {
            let lead = 4.0 + if is_list { widest } else { symbol.width() };
            let lines = canvas.wrapped(name, room - lead);
            let entry =
                LegendEntry { symbol: *symbol, lead, width: lead + canvas.widest(&lines), lines };
            match rows.last_mut().filter(|row| !is_list && width(row) + GAP + entry.width <= room) {
                Some(row) => row.push(entry),
                None => rows.push(vec![entry]),
            }
        }
        Self(rows)
    }

    pub fn size(&self) -> (f64, f64) {
        let rows = || self.0.iter().map(Vec::as_slice);
        (rows().map(width).fold(0.0, f64::max), rows().map(height).sum())
    }

    pub fn draw(&self, canvas: &mut Canvas, (left, mut top): Point) {
        for row in &self.0 {
            let (mut x, y) = (left, top + height(row) / 2.0);
            for LegendEntry { symbol, lead, width, lines } in row {
                symbol.draw(canvas, (x + (lead - 4.0) / 2.0, y));
                canvas.lines(lines, (x + lead, y), Anchor::Start);
                x += width + GAP;
            }
            top += height(row);
        }
    }
}

fn width(row: &[LegendEntry]) -> f64 {
    row.iter().map(|entry| entry.width + GAP).sum::<f64>() - GAP
}

fn height(row: &[LegendEntry]) -> f64 {
    2.0 + LINE * row.iter().map(|entry| entry.lines.len()).fold(1, usize::max) as f64
}
