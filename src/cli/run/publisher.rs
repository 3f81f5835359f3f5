//! Writes the result folders of `run`, and tells the user of them.

use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::cli::Stop;
use crate::cli::console::progress::{SweepProgress, percent};
use crate::cli::console::{self};
use crate::experiment::Experiment;
use crate::report::{Rendered, Written};
use crate::solve::Status;
use crate::sweep::{
    Crossing, Edition, Observer, Outcome, Provenance, Publisher, Store, Sweep, Work,
};

/// Beyond this many, points that are infeasible or without a plan are only counted.
/// Errors are all listed.
const MOST_LISTED: usize = 20;
/// Nearly every timetable is unproven, and a line for each would bury the other warnings.
const MOST_UNPROVEN_LISTED: usize = 3;

pub(super) struct Folders<'a> {
    experiments: &'a [Experiment],
    out: &'a Path,
    gathers: bool,
    progress: &'a SweepProgress,
    /// Each experiment's last write, and how long it took.
    latest: Vec<Option<(io::Result<Written>, Duration)>>,
    pub rendered: Vec<Option<Rendered>>,
    pub provenances: Vec<Provenance>,
    pub stops: Vec<Stop>,
    /// Of the writes that stand.
    pub writing_time: Duration,
}

impl<'a> Folders<'a> {
    pub fn new(
        experiments: &'a [Experiment],
        out: &'a Path,
        gathers: bool,
        progress: &'a SweepProgress,
    ) -> Self {
        Self {
            experiments,
            out,
            gathers,
            progress,
            latest: experiments.iter().map(|_| None).collect(),
            rendered: experiments.iter().map(|_| None).collect(),
            provenances: Vec::new(),
            stops: Vec::new(),
            writing_time: Duration::ZERO,
        }
    }

    fn report(&self, index: usize) -> String {
        self.out.join(&self.experiments[index].sweep.name).join("report.html").display().to_string()
    }
}

impl Publisher for Folders<'_> {
    fn write(&mut self, index: usize, work: &Work, edition: Edition) {
        let (start, said) = (Instant::now(), Mutex::new(Vec::new()));
        let must_render = self.gathers || edition != Edition::Plain;
        let write =
            |out: &Path| self.experiments[index].write(out, &work.findings(), must_render, &said);
        if edition == Edition::Trial {
            // What fails here will fail again, and be reported then.
            return drop(Store::at(self.out).scratch().and_then(|scratch| write(scratch.path())));
        }
        let written = write(self.out);
        // A warning about the results waits for the last write, which may not have it.
        let lasting = written.as_ref().map_or(&[][..], |written| &written.warnings);
        let said = said.into_inner().unwrap_or_else(PoisonError::into_inner);
        said.into_iter()
            .filter(|text| !lasting.contains(text))
            .for_each(|text| self.progress.warn(text));
        self.latest[index] = Some((written, start.elapsed()));
    }

    fn goes_on(&mut self, index: usize, work: &Work) {
        let Some((Ok(_), _)) = self.latest[index] else { return };
        let progress = work.progress();
        let worst = progress.worst_gap.map(|gap| format!(" The worst gap is {}.", percent(gap)));
        let message = format!(
            "First results are in {}. The solver is still running, and will update them. {} of {} points are not yet proven optimal.{}",
            self.report(index),
            progress.points - progress.proven,
            progress.points,
            worst.unwrap_or_default()
        );
        self.progress.aside(|| console::note(&message));
    }

    fn finish(&mut self, index: usize, work: &Work) {
        let (sweep, outcomes) = (&self.experiments[index].sweep, work.outcomes());
        self.progress.aside(|| report_doubts(sweep, &outcomes));
        self.provenances.extend(outcomes.iter().map(|(_, outcome)| outcome.provenance));
        let Some((written, taken)) = self.latest[index].take() else { return };
        self.writing_time += taken;
        match written {
            Ok(written) => {
                written.warnings.into_iter().for_each(|warning| self.progress.warn(warning));
                let line = answers(sweep, &work.crossings()) + &self.report(index) + "\n";
                self.stops.extend(self.progress.aside(|| console::print(&line)).err());
                self.rendered[index] = written.rendered.filter(|_| self.gathers);
                self.stops.extend(written.unfit.err().map(Stop::BadInput));
            }
            Err(error) => {
                self.stops.push(console::cannot_write(&self.out.join(&sweep.name))(error))
            }
        }
    }
}

/// What a break-even search found, if that is brief.
fn answers(sweep: &Sweep, crossings: &[Crossing]) -> String {
    let Some(question) = sweep.break_even.as_ref().filter(|_| crossings.len() <= MOST_LISTED)
    else {
        return String::new();
    };
    let line = |crossing: &Crossing| {
        let others = sweep.design.traits(crossing.point, |axis| !question.axes.contains(&axis));
        let others = if others.is_empty() { others } else { format!(" at {others}") };
        format!("{}{others}: {}\n", question.key, crossing.note)
    };
    crossings.iter().map(line).collect()
}

fn report_doubts(sweep: &Sweep, outcomes: &[(usize, Outcome)]) {
    let having = |status| outcomes.iter().filter(move |(_, own)| own.solution.status == status);
    let describe = |(point, Outcome { solution, .. }): &(usize, Outcome)| {
        let state = match solution.gap.map(percent) {
            Some(gap) => format!("has a valid plan, not proven optimal (gap {gap})"),
            None => format!("is {}", solution.status),
        };
        let reason = solution.reason.as_deref().unwrap_or_default();
        format!("{} {state}: {reason}", sweep.design.describe(*point))
    };
    let list = |status: Status, most: usize, say: fn(&str), what: &str| {
        let mut found = having(status);
        for point in found.by_ref().take(most) {
            say(&format!("{}: {}", sweep.name, describe(point)));
        }
        if let more @ 1.. = found.count() {
            say(&format!(
                "{}: {more} more points {what}; points.csv gives each reason",
                sweep.name
            ));
        }
    };
    let gap = |(_, own): &(usize, Outcome)| own.solution.gap.unwrap_or(f64::INFINITY);
    let unproven = having(Status::Feasible).count();
    match having(Status::Feasible).max_by(|a, b| gap(a).total_cmp(&gap(b))) {
        Some(worst) if unproven > MOST_UNPROVEN_LISTED => console::warning(&format!(
            "{}: {unproven} of {} points are not proven optimal; points.csv gives each gap and reason. With the worst gap, {}",
            sweep.name,
            outcomes.len(),
            describe(worst)
        )),
        _ => list(Status::Feasible, unproven, console::warning, "are not proven optimal"),
    }
    list(Status::Infeasible, MOST_LISTED, console::warning, "are infeasible");
    list(Status::NoPlan, MOST_LISTED, console::error, "have no plan");
    list(Status::Error, usize::MAX, console::error, "failed");
}
