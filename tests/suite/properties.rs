//! What must hold on any case, tried on seeded ones.

use boiloff::{Status, audit, solve};

use crate::generate::random_case;
use crate::support::{assert_close, case_from, optimal, yamal};

const SUPPLY: [&str; 4] = [
    "supply.production=80000",
    "supply.initial_stock=10000",
    "supply.max_stock=90000",
    "supply.holding_cost=4",
];

/// A bound that is valid lies below every feasible plan, whoever found it.
#[test]
fn each_formulations_bound_is_below_the_others_plan() {
    let mut statuses = Vec::new();
    for seed in 0..18 {
        let text = random_case(seed, 3, 2);
        // The arc formulation is slow with many secants, so only a few cases keep theirs.
        let segments: &[&str] = if seed % 8 == 0 { &[] } else { &["model.segments=3"] };
        let tightness = [&SUPPLY[..], &["scale.ships.*.capacity=0.55"], &[]][seed as usize % 3];
        let changes = &[segments, tightness, &["solver.gap=1e-3"]].concat()[..];
        let [routes, arcs] =
            ["solver.formulation=routes", "solver.formulation=arcs"].map(|formulation| {
                crate::support::solve_uncorrected(&case_from(
                    &text,
                    &[changes, &[formulation]].concat(),
                ))
            });
        statuses.push(routes.status);
        if routes.status == Status::Infeasible {
            assert_eq!(arcs.objective, None, "seed {seed}");
            continue;
        }
        assert_eq!(routes.status, Status::Optimal, "seed {seed}");
        assert_eq!(
            audit(&case_from(&text, changes), &arcs.plan().unwrap()).unwrap().violations,
            [],
            "seed {seed}"
        );
        for (bound, objective) in [(&routes, &arcs), (&arcs, &routes), (&routes, &routes)]
            .map(|(a, b)| (a.lower_bound.unwrap(), b.objective.unwrap()))
        {
            assert!(bound <= objective * (1.0 + 1e-9), "seed {seed}: {bound} above {objective}");
        }
    }
    assert!(
        statuses.contains(&Status::Infeasible)
            && statuses.iter().filter(|&&status| status == Status::Optimal).count() >= 9
    );
}

/// A loose solve drops far more than a tight one, so it is where a wrong bound would show.
#[test]
fn a_loose_solves_bound_is_below_a_tight_solves_plan() {
    for seed in 100..112 {
        let text = random_case(seed, 5, 2);
        let [loose, tight] = ["solver.gap=1e-2", "solver.gap=1e-5"]
            .map(|gap| solve(&case_from(&text, &[gap, "scale.ships.*.capacity=1.3"])));
        assert_eq!((loose.status, tight.status), (Status::Optimal, Status::Optimal), "seed {seed}");
        assert!(
            loose.lower_bound <= tight.objective && tight.lower_bound <= loose.objective,
            "seed {seed}"
        );
    }
}

/// Every plan costs more at a higher price, so the best one does.
#[test]
fn cost_never_falls_as_a_price_rises() {
    for (seed, key) in (0..8).zip(["price.lng", "price.fuel"].into_iter().cycle()) {
        let text = random_case(seed, 4, 2);
        let solutions = [1000, 1010, 3000, 9000].map(|price| {
            optimal(&case_from(&text, &[&format!("{key}={price}"), "scale.ships.*.capacity=1.5"]))
        });
        assert!(
            solutions.windows(2).all(|pair| pair[0].lower_bound <= pair[1].objective),
            "seed {seed}"
        );
        assert!(solutions[0].objective < solutions[3].lower_bound, "seed {seed}");
    }
}

/// Halving each segment can only lower the secants, and quarters their largest error.
#[test]
fn nested_secants_fall_to_the_exact_optimum() {
    let mut coarse_errors = 0.0;
    for seed in 0..4 {
        let text = random_case(seed, 3, 2);
        let objective = |segments: &str| {
            optimal(&case_from(
                &text,
                &[
                    &format!("model.segments={segments}"),
                    "solver.gap=1e-7",
                    "scale.ships.*.capacity=1.5",
                ],
            ))
            .objective
            .unwrap()
        };
        let objectives = ["2", "4", "8", "32", "256", "exact"].map(objective);
        assert!(
            objectives.windows(2).all(|pair| pair[1] <= pair[0] * (1.0 + 1e-7)),
            "seed {seed}: {objectives:?}"
        );
        coarse_errors += objectives[0] / objectives[5] - 1.0;
        assert_close(objectives[4], objectives[5], 1e-5);
    }
    assert!(coarse_errors > 1e-3);
}

/// No choice depends on a clock or on a hash map's order.
#[test]
fn a_solve_that_branches_repeats_exactly() {
    let case = yamal(&["model.idle_ships=true", "solver.gap=5e-3"]);
    let (first, second) = rayon::join(|| solve(&case), || solve(&case));
    assert_eq!((first.trips, first.lower_bound), (second.trips, second.lower_bound));
}
