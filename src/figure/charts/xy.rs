//! Line and scatter charts.

use std::collections::{HashMap, HashSet};

use super::break_even::Crossings;
use super::chart::{Chart, Observation};
use super::roles::Form;
use super::status_marks::StatusMark;
use crate::analysis::data::routes;
use crate::analysis::{FrameName, Frames, OneOrMore, Problems, fault};
use crate::figure::layout::{Painted, Panel, PlotAxis, Sheet, Style, Symbol, range};
use crate::figure::render::{INK, MUTED, Pen};
use crate::figure::{FigureKind, FigureSpec};

const FRONTIER: Pen = Pen::plain(MUTED, 0.8);
/// In points; more than a marker's radius and half a whisker's cap.
const WHISKER_STEP: f64 = 5.5;

pub(crate) fn painter(frames: &Frames, spec: &FigureSpec, style: &Style) -> Painted {
    let is_line = spec.kind == FigureKind::Line;
    let mut chart = Chart::new(frames, spec, if is_line { Form::Curve } else { Form::Cloud })?;
    chart
        .observations
        .sort_by(|a, b| (a.panel, a.series).cmp(&(b.panel, b.series)).then(a.x.total_cmp(&b.x)));
    let x = if chart.categories.is_some() {
        chart.category_axis()
    } else {
        number_axis(&chart, spec, style)?
    };
    let y = chart.y_axis(style, chart.extent(1), false)?;
    let rings = (spec.route_changes == Some(true))
        .then(|| route_changes(frames, spec, &chart))
        .transpose()?;
    let frontier = Frontier::of(frames, spec, &chart);
    let crossings = Crossings::on(frames, spec, &chart).filter(|_| is_line);
    Ok(Box::new(move |sheet| {
        let palette = &sheet.style.palette;
        let symbol = if is_line { Symbol::Line } else { Symbol::Marker };
        let mut legend = chart.series_legend(|series| symbol(palette.pen(series)));
        legend.extend(rings.as_ref().map(|_| ("Routes change".into(), Symbol::Ring)));
        legend.extend(frontier.iter().flat_map(Frontier::legend));
        legend.extend(crossings.iter().flat_map(Crossings::legend));
        sheet.legend(legend.into_iter().chain(StatusMark::legend(chart.marks())));
        chart.draw(sheet, [&x, &y], |sheet, panel, index| {
            let all: Vec<&Observation> = chart.in_panel(index).collect();
            let radius = if all.len() > 300 { 1.1 } else { 2.2 };
            crossings.iter().for_each(|crossings| crossings.draw(sheet, panel, index));
            frontier.iter().for_each(|frontier| frontier.draw(sheet, panel, &all));
            let shifts = if is_line { whisker_shifts(&all) } else { vec![0.0; all.len()] };
            for (each, shift) in all.iter().zip(shifts) {
                mark_status(sheet, panel, each, palette.pen(each.series), shift);
            }
            for series in all.chunk_by(|a, b| a.series == b.series) {
                let pen = palette.pen(series[0].series);
                if is_line {
                    // A line breaks where a point has no value, rather than passing over it.
                    for stretch in series.split(|each| each.y.is_none()) {
                        panel.plot(sheet, stretch.iter().filter_map(|it| Some((it.x, it.y?))), pen);
                    }
                } else {
                    let is_off =
                        |each: &Observation| frontier.as_ref().is_some_and(|it| !it.has(each));
                    let (off, on): (Vec<&Observation>, _) =
                        series.iter().partition(|it| is_off(it));
                    sheet.hollow_markers(places(panel, off), 0.9 * radius, pen);
                    sheet.markers(places(panel, on), radius, pen);
                }
            }
            let ringed = all.iter().copied().filter(|each| {
                rings
                    .as_ref()
                    .zip(each.point)
                    .is_some_and(|(rings, point)| rings.contains(&(each.series, point)))
            });
            places(panel, ringed).for_each(|place| Symbol::Ring.draw(sheet, place));
        });
    }))
}

