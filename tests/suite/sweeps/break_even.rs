//! Break-even values of the shuttle, worked out by hand. It burns 2 v² tonnes at v knots, sails 2,000
//! miles, spends 40 hours in port, and has 78,000 of other costs.

use super::HARD;
use crate::support::{Lab, Row, assert_has, numbers, texts};

/// It burns half as much, for a higher fee.
const SHIPS: &str =
    "[scenarios.plain]\n[scenarios.thrifty]\nships.boat.fuel_coefficient = 0.0005\n";
const COMPARE: &str = "compare.scenario = ['plain', 'thrifty']";
const FUEL: &str = "[break_even]\nkey = 'price.fuel'\nbetween = [100, 900]\n";
const DAYS: &str = "[break_even]\nkey = 'schedule.round_trip_days'\nbetween = [7, 18]\n";

fn search(lab: &Lab, body: &str) -> Vec<Row> {
    lab.sweep(body);
    lab.csv("results/sweep/break_even.csv")
}

#[track_caller]
fn assert_brackets(rows: &[Row], truths: &[f64], tolerance: f64) {
    assert_eq!(rows.len(), truths.len(), "{rows:?}");
    for (row, truth) in rows.iter().zip(truths) {
        let [low, value, high] =
            ["low", "value", "high"].map(|name| row[name].parse::<f64>().unwrap());
        assert!((low..=high).contains(truth) && (low..=high).contains(&value), "{row:?}");
        assert!(high - low < tolerance, "{row:?}");
    }
}

#[test]
fn a_crossing_is_bracketed_for_each_other_value_with_few_solves_and_then_cached() {
    let lab = Lab::new();
    let body = format!(
        "{SHIPS}supply.call_fee = 44210\n[grid]\ndistances.Home.Away = [1000, 1100]\n{FUEL}{COMPARE}"
    );
    let rows = search(&lab, &body);
    // At 1,100 miles and 11 knots, the thrifty ship saves 133.1 tonnes and not 100.
    assert_brackets(&rows, &[432.1, 43_210.0 / 133.1], 0.8);
    assert_eq!(numbers(&rows, "distances.Home.Away"), [1000.0, 1100.0]);
    for (column, all) in [("wins_below", "plain"), ("wins_above", "thrifty"), ("proven", "true")] {
        assert_eq!(texts(&rows, column), [all; 2]);
    }
    assert_eq!((lab.points().len(), lab.stored("results").len()), (36, 44));
    let again = lab.sweep(&body);
    assert_has(&again.stdout, &["price.fuel at distances.Home.Away=1000: Break-even near 432.1"]);
    assert_eq!(
        (lab.csv("results/sweep/break_even.csv"), lab.stored("results").len()),
        (rows.clone(), 44)
    );

    lab.boiloff(&["run", "sweep.toml", "--out=shards", "--shard=0/1"]).exits(0);
    lab.boiloff(&["run", "sweep.toml", "--out=shards", "--collect=0", "--jobs=1"]).exits(0);
    assert_eq!(lab.csv("shards/sweep/break_even.csv"), rows);
    boiloff::Experiment::load(lab.path("sweep.toml")).unwrap().run(lab.path("library")).unwrap();
    assert_eq!(lab.csv("library/sweep/break_even.csv"), rows);
}

#[test]
fn an_infeasible_side_loses_and_several_changes_are_all_found() {
    let slow = "supply.call_fee = 21000\nships.boat.max_speed = 12\n";
    let rows = search(&Lab::new(), &format!("{SHIPS}{slow}{DAYS}{COMPARE}"));
    let days = |knots: f64| (2000.0 / knots + 40.0) / 24.0;
    assert_brackets(&rows, &[days(12.0), days(40_f64.sqrt())], 0.011);
    assert_eq!(texts(&rows, "outcome"), ["feasibility", "crossing"]);
    assert_eq!(texts(&rows, "wins_below"), ["plain", "thrifty"]);
    assert_has(&rows[1]["note"], &["number 2 of 2", "steps of 1.375"]);
}

#[test]
fn no_crossing_and_a_tie_are_told_apart() {
    let lab = Lab::new();
    let rows = search(&lab, &format!("{SHIPS}{FUEL}{COMPARE}"));
    assert_eq!(
        ["outcome", "value", "wins_below"].map(|name| &*rows[0][name]),
        ["none", "", "thrifty"]
    );
    assert_has(&rows[0]["note"], &["No crossing from 100 to 900", "steps of 100"]);

    // A higher top speed is worth nothing once the slower ship can keep the schedule.
    let speeds = "grid.ships.boat.max_speed = [12, 20]";
    let rows = search(&lab, &format!("{speeds}\n{DAYS}compare.ships.boat.max_speed = [12, 20]"));
    assert_eq!(
        ["outcome", "wins_below", "wins_above"].map(|name| &*rows[0][name]),
        ["tie", "20", ""]
    );
    assert!((8.6..8.6112).contains(&numbers(&rows, "low")[0]) && numbers(&rows, "high") == [18.0]);
}

