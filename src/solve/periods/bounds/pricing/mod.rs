//! Finds columns of negative reduced cost, and a proven floor under the reduced cost of every trip.
//!
//! The search narrows in three steps, each of which drops a choice only on a bound: the set of
//! ports (`sets`), their order (`labels`), and the volumes and speeds (`volumes`). Until a bound is
//! wanted, one good order of each set is tried at estimated volumes (`estimate`).

mod best;
mod chord;
mod delivery;
mod estimate;
mod labels;
mod relaxation;
mod set_bound;
mod sets;
mod subproblem;
mod volumes;

use std::collections::BTreeMap;
use std::rc::Rc;

use super::master::{Column, Duals};
use crate::solve::periods::{Instance, PRICING};
use crate::solve::trip::Tours;
use crate::solve::trip::{Profile, Profiles, Trip, Vessel};
use crate::solve::{Clock, Failure};
use best::BestColumn;
use estimate::VolumeGuess;
use labels::Labelling;
use set_bound::SetBounds;
use sets::Candidate;
use subproblem::{Snapshot, Subproblem};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// As `Heuristic`, with only the lots that are due.
    DueLots,
    Heuristic,
    Exact,
}

pub(super) struct Priced {
    /// The Lagrangian value of the duals: a bound in `Mode::Exact`, and otherwise an estimate.
    pub value: f64,
    /// Each has a reduced cost below half the tolerance, negated.
    pub columns: Vec<Column>,
    /// Whether no budget cut the search short.
    pub is_complete: bool,
}

pub(super) struct Pricer<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    /// By the node of the supply port, and the way.
    tours: BTreeMap<(usize, Option<usize>), Tours>,
    profiles: Profiles,
    effort: usize,
    /// By vessel: the last duals at which it had nothing to offer, its floor then, and whether that
    /// was proven. Most voyages settle long before the last, and need no search while their duals stand.
    exhausted: Vec<Option<(Snapshot, f64, bool)>>,
}

impl<'a> Pricer<'a> {
    pub fn new(instance: &'a Instance<'a>, clock: &'a Clock<'a>) -> Self {
        Self {
            instance,
            clock,
            tours: BTreeMap::new(),
            profiles: Profiles::default(),
            effort: if instance.ports() <= PRICING.some_ports { 64 } else { 4 },
            exhausted: vec![None; instance.vessels.len()],
        }
    }

    /// False if it is as high as memory allows.
    pub fn raise_effort(&mut self) -> bool {
        let can_rise = self.effort < PRICING.most_effort;
        self.effort *= if can_rise { 4 } else { 1 };
        can_rise
    }

    /// Heuristic pricing tries this trip's order for its set of ports from now on.
    pub fn prefer(&mut self, trip: &Trip) {
        self.profiles.prefer(self.instance.vessel_of(trip), &trip.ports, self.clock);
    }

    pub fn price(&mut self, duals: &Duals, tolerance: f64, mode: Mode) -> Result<Priced, Failure> {
        let mut priced = Priced { value: duals.value, columns: Vec::new(), is_complete: true };
        for ways in self.instance.classes() {
            let mut floors = Vec::with_capacity(ways.len());
            for vessel in ways.iter().filter(|vessel| vessel.count > 0) {
                floors
                    .push((self.floor(vessel, duals, tolerance, mode, &mut priced)?, vessel.count));
            }
            // A class's ships take the ways with the lowest floors, as far as each has room.
            floors.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut ships = ways[0].fleet;
            for (floor, room) in floors {
                let taken = room.min(ships);
                priced.value += if taken > 0 { taken as f64 * floor } else { 0.0 };
                ships -= taken;
            }
        }
        Ok(priced)
    }

