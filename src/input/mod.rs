//! Reading what people write, and saying exactly what is wrong with it. Nothing here knows of LNG.

mod deserialize;
mod document;
mod error;
mod key;
mod names;
mod numerals;
mod origin;
mod overrides;
mod quantity;
mod shape;
mod source;
mod table;
mod text;
mod unit;

pub(crate) use document::{Node, Value, shortest};
pub use error::InputError;
pub(crate) use error::{Problem, suggest};
pub(crate) use key::Key;
pub(crate) use names::{folded, spelling};
pub(crate) use origin::Origin;
pub(crate) use overrides::Override;
pub(crate) use quantity::{Quantity, strip_unit};
pub(crate) use shape::{Field, Shape, json_schema};
pub(crate) use source::{BUILT_IN, Source};
pub(crate) use table::{
    Import, Periods, SheetRow, Usage, ValueColumn, Values, Wanted, Worksheet, is_summary,
    is_unit_heading, locate, plain_heading,
};
pub(crate) use text::read_text;
pub(crate) use unit::{Dimension, MMBTU_PER_GJ, Unit, WordKind, tidy};
