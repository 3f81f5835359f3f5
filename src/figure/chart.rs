//! The data of a chart: a query sorted into panels and series.

use std::collections::{HashMap, HashSet};

use super::axes::{Axis, Panel, panel_title};
use super::scene::Rect;
use super::schema::{FigureKind, FigureSpec};
use super::sheet::{Sheet, Symbol};
use crate::analysis::Frames;
use crate::analysis::fault::{Faults, fault};
use crate::analysis::frame::{Cell, Info};
use crate::analysis::number::Format;
use crate::analysis::query;
use crate::analysis::schema::{FrameName, OneOrMore, StyledColumn};
use crate::analysis::view::View;

pub(super) const MOST_PANELS: usize = 36;

pub(super) struct Observation {
    pub panel: usize,
    pub series: usize,
    /// On the axis: a number in its units, or the index of a category.
    pub x: f64,
    pub y: Option<f64>,
    pub is_proven: bool,
    pub routes: Option<f64>,
}

pub(super) struct Chart {
    pub observations: Vec<Observation>,
    pub panels: Vec<String>,
    pub series: Vec<String>,
    /// `None` if x is a number.
    pub categories: Option<Vec<String>>,
    pub x_label: String,
    pub y_label: String,
    pub y_format: Format,
    /// The heading of the series' column, which a heat map has up its side.
    pub series_label: String,
    pub caveat: Option<String>,
}

/// Numbers are named with their column, as they say little alone.
fn describe(info: &Info, cell: &Cell, currency: Option<&str>) -> String {
    let format = Format::of(info, currency, cell.number().into_iter(), None);
    match cell.to_string().as_str() {
        flag @ ("true" | "false") => format!("{}: {flag}", info.label),
        text if cell.number().is_none() && text.parse::<f64>().is_err() => text.into(),
        _ => format!("{} {}", info.label, format.with_unit(&format.cell(cell))),
    }
}

/// Each text's place among the distinct ones, in the order met.
#[derive(Default)]
struct Places(HashMap<String, usize>, Vec<String>);

impl Places {
    fn of(&mut self, text: String) -> usize {
        *self.0.entry(text).or_insert_with_key(|text| {
            self.1.push(text.clone());
            self.1.len() - 1
        })
    }
}

/// The varied keys that the figure gives no role, whose values must then tell its lines or bars apart.
fn unassigned_columns(
    frames: &Frames,
    spec: &FigureSpec,
    measures: &[StyledColumn],
) -> Vec<String> {
    let is_aggregated =
        measures.iter().any(|measure| crate::analysis::expression::is_aggregate(&measure.column));
    if is_aggregated
        || spec.rows.from.unwrap_or_default() != FrameName::Points
        || matches!(spec.kind, FigureKind::Scatter | FigureKind::Heatmap)
    {
        return Vec::new();
    }
    let is_assigned = |column: &String| {
        [&spec.x, &spec.series, &spec.facet]
            .iter()
            .any(|role| role.as_ref().is_some_and(|role| role == column || role == "point"))
    };
    let axes =
        frames.sweep.design.axes.iter().filter(|axis| !axis.columns().iter().any(is_assigned));
    let is_varied =
        frames.points.info(spec.x.as_deref().unwrap_or_default()).is_some_and(|info| info.is_key);
    axes.filter(|_| is_varied)
        .flat_map(|axis| {
            if axis.kind == crate::sweep::AxisKind::Scenarios {
                axis.columns()[..1].to_vec()
            } else {
                axis.columns()
            }
        })
        .collect()
}

