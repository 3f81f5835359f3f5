//! A vessel and an order of calls: the loads, hours and cost that follow from them.

use super::engine::LegPrices;
use super::vessel::{Berth, LegTerms, Service, Vessel};
use crate::case::{Case, GasUse};
use crate::model;

/// Lets a trip sit on its limit in spite of rounding; far inside the audit's tolerance.
pub(super) const SLACK: f64 = 1e-10;

pub(crate) struct Route<'a> {
    pub vessel: &'a Vessel<'a>,
    pub ports: &'a [usize],
    /// One into each call, and one for the way home.
    pub legs: Vec<LegTerms<'a>>,
    pub fees: f64,
    /// What the round trip leaves for sailing and handling; less than none if the way lacks a leg.
    pub hours: f64,
}

/// A trip that keeps its ship's limits.
#[derive(Debug, Clone)]
pub(crate) struct Trip {
    pub voyage: usize,
    pub service: usize,
    pub ports: Vec<usize>,
    pub unloads: Vec<f64>,
    /// One for each call, and one for the way home.
    pub paces: Vec<f64>,
    pub loaded: f64,
    /// All but inventory, with fuel as modelled.
    pub cost: f64,
}

/// What a trip uses.
#[derive(Clone, Copy)]
pub(crate) struct Consumption {
    /// As the first leg starts.
    pub load: f64,
    pub hours: f64,
    /// Of oil, of hire at sea, and of the legs' surcharges.
    pub sailing_cost: f64,
}

impl<'a> Route<'a> {
    pub fn new(vessel: &'a Vessel<'a>, ports: &'a [usize]) -> Self {
        let (mut legs, mut from) = (Vec::with_capacity(ports.len() + 1), 0);
        let (mut fees, mut hours) = (vessel.fee, vessel.hours);
        for &port in ports {
            legs.push(vessel.leg(from, port + 1));
            fees += vessel.berths[port].fee;
            hours -= vessel.berths[port].hours;
            from = port + 1;
        }
        legs.push(vessel.leg(from, 0));
        if [ports.first(), ports.last()]
            .into_iter()
            .flatten()
            .any(|&end| !vessel.ends.contains(end))
        {
            hours = f64::NEG_INFINITY;
        }
        Self { vessel, ports, legs, fees, hours }
    }

    pub fn berth(&self, call: usize) -> &Berth {
        &self.vessel.berths[self.ports[call]]
    }

    pub fn miles(&self) -> f64 {
        self.legs.iter().map(|leg| leg.miles).sum()
    }

    pub fn fastest(&self, leg: usize) -> f64 {
        self.legs[leg].engine.fastest
    }

    pub fn ranges(&self) -> Vec<(f64, f64)> {
        self.legs.iter().map(|leg| leg.engine.range()).collect()
    }

    pub fn usage(&self, unloads: &[f64], pace: impl Fn(usize) -> f64) -> Consumption {
        let prices = LegPrices { oil: self.vessel.oil_price, hour: self.vessel.hire, lng: 0.0 };
        let (mut load, mut hours, mut sailing_cost) = (0.0, 0.0, 0.0);
        for (index, leg) in self.legs.iter().enumerate().rev() {
            if let Some(unload) = unloads.get(index) {
                load += unload;
                hours += self.berth(index).hours_per_unload * unload;
            }
            let mile = leg.engine.at(pace(index), leg.natural);
            let (arriving, gain) = (load, leg.gain(mile.pace));
            load = arriving * gain + leg.miles * mile.gas;
            hours += leg.miles * mile.pace;
            sailing_cost += leg.miles * mile.cost(leg.surcharge.on(prices, 1.0))
                + leg.surcharge.lng * arriving * (gain - 1.0);
        }
        Consumption { load, hours: hours + self.vessel.hours_per_load * load, sailing_cost }
    }

