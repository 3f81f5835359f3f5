//! Select, compare and aggregate: the one way in which tables, figures, checks and values read frames.

mod aggregate;
mod expression;
pub(crate) mod statuses;
mod view;

pub(crate) use expression::is_aggregate;
pub(crate) use statuses::Statuses;
pub(crate) use view::{Datum, Row, View};

use polars::prelude::{Column, DataFrame, DataType, IntoColumn};

use super::data::Frames;
use super::frame::currency::{self};
use super::frame::{
    Currencies, Frame, Info, Selection, counterpart, group_numbers, groups, indices, numbers,
    sound, unlike,
};
use super::problems::{Problems, fault};
use super::schema::{ColumnSpec, FrameName, RowsSpec, StyledColumn};
use aggregate::Aggregate;
use expression::Expression;
use statuses::{RowStatus, caveat};

pub(crate) const NO_ROWS: &str = "No row meets `where`.";

/// `columns` pairs each expression with the key that it was written under.
pub(crate) fn run(
    frames: &Frames,
    spec: &RowsSpec,
    columns: &[(&'static str, &str)],
) -> Result<View, Problems> {
    let styled = |&(key, text): &(_, &str)| (key, ColumnSpec::Plain(text.into()).styled());
    run_styled(frames, spec, &columns.iter().map(styled).collect::<Vec<_>>())
}

pub(crate) fn run_styled(
    frames: &Frames,
    spec: &RowsSpec,
    columns: &[(&'static str, StyledColumn)],
) -> Result<View, Problems> {
    let query = Query::new(frames, spec, columns)?;
    let is_key = |column: &str| frames.points.info(column).is_some_and(|info| info.is_key);
    let mut points = query.selection.rows(&frames.points, is_key);
    let chosen = query.gather(&points)?;
    let is_aggregated: Vec<bool> =
        query.expressions.iter().map(|expression| expression.aggregate.is_some()).collect();
    let of_point: Vec<bool> = (query.expressions.iter())
        .map(|expression| is_key(&expression.info.name) || expression.info.name == "status")
        .collect();
    let mut selected = match is_aggregated.contains(&true) {
        true => query.summarise(chosen)?,
        false => Selected::each_of(chosen),
    };
    if query.name.is_of_plans() && frames.has_results() {
        selected = query.with_stand_ins(selected, &of_point, |it| is_key(it) || it == "status");
    }
    let values = (0..columns.len()).map(|index| selected.column(&part(index, "")).clone());
    let mut view = View {
        values: values.collect(),
        rows: query.list(selected),
        is_comparison: query.expressions.iter().map(Expression::is_comparison).collect(),
        of_point,
        is_aggregated,
        remarks: frames.remarks(query.name).collect(),
        ..View::default()
    };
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
    view.unproven = caveat(frames, points);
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

/// The rows of a view, while they are still a frame.
struct Selected {
    data: DataFrame,
    counts: Vec<Statuses>,
    is_stand_in: Vec<bool>,
}

impl Selected {
    fn new(data: DataFrame, counts: Vec<Statuses>) -> Self {
        Self { is_stand_in: vec![false; data.height()], data, counts }
    }

    fn each_of(data: DataFrame) -> Self {
        let counts = statuses(&data).into_iter().map(|status| Statuses::of([status])).collect();
        Self::new(data, counts)
    }

    fn column(&self, name: &str) -> &Column {
        sound(self.data.column(name))
    }
}

fn statuses(chosen: &DataFrame) -> Vec<RowStatus> {
    RowStatus::read(sound(chosen.column("status")), chosen.column("baseline").ok())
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
    ) -> Result<Self, Problems> {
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
            let cause = "change() and percent() compare points with a baseline";
            let remedy = "read from \"points\", and add baseline = { KEY = VALUE }";
            faults.extend(fault("baseline", cause, remedy));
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
    fn gather(&self, points: &[usize]) -> Result<DataFrame, Problems> {
        for expression in &self.expressions {
            if expression.is_comparison() && expression.column.is_money {
                let pairs = points.iter().map(|&point| (point, self.baselines[point]));
                let what = format!("`{}`", expression.info.name);
                self.frames.currencies.check_pairs(expression.key, &what, pairs)?;
            }
        }
        let chosen = self.frames.batches(self.name, points).map(|batch| {
            let mut columns =
                ["status", "point", currency::KEY].map(|it| batch.column(it)).to_vec();
            if !self.baselines.is_empty() {
                let theirs = sound(columns[0].take(&indices(self.baselines.iter().copied())));
                columns.push(theirs.with_name("baseline".into()));
            }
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
        let chosen = chosen.collect::<Result<Vec<_>, Problems>>()?.into_iter();
        let mut chosen = chosen.reduce(|all, more| sound(all.vstack(&more))).unwrap_or_default();
        chosen.rechunk_mut();
        Ok(chosen)
    }

    fn list(&self, selected: Selected) -> Vec<Row> {
        let get = |name: &str| selected.data.column(name).ok();
        let data = |(index, expression): (usize, &Expression)| {
            let cells = expression.info.cells(selected.column(&part(index, "")));
            let [lows, highs] = ["low", "high"].map(|end| get(&part(index, end)).map(numbers));
            let interval = |row: usize| Some((lows.as_ref()?[row]?, highs.as_ref()?[row]?));
            let datum = |(row, cell)| Datum { cell, interval: interval(row) };
            cells.into_iter().enumerate().map(datum).collect::<Vec<_>>().into_iter()
        };
        let mut columns: Vec<_> = self.expressions.iter().enumerate().map(data).collect();
        let [points, currencies] =
            ["point", currency::KEY].map(|name| Info::default().cells(selected.column(name)));
        let row = |(row, statuses): (usize, Statuses)| Row {
            data: columns.iter_mut().filter_map(Iterator::next).collect(),
            statuses,
            point: points[row].number().map(|number| number as usize - 1),
            currency: match &self.frames.currencies {
                Currencies::One(only) => only.clone(),
                Currencies::Several(_) => currencies[row].to_string().into(),
            },
            is_stand_in: selected.is_stand_in[row],
        };
        selected.counts.into_iter().enumerate().map(row).collect()
    }

    /// One row for each group of `chosen` that agrees in the expressions that are not aggregates.
    fn summarise(&self, chosen: DataFrame) -> Result<Selected, Problems> {
        let column = |name: &str| sound(chosen.column(name));
        let (plain, aggregates): (Vec<_>, Vec<_>) =
            self.expressions.iter().enumerate().partition(|(_, it)| it.aggregate.is_none());
        let keys: Vec<Column> =
            plain.iter().map(|(index, _)| column(&part(*index, "")).clone()).collect();
        let groups = groups(&keys, chosen.height());
        if groups.is_empty() {
            return Ok(Selected::each_of(chosen));
        }
        self.check_currencies(column(currency::KEY), &groups)?;

        let places = indices(group_numbers(&groups)).into_column().with_name("group".into());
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

        // A point counts once, however many rows it has.
        let (statuses, points) = (statuses(&chosen), numbers(column("point")));
        let same_point = |a: &usize, b: &usize| points[*a].is_some() && points[*a] == points[*b];
        let counts =
            |rows: &Vec<usize>| Statuses::of(rows.chunk_by(same_point).map(|run| statuses[run[0]]));
        Ok(Selected::new(summary, groups.iter().map(counts).collect()))
    }

    fn check_currencies(&self, currencies: &Column, groups: &[Vec<usize>]) -> Result<(), Problems> {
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
    fn with_stand_ins(
        &self,
        mut selected: Selected,
        of_point: &[bool],
        applies: impl Fn(&str) -> bool,
    ) -> Selected {
        let (points, totals) = (&self.frames.points, self.frames.points.numbers_of("total"));
        let mut lacking = self.selection.rows(points, applies);
        lacking.retain(|&point| totals[point].is_none());
        let known: Vec<usize> = (0..of_point.len()).filter(|&it| of_point[it]).collect();
        let stand_ins = self.stand_ins(&points.take(&lacking, |_| true), &selected.data, &known);
        let planned = selected.data.height();
        sound(selected.data.vstack_mut(&stand_ins.data)).rechunk_mut();
        selected.counts.extend(stand_ins.counts);

        let mut kept: Vec<usize> = (0..selected.data.height()).collect();
        if self.expressions.iter().any(|expression| expression.aggregate.is_some()) {
            let keys: Vec<Column> =
                known.iter().map(|&index| selected.column(&part(index, "")).clone()).collect();
            kept.clear();
            for group in groups(&keys, selected.data.height()) {
                let (own, merged) =
                    group.split_at(group.partition_point(|&row| row < planned).max(1));
                let mut more = Statuses::default();
                merged.iter().for_each(|&row| more.add(&selected.counts[row]));
                own.iter().for_each(|&row| selected.counts[row].add(&more));
                kept.extend(own);
            }
        }
        let points = numbers(selected.column("point"));
        kept.sort_by_key(|&row| (points[row].map(|point| point as usize), row));
        let data = sound(selected.data.take(&indices(kept.iter().copied())));
        let counts = kept.iter().map(|&row| std::mem::take(&mut selected.counts[row])).collect();
        Selected { data, counts, is_stand_in: kept.iter().map(|&row| row >= planned).collect() }
    }

    /// These points in the columns of `like`, with values only for the `known` expressions.
    fn stand_ins(&self, points: &Frame, like: &DataFrame, known: &[usize]) -> Selected {
        let column = |like: &Column| {
            let index = known.iter().find(|&&index| part(index, "") == like.name().as_str());
            let values =
                index.and_then(|&index| self.expressions[index].evaluate(points, &[]).ok());
            let values = values.map_or_else(|| points.column(like.name()), |(values, _)| values);
            sound(values.cast(like.dtype())).with_name(like.name().clone())
        };
        let columns = like.columns().iter().map(column).collect();
        Selected::each_of(sound(DataFrame::new(points.height(), columns)))
    }
}
