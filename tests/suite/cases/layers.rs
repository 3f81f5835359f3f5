//! What an override or an extending case replaces, and what it keeps.

use super::{load, refusal, shuttle_with};
use crate::support::{Lab, SHUTTLE, assert_has, case_from, numbers, yamal};

fn demand(volume: u32) -> String {
    format!("port,voyage,demand_mean\nAway,1,{volume}\nAway,2,{volume}\n")
}

#[test]
fn two_tables_of_one_name_are_told_apart_also_when_frozen() {
    let lab = Lab::new();
    lab.write("base/case.toml", shuttle_with("files.demand = 'demand.csv'"));
    lab.write("base/demand.csv", demand(10_000));
    lab.write("base/sweep.toml", "case = 'case.toml'\nscenarios.base.files.demand = 'demand.csv'");
    lab.write("high/demand.csv", demand(20_000));
    lab.write(
        "high/sweep.toml",
        "extends = '../base/sweep.toml'\nscenarios.high.files.demand = 'demand.csv'",
    );
    lab.boiloff(&["run", "high/sweep.toml"]).exits(0);
    lab.write("frozen.toml", lab.read("results/sweep/inputs.toml"));
    std::fs::remove_dir_all(lab.path("high")).unwrap();
    lab.boiloff(&["run", "frozen.toml", "--out", "again"]).exits(0);
    for points in ["results/sweep/points.csv", "again/frozen/points.csv"] {
        // Two voyages of 3,000 in fees and 3 a cubic metre.
        assert_eq!(numbers(&lab.csv(points), "port_calls"), [66_000.0, 126_000.0]);
    }
}

#[test]
fn no_row_of_a_replaced_table_survives() {
    let lab = Lab::new();
    lab.write("case.toml", shuttle_with("files.demand = 'old.csv'").replace("demand_std = 0", ""));
    lab.write("old.csv", "port,voyage,mean,std\nAway,1,5,1\nAway,2,5,1");
    lab.write("new.csv", demand(7));
    lab.write("child.toml", "extends = 'case.toml'\nfiles.demand = 'new.csv'");
    for printed in
        [refusal(&lab, "child.toml", &[]), refusal(&lab, "case.toml", &["files.demand=new.csv"])]
    {
        assert_has(&printed, &["ports.Away.demand_std: is missing"]);
    }
    lab.write("two.csv", "port,voyage,mean,std\nDalian,1,5,1\nTangshan,1,5,1");
    let bohai = crate::support::repository("experiments/examples/data/bohai.toml");
    let printed =
        refusal(&lab, bohai.to_str().unwrap(), &["files.demand=two.csv", "schedule.voyages=1"]);
    assert_has(&printed, &["there is no port `Tianjin`: two.csv has no row for it"]);
}

#[test]
fn a_shortened_horizon_keeps_its_first_voyages() {
    let short = yamal(&["schedule.voyages=2", "ports.Dalian.closed=[2, 5]"]);
    let json = serde_json::to_value(&short).unwrap();
    assert_eq!(json["ports"][0]["demand_mean"], serde_json::json!([25600.0, 26600.0]));
    assert_eq!(json["supply"]["waypoints"].as_array().unwrap().len(), 24);
    assert_eq!(
        short,
        case_from("extends = 'yamal'\nschedule.voyages = 2", &["ports.Dalian.closed=[2]"])
    );
    let longer = refusal(&Lab::new(), "yamal", &["schedule.voyages=7"]);
    assert_eq!(longer.matches("error:").count(), 1, "{longer}");
}

#[test]
fn a_name_that_can_mean_only_one_thing_is_read_as_that() {
    assert_eq!(
        yamal(&[
            "season=Summer",
            "ports.DALIAN.max_stock=2e5",
            "boil_off.model=Fixed",
            "scale.ports.xiuyu.demand_mean=2"
        ]),
        yamal(&[
            "season=summer",
            "ports.Dalian.max_stock=2e5",
            "boil_off.model=fixed",
            "scale.ports.Xiuyu.demand_mean=2"
        ]),
    );
    assert_eq!(
        case_from("extends = 'yamal'\nports.dalian.max_stock = 2e5", &[]),
        yamal(&["ports.Dalian.max_stock=2e5"])
    );
    assert_has(
        &refusal(
            &Lab::new(),
            "yamal",
            &["ports.Dalian.max_stock=1e5", "ports.dalian.max_stock=2e5"],
        ),
        &["conflicts"],
    );

    let lab = Lab::new();
    lab.write("case.toml", shuttle_with("files.demand = 'd.csv'").replace("Away", "'Gij\u{f3}n'"));
    lab.write("d.csv", "port,voyage,mean\nGij\u{f3}n,1,5\nGij\u{f3}n,2,6");
    let expected = load(&lab, "case.toml", &[]);
    lab.write("d.csv", "port,voyage,mean\nGIJ\u{d3}N,1,5\nGijo\u{301}n,2,6");
    assert_eq!(load(&lab, "case.toml", &[]), expected);
}

#[test]
fn a_replaced_supply_port_leaves_no_lanes_behind() {
    let waypoints = |case| serde_json::to_value(case).unwrap()["supply"]["waypoints"].clone();
    let none = serde_json::json!([]);
    assert_eq!(waypoints(yamal(&["supply.position=[51.6, 25.9]"])), none);
    assert_eq!(
        waypoints(case_from("extends = 'yamal'\nsupply.position = [51.6, 25.9]", &[])),
        none
    );
    let renamed = refusal(&Lab::new(), "yamal", &["supply.name=Ras Laffan"]);
    assert_has(&renamed, &["distances.Ras Laffan.Dalian: is missing"]);
    assert!(!renamed.contains("Sabetta"), "{renamed}");

    let lanes = |home| {
        let keys = [home, "ports.Away.position=[5, 5]", "lanes.Home.Away=[[0, 0], [1, 4], [5, 5]]"];
        serde_json::to_value(case_from(SHUTTLE, &keys)).unwrap().get("lanes").is_some()
    };
    assert_eq!(["supply.position=[0, 0]", "supply.position=[9, 0]"].map(lanes), [true, false]);
}

#[test]
fn one_classs_fee_and_a_default_can_be_changed_alone() {
    let sailed = |overrides: &[&str]| case_from("extends = 'yamal-sailed'", overrides);
    assert_eq!(
        sailed(&["ports.Dalian.call_fee.arc7_suez=1"]),
        sailed(&["ports.Dalian.call_fee={ arc7_north = 150000, arc7_suez = 1 }"])
    );
    assert_eq!(sailed(&["shift.price.carbon=80"]), sailed(&["price.carbon=80"]));
}
