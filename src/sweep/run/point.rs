//! Solves one point in attempts. Each starts from the stored result, and stores its own.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use super::observer::{Observer, PassProgress};
use crate::case::{Case, SolverSettings};
use crate::solve::{Attempt, Ending, Kept, Progress, Solution, Solver, Status, WORK_PER_SECOND};
use crate::sweep::definition::Sweep;
use crate::sweep::store::{Digest, Effort, Entry, Store};

/// The work of a first attempt.
const FIRST_WORK: u64 = WORK_PER_SECOND;
/// A later one may take this many times all that went before. A smaller factor would spend more on
/// borrowing and writing, and a larger one would report less often.
const GROWTH: u64 = 4;
/// The points of a pass share this many bytes for the columns, cuts and nodes that they keep for the next.
const KEPT_BYTES: usize = 200 << 20;
/// Seconds between saves of a solve under way, if it has improved and if it has not.
const CHECKPOINTS: [f64; 2] = [1.0, 10.0];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum State {
    /// Proven; or with a plan, and at its time limit or as narrow as it can be.
    Done,
    /// It has a plan, and more work may improve that or its bound.
    Open,
    /// It has been tried, and has no plan.
    Failed,
    Missing,
}

/// Whether a point of a family gets solves of its own.
#[derive(Clone, PartialEq)]
pub(super) enum Lead {
    Alone,
    /// Not until its family's first point has been tried.
    Waits,
    /// It only takes what its family shares.
    Follows,
    /// It has followed, and is to catch up with a point that has had this effort.
    Joins(Effort),
}

pub(super) struct PointSolve {
    pub digest: Digest,
    pub settings: SolverSettings,
    pub entry: Option<Entry>,
    pub damaged: Vec<PathBuf>,
    /// The entry comes from a store of format 1, and is not yet under its new name.
    is_inherited: bool,
    /// By this run.
    pub attempts: usize,
    pub is_unsaved: bool,
    /// This run has done all that it may, plan or no plan.
    is_given_up: bool,
    /// Earlier runs used this much time and found no plan, so it is granted again.
    credit: f64,
    kept: Option<Box<Kept>>,
    pub lead: Lead,
    /// Its solves go on to this share of the gap that it needs itself.
    pub aim: f64,
    /// In this run, from its family.
    pub has_taken: bool,
    /// The case of one that is no point of the design, and is solved only for its family's sake.
    pub corner: Option<Box<Case>>,
}

impl PointSolve {
    /// `case` is asked for only if an older store might hold more.
    pub fn look_up(
        store: &Store,
        digest: Digest,
        settings: SolverSettings,
        case: impl FnOnce() -> Option<Case>,
    ) -> Self {
        let mut point = Self {
            digest,
            settings,
            entry: None,
            damaged: Vec::new(),
            is_inherited: false,
            attempts: 0,
            is_unsaved: false,
            is_given_up: false,
            credit: 0.0,
            kept: None,
            lead: Lead::Alone,
            aim: 1.0,
            has_taken: false,
            corner: None,
        };
        point.reload(store);
        if point.state() != State::Done
            && let Some(old) = case().and_then(|case| store.load_format_1(&case))
        {
            point.learn(old);
            point.is_inherited = true;
        }
        let effort = point.effort();
        if point.state() == State::Failed && effort.end(&point.settings).is_some() {
            point.credit = effort.seconds;
            point.settings.most_work.iter_mut().for_each(|most| *most += effort.work);
        }
        point
    }

    pub fn reload(&mut self, store: &Store) {
        let lookup = store.load(self.digest);
        self.damaged = lookup.damaged;
        lookup.entry.into_iter().for_each(|entry| self.learn(entry));
    }

    fn learn(&mut self, news: Entry) {
        let merged = self.entry.take().into_iter().fold(news, Entry::merged);
        self.entry = Some(merged.judged(&self.settings));
    }

    /// `first` is its first point in the design.
    pub fn case(&self, sweep: &Sweep, first: usize) -> Option<Case> {
        self.corner.as_deref().cloned().or_else(|| sweep.case(first).ok())
    }

    pub fn withdraw_bound(&mut self) {
        self.entry = self.entry.take().map(|entry| entry.withdrawn().judged(&self.settings));
        self.is_given_up = false;
    }

    /// `None` if it has none, or only a shared one.
    pub fn own_bound(&self) -> Option<f64> {
        self.entry
            .as_ref()
            .filter(|entry| entry.sources.is_empty() && entry.bound() > 0.0)
            .map(Entry::bound)
    }

    /// Asks for a narrower gap from now on.
    pub fn narrow(&mut self, gap: f64) {
        (self.settings.gap, self.is_given_up) = (gap, false);
        self.entry = self.entry.take().map(|entry| entry.judged(&self.settings));
    }

