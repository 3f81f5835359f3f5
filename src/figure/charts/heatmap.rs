//! Heat maps.

use super::chart::{Chart, Observation};
use super::roles::Form;
use super::status_marks::StatusMark;
use crate::analysis::Frames;
use crate::figure::FigureSpec;
use crate::figure::layout::{Painted, PlotAxis, Sheet, Style, Symbol, signed};
use crate::figure::render::{Anchor, INK, LINE, Pen, Rect, contrast};

pub(crate) fn painter(frames: &Frames, spec: &FigureSpec, _: &Style) -> Painted {
    let chart = Chart::new(frames, spec, Form::Cells)?;
    let scale =
        PlotAxis::linear(chart.observations.iter().filter_map(|each| each.y), &chart.y_label);
    let y = PlotAxis::categories(chart.series.clone(), &chart.series_label);
    // Numbers rise upwards; names read downwards.
    let y = if y.has_names() { y.reversed() } else { y };
    Ok(Box::new(move |sheet| {
        colour_bar(sheet, &scale);
        sheet.legend(
            StatusMark::legend(chart.marks())
                .into_iter()
                .filter(|it| !matches!(it.1, Symbol::Range)),
        );
        chart.draw(sheet, [&chart.category_axis(), &y], |sheet, panel, index| {
            for each in chart.in_panel(index) {
                let row = each.series as f64;
                let rect = panel.rect_between((each.x - 0.5, row - 0.5), (each.x + 0.5, row + 0.5));
                cell(sheet, rect, &chart, &scale, each);
            }
        });
    }))
}

fn cell(sheet: &mut Sheet, rect: Rect, chart: &Chart, scale: &PlotAxis, each: &Observation) {
    let Some(value) = each.y else {
        return each.mark.iter().for_each(|mark| mark.symbol(INK).draw(sheet, rect.centre()));
    };
    let colour = sheet.style.palette.ramp(scale.share(value));
    // An edge of its own colour leaves no seam between cells.
    sheet.outlined(rect.corners(), Some(colour), Pen::plain(colour, 0.3));
    let number = |value: f64| signed(chart.y_format.number(value / chart.y_format.factor));
    let star = if each.mark.is_some() { "*" } else { "" };
    let mut lines = vec![number(value) + star];
    lines.extend(each.ranges[1].map(|(low, _)| format!("≥ {}", number(low))));
    while !lines.is_empty()
        && (sheet.widest(&lines) + 3.0 > rect.width() || LINE * lines.len() as f64 > rect.height())
    {
        lines.pop();
    }
    lines.extend(lines.is_empty().then(|| star.into()));
    let (x, top) = (rect.centre().0, rect.centre().1 - LINE * (lines.len() - 1) as f64 / 2.0);
    for (line, text) in (0..).map(f64::from).zip(&lines) {
        sheet.coloured_text(text, (x, top + LINE * line), Anchor::Middle, contrast(colour));
    }
}

fn colour_bar(sheet: &mut Sheet, scale: &PlotAxis) {
    const STEPS: u32 = 64;
    let label = sheet.wrapped(&scale.label, sheet.free.width());
    let middle = sheet.band(LINE * label.len() as f64 + 2.0).centre();
    sheet.lines(&label, middle, Anchor::Middle);
    let bar = Rect::around(sheet.band(7.0).centre(), (0.8 * sheet.free.width()).min(260.0), 7.0);
    let across = |share: f64| bar.left + share * bar.width();
    // Each step runs on under the next, so that no seam shows.
    for share in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
        let colour = sheet.style.palette.ramp(share + 0.5 / f64::from(STEPS));
        sheet.area(Rect { left: across(share), ..bar }.corners(), colour);
    }
    sheet.outlined(bar.corners(), None, Pen::plain(INK, 0.5));
    for (place, text) in scale.ticks(bar.width() / 45.0) {
        let x = across(scale.share(place));
        sheet.line([(x, bar.bottom), (x, bar.bottom + 2.5)], Pen::plain(INK, 0.5));
        sheet.text(&text, (x, bar.bottom + 8.0), Anchor::Middle);
    }
    sheet.band(LINE + 5.0);
}
