//! Tornado charts and charts of Sobol indices: a panel for each measure, and a row for each key.

use super::bars::slot;
use super::chart::{describe, in_words};
use super::status_marks::StatusMark;
use crate::analysis::frame::{Format, Info, fixed};
use crate::analysis::query::{Row, View};
use crate::analysis::{FrameName, Frames, Problems, RowsSpec, fault, query};
use crate::figure::FigureSpec;
use crate::figure::layout::{
    Painted, Panel, PanelGrid, Plot, PlotAxis, Sheet, Style, Symbol, check_panel_count, lettered,
    signed,
};
use crate::figure::render::{Anchor, Colour, INK, Pen};

const ROW_HEIGHT: f64 = 17.0;

/// A frame of sensitivities, in a group for each measure at each combination of the other axes.
struct Groups {
    view: View,
    /// What sets each apart, and its rows in falling order of importance.
    groups: Vec<(String, Vec<usize>)>,
}

impl Groups {
    /// The first of `own` ranks the keys, or the second where that is empty.
    fn new(
        frames: &Frames,
        spec: &FigureSpec,
        from: FrameName,
        own: &[&str],
    ) -> Result<Self, Problems> {
        let frame = frames
            .get(from)
            .map_err(|it| fault("kind", it[0].cause.clone(), it[0].remedy.clone()))?;
        let context: Vec<&str> = frame.names().take_while(|name| *name != "measure").collect();
        let names = context.iter().chain(&["measure", "label", "unit", "key"]).chain(own);
        let columns: Vec<_> = names.map(|&name| ("kind", name)).collect();
        let view =
            query::run(frames, &RowsSpec { from: Some(from), ..spec.rows.clone() }, &columns)?;
        let mut differing: Vec<usize> =
            (0..context.len()).filter(|&it| view.levels(it).len() > 1).collect();
        let groups = view.groups(&(0..=context.len()).collect::<Vec<_>>());
        check_panel_count("where", groups.len())?;
        // A scenario's name says all that its keys would.
        let scenarios =
            frames.sweep.design.axes.first().filter(|axis| axis.label_column() == Some("scenario"));
        let implied = scenarios.map(|axis| axis.columns().split_off(1)).unwrap_or_default();
        differing.retain(|&column| !implied.contains(&view.columns[column].name));
        let rank = |row: &Row| {
            (columns.len() - own.len()..).take(2).find_map(|it| row.number(it)).unwrap_or(f64::MIN)
        };
        let group = |mut rows: Vec<usize>| {
            rows.sort_by(|&a, &b| rank(&view.rows[b]).total_cmp(&rank(&view.rows[a])));
            let row = &view.rows[rows[0]];
            let parts = differing
                .iter()
                .map(|&it| describe(&view.columns[it], &row.data[it].cell, &row.currency));
            (parts.collect::<Vec<_>>().join(", "), rows)
        };
        let groups = groups.into_iter().map(group).collect();
        Ok(Self { view, groups })
    }

    fn place(&self, column: &str) -> usize {
        self.view
            .columns
            .iter()
            .rposition(|info| info.name == column)
            .expect("the column was asked for")
    }

    fn number(&self, row: usize, column: &str) -> Option<f64> {
        self.view.rows[row].number(self.place(column))
    }

    fn text(&self, row: usize, column: &str) -> String {
        self.view.rows[row].data[self.place(column)].cell.to_string()
    }

    /// The row's key, in words.
    fn key(&self, row: usize) -> String {
        in_words(&self.view.columns[self.place("key")], &self.text(row, "key"))
    }

    fn key_axis(&self, rows: &[usize], name: impl Fn(usize) -> String) -> PlotAxis {
        let mark = |row: usize| if self.view.rows[row].statuses.is_proven() { "" } else { " *" };
        PlotAxis::categories(rows.iter().map(|&row| name(row) + mark(row)), "").reversed()
    }

    fn height(&self) -> f64 {
        ROW_HEIGHT * self.groups.iter().map(|(_, rows)| rows.len()).fold(2, usize::max) as f64
    }

    fn note_unproven(&self, sheet: &mut Sheet) {
        if self.view.rows.iter().any(|row| !row.statuses.is_proven()) {
            sheet.note("* This value uses a plan that is not proven optimal.");
        }
        self.view.caveat().into_iter().for_each(|caveat| sheet.note(caveat));
    }
}

