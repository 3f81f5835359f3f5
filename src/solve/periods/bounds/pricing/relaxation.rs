//! A lower bound on a route's reduced cost while its volumes and paces lie in a box.
//!
//! Time and capacity are relaxed with multipliers, and each leg's cost is replaced by its chord. The
//! route then separates into one small problem for each port.

use super::chord::{Chord, Loss};
use super::subproblem::Subproblem;
use crate::solve::trip::saddle::{Multipliers, Response};
use crate::solve::trip::{LegPrices, Route};

/// Ranges for the volume of each call and the pace of each leg.
#[derive(Clone)]
pub(super) struct Region {
    pub unloads: Vec<(f64, f64)>,
    pub paces: Vec<(f64, f64)>,
    /// For the load that arrives at the first call. It narrows that leg's chord, and is not enforced.
    pub first_load: (f64, f64),
    /// The reduced cost that does not depend on volumes or paces.
    pub charge: f64,
    /// Where the best trip is thought to be. Only the bound's tightness depends on these.
    pub guessed_paces: Vec<f64>,
    pub guessed_multipliers: Multipliers,
}

impl Region {
    /// False only if no paces of the region fit these volumes.
    pub fn admits(&self, route: &Route, unloads: &[f64]) -> bool {
        route.allows(route.least_usage(unloads, |leg| self.paces[leg]))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct LegState {
    /// The least and the most that can be aboard on arrival.
    pub arriving: [f64; 2],
    tangent: Loss,
    secant: Loss,
    /// At the last multipliers: the price of cargo that goes on the leg, its loss, and the leg's chord,
    pub price: f64,
    loss: Loss,
    pub chord: Chord,
    /// what cargo is worth at the call, and the relaxation's choice.
    pub cargo_price: f64,
    pub unload: f64,
    pub pace: f64,
}

pub(super) struct Relaxation<'a> {
    problem: &'a Subproblem<'a>,
    route: &'a Route<'a>,
    region: &'a Region,
    pub legs: Vec<LegState>,
}

impl<'a> Relaxation<'a> {
    /// `None` if the volumes cannot give the first load.
    pub fn new(
        problem: &'a Subproblem<'a>,
        route: &'a Route<'a>,
        region: &'a Region,
    ) -> Option<Self> {
        let mut legs = vec![LegState::default(); route.legs.len()];
        let mut leaving = [0.0; 2];
        for (index, &(least, most)) in region.unloads.iter().enumerate().rev() {
            let (leg, (fastest, slowest)) = (&route.legs[index], region.paces[index]);
            let lightest = leaving[0] + least;
            let arriving = [
                lightest,
                (leaving[1] + most).min(route.vessel.room).min(region.first_load.1).max(lightest),
            ];
            leaving = [arriving[0] * leg.gain(fastest), arriving[1] * leg.gain(slowest)];
            let guess = region.guessed_paces[index].min(slowest).max(fastest);
            let (tangent, secant) =
                (Loss::tangent(leg, guess), Loss::secant(leg, (fastest, slowest)));
            legs[index] = LegState { arriving, tangent, secant, ..LegState::default() };
        }
        let first = &mut legs[0].arriving;
        first[0] = first[0].max(region.first_load.0);
        (first[0] <= first[1].min(region.first_load.1)).then_some(Self {
            problem,
            route,
            region,
            legs,
        })
    }

    /// No trip in the region has a reduced cost below the response's value, whatever the multipliers.
    pub fn respond(&mut self, multipliers: Multipliers) -> Response {
        let (route, vessel) = (self.route, self.route.vessel);
        self.problem.clock.spend(0.05 * route.legs.len() as f64);
        let prices = self.problem.weights.prices(vessel, multipliers);
        let mut value = self.region.charge
            - multipliers.hour * route.hours
            - multipliers.capacity * vessel.room;
        let mut price = prices.lng;
        for (index, (leg, state)) in route.legs.iter().zip(&mut self.legs).enumerate() {
            let own =
                leg.surcharge.on(LegPrices { lng: price, ..prices }, self.problem.weights.cost);
            // Cargo can have a negative price, when the supply tank is full.
            (state.price, state.loss) =
                (own.lng, if own.lng >= 0.0 { state.tangent } else { state.secant });
            state.chord =
                Chord::new(leg, own, state.loss, state.arriving, self.region.paces[index]);
            value += state.chord.intercept;
            price += state.chord.slope;
            if let Some(&port) = route.ports.get(index) {
                state.cargo_price = price + multipliers.hour * vessel.berths[port].hours_per_unload;
                let (unload, cost) = self.problem.deliveries[port]
                    .best(state.cargo_price, self.region.unloads[index]);
                state.unload = unload;
                value += cost;
            }
        }

        // On a chord, a load is a blend of the two ends of its range.
        let (mut load, mut hours) = (0.0, 0.0);
        for (index, (leg, state)) in route.legs.iter().zip(&mut self.legs).enumerate().rev() {
            load += state.unload;
            let ([lightest, heaviest], [light, heavy]) = (state.arriving, state.chord.ends);
            let share =
                if heaviest > lightest { (load - lightest) / (heaviest - lightest) } else { 0.0 };
            state.pace = light.pace + share * (heavy.pace - light.pace);
            load += (1.0 - share) * lightest * state.loss.at(light.pace)
                + share * heaviest * state.loss.at(heavy.pace)
                + leg.miles * light.gas;
            hours += leg.miles * state.pace;
            hours += if index < route.ports.len() {
                route.berth(index).hours_per_unload * state.unload
            } else {
                0.0
            };
        }
        let overtime = hours + vessel.hours_per_load * load - route.hours;
        Response { value, overtime, overload: load - vessel.room }
    }
}
