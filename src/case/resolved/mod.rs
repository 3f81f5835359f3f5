//! A case once defaults are filled in, the season is chosen and every value is checked.

mod money;

use serde::{Deserialize, Serialize};

use super::schema::is_default;
pub(crate) use super::schema::{
    Arrivals, BoilOff, BoilOffModel, Formulation, Gas, GasUse, Risk, SafetyStock, Schedule,
    SolverSettings,
};
use super::{ByClass, ByVoyage};

pub(crate) const BALLAST_BOIL_OFF: f64 = 0.75;

/// The index of the first supply port among nodes. Port `p` is node `p + 1`, and any further
/// supply ports follow the receiving ports.
pub(crate) const SUPPLY: usize = 0;

/// A validated instance of the model, with its solver settings.
// Ports and ships keep the order of the file. Every per-voyage list has `schedule.voyages` values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub(crate) name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) note: String,
    pub(crate) currency: String,
    pub(crate) season: String,
    pub(crate) schedule: Schedule,
    pub(crate) price: Price,
    pub(crate) boil_off: BoilOff,
    pub(crate) risk: Risk,
    pub(crate) model: Rules,
    pub(crate) ships: Vec<Ship>,
    pub(crate) supply: Supply,
    pub(crate) ports: Vec<Port>,
    /// Nautical miles, `[from node][to node]`.
    pub(crate) distances: Vec<Vec<f64>>,
    /// The season's temperature on legs to and from the supply port, by voyage.
    pub(crate) passage: Vec<f64>,
    pub(crate) solver: SolverSettings,
    /// The further supply ports.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) supplies: Vec<Supply>,
    /// Legs with a temperature of their own, in order of their nodes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) legs: Vec<LegAir>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) gas: Gas,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) distance_source: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) lanes: Vec<Lane>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) vias: Vec<Via>,
    /// Those that it gives, and that its model has no use for.
    #[serde(skip)]
    pub(crate) unused_keys: Vec<Vec<String>>,
}

/// A `[via.NAME]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Via {
    pub name: String,
    /// From, to and miles, in order of their nodes. Every pair is here in both directions.
    pub distances: Vec<((usize, usize), f64)>,
    pub toll: ByVoyage<f64>,
    pub slots: Option<ByVoyage<usize>>,
    /// Voyages, counted from 0, in order.
    pub closed: Vec<usize>,
    pub max_ship: Option<f64>,
    pub speed_limit: Option<ByVoyage<f64>>,
    pub fuel_factor: Option<ByVoyage<f64>>,
    pub air: Option<ByVoyage<f64>>,
    pub lanes: Vec<Lane>,
}

