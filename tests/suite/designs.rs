//! Each design expands to the points that its author means.

use std::collections::BTreeSet;

use crate::support::{Lab, SHUTTLE, assert_close, assert_has, numbers, repository, texts};

fn values_of(range: &str) -> Vec<String> {
    let lab = Lab::new();
    lab.sweep(&format!("[grid]\nprice.lng = {range}"));
    texts(&lab.points(), "price.lng").into_iter().map(Into::into).collect()
}

#[test]
fn ranges_are_exact_in_decimal_and_print_as_typed() {
    assert_eq!(values_of("{ from = 0.1, to = 0.3, step = 0.1 }"), ["0.1", "0.2", "0.3"]);
    assert_eq!(values_of("{ from = 1.3, to = 0, step = -0.5 }"), ["1.3", "0.8", "0.3"]);
    assert_eq!(values_of("{ from = 1e-9, to = 3e-9, step = 1e-9 }"), ["1e-9", "2e-9", "3e-9"]);
    assert_eq!(values_of("{ from = 0, to = 0.3, count = 4 }"), ["0.0", "0.1", "0.2", "0.3"]);
    assert_eq!(
        values_of("{ from = 1, to = 1000, count = 4, spacing = 'log' }"),
        ["1", "10", "100", "1000"]
    );
    assert_eq!(
        values_of("{ from = 3, to = 24, step = 2, spacing = 'log' }"),
        ["3", "6", "12", "24"]
    );
    assert_eq!(values_of("[1e-9, 2e-9, 0.10]"), ["1e-9", "2e-9", "0.10"]);
}

#[test]
fn designs_are_crossed_in_order_with_the_promised_columns() {
    let lab = Lab::new();
    let body = "[scenarios.calm]\n[scenarios.dear]\nsupply.call_fee = 5000\n[grid]\nmodel.segments = [2, 'exact']\n[zip]\n'price.lng' = [1, 2]\nprice.fuel = [3, 4]";
    assert_eq!(lab.sweep(body).summary(), "8 points: 8 solved, 0 cached, 0 failed");
    let table = lab.read("results/sweep/points.csv");
    let columns = "scenario,supply.call_fee,model.segments,price.lng,price.fuel,status,total,fuel,port_calls,boil_off,inventory,shortage,total_with_shortage,objective,lower_bound,gap,seconds,";
    assert!(table.starts_with(columns), "{table}");
    let starts: Vec<&str> =
        table.lines().skip(1).map(|line| line.split(",optimal").next().unwrap()).collect();
    assert_eq!(
        starts[..5],
        [
            "calm,1000,2,1,3",
            "calm,1000,2,2,4",
            "calm,1000,exact,1,3",
            "calm,1000,exact,2,4",
            "dear,5000,2,1,3"
        ]
    );
}

#[test]
fn one_key_leaves_the_base_at_a_time() {
    let lab = Lab::new();
    lab.sweep(
        "[one_at_a_time]\nprice.fuel = { percent = 10 }\n'scale.ports.*.demand_mean' = [0.5]",
    );
    let rows = lab.points();
    assert_eq!(
        texts(&rows, "varied"),
        ["base", "price.fuel", "price.fuel", "scale.ports.*.demand_mean"]
    );
    assert_eq!(texts(&rows, "price.fuel"), ["500", "450", "550", "500"]);
    assert_eq!(numbers(&rows, "delivered"), [20_000.0, 20_000.0, 20_000.0, 10_000.0]);
}

fn sample(method: &str, seed: u32, keys: &[&str]) -> Vec<crate::support::Row> {
    let lab = Lab::new();
    lab.sweep(&format!(
        "[sample]\nmethod = '{method}'\ncount = 64\nseed = {seed}\n[sample.keys]\n{}",
        keys.join("\n")
    ));
    lab.untimed("results/sweep/points.csv")
}

