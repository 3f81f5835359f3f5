//! The keys of a canal or passage.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Amount, ByPair, PerVoyage, Positive, SlotCount, VoyageNumber};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::case) struct ViaFile {
    /// Distance this way between a supply port and each receiving port that it reaches.
    #[schemars(title = "Distance", extend("x-unit" = "nautical miles"))]
    pub distances: ByPair<Amount>,
    /// Dues for the round trip, beside the supply port's toll, in each period.
    #[schemars(title = "Toll", extend("default" = 0, "x-unit" = "money"))]
    pub toll: Option<PerVoyage<Amount>>,
    /// The most trips of all classes that may go this way, in each period; no limit if not given.
    #[schemars(title = "Slots")]
    pub slots: Option<PerVoyage<SlotCount>>,
    /// Periods in which no trip may go this way.
    #[schemars(title = "Closed periods")]
    pub closed: Option<Vec<VoyageNumber>>,
    /// The largest capacity that may go this way; no limit if not given.
    #[schemars(title = "Largest ship", extend("exclusiveMinimum" = 0, "x-unit" = "m³"))]
    pub max_ship: Option<f64>,
    /// Highest speed on the legs out and home, in each period; the supply port's if not given.
    #[schemars(title = "Speed limit", extend("x-unit" = "knots"))]
    pub speed_limit: Option<PerVoyage<Positive>>,
    /// Multiplies the fuel for propulsion on those legs, in each period; the supply port's if not given.
    #[schemars(title = "Fuel factor")]
    pub fuel_factor: Option<PerVoyage<Amount>>,
    /// Air temperature on those legs, in each period; the season's if not given.
    #[schemars(title = "Air temperature", extend("x-unit" = "°C"))]
    pub air: Option<PerVoyage<f64>>,
}
