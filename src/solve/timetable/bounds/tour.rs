//! A set of ports, as one vessel's trips meet it.

use super::cells::Days;
use crate::solve::PortSet;
use crate::solve::trip::mile_costs::Legs;
use crate::solve::trip::saddle::Multipliers;
use crate::solve::trip::{Tours, Vessel};

/// What holds for every trip of a vessel to just some ports.
pub(super) struct Tour {
    pub ports: PortSet,
    pub legs: Legs,
    pub miles: f64,
    /// In port, beside the handling.
    pub call_hours: f64,
    /// The shortest and the longest that it can take, in days.
    pub days: Days,
}

impl Tour {
    pub fn new(vessel: &Vessel, ports: PortSet, tours: &mut Tours) -> Self {
        let (legs, miles) = (Legs::of(vessel, ports), tours.least_miles(ports));
        let loading = vessel.case.terminal(vessel.ship.supply).call_hours;
        let call_hours =
            ports.iter().fold(loading, |hours, port| hours + vessel.berths[port].hours);
        let mut longest = loading + vessel.hours;
        if let (1, Some(port)) = (ports.len(), ports.iter().next()) {
            let handling =
                vessel.room * (vessel.hours_per_load + vessel.berths[port].hours_per_unload);
            longest = longest.min(
                call_hours
                    + handling
                    + (legs.out.miles.1 + legs.home.miles.1) * vessel.passage.slowest,
            );
        }
        let days = ((call_hours + miles * vessel.coast.fastest) / 24.0, longest / 24.0);
        Self { ports, legs, miles, call_hours, days }
    }
}

/// A set that is tried in every round.
pub(super) struct Known {
    pub tour: Tour,
    pub multipliers: Multipliers,
    /// Since it last gave a column.
    pub idle_rounds: usize,
}

impl Known {
    pub fn new(tour: Tour) -> Self {
        Self { tour, multipliers: Multipliers::default(), idle_rounds: 0 }
    }
}
