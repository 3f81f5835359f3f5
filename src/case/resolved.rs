//! A case once defaults are filled in, the season is chosen and every value is checked.

use serde::{Deserialize, Serialize};

pub(crate) use super::schema::{
    BoilOff, BoilOffModel, Formulation, Price, Risk, SafetyStock, Schedule, SolverSettings,
};

/// The solver keeps a set of ports in one 64-bit word.
pub(crate) const MAX_PORTS: usize = 60;
pub(crate) const MAX_VOYAGES: usize = 520;
pub(crate) const MAX_SEGMENTS: usize = 100_000;
pub(crate) const MAX_SHIP_CLASSES: usize = 20;
pub(crate) const MAX_SHIPS_PER_CLASS: usize = 200;

/// The index of the supply port among nodes. Port `p` is node `p + 1`.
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
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rules {
    /// `None` keeps the exact fuel curve.
    pub segments: Option<usize>,
    pub idle_ships: bool,
    pub split_deliveries: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ship {
    pub name: String,
    pub per_voyage: usize,
    pub capacity: f64,
    pub min_speed: f64,
    pub max_speed: f64,
    pub fuel_coefficient: f64,
}

/// What the supply port and the receiving ports have in common.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terminal {
    pub name: String,
    /// Longitude and latitude, for maps only.
    pub position: Option<[f64; 2]>,
    pub call_fee: f64,
    pub handling_cost: f64,
    pub handling_rate: f64,
    /// The season's temperature, by voyage.
    pub temperature: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Supply {
    pub terminal: Terminal,
    pub waypoints: Vec<[f64; 2]>,
    /// `None` is unlimited supply.
    pub stock: Option<SupplyStock>,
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
}

impl Case {
    pub(crate) fn terminal(&self, node: usize) -> &Terminal {
        match node {
            SUPPLY => &self.supply.terminal,
            _ => &self.ports[node - 1].terminal,
        }
    }

    pub(crate) fn round_trip_hours(&self) -> f64 {
        24.0 * self.schedule.round_trip_days
    }

    /// Of all classes together.
    pub(crate) fn ships_per_voyage(&self) -> usize {
        self.ships.iter().map(|ship| ship.per_voyage).sum()
    }

    /// What all the ships of a voyage can carry.
    pub(crate) fn fleet_capacity(&self) -> f64 {
        self.ships.iter().map(|ship| ship.capacity * ship.per_voyage as f64).sum()
    }

    /// Of any class, whether or not it has ships.
    pub(crate) fn largest_capacity(&self) -> f64 {
        self.ships.iter().map(|ship| ship.capacity).fold(0.0, f64::max)
    }

    /// The case as the solver sees it: ports and ships in name order, and nothing that cannot
    /// change a plan. Two cases with one canonical form have one solution.
    pub(crate) fn canonical(&self) -> Case {
        let mut nodes: Vec<usize> = (0..=self.ports.len()).collect();
        nodes[1..].sort_by_key(|&node| &self.terminal(node).name);
        let mut case = self.clone();
        case.ports = nodes[1..].iter().map(|&node| self.ports[node - 1].clone()).collect();
        case.distances = nodes
            .iter()
            .map(|&from| nodes.iter().map(|&to| self.distances[from][to]).collect())
            .collect();
        case.ships.sort_by(|a, b| a.name.cmp(&b.name));
        case.name.clear();
        case.note.clear();
        case.currency.clear();
        case.season.clear();
        case.risk.shortage_cost = 0.0;
        case.supply.waypoints.clear();
        case.supply.terminal.position = None;
        for port in &mut case.ports {
            port.terminal.position = None;
        }
        case
    }
}
