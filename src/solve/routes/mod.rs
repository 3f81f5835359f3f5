//! The route formulation, solved by branch, cut and price.
//!
//! A column of the master program is a whole feasible trip: route, volumes and speeds. `pricing`
//! finds the trips worth adding and proves that no other is, which gives the bound.

mod branching;
mod chooser;
mod column;
mod cuts;
mod dive;
mod duals;
mod generation;
mod master;
mod port_set;
mod pricing;
mod rounding;
mod search;
mod seeds;
mod shortfall;
mod tally;

pub(super) use pricing::shortest_paths;
pub(super) use search::{settle, solve};
