//! From an experiment to points to stored results. The sweep knows keys and values, not LNG.

mod borrowing;
mod break_even;
mod budget;
mod builder;
mod correlation;
mod definition;
mod design;
mod digest;
mod distribution;
mod entry;
mod lattice;
mod layers;
mod neighbours;
mod observer;
mod point;
mod question;
mod range;
mod runner;
mod sampling;
pub(crate) mod sbatch;
mod schedule;
mod schema;
mod shard;
pub(crate) mod slurm;
mod store;

pub(crate) use break_even::{Change, Crossing};
pub(crate) use definition::{Document, Sweep};
pub(crate) use design::{Axis, AxisKind, Design, Sample};
pub(crate) use digest::Digest;
pub(crate) use observer::{Observer, Standing};
pub(crate) use point::State;
pub(crate) use question::Question;
pub(crate) use range::rounded;
pub(crate) use runner::{Findings, Outcome, Provenance, Work};
pub(crate) use schedule::{Budget, Edition, Publisher, Role, Schedule, complete};
pub(crate) use schema::DesignFile;
pub(crate) use shard::Shard;
pub(crate) use store::Store;
#[cfg(test)]
pub(crate) use {sampling::unit_rows, schema::Method};
