//! Select, compare and aggregate: the one way in which tables, figures, checks and values read frames.

use std::collections::HashMap;
use std::sync::Arc;

use polars::prelude::{Column, DataFrame, DataType, IntoColumn};

use super::aggregate::Aggregate;
use super::counterpart;
use super::currency::{self, Currencies, unlike};
use super::expression::Expression;
use super::fault::{Faults, fault};
use super::frame::{Cell, Frame, Info, groups, indices, numbers, sound};
use super::frames::Frames;
use super::schema::{ColumnSpec, FrameName, RowsSpec, StyledColumn};
use super::selection::Selection;
use super::standing::{Standing, caveat};
use super::view::{Datum, Row, View};
use crate::solve::Status;

pub(crate) const NO_ROWS: &str = "No row meets `where`.";

/// `columns` pairs each expression with the key that it was written under.
pub(crate) fn run(
    frames: &Frames,
    spec: &RowsSpec,
    columns: &[(&'static str, &str)],
) -> Result<View, Faults> {
    let styled = |&(key, text): &(_, &str)| (key, ColumnSpec::Plain(text.into()).styled());
    run_styled(frames, spec, &columns.iter().map(styled).collect::<Vec<_>>())
}

pub(crate) fn run_styled(
    frames: &Frames,
    spec: &RowsSpec,
    columns: &[(&'static str, StyledColumn)],
) -> Result<View, Faults> {
    let query = Query::new(frames, spec, columns)?;
    let is_key = |column: &str| frames.points.info(column).is_some_and(|info| info.is_key);
    let mut points = query.selection.rows(&frames.points, is_key);
    let chosen = query.gather(&points)?;
    let is_aggregated: Vec<bool> =
        query.expressions.iter().map(|expression| expression.aggregate.is_some()).collect();
    let mut view = View {
        rows: if is_aggregated.contains(&true) {
            query.summarise(&chosen)?
        } else {
            query.list(&chosen)
        },
        is_comparison: query.expressions.iter().map(Expression::is_comparison).collect(),
        of_point: (query.expressions.iter())
            .map(|expression| is_key(&expression.info.name) || expression.info.name == "status")
            .collect(),
        is_aggregated,
        remarks: frames.remarks(query.name).collect(),
        ..View::default()
    };
    if query.name.is_of_plans() && frames.has_results() {
        query.add_stand_ins(&mut view, |column| is_key(column) || column == "status");
    }
    let info = |(index, expression): (usize, &Expression)| {
        let holds_numbers = view.rows.iter().all(|row| row.number(index).is_some());
        let is_numeric = expression.info.is_numeric || (holds_numbers && !view.rows.is_empty());
        Info { is_numeric, ..expression.info.clone() }
    };
    view.columns = query.expressions.iter().enumerate().map(info).collect();
    if view.rows.is_empty() && frames.has_results() && view.remarks.is_empty() {
        let remark = if spec.conditions.is_some() { NO_ROWS } else { "The frame has no rows." };
        view.remarks.push(remark.into());
        frames.warn(remark.into());
    }
    let compared: Vec<usize> =
        points.iter().filter_map(|&point| query.baselines.get(point).copied()).collect();
    points.extend(compared);
    view.doubt = caveat(frames, points);
    Ok(view)
}

struct Query<'a> {
    frames: &'a Frames<'a>,
    name: FrameName,
    selection: Selection,
    expressions: Vec<Expression<'a>>,
    /// The point that each is compared with; empty if nothing is compared.
    baselines: Vec<usize>,
}

/// The name, among the chosen rows, of an expression's value or of an end of its interval.
fn part(expression: usize, which: &str) -> String {
    format!("{expression}{which}")
}

impl<'a> Query<'a> {
    fn new(
        frames: &'a Frames<'a>,
        spec: &RowsSpec,
        columns: &[(&'static str, StyledColumn)],
    ) -> Result<Self, Faults> {
        let name = spec.from.unwrap_or_default();
        let (frame, mut faults) = (frames.get(name)?, Vec::new());
        let selection = frames.selection(name, spec.conditions.as_ref());
        let selection = selection.map_err(|found| faults.extend(found)).ok();
        let parsed = columns.iter().filter_map(|column| {
            Expression::parse(column, frame, frames).map_err(|found| faults.extend(found)).ok()
        });
        let expressions: Vec<Expression> = parsed.collect();
        let baselines = spec.baseline.as_ref().and_then(|baseline| {
            counterpart::of_each_point(frames.sweep, &frames.points, baseline, "baseline")
                .map_err(|found| faults.extend(found))
                .ok()
        });
        let compares = expressions.iter().any(Expression::is_comparison);
        if compares && (spec.baseline.is_none() || name != FrameName::Points) {
            faults.extend(fault(
                "baseline",
                "change() and percent() compare points with a baseline",
                "read from \"points\", and add baseline = { KEY = VALUE }",
            ));
        }
        let baselines = baselines.filter(|_| compares).unwrap_or_default();
        match selection {
            Some(selection) if faults.is_empty() => {
                Ok(Self { frames, name, selection, expressions, baselines })
            }
            _ => Err(faults),
        }
    }

    /// The rows that `where` keeps, with the expressions' parts and each row's status, point and currency.
    fn gather(&self, points: &[usize]) -> Result<DataFrame, Faults> {
        for expression in &self.expressions {
            if expression.is_comparison() && expression.column.is_money {
                let pairs = points.iter().map(|&point| (point, self.baselines[point]));
                let what = format!("`{}`", expression.info.name);
                self.frames.currencies.check_pairs(expression.key, &what, pairs)?;
            }
        }
        let chosen = self.frames.batches(self.name, points).map(|batch| {
            let mut columns = vec![self.statuses(&batch), batch.column("point")];
            columns.push(batch.column(currency::KEY));
            for (index, expression) in self.expressions.iter().enumerate() {
                let (values, ends) = expression.evaluate(&batch, &self.baselines)?;
                let parts = [values].into_iter().chain(ends.into_iter().flatten());
                let named =
                    |(column, which): (Column, _)| column.with_name(part(index, which).into());
                columns.extend(parts.zip(["", "low", "high"]).map(named));
            }
            let all = sound(DataFrame::new(batch.height(), columns));
            Ok(sound(all.filter_seq(&self.selection.mask(&batch, |_| true))))
        });
        let chosen = chosen.collect::<Result<Vec<_>, Faults>>()?.into_iter();
        let mut chosen = chosen.reduce(|all, more| sound(all.vstack(&more))).unwrap_or_default();
        chosen.rechunk_mut();
        Ok(chosen)
    }

    /// A proven point that is compared with one in doubt is in doubt too.
    fn statuses(&self, frame: &Frame) -> Column {
        if self.baselines.is_empty() {
            return frame.column("status");
        }
        let statuses: Vec<String> = frame.cells("status").iter().map(Cell::to_string).collect();
        let status = |(own, &other): (&String, &usize)| match &statuses[other] {
            theirs if own == Status::Optimal.name() && theirs != own => {
                format!("baseline {theirs}")
            }
            _ => own.clone(),
        };
        let statuses = statuses.iter().zip(&self.baselines).map(status);
        Column::new("status".into(), statuses.collect::<Vec<_>>())
    }

    /// One row for each of `chosen`.
    fn list(&self, chosen: &DataFrame) -> Vec<Row> {
        let get = |name: &str| chosen.column(name).ok();
        let data = |(index, expression): (usize, &Expression)| {
            let cells = expression.info.cells(sound(chosen.column(&part(index, ""))));
            let [lows, highs] = ["low", "high"].map(|end| get(&part(index, end)).map(numbers));
            let interval = |row: usize| Some((lows.as_ref()?[row]?, highs.as_ref()?[row]?));
            let datum = |(row, cell)| Datum { cell, interval: interval(row) };
            cells.into_iter().enumerate().map(datum).collect::<Vec<_>>().into_iter()
        };
        let mut columns: Vec<_> = self.expressions.iter().enumerate().map(data).collect();
        let [statuses, points, currencies] = ["status", "point", currency::KEY]
            .map(|name| Info::default().cells(sound(chosen.column(name))));
        let row = |row: usize| Row {
            data: columns.iter_mut().filter_map(Iterator::next).collect(),
            standing: Standing::of([&statuses[row]]),
            point: points[row].number().map(|number| number as usize - 1),
            currency: self.currency(&currencies[row]),
            is_stand_in: false,
        };
        (0..chosen.height()).map(row).collect()
    }

    fn currency(&self, cell: &Cell) -> Arc<str> {
        match &self.frames.currencies {
            Currencies::One(only) => only.clone(),
            Currencies::Several(_) => cell.to_string().into(),
        }
    }

    /// One row for each group of `chosen` that agrees in the expressions that are not aggregates.
    fn summarise(&self, chosen: &DataFrame) -> Result<Vec<Row>, Faults> {
        let column = |name: &str| sound(chosen.column(name));
        let (plain, aggregates): (Vec<_>, Vec<_>) =
            self.expressions.iter().enumerate().partition(|(_, it)| it.aggregate.is_none());
        let keys: Vec<Column> =
            plain.iter().map(|(index, _)| column(&part(*index, "")).clone()).collect();
        let groups = groups(&keys, chosen.height());
        if groups.is_empty() {
            return Ok(Vec::new());
        }
        self.check_currencies(column(currency::KEY), &groups)?;

        let mut places = vec![0_u32; chosen.height()];
        for (number, rows) in (0..).zip(&groups) {
            rows.iter().for_each(|&row| places[row] = number);
        }
        let places = Column::new("group".into(), places);
        let reduce = |aggregate: Aggregate, values: Column| {
            let values = sound(values.cast(&DataType::Float64)).with_name("value".into());
            let frame = sound(DataFrame::new(chosen.height(), vec![places.clone(), values]));
            aggregate.apply(&sound(frame.group_by_stable(["group"])), "value")
        };
        let count = |values: &Column| reduce(Aggregate::Count, values.is_not_null().into_column());
        let where_any = |results: Column, values: &Column| {
            let counts = numbers(&count(values));
            let kept = numbers(&results).into_iter().zip(counts);
            let kept = kept.map(|(result, count)| result.filter(|_| count > Some(0.0)));
            Column::new("".into(), kept.collect::<Vec<_>>())
        };
        let mut summary = sound(chosen.take(&indices(groups.iter().map(|rows| rows[0]))));
        for (index, aggregate) in
            aggregates.iter().filter_map(|(index, it)| Some((*index, it.aggregate?)))
        {
            let values = column(&part(index, ""));
            let result = match aggregate {
                Aggregate::Count => count(values),
                _ => where_any(reduce(aggregate, values.clone()), values),
            };
            sound(summary.with_column(result.with_name(part(index, "").into())));
            for name in ["low", "high"].map(|end| part(index, end)) {
                let Ok(ends) = chosen.column(&name) else { continue };
                summary = sound(summary.drop(&name));
                if aggregate.is_monotone() {
                    // A value with no interval, as the baseline's own, is exact.
                    let filled = sound(ends.zip_with(&ends.is_not_null(), values));
                    let result = where_any(reduce(aggregate, filled), ends);
                    sound(summary.with_column(result.with_name(name.into())));
                }
            }
        }

        let (statuses, points) = (column("status"), numbers(column("point")));
        let statuses = sound(statuses.cast(&DataType::String));
        let statuses: Vec<&str> =
            sound(statuses.str()).iter().map(Option::unwrap_or_default).collect();
        let mut rows = self.list(&summary);
        for (row, members) in rows.iter_mut().zip(&groups) {
            // A point counts once, however many rows it has.
            let same_point =
                |a: &usize, b: &usize| points[*a].is_some() && points[*a] == points[*b];
            row.standing = Standing::of(members.chunk_by(same_point).map(|run| statuses[run[0]]));
        }
        Ok(rows)
    }

    fn check_currencies(&self, currencies: &Column, groups: &[Vec<usize>]) -> Result<(), Faults> {
        let money = self.expressions.iter().rfind(|expression| expression.info.is_money);
        let (Some(money), Currencies::Several(_)) = (money, &self.frames.currencies) else {
            return Ok(());
        };
        let cells = Info::default().cells(currencies);
        let mut pairs = groups.iter().flat_map(|rows| rows.iter().map(|&row| (rows[0], row)));
        pairs.find(|&(first, row)| cells[first] != cells[row]).map_or(Ok(()), |(first, row)| {
            let [one, other] = [first, row].map(|row| cells[row].to_string());
            Err(unlike(money.key, &format!("`{}`", money.info.name), &one, &other))
        })
    }

    /// Points with no plan have no rows of legs or stocks, but must stay in sight. Each is counted
    /// in the aggregates that it would have been part of, or else has a row of its own.
    fn add_stand_ins(&self, view: &mut View, applies: impl Fn(&str) -> bool) {
        let (points, totals) = (&self.frames.points, self.frames.points.numbers_of("total"));
        let mut lacking = self.selection.rows(points, applies);
        lacking.retain(|&point| totals[point].is_none());
        let lacking_rows = points.take(&lacking, |_| true);
        let known: Vec<usize> = (0..view.of_point.len()).filter(|&it| view.of_point[it]).collect();
        let cells = |(expression, &is_known): (&Expression, &bool)| {
            let values = is_known.then(|| expression.evaluate(&lacking_rows, &[]).ok()).flatten();
            values.map(|(values, _)| expression.info.cells(&values)).unwrap_or_default()
        };
        let cells: Vec<Vec<Cell>> =
            self.expressions.iter().zip(&view.of_point).map(cells).collect();
        let (statuses, currencies) =
            (lacking_rows.cells("status"), lacking_rows.cells(currency::KEY));
        let identity = |row: &Row| -> Vec<String> {
            known.iter().map(|&column| row.data[column].cell.to_string()).collect()
        };
        let is_grouped = view.is_aggregated.contains(&true);
        let mut peers = HashMap::<_, Vec<usize>>::new();
        for (place, row) in view.rows.iter().enumerate().filter(|_| is_grouped) {
            peers.entry(identity(row)).or_default().push(place);
        }
        for (index, &point) in lacking.iter().enumerate() {
            let datum = |cells: &Vec<Cell>| match cells.get(index) {
                Some(cell) => Datum { cell: cell.clone(), interval: None },
                None => Datum::NULL,
            };
            let row = Row {
                data: cells.iter().map(datum).collect(),
                standing: Standing::of([&statuses[index]]),
                point: Some(point),
                currency: self.currency(&currencies[index]),
                is_stand_in: true,
            };
            match peers.get(&identity(&row)) {
                Some(places) => {
                    places.iter().for_each(|&it| view.rows[it].standing.add(&row.standing))
                }
                None => {
                    peers.extend(is_grouped.then(|| (identity(&row), vec![view.rows.len()])));
                    view.rows.push(row);
                }
            }
        }
        view.rows.sort_by_key(|row| row.point);
    }
}
