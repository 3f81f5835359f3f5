//! One solve, with its starts, its limits and its watcher.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::best_known::{BestKnown, OWN_TOLERANCE};
use super::clock::{Clock, Signals};
use super::kept::Kept;
use super::{Failure, Progress, Solution, Status, guarded, periods, timetable};
use crate::case::Case;
use crate::model::{FullTrip, Plan, audit_within};

/// A watcher hears at least this often.
const TICK: Duration = Duration::from_millis(50);

type Watcher<'a> = Box<dyn FnMut(&Progress) -> ControlFlow<()> + 'a>;

/// A solve that can start from a plan, and be watched and stopped.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use boiloff::{Draft, Solver};
///
/// let yamal = Draft::load("yamal")?;
/// let plan = boiloff::solve(&yamal.resolve()?).plan().expect("the case is feasible");
/// let idle = yamal.set("model.idle_ships", true).resolve()?;
///
/// let solution = Solver::new(&idle)
///     .start(&plan)
///     .watch(|progress| match progress.gap {
///         Some(gap) if gap < 0.05 => ControlFlow::Break(()),
///         _ => ControlFlow::Continue(()),
///     })
///     .solve();
/// assert!(solution.objective <= Some(boiloff::audit(&idle, &plan)?.objective));
/// # Ok::<(), boiloff::InputError>(())
/// ```
#[must_use]
pub struct Solver<'a> {
    task: Task<'a>,
    watcher: Option<Watcher<'a>>,
}

struct Task<'a> {
    case: &'a Case,
    starts: Vec<Vec<FullTrip>>,
    bound: f64,
    spent: u64,
    kept: Option<Kept>,
    work: Option<u64>,
    seconds: Option<f64>,
}

/// Why a solve returned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// It is `optimal` or `infeasible`.
    Proven,
    /// More effort would not help: the method can prove no more, or has failed.
    Exhausted,
    OutOfWork,
    /// Or, with no time limit, out of the work that stands in for one.
    OutOfTime,
    Stopped,
}

pub(crate) struct Attempt {
    pub solution: Solution,
    /// Of this solve alone.
    pub work: u64,
    pub ending: Ending,
    /// Whether a plan refuted a bound, so that the earlier ones must not be kept.
    pub has_withdrawn: bool,
    /// If a limit has ended it.
    pub kept: Option<Kept>,
}

impl<'a> Solver<'a> {
    /// With no more than this, it gives what [`solve`](crate::solve) gives.
    pub fn new(case: &'a Case) -> Self {
        let seconds = case.solver.time_limit;
        let task = Task {
            case,
            starts: Vec::new(),
            bound: 0.0,
            spent: 0,
            kept: None,
            work: None,
            seconds,
        };
        Self { task, watcher: None }
    }

    /// Adds a plan to start from. If it keeps every rule to one part in 1e8, the solution's
    /// objective is no higher than its own. Any other plan lends those of its routes that the case has.
    pub fn start(self, plan: &Plan) -> Self {
        self.start_full(&plan.full_trips())
    }

    /// As [`start`](Self::start), for the plans of any case.
    pub fn start_full(mut self, trips: &[FullTrip]) -> Self {
        self.task.starts.push(trips.into());
        self
    }

    /// Calls `watcher`, on the calling thread, at each improvement and many times a second.
    /// `Break` ends the solve with the best plan and bound so far.
    pub fn watch(mut self, watcher: impl FnMut(&Progress) -> ControlFlow<()> + 'a) -> Self {
        self.watcher = Some(Box::new(watcher));
        self
    }

    /// Goes on from earlier solves of this case, which proved `bound` and used `spent` work in all.
    /// The search for plans then takes new paths. Without what the last of them `kept`, the proof restarts.
    pub(crate) fn after(mut self, bound: f64, spent: u64, kept: Option<Kept>) -> Self {
        (self.task.bound, self.task.spent, self.task.kept) = (bound, spent, kept);
        self
    }

    /// A solve that this limit ends still repeats exactly. See `WORK_PER_SECOND`.
    pub(crate) fn work(mut self, allowed: u64) -> Self {
        self.task.work = Some(allowed);
        self
    }

    /// Takes the place of `solver.time_limit`.
    pub(crate) fn seconds(mut self, limit: Option<f64>) -> Self {
        self.task.seconds = limit;
        self
    }

    /// Solves on one core.
    pub fn solve(self) -> Solution {
        self.attempt().solution
    }

    pub(crate) fn attempt(self) -> Attempt {
        let Self { task, watcher } = self;
        let Some(watcher) = watcher else { return task.run(Signals::default(), None) };
        let (start, stop) = (Instant::now(), AtomicBool::new(false));
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            let worker = scope
                .spawn(|| task.run(Signals { stop: Some(&stop), on_delay: None }, Some(sender)));
            follow(receiver, watcher, start, &stop);
            worker.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    }

