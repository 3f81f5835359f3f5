//! Axes with their ticks and labels, and the panel that two of them frame.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::scene::{Anchor, Label, Point, Rect};
use super::sheet::Sheet;
use super::style::{GRID, INK, Pen, SMALL_SIZE, TEXT_SIZE};
use crate::analysis::number::{decimals_for, fixed};
use crate::input::shortest;
use crate::sweep::rounded;

const LINE_HEIGHT: f64 = 11.0;

#[derive(Clone)]
pub(super) struct Axis {
    /// At the left or bottom, and at the right or top.
    pub range: (f64, f64),
    pub ticks: Vec<(f64, String)>,
    pub label: String,
    pub is_log: bool,
    pub has_grid: bool,
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    match high - low {
        span if span < 0.0 || (low, high) == (0.0, 0.0) => (0.0, 1.0),
        span if span <= 1e-10 * high.abs() => (low - 0.01 * low.abs(), high + 0.01 * high.abs()),
        _ => (low, high),
    }
}

impl Axis {
    /// Holds the values with a margin, except beyond a zero.
    pub fn linear(values: impl Iterator<Item = f64>, label: impl Into<String>) -> Self {
        let (low, high) = extent(values);
        let margin = |end: f64| if end == 0.0 { 0.0 } else { 0.05 * (high - low) };
        Self::between(low - margin(low), high + margin(high), label)
    }

    pub fn between(low: f64, high: f64, label: impl Into<String>) -> Self {
        let places = RangedCoordf64::from(low..high).key_points(8);
        let step = if let [first, second, ..] = places[..] { second - first } else { high - low };
        let text = |place: f64| match low.abs().max(high.abs()) {
            size if (1e-3..1e9).contains(&size) => fixed(place, decimals_for(step * 1.001, 1)),
            _ => shortest(if place.abs() < 1e-6 * step { 0.0 } else { rounded(place, 10) }),
        };
        let ticks = places.iter().map(|&place| (place, text(place).replace('-', "−"))).collect();
        Self { range: (low, high), ticks, label: label.into(), is_log: false, has_grid: true }
    }

    /// For counts, which have no ticks between them.
    pub fn whole(mut self) -> Self {
        self.ticks.retain(|(place, _)| (place - place.round()).abs() < 1e-9);
        self.ticks.iter_mut().for_each(|(place, text)| *text = fixed(*place, 0).replace('-', "−"));
        self
    }

    /// The values must be positive.
    pub fn logarithmic(values: impl Iterator<Item = f64>, label: impl Into<String>) -> Self {
        let (low, high) = extent(values.map(f64::log10));
        let range =
            (10_f64.powf(low - 0.05 * (high - low)), 10_f64.powf(high + 0.05 * (high - low)));
        let multiples: &[f64] = if high - low > 3.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let places = (low.floor() as i32..=high.ceil() as i32).flat_map(|power| {
            multiples.iter().map(move |multiple| rounded(multiple * 10_f64.powi(power), 3))
        });
        let ticks: Vec<_> = places
            .filter(|place| (range.0..=range.1).contains(place))
            .map(|place| (place, shortest(place).replace('-', "−")))
            .collect();
        let linear = Self::between(range.0, range.1, label);
        Self { ticks: if ticks.len() > 1 { ticks } else { linear.ticks }, is_log: true, ..linear }
    }

    /// Category `i` lies at `i`.
    pub fn categories(names: impl Iterator<Item = String>, label: impl Into<String>) -> Self {
        let ticks: Vec<(f64, String)> =
            names.enumerate().map(|(index, name)| (index as f64, name)).collect();
        Self {
            range: (-0.5, ticks.len().max(1) as f64 - 0.5),
            ticks,
            label: label.into(),
            is_log: false,
            has_grid: false,
        }
    }

    pub fn reversed(self) -> Self {
        Self { range: (self.range.1, self.range.0), ..self }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let place = |value: f64| if self.is_log { value.ln() } else { value };
        (place(value) - place(self.range.0)) / (place(self.range.1) - place(self.range.0))
    }

    /// Every so many ticks, so that each has `room` of `length`.
    fn thinned(&self, length: f64, room: f64) -> impl Iterator<Item = &(f64, String)> {
        let gaps = self
            .ticks
            .windows(2)
            .map(|pair| length * (self.share(pair[1].0) - self.share(pair[0].0)).abs());
        self.ticks.iter().step_by((room / gaps.fold(length, f64::min)).ceil().max(1.0) as usize)
    }
}

pub(super) struct Panel {
    pub rect: Rect,
    pub x: Axis,
    pub y: Axis,
}

