//! The tree's view of the incumbent: its cutoff, and where to report solutions and bounds.

use super::rounding;
use crate::solve::periods::Instance;
use crate::solve::periods::bounds::master::Support;
use crate::solve::{BestKnown, Clock, Failure};

pub(crate) trait Incumbent {
    /// A node whose bound reaches this has nothing to add.
    fn cutoff(&self) -> f64;
    /// The relative gap that the tree is to reach.
    fn gap(&self) -> f64;
    fn raise_bound(&mut self, bound: f64, source: &'static str);
    /// Whether the proof is complete, by whatever means.
    fn is_settled(&self) -> bool;
    /// Takes a solution of the master, of this value, and says whether it is whole.
    fn offer(
        &mut self,
        instance: &Instance,
        support: &Support,
        value: f64,
        source: &'static str,
        clock: &Clock,
    ) -> Result<bool, Failure>;
}

impl Incumbent for BestKnown<'_> {
    fn cutoff(&self) -> f64 {
        BestKnown::cutoff(self)
    }

    fn gap(&self) -> f64 {
        BestKnown::gap(self)
    }

    fn raise_bound(&mut self, bound: f64, source: &'static str) {
        BestKnown::raise_bound(self, bound, source);
    }

    fn is_settled(&self) -> bool {
        BestKnown::is_settled(self)
    }

    fn offer(
        &mut self,
        instance: &Instance,
        support: &Support,
        value: f64,
        source: &'static str,
        clock: &Clock,
    ) -> Result<bool, Failure> {
        rounding::offer(instance, support, value, self, source, clock)
    }
}
