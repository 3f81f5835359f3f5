//! What is true: fuel, boil-off, stock bands, the plan, and its audit. No solver here.

mod audit;
pub(crate) mod boil_off;
mod calendar;
mod cost;
pub(crate) mod freight;
pub(crate) mod fuel;
mod ledger;
pub(crate) mod number;
mod plan;
mod rules;
pub(crate) mod simulation;
pub(crate) mod stock;
mod timetable;

pub(crate) use audit::audit_within;
pub use audit::{Audit, audit, audit_full};
pub(crate) use calendar::{Calendar, NO_FLEET_SIZE, TankDays, TripDays};
pub use cost::Cost;
pub(crate) use cost::{COST_PARTS, CostPart, TripAccount};
pub(crate) use ledger::{Leg, Sailing, StockLevel};
pub use plan::{Call, FullTrip, Plan, Trip};
pub(crate) use rules::Tolerance;
pub use rules::Violation;
pub(crate) use timetable::Timetable;
