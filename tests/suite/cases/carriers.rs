//! The accounts of real carriers, against outside figures.

use boiloff::{Call, Draft, Plan, Trip, audit};

use super::refusal;
use crate::support::{
    Lab, Row, SHUTTLE, assert_close, assert_has, case_from, optimal, overridden, repository,
};

fn references() -> Vec<(String, Row)> {
    let mut reader =
        csv::Reader::from_path(repository("tests/reference/carrier/optima.csv")).unwrap();
    let placed = |row: Row| {
        (repository("tests/reference/carrier").join(&row["case"]).display().to_string(), row)
    };
    reader.deserialize().map(Result::unwrap).map(placed).collect()
}

#[test]
fn verify_prices_each_reference_plan_at_its_listed_parts() {
    let (lab, references) = (Lab::new(), references());
    assert_eq!(references.len(), 20);
    for (case, row) in references {
        let verified = lab
            .boiloff(&["verify", &case, &case.replace(".toml", ".json"), "--json"])
            .exits(0)
            .json();
        for (part, listed) in row.iter().filter(|(part, _)| *part != "case") {
            let found = match part.as_str() {
                "optimum" => &verified["cost"]["total"],
                "co2e" => &verified["co2e"],
                part => &verified["cost"][part],
            };
            let error = found.as_f64().unwrap() - listed.parse::<f64>().unwrap();
            assert!(error.abs() <= 0.011, "{case}: {part} is {found}, not {listed}");
        }
    }
}

/// A key that the formulation ignored would move its bound from the optimum. Gas that is lost is
/// only relaxed, so where a ship loses any, there is none at sea, and `routes` gives the optimum.
#[test]
fn the_arc_formulation_takes_every_key() {
    for (path, row) in references() {
        let mut draft = Draft::load(&path).unwrap();
        let mut optimum: f64 = row["optimum"].parse().unwrap();
        let case = serde_json::to_value(draft.resolve().unwrap()).unwrap();
        if case["ships"].as_array().unwrap().iter().any(|ship| ship.get("gas").is_none()) {
            draft = draft.set("ships.*.boil_off_per_day", 0);
            optimum = optimal(&draft.resolve().unwrap()).objective.unwrap();
        }
        let arcs =
            crate::support::solve_uncorrected(&overridden(draft, &["solver.formulation=arcs"]));
        for found in [arcs.lower_bound, arcs.objective] {
            assert!((found.unwrap() / optimum - 1.0).abs() < 3e-4, "{path}: {arcs:?}");
        }
    }
}

/// Spark Commodities' public sample: Sabine Pass to Futtsu by the Cape, on 25 September 2024.
#[test]
fn a_full_ship_delivers_what_spark_says() {
    for (size, daily, delivered) in
        [(174_000.0, "0.085%", 3_640_864.0), (160_000.0, "0.1%", 3_300_941.0)]
    {
        let (capacity, rate) = (
            format!("ships.boat.capacity={}", 0.985 * size),
            format!("ships.boat.boil_off_per_day={daily}"),
        );
        let ship =
            ["ships.boat.gas=burnt", "ships.boat.ballast_boil_off=1", "ships.boat.heel=1000"];
        let case = case_from(
            SHUTTLE,
            &[&ship[..], &[&capacity, &rate, "distances.Home.Away=15855"]].concat(),
        );
        let speed = 2.0 * 15_855.0 / (83.0 * 24.0);
        let overfills = |mmbtu: f64| {
            let calls = vec![Call { port: "Away".into(), unload: mmbtu / 23.0, speed }];
            let plan = Plan {
                trips: vec![Trip { voyage: 1, ship: "boat".into(), return_speed: speed, calls }],
            };
            let audit = audit(&case, &plan).unwrap();
            assert_close(
                mmbtu + 23.0 * (audit.cost.boil_off / 100.0 + 1000.0),
                23.0 * 0.985 * size,
                3e-6,
            );
            audit.violations.iter().any(|violation| violation.rule == "capacity")
        };
        assert_eq!([delivered, delivered + 6.0].map(overfills), [false, true]);
    }
}

#[test]
fn each_new_rule_is_named_when_it_is_broken() {
    let calls = vec![Call { port: "Away".into(), unload: 20_000.0, speed: 10.0 }];
    let plan =
        Plan { trips: vec![Trip { voyage: 1, ship: "boat".into(), return_speed: 10.0, calls }] };
    for (setting, rule) in [
        ("supply.speed_limit=9", "speed_limit"),
        ("ports.Away.closed=[1]", "closed"),
        ("supply.closed=[1]", "closed"),
        ("supply.max_ship=40000", "max_ship"),
        ("ships.boat.heel=30001", "capacity"),
        ("ships.boat.per_voyage=[0]", "fleet"),
        ("ships.boat.round_trip_days=9", "round_trip"),
        ("ports.Away.call_hours=1", "round_trip"),
    ] {
        let violations = audit(&case_from(SHUTTLE, &[setting]), &plan).unwrap().violations;
        assert!(
            !violations.is_empty() && violations.iter().all(|each| each.rule == rule),
            "{setting}: {violations:?}"
        );
    }
}

#[test]
fn an_impossible_carrier_is_refused() {
    for (setting, words) in [
        ("ships.arc7.supply=Sabeta", "there is no supply port `Sabeta`"),
        ("ships.arc7.heel=2e5", "above capacity"),
        ("ports.Dalian.max_ship=1e5", "no class may enter"),
        ("ships.arc7.gas=burnt", "model.segments = \"exact\""),
        ("ports.Dalian.closed=[7]", "no voyage 7"),
        ("ports.Dalian.call_fee={ arc8 = 1 }", "did you mean `arc7`?"),
        ("ships.arc7.boil_off_per_day=0.1", "0.1% a day is 0.001"),
    ] {
        assert_has(&refusal(&Lab::new(), "yamal", &[setting]), &[words]);
    }
}

#[test]
fn the_starter_and_the_real_trades_solve_with_no_dry_day() {
    let lab = Lab::new();
    assert_eq!(lab.boiloff(&["new", "trade"]).exits(0).stdout, "boiloff solve trade.toml\n");
    assert_has(&lab.boiloff(&["new", "trade.toml"]).exits(2).stderr, &["is there already"]);
    for case in ["trade.toml", "yamal-sailed", "qatar-year"] {
        let solved =
            lab.boiloff(&["solve", case, "--json", "--set", "solver.gap=0.03"]).exits(0).json();
        assert_eq!(
            (solved["status"].as_str(), solved["dry_days"].as_u64()),
            (Some("optimal"), Some(0)),
            "{case}"
        );
    }
}