/// The line between two ports, for maps only.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lane {
    /// From and to.
    pub nodes: (usize, usize),
    /// Longitude and latitude, the two ports included.
    pub points: Vec<[f64; 2]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Price {
    pub lng: ByVoyage<f64>,
    pub fuel: ByVoyage<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub carbon: ByVoyage<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct LegAir {
    /// From and to.
    pub nodes: (usize, usize),
    pub temperature: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rules {
    /// `None` keeps the exact fuel curve.
    pub segments: Option<usize>,
    pub idle_ships: bool,
    pub split_deliveries: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub timetable: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ship {
    pub name: String,
    pub per_voyage: ByVoyage<usize>,
    pub capacity: f64,
    pub min_speed: f64,
    pub max_speed: f64,
    pub fuel_coefficient: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hire: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub base_fuel: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub gas: GasUse,
    #[serde(default, skip_serializing_if = "is_default")]
    pub boil_off_per_day: Option<f64>,
    /// `None` is `BALLAST_BOIL_OFF`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ballast_boil_off: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub heel: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub methane_slip: f64,
    /// `None` is the schedule's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub round_trip_days: Option<f64>,
    /// The node at which it loads, and to which it returns.
    #[serde(default, skip_serializing_if = "is_default")]
    pub supply: usize,
    /// Both are zero but in a timetable.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fleet: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub charter: f64,
}

/// What the supply port and the receiving ports have in common.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terminal {
    pub name: String,
    /// Longitude and latitude, for maps only.
    pub position: Option<[f64; 2]>,
    pub call_fee: ByClass,
    pub handling_cost: ByClass,
    pub handling_rate: f64,
    /// The season's temperature, by voyage.
    pub temperature: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub call_hours: f64,
    /// Voyages, counted from 0, in order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub closed: Vec<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_ship: Option<f64>,
    /// `None` is 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub carbon_share: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub berths: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Supply {
    pub terminal: Terminal,
    pub waypoints: Vec<[f64; 2]>,
    /// `None` is unlimited supply.
    pub stock: Option<SupplyStock>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub toll: ByVoyage<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub speed_limit: Option<ByVoyage<f64>>,
    /// `None` is 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fuel_factor: Option<ByVoyage<f64>>,
    /// Takes the place of `Case::passage` on its legs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub passage: Option<Vec<f64>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SupplyStock {
    pub production: Vec<f64>,
    pub initial_stock: f64,
    pub min_stock: f64,
    pub max_stock: Option<f64>,
    pub holding_cost: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Port {
    pub terminal: Terminal,
    pub holding_cost: f64,
    pub initial_stock: f64,
    pub min_stock: f64,
    pub max_stock: f64,
    pub demand_mean: Vec<f64>,
    pub demand_std: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub final_stock: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tank_cost: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub backup_price: Option<f64>,
}

impl Terminal {
    pub fn is_closed(&self, voyage: usize) -> bool {
        self.closed.contains(&voyage)
    }

    pub fn has_room_for(&self, ship: &Ship) -> bool {
        self.max_ship.is_none_or(|largest| ship.capacity <= largest)
    }

    pub fn carbon_share(&self) -> f64 {
        self.carbon_share.unwrap_or(1.0)
    }
}

impl Schedule {
    pub fn horizon_days(&self) -> f64 {
        self.voyages as f64 * self.interval_days
    }
}

impl Case {
    pub(crate) fn nodes(&self) -> usize {
        1 + self.ports.len() + self.supplies.len()
    }

    /// `None` at a receiving port.
    pub(crate) fn supply_at(&self, node: usize) -> Option<&Supply> {
        match node {
            SUPPLY => Some(&self.supply),
            _ => self.supplies.get(node.checked_sub(1 + self.ports.len())?),
        }
    }

    /// `None` at a supply port.
    pub(crate) fn port_at(&self, node: usize) -> Option<&Port> {
        self.ports.get(node.checked_sub(1)?)
    }

    /// For each cubic metre and week; zero for unlimited supply.
    pub(crate) fn holding_cost(&self, node: usize) -> f64 {
        let of_supply = || Some(self.supply_at(node)?.stock.as_ref()?.holding_cost);
        self.port_at(node).map(|port| port.holding_cost).or_else(of_supply).unwrap_or(0.0)
    }

    pub(crate) fn is_supply(&self, node: usize) -> bool {
        self.supply_at(node).is_some()
    }

    /// Every supply port, after its node.
    pub(crate) fn all_supplies(&self) -> impl Iterator<Item = (usize, &Supply)> + Clone {
        [(SUPPLY, &self.supply)].into_iter().chain((1 + self.ports.len()..).zip(&self.supplies))
    }

    /// The share of a leg's emissions that pay the carbon price.
    pub(crate) fn carbon_share(&self, from: usize, to: usize) -> f64 {
        (self.terminal(from).carbon_share() + self.terminal(to).carbon_share()) / 2.0
    }

    /// Where a class loads.
    pub(crate) fn home(&self, ship: &Ship) -> &Supply {
        self.supply_at(ship.supply).unwrap_or(&self.supply)
    }

    pub(crate) fn terminal(&self, node: usize) -> &Terminal {
        self.supply_at(node)
            .map_or_else(|| &self.ports[node - 1].terminal, |supply| &supply.terminal)
    }

    pub(crate) fn round_trip_days(&self, ship: &Ship) -> f64 {
        ship.round_trip_days.unwrap_or(self.schedule.round_trip_days)
    }

    /// Of all classes together.
    pub(crate) fn ships_in(&self, voyage: usize) -> usize {
        self.ships.iter().map(|ship| ship.per_voyage.at(voyage)).sum()
    }

    /// Of any class, whether or not it has ships.
    pub(crate) fn largest_capacity(&self) -> f64 {
        self.ships.iter().map(|ship| ship.capacity).fold(0.0, f64::max)
    }

    /// The case as the solver sees it: ports, ships and ways in name order, and nothing that cannot
    /// change a plan. Two cases with one canonical form have one solution.
    pub(crate) fn canonical(&self) -> Case {
        let mut nodes: Vec<usize> = (0..self.nodes()).collect();
        nodes[1..].sort_by_key(|&node| (self.is_supply(node), &self.terminal(node).name));
        let renumbered = |old: usize| nodes.iter().position(|&node| node == old).unwrap_or(old);
        let mut classes: Vec<usize> = (0..self.ships.len()).collect();
        classes.sort_by_key(|&class| &self.ships[class].name);

        let mut case = self.clone();
        let (ports, supplies) = nodes[1..].split_at(self.ports.len());
        case.ports = ports.iter().map(|&node| self.ports[node - 1].clone()).collect();
        case.supplies = supplies.iter().filter_map(|&node| self.supply_at(node)).cloned().collect();
        case.distances = nodes
            .iter()
            .map(|&from| nodes.iter().map(|&to| self.distances[from][to]).collect())
            .collect();
        for leg in &mut case.legs {
            leg.nodes = (renumbered(leg.nodes.0), renumbered(leg.nodes.1));
        }
        case.legs.sort_by_key(|leg| leg.nodes);
        case.vias.sort_by(|a, b| a.name.cmp(&b.name));
        for via in &mut case.vias {
            via.distances.iter_mut().for_each(|(at, _)| *at = (renumbered(at.0), renumbered(at.1)));
            via.distances.sort_by_key(|leg| leg.0);
            via.lanes.clear();
        }
        case.ships = classes.iter().map(|&class| self.ships[class].clone()).collect();
        case.ships.iter_mut().for_each(|ship| ship.supply = renumbered(ship.supply));

        case.name.clear();
        case.note.clear();
        case.unused_keys.clear();
        case.distance_source.clear();
        case.lanes.clear();
        case.currency.clear();
        case.season.clear();
        case.risk.shortage_cost = 0.0;
        case.schedule.lead_days = 0.0;
        case.gas.energy = Gas::default().energy;
        case.gas.oil_energy = Gas::default().oil_energy;
        let supplies = [&mut case.supply].into_iter().chain(&mut case.supplies).map(|supply| {
            supply.waypoints.clear();
            &mut supply.terminal
        });
        for terminal in supplies.chain(case.ports.iter_mut().map(|port| &mut port.terminal)) {
            terminal.position = None;
            terminal.call_fee.reorder(&classes);
            terminal.handling_cost.reorder(&classes);
        }
        case
    }
}
