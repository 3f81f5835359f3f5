//! The ordinary forms of a table.

use super::{load, refusal, shuttle_with};
use crate::support::{Lab, SHUTTLE, assert_has, case_from, repository};

#[test]
fn every_form_of_a_demand_table_gives_the_same_case() {
    let lab = Lab::new();
    lab.write("case.toml", shuttle_with("files.demand = 'd.csv'"));
    let expected =
        case_from(SHUTTLE, &["schedule.voyages=2", "ports.Away.demand_mean=[20000, 30000]"]);
    for table in [
        "Forecast\n\nPort,Voyage,Demand\n,,m3\nAway,1,20000\n\nAway,2,30000\nTotal,,50000\nSource: ours",
        "port,voyage,demand (t)\nAway,1,9000\n,2,13500\nAway total,,22500\nGrand total,,22500",
        "port,voyage,mean\n-,#,[10^4 m3]\nAway,1,2\nAway,2,3\n,,5",
        "port,voyage,mean (forecast)\nAway,1,9 kt\nAway,2,690000 MMBtu",
        "Demand in tonnes (6 months)\nport,voyage,mean\nAway,1,9000\nAway,2,13500",
        "port,1.0,2.0\n,-,-\nAway,20000,30000",
        "port,voyage,mean,,\nAway,1,20000,,checked\nAway,2,30000,,",
        ",Port (kt),Voyage 1,Voyage 2,Total\n,Away,9,13.5,22.5\n,Total,9,13.5,22.5",
        "Voyage;Month;Away (t);Total\n1;May;9000;9000\n2;June;13500;13500",
    ] {
        lab.write("d.csv", table);
        assert_eq!(load(&lab, "case.toml", &[]), expected, "{table}");
    }
    for (table, words) in [
        ("port,voyage,mean (bcm)\nAway,1,2\nAway,2,3", "d.csv:2: ports.Away.demand_mean: `bcm`"),
        ("port,voyage,mean\nAway,1,2\nAway,2,3\n,,9", "d.csv:4"),
    ] {
        lab.write("d.csv", table);
        assert_has(&refusal(&lab, "case.toml", &[]), &[words]);
    }
}

const TABLED: &str = "extends = 'shuttle.toml'\nschedule.voyages = 2\n";
const KEYS: [&str; 10] = [
    "schedule.voyages=2",
    "supply.position=[1, 2]",
    "ports.Away.position=[3.5, 4]",
    "ports.Away.max_stock=100000",
    "ports.Away.closed=[2]",
    "ports.Away.demand_mean=[20000, 30000]",
    "ships.boat.hire=9000",
    "ships.boat.gas=burnt",
    "ships.boat.boil_off_per_day=0.001",
    "distances.Home.Away=500",
];

#[test]
fn ports_and_ships_come_from_tables() {
    let lab = Lab::new();
    lab.write("case.toml", format!("{TABLED}files = {{ ports = 'p.csv', ships = 's.csv', demand = 'd.csv', distances = 'm.csv' }}"));
    lab.write(
        "p.csv",
        "Port,Country,Lon,Lat,Max stock (t),Closed\nHome,X,1,2,,\nAway,Y,3.5,4,45000,2",
    );
    lab.write("d.csv", "port,1,2\nAway,20000,30000");
    lab.write("m.csv", "from,to,km\nHome,Away,926");
    lab.write(
        "s.csv",
        "Class,Built,Hire,Gas,Boil-off per day\n,,USD/day,,%\nboat,2019,9000,Burnt,0.1",
    );
    assert_eq!(load(&lab, "case.toml", &[]), case_from(SHUTTLE, &KEYS));
    lab.write("s.csv", "Class,Daily hire,Heel\nboat,9000,0");
    assert_has(&refusal(&lab, "case.toml", &[]), &["s.csv:1: Daily hire", "did you mean `hire`?"]);
}

/// LibreOffice saved this one. It has titles, merged cells, formulas, a percentage and a hidden sheet.
#[test]
fn one_workbook_holds_all_the_tables() {
    let lab = Lab::new();
    lab.write("book.xlsx", std::fs::read(repository("tests/cases/trade.xlsx")).unwrap());
    let files = ["ports", "ships", "demand", "distances"]
        .map(|kind| format!("files.{kind} = 'book.xlsx'\n"));
    lab.write("case.toml", format!("{TABLED}{}", files.concat()));
    assert_eq!(load(&lab, "case.toml", &[]), case_from(SHUTTLE, &KEYS));
    assert_has(
        &refusal(&lab, "case.toml", &["files.demand=book.xlsx#Demnd"]),
        &["did you mean `Demand`?"],
    );
    lab.write("book.xlsx", b"PK\x03\x04 and no more");
    assert_has(&refusal(&lab, "case.toml", &[]), &["book.xlsx: cannot read the workbook"]);
}
