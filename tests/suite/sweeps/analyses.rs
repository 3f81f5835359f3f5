//! Indices, convergence, discovery and the frontier, on the shuttle, whose total is
//! 200 × price.fuel + supply.call_fee + 77,000.

use crate::support::{Lab, assert_close, assert_has, numbers, texts};

fn sample(method: &str, count: usize, rest: &str) -> String {
    format!(
        "[sample]\nmethod = '{method}'\ncount = {count}
        keys.price.fuel = {{ distribution = 'uniform', min = 100, max = 300 }}
        keys.supply.call_fee = {{ distribution = 'uniform', min = 0, max = 20000 }}
        keys.price.lng = {{ distribution = 'choice', values = [1, 2] }}\n{rest}"
    )
}

#[test]
fn a_plain_sample_gives_indices_and_shows_them_settle() {
    let lab = Lab::new();
    assert_eq!(lab.sweep(&sample("sobol", 256, "")).other_stderr(), "");
    let rows = lab.csv("results/sweep/indices.csv");
    for (row, truth) in rows.iter().zip([0.8, 0.2, 0.0]) {
        let [low, value, high] = ["_low", "", "_high"]
            .map(|end| row[&format!("first_order{end}")].parse::<f64>().unwrap());
        assert!((value - truth).abs() < 0.03 && (low..=high).contains(&truth), "{row:?}");
    }
    assert_eq!(texts(&rows, "total_order"), [""; 3]);

    let means = lab.csv("results/sweep/convergence.csv");
    assert_eq!(numbers(&means, "count"), [16.0, 32.0, 64.0, 128.0, 256.0]);
    let totals = numbers(&lab.points(), "total");
    assert_close(numbers(&means, "mean")[1], totals[..32].iter().sum::<f64>() / 32.0, 1e-12);
    let error = ((40_000_f64.powi(2) + 20_000_f64.powi(2)) / 12.0 / 256.0).sqrt();
    assert_close(numbers(&means, "mean_high")[4] - 127_000.0, 1.96 * error, 0.02);
    let settling = lab.csv("results/sweep/index_convergence.csv");
    assert_eq!(texts(&settling[12..], "first_order"), texts(&rows, "first_order"));
}

#[test]
fn a_saltelli_design_settles_on_its_own_indices() {
    let lab = Lab::new();
    lab.sweep(&sample("saltelli", 16, ""));
    let few = lab.csv("results/sweep/indices.csv");
    lab.sweep(&sample("saltelli", 24, "[[table]]\nname = 'convergence'\ncolumns = ['max(total)']"));
    let settling = lab.csv("results/sweep/index_convergence.csv");
    assert_eq!(texts(&settling[..3], "total_order"), texts(&few, "total_order"));
    assert_eq!(lab.csv("results/sweep/convergence.csv").len(), 1);
}

#[test]
fn indices_say_when_they_overlap_or_leave_points_out() {
    let lab = Lab::new();
    let rest = "keys.ships.boat.max_speed = { distribution = 'uniform', min = 8, max = 16 }
        correlations = [['price.fuel', 'supply.call_fee', 0.8]]
        [[figure]]\nname = 'shares'\nkind = 'indices'";
    lab.sweep(&sample("latin_hypercube", 40, rest));
    let report = lab.read("results/sweep/report.html");
    assert_has(&report, &["correlated keys overlap", "only the others: 30 of 40"]);
    assert!(
        numbers(&lab.csv("results/sweep/indices.csv"), "first_order").iter().sum::<f64>() > 1.3
    );
}

#[test]
fn discovery_finds_where_a_case_is_infeasible_dear_or_beaten() {
    let lab = Lab::new();
    let discover = |design: &str, condition: &str| {
        lab.sweep(&format!("{design}\n[discovery]\n{condition}"));
        lab.csv("results/sweep/discovery.csv")
    };
    let speeds = sample(
        "sobol",
        128,
        "keys.ships.boat.max_speed = { distribution = 'uniform', min = 8, max = 16 }",
    );
    let rows = discover(&speeds, "column = 'status'\nis = 'infeasible'");
    assert_eq!(texts(&rows, "key"), ["ships.boat.max_speed"]);
    assert!((9.9..10.0).contains(&numbers(&rows, "high")[0]));
    assert_eq!(
        ["coverage", "density", "points"].map(|name| numbers(&rows, name)[0]),
        [1.0, 1.0, 32.0]
    );

    let rows = discover(&speeds, "column = 'total'\nabove = 135000\ndensity = 1");
    assert!(rows[0]["key"] == "price.fuel" && numbers(&rows, "density")[0] == 1.0, "{rows:?}");
    assert_has(&lab.boiloff(&["run", "sweep.toml"]).stderr, &["leaves out 32 points"]);

    // The thrifty ship saves 100 tonnes, and pays 25,000 more.
    let ships = "[scenarios.plain]\n[scenarios.thrifty]\nships.boat.fuel_coefficient = 0.0005\nports.Away.call_fee = 27000";
    let beats = "column = 'change(total)'\nbelow = 0\nwhere.scenario = 'thrifty'\nbaseline.scenario = 'plain'";
    let rows = discover(&format!("{ships}\n{}", sample("sobol", 64, "")), beats);
    assert_eq!(texts(&rows, "key"), ["price.fuel"]);
    assert!((250.0..254.0).contains(&numbers(&rows, "low")[0]));
}

#[test]
fn the_frontier_keeps_equals_and_drops_what_is_beaten_or_has_no_plan() {
    let lab = Lab::new();
    let ships = "[zip]\nships.boat.fuel_coefficient = [0.001, 0.0005, 0.0005, 0.001, 0.001]
        supply.call_fee = [0, 60000, 70000, 0, 0]\nships.boat.max_speed = [20, 20, 20, 15, 6]\n[frontier]\n";
    for (goals, flags) in [
        ("minimise = ['total', 'fuel_tonnes']", [true, true, false, true, false]),
        ("minimise = 'fuel_tonnes'\nmaximise = 'port_calls'", [false, false, true, false, false]),
    ] {
        lab.sweep(&format!("{ships}{goals}"));
        assert_eq!(texts(&lab.points(), "on_frontier"), flags.map(|flag| flag.to_string()));
    }
}

#[test]
fn a_faulty_analysis_is_refused_before_any_solve() {
    for (declaration, cause) in [
        ("[frontier]", "names no measure"),
        ("[frontier]\nminimise = ['total', 'c02e']", "mean `co2e`"),
        ("[frontier]\nminimise = ['total']\nmaximise = ['total']", "named twice"),
        ("[frontier]\nminimise = ['total', 'status']", "not a number"),
        ("[discovery]\ncolumn = 'total'", "needs a condition"),
        ("[discovery]\ncolumn = 'status'\nabove = 1", "not a number"),
        ("[discovery]\ncolumn = 'status'\nis = 'infeasable'", "mean `infeasible`"),
        ("[discovery]\ncolumn = 'total'\nabove = 1\ndensity = 80", "density"),
    ] {
        let lab = Lab::new();
        let output = lab.try_sweep(&format!("grid.price.fuel = [1, 2]\n{declaration}")).exits(2);
        assert_has(&output.stderr, &["sweep.toml:", cause]);
        assert!(!lab.path("results").exists());
    }
}
