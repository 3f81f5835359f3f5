//! Finds relaxed trips of negative reduced cost, and proves how far below zero any trip's can lie.

use super::departures::Pricer;
use super::prices::Prices;
use super::rows::Column;
use super::sets::SetSearch;
use crate::solve::{Failure, PortSet};

/// Which sets of ports a round tries.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Reach {
    /// Those that have given a column.
    Known,
    /// And those like the best of them.
    Near,
    All,
}

/// What one round of pricing has found.
pub(super) struct Priced {
    pub columns: Vec<Column>,
    /// By class: a price on its days that would leave no trip a negative reduced cost. It is proven only if every set was tried.
    pub day_prices: Vec<f64>,
}

impl Pricer<'_> {
    /// `duals` are by row, in money. `weight` multiplies real costs, and `money` is about what a trip costs.
    pub fn price(
        &self,
        duals: &[f64],
        (weight, money): (f64, f64),
        tolerance: f64,
        reach: Reach,
        has_hulls: &[bool],
    ) -> Result<Priced, Failure> {
        let prices = Prices::new(self, duals, weight, money);
        let mut priced = Priced { columns: Vec::new(), day_prices: vec![0.0; has_hulls.len()] };
        // By service: the best set of the departure before.
        let mut leads = vec![PortSet::default(); self.trade.services.len()];
        for departure in self.departures.iter().filter(|it| has_hulls[it.vessel.class]) {
            self.clock.check()?;
            let vessel = departure.vessel;
            let mut search = SetSearch::new(&prices, departure, tolerance);
            search.try_known();
            if let Some(tours) = self.tours.borrow_mut().get_mut(&(vessel.ship.supply, vessel.via))
            {
                match reach {
                    Reach::Known => {}
                    Reach::Near => search.try_near(tours, &mut leads[vessel.service]),
                    Reach::All => search.try_all(tours),
                }
            }
            let day_price = &mut priced.day_prices[departure.vessel.class];
            *day_price = day_price.max(search.day_price);
            priced.columns.extend(search.best.into_iter().map(|it| it.1));
        }
        Ok(priced)
    }
}
