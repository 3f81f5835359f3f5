//! Scenario and sensitivity runner for LNG shipping.

mod case;
mod model;
mod solve;

pub use case::{Case, Draft, InputError};
pub use model::{Audit, Call, Cost, Plan, Trip, Violation, audit};
pub use solve::{Solution, Status, solve};
