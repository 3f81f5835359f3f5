//! Sweeps of hard cases: what points gain by sharing their proofs, and what passes cost.

use std::path::Path;

use crate::measure::{Measurement, verdict};
use crate::ordinary::{trade_files, variation_settings};

const DRAWS: &str = "[sample]
method = 'latin_hypercube'
count = 200
keys.'scale.price.lng' = { distribution = 'uniform', min = 0.7, max = 1.3 }
keys.'scale.price.fuel' = { distribution = 'uniform', min = 0.7, max = 1.3 }
keys.'scale.ports.*.holding_cost' = { distribution = 'uniform', min = 0.7, max = 1.3 }";

/// The run, and a column of its points in rising order.
fn run(experiment: &str, options: &[&str], column: &str) -> (Measurement, Vec<f64>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sweep.toml"), experiment).unwrap();
    let run = Measurement::of(folder.path(), &[&["run", "sweep.toml"], options].concat());
    let mut points =
        csv::Reader::from_path(folder.path().join("results/sweep/points.csv")).unwrap();
    let place = points.headers().unwrap().iter().position(|name| name == column).unwrap();
    let mut values: Vec<f64> =
        points.records().map(|row| row.unwrap()[place].parse().unwrap()).collect();
    values.sort_by(f64::total_cmp);
    (run, values)
}

pub fn sharing() {
    println!(
        "| 200 draws in 120 s | One solve's gap in 10 s, % | Median | 95th percentile | Widest | Seconds | Peak MB | |\n|---|--:|--:|--:|--:|--:|--:|---|"
    );
    for case in trade_files() {
        let alone =
            100.0 * Measurement::solve(&case, &["solver.time_limit=10"]).solution().gap.unwrap();
        let (run, gaps) =
            run(&format!("case = {case:?}\n{DRAWS}"), &["--budget", "120s", "--jobs", "2"], "gap");
        let ([median, most, widest], name) = (
            [100, 189, 199].map(|rank| 100.0 * gaps[rank]),
            Path::new(&case).file_stem().unwrap().display(),
        );
        println!(
            "| {name} | {alone:.2} | {median:.2} | {most:.2} | {widest:.2} | {:.0} | {:.0} | {} |",
            run.seconds,
            run.megabytes,
            verdict(most <= alone + 0.5)
        );
    }
    println!();
}

/// On the variations whose proof takes more than a first pass, and less than 10 s.
pub fn passes() {
    let ((case, variations), mut ratios) = (variation_settings(), Vec::new());
    for (_, mut settings) in variations {
        settings.extend(["solver.gap=0.001", "solver.time_limit=10"].map(String::from));
        let alone =
            Measurement::solve(&case, &settings.iter().map(String::as_str).collect::<Vec<_>>())
                .solution();
        if alone.status == boiloff::Status::Optimal && alone.seconds > 1.5 {
            let line = |setting: &String| {
                setting.split_once('=').map(|(key, value)| format!("'{key}' = {value}\n"))
            };
            let set: String = settings[..settings.len() - 1].iter().filter_map(line).collect();
            ratios.push(
                run(&format!("case = {case:?}\n[set]\n{set}"), &[], "seconds").1[0] / alone.seconds,
            );
        }
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!(
        "A proof in passes takes {mean:.2} times as long as in one solve: the geometric mean of {ratios:.2?}.\n"
    );
}
