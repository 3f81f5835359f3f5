//! Timetables in experiments.

use super::{HULL, LINER, TRIP};
use crate::support::{Lab, Output, assert_close, assert_has, numbers, texts};

fn run(lab: &Lab, body: &str, options: &[&str]) -> Output {
    lab.write("liner.toml", LINER);
    lab.write("sweep.toml", format!("case = 'liner.toml'\n{body}"));
    lab.boiloff(&[&["run", "sweep.toml"], options].concat()).exits(0)
}

const DEMANDS: &str =
    "set.solver.gap = 0.001\ngrid.'ports.Away.demand_mean' = [12000, 24000, 36000]\n";

#[test]
fn points_have_the_fleet_and_trips_their_days_whatever_the_number_of_jobs() {
    let (lab, other) = (Lab::new(), Lab::new());
    let body = format!(
        "{DEMANDS}[simulate]\npaths = 50\n[[figure]]\nname = 'year'\nkind = 'timeline'\nwhere = {{ point = 3 }}"
    );
    assert_eq!(run(&lab, &body, &["--jobs", "1"]).stderr, "");
    let points = lab.points();
    for column in ["hulls", "hulls_boat", "least_hulls"] {
        assert_eq!(texts(&points, column), ["1", "1", "2"]);
    }
    assert_eq!(numbers(&points, "charter"), [HULL, HULL, 2.0 * HULL]);
    for (found, busy) in numbers(&points, "utilisation").into_iter().zip([0.5, 1.0, 0.75]) {
        assert_close(found, busy, 1e-5);
    }
    let trips = lab.csv("results/sweep/trips.csv");
    assert_eq!(trips.len(), 12);
    for (start, end) in numbers(&trips, "start").into_iter().zip(numbers(&trips, "end")) {
        assert_close(end - start, 10.0, 1e-5);
    }
    assert!(texts(&trips, "hull").contains(&"2"));
    assert_close(numbers(&trips, "total").iter().sum(), 4.0 * HULL + 12.0 * TRIP, 1e-9);

    run(&other, &body, &["--jobs", "3"]);
    assert_eq!(other.read("results/sweep/trips.csv"), lab.read("results/sweep/trips.csv"));
    assert_eq!(run(&lab, &body, &[]).summary(), "3 points: 0 solved, 3 cached, 0 failed");
}

#[test]
fn one_case_is_swept_over_both_models() {
    let lab = Lab::new();
    let set = "set.solver.gap = 0.001\nset.ships.boat.per_voyage = 1\nset.model = { segments = 'exact', idle_ships = true, split_deliveries = true }\n";
    run(&lab, &format!("{set}grid.'model.timetable' = [false, true]"), &[]);
    assert_eq!(numbers(&lab.points(), "charter"), [0.0, HULL]);
    assert_has(&lab.read("results/sweep/report.html"), &["no fleet size"]);
}

/// A hull and its four trips cost as much as 96,000 m3 of backup at 8.29.
#[test]
fn a_break_even_price_of_backup_and_the_regret_of_ignoring_it() {
    let lab = Lab::new();
    let search = "[break_even]\nkey = 'ports.Away.backup_price'\nbetween = [1, 30]\nmeasure = 'hulls_boat'\ntarget = 0.5\n";
    run(&lab, &format!("set.solver.gap = 1e-3\n{search}"), &[]);
    let found = lab.csv("results/sweep/break_even.csv");
    assert_close(numbers(&found, "low")[0], (HULL + 4.0 * TRIP) / 96_000.0, 0.02);

    let reprice = "grid.'ports.Away.backup_price' = [5, 20]\nreprice.under = { 'ports.Away.backup_price' = 20 }";
    run(&lab, &format!("set.solver.gap = 1e-3\n{reprice}"), &[]);
    assert_close(numbers(&lab.points(), "regret")[0], 20.0 * 96_000.0 - HULL - 4.0 * TRIP, 1e-6);
}

#[test]
fn stock_that_ends_far_from_its_start_draws_a_warning() {
    let body = "set.solver.gap = 0.01\nset.ports.Away = { initial_stock = 48000, final_stock = 0 }";
    assert_has(&run(&Lab::new(), body, &[]).stderr, &["far from its initial_stock"]);
}
