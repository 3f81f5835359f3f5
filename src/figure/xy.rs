//! Line and scatter charts.

use super::axes::{Axis, Panel};
use super::chart::{Chart, Observation};
use super::scene::Scene;
use super::schema::{FigureKind, FigureSpec};
use super::sheet::{Sheet, Symbol};
use super::style::Pen;
use crate::analysis::Frames;
use crate::analysis::fault::{Faults, fault};

pub(super) fn draw(mut sheet: Sheet, frames: &Frames, spec: &FigureSpec) -> Result<Scene, Faults> {
    let chart = Chart::new(frames, spec, false)?;
    let is_line = spec.kind == FigureKind::Line;
    let x = chart.category_axis().map_or_else(|| number_axis(&chart, spec), Ok)?;
    let y = Axis::linear(chart.observations.iter().filter_map(|each| each.y), &chart.y_label);
    let mut legend = chart.legend(|index| {
        if is_line { Symbol::Line(Pen::series(index)) } else { Symbol::Marker(Pen::series(index)) }
    });
    legend
        .extend((spec.route_changes == Some(true)).then(|| ("Routes change".into(), Symbol::Ring)));
    sheet.legend(&legend);

    let mut sorted: Vec<&Observation> = chart.observations.iter().collect();
    sorted.sort_by(|a, b| (a.panel, a.series).cmp(&(b.panel, b.series)).then(a.x.total_cmp(&b.x)));
    let radius = if sorted.len() > 300 { 1.2 } else { 2.4 };
    for (index, cell) in sheet.facets(chart.panels.len()).into_iter().enumerate() {
        let panel = chart.panel(&mut sheet, index, cell, &x, &y);
        for series in sorted
            .chunk_by(|a, b| (a.panel, a.series) == (b.panel, b.series))
            .filter(|series| series[0].panel == index)
        {
            let pen = Pen::series(series[0].series);
            // A line breaks where a point has no value, rather than passing over it.
            for stretch in series.split(|each| each.y.is_none()) {
                let points = stretch.iter().filter_map(|each| Some((each.x, each.y?)));
                match is_line {
                    true => panel.plot(&mut sheet, points, pen),
                    false => points.for_each(|(x, y)| sheet.marker(panel.at(x, y), radius, pen)),
                }
            }
            annotate(&mut sheet, &panel, series);
        }
    }
    Ok(sheet.finish(chart.caveat))
}

fn number_axis(chart: &Chart, spec: &FigureSpec) -> Result<Axis, Faults> {
    let values = chart.observations.iter().map(|each| each.x);
    let (low, high) =
        (values.clone().fold(f64::INFINITY, f64::min), values.clone().fold(0.0, f64::max));
    if spec.log_x == Some(true) && low <= 0.0 {
        return Err(fault(
            "log_x",
            format!("x reaches {low}, which has no logarithm"),
            "remove it, or keep to positive values with `where`",
        ));
    }
    // Evenly spaced values keep a linear axis, however near zero they start.
    let is_bunched = 2 * values.clone().filter(|&x| x < low + 0.2 * (high - low)).count()
        > chart.observations.len();
    Ok(match spec.log_x.unwrap_or(low > 0.0 && high >= 99.0 * low && is_bunched) && low <= high {
        true => Axis::logarithmic(values, &chart.x_label),
        false if values.clone().all(|x| x.fract() == 0.0) && high - low < 10.0 => {
            Axis::linear(values, &chart.x_label).whole()
        }
        false => Axis::linear(values, &chart.x_label),
    })
}

fn annotate(sheet: &mut Sheet, panel: &Panel, series: &[&Observation]) {
    let mut earlier_routes = None;
    for each in series {
        let (x, y) = panel.at(each.x, each.y.unwrap_or(panel.y.range.0));
        match (each.y, each.is_proven) {
            (None, false) => sheet.symbol(Symbol::Cross, (x, y - 5.0)),
            (Some(_), false) => sheet.symbol(Symbol::Star, (x + 4.5, y - 5.0)),
            _ => {}
        }
        if earlier_routes.zip(each.routes).is_some_and(|(earlier, own)| earlier != own) {
            sheet.symbol(Symbol::Ring, (x, y));
        }
        earlier_routes = each.routes.or(earlier_routes);
    }
}
