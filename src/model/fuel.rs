//! Fuel burnt per mile, on the true curve and on its secants, and what burning it emits.

use crate::case::{Gas, Ship};

/// The tonnes of oil that a cubic metre of LNG stands for.
pub(crate) fn oil_per_volume(gas: &Gas) -> f64 {
    gas.density * gas.oil_per_tonne
}

/// Tonnes of CO2 equivalent for each cubic metre of LNG that goes.
pub(crate) fn co2e_per_volume(gas: &Gas, ship: &Ship) -> f64 {
    gas.density * ((1.0 - ship.methane_slip) * gas.gas_co2 + ship.methane_slip * gas.methane_gwp)
}

/// Tonnes per nautical mile.
pub(crate) fn exact(ship: &Ship, speed: f64) -> f64 {
    ship.fuel_coefficient * speed * speed
}

/// Breakpoint `index` of `segments` equal steps in pace (hours per mile), from fastest to slowest.
pub(crate) fn breakpoint(ship: &Ship, segments: usize, index: usize) -> f64 {
    let (fastest, slowest) = (1.0 / ship.max_speed, 1.0 / ship.min_speed);
    fastest + (slowest - fastest) * index as f64 / segments as f64
}

/// Tonnes per nautical mile on the secant that spans `speed`. Outside the ship's range of speeds
/// there is no secant, and the curve is used.
pub(crate) fn secant(ship: &Ship, segments: usize, speed: f64) -> f64 {
    if speed <= ship.min_speed || speed >= ship.max_speed {
        return exact(ship, speed);
    }
    let (fastest, slowest) = (1.0 / ship.max_speed, 1.0 / ship.min_speed);
    let position = (1.0 / speed - fastest) / (slowest - fastest) * segments as f64;
    let index = (position as usize).min(segments - 1);
    let at = |index| exact(ship, 1.0 / breakpoint(ship, segments, index));
    at(index) + (at(index + 1) - at(index)) * (position - index as f64)
}

/// Tonnes per nautical mile as a model with these `segments` counts them.
pub(crate) fn modelled(ship: &Ship, segments: Option<usize>, speed: f64) -> f64 {
    segments.map_or_else(|| exact(ship, speed), |segments| secant(ship, segments, speed))
}
