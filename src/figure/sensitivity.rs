//! Tornado charts and charts of Sobol indices: a panel for each measure, and a row for each key.

use super::axes::{Axis, Panel, panel_title};
use super::chart::MOST_PANELS;
use super::scene::{Anchor, Rect, Scene};
use super::schema::FigureSpec;
use super::sheet::{Sheet, Symbol};
use super::style::{INK, Pen, SMALL_SIZE, fill};
use crate::analysis::Frames;
use crate::analysis::fault::{Faults, fault};
use crate::analysis::frame::Info;
use crate::analysis::number::{Format, fixed};
use crate::analysis::query;
use crate::analysis::schema::{FrameName, RowsSpec};
use crate::analysis::view::{Row, View};

const ROW_HEIGHT: f64 = 19.0;
/// Where the columns of the view start: `key`, `label`, `unit`, and then the chart's own.
const KEY: usize = 0;
const LABEL: usize = 1;
const UNIT: usize = 2;
const OWN: usize = 3;

/// The rows of one measure at one combination of the other axes.
struct Group<'a> {
    context: String,
    rows: Vec<&'a Row>,
}

fn view(frames: &Frames, spec: &FigureSpec, from: FrameName, own: &[&str]) -> Result<View, Faults> {
    let frame = frames
        .get(from)
        .map_err(|faults| fault("kind", faults[0].cause.clone(), faults[0].remedy.clone()))?;
    let context =
        frame.infos.iter().take_while(|info| info.name != "measure").map(|info| info.name.as_str());
    let columns: Vec<_> = ["key", "label", "unit"]
        .into_iter()
        .chain(own.iter().copied())
        .chain(context)
        .map(|name| ("kind", name))
        .collect();
    query::run(frames, &RowsSpec { from: Some(from), ..spec.rows.clone() }, &columns)
}

/// With the keys in falling order of the column `rank`.
fn groups(view: &View, own: usize, rank: usize) -> Result<Vec<Group<'_>>, Faults> {
    let differing: Vec<usize> =
        (OWN + own..view.columns.len()).filter(|&column| view.levels(column).len() > 1).collect();
    let context = |row: &Row| {
        differing
            .iter()
            .map(|&column| format!("{} = {}", view.columns[column].name, row.data[column].cell))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let runs = view
        .rows
        .chunk_by(|a, b| a.data[LABEL].cell == b.data[LABEL].cell && context(a) == context(b));
    let mut groups: Vec<Group> = runs
        .map(|rows| Group { context: context(&rows[0]), rows: rows.iter().collect() })
        .collect();
    for group in &mut groups {
        group.rows.sort_by(|a, b| {
            b.number(rank).unwrap_or(f64::MIN).total_cmp(&a.number(rank).unwrap_or(f64::MIN))
        });
    }
    if groups.len() > MOST_PANELS {
        return Err(fault(
            "where",
            format!("leaves {} panels; the limit is {MOST_PANELS}", groups.len()),
            "narrow it",
        ));
    }
    Ok(groups)
}

fn key_axis(group: &Group, name: impl Fn(&Row) -> String) -> Axis {
    let names =
        group.rows.iter().map(|row| name(row) + if row.standing.is_proven() { "" } else { " *" });
    Axis::categories(names, "").reversed()
}

