//! A figure being drawn from the top down: legend, then panels, then notes.

use std::f64::consts::TAU;

use plotters::style::RGBColor;

use super::fonts::{Face, Fonts};
use super::scene::{Anchor, Label, Mark, Point, Rect, Scene, WIDTH};
use super::style::{INK, MUTED, Pen, SMALL_SIZE, TEXT_SIZE};
use crate::analysis::number::printable;

pub(super) const MARGIN: f64 = 6.0;
const MOST_LEGEND_ENTRIES: usize = 36;

/// What stands beside a name in the legend.
#[derive(Clone, Copy)]
pub(super) enum Symbol {
    Line(Pen),
    Marker(Pen),
    Swatch(RGBColor),
    /// Around a point at which the routes change.
    Ring,
    /// On the axis, for a point that has no plan.
    Cross,
    /// Beside a value that is not proven optimal.
    Star,
}

pub(super) struct Sheet<'a> {
    fonts: &'a Fonts,
    marks: Vec<Mark>,
    /// Everything above this is taken.
    bottom: f64,
}

impl<'a> Sheet<'a> {
    pub fn new(fonts: &'a Fonts) -> Self {
        Self { fonts, marks: Vec::new(), bottom: MARGIN }
    }

    pub fn label(&self, text: &str, at: Point, size: f64, anchor: Anchor) -> Label {
        let mut runs: Vec<(String, Face)> = Vec::new();
        for character in printable(text).chars() {
            let face = self.fonts.face_for(character);
            match runs.last_mut().filter(|(_, last)| last.name == face.name) {
                Some((run, _)) => run.push(character),
                None => runs.push((character.into(), face.clone())),
            }
        }
        Label { runs, at, size, anchor, is_upright: false, colour: INK }
    }

    pub fn width_of(&self, text: &str, size: f64) -> f64 {
        self.label(text, (0.0, 0.0), size, Anchor::Start).width()
    }

    /// Cut short, with an ellipsis, if it is wider than `room`.
    pub fn fitted(&self, text: &str, size: f64, room: f64) -> String {
        let mut text: String = text.chars().take(300).collect();
        while self.width_of(&text, size) > room && text.chars().count() > 2 {
            text = text.trim_end_matches('…').into();
            text.pop();
            text.push('…');
        }
        text
    }

