//! Arguments that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::case::{Case, Draft};
use crate::experiment::Experiment;
use crate::input::{InputError, Origin, Override, Problem, read_text};
use crate::model::{Audit, Plan, audit};

/// The version of the JSON that `solve --json` prints.
pub(super) const PLAN_FORMAT: u64 = 1;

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
    pub fn draft(&self, case: &Path) -> Result<Draft, InputError> {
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
            return Err(Origin::file(case)
                .problem(
                    "--point",
                    format!("there is no point {point}"),
                    format!("use a number from 1 to {count}"),
                )
                .into());
        }
        // What is given on the command line replaces what the experiment gives.
        let kept = sweep
            .design
            .overrides(point.get() - 1)
            .filter(|own| overrides.iter().all(|given| given.key != own.key));
        Ok(sweep.draft.with(kept.collect::<Vec<_>>()).with(overrides))
    }

    pub fn resolve(&self, case: &Path) -> Result<Case, InputError> {
        self.draft(case)?.resolve()
    }
}

#[derive(clap::Args)]
pub(super) struct Out {
    /// The folder for results; experiments that share it share their solved points
    #[arg(long = "out", value_name = "DIR", default_value = "results")]
    pub folder: PathBuf,
}

/// Reads a plan as `solve --json` prints it, and audits it.
pub(super) fn audit_file(case: &Case, path: &Path) -> Result<Audit, InputError> {
    let (text, origin) = (read_text(path)?, Origin::file(path));
    let malformed = |error: serde_json::Error| {
        origin.on_line(error.line()).problem(
            "",
            format!("not a plan: {error}"),
            "give JSON as `boiloff solve --json` prints it",
        )
    };
    let json: serde_json::Value = serde_json::from_str(&text).map_err(malformed)?;
    if json["format"].as_u64().is_some_and(|format| format > PLAN_FORMAT) {
        return Err(origin
            .problem("format", "the plan was written by a later version", "upgrade boiloff")
            .into());
    }
    let plan: Plan = serde_json::from_str(&text).map_err(malformed)?;
    let placed = |problem: Problem| problem.at(path.display().to_string(), None);
    audit(case, &plan)
        .map_err(|error| InputError { problems: error.problems.into_iter().map(placed).collect() })
}
