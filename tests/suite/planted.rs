//! Seeded cases with every feature of the model, each built around a plan. Its ships, their time and
//! the tanks are only just enough for that plan, so a bound or a proof that cuts too much would show.

use std::fmt::Write;
use std::ops::ControlFlow;

use boiloff::{Call, Case, Draft, FullTrip, Progress, Solver, Status, Trip, audit_full};
use fastrand::Rng;

use crate::support::{Lab, solve_uncorrected};

type Plan = Vec<FullTrip>;

const CLASSES: [&str; 2] = ["a", "b"];
const VIAS: [&str; 2] = ["canal", "north"];
/// Cases from this seed on have ways, carbon zones, tank costs and final stocks too.
const WITH_WAYS: u64 = 1000;
const LARGEST_TANK: f64 = 3e7;

/// Values that strain a solver's arithmetic.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Extreme {
    None,
    /// Stock is a hair from its limits, or from lasting one more period.
    StockAtItsLimit,
    /// Supply stock is so dear to hold that it pays to be rid of cargo.
    NegativePrice,
    /// A class is on offer that no plan can use.
    UnusableClass,
    /// One period has a toll that stands for "forbidden".
    HugeToll,
}

struct Planter {
    extreme: Extreme,
    has_ways: bool,
    random: Rng,
    ports: usize,
    voyages: usize,
    text: String,
}

impl Planter {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn series(&mut self, range: std::ops::Range<i32>) -> String {
        format!(
            "{:?}",
            (0..self.voyages).map(|_| self.random.i32(range.clone())).collect::<Vec<_>>()
        )
    }

    fn line(&mut self, key: &str, value: impl std::fmt::Display) {
        writeln!(self.text, "{key} = {value}").unwrap();
    }

    /// Sets a key to one of some values.
    fn any(&mut self, key: &str, values: &[&str]) {
        let value = self.pick(values);
        self.line(key, value);
    }

    fn by_voyage(&mut self, key: &str, range: std::ops::Range<i32>) {
        let values = self.series(range);
        self.line(key, values);
    }

    fn is_forbidden(&self, voyage: usize) -> bool {
        self.extreme == Extreme::HugeToll && voyage == 1 + self.ports % 2
    }

    fn plan(&mut self, splits: bool) -> Plan {
        let mut trips = Vec::new();
        for voyage in 1..=self.voyages {
            if self.is_forbidden(voyage) {
                continue;
            }
            let mut free: Vec<usize> = (1..=self.ports).collect();
            for _ in 0..self.random.usize(1..4) {
                self.random.shuffle(&mut free);
                let count = self.random.usize(1..=self.ports).min(free.len());
                let ports: Vec<usize> =
                    if splits { free[..count].to_vec() } else { free.drain(..count).collect() };
                let random = &mut self.random;
                let call = |port| Call {
                    port: format!("P{port}"),
                    unload: f64::from(random.u32(20_000..60_000)) / count as f64,
                    speed: 12.0 + 3.0 * random.f64(),
                };
                let (calls, ship) =
                    (ports.into_iter().map(call).collect(), self.pick(&CLASSES).into());
                trips.extend((count > 0).then_some(Trip {
                    voyage,
                    ship,
                    return_speed: 13.0,
                    calls,
                }));
            }
        }
        let full = |trip: Trip| {
            let mut full = FullTrip::from(trip);
            if self.has_ways {
                full.via = self.pick(&[None, Some(VIAS[0]), Some(VIAS[1])]).map(String::from);
            }
            full
        };
        trips.into_iter().map(full).collect()
    }

