//! The keys of a case file. Validation, `boiloff keys` and the JSON Schema all come from these
//! types, so each doc comment is what users read.

mod ports;
mod ships;
mod via;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::limits::{MAX_SEGMENTS, MAX_SHIPS_PER_CLASS, MAX_SLOTS, MAX_VOYAGES};
use crate::input::{Field, Key, Node, Origin, Shape};
use ports::PortDefaults;
pub(super) use ports::{FurtherSupplyFile, PortFile, SupplyFile};
pub(super) use ships::ShipFile;
pub(crate) use ships::{Gas, GasUse};
pub(super) use via::ViaFile;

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
pub(super) struct SlotCount(#[schemars(range(max = MAX_SLOTS))] pub usize);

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
pub(super) type ByPair<T> = BTreeMap<String, BTreeMap<String, T>>;
pub(super) type Lanes = ByPair<Vec<[f64; 2]>>;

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
    #[schemars(title = "Distance", extend("x-unit" = "nautical miles"))]
    pub distances: ByPair<Amount>,
    /// Canals and passages, by name: further ways between supply ports and receiving ports.
    pub via: Option<BTreeMap<String, ViaFile>>,
    /// Air temperatures, by name of season.
    #[schemars(title = "Air temperature", extend("x-unit" = "°C"))]
    pub seasons: BTreeMap<String, SeasonFile>,
    /// Where the distances come from; results record it.
    #[serde(default)]
    pub distance_source: String,
    /// Positions along the way between two ports, for maps; one direction serves for both.
    #[schemars(extend("x-unit" = "degrees"))]
    pub lanes: Option<Lanes>,
    /// As `lanes`, by the name of a canal or passage.
    #[schemars(extend("x-unit" = "degrees"))]
    pub via_lanes: Option<BTreeMap<String, Lanes>>,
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
    /// Number of periods planned.
    #[schemars(title = "Periods", range(min = 1, max = MAX_VOYAGES))]
    pub voyages: usize,
    /// The length of a period.
    #[schemars(title = "Interval", extend("exclusiveMinimum" = 0, "x-unit" = "days"))]
    pub interval_days: f64,
    /// The longest that a round trip may take, time in port included.
    #[schemars(title = "Round trip", extend("exclusiveMinimum" = 0, "x-unit" = "days"))]
    pub round_trip_days: f64,
    /// How many days before its period a ship starts loading; it changes only the calendar of a plan by period.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(title = "Lead time", range(min = 0), extend("default" = 0, "x-unit" = "days"))]
    pub lead_days: f64,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PriceFile {
    /// Price of LNG, which values what boils off, in each period.
    #[schemars(title = "LNG price", extend("x-unit" = "money/m³"))]
    pub lng: PerVoyage<Amount>,
    /// Price of fuel, in each period.
    #[schemars(title = "Fuel price", extend("x-unit" = "money/t"))]
    pub fuel: PerVoyage<Amount>,
    /// Price of a tonne of CO2 equivalent, in each period.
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
    /// The cargo that is exposed to boil-off in port; about half a ship.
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
    /// Deliveries make up for actual demand within this many periods, so margins cover no more; or "all".
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(title = "Correction periods", extend("default" = "all"))]
    pub correction_periods: CorrectionPeriods,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum CorrectionPeriods {
    Count(#[schemars(range(min = 1, max = MAX_VOYAGES))] usize),
    Horizon(Horizon),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Horizon {
    All,
}

impl Default for CorrectionPeriods {
    fn default() -> Self {
        Self::Horizon(Horizon::All)
    }
}

impl CorrectionPeriods {
    /// The first period whose demand still bears on the stock at the end of this one.
    pub fn first_felt(self, voyage: usize) -> usize {
        match self {
            Self::Count(count) => (voyage + 1).saturating_sub(count),
            Self::Horizon(_) => 0,
        }
    }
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
    /// True plans real days and real hulls, and chooses the fleet; false plans by period, as the paper does.
    #[serde(default)]
    #[schemars(title = "Timetable")]
    pub timetable: bool,
    /// Number of straight segments that stand for the fuel curve, or "exact". Plans by period need this key and the next two.
    #[schemars(title = "Segments")]
    pub segments: Option<Segments>,
    /// Whether a ship may stay in port for a period, and make no trip.
    #[schemars(title = "Idle ships")]
    pub idle_ships: Option<bool>,
    /// Whether several ships may call at a port in one period.
    #[schemars(title = "Split deliveries")]
    pub split_deliveries: Option<bool>,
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
pub(super) struct SeasonFile {
    /// Air temperature wherever the season gives no other, in each period.
    #[schemars(title = "Air temperature", extend("x-unit" = "°C"))]
    #[expect(dead_code, reason = "it is copied to the passage and the ports before they are read")]
    air: Option<PerVoyage<f64>>,
    /// Air temperature on legs to and from the supply port, in each period.
    #[schemars(title = "Air on the passage", extend("x-unit" = "°C"))]
    pub passage: PerVoyage<f64>,
    /// Air temperature at a port, in each period.
    #[schemars(title = "Air in port", extend("x-unit" = "°C"))]
    pub ports: BTreeMap<String, PerVoyage<f64>>,
    /// Air temperature on the legs of one supply port, in place of passage.
    #[schemars(title = "Air on the passage", extend("x-unit" = "°C"))]
    pub passages: Option<BTreeMap<String, PerVoyage<f64>>>,
    /// Air temperature on one leg; one direction serves for both unless both are given.
    #[schemars(title = "Air on the leg", extend("x-unit" = "°C"))]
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
    #[schemars(title = "Gap allowed", range(min = 0, max = 1))]
    pub gap: f64,
    /// Time limit of one solve; none if not given.
    #[schemars(extend("exclusiveMinimum" = 0, "x-unit" = "s"))]
    pub time_limit: Option<f64>,
    /// Seed of the solver's random choices.
    #[schemars(range(max = i32::MAX))]
    pub seed: u32,
    /// "routes", or the slower "arcs".
    pub formulation: Formulation,
    /// What ends a case's solves where neither a time limit nor a budget does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub most_work: Option<u64>,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self {
            gap: 1e-4,
            time_limit: None,
            seed: 0,
            formulation: Formulation::Routes,
            most_work: None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Formulation {
    Routes,
    Arcs,
}