#[test]
fn a_target_may_be_of_any_measure_and_whole_numbers_end_side_by_side() {
    let lab = Lab::new();
    let rows =
        search(&lab, &format!("grid.price.fuel = [1, 2]\n{FUEL}target = 200000\ntolerance = 0.01"));
    assert_brackets(&rows, &[610.0], 0.01);
    assert_eq!((&*rows[0]["wins_below"], lab.points().len()), ("case", 2));

    let rows = search(&lab, &format!("{DAYS}target = 100\nmeasure = 'fuel_tonnes'"));
    assert_brackets(&rows, &[(2000.0 / 50_f64.sqrt() + 40.0) / 24.0], 0.011);
    assert_eq!(rows[0]["proven"], "false");
    assert_has(&rows[0]["note"], &["Nothing is proven"]);

    let in_hours = DAYS.replace("[7, 18]", "['168 h', '18 days']");
    let rows = search(&lab, &format!("{in_hours}target = 178100\ntolerance = '0.24 h'"));
    assert_brackets(&rows, &[(2000.0 / 100.1_f64.sqrt() + 40.0) / 24.0], 0.01);
    assert_eq!(numbers(&rows, "scan_step"), [1.375]);

    let rows =
        search(&lab, "[break_even]\nkey = 'schedule.voyages'\nbetween = [1, 30]\ntarget = 1.2e6");
    assert_eq!(["low", "high"].map(|end| numbers(&rows, end)[0]), [6.0, 7.0]);
}

/// At a gap of a half, the scan cannot order the sides near the crossing.
#[test]
fn gaps_are_narrowed_until_the_order_is_proven() {
    let lab = Lab::new();
    let rest = "[break_even]\nkey = 'price.lng'\nbetween = [1000, 9000]\nscan = 3\ntarget = 7.5e7";
    lab.write("sweep.toml", format!("case = 'yamal'\nset.solver.gap = 0.5\n{rest}"));
    lab.boiloff(&["run", "sweep.toml"]).exits(0);
    let rows = lab.csv("results/sweep/break_even.csv");
    let [low, high] = ["low", "high"].map(|end| numbers(&rows, end)[0]);
    let at = |price: f64| {
        crate::support::optimal(&crate::support::yamal(&[
            &format!("price.lng={price}"),
            "solver.gap=1e-7",
        ]))
    };
    assert!(
        at(low).objective < Some(7.5e7) && at(high).lower_bound > Some(7.5e7) && high - low < 8.0
    );
    assert_has(&rows[0]["note"], &["The proof is for objective"]);
}

#[test]
fn a_search_that_a_budget_ends_claims_nothing() {
    let lab = Lab::new();
    lab.write("sweep.toml", format!("case = '{HARD}'\n{FUEL}target = 3e8"));
    lab.boiloff(&["run", "sweep.toml", "--budget=0s"]).exits(1);
    let rows = lab.csv("results/sweep/break_even.csv");
    assert_eq!(
        ["outcome", "value", "proven"].map(|name| &*rows[0][name]),
        ["undecided", "", "false"]
    );
}

#[test]
fn a_faulty_question_is_refused_before_any_solve() {
    let other = |key: &str, range: &str| {
        format!("[break_even]\nkey = '{key}'\nbetween = {range}\ntarget = 1")
    };
    for (body, cause) in [
        (format!("{SHIPS}{FUEL}"), "needs `compare` or `target`"),
        (format!("{SHIPS}{FUEL}{COMPARE}\ntarget = 1"), "and not both"),
        (format!("{SHIPS}{FUEL}compare.scenario = ['plain', 'thrifyt']"), "mean `thrifty`"),
        (format!("{SHIPS}{FUEL}compare.scenario = ['plain']"), "two different values"),
        (format!("{SHIPS}{FUEL}compare.price.lng = [1, 2]"), "no other design varies `price.lng`"),
        (format!("{SHIPS}currency = 'EUR'\n{FUEL}{COMPARE}"), "would mix amounts"),
        (format!("{FUEL}target = 1\nmeasure = 'totl'"), "mean `total`"),
        (format!("{FUEL}target = 1\ntolerance = 0"), "tolerance"),
        (format!("set.price.fuel = 1\n{FUEL}target = 1"), "conflicts with price.fuel"),
        (other("price.fule", "[1, 2]"), "mean `price.fuel`"),
        (other("price.fuel", "[2, 2]"), "two different numbers"),
        (other("schedule.voyages", "[1, 2.5]"), "whole numbers"),
        (format!("grid.price.fuel = [1]\n{}", other("price.fuel", "[-5, 2]")), "price.fuel"),
    ] {
        let lab = Lab::new();
        assert_has(&lab.try_sweep(&body).exits(2).stderr, &["sweep.toml:", cause]);
        assert!(!lab.path("results").exists());
    }
}
