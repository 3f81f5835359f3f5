//! Solves a sweep's points in passes, in parallel.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Once, PoisonError};

use rayon::prelude::*;

use super::break_even_search::{BreakEvenSearch, ROUNDS_AHEAD};
use super::budget::Pace;
use super::family::Family;
use super::observer::{Observer, PassProgress};
use super::point::{PointSolve, State, unreached, unsaved};
use super::shard::Shard;
use crate::solve::outlook::{is_out_of_reach, out_of_reach};
use crate::solve::{Solution, WORK_PER_SECOND};
use crate::sweep::break_even::Crossing;
use crate::sweep::definition::Sweep;
use crate::sweep::store::{Entry, Store};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Provenance {
    Solved,
    /// From the store, or from an equal point of the same run.
    Cached,
    Failed,
}

#[derive(Clone)]
pub(crate) struct Outcome {
    pub solution: Arc<Solution>,
    pub provenance: Provenance,
}

/// All that a report is made from.
#[derive(Default)]
pub(crate) struct Findings {
    pub solutions: Vec<Arc<Solution>>,
    pub crossings: Vec<Crossing>,
}

/// The points of one shard, and what is known of them.
pub(crate) struct Work<'a> {
    pub(crate) sweep: &'a Sweep,
    pub(crate) store: &'a Store,
    /// For each point of the shard: its index, and the place in `distinct` of its case.
    pub(crate) points: Vec<(usize, usize)>,
    /// Each case, with the first point that has it. Corners come last, each with its family's first.
    pub(super) distinct: Vec<(usize, PointSolve)>,
    pub(super) families: Vec<Family>,
    /// That the gap is out of reach.
    advice: Once,
    /// Those after the first.
    later_passes: usize,
    search: Option<BreakEvenSearch<'a>>,
}

impl<'a> Work<'a> {
    /// Reads the store, and writes nothing.
    pub fn survey(sweep: &'a Sweep, store: &'a Store, shard: Shard) -> Self {
        let (mut places, mut firsts, mut points) = (HashMap::new(), Vec::new(), Vec::new());
        for (point, digest) in sweep.digests.iter().enumerate() {
            // Equal points go to the shard of the first, so that no two shards solve the same case.
            let place = places.entry(digest).or_insert_with(|| {
                (Shard::of(point, shard.count) == shard.index).then(|| {
                    firsts.push(point);
                    firsts.len() - 1
                })
            });
            points.extend(place.map(|place| (point, place)));
        }
        let is_empty = store.is_empty();
        let look_up = |point: usize| {
            let case = || (!is_empty).then(|| sweep.case(point).ok())?;
            (
                point,
                PointSolve::look_up(
                    store,
                    sweep.digests[point],
                    sweep.settings[point].clone(),
                    case,
                ),
            )
        };
        let families = Family::all(firsts.iter().map(|&point| sweep.family(point)));
        let distinct = firsts.into_par_iter().map(look_up).collect();
        let search =
            sweep.break_even.as_ref().map(|question| BreakEvenSearch::new(sweep, store, question));
        let mut work = Self {
            sweep,
            store,
            points,
            distinct,
            families,
            advice: Once::new(),
            later_passes: 0,
            search,
        };
        work.drop_refuted_shares();
        work
    }

    /// Without the corners.
    fn of_design(&self) -> impl Iterator<Item = &(usize, PointSolve)> + Clone {
        self.distinct.iter().filter(|(_, point)| point.corner.is_none())
    }

    /// For a run with a budget.
    pub fn lift_work_limits(&mut self) {
        self.distinct.iter_mut().for_each(|(_, point)| point.lift_work_limit());
        self.search.iter_mut().for_each(|search| search.has_budget = true);
    }

    pub fn states(&self) -> impl Iterator<Item = (usize, State)> {
        self.points.iter().map(|&(point, place)| (point, self.distinct[place].1.state()))
    }

    /// The points that a run would work on.
    pub fn unsolved(&self) -> impl Iterator<Item = usize> {
        self.of_design().filter(|(_, point)| point.needs_work()).map(|(first, _)| *first)
    }

    /// How many points have yet to have a first pass.
    pub fn fresh(&self) -> usize {
        self.of_design().filter(|(_, point)| point.is_fresh()).count()
    }

    /// Of this run.
    pub(super) fn attempts(&self) -> usize {
        let of_search = self.search.iter().map(BreakEvenSearch::attempts);
        self.distinct.iter().map(|(_, point)| point.attempts).chain(of_search).sum()
    }

    pub(crate) fn plans(&self) -> usize {
        self.states().filter(|(_, state)| matches!(state, State::Done | State::Open)).count()
    }

    pub fn progress(&self) -> PassProgress {
        PointSolve::progress(self.of_design().map(|(_, point)| point))
    }

    /// Gives a short effort to each point that has had none.
    pub fn first_pass(&mut self, pace: &Pace, observer: &dyn Observer) {
        let store = self.store;
        self.distinct.par_iter_mut().for_each(|(_, point)| point.migrate(store));
        if self.send_pilots() {
            self.pass(1, PointSolve::is_fresh, pace, observer);
        }
        self.appoint_leaders();
        self.pass(1, PointSolve::is_fresh, pace, observer);
    }

    /// Gives a longer one to each point that is still open, the widest gap first.
    pub fn later_pass(&mut self, pace: &Pace, observer: &dyn Observer) {
        self.later_passes += 1;
        self.add_leaders();
        self.pass(1 + self.later_passes, PointSolve::is_due, pace, observer);
    }

