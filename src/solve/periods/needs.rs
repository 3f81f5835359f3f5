//! What each port must and may receive, as limits on its cumulative receipts and as lots.

use crate::case::{Case, Port};
use crate::model::stock;

/// A slice of a port's cumulative receipts, with the voyages that may deliver it. Delivering every
/// lot within its window keeps stock in its band, and every plan that does so can be read this way,
/// first in, first out.
#[derive(Debug, Clone)]
pub(crate) struct Lot {
    pub port: usize,
    /// Where the slice starts, in cubic metres received.
    pub start: f64,
    pub volume: f64,
    /// The first voyage at which the tank has room for it.
    pub release: usize,
    /// The voyage by which it is needed; the number of voyages if it never is.
    pub due: usize,
    /// False if it is never due, or if a window of voyages may leave it to another.
    pub is_required: bool,
    /// What that window then earns for each cubic metre.
    pub reward: f64,
}

pub(crate) struct PortNeeds {
    /// The least and the most that the port can have received by the end of each voyage.
    pub least: Vec<f64>,
    pub most: Vec<f64>,
    /// The cost of holding a cubic metre through one voyage.
    pub holding: f64,
    pub lots: std::ops::Range<usize>,
}

pub(crate) struct Needs {
    pub ports: Vec<PortNeeds>,
    pub lots: Vec<Lot>,
    /// The cost of the ports' tanks, and of their stock if each lot comes just when it is due.
    pub least_storage_cost: f64,
}

impl PortNeeds {
    pub fn least_before(&self, voyage: usize) -> f64 {
        voyage.checked_sub(1).map_or(0.0, |before| self.least[before])
    }

    pub fn most_before(&self, voyage: usize) -> f64 {
        voyage.checked_sub(1).map_or(0.0, |before| self.most[before])
    }

    /// What the port must receive during voyages `first..=last`, whatever came before.
    pub fn forced(&self, first: usize, last: usize) -> f64 {
        (self.least[last] - self.most_before(first)).max(0.0)
    }
}

/// Differences in a port's volumes below this are rounding error.
pub(crate) fn rounding(port: &Port) -> f64 {
    1e-11 * (port.initial_stock + port.min_stock + port.demand_mean.iter().sum::<f64>())
}

impl Needs {
    pub fn of(case: &Case) -> Self {
        let mut needs = Self { ports: Vec::new(), lots: Vec::new(), least_storage_cost: 0.0 };
        for port in &case.ports {
            needs.add(case, port);
        }
        needs
    }

    fn add(&mut self, case: &Case, port: &Port) {
        let (voyages, rounding) = (case.schedule.voyages, rounding(port));
        let holding = stock::holding_per_voyage(case, port.holding_cost);
        let (mut least, mut most) = (Vec::new(), Vec::new());
        let (mut unserved_stock, mut needed) = (port.initial_stock, 0.0);
        for (demand, band) in port.demand_mean.iter().zip(stock::limits(case, port)) {
            unserved_stock -= demand;
            if band.lower - unserved_stock > needed + rounding {
                needed = band.lower - unserved_stock;
            }
            least.push(needed);
            most.push(band.upper - unserved_stock);
            self.least_storage_cost += holding * (unserved_stock + needed);
        }
        self.least_storage_cost += stock::tank_cost(case, port);
        // A surplus can pay only by relieving a supply port's tank, and cannot exceed its output.
        let stocks = case.all_supplies().filter_map(|(_, supply)| supply.stock.as_ref());
        let output: f64 =
            stocks.map(|stock| stock.initial_stock + stock.production.iter().sum::<f64>()).sum();
        let mut ceiling =
            if case.supplies.is_empty() { needed.max(output) } else { needed + output };
        for limit in most.iter_mut().rev() {
            ceiling = ceiling.min(*limit);
            *limit = ceiling;
        }

        let mut edges: Vec<f64> = least.clone();
        let is_apart = |edges: &[f64], limit: f64| {
            limit > rounding && edges.iter().all(|edge| (edge - limit).abs() > rounding)
        };
        for &limit in &most {
            if is_apart(&edges, limit) {
                edges.push(limit);
            }
        }
        edges.push(0.0);
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let first_lot = self.lots.len();
        self.lots.extend(edges.windows(2).map(|slice| Lot {
            port: self.ports.len(),
            start: slice[0],
            volume: slice[1] - slice[0],
            release: most.iter().position(|&limit| limit >= slice[1] - rounding).unwrap_or(voyages),
            due: least.iter().position(|&limit| limit >= slice[1]).unwrap_or(voyages),
            is_required: slice[1] <= needed,
            reward: 0.0,
        }));
        self.ports.push(PortNeeds { least, most, holding, lots: first_lot..self.lots.len() });
    }

    /// The lots that a call at `port` in `voyage` may deliver, with their indices.
    pub fn open_lots(&self, port: usize, voyage: usize) -> impl Iterator<Item = (usize, &Lot)> {
        let all = self.ports[port].lots.clone();
        let first = all.start + self.lots[all.clone()].partition_point(|lot| lot.due < voyage);
        (first..all.end)
            .map(|index| (index, &self.lots[index]))
            .take_while(move |(_, lot)| lot.release <= voyage)
    }

    /// The cost per cubic metre of delivering a lot in `voyage` rather than when it is due.
    pub fn early_cost(&self, lot: &Lot, voyage: usize) -> f64 {
        self.ports[lot.port].holding * (lot.due - voyage) as f64 - lot.reward
    }
}
