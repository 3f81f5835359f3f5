//! The rows that every timetable keeps, and the variables that are not trips.

use super::cells::Cells;
use super::lots::Lots;
use crate::case::NO_LIMIT;
use crate::model::Timetable;
use crate::solve::linear_program::Entries;
use crate::solve::timetable::{Tank, Trade};

const AT_MOST_ZERO: (f64, f64) = (f64::NEG_INFINITY, 0.0);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A class's hulls.
    Hulls(usize),
    /// Backup, or supply stock.
    Other,
    /// More is loaded than a relaxed trip needs. The bound does without it.
    Waste,
    /// It keeps the program feasible, and is zero in every timetable. With the node that lacks something.
    Artificial(usize),
}

pub(super) struct Variable {
    pub kind: Kind,
    pub cost: f64,
    pub most: f64,
    pub entries: Entries,
}

/// A relaxed trip, as the program has it.
pub(super) struct Column {
    pub cost: f64,
    pub entries: Entries,
}

pub(super) struct Rows {
    pub bounds: Vec<(f64, f64)>,
    pub variables: Vec<Variable>,
    /// What every timetable pays, beside its variables and its trips.
    pub constant: f64,
    /// By port and lot: its row, and its share of that row's volume.
    pub lots: Vec<Vec<(usize, f64)>>,
    /// By port: the row of its least number of calls.
    pub calls: Vec<Option<usize>>,
    /// That of the least number of trips.
    pub trips: usize,
    /// By class: the first of its rows of days, one for each span, in hulls.
    pub days: Vec<usize>,
    /// By vessel: those that limit its trips.
    pub permits: Vec<Vec<usize>>,
    /// By node: the first of a supply tank's balances, one for each span, in typical cargoes.
    pub supply: Vec<Option<usize>>,
    /// By node: what a cubic metre loaded there costs at least.
    pub least_prices: Vec<f64>,
}

impl Rows {
    pub fn new(trade: &Trade, cells: &Cells, lots: &[Lots]) -> Self {
        let mut rows = Self {
            bounds: Vec::new(),
            variables: Vec::new(),
            constant: trade.least_storage_cost(),
            lots: Vec::new(),
            calls: Vec::new(),
            trips: 0,
            days: Vec::new(),
            permits: vec![Vec::new(); trade.vessels.len()],
            supply: vec![None; trade.case.nodes()],
            least_prices: vec![0.0; trade.case.nodes()],
        };
        lots.iter().enumerate().for_each(|(port, lots)| rows.add_lots(trade, cells, port, lots));
        rows.add_counts(trade);
        for (class, ship) in trade.case.ships.iter().enumerate() {
            rows.days.push(rows.bounds.len());
            let entries = (0..cells.spans()).map(|_| (rows.row(AT_MOST_ZERO), -1.0)).collect();
            let cost = Timetable::charter_of(trade.case, class);
            rows.variables.push(Variable {
                kind: Kind::Hulls(class),
                cost,
                most: ship.fleet as f64,
                entries,
            });
        }
        rows.add_permits(trade);
        trade.supply_tanks().for_each(|(node, tank)| rows.add_supply(trade, cells, node, tank));
        rows
    }

