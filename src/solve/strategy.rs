//! How the search for plans and the proof of a bound share the work, and what they tell each other.

use super::bounds::{EdgeRelaxation, Tree, Windows};
use super::clock::Clock;
use super::instance::Instance;
use super::needs::Needs;
use super::plans::{Itinerary, Search, first_plan, settle};
use super::record::Record;
use super::solution::relative_gap;
use super::trip::{Route, Trip};
use super::{Failure, arcs, obstacles, scale};
use crate::case::Formulation;
use crate::model::Plan;

/// A first plan is worth this many seconds beyond even the shortest limit.
const GRACE: f64 = 0.3;
/// In units of work: the tree's first turn for each port and voyage, and both parts' turns together.
const FIRST_TURN: f64 = 1000.0;
const SHORTEST_TURN: f64 = 20_000.0;
const LONGEST_TURN: f64 = 300_000.0;
const SEARCH_SHARE: std::ops::Range<f64> = 0.15..0.6;
const HOPELESS_GAP: f64 = 0.025;
const NOTABLE_GAIN: f64 = 1e-4;
/// Windows are tried after this much work, or sooner on a horizon of over 52 voyages, where the root
/// of the whole takes too long.
const WINDOWS_FROM: f64 = 8e6;
/// The relaxation over legs is tried if this much work leaves a case of many ports with a wide gap.
const EDGES_FROM: f64 = 1e6;
const FEW_PORTS: usize = 12;
const WIDE_GAP: f64 = 0.05;

/// Runs `task` on the record's case, unless a simple proof shows that it has no plan.
pub(super) fn with_instance(
    record: &mut Record,
    task: impl FnOnce(&Instance, &mut Record) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let needs = Needs::of(record.case);
    if let Some(obstacle) = obstacles::find(&Instance::new(record.case, &needs)) {
        record.obstacle = Some(obstacle);
        record.raise_bound(f64::INFINITY, "root");
        return Ok(());
    }
    let case = scale::trim_capacities(record.case, &needs);
    let instance = Instance::new(&case, &needs);
    record.rounding = 1e-9 * instance.trip_cost;
    task(&instance, record)
}

/// Returns the trips of the best of them.
pub(super) fn settle_starts(
    instance: &Instance,
    starts: &[Plan],
    record: &mut Record,
    clock: &Clock,
) -> Result<Option<Vec<Trip>>, Failure> {
    let mut best: Option<(f64, Vec<Trip>)> = None;
    for plan in starts {
        let settled = settle(instance, &Itinerary::all_of(instance, plan), record, "start", clock)?;
        best = best.into_iter().chain(settled).min_by(|a, b| a.0.total_cmp(&b.0));
    }
    Ok(best.map(|(_, trips)| trips))
}

/// `spent` is the work of earlier solves of this case.
pub(super) fn solve(
    instance: &Instance,
    record: &mut Record,
    starts: &[Plan],
    spent: u64,
    clock: &Clock,
) -> Result<(), Failure> {
    record.raise_bound(instance.needs.least_inventory_cost, "stock");
    let built = clock.extended(GRACE, || first_plan(instance, record, clock));
    let started = settle_starts(instance, starts, record, clock)?;
    if instance.case.solver.formulation == Formulation::Arcs {
        let ending = arcs::solve(instance, started.unwrap_or(built), record, clock);
        if record.bound() == f64::INFINITY {
            explain_infeasible(instance, record, clock);
        }
        return ending;
    }
    // A start that cannot be settled still lends its routes to the search.
    let lent = starts.last().filter(|_| started.is_none()).or(record.plan());
    let routes = lent.map_or_else(
        || built.iter().map(Itinerary::of).collect(),
        |plan| Itinerary::all_of(instance, plan),
    );
    clock.check()?;
    let mut tree = Tree::new(instance, built, clock)?;
    started.map_or(Ok(()), |trips| tree.add_plan(trips))?;

    // An easy case ends within the tree's first turn, and so pays nothing for the search.
    let size = (instance.ports() * instance.voyages()) as f64;
    let first_turn = (FIRST_TURN * size).min(LONGEST_TURN);
    tree.grow(record, clock.work() + first_turn)?;
    if record.is_settled() || tree.is_finished() {
        record.obstacle = tree.shortfall(record.case);
        return Ok(());
    }
    let search = Search::new(
        instance,
        routes,
        u64::from(instance.case.solver.seed) ^ spent.rotate_left(32),
        clock,
    );
    let mut turns = Turns {
        instance,
        clock,
        tree,
        edges: Edges::Untried,
        windows: Windows::new(instance, clock),
        window_lead: 0.0,
        search,
        known: record.objective(),
        last_gain: clock.work(),
    };
    turns.take_turns(record, first_turn)?;
    record.obstacle = turns.tree.shortfall(record.case);
    Ok(())
}

enum Edges<'a> {
    Untried,
    Working(Box<EdgeRelaxation<'a>>),
    Done,
}

