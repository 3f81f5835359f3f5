//! The keys of a class of ship, and of what it burns.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{PerVoyage, ShipCount};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::case) struct ShipFile {
    /// The most trips of this class that start in each period; optional in a timetable.
    #[schemars(title = "Trips per period")]
    pub per_voyage: Option<PerVoyage<ShipCount>>,
    /// In a timetable: the most hulls of this class that can be had.
    #[schemars(title = "Ships available")]
    pub fleet: Option<ShipCount>,
    /// In a timetable: the cost of each hull that the plan needs, for each day, sailing or not.
    #[serde(default)]
    #[schemars(title = "Charter rate", range(min = 0), extend("x-unit" = "money/day"))]
    pub charter: f64,
    /// Most cargo aboard.
    #[schemars(title = "Ship capacity", extend("exclusiveMinimum" = 0, "x-unit" = "m³"))]
    pub capacity: f64,
    /// Lowest speed.
    #[schemars(title = "Lowest speed", extend("exclusiveMinimum" = 0, "x-unit" = "knots"))]
    pub min_speed: f64,
    /// Highest speed.
    #[schemars(title = "Highest speed", extend("exclusiveMinimum" = 0, "x-unit" = "knots"))]
    pub max_speed: f64,
    /// Fuel for propulsion in an hour, divided by the cube of the speed.
    #[schemars(title = "Fuel coefficient", range(min = 0), extend("x-unit" = "t per h per kn³"))]
    pub fuel_coefficient: f64,
    /// Hire for each day of a trip, in port too, as for a spot ship.
    #[serde(default)]
    #[schemars(title = "Hire", range(min = 0), extend("x-unit" = "money/day"))]
    pub hire: f64,
    /// Fuel at sea, whatever the speed.
    #[serde(default)]
    #[schemars(title = "Base fuel", range(min = 0), extend("x-unit" = "t/day"))]
    pub base_fuel: f64,
    /// Boil-off is "lost", "burnt" in place of oil, or "forced" to cover all the fuel.
    #[serde(default)]
    #[schemars(title = "Use of gas")]
    pub gas: GasUse,
    /// Share of the cargo that boils off in a day at fixed_ambient; from boil_off.delta if not given.
    #[schemars(title = "Daily boil-off", range(min = 0, max = 1), extend("x-unit" = "per day"))]
    pub boil_off_per_day: Option<f64>,
    /// Boil-off on the way home, as a share of the laden rate.
    #[schemars(title = "Ballast boil-off", range(min = 0), extend("default" = 0.75))]
    pub ballast_boil_off: Option<f64>,
    /// LNG that never leaves the ship.
    #[serde(default)]
    #[schemars(title = "Heel", range(min = 0), extend("x-unit" = "m³"))]
    pub heel: f64,
    /// Share of the gas that leaves unburnt.
    #[serde(default)]
    #[schemars(title = "Methane slip", range(min = 0, max = 1))]
    pub methane_slip: f64,
    /// Longest trip of this class; the schedule's if not given.
    #[schemars(title = "Round trip", extend("exclusiveMinimum" = 0, "x-unit" = "days"))]
    pub round_trip_days: Option<f64>,
    /// The supply port where this class loads; that of [supply] if not given.
    #[schemars(title = "Supply port")]
    pub supply: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum GasUse {
    #[default]
    Lost,
    Burnt,
    Forced,
}

const ENERGY: f64 = 23.0;
const OIL_ENERGY: f64 = 40.5;

/// What LNG and oil are made of.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Gas {
    /// Density of LNG.
    #[schemars(title = "LNG density", extend("exclusiveMinimum" = 0, "x-unit" = "t/m³"))]
    pub density: f64,
    /// Gross heating value of LNG, as it is traded, for quantities written in units of energy.
    // It acts before the case is resolved, so it is no part of a stored point's name.
    #[serde(skip_serializing)]
    #[schemars(title = "Energy of LNG", extend("exclusiveMinimum" = 0, "x-unit" = "MMBtu/m³", "default" = ENERGY))]
    pub energy: f64,
    /// Net heating value of oil, for quantities written in units of energy.
    #[serde(skip_serializing)]
    #[schemars(title = "Energy of oil", extend("exclusiveMinimum" = 0, "x-unit" = "GJ/t", "default" = OIL_ENERGY))]
    pub oil_energy: f64,
    /// Tonnes of oil with the net heating value of a tonne of LNG.
    #[schemars(title = "Oil per tonne of LNG", extend("exclusiveMinimum" = 0))]
    pub oil_per_tonne: f64,
    /// Tonnes of CO2 from a tonne of oil.
    #[schemars(title = "CO2 of oil", range(min = 0))]
    pub oil_co2: f64,
    /// Tonnes of CO2 from a tonne of gas.
    #[schemars(title = "CO2 of gas", range(min = 0))]
    pub gas_co2: f64,
    /// Tonnes of CO2 that warm as much as a tonne of methane.
    #[schemars(title = "Warming potential of methane", range(min = 0))]
    pub methane_gwp: f64,
}

impl Default for Gas {
    fn default() -> Self {
        Self {
            density: 0.45,
            energy: ENERGY,
            oil_energy: OIL_ENERGY,
            oil_per_tonne: 1.212,
            oil_co2: 3.114,
            gas_co2: 2.75,
            methane_gwp: 28.0,
        }
    }
}
