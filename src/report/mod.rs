//! From results to Polars frames, and from those to tables, figures and pages.

mod check;
mod escape;
mod experiment;
mod figure;
mod folder;
mod frame;
mod frames;
mod gather;
mod macros;
mod number;
mod page;
mod query;
mod render;
mod schema;
mod selection;
mod table;

pub use experiment::{Experiment, Run};
pub(crate) use figure::plan_figures;
pub(crate) use gather::gather;
pub(crate) use number::grouped;
pub(crate) use schema::for_editors as experiment_schema;
