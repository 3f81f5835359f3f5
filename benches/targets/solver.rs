//! The solver's targets on Yamal and the synthetic coasts.

use std::path::PathBuf;

use boiloff::Status;

use crate::measure::{Measurement, verdict};

const PHYSICAL: [&str; 2] = ["boil_off.delta=2e-7", "ships.arc7.fuel_coefficient=1e-3"];
const ARCS_LIMIT: f64 = 130.0;
/// Names another build of the program, to be run side by side.
const BASELINE: &str = "BASELINE";
const MOST_SLOWDOWN: f64 = 1.5;

/// Quick solves are repeated, for a median. Also gives the time as a multiple of the baseline's.
fn measure(case: &str, settings: &[&str], gap: f64, limit: f64) -> (Measurement, Option<f64>) {
    let limits = [format!("solver.gap={gap}"), format!("solver.time_limit={limit}")];
    let settings = [settings, &[&limits[0], &limits[1]]].concat();
    let baseline = std::env::var_os(BASELINE).filter(|path| !path.is_empty()).map(PathBuf::from);
    let pair = || {
        (
            Measurement::solve(case, &settings),
            baseline.as_ref().map(|program| Measurement::solve_with(program, case, &settings)),
        )
    };
    let first = pair();
    let repeats = if first.0.seconds < 1.0 { 8 } else { 0 };
    let (ours, theirs): (Vec<_>, Vec<_>) =
        [first].into_iter().chain((0..repeats).map(|_| pair())).unzip();
    let ours = Measurement::median(ours.into_iter());
    let ratio =
        baseline.map(|_| ours.seconds / Measurement::median(theirs.into_iter().flatten()).seconds);
    (ours, ratio)
}

fn target(name: &str, case: &str, settings: &[&str], gap: f64, seconds: f64) -> Measurement {
    let (run, ratio) = measure(case, settings, gap, seconds);
    let solution = run.solution();
    let is_met =
        solution.status == Status::Optimal && ratio.is_none_or(|ratio| ratio <= MOST_SLOWDOWN);
    println!(
        "| {name} | {}% in {seconds} s | {:.4} | {:.3} | {} | {:.0} | {} |",
        100.0 * gap,
        100.0 * solution.gap.unwrap_or(f64::NAN),
        run.seconds,
        ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")),
        run.megabytes,
        verdict(is_met)
    );
    run
}

pub fn run() {
    println!(
        "| Case | Target | Proven gap, % | Seconds | Times the baseline's | Peak MB | |\n|---|---|--:|--:|--:|--:|---|"
    );
    target("Yamal", "yamal", &[], 1e-4, 0.1);
    target("Yamal, idle ships", "yamal", &["model.idle_ships=true"], 1e-3, 30.0);
    target("Yamal, physical", "yamal", &PHYSICAL, 1e-3, 30.0);
    target("coast-12x6", "coast-12x6", &[], 1e-3, 30.0);
    target("coast-16x6", "coast-16x6", &[], 1e-3, 30.0);
    target("coast-24x12", "coast-24x12", &[], 1e-2, 120.0);
    let [short, long] = ["coast-8x6", "coast-8x60"]
        .map(|case| target(case, case, &[], 1e-4, 120.0).solution().seconds);
    println!(
        "\nThe solve of coast-8x60 takes {:.0} times that of coast-8x6 (target 30: {}).\n",
        long / short,
        verdict(long <= 30.0 * short)
    );
}

pub fn arcs() {
    let routes = Measurement::median((0..9).map(|_| Measurement::solve("yamal", &[])));
    println!(
        "| Yamal with arcs | Proven gap, % | Seconds | Peak MB | Times the time of routes (target 100) | |\n|---|--:|--:|--:|--:|---|"
    );
    for segments in [130, 10] {
        let settings = [
            "solver.formulation=arcs",
            &format!("model.segments={segments}"),
            &format!("solver.time_limit={ARCS_LIMIT}"),
        ];
        let run = Measurement::solve("yamal", &settings);
        let (solution, ratio) = (run.solution(), run.seconds / routes.seconds);
        let least = if solution.status == Status::Optimal { "" } else { "over " };
        let gap = 100.0 * solution.gap.unwrap_or(f64::NAN);
        println!(
            "| {segments} secants | {gap:.2} | {:.0} | {:.0} | {least}{ratio:.0} | {} |",
            run.seconds,
            run.megabytes,
            verdict(ratio >= 100.0)
        );
    }
    println!();
}
