use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::arguments::{Out, duration};
use super::{Stop, console};
use crate::experiment::Experiment;
use crate::input::{InputError, Origin};
use crate::sweep::cluster::sbatch::Options;
use crate::sweep::cluster::slurm::{DEFAULT_MAX_TASKS, Request, Submission};

/// Solve an experiment on a Slurm cluster, as a job array and a collecting job
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff submit price.toml --out /shared/results --tasks 50 -- --partition=short --time=30
  boiloff submit price.toml --print > submit.sh

Submitting again runs only the tasks whose points are missing, failed or open.")]
pub(super) struct Arguments {
    /// An experiment file, or the frozen copy that an earlier `submit` made of one
    experiment: PathBuf,
    #[command(flatten)]
    out: Out,
    /// The number of shares that the points are dealt into
    #[arg(long, value_name = "N", default_value = "100")]
    tasks: NonZeroUsize,
    /// The most tasks that may run at once
    #[arg(long, value_name = "N")]
    max_running: Option<NonZeroUsize>,
    /// The cluster's MaxArraySize, if it is not Slurm's default
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_TASKS)]
    max_array_size: usize,
    /// How long the collecting job waits for files from other nodes
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    patience: u32,
    /// The time that each task may take, such as 20s, 10m or 2h; keep it under sbatch's --time
    #[arg(long, value_name = "TIME", value_parser = duration)]
    budget: Option<Duration>,
    /// Print a script that submits the jobs, instead of submitting them
    #[arg(long)]
    print: bool,
    /// Options for sbatch, given to both jobs
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    sbatch_options: Vec<String>,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    let refuse = |key: &str, cause: String, remedy: &str| {
        InputError::from(Origin::named("submit").problem(key, cause, remedy))
    };
    let sbatch_options = Options::read(&arguments.sbatch_options)
        .map_err(|problem| InputError::from(problem.at("submit", None)))?;
    let sweep = Experiment::load(&arguments.experiment)?.sweep;
    sweep.warnings.iter().for_each(|warning| console::warning(warning));
    let tasks = arguments.tasks.get().min(sweep.digests.len());
    if tasks > arguments.max_array_size {
        let cause = format!(
            "{tasks} tasks need array indices beyond {}",
            arguments.max_array_size.saturating_sub(1)
        );
        let remedy = "use fewer, or give the cluster's larger --max-array-size";
        return Err(refuse("--tasks", cause, remedy).into());
    }
    let folder = &arguments.out.folder;
    let out = std::path::absolute(folder).map_err(console::cannot_write(folder))?;
    // Slurm drops a backslash from a log's name, and then fills in no job number.
    if out.to_str().is_none_or(|path| path.contains('\\')) {
        let cause = format!("Slurm cannot write logs under {}", out.display());
        let remedy = "use a path with no backslash, in UTF-8; a link to this folder will do";
        return Err(refuse("--out", cause, remedy).into());
    }
    let program = std::env::current_exe()
        .map_err(|error| Stop::Failed(format!("cannot find this program's path: {error}")))?;
    let max_running = arguments.max_running.map(NonZeroUsize::get);
    let request = Request {
        program: &program,
        out: &out,
        tasks,
        max_running,
        patience: arguments.patience,
        budget: arguments.budget,
        sbatch_options: &sbatch_options,
    };
    let submission =
        Submission::prepare(&sweep, &request).map_err(console::cannot_write(folder))?;
    if arguments.print {
        return console::print(&submission.script());
    }
    // Each job is reported once it is queued, whatever becomes of the next.
    let say = |line: String| console::print(&(line + "\n")).unwrap_or_else(|stop| stop.report());
    let Submission { unsolved, tasks, .. } = submission;
    let array = submission
        .submit_array(|job| say(format!("Array job {job}: {unsolved} points in {tasks} tasks.")))
        .map_err(Stop::Failed)?;
    if array.is_none() {
        say("Every point is solved.".into());
    }
    let collector =
        submission.submit_collector(array.as_ref(), |job| say(format!("Collecting job {job}.")));
    say(format!("Frozen as {}, with the logs beside it.", submission.frozen.display()));
    collector.map(drop).map_err(|cause| {
        Stop::Failed(match array {
            Some(array) => format!("array {array} was submitted; for its collecting job, {cause}"),
            None => cause,
        })
    })
}
