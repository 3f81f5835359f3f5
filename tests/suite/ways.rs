//! Canals, carbon zones, margins and tanks, against sums by hand.

use boiloff::{Call, Draft, FullTrip, Plan, Solution, Solver, Status, Trip, audit, audit_full};

use crate::support::{
    Lab, SHUTTLE, assert_close, assert_has, case_from, numbers, optimal, solve_uncorrected, texts,
};

const CANAL: &str = "[via.canal]\ndistances.Home.Away = 500\ntoll = 7000\n";
/// A port 200 miles beyond Away, which the canal does not reach.
const FURTHER: [&str; 4] = [
    "ports.Far={ call_fee = 0, handling_cost = 0, handling_rate = 1000, holding_cost = 1, initial_stock = 0, min_stock = 0, max_stock = 50000, demand_mean = 10000, demand_std = 0, carbon_share = 0.4 }",
    "distances.Far={ Home = 1200, Away = 200 }",
    "seasons.only.ports.Far=40",
    "schedule.round_trip_days=30",
];

fn with_canal(overrides: &[&str]) -> boiloff::Case {
    case_from(&format!("{SHUTTLE}{CANAL}"), overrides)
}

fn trip(via: Option<&str>, calls: &[(&str, f64)]) -> FullTrip {
    let call = |&(port, unload): &(&str, f64)| Call { port: port.into(), unload, speed: 10.0 };
    let calls = calls.iter().map(call).collect();
    let mut full =
        FullTrip::from(Trip { voyage: 1, ship: "boat".into(), return_speed: 10.0, calls });
    full.via = via.map(String::from);
    full
}

fn shuttle(via: Option<&str>) -> [FullTrip; 1] {
    [trip(via, &[("Away", 20_000.0)])]
}

#[test]
fn a_way_has_its_own_miles_toll_fuel_and_air() {
    let own = [
        "via.canal.fuel_factor=3",
        "via.canal.air=-60",
        "supply.fuel_factor=2",
        "supply.toll=100",
        "boil_off.delta=5e-7",
        "seasons.only.legs.Home.Away=40",
    ];
    let [open, canal] =
        [None, Some("Canal")].map(|via| audit_full(&with_canal(&own), &shuttle(via)).unwrap().cost);
    assert_eq!((open.tolls, canal.tolls), (100.0, 7100.0));
    assert_close(open.fuel, 2.0 * 500.0 * 0.001 * 2000.0 * 100.0, 1e-12);
    assert_close(canal.fuel, 3.0 * 500.0 * 0.001 * 1000.0 * 100.0, 1e-12);
    assert_close(open.boil_off, 100.0 * 20_000.0 * (1.0 / (1.0 - 1e-4 * 100.0) - 1.0), 1e-9);
    assert_close(canal.boil_off, 100.0 * 20_000.0 * (1.0 / (1.0 - 5e-5 * 50.0) - 1.0), 1e-9);
}

#[test]
fn each_new_rule_catches_its_own_fault() {
    for (key, rules) in [
        ("via.canal.slots=1", &[][..]),
        ("via.canal.slots=0", &["slots"]),
        ("via.canal.closed=[1]", &["closed"]),
        ("via.canal.max_ship=49999", &["max_ship"]),
        ("via.canal.speed_limit=9", &["speed_limit"; 2]),
        ("supply.speed_limit=9", &["speed_limit"; 2]),
        ("ports.Away.final_stock=5000", &[]),
        ("ports.Away.final_stock=5001", &["final_stock"]),
    ] {
        let violations =
            audit_full(&with_canal(&[key]), &shuttle(Some("canal"))).unwrap().violations;
        assert_eq!(violations.iter().map(|it| it.rule).collect::<Vec<_>>(), rules, "{key}");
    }
    let replaced = with_canal(&["supply.speed_limit=9", "via.canal.speed_limit=10"]);
    assert_eq!(audit_full(&replaced, &shuttle(Some("canal"))).unwrap().violations, []);
}

