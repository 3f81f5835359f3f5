//! The arc-flow MILP, family by family. Numbers in brackets are the paper's equations.
//!
//! Every plan is a solution of no higher cost, so the MILP's bound is valid: load times time is
//! replaced by its McCormick envelope, and an exact fuel curve by tangents. A ship that forces its
//! boil-off may force more than it needs.

mod legs;
mod stocks;

use std::collections::HashMap;

use good_lp::{
    Constraint, Expression, ProblemVariables, SolverModel, Variable, VariableDefinition,
    constraint, variable,
};

use super::fuel_line::TANGENTS;
use super::names;
use crate::case::{Case, SUPPLY, Ship, Way};
use crate::model::{boil_off, fuel};
use crate::solve::Failure;
use crate::solve::highs::Program;
use crate::solve::linear_program::Entries;
use crate::solve::paths::shortest_paths;
use crate::solve::periods::plans::Itinerary;
use crate::solve::trip::{Service, Trip};

/// HiGHS needs some 2 GB at this many variables.
const MOST_VARIABLES: usize = 1_500_000;

/// A leg that a ship may sail.
struct ArcVars {
    from: usize,
    to: usize,
    sails: Variable,
    hours: Expression,
    load: Expression,
    lost: Expression,
}

/// One ship in one voyage, on one way.
struct ShipVars {
    voyage: usize,
    service: usize,
    ship: usize,
    label: String,
    arcs: Vec<ArcVars>,
    /// Its supply port.
    home: usize,
    loaded: Variable,
    unloads: Vec<Variable>,
}

impl ShipVars {
    fn sum(
        &self,
        is_chosen: impl Fn(&ArcVars) -> bool,
        term: impl Fn(&ArcVars) -> Expression,
    ) -> Expression {
        self.arcs.iter().filter(|arc| is_chosen(arc)).map(term).sum()
    }

    /// The nodes that it may visit, each with the volume handled there.
    fn handled(&self) -> impl Iterator<Item = (usize, Variable)> {
        [(self.home, self.loaded)].into_iter().chain((1..).zip(self.unloads.iter().copied()))
    }

    fn calls_at(&self, node: usize) -> Expression {
        self.sum(|arc| arc.to == node, |arc| arc.sails.into())
    }
}

pub(super) struct ArcModel<'a> {
    case: &'a Case,
    /// The model's units of money and volume.
    pub money: f64,
    volume: f64,
    nodes: Vec<String>,
    services: Vec<Service>,
    /// For each service, the shortest miles between ports, with its own supply port first.
    paths: Vec<Vec<Vec<f64>>>,
    variables: ProblemVariables,
    columns: HashMap<Variable, usize>,
    constraints: Vec<Constraint>,
    cost: Expression,
    rounds: Vec<ShipVars>,
}

impl<'a> ArcModel<'a> {
    pub fn in_case_units(case: &'a Case) -> Result<Self, Failure> {
        Self::new(case, 1.0, 1.0)
    }

    /// In units that keep the coefficients near one, given what a reference trip costs.
    pub fn scaled(case: &'a Case, trip_cost: f64) -> Result<Self, Failure> {
        let volume = case.largest_capacity() / 100.0;
        Self::new(case, trip_cost / 1000.0, volume)
    }

