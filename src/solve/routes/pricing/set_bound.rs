//! Bounds on the reduced cost of every trip to a set of ports, whatever its order.
//!
//! With a price on time, a trip costs at least so much per mile and so much per cubic metre for
//! each port. That leaves a shortest tour and a continuous knapsack. Any price of time is valid;
//! a few are prepared, and each set uses the one that suits its length.

use std::cell::OnceCell;

use super::market::Market;
use super::tours::Tours;
use crate::case::SUPPLY;
use crate::model::boil_off;
use crate::solve::routes::port_set::PortSet;
use crate::solve::routes::tally::Kind;
use crate::solve::trip::FuelCost;

const TIME_PRICES: usize = 12;
/// Prices of capacity, for families of sets, where no knapsack is solved.
pub(super) const CAPACITY_PRICES: usize = 6;
pub(super) type ByCapacityPrice = [f64; CAPACITY_PRICES];

/// A lot worth carrying: the room that it takes aboard, and its (negative) cost per unit of room.
struct Parcel {
    port: usize,
    room: f64,
    price: f64,
}

pub(super) struct Cargoes {
    /// The most rewarding first.
    parcels: Vec<Parcel>,
    /// For each port, the least reduced cost of a call with its cargo.
    pub calls: Vec<ByCapacityPrice>,
    /// Less the price of the whole ship.
    pub rebate: ByCapacityPrice,
}

/// The linear costs under one price of time.
pub(super) struct Rates {
    hourly: f64,
    pub per_mile: f64,
    pub fixed: f64,
    per_load: f64,
    /// Times exposure, the least share of a cargo that is lost.
    loss_pace: f64,
    /// Roughly what a cubic metre costs, for choosing among rates.
    typical_per_load: f64,
    cargoes: OnceCell<Cargoes>,
}

pub(super) struct SetBounds<'a> {
    pub market: &'a Market<'a>,
    least_exposure: &'a [f64],
    /// The most that can have to leave for one cubic metre to arrive.
    most_gain: f64,
    rates: Vec<Rates>,
}

