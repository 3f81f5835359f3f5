//! The branch-and-bound tree.

mod branching;
mod dive;
mod incumbent;
mod pseudo_costs;
mod rounding;
mod shortfall;

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::aggregate::Aggregated;
use super::generation::{Generator, Goal, Purpose, Relaxed};
use super::master::{Artificial, Column, Limit, Support};
use super::seeds;
use crate::case::Case;
use crate::solve::periods::{Instance, TREE};
use crate::solve::trip::Trip;
use crate::solve::{Clock, Failure, PortSet};
use branching::Branch;
use dive::dive;
pub(super) use incumbent::Incumbent;
use pseudo_costs::PseudoCosts;
pub(super) use rounding::is_whole;

/// The branches from the root to a node, last first.
struct Path {
    branch: Arc<Branch>,
    side: usize,
    parent: Option<Arc<Path>>,
}

struct TreeNode {
    bound: f64,
    depth: usize,
    path: Option<Arc<Path>>,
    /// Its parent's value, until the pseudo-costs have been updated with the rise.
    before: Option<f64>,
    is_exact: bool,
}

impl TreeNode {
    fn root(bound: f64) -> Self {
        Self { bound, depth: 0, path: None, before: None, is_exact: true }
    }

    fn limits(&self) -> Vec<Limit> {
        let path = std::iter::successors(self.path.as_ref(), |step| step.parent.as_ref());
        path.map(|step| step.branch.sides()[step.side].clone()).collect()
    }
}

/// The heap gives the lowest bound first, and among equals the deepest node.
impl Ord for TreeNode {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for TreeNode {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for TreeNode {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for TreeNode {}

enum Expanded {
    Closed,
    Paused,
    Split([TreeNode; 2]),
}

pub(crate) struct Tree<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    generator: Generator<'a>,
    regions: Vec<PortSet>,
    state: TreeState,
    /// The solution of the last node that was solved.
    support: Support,
}

/// A tree between two solves of one case to one gap.
pub(crate) struct KeptTree {
    columns: Vec<Arc<Column>>,
    cuts: Vec<Limit>,
    uncut_prices: Option<Vec<f64>>,
    state: TreeState,
}

impl KeptTree {
    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let cuts = self.cuts.iter().map(|cut| 200 + size_of_val(&cut.count.debits[..]));
        let rows_and_columns: usize = cuts.chain(self.columns.iter().map(|it| it.bytes())).sum();
        rows_and_columns + 400 * (self.state.open.len() + self.state.pseudo_costs.counts())
    }

    /// Leaves the root, with its columns and cuts.
    pub fn forget_nodes(&mut self) {
        let root = TreeNode::root(f64::NEG_INFINITY);
        (self.state.current, self.state.open, self.state.closed_bound) =
            (Some(root), BinaryHeap::new(), f64::INFINITY);
        self.state.pseudo_costs.forget_counts();
    }
}

struct TreeState {
    pseudo_costs: PseudoCosts,
    /// A node that was left unfinished, and is to be worked on next.
    current: Option<TreeNode>,
    open: BinaryHeap<TreeNode>,
    /// The lowest bound of any closed node.
    closed_bound: f64,
    /// What the least infeasible node lacks.
    nearest: Vec<(Artificial, f64)>,
    nodes: usize,
    next_dive: usize,
    dive_work: f64,
}

impl<'a> Tree<'a> {
    /// `trips` need not make a feasible plan.
    pub fn new(
        instance: &'a Instance<'a>,
        trips: Vec<Trip>,
        clock: &'a Clock<'a>,
    ) -> Result<Self, Failure> {
        Self::with_columns(
            instance,
            seeds::columns(instance, trips, clock),
            instance.needs.least_storage_cost.max(0.0),
            clock,
        )
    }

    /// `bound` must be proven.
    pub(super) fn with_columns(
        instance: &'a Instance<'a>,
        columns: Vec<Column>,
        bound: f64,
        clock: &'a Clock<'a>,
    ) -> Result<Self, Failure> {
        let mut generator = Generator::new(instance, clock)?;
        generator.master.add_columns(columns)?;
        let state = TreeState {
            pseudo_costs: PseudoCosts::new(instance),
            current: Some(TreeNode::root(bound)),
            open: BinaryHeap::new(),
            closed_bound: f64::INFINITY,
            nearest: Vec::new(),
            nodes: 0,
            next_dive: 0,
            dive_work: 0.0,
        };
        let regions = branching::regions(instance.case);
        Ok(Self { instance, clock, generator, regions, state, support: Support::new() })
    }