    fn new(case: &'a Case, money: f64, volume: f64) -> Result<Self, Failure> {
        let nodes = 0..=case.ports.len();
        let per_arc = |ship: &Ship| {
            3 + if ship.min_speed < ship.max_speed {
                case.model.segments.unwrap_or(TANGENTS)
            } else {
                0
            }
        };
        let size = case.schedule.voyages
            * nodes.end()
            * (nodes.end() + 1)
            * case
                .ships
                .iter()
                .map(|ship| {
                    ship.per_voyage.values().max().unwrap_or(0)
                        * per_arc(ship)
                        * case.ways_of(ship).count()
                })
                .sum::<usize>();
        if size > MOST_VARIABLES {
            return Err(Failure::Solver(format!(
                "the arc formulation would have {size} variables, and its limit is {MOST_VARIABLES}; lower model.segments, or use solver.formulation = \"routes\""
            )));
        }
        let paths = |Service { class, via }| {
            let ship = &case.ships[class];
            let node = |place| if place == SUPPLY { ship.supply } else { place };
            let miles = |from, to| case.way(ship, via).miles(node(from), node(to));
            shortest_paths(case.ports.len(), |from, to| miles(from, to).unwrap_or(f64::INFINITY))
        };
        let mut model = Self {
            case,
            money,
            volume,
            nodes: names::safe((0..case.nodes()).map(|node| case.terminal(node).name.as_str())),
            services: Service::all(case).collect(),
            paths: Service::all(case).map(paths).collect(),
            variables: ProblemVariables::new(),
            columns: HashMap::new(),
            constraints: Vec::new(),
            cost: Expression::default(),
            rounds: Vec::new(),
        };
        let classes = names::safe(case.ships.iter().map(|ship| ship.name.as_str()));
        let vias = names::safe(case.vias.iter().map(|via| via.name.as_str()));
        for voyage in 0..case.schedule.voyages {
            let first = model.rounds.len();
            for (service, Service { class, via }) in Service::all(case).enumerate() {
                let way = via.map(|via| format!("_{}", vias[via])).unwrap_or_default();
                for number in 1..=case.ships[class].per_voyage.at(voyage) {
                    let label = format!("v{},{}_{number}{way}", voyage + 1, classes[class]);
                    let round = model.round(voyage, service, label);
                    model.routing(&round);
                    model.cargo(&round);
                    model.time(&round);
                    model.rounds.push(round);
                }
            }
            model.share_ships_and_slots(voyage, first, [&classes, &vias]);
        }
        model.order_like_ships();
        (1..=case.ports.len()).for_each(|node| model.port_stock(node));
        case.all_supplies().for_each(|(node, supply)| model.supply_stock(node, supply));
        Ok(model)
    }

    fn add(&mut self, definition: VariableDefinition, name: String) -> Variable {
        let variable = self.variables.add(definition.name(name));
        self.columns.insert(variable, self.columns.len());
        variable
    }

    fn require(&mut self, name: String, constraint: Constraint) {
        self.constraints.push(constraint.set_name(name));
    }

    fn pay(&mut self, price: f64, quantity: impl Into<Expression>) {
        self.cost.add_mul(price / self.money, quantity.into());
    }

    fn pay_per_m3(&mut self, price: f64, volume: impl Into<Expression>) {
        self.pay(price * self.volume, volume);
    }

    fn class_and_way(&self, service: usize) -> (&'a Ship, Way<'a>) {
        let (case, Service { class, via }) = (self.case, self.services[service]);
        (&case.ships[class], case.way(&case.ships[class], via))
    }

    fn round(&mut self, voyage: usize, service: usize, label: String) -> ShipVars {
        let (case, (class, way)) = (self.case, self.class_and_way(service));
        let (home, ports) = (class.supply, 1..=case.ports.len());
        let is_open = |&node: &usize| {
            !case.terminal(node).is_closed(voyage) && case.terminal(node).has_room_for(class)
        };
        let nodes: Vec<usize> = [home].into_iter().chain(ports.clone()).filter(is_open).collect();
        let pairs = nodes.iter().flat_map(|&from| nodes.iter().map(move |&to| (from, to)));
        let arcs = pairs
            .filter(|(from, to)| from != to && is_open(&home) && way.admits(class, voyage))
            .filter_map(|(from, to)| self.arc(voyage, service, &label, from, to))
            .collect();
        let loaded = self.add(variable().min(0), format!("loaded({label})"));
        let unloads = ports
            .map(|node| {
                self.add(variable().min(0), format!("unload({label},{})", self.nodes[node]))
            })
            .collect();
        let ship = self.services[service].class;
        ShipVars { voyage, service, ship, label, arcs, home, loaded, unloads }
    }

