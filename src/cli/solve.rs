use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::arguments::{CaseOptions, PLAN_FORMAT, read_plan};
use super::console::progress::SolveProgress;
use super::console::signals;
use super::{Stop, console, plan_text};
use crate::analysis::data::{Solved, measures};
use crate::analysis::grouped;
use crate::case::Case;
use crate::figure::plan_figures;
use crate::model::number::short;
use crate::model::{Audit, Calendar, NO_FLEET_SIZE, audit_full};
use crate::solve::{Progress, Solution, Solver, start_fault};

/// After a signal, the solver has this long to come back before its last report is printed instead.
const SOLVER_GRACE: Duration = Duration::from_millis(300);
/// And the command has this long in all, which includes drawing.
const GRACE: Duration = Duration::from_secs(10);

/// Solve one case, and print its plan and proven bound
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff solve yamal
  boiloff solve my-case.toml --set season=summer --set solver.time_limit=60 --json > plan.json
  boiloff solve my-case.toml --start plan.json --log
  boiloff solve price.toml --point 7 --plot figures

Ctrl-C prints the best plan so far, with its proven gap.")]
pub(super) struct Arguments {
    /// A case file, or a built-in name such as yamal
    case: PathBuf,
    #[command(flatten)]
    options: CaseOptions,
    /// Print JSON, which `verify` and `simulate` read
    #[arg(long)]
    json: bool,
    /// Draw the plan's map, timeline, speeds and stock into this folder
    #[arg(long, value_name = "DIR")]
    plot: Option<PathBuf>,
    /// Start from this plan, as `--json` prints it; if it is feasible, the result is no dearer
    #[arg(long, value_name = "PLAN.json")]
    start: Option<PathBuf>,
    /// Print a row to standard error at each better plan or bound
    #[arg(long)]
    log: bool,
}

#[derive(Serialize)]
struct Printed<'a> {
    #[serde(flatten)]
    solution: &'a Solution,
    shortage: Option<f64>,
    total_with_shortage: Option<f64>,
    co2e: Option<f64>,
    hulls: Option<usize>,
    dry_days: Option<usize>,
    overflow_days: Option<usize>,
    /// As the columns of `points`.
    measures: Map<String, Json>,
    format: u64,
}

fn measured(case: &Case, solution: &Solution) -> Map<String, Json> {
    let solved = Solved::new(case.clone(), solution.clone().into());
    let entry = |measure: &measures::Measure| {
        let value = (measure.value)(&solved).map(|value| value + 0.0);
        let value =
            if measure.is_count { value.map(|count| count as u64).into() } else { value.into() };
        (measure.heading.0.to_owned(), value)
    };
    let hulls = solved
        .audit
        .iter()
        .flat_map(|audit| plan_text::hulls_by_class(case, &Calendar::of(case, audit)));
    measures::all()
        .map(entry)
        .chain(hulls.map(|(class, count)| (measures::hulls_column(&class), count)))
        .collect()
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    let case = arguments.options.resolve(&arguments.case)?;
    let mut solver = Solver::new(&case);
    if let Some(path) = &arguments.start {
        let plan = read_plan(path)?;
        if let Some(fault) = start_fault(&case, &plan) {
            let path = path.display();
            console::warning(&format!(
                "{path} is not feasible here, so it lends only its routes: {fault}"
            ));
        }
        solver = solver.start_full(&plan);
    }
    signals::listen(GRACE, None, || ());
    let (mut shown, mut asked) = (SolveProgress::new(arguments.log, &case.solver), None);
    let watcher = |progress: &Progress| {
        shown.show(progress);
        let Some(code) = signals::received() else { return ControlFlow::Continue(()) };
        if asked.get_or_insert_with(Instant::now).elapsed() > SOLVER_GRACE {
            shown.clear();
            present(&case, &progress.solution(), &arguments).unwrap_or_else(|stop| stop.report());
            signals::exit(code);
        }
        ControlFlow::Break(())
    };
    let solution = solver.watch(watcher).solve();
    shown.clear();
    let presented = present(&case, &solution, &arguments);
    let Some(code) = signals::received() else { return presented };
    presented.unwrap_or_else(|stop| stop.report());
    Err(Stop::Exit(code))
}

