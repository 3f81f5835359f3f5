//! A ship, a voyage and an order of calls: the loads, hours and cost that follow from them.

use super::FuelCost;
use crate::case::{Case, SUPPLY};
use crate::model::{self, boil_off};

/// Lets a trip sit on its limit in spite of rounding; far inside the audit's tolerance.
const SLACK: f64 = 1e-10;

/// The share of what is unloaded at a port that it receives.
pub(crate) fn received_share(case: &Case, voyage: usize, port: usize) -> f64 {
    1.0 - boil_off::port_share(case, voyage, port + 1)
}

/// A leg into a receiving port, and the call there.
pub(crate) struct LadenLeg {
    pub miles: f64,
    /// The share of the cargo lost on the leg, per unit of pace.
    pub exposure: f64,
    pub hours_per_unload: f64,
    /// Handling, less the value of what the port receives; all that is loaded is charged as lost.
    pub cost_per_unload: f64,
}

impl LadenLeg {
    /// What must leave for one cubic metre to arrive.
    pub fn gain(&self, pace: f64) -> f64 {
        1.0 / (1.0 - self.exposure * pace)
    }
}

pub(crate) struct Route {
    pub voyage: usize,
    pub ship: usize,
    pub ports: Vec<usize>,
    pub legs: Vec<LadenLeg>,
    pub return_miles: f64,
    pub fuel: FuelCost,
    pub fees: f64,
    pub capacity: f64,
    pub hours: f64,
    /// For each cubic metre aboard as the first leg starts: the volume loaded, and its hours and cost.
    pub loaded_per_load: f64,
    pub hours_per_load: f64,
    pub cost_per_load: f64,
}

/// A trip that keeps its ship's limits.
#[derive(Debug, Clone)]
pub(crate) struct Trip {
    pub voyage: usize,
    pub ship: usize,
    pub ports: Vec<usize>,
    pub unloads: Vec<f64>,
    /// One for each call, and one for the way home.
    pub paces: Vec<f64>,
    pub loaded: f64,
    /// Fuel as modelled, port calls and boil-off.
    pub cost: f64,
}

impl Route {
    pub fn new(case: &Case, voyage: usize, ship: usize, ports: &[usize]) -> Self {
        let supply = &case.supply.terminal;
        let mut from = SUPPLY;
        let legs = ports.iter().map(|&port| {
            let (to, terminal) = (port + 1, &case.ports[port].terminal);
            let miles = case.distances[from][to];
            let exposure = miles * boil_off::sea_rate(case, &case.ships[0], voyage, from, to);
            from = to;
            let cost_per_unload = terminal.handling_cost.at(0)
                - case.price.lng.at(0) * received_share(case, voyage, port);
            LadenLeg {
                miles,
                exposure,
                hours_per_unload: 1.0 / terminal.handling_rate,
                cost_per_unload,
            }
        });
        let legs = legs.collect();
        let loaded_per_load = 1.0 / (1.0 - boil_off::port_share(case, voyage, SUPPLY));
        Self {
            voyage,
            ship,
            ports: ports.to_vec(),
            legs,
            return_miles: case.distances[from][SUPPLY],
            fuel: FuelCost::new(case, &case.ships[ship]),
            fees: supply.call_fee.at(0)
                + ports.iter().map(|&port| case.ports[port].terminal.call_fee.at(0)).sum::<f64>(),
            capacity: case.ships[ship].capacity,
            hours: (24.0 * case.schedule.round_trip_days),
            loaded_per_load,
            hours_per_load: loaded_per_load / supply.handling_rate,
            cost_per_load: loaded_per_load * (case.price.lng.at(0) + supply.handling_cost.at(0)),
        }
    }

    /// The miles of every leg, the way home last.
    pub fn miles(&self) -> impl Iterator<Item = f64> {
        self.legs.iter().map(|leg| leg.miles).chain([self.return_miles])
    }

    /// The load as the first leg starts, and the hours of the whole trip.
    pub fn load_and_hours(&self, unloads: &[f64], pace: impl Fn(usize) -> f64) -> (f64, f64) {
        let (mut load, mut hours) = (0.0, self.return_miles * pace(self.legs.len()));
        for (index, (leg, unload)) in self.legs.iter().zip(unloads).enumerate().rev() {
            load = (load + unload) * leg.gain(pace(index));
            hours += leg.miles * pace(index) + leg.hours_per_unload * unload;
        }
        (load, hours + self.hours_per_load * load)
    }

    pub fn fits(&self, unloads: &[f64], pace: impl Fn(usize) -> f64) -> bool {
        let (load, hours) = self.load_and_hours(unloads, pace);
        load <= self.capacity * (1.0 + SLACK) && hours <= self.hours * (1.0 + SLACK)
    }

    /// Top speed takes least time and loses least, so it fits if any speed does.
    pub fn can_carry(&self, unloads: &[f64]) -> bool {
        self.fits(unloads, |_| self.fuel.fastest)
    }

    /// The one pace for all legs that uses up the time, as near as the ship's range allows.
    pub fn even_pace(&self, unloads: &[f64]) -> f64 {
        let miles: f64 = self.miles().sum();
        let (_, hours) = self.load_and_hours(unloads, |_| self.fuel.fastest);
        (self.fuel.fastest + (self.hours - hours) / miles)
            .max(self.fuel.fastest)
            .min(self.fuel.slowest)
    }

    pub fn cost(&self, unloads: &[f64], pace: impl Fn(usize) -> f64) -> f64 {
        let fuel: f64 = self
            .miles()
            .enumerate()
            .map(|(leg, miles)| miles * self.fuel.per_mile(pace(leg)))
            .sum();
        let unloading: f64 =
            self.legs.iter().zip(unloads).map(|(leg, unload)| leg.cost_per_unload * unload).sum();
        fuel + self.fees + (self.cost_per_load * self.load_and_hours(unloads, pace).0 + unloading)
    }

    pub fn trip(&self, unloads: &[f64], paces: Vec<f64>) -> Option<Trip> {
        let pace = |leg: usize| paces[leg];
        self.fits(unloads, pace).then_some(())?;
        let loaded = self.loaded_per_load * self.load_and_hours(unloads, pace).0;
        let cost = self.cost(unloads, pace);
        Some(Trip {
            voyage: self.voyage,
            ship: self.ship,
            ports: self.ports.clone(),
            unloads: unloads.to_vec(),
            paces,
            loaded,
            cost,
        })
    }
}

impl Trip {
    pub fn to_plan(&self, case: &Case) -> model::Trip {
        let ship = &case.ships[self.ship];
        let speed = |leg: usize| (1.0 / self.paces[leg]).clamp(ship.min_speed, ship.max_speed);
        let call = |(leg, &port): (usize, &usize)| model::Call {
            port: case.ports[port].terminal.name.clone(),
            unload: self.unloads[leg],
            speed: speed(leg),
        };
        model::Trip {
            voyage: self.voyage + 1,
            ship: ship.name.clone(),
            return_speed: speed(self.ports.len()),
            calls: self.ports.iter().enumerate().map(call).collect(),
        }
    }
}
