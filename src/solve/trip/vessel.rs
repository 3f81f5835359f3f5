//! A class of ship on one way in one voyage: all that its trips cost and may do.

use std::cell::OnceCell;

use super::engine::{Engine, LegPrices};
use crate::case::{BALLAST_BOIL_OFF, Case, GasUse, Ship, Way};
use crate::model::{boil_off, fuel};
use crate::solve::{PortSet, paths};

/// A class of ship on one of its ways.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Service {
    pub class: usize,
    pub via: Option<usize>,
}

impl Service {
    /// By class, each with its open way first.
    pub fn all(case: &Case) -> impl Iterator<Item = Self> + Clone {
        let classes = case.ships.iter().enumerate();
        classes.flat_map(|(class, ship)| case.ways_of(ship).map(move |via| Self { class, via }))
    }
}

/// The carbon that a tonne of oil and a cubic metre of LNG pay on one leg, beyond what they pay on every
/// leg. It is never negative, so a bound may leave it out.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Surcharge {
    pub oil: f64,
    pub lng: f64,
}

impl Surcharge {
    /// `weight` multiplies real costs.
    #[inline]
    pub fn on(self, prices: LegPrices, weight: f64) -> LegPrices {
        LegPrices {
            oil: prices.oil + weight * self.oil,
            lng: prices.lng + weight * self.lng,
            ..prices
        }
    }
}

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
    pub surcharge: Surcharge,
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
    pub way: Way<'a>,
    /// Its place among all vessels, which go by voyage and then by service.
    pub index: usize,
    pub voyage: usize,
    /// Its place in `Service::all`, and what that holds.
    pub service: usize,
    pub class: usize,
    pub via: Option<usize>,
    /// As the case counts it, which a window of voyages does not.
    own_voyage: usize,
    /// How many may sail, if no other vessel takes their ships or slots; none if the supply port or the way bars them.
    pub count: usize,
    /// The ships of its class in this voyage, on all ways together.
    pub fleet: usize,
    /// The most trips of all classes on its way.
    pub slots: Option<usize>,
    /// The ports that a trip may call at first or last.
    pub ends: PortSet,
    /// By port, the miles out and home; empty on the open way.
    passages: Vec<[f64; 2]>,
    /// The ports that it may call at.
    pub open: PortSet,
    pub berths: Vec<Berth>,
    /// On legs to and from the supply port, and between receiving ports.
    pub passage: Engine,
    pub coast: Engine,
    /// With the carbon that it pays on every leg.
    pub oil_price: f64,
    /// The least carbon share of any leg, and the surcharge for a share that is higher by one. That is
    /// `None` if all legs pay alike.
    least_share: f64,
    full_surcharge: Option<Surcharge>,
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
    /// By voyage, and then by service.
    pub fn all(case: &'a Case) -> Vec<Self> {
        let services: Vec<Service> = Service::all(case).collect();
        let places = (0..case.schedule.voyages * services.len())
            .map(|index| (index / services.len(), index % services.len()));
        let vessel = |(index, (voyage, service))| Self {
            index,
            service,
            ..Self::new(case, voyage, services[service])
        };
        places.enumerate().map(vessel).collect()
    }

    fn new(case: &'a Case, voyage: usize, Service { class, via }: Service) -> Self {
        let (ship, price, ports) = (&case.ships[class], &case.price, 1..=case.ports.len());
        let (way, home) = (case.way(ship, via), &case.home(ship).terminal);
        let (hire, carbon) = (ship.hire / 24.0, price.carbon.at(voyage));
        let gas_carbon = carbon * fuel::co2e_per_volume(&case.gas, ship);
        let shares = ports
            .clone()
            .flat_map(|node| [ship.supply, node].map(|other| case.carbon_share(node, other)));
        let (least_share, most_share) = shares
            .fold((1.0_f64, 0.0_f64), |(least, most), share| (least.min(share), most.max(share)));
        let lng_price = price.lng.at(voyage) + gas_carbon * least_share;
        // What is lost in port pays that port's share, which may be more or less.
        let port_surcharge = |node| gas_carbon * (case.terminal(node).carbon_share() - least_share);
        // A timetable's closures go by the days of each stay.
        let admits = |node| {
            (case.model.timetable || !case.terminal(node).is_closed(voyage))
                && case.terminal(node).has_room_for(ship)
        };
        let berth = |node| {
            let (port, received) =
                (case.terminal(node), 1.0 - boil_off::port_share(case, voyage, node));
            Berth {
                fee: port.call_fee.at(class) + hire * port.call_hours,
                hours: port.call_hours,
                hours_per_unload: 1.0 / port.handling_rate,
                cost_per_unload: port.handling_cost.at(class) + hire / port.handling_rate
                    - lng_price * received
                    + port_surcharge(node) * (1.0 - received),
                received,
            }
        };
        let can_sail = admits(ship.supply) && way.admits(ship, voyage);
        let speed_limit = way.speed_limit(voyage).max(ship.min_speed);
        let fleet = ship.per_voyage.at(voyage);
        let slots = way.via.and_then(|via| via.slots_in(voyage));
        let loaded_per_load = 1.0 / (1.0 - boil_off::port_share(case, voyage, ship.supply));
        Self {
            case,
            ship,
            way,
            index: 0,
            voyage,
            service: 0,
            class,
            via,
            own_voyage: voyage,
            count: if can_sail { fleet.min(slots.unwrap_or(fleet)) } else { 0 },
            fleet,
            slots,
            ends: (0..case.ports.len())
                .filter(|port| way.miles(ship.supply, port + 1).is_some())
                .collect(),
            passages: via.map(|_| passages(case, ship, way)).unwrap_or_default(),
            open: (0..case.ports.len()).filter(|port| admits(port + 1)).collect(),
            berths: (1..=case.ports.len()).map(berth).collect(),
            passage: Engine::new(case, ship, way.fuel_factor(voyage), speed_limit),
            coast: Engine::new(case, ship, 1.0, f64::INFINITY),
            oil_price: price.fuel.at(voyage) + carbon * case.gas.oil_co2 * least_share,
            least_share,
            full_surcharge: (carbon > 0.0 && most_share > least_share)
                .then_some(Surcharge { oil: carbon * case.gas.oil_co2, lng: gas_carbon }),
            hire,
            fee: home.call_fee.at(class) + way.toll(voyage) + hire * home.call_hours,
            room: ship.capacity - ship.heel,
            hours: 24.0 * case.round_trip_days(ship) - home.call_hours,
            loaded_per_load,
            hours_per_load: loaded_per_load / home.handling_rate,
            cost_per_load: loaded_per_load
                * (lng_price + home.handling_cost.at(class) + hire / home.handling_rate)
                + port_surcharge(ship.supply) * (loaded_per_load - 1.0),
            top_rate: boil_off::top_sea_rate(case, ship, way, voyage),
            reach: OnceCell::new(),
            least_coast_rate: OnceCell::new(),
        }
    }

    fn node(&self, node: usize) -> usize {
        if node == 0 { self.ship.supply } else { node }
    }

    pub fn miles(&self, from: usize, to: usize) -> f64 {
        match (from, to) {
            (0, 1..) if self.via.is_some() => self.passages[to - 1][0],
            (1.., 0) if self.via.is_some() => self.passages[from - 1][1],
            _ => self.case.distances[self.node(from)][self.node(to)],
        }
    }

    /// To a port by the open way, which reaches every one.
    pub fn open_miles(&self, port: usize) -> f64 {
        self.case.distances[self.ship.supply][port + 1]
    }

    /// False for a leg out or home that its way does not have.
    pub fn has_leg(&self, from: usize, to: usize) -> bool {
        (from == 0) == (to == 0) || self.ends.contains(from + to - 1)
    }

    /// Whether some order of these ports starts and ends at one that its way reaches.
    pub fn can_end_among(&self, ports: PortSet) -> bool {
        ports.shares(self.ends, ports.len().min(2) as u32)
    }

    pub fn has_carbon_zones(&self) -> bool {
        self.full_surcharge.is_some()
    }

    fn surcharge(&self, from: usize, to: usize) -> Surcharge {
        let Some(Surcharge { oil, lng }) = self.full_surcharge else { return Surcharge::default() };
        let share =
            (self.case.carbon_share(self.node(from), self.node(to)) - self.least_share).max(0.0);
        Surcharge { oil: oil * share, lng: lng * share }
    }

    /// The share that boils off in an hour.
    pub fn rate(&self, from: usize, to: usize) -> f64 {
        if self.top_rate == 0.0 || (to == 0 && !self.burns_gas()) || !self.has_leg(from, to) {
            return 0.0;
        }
        let laden = boil_off::sea_rate(
            self.case,
            self.ship,
            self.way,
            self.own_voyage,
            self.node(from),
            self.node(to),
        );
        if to == 0 { laden * self.ship.ballast_boil_off.unwrap_or(BALLAST_BOIL_OFF) } else { laden }
    }

    pub fn leg(&self, from: usize, to: usize) -> LegTerms<'_> {
        let engine = if from == 0 || to == 0 { &self.passage } else { &self.coast };
        let (miles, rate) = (self.miles(from, to), self.rate(from, to));
        let (exposure, natural) = match self.burns_gas() {
            true => (0.0, rate * self.ship.capacity),
            false => (rate * miles, 0.0),
        };
        LegTerms { engine, miles, exposure, natural, surcharge: self.surcharge(from, to) }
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
                true => paths::from_supply(ports, |from, to| {
                    if self.has_leg(from, to) { length(from, to) } else { f64::INFINITY }
                }),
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

/// A leg that the way does not have is longer than any real trip, so that heuristics shun it.
fn passages(case: &Case, ship: &Ship, way: Way) -> Vec<[f64; 2]> {
    let no_way = 2.0 * (case.ports.len() + 1) as f64 * (1.0 + case.longest_leg());
    let both = |node| {
        [(ship.supply, node), (node, ship.supply)]
            .map(|(from, to)| way.miles(from, to).unwrap_or(no_way))
    };
    (1..=case.ports.len()).map(both).collect()
}
