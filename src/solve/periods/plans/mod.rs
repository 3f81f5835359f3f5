//! Finds plans. Nothing here sets a bound, and a plan counts only once it has passed the audit.
//!
//! `construction` makes a first plan. `annealing` then searches over the calls that each trip makes,
//! with volumes from a minimum-cost `flow`, and `settle` gives its best routes their true volumes and speeds.

mod annealing;
mod construction;
mod edits;
mod flow;
mod moves;
pub(crate) mod settle;
mod state;
mod volumes;

pub(crate) use annealing::Search;
pub(crate) use construction::first_plan;
pub(crate) use settle::{Itinerary, settle};
