//! The arc-flow MILP, family by family. Numbers in brackets are the paper's equations.
//!
//! Every plan is a solution of no higher cost, so the MILP's bound is valid: load times time is
//! replaced by its McCormick envelope, and an exact fuel curve by tangents.

use std::collections::HashMap;

use good_lp::{
    Constraint, Expression, ProblemVariables, SolverModel, Variable, VariableDefinition,
    constraint, variable,
};

use super::fuel_cost::FuelCost;
use super::names;
use crate::case::{Case, SUPPLY};
use crate::model::{boil_off, stock};
use crate::solve::Failure;
use crate::solve::highs::{Entries, Program};
use crate::solve::paths::shortest_paths;
use crate::solve::plans::Itinerary;
use crate::solve::trip::Trip;

/// Tangents that stand in for an exact fuel curve. Between 10 and 22 knots they are within 0.02% of it.
const TANGENTS: usize = 100;
/// HiGHS needs some 2 GB at this many variables.
const MOST_VARIABLES: usize = 1_500_000;

/// A leg that a ship may sail.
struct Arc {
    from: usize,
    to: usize,
    sails: Variable,
    hours: Expression,
    load: Expression,
    lost: Expression,
}

/// One ship in one voyage.
struct Round {
    voyage: usize,
    ship: usize,
    label: String,
    arcs: Vec<Arc>,
    loaded: Variable,
    unloads: Vec<Variable>,
}

impl Round {
    fn sum(
        &self,
        is_chosen: impl Fn(&Arc) -> bool,
        term: impl Fn(&Arc) -> Expression,
    ) -> Expression {
        self.arcs.iter().filter(|arc| is_chosen(arc)).map(term).sum()
    }

    fn calls_at(&self, node: usize) -> Expression {
        self.sum(|arc| arc.to == node, |arc| arc.sails.into())
    }
}

pub(super) struct Formulation<'a> {
    case: &'a Case,
    /// The model's units of money and volume.
    pub money: f64,
    volume: f64,
    nodes: Vec<String>,
    paths: Vec<Vec<f64>>,
    variables: ProblemVariables,
    columns: HashMap<Variable, usize>,
    constraints: Vec<Constraint>,
    cost: Expression,
    rounds: Vec<Round>,
}

impl<'a> Formulation<'a> {
    pub fn in_case_units(case: &'a Case) -> Result<Self, Failure> {
        Self::new(case, 1.0, 1.0)
    }

    /// In units that keep the coefficients near one, given what a dear trip costs.
    pub fn scaled(case: &'a Case, trip_cost: f64) -> Result<Self, Failure> {
        let volume = case.largest_capacity() / 100.0;
        Self::new(case, trip_cost / 1000.0, volume)
    }