    /// Each reaches the ports that the plan needs and some others, with hardly a slot to spare.
    fn vias(&mut self, plan: &Plan) {
        for via in VIAS {
            let own = || plan.iter().filter(|it| it.via.as_deref() == Some(via)).map(|it| &it.trip);
            writeln!(self.text, "[via.{via}]").unwrap();
            for (home, port) in ["S", "T"]
                .into_iter()
                .flat_map(|home| (1..=self.ports).map(move |port| (home, format!("P{port}"))))
                .collect::<Vec<_>>()
            {
                let is_end = |trip: &Trip| {
                    trip.calls[0].port == port || trip.calls[trip.calls.len() - 1].port == port
                };
                if own().any(is_end) || self.random.u8(..3) == 0 || (home, &*port) == ("S", "P1") {
                    for (from, to) in [(home, &*port), (&*port, home)] {
                        let miles = self.random.u32(700..2000);
                        self.line(&format!("distances.{from}.{to}"), miles);
                    }
                }
            }
            let used = |voyage| own().filter(|trip| trip.voyage == voyage).count();
            let slots: Vec<usize> =
                (1..=self.voyages).map(|it| used(it) + self.random.usize(..2)).collect();
            let closed: Vec<usize> =
                (1..=self.voyages).filter(|&it| used(it) == 0 && self.random.bool()).collect();
            self.line("closed", format!("{closed:?}"));
            self.by_voyage("toll", 0..120_000);
            if self.random.u8(..4) > 0 {
                self.line("slots", format!("{slots:?}"));
            }
            for (key, range) in [("speed_limit", 15..24), ("fuel_factor", 1..3), ("air", -30..35)] {
                if self.random.bool() {
                    self.by_voyage(key, range);
                }
            }
        }
    }

    fn carbon_share(&mut self) {
        if self.has_ways {
            self.any("carbon_share", &["0", "0.3", "1"]);
        }
    }

    fn ships(&mut self, plan: &Plan) {
        let gases = CLASSES.map(|_| self.pick(&["lost", "lost", "burnt", "forced"]));
        self.any(
            "model.segments",
            if gases == ["lost"; 2] { &["'exact'", "5"] } else { &["'exact'"] },
        );
        for ((class, gas), home) in
            CLASSES.into_iter().zip(gases).zip(["S", self.pick(&["S", "T"])])
        {
            let trips = |voyage| {
                plan.iter().filter(|it| it.trip.voyage == voyage && it.trip.ship == class).count()
                    + usize::from(self.is_forbidden(voyage))
            };
            let counts: Vec<usize> = (1..=self.voyages).map(trips).collect();
            write!(self.text, "[ships.{class}]\nper_voyage = {counts:?}\ngas = '{gas}'\nsupply = '{home}'\ncapacity = 150000\nmin_speed = 10\nmax_speed = 19\n").unwrap();
            for (key, values) in [
                ("fuel_coefficient", &["1e-4", "4e-4"][..]),
                ("hire", &["0", "30000"]),
                ("base_fuel", &["0", "9"]),
                ("heel", &["0", "900"]),
                ("boil_off_per_day", &["0.001", "0.004"]),
                ("methane_slip", &["0", "0.03"]),
            ] {
                self.any(key, values);
            }
        }
    }

    fn unusable_class(&mut self) {
        self.text +=
            "[ships.c]\nper_voyage = 1\nmin_speed = 10\nmax_speed = 19\nfuel_coefficient = 2e-4\n";
        let flaw = self.pick(&[
            "capacity = 150\nround_trip_days = 0.05",
            "capacity = 1e15\nround_trip_days = 0.5\nboil_off_per_day = 0",
            "capacity = 0.001\nhire = 1e6",
            "capacity = 90000\nhire = 1e14",
        ]);
        writeln!(self.text, "{flaw}").unwrap();
    }

