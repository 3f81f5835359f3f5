//! A bound for cases with too many ports for exact pricing: a linear program over the legs that the
//! ships of each vessel sail together, with subtour and capacity cuts (after Archetti, Bertazzi, Laporte
//! and Speranza, 2007).

mod costs;
mod model;
mod separation;

use crate::solve::Failure;
use crate::solve::clock::Clock;
use crate::solve::instance::Instance;
use crate::solve::record::Record;
use model::Model;

/// It ends after this many rounds that each close less than `SMALL_RISE` of the gap.
const PATIENCE: usize = 6;
const SMALL_RISE: f64 = 0.004;
/// More calls than this, over all vessels, would not fit in memory.
const MOST_CALLS: usize = 10_000;

pub(crate) struct EdgeRelaxation<'a> {
    model: Model<'a>,
    value: f64,
    idle_rounds: usize,
}

impl<'a> EdgeRelaxation<'a> {
    /// `None` if it would be too large. Time is priced as in the record's plan.
    pub fn new(
        instance: &'a Instance<'a>,
        record: &Record,
        clock: &'a Clock<'a>,
    ) -> Result<Option<Self>, Failure> {
        if instance.sailing().count() * instance.ports() > MOST_CALLS {
            return Ok(None);
        }
        let model = Model::new(instance, costs::of_all(instance, record.plan()), clock)?;
        Ok(Some(Self { model, value: f64::NEG_INFINITY, idle_rounds: 0 }))
    }

    pub fn is_finished(&self) -> bool {
        self.idle_rounds >= PATIENCE
    }

    /// Solves the program once, and adds the legs and cuts that its solution calls for.
    pub fn tighten(&mut self, record: &mut Record) -> Result<(), Failure> {
        let Some(value) = self.model.solve()? else {
            self.idle_rounds = PATIENCE;
            return Ok(());
        };
        let (bound, legs) = self.model.price_legs();
        record.raise_bound(bound, "legs");
        let cuts = separation::separate(&self.model);
        let gap = record.objective().unwrap_or(2.0 * value) - value;
        self.idle_rounds = match () {
            () if legs.is_empty() && cuts.is_empty() => PATIENCE,
            () if (value - self.value).max(value - bound) < SMALL_RISE * gap => {
                self.idle_rounds + 1
            }
            () => 0,
        };
        self.value = value;
        self.model.extend(&legs, cuts)
    }
}
