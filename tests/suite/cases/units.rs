//! Quantities, against conversions worked by hand.

use super::refusal;
use crate::support::{Lab, SHUTTLE, assert_close, assert_has, case_from, numbers};

fn value(overrides: &[&str], pointer: &str) -> f64 {
    let case = serde_json::to_value(case_from(SHUTTLE, overrides)).unwrap();
    case.pointer(pointer).and_then(|value| value.as_f64()).unwrap_or_else(|| panic!("{pointer}"))
}

#[test]
fn a_quantity_gives_the_case_that_its_number_gives() {
    for (key, quantity, number) in [
        ("price.lng", "12 per MMBtu", "276"),
        ("price.lng", "$12/mmbtu", "276"),
        ("price.lng", "600 USD per t", "270"),
        ("price.lng", "[\"12 per MMBtu\"]", "276"),
        ("price.fuel", "600 per mt", "600"),
        ("ships.boat.capacity", "45,000 t", "100000"),
        ("ships.boat.boil_off_per_day", "0.1%", "0.001"),
        ("ships.boat.boil_off_per_day", "0.1% per day", "0.001"),
        ("ships.boat.hire", "2500 per h", "60000"),
        ("ships.boat.fuel_coefficient", "0.048 t/day/kn³", "0.002"),
        ("ships.boat.max_speed", "37.04 km/h", "20"),
        ("schedule.round_trip_days", "36 h", "1.5"),
        ("distances.Home.Away", "926 km", "500"),
        ("seasons.only.passage", "50 °F", "10"),
        ("shift.seasons", "9 °F", "5"),
        ("shift.price.lng", "1 per MMBtu", "23"),
        ("ports.Away.call_fee", "{ boat = '0.2 million USD' }", "2e5"),
        ("solver.time_limit", "2 min", "120"),
        ("price.carbon", "80 USD/tCO2", "80"),
        ("price.lng", "12 $/Dth", "276"),
        ("price.fuel", "15 per GJ", "607.5"),
        ("ships.boat.max_speed", "19 kt", "19"),
        ("ships.boat.fuel_coefficient", "0.048 t d-1 kt^-3", "0.002"),
        ("ports.Away.demand_mean", "0.1314 Mt/a", "5600"),
        ("ports.Away.demand_mean", "0.1314 MMTPA", "5600"),
        ("ports.Away.max_stock", "0.2 Mm3", "200000"),
        ("ports.Away.handling_rate", "9000 m3 h-1", "9000"),
        ("ports.Away.handling_rate", "9000 m³·h⁻¹", "9000"),
        ("ports.Away.holding_cost", "0.5 USD/(m3*week)", "0.5"),
        ("ports.Away.call_fee", "120 kUSD", "120000"),
        ("ports.Away.call_fee", "$1.2M", "1200000"),
        ("distances.Home.Away", "926 kms", "500"),
        ("scale.price.lng", "110%", "1.1"),
    ] {
        let with = |value| case_from(SHUTTLE, &[&format!("{key}={value}")]);
        assert_eq!(with(quantity), with(number), "{key} = {quantity}");
    }
}

#[test]
fn conversions_use_the_points_own_gas_and_interval() {
    let (yearly, demand) = ("ports.Away.demand_mean=3.5 Mt per year", "/ports/0/demand_mean/0");
    assert_close(value(&[yearly], demand), 3.5e6 / 0.45 * 7.0 / 365.0, 1e-12);
    let changed = [yearly, "gas.density=430 kg/m3", "scale.schedule.interval_days=2"];
    assert_close(value(&changed, demand), 3.5e6 / 0.43 * 14.0 / 365.0, 1e-12);
    assert_close(
        value(&["price.fuel=12 per MMBtu"], "/price/fuel"),
        12.0 * 40.5 / 1.055_055_852_62,
        1e-12,
    );
    assert_close(value(&["price.lng=40 per MWh"], "/price/lng"), 40.0 * 23.0 * 0.293_071_07, 1e-7);
    assert_close(
        value(&["price.lng=10 per MMBtu", "gas.energy=52 MMBtu per t"], "/price/lng"),
        234.0,
        1e-12,
    );
}

#[test]
fn a_range_of_quantities_reaches_the_frames_in_base_units() {
    let lab = Lab::new();
    lab.sweep("[grid]\ngas.energy = [20, 25]\nprice.lng = { from = '8 per MMBtu', to = '12 per MMBtu', step = '4 per MMBtu' }");
    assert_eq!(numbers(&lab.points(), "price.lng"), [160.0, 240.0, 200.0, 300.0]);
}

#[test]
fn a_wrong_unit_is_refused_once_and_by_name() {
    let lab = Lab::new();
    for (setting, words) in [
        ("ships.boat.capacity=36 h", "`h` is the wrong kind of unit for a value in m³"),
        ("ships.boat.capacity=3 Mt per year", "wrong kind"),
        ("price.lng=12 MMBtu", "wrong kind"),
        ("price.carbon=5 per MMBtu", "wrong kind"),
        ("price.fuel=500 per m3", "wrong kind"),
        ("supply.call_fee=5%", "wrong kind"),
        ("price.lng=30 EUR per MWh", "is not in USD"),
        ("ports.Away.demand_mean=3 mt per year", "could be tonnes"),
        ("ports.Away.demand_mean=3 bcm per year", "`bcm` measures gas"),
        ("price.fuel=600 USD/Mt", "could be per tonne"),
        ("scale.price.lng=+10%", "could be a share, or a change"),
        ("scale.price.lng=-10%", "could be a share, or a change"),
        ("ships.boat.methane_slip=+1%", "could be a share, or a change"),
        ("ships.boat.capacity=20 km3", "more than one meaning"),
        ("extends=yamal", "give it as `case`"),
        ("distances.Home.Away=9 leagues", "`leagues` is not a known unit"),
    ] {
        let printed = refusal(&lab, "shuttle.toml", &[setting]);
        assert_has(&printed, &[setting.split('=').next().unwrap(), words]);
        assert_eq!(printed.matches("error:").count(), 1, "{printed}");
    }
}
