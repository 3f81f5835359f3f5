//! Finds timetables. Nothing here sets a bound, and a plan counts only once it has passed the audit.
//!
//! `search` shares its work among fleets. For each, `annealing` makes `moves` on a `state` that may break its
//! limits at a penalty, and `settle` then finds the true starts, speeds and volumes.

mod annealing;
mod cargoes;
mod editor;
mod moves;
mod occupancy;
mod program;
mod search;
mod settle;
mod shortfall;
mod state;
mod trip;

pub(super) use search::{Fleet, Search};
