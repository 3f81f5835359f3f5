//! Never solve twice, never go stale, never lose work.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::{Lab, SHUTTLE, assert_has, numbers, texts, wait_until};

const GRID: &str = "[grid]\nprice.fuel = [400, 500]\n";
const TABLE: &str = "[[table]]\nname = 'mine'\ncolumns = ['total']\n";
const LONG: &str = "case = 'yamal'\n[grid]\nprice.lng = { from = 3000, to = 7000, count = 60 }";

#[test]
fn only_a_change_that_matters_solves_again() {
    let lab = Lab::new();
    let solved =
        |body: &str| lab.sweep(body).summary().split(' ').nth(2).unwrap().parse::<usize>().unwrap();
    assert_eq!(solved(GRID), 2);
    assert_eq!(solved("# a comment\n[grid]\n'price.fuel' = [5e2, 400.0]"), 0);
    assert_eq!(
        solved(&format!(
            "{GRID}{TABLE}[set]\nprice.lng = 100.0\nsolver.gap = 0.0001\nscale.distances = 1"
        )),
        0
    );
    assert_eq!(solved(""), 0);
    assert_eq!(solved("[grid]\nprice.fuel = [400, 450, 500, 450.0]"), 1);
    assert_eq!(solved(&format!("{GRID}[set]\nsolver.gap = 1e-5\nsolver.time_limit = 9")), 0);
    lab.write("shuttle.toml", SHUTTLE.replace("call_fee = 2000", "call_fee = 2001"));
    assert_eq!(solved(GRID), 2);
}

#[test]
fn the_order_of_ports_changes_neither_hash_nor_plan() {
    let (lab, text) = (Lab::new(), crate::generate::random_case(2, 3, 2));
    lab.write("shuttle.toml", &text);
    lab.sweep("");
    lab.write("shuttle.toml", text.lines().rev().collect::<Vec<_>>().join("\n"));
    assert_eq!(lab.sweep("").summary(), "1 points: 0 solved, 1 cached, 0 failed");
    lab.boiloff(&["run", "sweep.toml", "--out", "fresh"]).exits(0);
    assert_eq!(lab.untimed("fresh/sweep/points.csv"), lab.untimed("results/sweep/points.csv"));
}

#[test]
fn a_new_shortage_cost_reprices_without_solving() {
    let lab = Lab::new();
    lab.sweep("[set]\nports.Away.demand_std = 1000\nrisk.shortage_cost = 1");
    let before = numbers(&lab.points(), "shortage")[0];
    assert_eq!(
        lab.sweep("[set]\nports.Away.demand_std = 1000\nrisk.shortage_cost = 2").summary(),
        "1 points: 0 solved, 1 cached, 0 failed"
    );
    assert!(before > 0.0 && numbers(&lab.points(), "shortage")[0] == 2.0 * before);
}

#[test]
fn a_damaged_entry_is_solved_again_with_a_warning() {
    let lab = Lab::new();
    lab.sweep(GRID);
    let (before, files) = (lab.untimed("results/sweep/points.csv"), lab.stored("results"));
    fs::write(&files[0], "").unwrap();
    fs::write(
        &files[1],
        fs::read_to_string(&files[1]).unwrap().replace("\"voyage\":1", "\"voyage\":2"),
    )
    .unwrap();
    let output = lab.sweep(GRID);
    assert_eq!(
        (output.summary(), output.stderr.matches("is damaged").count()),
        ("2 points: 2 solved, 0 cached, 0 failed", 2)
    );
    assert_eq!(lab.untimed("results/sweep/points.csv"), before);
}

#[test]
fn old_outputs_go_and_the_users_files_stay() {
    let lab = Lab::new();
    lab.write("results/sweep/notes.txt", "mine");
    lab.write("results/sweep/mine.md", "written before the tool came");
    assert_has(&lab.sweep(&format!("{GRID}{TABLE}")).stderr, &["is kept as"]);
    lab.write("results/sweep/mine.tex", "edited");
    lab.sweep(GRID);
    assert!(
        !lab.path("results/sweep/mine.csv").exists() && !lab.path("results/sweep/mine.md").exists()
    );
    assert_eq!(
        ["notes.txt", "mine.md.kept1", "mine.tex"]
            .map(|name| lab.read(&format!("results/sweep/{name}"))),
        ["mine", "written before the tool came", "edited"]
    );
}

