//! The dense simplex against HiGHS alone. `BASELINE` is a build with the feature `highs-only`.

use std::path::{Path, PathBuf};

use crate::measure::{Measurement, verdict};
use crate::ordinary::{trade_files, variation_settings};

const LEAST_SPEED_UP: f64 = 1.5;

/// When the log first shows this gap, in percent; or else when the solve ended.
fn seconds_to(run: &Measurement, gap: f64) -> f64 {
    let reached = run.stderr.lines().find_map(|line| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let own: f64 = words.get(4)?.strip_suffix('%')?.parse().ok()?;
        words[0].parse::<f64>().ok().filter(|_| own <= gap)
    });
    reached.unwrap_or(run.solution().seconds)
}

/// Both builds solve at once. Gives the time of each to a gap of 0.1%, or to the wider of their last gaps.
fn race(baseline: &Path, case: &str, settings: &[String], seconds: u32) -> [f64; 2] {
    let limits = ["solver.gap=1e-3".into(), format!("solver.time_limit={seconds}")];
    let sets = settings.iter().chain(&limits).flat_map(|setting| ["--set", setting]);
    let arguments: Vec<&str> = ["solve", case, "--json", "--log"].into_iter().chain(sets).collect();
    let solve = |program: &Path| Measurement::of_program(program, Path::new("."), &arguments);
    let runs: [Measurement; 2] =
        rayon::join(|| solve(&std::env::current_exe().unwrap()), || solve(baseline)).into();
    let widest = runs.iter().map(|run| run.solution().gap.unwrap()).fold(0.0, f64::max);
    // The log leaves out rises of less than 2% of the gap.
    runs.map(
        |run| {
            if widest <= 1e-3 { run.solution().seconds } else { seconds_to(&run, 102.5 * widest) }
        },
    )
}

pub fn run() {
    let baseline = PathBuf::from(std::env::var_os("BASELINE").expect("run `make bench-simplex`"));
    let (case, variations) = variation_settings();
    let variations: Vec<_> = variations.iter().map(|it| race(&baseline, &case, &it.1, 3)).collect();
    let trades: Vec<_> = trade_files().map(|file| race(&baseline, &file, &[], 20)).collect();
    println!(
        "| Cases | Times as fast as HiGHS alone (target {LEAST_SPEED_UP}) | Least | Most | |\n|---|--:|--:|--:|---|"
    );
    let all = [&variations[..], &trades].concat();
    for (name, times) in [("Variations", variations), ("Trades", trades), ("All", all)] {
        let ratios = || times.iter().map(|[ours, highs]| highs / ours);
        let mean = (ratios().map(f64::ln).sum::<f64>() / times.len() as f64).exp();
        let [least, most] = [f64::min, f64::max].map(|end| ratios().reduce(end).unwrap());
        println!(
            "| {name} | {mean:.2} | {least:.2} | {most:.2} | {} |",
            verdict(mean >= LEAST_SPEED_UP)
        );
    }
}
