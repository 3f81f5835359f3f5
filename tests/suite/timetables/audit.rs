//! The audit of timetables, against listed costs, sums by hand, and a simulation in small steps.

use boiloff::{Draft, Plan, audit, audit_full};

use super::{HULL, LINER, TRIP, dated, liner_plan};
use crate::support::{Lab, assert_close, assert_has, case_from, repository};

#[test]
fn every_reference_timetable_passes_at_its_listed_cost() {
    let (lab, mut count) = (Lab::new(), 0);
    let folders = ["tests/reference/timetable", "benches/cases/timetable"].map(repository);
    for plan in
        folders.iter().flat_map(|folder| folder.read_dir().unwrap()).map(|it| it.unwrap().path())
    {
        if plan.extension().is_some_and(|extension| extension == "json") {
            let listed: serde_json::Value =
                serde_json::from_slice(&std::fs::read(&plan).unwrap()).unwrap();
            let paths = [plan.with_extension("toml"), plan].map(|path| path.display().to_string());
            let found = lab.boiloff(&["verify", &paths[0], &paths[1], "--json"]).exits(0).json();
            for (part, amount) in listed["cost"].as_object().unwrap() {
                let [found, amount, total] =
                    [&found["cost"][part], amount, &listed["cost"]["total"]]
                        .map(|it| it.as_f64().unwrap());
                assert!(
                    (found - amount).abs() <= 1e-12 * total,
                    "{paths:?}: {part} is {found}, not {amount}"
                );
            }
            for (class, hulls) in listed["hulls"].as_object().unwrap() {
                assert_eq!(&found["hulls_by_class"][class], hulls);
            }
            count += 1;
        }
    }
    assert_eq!(count, 15);
}

#[test]
fn each_rule_catches_its_own_fault() {
    let even = [1.0, 11.0, 21.0, 31.0];
    for (starts, keys, rules) in [
        (even, &["ships.boat.fleet=1", "supply.berths=1", "ships.boat.per_voyage=1"][..], &[][..]),
        ([1.0, 10.9, 21.0, 31.0], &["ships.boat.fleet=1"], &["hulls"]),
        // The last trip is still out as the first begins again.
        ([0.0, 11.0, 21.0, 31.0], &["ships.boat.fleet=1"], &["hulls"]),
        ([1.0, 1.5, 21.0, 31.0], &["supply.berths=1"], &["berths"]),
        ([1.0, 2.0, 21.0, 31.0], &["supply.berths=1", "ports.Away.berths=1"], &[]),
        ([1.0, 2.0, 21.0, 31.0], &["ships.boat.per_voyage=1"], &["fleet"]),
        // A trip of an open voyage reaches a port that has since closed.
        ([1.0, 4.5, 21.0, 31.0], &["ports.Away.closed=[2]"], &["closed"]),
        ([1.0, 4.0, 21.0, 31.0], &["ports.Away.closed=[2]"], &[]),
        (
            [1.0, 11.0, 21.0, 31.0],
            &["ports.Away.initial_stock=16799", "ports.Away.max_stock=24000"],
            &["min_stock"; 4],
        ),
        (even, &["ports.Away.max_stock=23999"], &["max_stock"; 4]),
        (even, &["ports.Away.final_stock=16801"], &["final_stock"]),
    ] {
        let case = case_from(LINER, &[&["ports.Away.initial_stock=16800"], keys].concat());
        let violations = audit_full(&case, &liner_plan(&starts)).unwrap().violations;
        let mut found: Vec<&str> = violations.iter().map(|it| it.rule).collect();
        let mut rules = rules.to_vec();
        [&mut found, &mut rules].into_iter().for_each(Vec::dedup);
        assert_eq!(found, rules, "{starts:?} {keys:?}");
    }
    let mut plan = liner_plan(&[0.0, 10.0, 20.0, 30.0]);
    plan[1].trip.voyage = 1;
    assert_eq!(audit_full(&case_from(LINER, &[]), &plan).unwrap().violations, []);
    plan[2].trip.voyage = 1;
    assert_eq!(audit_full(&case_from(LINER, &[]), &plan).unwrap().violations[0].rule, "start");
}

/// The trip of day 36 unloads on day 2, so the tank is a saw-tooth between 10,200 and 34,200 m3.
#[test]
fn a_trip_that_passes_the_end_delivers_at_the_start() {
    let case = case_from(LINER, &["ports.Away.holding_cost=7"]);
    let audit = audit_full(&case, &liner_plan(&[6.0, 16.0, 26.0, 36.0])).unwrap();
    assert_eq!((audit.violations, audit.cost.charter), (vec![], HULL));
    assert_close(audit.cost.inventory, 22_200.0 * 40.0, 1e-12);
    assert_close(audit.cost.total, HULL + 4.0 * TRIP + 22_200.0 * 40.0, 1e-12);
}

