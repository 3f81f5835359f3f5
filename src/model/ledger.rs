//! Follows a plan's cargo leg by leg and its stock voyage by voyage.

use super::{Plan, Trip, boil_off, fuel, stock};
use crate::case::{Case, SUPPLY};
use crate::input::{InputError, Problem, suggest};

/// One leg, and the call that ends it. The last leg of a trip goes to the supply port, empty.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Leg {
    /// Nodes: see `Case::terminal`.
    pub from: usize,
    pub to: usize,
    pub miles: f64,
    pub speed: f64,
    pub sea_hours: f64,
    /// Aboard as the leg starts.
    pub load: f64,
    pub lost_at_sea: f64,
    pub fuel_tonnes: f64,
    pub unload: f64,
    pub unload_hours: f64,
    pub lost_in_port: f64,
}

/// What happens on one trip.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sailing {
    /// Counted from 0.
    pub voyage: usize,
    /// An index into `Case::ships`.
    pub ship: usize,
    pub loaded: f64,
    pub load_hours: f64,
    pub lost_loading: f64,
    pub legs: Vec<Leg>,
}

/// Expected stock at a node at the end of a voyage.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StockLevel {
    pub node: usize,
    /// Counted from 0.
    pub voyage: usize,
    /// Received at a port; produced at the supply port.
    pub inflow: f64,
    /// Mean demand at a port; loaded at the supply port.
    pub outflow: f64,
    pub stock: f64,
    pub band: stock::Band,
}

impl Sailing {
    pub fn hours(&self) -> f64 {
        self.load_hours + self.legs.iter().map(|leg| leg.sea_hours + leg.unload_hours).sum::<f64>()
    }

    pub fn lost(&self) -> f64 {
        self.lost_loading
            + self.legs.iter().map(|leg| leg.lost_at_sea + leg.lost_in_port).sum::<f64>()
    }

    /// The legs that end at a receiving port.
    pub fn calls(&self) -> &[Leg] {
        &self.legs[..self.legs.len() - 1]
    }
}

pub(super) fn sailings(case: &Case, plan: &Plan) -> Result<Vec<Sailing>, InputError> {
    let (mut sailings, mut problems) = (Vec::new(), Vec::new());
    for (index, trip) in plan.trips.iter().enumerate() {
        match sail(case, trip) {
            Ok(sailing) => sailings.push(sailing),
            Err(problem) => {
                problems
                    .push(Problem { key: format!("trips[{index}].{}", problem.key), ..problem });
            }
        }
    }
    if problems.is_empty() { Ok(sailings) } else { Err(InputError { problems }) }
}

fn find<'a>(
    key: String,
    name: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize, Problem> {
    let unknown =
        || Problem::new(key, format!("the case has no `{name}`"), suggest(name, names.clone()));
    names.clone().position(|known| known == name).ok_or_else(unknown)
}

fn sail(case: &Case, trip: &Trip) -> Result<Sailing, Problem> {
    let voyages = case.schedule.voyages;
    if !(1..=voyages).contains(&trip.voyage) {
        let cause = format!("the case has no voyage {}", trip.voyage);
        return Err(Problem::new("voyage", cause, format!("use a number from 1 to {voyages}")));
    }
    let voyage = trip.voyage - 1;
    let ship = find("ship".into(), &trip.ship, case.ships.iter().map(|ship| ship.name.as_str()))?;
    let ports = case.ports.iter().map(|port| port.terminal.name.as_str());
    let mut stops = Vec::new();
    for (index, call) in trip.calls.iter().enumerate() {
        let node = 1 + find(format!("calls[{index}].port"), &call.port, ports.clone())?;
        if !call.unload.is_finite() {
            return Err(Problem::new(
                format!("calls[{index}].unload"),
                "is not a number",
                "give a volume in m3",
            ));
        }
        stops.push((node, call.speed, call.unload));
    }
    stops.push((SUPPLY, trip.return_speed, 0.0));

    // A ship comes home empty, so loads follow from the last leg backwards.
    let mut legs = Vec::new();
    let mut aboard = 0.0;
    for (index, &(to, speed, unload)) in stops.iter().enumerate().rev() {
        let from = if index == 0 { SUPPLY } else { stops[index - 1].0 };
        let miles = case.distances[from][to];
        let sea_hours = miles / speed;
        let share =
            if to == SUPPLY { 0.0 } else { boil_off::sea_rate(case, voyage, from, to) * sea_hours };
        if !(speed > 0.0 && speed.is_finite() && share < 1.0) {
            let key =
                if to == SUPPLY { "return_speed".into() } else { format!("calls[{index}].speed") };
            let cause = format!("at {speed} knots no cargo or ship would arrive");
            return Err(Problem::new(key, cause, "give a speed within the ship's range"));
        }
        aboard = (aboard + unload) / (1.0 - share);
        legs.push(Leg {
            from,
            to,
            miles,
            speed,
            sea_hours,
            load: aboard,
            lost_at_sea: share * aboard,
            fuel_tonnes: miles * fuel::exact(&case.ships[ship], speed),
            unload,
            unload_hours: unload / case.terminal(to).handling_rate,
            lost_in_port: unload * boil_off::port_share(case, voyage, to),
        });
    }
    legs.reverse();
    let loaded = aboard / (1.0 - boil_off::port_share(case, voyage, SUPPLY));
    let load_hours = loaded / case.supply.terminal.handling_rate;
    Ok(Sailing { voyage, ship, loaded, load_hours, lost_loading: loaded - aboard, legs })
}

/// By node, then by voyage. The supply port is listed only if it has production.
pub(super) fn stock_levels(case: &Case, sailings: &[Sailing]) -> Vec<StockLevel> {
    let voyages = case.schedule.voyages;
    let mut handled = vec![vec![0.0; voyages]; case.ports.len() + 1];
    for sailing in sailings {
        handled[SUPPLY][sailing.voyage] += sailing.loaded;
        for call in sailing.calls() {
            handled[call.to][sailing.voyage] += call.unload - call.lost_in_port;
        }
    }
    let mut levels = Vec::new();
    let mut follow = |node,
                      mut stock: f64,
                      inflows: &[f64],
                      outflows: &[f64],
                      bands: &[stock::Band]| {
        for voyage in 0..voyages {
            let (inflow, outflow) = (inflows[voyage], outflows[voyage]);
            stock += inflow - outflow;
            levels.push(StockLevel { node, voyage, inflow, outflow, stock, band: bands[voyage] });
        }
    };
    if let Some(supply) = &case.supply.stock {
        let upper = supply.max_stock.unwrap_or(f64::INFINITY);
        let bands = vec![stock::Band { lower: supply.min_stock, upper, spread: 0.0 }; voyages];
        follow(SUPPLY, supply.initial_stock, &supply.production, &handled[SUPPLY], &bands);
    }
    for (node, port) in (1..).zip(&case.ports) {
        follow(
            node,
            port.initial_stock,
            &handled[node],
            &port.demand_mean,
            &stock::bands(case, port),
        );
    }
    levels
}
