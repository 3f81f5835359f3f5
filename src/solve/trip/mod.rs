//! One trip as the solver sees it. Plans and bounds both learn what a trip costs from here alone.
//!
//! Speeds appear as paces, in hours per mile, in which fuel and time are convex. Node 0 is the
//! ship's own supply port, and port `p` is node `p + 1`.

mod engine;
mod loading;
pub(super) mod mile_costs;
mod order;
mod profile;
mod route;
pub(super) mod saddle;
mod speeds;
mod tours;
mod vessel;

pub(super) use engine::{LegPrices, Mile};
pub(super) use order::cheapest_insertion;
pub(super) use profile::{Profile, Profiles, SEGMENTS};
pub(super) use route::{Consumption, Route, Trip};
pub(super) use speeds::Weights;
pub(super) use tours::Tours;
pub(super) use vessel::{LegTerms, Service, Vessel};
