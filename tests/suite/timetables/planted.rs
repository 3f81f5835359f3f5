//! Random timetables, each with a case that is tightened around it. No bound may rule one out.

use std::fmt::Write;
use std::ops::ControlFlow;

use boiloff::{Case, Draft, FullTrip, Progress, Solver, Status, audit_full};
use fastrand::Rng;

use super::dated;
use crate::support::Lab;

/// Its limits are so wide that any plan keeps them.
fn loose_case(random: &mut Rng, ports: usize, (voyages, interval): (usize, usize)) -> String {
    let mut series = |range: std::ops::Range<i32>| {
        format!("{:?}", (0..voyages).map(|_| random.i32(range.clone())).collect::<Vec<_>>())
    };
    let mut text = format!(
        "schedule = {{ voyages = {voyages}, interval_days = {interval}, round_trip_days = 90 }}
        price = {{ lng = {}, fuel = 600, carbon = 50 }}
        boil_off = {{ model = 'variable', delta = 4e-7, lng_temperature = -162, fixed_ambient = 45, handling_volume = 20000 }}
        risk = {{ epsilon = 0.1, safety_stock = 'independent' }}
        model.timetable = true
        supply = {{ name = 'P0', call_fee = 30000, handling_cost = 1, handling_rate = 4000, call_hours = 6, carbon_share = 0.2 }}
        port_defaults = {{ handling_cost = 1, handling_rate = 3000, call_hours = 5, initial_stock = 500000, min_stock = 0, max_stock = 2000000, demand_mean = 0, demand_std = 0 }}
        seasons.only.passage = {}\n",
        series(150..450),
        series(-10..30)
    );
    (0..=ports).for_each(|port| {
        writeln!(text, "seasons.only.ports.P{port} = {}", series(-10..30)).unwrap()
    });
    for name in ["a", "b"] {
        let gas = random
            .choice([
                "'lost'",
                "'burnt', boil_off_per_day = 0.002",
                "'forced', boil_off_per_day = 0.002",
            ])
            .unwrap();
        let [charter, hire] =
            random.choice([[20_000, 0], [8000, 0], [0, 25_000], [3000, 9000], [0, 0]]).unwrap();
        let (capacity, heel, fuel) =
            (random.u32(50..70) * 1000, random.u32(..2) * 400, random.u32(2..7));
        writeln!(text, "ships.{name} = {{ fleet = 9, charter = {charter}, hire = {hire}, capacity = {capacity}, heel = {heel}, min_speed = 9, max_speed = 17, base_fuel = 4, fuel_coefficient = {fuel}e-4, gas = {gas} }}").unwrap();
    }
    for port in 1..=ports {
        let holding = random.choice([0.0, 0.3, 2.0]).unwrap();
        writeln!(
            text,
            "ports.P{port} = {{ call_fee = {}, holding_cost = {holding} }}",
            random.u32(..60_000)
        )
        .unwrap();
        writeln!(text, "via.canal.distances.P0.P{port} = {}", random.u32(400..1500)).unwrap();
    }
    writeln!(text, "via.canal.toll = {}", random.u32(..90_000)).unwrap();
    for (from, to) in
        (0..=ports).flat_map(|from| (0..=ports).map(move |to| (from, to))).filter(|it| it.0 != it.1)
    {
        writeln!(
            text,
            "distances.P{from}.P{to} = {}",
            random.u32(if from * to == 0 { 800..2200 } else { 30..900 })
        )
        .unwrap();
    }
    text
}