    /// For each call, what must leave the supply port for a cubic metre to be unloaded.
    pub fn gains(&self, pace: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        (0..self.ports.len()).scan(1.0, move |gain, leg| {
            *gain *= self.legs[leg].gain(pace(leg));
            Some(*gain)
        })
    }

    /// For each call, the surcharge on what is lost for a cubic metre to be unloaded.
    pub fn surcharges(&self, pace: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        (0..self.ports.len()).scan(0.0, move |paid, leg| {
            let own = self.legs[leg].surcharge.lng;
            *paid = (*paid + own) * self.legs[leg].gain(pace(leg)) - own;
            Some(*paid)
        })
    }

    pub fn allows(&self, usage: Consumption) -> bool {
        usage.load <= self.vessel.room + SLACK * self.vessel.ship.capacity
            && usage.hours <= self.hours + SLACK * self.vessel.hours.abs()
    }

    /// The least load and the least hours that any paces within these ranges can give. One set of
    /// paces gives both, unless the ship forces gas.
    pub fn least_usage(&self, unloads: &[f64], range: impl Fn(usize) -> (f64, f64)) -> Consumption {
        let fastest = self.usage(unloads, |leg| range(leg).0);
        if self.vessel.ship.gas != GasUse::Forced {
            return fastest;
        }
        let thriftiest =
            |leg: usize| self.legs[leg].engine.thriftiest(self.legs[leg].natural, range(leg)).pace;
        let load = self.usage(unloads, thriftiest).load;
        let hours = fastest.hours - self.vessel.hours_per_load * (fastest.load - load);
        Consumption { load, hours, ..fastest }
    }

    /// The one pace that uses up the time, were it within the ship's range on every leg.
    pub fn even_pace(&self, unloads: &[f64]) -> f64 {
        let at_sea: f64 = self.legs.iter().map(|leg| leg.miles * leg.engine.fastest).sum();
        let handling = self.usage(unloads, |leg| self.fastest(leg)).hours - at_sea;
        let (fastest, slowest) = self.vessel.coast.range();
        ((self.hours - handling) / self.miles()).max(fastest).min(slowest)
    }

    pub fn cost(&self, unloads: &[f64], usage: Consumption) -> f64 {
        let unloading = unloads
            .iter()
            .enumerate()
            .map(|(call, unload)| self.berth(call).cost_per_unload * unload);
        // The last two nearly cancel, so they are added first.
        usage.sailing_cost
            + self.fees
            + (self.vessel.cost_per_load * usage.load + unloading.sum::<f64>())
    }

    pub fn trip(&self, unloads: &[f64], paces: Vec<f64>) -> Option<Trip> {
        let usage = self.usage(unloads, |leg| paces[leg]);
        self.allows(usage).then(|| Trip {
            voyage: self.vessel.voyage,
            service: self.vessel.service,
            ports: self.ports.to_vec(),
            unloads: unloads.to_vec(),
            paces,
            loaded: self.vessel.loaded_per_load * usage.load,
            cost: self.cost(unloads, usage),
        })
    }
}

impl Trip {
    /// `services` are all of the case's.
    pub fn to_plan(&self, case: &Case, services: &[Service]) -> model::FullTrip {
        let Service { class, via } = services[self.service];
        let ship = &case.ships[class];
        let speed = |leg: usize| (1.0 / self.paces[leg]).clamp(ship.min_speed, ship.max_speed);
        let call = |(leg, &port): (usize, &usize)| model::Call {
            port: case.ports[port].terminal.name.clone(),
            unload: self.unloads[leg],
            speed: speed(leg),
        };
        let return_speed = speed(self.ports.len());
        let calls = self.ports.iter().enumerate().map(call).collect();
        let trip =
            model::Trip { voyage: self.voyage + 1, ship: ship.name.clone(), return_speed, calls };
        model::FullTrip { via: via.map(|via| case.vias[via].name.clone()), ..trip.into() }
    }
}