/// Both designs put one point in each of 64 equally likely slices of every key.
#[test]
fn samples_are_stratified_seeded_and_of_the_right_distribution() {
    let mut keys = [
        "price.lng = { distribution = 'uniform', min = 0, max = 64 }",
        "price.fuel = { distribution = 'normal', mean = 500, std = 20 }",
        "supply.call_fee = { distribution = 'triangular', min = 0, mode = 0, max = 1 }",
        "model.segments = { distribution = 'uniform', min = 1, max = 4 }",
    ];
    for method in ["latin_hypercube", "sobol"] {
        let rows = sample(method, 1, &keys);
        let slices = |column, share: fn(f64) -> f64| {
            numbers(&rows, column)
                .into_iter()
                .map(|value| (64.0 * share(value)) as usize)
                .collect::<BTreeSet<_>>()
        };
        assert_eq!(slices("price.lng", |x| x / 64.0), (0..64).collect());
        assert_eq!(slices("supply.call_fee", |x| 1.0 - (1.0 - x).powi(2)), (0..64).collect());
        assert_eq!(
            texts(&rows, "model.segments").iter().filter(|&&count| count == "4").count(),
            16
        );
        assert_close(
            (numbers(&rows, "price.fuel").iter().map(|x| (x - 500.0).powi(2)).sum::<f64>() / 64.0)
                .sqrt(),
            20.0,
            0.1,
        );
        keys.reverse();
        assert_eq!(sample(method, 1, &keys), rows);
        assert_ne!(sample(method, 2, &keys), rows);
    }
}

#[test]
fn cases_and_experiments_extend_others_in_other_folders() {
    let lab = Lab::new();
    lab.write("base/dear.toml", "extends = '../shuttle.toml'\nprice.fuel = 1000");
    lab.write("base/parent.toml", "case = 'dear.toml'\n[set]\nsupply.call_fee = 0\n[grid]\nprice.lng = { from = 1, to = 9, step = 1 }\n[[table]]\nname = 't'\ncolumns = ['fuel']");
    lab.write(
        "sweep.toml",
        "extends = 'base/parent.toml'\n[grid]\n'price.lng' = [7]\nsupply.call_fee = [1, 2]",
    );
    assert_eq!(
        lab.boiloff(&["run", "sweep.toml"]).exits(0).summary(),
        "2 points: 2 solved, 0 cached, 0 failed"
    );
    assert_close(numbers(&lab.csv("results/sweep/t.csv"), "fuel")[1], 200_000.0, 1e-9);
}

#[test]
fn a_dry_run_lists_the_points_and_writes_nothing() {
    let lab = Lab::new();
    lab.write("sweep.toml", "case = 'shuttle.toml'\n[grid]\nprice.lng = [1, 2]");
    assert_has(
        &lab.boiloff(&["run", "sweep.toml", "--dry-run"]).exits(0).stdout,
        &["point 2 (price.lng=2)", "2 points: 2 to solve, 0 cached"],
    );
    assert!(!lab.path("results").exists());
    lab.sweep("[grid]\nprice.lng = [2]");
    lab.write("sweep.toml", "case = 'shuttle.toml'\n[grid]\nprice.lng = [1, 2]");
    assert_eq!(
        lab.boiloff(&["run", "sweep.toml", "--dry-run"]).summary(),
        "2 points: 1 to solve, 1 cached"
    );
}

#[test]
fn a_point_is_solved_alone_from_its_row_even_after_its_files_are_gone() {
    let lab = Lab::new();
    lab.sweep("[grid]\nprice.fuel = [100, 900]");
    std::fs::remove_file(lab.path("shuttle.toml")).unwrap();
    let alone = lab
        .boiloff(&["solve", "results/sweep/inputs.toml", "--point", "2", "--json"])
        .exits(0)
        .json();
    assert_eq!(alone["cost"]["total"], numbers(&lab.points(), "total")[1]);
}

#[test]
fn every_example_runs_and_every_study_is_sound() {
    let (lab, examples, studies) =
        (Lab::new(), repository("experiments/examples"), repository("experiments/studies"));
    let output = lab.boiloff(&["run", examples.to_str().unwrap()]).exits(0);
    let files =
        std::fs::read_dir(&examples).unwrap().flatten().filter(|file| file.path().is_file());
    assert_eq!(output.stdout.matches("report.html").count(), files.count());
    assert!(!output.other_stderr().contains("warning"), "{}", output.stderr);
    assert_has(
        &lab.boiloff(&["run", studies.to_str().unwrap(), "--dry-run"]).exits(0).stdout,
        &["3072 points", "physical:"],
    );
}

