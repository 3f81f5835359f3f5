//! The answers of a break-even search: who wins where, and the marks of crossings on a line.

use std::collections::BTreeSet;

use super::chart::{Chart, describe};
use super::roles::plain;
use crate::analysis::frame::{Cell, Frame, decimals_for, fixed};
use crate::analysis::query::{Row, View};
use crate::analysis::{FrameName, Frames, RowsSpec, fault, no_column, query};
use crate::figure::FigureSpec;
use crate::figure::layout::{
    Painted, Painter, Panel, PanelGrid, Plot, PlotAxis, Sheet, Style, Symbol, check_panel_count,
    lettered, signed,
};
use crate::figure::render::{Anchor, Colour, GRID, INK, LINE, PAPER, Pen, contrast};
use crate::input::{Node, shortest};
use crate::sweep::{BreakEvenSpec, Change, rounded};

const ANSWER: [&str; 6] = ["value", "low", "high", "outcome", "wins_below", "wins_above"];
const CROSSING: Pen = Pen::plain(INK, 0.7).dashed();
const FEASIBILITY: Pen = Pen { dashes: &[1.0, 1.5], ..CROSSING };
const UNSETTLED: Colour = GRID;

/// One row of the frame.
struct Answer {
    value: Option<f64>,
    bracket: Option<(f64, f64)>,
    outcome: Change,
    winners: [String; 2],
}

impl Answer {
    /// The row starts with the columns of `ANSWER`.
    fn of(row: &Row) -> Self {
        let text = |column: usize| row.data[column].cell.to_string();
        let bracket = row.number(1).zip(row.number(2));
        let outcome = Change::ALL.into_iter().find(|it| it.name() == text(3));
        let outcome = outcome.unwrap_or(Change::Undecided);
        Self { value: row.number(0), bracket, outcome, winners: [text(4), text(5)] }
    }

    /// `None` if there is no one place at which the winner changes.
    fn pen(&self) -> Option<Pen> {
        match self.outcome {
            Change::Crossing => Some(CROSSING),
            Change::Feasibility => Some(FEASIBILITY),
            _ => None,
        }
    }

    /// The value, with no more digits than its bracket vouches for.
    fn text(&self) -> Option<String> {
        let (value, (low, high)) = (self.value.filter(|_| self.pen().is_some())?, self.bracket?);
        let decimals = if value.fract() == 0.0 { 0 } else { decimals_for(high - low, 1) };
        Some(signed(match decimals {
            0..=5 => fixed(value, decimals),
            _ => shortest(rounded(value, 3)),
        }))
    }
}

fn legend<'a>(answers: impl Iterator<Item = &'a Answer> + Clone) -> Vec<(String, Symbol)> {
    let entries = [
        (&[Change::Crossing][..], "Break-even", Symbol::Line(CROSSING)),
        (&[Change::Feasibility], "Feasibility changes", Symbol::Line(FEASIBILITY)),
        (&[Change::Tie, Change::Undecided], "No winner proven", Symbol::Swatch(UNSETTLED)),
    ];
    let present = entries
        .into_iter()
        .filter(|it| answers.clone().any(|answer| it.0.contains(&answer.outcome)));
    present.map(|(_, name, symbol)| (name.into(), symbol)).collect()
}

/// The varied columns that tell one search from another.
fn context(frame: &Frame) -> Vec<&str> {
    frame.names().take_while(|name| *name != "key").collect()
}

/// The answers that belong in each panel of a line chart.
pub(super) struct Crossings(Vec<(usize, Answer)>);

impl Crossings {
    /// `None` unless the chart runs along the searched key.
    pub fn on(frames: &Frames, spec: &FigureSpec, chart: &Chart) -> Option<Self> {
        let (search, x) = (frames.sweep.break_even.as_ref()?, spec.x.as_ref()?.styled());
        let frame = frames.get(FrameName::BreakEven).ok()?;
        let rows = RowsSpec { from: Some(FrameName::BreakEven), ..RowsSpec::default() };
        if x.column != search.key.to_string() || !frames.has_results() {
            return None;
        }
        let mut columns = ANSWER.map(|name| plain("x", name));
        columns[..3].iter_mut().for_each(|(_, column)| column.unit.clone_from(&x.unit));
        let view = query::run_styled(frames, &rows, &columns).ok()?;
        let searches = frames.points.matches(frame, &context(frame));
        let shown =
            chart.observations.iter().filter_map(|it| Some((searches.0[it.point?], it.panel)));
        let shown: BTreeSet<(usize, usize)> = shown.collect();
        let placed = view.rows.iter().zip(searches.1).flat_map(|(row, search)| {
            shown.range((search, 0)..(search + 1, 0)).map(|&(_, panel)| (panel, Answer::of(row)))
        });
        Some(Self(placed.filter(|(_, answer)| answer.outcome != Change::None).collect()))
    }

