//! Divides the work between the search for plans and the proofs of a bound, and passes results between them.

use super::bounds::{Aggregate, Aggregated, EdgeRelaxation, KeptTree, Tree, Windows};
use super::instance::Instance;
use super::parameters::{AGGREGATE, SCHEDULING};
use super::plans::{Itinerary, Search};
use crate::solve::trip::{Route, Trip};
use crate::solve::{BestKnown, Clock, Failure, failure_of, relative_gap};

/// About the work of the tree's first linear program, which cannot be paused.
pub(super) fn first_program(instance: &Instance) -> f64 {
    0.2 * (instance.needs.lots.len() as f64).powi(2)
}

/// A relaxation that is solved once, beside the tree.
enum Stage<T> {
    Untried,
    Working(Box<T>),
    Done,
}

/// What a later solve of the same case goes on from.
#[derive(Default)]
pub(crate) struct Kept {
    pub tree: Option<KeptTree>,
    windows: Option<Windows>,
    lot_prices: Option<Vec<f64>>,
    are_edges_done: bool,
    last_gain: f64,
}

impl Kept {
    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.tree.as_ref().map_or(0, KeptTree::bytes)
            + 32 * self.lot_prices.as_ref().map_or(0, Vec::len)
    }
}

pub(crate) struct Scheduler<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    search: Search<'a>,
    /// The best objective that the search knows of, and the work at which it last gained notably.
    known: Option<f64>,
    last_gain: f64,
    /// The search's own work by then.
    effort_at_gain: f64,
    /// `None` until its first program is a small part of all the work.
    tree: Option<Tree<'a>>,
    aggregate: Stage<Aggregate<'a>>,
    /// What the aggregate found, until a tree has taken it.
    aggregated: Option<Aggregated>,
    /// Its duals, by lot.
    lot_prices: Option<Vec<f64>>,
    edges: Stage<EdgeRelaxation<'a>>,
    windows: Stage<Windows>,
    /// The work that the windows have had beyond their share.
    window_lead: f64,
    /// The cause of each failure of the proof.
    failures: Vec<String>,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        tree: Option<Tree<'a>>,
        kept: Option<Kept>,
        search: Search<'a>,
        best_known: &BestKnown,
        clock: &'a Clock<'a>,
    ) -> Self {
        let Kept { windows, lot_prices, are_edges_done, last_gain, .. } =
            kept.unwrap_or(Kept { last_gain: clock.work(), ..Kept::default() });
        let is_aggregate_due = instance.voyages() >= AGGREGATE.fewest_voyages
            && lot_prices.is_none()
            && !tree.as_ref().is_some_and(Tree::has_root);
        Self {
            instance,
            clock,
            search,
            known: best_known.objective(),
            last_gain,
            effort_at_gain: 0.0,
            tree,
            aggregate: if is_aggregate_due { Stage::Untried } else { Stage::Done },
            aggregated: None,
            lot_prices,
            edges: if are_edges_done { Stage::Done } else { Stage::Untried },
            windows: windows.map_or(Stage::Untried, |windows| Stage::Working(windows.into())),
            window_lead: 0.0,
            failures: Vec::new(),
        }
    }

    pub fn keep(self) -> Kept {
        Kept {
            tree: self.tree.map(Tree::keep),
            windows: if let Stage::Working(windows) = self.windows { Some(*windows) } else { None },
            lot_prices: self.lot_prices,
            are_edges_done: matches!(self.edges, Stage::Done),
            last_gain: self.last_gain,
        }
    }

    pub fn tree(&self) -> Option<&Tree<'a>> {
        self.tree.as_ref()
    }

    /// A part of the proof that has failed may be in any state, so it is dropped. Its bound stays.
    pub fn note_failure(&mut self, cause: Option<String>) {
        let Some(cause) = cause else { return };
        self.failures.push(cause);
        self.tree = None;
        self.edges = Stage::Done;
    }

    /// Until the proof is complete, or neither side can get further. `proving` is the work that the
    /// proof has just had.
    pub fn take_turns(
        &mut self,
        best_known: &mut BestKnown,
        mut proving: f64,
    ) -> Result<(), Failure> {
        while !best_known.is_settled() && (self.can_prove() || self.may_find_more(best_known)) {
            self.clock.check()?;
            let (share, turn) = (
                self.search_share(best_known),
                (0.1 * self.clock.work()).clamp(SCHEDULING.shortest_turn, SCHEDULING.longest_turn),
            );
            // A proof can overrun its turn, and the search then gets as much more.
            self.search(best_known, (share * turn).max(proving * share / (1.0 - share)))?;
            let start = self.clock.work();
            if self.can_prove() {
                let failure = failure_of(|| self.prove(best_known, start + (1.0 - share) * turn))?;
                self.note_failure(failure);
            }
            proving = self.clock.work() - start;
        }
        match self.failures.pop().filter(|_| self.tree.is_none() && !best_known.is_settled()) {
            Some(cause) => Err(Failure::Solver(cause)),
            None => Ok(()),
        }
    }

    fn can_prove(&self) -> bool {
        self.failures.len() < SCHEDULING.most_failures
            && !self.tree.as_ref().is_some_and(Tree::is_finished)
    }

    /// A time limit is used up if there is no plan yet, or if the proof has failed.
    fn may_find_more(&self, best_known: &BestKnown) -> bool {
        let size = (self.instance.ports() * self.instance.voyages()) as f64;
        let is_wanted =
            best_known.objective().is_none() || self.failures.len() >= SCHEDULING.most_failures;
        is_wanted && self.clock.limit().is_some()
            || self.search.effort()
                < self.effort_at_gain * 2.0
                    + (SCHEDULING.patience * size).min(SCHEDULING.most_patience)
    }

    fn tree_bound(&self) -> f64 {
        self.tree.as_ref().map_or(0.0, Tree::bound)
    }

    /// It falls while the search finds nothing, unless the tree has little hope of the proof.
    fn search_share(&self, best_known: &BestKnown) -> f64 {
        let gap = best_known
            .objective()
            .map_or(1.0, |objective| relative_gap(objective, best_known.bound()));
        let by_gains = SCHEDULING.search_share.end * self.last_gain / self.clock.work();
        match self.edges {
            Stage::Working(_) => 0.4,
            Stage::Done
                if self.tree_bound() < best_known.bound()
                    && !matches!(self.windows, Stage::Working(_))
                    && self.instance.ports() >= SCHEDULING.many_ports =>
            {
                0.85
            }
            _ if self.instance.voyages() > SCHEDULING.many_voyages && gap > SCHEDULING.wide_gap => {
                0.3
            }
            _ => by_gains
                .max(SCHEDULING.search_share.end * gap / SCHEDULING.hopeless_gap)
                .clamp(SCHEDULING.search_share.start, SCHEDULING.search_share.end),
        }
    }

    fn search(&mut self, best_known: &mut BestKnown, work: f64) -> Result<(), Failure> {
        let before = best_known.objective();
        if let Some(plan) = best_known.plan().filter(|_| before != self.known) {
            self.search.adopt(Itinerary::all_of(self.instance, plan));
        }
        self.search.follow(self.tree.iter().flat_map(Tree::relaxed_trips));
        if let Some((trips, tree)) =
            self.search.work(best_known, self.clock.work() + work)?.zip(self.tree.as_mut())
        {
            let failure = failure_of(|| tree.add_plan(trips))?;
            self.note_failure(failure);
        }
        self.known = best_known.objective();
        if before.is_none_or(|before| self.known < Some(before * (1.0 - SCHEDULING.notable_gain))) {
            self.last_gain = self.clock.work();
            self.effort_at_gain = self.known.map_or(0.0, |_| self.search.effort());
            // A tree that could not decide some node may do so with this plan's trips as columns.
            if self.known.is_some() && self.tree.as_ref().is_some_and(Tree::is_finished) {
                self.tree = None;
            }
        }
        Ok(())
    }

    fn prove(&mut self, best_known: &mut BestKnown, until: f64) -> Result<(), Failure> {
        self.bound_early(best_known, until)?;
        self.tighten_edges(best_known, until)?;
        let start = self.clock.work();
        if start >= until || best_known.is_settled() {
            return Ok(());
        }
        self.cut_into_windows();
        let tree_bound = self.tree_bound();
        let Stage::Working(windows) = &mut self.windows else {
            return self.grow_tree(best_known, until);
        };
        // Only the whole tree can finish the proof, so it always keeps a share.
        let share = match windows.bound() {
            None => 1.0,
            Some(bound) if bound >= tree_bound => SCHEDULING.leader_share,
            Some(_) => 1.0 - SCHEDULING.leader_share,
        };
        let is_their_turn = self.window_lead <= 0.0 || self.tree.is_none();
        match is_their_turn.then(|| best_trips(self.instance, best_known)).flatten() {
            Some(trips) => {
                if failure_of(|| windows.advance(self.instance, trips, best_known, self.clock))?
                    .is_some()
                {
                    self.windows = Stage::Done;
                }
                self.window_lead += (1.0 - share) * (self.clock.work() - start);
                self.plant_tree(best_known)
            }
            None => {
                self.grow_tree(best_known, until)?;
                self.window_lead -= share * (self.clock.work() - start);
                Ok(())
            }
        }
    }

    /// Once that is due, and there are prices for the lots that they share.
    fn cut_into_windows(&mut self) {
        let is_due = self.clock.work() > SCHEDULING.windows_from
            || self.instance.voyages() > SCHEDULING.many_voyages;
        let of_tree = self.tree.as_ref().and_then(Tree::lot_prices);
        if let (Stage::Untried, true, Some(prices)) =
            (&self.windows, is_due, of_tree.or(self.lot_prices.as_deref()))
        {
            self.windows = Windows::new(self.instance, prices)
                .map_or(Stage::Done, |it| Stage::Working(it.into()));
        }
    }

    /// The tree does not need the aggregate, so its failure is no reason to stop.
    fn bound_early(&mut self, best_known: &mut BestKnown, until: f64) -> Result<(), Failure> {
        while self.clock.work() < until && !best_known.is_settled() {
            let mut aggregate = match std::mem::replace(&mut self.aggregate, Stage::Done) {
                Stage::Untried => Box::new(Aggregate::new(
                    self.instance,
                    best_trips(self.instance, best_known).unwrap_or_default(),
                    self.clock,
                )?),
                Stage::Working(aggregate) => aggregate,
                Stage::Done => break,
            };
            let mut goes_on = false;
            failure_of(|| {
                aggregate.round(best_known).map(|is_worthwhile| goes_on = is_worthwhile)
            })?;
            if goes_on {
                self.aggregate = Stage::Working(aggregate);
            } else if let Some(found) = aggregate.finish() {
                if found.is_proven {
                    self.edges = Stage::Done;
                }
                // A tree that is still far from its root's optimum does better to start again from here.
                self.tree.take_if(|tree| tree.lot_prices().is_none());
                (self.lot_prices, self.aggregated) = (Some(found.lot_prices()), Some(found));
            }
        }
        Ok(())
    }

    fn tighten_edges(&mut self, best_known: &mut BestKnown, until: f64) -> Result<(), Failure> {
        let is_wide = best_known.bound()
            < (1.0 - SCHEDULING.wide_gap) * best_known.objective().unwrap_or(f64::INFINITY);
        if matches!(self.edges, Stage::Untried)
            && self.instance.ports() >= SCHEDULING.many_ports
            && is_wide
            && matches!(self.aggregate, Stage::Done)
            && self.clock.work() > SCHEDULING.edges_from
        {
            let edges = EdgeRelaxation::new(self.instance, best_known, self.clock).ok().flatten();
            self.edges = edges.map_or(Stage::Done, |edges| Stage::Working(Box::new(edges)));
        }
        while let Stage::Working(edges) = &mut self.edges
            && self.clock.work() < until
        {
            let ending = edges.tighten(best_known);
            self.clock.check()?;
            // The tree does not need this relaxation, so its failure is no reason to stop.
            if ending.is_err() || edges.is_finished() {
                self.edges = Stage::Done;
            }
        }
        Ok(())
    }

    fn plant_tree(&mut self, best_known: &BestKnown) -> Result<(), Failure> {
        if self.tree.is_none() && self.clock.work() > first_program(self.instance) {
            let trips = best_trips(self.instance, best_known).unwrap_or_default();
            let tree = self.tree.insert(Tree::new(self.instance, trips, self.clock)?);
            self.aggregated.take().map_or(Ok(()), |found| tree.learn_from(found))?;
        }
        Ok(())
    }

    fn grow_tree(&mut self, best_known: &mut BestKnown, until: f64) -> Result<(), Failure> {
        self.plant_tree(best_known)?;
        self.tree.as_mut().map_or(Ok(()), |tree| tree.grow(best_known, until))
    }
}

