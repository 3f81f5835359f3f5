//! The branch-and-bound tree.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::branching::{self, Branch};
use super::chooser::Chooser;
use super::dive::dive;
use super::generation::{Generator, Goal, Relaxed};
use super::master::Lack;
use super::tally::{Kind, Limit, Tally};
use super::{rounding, seeds, shortfall};
use crate::case::Case;
use crate::solve::Failure;
use crate::solve::clock::Clock;
use crate::solve::needs::Needs;
use crate::solve::record::Record;
use crate::solve::trip::Trip;

/// Keeps the open nodes within some hundreds of megabytes.
const MOST_OPEN_NODES: usize = 500_000;
const ROOT_CUT_ROUNDS: usize = 20;
/// A child is taken next while its bound is within this share of the way from the lowest to the
/// cutoff. It starts from a basis and trips that suit it, and it leads to plans.
const PLUNGE: f64 = 0.6;

/// Finds the best plan and proves its bound, starting from the trips of a first attempt.
pub(crate) fn solve(
    case: &Case,
    needs: &Needs,
    first_trips: Vec<Trip>,
    record: &mut Record,
    clock: &Clock,
) -> Result<(), Failure> {
    record.raise_bound(needs.least_inventory_cost, "stock");
    let mut search = Search::new(case, needs, record, clock)?;
    search.generator.master.add_trips(seeds::columns(case, needs, first_trips, clock))?;
    let ending = search.explore(Vec::new());
    let (bound, nearest) = (search.bound(), search.nearest);
    record.raise_bound(bound, "tree");
    record.obstacle = Some(shortfall::describe(record.case, needs, &nearest));
    ending
}

/// Finds the best volumes and speeds for given routes: a voyage, a class and an order of calls each.
pub(crate) fn settle(
    case: &Case,
    needs: &Needs,
    routes: &[(usize, usize, Vec<usize>)],
    record: &mut Record,
    clock: &Clock,
) -> Result<(), Failure> {
    let mut limits = vec![Limit::at_most(
        Tally::new((0, case.schedule.voyages - 1), None, Kind::ANY),
        routes.len() as f64,
    )];
    for route @ (voyage, ship, order) in routes {
        let count = routes.iter().filter(|other| *other == route).count();
        limits.push(Limit::at_least(
            Tally::in_voyage(*voyage, Some(*ship), Kind::Order(order.clone())),
            count as f64,
        ));
    }
    Search::new(case, needs, record, clock)?.explore(limits.into_iter().map(Rc::new).collect())
}

struct Node {
    bound: f64,
    limits: Vec<Rc<Limit>>,
    /// The branch and side that made this node, and its parent's value.
    birth: Option<(Rc<Branch>, usize, f64)>,
}

/// The heap gives the lowest bound first, and among equals the deepest node.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.limits.len().cmp(&other.limits.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

struct Search<'a, 'r> {
    record: &'a mut Record<'r>,
    generator: Generator<'a>,
    chooser: Chooser,
    open: BinaryHeap<Node>,
    /// The lowest bound of any node that is done with.
    closed_bound: f64,
    /// What the least infeasible node lacks.
    nearest: Vec<(Lack, f64)>,
    nodes: usize,
    next_dive: usize,
}

impl<'a, 'r> Search<'a, 'r> {
    fn new(
        case: &'a Case,
        needs: &'a Needs,
        record: &'a mut Record<'r>,
        clock: &'a Clock<'a>,
    ) -> Result<Self, Failure> {
        let generator = Generator::new(case, needs, clock)?;
        Ok(Self {
            record,
            chooser: Chooser::new(case, needs, generator.master.cost_scale()),
            generator,
            open: BinaryHeap::new(),
            closed_bound: f64::INFINITY,
            nearest: Vec::new(),
            nodes: 0,
            next_dive: 0,
        })
    }

    /// Every plan lies in a node that is open or closed, so the least of their bounds holds for all.
    fn bound(&self) -> f64 {
        self.open.peek().map_or(self.closed_bound, |node| node.bound.min(self.closed_bound))
    }