fn present(case: &Case, solution: &Solution, arguments: &Arguments) -> Result<(), Stop> {
    let audit = solution.full_trips().map(|plan| audit_full(case, &plan)).transpose()?;
    let reason = solution.reason.as_deref().unwrap_or_default();
    if arguments.json {
        let shortage = audit.as_ref().map(|audit| audit.shortage);
        let total_with_shortage =
            solution.cost.zip(shortage).map(|(cost, shortage)| cost.total + shortage);
        let calendar = audit.as_ref().map(|audit| Calendar::of(case, audit));
        console::print_json(&Printed {
            solution,
            shortage,
            total_with_shortage,
            co2e: audit.as_ref().map(|audit| audit.co2e),
            hulls: calendar.as_ref().map(Calendar::hulls),
            dry_days: calendar.as_ref().map(Calendar::dry_days),
            overflow_days: calendar.as_ref().map(Calendar::overflow_days),
            measures: measured(case, solution),
            format: PLAN_FORMAT,
        })?;
        calendar.iter().flat_map(Calendar::warnings).for_each(|warning| console::warning(&warning));
    } else {
        console::print(&audit.as_ref().map_or_else(
            || format!("{}\n", headline(case, solution)),
            |audit| describe(case, solution, audit),
        ))?;
    }
    let audit = audit.ok_or_else(|| Stop::Failed(format!("{}: {reason}", solution.status)))?;
    if !reason.is_empty() {
        console::warning(&format!("the plan is not proven optimal: {reason}"));
    }
    arguments.plot.as_ref().map_or(Ok(()), |folder| plot(case, &audit, folder))
}

fn headline(case: &Case, solution: &Solution) -> String {
    let name = if case.name.is_empty() { String::new() } else { format!("{}: ", case.name) };
    let gap = solution
        .gap
        .map(|gap| format!(", proven gap {}%", short((1e10 * gap).round() / 1e8)))
        .unwrap_or_default();
    format!("{name}{}{gap}, in {} s", solution.status, short(solution.seconds))
}

fn describe(case: &Case, solution: &Solution, audit: &Audit) -> String {
    let objective = case
        .model
        .segments
        .map_or("Objective".into(), |segments| format!("Objective, {segments} secants"));
    // A timetable has no secants, so its objective is always its total.
    let objective = (!case.model.timetable).then_some((objective.as_str(), audit.objective));
    let bound = ("Lower bound", solution.lower_bound.unwrap_or_default());
    let bounds: Vec<_> = objective.into_iter().chain([bound]).collect();
    let note = if case.note.is_empty() { String::new() } else { format!("{}\n", case.note) };
    let calendar = Calendar::of(case, audit);
    let (fleet, co2e) = (plan_text::fleet(case, &calendar), grouped(audit.co2e, 0));
    let (trips, of_hulls) = match case.model.timetable {
        true => (
            plan_text::timetable(case, audit, &calendar),
            plan_text::fleet_proof(calendar.hulls(), solution.least_hulls),
        ),
        false => (plan_text::trips(case, audit), format!("{NO_FLEET_SIZE}\n")),
    };
    let warnings: String = calendar.warnings().map(|warning| warning + "\n").collect();
    format!(
        "{trips}\n{}\n{fleet}, and emits {co2e} t of CO2e.\n{of_hulls}{warnings}{note}{}\n",
        plan_text::costs(case, audit, &bounds),
        headline(case, solution)
    )
}

fn plot(case: &Case, audit: &Audit, folder: &Path) -> Result<(), Stop> {
    let (files, warnings) = plan_figures(case, audit);
    warnings.iter().for_each(|warning| console::warning(warning));
    std::fs::create_dir_all(folder).map_err(console::cannot_write(folder))?;
    files
        .iter()
        .try_for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes))
        .map_err(console::cannot_write(folder))
}
