//! One solve, with its starts, its limits and its watcher.

use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::best_known::{BestKnown, OWN_TOLERANCE};
use super::clock::Clock;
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
}

impl<'a> Solver<'a> {
    /// With no more than this, it gives what [`solve`](crate::solve) gives.
    pub fn new(case: &'a Case) -> Self {
        let seconds = case.solver.time_limit;
        let task = Task { case, starts: Vec::new(), bound: 0.0, spent: 0, work: None, seconds };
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
    /// The search for plans then takes new paths. Branch and bound restarts, so a bound rises only if
    /// more work is allowed than in any solve before.
    pub(crate) fn after(mut self, bound: f64, spent: u64) -> Self {
        (self.task.bound, self.task.spent) = (bound, spent);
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
        let Some(mut watcher) = watcher else { return task.run(None, None) };
        let (start, stop) = (Instant::now(), AtomicBool::new(false));
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            let worker = scope.spawn(|| task.run(Some(&stop), Some(sender)));
            // A watcher that panics must not leave the scope waiting for a solve without end.
            let _guard = SetOnDrop(&stop);
            let mut progress = Progress::at_start();
            loop {
                progress = match receiver.recv_timeout(TICK) {
                    Ok(news) => news,
                    Err(RecvTimeoutError::Timeout) => Progress {
                        seconds: start.elapsed().as_secs_f64(),
                        source: None,
                        ..progress
                    },
                    Err(RecvTimeoutError::Disconnected) => break,
                };
                if watcher(&progress).is_break() {
                    stop.store(true, Ordering::Relaxed);
                }
            }
            worker.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    }
}

struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Task<'_> {
    fn run(&self, stop: Option<&AtomicBool>, watcher: Option<Sender<Progress>>) -> Attempt {
        let most_work = self.case.solver.most_work.filter(|_| self.seconds.is_none());
        let left = most_work.map(|most| most.saturating_sub(self.spent));
        let clock = Clock::new(self.seconds, self.work.into_iter().chain(left).min(), stop);
        let case = self.case.canonical();
        let mut best_known = BestKnown::new(&case, &clock, watcher);
        best_known.resume(self.bound, &self.starts);
        let ending = guarded(|| match case.model.timetable {
            true => timetable::solve(&mut best_known, &self.starts, self.spent, &clock),
            false => periods::with_instance(&mut best_known, |instance, best_known| {
                periods::solve(instance, best_known, &self.starts, self.spent, &clock)
            }),
        });
        let ending = match ending {
            Err(Failure::OutOfWork) if left.is_some_and(|left| clock.work() >= left as f64) => {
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
        Attempt { solution, work: clock.work() as u64, ending, has_withdrawn }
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
        let attempt = Solver::new(&case).after(2.0 * optimum, 0).watch(watcher).attempt();
        assert_eq!((attempt.solution.status, attempt.has_withdrawn), (Status::Optimal, true));
        assert!(heard.iter().all(|it| it.has_withdrawn && it.lower_bound <= optimum));
    }
}
