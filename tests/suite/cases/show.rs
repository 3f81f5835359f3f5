//! What `boiloff show` prints, and the warnings of a whole case.

use boiloff::Draft;

use super::load;
use crate::support::{Lab, assert_close, assert_has, repository};

#[test]
fn what_is_shown_is_the_same_case() {
    let lab = Lab::new();
    lab.boiloff(&["new", "trade.toml"]).exits(0);
    let bohai = repository("experiments/examples/data/bohai.toml");
    for (case, setting) in [
        ("trade.toml", "ports.\"Fos\".call_fee.carrier=0.2 million"),
        ("yamal-sailed", "scale.ports.*.demand_mean=1.1"),
        ("qatar-year", "schedule.voyages=5"),
        (bohai.to_str().unwrap(), "name=a \"name\"\nof two lines"),
    ] {
        let shown = lab.boiloff(&["show", case, "--set", setting]).exits(0);
        lab.write("shown.toml", &shown.stdout);
        let own = if lab.path(case).exists() { lab.path(case) } else { case.into() };
        let expected = crate::support::overridden(Draft::load(own).unwrap(), &[setting]);
        assert_eq!((load(&lab, "shown.toml", &[]), &*shown.stderr), (expected, ""), "{case}");
    }
}

#[test]
fn each_table_is_shown_with_its_sheet_range_and_unit() {
    let lab = Lab::new();
    lab.write(
        "book.xlsx",
        super::workbook::Page::of("Demand (t)\n\n|Port|1|Spare\n|Away|9000|4").file(),
    );
    let shown = lab.boiloff(&["show", "shuttle.toml", "--set", "files.demand=book.xlsx"]).exits(0);
    assert_has(
        &shown.stdout,
        &["# demand: book.xlsx, sheet Sheet1, range B3:C4, in t\n", "demand_mean = [20000]  # m³"],
    );
    assert_has(&shown.stderr, &["warning: book.xlsx#Sheet1:4: Spare"]);
    let run = lab.sweep("set.files.demand = 'book.xlsx'\ngrid.price.lng = [1, 2, 3]");
    assert_eq!(run.stderr.matches("Spare").count(), 1, "{}", run.stderr);
}

#[test]
fn the_starter_emits_its_methane_and_warns_of_a_handling_volume_beyond_its_ships() {
    let lab = Lab::new();
    lab.boiloff(&["new", "trade.toml"]).exits(0);
    let [starter, published] =
        [load(&lab, "trade.toml", &[]), Draft::load("qatar-year").unwrap().resolve().unwrap()]
            .map(|case| serde_json::to_value(case).unwrap());
    for key in ["methane_slip", "boil_off_per_day", "base_fuel", "fuel_coefficient"] {
        assert_close(
            starter["ships"][0][key].as_f64().unwrap(),
            published["ships"][1][key].as_f64().unwrap(),
            1e-12,
        );
    }
    let small =
        lab.boiloff(&["keys", "trade.toml", "--set", "ships.carrier.capacity=15000"]).exits(0);
    assert_has(&small.stderr, &["boil_off.handling_volume: is more than any ship carries"]);
}
