//! A cost and its parts, and what one trip adds to them.

use serde::{Deserialize, Serialize};

use super::{Sailing, fuel};
use crate::case::Case;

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
    /// The cost of the receiving ports' tanks.
    #[serde(default)]
    pub tanks: f64,
    /// In a timetable, the charter of the hulls that it needs, for the whole horizon.
    #[serde(default)]
    pub charter: f64,
    /// In a timetable, the extra cost of the LNG that ports get elsewhere.
    #[serde(default)]
    pub backup: f64,
}

/// One of the amounts that add up to `Cost::total`.
pub(crate) struct CostPart {
    /// Its field of `Cost`, and its column.
    pub name: &'static str,
    pub label: &'static str,
    field: fn(&mut Cost) -> &mut f64,
    /// Text and pages leave it out where it is zero.
    pub is_optional: bool,
    /// Whether it is a sum over trips.
    pub is_of_trips: bool,
}

impl CostPart {
    pub fn of(&self, mut cost: Cost) -> f64 {
        *(self.field)(&mut cost)
    }
}

macro_rules! part {
    ($name:ident, $label:literal, optional: $is_optional:literal, of_trips: $is_of_trips:literal) => {
        CostPart {
            name: stringify!($name),
            label: $label,
            field: |cost| &mut cost.$name,
            is_optional: $is_optional,
            is_of_trips: $is_of_trips,
        }
    };
}

/// Totals, frames, text and pages all read this list. A new part goes at its end.
pub(crate) static COST_PARTS: &[CostPart] = &[
    part!(fuel, "Fuel", optional: false, of_trips: true),
    part!(port_calls, "Port calls", optional: false, of_trips: true),
    part!(boil_off, "Boil-off", optional: false, of_trips: true),
    part!(inventory, "Inventory", optional: false, of_trips: false),
    part!(hire, "Hire", optional: true, of_trips: true),
    part!(tolls, "Tolls", optional: true, of_trips: true),
    part!(carbon, "Carbon", optional: true, of_trips: true),
    part!(tanks, "Tanks", optional: true, of_trips: false),
    part!(charter, "Charter", optional: true, of_trips: true),
    part!(backup, "Backup", optional: true, of_trips: false),
];

impl Cost {
    /// Adds a share of each of the other's parts.
    pub(crate) fn add(&mut self, share: f64, other: Cost) {
        COST_PARTS.iter().for_each(|part| *(part.field)(self) += share * part.of(other));
        *self = self.totalled();
    }

    pub(crate) fn totalled(self) -> Self {
        Self { total: self.fuel + self.carbon + self.besides_fuel(), ..self }
    }

    /// All that secants leave as it is.
    pub(super) fn besides_fuel(self) -> f64 {
        let rest = Self { fuel: 0.0, carbon: 0.0, ..self };
        COST_PARTS.iter().map(|part| part.of(rest)).sum()
    }
}

/// What one trip costs and emits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TripAccount {
    pub cost: Cost,
    /// Fuel and carbon, with fuel on the secants if the case has any.
    pub modelled_fuel: f64,
    pub co2e: f64,
}

impl TripAccount {
    pub(super) fn of(case: &Case, sailing: &Sailing) -> Self {
        let (ship, voyage) = (&case.ships[sailing.ship], sailing.voyage);
        let call_cost = |node, volume: f64| {
            let terminal = case.terminal(node);
            terminal.call_fee.at(sailing.ship) + terminal.handling_cost.at(sailing.ship) * volume
        };
        // The gas and the oil, each tonne of them times the share that pays for its carbon.
        let mut charged_gas = sailing.lost_loading * case.terminal(ship.supply).carbon_share();
        let (mut oil, mut charged_oil) = ([0.0; 2], [0.0; 2]);
        for leg in &sailing.legs {
            let share = case.carbon_share(leg.from, leg.to);
            charged_gas +=
                share * leg.lost_at_sea + case.terminal(leg.to).carbon_share() * leg.lost_in_port;
            for (curve, tonnes) in [leg.fuel_tonnes, leg.modelled_tonnes].into_iter().enumerate() {
                oil[curve] += tonnes;
                charged_oil[curve] += share * tonnes;
            }
        }
        let co2e = |gas: f64, oil: f64| {
            fuel::co2e_per_volume(&case.gas, ship) * gas + case.gas.oil_co2 * oil
        };
        let [fuel, modelled_fuel] = oil.map(|oil| case.price.fuel.at(voyage) * oil);
        let [carbon, modelled_carbon] =
            charged_oil.map(|oil| case.price.carbon.at(voyage) * co2e(charged_gas, oil));
        let calls = sailing.calls().iter().map(|call| call_cost(call.to, call.unload));
        let cost = Cost {
            fuel,
            port_calls: call_cost(ship.supply, sailing.loaded) + calls.sum::<f64>(),
            boil_off: case.price.lng.at(voyage) * sailing.lost(),
            hire: ship.hire * sailing.hours() / 24.0,
            tolls: case.way(ship, sailing.via).toll(voyage),
            carbon,
            ..Cost::default()
        };
        Self {
            cost: cost.totalled(),
            modelled_fuel: modelled_fuel + modelled_carbon,
            co2e: co2e(sailing.lost(), oil[0]),
        }
    }
}
