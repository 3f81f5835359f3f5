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

pub(crate) use calendar::Periods;
pub(crate) use grid::{SheetRow, plain_heading};
pub(crate) use sheet::{Wanted, Worksheet, is_summary, locate};
pub(crate) use usage::{Usage, ValueColumn, is_unit_heading};
pub(crate) use values::{Import, Values};
