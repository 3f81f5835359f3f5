//! What users stored under each format version must open in every later release. The files under
//! `tests/formats` were written by the release that introduced their version, and are never edited.

use crate::support::{Lab, assert_close, numbers, repository};

fn stored(name: &str) -> Vec<u8> {
    std::fs::read(repository("tests/formats/1").join(name)).unwrap()
}

#[test]
fn a_plan_of_format_1_verifies() {
    let lab = Lab::new();
    lab.write("plan.json", stored("plan.json"));
    assert_close(lab.boiloff(&["verify", "shuttle.toml", "plan.json", "--json"]).exits(0).json()["cost"]["total"].as_f64().unwrap(), 178_000.0, 1e-9);
}

/// The entry is put where this release looks for the point, as a new solver version moves it.
#[test]
fn frozen_inputs_a_manifest_and_a_stored_point_of_format_1_open() {
    let lab = Lab::new();
    lab.write("sweep.toml", stored("inputs.toml"));
    lab.write("results/sweep/manifest.json", stored("manifest.json"));
    lab.write("results/sweep/points.csv", "listed in the manifest, so it may be replaced");
    assert_eq!(lab.boiloff(&["run", "sweep.toml"]).exits(0).stderr, "");

    let (entry, hash) =
        (String::from_utf8(stored("point.jsonl")).unwrap(), lab.points()[0]["hash"].clone());
    let [header, solution] = [0, 1].map(|line| {
        serde_json::from_str::<serde_json::Value>(entry.lines().nth(line).unwrap()).unwrap()
    });
    std::fs::write(
        &lab.stored("results")[0],
        entry.replace(header["point"].as_str().unwrap(), &hash),
    )
    .unwrap();
    assert_eq!(
        lab.boiloff(&["run", "sweep.toml"]).exits(0).summary(),
        "1 points: 0 solved, 1 cached, 0 failed"
    );
    assert_eq!(solution["seconds"], numbers(&lab.points(), "seconds")[0]);
}
