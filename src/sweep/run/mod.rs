//! Solves points in passes, within a budget.

mod break_even_search;
mod budget;
mod family;
mod leaders;
mod neighbours;
mod observer;
mod point;
mod runner;
mod schedule;
mod shard;
mod sharing;
mod warm_starts;

pub(crate) use observer::{Observer, PassProgress};
pub(crate) use point::State;
pub(crate) use runner::{Findings, Outcome, Provenance, Work};
pub(crate) use schedule::{Budget, Edition, Publisher, Role, RunOrder, complete};
pub(crate) use shard::Shard;
