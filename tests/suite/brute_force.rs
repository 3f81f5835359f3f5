//! The solver against exhaustive search. The search knows nothing of the solver: it builds plans
//! and lets the audit price them.

use boiloff::{Call, Case, Plan, Status, Trip, audit, solve};

use crate::generate::random_case;
use crate::support::{assert_close, case_from};

fn cost(case: &Case, plan: &Plan) -> f64 {
    audit(case, plan)
        .ok()
        .filter(|audit| audit.violations.is_empty())
        .map_or(f64::INFINITY, |audit| audit.objective)
}

/// Every ordered selection of the items, the empty one too.
fn arrangements(items: &[usize]) -> Vec<Vec<usize>> {
    let starting_with = |&first: &usize| {
        let rest: Vec<usize> = items.iter().copied().filter(|&item| item != first).collect();
        arrangements(&rest).into_iter().map(move |tail| [vec![first], tail].concat())
    };
    items.iter().flat_map(starting_with).chain([Vec::new()]).collect()
}

fn trip(
    voyage: usize,
    ship: &str,
    order: &[usize],
    unload: impl Fn(usize) -> f64,
    speed: f64,
) -> Option<Trip> {
    let calls = order
        .iter()
        .map(|&port| Call { port: format!("P{port}"), unload: unload(port), speed })
        .collect();
    (!order.is_empty()).then(|| Trip { voyage, ship: ship.into(), return_speed: speed, calls })
}

/// Every plan for one voyage in which each port gets `volumes[port]` from the one ship that calls.
fn voyage_plans(voyage: usize, volumes: &[f64], speed: f64) -> Vec<Vec<Trip>> {
    let ports: Vec<usize> = (1..=volumes.len()).collect();
    let mut plans = Vec::new();
    for first in arrangements(&ports) {
        let rest: Vec<usize> = ports.iter().copied().filter(|port| !first.contains(port)).collect();
        for second in arrangements(&rest).into_iter().filter(|second| {
            rest.iter().all(|port| second.contains(port) || volumes[port - 1] == 0.0)
        }) {
            let trips = [("large", &first), ("small", &second)]
                .map(|(ship, order)| trip(voyage, ship, order, |port| volumes[port - 1], speed));
            plans.push(trips.into_iter().flatten().collect());
        }
    }
    plans
}

/// With no loss in port, one speed and data in whole lots, some optimum delivers whole lots. So
/// trying every routing with every split of the lots between two voyages finds it.
#[test]
fn routes_and_volumes_match_exhaustive_search() {
    const LOT: f64 = 10_000.0;
    let mut feasible = 0;
    for seed in 0..10 {
        let overrides = [
            "boil_off.delta=0",
            "model.split_deliveries=false",
            "ships.*.min_speed=20",
            "ships.large.capacity=50000",
            "ships.small.capacity=30000",
            "ports.*.demand_mean=[10000, 20000]",
            "ports.*.demand_std=0",
            "ports.*.initial_stock=10000",
            "ports.*.max_stock=30000",
            "solver.gap=1e-9",
        ];
        let case = case_from(&random_case(seed, 3, 2), &overrides);
        let mut best = f64::INFINITY;
        for choice in 0..27_usize {
            let first: Vec<f64> =
                (0..3).map(|port| LOT * (1 + choice / 3_usize.pow(port) % 3) as f64).collect();
            let second: Vec<f64> = first.iter().map(|volume| 3.0 * LOT - volume).collect();
            let later = voyage_plans(2, &second, 20.0);
            for early in voyage_plans(1, &first, 20.0) {
                best = later
                    .iter()
                    .map(|late| {
                        cost(&case, &Plan { trips: [early.clone(), late.clone()].concat() })
                    })
                    .fold(best, f64::min);
            }
        }
        let solution = solve(&case);
        assert_eq!(solution.status == Status::Infeasible, best.is_infinite(), "seed {seed}");
        if let Some(objective) = solution.objective {
            assert_close(objective, best, 1e-8);
            feasible += 1;
        }
    }
    assert!(feasible >= 5);
}

/// Sets the speeds of one trip from leg `leg` on, and returns the plan's cost. That is convex in the
/// paces, so nested golden sections find its minimum. The way home takes the time that is left.
fn best_speeds(case: &Case, plan: &mut Plan, trip: usize, leg: usize) -> f64 {
    let (mut slow, mut fast) = (11.0, 20.0);
    if leg == plan.trips[trip].calls.len() {
        for _ in 0..18 {
            plan.trips[trip].return_speed = (slow + fast) / 2.0;
            *(if cost(case, plan).is_finite() { &mut fast } else { &mut slow }) =
                plan.trips[trip].return_speed;
        }
        plan.trips[trip].return_speed = fast;
        return cost(case, plan);
    }
    let mut at = |speed: f64| {
        plan.trips[trip].calls[leg].speed = speed;
        (speed, best_speeds(case, plan, trip, leg + 1))
    };
    let mut best = at(slow + 0.618_033_988_75 * (fast - slow));
    for _ in 0..18 {
        let other = at(slow + fast - best.0);
        let (lower, upper) = if other.0 < best.0 { (other, best) } else { (best, other) };
        // Too slow is the only way to be infeasible, so a tie of infinities looks faster.
        if lower.1 < upper.1 {
            (fast, best) = (upper.0, lower)
        } else {
            (slow, best) = (lower.0, upper)
        }
    }
    at(best.0).1
}

/// In one voyage with no loss in port, each port gets just what it needs. That leaves every routing,
/// and a search over speeds, under strong boil-off at sea.
#[test]
fn routes_and_speeds_match_exhaustive_search() {
    for seed in 0..2 {
        let overrides = [
            "boil_off.handling_volume=0",
            "model.split_deliveries=false",
            "model.segments=exact",
            "ships.*.capacity=62000",
            "solver.gap=1e-8",
            "ports.*.demand_mean=20000",
            "ports.*.demand_std=0",
            "ports.*.initial_stock=10000",
        ];
        let case = case_from(&random_case(seed, 3, 1), &overrides);
        let plans = voyage_plans(1, &[20_000.0; 3], 20.0)
            .into_iter()
            .map(|trips| Plan { trips })
            .filter(|plan| cost(&case, plan).is_finite());
        let costs = plans.map(|mut plan| {
            (0..plan.trips.len())
                .fold(f64::INFINITY, |_, trip| best_speeds(&case, &mut plan, trip, 0))
        });
        let (best, solution) = (costs.fold(f64::INFINITY, f64::min), solve(&case));
        // The search may use the audit's tolerance on time, which the solver does not.
        assert!(solution.lower_bound.unwrap() <= best * (1.0 + 3e-6), "seed {seed}");
        assert_close(solution.objective.unwrap(), best, 2e-5);
    }
}