/// The legs burn 100, 20 and 120 t of oil. The first two lose 1% and 0.2% of their load, and a port 0.1%.
#[test]
fn a_leg_pays_the_mean_carbon_share_of_its_ends_and_a_port_its_own() {
    let zones = [
        "price.carbon=10",
        "supply.carbon_share=0",
        "boil_off.delta=5e-7",
        "boil_off.handling_volume=10000",
    ];
    let plan = [trip(None, &[("Away", 20_000.0), ("Far", 10_000.0)])];
    let priced = audit_full(&with_canal(&[&FURTHER[..], &zones].concat()), &plan).unwrap();
    let second = 10_000.0 / 0.998 - 10_000.0;
    let first = (30_000.0 + second) * (1.0 / 0.99 - 1.0);
    let loading = (30_000.0 + second + first) * (1.0 / 0.999 - 1.0);
    let co2e = |oil: f64, gas: f64| 3.114 * oil + 0.45 * 2.75 * gas;
    let charged = co2e(
        0.5 * 100.0 + 0.7 * 20.0 + 0.2 * 120.0,
        0.5 * first + 0.7 * second + 20.0 + 0.4 * 10.0,
    );
    assert_close(priced.cost.carbon, 10.0 * charged, 1e-10);
    assert_close(priced.co2e, co2e(240.0, loading + first + second + 30.0), 1e-10);
}

#[test]
fn a_tank_costs_a_constant_that_the_bound_has_too() {
    for formulation in ["solver.formulation=routes", "solver.formulation=arcs"] {
        let [free, paid] = ["ports.Away.tank_cost=0", "ports.Away.tank_cost=0.5"]
            .map(|key| solve_uncorrected(&case_from(SHUTTLE, &[key, formulation])));
        assert_eq!(paid.cost.unwrap().tanks, 0.5 * 60_000.0);
        assert_close(paid.lower_bound.unwrap(), free.objective.unwrap() + 30_000.0, 2e-4);
    }
}

/// With z = 1 and a deviation of 4,000 a period, margins of seven periods leave no room in the tank.
#[test]
fn margins_stop_growing_after_the_correction_periods() {
    let lab = Lab::new();
    let keys = [
        "schedule.voyages=8",
        "ports.Away.demand_std=4000",
        "risk.epsilon=0.15865525393145707",
        "risk.safety_stock=correlated",
        "schedule.round_trip_days=20",
    ];
    let growing = boiloff::solve(&case_from(SHUTTLE, &keys));
    assert_eq!(growing.status, Status::Infeasible);
    assert_has(&growing.reason.unwrap(), &["voyage 7", "risk.correction_periods"]);

    let set: Vec<String> =
        keys.iter().map(|key| key.replace("=correlated", "='correlated'")).collect();
    lab.sweep(&format!(
        "[set]\n{}\n[grid]\nrisk.correction_periods = [2]\n[simulate]\npaths = 40000",
        set.join("\n")
    ));
    let stocks = lab.csv("results/sweep/stocks.csv");
    for (voyage, lower) in numbers(&stocks, "lower").into_iter().enumerate() {
        assert_close(lower, if voyage == 0 { 9000.0 } else { 13_000.0 }, 1e-9);
    }
    // Stock sits on its lower limit, so it falls short with the chance that was allowed.
    for below in numbers(&lab.csv("results/sweep/breaches.csv"), "below") {
        assert_close(below, 0.1587, 0.05);
    }
}

/// At 200 hours of sailing, the open way burns 100,000 of fuel and the canal 12,500.
#[test]
fn the_solver_takes_the_canal_while_its_toll_is_below_the_fuel_that_it_saves() {
    for (toll, via) in [(87_000, Some("canal")), (88_000, None)] {
        for formulation in ["solver.formulation=routes", "solver.formulation=arcs"] {
            let solution =
                solve_uncorrected(&with_canal(&[&format!("via.canal.toll={toll}"), formulation]));
            assert_eq!(solution.full_trips().unwrap()[0].via.as_deref(), via);
            assert_close(
                solution.objective.unwrap(),
                78_000.0 + f64::from(toll + 12_500).min(100_000.0),
                1e-6,
            );
        }
    }
    let two = ["ships.boat.per_voyage=2", "ships.boat.capacity=10000", "via.canal.slots=1"];
    let trips = optimal(&with_canal(&two)).full_trips().unwrap();
    assert_eq!(trips.iter().filter(|trip| trip.via.is_some()).count(), 1);
}

