//! Duals of the master's rows, and the Lagrangian value that they prove.

use std::sync::Arc;

use super::{Column, Count};
use crate::solve::WordMap;
use crate::solve::periods::{Instance, Needs};

/// In money, with the signs that make them valid.
#[derive(Clone)]
pub(crate) struct Duals {
    /// Per whole lot.
    pub lots: Vec<f64>,
    /// Per cubic metre loaded, by vessel.
    pub supply: Vec<f64>,
    pub counts: Vec<(Arc<Count>, f64)>,
    /// 1, or 0 while real costs are ignored.
    pub weight: f64,
    /// The bound that they prove if no trip has a negative reduced cost.
    pub value: f64,
}

impl Duals {
    pub fn reduced_cost(&self, instance: &Instance, column: &Column) -> f64 {
        let lots: f64 = column.shares.iter().map(|&(lot, share)| share * self.lots[lot]).sum();
        let counts: f64 = self.counts.iter().map(|(count, dual)| count.of(column) * dual).sum();
        let supply = self.supply[instance.vessel_of(&column.trip).index] * column.trip.loaded;
        self.weight * column.cost - supply - lots - counts
    }

    /// The point a `share` of the way to `centre` (Wentges, 1997). The value is concave in the
    /// duals, so the blend of two values still proves a bound wherever both do.
    pub fn toward(&self, centre: &Duals, share: f64) -> Duals {
        let blend = |own: f64, other: f64| own + share * (other - own);
        let blend_all = |own: &[f64], other: &[f64]| {
            own.iter().zip(other).map(|(&a, &b)| blend(a, b)).collect()
        };
        let mut counts: Vec<(Arc<Count>, f64)> =
            self.counts.iter().map(|(count, dual)| (count.clone(), dual * (1.0 - share))).collect();
        let places: WordMap<usize, usize> = counts
            .iter()
            .enumerate()
            .map(|(index, (count, _))| (Arc::as_ptr(count).addr(), index))
            .collect();
        for (count, dual) in &centre.counts {
            match places.get(&Arc::as_ptr(count).addr()) {
                Some(&index) => counts[index].1 += share * dual,
                None => counts.push((count.clone(), share * dual)),
            }
        }
        let lots = blend_all(&self.lots, &centre.lots);
        let supply = blend_all(&self.supply, &centre.supply);
        Duals { lots, supply, counts, weight: self.weight, value: blend(self.value, centre.value) }
    }

    /// The same total for each port and due date, spread evenly over its lots by volume. While tanks
    /// have room, the master splits that total arbitrarily, and pricing at its own split only turns
    /// up trips that leave out the cheap lot.
    pub fn levelled(&self, needs: &Needs) -> Duals {
        let mut lots = Vec::with_capacity(self.lots.len());
        for group in needs
            .lots
            .chunk_by(|a, b| (a.port, a.due) == (b.port, b.due) && a.is_required && b.is_required)
        {
            let indices = lots.len()..lots.len() + group.len();
            if group.len() == 1 {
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
