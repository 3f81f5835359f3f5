//! Cases at the edge of the solver's arithmetic. Each has a plan, and must get it with no false proof.

use boiloff::{Draft, Plan, Solution, Status, audit};

use crate::support::{assert_close, overridden, repository, solve_uncorrected};

fn solved(name: &str, overrides: &[&str]) -> Solution {
    let draft = Draft::load(repository(&format!("tests/cases/solver/{name}.toml"))).unwrap();
    solve_uncorrected(&overridden(draft, overrides))
}

#[test]
fn both_formulations_reach_a_known_plan_and_stay_below_it() {
    for name in
        ["tiny-slack", "tiny-slack-one-plan", "force-gas-for-the-tank", "lose-gas-for-the-tank"]
    {
        let path = repository(&format!("tests/cases/solver/{name}.toml"));
        let text = std::fs::read_to_string(path.with_extension("plan.json")).unwrap();
        let plan: Plan = serde_json::from_str(&text).unwrap();
        let known = audit(&Draft::load(path).unwrap().resolve().unwrap(), &plan).unwrap();
        assert_eq!(known.violations, []);
        let [routes, arcs] = ["solver.formulation=routes", "solver.formulation=arcs"]
            .map(|formulation| solved(name, &[formulation]));
        assert_eq!(routes.status, Status::Optimal, "{name}");
        for solution in [routes, arcs] {
            assert!(solution.lower_bound.unwrap() <= known.objective, "{name}: {solution:?}");
            assert!(
                solution.objective.unwrap() <= known.objective * 1.0001,
                "{name}: {solution:?}"
            );
        }
    }
}

#[test]
fn a_trip_that_no_plan_uses_changes_nothing() {
    // Every port is closed in the first period, so its toll is never paid.
    for (name, with, without) in [
        ("tiny-slack", "supply.toll=[1e15, 0, 0, 0]", "supply.toll=0"),
        ("unusable-class", "ships.b.per_voyage=[0, 1, 0]", "ships.b.per_voyage=0"),
    ] {
        let [with, without] = [with, without].map(|setting| solved(name, &[setting]));
        assert_eq!((with.status, without.status), (Status::Optimal, Status::Optimal), "{name}");
        assert_close(with.objective.unwrap(), without.objective.unwrap(), 1e-4);
    }
}

#[test]
fn steep_and_negative_prices_neither_stop_nor_hang_a_solve() {
    for name in ["full-ships-at-top-speed", "negative-mile-cost"] {
        let solution = solved(name, &["solver.gap=0.015"]);
        assert_eq!(solution.status, Status::Optimal, "{name}: {:?}", solution.reason);
    }
}