fn places<'a>(
    panel: &Panel,
    observations: impl IntoIterator<Item = &'a Observation>,
) -> impl Iterator<Item = (f64, f64)> {
    observations.into_iter().filter_map(|each| Some(panel.at(each.x, each.y?)))
}

fn number_axis(chart: &Chart, spec: &FigureSpec, style: &Style) -> Result<PlotAxis, Problems> {
    let ends = style.x_range.map(|ends| ends.map(|end| end * chart.x_factor));
    let values = chart.extent(0);
    let (low, high) =
        (values.clone().fold(f64::INFINITY, f64::min), values.clone().fold(0.0, f64::max));
    // Evenly spaced values keep a linear axis, however near zero they start.
    let is_bunched = 2 * values.clone().filter(|&x| x < low + 0.2 * (high - low)).count()
        > values.clone().count();
    let suits_log =
        low > 0.0 && high >= 99.0 * low && is_bunched && ends.is_none_or(|ends| ends[0] > 0.0);
    let axis = match (spec.log_x.unwrap_or(suits_log), ends) {
        (true, Some(ends)) => PlotAxis::logarithmic("log_x", ends.into_iter(), &chart.x_label)?,
        (true, None) => PlotAxis::logarithmic("log_x", values.clone(), &chart.x_label)?,
        _ if values.clone().all(|x| x.fract() == 0.0) => {
            PlotAxis::linear(values.clone(), &chart.x_label).whole()
        }
        _ => PlotAxis::linear(values.clone(), &chart.x_label),
    };
    Ok(axis.cut(style.x_range, chart.x_factor, values))
}

/// How far to the left each whisker is drawn. One that ran through another series' point would seem to be that point's.
fn whisker_shifts(all: &[&Observation]) -> Vec<f64> {
    let mut heights = HashMap::<u64, Vec<(usize, f64)>>::new();
    for each in all {
        heights.entry(each.x.to_bits()).or_default().extend(each.y.map(|y| (each.series, y)));
    }
    let shift = |each: &&Observation| {
        let Some((low, high)) = each.ranges[1] else { return 0.0 };
        let crossed = heights[&each.x.to_bits()]
            .iter()
            .filter(|(series, y)| *series != each.series && (low..high).contains(y));
        WHISKER_STEP * crossed.take(3).count() as f64
    };
    all.iter().map(shift).collect()
}

fn mark_status(sheet: &mut Sheet, panel: &Panel, each: &Observation, pen: Pen, shift: f64) {
    let Some(mark) = each.mark else { return };
    let Some(y) = each.y else {
        // Series take turns above the axis, so that none hides another.
        let (x, bottom) = panel.at(each.x, panel.y.range.0);
        return mark
            .symbol(pen.colour)
            .draw(sheet, (x, bottom - 5.0 - 7.0 * (each.series % 4) as f64));
    };
    let at = panel.at(each.x, y);
    let [across, up] =
        each.ranges.map(|range| range.into_iter().flat_map(|(low, high)| [low, high]));
    let shift = shift.min(at.0 - panel.rect.left - 0.5 * WHISKER_STEP).max(0.0);
    let top = (at.0 - shift, at.1);
    if shift > 0.0 {
        sheet.line([at, top], Pen::plain(pen.colour, 0.7));
    }
    let across = across.map(|x| (at, panel.at(x, y)));
    let whiskers = across.chain(up.map(|y| (top, (top.0, panel.at(each.x, y).1))));
    whiskers
        .filter(|(from, to)| from != to)
        .for_each(|(from, to)| range(sheet, from, to, pen.colour));
    mark.symbol(pen.colour).draw(sheet, (at.0 + 4.5, at.1 - 4.5));
}

