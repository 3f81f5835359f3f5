//! Limits, budgets, starts and borrowed plans: more effort is never lost, and never makes things worse.

use super::{HARD, HARD_SWEEP};
use crate::support::{Lab, Output, assert_has, numbers, texts};

fn run(lab: &Lab, experiment: &str, options: &[&str]) -> Output {
    lab.write("sweep.toml", experiment);
    lab.boiloff(&[&["run", "sweep.toml"], options].concat())
}

#[test]
fn a_start_is_never_made_worse_and_a_faulty_one_lends_its_routes() {
    let lab = Lab::new();
    let best = lab.boiloff(&["solve", "yamal", "--json"]).exits(0);
    lab.write("plan.json", &best.stdout);
    let solve = |setting| {
        lab.boiloff(&["solve", "yamal", "--json", "--start=plan.json", "--set", setting]).exits(0)
    };
    let hurried = solve("solver.time_limit=1e-9");
    assert!(
        hurried.json()["objective"].as_f64().unwrap() <= best.json()["objective"].as_f64().unwrap()
    );
    assert!(!hurried.stderr.contains("routes"), "{}", hurried.stderr);
    for setting in ["scale.ports.*.demand_mean=1.02", "schedule.round_trip_days=27"] {
        let other = solve(setting);
        assert_has(&other.stderr, &["warning: plan.json is not feasible here", "only its routes"]);
        assert_eq!(other.json()["status"], "optimal");
    }
    let missing = lab.boiloff(&["solve", "yamal", "--start=none.json"]).exits(2);
    assert_has(&missing.stderr, &["none.json"]);
}

#[test]
fn a_time_limit_is_summed_over_runs_and_raising_it_goes_on() {
    let lab = Lab::new();
    let limited = |limit: f64| {
        let output = run(&lab, &format!("{HARD_SWEEP}solver.time_limit = {limit}"), &[]).exits(0);
        assert_has(&output.stderr, &["not proven optimal (gap ", "solver.time_limit was reached"]);
        assert_has(
            &lab.read("results/sweep/report.html"),
            &["proven optimal; ", " proven gap is "],
        );
        let found =
            ["objective", "lower_bound", "seconds"].map(|column| numbers(&lab.points(), column)[0]);
        (output.summary().to_owned(), found)
    };
    let (_, first) = limited(0.6);
    for limit in [0.6, 0.1] {
        assert_eq!(limited(limit), ("1 points: 0 solved, 1 cached, 0 failed".into(), first));
    }
    let (summary, second) = limited(first[2] + 0.1);
    assert_eq!(summary, "1 points: 1 solved, 0 cached, 0 failed");
    assert!(second[0] <= first[0] && second[1] >= first[1] && second[2] > first[2]);
}

#[test]
fn many_unproven_points_share_one_warning_that_names_the_worst() {
    let lab = Lab::new();
    let grid = "[grid]\n'scale.price.lng' = [1, 3, 0.3, 2]";
    let output = run(&lab, &format!("{HARD_SWEEP}solver.time_limit = 1\n{grid}"), &[]).exits(0);
    let gaps = numbers(&lab.points(), "gap");
    let worst = (0..4).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap() + 1;
    let named = format!("With the worst gap, point {worst} (");
    assert_has(&output.stderr, &["4 of 4 points are not proven optimal", &named]);
    assert_eq!(output.stderr.matches("has a valid plan").count(), 1);
}

#[test]
fn a_narrower_gap_goes_on_from_the_store_and_a_wider_one_is_cached() {
    let lab = Lab::new();
    let with_gap = |gap: f64| {
        let output = run(&lab, &format!("case = '{HARD}'\nset.solver.gap = {gap}"), &[]).exits(0);
        assert_eq!(texts(&lab.points(), "status"), ["optimal"]);
        (output.summary().contains("1 solved"), numbers(&lab.points(), "gap")[0])
    };
    let (_, wide) = with_gap(0.5);
    let (is_solved, narrow) = with_gap(0.95 * wide);
    assert!(is_solved && narrow < wide);
    assert_eq!(with_gap(0.5), (false, narrow));
    assert_eq!(lab.stored("results").len(), 1);
}