    fn row(&mut self, bounds: (f64, f64)) -> usize {
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    fn artificial(&mut self, node: usize, cost: f64, entry: (usize, f64)) {
        self.variables.push(Variable {
            kind: Kind::Artificial(node),
            cost,
            most: f64::INFINITY,
            entries: vec![entry],
        });
    }

    /// With unlimited supply, allowing too much keeps a row's dual from going negative, which saves many rounds.
    fn add_lots(&mut self, trade: &Trade, cells: &Cells, port: usize, Lots { lots, .. }: &Lots) {
        let most = if trade.supply_tanks().next().is_some() { 1.0 } else { f64::INFINITY };
        let mut places = Vec::new();
        for group in lots.chunk_by(|a, b| a.group == b.group) {
            let (volume, is_surplus) =
                (group.iter().map(|lot| lot.volume).sum::<f64>(), group[0].group > cells.spans());
            let row = self.row(if is_surplus { (f64::NEG_INFINITY, 1.0) } else { (1.0, most) });
            places.extend(group.iter().map(|lot| (row, lot.volume / volume)));
            let direct = trade.direct[port];
            match trade.tank(port).backup {
                _ if is_surplus => {}
                Some(price) => self.variables.push(Variable {
                    kind: Kind::Other,
                    cost: price * volume,
                    most: 1.0,
                    entries: vec![(row, 1.0)],
                }),
                None => self.artificial(port + 1, direct.cost / direct.volume * volume, (row, 1.0)),
            }
        }
        self.lots.push(places);
    }

    /// A call brings no more than a ship holds, nor than its tank's band is wide.
    fn add_counts(&mut self, trade: &Trade) {
        let at_least = |count: f64| ((count - 1e-6).ceil().min(1e9), f64::INFINITY);
        let mut shiploads = 0.0;
        for port in 0..trade.ports() {
            let (tank, shipload) = (trade.tank(port), shipload(trade, port));
            let widest = tank
                .room
                .iter()
                .zip(&tank.need)
                .map(|(room, need)| room - need)
                .fold(0.0, f64::max);
            let is_counted =
                tank.backup.is_none() && tank.final_need > 0.0 && shipload.min(widest) > 0.0;
            let row =
                is_counted.then(|| self.row(at_least(tank.final_need / shipload.min(widest))));
            shiploads += if is_counted { tank.final_need / shipload } else { 0.0 };
            row.into_iter()
                .for_each(|row| self.artificial(port + 1, trade.direct[port].cost, (row, 1.0)));
            self.calls.push(row);
        }
        self.trips = self.row(at_least(shiploads));
        self.artificial(0, trade.typical.cost, (self.trips, 1.0));
    }

    fn add_permits(&mut self, trade: &Trade) {
        for vessels in trade.vessels.chunks(trade.services.len()) {
            let (case, voyage) = (trade.case, vessels[0].voyage);
            let of_classes = case
                .ships
                .iter()
                .enumerate()
                .map(|(class, ship)| (Some(class), None, ship.per_voyage.at(voyage)));
            let of_ways = case
                .vias
                .iter()
                .enumerate()
                .map(|(via, way)| (None, Some(via), way.slots_in(voyage).unwrap_or(NO_LIMIT)));
            for (class, via, most) in
                of_classes.chain(of_ways).filter(|limit| (1..NO_LIMIT).contains(&limit.2))
            {
                let row = self.row((f64::NEG_INFINITY, most as f64));
                for vessel in vessels
                    .iter()
                    .filter(|it| Some(it.class) == class || via.is_some() && it.via == via)
                {
                    self.permits[vessel.index].push(row);
                }
            }
        }
    }

    /// Stock above the least at the end of each span. Until then, it was lower by at most what has since been produced.
    fn add_supply(&mut self, trade: &Trade, cells: &Cells, node: usize, tank: &Tank) {
        let Some(stock) = trade.case.supply_at(node).and_then(|supply| supply.stock.as_ref())
        else {
            return;
        };
        let (unit, first, holding) = (trade.typical.volume, self.bounds.len(), -tank.holding);
        let prices = trade
            .sailing()
            .filter(|it| it.ship.supply == node)
            .map(|it| it.cost_per_load / it.loaded_per_load);
        (self.supply[node], self.least_prices[node]) =
            (Some(first), prices.reduce(f64::min).unwrap_or(0.0).max(0.0));
        self.constant += holding * stock.min_stock * trade.horizon;
        let available = |day: f64| tank.limits_at(day).1;
        for (span, days) in cells.edges.windows(2).enumerate() {
            let inflow = available(days[1]) - if span > 0 { available(days[0]) } else { 0.0 };
            let row = self.row((inflow / unit, inflow / unit));
            let most = available(days[1])
                .min(stock.max_stock.unwrap_or(f64::INFINITY) - stock.min_stock)
                .max(0.0);
            // The trapezoid rule is exact on each cell, as production is even there.
            let cell_days = trade.interval / cells.per_voyage as f64;
            let middles = (0..(cells.length(span) / cell_days).round() as u32)
                .map(|cell| days[0] + (f64::from(cell) + 0.5) * cell_days);
            let to_come: f64 =
                middles.map(|day| (available(days[1]) - available(day)) * cell_days).sum();
            let free = (to_come / cells.length(span)).min(most);
            let entries: Entries = [(row, 1.0)]
                .into_iter()
                .chain((span + 1 < cells.spans()).then_some((row + 1, -1.0)))
                .collect();
            for (cost, most) in [(0.0, free), (holding * cells.length(span) * unit, most - free)] {
                self.variables.push(Variable {
                    kind: Kind::Other,
                    cost,
                    most: most / unit,
                    entries: entries.clone(),
                });
            }
            self.variables.push(Variable {
                kind: Kind::Waste,
                cost: self.least_prices[node] * unit,
                most: f64::INFINITY,
                entries: vec![(row, 1.0)],
            });
            self.artificial(node, trade.typical.cost, (row, -1.0));
        }
    }
}

/// The most that one trip can bring to a port.
pub(super) fn shipload(trade: &Trade, port: usize) -> f64 {
    trade.sailing().map(|vessel| vessel.shipload(port)).fold(0.0, f64::max)
}
