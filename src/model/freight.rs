//! Shares a plan's cost among the receiving ports.

use super::{Audit, Cost, Sailing};
use crate::case::Case;

/// What one receiving port gets, and its share of the cost and the emissions.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Freight {
    pub delivered: f64,
    pub cost: Cost,
    pub co2e: f64,
}

impl Freight {
    fn bear(&mut self, share: f64, cost: Cost, co2e: f64) {
        self.cost.add(share, cost);
        self.co2e += share * co2e;
    }
}

/// `None` if nothing is delivered.
pub(crate) fn per_mmbtu(case: &Case, cost: f64, delivered: f64) -> Option<f64> {
    (delivered > 0.0).then(|| cost / (delivered * case.gas.energy))
}

/// By port; they add up to the plan's. A trip is shared by volume times direct miles, a port bears its own
/// stock, tank and backup, and all else goes by volume.
pub(crate) fn by_port(case: &Case, audit: &Audit) -> Vec<Freight> {
    let mut ports = vec![Freight::default(); case.ports.len()];
    let mut common = Freight::default();
    for (sailing, account) in audit.sailings.iter().zip(&audit.accounts) {
        let weights = volume_miles(case, sailing);
        let sum: f64 = weights.iter().sum();
        for (call, weight) in sailing.calls().iter().zip(weights).filter(|_| sum > 0.0) {
            ports[call.to - 1].bear(weight / sum, account.cost, account.co2e);
        }
        if sum <= 0.0 {
            common.bear(1.0, account.cost, account.co2e);
        }
        sailing.calls().iter().for_each(|call| ports[call.to - 1].delivered += call.delivered());
    }
    for (node, &storage) in audit.storage.iter().enumerate() {
        let bearer = if case.is_supply(node) { &mut common } else { &mut ports[node - 1] };
        bearer.bear(1.0, storage, 0.0);
    }
    let (delivered, count) = (audit.delivered(), ports.len() as f64);
    for port in &mut ports {
        let share = if delivered > 0.0 { port.delivered / delivered } else { 1.0 / count };
        port.bear(share, common.cost, common.co2e);
    }
    ports
}

/// By call. The miles are those of the trip's own way if it reaches all of its calls, and else of the open one.
fn volume_miles(case: &Case, sailing: &Sailing) -> Vec<f64> {
    let ship = &case.ships[sailing.ship];
    let by = |via| -> Option<Vec<f64>> {
        let way = case.way(ship, via);
        let calls = sailing.calls().iter();
        calls
            .map(|call| Some(call.delivered().max(0.0) * way.miles(ship.supply, call.to)?))
            .collect()
    };
    by(sailing.via).or_else(|| by(None)).unwrap_or_default()
}