    pub fn legend(&self) -> Vec<(String, Symbol)> {
        legend(self.0.iter().map(|(_, answer)| answer))
    }

    pub fn draw(&self, sheet: &mut Sheet, panel: &Panel, index: usize) {
        let ((left, right), (bottom, top)) = (panel.x.range, panel.y.range);
        let answers = self.0.iter().filter(|(own, _)| *own == index).map(|(_, answer)| answer);
        for (place, answer) in answers.enumerate() {
            let Some((low, high)) = answer.bracket.filter(|it| it.0 <= right && left <= it.1)
            else {
                continue;
            };
            sheet.area(
                panel.rect_between((low.max(left), bottom), (high.min(right), top)).corners(),
                UNSETTLED,
            );
            if let (Some(value), Some(pen), Some(text)) =
                (answer.value, answer.pen(), answer.text())
            {
                panel.plot(sheet, [(value, bottom), (value, top)], pen);
                let (x, y) = panel.at(value, top);
                let (side, anchor) = if panel.x.share(value) > 0.7 {
                    (-2.5, Anchor::End)
                } else {
                    (2.5, Anchor::Start)
                };
                sheet.text(&text, (x + side, y + 7.0 + LINE * (place % 4) as f64), anchor);
            }
        }
    }
}

/// A column for each value of a second key, coloured by the winner at each value of the searched one.
pub(crate) fn painter(frames: &Frames, spec: &FigureSpec, _: &Style) -> Painted {
    let absent =
        || fault("kind", "the experiment has no break-even search", "add a [break_even] table");
    let search = frames.sweep.break_even.as_ref().ok_or_else(absent)?;
    let context = context(frames.get(FrameName::BreakEven).map_err(|_| absent())?);
    let x = spec.x.as_ref().map(|x| x.styled().column);
    if let Some(x) = x.as_ref().filter(|x| !context.contains(&x.as_str())) {
        return Err(no_column("x", x, &context));
    }
    let columns: Vec<_> = ANSWER.iter().chain(&context).map(|&name| ("kind", name)).collect();
    let from = Some(FrameName::BreakEven);
    let view = query::run(frames, &RowsSpec { from, ..spec.rows.clone() }, &columns)?;
    view.one_currency("kind", "one axis", 0..1)?;
    let (along, others) = varied_columns(frames, &view, x.as_ref());
    let mut levels = along.map_or(Vec::new(), |column| view.levels(column));
    let order = |level: &Cell| level.number().unwrap_or(f64::INFINITY);
    levels.sort_by(|a, b| order(a).total_cmp(&order(b)));
    let x = match along.map(|column| (view.format(column, None), &view.columns[column].label)) {
        Some((format, label)) => {
            let heading = format.heading(spec.x_label.as_ref().unwrap_or(label));
            PlotAxis::categories(levels.iter().map(|level| format.cell(level)), heading)
        }
        None => PlotAxis::categories([String::new()], ""),
    };
    let (y, groups) = (searched_axis(frames, search, spec, &view), view.groups(&others));
    check_panel_count("where", groups.len())?;
    let panel = |(index, rows): (usize, &Vec<usize>)| {
        let row = &view.rows[rows[0]];
        let title: Vec<String> = others
            .iter()
            .map(|&it| describe(&view.columns[it], &row.data[it].cell, &row.currency))
            .collect();
        let place = |row: &Row| {
            levels.iter().position(|level| along.is_some_and(|it| *level == row.data[it].cell))
        };
        let answers = rows
            .iter()
            .map(|&row| (place(&view.rows[row]).unwrap_or(0), Answer::of(&view.rows[row])));
        let title = lettered(index, groups.len(), &title.join(", "));
        (Plot { x: x.clone(), y: y.clone(), title }, answers.collect())
    };
    let (plots, answers): (Vec<Plot>, Vec<Vec<(usize, Answer)>>) =
        groups.iter().enumerate().map(panel).unzip();
    let steps = frames.get(FrameName::BreakEven)?.numbers_of("scan_step");
    let step = shortest(rounded(steps.into_iter().flatten().fold(0.0, f64::max), 3));
    let scan = format!("Changes within one step of the scan, {step}, can be missed.");
    let notes = [scan].into_iter().chain(view.caveat()).collect();
    Ok(paint(search.names.clone(), plots, answers, notes))
}

