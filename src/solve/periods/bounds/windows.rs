//! A bound for long horizons, at a cost that grows with their length and no faster.
//!
//! The horizon is cut into windows. A lot that more than one window could deliver gets a price instead
//! of a row, and any window may earn it. Each window is then bounded by a tree of its own, and the
//! bounds add up, where one tree would multiply their sizes. Any prices are valid. They are
//! duals of the whole horizon's relaxation.

use std::ops::Range;

use super::master::{Column, Support};
use super::seeds;
use super::tree::{Incumbent, Tree, is_whole};
use crate::solve::periods::{Instance, Lot, Needs, PortNeeds, WINDOWS};
use crate::solve::trip::Trip;
use crate::solve::{BestKnown, Clock, Failure};

pub(crate) struct Windows {
    windows: Vec<Range<usize>>,
    /// By lot, for those that windows share, or that are never due.
    prices: Vec<Option<f64>>,
    /// By window, each with the prices of the lots that it shares.
    bounds: Vec<f64>,
    /// What every plan pays beside them.
    constant: f64,
    steps: usize,
}

/// Some voyages as an instance of their own.
struct Part {
    voyages: Range<usize>,
    needs: Needs,
    /// The index that each of its lots has in the whole.
    lots: Vec<usize>,
}

/// A window's solutions are no plans, so only their values count.
struct WindowBest {
    value: f64,
    gap: f64,
}

impl Incumbent for WindowBest {
    fn cutoff(&self) -> f64 {
        self.value - self.gap * self.value.abs()
    }

    fn gap(&self) -> f64 {
        self.gap
    }

    fn raise_bound(&mut self, _: f64, _: &'static str) {}

    fn is_settled(&self) -> bool {
        false
    }

    fn offer(
        &mut self,
        _: &Instance,
        support: &Support,
        value: f64,
        _: &'static str,
        _: &Clock,
    ) -> Result<bool, Failure> {
        let is_whole = is_whole(support);
        self.value = if is_whole { self.value.min(value) } else { self.value };
        Ok(is_whole)
    }
}

impl Windows {
    /// `None` if the horizon is too short to cut, or a window would itself be too large. `duals` are by lot.
    pub fn new(instance: &Instance, duals: &[f64]) -> Option<Self> {
        let (lots, voyages) = (&instance.needs.lots, instance.voyages());
        let required = || lots.iter().filter(|lot| lot.is_required);
        let open: f64 = required()
            .map(|lot| lot.volume * (lot.due + 1).saturating_sub(lot.release) as f64)
            .sum();
        let length = WINDOWS.length_per_lot * open / required().map(|lot| lot.volume).sum::<f64>();
        let length = (length.round() as usize).clamp(WINDOWS.length.start, WINDOWS.length.end);
        let count = Some((voyages + length / 2) / length)
            .filter(|&count| count > 1 && instance.ports() <= WINDOWS.most_ports)?;
        let windows: Vec<_> = (0..count)
            .map(|index| index * voyages / count..(index + 1) * voyages / count)
            .collect();
        let price = |(lot, &dual): (&Lot, &f64)| match lot.is_required {
            true => {
                windows.iter().any(|it| lot.release < it.end && lot.due >= it.end).then_some(dual)
            }
            false => Some(0.0),
        };
        let prices: Vec<Option<f64>> = lots.iter().zip(duals).map(price).collect();
        let constant = instance.needs.least_storage_cost
            + instance.unloaded_supply_cost()
            + prices.iter().flatten().sum::<f64>();
        Some(Self { windows, prices, bounds: vec![f64::NEG_INFINITY; count], constant, steps: 0 })
    }

    /// `None` until each window has had a turn.
    pub fn bound(&self) -> Option<f64> {
        (self.steps >= self.windows.len()).then(|| self.constant + self.bounds.iter().sum::<f64>())
    }

    /// Works on the next window. `plan` is the best so far.
    pub fn advance(
        &mut self,
        whole: &Instance,
        plan: Vec<Trip>,
        best_known: &mut BestKnown,
        clock: &Clock,
    ) -> Result<(), Failure> {
        let (round, index) = (self.steps / self.windows.len(), self.steps % self.windows.len());
        let part = self.part(whole.needs, self.windows[index].clone());
        clock.spend(0.02 * whole.needs.lots.len() as f64);
        let instance = whole.part(part.voyages.clone(), &part.needs);
        let columns = part.columns(whole, &instance, &seeds::fill_in_turn(whole, plan));
        let value =
            part.needs.least_storage_cost + columns.iter().map(|column| column.cost).sum::<f64>();
        let mut best = WindowBest { value, gap: best_known.gap() / 2.0 };
        // With many windows, the first round must be quick, as only a whole round gives a bound.
        let work = WINDOWS.first_work.min(WINDOWS.first_round / self.windows.len() as f64);
        let mut tree = Tree::with_columns(&instance, columns, f64::NEG_INFINITY, clock)?;
        let ending = tree.grow_past_root(&mut best, work * WINDOWS.growth.powi(round as i32));
        self.bounds[index] = self.bounds[index].max(tree.bound() - part.needs.least_storage_cost);
        self.steps += usize::from(ending.is_ok());
        self.bound().into_iter().for_each(|bound| best_known.raise_bound(bound, "windows"));
        ending
    }

