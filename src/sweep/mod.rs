//! From an experiment to points to stored results. The sweep knows keys and values, not LNG.

mod break_even;
pub(crate) mod cluster;
mod definition;
mod design;
mod layers;
mod run;
mod schema;
mod store;

pub(crate) use break_even::{BreakEvenSpec, Change, Crossing};
pub(crate) use definition::{Document, Sweep};
pub(crate) use design::{Axis, AxisKind, Design, Sample, rounded};
pub(crate) use run::{
    Budget, Edition, Findings, Observer, Outcome, PassProgress, Provenance, Publisher, Role,
    RunOrder, Shard, State, Work, complete,
};
pub(crate) use schema::DesignFile;
pub(crate) use store::{Digest, Store};
#[cfg(test)]
pub(crate) use {design::sampling::unit_rows, schema::Method};
