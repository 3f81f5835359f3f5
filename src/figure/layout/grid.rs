//! Lays panels out in rows. What they all share, a label or a scale, is written once.

use super::axis::PlotAxis;
use super::panel::{Panel, Scale};
use super::sheet::Sheet;
use crate::analysis::{Problems, fault};
use crate::figure::render::{Anchor, LINE, Rect};

const MOST_PANELS: usize = 36;
/// Panels shrink to keep a figure within a page, with room for its caption.
pub(crate) const PAGE: f64 = 580.0;
const GAP: f64 = 9.0;

#[derive(Clone)]
pub(crate) struct Plot {
    pub x: PlotAxis,
    pub y: PlotAxis,
    pub title: String,
}

pub(crate) struct PanelGrid {
    pub columns: usize,
    /// Of a panel, unless its names need more or the figure's height is given.
    pub height: f64,
    /// Kept free to the right of each panel.
    pub aside: f64,
}

pub(crate) fn check_panel_count(key: &'static str, count: usize) -> Result<(), Problems> {
    let cause = format!("makes {count} panels; the limit is {MOST_PANELS}");
    if count > MOST_PANELS {
        Err(fault(key, cause, "narrow the rows with `where`"))
    } else {
        Ok(())
    }
}

/// As `(b) summer`, or the name alone if there is one panel.
pub(crate) fn lettered(index: usize, count: usize, name: &str) -> String {
    match count {
        2..=26 => format!("({}) {name}", char::from(b'a' + index as u8)),
        _ => name.into(),
    }
}

impl PanelGrid {
    /// For `count` like panels: the more there are, the smaller.
    pub fn of(sheet: &Sheet, count: usize) -> Self {
        let width = sheet.free.width();
        let wanted = match count {
            0 | 1 => 1,
            2 | 3 if width < 330.0 => 1,
            2 | 4 => 2,
            3..=9 => 3,
            10..=32 => 4,
            _ => 6,
        };
        let columns = wanted.min((width / if count > 16 { 78.0 } else { 110.0 }) as usize).max(1);
        let share = if columns == 1 && (width > 330.0 || count > 1) { 0.45 } else { 0.62 };
        let on_a_page = PAGE / count.div_ceil(columns).max(1) as f64 - 2.0 * LINE;
        let height = (share * width / columns as f64).min(on_a_page).max(28.0);
        Self { columns, height, aside: 0.0 }
    }

    /// One panel across the sheet.
    pub fn single(height: f64) -> Self {
        Self { columns: 1, height, aside: 0.0 }
    }

