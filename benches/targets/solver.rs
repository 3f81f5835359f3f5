//! The solver's targets.

use boiloff::Status;

use crate::measure::{Measurement, verdict};

const PHYSICAL: [&str; 2] = ["boil_off.delta=2e-7", "ships.arc7.fuel_coefficient=1e-3"];
const ARCS_LIMIT: f64 = 130.0;

/// Quick solves are repeated, for a median.
fn measure(case: &str, settings: &[&str], gap: f64, limit: f64) -> Measurement {
    let limits = [format!("solver.gap={gap}"), format!("solver.time_limit={limit}")];
    let solve = || Measurement::solve(case, &[settings, &[&limits[0], &limits[1]]].concat());
    let first = solve();
    if first.seconds < 1.0 { Measurement::median((0..9).map(|_| solve())) } else { first }
}

fn print(name: &str, target: &str, run: &Measurement, is_met: Option<bool>) {
    let (Measurement { seconds, megabytes, .. }, gap) =
        (run, run.solution().gap.unwrap_or(f64::NAN));
    println!(
        "| {name} | {target} | {:.4} | {seconds:.3} | {megabytes:.0} | {} |",
        100.0 * gap,
        is_met.map_or("", verdict)
    );
}

fn target(name: &str, case: &str, settings: &[&str], gap: f64, seconds: f64) -> Measurement {
    let run = measure(case, settings, gap, seconds);
    print(
        name,
        &format!("{}% in {seconds} s", 100.0 * gap),
        &run,
        Some(run.solution().status == Status::Optimal && run.megabytes <= 2000.0),
    );
    run
}

pub fn run() {
    println!("| Case | Target | Proven gap, % | Seconds | Peak MB | |\n|---|---|--:|--:|--:|---|");
    let yamal = target("Yamal", "yamal", &[], 1e-4, 0.1);
    target("Yamal, idle ships", "yamal", &["model.idle_ships=true"], 1e-3, 30.0);
    target("Yamal, physical", "yamal", &PHYSICAL, 1e-3, 30.0);
    target("coast-12x6", "coast-12x6", &[], 1e-3, 30.0);
    target("coast-16x6", "coast-16x6", &[], 1e-3, 30.0);
    target("coast-24x12", "coast-24x12", &[], 1e-2, 120.0);

    let [short, long] = ["coast-8x6", "coast-8x60"].map(|case| measure(case, &[], 1e-4, 120.0));
    let ratio = long.solution().seconds / short.solution().seconds;
    print("coast-8x6", "0.01%", &short, None);
    print(
        "coast-8x60",
        &format!("0.01% in 30 times coast-8x6's solve; took {ratio:.0} times"),
        &long,
        Some(ratio <= 30.0 && long.solution().status == Status::Optimal),
    );

    for segments in [130, 10] {
        let arcs = measure(
            "yamal",
            &["solver.formulation=arcs", &format!("model.segments={segments}")],
            1e-4,
            ARCS_LIMIT,
        );
        let (ratio, least) = (
            arcs.seconds / yamal.seconds,
            if arcs.solution().status == Status::Optimal { "" } else { "over " },
        );
        print(
            &format!("Yamal, arcs, {segments} secants"),
            &format!("100 times Yamal's time to 0.01%; {least}{ratio:.0} times"),
            &arcs,
            Some(ratio >= 100.0),
        );
    }
    println!();
}
