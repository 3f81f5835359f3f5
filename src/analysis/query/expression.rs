//! What a table, figure, check or value asks for: `aggregate(comparison(column))`.

use polars::prelude::Column;

use super::aggregate::{self, Aggregate};
use crate::analysis::data::Frames;
use crate::analysis::frame::{Conversion, Frame, Info, MONEY};
use crate::analysis::{Problems, StyledColumn, fault, no_column};
use crate::input::suggest;

const COMPARISONS: [&str; 2] = ["change", "percent"];

pub(crate) fn is_aggregate(text: &str) -> bool {
    call(text).is_some_and(|(function, _)| Aggregate::parse(function).is_some())
}

/// The two parts of `function(argument)`.
fn call(text: &str) -> Option<(&str, &str)> {
    let (function, argument) = text.trim().strip_suffix(')')?.split_once('(')?;
    Some((function.trim(), argument.trim()))
}

/// Either function may be left out.
pub(super) struct Expression<'a> {
    /// The key of the declaration that it was written under.
    pub key: &'static str,
    pub aggregate: Option<Aggregate>,
    comparison: Option<&'static str>,
    pub column: Info,
    conversion: Option<Conversion<'a>>,
    /// Describes the result.
    pub info: Info,
}

impl<'a> Expression<'a> {
    pub fn parse(
        (key, StyledColumn { column: text, unit, .. }): &(&'static str, StyledColumn),
        frame: &Frame,
        frames: &Frames<'a>,
    ) -> Result<Self, Problems> {
        let key = *key;
        let outer = call(text).filter(|_| is_aggregate(text));
        let rest = outer.map_or(text.trim(), |(_, argument)| argument);
        let inner = call(rest).and_then(|(function, argument)| {
            Some((COMPARISONS.into_iter().find(|known| *known == function)?, argument))
        });
        let rest = inner.map_or(rest, |(_, argument)| argument);
        let column = frame.info(rest).ok_or_else(|| match rest.split_once('(') {
            Some((function, _)) => fault(
                key,
                format!("`{function}` cannot be applied in `{text}`"),
                suggest(function, aggregate::NAMES.iter().chain(&COMPARISONS)),
            ),
            None => no_column(key, rest, frame.names()),
        })?;
        let aggregate = outer.and_then(|(function, _)| Aggregate::parse(function));
        let needs_numbers = inner.is_some() || aggregate.is_some_and(|it| it != Aggregate::Count);
        if needs_numbers && !column.is_numeric {
            let cause = format!("`{rest}` holds text, so `{text}` has no meaning");
            return Err(fault(key, cause, "use a column of numbers"));
        }

        let mut info = Info { name: text.into(), ..column.clone() };
        let conversion = unit
            .as_ref()
            .map(|unit| Conversion::new(frames.sweep, key, column, unit))
            .transpose()?;
        if let Some(conversion) = &conversion {
            (info.unit, info.is_converted) = (conversion.unit(&frames.currencies), true);
        }
        if let Some((comparison, _)) = inner {
            info.label += ", change";
            if comparison == "percent" {
                (info.unit, info.is_money) = ("%".into(), false);
            }
        }
        if let Some((function, _)) = outer {
            info.label += &format!(", {function}");
            if aggregate == Some(Aggregate::Count) {
                (info.unit, info.is_money) = (String::new(), false);
            }
        }
        if outer.or(inner).is_some() {
            (info.is_key, info.is_numeric, info.is_mixed) = (false, true, false);
        }
        let comparison = inner.map(|(comparison, _)| comparison);
        Ok(Self { key, aggregate, comparison, column: column.clone(), conversion, info })
    }

    pub fn is_comparison(&self) -> bool {
        self.comparison.is_some()
    }

    /// For each row, before any aggregate: its value, and the ends of its proven interval if the
    /// column can have one. `baselines` gives the row that each is compared with.
    pub fn evaluate(
        &self,
        frame: &Frame,
        baselines: &[usize],
    ) -> Result<(Column, Option<[Column; 2]>), Problems> {
        let name = self.column.name.as_str();
        // The optimum is at most the gap below a plan's cost. No such proof exists for a part of the cost.
        let is_bounded = ["total", "objective"].contains(&name)
            && self.column.unit == MONEY
            && frame.info("lower_bound").is_some();
        if !is_bounded && !self.is_comparison() && self.conversion.is_none() {
            return Ok((frame.column(name), None));
        }
        let read = |name: &str| match &self.conversion {
            Some(conversion) => conversion.apply(frame, &frame.numbers_of(name)),
            None => Ok(frame.numbers_of(name)),
        };
        let values = read(name)?;
        let (objectives, bounds) = if is_bounded {
            (read("objective")?, read("lower_bound")?)
        } else {
            Default::default()
        };
        let least = |row: usize| Some(values[row]? - (objectives[row]? - bounds[row]?));
        let compare = |value: Option<f64>, base: Option<f64>| {
            let (value, base) = (value?, base?);
            let is_percent = self.comparison == Some("percent");
            Some(if is_percent { 100.0 * (value - base) / base.abs() } else { value - base })
                .filter(|change| change.is_finite())
        };
        let column = |value: &dyn Fn(usize) -> Option<f64>| {
            Column::new(name.into(), (0..frame.height()).map(value).collect::<Vec<_>>())
        };
        if !self.is_comparison() {
            let own = column(&|row| values[row]);
            return Ok((own.clone(), is_bounded.then(|| [column(&least), own])));
        }
        let other = |row: usize| Some(baselines[row]).filter(|&other| other != row);
        let ends = is_bounded.then(|| {
            [
                column(&|row| compare(least(row), values[other(row)?])),
                column(&|row| compare(values[row], least(other(row)?))),
            ]
        });
        Ok((column(&|row| compare(values[row], values[baselines[row]])), ends))
    }
}
