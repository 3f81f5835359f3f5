//! The planner by periods. A solve runs simple proofs, first plans, the tree, and then the search and the proof in turn.

pub(crate) mod arcs;
mod bounds;
mod infeasibility;
mod instance;
mod needs;
mod parameters;
mod plans;
mod scale;
mod scheduler;

use super::best_known::BestKnown;
use super::clock::Clock;
use super::trip::Trip;
use super::{Failure, failure_of};
use crate::case::Formulation;
use crate::model::FullTrip;
use bounds::Tree;
use instance::Instance;
use needs::{Lot, Needs, PortNeeds};
use parameters::{
    AGGREGATE, ANNEALING, CONSTRUCTION, CUTS, EDGES, GENERATION, PRICING, SCHEDULING, SETTLING,
    TREE, WINDOWS,
};
use plans::{Itinerary, Search, first_plan, settle};
pub(super) use scheduler::Kept;
use scheduler::{Scheduler, first_program};

/// Runs `task` on the case, unless a simple proof shows that it has no plan.
pub(super) fn with_instance(
    best_known: &mut BestKnown,
    task: impl FnOnce(&Instance, &mut BestKnown) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let needs = Needs::of(best_known.case);
    if let Some(why_infeasible) = infeasibility::find(&Instance::new(best_known.case, &needs)) {
        best_known.why_infeasible = Some(why_infeasible);
        best_known.raise_bound(f64::INFINITY, "root");
        return Ok(());
    }
    let case = scale::trim_capacities(best_known.case, &needs);
    let instance = Instance::new(&case, &needs);
    best_known.rounding = 1e-9 * instance.trip_cost;
    task(&instance, best_known)
}

/// Returns the trips of the best of them.
pub(super) fn settle_starts(
    instance: &Instance,
    starts: &[Vec<FullTrip>],
    best_known: &mut BestKnown,
    clock: &Clock,
) -> Result<Option<Vec<Trip>>, Failure> {
    let mut best: Option<(f64, Vec<Trip>)> = None;
    for plan in starts {
        let settled =
            settle(instance, &Itinerary::all_of(instance, plan), best_known, "start", clock)?;
        best = best.into_iter().chain(settled).min_by(|a, b| a.0.total_cmp(&b.0));
    }
    Ok(best.map(|(_, trips)| trips))
}

/// `spent` is the work of earlier solves of this case. It goes on from `kept`, and leaves there what the next can use.
pub(super) fn solve(
    instance: &Instance,
    best_known: &mut BestKnown,
    starts: &[Vec<FullTrip>],
    spent: u64,
    kept: &mut Option<Kept>,
    clock: &Clock,
) -> Result<(), Failure> {
    best_known.raise_bound(instance.needs.least_storage_cost, "stock");
    let built =
        clock.extended(SCHEDULING.grace_seconds, || first_plan(instance, best_known, clock));
    let started = settle_starts(instance, starts, best_known, clock)?;
    let seed = u64::from(instance.case.solver.seed) ^ spent.rotate_left(32);
    let by_routes = |best_known: &mut BestKnown, kept: &mut Option<Kept>| {
        solve_by_routes(
            instance,
            best_known,
            (built.clone(), started.clone()),
            starts,
            seed,
            kept,
            clock,
        )
    };
    match instance.case.solver.formulation {
        Formulation::Routes => by_routes(best_known, kept),
        Formulation::Arcs => {
            let by_routes = |best_known: &mut BestKnown| by_routes(best_known, &mut None);
            arcs::solve(instance, started.as_ref().unwrap_or(&built), best_known, &by_routes, clock)
        }
    }
}

/// `built` is the construction's attempt, and `started` the best of the `starts`, once settled.
fn solve_by_routes(
    instance: &Instance,
    best_known: &mut BestKnown,
    (built, started): (Vec<Trip>, Option<Vec<Trip>>),
    starts: &[Vec<FullTrip>],
    seed: u64,
    kept: &mut Option<Kept>,
    clock: &Clock,
) -> Result<(), Failure> {
    // A start that cannot be settled still lends its routes to the search.
    let lent = starts.last().filter(|_| started.is_none()).map(Vec::as_slice).or(best_known.plan());
    let routes = lent.map_or_else(
        || built.iter().map(Itinerary::of).collect(),
        |plan| Itinerary::all_of(instance, plan),
    );
    clock.check()?;

    // An easy case ends within the tree's first turn, and so pays nothing for the search.
    let first_turn = (SCHEDULING.first_turn * (instance.ports() * instance.voyages()) as f64)
        .min(SCHEDULING.longest_turn);
    let (mut tree, mut earlier) = (None, kept.take());
    let first = failure_of(|| {
        match earlier.as_mut().map(|earlier| earlier.tree.take()) {
            Some(Some(kept)) => tree = Some(Tree::resume(instance, kept, clock)?),
            None if first_program(instance) < SCHEDULING.longest_turn => {
                tree = Some(Tree::new(instance, built, clock)?)
            }
            _ => {}
        }
        let Some(tree) = &mut tree else { return Ok(()) };
        started.map_or(Ok(()), |trips| tree.add_plan(trips))?;
        tree.grow(best_known, clock.work() + first_turn)
    });
    if best_known.is_settled() {
        best_known.why_infeasible = tree.and_then(|tree| tree.shortfall(best_known.case));
        return first.map(drop);
    }
    let search = Search::new(instance, routes, seed, clock);
    let mut scheduler = Scheduler::new(instance, tree, earlier, search, best_known, clock);
    let ending = first.and_then(|failure| {
        scheduler.note_failure(failure);
        scheduler.take_turns(best_known, first_turn)
    });
    best_known.why_infeasible = scheduler.tree().and_then(|tree| tree.shortfall(best_known.case));
    *kept = Some(scheduler.keep());
    ending
}
