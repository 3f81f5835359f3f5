//! The duals of the rows, as prices on what a trip does.

use std::cell::OnceCell;

use super::cells::Days;
use super::departures::{Departure, Pricer};
use super::lots::{Blend, Offer};
use crate::solve::trip::Vessel;

/// One round's duals, as trips meet them.
pub(super) struct Prices<'p> {
    pub pricer: &'p Pricer<'p>,
    duals: &'p [f64],
    pub weight: f64,
    pub money: f64,
    /// By port: the duals of all the lots before each.
    rewards: Vec<Vec<f64>>,
    /// By window.
    offers: Vec<OnceCell<Offer>>,
}

impl<'p> Prices<'p> {
    pub fn new(pricer: &'p Pricer<'p>, duals: &'p [f64], weight: f64, money: f64) -> Self {
        let rewards = pricer.rows.lots.iter().map(|lots| {
            let sums = lots.iter().scan(0.0, |sum, &(row, share)| {
                *sum += duals[row] * share;
                Some(*sum)
            });
            [0.0].into_iter().chain(sums).collect()
        });
        let offers = pricer.windows.iter().map(|_| OnceCell::new()).collect();

        Self { pricer, duals, weight, money, rewards: rewards.collect(), offers }
    }

    /// Of a day of a class's hull.
    pub fn day(&self, class: usize, span: usize) -> f64 {
        -self.duals[self.pricer.rows.days[class] + span] / self.pricer.cells.length(span)
    }

    /// Among the spans that some days touch.
    pub fn cheapest_day<const N: usize>(&self, class: usize, days: [Days; N]) -> (usize, f64) {
        let spans = days.into_iter().flat_map(|days| self.pricer.cells.touched(days));
        spans
            .map(|(span, _)| (span, self.day(class, span)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default()
    }

    /// The cheapest row of its supply tank that a loading can end in, and the price there of a cubic metre.
    pub fn loading(&self, Departure { vessel, starts, .. }: &Departure) -> (Option<usize>, f64) {
        let Some(first) = self.pricer.rows.supply[vessel.ship.supply] else { return (None, 0.0) };
        let hours = vessel.case.terminal(vessel.ship.supply).call_hours;
        let days = (
            starts.0 + hours / 24.0,
            starts.1 + (hours + vessel.hours.min(vessel.room * vessel.hours_per_load)) / 24.0,
        );
        // A loading that ends on the edge of two spans may be counted in the later.
        let rows = self.pricer.cells.touched(days).map(|(span, _)| first + span);
        let row = rows.max_by(|&a, &b| self.duals[a].total_cmp(&self.duals[b]));
        (row, row.map_or(0.0, |row| -self.duals[row] / self.pricer.trade.typical.volume))
    }

    pub fn sailing_charge(&self, vessel: &Vessel) -> f64 {
        let rows = &self.pricer.rows;
        rows.permits[vessel.index]
            .iter()
            .fold(self.weight * vessel.fee - self.duals[rows.trips], |sum, &row| {
                sum - self.duals[row]
            })
    }

    pub fn call_charge(&self, vessel: &Vessel, port: usize) -> f64 {
        self.weight * vessel.berths[port].fee
            - self.pricer.rows.calls[port].map_or(0.0, |row| self.duals[row])
    }

    /// The best cargo for a port at a price for each cubic metre received, after its window. `None` if no stay there can end.
    #[inline]
    pub fn cargo(
        &self,
        departure: &Departure,
        port: usize,
        is_direct: bool,
        price: f64,
        most: f64,
    ) -> Option<(usize, Blend)> {
        let best = |&place: &usize| {
            let window = &self.pricer.windows[place];
            let offer = self.offers[place].get_or_init(|| {
                self.pricer.clock.spend(0.1 + 0.008 * window.runs.len() as f64);
                Offer::new(window, &self.rewards[window.port], self.weight)
            });
            (place, offer.best(price, most.min(window.most)))
        };
        departure.windows[port][usize::from(is_direct)]
            .iter()
            .map(best)
            .min_by(|a, b| a.1.value.total_cmp(&b.1.value))
    }
}