#[test]
fn no_released_function_drops_a_way_and_then_misprices_the_plan() {
    let case = with_canal(&[]);
    let solution = optimal(&case);
    assert_eq!(solution.plan(), None);
    let bare = Plan { trips: solution.trips.clone() };
    assert_has(
        &audit(&case, &bare).unwrap_err().to_string(),
        &["trips[0]", "via canal", "audit_full"],
    );

    let json = serde_json::to_string(&solution).unwrap();
    assert_has(&serde_json::from_str::<Plan>(&json).unwrap_err().to_string(), &["FullTrip"]);
    assert_eq!(serde_json::from_str::<Solution>(&json).unwrap(), solution);
    let trips = solution.full_trips().unwrap();
    assert_eq!(Some(audit_full(&case, &trips).unwrap().cost), solution.cost);

    // Where the canal is closed, the plan still lends its route.
    let closed = Solver::new(&with_canal(&["via.canal.closed=[1]"])).start_full(&trips).solve();
    assert_close(closed.objective.unwrap(), 178_000.0, 1e-6);
}

#[test]
fn an_unknown_way_or_a_port_out_of_its_reach_is_refused() {
    let plan = [
        trip(Some("kanal"), &[("Away", 1.0)]),
        trip(Some("canal"), &[("Away", 1.0), ("Far", 1.0)]),
    ];
    let error = audit_full(&with_canal(&FURTHER), &plan).unwrap_err().to_string();
    assert_has(
        &error,
        &[
            "trips[0].via",
            "did you mean `canal`",
            "trips[1].via",
            "does not reach Far from Home",
            "among Away",
        ],
    );

    let path = Lab::new();
    let draft = Draft::load(path.write("case.toml", format!("{SHUTTLE}{CANAL}"))).unwrap();
    for (key, value, parts) in [
        (
            "via.canal.distances.Home.Awya",
            "5",
            &["via.canal.distances.Home.Awya", "did you mean `Away`"][..],
        ),
        ("via.canal.distances.Away.Away", "5", &["between a supply port and a receiving port"]),
        ("via.kanal.toll", "5", &["has no `kanal` in [via]", "did you mean `canal`"]),
        ("via.open.distances.Home.Away", "5", &["another name"]),
        ("via.other.distances", "{}", &["has no distance"]),
        ("via.canal.slots", "1.5", &["via.canal.slots"]),
        ("via.canal.closed", "[2]", &["no voyage 2"]),
        ("ports.Away.carbon_share", "2", &["ports.Away.carbon_share"]),
        ("risk.correction_periods", "0", &["risk.correction_periods"]),
    ] {
        assert_has(&draft.clone().set(key, value).resolve().unwrap_err().to_string(), parts);
    }
}

#[test]
fn every_new_key_can_be_swept_and_is_stored_with_its_way() {
    let lab = Lab::new();
    lab.write("shuttle.toml", format!("{SHUTTLE}{CANAL}"));
    let design = "[one_at_a_time]\nvia.canal.toll = ['90 kUSD']\nvia.canal.slots = [0, 1]\nvia.canal.closed = [[1]]\n\
        via.canal.max_ship = [100]\nvia.canal.speed_limit = [4]\nvia.canal.fuel_factor = [9]\nvia.canal.air = [0]\n\
        'scale.via.*.distances' = [2]\nsupply.carbon_share = [0]\n'ports.*.carbon_share' = ['50%']\n\
        ports.Away.tank_cost = [1]\nports.Away.final_stock = [6000]\nrisk.correction_periods = [1, 'all']";
    lab.sweep(design);
    let ways = texts(&lab.csv("results/sweep/trips.csv"), "via").join(" ");
    assert!(
        ways.starts_with("canal open open canal open open open open canal open canal canal"),
        "{ways}"
    );
    std::fs::remove_file(lab.path("results/sweep/trips.csv")).unwrap();
    assert_has(lab.sweep(design).summary(), &[" 0 solved"]);
    assert_eq!(texts(&lab.csv("results/sweep/trips.csv"), "via").join(" "), ways);
}

#[test]
fn a_case_that_spells_out_the_defaults_keeps_its_stored_point() {
    let lab = Lab::new();
    lab.sweep("");
    let defaults =
        "[set]\nsupply.carbon_share = 1\nports.Away.tank_cost = 0\nrisk.correction_periods = 1";
    assert_has(lab.sweep(defaults).summary(), &["0 solved, 1 cached"]);
}