    fn terminals(&mut self, plan: &Plan) {
        let third = if self.extreme == Extreme::UnusableClass { ", c = 1" } else { "" };
        for table in ["[supply]\nname = 'S'", "[supplies.T]"] {
            writeln!(self.text, "{table}\nhandling_cost = 1\nhandling_rate = 6000\ncall_fee = {{ a = 90000, b = 50000{third} }}").unwrap();
            self.any("call_hours", &["0", "20"]);
            self.carbon_share();
            self.any("fuel_factor", &["1", "0.7", "1.6"]);
            self.by_voyage("speed_limit", 15..24);
            if self.extreme == Extreme::HugeToll {
                let huge = self.pick(&[1e9, 1e12, 1e15, 1e18]);
                let toll = |voyage| if self.is_forbidden(voyage) { huge } else { 40_000.0 };
                self.line(
                    "toll",
                    format!("{:?}", (1..=self.voyages).map(toll).collect::<Vec<_>>()),
                );
            } else {
                self.by_voyage("toll", 0..90_000);
            }
            if self.extreme == Extreme::NegativePrice || self.random.u8(..3) == 0 {
                let production = if self.voyages > 4 { 200_000 } else { 70_000 };
                write!(self.text, "production = {production}\ninitial_stock = 900000\nmax_stock = {LARGEST_TANK}\n").unwrap();
                match self.extreme {
                    Extreme::NegativePrice => self.any("holding_cost", &["3", "80", "900"]),
                    _ => self.line("holding_cost", 1),
                }
            }
        }
        for port in (1..=self.ports).map(|port| format!("P{port}")) {
            let calls = |voyage| {
                plan.iter()
                    .map(|full| &full.trip)
                    .filter(move |trip| trip.voyage == voyage)
                    .flat_map(|trip| &trip.calls)
                    .filter(|call| call.port == port)
            };
            let unloads: Vec<f64> = (1..=self.voyages)
                .map(|voyage| calls(voyage).map(|call| call.unload).sum())
                .collect();
            let demand = unloads.iter().sum::<f64>() / self.voyages as f64;
            let levels = unloads.iter().scan(0.0, |level, unload| {
                *level += unload - demand;
                Some(*level)
            });
            let (lowest, highest) = levels
                .fold((0.0_f64, 0.0_f64), |(low, high), level| (low.min(level), high.max(level)));
            let closed: Vec<usize> = (1..=self.voyages)
                .filter(|&voyage| unloads[voyage - 1] == 0.0 && self.random.bool())
                .collect();
            // The margin is for what is lost in port.
            let (initial, spare) =
                (1e-3 * demand * self.voyages as f64 - lowest, self.pick(&[0.0, 30_000.0]));
            let (initial, spare) = match self.extreme {
                Extreme::StockAtItsLimit => {
                    let hair = self.pick(&[1e-2, 1e-4, 1e-6, 1e-8]);
                    let periods = (1.0 - lowest / demand.max(1.0)).ceil() * demand;
                    (
                        self.pick(&[hair - lowest, periods + hair, (periods - hair).max(0.0)]),
                        spare + hair,
                    )
                }
                _ => (initial, spare),
            };
            write!(self.text, "[ports.{port}]\ndemand_mean = {demand}\ndemand_std = 0\nmin_stock = 0\ninitial_stock = {initial}\nmax_stock = {}\nclosed = {closed:?}\nhandling_cost = 1\n", initial + highest + spare).unwrap();
            for (key, values) in [
                ("call_fee", &["0", "20000", "150000"][..]),
                ("handling_rate", &["3000", "9000"]),
                ("holding_cost", &["0.3", "6"]),
                ("call_hours", &["0", "18"]),
            ] {
                self.any(key, values);
            }
            self.carbon_share();
            if self.has_ways {
                self.any("tank_cost", &["0", "0.4"]);
                // The plan ends where it starts, but for what is lost in port.
                let least =
                    self.pick(&[0.0, 1.0]) * (initial - 1e-3 * demand * self.voyages as f64);
                self.line("final_stock", least.max(0.0));
            }
        }
    }

    /// Distances are neither symmetric nor metric.
    fn geography(&mut self) {
        let names: Vec<String> = ["S".into(), "T".into()]
            .into_iter()
            .chain((1..=self.ports).map(|port| format!("P{port}")))
            .collect();
        self.text += "[distances]\n";
        for (from, to) in (0..names.len())
            .flat_map(|from| (0..names.len()).map(move |to| (from, to)))
            .filter(|&(from, to)| from != to && from.max(to) > 1)
        {
            let miles = self.random.u32(if from.min(to) < 2 { 1200..2000 } else { 40..600 });
            self.line(&format!("{}.{}", names[from], names[to]), miles);
        }
        self.text += "[seasons.only]\n";
        for key in names
            .iter()
            .map(|name| format!("ports.{name}"))
            .chain(["passage", "passages.T", "legs.P1.P2", "legs.S.P2"].map(String::from))
        {
            self.by_voyage(&key, -30..35);
        }
    }
}

/// The least value of a key, between two, at which the plan keeps a rule by more than the audit's tolerance.
fn tighten(
    draft: Draft,
    plan: &Plan,
    key: &str,
    rule: &str,
    (mut low, mut high): (f64, f64),
) -> Draft {
    for _ in 0..20 {
        let middle = (low + high) / 2.0;
        let violations = audit_full(&draft.clone().set(key, middle).resolve().unwrap(), plan)
            .unwrap()
            .violations;
        *(if violations.iter().any(|each| each.rule == rule) { &mut low } else { &mut high }) =
            middle;
    }
    draft.set(key, high * (1.0 + 1e-5))
}