#[test]
fn a_lost_or_changed_output_is_written_again() {
    let lab = Lab::new();
    lab.sweep(GRID);
    let before = lab.read("results/sweep/legs.csv");
    lab.write("results/sweep/legs.csv", "");
    lab.sweep(GRID);
    assert_eq!(lab.read("results/sweep/legs.csv"), before);
    let manifest: serde_json::Value =
        serde_json::from_str(&lab.read("results/sweep/manifest.json")).unwrap();
    assert_eq!(manifest["points"], serde_json::json!(texts(&lab.points(), "hash")));
    assert_eq!((&manifest["format"], &manifest["seeds"]["solver"][0]), (&1.into(), &0.into()));
}

#[test]
fn a_stopped_run_resumes_to_the_same_table_whatever_the_jobs() {
    let lab = Lab::new();
    lab.write("sweep.toml", LONG);
    lab.boiloff(&["run", "sweep.toml", "--out", "whole", "--jobs", "1"]).exits(0);
    for (signal, code) in [("INT", Some(130)), ("TERM", Some(143)), ("KILL", None)] {
        let mut child = lab
            .command(&["run", "sweep.toml", "--out", signal, "--jobs", "1"])
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until(|| !lab.stored(signal).is_empty());
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), code);
        let kept = lab.stored(signal).len();
        let output = lab.boiloff(&["run", "sweep.toml", "--out", signal, "--jobs", "3"]).exits(0);
        assert_eq!(
            output.summary(),
            format!("60 points: {} solved, {kept} cached, 0 failed", 60 - kept)
        );
        assert_eq!(
            lab.untimed(&format!("{signal}/sweep/points.csv")),
            lab.untimed("whole/sweep/points.csv")
        );
    }
}

/// A limit on file size makes writes fail part-way, as a full disk does.
#[test]
fn a_full_disk_is_reported_and_loses_nothing() {
    let lab = Lab::new();
    lab.write("sweep.toml", "case = 'yamal'\n[grid]\nprice.lng = [1, 2]");
    let mut limited = Command::new("sh");
    limited
        .args([
            "-c",
            "trap '' XFSZ; ulimit -f 1; exec \"$0\" run sweep.toml",
            env!("CARGO_BIN_EXE_boiloff"),
        ])
        .current_dir(lab.path(""));
    assert_has(
        &crate::support::Output::of(&mut limited).exits(1).stderr,
        &["point 2 (price.lng=2) could not be stored"],
    );
    let output = lab.boiloff(&["run", "sweep.toml"]).exits(0);
    assert_eq!(
        (output.summary(), &*output.other_stderr()),
        ("2 points: 2 solved, 0 cached, 0 failed", "")
    );
}

#[test]
fn two_runs_share_a_folder() {
    let lab = Lab::new();
    lab.write("sweep.toml", LONG);
    let runs = std::thread::scope(|scope| {
        [0, 1]
            .map(|_| scope.spawn(|| lab.boiloff(&["run", "sweep.toml"])))
            .map(|run| run.join().unwrap())
    });
    assert_eq!(runs.map(|run| run.exits(0).other_stderr()), ["", ""]);
    assert_eq!((lab.stored("results").len(), lab.points().len()), (60, 60));
}

/// With 100,000 secants the arc formulation is beyond its limit, which is an error of that point alone.
#[test]
fn a_failed_point_is_reported_and_tried_again_while_the_rest_stand() {
    let lab = Lab::new();
    let body = "[set]\nsolver.formulation = 'arcs'\nships.boat.per_voyage = 10\nsupply.production = 30000\nsupply.max_stock = 5000\n[grid]\nmodel.segments = [100000, 2]";
    for summary in
        ["2 points: 1 solved, 0 cached, 1 failed", "2 points: 0 solved, 1 cached, 1 failed"]
    {
        let output = lab.try_sweep(body).exits(1);
        assert_eq!(output.summary(), summary);
        assert_has(&output.stderr, &["point 1 (model.segments=100000) is error", "its limit is"]);
        assert_eq!(texts(&lab.points(), "status"), ["error", "optimal"]);
    }
    assert_has(
        &lab.boiloff(&["status", "sweep.toml"]).exits(0).stdout,
        &["failed   point 1", "2 points: 1 done, 1 failed, 0 missing"],
    );
}
