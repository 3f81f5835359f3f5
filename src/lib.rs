//! Scenario and sensitivity runner for LNG shipping.
//!
//! Load and override a case with [`Draft`], [`solve`] it, [`audit`] any plan, or sweep with
//! [`Experiment`]. Every plan that a solve returns has passed the audit, and every bound is proven.
//!
//! ```
//! use boiloff::{Draft, audit, solve};
//!
//! // What does it cost to plan with a fixed boil-off rate, when the true rate varies?
//! let yamal = Draft::load("yamal")?;
//! let truth = yamal.resolve()?;
//! let assumed = yamal.set("boil_off.model", "fixed").resolve()?;
//!
//! let plan = solve(&assumed).plan().expect("the case is feasible");
//! let repriced = audit(&truth, &plan)?;
//! assert!(repriced.violations.is_empty());
//! assert!(Some(repriced.objective) >= solve(&truth).lower_bound);
//! # Ok::<(), boiloff::InputError>(())
//! ```
#![warn(missing_docs)]

mod analysis;
mod case;
mod experiment;
mod figure;
mod input;
mod model;
mod report;
mod solve;
mod sweep;

/// For the `boiloff` program alone; it is not part of the library's interface.
#[doc(hidden)]
pub mod cli;

pub use case::{Case, Draft};
pub use experiment::{Experiment, Run};
pub use input::InputError;
pub use model::{Audit, Call, Cost, FullTrip, Plan, Trip, Violation, audit, audit_full};
pub use solve::{Progress, Solution, Solver, Status, solve};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
