//! Branch and bound over sets of ports, for the few whose trips could improve the master.

use super::set_bound::{ByCapacityPrice, Cargoes, SetBounds};
use super::tours::Tours;
use crate::solve::Failure;
use crate::solve::clock::Clock;
use crate::solve::routes::port_set::PortSet;

/// Per unit of effort: the sets kept, and the sets extended under each first port.
const KEPT: usize = 24;
const EXTENDED: usize = 60;

pub(super) struct Candidate {
    pub ports: PortSet,
    /// No order is shorter than `miles`, nor has a reduced cost below `bound` plus `per_mile` for
    /// each further mile.
    pub miles: f64,
    pub bound: f64,
    pub per_mile: f64,
}

pub(super) struct Shortlist {
    /// The lowest bound first.
    pub sets: Vec<Candidate>,
    /// A floor under the reduced cost of every set that is not listed.
    pub rest: f64,
    /// Whether every set with a bound below the threshold is listed.
    pub is_complete: bool,
}

pub(super) fn shortlist(
    bounds: &SetBounds,
    tours: &mut Tours,
    threshold: f64,
    effort: usize,
    clock: &Clock,
) -> Result<Shortlist, Failure> {
    let list = Shortlist { sets: Vec::new(), rest: 0.0, is_complete: true };
    let mut search = Search { bounds, tours, threshold, effort, budget: 0, clock, list };
    search.extend(PortSet::default(), 0.0, PortSet::all(bounds.market.case.ports.len()))?;
    Ok(search.list)
}

struct Search<'s, 'a> {
    bounds: &'s SetBounds<'s>,
    tours: &'s mut Tours<'a>,
    threshold: f64,
    effort: usize,
    budget: usize,
    clock: &'s Clock<'s>,
    list: Shortlist,
}

impl Search<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.list.sets.get(KEPT * self.effort - 1).map_or(self.threshold, |last| last.bound)
    }

    fn set_aside(&mut self, bound: f64) {
        self.list.rest = self.list.rest.min(bound);
        self.list.is_complete &= bound >= self.threshold;
    }

    /// Searches the sets made of `ports`, whose tour has `miles`, and one or more of `optional`.
    ///
    /// Each such set is filed under the added port that lengthens the tour most. That port's tour
    /// bounds the length of the whole family, in which only nearer ports remain optional.
    fn extend(&mut self, ports: PortSet, miles: f64, optional: PortSet) -> Result<(), Failure> {
        let market = self.bounds.market;
        let half_load = market.class().capacity / 2.0;
        let mut additions = Vec::with_capacity(optional.len());
        let rates = self.bounds.rates(miles, half_load);
        let cargoes = self.bounds.cargoes(rates);
        let (sums, base) = (
            least_calls(cargoes, ports, optional),
            rates.fixed + rates.per_mile * miles + self.bounds.least_tally_charge(ports, optional),
        );
        for port in optional.iter() {
            let bound = base
                + highest(std::array::from_fn(|price| {
                    sums[price] + cargoes.calls[port][price].max(0.0)
                }));
            if bound >= self.cutoff() {
                self.set_aside(bound);
                continue;
            }
            let longer = self.tours.least_miles(ports.with(port)).max(miles);
            if longer <= market.range() {
                additions.push((longer, port));
            }
        }
        additions.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        let mut nearer = PortSet::default();
        for (miles, port) in additions {
            let (set, optional) = (ports.with(port), nearer);
            nearer = nearer.with(port);
            let rates = self.bounds.rates(miles, half_load);
            let calls = highest(least_calls(self.bounds.cargoes(rates), set, optional));
            let bound = rates.fixed
                + rates.per_mile * miles
                + calls
                + self.bounds.least_tally_charge(set, optional);
            if ports.len() == 0 {
                self.budget = EXTENDED * self.effort;
            }
            if bound >= self.cutoff() || self.budget == 0 {
                self.set_aside(bound);
                continue;
            }
            self.consider(set, miles);
            if optional.len() > 0 {
                self.budget -= 1;
                if self.budget.is_multiple_of(16) {
                    self.clock.check()?;
                }
                self.extend(set, miles, optional)?;
            }
        }
        Ok(())
    }

    fn consider(&mut self, ports: PortSet, miles: f64) {
        let (bound, per_mile) = self.bounds.of_set(ports, miles, self.cutoff());
        if bound >= self.cutoff() {
            return self.set_aside(bound);
        }
        let sets = &mut self.list.sets;
        sets.insert(
            sets.partition_point(|set| set.bound <= bound),
            Candidate { ports, miles, bound, per_mile },
        );
        if let Some(dropped) = (sets.len() > KEPT * self.effort).then(|| sets.pop()).flatten() {
            self.set_aside(dropped.bound);
        }
    }
}

/// The least that calls and cargo can come to, under each price of capacity.
fn least_calls(cargoes: &Cargoes, sure: PortSet, optional: PortSet) -> ByCapacityPrice {
    let mut sums = cargoes.rebate;
    for port in sure.iter() {
        sums.iter_mut().zip(cargoes.calls[port]).for_each(|(sum, call)| *sum += call);
    }
    for port in optional.iter() {
        sums.iter_mut()
            .zip(cargoes.calls[port])
            .for_each(|(sum, call)| *sum += if call < 0.0 { call } else { 0.0 });
    }
    sums
}

fn highest(values: ByCapacityPrice) -> f64 {
    values
        .into_iter()
        .fold(f64::NEG_INFINITY, |highest, value| if value > highest { value } else { highest })
}
