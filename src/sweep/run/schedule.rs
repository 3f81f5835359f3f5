//! The order of a run: a first pass and results for each experiment, then later passes in turn.

use std::time::{Duration, Instant};

use super::budget::{Pace, WritingTime, rounds};
use super::observer::Observer;
use super::point::PointSolve;
use super::runner::{Findings, Work};

/// A trial write comes after this share of the budget, or this many seconds if that is sooner.
const TRIAL_AFTER: (f64, f64) = (0.1, 2.0);

#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub start: Instant,
    pub length: Duration,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Edition {
    /// Only to be timed, and thrown away.
    Trial,
    /// To be timed, so it is written even if the folder is up to date.
    Timed,
    Plain,
}

/// Takes the results of a run's experiments, which it knows by their places in the run.
pub(crate) trait Publisher {
    fn write(&mut self, index: usize, work: &Work, edition: Edition);

    /// What was last written will be improved on.
    fn goes_on(&mut self, _index: usize, _work: &Work) {}

    /// What was last written stands.
    fn finish(&mut self, index: usize, work: &Work);
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// Solves and writes.
    Whole,
    /// Only solves.
    Shard,
    /// Solves no point of the design.
    Collector,
}

struct ExperimentRun<'a> {
    index: usize,
    work: Work<'a>,
    writing: WritingTime,
    /// How long its families last took to share their plans.
    sharing: Duration,
    has_begun: bool,
}

pub(crate) struct RunOrder<'a> {
    pub role: Role,
    pub budget: Option<Budget>,
    pub observer: &'a dyn Observer,
}

