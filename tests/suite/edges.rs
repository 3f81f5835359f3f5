//! Closed forms, degenerate cases, units, limits and infeasibility.

use boiloff::{Status, audit, solve};

use crate::generate::random_case;
use crate::support::{SHUTTLE, assert_close, assert_has, case_from, optimal, yamal};

/// Fees of 3,000, handling of 3 on 20,000 m3, and 5,000 m3 held at 3.
const BESIDES_FUEL: f64 = 3000.0 + 60_000.0 + 15_000.0;

fn shuttle_total(overrides: &[&str]) -> f64 {
    optimal(&case_from(SHUTTLE, overrides)).cost.unwrap().total
}

fn fuel(miles: f64, knots: f64) -> f64 {
    500.0 * 0.001 * miles * knots * knots
}

/// Handling takes 40 of the 240 hours. With nothing to lose, one even speed uses up the rest.
#[test]
fn without_boil_off_a_ship_sails_as_slowly_as_time_allows() {
    assert_close(shuttle_total(&[]), BESIDES_FUEL + fuel(2000.0, 10.0), 1e-9);
    assert_close(
        shuttle_total(&["distances.Away.Home=2000"]),
        BESIDES_FUEL + fuel(3000.0, 15.0),
        1e-9,
    );
    assert_close(
        shuttle_total(&["schedule.round_trip_days=100"]),
        BESIDES_FUEL + fuel(2000.0, 5.0),
        1e-9,
    );
    assert_close(
        shuttle_total(&["ships.boat.min_speed=20"]),
        BESIDES_FUEL + fuel(2000.0, 20.0),
        1e-9,
    );
    assert_close(shuttle_total(&["price.fuel=0"]), BESIDES_FUEL, 1e-9);
}

/// With time to spare, the laden speed balances fuel against loss: v^3 = price * k * load / (2 * 0.5).
#[test]
fn boil_off_speeds_up_the_laden_leg_by_the_cube_root_law() {
    let trip = &optimal(&case_from(
        SHUTTLE,
        &["boil_off.delta=1e-6", "schedule.round_trip_days=100", "solver.gap=1e-9"],
    ))
    .trips[0];
    let speed = trip.calls[0].speed;
    let gain = 1.0 / (1.0 - 2e-4 * 1000.0 / speed);
    assert_close(speed.powi(3), 101.0 * 2e-4 * 20_000.0 * gain * gain, 1e-3);
    assert_eq!(trip.return_speed, 5.0);
}

#[test]
fn with_no_demand_a_ship_stays_in_if_it_may() {
    let idle = optimal(&case_from(SHUTTLE, &["ports.Away.demand_mean=0", "model.idle_ships=true"]));
    assert_eq!((idle.trips.len(), idle.objective), (0, Some(15_000.0)));
    assert_close(
        shuttle_total(&["ports.Away.demand_mean=0"]),
        18_000.0 + fuel(2000.0, 2000.0 / 240.0),
        1e-9,
    );
    assert_eq!(
        shuttle_total(&[
            "ports.Away.demand_mean=0",
            "model.idle_ships=true",
            "ports.Away.holding_cost=0"
        ]),
        0.0
    );
}

/// The supply port's tank holds 10,000 of the 45,000 produced, so 15,000 more than the need must go.
#[test]
fn a_full_supply_tank_forces_a_surplus() {
    let trips =
        optimal(&case_from(SHUTTLE, &["supply.production=45000", "supply.max_stock=10000"])).trips;
    assert_close(trips[0].calls[0].unload, 35_000.0, 1e-7);
}

/// Going by way of the second port is shorter than going direct, so an empty call there pays.
#[test]
fn a_shortcut_through_a_port_that_needs_nothing_is_taken() {
    let via = "ports.Via={call_fee=1,handling_cost=0,handling_rate=1,holding_cost=0,initial_stock=0,min_stock=0,max_stock=0,demand_mean=0,demand_std=0}";
    let overrides = [via, "distances.Via={Home=100,Away=100}", "seasons.only.ports.Via=0"];
    assert_close(shuttle_total(&overrides), BESIDES_FUEL + 1.0 + fuel(1200.0, 6.0), 1e-9);
}