impl<'a> SetBounds<'a> {
    pub fn new(market: &'a Market<'a>, least_exposure: &'a [f64], tours: &mut Tours) -> Self {
        let (case, ship, tariff) = (market.case, market.class(), market.tariff);
        let (fuel, hours) = (
            FuelCost::new(case, ship).weighted(tariff.weight),
            24.0 * case.schedule.round_trip_days,
        );
        let ports = 0..case.ports.len();
        let top_rate = boil_off::top_sea_rate(case, &case.ships[0], market.voyage);
        let shortest = ports
            .clone()
            .map(|port| tours.least_miles(PortSet::of(&[port])))
            .fold(f64::INFINITY, f64::min);
        let supply = &case.supply.terminal;
        let loaded_per_load = 1.0 / (1.0 - boil_off::port_share(case, market.voyage, SUPPLY));
        let mean = |value: &dyn Fn(usize) -> f64| {
            ports.clone().map(value).sum::<f64>() / ports.len() as f64
        };
        let (mean_exposure, mean_hours) = (
            mean(&|port| least_exposure[port]),
            mean(&|port| 1.0 / case.ports[port].terminal.handling_rate),
        );

        let lowest_speed = (0.9 * shortest / hours).clamp(ship.min_speed, ship.max_speed);
        let count = if fuel.hourly_price(fuel.fastest) > 0.0 && ship.min_speed < ship.max_speed {
            TIME_PRICES
        } else {
            0
        };
        let speeds = (0..count).map(|step| {
            lowest_speed + (ship.max_speed - lowest_speed) * step as f64 / (count - 1) as f64
        });
        let rates = [0.0]
            .into_iter()
            .chain(speeds.map(|speed| fuel.hourly_price(1.0 / speed)))
            .map(|hourly| {
                let per_mile_at = |hourly: f64| {
                    let (pace, fuel) = fuel.best(hourly, fuel.range());
                    fuel + hourly * pace
                };
                let per_loaded = tariff.weight
                    * (case.price.lng.at(0) + supply.handling_cost.at(0))
                    + tariff.supply
                    + hourly / supply.handling_rate;
                let per_load = per_loaded * loaded_per_load;
                // Cost per mile is concave in the hourly value of boil-off, so its chord up to a full
                // ship at the highest rate lies below it.
                let full_ship = per_load * top_rate * ship.capacity;
                let loss_pace = if full_ship > 1e-9 * hourly {
                    (per_mile_at(hourly + full_ship) - per_mile_at(hourly)) / full_ship
                } else {
                    fuel.fastest
                };
                Rates {
                    hourly,
                    per_mile: per_mile_at(hourly),
                    fixed: -hourly * hours,
                    per_load,
                    loss_pace,
                    typical_per_load: per_load * (1.0 + loss_pace * mean_exposure)
                        + hourly * mean_hours,
                    cargoes: OnceCell::new(),
                }
            });
        // No leg loses more than half its cargo, and up to there 1 / (1 - x) <= exp(2x).
        Self {
            market,
            least_exposure,
            most_gain: (2.0 * top_rate * hours).min(600.0).exp(),
            rates: rates.collect(),
        }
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

    pub fn cargoes<'r>(&self, rates: &'r Rates) -> &'r Cargoes {
        rates.cargoes.get_or_init(|| {
            let (market, ship) = (self.market, self.market.class());
            let mut parcels = Vec::new();
            for (port, (offer, exposure)) in
                market.offers.iter().zip(self.least_exposure).enumerate()
            {
                let priced_gain = if rates.per_load >= 0.0 {
                    1.0 + rates.loss_pace * exposure
                } else {
                    self.most_gain
                };
                let price = rates.per_load * priced_gain
                    + rates.hourly / market.case.ports[port].terminal.handling_rate;
                let least_gain = 1.0 + exposure / ship.max_speed;
                let worthwhile = offer.steps.iter().take_while(|step| step.price + price < 0.0);
                parcels.extend(worthwhile.map(|step| Parcel {
                    port,
                    room: step.volume * least_gain,
                    price: (step.price + price) / least_gain,
                }));
            }
            parcels.sort_unstable_by(|a, b| a.price.total_cmp(&b.price));
            let quantile = |step: usize| {
                parcels
                    .get(parcels.len() * (CAPACITY_PRICES - step) / CAPACITY_PRICES)
                    .map_or(0.0, |parcel| -parcel.price)
            };
            let prices: ByCapacityPrice = std::array::from_fn(quantile);
            let mut calls: Vec<ByCapacityPrice> =
                market.call_charges.iter().map(|&charge| [charge; CAPACITY_PRICES]).collect();
            for parcel in &parcels {
                for (call, price) in calls[parcel.port].iter_mut().zip(prices) {
                    *call += (parcel.price + price).min(0.0) * parcel.room;
                }
            }
            Cargoes { parcels, calls, rebate: prices.map(|price| -price * ship.capacity) }
        })
    }

    /// The bound for trips to just these ports that are `miles` long, and its rise per further mile.
    pub fn of_set(&self, ports: PortSet, miles: f64, cutoff: f64) -> (f64, f64) {
        let capacity = self.market.class().capacity;
        let charge = self.market.charge(ports);
        let with = |rates: &Rates| {
            let (mut bound, mut free) = (charge + rates.fixed + rates.per_mile * miles, capacity);
            for parcel in
                self.cargoes(rates).parcels.iter().filter(|parcel| ports.contains(parcel.port))
            {
                let room = parcel.room.min(free);
                bound += parcel.price * room;
                free -= room;
                if free <= 0.0 {
                    break;
                }
            }
            (bound, capacity - free)
        };
        let first = self.rates(miles, capacity / 2.0);
        let (bound, load) = with(first);
        let second = self.rates(miles, load);
        let other =
            if bound < cutoff && !std::ptr::eq(first, second) { with(second).0 } else { bound };
        if other > bound { (other, second.per_mile) } else { (bound, first.per_mile) }
    }

    /// The least that tallies can charge a trip that calls at all of `sure` and some of `optional`.
    pub fn least_tally_charge(&self, sure: PortSet, optional: PortSet) -> f64 {
        let all = sure.union(optional);
        let least = |&(kind, charge): &(&Kind, f64)| match kind {
            Kind::Calling { .. } if kind.holds_for(if charge > 0.0 { sure } else { all }) => charge,
            Kind::Exactly(ports) if ports.includes(sure) && all.includes(*ports) => charge.min(0.0),
            _ => 0.0,
        };
        self.market.sailing_charge + self.market.tally_charges.iter().map(least).sum::<f64>()
    }
}
