//! Scenarios, formulas and figures that are easy to get wrong in silence, or too late.

use crate::support::{Lab, assert_close, assert_has, numbers, texts};

#[test]
fn a_scenario_solves_the_case_that_it_names_also_from_frozen_inputs() {
    let lab = Lab::new();
    lab.write(
        "cases/far.toml",
        "extends = '../shuttle.toml'\nname = 'Far'\ndistances.Home.Away = 1500",
    );
    lab.write(
        "cases/euro.toml",
        crate::support::SHUTTLE.replace("USD", "EUR").replace("lng = 100", "lng = 1"),
    );
    lab.write("base/base.toml", "case = '../shuttle.toml'\n[scenarios.near]\n[scenarios.far]\nextends = '../cases/far.toml'");
    lab.write("sweep.toml", "extends = 'base/base.toml'\n[scenarios.euro]\ncase = 'cases/euro.toml'\ndistances.Home.Away = 500\n[scenarios.built_in]\ncase = 'yamal'");
    lab.boiloff(&["run", "sweep.toml"]).exits(0);
    let points = lab.untimed("results/sweep/points.csv");
    assert_eq!(numbers(&points, "miles")[..3], [2000.0, 3000.0, 1000.0]);
    assert_eq!(texts(&points, "currency"), ["USD", "USD", "EUR", "CNY"]);

    let other = Lab::new();
    other.write("sweep.toml", lab.read("results/sweep/inputs.toml"));
    other.boiloff(&["run", "sweep.toml"]).exits(0);
    assert_eq!(other.untimed("results/sweep/points.csv"), points);

    Lab::assert_refused(
        "[scenarios.a]\ncase = 'absent.toml'",
        &["sweep.toml:3: case: there is no file"],
    );
    Lab::assert_refused(
        "[scenarios.a]\ncase = 'yamal'\nextends = 'qatar-year'",
        &["names two cases"],
    );
    Lab::assert_refused("grid.extends = ['yamal']", &["give it as `case`"]);
}

/// The shuttle delivers 20,000 m3 for 178,000, and burns 200 t of oil.
#[test]
fn a_formulas_unit_is_converted_to_or_said_to_be_a_label() {
    let per_mmbtu = 178_000.0 / 20_000.0 / 23.0;
    for (formula, unit, value, warning) in [
        ("1.05 * total / delivered", "per MMBtu", 1.05 * per_mmbtu, ""),
        (
            "(1 + 1 / 20) * fuel / delivered + port_calls / delivered",
            "per MMBtu",
            168_000.0 / 460_000.0,
            "",
        ),
        ("total / delivered / 23", "per MMBtu", per_mmbtu, ""),
        ("total / 1e6", "million USD", 0.178, ""),
        ("1.2 * total / 1e6", "million USD", 0.2136, "is taken as its conversion"),
        (
            "0.1 * total / delivered",
            "per MMBtu",
            0.1 * per_mmbtu,
            "on top of the formula's own factor",
        ),
        ("fuel / total", "%", 1e7 / 178_000.0, ""),
        ("100 * fuel / total", "%", 1e7 / 178_000.0, ""),
        ("co2e / delivered", "kg per MMBtu", 622_800.0 / 460_000.0, ""),
        ("seasons.only.passage - boil_off.lng_temperature", "K", 200.0, ""),
        ("(seasons.only.passage + boil_off.lng_temperature) / 2", "K", 213.15, ""),
        ("sqrt(delivered / 2)", "t", 100.0, "`t` is only a label"),
        ("total / trips", "a trip's worth", 178_000.0, ""),
    ] {
        let lab = Lab::new();
        let printed = lab
            .sweep(&format!("columns.own = {{ formula = '{formula}', unit = \"{unit}\" }}"))
            .other_stderr();
        assert_close(numbers(&lab.points(), "own")[0], value, 1e-6);
        assert!(
            printed.contains(warning) && printed.is_empty() == warning.is_empty(),
            "{formula}: {printed}"
        );
    }
    let lab = Lab::new();
    lab.sweep("columns.lift = 'seasons.only.passage + 0 - boil_off.lng_temperature'\n[[table]]\nname = 't'\ncolumns = [{ column = 'lift', unit = '°F' }]");
    assert_eq!(lab.shown("results/sweep/t.md")[1], "360");
}

#[test]
fn what_cannot_hold_the_rows_of_any_plan_is_refused_before_a_solve() {
    let two = "grid.price.lng = [1, 2]\nsimulate = {}\n";
    for (declaration, words) in [
        (
            "[[figure]]\nname = 'f'\nkind = 'line'\nfrom = 'stocks'\nx = 'voyage'\ny = 'stock'",
            "same place",
        ),
        (
            "[[figure]]\nname = 'f'\nkind = 'bar'\nfrom = 'legs'\nx = 'price.lng'\ny = 'speed'",
            "same place",
        ),
        (
            "[[table]]\nname = 't'\nfrom = 'stocks'\ncolumns = ['voyage', 'stock']\npivot = 'port'",
            "one cell",
        ),
        (
            "[[value]]\nname = 'V'\nfrom = 'legs'\ncolumn = 'speed'\nwhere = { point = 1 }",
            "a value needs one",
        ),
        ("[[value]]\nname = 'V'\nfrom = 'breaches'\ncolumn = 'below'", "a value needs one"),
        (
            "[columns]\nbig = '10^(price.lng * 154)'\n[[figure]]\nname = 'f'\nkind = 'line'\nx = 'price.lng'\ny = 'big'\nlog_y = true",
            "an axis ends at",
        ),
    ] {
        Lab::assert_refused(&format!("{two}{declaration}"), &[words]);
    }
    let effects =
        "one_at_a_time.price.lng = [1, 2]\ncolumns.point = { formula = '99', from = 'effects' }";
    Lab::assert_refused(effects, &["columns.point", "choose another name"]);
}

/// With enough stock no ship sails, so there is no speed.
#[test]
fn an_empty_measure_is_no_tie() {
    let lab = Lab::new();
    lab.sweep("set.model.idle_ships = true\n[break_even]\nkey = 'ports.Away.initial_stock'\nbetween = [5000, 50000]\nmeasure = 'laden_speed'\ntarget = 13");
    let rows = lab.csv("results/sweep/break_even.csv");
    assert_eq!((texts(&rows, "outcome"), texts(&rows, "value")), (vec!["undecided"], vec![""]));
    assert_has(&rows[0]["note"], &["There is no laden_speed"]);
}
