//! Proves bounds on a timetable's cost and on its fleet. `docs/timetable-method.md` has the proof.
//!
//! The relaxation knows a trip's start only to within a `cell` of days. Its `master` is a linear program over such
//! trips, which `pricing` finds; `lots` says what a cargo must cost to hold; and the `tree` branches on the fleet.

mod cells;
mod departures;
mod lots;
mod master;
mod prices;
mod pricing;
mod relaxed_trip;
mod rows;
mod sets;
mod tour;
mod tree;

pub(super) use tree::{FleetTree, KeptTree};
