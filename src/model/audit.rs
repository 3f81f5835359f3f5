//! Prices and checks a plan from the case alone. Every reported cost comes from here.

use serde::{Deserialize, Serialize};

use super::ledger::{self, Sailing, StockLevel};
use super::{Plan, Tolerance, Violation, fuel, rules, stock};
use crate::case::{Case, SUPPLY};
use crate::input::InputError;

/// What a plan costs with no approximation, in the case's currency.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    /// The sum of the four parts.
    pub total: f64,
    /// Fuel on the true curve.
    pub fuel: f64,
    /// Call fees and handling, at the supply port too.
    pub port_calls: f64,
    /// The value of the cargo lost at sea and in port.
    pub boil_off: f64,
    /// The cost of holding expected stock.
    pub inventory: f64,
}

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
    let mut modelled_fuel = 0.0;
    let call_cost = |node, volume: f64| {
        let terminal = case.terminal(node);
        terminal.call_fee + terminal.handling_cost * volume
    };
    for sailing in &sailings {
        let ship = &case.ships[sailing.ship];
        for leg in &sailing.legs {
            let modelled_tonnes = leg.miles * fuel::modelled(ship, case.model.segments, leg.speed);
            cost.fuel += case.price.fuel * leg.fuel_tonnes;
            modelled_fuel += case.price.fuel * modelled_tonnes;
        }
        cost.port_calls += call_cost(SUPPLY, sailing.loaded);
        cost.port_calls +=
            sailing.calls().iter().map(|call| call_cost(call.to, call.unload)).sum::<f64>();
        cost.boil_off += case.price.lng * sailing.lost();
    }
    let mut shortage_volume = 0.0;
    for level in &stocks {
        let weekly_cost = if level.node == SUPPLY {
            case.supply.stock.as_ref().map_or(0.0, |supply| supply.holding_cost)
        } else {
            let port = &case.ports[level.node - 1];
            shortage_volume +=
                stock::expected_shortage(port.min_stock, level.stock, level.band.spread);
            port.holding_cost
        };
        cost.inventory += stock::holding_per_voyage(case, weekly_cost) * level.stock;
    }
    let besides_fuel = cost.port_calls + cost.boil_off + cost.inventory;
    cost.total = cost.fuel + besides_fuel;
    Ok(Audit {
        cost,
        objective: modelled_fuel + besides_fuel,
        shortage: case.risk.shortage_cost * shortage_volume,
        violations: rules::violations(case, &sailings, &stocks, tolerance),
        sailings,
        stocks,
        shortage_volume,
    })
}
