//! Solves the cases that the brackets ask for, in parallel and through the store.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use super::budget::Pace;
use super::observer::{Observer, PassProgress};
use super::point::{PointSolve, unsaved};
use crate::case::Case;
use crate::input::shortest;
use crate::solve::Status;
use crate::sweep::break_even::crossing::{self};
use crate::sweep::break_even::{BreakEvenSpec, Crossing, Reading, Sides, Step, Winner, brackets};
use crate::sweep::definition::Sweep;
use crate::sweep::store::{Digest, Store};

/// A plan may lean on the audit's tolerance by about this share, so a smaller lead proves nothing,
/// and no gap is narrowed further.
const FINEST: f64 = 1e-8;
/// Measures with no bound are equal within this share.
const EQUAL: f64 = 1e-9;
/// Each narrowing divides a gap by this.
const NARROWING: f64 = 10.0;
/// A budget is shared as if this many more rounds of solves were to come.
pub(in crate::sweep) const ROUNDS_AHEAD: usize = 4;

/// One side's case at one value.
struct Probe {
    /// The point of the design that it differs from only in the key, and the key's value.
    source: (usize, f64),
    point: PointSolve,
    measured: Option<f64>,
    /// The last pass that worked on it.
    pass: Option<usize>,
}

/// One combination of the other axes.
struct SearchLine {
    /// A point of the design for each side.
    sides: Vec<usize>,
    /// In order: each value, with the probe of each side; `None` where the case is not valid.
    trials: Vec<(f64, Vec<Option<usize>>)>,
    /// The brackets of the last step.
    earlier: Vec<[f64; 2]>,
}

pub(in crate::sweep) struct BreakEvenSearch<'a> {
    sweep: &'a Sweep,
    store: &'a Store,
    spec: &'a BreakEvenSpec,
    lines: Vec<SearchLine>,
    probes: Vec<Probe>,
    places: HashMap<Digest, usize>,
    pass: usize,
    pub has_budget: bool,
}

impl<'a> BreakEvenSearch<'a> {
    pub fn new(sweep: &'a Sweep, store: &'a Store, spec: &'a BreakEvenSpec) -> Self {
        let line = |sides| SearchLine { sides, trials: Vec::new(), earlier: Vec::new() };
        let lines = spec.lines(&sweep.design).into_iter().map(line).collect();
        let (probes, places) = Default::default();
        Self { sweep, store, spec, lines, probes, places, pass: 0, has_budget: false }
    }

    /// Narrows every bracket as far as one more attempt at each hard case allows.
    pub fn pass(&mut self, pace: &Pace, plans: usize, observer: &dyn Observer) {
        self.pass += 1;
        if self.pass == 1 {
            let scan = |line| self.spec.scan.values.iter().map(move |&value| (line, value));
            self.add((0..self.lines.len()).flat_map(scan).collect());
        } else {
            self.refresh();
        }
        while !observer.wants_stop() {
            let (values, due) = self.plan();
            if values.is_empty() && due.is_empty() || !self.work(&due, pace, plans, observer) {
                return;
            }
            self.add(values);
        }
    }

    /// Takes in what the sweep's own passes have found.
    fn refresh(&mut self) {
        let mut probes = std::mem::take(&mut self.probes);
        probes.par_iter_mut().for_each(|probe| {
            probe.point.reload(self.store);
            probe.measured = self.measured(probe);
        });
        self.probes = probes;
    }

    fn case(&self, (point, value): (usize, f64)) -> Option<Case> {
        self.sweep.draft_at(point, self.spec.setting(value)).resolve().ok()
    }

    fn measured(&self, probe: &Probe) -> Option<f64> {
        let case = (!self.spec.is_provable()).then(|| self.case(probe.source))??;
        let draft = self.sweep.draft_at(probe.source.0, self.spec.setting(probe.source.1));
        (self.spec.meter)(&draft, case, probe.point.solution())
    }

