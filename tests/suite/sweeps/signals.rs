//! Real processes, stopped by real signals, keep what they had found.

use std::fs::File;
use std::process::{Child, Command};

use super::{HARD, HARD_SWEEP};
use crate::support::{Lab, assert_close, assert_has, numbers, repository, texts, wait_until};

/// A child that a failing test does not leave behind.
struct Running(Child);

impl Running {
    fn start(lab: &Lab, arguments: &[&str]) -> Self {
        let [out, err] = ["out.txt", "err.txt"].map(|name| File::create(lab.path(name)).unwrap());
        Self(lab.command(arguments).stdout(out).stderr(err).spawn().unwrap())
    }

    fn stop(mut self, signal: &str) -> Option<i32> {
        let kill = format!("kill -{signal} {}", self.0.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn a_stopped_solve_prints_the_plan_that_it_logged() {
    for (signal, code) in [("INT", 130), ("TERM", 143)] {
        let lab = Lab::new();
        let solve = Running::start(&lab, &["solve", HARD, "--set=solver.gap=0", "--json", "--log"]);
        wait_until(|| lab.read("err.txt").contains('%'));
        assert_eq!(solve.stop(signal), Some(code));

        let printed: serde_json::Value = serde_json::from_str(&lab.read("out.txt")).unwrap();
        let [objective, bound, gap] =
            ["objective", "lower_bound", "gap"].map(|key| printed[key].as_f64().unwrap());
        assert_eq!(printed["status"], "feasible");
        assert_close(gap, 1.0 - bound / objective, 1e-9);
        let log = lab.read("err.txt");
        assert_has(&log, &["Best cost", "not proven optimal"]);
        let row = log.lines().rfind(|row| row.contains('%')).unwrap();
        let logged: f64 = row.split_whitespace().nth(2).unwrap().replace(',', "").parse().unwrap();
        assert!(objective <= logged + 0.5, "{objective} after {row}");
        let audit = lab.boiloff(&["verify", HARD, "out.txt", "--json"]).exits(0).json();
        assert_close(
            audit["cost"]["total"].as_f64().unwrap(),
            printed["cost"]["total"].as_f64().unwrap(),
            1e-12,
        );
    }
}

#[test]
fn a_hard_sweep_reports_after_one_pass_and_keeps_its_progress_when_stopped_or_killed() {
    let lab = Lab::new();
    lab.write("sweep.toml", HARD_SWEEP);
    let progress = || {
        lab.boiloff(&["run", "sweep.toml", "--collect", "0"]).exits(0);
        ["objective", "lower_bound", "seconds"].map(|column| numbers(&lab.points(), column)[0])
    };
    let run = Running::start(&lab, &["run", "sweep.toml"]);
    wait_until(|| lab.read("err.txt").contains("First results are in results/sweep/report.html"));
    assert_eq!(texts(&lab.points(), "status"), ["feasible"]);
    assert_eq!(run.stop("INT"), Some(130));

    for (signal, code) in [("TERM", Some(143)), ("KILL", None)] {
        let status = || lab.boiloff(&["status", "sweep.toml"]).stdout;
        let (before, listed) = (progress(), status());
        assert_has(&listed, &["open     point 1: gap", "0 missing, 1 open"]);
        // A later pass takes some seconds, so this is a save from the middle of a solve.
        let run = Running::start(&lab, &["run", "sweep.toml", "--shard", "0/1"]);
        wait_until(|| status() != listed);
        assert_eq!(run.stop(signal), code);
        let after = progress();
        assert!(after[0] <= before[0] && after[1] >= before[1] && after[2] > before[2]);
    }
}

/// The table is that of the first pass and its borrowing, as the second takes four times as long.
#[test]
fn unproven_points_are_the_same_at_any_number_of_jobs() {
    let [one, three] = ["--jobs=1", "--jobs=3"].map(|jobs| {
        let lab = Lab::new();
        lab.write("sweep.toml", format!("{HARD_SWEEP}[grid]\nprice.lng = [4000, 5000]"));
        let _run = Running::start(&lab, &["run", "sweep.toml", jobs]);
        wait_until(|| lab.read("err.txt").contains("First results"));
        lab.untimed("results/sweep/points.csv")
    });
    assert_eq!(texts(&one, "status"), ["feasible"; 2]);
    assert_eq!(one, three);
}

#[test]
fn an_interrupted_run_writes_its_report_and_a_terminated_one_does_not() {
    for (signal, code) in [("INT", 130), ("TERM", 143)] {
        let lab = Lab::new();
        lab.write("sweep.toml", format!("{HARD_SWEEP}[grid]\n'scale.ports.*.demand_mean' = {{ from = 0.9, to = 1, count = 50 }}"));
        let run = Running::start(&lab, &["run", "sweep.toml", "--jobs=1"]);
        wait_until(|| !lab.stored("results").is_empty());
        assert_eq!(run.stop(signal), Some(code));
        assert_eq!(lab.path("results/sweep/report.html").exists(), signal == "INT");
        if signal == "INT" {
            assert_has(&lab.read("err.txt"), &["Press Ctrl-C again"]);
            assert_eq!(
                [texts(&lab.points(), "status")[0], texts(&lab.points(), "status")[49]],
                ["feasible", "no_plan"]
            );
        }
    }
}

#[test]
fn a_gap_that_is_out_of_reach_is_said_to_be_with_the_setting_that_would_end_the_run() {
    let case = repository("benches/cases/qatar-fortnightly.toml").display().to_string();
    let labs = [Lab::new(), Lab::new()];
    labs[1].write("sweep.toml", format!("case = {case:?}"));
    let runs = [
        Running::start(&labs[0], &["solve", &case]),
        Running::start(&labs[1], &["run", "sweep.toml"]),
    ];
    for (lab, run) in labs.iter().zip(runs) {
        wait_until(|| lab.read("err.txt").contains("out of reach"));
        run.stop("TERM");
        let said = lab.read("err.txt");
        assert_eq!(said.matches("out of reach").count(), 1);
        let gap = said.split_once("solver.gap = ").unwrap().1.split_once(',').unwrap().0;
        assert!((0.01..0.05).contains(&gap.parse::<f64>().unwrap()), "{said}");
    }
}