fn planted(seed: u64, ports: usize, voyages: usize, extreme: Extreme) -> (Draft, Plan) {
    let has_ways = seed >= WITH_WAYS;
    let mut planter = Planter {
        extreme,
        has_ways,
        random: Rng::with_seed(seed),
        ports,
        voyages,
        text: String::new(),
    };
    let splits = planter.random.bool();
    let plan = planter.plan(splits);
    planter.line(
        "schedule",
        format!("{{ voyages = {voyages}, interval_days = 14, round_trip_days = 60 }}"),
    );
    // With no loss in port, the plan's stock is known to the last digit.
    let handled = if extreme == Extreme::StockAtItsLimit { 0 } else { 40_000 };
    planter.line("boil_off", format!("{{ model = 'variable', delta = 2e-7, lng_temperature = -162, fixed_ambient = 45, handling_volume = {handled} }}"));
    planter.line("risk", "{ epsilon = 0.1, safety_stock = 'independent' }");
    let dear = planter.pick(&[1, 10]);
    planter.by_voyage("price.lng", 100 * dear..500 * dear);
    planter.by_voyage("price.fuel", 300..900);
    planter.any("price.carbon", if has_ways { &["80", "900"] } else { &["0", "80"] });
    planter.line("model.split_deliveries", splits);
    let must_idle = matches!(extreme, Extreme::UnusableClass | Extreme::HugeToll);
    planter.any("model.idle_ships", if must_idle { &["true"] } else { &["true", "false"] });
    planter.ships(&plan);
    if extreme == Extreme::UnusableClass {
        planter.unusable_class();
    }
    planter.terminals(&plan);
    if has_ways {
        planter.vias(&plan);
    }
    planter.geography();

    let mut draft = Draft::load(Lab::new().write("case.toml", &planter.text)).unwrap();
    for class in CLASSES {
        draft = tighten(
            draft,
            &plan,
            &format!("ships.{class}.capacity"),
            "capacity",
            (20_000.0, 150_000.0),
        );
        draft = tighten(
            draft,
            &plan,
            &format!("ships.{class}.round_trip_days"),
            "round_trip",
            (10.0, 60.0),
        );
    }
    let with_tank = draft.clone().set("supply.max_stock", LARGEST_TANK).resolve().is_ok();
    (
        if with_tank {
            tighten(draft, &plan, "supply.max_stock", "supply_max_stock", (1.0, LARGEST_TANK))
        } else {
            draft
        },
        plan,
    )
}

/// The cheapest feasible plan that small random changes reach from this one. It knows only the audit.
fn descend(case: &Case, mut plan: Plan, random: &mut Rng) -> f64 {
    let cost = |plan: &Plan| {
        audit_full(case, plan)
            .ok()
            .filter(|audit| audit.violations.is_empty())
            .map_or(f64::INFINITY, |audit| audit.objective)
    };
    let mut best = cost(&plan);
    for _ in 0..1500 {
        let mut changed = plan.clone();
        for _ in 0..random.usize(1..4) {
            let FullTrip { trip, via, .. } = &mut changed[random.usize(..plan.len())];
            let (call, other, factor) = (
                random.usize(..trip.calls.len()),
                random.usize(..trip.calls.len()),
                1.0 + (random.f64() - 0.5).powi(3),
            );
            match random.u8(..6) {
                5 => *via = VIAS.get(random.usize(..3)).map(|&name| name.into()),
                0 => trip.calls.swap(call, other),
                1 => trip.return_speed *= factor,
                2 => trip.calls[call].unload *= factor,
                3 => trip.ship = CLASSES[random.usize(..2)].into(),
                _ => trip.calls[call].speed *= factor,
            }
        }
        if cost(&changed) < best {
            (best, plan) = (cost(&changed), changed);
        }
    }
    best
}

fn check(seed: u64, ports: usize, voyages: usize, gap: f64) {
    let (draft, plan) = planted(seed, ports, voyages, Extreme::None);
    let case = draft.set("solver.gap", gap).resolve().unwrap();
    let known = audit_full(&case, &plan).unwrap();
    assert_eq!(known.violations, [], "seed {seed}");
    let solution = solve_uncorrected(&case);
    assert_eq!(solution.status, Status::Optimal, "seed {seed}: {:?}", solution.reason);
    let mut random = Rng::with_seed(seed);
    for start in [plan, solution.full_trips().unwrap()] {
        // The descent may lean on the audit's tolerance.
        let found = descend(&case, start, &mut random);
        assert!(
            solution.lower_bound.unwrap() <= found * (1.0 + 1e-5),
            "seed {seed}: {solution:?} against {found}"
        );
    }
}