    pub fn resume(
        instance: &'a Instance<'a>,
        kept: KeptTree,
        clock: &'a Clock<'a>,
    ) -> Result<Self, Failure> {
        let mut tree =
            Self { state: kept.state, ..Self::with_columns(instance, Vec::new(), 0.0, clock)? };
        tree.generator.master.add_cuts(&kept.cuts)?;
        tree.generator.master.add_columns(kept.columns)?;
        (tree.generator.is_warming_up, tree.generator.uncut_prices) = (false, kept.uncut_prices);
        Ok(tree)
    }

    pub fn keep(self) -> KeptTree {
        let (columns, cuts) = self.generator.master.into_parts();
        KeptTree { columns, cuts, uncut_prices: self.generator.uncut_prices, state: self.state }
    }

    /// Starts the root from what the aggregate has found.
    pub fn learn_from(&mut self, found: Aggregated) -> Result<(), Failure> {
        self.generator.start_at(found.duals, found.value);
        self.generator.master.add_columns(found.columns)
    }

    /// The lots' duals in the relaxation without cuts, once that is solved.
    pub fn lot_prices(&self) -> Option<&[f64]> {
        self.generator.uncut_prices.as_deref()
    }

    /// Every plan lies in a node that is open or closed, so the least of their bounds holds for all.
    pub fn bound(&self) -> f64 {
        self.state
            .open
            .peek()
            .into_iter()
            .chain(&self.state.current)
            .fold(self.state.closed_bound, |least, node| least.min(node.bound))
    }

    pub fn has_root(&self) -> bool {
        self.state.nodes > 0
    }

    pub fn is_finished(&self) -> bool {
        self.state.current.is_none() && self.state.open.is_empty()
    }

    /// Takes a plan's trips as columns.
    pub fn add_plan(&mut self, trips: Vec<Trip>) -> Result<(), Failure> {
        trips.iter().for_each(|trip| self.generator.pricer.prefer(trip));
        self.generator.master.add_columns(seeds::fill_in_turn(self.instance, trips))
    }

    /// The trips of the relaxation last solved, and how often it sails each.
    pub fn relaxed_trips(&self) -> impl Iterator<Item = (&Trip, f64)> {
        self.support.iter().map(|(column, value)| (&column.trip, *value))
    }

    /// Works until the clock's work is about `until`, or no node is left. Its bound goes to `best`
    /// however it ends.
    pub fn grow(&mut self, best: &mut dyn Incumbent, until: f64) -> Result<(), Failure> {
        while self.clock.work() < until && !best.is_settled() {
            let Some(mut node) = self.state.current.take().or_else(|| self.state.open.pop()) else {
                break;
            };
            let expanded = match () {
                () if node.bound >= best.cutoff() => Ok(Expanded::Closed),
                () if self.state.open.len() > TREE.most_open_nodes => Err(Failure::Solver(
                    format!("the tree stopped at its limit of {} open nodes", TREE.most_open_nodes),
                )),
                () => self.expand(&mut node, best, until),
            };
            let source = if node.depth == 0 { "root" } else { "tree" };
            let ending = match expanded {
                Ok(Expanded::Split(children)) => {
                    self.state.open.extend(children);
                    Ok(())
                }
                Ok(Expanded::Closed) => {
                    self.state.closed_bound = self.state.closed_bound.min(node.bound);
                    Ok(())
                }
                paused_or_failed => {
                    self.state.current = Some(node);
                    paused_or_failed.map(|_| ())
                }
            };
            best.raise_bound(self.bound(), source);
            ending?;
        }
        Ok(())
    }

    /// Finishes the root however long it takes, and then grows for this much work.
    pub(super) fn grow_past_root(
        &mut self,
        best: &mut dyn Incumbent,
        work: f64,
    ) -> Result<(), Failure> {
        while !self.has_root() && !self.is_finished() {
            self.grow(best, self.clock.work() + work)?;
        }
        self.grow(best, self.clock.work() + work)
    }