/// The column along the horizontal axis, and those that tell panels apart.
fn varied_columns(frames: &Frames, view: &View, x: Option<&String>) -> (Option<usize>, Vec<usize>) {
    let implied = frames.sweep.design.axes.iter().filter(|axis| axis.label_column().is_some());
    let implied: Vec<String> = implied.flat_map(|axis| axis.columns().split_off(1)).collect();
    let name = |column: &usize| &view.columns[*column].name;
    let mut others: Vec<usize> = (ANSWER.len()..view.columns.len())
        .filter(|it| !implied.contains(name(it)) || Some(name(it)) == x)
        .collect();
    let varies = |column: &usize| view.levels(*column).len() > 1;
    let along = others.iter().rposition(|it| x.map_or(varies(it), |x| x == name(it)));
    let along = along.map(|it| others.remove(it));
    others.retain(varies);
    (along, others)
}

fn searched_axis(
    frames: &Frames,
    search: &BreakEvenSpec,
    spec: &FigureSpec,
    view: &View,
) -> PlotAxis {
    // A range that was written in a unit is converted in the points of its scan.
    let written = frames.sweep.document.at(&["break_even", "between"]).and_then(Node::list);
    let written: Option<Vec<f64>> = written.unwrap_or_default().iter().map(Node::number).collect();
    let key = search.key.to_string();
    let searched =
        written.unwrap_or_else(|| frames.points.numbers_of(&key).into_iter().flatten().collect());
    let [first, last] =
        [f64::min, f64::max].map(|end| searched.iter().copied().fold(f64::NAN, end));
    let label = spec.y_label.as_ref().or(frames.points.info(&key).map(|info| &info.label));
    let format = view.format_for(0, [].into_iter(), None);
    PlotAxis::between(first, last, format.heading(label.map_or("", String::as_str)))
}

/// Each panel has its answers, after their places along its axis.
fn paint<'a>(
    names: [String; 2],
    plots: Vec<Plot>,
    answers: Vec<Vec<(usize, Answer)>>,
    notes: Vec<String>,
) -> Painter<'a> {
    Box::new(move |sheet| {
        let fills = sheet.style.palette.parts([0, 1]);
        let all = || answers.iter().flatten().map(|(_, answer)| answer);
        let sides = names
            .iter()
            .zip(fills)
            .map(|(name, fill)| (format!("{name} wins"), Symbol::Swatch(fill)));
        let is_ever_neither = all().any(|answer| answer.winners.iter().any(|it| it == "neither"));
        let neither = is_ever_neither.then(|| ("Both infeasible".into(), Symbol::Swatch(PAPER)));
        sheet.legend(sides.chain(neither).chain(legend(all())));
        let fill =
            |winner: &String| names.iter().position(|name| name == winner).map(|side| fills[side]);
        for (panel, answers) in
            PanelGrid::of(sheet, plots.len()).lay_out(sheet, plots.clone()).iter().zip(&answers)
        {
            let columns = answers.chunk_by(|a, b| a.0 == b.0);
            panel.fill(sheet, |sheet| {
                columns.for_each(|column| draw_column(sheet, panel, column, &fill))
            });
        }
        notes.iter().for_each(|note| sheet.note(note));
    })
}

/// `answers` are those of one search, in rising order.
fn draw_column(
    sheet: &mut Sheet,
    panel: &Panel,
    answers: &[(usize, Answer)],
    fill: &impl Fn(&String) -> Option<Colour>,
) {
    let (place, (bottom, top)) = (answers[0].0 as f64, panel.y.range);
    let span = |from: f64, to: f64| panel.rect_between((place - 0.47, from), (place + 0.47, to));
    let colour =
        |winner: &String| fill(winner).unwrap_or(if winner.is_empty() { UNSETTLED } else { PAPER });
    sheet.area(span(bottom, top).corners(), colour(&answers[0].1.winners[0]));
    for (_, answer) in answers.iter().filter(|(_, answer)| answer.outcome != Change::None) {
        let Some((low, high)) = answer.bracket else { continue };
        sheet.area(span(low, top).corners(), UNSETTLED);
        sheet.area(span(high, top).corners(), colour(&answer.winners[1]));
    }
    for (_, answer) in answers {
        let (Some(value), Some(pen), Some(text)) = (answer.value, answer.pen(), answer.text())
        else {
            continue;
        };
        let edge = span(value, value);
        sheet.line([(edge.left, edge.top), (edge.right, edge.top)], Pen::plain(PAPER, 1.4));
        sheet.line([(edge.left, edge.top), (edge.right, edge.top)], pen);
        let (side, offset) = if panel.y.share(value) > 0.85 { (0, 6.5) } else { (1, -6.5) };
        if sheet.width_of(&text) < edge.width() {
            let at = (edge.centre().0, edge.top + offset);
            sheet.coloured_text(&text, at, Anchor::Middle, contrast(colour(&answer.winners[side])));
        }
    }
}