pub(super) fn tornado(
    mut sheet: Sheet,
    frames: &Frames,
    spec: &FigureSpec,
) -> Result<Scene, Faults> {
    let own = ["at_low", "at_high", "at_base", "low", "high", "swing", "elasticity", "within_gap"];
    let [at_low, at_high, at_base, low, high, swing, elasticity, within_gap] =
        std::array::from_fn(|index| OWN + index);
    let view = view(frames, spec, FrameName::Effects, &own)?;
    let groups = groups(&view, own.len(), swing)?;
    sheet.legend(&[
        ("At the low value".into(), Symbol::Swatch(fill(0, 2))),
        ("At the high value".into(), Symbol::Swatch(fill(1, 2))),
    ]);
    let is_noise = |row: &Row| row.data[within_gap].cell.to_string() == "true";
    for (index, group) in groups.iter().enumerate() {
        let first = group.rows[0];
        let values = group
            .rows
            .iter()
            .flat_map(|row| [at_low, at_high, at_base].map(|column| row.number(column)))
            .flatten();
        let info =
            Info { unit: first.data[UNIT].cell.to_string(), ..view.columns[at_base].clone() };
        let format = Format::of(&info, Some(&first.currency), values.clone(), None);
        let x = Axis::linear(
            values.map(|value| value * format.factor),
            format.heading(&first.data[LABEL].cell.to_string()),
        );
        let y = key_axis(group, |row| {
            format!("{} ({} to {})", row.data[KEY].cell, row.data[low].cell, row.data[high].cell)
        });
        let band = sheet.band(ROW_HEIGHT * group.rows.len() as f64 + 52.0);
        let title = panel_title(index, groups.len(), &group.context) + " ";
        let panel = Panel::new(&mut sheet, Rect { right: band.right - 36.0, ..band }, x, y, &title);
        sheet.text("Elasticity", (band.right, panel.rect.top - 8.0), SMALL_SIZE, Anchor::End);
        let Some(base) = first.number(at_base).map(|base| base * format.factor) else { continue };
        for (place, row) in (0..).map(f64::from).zip(&group.rows) {
            let ends = [at_low, at_high]
                .map(|column| row.number(column).map(|value| value * format.factor));
            // Bars on one side of the base share the row, so that neither hides the other.
            let is_shared =
                ends[0].zip(ends[1]).is_some_and(|(low, high)| (low - base) * (high - base) > 0.0);
            for (side, end) in ends.into_iter().enumerate() {
                let edge = if side == 0 { -0.33 } else { 0.33 };
                match end {
                    Some(end) => sheet.bar(
                        panel.rect_between(
                            (base, place + edge),
                            (end, place - if is_shared { 0.0 } else { edge }),
                        ),
                        fill(side, 2),
                    ),
                    None => sheet.symbol(
                        Symbol::Cross,
                        (panel.at(base, place).0 + 24.0 * edge, panel.at(base, place).1),
                    ),
                }
            }
            let text = row
                .number(elasticity)
                .map_or("–".into(), |value| fixed(value, 3).replace('-', "−"));
            sheet.text(
                &format!("{}{text}", if is_noise(row) { "≈ " } else { "" }),
                (band.right, panel.at(base, place).1),
                SMALL_SIZE,
                Anchor::End,
            );
        }
        panel.plot(
            &mut sheet,
            [(base, panel.y.range.0), (base, panel.y.range.1)],
            Pen::plain(INK, 0.8),
        );
    }
    if view.rows.iter().any(is_noise) {
        sheet.note("≈ marks a swing that lies within the solver's proven gap.");
    }
    Ok(sheet.finish(view.caveat()))
}

pub(super) fn indices(
    mut sheet: Sheet,
    frames: &Frames,
    spec: &FigureSpec,
) -> Result<Scene, Faults> {
    let own = [
        "first_order",
        "first_order_low",
        "first_order_high",
        "total_order",
        "total_order_low",
        "total_order_high",
    ];
    let view = view(frames, spec, FrameName::Indices, &own)?;
    let groups = groups(&view, own.len(), OWN + 3)?;
    let whisker = Pen::plain(INK, 0.8);
    let fills = [fill(3, 4), fill(1, 4)];
    let names = ["First order", "Total", "95% bootstrap interval"].map(String::from);
    sheet.legend(
        &names
            .into_iter()
            .zip([Symbol::Swatch(fills[0]), Symbol::Swatch(fills[1]), Symbol::Line(whisker)])
            .collect::<Vec<_>>(),
    );
    let x = Axis::linear(
        (OWN..OWN + own.len()).flat_map(|column| view.numbers(column)).chain([0.0, 1.0]),
        "Share of variance",
    );
    let height = ROW_HEIGHT * groups.first().map_or(0, |group| group.rows.len()) as f64 + 52.0;
    let cells = sheet.cells(groups.len(), groups.len().clamp(1, 2), height);
    for (index, (group, cell)) in groups.iter().zip(cells).enumerate() {
        let title = format!("{}, {}", group.rows[0].data[LABEL].cell, group.context);
        let y = key_axis(group, |row| row.data[KEY].cell.to_string());
        let panel = Panel::new(
            &mut sheet,
            cell,
            x.clone(),
            y,
            &panel_title(index, groups.len(), title.trim_end_matches(", ")),
        );
        for ((place, row), order) in
            (0..).map(f64::from).zip(&group.rows).flat_map(|row| [(row, 0), (row, 1)])
        {
            let [Some(value), Some(low), Some(high)] =
                [0, 1, 2].map(|part| row.number(OWN + 3 * order + part))
            else {
                continue;
            };
            let edge = place + if order == 0 { -0.38 } else { 0.38 };
            sheet.bar(panel.rect_between((0.0, place), (value, edge)), fills[order]);
            panel.plot(&mut sheet, [low, high].map(|end| (end, (place + edge) / 2.0)), whisker);
        }
    }
    Ok(sheet.finish(view.caveat()))
}
