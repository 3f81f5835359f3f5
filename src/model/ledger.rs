//! Follows a plan's cargo leg by leg and its stock voyage by voyage.

use super::{FullTrip, boil_off, fuel, stock};
use crate::case::{BALLAST_BOIL_OFF, Case, GasUse, OPEN_WAY, Ship, Way};
use crate::input::{InputError, Problem, spelling, suggest};

/// One leg, and the call that ends it. The last leg of a trip goes to the supply port.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Leg {
    /// Nodes: see `Case::terminal`.
    pub from: usize,
    pub to: usize,
    pub miles: f64,
    pub speed: f64,
    pub sea_hours: f64,
    /// Aboard as the leg starts, beside the heel.
    pub load: f64,
    /// All the LNG that goes on the leg, whether it is burnt or not.
    pub lost_at_sea: f64,
    /// The oil that is bought.
    pub fuel_tonnes: f64,
    /// The same, on the secants if the case has any.
    pub modelled_tonnes: f64,
    pub unload: f64,
    /// The whole call, handling included.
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
    /// An index into `Case::vias`.
    pub via: Option<usize>,
    /// The day on which loading begins, in a timetable.
    pub start: Option<f64>,
    pub loaded: f64,
    /// The whole call, handling included.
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
    /// When in the voyage stock is nearest to its lower limit, and to its upper. By period, both are its end.
    pub lowest: Moment,
    pub highest: Moment,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Moment {
    /// How much of the voyage has passed.
    pub share: f64,
    pub stock: f64,
    pub spread: f64,
}

impl Leg {
    /// What the port receives.
    pub fn delivered(&self) -> f64 {
        self.unload - self.lost_in_port
    }
}

impl Sailing {
    pub fn hours(&self) -> f64 {
        self.load_hours + self.legs.iter().map(|leg| leg.sea_hours + leg.unload_hours).sum::<f64>()
    }

    pub fn lost(&self) -> f64 {
        self.lost_loading
            + self.legs.iter().map(|leg| leg.lost_at_sea + leg.lost_in_port).sum::<f64>()
    }

    pub fn delivered(&self) -> f64 {
        self.calls().iter().map(Leg::delivered).sum()
    }

    /// The names of its ports, in order.
    pub fn route(&self, case: &Case) -> String {
        let names: Vec<&str> =
            self.calls().iter().map(|leg| &*case.terminal(leg.to).name).collect();
        names.join(", ")
    }

    /// ` via panama`, to follow a name; empty on the open way.
    pub fn by_way(&self, case: &Case) -> String {
        self.via.map(|via| format!(" via {}", case.vias[via].name)).unwrap_or_default()
    }

    /// The legs that end at a receiving port.
    pub fn calls(&self) -> &[Leg] {
        &self.legs[..self.legs.len() - 1]
    }
}

