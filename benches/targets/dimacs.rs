//! Solves DIMACS instances and compares with their published optima and best known costs.

use std::path::Path;
use std::process::ExitCode;

use boiloff::Status;

use crate::measure::{Measurement, verdict};
use crate::quality::{Quality, mean, worst};

/// Costs are whole hundredths below 10,000, so this gap proves the optimum itself.
const GAP: &str = "solver.gap=1e-6";
/// Half the last printed digit of an optimum.
const ROUNDING: f64 = 0.005;

/// Instances and their costs, from a file of the folder.
fn listed(folder: &Path, file: &str) -> Option<Vec<(String, f64)>> {
    let rows = csv::Reader::from_path(folder.join(file))
        .and_then(|rows| rows.into_deserialize().collect());
    let help =
        format!("set DIMACS to a folder of NAME.dat files, with their names and costs in {file}");
    rows.inspect_err(|error| {
        eprintln!("error: cannot read {file} in {}: {error}\n  help: {help}", folder.display())
    })
    .ok()
}

fn import(folder: &Path, name: &str) -> String {
    Measurement::of(folder, &["import", "dimacs", &format!("{name}.dat")]).stdout
}

/// Instances of 15 to 50 customers, against the best costs known.
pub fn medium(folder: &Path) -> ExitCode {
    let Some(known) = listed(folder, "best-known.csv") else { return ExitCode::from(2) };
    let (case, mut all) =
        (tempfile::Builder::new().suffix(".toml").tempfile().unwrap(), Vec::new());
    println!(
        "| Instance | Plan after 60 s, % above the best known | Proven gap, % | Peak MB |\n|---|--:|--:|--:|"
    );
    for (name, best) in known {
        std::fs::write(&case, import(folder, &name)).unwrap();
        let quality = Quality::of(
            &name,
            &Measurement::solve(case.path().to_str().unwrap(), &["solver.time_limit=60"]),
            best,
        );
        println!(
            "| {name} | {:.2} | {:.2} | {:.0} |",
            quality.excess, quality.gap, quality.megabytes
        );
        all.push(quality);
    }
    let (excess, gap) = (mean(&all, |each| each.excess), worst(&all, |each| each.gap));
    println!(
        "\nThe mean plan is {excess:.2}% above (target 1%: {}); the widest gap is {gap:.2}% (target 10%: {}).",
        verdict(excess <= 1.0),
        verdict(gap <= 10.0)
    );
    ExitCode::SUCCESS
}

/// Fails if a plan is below an optimum, a bound is above one, or there is no plan. Time is only reported.
pub fn run(folder: &Path, is_quick: bool) -> ExitCode {
    let Some(optima) = listed(folder, "optima.csv") else { return ExitCode::from(2) };
    let scratch = tempfile::tempdir().unwrap();
    let (case, mut passed, mut failed) = (scratch.path().join("case.toml"), 0, 0);
    println!(
        "| Instance | Optimum | Plan | Bound | Seconds | Peak MB | Proven in time |\n|---|--:|--:|--:|--:|--:|---|"
    );
    for (name, optimum) in optima {
        let text = import(folder, &name);
        let table: toml::Table = text.parse().unwrap();
        if is_quick && table["schedule"]["voyages"].as_integer() > Some(3) {
            continue;
        }
        std::fs::write(&case, &text).unwrap();
        let limit = if table["ports"].as_table().unwrap().len() <= 5 { 10 } else { 60 };
        let run = Measurement::solve(
            case.to_str().unwrap(),
            &[GAP, &format!("solver.time_limit={limit}")],
        );
        let solution = run.solution();
        let [objective, bound] =
            [solution.objective, solution.lower_bound].map(|value| value.unwrap_or(f64::NAN));
        let is_right = objective >= optimum - ROUNDING && bound <= optimum + ROUNDING;
        *(if is_right { &mut passed } else { &mut failed }) += 1;
        let outcome = if is_right { verdict(solution.status == Status::Optimal) } else { "WRONG" };
        println!(
            "| {name} | {optimum:.2} | {objective:.2} | {bound:.2} | {:.2} | {:.0} | {outcome} |",
            run.seconds, run.megabytes
        );
    }
    println!("\n{passed} passed, {failed} failed");
    if failed == 0 && passed > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