    fn add(&mut self, values: Vec<(usize, f64)>) {
        let look_up = |source: (usize, f64)| {
            let case = self.case(source)?;
            let mut point = PointSolve::look_up(
                self.store,
                Digest::of_case(&case),
                case.solver.clone(),
                || Some(case),
            );
            if self.has_budget {
                point.lift_work_limit();
            }
            let probe = Probe { source, point, measured: None, pass: None };
            Some(Probe { measured: self.measured(&probe), ..probe })
        };
        let of_sides = |&(line, value): &(usize, f64)| {
            self.lines[line].sides.iter().map(|&side| look_up((side, value))).collect::<Vec<_>>()
        };
        let found: Vec<_> = values.par_iter().map(of_sides).collect();
        for ((line, value), probes) in values.into_iter().zip(found) {
            let mut place = |probe: Probe| {
                *self.places.entry(probe.point.digest).or_insert_with(|| {
                    self.probes.push(probe);
                    self.probes.len() - 1
                })
            };
            let places = probes.into_iter().map(|probe| probe.map(&mut place)).collect();
            let trials = &mut self.lines[line].trials;
            trials.insert(trials.partition_point(|(own, _)| *own < value), (value, places));
        }
    }

    /// The values to add to each line, and the probes to work on.
    fn plan(&mut self) -> (Vec<(usize, f64)>, BTreeSet<usize>) {
        let (mut values, mut due) = (Vec::new(), BTreeSet::new());
        for index in 0..self.lines.len() {
            let (line, readings) = (&self.lines[index], self.readings(&self.lines[index]));
            let undecided = |low: f64, high: f64| {
                let trials = line.trials.iter().zip(&readings);
                trials
                    .filter(move |(_, own)| own.winner.is_none() && (low..=high).contains(&own.at))
                    .flat_map(|((_, probes), _)| probes.iter().flatten().copied())
            };
            // A value must have been solved before its reading can guide the next step.
            let unsolved: Vec<usize> = match self.spec.is_provable() {
                true => undecided(f64::MIN, f64::MAX).filter(|&at| self.is_untried(at)).collect(),
                false => {
                    let all = line.trials.iter().flat_map(|(_, probes)| probes.iter().flatten());
                    all.copied().filter(|&at| self.can_narrow_now(at)).collect()
                }
            };
            if !unsolved.is_empty() {
                due.extend(unsolved);
                continue;
            }
            let found = brackets(&readings);
            for bracket in &found {
                let (low, high) = (bracket.low().at, bracket.high().at);
                let has_stalled = |&[from, to]: &[f64; 2]| {
                    from <= low
                        && high <= to
                        && 2.0 * (high - low) > to - from + self.spec.lattice.tolerance
                };
                match bracket.step(self.spec.lattice, !line.earlier.iter().any(has_stalled)) {
                    Step::Try(next) => values.extend(next.into_iter().map(|value| (index, value))),
                    Step::Narrow => {
                        due.extend(undecided(low, high).filter(|&at| self.can_narrow_now(at)))
                    }
                    Step::Rest => {}
                }
            }
            self.lines[index].earlier =
                found.iter().map(|own| [own.low().at, own.high().at]).collect();
        }
        (values, due)
    }

    /// Says whether there was time for them all.
    fn work(
        &mut self,
        due: &BTreeSet<usize>,
        pace: &Pace,
        plans: usize,
        observer: &dyn Observer,
    ) -> bool {
        let mut probes = std::mem::take(&mut self.probes);
        let name = format!("{}, break-even", self.sweep.name);
        let progress = PassProgress {
            pass: self.pass,
            in_pass: due.len(),
            ..PointSolve::progress(probes.iter().map(|own| &own.point))
        };
        observer.progress(&name, progress);
        let queue = probes.iter_mut().enumerate().filter(|(place, _)| due.contains(place));
        let attempt = |(turn, (_, probe)): (usize, (usize, &mut Probe))| {
            let slice = pace.slice(false, due.len() - turn, plans, 0);
            let slice = slice.filter(|_| !observer.wants_stop())?;
            let (point, case) = (&mut probe.point, self.case(probe.source)?);
            if let Some(gap) = point.solution().gap.filter(|_| point.is_proven()) {
                point.narrow((gap / NARROWING).max(FINEST));
            }
            if point.needs_work()
                && let Err(error) =
                    point.attempt(&case, slice.seconds(), due.len(), self.store, observer)
            {
                let name = format!("{}={}", self.spec.key, shortest(probe.source.1));
                observer.warn(unsaved(&name, &error));
            }
            (probe.measured, probe.pass) = (self.measured(probe), Some(self.pass));
            Some(())
        };
        let done = queue.enumerate().par_bridge().filter_map(attempt).count();
        self.probes = probes;
        done == due.len()
    }

    fn is_untried(&self, place: usize) -> bool {
        self.probes[place].pass.is_none() && self.probes[place].point.is_fresh()
    }

