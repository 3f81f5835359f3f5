//! A class of ship in one voyage: all that its trips cost and may do.

use std::cell::OnceCell;

use super::engine::Engine;
use crate::case::{BALLAST_BOIL_OFF, Case, GasUse, Ship};
use crate::model::{boil_off, fuel};
use crate::solve::{PortSet, paths};

/// A call at one receiving port. Costs include the hire of its hours.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Berth {
    pub fee: f64,
    pub hours: f64,
    pub hours_per_unload: f64,
    /// Handling, less the value of what the port receives; all that is loaded is charged as gone.
    pub cost_per_unload: f64,
    /// The share of what is unloaded that the port receives.
    pub received: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct LegTerms<'a> {
    pub engine: &'a Engine,
    pub miles: f64,
    /// The share of the load that is lost, per unit of pace, if the gas is not burnt.
    pub exposure: f64,
    /// What boils off in an hour, if it is.
    pub natural: f64,
}

impl LegTerms<'_> {
    /// What must leave for one cubic metre to arrive.
    pub fn gain(&self, pace: f64) -> f64 {
        1.0 / (1.0 - self.exposure * pace)
    }
}

/// What holds for every trip that calls at a port, by any route.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The least exposure on the way there.
    pub exposure: f64,
    /// The least LNG that is burnt on the way there and back.
    pub gas: f64,
}

#[derive(Clone)]
pub(crate) struct Vessel<'a> {
    pub case: &'a Case,
    pub ship: &'a Ship,
    /// Its place among all vessels, which go by voyage and then by class.
    pub index: usize,
    pub voyage: usize,
    pub class: usize,
    /// As the case counts it, which a window of voyages does not.
    own_voyage: usize,
    /// How many may sail; none if the supply port bars them.
    pub count: usize,
    /// The ports that it may call at.
    pub open: PortSet,
    pub berths: Vec<Berth>,
    /// On legs to and from the supply port, and between receiving ports.
    pub passage: Engine,
    pub coast: Engine,
    /// With the carbon that it emits.
    pub oil_price: f64,
    /// By the hour.
    pub hire: f64,
    /// What a trip pays for sailing at all.
    pub fee: f64,
    /// Capacity less heel, and the round trip less the call at the supply port.
    pub room: f64,
    pub hours: f64,
    /// For each cubic metre aboard as the first leg starts: the volume loaded, and its hours and cost.
    pub loaded_per_load: f64,
    pub hours_per_load: f64,
    pub cost_per_load: f64,
    /// The highest hourly rate of boil-off on any leg.
    pub top_rate: f64,
    reach: OnceCell<Vec<Reach>>,
    least_coast_rate: OnceCell<f64>,
}

impl<'a> Vessel<'a> {
    pub fn new(case: &'a Case, voyage: usize, class: usize) -> Self {
        let ship = &case.ships[class];
        let (supply, price) = (case.home(ship), &case.price);
        let (home, hire, carbon) = (&supply.terminal, ship.hire / 24.0, price.carbon.at(voyage));
        let lng_price = price.lng.at(voyage) + carbon * fuel::co2e_per_volume(&case.gas, ship);
        let admits =
            |node| !case.terminal(node).is_closed(voyage) && case.terminal(node).has_room_for(ship);
        let berth = |node| {
            let (port, received) =
                (case.terminal(node), 1.0 - boil_off::port_share(case, voyage, node));
            Berth {
                fee: port.call_fee.at(class) + hire * port.call_hours,
                hours: port.call_hours,
                hours_per_unload: 1.0 / port.handling_rate,
                cost_per_unload: port.handling_cost.at(class) + hire / port.handling_rate
                    - lng_price * received,
                received,
            }
        };
        let can_sail = admits(ship.supply) && supply.speed_limit(voyage) >= ship.min_speed;
        let speed_limit = supply.speed_limit(voyage).max(ship.min_speed);
        let loaded_per_load = 1.0 / (1.0 - boil_off::port_share(case, voyage, ship.supply));
        Self {
            case,
            ship,
            index: voyage * case.ships.len() + class,
            voyage,
            class,
            own_voyage: voyage,
            count: if can_sail { ship.per_voyage.at(voyage) } else { 0 },
            open: (0..case.ports.len()).filter(|port| admits(port + 1)).collect(),
            berths: (1..=case.ports.len()).map(berth).collect(),
            passage: Engine::new(case, ship, supply.fuel_factor(voyage), speed_limit),
            coast: Engine::new(case, ship, 1.0, f64::INFINITY),
            oil_price: price.fuel.at(voyage) + carbon * case.gas.oil_co2,
            hire,
            fee: home.call_fee.at(class) + supply.toll.at(voyage) + hire * home.call_hours,
            room: ship.capacity - ship.heel,
            hours: 24.0 * case.round_trip_days(ship) - home.call_hours,
            loaded_per_load,
            hours_per_load: loaded_per_load / home.handling_rate,
            cost_per_load: loaded_per_load
                * (lng_price + home.handling_cost.at(class) + hire / home.handling_rate),
            top_rate: boil_off::top_sea_rate(case, ship, voyage),
            reach: OnceCell::new(),
            least_coast_rate: OnceCell::new(),
        }
    }