impl RunOrder<'_> {
    /// Returns early, with all that was found stored, if the observer wants it to stop.
    pub fn run(&self, mut works: Vec<Work>, publisher: &mut dyn Publisher) {
        works.iter_mut().filter(|_| self.budget.is_some()).for_each(Work::lift_work_limits);
        let job = |(index, work)| ExperimentRun {
            index,
            work,
            writing: WritingTime::default(),
            sharing: Duration::ZERO,
            has_begun: false,
        };
        let mut round: Vec<ExperimentRun> = works.into_iter().enumerate().map(job).collect();
        while !round.is_empty() {
            let mut waiting = std::mem::take(&mut round).into_iter();
            while let Some(mut job) = waiting.next() {
                let goes_on = self.turn(&mut job, waiting.as_slice(), publisher);
                if self.observer.wants_stop() {
                    return self.write_as_they_stand(
                        round.into_iter().chain([job]).chain(waiting),
                        publisher,
                    );
                } else if goes_on {
                    round.push(job);
                    continue;
                } else if self.role == Role::Shard {
                    job.work.mark_unreached();
                }
                publisher.finish(job.index, &job.work);
            }
        }
    }

    /// After a stop, for those that have any plan.
    fn write_as_they_stand<'a>(
        &self,
        jobs: impl Iterator<Item = ExperimentRun<'a>>,
        publisher: &mut dyn Publisher,
    ) {
        for mut job in
            jobs.take_while(|_| self.role != Role::Shard && self.observer.wants_results())
        {
            job.work.share(None, self.observer);
            if job.work.plans() > 0 {
                job.write(Edition::Plain, publisher);
                publisher.finish(job.index, &job.work);
            }
        }
    }

    /// One pass, with its results written. Says whether the job wants another.
    fn turn(
        &self,
        job: &mut ExperimentRun,
        waiting: &[ExperimentRun],
        publisher: &mut dyn Publisher,
    ) -> bool {
        let is_first = !std::mem::replace(&mut job.has_begun, true);
        if job.index > 0 || !is_first {
            // Experiments share points, and a budget may leave no time to come upon them.
            job.work.reload(PointSolve::needs_work);
        }
        let (attempts, pace) = (job.work.attempts(), self.pace(job, waiting));
        if is_first {
            if self.role != Role::Collector {
                self.time_a_trial(job, waiting, publisher);
                job.work.first_pass(&self.pace(job, waiting), self.observer);
            }
        } else if !pace.has_room(job.work.plans()) {
            return false;
        } else if self.role == Role::Collector {
            // Its only work is the search.
        } else if job.work.fresh() > 0 {
            job.work.first_pass(&pace, self.observer);
        } else {
            job.work.later_pass(&pace, self.observer);
        }
        if self.role != Role::Shard {
            job.work.search_pass(&self.pace(job, waiting), self.observer);
        }
        let is_idle = !is_first && job.work.attempts() == attempts;
        let left = self.pace(job, waiting).left(job.work.plans());
        let until = left.map(|left| Instant::now() + Duration::from_secs_f64(left.max(0.0)));
        let (start, until) = (Instant::now(), until.map(|until| until + job.sharing));
        if !self.observer.wants_stop() {
            job.work.share(until, self.observer);
        }
        job.sharing = start.elapsed();
        job.work.borrow(until, self.observer);
        if self.observer.wants_stop() {
            return false;
        }

        let is_open = self.role != Role::Collector && job.work.unsolved().next().is_some()
            || self.role != Role::Shard && job.work.search_rounds() > 0;
        if self.role != Role::Shard {
            let is_timed = is_open && self.budget.is_some();
            job.write(if is_timed { Edition::Timed } else { Edition::Plain }, publisher);
        }
        let goes_on = is_open && !is_idle && self.pace(job, waiting).has_room(job.work.plans());
        if goes_on && is_first {
            publisher.goes_on(job.index, &job.work);
        }
        goes_on
    }

    /// A long first pass must know how long its results will take to write, and only a trial can tell.
    fn time_a_trial(
        &self,
        job: &mut ExperimentRun,
        waiting: &[ExperimentRun],
        publisher: &mut dyn Publisher,
    ) {
        let Some(budget) = self.budget.filter(|_| self.role == Role::Whole) else { return };
        let wait = budget.length.mul_f64(TRIAL_AFTER.0).min(Duration::from_secs_f64(TRIAL_AFTER.1));
        let pace = Pace { pause: Some(Instant::now() + wait), ..self.pace(job, waiting) };
        job.work.first_pass(&pace, self.observer);
        let plans = job.work.plans();
        let is_affordable =
            pace.left(plans).is_some_and(|left| left > 2.0 * job.writing.reserve(plans));
        if job.work.fresh() > 0 && is_affordable && !self.observer.wants_stop() {
            job.write(Edition::Trial, publisher);
        }
    }

    fn pace(&self, job: &ExperimentRun, waiting: &[ExperimentRun]) -> Pace {
        let Some(Budget { start, length }) = self.budget else { return Pace::default() };
        let writes = self.role != Role::Shard;
        let unwritten = waiting.iter().filter(|other| writes && !other.has_begun);
        let kept: f64 = unwritten.map(|other| other.writing.reserve(other.work.plans())).sum();
        let due = |other: &ExperimentRun| match other.has_begun {
            true => other.work.unsolved().count(),
            false => other.work.fresh(),
        };
        let searches =
            waiting.iter().chain([job]).filter(|_| writes).map(|own| own.work.search_rounds());
        Pace {
            deadline: Some(
                start + length.saturating_sub(Duration::from_secs_f64(kept) + job.sharing),
            ),
            writing: writes.then(|| job.writing.clone()),
            pause: None,
            rounds_elsewhere: waiting.iter().map(|other| rounds(due(other))).sum::<usize>()
                + searches.sum::<usize>(),
            budget: length.as_secs_f64(),
        }
    }
}

impl ExperimentRun<'_> {
    fn write(&mut self, edition: Edition, publisher: &mut dyn Publisher) {
        let start = Instant::now();
        publisher.write(self.index, &self.work, edition);
        self.writing.record(self.work.plans(), start.elapsed());
    }
}

impl Publisher for Findings {
    fn write(&mut self, _: usize, _: &Work, _: Edition) {}

    fn finish(&mut self, _: usize, work: &Work) {
        *self = work.findings();
    }
}

/// Solves until nothing is open, and writes no results on the way.
pub(crate) fn complete(work: Work, observer: &dyn Observer) -> Findings {
    let mut findings = Findings::default();
    RunOrder { role: Role::Whole, budget: None, observer }.run(vec![work], &mut findings);
    findings
}
