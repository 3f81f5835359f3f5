//! The ordinary forms of a table.

use boiloff::{Case, Draft};

use super::workbook::Page;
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
fn a_column_may_be_headed_by_any_title_that_its_key_has_had() {
    let lab = Lab::new();
    lab.write("shuttle.toml", SHUTTLE);
    lab.write("case.toml", "extends = 'shuttle.toml'\nfiles.ships = 's.csv'");
    for title in ["Ships per voyage", "Trips per period"] {
        lab.write("s.csv", format!("Ship,{title}\nboat,3"));
        let expected = case_from(SHUTTLE, &["ships.boat.per_voyage=3"]);
        assert_eq!(load(&lab, "case.toml", &[]), expected, "{title}");
    }
}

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

/// The shuttle over two voyages with one table, and its warnings; or its refusal.
fn with_table(kind: &str, contents: impl AsRef<[u8]>) -> Result<(Case, String), String> {
    let lab = Lab::new();
    lab.write("table", contents);
    let path = lab.write("case.toml", format!("{TABLED}files.{kind} = 'table'"));
    let read =
        || Draft::load(path).and_then(|draft| Ok((draft.resolve()?, draft.warnings()?.join("\n"))));
    read().map_err(|error| error.to_string())
}

/// `warning` is empty for a table that must draw none.
#[track_caller]
fn assert_read(kind: &str, contents: impl AsRef<[u8]>, keys: &[&str], warning: &str) {
    let shown = String::from_utf8(contents.as_ref().to_vec()).unwrap_or_default();
    let (case, warnings) =
        with_table(kind, contents).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    assert_eq!(case, case_from(SHUTTLE, &[&["schedule.voyages=2"], keys].concat()), "{shown}");
    assert!(
        warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
        "{shown}\n{warnings}"
    );
}

const DEMAND: &[&str] = &["ports.Away.demand_mean=[20000, 30000]"];
const FEE: &[&str] = &["ports.Away.call_fee=120000"];

#[test]
fn a_unit_is_read_wherever_it_is_stated() {
    for table in [
        "port,voyage,demand,unit\nAway,1,9000,t\nAway,2,13.5,kt",
        "port,voyage,demand_t\nAway,1,9000\nAway,2,13500",
        "port,voyage,\"Demand, 000 t\"\nAway,1,9\nAway,2,13.5",
        "Port (t),voyage,demand\nAway,1,9000\nAway,2,13500",
        "# in tonnes\nport,1,2\nAway,9000,13500",
        "port,1,2\nAway,9,13.5\nNote: all figures in thousand tonnes.",
        "port,1,2\nAway,9000,13500\nUnit:,t",
        ",t,m3\nport,1,2\nAway,9000,30000",
        "voyage,Away,Remarks\n1,9 kt,ask Jo about the 5 km channel\n2,690000 Dth,",
        "Port,2027-01-04,2027-01-11\nAway,20000,30000",
        "Date,Away\n18/01/2027,30000\n11/01/2027,20000",
        "Port,Week 1,Week 2\nAway,20000,30000",
        ",port,voyage,demand\n0,Away,1,20000\n1,Away,2,30000",
    ] {
        assert_read("demand", table, DEMAND, "");
    }
    for table in [
        "Port,Call fee (kUSD)\nAway,120",
        "Port,Call fee ($000)\nAway,120",
        "Port,Call fee (USD per port call)\nAway,120000",
        "Port,\"Call fee (2026 USD, thousands)\"\nAway,120",
        "Port,Call fee\nAway,\"$120,000\"",
        "Port,Call fee,Currency\nAway,120000,USD",
        "Fees in $m\nPort,Call fee\nAway,0.12",
        "Port,Call fee (kUSD)\nAway,{ boat = 120 }",
    ] {
        assert_read("ports", table, FEE, "");
    }
    assert_read(
        "ships",
        "Speeds in kt\nShip,Capacity,Max speed,Hire\nboat,9000,19,$500",
        &["ships.boat.capacity=9000", "ships.boat.max_speed=19", "ships.boat.hire=500"],
        "",
    );
    assert_read("ports", "Port,Call hours\nAway,36:30", &["ports.Away.call_hours=36.5"], "");
    assert_read(
        "distances",
        "from,to,Distance (kms)\nHome,Away,926",
        &["distances.Home.Away=500"],
        "",
    );
    assert_read(
        "demand",
        "port,voyage,demand,demand_stdev\nAway,1,20000,9\nAway,2,30000,9",
        &[DEMAND[0], "ports.Away.demand_std=9"],
        "",
    );
    let air =
        "Air temperature (°F)\nseason,port,voyage,temperature\nonly,Away,1,50\nonly,Away,2,50";
    assert_read("temperatures", air, &["seasons.only.ports.Away=10"], "");
}