    fn explore(&mut self, limits: Vec<Rc<Limit>>) -> Result<(), Failure> {
        self.open.push(Node { bound: self.record.bound(), limits, birth: None });
        let mut child = None;
        while let Some(mut node) = child.take().or_else(|| self.open.pop()) {
            if self.open.len() > MOST_OPEN_NODES {
                self.open.push(node);
                return Err(Failure::Solver(format!(
                    "the search stopped at its limit of {MOST_OPEN_NODES} open nodes"
                )));
            }
            let children =
                if node.bound < self.record.cutoff() { self.expand(&mut node) } else { Ok(None) };
            match children {
                Ok(Some([fewer, more])) => {
                    self.open.push(fewer);
                    let lowest = self.bound();
                    match more.bound - lowest < PLUNGE * (self.record.cutoff() - lowest) {
                        true => child = Some(more),
                        false => self.open.push(more),
                    }
                }
                Ok(None) => self.closed_bound = self.closed_bound.min(node.bound),
                Err(failure) => {
                    self.open.push(node);
                    return Err(failure);
                }
            }
        }
        Ok(())
    }

    fn goal(&self, is_exact: bool, cut_rounds: usize) -> Goal {
        Goal { cutoff: self.record.cutoff(), gap: self.record.gap(), is_exact, cut_rounds }
    }

    /// Bounds a node, and splits it unless that settles it.
    fn expand(&mut self, node: &mut Node) -> Result<Option<[Node; 2]>, Failure> {
        self.nodes += 1;
        let Generator { case, needs, .. } = self.generator;
        let mut is_exact = node.birth.is_none();
        let (value, sailed, branches) = loop {
            let goal = self.goal(is_exact, if self.nodes == 1 { ROOT_CUT_ROUNDS } else { 1 });
            let relaxed = self.generator.relax(&node.limits, &goal, &mut node.bound)?;
            if let Some((branch, side, before)) = node.birth.take() {
                let value = if let Relaxed::Open { value, .. } = relaxed {
                    value
                } else {
                    goal.cutoff.min(2.0 * before)
                };
                self.chooser.learn(&branch, side, value - before, 1.0);
            }
            let (value, sailed) = match relaxed {
                Relaxed::Open { value, sailed } => (value, sailed),
                Relaxed::Pruned => return Ok(None),
                Relaxed::Infeasible(lacks) => {
                    node.bound = f64::INFINITY;
                    self.note_lacks(lacks);
                    return Ok(None);
                }
            };
            let is_whole = rounding::offer(case, needs, &sailed, self.record);
            if node.bound >= self.record.cutoff() {
                return Ok(None);
            }
            let branches = branching::candidates(case, &sailed);
            match (is_whole || branches.is_empty(), is_exact) {
                (true, false) => is_exact = true,
                _ if branches.is_empty() => return Ok(None),
                _ => break (value, sailed, branches),
            }
        };
        let room = (self.record.cutoff() - value).min(0.1 * value.abs()).max(1e-9 * value.abs());
        let branch = Rc::new(self.chooser.choose(branches, &mut self.generator, value, room)?);
        if self.nodes > self.next_dive {
            self.next_dive = self.nodes + 10 + self.nodes / 4;
            dive(&mut self.generator, self.record, node.limits.clone(), sailed)?;
        }
        let mut side = 0..;
        Ok(Some(branch.sides().map(|limit| Node {
            bound: node.bound,
            limits: node.limits.iter().cloned().chain([Rc::new(limit)]).collect(),
            birth: side.next().map(|side| (branch.clone(), side, value)),
        })))
    }

    fn note_lacks(&mut self, mut lacks: Vec<(Lack, f64)>) {
        lacks.retain(|(lack, _)| !matches!(lack, Lack::Trips(_)));
        let size = |lacks: &[(Lack, f64)]| lacks.iter().map(|(_, amount)| amount).sum::<f64>();
        if !lacks.is_empty() && (self.nearest.is_empty() || size(&lacks) < size(&self.nearest)) {
            self.nearest = lacks;
        }
    }
}
