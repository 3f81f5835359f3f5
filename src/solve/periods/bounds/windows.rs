//! A bound for long horizons, at a cost that grows with their length and no faster.
//!
//! The horizon is cut into windows. A lot that more than one window could deliver gets a price instead
//! of a row, and any window may earn it. Each window is then bounded by a tree of its own, and the
//! bounds add up, where one tree would multiply their sizes. Any prices are valid. They come from
//! the windows' relaxations, solved in turn, each with some voyages more in view.

use std::ops::Range;

use super::generation::{Generator, Goal, Purpose};
use super::master::{Column, Support};
use super::seeds;
use super::tree::{Incumbent, Tree, is_whole};
use crate::solve::periods::{Instance, Lot, Needs, PortNeeds, WINDOWS};
use crate::solve::trip::Trip;
use crate::solve::{BestKnown, Clock, Failure};

pub(crate) struct Windows<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    windows: Vec<Range<usize>>,
    /// By lot, for those that have one yet.
    prices: Vec<Option<f64>>,
    /// By window, each with the prices of the lots that it shares.
    bounds: Vec<f64>,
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

impl<'a> Windows<'a> {
    /// `None` if the horizon is too short to cut, or a window would itself be too large.
    pub fn new(instance: &'a Instance<'a>, clock: &'a Clock<'a>) -> Option<Self> {
        let count = Some((instance.voyages() + WINDOWS.length / 2) / WINDOWS.length)
            .filter(|&count| count > 1 && instance.ports() <= WINDOWS.most_ports)?;
        let edge = |index: usize| index * instance.voyages() / count;
        let never_due = instance.needs.lots.iter().map(|lot| (!lot.is_required).then_some(0.0));
        let windows = (0..count).map(|index| edge(index)..edge(index + 1)).collect();
        let bounds = vec![f64::NEG_INFINITY; count];
        Some(Self { instance, clock, windows, prices: never_due.collect(), bounds, steps: 0 })
    }

    pub fn bound(&self) -> f64 {
        let constant =
            self.instance.needs.least_storage_cost + self.instance.unloaded_supply_cost();
        self.bounds.iter().sum::<f64>() + constant + self.prices.iter().flatten().sum::<f64>()
    }

    /// Works on the next window. `plan` is the best so far.
    pub fn advance(&mut self, plan: Vec<Trip>, best_known: &mut BestKnown) -> Result<(), Failure> {
        let (round, index) = (self.steps / self.windows.len(), self.steps % self.windows.len());
        let plan = seeds::fill_in_turn(self.instance, plan);
        self.steps += 1;
        if round == 0 {
            return self.set_prices(index, &plan);
        }
        let part = self.part(self.windows[index].clone(), |_| true);
        let instance = self.instance.part(part.voyages.clone(), &part.needs);
        let columns = part.columns(self.instance, &instance, &plan);
        let value =
            part.needs.least_storage_cost + columns.iter().map(|column| column.cost).sum::<f64>();
        let mut best = WindowBest { value, gap: best_known.gap() / 2.0 };
        let mut tree = Tree::with_columns(&instance, columns, f64::NEG_INFINITY, self.clock)?;
        let ending = tree
            .grow_past_root(&mut best, WINDOWS.first_work * WINDOWS.growth.powi(round as i32 - 1));
        self.bounds[index] = self.bounds[index].max(tree.bound() - part.needs.least_storage_cost);
        best_known.raise_bound(self.bound(), "windows");
        ending
    }

    /// Prices the lots that this window shares, from its relaxation with the next voyages in view.
    fn set_prices(&mut self, index: usize, plan: &[Column]) -> Result<(), Failure> {
        let (window, voyages) = (self.windows[index].clone(), self.instance.voyages());
        let end = (window.end + WINDOWS.look_ahead).min(voyages);
        let part = self.part(window.start..end, |lot| lot.due < end);
        let instance = self.instance.part(part.voyages.clone(), &part.needs);
        let mut generator = Generator::new(&instance, self.clock)?;
        generator.master.add_columns(part.columns(self.instance, &instance, plan))?;
        let goal = Goal {
            cutoff: f64::INFINITY,
            gap: 1e-3,
            is_exact: false,
            purpose: Purpose::Estimate,
            cut_rounds: 0,
            pause: f64::INFINITY,
        };
        let mut unproven = f64::NEG_INFINITY;
        generator.relax(&[], goal, &mut unproven)?;
        let duals = generator
            .best_duals()
            .map_or_else(|| vec![0.0; part.lots.len()], |duals| duals.lots.clone());
        for (&own, dual) in part.lots.iter().zip(duals) {
            let lot = &self.instance.needs.lots[own];
            let is_shared =
                lot.release < window.start || (lot.release < window.end && lot.due >= window.end);
            if is_shared && (lot.due + WINDOWS.untrusted < end || end == voyages) {
                self.prices[own].get_or_insert(dual);
            }
        }
        Ok(())
    }

    /// With the lots that these voyages can deliver: those that have a price, and those `in_view`.
    fn part(&self, voyages: Range<usize>, in_view: impl Fn(&Lot) -> bool) -> Part {
        let whole = self.instance.needs;
        self.clock.spend(0.02 * whole.lots.len() as f64);
        let needs = Needs { ports: Vec::new(), lots: Vec::new(), least_storage_cost: 0.0 };
        let mut part = Part { needs, lots: Vec::new(), voyages };
        let Range { start, end } = part.voyages;
        for need in &whole.ports {
            let first = part.lots.len();
            for (index, lot) in need.lots.clone().map(|index| (index, &whole.lots[index])) {
                if lot.release < end
                    && lot.due >= start
                    && (self.prices[index].is_some() || in_view(lot))
                {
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
    use crate::solve::periods::plans::Itinerary;
    use crate::solve::trip::Route;

    /// The one tree proves these at once, so a solve never comes to the windows.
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
            let mut windows = Windows::new(&instance, &clock).unwrap();
            (0..4).for_each(|_| windows.advance(trips.clone(), &mut best_known).unwrap());
            let ratio = best_known.bound() / solution.objective.unwrap();
            assert!((0.995..=1.0 + 1e-9).contains(&ratio), "{ratio}");
        }
    }
}
