//! The keys of a case file. Validation, `boiloff keys` and the JSON Schema all come from these
//! types, so each doc comment is what users read.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::limits::{MAX_SEGMENTS, MAX_SHIPS_PER_CLASS, MAX_VOYAGES};
use crate::input::{Field, Key, Node, Origin, Shape};

pub(super) fn shape() -> &'static Shape {
    static SHAPE: LazyLock<Shape> = LazyLock::new(Shape::of::<CaseFile>);
    &SHAPE
}

/// A stored point is named by a hash of its case as JSON. Leaving out a key that has its default
/// keeps the names that points had before the key existed.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The innermost described field on the way to `key`.
pub(crate) fn field(key: &Key) -> Option<&'static Field> {
    let (mut shape, mut found) = (shape(), None);
    for name in &key.0 {
        found = shape.fields().iter().find(|field| field.name == *name).or(found);
        shape = shape.child(name)?;
    }
    found
}

/// What a key is if the case leaves it out.
pub(super) fn default(key: &Key, origin: &Origin) -> Option<Node> {
    let field = field(key).filter(|field| Some(&field.name) == key.0.last())?;
    Some(Node::parse_value(&field.default.as_ref()?.to_string(), origin))
}

#[derive(Deserialize, JsonSchema, Clone, Copy)]
#[serde(transparent)]
pub(super) struct Amount(#[schemars(range(min = 0))] pub f64);

#[derive(Deserialize, JsonSchema, Clone, Copy)]
#[serde(transparent)]
pub(super) struct Positive(#[schemars(extend("exclusiveMinimum" = 0))] pub f64);

#[derive(Deserialize, JsonSchema, Clone, Copy)]
#[serde(transparent)]
pub(super) struct ShipCount(#[schemars(range(max = MAX_SHIPS_PER_CLASS))] pub usize);

#[derive(Deserialize, JsonSchema, Clone, Copy)]
#[serde(transparent)]
pub(super) struct VoyageNumber(#[schemars(range(min = 1, max = MAX_VOYAGES))] pub usize);

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum PerClass {
    Every(Amount),
    Each(BTreeMap<String, Amount>),
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum PerVoyage<T> {
    Every(T),
    Each(Vec<T>),
}

/// By the names of two ports.
type ByPair<T> = BTreeMap<String, BTreeMap<String, T>>;

/// A case for boiloff: ports, ships, demand and prices.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "some keys act on the document before it is read into this type")]
pub(super) struct CaseFile {
    /// A case to start from: a path relative to this file, or a built-in name.
    extends: Option<String>,
    /// The title of the case.
    #[serde(default)]
    pub name: String,
    /// A caveat that every report and printed plan of this case carries.
    #[serde(default)]
    pub note: String,
    /// The unit of money, for labels.
    #[serde(default)]
    pub currency: String,
    /// Which of `seasons` gives the temperatures; optional if there is only one.
    #[schemars(title = "Season")]
    pub season: Option<String>,
    pub schedule: Schedule,
    pub price: PriceFile,
    pub boil_off: BoilOff,
    pub gas: Option<Gas>,
    pub risk: Risk,
    pub model: ModelFile,
    /// The classes of ship, by name.
    pub ships: BTreeMap<String, ShipFile>,
    pub supply: SupplyFile,
    /// Further supply ports, by name.
    pub supplies: Option<BTreeMap<String, FurtherSupplyFile>>,
    port_defaults: Option<PortDefaults>,
    /// The receiving ports, by name.
    pub ports: BTreeMap<String, PortFile>,
    /// Distance between two ports; one direction serves for both unless both are given.
    #[schemars(extend("x-unit" = "nautical miles"))]
    pub distances: ByPair<Amount>,
    /// Air temperatures, by name of season.
    #[schemars(extend("x-unit" = "°C"))]
    pub seasons: BTreeMap<String, SeasonFile>,
    /// Where the distances come from; results record it.
    #[serde(default)]
    pub distance_source: String,
    /// Positions along the way between two ports, for maps; one direction serves for both.
    #[schemars(extend("x-unit" = "degrees"))]
    pub lanes: Option<ByPair<Vec<[f64; 2]>>>,
    files: Option<Files>,
    /// Multiplies every number under a key, such as "ports.*.demand_mean".
    scale: Option<BTreeMap<String, serde_json::Value>>,
    /// Adds to every number under a key, such as "seasons".
    shift: Option<BTreeMap<String, serde_json::Value>>,
    pub solver: Option<SolverSettings>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Schedule {
    /// Number of voyages planned.
    #[schemars(title = "Voyages", range(min = 1, max = MAX_VOYAGES))]
    pub voyages: usize,
    /// Time between the starts of voyages.
    #[schemars(title = "Interval", extend("exclusiveMinimum" = 0, "x-unit" = "days"))]
    pub interval_days: f64,
    /// Longest trip, handling included.
    #[schemars(title = "Round trip", extend("exclusiveMinimum" = 0, "x-unit" = "days"))]
    pub round_trip_days: f64,
    /// How long before its period a voyage's ships start loading; for the calendar only.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(title = "Lead time", range(min = 0), extend("default" = 0, "x-unit" = "days"))]
    pub lead_days: f64,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PriceFile {
    /// Price of LNG, which values what boils off, in each voyage.
    #[schemars(title = "LNG price", extend("x-unit" = "money/m³"))]
    pub lng: PerVoyage<Amount>,
    /// Price of fuel, in each voyage.
    #[schemars(title = "Fuel price", extend("x-unit" = "money/t"))]
    pub fuel: PerVoyage<Amount>,
    /// Price of a tonne of CO2 equivalent, in each voyage.
    #[schemars(title = "Carbon price", extend("default" = 0, "x-unit" = "money/t"))]
    pub carbon: Option<PerVoyage<Amount>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoilOff {
    /// "variable" follows the air temperature; "fixed" uses fixed_ambient.
    #[schemars(title = "Boil-off rate")]
    pub model: BoilOffModel,
    /// Share of cargo lost per hour and kelvin.
    #[schemars(title = "Boil-off coefficient", range(min = 0), extend("x-unit" = "per h per K"))]
    pub delta: f64,
    /// Temperature of the cargo.
    #[schemars(title = "LNG temperature", extend("x-unit" = "°C"))]
    pub lng_temperature: f64,
    /// Air temperature under the fixed model.
    #[schemars(title = "Fixed air temperature", extend("x-unit" = "°C"))]
    pub fixed_ambient: f64,
    /// Volume exposed while cargo is handled.
    #[schemars(title = "Handling volume", range(min = 0), extend("x-unit" = "m³"))]
    pub handling_volume: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BoilOffModel {
    Variable,
    Fixed,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Risk {
    /// Allowed chance of breaking a stock limit.
    #[schemars(title = "Risk level ε", range(max = 0.5), extend("exclusiveMinimum" = 0))]
    pub epsilon: f64,
    /// "correlated", "independent" or "printed": how the spread of demand adds up.
    #[schemars(title = "Safety stock")]
    pub safety_stock: SafetyStock,
    /// Cost of expected shortage, priced after the solve.
    #[serde(default)]
    #[schemars(title = "Shortage price", range(min = 0), extend("x-unit" = "money/m³"))]
    pub shortage_cost: f64,
    /// "on_time", or "any_day" to keep the limits on whichever day of its period a cargo comes.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(title = "Arrivals", extend("default" = "on_time"))]
    pub arrivals: Arrivals,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Arrivals {
    #[default]
    OnTime,
    AnyDay,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SafetyStock {
    Correlated,
    Independent,
    Printed,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ModelFile {
    /// Number of secants of the fuel curve, or "exact".
    #[schemars(title = "Segments")]
    pub segments: Segments,
    /// Whether a ship may stay in.
    #[schemars(title = "Idle ships")]
    pub idle_ships: bool,
    /// Whether several ships may call at a port in one voyage.
    #[schemars(title = "Split deliveries")]
    pub split_deliveries: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Segments {
    Count(#[schemars(range(min = 1, max = MAX_SEGMENTS))] usize),
    Curve(Curve),
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Curve {
    Exact,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ShipFile {
    /// Ships of this class in each voyage.
    #[schemars(title = "Ships per voyage")]
    pub per_voyage: PerVoyage<ShipCount>,
    /// Most cargo aboard.
    #[schemars(title = "Capacity", extend("exclusiveMinimum" = 0, "x-unit" = "m³"))]
    pub capacity: f64,
    /// Lowest speed.
    #[schemars(title = "Lowest speed", extend("exclusiveMinimum" = 0, "x-unit" = "knots"))]
    pub min_speed: f64,
    /// Highest speed.
    #[schemars(title = "Highest speed", extend("exclusiveMinimum" = 0, "x-unit" = "knots"))]
    pub max_speed: f64,
    /// Fuel per hour and knot cubed.
    #[schemars(title = "Fuel coefficient", range(min = 0), extend("x-unit" = "t per h per kn³"))]
    pub fuel_coefficient: f64,
    /// Hire for each day of a trip, in port too.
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

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct SupplyFile {
    /// The name of the supply port.
    pub name: String,
    #[serde(flatten)]
    pub keys: FurtherSupplyFile,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct FurtherSupplyFile {
    /// Longitude and latitude, for maps.
    #[schemars(extend("x-unit" = "degrees"))]
    pub position: Option<[f64; 2]>,
    /// Positions along the passage, for maps.
    #[schemars(extend("x-unit" = "degrees"))]
    pub waypoints: Option<Vec<[f64; 2]>>,
    /// Fee for each loading; one number, or a table by class.
    #[schemars(title = "Loading fee", extend("x-unit" = "money"))]
    pub call_fee: PerClass,
    /// Cost of loading; one number, or a table by class.
    #[schemars(title = "Loading cost", extend("x-unit" = "money/m³"))]
    pub handling_cost: PerClass,
    /// Rate of loading.
    #[schemars(title = "Loading rate", extend("exclusiveMinimum" = 0, "x-unit" = "m³/h"))]
    pub handling_rate: f64,
    /// Production in each voyage; without it, supply is unlimited.
    #[schemars(title = "Production", extend("x-unit" = "m³"))]
    pub production: Option<PerVoyage<Amount>>,
    /// Supply stock at the start; 0 if not given.
    #[schemars(range(min = 0), extend("x-unit" = "m³"))]
    pub initial_stock: Option<f64>,
    /// Lowest supply stock; 0 if not given.
    #[schemars(range(min = 0), extend("x-unit" = "m³"))]
    pub min_stock: Option<f64>,
    /// Highest supply stock; no limit if not given.
    #[schemars(range(min = 0), extend("x-unit" = "m³"))]
    pub max_stock: Option<f64>,
    /// Cost of holding supply stock; 0 if not given.
    #[schemars(range(min = 0), extend("x-unit" = "money/m³ per week"))]
    pub holding_cost: Option<f64>,
    /// Time of each loading beside the handling.
    #[schemars(title = "Time of a loading", range(min = 0), extend("default" = 0, "x-unit" = "h"))]
    pub call_hours: Option<f64>,
    /// Voyages in which no ship may load.
    #[schemars(title = "Closed voyages")]
    pub closed: Option<Vec<VoyageNumber>>,
    /// The largest capacity that may load; no limit if not given.
    #[schemars(title = "Largest ship", extend("exclusiveMinimum" = 0, "x-unit" = "m³"))]
    pub max_ship: Option<f64>,
    /// Canal and icebreaker dues for each trip, in each voyage.
    #[schemars(title = "Toll", extend("default" = 0, "x-unit" = "money"))]
    pub toll: Option<PerVoyage<Amount>>,
    /// Highest speed on legs to and from this port, in each voyage; no limit if not given.
    #[schemars(title = "Speed limit", extend("x-unit" = "knots"))]
    pub speed_limit: Option<PerVoyage<Positive>>,
    /// Multiplies the fuel for propulsion on those legs, in each voyage.
    #[schemars(title = "Fuel factor", extend("default" = 1))]
    pub fuel_factor: Option<PerVoyage<Amount>>,
}

/// Declares a port's keys once, as required in `PortFile` and as optional in `PortDefaults`.
macro_rules! port_keys {
    ($($(#[$attribute:meta])* $name:ident: $kind:ty,)*) => {
        #[derive(Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub(super) struct PortFile {
            /// Longitude and latitude, for maps.
            #[schemars(extend("x-unit" = "degrees"))]
            pub position: Option<[f64; 2]>,
            $($(#[$attribute])* pub $name: $kind,)*
        }

        /// Values for the keys that a port leaves out.
        #[derive(Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[expect(dead_code, reason = "defaults are copied into the ports before they are read")]
        struct PortDefaults {
            $($(#[$attribute])* $name: Option<$kind>,)*
        }
    };
}

port_keys! {
    /// Fee for each call; one number, or a table by class.
    #[schemars(title = "Call fee", extend("x-unit" = "money"))]
    call_fee: PerClass,
    /// Cost of unloading; one number, or a table by class.
    #[schemars(title = "Unloading cost", extend("x-unit" = "money/m³"))]
    handling_cost: PerClass,
    /// Rate of unloading.
    #[schemars(title = "Unloading rate", extend("exclusiveMinimum" = 0, "x-unit" = "m³/h"))]
    handling_rate: f64,
    /// Cost of holding stock.
    #[schemars(title = "Holding cost", range(min = 0), extend("x-unit" = "money/m³ per week"))]
    holding_cost: f64,
    /// Stock at the start.
    #[schemars(title = "Initial stock", range(min = 0), extend("x-unit" = "m³"))]
    initial_stock: f64,
    /// Lowest stock.
    #[schemars(title = "Lowest stock", range(min = 0), extend("x-unit" = "m³"))]
    min_stock: f64,
    /// Highest stock.
    #[schemars(title = "Highest stock", range(min = 0), extend("x-unit" = "m³"))]
    max_stock: f64,
    /// Mean demand in each voyage.
    #[schemars(title = "Mean demand", extend("x-unit" = "m³"))]
    demand_mean: PerVoyage<Amount>,
    /// Standard deviation of demand in each voyage.
    #[schemars(extend("x-unit" = "m³"))]
    demand_std: PerVoyage<Amount>,
    /// Time of each call beside the unloading.
    #[schemars(title = "Time of a call", range(min = 0), extend("default" = 0, "x-unit" = "h"))]
    call_hours: Option<f64>,
    /// Voyages in which no ship may call.
    #[schemars(title = "Closed voyages")]
    closed: Option<Vec<VoyageNumber>>,
    /// The largest capacity that may call; no limit if not given.
    #[schemars(title = "Largest ship", extend("exclusiveMinimum" = 0, "x-unit" = "m³"))]
    max_ship: Option<f64>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SeasonFile {
    /// Air temperature wherever the season gives no other, in each voyage.
    #[schemars(extend("x-unit" = "°C"))]
    #[expect(dead_code, reason = "it is copied to the passage and the ports before they are read")]
    air: Option<PerVoyage<f64>>,
    /// Air temperature on legs to and from the supply port, in each voyage.
    #[schemars(extend("x-unit" = "°C"))]
    pub passage: PerVoyage<f64>,
    /// Air temperature at a port, in each voyage.
    #[schemars(extend("x-unit" = "°C"))]
    pub ports: BTreeMap<String, PerVoyage<f64>>,
    /// Air temperature on the legs of one supply port, in place of passage.
    #[schemars(extend("x-unit" = "°C"))]
    pub passages: Option<BTreeMap<String, PerVoyage<f64>>>,
    /// Air temperature on one leg; one direction serves for both unless both are given.
    #[schemars(extend("x-unit" = "°C"))]
    pub legs: Option<ByPair<PerVoyage<f64>>>,
}

/// CSV files or workbooks that hold parts of the case, relative to this file; "book.xlsx#Sheet" names a sheet.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "the files are merged into the document before it is read")]
struct Files {
    /// Table with a row for each class of ship, and a column for each key.
    ships: Option<String>,
    /// Table with a row for each port: its longitude, latitude and any keys.
    ports: Option<String>,
    /// Table with columns port, voyage, demand_mean, demand_std.
    demand: Option<String>,
    /// Table with columns from, to, miles, or a matrix.
    distances: Option<String>,
    /// Table with columns season, port, voyage, temperature.
    temperatures: Option<String>,
    /// GeoJSON file of the lanes between ports, as `boiloff sea` writes it.
    lanes: Option<String>,
    /// The decimal mark of these files, where their numbers do not show it.
    #[schemars(extend("enum" = [".", ","]))]
    decimal_mark: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SolverSettings {
    /// Relative gap at which a plan counts as optimal.
    #[schemars(range(min = 0, max = 1))]
    pub gap: f64,
    /// Time limit of one solve; none if not given.
    #[schemars(extend("exclusiveMinimum" = 0, "x-unit" = "s"))]
    pub time_limit: Option<f64>,
    /// Seed of the solver's random choices.
    #[schemars(range(max = i32::MAX))]
    pub seed: u32,
    /// "routes", or the slower "arcs".
    pub formulation: Formulation,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self { gap: 1e-4, time_limit: None, seed: 0, formulation: Formulation::Routes }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Formulation {
    Routes,
    Arcs,
}
