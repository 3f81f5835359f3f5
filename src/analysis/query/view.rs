//! What a query gives: rows of values, each with what is proven of it.

use std::sync::Arc;

use polars::prelude::Column;

use super::statuses::Statuses;
use crate::analysis::Problems;
use crate::analysis::frame::{Cell, Format, Info, groups, indices, sound, unlike};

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

pub(crate) struct Row {
    pub data: Vec<Datum>,
    pub statuses: Statuses,
    /// The first point behind it, if the frame has points.
    pub point: Option<usize>,
    pub currency: Arc<str>,
    /// Whether it stands for points that have no plan, and so no rows in the frame. It then has
    /// values only in the columns that are `of_point`.
    pub is_stand_in: bool,
}

impl Row {
    pub fn number(&self, column: usize) -> Option<f64> {
        self.data[column].cell.number()
    }
}

#[derive(Default)]
pub(crate) struct View {
    pub columns: Vec<Info>,
    pub rows: Vec<Row>,
    /// The same values as Polars columns, to group by.
    pub(crate) values: Vec<Column>,
    pub is_aggregated: Vec<bool>,
    pub is_comparison: Vec<bool>,
    /// Whether each column has one value for a whole point, plan or no plan.
    pub of_point: Vec<bool>,
    /// Says which of the points behind the view are not proven optimal.
    pub unproven: Option<String>,
    /// What else a reader must be told, as why it is empty.
    pub remarks: Vec<String>,
}

impl View {
    pub fn numbers(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.rows.iter().filter_map(move |row| row.number(column))
    }

    /// The rows that agree in these columns, in the order met.
    pub fn groups(&self, columns: &[usize]) -> Vec<Vec<usize>> {
        let keys: Vec<Column> = columns.iter().map(|&column| self.values[column].clone()).collect();
        groups(&keys, self.rows.len())
    }

    /// Drops the stand-ins, unless they have values in all of these columns.
    pub fn drop_stand_ins_lacking(&mut self, mut columns: impl Iterator<Item = usize>) {
        if columns.any(|column| !self.of_point[column]) {
            let kept = indices((0..self.rows.len()).filter(|&row| !self.rows[row].is_stand_in));
            self.values.iter_mut().for_each(|column| *column = sound(column.take(&kept)));
            self.rows.retain(|row| !row.is_stand_in);
        }
    }

    /// A column's values, each once, in the order met.
    pub fn levels(&self, column: usize) -> Vec<Cell> {
        let firsts = self.groups(&[column]).into_iter().map(|rows| &self.rows[rows[0]]);
        let known = firsts.filter(|row| self.has(row, column));
        known.map(|row| row.data[column].cell.clone()).collect()
    }

    /// Whether a row says anything of a column.
    pub fn has(&self, row: &Row, column: usize) -> bool {
        !row.is_stand_in || self.of_point[column]
    }

    /// The remarks, and how far points are unproven.
    pub fn caveat(&self) -> Option<String> {
        self.remarks.iter().chain(&self.unproven).cloned().reduce(|a, b| format!("{a} {b}"))
    }

    /// The currency of all the rows, or two that differ.
    fn currency(&self) -> Result<&str, [&str; 2]> {
        let first = self.rows.first().map_or("", |row| &row.currency);
        let other = self.rows.iter().find(|row| *row.currency != *first);
        other.map_or(Ok(first), |other| Err([first, &other.currency]))
    }

    /// Whether a column has amounts in several currencies, so that each must name its own.
    pub fn mixes_currencies(&self, column: usize) -> bool {
        self.columns[column].is_money && self.currency().is_err()
    }

    /// Refuses to let `what` put unlike currencies of these columns side by side.
    pub fn one_currency(
        &self,
        key: &'static str,
        what: &str,
        mut columns: impl Iterator<Item = usize>,
    ) -> Result<(), Problems> {
        match self.currency() {
            Err([one, other]) if columns.any(|column| self.columns[column].is_money) => {
                Err(unlike(key, what, one, other))
            }
            _ => Ok(()),
        }
    }

    /// Suits these values of a column.
    pub fn format_for(
        &self,
        column: usize,
        values: impl Iterator<Item = f64> + Clone,
        decimals: Option<usize>,
    ) -> Format {
        Format::of(&self.columns[column], self.currency().ok(), values, decimals)
    }

    pub fn format(&self, column: usize, decimals: Option<usize>) -> Format {
        self.format_for(column, self.numbers(column), decimals)
    }
}