    /// A budget ends the run, so the point needs no limit on its work.
    pub fn lift_work_limit(&mut self) {
        if self.settings.most_work.take().is_some() {
            self.entry = self.entry.take().map(|entry| entry.judged(&self.settings));
        }
    }

    /// Stores what was found under an old name, so that any later settings find it too.
    pub fn migrate(&mut self, store: &Store) {
        if let Some(entry) = self.entry.clone().filter(|_| std::mem::take(&mut self.is_inherited)) {
            // The old file stays, so nothing is lost if this fails.
            let _ = store.save(self.digest, entry, true);
        }
    }

    pub fn state(&self) -> State {
        match &self.entry {
            None => State::Missing,
            Some(entry) if entry.is_settled(&self.settings) => State::Done,
            Some(entry) if entry.has_plan() => State::Open,
            Some(entry) if entry.effort(&self.settings).is_cut_short => State::Missing,
            Some(_) => State::Failed,
        }
    }

    pub fn needs_work(&self) -> bool {
        self.state() != State::Done && !self.is_given_up
    }

    /// Whether a later pass should solve it.
    pub fn is_due(&self) -> bool {
        self.needs_work() && !matches!(self.lead, Lead::Waits | Lead::Follows)
    }

    /// Whether it has a plan, and took more than a first pass to prove or is still unproven.
    pub fn is_hard(&self) -> bool {
        self.solution().objective.is_some()
            && (!self.is_proven() || self.effort().work > FIRST_WORK)
    }

    /// A point that no solve has reached stays `no_plan`, and an error stays in sight.
    pub fn may_borrow(&self) -> bool {
        let is_begun = |entry: &Entry| {
            entry.has_plan() || !entry.efforts.is_empty() && entry.solution.status == Status::NoPlan
        };
        !self.is_proven() && self.entry.as_ref().is_some_and(is_begun)
    }

    /// Whether it has yet to have a first pass, in this run or an earlier one.
    pub fn is_fresh(&self) -> bool {
        let effort = self.effort();
        let is_begun = self.state() == State::Open && effort.work >= FIRST_WORK;
        self.needs_work()
            && self.lead == Lead::Alone
            && self.attempts == 0
            && (!is_begun || effort.is_cut_short)
    }

    pub fn is_proven(&self) -> bool {
        self.entry.as_ref().is_some_and(Entry::is_proven)
    }

    /// `None` unless it has a plan and lacks a proof.
    pub fn open_gap(&self) -> Option<f64> {
        self.entry.as_ref().filter(|entry| !entry.is_proven())?.solution.gap
    }

