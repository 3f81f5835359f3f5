//! Select, compare and aggregate: the one way in which tables, figures, checks and values read frames.

use std::collections::HashMap;

use super::fault::{Faults, fault, no_column};
use super::frame::{Cell, Frame, Info, MONEY};
use super::frames::Frames;
use super::schema::{FrameName, RowsSpec};
use super::selection::{Counterpart, Selection};
use crate::input::suggest;

const AGGREGATES: [&str; 7] = ["mean", "min", "max", "sum", "median", "std", "count"];
const COMPARISONS: [&str; 2] = ["change", "percent"];
/// Points named in a note; the rest are counted.
const MOST_NAMED: usize = 4;

pub(crate) fn is_aggregate(expression: &str) -> bool {
    expression.split_once('(').is_some_and(|(function, _)| AGGREGATES.contains(&function.trim()))
}

/// `aggregate(comparison(column))`, in which either function may be left out.
struct Expression<'a> {
    aggregate: Option<&'a str>,
    comparison: Option<&'a str>,
    column: &'a Info,
}

impl<'a> Expression<'a> {
    fn parse(key: &'static str, text: &'a str, frame: &'a Frame) -> Result<Self, Faults> {
        let mut rest = text.trim();
        let mut peel = |functions: &[&str]| {
            let (function, inner) = rest.strip_suffix(')')?.split_once('(')?;
            functions.contains(&function.trim()).then(|| {
                rest = inner.trim();
                function.trim()
            })
        };
        let (aggregate, comparison) = (peel(&AGGREGATES), peel(&COMPARISONS));
        let column = frame.info(rest).ok_or_else(|| match rest.split_once('(') {
            Some((function, _)) => fault(
                key,
                format!("`{function}` cannot be applied in `{text}`"),
                suggest(function, AGGREGATES.iter().chain(&COMPARISONS)),
            ),
            None => no_column(key, rest, frame.infos.iter().map(|info| &info.name)),
        })?;
        if !column.is_numeric
            && (comparison.is_some() || aggregate.is_some_and(|function| function != "count"))
        {
            return Err(fault(
                key,
                format!("`{rest}` holds text, so `{text}` has no meaning"),
                "use a column of numbers",
            ));
        }
        Ok(Self { aggregate, comparison, column })
    }

