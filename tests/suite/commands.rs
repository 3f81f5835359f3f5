//! The commands' interfaces and exit statuses.

use crate::support::{Lab, assert_has};

#[test]
fn a_printed_plan_verifies_and_a_tampered_one_does_not() {
    let lab = Lab::new();
    let mut plan = lab.boiloff(&["solve", "yamal", "--json"]).exits(0).json();
    plan["trips"][0]["voyage"] = 1.0.into();
    lab.write("plan.json", plan.to_string());
    let verified = lab.boiloff(&["verify", "yamal", "plan.json", "--json"]).exits(0).json();
    assert_eq!(verified["cost"]["fuel"], plan["cost"]["fuel"]);
    assert_has(
        &lab.boiloff(&["verify", "yamal", "plan.json", "--set", "ships.arc7.max_speed=19"])
            .exits(1)
            .stdout,
        &["max_speed is 19"],
    );
    plan["trips"][0]["calls"][0]["unload"] = 0.into();
    lab.write("plan.json", plan.to_string());
    assert_has(
        &lab.boiloff(&["verify", "yamal", "plan.json"]).exits(1).stdout,
        &["min_stock: Dalian ends voyage 1"],
    );
    lab.write("plan.json", "{\n\"trips\": 3}");
    assert_has(
        &lab.boiloff(&["verify", "yamal", "plan.json"]).exits(2).stderr,
        &["plan.json:2", "not a plan"],
    );
}

#[test]
fn an_infeasible_solve_prints_its_json_and_fails() {
    let output = Lab::new()
        .boiloff(&["solve", "yamal", "--json", "--set", "ships.arc7.max_speed=18"])
        .exits(1);
    assert_eq!(output.json()["status"], "infeasible");
    assert_has(&output.stderr, &["Xiuyu needs 19.3 knots; max_speed is 18"]);
}

#[test]
fn a_plan_is_readable_and_can_be_drawn() {
    let lab = Lab::new();
    let output = lab.boiloff(&["solve", "shuttle.toml", "--plot", "figures"]).exits(0);
    assert_has(&output.stdout, &["Away  10.00", "178,000.00  USD", "optimal"]);
    assert_has(&output.stderr, &["no map is drawn: Home has no position"]);
    assert_has(&lab.read("figures/timeline.svg"), &["boat 1", "Time (days)"]);
}

/// Whatever `keys` lists with a value can be set to that value, and changes nothing.
#[test]
fn every_listed_key_can_be_set() {
    let listing = Lab::new().boiloff(&["keys"]).exits(0).stdout;
    assert_has(
        &listing,
        &["CNY/m³", "ports.Dalian.max_stock", "solver.time_limit", "distances.Sabetta.Xiuyu"],
    );
    let yamal = boiloff::Draft::load("yamal").unwrap();
    for line in listing.lines().skip(1).filter(|line| !line.contains("(not set)")) {
        let mut cells = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty());
        let (key, value) = (
            cells.next().unwrap(),
            line.split_once(" Now ").map_or(cells.next().unwrap(), |(_, value)| value),
        );
        assert!(cells.next().is_some(), "{key} has no meaning");
        assert_eq!(yamal.clone().set(key, value).resolve(), yamal.resolve(), "{line}");
    }
}

#[test]
fn help_version_completions_and_schemas_are_printed() {
    let lab = Lab::new();
    assert_has(
        &lab.boiloff(&["--version"]).exits(0).stdout,
        &[env!("CARGO_PKG_VERSION"), "HiGHS 1."],
    );
    for command in [
        "solve",
        "verify",
        "simulate",
        "run",
        "submit",
        "status",
        "keys",
        "new",
        "sea",
        "init",
        "import",
        "export",
        "schema",
        "completions",
    ] {
        assert_has(
            &lab.boiloff(&[command, "--help"]).exits(0).stdout,
            &["Example", &format!("boiloff {command}")],
        );
    }
    assert_has(&lab.boiloff(&["completions", "bash"]).exits(0).stdout, &["--dry-run"]);
    assert_eq!(
        lab.boiloff(&["schema", "case"]).json()["properties"]["risk"]["properties"]["epsilon"]["maximum"],
        0.5
    );
    assert_eq!(
        lab.boiloff(&["schema", "experiment"]).json()["properties"]["figure"]["items"]["properties"]
            ["kind"]["enum"][0],
        "line"
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Lab::new().command(&["keys"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn export_writes_names_that_a_reader_can_follow() {
    let lab = Lab::new();
    lab.boiloff(&["export", "shuttle.toml", "model.lp"]).exits(0);
    assert_has(&lab.read("model.lp"), &["round_trip(v1,boat_1)", "sails(v1,boat_1,Home,Away)"]);
    assert_has(
        &lab.boiloff(&["export", "shuttle.toml", "model.txt"]).exits(2).stderr,
        &[".mps or .lp"],
    );
}

#[test]
fn init_writes_every_experiment_and_replaces_no_edit() {
    let lab = Lab::new();
    lab.boiloff(&["init", "study"]).exits(0);
    lab.boiloff(&["init", "study"]).exits(0);
    for folder in ["cases", "paper", "examples", "examples/data", "studies"] {
        let count =
            |root: std::path::PathBuf| std::fs::read_dir(root.join(folder)).unwrap().count();
        assert_eq!(
            count(lab.path("study/experiments")),
            count(crate::support::repository("experiments")),
            "{folder}"
        );
    }
    lab.write("study/experiments/cases/yamal.toml", "mine");
    assert_has(&lab.boiloff(&["init", "study"]).exits(2).stderr, &["yamal.toml: is there already"]);
    assert_eq!(lab.read("study/experiments/cases/yamal.toml"), "mine");
}