    /// With the lots that these voyages can deliver.
    fn part(&self, whole: &Needs, voyages: Range<usize>) -> Part {
        let needs = Needs { ports: Vec::new(), lots: Vec::new(), least_storage_cost: 0.0 };
        let mut part = Part { needs, lots: Vec::new(), voyages };
        let Range { start, end } = part.voyages;
        for need in &whole.ports {
            let first = part.lots.len();
            for (index, lot) in need.lots.clone().map(|index| (index, &whole.lots[index])) {
                if lot.release < end && lot.due >= start {
                    let price = self.prices[index].unwrap_or(0.0);
                    // Counting the prices as paid keeps the part's value near its real cost.
                    part.needs.least_storage_cost += price;
                    part.needs.lots.push(Lot {
                        release: lot.release.saturating_sub(start),
                        due: lot.due - start,
                        is_required: self.prices[index].is_none(),
                        reward: price / lot.volume,
                        ..lot.clone()
                    });
                    part.lots.push(index);
                }
            }
            part.needs.ports.push(PortNeeds {
                least: Vec::new(),
                most: Vec::new(),
                holding: need.holding,
                lots: first..part.lots.len(),
            });
        }
        part
    }
}

impl Part {
    /// Those of a plan's columns that lie in it, as its own.
    fn columns(&self, whole: &Instance, own: &Instance, plan: &[Column]) -> Vec<Column> {
        let inside = plan.iter().filter(|column| self.voyages.contains(&column.trip.voyage));
        let renumbered = inside.map(|Column { trip, shares, .. }| {
            let shares = shares
                .iter()
                .filter_map(|&(lot, share)| Some((self.lots.binary_search(&lot).ok()?, share)));
            let cost = trip.cost - whole.holding_saved(whole.vessel_of(trip)) * trip.loaded;
            let voyage = trip.voyage - self.voyages.start;
            Column::new(own.needs, Trip { voyage, cost, ..trip.clone() }, shares.collect())
        });
        renumbered.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Draft;
    use crate::solve::periods::bounds::Aggregate;
    use crate::solve::periods::plans::Itinerary;
    use crate::solve::trip::Route;

    /// The one tree proves these at once, so a solve never comes to the aggregate or the windows.
    #[test]
    fn their_bound_is_below_a_proven_optimum_and_near_it() {
        let coast = Draft::load("coast-8x60").unwrap().set("schedule.voyages", 27);
        let with_tank = coast
            .clone()
            .set("supply.production", 400_000)
            .set("supply.initial_stock", 400_000)
            .set("supply.holding_cost", 0.5);
        for draft in [coast, with_tank] {
            let case = draft.set("solver.gap", 1e-3).resolve().unwrap();
            let (solution, needs, clock) =
                (crate::solve::solve(&case), Needs::of(&case), Clock::unlimited());
            let (instance, mut best_known) =
                (Instance::new(&case, &needs), BestKnown::new(&case, &clock, None));
            let sail = |each: Itinerary| {
                Route::new(instance.vessel(each.voyage, each.service), &each.ports)
                    .sail(&each.unloads)
                    .unwrap()
            };
            let trips: Vec<Trip> = Itinerary::all_of(&instance, &solution.full_trips().unwrap())
                .into_iter()
                .map(sail)
                .collect();
            let mut aggregate = Aggregate::new(&instance, trips.clone(), &clock).unwrap();
            while aggregate.round(&mut best_known).unwrap() {}
            let early = best_known.bound() / solution.objective.unwrap();
            assert!((0.97..=1.0).contains(&early), "{early}");
            let mut windows =
                Windows::new(&instance, &aggregate.finish().unwrap().lot_prices()).unwrap();
            while windows.bound().is_none() {
                windows.advance(&instance, trips.clone(), &mut best_known, &clock).unwrap();
            }
            let ratio = windows.bound().unwrap() / solution.objective.unwrap();
            assert!((0.995..=1.0 + 1e-9).contains(&ratio), "{ratio}");
        }
    }
}