    /// Prices a vessel, unless an earlier floor still serves.
    fn floor(
        &mut self,
        vessel: &Vessel,
        duals: &Duals,
        tolerance: f64,
        mode: Mode,
        priced: &mut Priced,
    ) -> Result<f64, Failure> {
        self.clock.check()?;
        let problem = Subproblem::new(self.instance, vessel, duals, mode, self.clock);
        let snapshot = problem.snapshot();
        let known =
            self.exhausted[vessel.index].as_ref().filter(|known| known.2 || mode != Mode::Exact);
        let known = known.and_then(|(old, floor, _)| Some(floor - snapshot.distance(old)?));
        if let Some(floor) = known.filter(|&floor| floor >= -1.2 * tolerance) {
            return Ok(floor);
        }
        let floor = self.price_vessel(&problem, tolerance, mode, priced)?;
        if floor >= -1.2 * tolerance {
            self.exhausted[vessel.index] = Some((snapshot, floor, mode == Mode::Exact));
        }
        Ok(floor)
    }

    /// Returns a floor, at most zero.
    fn price_vessel(
        &mut self,
        problem: &Subproblem,
        tolerance: f64,
        mode: Mode,
        priced: &mut Priced,
    ) -> Result<f64, Failure> {
        let Self { clock, profiles, .. } = self;
        let way = (problem.vessel.ship.supply, problem.vessel.via);
        let tours = self.tours.entry(way).or_insert_with(|| Tours::new(problem.vessel));
        let effort = if mode == Mode::Exact {
            self.effort
        } else if self.instance.ports() <= PRICING.few_ports {
            4
        } else {
            1
        };
        let mut overall = BestColumn::new(tolerance);
        for order in problem.named_orders() {
            let mut best = BestColumn::new(tolerance);
            volumes::price(problem, order, None, &mut best);
            priced.columns.extend(overall.absorb(best));
        }

        let shortlist =
            sets::shortlist(&SetBounds::new(problem, tours), tours, -tolerance, effort)?;
        let error = PRICING.estimate_error * self.instance.trip_cost;
        let mut leaders: Vec<(VolumeGuess, Rc<Profile>)> = Vec::new();
        for set in &shortlist.sets {
            let to_beat = leaders.get(PRICING.wanted - 1).map_or(error, |last| last.0.value).min(
                leaders.first().map_or(error, |first| PRICING.worthwhile * first.0.value + error),
            );
            if set.bound >= to_beat {
                break;
            }
            let Some(profile) = profiles.get(problem.vessel, set.ports, clock) else { continue };
            let estimate = VolumeGuess::new(problem, &profile);
            if estimate.value < to_beat {
                leaders.insert(
                    leaders.partition_point(|leader| leader.0.value <= estimate.value),
                    (estimate, profile),
                );
                leaders.truncate(PRICING.wanted);
            }
        }
        for (estimate, profile) in
            leaders.iter().filter(|leader| !problem.is_named(&leader.1.ports))
        {
            let mut best = BestColumn::new(tolerance);
            volumes::refine(problem, &profile.ports, estimate, &mut best);
            priced.columns.extend(overall.absorb(best));
        }
        if mode != Mode::Exact {
            return Ok(overall.lowest);
        }

        overall.set_aside(shortlist.rest);
        priced.is_complete &= shortlist.rest >= overall.cutoff();
        for set in &shortlist.sets {
            if set.bound >= overall.cutoff() {
                overall.set_aside(set.bound);
                break;
            }
            clock.check()?;
            let mut best = overall.to_beat();
            let profile = profiles.get(problem.vessel, set.ports, clock);
            priced.is_complete &=
                price_set(problem, tours, set, profile.as_deref(), effort, &mut best);
            if let Some(column) = overall.absorb(best) {
                profiles.prefer(problem.vessel, &column.trip.ports, clock);
                priced.columns.push(column);
            }
        }
        Ok(overall.floor())
    }
}

/// Covers every order, volume and speed of one set. Says whether its budget sufficed.
fn price_set(
    problem: &Subproblem,
    tours: &mut Tours,
    set: &Candidate,
    profile: Option<&Profile>,
    effort: usize,
    best: &mut BestColumn,
) -> bool {
    let bands = estimate::bands(problem, set.ports, profile, best.cutoff());
    let mut is_complete = true;
    for band in &bands {
        let mut labelling = Labelling::new(problem, tours, set.ports, band, 128 * effort);
        labelling.run(best, |order, best| {
            if !problem.is_named(order) {
                volumes::price(problem, order, Some(band), best);
            }
        });
        is_complete &= labelling.is_complete;
    }
    best.floor = best.floor.max(set.bound);
    is_complete
}
