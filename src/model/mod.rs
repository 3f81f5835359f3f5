//! What is true: fuel, boil-off, stock bands, the plan, and its audit. No solver here.

mod audit;
pub(crate) mod boil_off;
mod calendar;
pub(crate) mod fuel;
mod ledger;
pub(crate) mod number;
mod plan;
mod rules;
pub(crate) mod simulation;
pub(crate) mod stock;

pub use audit::{Audit, Cost, audit};
pub(crate) use audit::{COST_PARTS, CostPart, audit_within};
pub(crate) use calendar::Calendar;
pub(crate) use ledger::{Leg, Sailing, StockLevel};
pub use plan::{Call, Plan, Trip};
pub(crate) use rules::Tolerance;
pub use rules::Violation;
