use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Stop;
use super::arguments::Out;
use super::console::{self, Progress};
use crate::experiment::Experiment;
use crate::input::{InputError, Origin};
use crate::report::gather;
use crate::solve::Status;
use crate::sweep::{Lookup, Outcome, Provenance, Shard, Store, Sweep, Work};

/// Beyond this many, points that are infeasible or unproven are only counted. Failures are all listed.
const MOST_WARNINGS: usize = 20;

/// Solve experiments' points, and write their frames, tables, figures and reports
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff run price.toml                       results/price/points.csv, report.html and more
  boiloff run price.toml --dry-run
  boiloff run experiments/paper --out results/paper --gather")]
pub(super) struct Arguments {
    /// Experiment files, or folders of them
    #[arg(required = true, value_name = "EXPERIMENT")]
    experiments: Vec<PathBuf>,
    #[command(flatten)]
    out: Out,
    /// Points solved at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// List the points and how many are cached; solve and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Also put all tables and figures in DIR itself, with index.html, replication.md and values.tex
    #[arg(long)]
    gather: bool,
    /// Solve only share I of N, counted from 0, and write no report
    #[arg(long, value_name = "I/N", conflicts_with_all = ["gather", "collect"])]
    shard: Option<Shard>,
    /// Solve nothing; wait up to SECONDS for other machines' points, then write the report
    #[arg(long, value_name = "SECONDS")]
    collect: Option<u32>,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    console::exit_on_signal();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.jobs.map_or(0, |jobs| jobs.get().min(1024)));
    pool.build()
        .map_err(|error| Stop::Failed(format!("cannot start the threads: {error}")))?
        .install(|| run_all(&arguments))
}

fn run_all(arguments: &Arguments) -> Result<(), Stop> {
    let experiments = load_all(&arguments.experiments)?;
    if arguments.gather {
        Experiment::check_gathering(&experiments)?;
    }
    let (out, shard) = (&arguments.out.folder, arguments.shard.unwrap_or(Shard::WHOLE));
    let store = Store::at(out);
    if arguments.dry_run {
        return experiments.iter().try_for_each(|experiment| {
            console::print(&listing(
                &experiment.sweep,
                &Work::survey(&experiment.sweep, &store, shard),
            ))
        });
    }
    store.prepare().map_err(console::cannot_write(out))?;

    let (mut provenances, mut rendered, mut stops) = (Vec::new(), Vec::new(), Vec::new());
    for experiment in &experiments {
        let (sweep, progress) = (&experiment.sweep, Progress::new(&experiment.sweep.name));
        let work = match arguments.collect {
            Some(patience) => await_points(sweep, &store, patience)?,
            None => Work::survey(sweep, &store, shard),
        };
        let outcomes = work.finish(arguments.collect.is_none(), &progress);
        progress.clear();
        report_doubts(sweep, &outcomes);
        provenances.extend(outcomes.iter().map(|(_, outcome)| outcome.provenance));
        if arguments.shard.is_none() {
            let (folder, solutions) = (
                out.join(&sweep.name),
                outcomes.into_iter().map(|(_, outcome)| outcome.solution).collect::<Vec<_>>(),
            );
            match experiment.write(out, &solutions, arguments.gather, &progress) {
                Ok(written) => {
                    console::print(&format!("{}\n", folder.join("report.html").display()))?;
                    rendered.extend(written.rendered.filter(|_| arguments.gather));
                    stops.extend(written.unfit.err().map(Stop::BadInput));
                }
                Err(error) => stops.push(console::cannot_write(&folder)(error)),
            }
        }
    }
    if arguments.gather && rendered.len() == experiments.len() {
        gather(out, &rendered)
            .map_err(console::cannot_write(out))?
            .iter()
            .for_each(|warning| console::warning(warning));
        console::print(&format!("{}\n", out.join("index.html").display()))?;
    }
    let count = |kind| provenances.iter().filter(|&&provenance| provenance == kind).count();
    let [solved, cached, failed] =
        [Provenance::Solved, Provenance::Cached, Provenance::Failed].map(count);
    stops.extend((failed > 0).then_some(Stop::Exit(1)));
    stops.iter().for_each(Stop::report);
    console::print(&format!(
        "{} points: {solved} solved, {cached} cached, {failed} failed\n",
        provenances.len()
    ))?;
    stops.first().map_or(Ok(()), |stop| Err(Stop::Exit(stop.code())))
}

