//! The keys of supply ports and receiving ports.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Amount, PerClass, PerVoyage, Positive, VoyageNumber};
use crate::case::limits::MAX_SLOTS;

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(in crate::case) struct SupplyFile {
    /// The name of the supply port.
    pub name: String,
    #[serde(flatten)]
    pub keys: FurtherSupplyFile,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(in crate::case) struct FurtherSupplyFile {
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
    /// Production in each period; without it, supply is unlimited.
    #[schemars(title = "Production", extend("x-unit" = "m³"))]
    pub production: Option<PerVoyage<Amount>>,
    /// Supply stock at the start; 0 if not given.
    #[schemars(title = "Initial supply stock", range(min = 0), extend("x-unit" = "m³"))]
    pub initial_stock: Option<f64>,
    /// Lowest supply stock; 0 if not given.
    #[schemars(title = "Lowest supply stock", range(min = 0), extend("x-unit" = "m³"))]
    pub min_stock: Option<f64>,
    /// Highest supply stock; no limit if not given.
    #[schemars(title = "Highest supply stock", range(min = 0), extend("x-unit" = "m³"))]
    pub max_stock: Option<f64>,
    /// Cost of holding supply stock; 0 if not given.
    #[schemars(title = "Holding cost of supply", range(min = 0), extend("x-unit" = "money/m³ per week"))]
    pub holding_cost: Option<f64>,
    /// Time of each loading beside the handling.
    #[schemars(title = "Time of a loading", range(min = 0), extend("default" = 0, "x-unit" = "h"))]
    pub call_hours: Option<f64>,
    /// Periods in which no ship may load.
    #[schemars(title = "Closed periods")]
    pub closed: Option<Vec<VoyageNumber>>,
    /// The largest capacity that may load; no limit if not given.
    #[schemars(title = "Largest ship", extend("exclusiveMinimum" = 0, "x-unit" = "m³"))]
    pub max_ship: Option<f64>,
    /// Canal and icebreaker dues for each trip, in each period.
    #[schemars(title = "Toll", extend("default" = 0, "x-unit" = "money"))]
    pub toll: Option<PerVoyage<Amount>>,
    /// Highest speed on legs to and from this port, in each period; no limit if not given.
    #[schemars(title = "Speed limit", extend("x-unit" = "knots"))]
    pub speed_limit: Option<PerVoyage<Positive>>,
    /// Multiplies the fuel for propulsion on those legs, in each period.
    #[schemars(title = "Fuel factor", extend("default" = 1))]
    pub fuel_factor: Option<PerVoyage<Amount>>,
    /// The share of emissions here that pay the carbon price. A leg pays the mean of its two ends.
    #[schemars(title = "Carbon share", range(min = 0, max = 1), extend("default" = 1))]
    pub carbon_share: Option<f64>,
    /// In a timetable: the most ships in port at once; no limit if not given.
    #[schemars(title = "Berths", range(min = 1, max = MAX_SLOTS))]
    pub berths: Option<usize>,
}

/// Declares a port's keys once, as required in `PortFile` and as optional in `PortDefaults`.
macro_rules! port_keys {
    ($($(#[$attribute:meta])* $name:ident: $kind:ty,)*) => {
        #[derive(Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub(in crate::case) struct PortFile {
            /// Longitude and latitude, for maps.
            #[schemars(extend("x-unit" = "degrees"))]
            pub position: Option<[f64; 2]>,
            $($(#[$attribute])* pub $name: $kind,)*
        }

        /// Values for the keys that a port leaves out.
        #[derive(Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[expect(dead_code, reason = "defaults are copied into the ports before they are read")]
        pub(super) struct PortDefaults {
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
    /// Mean demand in each period.
    #[schemars(title = "Mean demand", extend("x-unit" = "m³"))]
    demand_mean: PerVoyage<Amount>,
    /// Standard deviation of demand in each period.
    #[schemars(title = "Deviation of demand", extend("x-unit" = "m³"))]
    demand_std: PerVoyage<Amount>,
    /// Time of each call beside the unloading.
    #[schemars(title = "Time of a call", range(min = 0), extend("default" = 0, "x-unit" = "h"))]
    call_hours: Option<f64>,
    /// Periods in which no ship may call.
    #[schemars(title = "Closed periods")]
    closed: Option<Vec<VoyageNumber>>,
    /// The largest capacity that may call; no limit if not given.
    #[schemars(title = "Largest ship", extend("exclusiveMinimum" = 0, "x-unit" = "m³"))]
    max_ship: Option<f64>,
    /// The share of emissions here that pay the carbon price. A leg pays the mean of its two ends.
    #[schemars(title = "Carbon share", range(min = 0, max = 1), extend("default" = 1))]
    carbon_share: Option<f64>,
    /// The least expected stock at the end of the horizon, with no margin; if not given, none, or in a timetable initial_stock.
    #[schemars(title = "Final stock", range(min = 0), extend("x-unit" = "m³"))]
    final_stock: Option<f64>,
    /// Cost of the tank, for each m³ of max_stock.
    #[schemars(title = "Tank cost", range(min = 0), extend("default" = 0, "x-unit" = "money/m³ per week"))]
    tank_cost: Option<f64>,
    /// In a timetable: the most ships in port at once; no limit if not given.
    #[schemars(title = "Berths", range(min = 1, max = MAX_SLOTS))]
    berths: Option<usize>,
    /// In a timetable: the extra cost of LNG bought elsewhere when the ships fall short; none can be bought if not given.
    #[schemars(title = "Backup price", range(min = 0), extend("x-unit" = "money/m³"))]
    backup_price: Option<f64>,
}
