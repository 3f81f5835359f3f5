//! The least that a mile can cost on each kind of leg, and the least that a load can lose on it.

use super::engine::{Engine, LegPrices, Mile};
use super::vessel::{Surcharge, Vessel};
use crate::case::GasUse;
use crate::solve::PortSet;

/// The least and the most of the miles, and of the gas that boils off in an hour, on some legs.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    pub miles: (f64, f64),
    pub natural: (f64, f64),
    /// The least, as is the share of its load that a ship loses in an hour.
    pub surcharge: Surcharge,
    pub least_rate: f64,
}

impl Spread {
    fn of(vessel: &Vessel, legs: impl Iterator<Item = (usize, usize)>) -> Self {
        let widen = |(least, most): (f64, f64), value: f64| (least.min(value), most.max(value));
        let (mut miles, mut natural) = ((f64::INFINITY, 0.0), (f64::INFINITY, 0.0));
        let (mut surcharge, mut least_rate) = (None::<Surcharge>, f64::INFINITY);
        for leg in legs
            .filter(|&(from, to)| vessel.has_leg(from, to))
            .map(|(from, to)| vessel.leg(from, to))
        {
            (miles, natural) = (widen(miles, leg.miles), widen(natural, leg.natural));
            least_rate = least_rate.min(leg.exposure / leg.miles);
            let least = surcharge.get_or_insert(leg.surcharge);
            (least.oil, least.lng) =
                (least.oil.min(leg.surcharge.oil), least.lng.min(leg.surcharge.lng));
        }
        let ordered = |(least, most): (f64, f64)| (least.min(most), most);
        Self {
            miles: ordered(miles),
            natural: ordered(natural),
            surcharge: surcharge.unwrap_or_default(),
            least_rate: if least_rate.is_finite() { least_rate } else { 0.0 },
        }
    }

    /// A mile that none on these legs is cheaper than, and its cost. `weight` multiplies the surcharge.
    pub fn cheapest(&self, engine: &Engine, prices: LegPrices, weight: f64) -> (Mile, f64) {
        let ((least, most), prices) = (self.natural, self.surcharge.on(prices, weight));
        // More gas saves oil and costs LNG, so each is taken at its most favourable.
        let (natural, share) = match engine.gas {
            _ if prices.lng < 0.0 => (most, 1.0),
            GasUse::Burnt if most > 0.0 => (most, least / most),
            _ => (least, 1.0),
        };
        let prices = LegPrices { lng: prices.lng * share, ..prices };
        let mile = engine.best(prices, natural, engine.range());
        (Mile { gas: mile.gas * share, ..mile }, mile.cost(prices))
    }
}

/// The legs that a trip to some of a set of ports may sail.
pub(crate) struct Legs {
    pub out: Spread,
    pub coast: Spread,
    pub home: Spread,
}

/// Per mile, and never negative.
#[derive(Clone, Copy)]
pub(crate) struct MileCosts {
    pub out: f64,
    pub coast: f64,
    pub home: f64,
    /// Makes up for that, on a trip of any length; zero unless cargo has a negative price.
    pub rebate: f64,
}

impl Legs {
    pub fn of(vessel: &Vessel, ports: PortSet) -> Self {
        let nodes = ports.iter().map(|port| port + 1);
        // Between ports only the gas and the carbon matter.
        let origins = nodes.clone().filter(|_| vessel.burns_gas() || vessel.has_carbon_zones());
        let pairs = origins
            .flat_map(|from| nodes.clone().filter(move |&to| to != from).map(move |to| (from, to)));
        let out = Spread::of(vessel, nodes.clone().map(|node| (0, node)));
        let home = Spread::of(vessel, nodes.clone().map(|node| (node, 0)));
        Self { out, coast: Spread::of(vessel, pairs), home }
    }

    /// `weight` multiplies the legs' surcharges.
    pub fn mile_costs(&self, vessel: &Vessel, prices: LegPrices, weight: f64) -> MileCosts {
        let [out, coast, home] = [
            (&vessel.passage, self.out),
            (&vessel.coast, self.coast),
            (&vessel.passage, self.home),
        ]
        .map(|(engine, spread)| spread.cheapest(engine, prices, weight).1);
        let lowest = out.min(coast).min(home).min(0.0);
        let rebate = lowest * vessel.range();
        MileCosts { out: out - lowest, coast: coast - lowest, home: home - lowest, rebate }
    }

    /// A trip of at least `miles` takes at least `fixed + per_mile * miles`: those two.
    pub fn least_line(&self, MileCosts { out, coast, home, rebate }: MileCosts) -> (f64, f64) {
        let per_mile = out.min(coast).min(home);
        (
            rebate + (out - per_mile) * self.out.miles.0 + (home - per_mile) * self.home.miles.0,
            per_mile,
        )
    }
}

/// A pace at which the loss of a load of up to `heaviest` may be priced, on top of the cost of an empty
/// mile. A mile's cost is concave in the hourly value of boil-off, so its chord lies below it. A
/// surcharge on oil only slows the best pace, and so raises the chord's slope.
pub(crate) fn loss_pace(vessel: &Vessel, prices: LegPrices, heaviest: f64) -> f64 {
    let hourly = prices.lng * vessel.top_loss_rate() * heaviest;
    if hourly <= 1e-9 * prices.hour {
        return vessel.coast.fastest;
    }
    let [passage, coast] = [&vessel.passage, &vessel.coast].map(|engine| {
        let [empty, full] = [prices.hour, prices.hour + hourly].map(|hour| {
            let prices = LegPrices { hour, ..prices };
            engine.best(prices, 0.0, engine.range()).cost(prices)
        });
        ((full - empty) / hourly).clamp(engine.fastest, engine.slowest)
    });
    passage.min(coast)
}

/// What may be charged as leaving for a cubic metre unloaded at a port, at this price and `loss_pace`.
pub(crate) fn priced_gain(vessel: &Vessel, port: usize, price: f64, loss_pace: f64) -> f64 {
    if price >= 0.0 { 1.0 + loss_pace * vessel.reach()[port].exposure } else { vessel.most_gain() }
}
