//! The cheapest speeds for a route and given volumes: a convex problem.

use super::saddle::{Prices, Response, Search};
use super::{Route, Trip};

/// How a trip's cost is counted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tariff {
    /// Multiplies every real cost: 1, or 0 while only feasibility is in question.
    pub weight: f64,
    /// A further price on each cubic metre loaded.
    pub supply: f64,
}

impl Tariff {
    pub const PLAIN: Self = Self { weight: 1.0, supply: 0.0 };

    /// The price of a cubic metre aboard as the first leg starts.
    pub fn per_load(&self, route: &Route, prices: Prices) -> f64 {
        self.weight * route.cost_per_load
            + self.supply * route.loaded_per_load
            + prices.hour * route.hours_per_load
            + prices.capacity
    }
}

impl Route {
    /// `None` if no speeds let the ship carry these volumes in time.
    pub fn sail(&self, unloads: &[f64]) -> Option<Trip> {
        let pace = self.even_pace(unloads);
        let hour = if pace < self.fuel.slowest { self.fuel.hourly_price(pace) } else { 0.0 };
        let start = Prices { hour, capacity: 0.0 };
        let (legs, whole) = (self.legs.len(), self.fuel.range());
        let rough =
            self.sail_within(unloads, Tariff::PLAIN, start, &vec![pace; legs], &vec![whole; legs])?;
        let margin = 0.02 * (whole.1 - whole.0);
        let nearby: Vec<(f64, f64)> = rough.paces[..legs]
            .iter()
            .map(|pace| (whole.0.max(pace - margin), whole.1.min(pace + margin)))
            .collect();
        let fine = self.sail_within(unloads, Tariff::PLAIN, start, &rough.paces, &nearby);
        fine.filter(|fine| fine.cost < rough.cost).or(Some(rough))
    }

    /// As `sail`, with a range for the pace of each laden leg, from a guess at the prices and paces.
    /// The guessed paces settle only how losses compound, which moves the best speeds very little.
    pub fn sail_within(
        &self,
        unloads: &[f64],
        tariff: Tariff,
        start: Prices,
        guess: &[f64],
        ranges: &[(f64, f64)],
    ) -> Option<Trip> {
        let fastest = self.trip(
            unloads,
            ranges.iter().map(|range| range.0).chain([self.fuel.fastest]).collect(),
        )?;
        if self.fuel.fastest == self.fuel.slowest {
            return Some(fastest);
        }
        let mut paces = fastest.paces.clone();
        let fuel = self.fuel.weighted(tariff.weight);
        let total_gain: f64 =
            self.legs.iter().zip(guess).map(|(leg, &pace)| leg.gain(pace)).product();
        let respond = |prices: Prices, paces: &mut [f64]| {
            let (home_pace, per_mile) = fuel.best(prices.hour, fuel.range());
            paces[self.legs.len()] = home_pace;
            let mut value = self.return_miles * per_mile;
            let (mut price, mut load) = (tariff.per_load(self, prices) * total_gain, 0.0);
            for (index, leg) in self.legs.iter().enumerate().rev() {
                load += unloads[index];
                let gain = leg.gain(guess[index]);
                let loss_per_hour =
                    if leg.miles > 0.0 { load * gain * leg.exposure / leg.miles } else { 0.0 };
                let (pace, per_mile) =
                    fuel.best(prices.hour + price * loss_per_hour, ranges[index]);
                paces[index] = pace;
                value += leg.miles * per_mile;
                load *= leg.gain(pace);
                price /= gain;
            }
            let (overload, overtime) = (
                load - self.capacity,
                self.load_and_hours(unloads, |leg| paces[leg]).1 - self.hours,
            );
            value +=
                tariff.per_load(self, Prices::default()) * (load - unloads.iter().sum::<f64>());
            Response {
                value: value + prices.hour * overtime + prices.capacity * overload,
                overtime,
                overload,
            }
        };
        let size = respond(Prices::default(), &mut paces).value.abs().max(1e-6);
        let scale = Prices { hour: size / self.hours, capacity: size / self.capacity };
        let search = Search { start, scale, tolerance: 1e-10 * size, enough: f64::INFINITY };
        let saddle = search.run(|prices| respond(prices, &mut paces));
        // Load and time are convex in the paces, so the mixture keeps both limits.
        let mut mixed = vec![0.0; paces.len()];
        for (weight, prices) in saddle.mixture() {
            respond(prices, &mut paces);
            mixed.iter_mut().zip(&paces).for_each(|(sum, pace)| *sum += weight * pace);
        }
        self.trip(unloads, mixed).or(Some(fastest))
    }
}
