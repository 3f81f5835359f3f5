//! Small seeded cases with strong boil-off and tight ships.

use std::fmt::Write;

/// Distances are neither symmetric nor metric.
pub fn random_case(seed: u64, ports: usize, voyages: usize) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let (days, price, rule) = (
        pick(&["21", "24", "28"]),
        pick(&["1500", "5000"]),
        pick(&["correlated", "independent", "printed"]),
    );
    let (segments, idle, split) = (
        pick(&["'exact'", "'exact'", "4", "30"]),
        pick(&["true", "false"]),
        pick(&["true", "false"]),
    );
    let mut text = format!(
        "schedule = {{ voyages = {voyages}, interval_days = 14, round_trip_days = {days} }}
        price = {{ lng = {price}, fuel = 4000 }}
        boil_off = {{ model = 'variable', delta = 2e-7, lng_temperature = -162, fixed_ambient = 45, handling_volume = 50000 }}
        risk = {{ epsilon = 0.1, safety_stock = '{rule}' }}
        model = {{ segments = {segments}, idle_ships = {idle}, split_deliveries = {split} }}
        supply = {{ name = 'P0', call_fee = 150000, handling_cost = 1, handling_rate = 12000 }}
        port_defaults = {{ handling_cost = 1, handling_rate = 8000, min_stock = 10000 }}\n"
    );
    for (name, thousands) in [("large", 14..22), ("small", 8..14)] {
        let (capacity, fuel) = (1000 * ports * random.usize(thousands), random.usize(4..8));
        writeln!(text, "ships.{name} = {{ per_voyage = 1, capacity = {capacity}, min_speed = 11, max_speed = 20, fuel_coefficient = {fuel}e-4 }}").unwrap();
    }
    let mut series = |range: std::ops::Range<i32>| {
        format!("{:?}", (0..voyages).map(|_| random.i32(range.clone())).collect::<Vec<_>>())
    };
    writeln!(text, "seasons.only.passage = {}", series(-10..30)).unwrap();
    for port in 0..=ports {
        writeln!(text, "seasons.only.ports.P{port} = {}", series(-10..30)).unwrap();
    }
    for port in 1..=ports {
        writeln!(
            text,
            "ports.P{port}.demand_mean = {}\nports.P{port}.demand_std = {}",
            series(18_000..32_000),
            series(1000..2500)
        )
        .unwrap();
    }
    for port in 1..=ports {
        for (key, range) in [
            ("call_fee", 80_000..200_000),
            ("holding_cost", 2..12),
            ("initial_stock", 20_000..32_000),
            ("max_stock", 45_000..90_000),
        ] {
            writeln!(text, "ports.P{port}.{key} = {}", random.usize(range)).unwrap();
        }
    }
    for (from, to) in (0..=ports)
        .flat_map(|from| (0..=ports).map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
    {
        writeln!(
            text,
            "distances.P{from}.P{to} = {}",
            random.usize(if from * to == 0 { 2600..3300 } else { 50..900 })
        )
        .unwrap();
    }
    text
}
