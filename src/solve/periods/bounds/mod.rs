//! Proves bounds, by branch, cut and price on the route formulation.
//!
//! A column of the master program is a whole feasible trip: route, volumes and speeds. `pricing`
//! finds the trips worth adding and proves that no other is, which gives the bound.

mod aggregate;
mod cuts;
mod edges;
mod generation;
mod master;
mod pricing;
mod seeds;
mod tree;
mod windows;

pub(crate) use aggregate::{Aggregate, Aggregated};
pub(crate) use edges::EdgeRelaxation;
pub(crate) use tree::{KeptTree, Tree};
pub(crate) use windows::Windows;
