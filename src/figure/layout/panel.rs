//! The panel that two axes frame.

use std::ops::Range;

use plotters::coord::CoordTranslate;
use plotters::coord::cartesian::{Cartesian2d, MeshLine};
use plotters::coord::combinators::{BindKeyPoints, WithKeyPoints};
use plotters::coord::ranged1d::BoldPoints;
use plotters::prelude::{DrawingBackend, SVGBackend};

use super::axis::PlotAxis;
use super::sheet::Sheet;
use crate::figure::render::{
    Anchor, Canvas, GRID, INK, LINE, OVERSAMPLING, Pen, Point, Rect, distance, known, pixels,
    stroke,
};

/// From a panel's edge to the text of its ticks.
const TICK: f64 = 4.5;
const FRAME: Pen = Pen::plain(INK, 0.6);

/// The ticks of an axis as they are drawn: each place with the lines of its text.
#[derive(Clone, Default)]
pub(crate) struct Scale {
    ticks: Vec<(f64, Vec<String>)>,
    is_upright: bool,
    /// How far the texts reach from the panel.
    pub depth: f64,
}

/// The least room between two ticks.
fn spacing(axis: &PlotAxis, ticks: &[(f64, String)], length: f64) -> f64 {
    let gaps =
        ticks.windows(2).map(|pair| length * (axis.share(pair[1].0) - axis.share(pair[0].0)).abs());
    gaps.fold(length, f64::min)
}

impl Scale {
    /// Every so many of `ticks`, so that each has `needed` of room.
    fn thinned(
        ticks: Vec<(f64, Vec<String>)>,
        spacing: f64,
        needed: f64,
    ) -> Vec<(f64, Vec<String>)> {
        ticks.into_iter().step_by((needed / spacing - 0.01).ceil().max(1.0) as usize).collect()
    }

    fn wrapped(
        canvas: &Canvas,
        ticks: &[(f64, String)],
        room: f64,
    ) -> (Vec<(f64, Vec<String>)>, f64, f64) {
        let wrapped: Vec<_> =
            ticks.iter().map(|(place, text)| (*place, canvas.wrapped(text, room))).collect();
        let lines = wrapped.iter().map(|(_, lines)| lines.len()).fold(1, usize::max);
        let width = canvas.widest(wrapped.iter().flat_map(|(_, lines)| lines));
        (wrapped, width, LINE * lines as f64)
    }

    /// Names wrap, or else stand upright. Numbers are thinned.
    pub fn horizontal(canvas: &Canvas, axis: &PlotAxis, length: f64) -> Self {
        let ticks = axis.ticks(length / 32.0);
        let spacing = spacing(axis, &ticks, length);
        let longest_word = canvas.widest(ticks.iter().flat_map(|(_, text)| text.split(' ')));
        if !axis.has_names() || longest_word + 3.0 <= spacing {
            let room = if axis.has_names() { spacing - 3.0 } else { f64::INFINITY };
            let (ticks, width, height) = Self::wrapped(canvas, &ticks, room);
            let ticks = Self::thinned(ticks, spacing, width + 3.0);
            return Self { ticks, is_upright: false, depth: TICK + height };
        }
        let mut tries = (6..=30).map(|step| Self::wrapped(canvas, &ticks, 10.0 * f64::from(step)));
        let fitting = tries.find(|(_, _, height)| *height <= spacing.max(LINE));
        let (ticks, width, height) =
            fitting.unwrap_or_else(|| Self::wrapped(canvas, &ticks, 300.0));
        let ticks = Self::thinned(ticks, spacing, height - 2.0);
        Self { ticks, is_upright: true, depth: TICK + width + 2.0 }
    }

    /// Names wrap within `room`.
    pub fn vertical(canvas: &Canvas, axis: &PlotAxis, length: f64, room: f64) -> Self {
        let ticks = axis.ticks(length / 20.0);
        let spacing = spacing(axis, &ticks, length);
        let (ticks, width, height) =
            Self::wrapped(canvas, &ticks, if axis.has_names() { room } else { f64::INFINITY });
        let ticks = Self::thinned(ticks, spacing, height - 1.5);
        Self { ticks, is_upright: false, depth: TICK + width }
    }

    /// The length at which a vertical axis shows all of its names.
    pub fn length_for_names(canvas: &Canvas, axis: &PlotAxis, room: f64) -> f64 {
        let names = if axis.has_names() { axis.ticks(0.0) } else { Vec::new() };
        Self::wrapped(canvas, &names, room).2 * names.len() as f64
    }

    /// Whether names had to be left out.
    pub fn hides_names(&self, axis: &PlotAxis) -> bool {
        axis.has_names() && self.ticks.len() < axis.ticks(0.0).len()
    }

    /// How far the last text reaches beyond the end of a horizontal axis.
    pub fn overhang(&self, canvas: &Canvas, axis: &PlotAxis, length: f64) -> f64 {
        let beyond = |(place, lines): &(f64, Vec<String>)| {
            canvas.widest(lines) / 2.0 - length * (1.0 - axis.share(*place))
        };
        self.ticks.last().filter(|_| !self.is_upright).map_or(0.0, beyond).max(0.0)
    }

