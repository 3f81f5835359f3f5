//! The solver against optima and plans found by other programs.

use boiloff::{Draft, audit};

use crate::support::{Lab, assert_close, optimal, overridden, repository, yamal};

fn references() -> Vec<(Draft, f64)> {
    let rows = csv::Reader::from_path(repository("tests/reference/optima.csv"))
        .unwrap()
        .into_deserialize();
    let load = |(name, optimum, _): (String, f64, f64)| {
        (Draft::load(repository("tests/reference").join(name)).unwrap(), optimum)
    };
    rows.map(|row| load(row.unwrap())).collect()
}

/// SCIP's optima are printed to 0.1 and use its tolerance, which is all that a bound may exceed them by.
#[test]
fn the_reference_optima_are_reached_and_never_overshot() {
    assert_eq!(references().len(), 8);
    for (draft, optimum) in references() {
        for gap in [1e-4, 1e-7] {
            let case = draft.clone().set("solver.gap", gap).resolve().unwrap();
            let solution = optimal(&case);
            assert_close(solution.cost.unwrap().total, optimum, gap + 3e-8);
            assert!(solution.lower_bound.unwrap() <= optimum * (1.0 + 3e-8));
            assert_eq!(audit(&case, &solution.plan().unwrap()).unwrap().violations, []);
        }
    }
}

/// The optima are printed to 0.01, and SCIP's plans may lean on its tolerance.
#[test]
fn the_reference_carriers_reach_their_optima() {
    let folder = repository("tests/reference/carrier");
    let rows: Vec<_> = csv::Reader::from_path(folder.join("optima.csv"))
        .unwrap()
        .into_records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rows.len(), 20);
    for (row, gap) in rows.iter().flat_map(|row| [(row, 1e-4), (row, 1e-7)]) {
        let optimum: f64 = row[1].parse().unwrap();
        let solution = optimal(
            &Draft::load(folder.join(&row[0])).unwrap().set("solver.gap", gap).resolve().unwrap(),
        );
        assert_close(solution.cost.unwrap().total, optimum, gap + 1e-7);
        assert!(solution.lower_bound.unwrap() <= optimum * (1.0 + 1e-7), "{}", &row[0]);
    }
}

#[test]
fn the_references_with_ways_reach_their_optima_and_verify_at_their_cost_parts() {
    let (lab, folder) = (Lab::new(), repository("tests/reference/via"));
    let rows = csv::Reader::from_path(folder.join("optima.csv")).unwrap().into_deserialize();
    let rows: Vec<(String, f64)> = rows.map(Result::unwrap).collect();
    assert_eq!(rows.len(), 12);
    for (name, optimum) in rows {
        let draft = Draft::load(folder.join(&name)).unwrap();
        for gap in [1e-4, 1e-7] {
            let solution = optimal(&draft.clone().set("solver.gap", gap).resolve().unwrap());
            assert_close(solution.cost.unwrap().total, optimum, gap + 1e-7);
            assert!(solution.lower_bound.unwrap() <= optimum * (1.0 + 1e-7), "{name}");
        }
        let by_arcs = overridden(draft, &["solver.formulation=arcs", "solver.gap=0.01"]);
        let by_arcs = crate::support::solve_uncorrected(&by_arcs);
        assert!(
            (0.9 * optimum..=optimum * (1.0 + 1e-7)).contains(&by_arcs.lower_bound.unwrap()),
            "{name}"
        );

        let [case, plan] = ["toml", "json"].map(|kind| folder.join(&name).with_extension(kind));
        let paths = [&case, &plan].map(|path| path.to_str().unwrap());
        let audit = lab.boiloff(&["verify", paths[0], paths[1], "--json"]).exits(0).json();
        let known: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&plan).unwrap()).unwrap();
        for (part, amount) in known["cost"].as_object().unwrap() {
            let found = audit["cost"].get(part).unwrap_or(&audit[part]).as_f64().unwrap();
            assert!((found - amount.as_f64().unwrap()).abs() < 1e-6, "{name}: {part} is {found}");
        }
    }
}

/// The arc formulation is a relaxation, so its bound lies below the optimum; and a fair one, so not far below.
#[test]
fn the_arc_formulation_brackets_the_reference_optima() {
    for (draft, optimum) in references() {
        let solution =
            crate::support::solve_uncorrected(&overridden(draft, &["solver.formulation=arcs"]));
        let (bound, objective) = (solution.lower_bound.unwrap(), solution.objective.unwrap());
        assert!(
            bound <= optimum * (1.0 + 3e-8) && optimum <= objective * (1.0 + 3e-8),
            "{bound}, {optimum}, {objective}"
        );
        assert!(
            bound > 0.98 * optimum && objective < 1.01 * optimum,
            "{bound}, {optimum}, {objective}"
        );
    }
}

/// Each figure is the cost of a feasible plan from a separate program, so no optimum is above it.
#[test]
fn yamal_costs_no_more_than_plans_found_independently() {
    let physical = ["boil_off.delta=2e-7", "ships.arc7.fuel_coefficient=1e-3", "solver.gap=1e-3"];
    let known: [(&[&str], f64); 10] = [
        (&[], 74.981121),
        (&["boil_off.model=fixed"], 75.808284),
        (&["season=summer"], 75.146392),
        (&["price.lng=3600"], 74.092238),
        (&["price.lng=6400"], 75.865405),
        (&["risk.epsilon=0.06"], 77.725881),
        (&["risk.epsilon=0.20"], 70.561518),
        (&["risk.safety_stock=independent"], 68.688487),
        (&["model.idle_ships=true", "solver.gap=1e-3"], 64.510806),
        (&physical, 444.240962),
    ];
    for (overrides, millions) in known {
        let solution = optimal(&yamal(&[overrides, &["model.segments=exact"]].concat()));
        assert!(solution.lower_bound.unwrap() <= millions * 1e6 + 1.0, "{overrides:?}");
        assert!(
            solution.objective.unwrap() <= millions * 1e6 * (1.0 + solution.gap.unwrap().max(1e-4)),
            "{overrides:?}"
        );
    }
}

/// Two customers 5 and 10 away along a line, with tanks for one period: both are served in each of
/// two periods by one tour of 20. The depot ends them with 25 and 30 in stock, at 0.1 each.
#[test]
fn an_imported_dimacs_instance_has_its_cost_by_hand() {
    let lab = Lab::new();
    lab.write(
        "line.dat",
        "3 2 100 2\r\n0 0 0 20 20 0.1\r\n1 3 4 0 5 0 5 0.3\r\n\r\n2\t6.2\t8\t0\t10\t0\t10\t0.3\r\n",
    );
    lab.write("line.toml", lab.boiloff(&["import", "dimacs", "line.dat"]).exits(0).stdout);
    let solution = lab.boiloff(&["solve", "line.toml", "--json"]).exits(0).json();
    assert_close(solution["objective"].as_f64().unwrap(), 40.0 + 5.5, 1e-9);
}
