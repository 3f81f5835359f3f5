//! The cheapest speeds for a route and given volumes: a convex problem.

use super::engine::LegPrices;
use super::route::{Route, SLACK, Trip};
use super::saddle::{Multipliers, Response, SaddleSearch};
use super::vessel::Vessel;

/// How a trip's cost enters an objective.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weights {
    /// Multiplies every real cost: 1, or 0 while only feasibility is in question.
    pub cost: f64,
    /// A further price on each cubic metre loaded.
    pub loaded: f64,
}

impl Weights {
    pub const PLAIN: Self = Self { cost: 1.0, loaded: 0.0 };

    /// With LNG at its price as the first leg starts.
    pub fn prices(&self, vessel: &Vessel, multipliers: Multipliers) -> LegPrices {
        LegPrices {
            oil: self.cost * vessel.oil_price,
            hour: self.cost * vessel.hire + multipliers.hour,
            lng: self.cost * vessel.cost_per_load
                + self.loaded * vessel.loaded_per_load
                + multipliers.hour * vessel.hours_per_load
                + multipliers.capacity,
        }
    }
}

/// A route with its volumes fixed. The guessed paces settle only how losses compound, which moves
/// the best speeds very little.
pub(super) struct Laden<'a> {
    pub route: &'a Route<'a>,
    pub unloads: &'a [f64],
    pub weights: Weights,
    pub guess: &'a [f64],
    pub ranges: &'a [(f64, f64)],
}

impl Laden<'_> {
    /// Sets the best paces. The value counts sailing and the LNG that goes at sea.
    pub fn respond(&self, multipliers: Multipliers, paces: &mut [f64]) -> Response {
        let (route, vessel) = (self.route, self.route.vessel);
        let prices = self.weights.prices(vessel, multipliers);
        let real = self.weights.prices(vessel, Multipliers::default());
        let (weight, guess) = (self.weights.cost, |leg: usize| self.guess[leg]);
        let mut price = prices.lng * route.gains(guess).last().unwrap_or(1.0);
        if vessel.has_carbon_zones() {
            price += weight * route.surcharges(guess).last().unwrap_or(0.0);
        }
        let (mut load, mut unloaded, mut hours, mut value) = (0.0, 0.0, 0.0, 0.0);
        for (index, leg) in route.legs.iter().enumerate().rev() {
            if let Some(unload) = self.unloads.get(index) {
                load += unload;
                unloaded += unload;
                hours += route.berth(index).hours_per_unload * unload;
            }
            let (mut own, surcharge) =
                (leg.surcharge.on(prices, weight), weight * leg.surcharge.lng);
            if leg.exposure > 0.0 {
                let gain = leg.gain(self.guess[index]);
                own.hour += (price + surcharge) * load * gain * leg.exposure / leg.miles;
                price = (price + surcharge) / gain - surcharge;
            }
            let mile = leg.engine.best(own, leg.natural, self.ranges[index]);
            let gain = leg.gain(mile.pace);
            paces[index] = mile.pace;
            value += leg.miles
                * mile.cost(leg.surcharge.on(LegPrices { lng: 0.0, ..real }, weight))
                + surcharge * load * (gain - 1.0);
            hours += leg.miles * mile.pace;
            load = load * gain + leg.miles * mile.gas;
        }
        // Without some slack, a limit that only top speed meets would send its multiplier to infinity.
        let overload = load - vessel.room - 0.5 * SLACK * vessel.ship.capacity;
        let overtime =
            hours + vessel.hours_per_load * load - route.hours - 0.5 * SLACK * vessel.hours;
        value += real.lng * (load - unloaded)
            + multipliers.hour * overtime
            + multipliers.capacity * overload;
        Response { value, overtime, overload }
    }

    fn sail(&self, start: Multipliers, tolerance: f64) -> Option<(Trip, Multipliers)> {
        let Self { route, unloads, guess, ranges, .. } = *self;
        let fastest = || route.trip(unloads, ranges.iter().map(|range| range.0).collect());
        if ranges.iter().all(|range| range.0 == range.1) {
            return Some((fastest()?, Multipliers::default()));
        }
        let least = route.least_usage(unloads, |leg| ranges[leg]);
        route.allows(least).then_some(())?;
        let mut paces = guess.to_vec();
        let size = self.respond(Multipliers::default(), &mut paces).value;
        let saddle = self
            .search(start, size, tolerance)
            .run(|multipliers| self.respond(multipliers, &mut paces));
        // Load and time are convex in the paces, so the mixture keeps both limits.
        let mut mixed = vec![0.0; paces.len()];
        for (weight, multipliers) in saddle.mixture() {
            self.respond(multipliers, &mut paces);
            mixed.iter_mut().zip(&paces).for_each(|(sum, pace)| *sum += weight * pace);
        }
        Some((route.trip(unloads, mixed).or_else(fastest)?, saddle.multipliers))
    }

    /// `tolerance` is relative to `size`, the cost of sailing.
    pub fn search(&self, start: Multipliers, size: f64, tolerance: f64) -> SaddleSearch {
        let (size, vessel) = (size.abs().max(1e-6), self.route.vessel);
        let scale =
            Multipliers { hour: size / vessel.hours, capacity: size / vessel.ship.capacity };
        // A value that rises without end shows that no speeds fit.
        SaddleSearch { start, scale, tolerance: tolerance * size, enough: 1e9 * size }
    }
}