    fn info(&self, text: &str) -> Info {
        let Info { mut label, mut unit, .. } = self.column.clone();
        if let Some(comparison) = self.comparison {
            label = format!("{label}, change");
            unit = if comparison == "percent" { "%".into() } else { unit };
        }
        if let Some(aggregate) = self.aggregate {
            label = format!("{label}, {aggregate}");
            unit = if aggregate == "count" { String::new() } else { unit };
        }
        let is_plain = self.aggregate.is_none() && self.comparison.is_none();
        Info {
            name: text.into(),
            label,
            unit,
            is_key: is_plain && self.column.is_key,
            is_numeric: self.column.is_numeric || !is_plain,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Datum {
    pub cell: Cell,
    /// Where the value for exactly optimal plans is proven to lie.
    pub interval: Option<(f64, f64)>,
}

impl Datum {
    pub const NULL: Self = Self { cell: Cell::Null, interval: None };

    pub fn is_within_gap(&self) -> bool {
        self.interval.is_some_and(|(low, high)| low <= 0.0 && 0.0 <= high)
    }
}

/// How many of the rows behind a result have each status, in the order met.
#[derive(Debug, Clone, Default)]
pub(crate) struct Standing(Vec<(String, usize)>);

impl Standing {
    fn count(&mut self, status: &str, count: usize) {
        match self.0.iter_mut().find(|(known, _)| known == status) {
            Some((_, sum)) => *sum += count,
            None => self.0.push((status.into(), count)),
        }
    }

    pub fn add(&mut self, other: &Standing) {
        other.0.iter().for_each(|(status, count)| self.count(status, *count));
    }

    pub fn is_proven(&self) -> bool {
        self.0.iter().all(|(status, _)| status == "optimal")
    }

    pub fn describe(&self) -> String {
        match &self.0[..] {
            [(status, _)] => status.clone(),
            several => several
                .iter()
                .map(|(status, count)| format!("{count} {status}"))
                .collect::<Vec<_>>()
                .join(", "),
        }
    }
}

pub(crate) struct Row {
    pub data: Vec<Datum>,
    pub standing: Standing,
}

impl Row {
    pub fn number(&self, column: usize) -> Option<f64> {
        self.data[column].cell.number()
    }
}

pub(crate) struct View {
    pub columns: Vec<Info>,
    pub rows: Vec<Row>,
    pub is_aggregated: Vec<bool>,
    pub is_comparison: Vec<bool>,
    /// Says which of the points behind the view are not proven optimal, or why it is empty.
    pub caveat: Option<String>,
    /// The chosen points that have no plan, and so no rows in this frame.
    pub without_rows: Standing,
}

impl View {
    pub fn numbers(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.rows.iter().filter_map(move |row| row.number(column))
    }

    /// A column's values, each once, in the order met.
    pub fn levels(&self, column: usize) -> Vec<Cell> {
        let mut seen = std::collections::HashSet::new();
        self.rows
            .iter()
            .map(|row| &row.data[column].cell)
            .filter(|cell| seen.insert(cell.to_string()))
            .cloned()
            .collect()
    }
}

/// `columns` pairs each expression with the key that it was written under.
pub(crate) fn run(
    frames: &Frames,
    spec: &RowsSpec,
    columns: &[(&'static str, &str)],
) -> Result<View, Faults> {
    let name = spec.from.unwrap_or_default();
    let frame = frames.get(name)?;
    let selection = Selection::new(spec.conditions.as_ref());
    let mut faults = selection.validate(frame, &frames.points).err().unwrap_or_default();
    let parsed = columns.iter().filter_map(|&(key, text)| {
        Expression::parse(key, text, frame).map_err(|found| faults.extend(found)).ok()
    });
    let expressions: Vec<Expression> = parsed.collect();
    let baseline = spec
        .baseline
        .as_ref()
        .map(|baseline| Counterpart::new(&frames.sweep.design, baseline, "baseline"));
    let baseline =
        baseline.and_then(|baseline| baseline.map_err(|found| faults.extend(found)).ok());
    let compares = expressions.iter().any(|expression| expression.comparison.is_some());
    if compares && (spec.baseline.is_none() || name != FrameName::Points) {
        faults.extend(fault(
            "baseline",
            "change() and percent() compare points with a baseline",
            "read from \"points\", and add baseline = { KEY = VALUE }",
        ));
    }
    if !faults.is_empty() {
        return Err(faults);
    }

    let data: Vec<Vec<Datum>> = expressions
        .iter()
        .map(|expression| evaluate(frame, expression, baseline.as_ref()))
        .collect();
    let (statuses, baseline) = (frame.cells("status"), baseline.filter(|_| compares));
    let row = |row: usize| {
        let (own, other) = (
            statuses[row].to_string(),
            baseline.as_ref().map(|baseline| statuses[baseline.of(row)].to_string()),
        );
        let status = other
            .filter(|other| own == "optimal" && *other != own)
            .map_or(own, |other| format!("baseline {other}"));
        Row {
            data: data.iter().map(|column| column[row].clone()).collect(),
            standing: Standing(vec![(status, 1)]),
        }
    };
    let rows: Vec<Row> = selection.rows(frame, |_| true).into_iter().map(row).collect();
    let is_aggregated: Vec<bool> =
        expressions.iter().map(|expression| expression.aggregate.is_some()).collect();
    let mut points = selection
        .rows(&frames.points, |column| frames.points.info(column).is_some_and(|info| info.is_key));
    let mut without_rows = Standing::default();
    let is_of_plans = ![FrameName::Points, FrameName::Effects, FrameName::Indices].contains(&name);
    for solved in points.iter().filter_map(|&point| frames.solved.get(point)) {
        if is_of_plans && solved.audit.is_none() {
            without_rows.count(solved.solution.status.name(), 1);
        }
    }
    points.extend(
        baseline
            .iter()
            .flat_map(|baseline| points.iter().map(|&point| baseline.of(point)))
            .collect::<Vec<_>>(),
    );
    let info = |(index, expression): (usize, &Expression)| {
        let info = expression.info(columns[index].1);
        let holds_numbers = !rows.is_empty() && rows.iter().all(|row| row.number(index).is_some());
        Info { is_numeric: info.is_numeric || holds_numbers, ..info }
    };
    Ok(View {
        columns: expressions.iter().enumerate().map(info).collect(),
        rows: if is_aggregated.contains(&true) { aggregate(rows, &expressions) } else { rows },
        is_comparison: expressions
            .iter()
            .map(|expression| expression.comparison.is_some())
            .collect(),
        is_aggregated,
        without_rows,
        caveat: [frames.remark(name), caveat(frames, points)]
            .into_iter()
            .flatten()
            .reduce(|a, b| format!("{a} {b}")),
    })
}

fn evaluate(frame: &Frame, expression: &Expression, baseline: Option<&Counterpart>) -> Vec<Datum> {
    let (name, cells) = (expression.column.name.as_str(), frame.cells(&expression.column.name));
    let is_cost = expression.column.unit == MONEY && frame.info("objective").is_some();
    let (objectives, bounds) = if is_cost {
        (frame.numbers_of("objective"), frame.numbers_of("lower_bound"))
    } else {
        Default::default()
    };
    // The optimum is at most the gap below a plan's cost. No such proof exists for a part of the cost.
    let is_bounded = is_cost && ["total", "objective"].contains(&name);
    let slack = |row: usize| is_bounded.then(|| Some(objectives[row]? - bounds[row]?)).flatten();
    let datum = |row: usize| {
        let (Some(comparison), Some(baseline)) = (expression.comparison, baseline) else {
            let interval =
                cells[row].number().zip(slack(row)).map(|(value, slack)| (value - slack, value));
            return Some(Datum { cell: cells[row].clone(), interval });
        };
        let other = baseline.of(row);
        let (value, base) = (cells[row].number()?, cells[other].number()?);
        let compare = |value: f64, base: f64| {
            if comparison == "percent" { 100.0 * (value - base) / base.abs() } else { value - base }
        };
        let slacks = slack(row).zip(slack(other)).filter(|_| other != row);
        let interval =
            slacks.map(|(own, theirs)| (compare(value - own, base), compare(value, base - theirs)));
        Some(Datum {
            cell: Cell::Number(Some(compare(value, base)).filter(|change| change.is_finite())?),
            interval,
        })
    };
    (0..cells.len()).map(|row| datum(row).unwrap_or(Datum::NULL)).collect()
}

fn aggregate(rows: Vec<Row>, expressions: &[Expression]) -> Vec<Row> {
    let (mut places, mut groups) = (HashMap::new(), Vec::<Vec<Row>>::new());
    for row in rows {
        let keys = row
            .data
            .iter()
            .zip(expressions)
            .filter(|(_, expression)| expression.aggregate.is_none());
        let place = *places
            .entry(keys.map(|(datum, _)| datum.cell.to_string()).collect::<Vec<_>>())
            .or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(row);
    }
    let summarise = |group: Vec<Row>| {
        let datum = |(index, expression): (usize, &Expression)| {
            let Some(function) = expression.aggregate else { return group[0].data[index].clone() };
            let present: Vec<&Datum> = group
                .iter()
                .map(|row| &row.data[index])
                .filter(|datum| datum.cell != Cell::Null)
                .collect();
            let of = |part: fn((f64, f64)) -> f64| {
                let value = |datum: &&Datum| {
                    datum.interval.map_or(datum.cell.number().unwrap_or_default(), part)
                };
                reduce(function, present.iter().map(value).collect())
            };
            let value = reduce(
                function,
                present.iter().map(|datum| datum.cell.number().unwrap_or_default()).collect(),
            );
            let has_interval = !["std", "count"].contains(&function)
                && present.iter().any(|datum| datum.interval.is_some());
            Datum {
                cell: value.map_or(Cell::Null, Cell::Number),
                interval: of(|ends| ends.0).zip(of(|ends| ends.1)).filter(|_| has_interval),
            }
        };
        let mut standing = Standing::default();
        group.iter().for_each(|row| standing.add(&row.standing));
        Row { data: expressions.iter().enumerate().map(datum).collect(), standing }
    };
    groups.into_iter().map(summarise).collect()
}

fn reduce(function: &str, mut values: Vec<f64>) -> Option<f64> {
    let (count, sum) = (values.len(), values.iter().sum::<f64>());
    let mean = sum / count as f64;
    values.sort_by(f64::total_cmp);
    match function {
        "count" => Some(count as f64),
        _ if count == 0 => None,
        "sum" => Some(sum),
        "min" => Some(values[0]),
        "max" => Some(values[count - 1]),
        "median" => Some((values[count / 2] + values[(count - 1) / 2]) / 2.0),
        "std" => (count > 1).then(|| {
            (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1) as f64)
                .sqrt()
        }),
        _ => Some(mean),
    }
}

pub(crate) fn caveat(frames: &Frames, mut points: Vec<usize>) -> Option<String> {
    points.sort_unstable();
    points.dedup();
    let statuses = frames.points.cells("status");
    let (mut standing, mut named) = (Standing::default(), Vec::new());
    for &point in &points {
        let status = statuses[point].to_string();
        standing.count(&status, 1);
        if status != "optimal" && named.len() <= MOST_NAMED {
            named.push(if named.len() < MOST_NAMED {
                format!("{} is {status}", frames.sweep.design.describe(point))
            } else {
                "and more".into()
            });
        }
    }
    let counts = if standing.0.len() == 1 {
        format!("{} {}", points.len(), standing.describe())
    } else {
        standing.describe()
    };
    (!named.is_empty()).then(|| format!("Not every point is proven optimal ({counts}): {}. Points without a plan count in no mean.", named.join("; ")))
}
