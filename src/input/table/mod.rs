//! Tables from CSV files and workbooks, as people lay them out.
//!
//! Every cell that could bear on a number is used, refused, or named in a warning. `sheet` finds the
//! header and the rows, `values` reads the numbers in their units, and `unused` looks at all the rest.

mod calendar;
mod column_units;
mod grid;
mod markup;
mod number_format;
mod remarks;
mod sheet;
mod unused;
mod usage;
mod values;
mod workbook;

pub(crate) use calendar::Calendar;
pub(crate) use grid::{Row, plain_heading};
pub(crate) use sheet::{Sheet, Wanted, is_summary, locate};
pub(crate) use usage::{Usage, ValueColumn, is_unit_heading};
pub(crate) use values::{Import, Values};
