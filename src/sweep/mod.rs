//! From an experiment to points to stored results. The sweep knows keys and values, not LNG.

mod builder;
mod correlation;
mod definition;
mod design;
mod distribution;
mod layers;
mod range;
mod runner;
mod sampling;
pub(crate) mod sbatch;
mod schema;
pub(crate) mod slurm;
mod store;

pub(crate) use definition::{Document, Sweep};
pub(crate) use design::{Axis, AxisKind, Design};
pub(crate) use range::rounded;
pub(crate) use runner::{Observer, Outcome, Provenance, Shard, Work};
pub(crate) use schema::DesignFile;
pub(crate) use store::{Digest, Lookup, Store};
#[cfg(test)]
pub(crate) use {sampling::unit_rows, schema::Method};
