//! The planner of timetables. Its `plans` finds them, and its `bounds` proves bounds on their cost and their fleet.

mod bounds;
mod infeasibility;
mod plans;
mod tank;
mod trade;

use super::{BestKnown, Clock, Failure, failure_of, guarded};
use crate::model::FullTrip;
use bounds::{FleetTree, KeptTree};
use plans::{Fleet, Search};
use tank::Tank;
use trade::Trade;

/// While it has more to prove, the bound gets this share of the work.
const BOUND_SHARE: f64 = 0.45;

/// What a later solve of the same case goes on from.
#[derive(Default)]
pub(crate) struct Kept {
    fleets: Vec<Fleet>,
    tree: Option<KeptTree>,
    /// The work that the bound has had.
    proving: f64,
}

impl Kept {
    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.fleets.iter().map(Fleet::bytes).chain(self.tree.iter().map(KeptTree::bytes)).sum()
    }
}

pub(super) fn settle_starts(
    best_known: &mut BestKnown,
    starts: &[Vec<FullTrip>],
    clock: &Clock,
) -> Result<(), Failure> {
    let trade = Trade::new(best_known.case);
    let mut search = Search::new(&trade, 0, Vec::new(), clock);
    starts.iter().try_for_each(|plan| search.adopt(plan, best_known))
}

/// `spent` is the work of earlier solves of this case. It goes on from `kept`, and leaves there what the next can use.
pub(super) fn solve(
    best_known: &mut BestKnown,
    starts: &[Vec<FullTrip>],
    spent: u64,
    kept: &mut Option<Kept>,
    clock: &Clock,
) -> Result<(), Failure> {
    let trade = Trade::new(best_known.case);
    if let Some(why_infeasible) = infeasibility::find(&trade) {
        best_known.why_infeasible = Some(why_infeasible);
        best_known.raise_bound(f64::INFINITY, "stock");
        return Ok(());
    }
    best_known.rounding = 1e-9 * trade.typical.cost;
    best_known.raise_bound(trade.least_storage_cost(), "stock");
    best_known.offer_plan(&[], "construction");
    let Kept { fleets, tree: mut earlier, mut proving } = kept.take().unwrap_or_default();
    let (is_new, mut search, mut tree, mut is_broken) =
        (fleets.is_empty(), Search::new(&trade, spent, fleets, clock), None, false);
    let take_turns = || {
        // A linear program that fails costs only the plans that its run might have given.
        for plan in starts {
            failure_of(|| search.adopt(plan, best_known))?;
        }
        if is_new {
            failure_of(|| search.begin(best_known))?;
        }
        tree = FleetTree::new(&trade, earlier.take(), clock);
        while !best_known.is_settled() {
            clock.spend(100.0);
            clock.check()?;
            failure_of(|| search.run(tree.as_ref(), best_known))?;
            if let Some(tree) = tree.as_mut().filter(|_| !is_broken) {
                let start = clock.work();
                let allowed = (BOUND_SHARE * start - proving) / (1.0 - BOUND_SHARE);
                // What a tree has proven stands, though it has failed.
                is_broken = failure_of(|| tree.grow(best_known, start + allowed))?.is_some();
                proving += clock.work() - start;
            }
        }
        Ok(())
    };
    let (ending, mut tree) = (guarded(take_turns), tree.filter(|_| !is_broken));
    if let Some(tree) = tree.as_mut().filter(|_| ending.is_ok() && best_known.objective().is_some())
    {
        // The plan is proven, whatever ends this.
        let _ = failure_of(|| tree.finish(best_known, 2.0 * clock.work() + 1e6));
    }
    *kept =
        Some(Kept { fleets: search.keep(), tree: tree.map(FleetTree::keep).or(earlier), proving });
    ending
}