/// Checks every experiment before any is run.
fn load_all(arguments: &[PathBuf]) -> Result<Vec<Experiment>, InputError> {
    let paths =
        arguments.iter().map(|path| files_of(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let (mut experiments, mut problems) = (Vec::<Experiment>::new(), Vec::new());
    for (index, path) in paths.iter().enumerate() {
        let stem = |path: &Path| path.file_stem().map(|stem| stem.to_ascii_lowercase());
        match paths[..index].iter().find(|earlier| stem(earlier) == stem(path)) {
            Some(earlier) if earlier.canonicalize().ok() == path.canonicalize().ok() => {}
            Some(earlier) => problems.push(Origin::file(path).problem(
                "",
                format!("would share its result folder with {}", earlier.display()),
                "rename one of them",
            )),
            None => experiments.extend(
                Experiment::load(path).map_err(|error| problems.extend(error.problems)).ok(),
            ),
        }
    }
    InputError::check(problems).map(|()| experiments)
}

fn files_of(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries =
        std::fs::read_dir(path).map_err(|error| InputError::io(path, "read it", &error))?.flatten();
    let visible = entries
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        .map(|entry| entry.path());
    let mut files: Vec<PathBuf> = visible
        .filter(|file| file.extension().is_some_and(|extension| extension == "toml"))
        .collect();
    files.sort();
    if files.is_empty() {
        Err(Origin::file(path).problem("", "holds no .toml file", "name an experiment").into())
    } else {
        Ok(files)
    }
}

fn listing(sweep: &Sweep, work: &Work) -> String {
    let is_cached = |lookup: &Lookup| matches!(lookup, Lookup::Done(_));
    let line = |(point, lookup)| {
        format!(
            "{}{}\n",
            sweep.design.describe(point),
            if is_cached(lookup) { ", cached" } else { "" }
        )
    };
    let (count, to_solve) = (work.lookups().count(), work.unsolved().count());
    let cached = work.lookups().filter(|(_, lookup)| is_cached(lookup)).count();
    let repeats = if count > cached + to_solve {
        format!(", {} equal to others", count - cached - to_solve)
    } else {
        String::new()
    };
    format!(
        "{}:\n{}{count} points: {to_solve} to solve, {cached} cached{repeats}\n",
        sweep.name,
        work.lookups().map(line).collect::<String>()
    )
}

/// On a shared file system, another machine's files can appear late.
fn await_points<'a>(sweep: &'a Sweep, store: &'a Store, patience: u32) -> Result<Work<'a>, Stop> {
    let start = Instant::now();
    loop {
        let work = Work::survey(sweep, store, Shard::WHOLE);
        let missing = work
            .lookups()
            .filter(|(_, lookup)| matches!(lookup, Lookup::Missing | Lookup::Damaged(_)))
            .count();
        if missing == 0 {
            return Ok(work);
        }
        if start.elapsed().as_secs() >= patience.into() {
            let remedy = "`boiloff status` lists them; submit or run again to solve them";
            return Err(Stop::Failed(format!(
                "{}: {missing} of {} points are missing, so no report is written\n  help: {remedy}",
                sweep.name,
                sweep.digests.len()
            )));
        }
        std::thread::sleep(Duration::from_secs(2));
    }
}

fn report_doubts(sweep: &Sweep, outcomes: &[(usize, Outcome)]) {
    let mut warnings = 0;
    for (point, Outcome { solution, .. }) in
        outcomes.iter().filter(|(_, outcome)| outcome.solution.status != Status::Optimal)
    {
        let message = || {
            format!(
                "{}: {} is {}: {}",
                sweep.name,
                sweep.design.describe(*point),
                solution.status,
                solution.reason.as_deref().unwrap_or_default()
            )
        };
        warnings += usize::from(!solution.status.is_failure());
        if solution.status.is_failure() {
            console::error(&message());
        } else if warnings <= MOST_WARNINGS {
            console::warning(&message());
        }
    }
    if warnings > MOST_WARNINGS {
        console::warning(&format!(
            "{}: {} more points are infeasible or unproven; points.csv gives each reason",
            sweep.name,
            warnings - MOST_WARNINGS
        ));
    }
}