    fn new(case: &'a Case, money: f64, volume: f64) -> Result<Self, Failure> {
        let nodes = 0..=case.ports.len();
        let per_arc = |ship: &crate::case::Ship| {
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
                .map(|ship| ship.per_voyage.values().max().unwrap_or(0) * per_arc(ship))
                .sum::<usize>();
        if size > MOST_VARIABLES {
            return Err(Failure::Solver(format!(
                "the arc formulation would have {size} variables, and its limit is {MOST_VARIABLES}; lower model.segments, or use solver.formulation = \"routes\""
            )));
        }
        let mut model = Self {
            case,
            money,
            volume,
            nodes: names::safe(nodes.map(|node| case.terminal(node).name.as_str())),
            paths: shortest_paths(case.ports.len(), |from, to| case.distances[from][to]),
            variables: ProblemVariables::new(),
            columns: HashMap::new(),
            constraints: Vec::new(),
            cost: Expression::default(),
            rounds: Vec::new(),
        };
        let classes = names::safe(case.ships.iter().map(|ship| ship.name.as_str()));
        for voyage in 0..case.schedule.voyages {
            for (ship, class) in classes.iter().enumerate() {
                for number in 1..=case.ships[ship].per_voyage.at(voyage) {
                    let round =
                        model.round(voyage, ship, format!("v{},{class}_{number}", voyage + 1));
                    model.routing(&round);
                    model.cargo(&round);
                    model.time(&round);
                    model.rounds.push(round);
                }
            }
        }
        model.order_like_ships();
        (1..=case.ports.len()).for_each(|node| model.port_stock(node));
        model.supply_stock();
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

    fn round(&mut self, voyage: usize, ship: usize, label: String) -> Round {
        let nodes = self.nodes.len();
        let pairs = (0..nodes)
            .flat_map(|from| (0..nodes).map(move |to| (from, to)))
            .filter(|(from, to)| from != to);
        let arcs =
            pairs.filter_map(|(from, to)| self.arc(voyage, ship, &label, from, to)).collect();
        let loaded = self.add(variable().min(0), format!("loaded({label})"));
        let unloads = (1..nodes)
            .map(|node| {
                self.add(variable().min(0), format!("unload({label},{})", self.nodes[node]))
            })
            .collect();
        Round { voyage, ship, label, arcs, loaded, unloads }
    }

    /// A leg's speed and fuel [1, 16, 24-30], load [8] and loss at sea [4]. `None` if no trip can use it.
    fn arc(
        &mut self,
        voyage: usize,
        ship: usize,
        label: &str,
        from: usize,
        to: usize,
    ) -> Option<Arc> {
        let (case, miles) = (self.case, self.case.distances[from][to]);
        let fuel = FuelCost::new(case, &case.ships[ship]);
        let other_miles = self.paths[SUPPLY][from] + self.paths[to][SUPPLY];
        let most_hours = (24.0 * case.round_trip_days(&case.ships[ship]) * (1.0 + 1e-9)
            - other_miles * fuel.fastest)
            .min(miles * fuel.slowest);
        let least_hours = miles * fuel.fastest;
        if most_hours < least_hours {
            return None;
        }
        let id = format!("{label},{},{}", self.nodes[from], self.nodes[to]);
        let sails = self.add(variable().binary(), format!("sails({id})"));

        // Fuel is convex, so the cheapest blend of breakpoints is on a secant, and needs no binaries.
        let (mut hours, mut shares) = (Expression::default(), Expression::default());
        for (index, (pace, per_mile)) in fuel.breakpoints(TANGENTS).into_iter().enumerate() {
            let share = self.add(variable().min(0), format!("speed{index}({id})"));
            shares += share;
            hours += miles * pace * share;
            self.pay(miles * per_mile, share);
            if miles * pace >= most_hours {
                break;
            }
        }
        self.require(format!("one_speed({id})"), constraint!(shares == sails));
        if to == SUPPLY {
            return Some(Arc { from, to, sails, hours, load: 0.into(), lost: 0.into() });
        }

        let capacity = case.ships[ship].capacity / self.volume;
        let load = self.add(variable().min(0), format!("load({id})"));
        self.require(format!("capacity({id})"), constraint!(load <= capacity * sails));
        let rate = boil_off::sea_rate(case, &case.ships[ship], voyage, from, to);
        if rate * (most_hours - least_hours) == 0.0 {
            return Some(Arc {
                from,
                to,
                sails,
                hours,
                load: load.into(),
                lost: rate * least_hours * load,
            });
        }
        let sea_hours = self.add(variable().min(0), format!("hours({id})"));
        self.require(format!("sea_time({id})"), constraint!(sea_hours == hours));
        // Load times hours, per hour at top speed.
        let exposure = self.add(variable().min(0), format!("exposure({id})"));
        let (slowness, most) = (sea_hours / least_hours, most_hours / least_hours);
        self.require(format!("exposure_fast({id})"), constraint!(exposure >= load));
        self.require(
            format!("exposure_full({id})"),
            constraint!(exposure >= most * load + capacity * (slowness.clone() - most * sails)),
        );
        self.require(format!("exposure_slow({id})"), constraint!(exposure <= most * load));
        self.require(
            format!("exposure_most({id})"),
            constraint!(exposure <= load + capacity * (slowness - sails)),
        );
        Some(Arc {
            from,
            to,
            sails,
            hours: sea_hours.into(),
            load: load.into(),
            lost: rate * least_hours * exposure,
        })
    }

    /// A ship leaves each port that it enters [7], enters each at most once [12], and pays its fee [3].
    fn routing(&mut self, round: &Round) {
        let label = &round.label;
        for node in 0..self.nodes.len() {
            let (id, calls) = (format!("{label},{}", self.nodes[node]), round.calls_at(node));
            let leaves = round.sum(|arc| arc.from == node, |arc| arc.sails.into());
            self.require(format!("leaves({id})"), constraint!(leaves == calls.clone()));
            self.pay(self.case.terminal(node).call_fee.at(round.ship), calls.clone());
            let limit = match node {
                SUPPLY if self.case.model.idle_ships => constraint!(calls <= 1),
                SUPPLY => constraint!(calls == 1),
                _ => constraint!(calls <= round.calls_at(SUPPLY)),
            };
            self.require(format!("once({id})"), limit);
        }
        // A loop apart from the supply port can have no cargo, as cargo balances, and only adds
        // cost. It needs no rule [13], and is left out of the plan.
    }

    /// Cargo balance [9], with losses in port [5] and their cost [3, 21].
    fn cargo(&mut self, round: &Round) {
        let case = self.case;
        for node in 0..self.nodes.len() {
            let handled = if node == SUPPLY { round.loaded } else { round.unloads[node - 1] };
            let share = boil_off::port_share(case, round.voyage, node);
            let leaving = round.sum(|arc| arc.from == node, |arc| arc.load.clone());
            let arriving =
                round.sum(|arc| arc.to == node, |arc| arc.load.clone() - arc.lost.clone());
            let balance = match node {
                SUPPLY => constraint!(leaving == (1.0 - share) * handled),
                _ => constraint!(leaving == arriving - handled),
            };
            self.require(format!("cargo({},{})", round.label, self.nodes[node]), balance);
            self.pay_per_m3(
                case.terminal(node).handling_cost.at(round.ship)
                    + case.price.lng.at(round.voyage) * share,
                handled,
            );
        }
        self.pay_per_m3(
            case.price.lng.at(round.voyage),
            round.sum(|_| true, |arc| arc.lost.clone()),
        );
    }

    /// The round trip [15].
    fn time(&mut self, round: &Round) {
        let handled = [round.loaded].into_iter().chain(round.unloads.iter().copied()).enumerate();
        let handling: Expression = handled
            .map(|(node, volume)| volume * (self.volume / self.case.terminal(node).handling_rate))
            .sum();
        let allowed =
            24.0 * self.case.round_trip_days(&self.case.ships[round.ship]) * round.calls_at(SUPPLY);
        self.require(
            format!("round_trip({})", round.label),
            constraint!(round.sum(|_| true, |arc| arc.hours.clone()) + handling <= allowed),
        );
    }

    /// Like ships of a voyage can trade trips, so only the order by load is kept.
    fn order_like_ships(&mut self) {
        for pair in self
            .rounds
            .windows(2)
            .filter(|pair| (pair[0].voyage, pair[0].ship) == (pair[1].voyage, pair[1].ship))
        {
            self.constraints.push(
                constraint!(pair[0].loaded >= pair[1].loaded)
                    .set_name(format!("heavier_first({})", pair[1].label)),
            );
        }
    }

    /// Expected stock [2] within its band [22, 23], and its cost.
    fn port_stock(&mut self, node: usize) {
        let (case, port) = (self.case, &self.case.ports[node - 1]);
        let mut before = Expression::from(port.initial_stock / self.volume);
        let mut least_before = port.initial_stock;
        for (voyage, band) in stock::bands(case, port).into_iter().enumerate() {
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

    fn supply_stock(&mut self) {
        let Some(supply) = &self.case.supply.stock else { return };
        let mut before = Expression::from(supply.initial_stock / self.volume);
        for (voyage, production) in supply.production.iter().enumerate() {
            let id = format!("v{},{}", voyage + 1, self.nodes[SUPPLY]);
            let limits = variable().clamp(
                supply.min_stock / self.volume,
                supply.max_stock.unwrap_or(f64::INFINITY) / self.volume,
            );
            let level = self.add(limits, format!("stock({id})"));
            let loaded: Expression = self
                .rounds
                .iter()
                .filter(|round| round.voyage == voyage)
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
                .position(|trip| (trip.voyage, trip.ship) == (round.voyage, round.ship));
            let ports = place.map(|place| unplaced.remove(place).ports.clone()).unwrap_or_default();
            let nodes: Vec<usize> = [SUPPLY]
                .into_iter()
                .chain(ports.iter().map(|port| port + 1))
                .chain([SUPPLY])
                .collect();
            let is_sailed = |arc: &Arc| nodes.windows(2).any(|leg| leg == [arc.from, arc.to]);
            values.extend(
                round.arcs.iter().map(|arc| (self.columns[&arc.sails], f64::from(is_sailed(arc)))),
            );
        }
        values
    }

    pub fn itineraries(&self, values: &[f64]) -> Vec<Itinerary> {
        let value = |variable: Variable| values[self.columns[&variable]];
        let itinerary = |round: &Round| {
            let next = |&node: &usize| {
                round
                    .arcs
                    .iter()
                    .find(|arc| arc.from == node && value(arc.sails) > 0.5)
                    .map(|arc| arc.to)
                    .filter(|&to| to != SUPPLY)
            };
            let ports: Vec<usize> = std::iter::successors(next(&SUPPLY), next)
                .take(round.unloads.len())
                .map(|node| node - 1)
                .collect();
            let unloads = ports
                .iter()
                .map(|&port| value(round.unloads[port]).max(0.0) * self.volume)
                .collect();
            (!ports.is_empty()).then_some(Itinerary {
                voyage: round.voyage,
                ship: round.ship,
                ports,
                unloads,
            })
        };
        self.rounds.iter().filter_map(itinerary).collect()
    }
}