/// People write a huge number for "no limit" and for "no such leg".
#[test]
fn a_huge_capacity_or_distance_changes_nothing_else() {
    let text = random_case(5, 3, 2);
    let pairs = [
        ["ships.large.capacity=1e6", "ships.large.capacity=1e14"],
        ["distances.P0.P1=1e5", "distances.P0.P1=1e14"],
    ];
    for (pair, formulation) in pairs.into_iter().flat_map(|pair| {
        ["solver.formulation=routes", "solver.formulation=arcs"]
            .map(|formulation| (pair, formulation))
    }) {
        let [ample, huge] = pair.map(|setting| {
            optimal(&case_from(
                &text,
                &[setting, formulation, "boil_off.delta=0", "model.segments=3"],
            ))
        });
        assert_close(huge.objective.unwrap(), ample.objective.unwrap(), 1e-4);
    }
}

/// Here a supply stock a trace below zero, which `verify` allows, would undercut the bound.
#[test]
fn a_plan_does_not_lean_on_the_audits_tolerance() {
    let solution = optimal(&case_from(include_str!("../cases/dear-supply-stock.toml"), &[]));
    assert!(solution.gap.unwrap() > 0.0);
}

/// 894 miles at 150, fees of 32,000, and 3 for handling and 3 for holding each cubic metre.
#[test]
fn the_arc_formulation_improves_on_its_first_plan() {
    let case = case_from(include_str!("../cases/free-way-home.toml"), &["solver.formulation=arcs"]);
    assert_close(
        optimal(&case).objective.unwrap(),
        894.0 * 150.0 + 32_000.0 + 3.0 * (3414.976 + 1252.486 + 2867.45),
        1e-7,
    );
}

/// A change of unit is no change of problem.
#[test]
fn units_of_money_and_volume_do_not_matter() {
    let money = [
        "price",
        "supply.call_fee",
        "supply.handling_cost",
        "ports.*.call_fee",
        "ports.*.handling_cost",
        "ports.*.holding_cost",
    ];
    let volumes = [
        "ships.*.capacity",
        "boil_off.handling_volume",
        "supply.handling_rate",
        "ports.*.handling_rate",
        "ports.*.initial_stock",
        "ports.*.min_stock",
        "ports.*.max_stock",
        "ports.*.demand_mean",
        "ports.*.demand_std",
    ];
    let per_volume =
        ["price.lng", "supply.handling_cost", "ports.*.handling_cost", "ports.*.holding_cost"];
    let scaled = |keys: &[&str], factor: f64| {
        keys.iter().map(|key| format!("scale.{key}={factor}")).collect::<Vec<_>>()
    };
    for text in [
        include_str!("../../experiments/cases/yamal.toml"),
        include_str!("../reference/small-13.toml"),
        &random_case(2, 3, 2),
    ] {
        let objective = |overrides: Vec<String>| {
            let overrides: Vec<&str> =
                overrides.iter().map(String::as_str).chain(["solver.gap=1e-7"]).collect();
            optimal(&case_from(text, &overrides)).objective.unwrap()
        };
        let base = objective(Vec::new());
        for factor in [1e-3, 1e3] {
            assert_close(objective(scaled(&money, factor)), base * factor, 2e-7);
            assert_close(
                objective([scaled(&volumes, factor), scaled(&per_volume, 1.0 / factor)].concat()),
                base,
                2e-7,
            );
        }
    }
}

#[test]
fn an_infeasible_case_says_which_limit_is_at_fault_and_by_how_much() {
    let cases: [(&[&str], &[&str]); 7] = [
        (&["ships.boat.max_speed=9"], &["Away needs 10 knots; max_speed is 9"]),
        (&["ships.boat.capacity=15000"], &["voyage 1", "5000 more than the ships' capacity"]),
        (&["ports.Away.initial_stock=90000"], &["Away ends voyage 1 10000 m3 above", "max_stock"]),
        (
            &["ports.Away.demand_std=30000", "risk.epsilon=0.1"],
            &["Away's tank is", "too small in voyage 1"],
        ),
        (&["supply.production=12000"], &["Home is 8000 m3 short by voyage 1"]),
        (
            &["ships.boat.per_voyage=2", "model.split_deliveries=false"],
            &["2 ships", "split_deliveries"],
        ),
        // Only the relaxation sees this: the cargo would fit but for what boils off.
        (
            &["ships.boat.capacity=20100", "boil_off.delta=1e-6"],
            &["Away 101 m3 short in voyage 1", "capacity 20100"],
        ),
    ];
    for (overrides, words) in cases {
        for formulation in ["solver.formulation=routes", "solver.formulation=arcs"] {
            let solution = solve(&case_from(SHUTTLE, &[overrides, &[formulation]].concat()));
            assert_eq!(solution.status, Status::Infeasible, "{overrides:?}");
            assert_has(&solution.reason.unwrap(), words);
        }
    }
}