    fn pass(
        &mut self,
        pass: usize,
        is_due: fn(&PointSolve) -> bool,
        pace: &Pace,
        observer: &dyn Observer,
    ) {
        let (sweep, store, plans) = (self.sweep, self.store, self.plans());
        let gaps = self.of_design().filter_map(|(first, own)| Some((*first, own.open_gap()?)));
        let (gaps, progress): (HashMap<usize, f64>, _) = (gaps.collect(), self.progress());
        let mut queue: Vec<_> = self.distinct.iter_mut().filter(|(_, own)| is_due(own)).collect();
        let width = |point: &PointSolve| point.open_gap().unwrap_or(f64::INFINITY);
        queue.sort_by(|a, b| width(&b.1).total_cmp(&width(&a.1)));
        let progress = PassProgress { pass, in_pass: queue.len(), ..progress };
        observer.progress(&sweep.name, progress);
        let advice = &self.advice;
        let tally = Mutex::new((progress, gaps));
        // `par_bridge` hands out points one at a time, in order, however unequal their solves.
        queue.into_iter().enumerate().par_bridge().for_each(|(turn, (first, point))| {
            let slice = pace.slice(pass == 1, progress.in_pass - turn, plans, turn);
            let Some(slice) = slice.filter(|_| !observer.wants_stop()) else { return };
            // Another run, or another experiment, may have got there since the survey.
            point.reload(store);
            if let Some(path) = point.damaged.first().filter(|_| point.needs_work()) {
                let (path, name) = (path.display(), sweep.design.describe(*first));
                observer.warn(format!("{path} is damaged, so {name} is solved again"));
            }
            let before = point.open_gap();
            if let Some(case) = is_due(point).then(|| point.case(sweep, *first)).flatten()
                && let Err(error) =
                    point.attempt(&case, slice.seconds(), progress.in_pass, store, observer)
            {
                observer.warn(unsaved(&sweep.design.describe(*first), &error));
            }
            let (progress, gaps) = &mut *tally.lock().unwrap_or_else(PoisonError::into_inner);
            progress.done_in_pass += 1;
            if point.corner.is_none() {
                gaps.remove(first);
                gaps.extend(point.open_gap().map(|gap| (*first, gap)));
                progress.closed += usize::from(!point.needs_work());
                progress.proven += usize::from(point.is_proven());
                progress.worst_gap = gaps.values().copied().reduce(f64::max);
            }
            observer.progress(&sweep.name, *progress);
            let is_endless = slice.seconds().is_none()
                && point.settings.time_limit.is_none()
                && point.corner.is_none()
                && !observer.wants_stop();
            if let (true, Some(before), Some(now), Some(worst)) =
                (is_endless && point.needs_work(), before, point.open_gap(), progress.worst_gap)
                && is_out_of_reach(
                    before,
                    now,
                    point.settings.gap,
                    point.effort().work as f64 / WORK_PER_SECOND as f64,
                )
            {
                let text = out_of_reach(
                    worst,
                    point.settings.gap,
                    "set solver.time_limit, or give a --budget",
                );
                advice.call_once(|| observer.advise(format!("{}: {text}", sweep.name)));
            }
        });
    }

    /// The rounds of solves that the break-even search should be left time for; 0 once it is done.
    pub(super) fn search_rounds(&self) -> usize {
        if self.search.as_ref().is_some_and(BreakEvenSearch::is_open) { ROUNDS_AHEAD } else { 0 }
    }

    pub(super) fn search_pass(&mut self, pace: &Pace, observer: &dyn Observer) {
        let plans = self.plans();
        if let Some(search) = &mut self.search {
            search.pass(pace, plans, observer);
            // It may have narrowed the gaps of the design's own points.
            self.reload(|_| true);
        }
    }

    pub(super) fn reload(&mut self, is_due: fn(&PointSolve) -> bool) {
        let due = self.distinct.par_iter_mut().filter(|(_, point)| is_due(point));
        due.for_each(|(_, point)| point.reload(self.store));
    }

    pub fn findings(&self) -> Findings {
        Findings { solutions: self.solutions(), crossings: self.crossings() }
    }

    pub fn crossings(&self) -> Vec<Crossing> {
        self.search.as_ref().map(BreakEvenSearch::crossings).unwrap_or_default()
    }

    /// Records the points that were not reached, so that whoever collects the shards need not wait.
    pub fn mark_unreached(&mut self) {
        let missing = self.distinct.par_iter_mut().filter(|(_, point)| point.entry.is_none());
        // Without its mark, a point is reported as missing.
        missing.for_each(|(_, point)| drop(point.keep(Entry::of(unreached()), false, self.store)));
    }

    /// Each point of the shard with its outcome so far.
    pub fn outcomes(&self) -> Vec<(usize, Outcome)> {
        let outcome = |&(index, place): &(usize, usize)| {
            let (first, point) = &self.distinct[place];
            let solution = point.solution();
            let provenance = match (point.attempts > 0 || point.has_taken) && index == *first {
                _ if point.is_unsaved || solution.status.is_failure() => Provenance::Failed,
                true => Provenance::Solved,
                false => Provenance::Cached,
            };
            (index, Outcome { solution, provenance })
        };
        self.points.iter().map(outcome).collect()
    }

    pub fn solutions(&self) -> Vec<Arc<Solution>> {
        self.points.iter().map(|&(_, place)| self.distinct[place].1.solution()).collect()
    }
}
