//! The planner of timetables, against the cheapest plans known.

use crate::measure::{Measurement, verdict};
use crate::quality::{Quality, worst};

const TRADES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cases/timetable");
const SMALL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference/timetable");
/// With the proven gap that each should reach, in percent.
const GAPS: [(&str, f64); 5] = [
    ("us-europe", 5.0),
    ("qatar-asia", 5.0),
    ("us-world", 5.0),
    ("caribbean", 8.0),
    ("baltic", 100.0),
];
const MOST_MEGABYTES: f64 = 500.0;

fn solve(case: &str, seconds: u32) -> Measurement {
    Measurement::solve(case, &[&format!("solver.time_limit={seconds}")])
}

/// In percent.
fn gap(case: &str, seconds: u32) -> f64 {
    100.0 * solve(case, seconds).solution().gap.unwrap_or(f64::NAN)
}

/// `stem` names a case, and the plan beside it.
fn quality(stem: &str, seconds: u32) -> Quality {
    let known: serde_json::Value =
        serde_json::from_slice(&std::fs::read(format!("{stem}.json")).unwrap()).unwrap();
    Quality::of(
        stem,
        &solve(&format!("{stem}.toml"), seconds),
        known["cost"]["total"].as_f64().unwrap(),
    )
}

pub fn run() {
    let small: Vec<Quality> = [1, 2, 4, 5, 6, 7, 8, 9, 10]
        .iter()
        .map(|number| quality(&format!("{SMALL}/small-{number}"), 5))
        .collect();
    let excess = worst(&small, |each| each.excess);
    println!(
        "| Timetable | Plan after 10 s, % above the known | After 60 s | Proven gap, % | Peak MB | |\n|---|--:|--:|--:|--:|---|"
    );
    for (name, gap) in GAPS {
        let [early, late] = [10, 60].map(|seconds| quality(&format!("{TRADES}/{name}"), seconds));
        let is_met = early.excess <= 2.0
            && late.excess <= 0.3
            && late.gap <= gap
            && late.megabytes <= MOST_MEGABYTES;
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} | {:.0} | {} |",
            early.excess,
            late.excess,
            late.gap,
            late.megabytes,
            verdict(is_met)
        );
    }
    println!("| Target | 2 | 0.3 | 5 at sea, 8 for caribbean | {MOST_MEGABYTES} | |\n");
    println!(
        "The worst of {} small timetables is {excess:.3}% above the known after 5 s: {}.\n",
        small.len(),
        verdict(excess <= 0.1)
    );
    drawn();
    horizons();
}

/// Trades for which no plan is known, so that only the gap tells.
fn drawn() {
    println!("| Drawn trades | Proven gaps after 60 s, % | Target | |\n|---|---|--:|---|");
    for (kind, target) in [("sea", 5.0), ("milk", 8.0)] {
        let gaps =
            [1, 2, 3, 4].map(|number| gap(&format!("{TRADES}/drawn/{kind}-{number}.toml"), 60));
        println!(
            "| {kind} | {gaps:.1?} | {target} | {} |",
            verdict(gaps.iter().all(|&gap| gap <= target))
        );
    }
    println!();
}

/// Each list in a case has a value for each period, or is a position.
fn repeat_series(value: &mut toml::Value) {
    match value {
        toml::Value::Table(table) => {
            table.iter_mut().filter(|it| it.0 != "position").for_each(|it| repeat_series(it.1))
        }
        toml::Value::Array(series) => series.extend(series.clone()),
        _ => {}
    }
}

/// A trade, and the same twice over in twice the time. Margins grow no further in the second lap.
fn horizons() {
    println!("| Gap, % | One horizon, 10 s | Two, 20 s |\n|---|--:|--:|");
    let folder = tempfile::tempdir().unwrap();
    for name in ["us-europe", "caribbean"] {
        let mut case: toml::Value =
            toml::from_str(&std::fs::read_to_string(format!("{TRADES}/{name}.toml")).unwrap())
                .unwrap();
        let voyages = case["schedule"]["voyages"].as_integer().unwrap();
        case["risk"].as_table_mut().unwrap().insert("correction_periods".into(), voyages.into());
        let gap = |case: &toml::Value, seconds| {
            let path = folder.path().join("case.toml");
            std::fs::write(&path, toml::to_string(case).unwrap()).unwrap();
            gap(&path.display().to_string(), seconds)
        };
        let once = gap(&case, 10);
        repeat_series(&mut case);
        case["schedule"]["voyages"] = (2 * voyages).into();
        println!("| {name} | {once:.2} | {:.2} |", gap(&case, 20));
    }
    println!();
}
