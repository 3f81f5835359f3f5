//! The band that expected stock must keep to under uncertain demand, and the cost of stock.

use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use crate::case::{Arrivals, Case, Port, SafetyStock};

/// The limits on a port's expected stock at the end of one voyage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Band {
    pub lower: f64,
    pub upper: f64,
    /// The standard deviation of the demand that no delivery has yet made up for, under the case's safety-stock rule.
    pub spread: f64,
}

impl Band {
    /// A `share` of the way to the other.
    pub fn toward(self, other: Self, share: f64) -> Self {
        // An upper limit may be infinite.
        let blend =
            |own: f64, other: f64| if own == other { own } else { own + share * (other - own) };
        Self {
            lower: blend(self.lower, other.lower),
            upper: blend(self.upper, other.upper),
            spread: blend(self.spread, other.spread),
        }
    }
}

/// A node's tank, with no ship calling.
pub(crate) struct Store {
    pub initial: f64,
    /// By voyage: production, or demand as a negative amount.
    pub flows: Vec<f64>,
    /// On day 0, and then at the end of each voyage.
    pub bands: Vec<Band>,
}

/// `None` for unlimited supply.
pub(crate) fn store(case: &Case, node: usize) -> Option<Store> {
    if let Some(port) = case.port_at(node) {
        let first = Band { lower: port.min_stock, upper: port.max_stock, spread: 0.0 };
        let flows = port.demand_mean.iter().map(|demand| -demand).collect();
        return Some(Store {
            initial: port.initial_stock,
            flows,
            bands: [vec![first], bands(case, port)].concat(),
        });
    }
    let stock = case.supply_at(node)?.stock.as_ref()?;
    let band = Band {
        lower: stock.min_stock,
        upper: stock.max_stock.unwrap_or(f64::INFINITY),
        spread: 0.0,
    };
    Some(Store {
        initial: stock.initial_stock,
        flows: stock.production.clone(),
        bands: vec![band; stock.production.len() + 1],
    })
}

/// A band for each voyage.
pub(crate) fn bands(case: &Case, port: &Port) -> Vec<Band> {
    let z = -Normal::standard().inverse_cdf(case.risk.epsilon);
    let rule = case.risk.safety_stock;
    let add = |spread: f64, &deviation: &f64| match rule {
        SafetyStock::Independent => spread.hypot(deviation),
        SafetyStock::Correlated | SafetyStock::Printed => spread + deviation,
    };
    let mut spread = 0.0_f64;
    let band = |(voyage, deviation): (usize, &f64)| {
        spread = match case.risk.correction_periods.first_felt(voyage) {
            0 => add(spread, deviation),
            first => port.demand_std[first..=voyage].iter().fold(0.0, add),
        };
        let margin = z * spread;
        let upper = port.max_stock + if rule == SafetyStock::Printed { margin } else { -margin };
        let lower = port.min_stock + margin;
        if case.risk.arrivals == Arrivals::OnTime {
            return Band { lower, upper, spread };
        }
        // A cargo may come before any of its period's demand, and the next after all of its own.
        let demand = |voyage| port.demand_mean.get(voyage).copied().unwrap_or(0.0);
        Band { lower: lower + demand(voyage + 1), upper: upper - demand(voyage), spread }
    };
    port.demand_std.iter().enumerate().map(band).collect()
}

/// The bands with `final_stock` in the last, as a solver must keep them.
pub(crate) fn limits(case: &Case, port: &Port) -> Vec<Band> {
    let mut bands = bands(case, port);
    if let Some((last, least)) = bands.last_mut().zip(port.final_stock) {
        last.lower = last.lower.max(least);
    }
    bands
}

/// Over the whole horizon.
pub(crate) fn tank_cost(case: &Case, port: &Port) -> f64 {
    port.tank_cost * port.max_stock * case.schedule.horizon_days() / 7.0
}

/// The cost of holding one cubic metre through one voyage, given its cost per week.
pub(crate) fn holding_per_voyage(case: &Case, weekly_cost: f64) -> f64 {
    weekly_cost * case.schedule.interval_days / 7.0
}

/// `E[max(0, floor - stock)]` for a normally distributed stock.
pub(crate) fn expected_shortage(floor: f64, mean: f64, spread: f64) -> f64 {
    if spread == 0.0 {
        return (floor - mean).max(0.0);
    }
    let (normal, k) = (Normal::standard(), (floor - mean) / spread);
    (spread * (normal.pdf(k) + k * normal.cdf(k))).max(0.0)
}
