//! Columns of the user's own.

use crate::support::{Lab, assert_close, assert_has, numbers, texts};

/// The totals are 98,000 and 198,000, for 20,000 m³.
const PRICES: &str = "grid.price.fuel = [100, 600]\n";

#[test]
fn a_formula_serves_wherever_a_column_does() {
    let lab = Lab::new();
    lab.sweep(&format!(
        "{PRICES}columns.twice = {{ formula = '2 * per_m3', label = 'Doubled', unit = 'money/m³' }}
        columns.per_m3 = 'total / delivered'
        columns.none = 'total / (price.fuel - 100)'
        one_at_a_time.supply.call_fee = [21000]
        sensitivity.measures = ['per_m3']
        table = [{{ name = 't', columns = ['twice', 'percent(per_m3)'], baseline = {{ price.fuel = 100 }}, where = {{ per_m3 = {{ above = 9, below = 10 }} }} }}]
        figure = [{{ name = 'f', kind = 'line', x = 'price.fuel', y = 'per_m3' }}]
        check = [{{ claim = 'c', column = 'max(per_m3)', near = 10.9, within_percent = 0.001 }}]"
    ));
    assert_eq!(
        lab.shown("results/sweep/t.md"),
        ["Doubled (USD/m³)|per_m3, change (%)", "19.80|102"]
    );
    assert_has(&lab.read("results/sweep/f.svg"), &["per_m3 (USD/m³)"]);
    assert_has(&lab.read("results/sweep/checks.md"), &["| reproduced"]);
    assert_close(numbers(&lab.csv("results/sweep/effects.csv"), "swing")[0], 1.0, 1e-9);
    assert_eq!(texts(&lab.points(), "none")[0], "");
}

#[test]
fn a_key_has_the_value_of_each_rows_own_case() {
    let lab = Lab::new();
    lab.sweep(&format!(
        "{PRICES}set = {{ schedule.voyages = 2, ports.Away.demand_mean = [10000, 30000] }}
        scenarios = {{ plain = {{}}, scaled = {{ 'scale.price' = 3, ships.boat.capacity = 60000 }} }}
        [columns]
        oil = 'fuel_tonnes * price.fuel - fuel'
        room = 'ships.boat.capacity / mean(ports.Away.demand_mean)'
        met = {{ from = 'stocks', formula = 'demand_mean / ports.Away.demand_mean + trips' }}"
    ));
    assert!(numbers(&lab.points(), "oil").iter().all(|left| left.abs() < 1e-6));
    assert_eq!(numbers(&lab.points(), "room"), [2.5, 2.5, 3.0, 3.0]);
    let met = numbers(&lab.csv("results/sweep/stocks.csv"), "met");
    assert!(met.len() == 8 && met.iter().all(|met| (met - 3.0).abs() < 1e-6), "{met:?}");
}

#[test]
fn a_faulty_formula_is_refused_before_any_solve() {
    for (column, message) in [
        ("x = 'total / deliverd'", "did you mean `delivered`"),
        ("x = 'total / price.feul'", "did you mean `price.fuel`"),
        ("x = { from = 'legs', formula = 'sped' }", "did you mean `speed`"),
        (
            "x = 'total /'",
            "sweep.toml:4: columns.x: the formula needs a number or a name at its end",
        ),
        ("x = 'x + 1'", "leads back to itself"),
        ("x = 'status + 1'", "`status` is not a number"),
        ("x = 'ports.Away.demand_mean'", "write mean(ports.Away.demand_mean)"),
        ("total = '1'", "that of another column"),
        ("x = { from = 'effects', formula = '1' }", "has no effects"),
    ] {
        Lab::assert_refused(
            &format!("set.ports.Away.demand_mean = [1]\n[columns]\n{column}"),
            &[message],
        );
    }
}

#[test]
fn a_formula_of_money_is_money_whatever_its_unit_is_called() {
    let design = "grid.currency = ['USD', 'EUR']\ntable = [{ name = 't', columns = ['mean(x)'] }]";
    Lab::assert_refused(
        &format!("{design}\ncolumns.x = {{ formula = 'total / 1e3', unit = 'k' }}"),
        &["would mix"],
    );
    Lab::new().sweep(&format!("{design}\ncolumns.x = '100 * fuel / total'"));
}
