mod publisher;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::{Duration, Instant};

use super::Stop;
use super::arguments::{Out, duration};
use super::console::progress::SweepProgress;
use super::console::{self, signals};
use crate::experiment::Experiment;
use crate::input::{InputError, Origin};
use crate::report::gather;
use crate::sweep::{Budget, Provenance, Role, RunOrder, Shard, State, Store, Sweep, Work};
use publisher::Folders;

/// After a signal, the solves under way have this long to store what they have.
const GRACE: Duration = Duration::from_millis(900);

/// Solve experiments' points, and write their frames, tables, figures and reports
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff run price.toml                       results/price/points.csv, report.html and more
  boiloff run price.toml --budget 10m          the best report that ten minutes allow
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
    /// End within this time, such as 20s, 10m or 2h, with a report of all that was found
    #[arg(long, value_name = "TIME", value_parser = duration)]
    budget: Option<Duration>,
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
    let budget = arguments.budget.map(|length| Budget { start: Instant::now(), length });
    let say_writing: fn() = || {
        console::note(
            "\nStopping, and writing the results so far. Press Ctrl-C again to leave without them.",
        )
    };
    signals::listen(GRACE, arguments.shard.is_none().then_some(say_writing), say_stopped);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.jobs.map_or(0, |jobs| jobs.get().min(1024)));
    pool.build()
        .map_err(|error| Stop::Failed(format!("cannot start the threads: {error}")))?
        .install(|| run_all(&arguments, budget))
}

fn say_stopped() {
    static SAID: Once = Once::new();
    SAID.call_once(|| {
        console::note("\nStopped. Every plan and bound is kept. Run again to go on.");
    });
}

fn run_all(arguments: &Arguments, budget: Option<Budget>) -> Result<(), Stop> {
    let experiments = load_all(&arguments.experiments)?;
    let mut warned = HashSet::new();
    for warning in experiments.iter().flat_map(|experiment| &experiment.sweep.warnings) {
        if warned.insert(warning) {
            console::warning(warning);
        }
    }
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

    let survey = |sweep| match arguments.collect {
        Some(patience) => await_points(sweep, &store, patience),
        None => Ok(Work::survey(sweep, &store, shard)),
    };
    let works = experiments.iter().map(|each| survey(&each.sweep)).collect::<Result<_, _>>()?;
    let role = match (arguments.shard, arguments.collect) {
        (Some(_), _) => Role::Shard,
        (_, Some(_)) => Role::Collector,
        _ => Role::Whole,
    };
    let progress = SweepProgress::new();
    let mut folders = Folders::new(&experiments, out, arguments.gather, &progress);
    RunOrder { role, budget, observer: &progress }.run(works, &mut folders);
    progress.clear();
    if let Some(code) = signals::received() {
        folders.stops.iter().for_each(Stop::report);
        say_stopped();
        return Err(Stop::Exit(code));
    }

    let Folders { rendered, provenances, mut stops, writing_time, .. } = folders;
    if let Some(rendered) = rendered.into_iter().collect::<Option<Vec<_>>>() {
        gather(out, &rendered)
            .map_err(console::cannot_write(out))?
            .iter()
            .for_each(|warning| console::warning(warning));
        console::print(&format!("{}\n", out.join("index.html").display()))?;
    }
    budget.into_iter().for_each(|budget| report_overrun(budget, writing_time));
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

fn report_overrun(Budget { start, length }: Budget, writing: Duration) {
    let allowed = length + (length / 10).max(Duration::from_secs(3));
    if writing > length || start.elapsed() > allowed {
        console::warning(&format!(
            "the run took {:.1} s, over its budget of {} s; writing the results alone took {:.1} s",
            start.elapsed().as_secs_f64(),
            length.as_secs_f64(),
            writing.as_secs_f64()
        ));
    }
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
    let line = |(point, state)| {
        let note = match state {
            State::Done => ", cached",
            State::Open => ", open",
            State::Failed | State::Missing => "",
        };
        format!("{}{note}\n", sweep.design.describe(point))
    };
    let (count, to_solve) = (work.states().count(), work.unsolved().count());
    let cached = work.states().filter(|(_, state)| *state == State::Done).count();
    let repeats = if count > cached + to_solve {
        format!(", {} equal to others", count - cached - to_solve)
    } else {
        String::new()
    };
    format!(
        "{}:\n{}{count} points: {to_solve} to solve, {cached} cached{repeats}\n",
        sweep.name,
        work.states().map(line).collect::<String>()
    )
}

/// On a shared file system, another machine's files can appear late.
fn await_points<'a>(sweep: &'a Sweep, store: &'a Store, patience: u32) -> Result<Work<'a>, Stop> {
    let start = Instant::now();
    loop {
        let work = Work::survey(sweep, store, Shard::WHOLE);
        let missing = work.states().filter(|(_, state)| *state == State::Missing).count();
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