fn planted(seed: u64) -> (Case, Vec<FullTrip>) {
    let mut random = Rng::with_seed(seed);
    let (ports, voyages, interval) = (random.usize(1..4), random.usize(1..5), random.usize(6..25));
    let lab = Lab::new();
    let mut draft =
        Draft::load(lab.write("case.toml", loose_case(&mut random, ports, (voyages, interval))))
            .unwrap();
    let (mut plan, mut delivered) = (Vec::new(), vec![0.0; ports + 1]);
    for _ in 0..random.usize(1..7) {
        let mut order: Vec<usize> = (1..=ports).collect();
        random.shuffle(&mut order);
        order.truncate(random.usize(1..=ports));
        let each = (25_000.0 + 17_000.0 * random.f64()) / order.len() as f64;
        order.iter().for_each(|&port| delivered[port] += each);
        let calls: Vec<_> = order.iter().map(|port| (format!("P{port}"), each)).collect();
        let start = (random.f64() * (voyages * interval) as f64, interval as f64);
        let mut trip =
            dated(random.choice(["a", "b"]).unwrap(), start, 11.0 + 6.0 * random.f64(), &calls);
        trip.via = (random.u8(..3) == 0).then(|| "canal".into());
        plan.push(trip);
    }
    let mut keys = Vec::new();
    for (port, delivered) in delivered.iter().enumerate().skip(1) {
        let shares: Vec<f64> = (0..voyages).map(|_| (random.f64() - 0.15).max(1e-3)).collect();
        let demand: Vec<f64> = shares
            .iter()
            .map(|share| 0.98 * delivered * share / shares.iter().sum::<f64>())
            .collect();
        draft = draft.set(&format!("ports.P{port}.demand_mean"), format!("{demand:?}"));
        let optional = [
            format!("demand_std={}", random.u32(..2000)),
            format!("backup_price={}", random.u32(5..60)),
            "berths=1".into(),
            format!("closed=[{}]", random.usize(1..=voyages)),
            "final_stock=495000".into(),
        ];
        keys.extend(
            optional.iter().filter(|_| random.bool()).map(|key| format!("ports.P{port}.{key}")),
        );
        for spare in (0..18).map(|step| (250_000.0 * 0.75_f64.powi(step)).round()) {
            keys.extend([
                format!("ports.P{port}.min_stock={}", 5e5 - spare),
                format!("ports.P{port}.max_stock={}", 5e5 + spare),
            ]);
        }
    }
    if random.u8(..3) == 0 {
        let production =
            delivered.iter().sum::<f64>() / voyages as f64 * (0.8 + 0.6 * random.f64());
        draft = draft
            .set("supply.production", production)
            .set("supply.initial_stock", 500_000)
            .set("supply.holding_cost", random.u8(..3));
        for spare in (0..12).map(|step| (250_000.0 * 0.75_f64.powi(step)).round()) {
            keys.extend([
                format!("supply.min_stock={}", 5e5 - spare),
                format!("supply.max_stock={}", 5e5 + spare),
            ]);
        }
    }
    let optional = [
        "supply.berths=1",
        "supply.closed=[1]",
        "via.canal.slots=1",
        "via.canal.closed=[1]",
        "ships.a.per_voyage=2",
        "ships.b.per_voyage=1",
    ];
    keys.extend(optional.into_iter().filter(|_| random.bool()).map(String::from));
    keys.extend(
        (0..9)
            .rev()
            .flat_map(|hulls| ["a", "b"].map(|class| format!("ships.{class}.fleet={hulls}"))),
    );
    keys.extend(
        [40, 28, 22, 18, 15, 12, 10].map(|days| format!("schedule.round_trip_days={days}")),
    );
    let is_kept = |draft: &Draft| {
        draft.resolve().is_ok_and(|case| audit_full(&case, &plan).unwrap().violations.is_empty())
    };
    assert!(is_kept(&draft), "seed {seed}");
    for (key, value) in keys.iter().filter_map(|key| key.split_once('=')) {
        draft = Some(draft.clone().set(key, value)).filter(is_kept).unwrap_or(draft);
    }
    (draft.set("solver.time_limit", 0.5).resolve().unwrap(), plan)
}

/// The search gets near the optimum, so its own plans test the bound more sharply than the planted one does.
fn check(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let (case, plan) = planted(seed);
        let watcher = |progress: &Progress| {
            assert_ne!(progress.source, Some("correction"), "seed {seed}");
            ControlFlow::Continue(())
        };
        let solution = Solver::new(&case).watch(watcher).solve();
        // Just the planted hulls are on offer, so this tests `least_hulls` too.
        assert_ne!(solution.status, Status::Infeasible, "seed {seed}: {:?}", solution.reason);
        for plan in [Some(plan), solution.full_trips()].into_iter().flatten() {
            let audit = audit_full(&case, &plan).unwrap();
            assert!(audit.violations.is_empty(), "seed {seed}");
            assert!(
                solution.lower_bound.unwrap_or(0.0) <= audit.objective * (1.0 + 1e-9),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn no_bound_exceeds_the_cost_of_an_audited_timetable() {
    let first = std::env::var("SEED0").map_or(0, |it| it.parse().unwrap());
    check(first..first + std::env::var("SEEDS").map_or(40, |it| it.parse().unwrap()));
}
