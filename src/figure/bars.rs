//! Grouped and stacked bar charts.

use std::collections::HashMap;

use super::axes::Axis;
use super::chart::Chart;
use super::scene::Scene;
use super::schema::{FigureKind, FigureSpec};
use super::sheet::{Sheet, Symbol};
use super::style::fill;
use crate::analysis::Frames;
use crate::analysis::fault::{Faults, fault};
use crate::analysis::schema::OneOrMore;

/// The share of a category's room that its bars take.
const BAR_WIDTH: f64 = 0.72;

pub(super) fn draw(mut sheet: Sheet, frames: &Frames, spec: &FigureSpec) -> Result<Scene, Faults> {
    let chart = Chart::new(frames, spec, true)?;
    let (is_stacked, count) = (spec.kind == FigureKind::StackedBar, chart.series.len());
    if is_stacked && spec.series.is_none() && count > OneOrMore::all(&spec.y).len() {
        return Err(fault(
            "y",
            "the values of different points would be piled up",
            "give the other varied keys to `facet` or `where`",
        ));
    }
    // Positive and negative parts pile up on their own sides of zero.
    let mut heights = HashMap::new();
    let spans = chart.observations.iter().map(|each| {
        let y = each.y.unwrap_or_default();
        let height = heights.entry((each.panel, each.x as usize, y < 0.0)).or_insert(0.0);
        let start = if is_stacked { std::mem::replace(height, *height + y) } else { 0.0 };
        (start, start + y)
    });
    let spans: Vec<(f64, f64)> = spans.collect();
    let x = chart.category_axis().unwrap_or_else(|| Axis::categories([].into_iter(), ""));
    let y = Axis::linear(spans.iter().map(|span| span.1).chain([0.0]), &chart.y_label);
    sheet.legend(&chart.legend(|index| Symbol::Swatch(fill(index, count))));
    for (index, cell) in sheet.facets(chart.panels.len()).into_iter().enumerate() {
        let panel = chart.panel(&mut sheet, index, cell, &x, &y);
        for (each, &(start, end)) in
            chart.observations.iter().zip(&spans).filter(|(each, _)| each.panel == index)
        {
            let (slot, width) = if is_stacked {
                (0.0, BAR_WIDTH)
            } else {
                (each.series as f64, BAR_WIDTH / count as f64)
            };
            let left = each.x - BAR_WIDTH / 2.0 + slot * width;
            let rect = panel.rect_between((left, start), (left + width, end));
            if each.y.is_some() {
                sheet.bar(rect, fill(each.series, count));
            }
            if !each.is_proven && (!is_stacked || each.series + 1 == count) {
                sheet.symbol(
                    if each.y.is_some() { Symbol::Star } else { Symbol::Cross },
                    (rect.centre().0, rect.top - 5.0),
                );
            }
        }
    }
    Ok(sheet.finish(chart.caveat))
}
