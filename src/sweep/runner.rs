//! Solves the points that the store lacks, in parallel.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::str::FromStr;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Lookup, Store, Sweep};
use crate::solve::{Solution, Status, solve};

/// One of `count` shares of the points, counted from 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Neighbouring points take about as long, so dealing them out in turn balances the shares.
    pub fn of(point: usize, count: usize) -> usize {
        point % count
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| shard.index < shard.count)
            .ok_or("write I/N, with I from 0 to N - 1, as in 0/4")
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Provenance {
    Solved,
    /// From the store, or from an equal point of the same run.
    Cached,
    Failed,
}

#[derive(Clone)]
pub(crate) struct Outcome {
    pub solution: Arc<Solution>,
    pub provenance: Provenance,
}

pub(crate) trait Observer: Sync {
    fn will_solve(&self, _count: usize) {}
    fn solved_one(&self) {}
    fn warn(&self, message: String);
}

/// The points of one shard, and what the store holds for them.
pub(crate) struct Work<'a> {
    sweep: &'a Sweep,
    store: &'a Store,
    /// For each point of the shard: its index, and the place in `distinct` of its case.
    points: Vec<(usize, usize)>,
    /// The first point with each case.
    distinct: Vec<(usize, Lookup)>,
}

impl<'a> Work<'a> {
    pub fn survey(sweep: &'a Sweep, store: &'a Store, shard: Shard) -> Self {
        let (mut places, mut firsts, mut points) = (HashMap::new(), Vec::new(), Vec::new());
        for (point, digest) in sweep.digests.iter().enumerate() {
            // Equal points go to the shard of the first, so that no two shards solve the same case.
            let place = places.entry(digest).or_insert_with(|| {
                (Shard::of(point, shard.count) == shard.index).then(|| {
                    firsts.push(point);
                    firsts.len() - 1
                })
            });
            points.extend(place.map(|place| (point, place)));
        }
        let distinct =
            firsts.into_par_iter().map(|point| (point, store.load(sweep.digests[point]))).collect();
        Self { sweep, store, points, distinct }
    }

    pub fn lookups(&self) -> impl Iterator<Item = (usize, &Lookup)> {
        self.points.iter().map(|&(point, place)| (point, &self.distinct[place].1))
    }

    /// The points that a run would solve.
    pub fn unsolved(&self) -> impl Iterator<Item = usize> {
        self.distinct
            .iter()
            .filter(|(_, lookup)| !matches!(lookup, Lookup::Done(_)))
            .map(|(point, _)| *point)
    }

    /// Each point of the shard with its outcome. Without `retry`, recorded failures stand.
    pub fn finish(self, retry: bool, observer: &dyn Observer) -> Vec<(usize, Outcome)> {
        let Self { sweep, store, points, distinct } = self;
        let (mut outcomes, mut queue) = (Vec::new(), Vec::new());
        for (place, (point, lookup)) in distinct.into_iter().enumerate() {
            match lookup {
                Lookup::Done(solution) => outcomes.push((
                    place,
                    point,
                    Outcome { solution: solution.into(), provenance: Provenance::Cached },
                )),
                Lookup::Failed(solution) if !retry => outcomes.push((
                    place,
                    point,
                    Outcome { solution: solution.into(), provenance: Provenance::Failed },
                )),
                Lookup::Damaged(path) => {
                    observer.warn(format!(
                        "{} is damaged, so {} is solved again",
                        path.display(),
                        sweep.design.describe(point)
                    ));
                    queue.push((place, point));
                }
                Lookup::Failed(_) | Lookup::Missing => queue.push((place, point)),
            }
        }
        observer.will_solve(queue.len());
        // A bridge hands out points one at a time, in order, however unequal their solves.
        outcomes.par_extend(queue.into_iter().par_bridge().map(|(place, point)| {
            let outcome = solve_point(sweep, store, point, observer);
            observer.solved_one();
            (place, point, outcome)
        }));
        outcomes.sort_by_key(|outcome| outcome.0);
        let outcome = |(point, place): (usize, usize)| {
            let (_, first, outcome) = &outcomes[place];
            let is_repeat = point != *first && outcome.provenance == Provenance::Solved;
            (
                point,
                Outcome {
                    provenance: if is_repeat { Provenance::Cached } else { outcome.provenance },
                    ..outcome.clone()
                },
            )
        };
        points.into_iter().map(outcome).collect()
    }
}

fn solve_point(sweep: &Sweep, store: &Store, point: usize, observer: &dyn Observer) -> Outcome {
    let digest = sweep.digests[point];
    // Another run may have got there since the survey.
    if let Lookup::Done(solution) = store.load(digest) {
        return Outcome { solution: solution.into(), provenance: Provenance::Cached };
    }
    let solution =
        match catch_unwind(AssertUnwindSafe(|| sweep.case(point).map(|case| solve(&case)))) {
            Ok(Ok(solution)) => solution,
            Ok(Err(error)) => Solution::without_plan(Status::Error, error.to_string()),
            Err(_) => Solution::without_plan(
                Status::Error,
                "the solver met an internal error; please report this case",
            ),
        };
    let saved = store.save(digest, &solution).inspect_err(|error| {
        observer.warn(format!(
            "{} could not be stored: {error}. Free some space or mend the folder, and run again",
            sweep.design.describe(point)
        ));
    });
    let provenance = if saved.is_err() || solution.status.is_failure() {
        Provenance::Failed
    } else {
        Provenance::Solved
    };
    Outcome { solution: solution.into(), provenance }
}
