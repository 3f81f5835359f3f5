//! Shuttles whose best timetable can be worked out by hand, and what `solve` says of them.

use boiloff::{Solution, Status};

use super::{HULL, LINER, TRIP};
use crate::support::{Lab, assert_close, assert_has, case_from, optimal, solve_uncorrected};

/// The limit only keeps a broken test from running for a minute.
fn proven(keys: &[&str]) -> Solution {
    optimal(&case_from(LINER, &[keys, &["solver.gap=1e-3", "solver.time_limit=60"]].concat()))
}

#[test]
fn the_optimum_is_found_and_proven_with_its_fleet() {
    for (keys, optimum, hulls) in [
        // One hull is busy all the time.
        (&[][..], HULL + 4.0 * TRIP, 1),
        // One more cubic metre takes a fifth trip, and so a second hull.
        (&["ports.Away.demand_mean=24250"], 2.0 * HULL + 5.0 * TRIP, 2),
        // Unless it can be bought.
        (
            &["ports.Away.demand_mean=24250", "ports.Away.backup_price=50"],
            HULL + 4.0 * TRIP + 50_000.0,
            0,
        ),
        // A hull and its trips cost 8.3 a cubic metre.
        (&["ports.Away.backup_price=8"], 8.0 * 96_000.0, 0),
        // A spot ship is paid for its 20 days, and a chartered one for all 40.
        (
            &[
                "ports.Away.demand_mean=12000",
                "ships.spot={ fleet = 1, hire = 15000, capacity = 24000, min_speed = 10, max_speed = 10, fuel_coefficient = 0.001 }",
            ],
            20.0 * 15_000.0 + 2.0 * TRIP,
            1,
        ),
        // Each cargo comes as the tank runs dry, so it holds half a cargo on average.
        (
            &["ports.Away.holding_cost=0.7", "ports.Away.initial_stock=12000"],
            HULL + 4.0 * TRIP + 0.1 * 12_000.0 * 40.0,
            1,
        ),
    ] {
        let solution =
            solve_uncorrected(&case_from(LINER, &[keys, &["solver.time_limit=1.5"]].concat()));
        assert_close(solution.objective.unwrap(), optimum, 1e-5);
        let bound = solution.lower_bound.unwrap();
        assert!(
            bound <= optimum * (1.0 + 1e-9) && bound > 0.95 * optimum,
            "{keys:?}: {bound} for {optimum}"
        );
        assert_eq!(solution.least_hulls.unwrap_or(0), hulls, "{keys:?}");
    }
}

/// Four trips fill the 40 days at 10 knots. At 20,000 a day, a second hull saves less fuel than it costs.
#[test]
fn ships_sail_as_slowly_as_the_fleet_allows() {
    let keys = ["ships.boat.min_speed=4", "ships.boat.max_speed=16", "schedule.round_trip_days=30"];
    let one = proven(&keys);
    assert_close(one.objective.unwrap(), HULL + 4.0 * TRIP, 1e-3);
    // With two hulls, each trip has 18 days at sea in place of 8.
    let two = proven(&[&keys[..], &["ships.boat.charter=2500", "ships.boat.fleet=2"]].concat());
    assert_close(
        two.objective.unwrap(),
        2.0 * 2500.0 * 40.0 + 4.0 * (96_000.0 * (8.0_f64 / 18.0).powi(2) + 3000.0),
        1e-3,
    );
    assert!(
        one.plan().is_none() && one.full_trips().unwrap().iter().all(|trip| trip.start.is_some())
    );
}

#[test]
fn infeasible_is_proven_and_names_its_cause() {
    for (keys, cause) in [
        (
            &["ports.Away.demand_mean=24250", "ships.boat.fleet=1"][..],
            &["hulls on offer (1)", "backup_price"][..],
        ),
        (&["schedule.round_trip_days=7"], &["Away", "round_trip_days"]),
        (
            &["ports.Away.initial_stock=60000", "ports.Away.demand_std=1000", "risk.epsilon=0.05"],
            &["final_stock", "initial_stock"],
        ),
    ] {
        let solution = solve_uncorrected(&case_from(LINER, keys));
        assert_eq!(solution.status, Status::Infeasible, "{keys:?}");
        assert_has(&solution.reason.unwrap(), cause);
    }
}

