//! A Polars frame, with what a reader needs to know of each column.

mod conversion;
pub(crate) mod counterpart;
pub(crate) mod currency;
pub(crate) mod number;
mod selection;

pub(crate) use conversion::{Cases, Conversion};
pub(crate) use currency::{Currencies, unlike};
pub(crate) use number::{Format, decimals_for, fixed, grouped, printable};
pub(crate) use selection::{Selection, printed};

use std::fmt;
use std::sync::Arc;

use polars::prelude::{
    BooleanChunked, Column, DataFrame, DataType, GroupsIndicator, IdxCa, IdxSize, PolarsResult,
};

use crate::input::{Node, Value, shortest};
use crate::model::simulation::Estimate;

/// The unit of a column that holds a share of one, which tables and figures show as a percentage.
pub(crate) const SHARE: &str = "share";
/// Stands for each point's own currency in a unit.
pub(crate) const MONEY: &str = "money";

/// Polars fails only on unknown names, and on unequal lengths or types, which no input can cause.
pub(crate) fn sound<T>(result: PolarsResult<T>) -> T {
    result.expect("the columns of a frame agree")
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    Null,
    Number(f64),
    Text(Arc<str>),
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Number(number) => f.write_str(&shortest(*number)),
            Self::Text(text) => f.write_str(text),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Info {
    pub name: String,
    pub label: String,
    pub unit: String,
    /// Whether it says which row this is, rather than what was measured there.
    pub is_key: bool,
    pub is_numeric: bool,
    /// Stored as text, as it has both numbers and words; `model.segments` can.
    pub is_mixed: bool,
    /// Whether its values depend on the currency, even if its unit does not say so.
    pub is_money: bool,
    /// Into another unit, so that a key's values are no longer as they were typed.
    pub is_converted: bool,
    /// A difference of temperatures has no zero to move when it is converted.
    pub is_difference: bool,
}

impl Info {
    /// The values of the column that this describes.
    pub fn cells(&self, column: &Column) -> Vec<Cell> {
        if column.dtype().is_primitive_numeric() {
            let cell = |number: Option<f64>| number.map_or(Cell::Null, Cell::Number);
            return numbers(column).into_iter().map(cell).collect();
        }
        let cell = |text: &str| match text.parse() {
            Ok(number) if self.is_mixed => Cell::Number(number),
            _ => Cell::Text(text.into()),
        };
        let texts = sound(column.cast(&DataType::String));
        sound(texts.str()).iter().map(|text| text.map_or(Cell::Null, cell)).collect()
    }
}

/// `None` for what is not a number.
pub(crate) fn numbers(column: &Column) -> Vec<Option<f64>> {
    sound(sound(column.cast(&DataType::Float64)).f64()).iter().collect()
}

/// The rows that agree in all of `keys`, in the order met. With no keys, all rows agree.
pub(crate) fn groups(keys: &[Column], height: usize) -> Vec<Vec<usize>> {
    if keys.is_empty() || height == 0 {
        return (height > 0).then(|| (0..height).collect()).into_iter().collect();
    }
    let rows = |group| match group {
        GroupsIndicator::Idx((_, rows)) => rows.iter().map(|&row| row as usize).collect(),
        GroupsIndicator::Slice([first, count]) => (first as usize..).take(count as usize).collect(),
    };
    let frame = DataFrame::empty();
    let grouped = sound(frame.group_by_with_series(keys.to_vec(), false, true));
    let mut groups: Vec<Vec<usize>> = grouped.get_groups().iter().map(rows).collect();
    groups.sort_by_key(|rows| rows[0]);
    groups
}

/// For each row, the place of its group among `groups`.
pub(crate) fn group_numbers(groups: &[Vec<usize>]) -> Vec<usize> {
    let mut numbers = vec![0; groups.iter().map(Vec::len).sum()];
    for (number, rows) in groups.iter().enumerate() {
        rows.iter().for_each(|&row| numbers[row] = number);
    }
    numbers
}

pub(crate) fn indices(rows: impl IntoIterator<Item = usize>) -> IdxCa {
    IdxCa::from_vec("".into(), rows.into_iter().map(|row| row as IdxSize).collect())
}

pub(crate) fn rows_where(mask: &BooleanChunked) -> Vec<usize> {
    mask.iter().enumerate().filter(|(_, is_in)| *is_in == Some(true)).map(|(row, _)| row).collect()
}

#[derive(Clone)]
pub(crate) struct Frame {
    pub data: DataFrame,
    pub infos: Vec<Info>,
    /// Columns to write to CSV in place of their namesakes: values as they were typed.
    pub as_typed: Vec<Column>,
}

/// A column's name, label and unit.
pub(crate) type Heading<'a> = (&'a str, &'a str, &'a str);

