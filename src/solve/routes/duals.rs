//! The prices that the master puts on its rows.

use std::collections::BTreeSet;

use super::column::Column;
use super::tally::Tally;
use crate::solve::needs::Needs;

/// In money, with the signs that make them valid.
#[derive(Clone)]
pub(super) struct Duals {
    /// Per whole lot.
    pub lots: Vec<f64>,
    /// Per cubic metre loaded, by voyage.
    pub supply: Vec<f64>,
    pub tallies: Vec<(Tally, f64)>,
    /// 1, or 0 while real costs are ignored.
    pub weight: f64,
    /// The bound that these prices prove if no trip has a negative reduced cost.
    pub value: f64,
}

impl Duals {
    pub fn reduced_cost(&self, column: &Column) -> f64 {
        let lots: f64 = column.shares.iter().map(|&(lot, share)| share * self.lots[lot]).sum();
        let tallies: f64 = self.tallies.iter().map(|(tally, dual)| tally.of(column) * dual).sum();
        self.weight * column.cost
            - self.supply[column.trip.voyage] * column.trip.loaded
            - lots
            - tallies
    }

    /// The same total price for each port and due date, spread evenly over its lots by volume.
    /// While tanks have room, the master splits that total arbitrarily, and pricing at its own
    /// split only turns up trips that leave out the cheap lot. A group with a `contested` lot
    /// keeps the master's prices.
    pub fn levelled(&self, needs: &Needs, contested: &BTreeSet<usize>) -> Duals {
        let (mut lots, voyages) = (Vec::new(), self.supply.len() - 1);
        for group in
            needs.lots.chunk_by(|a, b| (a.port, a.due) == (b.port, b.due) && a.due < voyages)
        {
            let indices = lots.len()..lots.len() + group.len();
            if contested.range(indices.clone()).next().is_some() {
                lots.extend(&self.lots[indices]);
                continue;
            }
            let total: f64 = self.lots[indices].iter().sum();
            let volume: f64 = group.iter().map(|lot| lot.volume).sum();
            lots.extend(group.iter().map(|lot| total * (lot.volume / volume)));
        }
        Duals { lots, ..self.clone() }
    }
}
