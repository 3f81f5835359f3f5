//! One trip as the solver sees it: its physics, and its best speeds for given volumes.
//!
//! Speeds appear as paces, in hours per mile, in which fuel and time are convex.

mod fuel_cost;
mod route;
pub(super) mod saddle;
mod speeds;

pub(super) use fuel_cost::FuelCost;
pub(super) use route::{Route, Trip, received_share};
pub(super) use speeds::Tariff;
