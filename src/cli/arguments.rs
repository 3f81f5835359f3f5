//! Arguments that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::console;
use crate::case::{Case, Draft};
use crate::experiment::Experiment;
use crate::input::{InputError, Origin, Override, Problem, read_text};
use crate::model::{Audit, FullTrip, audit_full};

/// The version of the JSON that `solve --json` prints.
pub(super) const PLAN_FORMAT: u64 = 3;

#[derive(clap::Args)]
pub(super) struct CaseOptions {
    /// Override a key of the case; VALUE is TOML, or else a bare string
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Read CASE as an experiment, and take this point of it (the `point` column)
    #[arg(long, value_name = "N")]
    point: Option<NonZeroUsize>,
}

impl CaseOptions {
    fn draft(&self, case: &Path) -> Result<Draft, InputError> {
        let origin = Origin::named("--set");
        let overrides = self
            .overrides
            .iter()
            .map(|text| Override::parse(text, &origin))
            .collect::<Result<Vec<_>, _>>()?;
        let Some(point) = self.point else { return Ok(Draft::load(case)?.with(overrides)) };
        let sweep = Experiment::load_sweep(case)?;
        let count = sweep.design.len();
        if point.get() > count {
            let cause = format!("there is no point {point}");
            let remedy = format!("use a number from 1 to {count}");
            return Err(Origin::file(case).problem("--point", cause, remedy).into());
        }
        // What is given on the command line replaces what the experiment gives.
        let kept = sweep
            .design
            .overrides(point.get() - 1)
            .filter(|own| overrides.iter().all(|given| given.key != own.key));
        Ok(sweep.draft.with(kept.collect::<Vec<_>>()).with(overrides))
    }

    pub fn resolve(&self, case: &Path) -> Result<Case, InputError> {
        self.checked(case).map(|(_, case)| case)
    }

    /// Prints the case's warnings.
    pub fn checked(&self, case: &Path) -> Result<(Draft, Case), InputError> {
        let draft = self.draft(case)?;
        let case = draft.resolve()?;
        draft.warnings_of(&case).iter().for_each(|warning| console::warning(&warning.to_string()));
        Ok((draft, case))
    }
}

#[derive(clap::Args)]
pub(super) struct Out {
    /// The folder for results; experiments that share it share their solved points
    #[arg(long = "out", value_name = "DIR", default_value = "results")]
    pub folder: PathBuf,
}

/// Reads `20s`, `10m`, `1.5h`, `1h30m` or `2d`. A bare number would be minutes to Slurm and seconds
/// to most else, so it is refused.
pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    const REMEDY: &str = "write a number and its unit, as in 20s, 10m, 2h or 1h30m, up to 1000d";
    let (mut rest, mut seconds) = (text.trim(), None);
    while !rest.is_empty() {
        let (number, tail) = rest.split_at(rest.find(char::is_alphabetic).ok_or(REMEDY)?);
        let (unit, tail) =
            tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
        let unit = match unit.to_lowercase().as_str() {
            "ms" => 0.001,
            "s" | "sec" | "second" | "seconds" => 1.0,
            "m" | "min" | "minute" | "minutes" => 60.0,
            "h" | "hour" | "hours" => 3600.0,
            "d" | "day" | "days" => 86_400.0,
            _ => return Err(REMEDY),
        };
        let number = number.trim().parse().ok().filter(|number: &f64| *number >= 0.0);
        (rest, seconds) = (tail, Some(seconds.unwrap_or(0.0) + unit * number.ok_or(REMEDY)?));
    }
    seconds
        .filter(|&seconds| seconds <= 1000.0 * 86_400.0)
        .map(Duration::from_secs_f64)
        .ok_or(REMEDY)
}

#[derive(serde::Deserialize)]
struct WrittenPlan {
    trips: Vec<FullTrip>,
}

/// Reads a plan as `solve --json` prints it.
pub(super) fn read_plan(path: &Path) -> Result<Vec<FullTrip>, InputError> {
    let (text, origin) = (read_text(path)?, Origin::file(path));
    let malformed = |error: serde_json::Error| {
        let remedy = "give JSON as `boiloff solve --json` prints it";
        origin.on_line(error.line()).problem("", format!("not a plan: {error}"), remedy)
    };
    let json: serde_json::Value = serde_json::from_str(&text).map_err(malformed)?;
    if json["format"].as_u64().is_some_and(|format| format > PLAN_FORMAT) {
        return Err(origin
            .problem("format", "the plan was written by a later version", "upgrade boiloff")
            .into());
    }
    Ok(serde_json::from_str::<WrittenPlan>(&text).map_err(malformed)?.trips)
}

pub(super) fn audit_file(case: &Case, path: &Path) -> Result<Audit, InputError> {
    let plan = read_plan(path)?;
    let placed = |problem: Problem| problem.at(path.display().to_string(), None);
    audit_full(case, &plan)
        .map_err(|error| InputError { problems: error.problems.into_iter().map(placed).collect() })
}
