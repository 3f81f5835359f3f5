//! Bounds on the reduced cost of every trip to a set of ports, whatever its order.
//!
//! With a multiplier on time, a trip costs at least so much per mile and so much per cubic metre for
//! each port. That leaves a shortest tour and a continuous knapsack. Any multiplier is valid; a few
//! are prepared, and each set uses the one that suits its length.

use std::cell::OnceCell;

use super::subproblem::Subproblem;
use crate::solve::PortSet;
use crate::solve::periods::PRICING;
use crate::solve::periods::bounds::master::Kind;
use crate::solve::trip::LegPrices;
use crate::solve::trip::Tours;
use crate::solve::trip::mile_costs::{Legs, loss_pace, priced_gain};
use crate::solve::trip::saddle::Multipliers;

/// Multipliers of capacity, for families of sets, where no knapsack is solved.
pub(super) const CAPACITY_PRICES: usize = 6;
pub(super) type ByCapacityPrice = [f64; CAPACITY_PRICES];

/// A lot worth carrying: the room that it takes aboard, and its (negative) cost per unit of room.
struct KnapsackItem {
    port: usize,
    room: f64,
    price: f64,
}

pub(super) struct Knapsack {
    /// The most rewarding first.
    items: Vec<KnapsackItem>,
    /// For each port, the least reduced cost of a call with its cargo.
    pub calls: Vec<ByCapacityPrice>,
    /// Less the price of the whole ship.
    pub rebate: ByCapacityPrice,
}

/// The linear costs under one multiplier of time.
pub(super) struct Rates {
    hour: f64,
    pub per_mile: f64,
    pub fixed: f64,
    per_load: f64,
    loss_pace: f64,
    /// Roughly what a cubic metre costs, for choosing among rates.
    typical_per_load: f64,
    knapsack: OnceCell<Knapsack>,
}

pub(super) struct SetBounds<'a> {
    pub problem: &'a Subproblem<'a>,
    /// The room for cargo on a trip of so many miles is at most `room - gas_per_mile * miles`.
    room: f64,
    gas_per_mile: f64,
    shortest: f64,
    rates: Vec<Rates>,
}

impl<'a> SetBounds<'a> {
    pub fn new(problem: &'a Subproblem<'a>, tours: &mut Tours) -> Self {
        let (vessel, weights) = (problem.vessel, problem.weights);
        let (legs, ports) = (Legs::of(vessel, vessel.open), vessel.open.iter());
        problem.clock.spend(
            3.0 + if vessel.burns_gas() { 0.015 * vessel.open.len().pow(2) as f64 } else { 0.0 },
        );
        let shortest = ports
            .clone()
            .map(|port| tours.least_miles(PortSet::of(&[port])))
            .fold(vessel.range(), f64::min);
        let mean = |value: &dyn Fn(usize) -> f64| {
            ports.clone().map(value).sum::<f64>() / vessel.open.len().max(1) as f64
        };
        let mean_exposure = mean(&|port| vessel.reach()[port].exposure);
        let mean_hours = mean(&|port| vessel.berths[port].hours_per_unload);

        let (ship, free) = (vessel.ship, weights.prices(vessel, Multipliers::default()));
        let lowest_speed = (0.9 * shortest / vessel.hours).max(ship.min_speed).min(ship.max_speed);
        let speeds = (0..PRICING.time_prices).map(|step| {
            lowest_speed
                + (ship.max_speed - lowest_speed) * step as f64 / (PRICING.time_prices - 1) as f64
        });
        let hourly = speeds.map(|speed| vessel.passage.hourly_price(free, 1.0 / speed) - free.hour);
        let hourly = hourly.filter(|&hour| hour > 0.0 && ship.min_speed < ship.max_speed);
        let rates = [0.0].into_iter().chain(hourly).map(|hour| {
            let prices = weights.prices(vessel, Multipliers { hour, capacity: 0.0 });
            let (fixed, per_mile) = legs.least_line(legs.mile_costs(vessel, prices, weights.cost));
            let loss_pace = loss_pace(vessel, prices, vessel.room);
            Rates {
                hour,
                per_mile,
                fixed: fixed - hour * vessel.hours,
                per_load: prices.lng,
                loss_pace,
                typical_per_load: prices.lng * (1.0 + loss_pace * mean_exposure)
                    + hour * mean_hours,
                knapsack: OnceCell::new(),
            }
        });
        let (gas, gas_per_mile) = legs.least_line(legs.mile_costs(
            vessel,
            LegPrices { oil: 0.0, hour: 0.0, lng: 1.0 },
            0.0,
        ));
        Self { problem, room: vessel.room - gas, gas_per_mile, shortest, rates: rates.collect() }
    }

