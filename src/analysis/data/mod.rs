//! The frames of points and of plans, and their columns.

pub(crate) mod break_even;
mod choices;
pub(crate) mod columns;
pub(crate) mod frames;
mod freight;
pub(crate) mod measures;
mod meter;
mod outline;
pub(crate) mod plans;
pub(crate) mod points;
mod reference;
pub(crate) mod regret;
pub(crate) mod routes;
pub(crate) mod simulated;
mod solved;

pub(crate) use frames::{Facts, Frames};
pub(crate) use meter::Meter;
pub(crate) use points::Summary;
pub(crate) use regret::Repriced;
pub(crate) use solved::{Results, Solved};