#[test]
fn a_design_that_compares_solver_settings_solves_each() {
    let (lab, grid) =
        (Lab::new(), "set.model.segments = 2\ngrid.solver.formulation = ['routes', 'arcs']");
    assert_eq!(lab.sweep(grid).summary(), "2 points: 2 solved, 0 cached, 0 failed");
    let limited = format!("{grid}\nset.solver.time_limit = 60");
    assert_eq!(lab.sweep(&limited).summary(), "2 points: 0 solved, 2 cached, 0 failed");
}

#[test]
fn a_budget_ends_a_sweep_that_would_not_end() {
    let lab = Lab::new();
    let output = run(&lab, HARD_SWEEP, &["--budget", "3s"]).exits(0);
    assert_eq!(output.summary(), "1 points: 1 solved, 0 cached, 0 failed");
    assert_eq!(output.stderr.matches("%): the run ended before the proof").count(), 1);
    assert_has(&run(&lab, HARD_SWEEP, &["--dry-run"]).stdout, &["point 1, open", "1 to solve"]);
    for budget in ["20", "soon", "-1s", "1e9h"] {
        let refusal = run(&lab, HARD_SWEEP, &[&format!("--budget={budget}")]).exits(2);
        assert_has(&refusal.stderr, &["20s, 10m, 2h"]);
    }
}

#[test]
fn points_that_a_budget_does_not_reach_have_no_plan_in_a_full_report() {
    let grid = "case = 'shuttle.toml'\ngrid.price.fuel = [1, 2, 3]\n[[figure]]\nname = 'cost'\nkind = 'line'\nx = 'price.fuel'\ny = 'total'";
    for in_shards in [false, true] {
        let lab = Lab::new();
        run(&lab, grid, &["--shard", "0/2"]).exits(0);
        let output = match in_shards {
            true => {
                run(&lab, grid, &["--shard", "1/2", "--budget", "0s"]).exits(1);
                run(&lab, grid, &["--collect", "0"]).exits(1)
            }
            false => run(&lab, grid, &["--budget", "0s"]).exits(1),
        };
        assert_eq!(output.summary(), "3 points: 0 solved, 2 cached, 1 failed");
        assert_eq!(output.stderr.contains("writing the results alone"), !in_shards);
        assert_eq!(texts(&lab.points(), "status"), ["optimal", "no_plan", "optimal"]);
        assert!(lab.path("results/sweep/cost.svg").exists());
        assert_eq!(
            run(&lab, grid, &[]).exits(0).summary(),
            "3 points: 1 solved, 2 cached, 0 failed"
        );
    }
}

/// Only the smallest fleet gets any time, so the others are unlucky for certain.
#[test]
fn an_optional_ship_never_raises_an_unproven_points_cost() {
    let case = "case = 'yamal'\n[set]\nmodel.idle_ships = true\n";
    let fleet = "ships.arc7.per_voyage";
    let scenarios = format!("[scenarios]\na.{fleet} = 5\nb.{fleet} = 3\nc.{fleet} = 4");
    for (design, in_shards) in [(format!("[grid]\n{fleet} = [5, 3, 4]"), false), (scenarios, true)]
    {
        let lab = Lab::new();
        run(&lab, &format!("{case}{fleet} = 3\nsolver.gap = 0.01"), &[]).exits(0);
        let smallest = numbers(&lab.points(), "objective")[0];
        let sweep = format!("{case}solver.time_limit = 1e-9\n{design}");
        if in_shards {
            ["0/3", "1/3", "2/3"]
                .into_iter()
                .for_each(|share| drop(run(&lab, &sweep, &["--shard", share])));
        }
        run(&lab, &sweep, if in_shards { &["--collect", "0"] } else { &[] }).exits(0);
        let [five, three, four] = numbers(&lab.points(), "objective")[..] else { panic!() };
        assert!(five <= four && four <= three && three <= smallest, "{five} {four} {three}");
        assert_eq!(run(&lab, &sweep, &[]).summary(), "3 points: 0 solved, 3 cached, 0 failed");
    }
}

#[test]
fn another_program_can_follow_the_progress() {
    let lab = Lab::new();
    lab.write("sweep.toml", "case = 'shuttle.toml'\ngrid.price.fuel = [1, 2, 3]");
    let output = Output::of(lab.command(&["run", "sweep.toml"]).env("BOILOFF_PROGRESS", "lines"));
    assert!(
        output.stderr.starts_with("progress: 0 3\n")
            && output.other_stderr().ends_with("progress: 3 3\n")
    );
}