    /// What a cubic metre that boils off costs, with this share of its emissions.
    fn price_of_loss(&self, &ShipVars { voyage, ship, .. }: &ShipVars, share: f64) -> f64 {
        let (case, price) = (self.case, &self.case.price);
        price.lng.at(voyage)
            + share * price.carbon.at(voyage) * fuel::co2e_per_volume(&case.gas, &case.ships[ship])
    }

    /// A ship leaves each port that it enters [7], enters each at most once [12], and pays its fee [3].
    fn routing(&mut self, round: &ShipVars) {
        let label = &round.label;
        let (class, way) = self.class_and_way(round.service);
        let may_stay_in = self.case.model.idle_ships || self.case.ways_of(class).count() > 1;
        self.pay(way.toll(round.voyage), round.calls_at(round.home));
        for (node, _) in round.handled() {
            let (id, calls) = (format!("{label},{}", self.nodes[node]), round.calls_at(node));
            let leaves = round.sum(|arc| arc.from == node, |arc| arc.sails.into());
            self.require(format!("leaves({id})"), constraint!(leaves == calls.clone()));
            self.pay(self.case.terminal(node).call_fee.at(round.ship), calls.clone());
            let limit = match node == round.home {
                true if may_stay_in => constraint!(calls <= 1),
                true => constraint!(calls == 1),
                false => constraint!(calls <= round.calls_at(round.home)),
            };
            self.require(format!("once({id})"), limit);
        }
        // A loop apart from the supply port can have no cargo, as cargo balances, and only adds
        // cost. It needs no rule [13], and is left out of the plan.
    }

    /// A class's ways share its ships, and a way's classes its slots. The voyage's rounds are those from `first` on.
    fn share_ships_and_slots(
        &mut self,
        voyage: usize,
        first: usize,
        [classes, vias]: [&[String]; 2],
    ) {
        let trips = |model: &Self, is_counted: &dyn Fn(Service) -> bool| -> Expression {
            let rounds =
                model.rounds[first..].iter().filter(|it| is_counted(model.services[it.service]));
            rounds.map(|round| round.calls_at(round.home)).sum()
        };
        let case = self.case;
        for (class, ship) in
            case.ships.iter().enumerate().filter(|it| case.ways_of(it.1).count() > 1)
        {
            let (trips, ships) =
                (trips(self, &|it| it.class == class), ship.per_voyage.at(voyage) as f64);
            let limit = if case.model.idle_ships {
                constraint!(trips <= ships)
            } else {
                constraint!(trips == ships)
            };
            self.require(format!("fleet(v{},{})", voyage + 1, classes[class]), limit);
        }
        for (index, via) in case.vias.iter().enumerate() {
            let Some(slots) = via.slots_in(voyage) else { continue };
            let trips = trips(self, &|it| it.via == Some(index));
            self.require(
                format!("slots(v{},{})", voyage + 1, vias[index]),
                constraint!(trips <= slots as f64),
            );
        }
    }

    /// Cargo balance [9], with losses in port [5] and their cost [3, 21].
    fn cargo(&mut self, round: &ShipVars) {
        let case = self.case;
        for (node, handled) in round.handled() {
            let price = self.price_of_loss(round, case.terminal(node).carbon_share());
            let share = boil_off::port_share(case, round.voyage, node);
            let leaving = round.sum(|arc| arc.from == node, |arc| arc.load.clone());
            let arriving =
                round.sum(|arc| arc.to == node, |arc| arc.load.clone() - arc.lost.clone());
            let balance = match node == round.home {
                true => constraint!(leaving == (1.0 - share) * handled),
                false => constraint!(leaving == arriving - handled),
            };
            self.require(format!("cargo({},{})", round.label, self.nodes[node]), balance);
            self.pay_per_m3(
                case.terminal(node).handling_cost.at(round.ship) + price * share,
                handled,
            );
        }
        for arc in &round.arcs {
            let price = self.price_of_loss(round, case.carbon_share(arc.from, arc.to));
            self.pay_per_m3(price, arc.lost.clone());
        }
    }