impl Panel {
    /// Lays a panel out in `cell`, and draws its grid, labels and title.
    pub fn new(sheet: &mut Sheet, cell: Rect, mut x: Axis, mut y: Axis, title: &str) -> Self {
        y.ticks
            .iter_mut()
            .for_each(|(_, text)| *text = sheet.fitted(text, SMALL_SIZE, 0.45 * cell.width()));
        x.ticks
            .iter_mut()
            .for_each(|(_, text)| *text = sheet.fitted(text, SMALL_SIZE, cell.width() / 3.0));
        let widest = |axis: &Axis| {
            axis.ticks.iter().map(|(_, text)| sheet.width_of(text, SMALL_SIZE)).fold(0.0, f64::max)
        };
        let y_lines = sheet.wrapped(&y.label, TEXT_SIZE, cell.height() - 40.0);
        let (left, right) =
            (cell.left + LINE_HEIGHT * y_lines.len() as f64 + widest(&y) + 9.0, cell.right - 9.0);
        let x_lines = sheet.wrapped(&x.label, TEXT_SIZE, right - left);
        // Names that would collide stand upright; numbers are thinned.
        let has_names =
            x.ticks.iter().any(|(_, text)| text.replace('−', "-").parse::<f64>().is_err())
                && !x.has_grid;
        let is_upright = has_names && (widest(&x) + 3.0) * x.ticks.len() as f64 > right - left;
        let (tick_depth, tick_room) = if is_upright {
            (widest(&x).min(0.35 * cell.height()), 9.0)
        } else {
            (9.0, widest(&x) + 3.0)
        };
        let top = cell.top + if title.is_empty() { 6.0 } else { 18.0 };
        let rect = Rect {
            left,
            top,
            right,
            bottom: cell.bottom - LINE_HEIGHT * x_lines.len() as f64 - tick_depth - 11.0,
        };

        let panel = Self { rect, x, y };
        let (grid, ink) = (Pen::plain(GRID, 0.4), Pen::plain(INK, 0.6));
        for (place, text) in panel.x.thinned(rect.width(), tick_room) {
            let at = panel.at(*place, panel.y.range.0).0;
            sheet.line(
                vec![
                    (at, rect.bottom),
                    (at, if panel.x.has_grid { rect.top } else { rect.bottom }),
                ],
                grid,
            );
            sheet.line(vec![(at, rect.bottom), (at, rect.bottom + 3.0)], ink);
            sheet.put(match is_upright {
                true => Label {
                    is_upright,
                    ..sheet.label(
                        &sheet.fitted(text, SMALL_SIZE, tick_depth),
                        (at, rect.bottom + 5.0),
                        SMALL_SIZE,
                        Anchor::End,
                    )
                },
                false => sheet.label(text, (at, rect.bottom + 9.5), SMALL_SIZE, Anchor::Middle),
            });
        }
        for (place, text) in panel.y.thinned(rect.height(), 9.0) {
            let at = panel.at(panel.x.range.0, *place).1;
            sheet.line(vec![(left, at), (if panel.y.has_grid { right } else { left }, at)], grid);
            sheet.line(vec![(left - 3.0, at), (left, at)], ink);
            sheet.text(text, (left - 5.0, at), SMALL_SIZE, Anchor::End);
        }
        let (middle, offset) = (rect.centre(), |line: usize| LINE_HEIGHT * (line as f64 + 0.5));
        for (line, text) in x_lines.iter().enumerate() {
            sheet.text(
                text,
                (middle.0, rect.bottom + tick_depth + 7.0 + offset(line)),
                TEXT_SIZE,
                Anchor::Middle,
            );
        }
        for (line, text) in y_lines.iter().enumerate() {
            sheet.put(Label {
                is_upright: true,
                ..sheet.label(text, (cell.left + offset(line), middle.1), TEXT_SIZE, Anchor::Middle)
            });
        }
        sheet.text(
            &sheet.fitted(title, TEXT_SIZE, cell.right - left),
            (left, top - 8.0),
            TEXT_SIZE,
            Anchor::Start,
        );
        panel.frame(sheet);
        panel
    }

    pub fn frame(&self, sheet: &mut Sheet) {
        sheet.outline(self.rect.corners(), Pen::plain(INK, 0.6));
    }

    pub fn at(&self, x: f64, y: f64) -> Point {
        (
            self.rect.left + self.rect.width() * self.x.share(x),
            self.rect.bottom - self.rect.height() * self.y.share(y),
        )
    }

    pub fn rect_between(&self, a: Point, b: Point) -> Rect {
        Rect::spanning(self.at(a.0, a.1), self.at(b.0, b.1))
    }

    /// A line through points of the data, with markers if they will not crowd it.
    pub fn plot(&self, sheet: &mut Sheet, points: impl IntoIterator<Item = Point>, pen: Pen) {
        let points: Vec<Point> = points.into_iter().map(|(x, y)| self.at(x, y)).collect();
        sheet.line(points.clone(), pen);
        let every = (8.0 * points.len() as f64 / self.rect.width()).ceil().max(1.0) as usize;
        points.into_iter().step_by(every).for_each(|point| sheet.marker(point, 2.4, pen));
    }
}

/// As `(b) summer`, or the name alone if there is one panel.
pub(super) fn panel_title(index: usize, count: usize, name: &str) -> String {
    if (2..=26).contains(&count) {
        format!("({}) {name}", char::from(b'a' + index as u8))
    } else {
        name.into()
    }
}