#[test]
fn even_a_trip_of_no_length_needs_a_hull() {
    let case = case_from(LINER, &["distances.Home.Away=1e-9"]);
    let plan = [dated("boat", (1.0, 10.0), 10.0, &[("Away".into(), 0.0)])];
    assert_eq!(audit_full(&case, &plan).unwrap().cost.charter, HULL);
}

#[test]
fn a_plan_without_starts_is_refused_and_not_mispriced() {
    let plan = Plan { trips: liner_plan(&[1.0]).into_iter().map(|it| it.trip).collect() };
    assert_has(
        &audit(&case_from(LINER, &[]), &plan).unwrap_err().to_string(),
        &["start", "FullTrip"],
    );
    let by_period = Draft::load("yamal").unwrap().resolve().unwrap();
    assert_has(
        &audit_full(&by_period, &liner_plan(&[1.0])).unwrap_err().to_string(),
        &["start", "model.timetable"],
    );
}

/// Volumes are whole hours of handling and starts are whole hours, so that steps of an hour miss no event.
#[test]
fn random_plans_cost_and_break_what_a_simulation_by_the_hour_finds() {
    const HOURS: usize = 40 * 24;
    let mut seen = std::collections::BTreeSet::new();
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let demands: Vec<f64> = (0..4).map(|_| 240.0 * f64::from(random.u32(..120))).collect();
        let (has_backup, berths, fleet) = (random.bool(), random.usize(1..3), random.usize(1..4));
        let mut keys = vec![
            format!("ports.Away.demand_mean={demands:?}"),
            format!("ports.Away.berths={berths}"),
            format!("ships.boat.fleet={fleet}"),
        ];
        keys.extend(
            [
                "ports.Away.holding_cost=7",
                "ports.Away.min_stock=1000",
                "ports.Away.max_stock=45000",
                "ports.Away.call_hours=30",
            ]
            .map(String::from),
        );
        keys.extend(has_backup.then(|| "ports.Away.backup_price=1".into()));
        let trips: Vec<(usize, usize)> =
            (0..random.usize(1..7)).map(|_| (random.usize(..HOURS), random.usize(1..25))).collect();

        let (mut at_sea, mut in_port, mut arriving) = ([0; HOURS], [0; HOURS], [0.0; HOURS]);
        for &(start, handling) in &trips {
            let (berthed, unloaded) = (start + handling + 96, start + 2 * handling + 126);
            (start..unloaded + 96).for_each(|hour| at_sea[hour % HOURS] += 1);
            (berthed..unloaded).for_each(|hour| in_port[hour % HOURS] += 1);
            arriving[unloaded % HOURS] += 1000.0 * handling as f64;
        }
        let (mut stock, mut stock_days, mut bought, mut rules) =
            (15_000.0_f64, 0.0, 0.0, Vec::new());
        for (hour, cargo) in arriving.into_iter().enumerate() {
            stock += cargo;
            rules.extend((stock > 45_000.1).then_some("max_stock"));
            for _ in 0..50 {
                let next = stock - demands[hour / 240] / 240.0 / 50.0;
                let held = if has_backup { next.max(1000.0) } else { next };
                (stock_days, bought) =
                    (stock_days + (stock + held) / 2.0 / 24.0 / 50.0, bought + held - next);
                stock = held;
            }
            rules.extend((stock < 999.9).then_some("min_stock"));
        }
        let (lack, hulls) = ((15_000.0 - stock).max(0.0), at_sea.into_iter().max().unwrap());
        rules.extend((lack > 0.1 && !has_backup).then_some("final_stock"));
        rules.extend((hulls > fleet).then_some("hulls"));
        rules.extend(in_port.iter().any(|&ships| ships > berths).then_some("berths"));

        // Whether a stay that ends just as the horizon does is a hair early or late is up to rounding.
        if arriving[0] > 0.0 {
            continue;
        }
        let trip = |&(start, handling): &(usize, usize)| {
            dated(
                "boat",
                (start as f64 / 24.0, 10.0),
                10.0,
                &[("Away".into(), 1000.0 * handling as f64)],
            )
        };
        let case = case_from(LINER, &keys.iter().map(String::as_str).collect::<Vec<_>>());
        let audit = audit_full(&case, &trips.iter().map(trip).collect::<Vec<_>>()).unwrap();
        let found: std::collections::BTreeSet<&str> =
            audit.violations.iter().map(|it| it.rule).collect();
        assert_eq!(found, rules.into_iter().collect(), "seed {seed}");
        assert_eq!(audit.cost.charter, HULL * hulls as f64, "seed {seed}");
        assert!(
            (audit.cost.inventory - stock_days).abs() < 0.01,
            "seed {seed}: {} {stock_days}",
            audit.cost.inventory
        );
        assert!(
            (audit.cost.backup - f64::from(has_backup) * (bought + lack)).abs() < 1e-4,
            "seed {seed}"
        );
        seen.extend(found);
    }
    assert_eq!(seen.len(), 5);
}