impl Chart {
    /// A heat map is read as a chart of its `value`, with its y as the series.
    pub fn new(frames: &Frames, spec: &FigureSpec, force_categories: bool) -> Result<Self, Faults> {
        let ys: Vec<StyledColumn> = OneOrMore::all(&spec.y).iter().map(|y| y.styled()).collect();
        let is_heatmap = spec.kind == FigureKind::Heatmap;
        let (measure_key, measures, series) = match is_heatmap {
            true => (
                "value",
                spec.value.iter().map(|value| value.styled()).collect(),
                ys.first().map(|y| ("y", y.column.clone())),
            ),
            false => ("y", ys.clone(), spec.series.clone().map(|series| ("series", series))),
        };
        let lacking = [
            ("x", spec.x.is_none()),
            ("y", ys.is_empty() || (is_heatmap && ys.len() > 1)),
            ("value", is_heatmap && measures.is_empty()),
        ];
        if let Some((key, _)) = lacking.into_iter().find(|(_, is_lacking)| *is_lacking) {
            return Err(fault(
                key,
                "this kind of figure needs a column here",
                "name one, such as total or a varied key",
            ));
        }
        let splits: Vec<(&'static str, String)> = series
            .into_iter()
            .chain(
                unassigned_columns(frames, spec, &measures)
                    .into_iter()
                    .map(|name| ("series", name)),
            )
            .collect();
        let mut columns = vec![("x", spec.x.as_deref().unwrap_or_default())];
        columns.extend(measures.iter().map(|measure| (measure_key, measure.column.as_str())));
        let first_split = columns.len();
        columns.extend(splits.iter().map(|(key, name)| (*key, name.as_str())));
        let facet =
            spec.facet.as_deref().map(|facet| (columns.len(), columns.push(("facet", facet))).0);
        let routes = (spec.route_changes == Some(true))
            .then(|| (columns.len(), columns.push(("route_changes", "routes"))).0);
        let view = query::run(frames, &spec.rows, &columns)?;
        if routes.is_some() && view.is_aggregated.contains(&true) {
            return Err(fault(
                "route_changes",
                "an aggregate has no routes",
                "remove it, or plot single points",
            ));
        }
        check_measures(&view, measure_key, first_split)?;

        view.one_currency(measure_key, "one axis", 0..first_split)?;
        let currency = view.rows.first().map(|row| &*row.currency);
        let x_format = Format::of(&view.columns[0], currency, view.numbers(0), None);
        let y_format = Format::of(
            &view.columns[1],
            currency,
            (1..first_split).flat_map(|column| view.numbers(column)),
            measures[0].decimals,
        );
        let label =
            |index: usize| measures[index].label.as_ref().unwrap_or(&view.columns[index + 1].label);
        let is_categorical = force_categories || !view.columns[0].is_numeric;
        let splits: Vec<usize> = (first_split..first_split + splits.len())
            .filter(|&column| is_heatmap || view.levels(column).len() > 1)
            .collect();
        let (mut panels, mut series, mut categories, mut observations) =
            (Places::default(), Places::default(), Places::default(), Vec::new());
        for (row, measure) in
            view.rows.iter().flat_map(|row| (0..measures.len()).map(move |measure| (row, measure)))
        {
            if !view.has(row, 0) {
                continue;
            }
            let name = |column: usize| {
                describe(&view.columns[column], &row.data[column].cell, Some(&row.currency))
            };
            let parts = splits.iter().map(|&column| {
                if is_heatmap { row.data[column].cell.to_string() } else { name(column) }
            });
            let parts: Vec<String> = (measures.len() > 1)
                .then(|| label(measure).clone())
                .into_iter()
                .chain(parts)
                .collect();
            let x = if is_categorical {
                Some(categories.of(x_format.cell(&row.data[0].cell)) as f64)
            } else {
                row.number(0).map(|x| x * x_format.factor)
            };
            observations.extend(x.map(|x| Observation {
                panel: panels.of(facet.map(name).unwrap_or_default()),
                series: series.of(parts.join(", ")),
                x,
                y: row.number(measure + 1).map(|y| y * y_format.factor),
                is_proven: row.standing.is_proven(),
                routes: routes.and_then(|column| row.number(column)),
            }));
        }
        if panels.1.len() > MOST_PANELS {
            return Err(fault(
                "facet",
                format!("makes {} panels; the limit is {MOST_PANELS}", panels.1.len()),
                "narrow the rows with `where`",
            ));
        }
        let mut seen = HashSet::new();
        if spec.kind != FigureKind::Scatter
            && view.columns[0].is_key
            && !observations
                .iter()
                .all(|each| seen.insert((each.panel, each.series, each.x.to_bits())))
        {
            let remedy = "add `series` or `facet`, narrow the rows with `where`, or plot an aggregate such as mean()";
            return Err(fault(measure_key, "several rows fall at the same place", remedy));
        }
        let general = if measures.len() > 1 && view.columns[1].unit == crate::analysis::frame::MONEY
        {
            "Cost"
        } else {
            label(0)
        };
        let side = view.columns.get(first_split).map(|info| {
            Format::of(info, currency, [].into_iter(), None)
                .heading(spec.y_label.as_ref().unwrap_or(&info.label))
        });
        Ok(Self {
            observations,
            panels: panels
                .1
                .iter()
                .enumerate()
                .map(|(index, name)| panel_title(index, panels.1.len(), name))
                .collect(),
            series: series.1,
            categories: is_categorical.then_some(categories.1),
            x_label: x_format.heading(spec.x_label.as_ref().unwrap_or(&view.columns[0].label)),
            y_label: y_format
                .heading(spec.y_label.as_deref().filter(|_| !is_heatmap).unwrap_or(general)),
            y_format,
            series_label: side.unwrap_or_default(),
            caveat: view.caveat(),
        })
    }

    /// Lays out one facet. A chart with no rows has a single, untitled one.
    pub fn panel(&self, sheet: &mut Sheet, index: usize, cell: Rect, x: &Axis, y: &Axis) -> Panel {
        Panel::new(
            sheet,
            cell,
            x.clone(),
            y.clone(),
            self.panels.get(index).map_or("", String::as_str),
        )
    }

    pub fn category_axis(&self) -> Option<Axis> {
        self.categories.as_ref().map(|names| Axis::categories(names.iter().cloned(), &self.x_label))
    }

    /// Entries for the series, if there are several, and for the marks of doubt that appear.
    pub fn legend(&self, symbol: impl Fn(usize) -> Symbol) -> Vec<(String, Symbol)> {
        let series = self
            .series
            .iter()
            .enumerate()
            .filter(|_| self.series.len() > 1)
            .map(|(index, name)| (name.clone(), symbol(index)));
        let appears = |has_value: bool| {
            self.observations.iter().any(|each| !each.is_proven && each.y.is_some() == has_value)
        };
        let doubts = [
            (appears(true), "Not proven optimal", Symbol::Star),
            (appears(false), "No plan", Symbol::Cross),
        ];
        series
            .chain(
                doubts
                    .into_iter()
                    .filter(|doubt| doubt.0)
                    .map(|(_, name, symbol)| (name.into(), symbol)),
            )
            .collect()
    }
}

fn check_measures(view: &View, key: &'static str, end: usize) -> Result<(), Faults> {
    let measures = &view.columns[1..end];
    if let Some(info) = measures.iter().find(|info| !info.is_numeric) {
        return Err(fault(key, format!("`{}` holds text", info.name), "use a column of numbers"));
    }
    match measures.iter().find(|info| info.unit != measures[0].unit) {
        Some(info) => Err(fault(
            key,
            format!("`{}` and `{}` differ in unit", measures[0].name, info.name),
            "draw them in two figures",
        )),
        None => Ok(()),
    }
}
