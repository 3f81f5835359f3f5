//! The rows of stock, at receiving ports and at supply ports.

use good_lp::{Expression, constraint, variable};

use super::ArcModel;
use crate::case::Supply;
use crate::model::{boil_off, stock};

impl ArcModel<'_> {
    /// Expected stock [2] within its band [22, 23], and the cost of that and of the tank.
    pub(super) fn port_stock(&mut self, node: usize) {
        let (case, port) = (self.case, &self.case.ports[node - 1]);
        let mut before = Expression::from(port.initial_stock / self.volume);
        let mut least_before = port.initial_stock;
        self.pay(stock::tank_cost(case, port), 1.0);
        for (voyage, band) in stock::limits(case, port).into_iter().enumerate() {
            let id = format!("v{},{}", voyage + 1, self.nodes[node]);
            let rounds = || self.rounds.iter().filter(|round| round.voyage == voyage);
            let kept = 1.0 - boil_off::port_share(case, voyage, node);
            let received: Expression = rounds().map(|round| kept * round.unloads[node - 1]).sum();
            let calls: Expression = rounds().map(|round| round.calls_at(node)).sum();
            let demand = port.demand_mean[voyage];
            let level = self.add(
                variable()
                    .clamp(band.lower.min(band.upper) / self.volume, band.upper / self.volume),
                format!("stock({id})"),
            );
            self.require(
                format!("stock_balance({id})"),
                constraint!(level == before.clone() + received - demand / self.volume),
            );
            // Beyond the paper, to tighten the relaxation: without a call, stock must already cover the voyage.
            let need = (band.lower + demand - least_before).max(0.0) / self.volume;
            self.require(
                format!("call_or_stock({id})"),
                constraint!(before + need * calls.clone() >= (band.lower + demand) / self.volume),
            );
            if !case.model.split_deliveries {
                self.require(format!("one_ship({id})"), constraint!(calls <= 1));
            }
            self.pay_per_m3(stock::holding_per_voyage(case, port.holding_cost), level);
            (before, least_before) = (level.into(), band.lower.max(least_before - demand));
        }
    }

    pub(super) fn supply_stock(&mut self, node: usize, supply: &Supply) {
        let Some(supply) = &supply.stock else { return };
        let mut before = Expression::from(supply.initial_stock / self.volume);
        for (voyage, production) in supply.production.iter().enumerate() {
            let id = format!("v{},{}", voyage + 1, self.nodes[node]);
            let limits = variable().clamp(
                supply.min_stock / self.volume,
                supply.max_stock.unwrap_or(f64::INFINITY) / self.volume,
            );
            let level = self.add(limits, format!("stock({id})"));
            let loaded: Expression = self
                .rounds
                .iter()
                .filter(|round| round.voyage == voyage && round.home == node)
                .map(|round| round.loaded)
                .sum();
            self.require(
                format!("stock_balance({id})"),
                constraint!(level == before + production / self.volume - loaded),
            );
            self.pay_per_m3(stock::holding_per_voyage(self.case, supply.holding_cost), level);
            before = level.into();
        }
    }
}