    fn room(&self, miles: f64) -> f64 {
        (self.room - self.gas_per_mile * miles).max(0.0)
    }

    pub fn rates(&self, miles: f64, load: f64) -> &Rates {
        let estimate =
            |rates: &Rates| rates.fixed + rates.per_mile * miles + rates.typical_per_load * load;
        let mut best = &self.rates[0];
        for rates in &self.rates[1..] {
            if estimate(rates) > estimate(best) {
                best = rates;
            }
        }
        best
    }

    pub fn knapsack<'r>(&self, rates: &'r Rates) -> &'r Knapsack {
        rates.knapsack.get_or_init(|| {
            let (problem, vessel) = (self.problem, self.problem.vessel);
            let mut items = Vec::new();
            for port in vessel.open.iter() {
                let priced_gain = priced_gain(vessel, port, rates.per_load, rates.loss_pace);
                let price = rates.per_load * priced_gain
                    + rates.hour * vessel.berths[port].hours_per_unload;
                let least_gain = vessel.least_gain(port);
                let worthwhile = problem.deliveries[port]
                    .steps
                    .iter()
                    .take_while(|step| step.price + price < 0.0);
                items.extend(worthwhile.map(|step| KnapsackItem {
                    port,
                    room: step.volume * least_gain,
                    price: (step.price + price) / least_gain,
                }));
            }
            problem.clock.spend(0.5 + 0.04 * items.len() as f64);
            items.sort_unstable_by(|a, b| a.price.total_cmp(&b.price));
            let quantile = |step: usize| {
                items
                    .get(items.len() * (CAPACITY_PRICES - step) / CAPACITY_PRICES)
                    .map_or(0.0, |item| -item.price)
            };
            let prices: ByCapacityPrice = std::array::from_fn(quantile);
            let charges = problem.call_charges.iter().zip(&vessel.berths);
            let mut calls: Vec<ByCapacityPrice> = charges
                .map(|(charge, berth)| [charge + rates.hour * berth.hours; CAPACITY_PRICES])
                .collect();
            for item in &items {
                for (call, price) in calls[item.port].iter_mut().zip(prices) {
                    *call += (item.price + price).min(0.0) * item.room;
                }
            }
            Knapsack { items, calls, rebate: prices.map(|price| -price * self.room(self.shortest)) }
        })
    }

    /// The bound for trips to just these ports that are at least `miles` long.
    pub fn of_set(&self, ports: PortSet, miles: f64, cutoff: f64) -> f64 {
        let (room, charge) = (self.room(miles), self.problem.charge(ports));
        let call_hours: f64 = ports.iter().map(|port| self.problem.vessel.berths[port].hours).sum();
        let with = |rates: &Rates| {
            let (mut bound, mut free) =
                (charge + rates.fixed + rates.per_mile * miles + rates.hour * call_hours, room);
            for item in self.knapsack(rates).items.iter().filter(|item| ports.contains(item.port)) {
                let taken = item.room.min(free);
                bound += item.price * taken;
                free -= taken;
                if free <= 0.0 {
                    break;
                }
            }
            (bound, room - free)
        };
        let first = self.rates(miles, room / 2.0);
        let (bound, load) = with(first);
        let second = self.rates(miles, load);
        if bound < cutoff && !std::ptr::eq(first, second) {
            bound.max(with(second).0)
        } else {
            bound
        }
    }

    /// The least that counts can charge a trip that calls at all of `sure` and some of `optional`.
    pub fn least_count_charge(&self, sure: PortSet, optional: PortSet) -> f64 {
        let all = sure.union(optional);
        let least = |&(kind, charge): &(&Kind, f64)| match kind {
            Kind::Calling { .. } if kind.holds_for(if charge > 0.0 { sure } else { all }) => charge,
            Kind::Exactly(ports) if ports.includes(sure) && all.includes(*ports) => charge.min(0.0),
            _ => 0.0,
        };
        self.problem.sailing_charge + self.problem.kind_charges.iter().map(least).sum::<f64>()
    }
}
