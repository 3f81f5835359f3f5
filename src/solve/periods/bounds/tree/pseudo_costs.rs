//! Chooses the branch that promises to raise the bound most, by reliability branching (Achterberg,
//! Koch and Martin, 2005). The choice affects only speed.

use std::collections::{HashMap, HashSet};
use std::mem::{Discriminant, discriminant};

use super::branching::Branch;
use crate::solve::periods::bounds::master::{Count, Kind, Master};
use crate::solve::periods::{Instance, TREE};
use crate::solve::{Failure, PortSet};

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

/// A count with no history uses the pseudo-costs of its family.
#[derive(PartialEq, Eq, Hash)]
struct BranchFamily {
    kind: Discriminant<Kind>,
    /// How many of its ports a trip must call at, and how many it has: none stands for all.
    ports: (u32, usize),
    is_one_voyage: bool,
    is_whole_horizon: bool,
}

pub(super) struct PseudoCosts {
    by_count: HashMap<Count, History>,
    by_family: HashMap<BranchFamily, History>,
    horizon: (usize, usize),
    ports: usize,
}

impl PseudoCosts {
    pub fn new(instance: &Instance) -> Self {
        Self {
            by_count: HashMap::new(),
            by_family: HashMap::new(),
            horizon: (0, instance.voyages() - 1),
            ports: instance.ports(),
        }
    }

    /// How many have a history of their own.
    pub fn counts(&self) -> usize {
        self.by_count.len()
    }

    pub fn forget_counts(&mut self) {
        self.by_count = HashMap::new();
    }

    fn family(&self, count: &Count) -> BranchFamily {
        let size = |ports: PortSet| if ports.len() == self.ports { 0 } else { ports.len().min(4) };
        BranchFamily {
            kind: discriminant(&count.kind),
            ports: match count.kind {
                Kind::Calling { count, ports } => (count, size(ports)),
                Kind::Calls(ports) => (0, size(ports)),
                _ => (0, 1),
            },
            is_one_voyage: count.voyages.0 == count.voyages.1,
            is_whole_horizon: count.voyages == self.horizon,
        }
    }

    /// Notes the rise that one side of a branch gave.
    pub fn learn(&mut self, branch: &Branch, side: usize, rise: f64, weight: f64) {
        let rate = rise.max(0.0) / branch.distances()[side].max(0.05);
        self.by_count.entry(branch.count.clone()).or_default().add(side, rate, weight);
        self.by_family.entry(self.family(&branch.count)).or_default().add(side, rate, weight);
    }

    fn expected_rises(&self, branch: &Branch, room: f64) -> [f64; 2] {
        let histories =
            [self.by_count.get(&branch.count), self.by_family.get(&self.family(&branch.count))];
        [0, 1].map(|side| {
            let rate = histories.iter().flatten().find_map(|history| history.rate(side));
            (rate.unwrap_or(room) * branch.distances()[side]).min(room)
        })
    }

    fn promise(&self, count: &Count, [down, up]: [f64; 2], room: f64) -> f64 {
        let priority = if self.family(count).ports == (0, 0) { TREE.total_priority } else { 1.0 };
        priority * down.max(1e-3 * room) * up.max(1e-3 * room)
    }

    /// A rise of `room` would prune the node.
    pub fn choose(
        &mut self,
        branches: Vec<Branch>,
        master: &mut Master,
        room: f64,
    ) -> Result<Branch, Failure> {
        let ranked = branches.into_iter().map(|branch| {
            (self.promise(&branch.count, self.expected_rises(&branch, room), room), branch)
        });
        let mut ranked: Vec<(f64, Branch)> = ranked.collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Trials of one family would tell little more than the first of them.
        let mut tried = HashSet::new();
        ranked.retain(|(_, branch)| tried.insert(self.family(&branch.count)));
        ranked.truncate(TREE.trials);
        for (promise, branch) in &mut ranked {
            if self
                .by_count
                .get(&branch.count)
                .is_some_and(|history| history.weights[0].min(history.weights[1]) >= TREE.reliable)
            {
                continue;
            }
            let mut rises = [0.0; 2];
            for (side, limit) in branch.sides().iter().enumerate() {
                rises[side] = master.try_limit(limit, room)?.min(room);
                self.learn(branch, side, rises[side], TREE.trial_weight);
            }
            *promise = self.promise(&branch.count, rises, room);
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(ranked.swap_remove(0).1)
    }
}
