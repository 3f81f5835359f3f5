//! Sensitivity, comparison, simulation and regret, against what can be worked out by hand.

use crate::drawing::Drawing;
use crate::support::{Lab, assert_close, assert_has, numbers, texts};

/// Fuel is 100,000 of the total of 178,000, and is proportional to its price.
#[test]
fn an_elasticity_is_the_share_of_the_cost_that_a_price_scales() {
    let lab = Lab::new();
    lab.sweep("[one_at_a_time]\nprice.fuel = { percent = 20 }\nprice.lng = [50, 200]\n[[figure]]\nname = 't'\nkind = 'tornado'");
    let effects = lab.csv("results/sweep/effects.csv");
    assert_close(numbers(&effects, "elasticity")[0], 100.0 / 178.0, 1e-9);
    assert_eq!(texts(&effects, "within_gap"), ["false", "true"]);
    assert_has(&lab.read("results/sweep/t.svg"), &["Fuel price (400 to 600)", "0.562"]);
}

const SALTELLI: &str = "[[figure]]\nname = 'f'\nkind = 'indices'\n[sample]\nmethod = 'saltelli'\ncount = 64\n[sample.keys]
    supply.call_fee = { distribution = 'uniform', min = 0, max = 1000 }\n";

/// The total is a sum of two fees, one with three times the other's range and so nine times its variance.
#[test]
fn sobol_indices_split_an_additive_cost_by_variance() {
    let lab = Lab::new();
    lab.sweep(&format!(
        "{SALTELLI}ports.Away.call_fee = {{ distribution = 'uniform', min = 0, max = 3000 }}"
    ));
    let indices = lab.csv("results/sweep/indices.csv");
    for column in ["first_order", "total_order"] {
        assert!(
            numbers(&indices, column)
                .iter()
                .zip([0.1, 0.9])
                .all(|(found, expected)| (found - expected).abs() < 0.04),
            "{indices:?}"
        );
    }
}

#[test]
fn sobol_indices_are_refused_if_any_point_has_no_plan() {
    let lab = Lab::new();
    let output = lab.sweep(&format!(
        "{SALTELLI}ships.boat.max_speed = {{ distribution = 'uniform', min = 9.5, max = 20 }}"
    ));
    assert_eq!(texts(&lab.csv("results/sweep/indices.csv"), "first_order"), ["", ""]);
    for text in [output.stderr, lab.read("results/sweep/f.svg")] {
        assert_has(&text, &["cannot be computed"]);
    }
}

/// One yuan on a fee is 18 in all, far inside a gap of some hundreds; 1,000 yuan is far outside.
#[test]
fn a_difference_within_the_solvers_gap_is_marked() {
    let lab = Lab::new();
    let table = "[[table]]\nname = 't'\ncolumns = ['supply.call_fee', 'change(total)']\nbaseline = { supply.call_fee = 1000 }";
    lab.write(
        "sweep.toml",
        format!("case = 'yamal'\n[grid]\nsupply.call_fee = [1000, 1001, 2000]\n{table}"),
    );
    lab.boiloff(&["run", "sweep.toml"]).exits(0);
    let rows = lab.csv("results/sweep/t.csv");
    assert_eq!(texts(&rows, "change(total):within_gap"), ["", "true", "false"]);
    assert!(
        numbers(&rows[2..], "change(total):low")[0] <= 18_000.0
            && 18_000.0 <= numbers(&rows[2..], "change(total):high")[0]
    );
    assert_eq!(lab.read("results/sweep/t.md").matches("≈ 18").count(), 1);
}