/// A column, and how to get its value from a row.
pub(crate) type RowColumn<R, V> = (Heading<'static>, fn(&R) -> V);

impl Frame {
    pub fn new(height: usize) -> Self {
        Self { data: DataFrame::empty_with_height(height), infos: Vec::new(), as_typed: Vec::new() }
    }

    pub fn height(&self) -> usize {
        self.data.height()
    }

    pub fn push(&mut self, (name, label, unit): Heading, column: Column) -> &mut Self {
        self.infos.push(Info {
            name: name.into(),
            label: label.into(),
            unit: unit.into(),
            is_numeric: column.dtype().is_primitive_numeric(),
            is_money: unit.contains(MONEY),
            ..Info::default()
        });
        sound(self.data.with_column(column.with_name(name.into())));
        self
    }

    pub fn move_to_end(&mut self, name: &str) {
        let Some(index) = self.infos.iter().position(|info| info.name == name) else { return };
        self.infos[index..].rotate_left(1);
        let column = sound(self.data.drop_in_place(name));
        sound(self.data.with_column(column));
    }

    /// Of the column just added.
    pub fn last_info(&mut self) -> &mut Info {
        self.infos.last_mut().expect("a column has been added")
    }

    /// Marks the column just added as a key.
    pub fn key(&mut self) -> &mut Self {
        self.last_info().is_key = true;
        self
    }

    /// What is not finite is left empty.
    pub fn numbers<N: Into<Option<f64>>>(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = N>,
    ) -> &mut Self {
        // Adding zero turns the -0.0 of an empty sum into 0.0.
        let values = values
            .map(|value| value.into().filter(|value| value.is_finite()).map(|value| value + 0.0));
        self.push(heading, Column::new("".into(), values.collect::<Vec<_>>()))
    }

    /// Adds `NAME`, `NAME_low` and `NAME_high`.
    pub fn estimates<E: Into<Option<Estimate>>>(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = E>,
    ) {
        let ((name, _, unit), all) = (heading, Vec::from_iter(values.map(Into::into)));
        let part = |value: fn(Estimate) -> f64| all.iter().map(move |it| it.map(value));
        self.numbers(heading, part(|it| it.value));
        self.numbers((&format!("{name}_low"), "95% from", unit), part(|it| it.low));
        self.numbers((&format!("{name}_high"), "95% to", unit), part(|it| it.high));
    }

    pub fn counts<N: Into<Option<usize>>>(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = N>,
    ) -> &mut Self {
        let values = values.map(|value| value.into().map(|value| value as i64));
        self.push(heading, Column::new("".into(), values.collect::<Vec<_>>()))
    }

    pub fn flags(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = Option<bool>>,
    ) -> &mut Self {
        self.push(heading, Column::new("".into(), values.collect::<Vec<_>>()))
    }

    pub fn texts<'a, T: Into<Option<&'a str>>>(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = T>,
    ) -> &mut Self {
        let values: Vec<Option<&str>> = values.map(Into::into).collect();
        self.push(heading, Column::new("".into(), values))
    }

    /// A column of values from a document. Numbers are integers only if the key `is_whole`, so that
    /// every run gives one key one type.
    pub fn nodes(
        &mut self,
        heading: Heading,
        nodes: &[Option<&Node>],
        is_whole: bool,
    ) -> &mut Self {
        let present = || nodes.iter().flatten();
        let numbers = nodes.iter().map(|node| node.and_then(Node::number));
        let mut typed: Vec<Option<String>> =
            nodes.iter().map(|node| node.map(|node| format!("{node:#}"))).collect();
        if present().all(|node| node.number().is_some()) {
            if numbers.clone().flatten().any(|number| number.fract() != 0.0) {
                typed.iter_mut().flatten().for_each(mark_as_real);
                self.numbers(heading, numbers);
            } else if is_whole {
                let integers = numbers.map(|number| number.map(|number| number as i64));
                self.push(heading, Column::new("".into(), integers.collect::<Vec<_>>()));
            } else {
                self.numbers(heading, numbers);
            }
        } else if present().all(|node| matches!(node.value, Value::Bool(_))) {
            let flag = |node: &Node| matches!(node.value, Value::Bool(true));
            return self.flags(heading, nodes.iter().map(|node| node.map(flag)));
        } else if present().all(|node| node.number().is_none()) {
            return self.texts(heading, typed.iter().map(Option::as_deref));
        } else {
            let printed: Vec<Option<String>> = numbers
                .zip(&typed)
                .map(|(number, typed)| number.map(shortest).or_else(|| typed.clone()))
                .collect();
            self.texts(heading, printed.iter().map(Option::as_deref)).last_info().is_mixed = true;
            return self;
        }
        self.as_typed.push(Column::new(heading.0.into(), typed));
        self
    }

    /// These rows of the columns that pass `keep`.
    pub fn take(&self, rows: &[usize], keep: impl Fn(&Info) -> bool) -> Self {
        let indices = indices(rows.iter().copied());
        let take = |column: &Column| sound(column.take(&indices));
        let mut taken = Self::new(rows.len());
        for (column, info) in
            self.data.columns().iter().zip(&self.infos).filter(|(_, info)| keep(info))
        {
            sound(taken.data.with_column(take(column)));
            taken.infos.push(info.clone());
            taken.as_typed.extend(
                self.as_typed.iter().filter(|typed| typed.name() == column.name()).map(take),
            );
        }
        taken
    }

    /// A number for each of its rows and each of the other's, the same where they agree in `keys`.
    pub fn matches(&self, other: &Self, keys: &[&str]) -> (Vec<usize>, Vec<usize>) {
        let stacked = |name: &&str| sound(self.column(name).append(&other.column(name))).rechunk();
        let keys: Vec<Column> = keys.iter().map(stacked).collect();
        let mut own = group_numbers(&groups(&keys, self.height() + other.height()));
        let theirs = own.split_off(self.height());
        (own, theirs)
    }

    /// With its keys alone filled in.
    pub fn without_results(mut self) -> Self {
        for info in self.infos.iter().filter(|info| !info.is_key) {
            let (name, kind) = (info.name.as_str().into(), self.column(&info.name).dtype().clone());
            sound(self.data.with_column(Column::full_null(name, self.data.height(), &kind)));
        }
        self
    }

    pub fn info(&self, name: &str) -> Option<&Info> {
        self.infos.iter().find(|info| info.name == name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.infos.iter().map(|info| info.name.as_str())
    }

    /// All null if there is no such column.
    pub fn column(&self, name: &str) -> Column {
        let absent = |_| Column::full_null(name.into(), self.height(), &DataType::Float64);
        self.data.column(name).cloned().unwrap_or_else(absent)
    }

    pub fn cells(&self, name: &str) -> Vec<Cell> {
        self.info(name).unwrap_or(&Info::default()).cells(&self.column(name))
    }

    /// A column that counts from 1, such as `point`, as counted from 0. `None` if there is none.
    pub fn indices(&self, name: &str) -> Option<Vec<usize>> {
        let numbers = self.info(name).filter(|info| info.is_key).map(|_| self.numbers_of(name))?;
        numbers.into_iter().map(|number| (number? as usize).checked_sub(1)).collect()
    }

    pub fn numbers_of(&self, name: &str) -> Vec<Option<f64>> {
        numbers(&self.column(name))
    }
}

/// Readers of CSV guess a column's type from its first rows, so `10` beside `10.5` is `10.0`.
pub(crate) fn mark_as_real(number: &mut String) {
    if !number.is_empty() && !number.contains(['.', 'e', 'E']) {
        number.push_str(".0");
    }
}
