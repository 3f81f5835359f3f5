use std::path::PathBuf;

use super::arguments::Out;
use super::{Stop, console};
use crate::experiment::Experiment;
use crate::sweep::{Lookup, Shard, Store, Work};

const MOST_MISSING_LISTED: usize = 20;

/// Show which of an experiment's points are done, failed and missing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  boiloff status price.toml --out /shared/results")]
pub(super) struct Arguments {
    /// An experiment file, or the frozen copy that `submit` made of one
    experiment: PathBuf,
    #[command(flatten)]
    out: Out,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    let (sweep, store) =
        (Experiment::load_sweep(&arguments.experiment)?, Store::at(&arguments.out.folder));
    let (mut text, mut done, mut failed, mut missing) = (String::new(), 0, 0, 0);
    for (point, lookup) in Work::survey(&sweep, &store, Shard::WHOLE).lookups() {
        match lookup {
            Lookup::Done(_) => done += 1,
            Lookup::Failed(solution) => {
                failed += 1;
                text += &format!(
                    "failed   {}: {}\n",
                    sweep.design.describe(point),
                    solution.reason.as_deref().unwrap_or_default()
                );
            }
            Lookup::Missing | Lookup::Damaged(_) => {
                missing += 1;
                text.extend(
                    (missing <= MOST_MISSING_LISTED)
                        .then(|| format!("missing  {}\n", sweep.design.describe(point))),
                );
            }
        }
    }
    text.extend((missing > MOST_MISSING_LISTED).then(|| {
        format!("missing  {} more; `run --dry-run` lists them all\n", missing - MOST_MISSING_LISTED)
    }));
    console::print(&format!(
        "{text}{} points: {done} done, {failed} failed, {missing} missing\n",
        sweep.digests.len()
    ))
}
