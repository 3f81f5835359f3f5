//! Picking rows by their values.

use std::collections::BTreeSet;

use polars::prelude::{
    BooleanChunked, ChunkCompareEq, ChunkCompareIneq, ChunkFull, Column, DataType,
};
use rayon::prelude::*;
use serde_json::Value as Json;

use super::{Cell, Frame, rows_where, sound};
use crate::analysis::{Conditions, Problems, fault, no_column};
use crate::input::{Key, Node, Origin, Override, Quantity, shortest, spelling, suggest};
use crate::sweep::Sweep;

/// The words that bound a range. The last two leave their ends out.
const LIMITS: [&str; 6] = ["from", "to", "min", "max", "above", "below"];

enum Condition {
    /// As they print.
    OneOf(Vec<String>),
    Within(Vec<(String, f64)>),
}

/// Columns, each with the values that it may have.
pub(crate) struct Selection(Vec<(String, Condition)>);

pub(crate) fn printed(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Number(number) => Cell::Number(number.as_f64().unwrap_or_default()).to_string(),
        other => other.to_string(),
    }
}

impl Condition {
    fn mask(&self, column: &Column) -> BooleanChunked {
        let all = |value: bool| BooleanChunked::full("".into(), value, column.len());
        let as_numbers = || sound(sound(column.cast(&DataType::Float64)).f64().cloned());
        match self {
            Self::OneOf(values) if column.dtype().is_primitive_numeric() => {
                let (numbers, wanted) =
                    (as_numbers(), values.iter().flat_map(|value| value.parse()));
                wanted.fold(all(false), |mask, value: f64| mask | numbers.equal_missing(value))
            }
            Self::OneOf(values) => {
                let texts = sound(sound(column.cast(&DataType::String)).str().cloned());
                values.iter().fold(all(false), |mask, value| mask | texts.equal_missing(&**value))
            }
            Self::Within(limits) => {
                let numbers = as_numbers();
                limits.iter().fold(all(true), |mask, (word, limit)| {
                    mask & match word.as_str() {
                        "from" | "min" => numbers.gt_eq(*limit),
                        "to" | "max" => numbers.lt_eq(*limit),
                        "above" => numbers.gt(*limit),
                        _ => numbers.lt(*limit),
                    }
                })
            }
        }
    }
}

impl Selection {
    pub fn new(conditions: Option<&Conditions>, sweep: &Sweep) -> Self {
        let mut selection = Self(Vec::new());
        for (name, value) in conditions.into_iter().flatten() {
            selection.add(Key::parse(name).to_string(), value, sweep);
        }
        selection
    }

    fn add(&mut self, name: String, value: &Json, sweep: &Sweep) {
        let limit = |(word, end): (&String, &Json)| {
            let number = end.as_f64().or_else(|| in_base_units(sweep, &name, end));
            LIMITS.contains(&word.as_str()).then_some((word.clone(), number?))
        };
        let spelt = |value: &Json| {
            in_base_units(sweep, &name, value).map_or_else(|| printed(value), shortest)
        };
        let wanted = match value {
            Json::Object(inner) => match inner.iter().map(limit).collect() {
                Some(limits) => Condition::Within(limits),
                None => {
                    let add = |(part, value): (&String, _)| {
                        self.add(format!("{name}.{}", Key::parse(part)), value, sweep)
                    };
                    return inner.iter().for_each(add);
                }
            },
            Json::Array(values) => Condition::OneOf(values.iter().map(spelt).collect()),
            value => Condition::OneOf(vec![spelt(value)]),
        };
        self.0.push((name, wanted));
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// Refuses unknown columns, and values that a column cannot have. `choices` gives those that it
    /// can, where they are known before any solve; it may stop once it has all that are wanted.
    pub fn validate(
        &mut self,
        frame: &Frame,
        choices: impl Fn(&str, &[String]) -> Option<BTreeSet<String>>,
    ) -> Result<(), Problems> {
        for (name, wanted) in &mut self.0 {
            let Some(info) = frame.info(name) else { return Err(unknown(name, frame)) };
            match wanted {
                Condition::Within(_) if !(info.is_numeric || info.is_mixed) => {
                    let cause = format!("`{name}` holds text, so it has no ranges");
                    return Err(fault("where", cause, "give a value, or a list of values"));
                }
                Condition::Within(_) => {}
                Condition::OneOf(values) => {
                    let Some(choices) = choices(name, values) else { continue };
                    for value in values {
                        let Some(known) = spelling(value, choices.iter().map(String::as_str))
                        else {
                            let cause = format!("{name} is never {value}");
                            return Err(fault("where", cause, suggest(value, &choices)));
                        };
                        *value = known.into();
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether each row meets the conditions on the columns that pass `applies`.
    pub fn mask(&self, frame: &Frame, applies: impl Fn(&str) -> bool) -> BooleanChunked {
        let all = BooleanChunked::full("".into(), true, frame.height());
        let conditions = self.0.iter().filter(|(name, _)| applies(name));
        conditions.fold(all, |mask, (name, wanted)| mask & wanted.mask(&frame.column(name)))
    }

    pub fn rows(&self, frame: &Frame, applies: impl Fn(&str) -> bool) -> Vec<usize> {
        rows_where(&self.mask(frame, applies))
    }
}

fn unknown(name: &str, frame: &Frame) -> Problems {
    match name.rsplit_once('.').filter(|(column, _)| frame.info(column).is_some()) {
        Some((column, _)) => fault(
            "where",
            format!("`{column}` has neither values nor a range"),
            format!("a range has numbers under any of {}", LIMITS.join(", ")),
        ),
        None => no_column("where", name, frame.names()),
    }
}

/// What a quantity such as "12 per MMBtu" comes to for a key of the case, if that is the same at
/// every point.
fn in_base_units(sweep: &Sweep, name: &str, value: &Json) -> Option<f64> {
    let text = value.as_str().filter(|text| Quantity::parse(text).is_some())?;
    let given =
        Override { key: Key::parse(name), value: Node::from_text(text, &Origin::named("where")) };
    let at = |point: usize| sweep.draft(point).with([given.clone()]).value(&given.key)?.number();
    at(0).filter(|&first| {
        (0..sweep.design.len()).into_par_iter().all(|point| at(point) == Some(first))
    })
}
