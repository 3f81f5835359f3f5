//! What users stored under each format version must open in every later release. The files under
//! `tests/formats` were written by the release that introduced their version, and are never edited.

use crate::support::{Lab, assert_close, numbers, repository, texts};

fn stored(name: &str) -> Vec<u8> {
    std::fs::read(repository("tests/formats").join(name)).unwrap()
}

/// Puts a sample into the store under the name that it was written with, and returns its second line.
fn put_in_store(lab: &Lab, name: &str) -> serde_json::Value {
    let entry = String::from_utf8(stored(name)).unwrap();
    let [header, body] = [0, 1].map(|line| {
        serde_json::from_str::<serde_json::Value>(entry.lines().nth(line).unwrap()).unwrap()
    });
    let hash = header["point"].as_str().unwrap();
    lab.write(&format!("results/.boiloff/points/{}/{hash}.jsonl", &hash[..2]), &entry);
    body
}

#[test]
fn a_plan_of_each_format_verifies() {
    let lab = Lab::new();
    for name in ["1/plan.json", "2/plan.json"] {
        lab.write("plan.json", stored(name));
        let audit = lab.boiloff(&["verify", "shuttle.toml", "plan.json", "--json"]).exits(0).json();
        assert_close(audit["cost"]["total"].as_f64().unwrap(), 178_000.0, 1e-9);
    }
}

#[test]
fn a_plan_of_format_3_and_a_point_of_format_4_keep_their_ways_and_starts() {
    let lab = Lab::new();
    for name in ["canal.toml", "plan.json"] {
        lab.write(name, stored(&format!("3/{name}")));
    }
    let audit = lab.boiloff(&["verify", "canal.toml", "plan.json", "--json"]).exits(0).json();
    assert_eq!([&audit["cost"]["tolls"], &audit["cost"]["charter"]], [20_000.0, 400_000.0]);

    let entry = put_in_store(&lab, "4/point.jsonl");
    lab.write("sweep.toml", "case = 'canal.toml'");
    let output = lab.boiloff(&["run", "sweep.toml"]).exits(0);
    assert_eq!(output.summary(), "1 points: 0 solved, 1 cached, 0 failed");
    let trips = lab.csv("results/sweep/trips.csv");
    assert_eq!(texts(&trips, "via"), ["canal"; 4]);
    assert_close(
        numbers(&trips, "start")[3],
        entry["solution"]["trips"][3]["start"].as_f64().unwrap(),
        1e-9,
    );
    assert_eq!(texts(&lab.points(), "least_hulls"), ["1"]);
}

#[test]
fn frozen_inputs_a_manifest_and_a_proven_point_of_format_1_open() {
    let lab = Lab::new();
    lab.write("sweep.toml", stored("1/inputs.toml"));
    lab.write("results/sweep/manifest.json", stored("1/manifest.json"));
    lab.write("results/sweep/points.csv", "listed in the manifest, so it may be replaced");
    let solution = put_in_store(&lab, "1/point.jsonl");
    assert_eq!(
        lab.boiloff(&["status", "sweep.toml"]).summary(),
        "1 points: 1 done, 0 failed, 0 missing"
    );
    let output = lab.boiloff(&["run", "sweep.toml"]).exits(0);
    assert_eq!(
        (output.summary(), &*output.other_stderr()),
        ("1 points: 0 solved, 1 cached, 0 failed", "")
    );
    assert_eq!(solution["seconds"], numbers(&lab.points(), "seconds")[0]);
}

/// The sample's limit is lowered to nothing, so only its stored plan and bound can give the result.
#[test]
fn an_unproven_point_of_format_1_is_solved_again_from_its_plan() {
    let lab = Lab::new();
    let inputs = String::from_utf8(stored("1/unproven-inputs.toml")).unwrap();
    lab.write("sweep.toml", &inputs);
    let old = put_in_store(&lab, "1/unproven-point.jsonl");
    let status = lab.boiloff(&["status", "sweep.toml"]);
    assert_eq!(status.summary(), "1 points: 0 done, 0 failed, 0 missing, 1 open");
    lab.boiloff(&["run", "sweep.toml", "--budget", "0s"]).exits(0);

    lab.write("sweep.toml", inputs.replace("time_limit\" = 0.5", "time_limit\" = 1e-9"));
    let output = lab.boiloff(&["run", "sweep.toml"]).exits(0);
    assert_eq!(output.summary(), "1 points: 1 solved, 0 cached, 0 failed");
    assert_eq!(texts(&lab.points(), "status"), ["feasible"]);
    assert!(numbers(&lab.points(), "objective")[0] <= old["objective"].as_f64().unwrap());
    assert_eq!(old["lower_bound"], numbers(&lab.points(), "lower_bound")[0]);
}

#[test]
fn a_point_of_each_later_format_opens() {
    for name in ["2/point.jsonl", "3/point.jsonl"] {
        let lab = Lab::new();
        let entry = put_in_store(&lab, name);
        assert_eq!(lab.sweep("").summary(), "1 points: 0 solved, 1 cached, 0 failed");
        assert_eq!(entry["solution"]["seconds"], numbers(&lab.points(), "seconds")[0]);
    }
}

/// The samples claim `optimal` at 1,188,595 and `infeasible`, and the plans beside their cases refute both.
#[test]
fn what_arcs_proved_in_format_2_is_proven_again_once() {
    for (name, optimum) in [("tiny-slack", 847_773.0), ("tiny-slack-one-plan", 850_867.0)] {
        for formulation in ["routes", "arcs"] {
            let lab = Lab::new();
            put_in_store(&lab, &format!("2/{name}-by-arcs.jsonl"));
            let case = repository(&format!("tests/cases/solver/{name}.toml"));
            lab.write(
                "sweep.toml",
                format!("case = {case:?}\nset.solver.formulation = '{formulation}'"),
            );
            for summary in
                ["1 points: 1 solved, 0 cached, 0 failed", "1 points: 0 solved, 1 cached, 0 failed"]
            {
                assert_eq!(lab.boiloff(&["run", "sweep.toml"]).exits(0).summary(), summary);
                assert_eq!(texts(&lab.points(), "status"), ["optimal"]);
                assert_close(numbers(&lab.points(), "objective")[0], optimum, 1e-4);
            }
        }
    }
}