/// Four stays of 12 days cannot share one berth in 40 days, which the bound does not see.
#[test]
fn with_no_plan_the_nearest_attempt_says_what_it_lacks() {
    let keys = [
        "ports.Away.berths=1",
        "ports.Away.call_hours=264",
        "schedule.round_trip_days=30",
        "ships.boat.fleet=9",
        "solver.time_limit=1.5",
    ];
    let solution = solve_uncorrected(&case_from(LINER, &keys));
    assert_eq!(solution.status, Status::NoPlan);
    assert_has(&solution.reason.unwrap(), &["nearest attempt lacks", "Away", "backup_price"]);
}

#[test]
fn solve_prints_each_hull_and_what_is_proven_of_the_fleet() {
    let lab = Lab::new();
    lab.write("liner.toml", LINER);
    let two = [
        "solve",
        "liner.toml",
        "--set",
        "ports.Away.demand_mean=48000",
        "--set",
        "solver.gap=0.01",
    ];
    let printed = lab.boiloff(&[&two[..], &["--plot", "figures"]].concat()).exits(0).stdout;
    assert_has(
        &printed,
        &[
            "Starts on day",
            "boat 1",
            "boat 2",
            "needs 2 hulls, in use 100%",
            "proven that fewer hulls do not suffice",
        ],
    );
    assert_has(&lab.read("figures/timeline.svg"), &["boat 1", "boat 2"]);
    assert_has(
        &lab.boiloff(&["solve", "shuttle.toml"]).exits(0).stdout,
        &["no fleet size", "model.timetable"],
    );

    lab.write("plan.json", lab.boiloff(&[&two[..], &["--json"]].concat()).exits(0).stdout);
    let started = lab.boiloff(
        &[&two[..], &["--json", "--start", "plan.json", "--set", "solver.time_limit=1e-9"]]
            .concat(),
    );
    assert_close(started.json()["objective"].as_f64().unwrap(), 2.0 * HULL + 8.0 * TRIP, 1e-9);
    lab.boiloff(&["simulate", "liner.toml", "plan.json"]).exits(0);
}

#[test]
fn what_a_timetable_cannot_use_is_refused_or_draws_a_warning() {
    let lab = Lab::new();
    lab.write("liner.toml", LINER);
    for key in [
        "model.segments=4",
        "model.idle_ships=false",
        "model.split_deliveries=false",
        "risk.arrivals=any_day",
        "solver.formulation=arcs",
        "solver.most_work=5",
    ] {
        let name = key.split_once('=').unwrap().0;
        assert_has(&lab.boiloff(&["show", "liner.toml", "--set", key]).exits(2).stderr, &[name]);
    }
    assert_has(
        &lab.boiloff(&["export", "liner.toml", "a.lp"]).exits(2).stderr,
        &["liner.toml", "model.timetable"],
    );
    assert_has(
        &lab.boiloff(&["show", "liner.toml", "--set", "schedule.lead_days=3"]).exits(0).stderr,
        &["lead_days"],
    );
    for key in
        ["ships.boat.fleet", "ships.boat.charter", "supply.berths", "ports.Away.backup_price"]
    {
        assert_has(
            &lab.boiloff(&["show", "shuttle.toml", "--set", &format!("{key}=2")]).exits(0).stderr,
            &[key, "timetable"],
        );
    }
}

#[test]
fn the_starter_solves_as_it_stands() {
    let lab = Lab::new();
    assert_has(&lab.boiloff(&["new", "periods.toml"]).exits(0).stderr, &["--timetable"]);
    lab.boiloff(&["new", "trade.toml", "--timetable"]).exits(0);
    let output = lab
        .boiloff(&[
            "solve",
            "trade.toml",
            "--set",
            "solver.gap=0.2",
            "--set",
            "solver.time_limit=100",
        ])
        .exits(0);
    assert_has(&output.stdout, &["The timetable needs"]);
    assert_eq!(output.stderr, "");
}