impl Route<'_> {
    /// Paces that use up the time, and a guess at the multipliers.
    pub fn guess(&self, unloads: &[f64], weights: Weights) -> (Vec<f64>, Multipliers) {
        let (pace, engine) = (self.even_pace(unloads), &self.vessel.passage);
        let prices = weights.prices(self.vessel, Multipliers::default());
        let hour = if pace < engine.slowest {
            (engine.hourly_price(prices, pace) - prices.hour).max(0.0)
        } else {
            0.0
        };
        (
            self.legs.iter().map(|leg| pace.max(leg.engine.fastest)).collect(),
            Multipliers { hour, capacity: 0.0 },
        )
    }

    /// `None` if no speeds let the ship carry these volumes in time.
    pub fn sail(&self, unloads: &[f64]) -> Option<Trip> {
        self.sail_priced(unloads).map(|(trip, _)| trip)
    }

    /// As `sail`, in a third of the time, at a cost that may be a millionth too high.
    pub fn sail_roughly(&self, unloads: &[f64]) -> Option<Trip> {
        let ((guess, start), ranges) = (self.guess(unloads, Weights::PLAIN), self.ranges());
        Laden { route: self, unloads, weights: Weights::PLAIN, guess: &guess, ranges: &ranges }
            .sail(start, 1e-6)
            .map(|(trip, _)| trip)
    }

    /// As `sail`, with the multipliers of the trip's limits.
    pub fn sail_priced(&self, unloads: &[f64]) -> Option<(Trip, Multipliers)> {
        let ((guess, start), whole) = (self.guess(unloads, Weights::PLAIN), self.ranges());
        let (rough, multipliers) =
            self.sail_within(unloads, Weights::PLAIN, start, &guess, &whole)?;
        if self.vessel.top_loss_rate() == 0.0 {
            return Some((rough, multipliers));
        }
        let near = |(pace, whole): (&f64, &(f64, f64))| {
            let margin = 0.02 * (whole.1 - whole.0);
            (whole.0.max(pace - margin), whole.1.min(pace + margin))
        };
        let nearby: Vec<(f64, f64)> = rough.paces.iter().zip(&whole).map(near).collect();
        let fine = self.sail_within(unloads, Weights::PLAIN, multipliers, &rough.paces, &nearby);
        Some((
            fine.map(|(fine, _)| fine).filter(|fine| fine.cost < rough.cost).unwrap_or(rough),
            multipliers,
        ))
    }

    /// As `sail_priced`, with a range for each pace, from a guess at the multipliers and paces.
    pub fn sail_within(
        &self,
        unloads: &[f64],
        weights: Weights,
        start: Multipliers,
        guess: &[f64],
        ranges: &[(f64, f64)],
    ) -> Option<(Trip, Multipliers)> {
        Laden { route: self, unloads, weights, guess, ranges }.sail(start, 1e-10)
    }
}