#[test]
fn what_may_bear_on_a_number_and_is_not_read_draws_a_warning() {
    for (table, warning) in [
        (
            "port,voyage,demand,spread\nAway,1,20000,9\nAway,2,30000,9",
            "table:2: spread: the numbers in this column",
        ),
        ("port,1,2\nAway,20000,30000\nConverted from tonnes by Jo", "`tonnes` may be a unit"),
        ("port,1,2,Notes\nAway,20000,30000,in tonnes", "(cell D2)"),
        ("Scale,0.5\nport,1,2\nAway,20000,30000", "this number is outside the table"),
        (
            "port,voyage,demand (cargoes)\nAway,1,20000\nAway,2,30000",
            "`cargoes` is taken as a remark",
        ),
        ("port,1 (t),2\nAway,9000,30000", "has no unit, so it is read in m³"),
        ("Port,Oct,Nov\nAway,20000,30000", "periods last 31 days, but schedule.interval_days is 7"),
        ("Port,Month 1,Month 2\nAway,20000,30000", "periods last 30 days"),
        ("Annual demand\nport,1,2\nAway,20000,30000", "periods last 365 days"),
        ("In kt\nDemand (t)\nport,1,2\nAway,9000,13500", "this says `kt`, but cell A2 says `t`"),
    ] {
        assert_read("demand", table, DEMAND, warning);
    }
    assert_read("demand", "port,voyage,demand", &[], "a header and no rows");
    assert_read("demand", "voyage,Away\n1,\n2,", &[], "this column is empty");
}

#[test]
fn names_and_initials_in_a_title_or_footer_are_no_units() {
    for line in ["Prepared by: KT", "Owner,TJ", "Checked by M. T.", "Source: Enagás; GRTgaz; ours"]
    {
        assert_read("demand", format!("{line}\nport,1,2\nAway,20000,30000"), DEMAND, "");
        assert_read("demand", format!("port,1,2\nAway,20000,30000\n{line}"), DEMAND, "");
    }
}

#[test]
fn words_that_change_what_numbers_mean_draw_a_warning() {
    for (title, warning) in [
        ("Demand (previously in tonnes)", "`tonnes` may be a unit"),
        ("Demand in 1000", "`1000` may be a unit"),
        ("Cumulative demand", "`cumulative` may change what the numbers mean"),
        ("Demand p.a.", "periods last 365 days"),
    ] {
        assert_read("demand", format!("{title}\nport,1,2\nAway,20000,30000"), DEMAND, warning);
    }
    let basis = "port,voyage,demand,Basis\nAway,1,20000,per day\nAway,2,30000,per day";
    assert_read("demand", basis, DEMAND, "periods last 1 day");
    let aside = Page::of("Port|1|2\nAway|20000|30000").with_cell("F4", "5000");
    assert_read("demand", aside.file(), DEMAND, "this number is outside the table");
    let hire = &["ships.boat.hire=500"];
    assert_read("ships", "Ship,Hire\nboat,500\nMonthly hire", hire, "they are read in money/day");
    assert_read("ships", "Daily hire\nShip,Hire (USD)\nboat,500", hire, "");
    let miles = "Round-trip distances\nfrom,to,nmi\nHome,Away,500";
    assert_read("distances", miles, &["distances.Home.Away=500"], "`round-trip` may change");
}

#[test]
fn what_cannot_be_read_rightly_is_refused_by_its_cell() {
    for (kind, table, words) in [
        (
            "demand",
            "Demand (MT)\nport,1,2\nAway,1,2",
            "could be tonnes (t) or millions of them (Mt) (cell B3, with its unit from cell A1)",
        ),
        ("demand", "port,voyage,demand (xyz)\nAway,1,1\nAway,2,2", "`xyz` is not a known unit"),
        (
            "demand",
            "port,voyage,demand,unit\nAway,1,1,t\nAway,2,2,",
            "gives no unit, though others do (cell D3)",
        ),
        (
            "demand",
            "port,voyage,demand (m3),unit\nAway,1,1,t\nAway,2,2,t",
            "is in `t`, but cell C1 says `m3`",
        ),
        ("demand", "voyage,Away\n1,#N/A\n2,#N/A", "`#N/A` is not a number (cell B2)"),
        (
            "demand",
            "voyage,Away,Awya\n1,1,1\n2,2,2",
            "adds a port `Awya`, which has no distances (cell C2)\n  help: did you mean `Away`?",
        ),
        ("ports", "Port,Call fee (kEUR)\nAway,120", "is not in USD"),
        ("ports", "Fees in Singapore dollars\nPort,Call fee\nAway,120", "`SGD` is not in USD"),
        ("ports", "Port,Lon,E/W,Lat\nAway,5,W,40", "a hemisphere in a column of its own"),
        ("ports", "Port,Call fee\nAway,€120", "`€` is not USD"),
        ("ports", "Port,Lon (°W),Lat\nAway,5,40", "`°W` is not a known unit"),
        (
            "distances",
            "Distances in statute miles\n,Home,Away\nHome,0,9",
            "`statute` is not a known unit",
        ),
    ] {
        assert_has(&with_table(kind, table).map(|_| table).unwrap_err(), &[words]);
    }
}