    /// If it has proven that there is no plan: what the nearest attempt lacks. `case` is as the user gave it.
    pub fn shortfall(&self, case: &Case) -> Option<String> {
        (self.bound() == f64::INFINITY)
            .then(|| shortfall::describe(case, self.instance, &self.state.nearest))
    }

    /// Bounds a node, and splits it unless that settles it.
    fn expand(
        &mut self,
        node: &mut TreeNode,
        best: &mut dyn Incumbent,
        pause: f64,
    ) -> Result<Expanded, Failure> {
        let limits = node.limits();
        let (value, branches) = loop {
            let cut_rounds = if node.depth == 0 { TREE.root_cut_rounds } else { 0 };
            let goal = Goal {
                cutoff: best.cutoff(),
                gap: best.gap(),
                is_exact: node.is_exact,
                purpose: Purpose::Bound,
                cut_rounds,
                pause,
            };
            let relaxed = self.generator.relax(&limits, goal, &mut node.bound)?;
            if matches!(relaxed, Relaxed::Paused) {
                return Ok(Expanded::Paused);
            }
            self.state.nodes += 1;
            if let Some((step, before)) = node.path.as_ref().zip(node.before.take()) {
                let value = if let Relaxed::Open { value, .. } = relaxed {
                    value
                } else {
                    goal.cutoff.min(2.0 * before)
                };
                self.state.pseudo_costs.learn(&step.branch, step.side, value - before, 1.0);
            }
            let value = match relaxed {
                Relaxed::Open { value, support } => {
                    self.support = support;
                    value
                }
                Relaxed::Infeasible(artificials) => {
                    node.bound = f64::INFINITY;
                    self.note_shortfall(artificials);
                    return Ok(Expanded::Closed);
                }
                Relaxed::Pruned | Relaxed::Undecided | Relaxed::Paused => {
                    return Ok(Expanded::Closed);
                }
            };
            let is_whole = best.offer(self.instance, &self.support, value, "tree", self.clock)?;
            if node.bound >= best.cutoff() {
                return Ok(Expanded::Closed);
            }
            self.clock.spend(2.0 * self.support.len() as f64);
            let branches = branching::candidates(self.instance, &self.regions, &self.support);
            match (is_whole || branches.is_empty(), node.is_exact) {
                (true, false) => node.is_exact = true,
                _ if branches.is_empty() => return Ok(Expanded::Closed),
                _ => break (value, branches),
            }
        };
        self.clock.spend(0.3 * branches.len() as f64);
        let room = (best.cutoff() - value).min(0.1 * value.abs()).max(1e-9 * value.abs());
        let branch =
            Arc::new(self.state.pseudo_costs.choose(branches, &mut self.generator.master, room)?);
        let start = self.clock.work();
        let is_affordable =
            self.instance.needs.lots.len() <= TREE.most_dived_lots || start < TREE.early_dives;
        if self.state.nodes > self.state.next_dive
            && self.state.dive_work < TREE.dive_share * start
            && is_affordable
        {
            self.state.next_dive = 10 + self.state.nodes + self.state.nodes / 8;
            let until = 1.5 * start + 20_000.0;
            dive(
                &mut self.generator,
                best,
                limits,
                (self.support.clone(), node.bound),
                self.clock,
                until,
            )?;
            self.state.dive_work += self.clock.work() - start;
        }
        Ok(Expanded::Split([0, 1].map(|side| TreeNode {
            bound: node.bound,
            depth: node.depth + 1,
            path: Some(Arc::new(Path { branch: branch.clone(), side, parent: node.path.clone() })),
            before: Some(value),
            is_exact: false,
        })))
    }

    fn note_shortfall(&mut self, mut artificials: Vec<(Artificial, f64)>) {
        artificials.retain(|(artificial, _)| !matches!(artificial, Artificial::Trips(_)));
        let size = |artificials: &[(Artificial, f64)]| {
            artificials.iter().map(|(_, amount)| amount).sum::<f64>()
        };
        if !artificials.is_empty()
            && (self.state.nearest.is_empty() || size(&artificials) < size(&self.state.nearest))
        {
            self.state.nearest = artificials;
        }
    }
}
