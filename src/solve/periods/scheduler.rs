//! Divides the work between the search for plans and the proofs of a bound, and passes results between them.

use super::bounds::{EdgeRelaxation, Tree, Windows};
use super::instance::Instance;
use super::parameters::SCHEDULING;
use super::plans::{Itinerary, Search};
use crate::solve::trip::{Route, Trip};
use crate::solve::{BestKnown, Clock, Failure, failure_of, relative_gap};

/// About the work of the tree's first linear program, which cannot be paused.
pub(super) fn first_program(instance: &Instance) -> f64 {
    0.2 * (instance.needs.lots.len() as f64).powi(2)
}

enum Edges<'a> {
    Untried,
    Working(Box<EdgeRelaxation<'a>>),
    Done,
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
    edges: Edges<'a>,
    windows: Option<Windows<'a>>,
    /// The work that the windows have had beyond their share.
    window_lead: f64,
    /// The cause of each failure of the proof.
    failures: Vec<String>,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        tree: Option<Tree<'a>>,
        search: Search<'a>,
        best_known: &BestKnown,
        clock: &'a Clock<'a>,
    ) -> Self {
        let (edges, windows) = (Edges::Untried, Windows::new(instance, clock));
        Self {
            instance,
            clock,
            search,
            known: best_known.objective(),
            last_gain: clock.work(),
            effort_at_gain: 0.0,
            tree,
            edges,
            windows,
            window_lead: 0.0,
            failures: Vec::new(),
        }
    }

    /// A part of the proof that has failed may be in any state, so it is dropped. Its bound stays.
    pub fn note_failure(&mut self, cause: Option<String>) {
        let Some(cause) = cause else { return };
        self.failures.push(cause);
        self.tree = None;
        self.edges = Edges::Done;
    }

    /// Until the proof is complete, or neither side can get further. `proving` is the work that the
    /// proof has just had.
    pub fn take(
        mut self,
        best_known: &mut BestKnown,
        mut proving: f64,
    ) -> Result<Option<Tree<'a>>, Failure> {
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
            None => Ok(self.tree),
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
            Edges::Working(_) => 0.4,
            Edges::Done if self.tree_bound() < best_known.bound() && self.windows.is_none() => 0.85,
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
        self.tighten_edges(best_known, until)?;
        let (start, voyages) = (self.clock.work(), self.instance.voyages());
        if start >= until || best_known.is_settled() {
            return Ok(());
        }
        let tree_bound = self
            .tree
            .as_ref()
            .filter(|tree| tree.has_root())
            .map_or(f64::NEG_INFINITY, Tree::bound);
        let windows = self
            .windows
            .as_mut()
            .filter(|_| start > SCHEDULING.windows_from || voyages > SCHEDULING.many_voyages);
        let Some(windows) = windows else { return self.grow_tree(best_known, until) };
        // Only the whole tree can finish the proof, so it always keeps a share.
        let share = if windows.bound() >= tree_bound {
            SCHEDULING.leader_share
        } else {
            1.0 - SCHEDULING.leader_share
        };
        match (self.window_lead <= 0.0 || self.tree.is_none())
            .then(|| best_trips(self.instance, best_known))
            .flatten()
        {
            Some(trips) => {
                if failure_of(|| windows.advance(trips, best_known))?.is_some() {
                    self.windows = None;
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

    fn tighten_edges(&mut self, best_known: &mut BestKnown, until: f64) -> Result<(), Failure> {
        let is_wide = best_known.bound()
            < (1.0 - SCHEDULING.wide_gap) * best_known.objective().unwrap_or(f64::INFINITY);
        if matches!(self.edges, Edges::Untried)
            && self.instance.ports() >= SCHEDULING.many_ports
            && is_wide
            && self.clock.work() > SCHEDULING.edges_from
        {
            let edges = EdgeRelaxation::new(self.instance, best_known, self.clock).ok().flatten();
            self.edges = edges.map_or(Edges::Done, |edges| Edges::Working(Box::new(edges)));
        }
        while let Edges::Working(edges) = &mut self.edges
            && self.clock.work() < until
        {
            let ending = edges.tighten(best_known);
            self.clock.check()?;
            // The tree does not need this relaxation, so its failure is no reason to stop.
            if ending.is_err() || edges.is_finished() {
                self.edges = Edges::Done;
            }
        }
        Ok(())
    }

    fn plant_tree(&mut self, best_known: &BestKnown) -> Result<(), Failure> {
        if self.tree.is_none() && self.clock.work() > first_program(self.instance) {
            self.tree = Some(Tree::new(
                self.instance,
                best_trips(self.instance, best_known).unwrap_or_default(),
                self.clock,
            )?);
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
        let mut scheduler = Scheduler::new(&instance, None, search, &best_known, &clock);
        (0..SCHEDULING.most_failures)
            .for_each(|_| scheduler.note_failure(Some("HiGHS gave up".into())));
        let ending = scheduler.take(&mut best_known, 0.0).map(drop);
        let solution = best_known.into_solution(&ending);
        let optimum = crate::solve::solve(&case).objective.unwrap();
        assert!(solution.objective.unwrap() < 1.005 * optimum, "{solution:?}");
        assert_eq!(solution.reason.unwrap(), "HiGHS gave up");
    }
}
