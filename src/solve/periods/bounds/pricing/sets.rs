//! Branch and bound over sets of ports, for the few whose trips could improve the master.

use super::best::or_unbounded;
use super::set_bound::{ByCapacityPrice, Knapsack, SetBounds};
use crate::solve::periods::PRICING;
use crate::solve::trip::Tours;
use crate::solve::{Failure, PortSet};

pub(super) struct Candidate {
    pub ports: PortSet,
    /// No trip to just these ports has a lower reduced cost.
    pub bound: f64,
}

pub(super) struct Shortlist {
    /// The lowest bound first.
    pub sets: Vec<Candidate>,
    /// A floor under the reduced cost of every set that is not listed.
    pub rest: f64,
}

/// Sets with a bound below `threshold`.
pub(super) fn shortlist(
    bounds: &SetBounds,
    tours: &mut Tours,
    threshold: f64,
    effort: usize,
) -> Result<Shortlist, Failure> {
    let list = Shortlist { sets: Vec::new(), rest: 0.0 };
    let mut search = SetSearch { bounds, tours, cutoff: threshold, effort, budget: 0, list };
    search.extend(PortSet::default(), 0.0, bounds.problem.vessel.open)?;
    search.trim();
    Ok(search.list)
}

struct SetSearch<'s> {
    bounds: &'s SetBounds<'s>,
    tours: &'s mut Tours,
    cutoff: f64,
    effort: usize,
    budget: usize,
    list: Shortlist,
}

impl SetSearch<'_> {
    fn set_aside(&mut self, bound: f64) {
        self.list.rest = self.list.rest.min(or_unbounded(bound));
    }

    fn trim(&mut self) {
        self.list
            .sets
            .sort_unstable_by(|a, b| a.bound.total_cmp(&b.bound).then(a.ports.cmp(&b.ports)));
        if let Some(dropped) = self.list.sets.get(PRICING.sets_kept * self.effort) {
            self.cutoff = dropped.bound;
            self.set_aside(self.cutoff);
            self.list.sets.truncate(PRICING.sets_kept * self.effort);
        }
    }

    /// Searches the sets made of `ports`, whose tour has `miles`, and one or more of `optional`.
    ///
    /// Each such set is filed under the added port that lengthens the tour most. That port's tour
    /// bounds the length of the whole family, in which only nearer ports remain optional.
    fn extend(&mut self, ports: PortSet, miles: f64, optional: PortSet) -> Result<(), Failure> {
        let (vessel, clock) = (self.bounds.problem.vessel, self.bounds.problem.clock);
        clock.spend(0.15 + 0.1 * optional.len() as f64 + std::mem::take(&mut self.tours.work));
        let half_load = vessel.room / 2.0;
        let mut additions = Vec::with_capacity(optional.len());
        let rates = self.bounds.rates(miles, half_load);
        let knapsack = self.bounds.knapsack(rates);
        let (sums, base) = (
            least_calls(knapsack, ports, optional),
            rates.fixed + rates.per_mile * miles + self.bounds.least_count_charge(ports, optional),
        );
        for port in optional.iter() {
            let bound = base
                + highest(std::array::from_fn(|price| {
                    sums[price] + knapsack.calls[port][price].max(0.0)
                }));
            if bound >= self.cutoff {
                self.set_aside(bound);
                continue;
            }
            let longer = self.tours.least_miles(ports.with(port)).max(miles);
            if longer <= vessel.range() {
                additions.push((longer, port));
            }
        }
        additions.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        let mut nearer = PortSet::default();
        for (miles, port) in additions {
            let (set, optional) = (ports.with(port), nearer);
            nearer = nearer.with(port);
            let rates = self.bounds.rates(miles, half_load);
            let calls = highest(least_calls(self.bounds.knapsack(rates), set, optional));
            let bound = rates.fixed
                + rates.per_mile * miles
                + calls
                + self.bounds.least_count_charge(set, optional);
            if ports.is_empty() {
                self.budget = PRICING.sets_extended * self.effort;
            }
            if bound >= self.cutoff || self.budget == 0 {
                self.set_aside(bound);
                continue;
            }
            self.consider(set, miles);
            if !optional.is_empty() {
                self.budget -= 1;
                if self.budget.is_multiple_of(16) {
                    clock.check()?;
                }
                self.extend(set, miles, optional)?;
            }
        }
        Ok(())
    }

    fn consider(&mut self, ports: PortSet, miles: f64) {
        self.bounds.problem.clock.spend(0.15);
        if !self.bounds.problem.vessel.can_end_among(ports) {
            return;
        }
        let bound = or_unbounded(self.bounds.of_set(ports, miles, self.cutoff));
        if bound >= self.cutoff {
            return self.set_aside(bound);
        }
        self.list.sets.push(Candidate { ports, bound });
        if self.list.sets.len() > 2 * PRICING.sets_kept * self.effort {
            self.trim();
        }
    }
}

/// The least that calls and cargo can come to, under each price of capacity.
fn least_calls(knapsack: &Knapsack, sure: PortSet, optional: PortSet) -> ByCapacityPrice {
    let mut sums = knapsack.rebate;
    for port in sure.iter() {
        sums.iter_mut().zip(knapsack.calls[port]).for_each(|(sum, call)| *sum += call);
    }
    for port in optional.iter() {
        sums.iter_mut()
            .zip(knapsack.calls[port])
            .for_each(|(sum, call)| *sum += if call < 0.0 { call } else { 0.0 });
    }
    sums
}

fn highest(values: ByCapacityPrice) -> f64 {
    values
        .into_iter()
        .fold(f64::NEG_INFINITY, |highest, value| if value > highest { value } else { highest })
}
