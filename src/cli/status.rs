use std::path::PathBuf;

use super::arguments::Out;
use super::console::progress::percent;
use super::{Stop, console};
use crate::experiment::Experiment;
use crate::model::number::short;
use crate::sweep::{Shard, State, Store, Work};

const MOST_LISTED: usize = 20;

/// Show which of an experiment's points are done, open, failed and missing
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
    let work = Work::survey(&sweep, &store, Shard::WHOLE);
    let points: Vec<_> = work.states().zip(work.solutions()).collect();
    let mut text = String::new();
    let mut list = |wanted: State, label: &str, most: usize| {
        let found: Vec<_> = points.iter().filter(|((_, state), _)| *state == wanted).collect();
        for ((point, _), solution) in found.iter().take(most) {
            let detail = match (wanted, solution.gap) {
                (State::Missing, _) => String::new(),
                (_, Some(gap)) => {
                    format!(": gap {} after {} s", percent(gap), short(solution.seconds))
                }
                (_, None) => format!(": {}", solution.reason.as_deref().unwrap_or_default()),
            };
            text += &format!("{label:<8} {}{detail}\n", sweep.design.describe(*point));
        }
        if found.len() > most {
            let more = found.len() - most;
            text +=
                &format!("{label:<8} {more} more; `run --dry-run` lists all that are not done\n");
        }
        found.len()
    };
    let failed = list(State::Failed, "failed", usize::MAX);
    let open = list(State::Open, "open", MOST_LISTED);
    let missing = list(State::Missing, "missing", MOST_LISTED);
    let done = points.len() - failed - open - missing;
    let open = if open > 0 { format!(", {open} open") } else { String::new() };
    console::print(&format!(
        "{text}{} points: {done} done, {failed} failed, {missing} missing{open}\n",
        points.len()
    ))
}