#[test]
fn a_workbooks_formats_merges_and_hidden_cells_count() {
    let demand = |rows| Page::of(rows).format("B2:C2", "#,##0 \"t\"");
    assert_read("demand", demand("Port|1|2\nAway|9000|13500").file(), DEMAND, "");
    let scaled = Page::of("Port|1|2\nAway|9000|13500").format("B2:C2", "0.0, \"kt\"");
    assert_read("demand", scaled.file(), DEMAND, "");
    let in_thousands = Page::of("Port|Call fee ($000)\nAway|120000").format("B2:B2", "#,##0,");
    assert_read("ports", in_thousands.file(), FEE, "");
    let headed = Page::of("Port|1|2\nAway|9000|13500").format("B1:C1", "0\" (t)\"");
    assert_read("demand", headed.file(), DEMAND, "");
    let dated = Page::of("Port|46388|46395\nAway|20000|30000").format("B1:C1", "yyyy-mm-dd");
    assert_read("demand", dated.file(), DEMAND, "");
    let grouped = Page::of("Port|Demand (t)\n|1|2\nAway|9000|13500").merge("A1:A2").merge("B1:C1");
    assert_read("demand", grouped.file(), DEMAND, "");
    assert_read(
        "demand",
        Page::of("Port|1|2\n|t\nAway|9000|13500").merge("B2:C2").file(),
        DEMAND,
        "",
    );
    let fees = Page::of("Port|Call fee|Call hours\nHome|120000|1.5\nAway||0.5").merge("B2:B3");
    let keys =
        [FEE[0], "supply.call_fee=120000", "supply.call_hours=36", "ports.Away.call_hours=12"];
    assert_read(
        "ports",
        fees.format("B2:B2", "\"$\"#,##0").format("C2:C3", "[h]:mm").file(),
        &keys,
        "",
    );
    let shares = Page::of("Ship|Boil-off per day (%)|Methane slip (%)\nboat|0.001|3")
        .format("B2:B2", "0.00%");
    assert_read(
        "ships",
        shares.file(),
        &["ships.boat.boil_off_per_day=0.001", "ships.boat.methane_slip=0.03"],
        "",
    );

    let plain = || Page::of("Port|1|2\nAway|20000|30000");
    assert_read("demand", plain().hide_row(2).file(), DEMAND, "Away: row 2 is hidden");
    assert_read(
        "demand",
        plain().hide_column(3).file(),
        DEMAND,
        "column is hidden, and is read like the others (cell C1)",
    );
    let notes = Page::of("#SPILL!").with_cell("XFD1048576", "end");
    assert_read("demand", Page::book(&[notes, plain()], false), DEMAND, "");
    assert_has(
        &with_table("demand", demand("Port|1 (m3)|2\nAway|1|2").file()).unwrap_err(),
        &["is in `t`, but cell B1 says `m3`"],
    );
    assert_has(
        &with_table("demand", Page::of("Port|1|2\nAway|1|#SPILL!").file()).unwrap_err(),
        &["`#SPILL!` is not a number (cell C2)"],
    );
}

#[test]
fn a_formula_needs_a_result_that_was_calculated() {
    let book = |cells: &str, by_library| {
        Page::book(&[Page::of(&format!("Port|1|2\nAway|{cells}"))], by_library)
    };
    let zero = ["ports.Away.demand_mean=[20000, 0]"];
    assert_read("demand", book("20000|=B2-B2>0", false), &zero, "");
    assert_read(
        "demand",
        book("=2*10000>20000|=B2-B2>0", true),
        &zero,
        "C2 has the result 0, and may never have been calculated",
    );
    for (cells, by_library) in
        [("20000|=B2/2>0", true), ("20000|=B2/2>", false), ("=2*10000>20000|=B2/2>", true)]
    {
        assert_has(
            &with_table("demand", book(cells, by_library)).unwrap_err(),
            &["`=B2/2` has no saved result (cell C2)"],
        );
    }
}