    /// The round trip [15], and its hire.
    fn time(&mut self, round: &ShipVars) {
        let (case, ship) = (self.case, &self.case.ships[round.ship]);
        let mut hours = round.sum(|_| true, |arc| arc.hours.clone());
        for (node, handled) in round.handled() {
            let terminal = case.terminal(node);
            hours += handled * (self.volume / terminal.handling_rate);
            hours += terminal.call_hours * round.calls_at(node);
        }
        self.pay(ship.hire / 24.0, hours.clone());
        let allowed = 24.0 * case.round_trip_days(ship) * round.calls_at(round.home);
        self.require(format!("round_trip({})", round.label), constraint!(hours <= allowed));
    }

    /// Like ships of a voyage can trade trips, so only the order by load is kept.
    fn order_like_ships(&mut self) {
        for pair in self
            .rounds
            .windows(2)
            .filter(|pair| (pair[0].voyage, pair[0].service) == (pair[1].voyage, pair[1].service))
        {
            self.constraints.push(
                constraint!(pair[0].loaded >= pair[1].loaded)
                    .set_name(format!("heavier_first({})", pair[1].label)),
            );
        }
    }

    /// Of the columns, and of the rows.
    pub fn names(&self) -> (Vec<String>, Vec<String>) {
        let columns = self
            .variables
            .iter_variables_with_def()
            .map(|(_, definition)| definition.get_name().to_owned());
        (
            columns.collect(),
            self.constraints.iter().map(|row| row.name().unwrap_or_default().to_owned()).collect(),
        )
    }

    /// Hands the variables and constraints over to HiGHS.
    pub fn program(&mut self) -> Result<Program, Failure> {
        let constant = good_lp::IntoAffineExpression::constant(&self.cost);
        let problem = std::mem::take(&mut self.variables)
            .minimise(std::mem::take(&mut self.cost))
            .using(good_lp::highs);
        Program::from_good_lp(
            problem.with_all(std::mem::take(&mut self.constraints)),
            constant,
            self.case.solver.seed,
        )
    }

    /// The binaries of a plan.
    pub fn start(&self, trips: &[Trip]) -> Entries {
        let mut unplaced: Vec<&Trip> = trips.iter().collect();
        unplaced.sort_by(|a, b| b.loaded.total_cmp(&a.loaded));
        let mut values = Vec::new();
        for round in self.rounds.iter().filter(|_| !trips.is_empty()) {
            let place = unplaced
                .iter()
                .position(|trip| (trip.voyage, trip.service) == (round.voyage, round.service));
            let ports = place.map(|place| unplaced.remove(place).ports.clone()).unwrap_or_default();
            let nodes: Vec<usize> = [round.home]
                .into_iter()
                .chain(ports.iter().map(|port| port + 1))
                .chain([round.home])
                .collect();
            let is_sailed = |arc: &ArcVars| nodes.windows(2).any(|leg| leg == [arc.from, arc.to]);
            values.extend(
                round.arcs.iter().map(|arc| (self.columns[&arc.sails], f64::from(is_sailed(arc)))),
            );
        }
        values
    }

    pub fn itineraries(&self, values: &[f64]) -> Vec<Itinerary> {
        let value = |variable: Variable| values[self.columns[&variable]];
        let itinerary = |round: &ShipVars| {
            let next = |&node: &usize| {
                round
                    .arcs
                    .iter()
                    .find(|arc| arc.from == node && value(arc.sails) > 0.5)
                    .map(|arc| arc.to)
                    .filter(|&to| to != round.home)
            };
            let ports: Vec<usize> = std::iter::successors(next(&round.home), next)
                .take(round.unloads.len())
                .map(|node| node - 1)
                .collect();
            let unloads = ports
                .iter()
                .map(|&port| value(round.unloads[port]).max(0.0) * self.volume)
                .collect();
            (!ports.is_empty()).then_some(Itinerary {
                voyage: round.voyage,
                service: round.service,
                ports,
                unloads,
            })
        };
        self.rounds.iter().filter_map(itinerary).collect()
    }
}