/// Three loads of 20,000 fit in two ships of 35,000 by volume, but not whole.
#[test]
fn a_case_that_fails_only_in_whole_ships_is_proven_infeasible() {
    let overrides = [
        "model.split_deliveries=false",
        "ships.*.capacity=35000",
        "ports.*.demand_mean=20000",
        "ports.*.demand_std=0",
        "ports.*.initial_stock=10000",
    ];
    let text = random_case(0, 3, 1);
    assert_eq!(solve(&case_from(&text, &overrides)).status, Status::Infeasible);
    optimal(&case_from(&text, &[&overrides[1..], &["model.split_deliveries=true"]].concat()));
}

/// The limit has passed before the search starts, so nothing is proven; but there is a plan.
#[test]
fn a_time_limit_gives_an_audited_plan_and_an_honest_gap() {
    for formulation in ["solver.formulation=routes", "solver.formulation=arcs"] {
        let case = yamal(&[
            "model.idle_ships=true",
            "model.segments=4",
            "solver.time_limit=1e-6",
            formulation,
        ]);
        let solution = solve(&case);
        assert_eq!(solution.status, Status::Feasible);
        assert!(solution.gap.unwrap() > 0.01 && solution.lower_bound.unwrap() < 64.1e6);
        assert_eq!(audit(&case, &solution.plan().unwrap()).unwrap().violations, []);
    }
}

/// With nothing to pay for, every plan is optimal; with one trifling price, the best pays just that.
#[test]
fn an_optimum_of_zero_or_nearly_zero_is_proven() {
    let free = [
        "price.lng=0",
        "price.fuel=0",
        "supply.call_fee=0",
        "supply.handling_cost=0",
        "ports.*.call_fee=0",
        "port_defaults.handling_cost=0",
        "ports.*.holding_cost=0",
        "scale.ships.*.capacity=1.5",
    ];
    for seed in 0..12 {
        let text = random_case(seed, 3, 2);
        assert_eq!(optimal(&case_from(&text, &free)).objective, Some(0.0), "seed {seed}");
        let trifling = [&free[..2], &["supply.call_fee=1e-6"], &free[3..]].concat();
        let solution = optimal(&case_from(&text, &trifling));
        assert_close(solution.objective.unwrap(), 1e-6 * solution.trips.len() as f64, 1e-9);
        // LNG has a price, but none is lost: its cost is a difference of two large sums.
        let lossless = optimal(&case_from(&text, &[&free[1..], &["boil_off.delta=0"]].concat()));
        assert_eq!(lossless.objective, Some(0.0), "seed {seed}");
    }
}

/// At top speed, the leg loses `delta * 200 K * 50 h` of what leaves.
#[test]
fn a_ship_that_is_exactly_full_sails_and_one_a_trace_smaller_does_not() {
    let mut random = fastrand::Rng::with_seed(0);
    for round in 0..20 {
        let (demand, delta) =
            (5000.0 + 20_000.0 * random.f64(), f64::from(round % 4) * 1e-6 * random.f64());
        let with = |share: f64| {
            let capacity = share * demand / (1.0 - delta * 200.0 * 50.0);
            let settings = [
                format!("ports.Away.demand_mean={demand}"),
                format!("boil_off.delta={delta}"),
                format!("ships.boat.capacity={capacity}"),
            ];
            solve(&case_from(SHUTTLE, &settings.each_ref().map(String::as_str)))
        };
        let full = with(1.0);
        assert_eq!(full.status, Status::Optimal, "round {round}: {:?}", full.reason);
        assert!(delta == 0.0 || full.trips[0].calls[0].speed > 19.99, "round {round}");
        assert_eq!(with(1.0 - 1e-5).status, Status::Infeasible, "round {round}");
    }
}
