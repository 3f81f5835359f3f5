//! Timetables: their audit, their solver and its bounds, and their place in sweeps.

mod audit;
mod planted;
mod shuttles;
mod sweeps;

use boiloff::{Call, FullTrip, Trip};

/// Nothing boils off, and a ship has one speed: a trip with 24,000 m3 takes a day to load, four days out,
/// a day to unload and four days home. Away uses that much in ten days.
const LINER: &str = r#"
currency = "USD"
schedule = { voyages = 4, interval_days = 10, round_trip_days = 20 }
price = { lng = 100, fuel = 500 }
boil_off = { model = "variable", delta = 0, lng_temperature = -160, fixed_ambient = 40, handling_volume = 0 }
risk = { epsilon = 0.5, safety_stock = "independent" }
model.timetable = true
ships.boat = { fleet = 3, charter = 10000, capacity = 24000, min_speed = 10, max_speed = 10, fuel_coefficient = 0.001 }
supply = { name = "Home", call_fee = 1000, handling_cost = 0, handling_rate = 1000 }
distances.Home.Away = 960
seasons.only = { passage = 40, ports = { Home = 40, Away = 40 } }

[ports.Away]
call_fee = 2000
handling_cost = 0
handling_rate = 1000
holding_cost = 0
initial_stock = 15000
min_stock = 0
max_stock = 60000
demand_mean = 24000
demand_std = 0
"#;
/// Of one of its trips, in fuel and fees, and of one hull.
const TRIP: f64 = 500.0 * 0.001 * 1920.0 * 100.0 + 3000.0;
const HULL: f64 = 10_000.0 * 40.0;

/// Every leg at `speed`, in a case whose periods last `interval` days.
fn dated(
    ship: &str,
    (start, interval): (f64, f64),
    speed: f64,
    calls: &[(String, f64)],
) -> FullTrip {
    let calls =
        calls.iter().map(|(port, unload)| Call { port: port.clone(), unload: *unload, speed });
    let voyage = (start / interval) as usize + 1;
    let mut trip = FullTrip::from(Trip {
        voyage,
        ship: ship.into(),
        return_speed: speed,
        calls: calls.collect(),
    });
    trip.start = Some(start);
    trip
}

/// Full ships of the liner.
fn liner_plan(starts: &[f64]) -> Vec<FullTrip> {
    starts
        .iter()
        .map(|&start| dated("boat", (start, 10.0), 10.0, &[("Away".into(), 24_000.0)]))
        .collect()
}
