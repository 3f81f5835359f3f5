//! Heat maps.

use super::axes::Axis;
use super::chart::Chart;
use super::scene::{Anchor, Label, Rect, Scene};
use super::schema::FigureSpec;
use super::sheet::{Sheet, Symbol};
use super::style::{INK, PAPER, Pen, SMALL_SIZE, TEXT_SIZE, ramp};
use crate::analysis::Frames;
use crate::analysis::fault::Faults;

pub(super) fn draw(mut sheet: Sheet, frames: &Frames, spec: &FigureSpec) -> Result<Scene, Faults> {
    let chart = Chart::new(frames, spec, true)?;
    let scale = Axis::linear(chart.observations.iter().filter_map(|each| each.y), &chart.y_label);
    colour_bar(&mut sheet, &scale);
    let mut doubts = chart.legend(|_| Symbol::Ring);
    doubts.retain(|(_, symbol)| !matches!(symbol, Symbol::Ring));
    sheet.legend(&doubts);
    let x = chart.category_axis().unwrap_or_else(|| Axis::categories([].into_iter(), ""));
    let y = Axis::categories(chart.series.iter().cloned(), &chart.series_label);
    // Numbers rise upwards; names read downwards.
    let y =
        if chart.series.iter().all(|name| name.parse::<f64>().is_ok()) { y } else { y.reversed() };
    for (index, cell) in sheet.facets(chart.panels.len()).into_iter().enumerate() {
        let panel = chart.panel(&mut sheet, index, cell, &x, &y);
        for each in chart.observations.iter().filter(|each| each.panel == index) {
            let row = each.series as f64;
            let rect = panel.rect_between((each.x - 0.5, row - 0.5), (each.x + 0.5, row + 0.5));
            let Some(value) = each.y else {
                sheet.symbol(Symbol::Cross, rect.centre());
                continue;
            };
            sheet.area(rect.corners(), ramp(scale.share(value)));
            let number = chart.y_format.number(value / chart.y_format.factor).replace('-', "−");
            let fits =
                sheet.width_of(&number, SMALL_SIZE) + 5.0 < rect.width() && rect.height() > 9.0;
            let text = format!(
                "{}{}",
                if fits { &number } else { "" },
                if each.is_proven { "" } else { "*" }
            );
            let colour = if scale.share(value) > 0.55 { PAPER } else { INK };
            sheet.put(Label {
                colour,
                ..sheet.label(&text, rect.centre(), SMALL_SIZE, Anchor::Middle)
            });
        }
        panel.frame(&mut sheet);
    }
    Ok(sheet.finish(chart.caveat))
}

fn colour_bar(sheet: &mut Sheet, scale: &Axis) {
    const STEPS: usize = 64;
    let band = sheet.band(37.0);
    let (middle, top) = (band.centre().0, band.top + 14.0);
    let bar = Rect::spanning((middle - 130.0, top), (middle + 130.0, top + 8.0));
    let across = |share: f64| bar.left + share * bar.width();
    sheet.text(
        &sheet.fitted(&scale.label, TEXT_SIZE, band.width()),
        (middle, band.top + 6.0),
        TEXT_SIZE,
        Anchor::Middle,
    );
    // Each step runs on under the next, so that no seam shows.
    for share in (0..STEPS).map(|step| step as f64 / STEPS as f64) {
        sheet.area(Rect { left: across(share), ..bar }.corners(), ramp(share + 0.5 / STEPS as f64));
    }
    sheet.outline(bar.corners(), Pen::plain(INK, 0.5));
    for (place, text) in &scale.ticks {
        let x = across(scale.share(*place));
        sheet.line(vec![(x, bar.bottom), (x, bar.bottom + 2.5)], Pen::plain(INK, 0.5));
        sheet.text(text, (x, bar.bottom + 8.0), SMALL_SIZE, Anchor::Middle);
    }
}