pub(super) fn sailings(case: &Case, trips: &[FullTrip]) -> Result<Vec<Sailing>, InputError> {
    let (mut sailings, mut problems) = (Vec::new(), Vec::new());
    for (index, trip) in trips.iter().enumerate() {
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
    let meant = spelling(name, names.clone());
    names.clone().position(|known| Some(known) == meant).ok_or_else(unknown)
}

/// Names the port that a trip's way does not reach, and those that it does.
fn out_of_reach(case: &Case, way: Way, home: usize, port: usize) -> Problem {
    let name = |node: usize| case.terminal(node).name.as_str();
    let via = way.via.map_or(OPEN_WAY, |via| &via.name);
    let reached: Vec<&str> =
        (1..=case.ports.len()).filter(|&node| way.miles(home, node).is_some()).map(name).collect();
    let mut remedy = format!("take another way, or add that distance to via.{via}.distances");
    if !reached.is_empty() {
        remedy += &format!("; a trip's first and last ports must be among {}", reached.join(", "));
    }
    Problem::new(
        "via",
        format!("`{via}` does not reach {} from {}", name(port), name(home)),
        remedy,
    )
}

fn sail(case: &Case, FullTrip { trip, via, start }: &FullTrip) -> Result<Sailing, Problem> {
    match (start, case.model.timetable) {
        (None, true) => {
            let remedy = "give the day on which loading begins; in Rust, that takes a `FullTrip`";
            return Err(Problem::new("start", "is missing, and the case is a timetable", remedy));
        }
        (Some(_), false) => {
            let remedy = "set model.timetable = true, or remove it";
            return Err(Problem::new(
                "start",
                "has no meaning in a case that is planned by period",
                remedy,
            ));
        }
        (Some(day), true) if !day.is_finite() => {
            return Err(Problem::new("start", "is not a number", "give a day, counted from 0"));
        }
        _ => {}
    }
    let voyages = case.schedule.voyages;
    if !(1..=voyages).contains(&trip.voyage) {
        let cause = format!("the case has no voyage {}", trip.voyage);
        return Err(Problem::new("voyage", cause, format!("use a number from 1 to {voyages}")));
    }
    let voyage = trip.voyage - 1;
    let ship = find("ship".into(), &trip.ship, case.ships.iter().map(|ship| ship.name.as_str()))?;
    let ways = [OPEN_WAY].into_iter().chain(case.vias.iter().map(|via| via.name.as_str()));
    let via = via.as_ref().map(|name| find("via".into(), name, ways)).transpose()?;
    let via = via.and_then(|place| place.checked_sub(1));
    let ports = case.ports.iter().map(|port| port.terminal.name.as_str());
    let mut stops = Vec::new();
    for (index, call) in trip.calls.iter().enumerate() {
        let node = 1 + find(format!("calls[{index}].port"), &call.port, ports.clone())?;
        if !call.unload.is_finite() {
            let remedy = "give a volume in m3";
            return Err(Problem::new(format!("calls[{index}].unload"), "is not a number", remedy));
        }
        stops.push((node, call.speed, call.unload));
    }
    let class = &case.ships[ship];
    let (home, way) = (class.supply, case.way(class, via));
    let mut ends = stops.first().into_iter().chain(stops.last());
    if let Some(&(port, ..)) = ends.find(|stop| way.miles(home, stop.0).is_none()) {
        return Err(out_of_reach(case, way, home, port));
    }
    stops.push((home, trip.return_speed, 0.0));

    // A ship comes home with its heel alone, so loads follow from the last leg backwards.
    let mut legs = Vec::new();
    let mut aboard = 0.0;
    for (index, &(to, speed, unload)) in stops.iter().enumerate().rev() {
        let from = if index == 0 { home } else { stops[index - 1].0 };
        let Some(leg) = leg(case, (class, way), voyage, (from, to), speed, unload, aboard) else {
            let key =
                if to == home { "return_speed".into() } else { format!("calls[{index}].speed") };
            let cause = format!("at {speed} knots no cargo or ship would arrive");
            return Err(Problem::new(key, cause, "give a speed within the ship's range"));
        };
        aboard = leg.load;
        legs.push(leg);
    }
    legs.reverse();
    let loaded = aboard / (1.0 - boil_off::port_share(case, voyage, home));
    let terminal = case.terminal(home);
    let load_hours = loaded / terminal.handling_rate + terminal.call_hours;
    Ok(Sailing {
        voyage,
        ship,
        via,
        start: *start,
        loaded,
        load_hours,
        lost_loading: loaded - aboard,
        legs,
    })
}

/// `onward` is what the next leg starts with. `None` if nothing would arrive.
fn leg(
    case: &Case,
    (ship, way): (&Ship, Way),
    voyage: usize,
    (from, to): (usize, usize),
    speed: f64,
    unload: f64,
    onward: f64,
) -> Option<Leg> {
    let (miles, is_homeward) = (way.miles(from, to)?, to == ship.supply);
    let sea_hours = miles / speed;
    let factor = if way.is_passage(from, to) { way.fuel_factor(voyage) } else { 1.0 };
    let need = |per_mile: f64| factor * miles * per_mile + ship.base_fuel * sea_hours / 24.0;
    let tonnes = need(fuel::exact(ship, speed));
    let ballast = match ship.gas {
        GasUse::Lost => 0.0,
        GasUse::Burnt | GasUse::Forced => ship.ballast_boil_off.unwrap_or(BALLAST_BOIL_OFF),
    };
    let laden_share = boil_off::sea_rate(case, ship, way, voyage, from, to) * sea_hours;
    let share = if is_homeward { ballast * laden_share } else { laden_share };
    if !(speed > 0.0 && speed.is_finite() && share < 1.0) {
        return None;
    }
    let (arriving, natural) = (onward + unload, share * ship.capacity);
    let oil_per_volume = fuel::oil_per_volume(&case.gas);
    let (lost_at_sea, fuel_tonnes) = match ship.gas {
        GasUse::Lost => (share * (arriving / (1.0 - share)), tonnes),
        GasUse::Burnt => (natural, (tonnes - oil_per_volume * natural).max(0.0)),
        GasUse::Forced => (natural.max(tonnes / oil_per_volume), 0.0),
    };
    let is_lost = ship.gas == GasUse::Lost;
    let terminal = case.terminal(to);
    Some(Leg {
        from,
        to,
        miles,
        speed,
        sea_hours,
        load: if is_lost { arriving / (1.0 - share) } else { arriving + lost_at_sea },
        lost_at_sea,
        fuel_tonnes,
        modelled_tonnes: if is_lost {
            need(fuel::modelled(ship, case.model.segments, speed))
        } else {
            fuel_tonnes
        },
        unload,
        unload_hours: if is_homeward {
            0.0
        } else {
            unload / terminal.handling_rate + terminal.call_hours
        },
        lost_in_port: unload * boil_off::port_share(case, voyage, to),
    })
}

/// By node, then by voyage. A supply port is listed only if it has production.
pub(super) fn stock_levels(case: &Case, sailings: &[Sailing]) -> Vec<StockLevel> {
    let voyages = case.schedule.voyages;
    let mut handled = vec![vec![0.0; voyages]; case.nodes()];
    for sailing in sailings {
        handled[case.ships[sailing.ship].supply][sailing.voyage] += sailing.loaded;
        for call in sailing.calls() {
            handled[call.to][sailing.voyage] += call.delivered();
        }
    }
    let mut levels = Vec::new();
    for (node, handled) in handled.iter().enumerate() {
        let Some(stock::Store { initial: mut stock, flows, bands }) = stock::store(case, node)
        else {
            continue;
        };
        for (voyage, (&flow, &handled)) in flows.iter().zip(handled).enumerate() {
            let (inflow, outflow) =
                if case.is_supply(node) { (flow, handled) } else { (handled, -flow) };
            stock += inflow - outflow;
            let band = bands[voyage + 1];
            let end = Moment { share: 1.0, stock, spread: band.spread };
            levels.push(StockLevel {
                node,
                voyage,
                inflow,
                outflow,
                stock,
                band,
                lowest: end,
                highest: end,
            });
        }
    }
    levels
}
