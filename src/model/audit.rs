//! Prices and checks a plan from the case alone. Every reported cost comes from here.

use serde::{Deserialize, Serialize};

use super::ledger::{self, Sailing, StockLevel};
use super::{Plan, Tolerance, Violation, fuel, rules, stock};
use crate::case::Case;
use crate::input::InputError;

/// What a plan costs with no approximation, in the case's currency.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    /// The sum of the parts.
    pub total: f64,
    /// Fuel on the true curve.
    pub fuel: f64,
    /// Call fees and handling, at the supply port too.
    pub port_calls: f64,
    /// The value of the cargo that is lost or burnt, at sea and in port.
    pub boil_off: f64,
    /// The cost of holding expected stock.
    pub inventory: f64,
    /// The ships' hire for the days of their trips.
    #[serde(default)]
    pub hire: f64,
    /// Canal and icebreaker dues.
    #[serde(default)]
    pub tolls: f64,
    /// The price of what is emitted.
    #[serde(default)]
    pub carbon: f64,
}

/// One of the amounts that add up to `Cost::total`.
pub(crate) struct CostPart {
    /// Its field of `Cost`, and its column.
    pub name: &'static str,
    pub label: &'static str,
    pub amount: fn(&Cost) -> f64,
    /// Text and pages leave it out where it is zero.
    pub is_optional: bool,
}

/// Totals, frames, text and pages all read this list. A new part goes at its end.
pub(crate) static COST_PARTS: &[CostPart] = &[
    CostPart { name: "fuel", label: "Fuel", amount: |it| it.fuel, is_optional: false },
    CostPart {
        name: "port_calls",
        label: "Port calls",
        amount: |it| it.port_calls,
        is_optional: false,
    },
    CostPart { name: "boil_off", label: "Boil-off", amount: |it| it.boil_off, is_optional: false },
    CostPart {
        name: "inventory",
        label: "Inventory",
        amount: |it| it.inventory,
        is_optional: false,
    },
    CostPart { name: "hire", label: "Hire", amount: |it| it.hire, is_optional: true },
    CostPart { name: "tolls", label: "Tolls", amount: |it| it.tolls, is_optional: true },
    CostPart { name: "carbon", label: "Carbon", amount: |it| it.carbon, is_optional: true },
];

/// The price of a plan, and the rules that it breaks.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// The cost with no approximation.
    pub cost: Cost,
    /// The cost with fuel on the case's secants; `cost.total` if `model.segments` is `"exact"`.
    pub objective: f64,
    /// The cost of expected shortage, which is no part of the total.
    pub shortage: f64,
    /// Tonnes of CO2 equivalent emitted.
    pub co2e: f64,
    /// Empty if the plan is feasible.
    pub violations: Vec<Violation>,
    /// One for each trip of the plan, in its order.
    pub(crate) sailings: Vec<Sailing>,
    pub(crate) stocks: Vec<StockLevel>,
    /// Expected shortage in cubic metres.
    pub(crate) shortage_volume: f64,
}

/// Prices a plan and checks it against every rule, to a relative tolerance of 1e-6.
///
/// # Errors
/// If the plan cannot be priced: it names a port, ship or voyage that the case lacks, or has a
/// speed at which nothing arrives.
pub fn audit(case: &Case, plan: &Plan) -> Result<Audit, InputError> {
    audit_within(case, plan, Tolerance(1e-6))
}

pub(crate) fn audit_within(
    case: &Case,
    plan: &Plan,
    tolerance: Tolerance,
) -> Result<Audit, InputError> {
    let sailings = ledger::sailings(case, plan)?;
    let stocks = ledger::stock_levels(case, &sailings);
    let mut cost = Cost::default();
    let (mut modelled_fuel, mut modelled_carbon, mut co2e) = (0.0, 0.0, 0.0);
    for sailing in &sailings {
        let (ship, voyage) = (&case.ships[sailing.ship], sailing.voyage);
        let call_cost = |node, volume: f64| {
            let terminal = case.terminal(node);
            terminal.call_fee.at(sailing.ship) + terminal.handling_cost.at(sailing.ship) * volume
        };
        let from_gas = fuel::co2e_per_volume(&case.gas, ship) * sailing.lost();
        let (mut emitted, mut modelled_emitted) = (from_gas, from_gas);
        for leg in &sailing.legs {
            cost.fuel += case.price.fuel.at(voyage) * leg.fuel_tonnes;
            modelled_fuel += case.price.fuel.at(voyage) * leg.modelled_tonnes;
            emitted += case.gas.oil_co2 * leg.fuel_tonnes;
            modelled_emitted += case.gas.oil_co2 * leg.modelled_tonnes;
        }
        co2e += emitted;
        cost.carbon += case.price.carbon.at(voyage) * emitted;
        modelled_carbon += case.price.carbon.at(voyage) * modelled_emitted;
        cost.port_calls += call_cost(ship.supply, sailing.loaded);
        cost.port_calls +=
            sailing.calls().iter().map(|call| call_cost(call.to, call.unload)).sum::<f64>();
        cost.boil_off += case.price.lng.at(voyage) * sailing.lost();
        cost.hire += ship.hire * sailing.hours() / 24.0;
        cost.tolls += case.home(ship).toll.at(voyage);
    }
    let mut shortage_volume = 0.0;
    for level in &stocks {
        let weekly_cost = if let Some(supply) = case.supply_at(level.node) {
            supply.stock.as_ref().map_or(0.0, |supply| supply.holding_cost)
        } else {
            let port = &case.ports[level.node - 1];
            shortage_volume +=
                stock::expected_shortage(port.min_stock, level.stock, level.band.spread);
            port.holding_cost
        };
        cost.inventory += stock::holding_per_voyage(case, weekly_cost) * level.stock;
    }
    let rest = Cost { fuel: 0.0, carbon: 0.0, ..cost };
    let besides_fuel: f64 = COST_PARTS.iter().map(|part| (part.amount)(&rest)).sum();
    cost.total = cost.fuel + cost.carbon + besides_fuel;
    Ok(Audit {
        cost,
        objective: modelled_fuel + modelled_carbon + besides_fuel,
        co2e,
        shortage: case.risk.shortage_cost * shortage_volume,
        violations: rules::violations(case, &sailings, &stocks, tolerance),
        sailings,
        stocks,
        shortage_volume,
    })
}
