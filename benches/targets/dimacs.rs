//! Solves DIMACS instances and compares with their published optima.

use std::path::Path;
use std::process::ExitCode;

use boiloff::Status;

use crate::measure::{Measurement, verdict};

/// Costs are whole hundredths below 10,000, so this gap proves the optimum itself.
const GAP: &str = "solver.gap=1e-6";
/// Half the last printed digit of an optimum.
const ROUNDING: f64 = 0.005;

/// Fails if a plan is below an optimum, a bound is above one, or there is no plan. Time is only reported.
pub fn run(folder: &Path, is_quick: bool) -> ExitCode {
    let Ok(optima) = csv::Reader::from_path(folder.join("optima.csv")) else {
        eprintln!(
            "error: cannot read optima.csv in {}\n  help: set DIMACS to a folder of NAME.dat files, with an optima.csv of instance,optimum",
            folder.display()
        );
        return ExitCode::from(2);
    };
    let scratch = tempfile::tempdir().unwrap();
    let (case, mut passed, mut failed) = (scratch.path().join("case.toml"), 0, 0);
    println!(
        "| Instance | Optimum | Plan | Bound | Seconds | Peak MB | Proven in time |\n|---|--:|--:|--:|--:|--:|---|"
    );
    for row in optima.into_deserialize() {
        let (name, optimum): (String, f64) = row.unwrap();
        let text = Measurement::of(folder, &["import", "dimacs", &format!("{name}.dat")]).stdout;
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
