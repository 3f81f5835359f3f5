//! A Polars frame, with what a reader needs to know of each column.

use std::fmt;
use std::sync::Arc;

use polars::prelude::{Column, DataFrame, DataType, IdxCa, IdxSize};

use crate::input::{Node, Value, shortest};

/// The unit of a column that holds a share of one, which tables and figures show as a percentage.
pub(crate) const SHARE: &str = "share";
/// Stands for the case's currency in a unit.
pub(crate) const MONEY: &str = "money";

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    Null,
    Number(f64),
    Text(Arc<str>),
}

impl Cell {
    pub fn of(node: Option<&Node>) -> Self {
        node.map_or(Self::Null, |node| {
            node.number().map_or_else(|| Self::Text(format!("{node:#}").into()), Self::Number)
        })
    }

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

#[derive(Debug, Clone)]
pub(crate) struct Info {
    pub name: String,
    pub label: String,
    pub unit: String,
    /// Whether it says which row this is, rather than what was measured there.
    pub is_key: bool,
    pub is_numeric: bool,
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
pub(crate) type Measure<R, V> = (Heading<'static>, fn(&R) -> V);

impl Frame {
    pub fn new(height: usize) -> Self {
        Self { data: DataFrame::empty_with_height(height), infos: Vec::new(), as_typed: Vec::new() }
    }

    pub fn height(&self) -> usize {
        self.data.height()
    }

    fn push(&mut self, (name, label, unit): Heading, column: Column) -> &mut Self {
        let is_numeric = column.dtype().is_primitive_numeric();
        self.data.with_column(column).expect("a column has a value for each row");
        self.infos.push(Info {
            name: name.into(),
            label: label.into(),
            unit: unit.into(),
            is_key: false,
            is_numeric,
        });
        self
    }

    /// Marks the column just added as a key.
    pub fn key(&mut self) -> &mut Self {
        self.infos.iter_mut().last().into_iter().for_each(|info| info.is_key = true);
        self
    }

    pub fn numbers<N: Into<Option<f64>>>(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = N>,
    ) -> &mut Self {
        // Adding zero turns the -0.0 of an empty sum into 0.0.
        let values = values
            .map(|value| value.into().filter(|value| value.is_finite()).map(|value| value + 0.0));
        self.push_numbers(heading, values.collect())
    }

    fn push_numbers(&mut self, heading: Heading, values: Vec<Option<f64>>) -> &mut Self {
        self.push(heading, Column::new(heading.0.into(), values))
    }

    pub fn counts<N: Into<Option<usize>>>(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = N>,
    ) -> &mut Self {
        self.push_integers(
            heading,
            values.map(|value| value.into().map(|value| value as i64)).collect(),
        )
    }

    fn push_integers(&mut self, heading: Heading, values: Vec<Option<i64>>) -> &mut Self {
        self.push(heading, Column::new(heading.0.into(), values))
    }

    pub fn flags(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = Option<bool>>,
    ) -> &mut Self {
        self.push(heading, Column::new(heading.0.into(), values.collect::<Vec<_>>()))
    }

    pub fn texts<'a, T: Into<Option<&'a str>>>(
        &mut self,
        heading: Heading,
        values: impl Iterator<Item = T>,
    ) -> &mut Self {
        self.push_texts(heading, values.map(Into::into).collect())
    }

    fn push_texts(&mut self, heading: Heading, values: Vec<Option<&str>>) -> &mut Self {
        self.push(heading, Column::new(heading.0.into(), values))
    }

    /// A column of values from a document, in the narrowest type that holds them all.
    pub fn nodes(&mut self, heading: Heading, nodes: &[Option<&Node>]) -> &mut Self {
        let all = |test: &dyn Fn(&Node) -> bool| nodes.iter().flatten().all(|node| test(node));
        let typed: Vec<Option<String>> =
            nodes.iter().map(|node| node.map(|node| format!("{node:#}"))).collect();
        let numbers = nodes.iter().map(|node| node.and_then(Node::number));
        if all(&|node| node.number().is_some_and(|number| number.fract() == 0.0)) {
            self.push_integers(
                heading,
                numbers.map(|number| number.map(|number| number as i64)).collect(),
            );
        } else if all(&|node| node.number().is_some()) {
            self.numbers(heading, numbers);
        } else if all(&|node| matches!(node.value, Value::Bool(_))) {
            return self.flags(
                heading,
                nodes.iter().map(|node| node.map(|node| matches!(node.value, Value::Bool(true)))),
            );
        } else {
            self.texts(heading, typed.iter().map(Option::as_deref));
            if all(&|node| node.number().is_none()) {
                return self;
            }
        }
        self.as_typed.push(Column::new(heading.0.into(), typed));
        self
    }

    /// These rows of the columns that pass `keep`.
    pub fn take(&self, rows: &[usize], keep: impl Fn(&Info) -> bool) -> Self {
        let indices = IdxCa::from_vec("".into(), rows.iter().map(|&row| row as IdxSize).collect());
        let take = |column: &Column| column.take(&indices).expect("the rows are in the frame");
        let mut taken = Self::new(rows.len());
        for (column, info) in
            self.data.columns().iter().zip(&self.infos).filter(|(_, info)| keep(info))
        {
            taken.data.with_column(take(column)).expect("a column has a value for each row");
            taken.infos.push(info.clone());
            taken.as_typed.extend(
                self.as_typed.iter().filter(|typed| typed.name() == column.name()).map(take),
            );
        }
        taken
    }

    pub fn info(&self, name: &str) -> Option<&Info> {
        self.infos.iter().find(|info| info.name == name)
    }

    /// All null if there is no such column.
    pub fn cells(&self, name: &str) -> Vec<Cell> {
        let read = || {
            let column = self.data.column(name)?;
            if column.dtype().is_primitive_numeric() {
                let numbers = column.cast(&DataType::Float64)?;
                return Ok(numbers
                    .f64()?
                    .iter()
                    .map(|number| number.map_or(Cell::Null, Cell::Number))
                    .collect());
            }
            // A varied key can mix numbers with words, as `model.segments` does.
            let is_mixed = self.as_typed.iter().any(|typed| typed.name() == name);
            let cell = |text: &str| {
                text.parse()
                    .ok()
                    .filter(|_| is_mixed)
                    .map_or_else(|| Cell::Text(text.into()), Cell::Number)
            };
            let texts = column.cast(&DataType::String)?;
            polars::prelude::PolarsResult::Ok(
                texts.str()?.iter().map(|text| text.map_or(Cell::Null, cell)).collect(),
            )
        };
        read().unwrap_or_else(|_| vec![Cell::Null; self.height()])
    }

    pub fn numbers_of(&self, name: &str) -> Vec<Option<f64>> {
        self.cells(name).iter().map(Cell::number).collect()
    }
}
