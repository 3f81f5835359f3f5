//! The planner of timetables. Its `plans` finds them, and its `bounds` proves bounds on their cost and their fleet.

mod bounds;
mod infeasibility;
mod plans;
mod tank;
mod trade;

use super::{BestKnown, Clock, Failure, failure_of};
use crate::model::FullTrip;
use bounds::FleetTree;
use plans::Search;
use tank::Tank;
use trade::Trade;

/// While it has more to prove, the bound gets this share of the work.
const BOUND_SHARE: f64 = 0.45;

pub(super) fn settle_starts(
    best_known: &mut BestKnown,
    starts: &[Vec<FullTrip>],
    clock: &Clock,
) -> Result<(), Failure> {
    let trade = Trade::new(best_known.case);
    let mut search = Search::new(&trade, 0, clock);
    starts.iter().try_for_each(|plan| search.adopt(plan, best_known))
}

/// `spent` is the work of earlier solves of this case.
pub(super) fn solve(
    best_known: &mut BestKnown,
    starts: &[Vec<FullTrip>],
    spent: u64,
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
    let mut search = Search::new(&trade, spent, clock);
    // A linear program that fails costs only the plans that its run might have given.
    for plan in starts {
        failure_of(|| search.adopt(plan, best_known))?;
    }
    failure_of(|| search.begin(best_known))?;
    let (mut tree, mut proving, mut is_broken) = (FleetTree::new(&trade, clock), 0.0, false);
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
    if let Some(tree) = tree.as_mut().filter(|_| !is_broken && best_known.objective().is_some()) {
        // The plan is proven, whatever ends this.
        let _ = failure_of(|| tree.finish(best_known, 2.0 * clock.work() + 1e6));
    }
    Ok(())
}