    /// It is proven as far as was asked, and could be asked for more.
    fn is_coarse(&self, place: usize) -> bool {
        let point = &self.probes[place].point;
        self.spec.is_provable()
            && point.is_proven()
            && point.solution().gap.is_some_and(|gap| gap > FINEST)
    }

    fn can_narrow_now(&self, place: usize) -> bool {
        let Probe { point, pass, .. } = &self.probes[place];
        self.is_coarse(place) || point.needs_work() && *pass != Some(self.pass)
    }

    fn readings(&self, line: &SearchLine) -> Vec<Reading> {
        line.trials.iter().map(|(at, probes)| self.reading(*at, probes)).collect()
    }

    fn reading(&self, at: f64, probes: &[Option<usize>]) -> Reading {
        // The least and the most that each side can be.
        let interval = |side: usize| match (probes.get(side), self.spec.sides) {
            (None, Sides::Target(target)) => [target; 2],
            (Some(&Some(place)), _) => self.interval(&self.probes[place]),
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let sides = [interval(0), interval(1)];
        let is_infeasible = sides.map(|[least, _]| least == f64::INFINITY);
        let margin = if self.spec.is_provable() { FINEST } else { EQUAL };
        let wins =
            |&side: &usize| sides[side][1] + margin * sides[side][1].abs() < sides[1 - side][0];
        // Two sides with the same case are a tie, however much work is done.
        let distinct = || probes.iter().flatten().filter(|_| probes.get(1) != probes.first());
        Reading {
            at,
            winner: (0..2)
                .find(wins)
                .map(Winner::Side)
                .or((is_infeasible == [true; 2]).then_some(Winner::Neither)),
            difference: Some(sides[0][1] - sides[1][1]).filter(|difference| difference.is_finite()),
            is_infeasible,
            lacks_value: sides.iter().any(|&[least, most]| least < most && most == f64::INFINITY),
            can_narrow: distinct()
                .any(|&own| self.is_coarse(own) || self.probes[own].point.needs_work()),
            can_narrow_now: distinct().any(|&own| self.can_narrow_now(own)),
        }
    }

    fn interval(&self, probe: &Probe) -> [f64; 2] {
        let solution = probe.point.solution();
        let [least, most] = match self.spec.is_provable() {
            _ if solution.status == Status::Infeasible => [Some(f64::INFINITY); 2],
            false => [probe.measured; 2],
            true => [solution.lower_bound, solution.objective],
        };
        [least.unwrap_or(f64::NEG_INFINITY), most.unwrap_or(f64::INFINITY)]
    }

    pub fn is_open(&self) -> bool {
        let is_open = |line: &SearchLine| {
            brackets(&self.readings(line)).iter().any(|own| !own.is_final(self.spec.lattice))
        };
        let may_move =
            !self.spec.is_provable() && self.probes.iter().any(|own| own.point.needs_work());
        self.pass == 0 || may_move || self.lines.iter().any(is_open)
    }

    pub fn attempts(&self) -> usize {
        self.probes.iter().map(|probe| probe.point.attempts).sum()
    }

    pub fn crossings(&self) -> Vec<Crossing> {
        let of_line = |line: &SearchLine| {
            // A value that the budget did not reach says nothing, unless it belongs to the scan.
            let counts = |(at, probes): &&(f64, Vec<Option<usize>>)| {
                let is_reached = |&own: &usize| self.probes[own].point.entry.is_some();
                self.spec.scan.values.contains(at) || probes.iter().flatten().all(is_reached)
            };
            let trials = line.trials.iter().filter(counts);
            let readings: Vec<Reading> =
                trials.map(|(at, probes)| self.reading(*at, probes)).collect();
            let has_secants = |&side: &usize| {
                self.sweep.case(side).is_ok_and(|case| case.model.segments.is_some())
            };
            let (point, has_secants) = (line.sides[0], line.sides.iter().any(has_secants));
            let in_base_units = |value: f64| {
                let draft = self.sweep.draft_at(point, self.spec.setting(value));
                draft.value(&self.spec.key).and_then(|own| own.number()).unwrap_or(value)
            };
            let found = crossing::of_line(self.spec, point, &readings, has_secants);
            found
                .into_iter()
                .map(|row| row.converted(readings[0].at, in_base_units))
                .collect::<Vec<_>>()
        };
        self.lines
            .par_iter()
            .filter(|line| !line.trials.is_empty())
            .flat_map_iter(of_line)
            .collect()
    }
}
