//! Chooses the branch that promises to raise the bound most. The choice affects only speed.

use std::collections::HashMap;

use super::branching::Branch;
use super::generation::Generator;
use super::tally::{Kind, Tally};
use crate::case::Case;
use crate::solve::Failure;
use crate::solve::needs::Needs;

/// The most promising branches are tried on the master, until each has this much history.
const TRIALS: usize = 5;
const RELIABLE: f64 = 2.0;
/// A trial has no pricing, so it overstates the rise, and counts for less than a real node.
const TRIAL_WEIGHT: f64 = 0.5;
/// How much more the number of ships is worth settling than its immediate rise suggests.
const FLEET_PRIORITY: f64 = 30.0;

/// The mean rise in value per unit of change in a count, down and up.
#[derive(Clone, Copy, Default)]
struct History {
    sums: [f64; 2],
    weights: [f64; 2],
}

impl History {
    fn add(&mut self, side: usize, rate: f64, weight: f64) {
        self.sums[side] += rate * weight;
        self.weights[side] += weight;
    }

    fn rate(&self, side: usize) -> Option<f64> {
        (self.weights[side] > 0.0).then(|| self.sums[side] / self.weights[side])
    }
}

/// Tallies of one family stand in for each other until they have a history: those that count the
/// same number of ports, over one voyage, over some, or over all.
type Family = (Option<u32>, bool, bool);

pub(super) struct Chooser {
    by_tally: HashMap<Tally, History>,
    by_family: HashMap<Family, History>,
    horizon: (usize, usize),
    horizon_priority: f64,
}

impl Chooser {
    /// Where holding stock is cheap beside sailing, a trip barred from one voyage just moves to the
    /// next, and only counts over the whole horizon make headway.
    pub fn new(case: &Case, needs: &Needs, trip_cost: f64) -> Self {
        let holding =
            needs.ports.iter().map(|port| port.holding).sum::<f64>() / needs.ports.len() as f64;
        let shipload_early = holding * case.largest_capacity();
        Self {
            by_tally: HashMap::new(),
            by_family: HashMap::new(),
            horizon: (0, case.schedule.voyages - 1),
            horizon_priority: (trip_cost / (5.0 * shipload_early)).powi(2).clamp(1.0, 100.0),
        }
    }

    fn family(&self, tally: &Tally) -> Family {
        let count = if let Kind::Calling { count, .. } = tally.kind { Some(count) } else { None };
        (count, tally.voyages.0 == tally.voyages.1, tally.voyages == self.horizon)
    }

    /// Notes the rise that one side of a branch gave.
    pub fn learn(&mut self, branch: &Branch, side: usize, rise: f64, weight: f64) {
        let rate = rise.max(0.0) / branch.distances()[side].max(0.05);
        self.by_tally.entry(branch.tally.clone()).or_default().add(side, rate, weight);
        self.by_family.entry(self.family(&branch.tally)).or_default().add(side, rate, weight);
    }

    fn expected_rises(&self, branch: &Branch, room: f64) -> [f64; 2] {
        let histories =
            [self.by_tally.get(&branch.tally), self.by_family.get(&self.family(&branch.tally))];
        [0, 1].map(|side| {
            let rate = histories.iter().flatten().find_map(|history| history.rate(side));
            (rate.unwrap_or(room) * branch.distances()[side]).min(room)
        })
    }

    fn promise(&self, tally: &Tally, [down, up]: [f64; 2], room: f64) -> f64 {
        let by_span = if tally.voyages == self.horizon { self.horizon_priority } else { 1.0 };
        let by_kind = if tally.kind == Kind::ANY {
            (FLEET_PRIORITY / self.horizon_priority).max(1.0)
        } else {
            1.0
        };
        by_span * by_kind * down.max(1e-3 * room) * up.max(1e-3 * room)
    }

    /// The master has this `value`, and a rise of `room` would prune the node.
    pub fn choose(
        &mut self,
        branches: Vec<Branch>,
        generator: &mut Generator,
        value: f64,
        room: f64,
    ) -> Result<Branch, Failure> {
        let ranked = branches.into_iter().map(|branch| {
            (self.promise(&branch.tally, self.expected_rises(&branch, room), room), branch)
        });
        let mut ranked: Vec<(f64, Branch)> = ranked.collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(TRIALS);
        for (promise, branch) in &mut ranked {
            if self
                .by_tally
                .get(&branch.tally)
                .is_some_and(|history| history.weights[0].min(history.weights[1]) >= RELIABLE)
            {
                continue;
            }
            let mut rises = [0.0; 2];
            for (side, limit) in branch.sides().iter().enumerate() {
                rises[side] =
                    (generator.master.try_limit(limit, &generator.clock)? - value).min(room);
                self.learn(branch, side, rises[side], TRIAL_WEIGHT);
            }
            *promise = self.promise(&branch.tally, rises, room);
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(ranked.swap_remove(0).1)
    }
}
