//! Finds plans. Nothing here sets a bound, and a plan counts only once it has passed the audit.
//!
//! `construction` makes a first plan. `annealing` then searches over the calls that each trip makes,
//! with volumes from a minimum-cost `flow`, and `settle` gives its best routes their true volumes and speeds.

mod annealing;
mod construction;
mod draft;
mod flow;
mod moves;
mod schedule;
mod settle;
mod volumes;

pub(super) use annealing::Search;
pub(super) use construction::first_plan;
pub(super) use settle::{Itinerary, settle};