    /// The same ticks with no text, for a panel whose neighbour has it.
    pub fn bare(&self) -> Self {
        let ticks = self.ticks.iter().map(|(place, _)| (*place, Vec::new())).collect();
        Self { ticks, is_upright: false, depth: 3.0 }
    }
}

pub(crate) struct Panel {
    pub rect: Rect,
    pub x: PlotAxis,
    pub y: PlotAxis,
    coordinates: Cartesian2d<PlotAxis, PlotAxis>,
}

/// From the left to the right, and from the bottom to the top.
fn pixel_ranges(rect: Rect) -> (Range<i32>, Range<i32>) {
    (pixels(rect.left)..pixels(rect.right), pixels(rect.bottom)..pixels(rect.top))
}

impl Panel {
    pub fn new(rect: Rect, x: PlotAxis, y: PlotAxis) -> Self {
        let coordinates = Cartesian2d::new(x.clone(), y.clone(), pixel_ranges(rect));
        Self { rect, x, y, coordinates }
    }

    fn draw_mesh(&self, sheet: &mut Sheet, x: &Scale, y: &Scale) {
        let ticked = |axis: &PlotAxis, scale: &Scale| {
            axis.clone().with_key_points(scale.ticks.iter().map(|(place, _)| *place).collect())
        };
        let (across, up) = (ticked(&self.x, x), ticked(&self.y, y));
        let mesh: Cartesian2d<WithKeyPoints<PlotAxis>, WithKeyPoints<PlotAxis>> =
            Cartesian2d::new(across, up, pixel_ranges(self.rect));
        let (grid, mark) = (stroke(Pen::plain(GRID, 0.4)), pixels(2.5));
        sheet.draw(mesh, |area| {
            let draw = |backend: &mut SVGBackend, line: MeshLine<_, _>| {
                let (axis, foot, tip) = match line {
                    MeshLine::XMesh((x, y), ..) => (&self.x, (x, y), (x, y + mark)),
                    MeshLine::YMesh((x, y), ..) => (&self.y, (x, y), (x - mark, y)),
                };
                if axis.has_grid() {
                    line.draw(backend, &grid)?;
                }
                backend.draw_line(foot, tip, &stroke(FRAME))
            };
            area.draw_mesh(draw, BoldPoints(y.ticks.len()), BoldPoints(x.ticks.len()))
        });
    }

    /// Draws the grid lines, the ticks and their labels.
    pub fn draw_axes(&self, sheet: &mut Sheet, x: &Scale, y: &Scale) {
        self.draw_mesh(sheet, x, y);
        let Rect { left, bottom, .. } = self.rect;
        for (place, lines) in &x.ticks {
            let at = self.at(*place, self.y.range.0).0;
            let middle = bottom + TICK - 0.5 + LINE * lines.len() as f64 / 2.0;
            match x.is_upright {
                true => sheet.upright_lines(lines, (at, bottom + TICK), Anchor::End),
                false => sheet.lines(lines, (at, middle), Anchor::Middle),
            }
        }
        for (place, lines) in &y.ticks {
            let at = self.at(self.x.range.0, *place).1;

            sheet.lines(lines, (left - TICK, at), Anchor::End);
        }
        sheet.first_panel.get_or_insert(self.rect);
    }

    /// Draws the data, within the frame if the user has cut an axis, and then the frame.
    pub fn fill(&self, sheet: &mut Sheet, draw: impl FnOnce(&mut Sheet)) {
        let is_cut = self.x.is_cut || self.y.is_cut;
        if is_cut {
            sheet.clip(self.rect);
        }
        draw(sheet);
        if is_cut {
            sheet.unclip();
        }
        sheet.outlined(self.rect.corners(), None, FRAME);
    }

    pub fn at(&self, x: f64, y: f64) -> Point {
        let (x, y) = self.coordinates.translate(&(x, y));
        (f64::from(x) / OVERSAMPLING, f64::from(y) / OVERSAMPLING)
    }

    pub fn rect_between(&self, a: Point, b: Point) -> Rect {
        Rect::spanning(self.at(a.0, a.1), self.at(b.0, b.1))
    }

    /// A line through points of the data, with a marker at each that will not crowd the one before.
    pub fn plot(&self, sheet: &mut Sheet, points: impl IntoIterator<Item = Point>, pen: Pen) {
        let points = known(points);
        sheet.line_series(self.coordinates.clone(), points.iter().copied(), pen);
        let mut points: Vec<Point> = points.into_iter().map(|(x, y)| self.at(x, y)).collect();
        let radius = if self.rect.width() < 150.0 { 1.6 } else { 2.2 };
        points.dedup_by(|next, kept| distance(*next, *kept) < 3.5 * radius);
        sheet.markers(points, radius, pen);
    }
}