#[test]
fn no_bound_is_above_a_planted_plan_or_a_plan_near_it() {
    (0..30).for_each(|seed| check(seed, 3, 3, 1e-4));
    (30..36).for_each(|seed| check(seed, 7, 2, 1e-2));
}

#[test]
fn nor_is_one_with_ways_and_carbon_zones() {
    (0..40).for_each(|seed| check(WITH_WAYS + seed, 3, 3, 1e-4));
    (40..46).for_each(|seed| check(WITH_WAYS + seed, 7, 2, 1e-2));
    use Extreme::*;
    let extremes = [None, StockAtItsLimit, NegativePrice, UnusableClass, HugeToll];
    for (seed, extreme) in (WITH_WAYS + 50..).zip(extremes.into_iter().cycle()).take(10) {
        check_both_formulations(seed, 3, 3, extreme);
    }
    check_both_formulations(WITH_WAYS, 2, 64, None);
}

/// Some of these cannot be proven, so each solve is stopped a moment after it has a plan as good as the
/// planted one. The time limit only ends a solve that never finds one.
fn check_both_formulations(
    seed: u64,
    ports: usize,
    voyages: usize,
    extreme: Extreme,
) -> [Status; 2] {
    let (draft, plan) = planted(seed, ports, voyages, extreme);
    let draft = draft.set("solver.gap", 1e-3).set("solver.time_limit", 120);
    let (case, name) = (draft.resolve().unwrap(), format!("{extreme:?}, seed {seed}"));
    let known = audit_full(&case, &plan).unwrap();
    assert_eq!(known.violations, [], "{name}");
    let solutions = ["routes", "arcs"].map(|formulation| {
        let is_enough = |progress: &Progress| match formulation {
            "routes" => {
                progress.objective.is_some_and(|own| own <= known.objective * 1.001)
                    && progress.seconds > 0.5
            }
            _ => progress.seconds > 2.0,
        };
        let watcher = |progress: &Progress| {
            assert_ne!(progress.source, Some("correction"), "{name}, {formulation}");
            if is_enough(progress) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let case = draft.clone().set("solver.formulation", formulation).resolve().unwrap();
        Solver::new(&case).watch(watcher).solve()
    });
    let found = solutions[0].objective.unwrap_or_else(|| panic!("{name}: {:?}", solutions[0]));
    assert!(found <= known.objective * 1.001, "{name}: {found} against {}", known.objective);
    let best = descend(&case, solutions[0].full_trips().unwrap(), &mut Rng::with_seed(seed));
    let best =
        solutions.iter().filter_map(|it| it.objective).fold(best.min(known.objective), f64::min);
    solutions.map(|solution| {
        assert!(
            !matches!(solution.status, Status::Infeasible | Status::Error),
            "{name}: {solution:?}"
        );
        // The descent may lean on the audit's tolerance, which a hair of stock is within.
        let best =
            if extreme == Extreme::StockAtItsLimit { found.min(known.objective) } else { best };
        assert!(
            solution.lower_bound <= Some(best * (1.0 + 1e-5)),
            "{name}: {solution:?} against {best}"
        );
        solution.status
    })
}

#[test]
fn extreme_values_give_a_plan_and_no_false_proof_in_either_formulation() {
    use Extreme::*;
    for extreme in [StockAtItsLimit, NegativePrice, UnusableClass, HugeToll] {
        let statuses: Vec<[Status; 2]> = (0..8)
            .map(|seed| check_both_formulations(seed, 2 + seed as usize % 2, 3, extreme))
            .collect();
        assert!(statuses.iter().any(|both| both[0] == Status::Optimal), "{extreme:?}");
    }
}

#[test]
fn long_horizons_give_a_plan_and_no_false_proof_in_either_formulation() {
    for (seed, extreme) in (0..).zip([Extreme::None, Extreme::NegativePrice, Extreme::HugeToll]) {
        check_both_formulations(seed, 2, 64, extreme);
    }
}