    fn node(&self, node: usize) -> usize {
        if node == 0 { self.ship.supply } else { node }
    }

    pub fn miles(&self, from: usize, to: usize) -> f64 {
        self.case.distances[self.node(from)][self.node(to)]
    }

    /// The share that boils off in an hour.
    pub fn rate(&self, from: usize, to: usize) -> f64 {
        if self.top_rate == 0.0 || (to == 0 && !self.burns_gas()) {
            return 0.0;
        }
        let laden = boil_off::sea_rate(
            self.case,
            self.ship,
            self.own_voyage,
            self.node(from),
            self.node(to),
        );
        if to == 0 { laden * self.ship.ballast_boil_off.unwrap_or(BALLAST_BOIL_OFF) } else { laden }
    }

    pub fn leg(&self, from: usize, to: usize) -> LegTerms<'_> {
        let engine = if from == 0 || to == 0 { &self.passage } else { &self.coast };
        let (miles, rate) = (self.miles(from, to), self.rate(from, to));
        match self.burns_gas() {
            true => LegTerms { engine, miles, exposure: 0.0, natural: rate * self.ship.capacity },
            false => LegTerms { engine, miles, exposure: rate * miles, natural: 0.0 },
        }
    }

    pub fn burns_gas(&self) -> bool {
        self.ship.gas != GasUse::Lost
    }

    /// The highest hourly rate at which the load itself is lost.
    pub fn top_loss_rate(&self) -> f64 {
        if self.burns_gas() { 0.0 } else { self.top_rate }
    }

    /// The lowest rate between receiving ports.
    pub fn least_coast_rate(&self) -> f64 {
        let nodes = 1..=self.berths.len();
        let legs = nodes.clone().flat_map(|from| nodes.clone().map(move |to| (from, to)));
        *self.least_coast_rate.get_or_init(|| {
            legs.fold(self.top_rate, |least, (from, to)| least.min(self.rate(from, to)))
        })
    }

    /// The most that can have to leave for one cubic metre to arrive.
    pub fn most_gain(&self) -> f64 {
        // No leg loses more than half, and 1 / (1 - x) <= exp(x / (1 - y)) for x <= y.
        let share = self.top_loss_rate() * self.hours.max(0.0);
        (share / (1.0 - share.min(0.5))).min(300.0).exp()
    }

    /// No trip is longer than this many miles.
    pub fn range(&self) -> f64 {
        self.hours / self.coast.fastest * (1.0 + 1e-9)
    }

    /// By port.
    pub fn reach(&self) -> &[Reach] {
        self.reach.get_or_init(|| {
            let ports = self.berths.len();
            let least = |applies: bool, length: &dyn Fn(usize, usize) -> f64| match applies {
                true => paths::from_supply(ports, length),
                false => vec![0.0; ports],
            };
            let gas = |from, to| {
                let leg = self.leg(from, to);
                leg.miles * leg.engine.thriftiest(leg.natural, leg.engine.range()).gas
            };
            let exposure =
                least(self.top_loss_rate() > 0.0, &|from, to| self.leg(from, to).exposure);
            let (out, back) =
                (least(self.burns_gas(), &gas), least(self.burns_gas(), &|to, from| gas(from, to)));
            (0..ports)
                .map(|port| Reach { exposure: exposure[port], gas: out[port] + back[port] })
                .collect()
        })
    }

    /// The least that must leave for a cubic metre to be unloaded at a port.
    pub fn least_gain(&self, port: usize) -> f64 {
        1.0 + self.reach()[port].exposure * self.coast.fastest
    }

    /// If a trip's ports receive `v[p]`, then the sum of `v[p] / shipload(p)` is at most one.
    pub fn shipload(&self, port: usize) -> f64 {
        let room = (self.room - self.reach()[port].gas).max(0.0);
        if self.open.contains(port) {
            room * self.berths[port].received / self.least_gain(port)
        } else {
            0.0
        }
    }
}
