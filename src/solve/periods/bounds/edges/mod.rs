//! A bound for cases with too many ports for exact pricing: a linear program over the legs that the
//! ships of each vessel sail together, with subtour and capacity cuts (after Archetti, Bertazzi, Laporte
//! and Speranza, 2007).

mod costs;
mod model;
mod separation;

use crate::solve::periods::{EDGES, Instance};
use crate::solve::{BestKnown, Clock, Failure};
use model::Model;

/// More calls than this, over all vessels, would not fit in memory.
const MOST_CALLS: usize = 10_000;

pub(crate) struct EdgeRelaxation<'a> {
    model: Model<'a>,
    value: f64,
    idle_rounds: usize,
}

impl<'a> EdgeRelaxation<'a> {
    /// `None` if it would be too large. Time is priced as in the best known plan.
    pub fn new(
        instance: &'a Instance<'a>,
        best_known: &BestKnown,
        clock: &'a Clock<'a>,
    ) -> Result<Option<Self>, Failure> {
        if instance.sailing().count() * instance.ports() > MOST_CALLS {
            return Ok(None);
        }
        let model = Model::new(instance, costs::of_all(instance, best_known.plan()), clock)?;
        Ok(Some(Self { model, value: f64::NEG_INFINITY, idle_rounds: 0 }))
    }

    pub fn is_finished(&self) -> bool {
        self.idle_rounds >= EDGES.patience
    }

    /// Solves the program once, and adds the legs and cuts that its solution calls for.
    pub fn tighten(&mut self, best_known: &mut BestKnown) -> Result<(), Failure> {
        let Some(value) = self.model.solve()? else {
            self.idle_rounds = EDGES.patience;
            return Ok(());
        };
        let (bound, legs) = self.model.price_legs();
        best_known.raise_bound(bound, "legs");
        let cuts = separation::separate(&self.model);
        let gap = best_known.objective().unwrap_or(2.0 * value) - value;
        self.idle_rounds = match () {
            () if legs.is_empty() && cuts.is_empty() => EDGES.patience,
            () if (value - self.value).max(value - bound) < EDGES.small_rise * gap => {
                self.idle_rounds + 1
            }
            () => 0,
        };
        self.value = value;
        self.model.extend(&legs, cuts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Draft;
    use crate::solve::periods::needs::Needs;

    /// Cases this small never reach this relaxation in a solve, and only they have proven optima.
    #[test]
    fn its_bound_is_below_every_reference_optimum_and_not_far_below() {
        let mut ratios = Vec::new();
        for folder in ["tests/reference", "tests/reference/carrier", "tests/reference/via"]
            .map(std::path::Path::new)
        {
            for row in csv::Reader::from_path(folder.join("optima.csv"))
                .unwrap()
                .records()
                .map(Result::unwrap)
            {
                let case = Draft::load(folder.join(&row[0])).unwrap().resolve().unwrap();
                let (needs, clock) = (Needs::of(&case), Clock::unlimited());
                let (instance, mut best_known) =
                    (Instance::new(&case, &needs), BestKnown::new(&case, &clock, None));
                best_known.resume(0.0, &[crate::solve::solve(&case).full_trips().unwrap()]);
                let mut edges =
                    EdgeRelaxation::new(&instance, &best_known, &clock).unwrap().unwrap();
                while !edges.is_finished() {
                    edges.tighten(&mut best_known).unwrap();
                }
                ratios.push(best_known.bound() / row[1].parse::<f64>().unwrap());
            }
        }
        assert!(ratios.iter().all(|&ratio| ratio <= 1.0 + 1e-7), "{ratios:?}");
        assert!(ratios.iter().sum::<f64>() > 0.8 * ratios.len() as f64, "{ratios:?}");
    }
}
