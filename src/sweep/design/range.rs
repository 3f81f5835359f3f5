//! The values of a key: a list, or a range worked out in decimal so that they print as typed.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::input::{InputError, Key, Node, Origin, Override, Problem, Shape, strip_unit};
use crate::sweep::schema::{RangeFile, Spacing};

/// A design must have fewer points than this.
pub(super) const MAX_POINTS: usize = 1_000_000;

/// Reads the table that an entry holds, as `T`.
pub(super) fn specification<T: schemars::JsonSchema + serde::de::DeserializeOwned>(
    entry: &Override,
) -> Result<T, InputError> {
    let mut problems = Vec::new();
    let read = Shape::of::<T>().read(&entry.value, &mut problems);
    let checked = read.and_then(|read| InputError::check(problems).map(|()| read));
    checked.map_err(|mut error| {
        for problem in &mut error.problems {
            problem.key = format!("{}.{}", entry.key, problem.key).trim_end_matches('.').into();
        }
        error
    })
}

/// To `digits` significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0
}

pub(crate) fn values(entry: &Override) -> Result<Vec<Node>, InputError> {
    let Override { key, value } = entry;
    let fault = |cause: &str, remedy: &str| value.origin.problem(key, cause, remedy);
    match value.list() {
        Some([]) => Err(fault("has no values", "list at least one").into()),
        Some(items) => Ok(items.to_vec()),
        None if value.is_table() => {
            let (plain, unit) = strip_unit(entry)?;
            let numbers = expand(&specification(&plain)?, &fault)?.into_iter();
            Ok(numbers
                .map(|number| Node::quantity(number, unit.as_deref(), &value.origin))
                .collect())
        }
        None => Ok(vec![value.clone()]),
    }
}

/// `base`, changed by `percent`.
pub(crate) fn around(
    key: &Key,
    origin: &Origin,
    base: Option<Node>,
    percent: f64,
) -> Result<Node, Problem> {
    let base = base.and_then(|base| base.number()).filter(|&base| base != 0.0).ok_or_else(|| {
        origin.problem(
            key,
            "has no single non-zero number in the case to take a percentage of",
            format!("list the values, or vary \"scale.{key}\"; see `boiloff keys` for the case's keys"),
        )
    })?;
    Ok(Node::from_number(rounded(base * (1.0 + percent / 100.0), 14), origin))
}

fn expand(range: &RangeFile, fault: &impl Fn(&str, &str) -> Problem) -> Result<Vec<f64>, Problem> {
    let &RangeFile { from, to, .. } = range;
    let is_log = range.spacing == Some(Spacing::Log);
    if is_log && (from <= 0.0 || to <= 0.0 || range.step.is_some_and(|step| step < 0.0)) {
        return Err(fault(
            "a logarithmic range needs positive numbers",
            "make `from`, `to` and any `step` (a factor) positive",
        ));
    }
    let too_many = || {
        fault(
            &format!("has {MAX_POINTS} values or more; a design must have fewer points"),
            "use a larger step or a smaller count",
        )
    };
    let place = |value: f64| if is_log { value.ln() } else { value };
    let exact = |value: f64| {
        Decimal::from_str_exact(&value.to_string())
            .map_err(|_| fault("has too many decimal places", "list the values"))
    };
    let inexact = |value: Decimal| value.to_string().parse().unwrap_or(f64::NAN) + 0.0;
    match (range.step, range.count) {
        (Some(step), None) => {
            let steps = (place(to) - place(from)) / place(step);
            if step == 0.0 || place(step) == 0.0 {
                Err(fault(
                    &format!("a step of {step} never moves"),
                    "give another step, or a count",
                ))
            } else if steps < 0.0 {
                Err(fault(
                    &format!("a step of {step} leads away from {to}"),
                    "reverse the step, or swap `from` and `to`",
                ))
            } else if steps + 1.0 >= MAX_POINTS as f64 {
                Err(too_many())
            } else if is_log {
                Ok((0..=(steps + 1e-9) as i32)
                    .map(|index| rounded(from * step.powi(index), 12))
                    .collect())
            } else {
                let (from, to, step) = (exact(from)?, exact(to)?, exact(step)?);
                let steps = ((to - from) / step).floor().to_usize().unwrap_or_default();
                Ok((0..=steps).map(|index| inexact(from + step * Decimal::from(index))).collect())
            }
        }
        (None, Some(count)) if count >= MAX_POINTS => Err(too_many()),
        (None, Some(1)) if from != to => Err(fault(
            "one value cannot reach from one end to the other",
            "give a count of 2 or more",
        )),
        (None, Some(count)) => {
            let steps = (count - 1).max(1);
            // Enough to place each value within a thousandth of a step, and few enough to read.
            let log_digits =
                (4.0 - ((to / from).ln().abs() / steps as f64).log10()).clamp(4.0, 15.0) as usize;
            let value = |index: usize| match index {
                0 => Ok(from),
                _ if index == steps => Ok(to),
                _ if is_log => {
                    Ok(rounded(from * (to / from).powf(index as f64 / steps as f64), log_digits))
                }
                _ => Ok(rounded(
                    inexact(
                        exact(from)?
                            + (exact(to)? - exact(from)?) * Decimal::from(index)
                                / Decimal::from(steps),
                    ),
                    15,
                )),
            };
            (0..count).map(value).collect()
        }
        _ => Err(fault(
            "a range needs `step` or `count`, and not both",
            "write { from = 1, to = 3, step = 1 } or { from = 1, to = 3, count = 5 }",
        )),
    }
}
