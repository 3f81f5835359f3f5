//! Proves bounds, by branch, cut and price on the route formulation.
//!
//! A column of the master program is a whole feasible trip: route, volumes and speeds. `pricing`
//! finds the trips worth adding and proves that no other is, which gives the bound.

mod cuts;
mod edges;
mod generation;
mod master;
mod mile_costs;
mod pricing;
mod seeds;
mod tree;
mod windows;

pub(super) use edges::EdgeRelaxation;
pub(super) use tree::Tree;
pub(super) use windows::Windows;