#[test]
fn a_scenario_never_drops_an_inherited_design_in_silence() {
    let lab = Lab::new();
    lab.write("parent.toml", "grid.price.fuel = [1, 2]\nscenarios.a.price.lng = 3");
    for body in ["scenarios.cheap.price.fuel = 300", "set.price.lng = 4"] {
        let output = lab.try_sweep(&format!("extends = 'parent.toml'\n{body}")).exits(2);
        assert_has(&output.stderr, &["conflicts with price."]);
    }
    lab.sweep("extends = 'parent.toml'\nscenarios.a.price.fuel = 300");
    assert_eq!(numbers(&lab.points(), "price.fuel"), [300.0]);
}

#[test]
fn the_base_of_a_key_is_its_value_in_the_points_own_case() {
    let lab = Lab::new();
    lab.write(
        "shuttle.toml",
        SHUTTLE.replace("call_fee = 2000", "") + "[port_defaults]\ncall_fee = 2000",
    );
    lab.sweep("grid.port_defaults.call_fee = [100, 500]\none_at_a_time.ports.Away.call_fee = { percent = 10 }");
    let (rows, fees) = (lab.points(), [100.0, 90.0, 110.0, 500.0, 450.0, 550.0]);
    assert_eq!(numbers(&rows, "ports.Away.call_fee"), fees);
    assert_eq!(numbers(&rows, "port_calls"), fees.map(|fee| fee + 61_000.0));

    lab.sweep("grid.port_defaults.call_fee = [100, 500]\nscenarios.usual = {}\nscenarios.dear.ports.Away.call_fee = 900");
    assert_eq!(numbers(&lab.points(), "ports.Away.call_fee"), [100.0, 500.0, 900.0, 900.0]);
}

#[test]
fn an_inherited_value_stays_the_base_of_scenarios_and_percentages() {
    let lab = Lab::new();
    lab.write("parent.toml", "set.price.fuel = 600\nscenarios.a = {}");
    for (body, prices) in [
        ("scenarios.cheap.price.fuel = 300\nscenarios.b = {}", [600.0, 300.0, 600.0]),
        ("one_at_a_time.price.fuel = { percent = 50 }", [600.0, 300.0, 900.0]),
    ] {
        lab.sweep(&format!("extends = 'parent.toml'\n{body}"));
        let rows = lab.untimed("results/sweep/points.csv");
        assert_eq!(numbers(&rows, "price.fuel"), prices);
        for (fuel, price) in numbers(&rows, "fuel").into_iter().zip(prices) {
            assert_close(fuel, 200.0 * price, 1e-6);
        }
        lab.boiloff(&["run", "results/sweep/inputs.toml"]).exits(0);
        assert_eq!(lab.untimed("results/inputs/points.csv"), rows);
    }
}

#[test]
fn two_files_of_one_name_are_told_apart_also_when_frozen() {
    let lab = Lab::new();
    for (folder, demand) in [("base", 10_000), ("high", 30_000)] {
        lab.write(
            &format!("{folder}/demand.csv"),
            format!("port,voyage,mean,std\nAway,1,{demand},0"),
        );
    }
    lab.write(
        "base/sweep.toml",
        "case = '../shuttle.toml'\nscenarios.low.files.demand = 'demand.csv'",
    );
    lab.write(
        "high/sweep.toml",
        "extends = '../base/sweep.toml'\nscenarios.high.files.demand = 'demand.csv'",
    );
    for (file, name) in [("high/sweep.toml", "sweep"), ("results/sweep/inputs.toml", "inputs")] {
        lab.boiloff(&["run", file]).exits(0);
        let rows = lab.csv(&format!("results/{name}/points.csv"));
        assert_eq!(numbers(&rows, "delivered"), [10_000.0, 30_000.0]);
    }
}

#[test]
fn ranges_and_distributions_take_units_and_frames_keep_the_base_unit() {
    let lab = Lab::new();
    lab.sweep("grid.schedule.round_trip_days = { from = '240 h', to = '12 days', count = 3 }");
    assert_eq!(numbers(&lab.points(), "schedule.round_trip_days"), [10.0, 11.0, 12.0]);
    let draws = |min: &str, max: &str| {
        let key = format!(
            "schedule.round_trip_days = {{ distribution = 'uniform', min = {min}, max = {max} }}"
        );
        lab.sweep(&format!("[sample]\nmethod = 'sobol'\ncount = 4\nkeys.{key}"));
        numbers(&lab.points(), "schedule.round_trip_days")
    };
    for (converted, plain) in draws("'240 h'", "'288 h'").into_iter().zip(draws("10", "12")) {
        assert_close(converted, plain, 1e-8);
    }
}