/// Stock is planned z deviations above its minimum, with deviations added as if correlated. So it
/// falls short with chance epsilon if they are, and with chance Phi(-z sqrt(t)) if they are not.
#[test]
fn simulation_matches_the_closed_form() {
    let lab = Lab::new();
    let simulate = |demand, seed| {
        let settings = [
            "schedule.voyages=4",
            "ports.Away.demand_std=1000",
            "risk.epsilon=0.15865525393145707",
            "risk.safety_stock=correlated",
        ];
        let arguments = [
            "simulate",
            "shuttle.toml",
            "--json",
            "--paths",
            "400000",
            "--demand",
            demand,
            "--seed",
            seed,
        ];
        lab.boiloff(
            &arguments
                .into_iter()
                .chain(settings.into_iter().flat_map(|setting| ["--set", setting]))
                .collect::<Vec<_>>(),
        )
        .exits(0)
        .json()
    };
    // Twice the 95% interval, so that no sound change of the random stream fails the test.
    let covers = |estimate: &serde_json::Value, truth: f64| {
        let [value, low, high] =
            ["value", "low", "high"].map(|part| estimate[part].as_f64().unwrap());
        assert!(
            (value - truth).abs() < high - low && high - low < 0.06 * truth,
            "{estimate} against {truth}"
        );
    };
    let (correlated, independent) = (simulate("correlated", "1"), simulate("independent", "1"));
    covers(&correlated["breaches"][3]["below"], 0.158_655);
    covers(&correlated["any_breach"], 0.158_655);
    // The normal loss function at 1 is 0.083315, and the deviations come to 10,000.
    covers(&correlated["shortage"], 833.15);
    covers(&independent["breaches"][3]["below"], 0.022_750);
    assert_eq!(independent["breaches"][3]["above"]["value"], 0.0);
    assert_eq!(simulate("independent", "1"), independent);
    assert_ne!(simulate("independent", "2")["any_breach"], independent["any_breach"]);
}

/// A plan for 8 days sails at 2000/152 knots where 10 would do; one for 12 days is late.
#[test]
fn repricing_gives_regret_and_violations() {
    let lab = Lab::new();
    lab.sweep("[grid]\nschedule.round_trip_days = [8, 10, 12]\n[reprice]\nunder = { schedule.round_trip_days = 10 }");
    let rows = lab.points();
    assert_close(
        numbers(&rows, "regret")[0],
        1000.0 * ((2000.0_f64 / 152.0).powi(2) - 100.0),
        1e-8,
    );
    assert_eq!(
        (numbers(&rows, "regret")[1], texts(&rows, "violations")),
        (0.0, vec!["0", "0", "1"])
    );
    assert_has(&rows[2]["violated"], &["round_trip", "48 hours"]);
}

/// Two voyages' cargo goes in one trip while holding it is cheaper than a second trip.
#[test]
fn the_point_at_which_routes_change_is_marked() {
    let lab = Lab::new();
    let figure = "[[figure]]\nname = 'f'\nkind = 'line'\nx = 'ports.Away.holding_cost'\ny = 'total'\nroute_changes = true";
    lab.sweep(&format!("[set]\nschedule.voyages = 2\nmodel.idle_ships = true\n[grid]\nports.Away.holding_cost = [1, 2, 3, 4]\n{figure}"));
    assert_eq!(texts(&lab.points(), "trips"), ["1", "1", "2", "2"]);
    assert_eq!(texts(&lab.points(), "routes_changed"), ["false", "false", "true", "false"]);
    // One ring is the legend's.
    assert_eq!(Drawing::of(&lab.read("results/sweep/f.svg")).rings(9.6), 2);
}

/// The first and last words give one margin, and the middle one a smaller.
#[test]
fn a_swing_spans_every_value_of_a_key() {
    let lab = Lab::new();
    lab.sweep(
        "set = { schedule.voyages = 4, ports.Away.demand_std = 1000, risk.epsilon = 0.1 }
        [one_at_a_time]
        risk.safety_stock = ['printed', 'independent', 'correlated']
        price.fuel = [600, 700]",
    );
    let (effects, totals) = (lab.csv("results/sweep/effects.csv"), numbers(&lab.points(), "total"));
    assert!(totals[2] < totals[1] - 1000.0);
    assert_close(totals[1], totals[3], 1e-9);
    assert_close(numbers(&effects, "swing")[0], totals[1] - totals[2], 1e-9);
    assert_eq!((&*effects[0]["low"], &*effects[0]["within_gap"]), ("independent", "false"));
    // The base price of 500 is outside the range that was asked for.
    assert_close(numbers(&effects, "swing")[1], totals[5] - totals[4], 1e-9);
}

#[test]
fn a_measure_that_does_not_vary_is_said_not_to() {
    let lab = Lab::new();
    let output =
        lab.sweep(&format!("sensitivity.measures = ['total', 'trips', 'delivered']\n{SALTELLI}"));
    assert_has(&output.stderr, &["trips does not vary", "delivered does not vary"]);
    assert_has(&lab.read("results/sweep/f.svg"), &["trips does not vary"]);
    assert!(!output.stderr.contains("total"));
}