    /// Of no pass in particular.
    pub fn progress<'a>(points: impl Iterator<Item = &'a Self> + Clone) -> PassProgress {
        PassProgress {
            points: points.clone().count(),
            closed: points.clone().filter(|point| !point.needs_work()).count(),
            proven: points.clone().filter(|point| point.is_proven()).count(),
            worst_gap: points.filter_map(Self::open_gap).reduce(f64::max),
            ..PassProgress::default()
        }
    }

    pub fn solution(&self) -> Arc<Solution> {
        self.entry.as_ref().map_or_else(|| unreached().into(), |entry| entry.solution.clone())
    }

    pub fn effort(&self) -> Effort {
        let none = || Effort::none(&self.settings);
        self.entry.as_ref().map_or_else(none, |entry| entry.effort(&self.settings))
    }

    /// The work of the next attempt, which may take `seconds`. `None` spends them all, where they
    /// would not last for this attempt and a longer one.
    fn allowance(&self, limit: Option<f64>, seconds: Option<f64>) -> Option<u64> {
        let (effort, turns) = match &self.lead {
            Lead::Joins(peer) => (peer.clone(), GROWTH + 1),
            _ => (self.effort(), GROWTH),
        };
        if self.is_fresh() {
            let expected = FIRST_WORK as f64 / WORK_PER_SECOND as f64;
            return limit.is_none_or(|limit| limit > 3.0 * expected).then_some(FIRST_WORK);
        }
        let both = (GROWTH * (GROWTH + 2)) as f64 * effort.seconds;
        let work = effort.work.max(FIRST_WORK).saturating_mul(turns);
        seconds.is_none_or(|seconds| seconds > both).then_some(work)
    }

    /// Solves for one more pass, of at most `slice` seconds. The pass has so many `points`.
    pub fn attempt(
        &mut self,
        case: &Case,
        slice: Option<f64>,
        points: usize,
        store: &Store,
        observer: &dyn Observer,
    ) -> std::io::Result<()> {
        let mut case = case.clone();
        case.solver = SolverSettings { gap: self.aim * self.settings.gap, ..self.settings.clone() };
        let kept = self.kept.take().map(|kept| *kept);
        let (effort, known) = (self.effort(), self.solution());
        let limit = case.solver.time_limit.map(|limit| limit + self.credit - effort.seconds);
        let seconds = limit.into_iter().chain(slice).reduce(f64::min).map(|left| left.max(0.0));
        let is_first_ever = effort.seconds == 0.0 && known.objective.is_none();
        let withdrawals = self.entry.as_ref().map_or(0, |entry| entry.withdrawals);
        let with = |solution: Solution, work: u64, is_cut: bool, has_withdrawn: bool| {
            let effort = Effort {
                work: effort.work + work,
                seconds: effort.seconds + solution.seconds,
                is_cut_short: is_cut && is_first_ever,
                ..effort.clone()
            };
            let seconds = known.seconds + solution.seconds;
            let withdrawals = withdrawals + u32::from(has_withdrawn);
            Entry {
                efforts: vec![effort],
                withdrawals,
                ..Entry::of(Solution { seconds, ..solution })
            }
        };

        let (mut saved_at, mut has_news, mut is_stopping) = (0.0, false, false);
        let watcher = |progress: &Progress| {
            has_news |= progress.source.is_some();
            let is_due = progress.seconds - saved_at >= CHECKPOINTS[usize::from(!has_news)];
            // The process may end before the solver comes back, so a stop saves at once.
            if is_due || observer.wants_stop() && !std::mem::replace(&mut is_stopping, true) {
                let work = (progress.seconds * WORK_PER_SECOND as f64) as u64;
                // The save at the end reports any failure.
                let news = with(progress.solution(), work, true, progress.has_withdrawn);
                let _ = store.save(self.digest, news, false);
                (saved_at, has_news) = (progress.seconds, false);
            }
            if is_stopping { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut solver = Solver::new(&case).seconds(seconds);
        if let Some(work) = self.allowance(limit, seconds) {
            solver = solver.work(work);
        }
        if !effort.is_cut_short {
            solver = solver.after(known.lower_bound.unwrap_or_default(), effort.work, kept);
            solver = known.full_trips().iter().fold(solver, |solver, plan| solver.start_full(plan));
        }
        let Attempt { solution, work, ending, has_withdrawn, kept } = catch_unwind(
            AssertUnwindSafe(|| solver.attempt_beside(watcher)),
        )
        .unwrap_or_else(|_| {
            let cause = "the solver met an internal error; please report this case";
            let solution = Solution::without_plan(Status::Error, cause);
            Attempt {
                solution,
                work: 0,
                ending: Ending::Exhausted,
                has_withdrawn: false,
                kept: None,
            }
        });

        let is_late = ending == Ending::OutOfTime
            && (seconds.is_none() || seconds >= limit && limit.is_some());
        let reason = solution.reason.clone().unwrap_or_default();
        // The watcher keeps its own clock, and this must outdate whatever it saved.
        let solution = Solution { seconds: solution.seconds.max(saved_at), ..solution };
        let mut news = with(solution, work, ending == Ending::Stopped, has_withdrawn);
        if ending == Ending::Exhausted && (news.has_plan() || known.objective.is_some()) {
            news.efforts[0].exhausted = Some((case.solver.gap, reason));
        } else if is_late {
            // Mark the time limit as used up, even if the solver stopped a little early.
            let all = case.solver.time_limit.unwrap_or_default() + self.credit;
            news.efforts[0].seconds = news.efforts[0].seconds.max(all);
        } else if news.solution.status == Status::NoPlan && ending != Ending::Exhausted {
            Arc::make_mut(&mut news.solution).reason = unreached().reason;
        }
        (self.attempts, self.lead) = (self.attempts + 1, Lead::Alone);
        self.kept = kept
            .filter(|_| !is_late)
            .and_then(|kept| kept.within(KEPT_BYTES / points))
            .map(Box::new);
        self.is_given_up = is_late || matches!(ending, Ending::Exhausted | Ending::Proven);
        let is_finished = ending != Ending::Stopped && !news.solution.status.is_failure();
        self.keep(news, is_finished, store)
    }

    /// What cannot be stored is still reported.
    pub fn keep(&mut self, news: Entry, is_finished: bool, store: &Store) -> std::io::Result<()> {
        self.learn(news);
        if self.state() == State::Done {
            self.kept = None;
        }
        let saved = self.entry.clone().map(|all| store.save(self.digest, all, is_finished));
        self.is_unsaved = matches!(saved, Some(Err(_)));
        saved.transpose().map(|stored| stored.into_iter().for_each(|entry| self.learn(entry)))
    }
}

pub(super) fn unreached() -> Solution {
    Solution::without_plan(
        Status::NoPlan,
        "the run ended before any plan was found; run again to go on",
    )
}

pub(super) fn unsaved(name: &str, error: &std::io::Error) -> String {
    format!(
        "{name} could not be stored: {error}. Free some space or mend the folder, and run again"
    )
}