/// The trips of the best plan, each at its best speeds.
fn best_trips(instance: &Instance, best_known: &BestKnown) -> Option<Vec<Trip>> {
    let sail = |each: Itinerary| {
        Route::new(instance.vessel(each.voyage, each.service), &each.ports).sail(&each.unloads)
    };
    Itinerary::all_of(instance, best_known.plan()?).into_iter().map(sail).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Draft;
    use crate::solve::periods::needs::Needs;

    #[test]
    fn the_search_goes_on_when_the_proof_has_failed_for_good() {
        let case = Draft::load("yamal").unwrap().resolve().unwrap().canonical();
        let (needs, clock) = (Needs::of(&case), Clock::unlimited());
        let (instance, mut best_known) =
            (Instance::new(&case, &needs), BestKnown::new(&case, &clock, None));
        let search = Search::new(&instance, Vec::new(), 0, &clock);
        let mut scheduler = Scheduler::new(&instance, None, None, search, &best_known, &clock);
        (0..SCHEDULING.most_failures)
            .for_each(|_| scheduler.note_failure(Some("HiGHS gave up".into())));
        let ending = scheduler.take_turns(&mut best_known, 0.0);
        let solution = best_known.into_solution(&ending);
        let optimum = crate::solve::solve(&case).objective.unwrap();
        assert!(solution.objective.unwrap() < 1.005 * optimum, "{solution:?}");
        assert_eq!(solution.reason.unwrap(), "HiGHS gave up");
    }
}
