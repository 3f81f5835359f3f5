//! Reading what people write, and saying exactly what is wrong with it. Nothing here knows of LNG.

mod deserialize;
mod document;
mod error;
mod key;
mod numerals;
mod shape;
mod sheet;
mod source;
mod text;

pub(crate) use document::{Node, Origin, Value, shortest};
pub use error::InputError;
pub(crate) use error::{Problem, suggest};
pub(crate) use key::{Key, Override};
pub(crate) use shape::{Field, Shape, json_schema};
pub(crate) use sheet::{Row, Sheet};
pub(crate) use source::{BUILT_IN, Source};
pub(crate) use text::read_text;