    /// Solves on the calling thread. `watcher` gets a thread of its own, unless the solve is too quick to need one.
    pub(crate) fn attempt_beside(
        self,
        watcher: impl FnMut(&Progress) -> ControlFlow<()> + Send,
    ) -> Attempt {
        let (start, stop) = (Instant::now(), &AtomicBool::new(false));
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            let waiting = Cell::new(Some((receiver, watcher)));
            let watch = || {
                if let Some((receiver, watcher)) = waiting.take() {
                    scope.spawn(move || follow(receiver, watcher, start, stop));
                }
            };
            self.task.run(Signals { stop: Some(stop), on_delay: Some(&watch) }, Some(sender))
        })
    }
}

/// Until the solve ends.
fn follow(
    receiver: Receiver<Progress>,
    mut watcher: impl FnMut(&Progress) -> ControlFlow<()>,
    start: Instant,
    stop: &AtomicBool,
) {
    // A watcher that panics must not leave a solve running without end.
    let _guard = SetOnDrop(stop);
    let mut progress = Progress::at_start();
    loop {
        progress = match receiver.recv_timeout(TICK) {
            Ok(news) => news,
            Err(RecvTimeoutError::Timeout) => {
                Progress { seconds: start.elapsed().as_secs_f64(), source: None, ..progress }
            }
            Err(RecvTimeoutError::Disconnected) => break,
        };
        if watcher(&progress).is_break() {
            stop.store(true, Ordering::Relaxed);
        }
    }
}

struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Task<'_> {
    fn run(self, signals: Signals, watcher: Option<Sender<Progress>>) -> Attempt {
        let most_work = self.case.solver.most_work.filter(|_| self.seconds.is_none());
        let left = most_work.map(|most| most.saturating_sub(self.spent));
        let case = self.case.canonical();
        let mut kept = self.kept.map_or_else(Kept::default, |kept| kept.for_gap(case.solver.gap));
        // The planners size their steps by the clock's work, so it goes on from where it stood.
        let (before, allowed) = (kept.work, self.work.into_iter().chain(left).min());
        let clock =
            Clock::new(self.seconds, allowed.map(|work| work.saturating_add(before)), signals);
        clock.spend(before as f64);
        let mut best_known = BestKnown::new(&case, &clock, watcher);
        best_known.resume(self.bound, &self.starts);
        let (starts, spent) = (&self.starts, self.spent);
        let ending = guarded(|| match case.model.timetable {
            true => timetable::solve(&mut best_known, starts, spent, &mut kept.timetable, &clock),
            false => periods::with_instance(&mut best_known, |instance, best_known| {
                periods::solve(instance, best_known, starts, spent, &mut kept.periods, &clock)
            }),
        });
        let work = clock.work() as u64 - before;
        let ending = match ending {
            Err(Failure::OutOfWork) if left.is_some_and(|left| work >= left) => {
                Err(Failure::OutOfDefaultWork)
            }
            ending => ending,
        };
        let has_withdrawn = best_known.has_withdrawn();
        let solution = Solution { seconds: clock.elapsed(), ..best_known.into_solution(&ending) };
        let ending = match (solution.status, ending) {
            (Status::Optimal | Status::Infeasible, _) => Ending::Proven,
            (_, Ok(()) | Err(Failure::Solver(_))) => Ending::Exhausted,
            (_, Err(Failure::OutOfWork)) => Ending::OutOfWork,
            (_, Err(Failure::OutOfTime | Failure::OutOfDefaultWork)) => Ending::OutOfTime,
            (_, Err(Failure::Stopped)) => Ending::Stopped,
        };
        let goes_on = matches!(ending, Ending::OutOfWork | Ending::OutOfTime) && !has_withdrawn;
        let kept = goes_on.then(|| Kept { work: before + work, gap: case.solver.gap, ..kept });
        Attempt { solution, work, ending, has_withdrawn, kept }
    }
}

/// Why a plan can lend only its routes as a start; `None` if it counts as it is.
pub(crate) fn start_fault(case: &Case, plan: &[FullTrip]) -> Option<String> {
    match audit_within(case, plan, OWN_TOLERANCE) {
        Ok(audit) => audit.violations.first().map(ToString::to_string),
        Err(error) => {
            error.problems.first().map(|problem| format!("{}: {}", problem.key, problem.cause))
        }
    }
}

/// The best of some plans, made for this case or for others, each as it is and with its volumes and
/// speeds settled anew. It takes under a second, and repeats exactly. `bound` must be proven for this case.
/// `None` if none gives a plan that passes the audit.
pub(crate) fn adopt(case: &Case, plans: &[Vec<FullTrip>], bound: f64) -> Option<Solution> {
    let (case, clock) = (case.canonical(), Clock::unlimited());
    let mut best_known = BestKnown::new(&case, &clock, None);
    best_known.resume(bound, plans);
    // A plan found before a failure still counts.
    let _ = guarded(|| match case.model.timetable {
        true => timetable::settle_starts(&mut best_known, plans, &clock),
        false => periods::with_instance(&mut best_known, |instance, best_known| {
            periods::settle_starts(instance, plans, best_known, &clock).map(drop)
        }),
    });
    best_known.objective()?;
    Some(Solution {
        seconds: clock.elapsed(),
        ..best_known.into_solution(&Err(Failure::OutOfWork))
    })
}

