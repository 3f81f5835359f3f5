//! Grouped and stacked bar charts.

use std::collections::HashMap;

use super::chart::Chart;
use super::roles::Form;
use super::status_marks::StatusMark;
use crate::analysis::{Frames, OneOrMore, fault};
use crate::figure::layout::{Painted, Style, Symbol, range};
use crate::figure::render::INK;
use crate::figure::{FigureKind, FigureSpec};

/// The share of a category's room that its bars take.
const BAR_WIDTH: f64 = 0.72;

/// The left and right of one of `count` bars side by side at `place`.
pub(super) fn slot(place: f64, index: usize, count: usize) -> (f64, f64) {
    let edge = |index: usize| place + BAR_WIDTH * (index as f64 / count as f64 - 0.5);
    (edge(index), edge(index + 1))
}

pub(crate) fn painter(frames: &Frames, spec: &FigureSpec, style: &Style) -> Painted {
    let mut chart = Chart::new(frames, spec, Form::Categories)?;
    let (is_stacked, count) = (spec.kind == FigureKind::StackedBar, chart.series.len());
    if is_stacked && spec.series.is_none() && count > OneOrMore::all(&spec.y).len() {
        let remedy = "give the other varied keys to `facet` or `where`";
        return Err(fault("y", "the values of different points would be piled up", remedy));
    }
    // Positive and negative parts pile up on their own sides of zero.
    let mut heights = HashMap::new();
    let mut spans = Vec::new();
    for each in &mut chart.observations {
        let y = each.y.unwrap_or_default();
        let height = heights.entry((each.panel, each.x as usize, y < 0.0)).or_insert(0.0);
        let start = if is_stacked { std::mem::replace(height, *height + y) } else { 0.0 };
        spans.push((start, start + y));
        each.ranges[1] = each.ranges[1].map(|(low, high)| (start + low, start + high));
    }
    let tops = chart.observations.iter().zip(&spans).flat_map(|(each, span)| {
        let ends = each.ranges[1].into_iter().flat_map(|(low, high)| [low, high]);
        each.y.map(|_| span.1).into_iter().chain(ends)
    });
    let (x, y) = (chart.category_axis(), chart.y_axis(style, tops, true)?);
    Ok(Box::new(move |sheet| {
        let fill = |series: usize| sheet.style.palette.fill(series, count);
        let fills: Vec<_> = (0..count).map(fill).collect();
        let legend = chart.series_legend(|series| Symbol::Swatch(fills[series]));
        sheet.legend(legend.into_iter().chain(StatusMark::legend(chart.marks())));
        chart.draw(sheet, [&x, &y], |sheet, panel, index| {
            let bars =
                || chart.observations.iter().zip(&spans).filter(|(each, _)| each.panel == index);
            let sides = |x, series| if is_stacked { slot(x, 0, 1) } else { slot(x, series, count) };
            let on_axis = |value: f64| value.max(y.range.0);
            for (each, &(start, end)) in bars().filter(|(each, _)| each.y.is_some()) {
                let (left, right) = sides(each.x, each.series);
                sheet.bar(
                    panel.rect_between((left, on_axis(start)), (right, on_axis(end))),
                    fills[each.series],
                );
            }
            for (each, &(start, end)) in bars() {
                let (left, right) = sides(each.x, each.series);
                let at = |value: f64| panel.at((left + right) / 2.0, on_axis(value));
                let ends = each.ranges[1].into_iter().flat_map(|(low, high)| [at(low), at(high)]);
                ends.filter(|&bound| bound != at(end))
                    .for_each(|bound| range(sheet, at(end), bound, INK));
                if let Some(mark) = each.mark.filter(|_| !is_stacked || each.series + 1 == count) {
                    let (x, top) = at(start.max(end));
                    mark.symbol(INK).draw(sheet, (x, top - 5.0));
                }
            }
        });
    }))
}