const RESULTS: [&str; 5] = ["at_low", "at_high", "at_base", "least", "greatest"];

pub(crate) fn tornado(frames: &Frames, spec: &FigureSpec, _: &Style) -> Painted {
    let own = [&["swing", "within_gap", "low", "high", "elasticity"][..], &RESULTS].concat();
    let effects = Groups::new(frames, spec, FrameName::Effects, &own)?;
    Ok(Box::new(move |sheet| {
        let all = || 0..effects.view.rows.len();
        let fills = sheet.style.palette.parts([0, 1, 3]);
        let names = ["At the low value", "At the high value", "At a value between"];
        let shown = if all().any(|row| reaches_beyond(&effects, row)) { 3 } else { 2 };
        let legend = names
            .into_iter()
            .zip(fills)
            .take(shown)
            .map(|(name, fill)| (name.into(), Symbol::Swatch(fill)));
        let lacking =
            all().filter(|&row| RESULTS[..2].iter().any(|it| effects.number(row, it).is_none()));
        let marks =
            lacking.filter_map(|row| StatusMark::of(&effects.view.rows[row].statuses, false, &[]));
        sheet.legend(legend.chain(StatusMark::legend(marks)));

        let (mut plots, mut factors) = (Vec::new(), Vec::new());
        for (index, (context, rows)) in effects.groups.iter().enumerate() {
            let values =
                rows.iter().flat_map(|&row| RESULTS.map(|it| effects.number(row, it))).flatten();
            let info = Info { unit: effects.text(rows[0], "unit"), ..Info::default() };
            let format =
                Format::of(&info, Some(&effects.view.rows[rows[0]].currency), values.clone(), None);
            let values = values.map(|value| value * format.factor);
            let x =
                PlotAxis::linear(values.clone(), format.heading(&effects.text(rows[0], "label")));
            let y = effects.key_axis(rows, |row| {
                let [low, high] = ["low", "high"].map(|column| effects.text(row, column));
                format!("{} ({low} to {high})", effects.key(row))
            });
            let title = lettered(index, effects.groups.len(), context);
            plots.push(Plot { x: x.cut(sheet.style.x_range, format.factor, values), y, title });
            factors.push(format.factor);
        }
        // Titles leave room for the heading of the elasticities.
        let heading =
            sheet.band(if plots.iter().all(|plot| plot.title.is_empty()) { 8.0 } else { 0.0 });
        let panels =
            PanelGrid { columns: 1, height: effects.height(), aside: 35.0 }.lay_out(sheet, plots);
        for ((panel, (_, rows)), factor) in panels.iter().zip(&effects.groups).zip(factors) {
            sheet.text("Elasticity", (heading.right, panel.rect.top - 6.3), Anchor::End);
            for (place, &row) in (0..).map(f64::from).zip(rows) {
                let noise = if effects.text(row, "within_gap") == "true" { "≈ " } else { "" };
                let value = effects
                    .number(row, "elasticity")
                    .map_or("–".into(), |it| signed(fixed(it, 3)));
                sheet.text(
                    &format!("{noise}{value}"),
                    (heading.right, panel.at(0.0, place).1),
                    Anchor::End,
                );
            }
            panel.fill(sheet, |sheet| swings(sheet, panel, &effects, rows, factor, fills));
        }
        if all().any(|row| effects.text(row, "within_gap") == "true") {
            sheet.note("≈ marks a swing that lies within the solver's proven gap.");
        }
        effects.note_unproven(sheet);
    }))
}

/// Whether a value between a key's ends has a result that the bars of the ends do not cover.
fn reaches_beyond(effects: &Groups, row: usize) -> bool {
    let [low, high, base, least, greatest] = RESULTS.map(|column| effects.number(row, column));
    let covered = || [low, high, base].into_iter().flatten();
    least.is_some_and(|least| covered().all(|it| least < it))
        || greatest.is_some_and(|most| covered().all(|it| most > it))
}