    /// Broken at spaces into lines no wider than `room`.
    pub fn wrapped(&self, text: &str, size: f64, room: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines
                .last_mut()
                .filter(|line| self.width_of(&format!("{line} {word}"), size) <= room)
            {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(self.fitted(word, size, room)),
            }
        }
        lines
    }

    pub fn put(&mut self, label: Label) {
        self.marks.extend((!label.runs.is_empty()).then_some(Mark::Text(label)));
    }

    pub fn text(&mut self, text: &str, at: Point, size: f64, anchor: Anchor) {
        self.put(self.label(text, at, size, anchor));
    }

    pub fn area(&mut self, points: Vec<Point>, colour: RGBColor) {
        self.marks.extend((points.len() > 2).then_some(Mark::Area { points, colour }));
    }

    pub fn outline(&mut self, mut points: Vec<Point>, pen: Pen) {
        points.extend(points.clone().into_iter().take(2));
        self.line(points, pen);
    }

    pub fn bar(&mut self, rect: Rect, colour: RGBColor) {
        self.area(rect.corners(), colour);
        if rect.width() > 2.0 {
            self.outline(rect.corners(), Pen::plain(INK, 0.35));
        }
    }

    pub fn line(&mut self, points: Vec<Point>, pen: Pen) {
        let pieces = if pen.dashes.is_empty() { vec![points] } else { dashes(&points, pen.dashes) };
        let pieces = pieces.into_iter().filter(|points| points.len() > 1);
        self.marks.extend(pieces.map(|points| Mark::Line {
            points,
            width: pen.width,
            colour: pen.colour,
        }));
    }

    pub fn marker(&mut self, centre: Point, radius: f64, pen: Pen) {
        match pen.marker {
            Some((0, _)) => self.marks.push(Mark::Disc { centre, radius, colour: pen.colour }),
            Some((sides, start)) => self.area(
                polygon(centre, radius * (1.0 + 1.1 / sides as f64), sides, start),
                pen.colour,
            ),
            None => {}
        }
    }

    pub fn symbol(&mut self, symbol: Symbol, (x, y): Point) {
        match symbol {
            Symbol::Line(pen) => {
                self.line(vec![(x - 12.0, y), (x + 12.0, y)], pen);
                self.marker((x, y), 2.4, pen);
            }
            Symbol::Marker(pen) => self.marker((x, y), 2.4, pen),
            Symbol::Swatch(colour) => {
                self.bar(Rect::spanning((x - 6.0, y - 3.5), (x + 6.0, y + 3.5)), colour)
            }
            Symbol::Ring => self.outline(polygon((x, y), 5.2, 20, 0.0), Pen::plain(INK, 0.7)),
            Symbol::Cross => [-3.0, 3.0].into_iter().for_each(|dy| {
                self.line(vec![(x - 3.0, y - dy), (x + 3.0, y + dy)], Pen::plain(INK, 1.1))
            }),
            Symbol::Star => self.text("*", (x, y + 2.0), 12.0, Anchor::Middle),
        }
    }

    /// Above the panels, and so clear of the data.
    pub fn legend(&mut self, entries: &[(String, Symbol)]) {
        let mut rows: Vec<Vec<(String, Symbol, f64, f64)>> = Vec::new();
        for (name, symbol) in entries.iter().take(MOST_LEGEND_ENTRIES) {
            let (name, lead) = (
                self.fitted(name, TEXT_SIZE, WIDTH - 60.0),
                if let Symbol::Line(_) = symbol { 28.0 } else { 17.0 },
            );
            let width = lead + self.width_of(&name, TEXT_SIZE) + 14.0;
            match rows
                .last_mut()
                .filter(|row| row.iter().map(|entry| entry.3).sum::<f64>() + width <= WIDTH)
            {
                Some(row) => row.push((name, *symbol, lead, width)),
                None => rows.push(vec![(name, *symbol, lead, width)]),
            }
        }
        for row in rows {
            let (mut x, y) = (
                (WIDTH + 14.0 - row.iter().map(|entry| entry.3).sum::<f64>()) / 2.0,
                self.band(13.0).centre().1,
            );
            for (name, symbol, lead, width) in row {
                self.symbol(symbol, (x + lead / 2.0 - 2.0, y));
                self.text(&name, (x + lead, y), TEXT_SIZE, Anchor::Start);
                x += width;
            }
        }
        if entries.len() > MOST_LEGEND_ENTRIES {
            self.note(&format!(
                "The legend names the first {MOST_LEGEND_ENTRIES} of {} series.",
                entries.len()
            ));
        }
    }

    /// Takes the next strip of the sheet.
    pub fn band(&mut self, height: f64) -> Rect {
        self.bottom += height;
        Rect { left: MARGIN, top: self.bottom - height, right: WIDTH - MARGIN, bottom: self.bottom }
    }

    /// Takes room for `count` panels, in rows of `columns`.
    pub fn cells(&mut self, count: usize, columns: usize, height: f64) -> Vec<Rect> {
        let rows: Vec<Rect> = (0..count.div_ceil(columns)).map(|_| self.band(height)).collect();
        let cell = |index: usize| {
            let (row, column) = (rows[index / columns], (index % columns) as f64);
            let width = row.width() / columns as f64;
            Rect {
                left: row.left + column * width,
                right: row.left + (column + 1.0) * width,
                ..row
            }
        };
        (0..count).map(cell).collect()
    }

    /// Room for `count` like panels, the smaller the more there are.
    pub fn facets(&mut self, count: usize) -> Vec<Rect> {
        match count {
            0 | 1 => self.cells(1, 1, 280.0),
            2 | 4 => self.cells(count, 2, if count == 2 { 230.0 } else { 185.0 }),
            _ => self.cells(count, 3, if count == 3 { 180.0 } else { 145.0 }),
        }
    }

    pub fn note(&mut self, text: &str) {
        for line in self.wrapped(text, SMALL_SIZE, WIDTH - 2.0 * MARGIN) {
            let y = self.band(10.5).centre().1;
            self.put(Label {
                colour: MUTED,
                ..self.label(&line, (MARGIN, y), SMALL_SIZE, Anchor::Start)
            });
        }
    }

    pub fn finish(mut self, caveat: Option<String>) -> Scene {
        caveat.iter().for_each(|caveat| self.note(caveat));
        Scene { height: self.bottom + MARGIN, marks: self.marks }
    }
}

fn polygon((x, y): Point, radius: f64, sides: usize, start: f64) -> Vec<Point> {
    let angles = (0..sides).map(|corner| TAU * (start + corner as f64 / sides as f64));
    angles.map(|angle| (x + radius * angle.cos(), y + radius * angle.sin())).collect()
}

/// The drawn stretches of a dashed line.
fn dashes(points: &[Point], pattern: &[f64]) -> Vec<Vec<Point>> {
    let (mut stretches, mut left) =
        (vec![points.iter().copied().take(1).collect::<Vec<_>>()], pattern[0]);
    for pair in points.windows(2) {
        let ((x, y), (dx, dy)) = (pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
        let (length, mut done) = (dx.hypot(dy), 0.0);
        while length - done > left {
            done += left;
            let cut = (x + dx * done / length, y + dy * done / length);
            stretches.last_mut().into_iter().for_each(|stretch| stretch.push(cut));
            left = pattern[stretches.len() % pattern.len()];
            stretches.push(vec![cut]);
        }
        left -= length - done;
        stretches.last_mut().into_iter().for_each(|stretch| stretch.push(pair[1]));
    }
    stretches.into_iter().step_by(2).collect()
}
