//! The solver on cases that researchers bring: variations of Yamal, and whole trades.

use std::collections::HashMap;

use crate::measure::{Measurement, verdict};
use crate::quality::{Quality, mean, worst};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cases");
const TRADES: [&str; 4] = ["qatar-weekly", "qatar-fortnightly", "baltic", "caribbean"];
const FULL_TANK: [&str; 3] =
    ["supply.production=260000", "supply.initial_stock=100000", "supply.max_stock=200000"];
const MOST_MEGABYTES: f64 = 500.0;

fn table(name: &str) -> toml::Table {
    std::fs::read_to_string(format!("{FOLDER}/{name}.toml")).unwrap().parse().unwrap()
}

/// The totals of the cheapest plans that were known before this solver.
fn known() -> HashMap<String, f64> {
    csv::Reader::from_path(format!("{FOLDER}/known.csv"))
        .unwrap()
        .into_deserialize()
        .map(Result::unwrap)
        .collect()
}

fn solve(case: &str, settings: &[String], seconds: u32) -> Measurement {
    let limit = format!("solver.time_limit={seconds}");
    Measurement::solve(
        case,
        &settings.iter().chain([&limit]).map(String::as_str).collect::<Vec<_>>(),
    )
}

/// The case that is varied, and the name and settings of each variation.
pub fn variation_settings() -> (String, Vec<(String, Vec<String>)>) {
    let file = table("variations");
    let settings = |(name, keys): (&String, &toml::Value)| {
        let keys = keys.as_table().unwrap().iter();
        (name.clone(), keys.map(|(key, value)| format!("{key}={value}")).collect())
    };
    let scenarios = file["scenarios"].as_table().unwrap().iter().map(settings);
    (file["case"].as_str().unwrap().into(), scenarios.collect())
}

pub fn trade_files() -> impl Iterator<Item = String> {
    TRADES.iter().map(|name| format!("{FOLDER}/{name}.toml"))
}

pub fn variations() {
    let ((case, scenarios), known) = (variation_settings(), known());
    let at = |seconds| {
        let quality = |(name, settings): &(String, Vec<String>)| {
            Quality::of(name, &solve(&case, settings, seconds), known[name])
        };
        scenarios.iter().map(quality).collect::<Vec<_>>()
    };
    println!("| {} variations of Yamal | Target | Result | |\n|---|---|--:|---|", scenarios.len());
    let row = |what: &str, target: f64, result: f64| {
        println!("| {what} | {target} | {result:.2} | {} |", verdict(result <= target))
    };
    row("Mean plan after 1 s, % above the known", 0.3, mean(&at(1), |each| each.excess));
    let later = at(10);
    println!(
        "| Mean plan after 10 s, % above the known | | {:.2} | |",
        mean(&later, |each| each.excess)
    );
    row("Worst plan after 10 s, % above the known", 0.2, worst(&later, |each| each.excess));
    row("Widest gap after 10 s, %", 1.0, worst(&later, |each| each.gap));
    row(
        "Cases with a gap over 0.1% after 10 s",
        (later.len() / 5) as f64,
        later.iter().filter(|each| each.gap > 0.1).count() as f64,
    );
    row("Peak MB", MOST_MEGABYTES, worst(&later, |each| each.megabytes));

    println!("\n| Case | Target | Proven gap, % | Seconds | |\n|---|---|--:|--:|---|");
    for (name, case, settings, gap) in [
        ("One ship, 12 ports", format!("{FOLDER}/one-ship.toml"), &[][..], 1e-4),
        ("Yamal, a supply tank that fills", "yamal".into(), &FULL_TANK, 1e-3),
    ] {
        let settings: Vec<String> =
            settings.iter().map(ToString::to_string).chain([format!("solver.gap={gap}")]).collect();
        let run = solve(&case, &settings, 10);
        let proven = run.solution().gap.unwrap_or(f64::NAN);
        println!(
            "| {name} | {}% in 10 s | {:.4} | {:.2} | {} |",
            100.0 * gap,
            100.0 * proven,
            run.seconds,
            verdict(proven <= gap)
        );
    }
    println!();
}

/// Ships that burn their gas and are hired by the day, under a carbon price.
fn as_carriers(trade: &toml::Table) -> Vec<String> {
    let hire = |(name, ship): (&String, &toml::Value)| {
        let is_small = ship["capacity"].as_integer().unwrap() < 100_000;
        format!("ships.{name}.hire={}", if is_small { 15_000 } else { 60_000 })
    };
    let shared = ["ships.*.gas=burnt", "ships.*.boil_off_per_day=0.001", "price.carbon=80"]
        .map(String::from);
    trade["ships"].as_table().unwrap().iter().map(hire).chain(shared).collect()
}

pub fn trades() {
    let known = known();
    println!(
        "| Trade | Plan after 2 s, % above the known | After 60 s | Gap after 2 s, % | After 60 s | As carriers | Peak MB | |\n|---|--:|--:|--:|--:|--:|--:|---|"
    );
    for (name, case) in TRADES.into_iter().zip(trade_files()) {
        let [early, late] =
            [2, 60].map(|seconds| Quality::of(name, &solve(&case, &[], seconds), known[name]));
        let carriers = solve(&case, &as_carriers(&table(name)), 60);
        let (carrier_gap, megabytes) = (
            100.0 * carriers.solution().gap.unwrap_or(f64::NAN),
            late.megabytes.max(carriers.megabytes),
        );
        let is_met = early.excess <= 2.0
            && late.excess <= 0.2
            && early.gap <= 6.0
            && late.gap <= 2.0
            && carrier_gap <= 3.0
            && megabytes <= MOST_MEGABYTES;
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} | {:.2} | {carrier_gap:.2} | {megabytes:.0} | {} |",
            early.excess,
            late.excess,
            early.gap,
            late.gap,
            verdict(is_met)
        );
    }
    println!("| Target | 2 | 0.2 | 6 | 2 | 3 | {MOST_MEGABYTES} | |\n");
}

/// Synthetic trades, of the sizes of the four and far larger.
pub fn drawn() {
    println!(
        "| Drawn trade | Seconds | Target | Proven gap, % | Peak MB | |\n|---|--:|--:|--:|--:|---|"
    );
    let usual = ["sea-7x52", "sea-8x26", "milk-7x52", "milk-10x26"]
        .into_iter()
        .flat_map(|name| [(name, 2, 6.0), (name, 60, 2.0)]);
    let large = [
        ("sea-6x208", 30, 5.0),
        ("milk-6x208", 30, 5.0),
        ("sea-24x52", 60, 6.0),
        ("milk-24x52", 60, 6.0),
    ];
    for (name, seconds, target) in usual.chain(large) {
        let run = solve(&format!("{FOLDER}/drawn/{name}.toml"), &[], seconds);
        let gap = 100.0 * run.solution().gap.unwrap_or(f64::NAN);
        println!(
            "| {name} | {seconds} | {target} | {gap:.2} | {:.0} | {} |",
            run.megabytes,
            verdict(gap <= target)
        );
    }
    println!();
}