fn swings(
    sheet: &mut Sheet,
    panel: &Panel,
    effects: &Groups,
    rows: &[usize],
    factor: f64,
    fills: [Colour; 3],
) {
    let result = |row: usize, column: &str| effects.number(row, column).map(|value| value * factor);
    let Some(base) = result(rows[0], "at_base") else { return };
    for (place, &row) in (0..).map(f64::from).zip(rows) {
        if let (Some(least), Some(greatest), true) =
            (result(row, "least"), result(row, "greatest"), reaches_beyond(effects, row))
        {
            sheet
                .bar(panel.rect_between((least, place - 0.33), (greatest, place + 0.33)), fills[2]);
        }
        let ends = ["at_low", "at_high"].map(|column| result(row, column));
        // Bars on one side of the base share the row, so that neither hides the other.
        let is_shared =
            ends[0].zip(ends[1]).is_some_and(|(low, high)| (low - base) * (high - base) > 0.0);
        for ((end, edge), fill) in ends.into_iter().zip([-0.33, 0.33]).zip(fills) {
            let (x, y) = panel.at(base, place);
            let other_edge = place - if is_shared { 0.0 } else { edge };
            match (end, StatusMark::of(&effects.view.rows[row].statuses, false, &[])) {
                (Some(end), _) => {
                    sheet.bar(panel.rect_between((base, place + edge), (end, other_edge)), fill)
                }
                (None, Some(mark)) => mark.symbol(INK).draw(sheet, (x + 24.0 * edge, y)),
                (None, None) => {}
            }
        }
    }
    panel.plot(sheet, [(base, panel.y.range.0), (base, panel.y.range.1)], Pen::plain(INK, 0.8));
}

pub(crate) fn indices(frames: &Frames, spec: &FigureSpec, _: &Style) -> Painted {
    let own = [
        "total_order",
        "first_order",
        "first_order_low",
        "first_order_high",
        "total_order_low",
        "total_order_high",
    ];
    let indices = Groups::new(frames, spec, FrameName::Indices, &own)?;
    Ok(Box::new(move |sheet| {
        let (fills, whisker) = (sheet.style.palette.parts([3, 1]), Pen::plain(INK, 0.8));
        let has_total = indices.view.numbers(indices.place("total_order")).next().is_some();
        let orders = &[("first_order", "First order"), ("total_order", "Total")]
            [..1 + usize::from(has_total)];
        let legend =
            orders.iter().zip(fills).map(|((_, name), fill)| (*name, Symbol::Swatch(fill)));
        sheet.legend(legend.chain([("95% interval", Symbol::Line(whisker))]));
        let values = own.iter().flat_map(|column| indices.view.numbers(indices.place(column)));
        let x = PlotAxis::linear(values.clone().chain([0.0, 1.0]), "Share of variance").cut(
            sheet.style.x_range,
            1.0,
            values,
        );
        let plot = |(index, (context, rows)): (usize, &(String, Vec<usize>))| {
            let title = format!("{}, {context}", indices.text(rows[0], "label"));
            let title = lettered(index, indices.groups.len(), title.trim_end_matches(", "));
            Plot { x: x.clone(), y: indices.key_axis(rows, |row| indices.key(row)), title }
        };
        let columns = if sheet.free.width() > 400.0 { indices.groups.len().clamp(1, 2) } else { 1 };
        let grid = PanelGrid { columns, height: indices.height(), aside: 0.0 };
        let panels = grid.lay_out(sheet, indices.groups.iter().enumerate().map(plot).collect());
        for (panel, (_, rows)) in panels.iter().zip(&indices.groups) {
            panel.fill(sheet, |sheet| {
                for ((place, &row), (order, (name, _))) in (0..)
                    .map(f64::from)
                    .zip(rows)
                    .flat_map(|row| orders.iter().enumerate().map(move |it| (row, it)))
                {
                    let [Some(value), Some(low), Some(high)] = ["", "_low", "_high"]
                        .map(|end| indices.number(row, &format!("{name}{end}")))
                    else {
                        continue;
                    };
                    let (top, bottom) = slot(place, order, orders.len());
                    sheet.bar(panel.rect_between((0.0, top), (value, bottom)), fills[order]);
                    panel.plot(sheet, [low, high].map(|end| (end, (top + bottom) / 2.0)), whisker);
                }
            });
        }
        indices.note_unproven(sheet);
    }))
}
