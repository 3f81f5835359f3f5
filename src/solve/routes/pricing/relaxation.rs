//! A lower bound on a route's reduced cost while its volumes and paces lie in a box.
//!
//! Put prices on time and capacity, and carry the price of cargo down the route. Each leg's cost,
//! at its best pace, is then concave in its load, so the chord over the load's range lies below it.
//! The chord is linear, so its slope only raises the price of cargo for the ports that follow.

use super::market::Market;
use crate::solve::trip::saddle::{Prices, Response};
use crate::solve::trip::{FuelCost, Route};

/// Ranges for the volume of each call and the pace of the leg into it.
#[derive(Clone)]
pub(super) struct Cell {
    pub unloads: Vec<(f64, f64)>,
    pub paces: Vec<(f64, f64)>,
    /// The reduced cost that does not depend on volumes or paces.
    pub charge: f64,
    /// Where the best trip is thought to be. Only the bound's tightness depends on these.
    pub guessed_paces: Vec<f64>,
    pub guessed_prices: Prices,
}

impl Cell {
    /// The fastest paces take least time and lose least, so they fit if any do.
    pub fn admits(&self, route: &Route, unloads: &[f64]) -> bool {
        route.fits(unloads, |leg| self.paces.get(leg).map_or(route.fuel.fastest, |range| range.0))
    }
}

/// `intercept + slope * pace`.
#[derive(Clone, Copy, Default)]
struct Line {
    intercept: f64,
    slope: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct LegState {
    /// The least and the most that can be aboard on arrival.
    pub arriving: [f64; 2],
    /// Lines below and above the loss per cubic metre that arrives, which is convex in pace.
    tangent: Line,
    secant: Line,
    /// At the last prices: the best pace and its loss at each end of `arriving`,
    end_paces: [f64; 2],
    end_losses: [f64; 2],
    /// what cargo is worth at the call, and the relaxation's choice.
    pub cargo_price: f64,
    pub unload: f64,
    pub pace: f64,
}

impl LegState {
    /// How far the best pace moves across the range of loads.
    pub fn swing(&self) -> f64 {
        (self.end_paces[0] - self.end_paces[1]).abs()
    }
}

pub(super) struct Relaxation<'a> {
    market: &'a Market<'a>,
    route: &'a Route,
    cell: &'a Cell,
    fuel: FuelCost,
    pub legs: Vec<LegState>,
}

impl<'a> Relaxation<'a> {
    pub fn new(market: &'a Market<'a>, route: &'a Route, cell: &'a Cell) -> Self {
        let mut legs = vec![LegState::default(); route.legs.len()];
        let mut leaving = [0.0; 2];
        for (index, leg) in route.legs.iter().enumerate().rev() {
            let ((least, most), (fastest, slowest)) = (cell.unloads[index], cell.paces[index]);
            let lightest = leaving[0] + least;
            let arriving = [lightest, (leaving[1] + most).min(route.capacity).max(lightest)];
            leaving = [arriving[0] * leg.gain(fastest), arriving[1] * leg.gain(slowest)];
            let through = |pace: f64, slope: f64| Line {
                intercept: leg.exposure * pace * leg.gain(pace) - slope * pace,
                slope,
            };
            let guess = cell.guessed_paces[index].min(slowest).max(fastest);
            let tangent = through(guess, leg.exposure * leg.gain(guess).powi(2));
            let secant = through(fastest, leg.exposure * leg.gain(fastest) * leg.gain(slowest));
            legs[index] = LegState { arriving, tangent, secant, ..LegState::default() };
        }
        Self { market, route, cell, fuel: route.fuel.weighted(market.tariff.weight), legs }
    }

    /// No trip in the cell has a reduced cost below the response's value, whatever the prices.
    pub fn respond(&mut self, prices: Prices) -> Response {
        let (route, fuel) = (self.route, &self.fuel);
        let (home_pace, home_fuel) = fuel.best(prices.hour, fuel.range());
        let mut value = self.cell.charge
            + route.return_miles * (home_fuel + prices.hour * home_pace)
            - prices.hour * route.hours
            - prices.capacity * route.capacity;
        let mut price = self.market.tariff.per_load(route, prices);
        for (index, (leg, state)) in route.legs.iter().zip(&mut self.legs).enumerate() {
            // Cargo can have a negative price, when the supply port is anxious to be rid of it.
            let loss = if price >= 0.0 { state.tangent } else { state.secant };
            let mut costs = [0.0; 2];
            for (end, cost) in costs.iter_mut().enumerate() {
                let worth = price * state.arriving[end];
                let hourly = prices.hour
                    + if loss.slope > 0.0 { worth * loss.slope / leg.miles } else { 0.0 };
                let (pace, per_mile) = fuel.best(hourly, self.cell.paces[index]);
                (state.end_paces[end], state.end_losses[end]) =
                    (pace, loss.intercept + loss.slope * pace);
                *cost = leg.miles * (per_mile + prices.hour * pace) + worth * state.end_losses[end];
            }
            let width = state.arriving[1] - state.arriving[0];
            let is_wide = width > 1e-9 * route.capacity;
            let chord =
                if is_wide { (costs[1] - costs[0]) / width } else { price * state.end_losses[0] };
            value +=
                (costs[0] - chord * state.arriving[0]).min(costs[1] - chord * state.arriving[1]);
            price += chord;
            state.cargo_price = price + prices.hour * leg.hours_per_unload;
            let (unload, cost) = self.market.offers[route.ports[index]]
                .best(state.cargo_price, self.cell.unloads[index]);
            state.unload = unload;
            value += cost;
        }

        // On a chord, a load is a blend of the two ends of its range.
        let (mut load, mut hours) = (0.0, route.return_miles * home_pace);
        for (leg, state) in route.legs.iter().zip(&mut self.legs).rev() {
            load += state.unload;
            let [lightest, heaviest] = state.arriving;
            let heavy =
                if heaviest > lightest { (load - lightest) / (heaviest - lightest) } else { 0.0 };
            state.pace = state.end_paces[0] + heavy * (state.end_paces[1] - state.end_paces[0]);
            load += (1.0 - heavy) * lightest * state.end_losses[0]
                + heavy * heaviest * state.end_losses[1];
            hours += leg.miles * state.pace + leg.hours_per_unload * state.unload;
        }
        Response {
            value,
            overtime: hours + route.hours_per_load * load - route.hours,
            overload: load - route.capacity,
        }
    }
}