    /// Takes room for the plots, and draws all but their data and frames.
    pub fn lay_out(&self, sheet: &mut Sheet, plots: Vec<Plot>) -> Vec<Panel> {
        let Some(first) = plots.first().cloned() else { return Vec::new() };
        let all = |same: fn(&Plot, &Plot) -> bool| plots.iter().all(|plot| same(plot, &first));
        let shares = Shares {
            x: all(|a, b| a.x == b.x),
            y: all(|a, b| a.y == b.y),
            x_label: all(|a, b| a.x.label == b.x.label),
            y_label: all(|a, b| a.y.label == b.y.label),
        };
        let (rows, names_room) =
            (plots.len().div_ceil(self.columns), 0.42 * sheet.free.width() / self.columns as f64);
        let for_names =
            plots.iter().map(|plot| Scale::length_for_names(sheet, &plot.y, names_room));
        let natural = for_names.fold(self.height, f64::max).min(self.height.max(2.0 * PAGE));
        let height = sheet.panel_height(natural, rows);
        let y_scales: Vec<Scale> =
            plots.iter().map(|plot| Scale::vertical(sheet, &plot.y, height, names_room)).collect();
        let y_room = if shares.y_label { rows as f64 * (height + LINE) } else { height + LINE };
        let y_labels: Vec<_> =
            plots.iter().map(|plot| sheet.wrapped(&plot.y.label, y_room.max(60.0))).collect();
        let label_depth = depth(y_labels.iter()) + 2.0;
        let scale_depth = y_scales.iter().map(|scale| scale.depth).fold(0.0, f64::max);
        let left = sheet.free.left + label_depth + scale_depth;
        let gutter = GAP
            + self.aside
            + if shares.y { 0.0 } else { scale_depth - 3.0 }
            + if shares.y_label { 0.0 } else { label_depth };
        let width_to =
            |right: f64| ((right - left + gutter) / self.columns as f64 - gutter).max(10.0);
        let rough = width_to(sheet.free.right - self.aside);
        let overhang =
            |plot: &Plot| Scale::horizontal(sheet, &plot.x, rough).overhang(sheet, &plot.x, rough);
        let right =
            sheet.free.right - plots.iter().map(overhang).fold(self.aside.max(2.0), f64::max);
        let width = width_to(right);

        let (count, mut panels) = (plots.len(), Vec::<Panel>::new());
        for row in plots.chunks(self.columns) {
            let start = panels.len();
            let titles: Vec<_> =
                row.iter().map(|plot| sheet.wrapped(&plot.title, width + GAP / 2.0)).collect();
            sheet.band(depth(titles.iter()) + if start == 0 { 4.0 } else { 5.0 });
            let (band, mut below) = (sheet.band(height), 0.0_f64);
            for (column, Plot { x, y, .. }) in row.iter().cloned().enumerate() {
                let (index, left) = (start + column, left + column as f64 * (width + gutter));
                let panel = Panel::new(Rect { left, right: left + width, ..band }, x, y);
                let (x_scale, y_scale) =
                    (Scale::horizontal(sheet, &panel.x, width), &y_scales[index]);
                warn_of_what_is_hidden(sheet, [(&panel.x, &x_scale), (&panel.y, y_scale)]);
                let x_scale =
                    if shares.x && index + self.columns < count { x_scale.bare() } else { x_scale };
                let y_scale = if shares.y && column > 0 { y_scale.bare() } else { y_scale.clone() };
                panel.draw_axes(sheet, &x_scale, &y_scale);
                let (title, centre) = (&titles[column], panel.rect.centre());
                sheet.lines(
                    title,
                    (left, band.top - 1.5 - depth([title].into_iter()) / 2.0),
                    Anchor::Start,
                );
                let x_label =
                    if shares.x_label { Vec::new() } else { sheet.wrapped(&panel.x.label, width) };
                let x_depth = depth([&x_label].into_iter());
                sheet.lines(
                    &x_label,
                    (centre.0, band.bottom + x_scale.depth + x_depth / 2.0),
                    Anchor::Middle,
                );
                if !shares.y_label {
                    let at = (left - scale_depth - label_depth / 2.0 - 1.0, centre.1);
                    sheet.upright_lines(&y_labels[index], at, Anchor::Middle);
                }
                // The text under a panel with none below it hangs into the gap that is there.
                let is_hanging =
                    start + self.columns < count && index + self.columns >= count && shares.x;
                below = below.max(if is_hanging { 0.0 } else { x_scale.depth + x_depth });
                panels.push(panel);
            }
            sheet.band(below);
        }
        let bottom = panels[count - 1].rect.bottom;
        if shares.y_label {
            let at =
                (sheet.free.left + label_depth / 2.0 - 1.0, (panels[0].rect.top + bottom) / 2.0);
            sheet.upright_lines(&y_labels[0], at, Anchor::Middle);
        }
        if shares.x_label {
            let lines = sheet.wrapped(&first.x.label, right - left);
            let band = sheet.band(depth([&lines].into_iter()) + 1.0);
            sheet.lines(&lines, ((left + right) / 2.0, band.centre().1 + 0.5), Anchor::Middle);
        }
        panels
    }
}

struct Shares {
    x: bool,
    y: bool,
    x_label: bool,
    y_label: bool,
}

/// Of the text with most lines.
fn depth<'a>(texts: impl Iterator<Item = &'a Vec<String>>) -> f64 {
    LINE * texts.map(Vec::len).max().unwrap_or(0) as f64
}

fn warn_of_what_is_hidden(sheet: &mut Sheet, axes: [(&PlotAxis, &Scale); 2]) {
    for ((axis, scale), name) in axes.into_iter().zip(["x", "y"]) {
        if scale.hides_names(axis) {
            sheet.warn(format!("There is room for only some of the names on the {name} axis."));
        }
        if axis.outside > 0 {
            sheet.warn(format!("Some values lie outside {name}_range, and are not shown."));
        }
    }
}
