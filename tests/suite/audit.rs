//! The audit: its prices by hand, and a plan broken on purpose for each rule.

use boiloff::{Call, Plan, Trip, audit};

use crate::support::{SHUTTLE, assert_close, assert_has, case_from};

fn plan() -> Plan {
    let calls = vec![Call { port: "Away".into(), unload: 20_000.0, speed: 10.0 }];
    Plan { trips: vec![Trip { voyage: 1, ship: "boat".into(), return_speed: 10.0, calls }] }
}

fn broken_rules(overrides: &[&str], change: impl Fn(&mut Plan)) -> Vec<&'static str> {
    let mut plan = plan();
    change(&mut plan);
    audit(&case_from(SHUTTLE, overrides), &plan)
        .unwrap()
        .violations
        .iter()
        .map(|violation| violation.rule)
        .collect()
}

/// The rate is 1e-4 an hour at sea and at Away, and half that at Home; handling exposes cargo for 10 hours.
#[test]
fn a_plan_is_priced_as_by_hand() {
    let overrides = [
        "boil_off.delta=5e-7",
        "boil_off.handling_volume=10000",
        "seasons.only.ports.Home=-60",
        "model.segments=1",
    ];
    let priced = audit(&case_from(SHUTTLE, &overrides), &plan()).unwrap();
    let (loaded, received) = (20_000.0 / (1.0 - 0.01) / (1.0 - 0.0005), 20_000.0 * (1.0 - 0.001));
    assert_close(priced.cost.fuel, 500.0 * 0.001 * 2000.0 * 100.0, 1e-12);
    assert_close(priced.cost.port_calls, 3000.0 + loaded + 40_000.0, 1e-12);
    assert_close(priced.cost.boil_off, 100.0 * (loaded - received), 1e-10);
    assert_close(priced.cost.inventory, 3.0 * (received - 15_000.0), 1e-12);
    // A pace of 1/10 lies a third of the way from 1/20 to 1/5, where fuel goes as 400 and 25.
    assert_close(
        priced.objective - priced.cost.total,
        500.0 * 0.001 * 2000.0 * (275.0 - 100.0),
        1e-10,
    );

    let fixed =
        audit(&case_from(SHUTTLE, &[&overrides[..], &["boil_off.model=fixed"]].concat()), &plan())
            .unwrap();
    assert_close(fixed.cost.boil_off, 100.0 * (20_000.0 / 0.99 / 0.999 - received), 1e-10);
}

/// Stock sits on its minimum, so the expected shortage is the deviation times the normal density at 0.
#[test]
fn shortage_has_its_closed_form_and_is_no_part_of_the_total() {
    let [with, without] = ["risk.shortage_cost=7", "risk.shortage_cost=0"].map(|price| {
        audit(&case_from(SHUTTLE, &["ports.Away.demand_std=1000", price]), &plan()).unwrap()
    });
    assert_close(with.shortage, 7.0 * 1000.0 / std::f64::consts::TAU.sqrt(), 1e-9);
    assert_eq!(with.cost, without.cost);
}

/// Deviations of 300 and 400 spread as 700 if they add, and as 500 if independent. Here z is 1.
#[test]
fn each_safety_rule_sets_its_own_band() {
    for (rule, lower, upper) in [
        ("correlated", 5700.0, 59_300.0),
        ("independent", 5500.0, 59_500.0),
        ("printed", 5700.0, 60_700.0),
    ] {
        let rule = format!("risk.safety_stock={rule}");
        let overrides = [
            &rule,
            "risk.epsilon=0.15865525393145707",
            "schedule.voyages=2",
            "ports.Away.demand_std=[300, 400]",
            "ports.Away.demand_mean=0",
            "ports.Away.initial_stock=5400",
            "model.idle_ships=true",
            "ships.boat.capacity=1e5",
            "schedule.round_trip_days=99",
        ];
        let at = |stock: f64| {
            broken_rules(&overrides, |plan| {
                (plan.trips[0].voyage, plan.trips[0].calls[0].unload) = (2, stock - 5400.0)
            })
        };
        assert_eq!(
            [at(lower - 1.0), at(lower + 1.0), at(upper - 1.0), at(upper + 1.0)],
            [vec!["min_stock"], vec![], vec![], vec!["max_stock"]],
            "{rule}"
        );
    }
}

#[test]
fn each_rule_catches_its_own_fault() {
    let unchanged = |_: &mut Plan| {};
    let second_trip = |plan: &mut Plan| plan.trips.push(plan.trips[0].clone());
    let roomy = "schedule.round_trip_days=99";
    assert_eq!(broken_rules(&[], unchanged), [""; 0]);
    assert_eq!(broken_rules(&[], |plan| plan.trips[0].calls[0].speed = 21.0), ["max_speed"]);
    assert_eq!(broken_rules(&[roomy], |plan| plan.trips[0].return_speed = 4.0), ["min_speed"]);
    assert_eq!(broken_rules(&[], |plan| plan.trips[0].return_speed = 9.9), ["round_trip"]);
    assert_eq!(broken_rules(&[], |plan| plan.trips[0].calls[0].unload = 19_000.0), ["min_stock"]);
    assert_eq!(
        broken_rules(&["ports.Away.max_stock=6000", roomy], |plan| plan.trips[0].calls[0].unload =
            22_000.0),
        ["max_stock"]
    );
    assert_eq!(
        broken_rules(&["ships.boat.capacity=20100", "boil_off.delta=1e-6", roomy], unchanged),
        ["capacity"]
    );
    assert_eq!(
        broken_rules(&["ports.Away.initial_stock=40000"], |plan| plan.trips[0].calls[0].unload =
            -1.0),
        ["negative_unload"]
    );
    assert_eq!(
        broken_rules(&["ports.Away.demand_mean=0"], |plan| plan.trips[0].calls.clear()),
        ["no_calls"]
    );
    assert_eq!(
        broken_rules(&[roomy], |plan| plan.trips[0].calls.extend_from_within(..)),
        ["repeated_call"]
    );
    assert_eq!(broken_rules(&[], second_trip), ["fleet"]);
    assert_eq!(broken_rules(&["ships.boat.per_voyage=2"], unchanged), ["idle_ships"]);
    assert_eq!(
        broken_rules(&["ships.boat.per_voyage=2", "model.split_deliveries=false"], second_trip),
        ["split_deliveries"]
    );
    assert_eq!(broken_rules(&["supply.production=19000"], unchanged), ["supply_min_stock"]);
    assert_eq!(
        broken_rules(&["supply.production=30000", "supply.max_stock=9000"], unchanged),
        ["supply_max_stock"]
    );
}

#[test]
fn the_tolerance_is_one_part_in_a_million() {
    assert_eq!(broken_rules(&["ships.boat.capacity=19999.99"], |_| {}), [""; 0]);
    assert_eq!(broken_rules(&["ships.boat.capacity=19999.97"], |_| {}), ["capacity"]);
}

#[test]
fn a_plan_that_cannot_be_priced_is_refused_with_every_fault() {
    let mut trips = vec![plan().trips.remove(0); 4];
    (trips[0].voyage, trips[1].ship, trips[2].calls[0].port, trips[3].return_speed) =
        (2, "bota".into(), "Awya".into(), 0.0);
    let error = audit(&case_from(SHUTTLE, &[]), &Plan { trips }).unwrap_err().to_string();
    assert_has(
        &error,
        &["trips[0].voyage", "did you mean `boat`", "did you mean `Away`", "trips[3].return_speed"],
    );
}