/// The series and point of each ring.
fn route_changes(
    frames: &Frames,
    spec: &FigureSpec,
    chart: &Chart,
) -> Result<HashSet<(usize, usize)>, Problems> {
    let is_of_points = spec.rows.from.unwrap_or_default() == FrameName::Points;
    if !is_of_points || chart.observations.iter().any(|each| each.point.is_none()) {
        let remedy = "remove it, or plot a plain column of \"points\"";
        return Err(fault("route_changes", "only single points have routes", remedy));
    }
    let planned: Vec<_> = chart.observations.iter().filter(|each| each.y.is_some()).collect();
    let steps =
        planned.windows(2).filter(|it| (it[0].panel, it[0].series) == (it[1].panel, it[1].series));
    let (series, steps): (Vec<usize>, Vec<[usize; 2]>) =
        steps.filter_map(|it| Some((it[1].series, [it[0].point?, it[1].point?]))).unzip();
    let changes = series.into_iter().zip(&steps).zip(routes::must_change(frames, &steps));
    Ok(changes.filter(|(_, must)| *must).map(|((series, step), _)| (series, step[1])).collect())
}

/// Which points are on the frontier, for a scatter of the measures that are traded.
struct Frontier {
    is_on: Vec<bool>,
    /// With a third measure, the frontier is no line in the plane of two.
    is_line: bool,
}

impl Frontier {
    fn of(frames: &Frames, spec: &FigureSpec, chart: &Chart) -> Option<Self> {
        frames.points.info("on_frontier").filter(|_| spec.kind == FigureKind::Scatter)?;
        let is_of_points = spec.rows.from.unwrap_or_default() == FrameName::Points;
        let lists =
            ["minimise", "maximise"].map(|key| frames.sweep.document.at(&["frontier", key]));
        let names = lists
            .into_iter()
            .flatten()
            .flat_map(|it| it.list().unwrap_or(std::slice::from_ref(it)));
        let traded: Vec<&str> = names.filter_map(|it| it.text()).collect();
        let shown = spec.x.iter().chain(OneOrMore::all(&spec.y));
        let shown: Vec<String> = shown.map(|column| column.styled().column).collect();
        let is_line = traded.len() == 2
            && shown.len() == 2
            && traded.iter().all(|it| shown.iter().any(|own| own == it));
        let is_on = frames
            .points
            .numbers_of("on_frontier")
            .into_iter()
            .map(|flag| flag == Some(1.0))
            .collect();
        (is_of_points && chart.observations.iter().all(|each| each.point.is_some()))
            .then_some(Self { is_on, is_line })
    }

    fn has(&self, each: &Observation) -> bool {
        each.point.is_some_and(|point| self.is_on[point])
    }

    fn legend(&self) -> [(String, Symbol); 2] {
        let dot = Pen::marked(INK, 0);
        let on = if self.is_line {
            Symbol::Line(Pen { width: FRONTIER.width, ..dot })
        } else {
            Symbol::Marker(dot)
        };
        [("On the frontier".into(), on), ("Off it".into(), Symbol::Hollow(dot))]
    }

    fn draw(&self, sheet: &mut Sheet, panel: &Panel, all: &[&Observation]) {
        let on = all.iter().copied().filter(|each| self.is_line && self.has(each));
        let mut line: Vec<_> = places(panel, on).collect();
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        sheet.line(line, FRONTIER);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whisker_steps_aside_once_for_each_point_that_it_would_run_through() {
        let point = |series, x, y, bound| Observation {
            panel: 0,
            series,
            x,
            y: Some(y),
            ranges: [None, Some((bound, y))],
            mark: Some(StatusMark::Bounded),
            point: None,
        };
        let points = [
            point(0, 1.0, 14.0, 8.0),
            point(1, 1.0, 11.0, 7.0),
            point(2, 1.0, 9.0, 8.5),
            point(0, 2.0, 12.0, 1.0),
        ];
        let steps = [2.0, 1.0, 0.0, 0.0].map(|steps| steps * WHISKER_STEP);
        assert_eq!(whisker_shifts(&points.each_ref()), steps);
    }
}