/// The search and the proof, which work in turn.
struct Turns<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    tree: Tree<'a>,
    edges: Edges<'a>,
    windows: Option<Windows<'a>>,
    /// The work that the windows have had beyond their share.
    window_lead: f64,
    search: Search<'a>,
    /// The best objective that the search knows of, and the work at which it last gained notably.
    known: Option<f64>,
    last_gain: f64,
}

impl Turns<'_> {
    /// `proving` is the work that the proof has just had.
    fn take_turns(&mut self, record: &mut Record, mut proving: f64) -> Result<(), Failure> {
        while !record.is_settled() && !self.tree.is_finished() {
            self.clock.check()?;
            let (share, turn) = (
                self.search_share(record),
                (0.1 * self.clock.work()).clamp(SHORTEST_TURN, LONGEST_TURN),
            );
            // A proof can overrun its turn, and the search then gets as much more.
            self.search(record, (share * turn).max(proving * share / (1.0 - share)))?;
            let before = self.clock.work();
            self.prove(record, (1.0 - share) * turn)?;
            proving = self.clock.work() - before;
        }
        Ok(())
    }

    /// It falls while the search finds nothing, unless the tree has little hope of the proof.
    fn search_share(&self, record: &Record) -> f64 {
        let gap =
            record.objective().map_or(1.0, |objective| relative_gap(objective, record.bound()));
        let by_gains = SEARCH_SHARE.end * self.last_gain / self.clock.work();
        match self.edges {
            Edges::Working(_) => 0.5,
            Edges::Done if self.tree.bound() < record.bound() => 0.85,
            _ => by_gains
                .max(SEARCH_SHARE.end * gap / HOPELESS_GAP)
                .clamp(SEARCH_SHARE.start, SEARCH_SHARE.end),
        }
    }

    fn search(&mut self, record: &mut Record, work: f64) -> Result<(), Failure> {
        let before = record.objective();
        if let Some(plan) = record.plan().filter(|_| before != self.known) {
            self.search.adopt(Itinerary::all_of(self.instance, plan));
        }
        self.search.follow(self.tree.relaxed_trips());
        if let Some(trips) = self.search.work(record, self.clock.work() + work)? {
            self.tree.add_plan(trips)?;
        }
        self.known = record.objective();
        if before.is_none_or(|before| self.known < Some(before * (1.0 - NOTABLE_GAIN))) {
            self.last_gain = self.clock.work();
        }
        Ok(())
    }

    fn prove(&mut self, record: &mut Record, work: f64) -> Result<(), Failure> {
        let until = self.clock.work() + work;
        let is_stuck = self.clock.work() > EDGES_FROM
            && record.bound() < (1.0 - WIDE_GAP) * record.objective().unwrap_or(f64::INFINITY);
        if matches!(self.edges, Edges::Untried) && is_stuck && self.instance.ports() > FEW_PORTS {
            self.edges = EdgeRelaxation::new(self.instance, record, self.clock)
                .ok()
                .flatten()
                .map_or(Edges::Done, |edges| Edges::Working(Box::new(edges)));
        }
        while let Edges::Working(edges) = &mut self.edges
            && self.clock.work() < until
        {
            let ending = edges.tighten(record);
            self.clock.check()?;
            // The tree does not need this relaxation, so its failure is no reason to stop.
            if ending.is_err() || edges.is_finished() {
                self.edges = Edges::Done;
            }
        }
        let (start, windows_from) = (
            self.clock.work(),
            WINDOWS_FROM * (52.0 / self.instance.voyages() as f64).powi(2).min(1.0),
        );
        let Some(windows) = self.windows.as_mut().filter(|_| start > windows_from && start < until)
        else {
            return self.tree.grow(record, until);
        };
        // Only the whole tree can finish the proof, so it always keeps a share.
        let share =
            if !self.tree.has_root() || windows.bound() > self.tree.bound() { 0.85 } else { 0.15 };
        match record
            .plan()
            .filter(|_| self.window_lead <= 0.0)
            .and_then(|plan| trips_of(self.instance, plan))
        {
            Some(trips) => {
                windows.advance(trips, record)?;
                self.window_lead += (1.0 - share) * (self.clock.work() - start);
            }
            None => {
                self.tree.grow(record, until)?;
                self.window_lead -= share * (self.clock.work() - start);
            }
        }
        Ok(())
    }
}

/// For a case that is known to have no plan: what the nearest attempt lacks, if the tree finds out in time.
fn explain_infeasible(instance: &Instance, record: &mut Record, clock: &Clock) {
    let mut explained = Record::new(record.case, clock, None);
    let grown = Tree::new(instance, Vec::new(), clock)
        .and_then(|mut tree| tree.grow(&mut explained, f64::INFINITY).map(|()| tree));
    // The proof stands without its explanation.
    record.obstacle = grown.ok().and_then(|tree| tree.shortfall(record.case));
}

/// An audited plan's trips, each at its best speeds.
fn trips_of(instance: &Instance, plan: &Plan) -> Option<Vec<Trip>> {
    let sail = |each: Itinerary| {
        Route::new(instance.vessel(each.voyage, each.ship), &each.ports).sail(&each.unloads)
    };
    Itinerary::all_of(instance, plan).into_iter().map(sail).collect()
}