/// The objective of a plan's own routes in this case, with volumes and speeds settled anew. `None` if
/// no way to sail them was found.
pub(crate) fn cost_of_routes(case: &Case, plan: &[FullTrip]) -> Option<f64> {
    adopt(case, &[plan.into()], 0.0)?.objective
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Draft;

    #[test]
    fn no_failure_of_the_solver_costs_an_audited_plan() {
        let case = Draft::load("yamal").unwrap().resolve().unwrap();
        let (solved, clock) = (Solver::new(&case).solve(), Clock::unlimited());
        type Fault = fn(&mut BestKnown) -> Result<(), Failure>;
        let faults: [(Fault, &str); 3] = [
            (|_| panic!("out of bounds"), "out of bounds"),
            (|_| Err(Failure::Solver("HiGHS gave up".into())), "HiGHS gave up"),
            (
                |best_known| {
                    best_known.raise_bound(f64::INFINITY, "tree");
                    Ok(())
                },
                "withdrawn",
            ),
        ];
        for (fault, words) in faults {
            let mut best_known = BestKnown::new(&case, &clock, None);
            best_known.resume(0.0, &[solved.full_trips().unwrap()]);
            let ending = guarded(|| fault(&mut best_known));
            let solution = best_known.into_solution(&ending);
            assert_eq!(
                (solution.status, &solution.trips, solution.lower_bound),
                (Status::Feasible, &solved.trips, Some(0.0))
            );
            assert!(solution.reason.unwrap().contains(words));
        }
    }

    #[test]
    fn a_timetable_with_no_time_limit_ends_by_its_work_and_repeats() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cases/timetable/caribbean.toml");
        let mut case = Draft::load(path).unwrap().resolve().unwrap();
        assert!(case.solver.most_work.replace(1_000_000).is_some());
        let [first, second] = [(); 2].map(|()| Solver::new(&case).solve());
        assert_eq!((first.status, first.full_trips()), (Status::Feasible, second.full_trips()));
        assert!(first.reason.unwrap().contains("time_limit"));
    }

    /// Each attempt goes on from the last, with this much work. Returns the last, and the work of all.
    fn in_attempts(case: &Case, work: u64, most: usize, first: Option<Attempt>) -> (Attempt, u64) {
        let (mut last, mut spent) = (first, 0);
        for _ in 0..most {
            let mut solver = Solver::new(case).work(work);
            if let Some(Attempt { solution, kept, .. }) = last.take() {
                solver = solver.after(solution.lower_bound.unwrap(), spent, kept);
                solver = solution
                    .full_trips()
                    .iter()
                    .fold(solver, |solver, plan| solver.start_full(plan));
            }
            let attempt = solver.attempt();
            assert!(!attempt.has_withdrawn);
            spent += attempt.work;
            if last.insert(attempt).ending != Ending::OutOfWork {
                break;
            }
        }
        (last.unwrap(), spent)
    }

    #[test]
    fn short_attempts_add_up_to_the_proof_that_none_could_make_alone() {
        let draft = Draft::load("yamal").unwrap().set("model.idle_ships", true);
        let [wide, narrow] =
            [2e-3, 1e-4].map(|gap| draft.clone().set("solver.gap", gap).resolve().unwrap());
        let whole = Solver::new(&narrow).attempt();
        // Nodes that were closed within the wider gap must be opened again.
        let begun = in_attempts(&wide, whole.work / 8, 2, None).0;
        for first in [None, Some(begun)] {
            let (last, spent) = in_attempts(&narrow, whole.work / 4, 16, first);
            assert_eq!(last.solution.status, Status::Optimal, "{spent} for {}", whole.work);
            assert!(last.solution.lower_bound <= whole.solution.objective);
        }
    }

    #[test]
    fn short_attempts_add_up_to_a_timetables_bound() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cases/timetable/caribbean.toml");
        let case = Draft::load(path).unwrap().resolve().unwrap();
        let [first, last] = [1, 10]
            .map(|count| in_attempts(&case, 1_000_000, count, None).0.solution.gap.unwrap_or(1.0));
        assert!(first > 0.2 && last < 0.1, "{first} {last}");
    }

    /// A sweep stores what its watcher hears, so a false bound must not reach it cut down to the plan's cost.
    #[test]
    fn a_refuted_bound_is_withdrawn_at_once_and_proven_anew() {
        let case = Draft::load("yamal").unwrap().resolve().unwrap();
        let optimum = Solver::new(&case).solve().objective.unwrap();
        let mut heard = Vec::new();
        let watcher = |progress: &Progress| {
            heard.extend(progress.objective.map(|_| progress.clone()));
            ControlFlow::Continue(())
        };
        let attempt = Solver::new(&case).after(2.0 * optimum, 0, None).watch(watcher).attempt();
        assert_eq!((attempt.solution.status, attempt.has_withdrawn), (Status::Optimal, true));
        assert!(heard.iter().all(|it| it.has_withdrawn && it.lower_bound <= optimum));
    }
}
