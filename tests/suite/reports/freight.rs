//! The frames `trips` and `ports`, the columns that came with them, and the warning that a plan cannot be sailed.

use crate::support::{Lab, assert_close, assert_has, numbers, repository, texts};

/// One trip serves Away and then Far, which is three times as far and takes half as much.
const TWO_PORTS: &str = "[set]
ports.Far = { call_fee = 0, handling_cost = 0, handling_rate = 1000, holding_cost = 1, initial_stock = 100, min_stock = 100, max_stock = 50000, demand_mean = 10000, demand_std = 0, tank_cost = 0.1 }
distances.Far = { Home = 3000, Away = 2000 }
seasons.only.ports.Far = 40
schedule.round_trip_days = 60
supply.production = 90000
supply.holding_cost = 0.05
";

fn header(lab: &Lab, frame: &str) -> String {
    lab.read(&format!("results/sweep/{frame}.csv")).lines().next().unwrap().into()
}

#[test]
fn a_trip_is_shared_by_volume_times_direct_miles_and_the_rest_by_volume() {
    let lab = Lab::new();
    lab.sweep(TWO_PORTS);
    let [trips, ports] = ["trips", "ports"].map(|it| lab.csv(&format!("results/sweep/{it}.csv")));
    let trip = numbers(&trips, "total")[0];
    assert_close(trip, 500.0 * 0.001 * 6000.0 * 25.0 + 3000.0 + 30_000.0 + 40_000.0, 1e-6);
    assert_close(numbers(&trips, "days")[0], (1200.0 + 60.0) / 24.0, 1e-6);
    assert_eq!(texts(&ports, "port"), ["Away", "Far"]);
    let supply_stock = 0.05 * 60_000.0;
    let expected = [
        0.4 * trip + 15_000.0 + supply_stock * 2.0 / 3.0,
        0.6 * trip + 100.0 + 5000.0 + supply_stock / 3.0,
    ];
    for ((found, expected), volume) in
        numbers(&ports, "total").into_iter().zip(expected).zip([20_000.0, 10_000.0])
    {
        assert_close(found, expected, 1e-6);
        assert!(
            numbers(&ports, "cost_per_mmbtu")
                .iter()
                .any(|it| (it * 23.0 * volume / found - 1.0).abs() < 1e-6)
        );
    }
}

#[test]
fn ports_and_trips_add_up_to_their_point() {
    let lab = Lab::new();
    let cases: Vec<_> = [101, 107, 116, 118]
        .map(|it| repository(&format!("tests/reference/via/via-{it}.toml")))
        .into();
    let scenarios = cases
        .iter()
        .enumerate()
        .map(|(index, case)| format!("[scenarios.s{index}]\ncase = {case:?}\n"));
    lab.sweep(&scenarios.collect::<String>());
    let [trips, ports] = ["trips", "ports"].map(|it| lab.csv(&format!("results/sweep/{it}.csv")));
    for point in lab.points() {
        let sum = |rows: &[crate::support::Row], column: &str| -> f64 {
            rows.iter()
                .filter(|row| row["point"] == point["point"])
                .map(|row| row[column].parse::<f64>().unwrap())
                .sum()
        };
        for column in [
            "total",
            "delivered",
            "co2e",
            "inventory",
            "tanks",
            "carbon",
            "dry_days",
            "overflow_days",
        ] {
            assert_close(sum(&ports, column), point[column].parse().unwrap(), 1e-12);
        }
        for column in [
            "fuel",
            "port_calls",
            "boil_off",
            "hire",
            "tolls",
            "carbon",
            "co2e",
            "delivered",
            "miles",
        ] {
            assert_close(sum(&trips, column), point[column].parse().unwrap(), 1e-12);
        }
    }
}

/// The cargo is in on day 5.83. A week's demand is 20,000, so it is above 6,000 for 6.65 days from day 0.
#[test]
fn a_tank_that_overflows_or_runs_dry_is_counted_and_said_once() {
    let lab = Lab::new();
    let early = ["--set=schedule.lead_days=9", "--set=ports.Away.max_stock=6000"];
    let solved = lab.boiloff(&[&["solve", "shuttle.toml"], &early[..]].concat()).exits(0);
    assert_has(
        &solved.stdout,
        &["Per MMBtu delivered", "0.387", "tanks overflow on 7 port-days (most at Away)"],
    );
    let printed =
        lab.boiloff(&[&["solve", "shuttle.toml", "--json"], &early[..]].concat()).exits(0);
    assert_eq!((&printed.json()["overflow_days"], printed.stderr.lines().count()), (&7.into(), 1));
    lab.write("plan.json", &printed.stdout);
    let verified = lab.boiloff(&["verify", "shuttle.toml", "plan.json"]).exits(0);
    assert_has(&verified.stdout, &["stand empty on 4 port-days", "lead_days = 4"]);

    let design =
        "[zip]\nschedule.lead_days = [0, 9, 9]\nports.Away.max_stock = [60000, 24000, 60000]";
    let said = "2 of the 3 plans cannot be sailed: tanks stand empty on up to 4 port-days and overflow on up to 1 port-day";
    assert_eq!(lab.sweep(design).stderr.matches(said).count(), 1);
    let ports = lab.csv("results/sweep/ports.csv");
    assert_eq!(
        [texts(&ports, "overflow_days"), texts(&ports, "low_days")],
        [["0", "1", "0"], ["6", "0", "0"]]
    );
    assert_close(numbers(&ports, "highest_stock")[1], 25_000.0, 1e-9);
    assert_close(numbers(&ports, "lowest_stock")[0], 5000.0 - 20_000.0 * 140.0 / 168.0, 1e-6);
    assert_eq!(lab.sweep(&format!("warn_unsailable = false\n{design}")).stderr, "");
    assert_eq!(lab.read("results/sweep/report.html").matches(said).count(), 1);
}

#[test]
fn new_columns_come_last_and_give_way_to_the_users_own() {
    let lab = Lab::new();
    lab.sweep("[columns]\nmine = 'tanks + overflow_days'\n[frontier]\nminimise = ['total', 'cost_per_mmbtu']");
    assert!(
        header(&lab, "points")
            .contains("hulls,dry_days,mine,on_frontier,tanks,overflow_days,cost_per_mmbtu,")
    );

    let own = "[columns]\ntanks = '7'\nmine = '2 * tanks'\n[[reference]]\ncolumns = ['overflow_days']\nrows = [[3]]\n\
               [[table]]\nname = 'Ports'\ncolumns = ['total']\n[[table]]\nname = 'by_port'\nfrom = 'ports'\ncolumns = ['port']";
    let output = lab.sweep(own);
    assert_has(
        &output.stderr,
        &["your column `tanks`", "reference column `overflow_days`", "your table `ports`"],
    );
    assert!(header(&lab, "points").contains(
        "reason,overflow_days,hire,tolls,carbon,co2e,hulls,dry_days,tanks,mine,cost_per_mmbtu,"
    ));
    assert_eq!(numbers(&lab.points(), "mine"), [14.0]);
    assert!(
        header(&lab, "Ports").starts_with("total")
            && lab.path("results/sweep/ports.parquet").exists()
    );
    assert_eq!(texts(&lab.csv("results/sweep/by_port.csv"), "port"), ["Away"]);
}

#[test]
fn a_formula_sums_a_key_over_its_names() {
    let lab = Lab::new();
    let columns =
        "[columns]\nroom = 'sum(ports.*.max_stock)'\nuse = 'mean(sum(ports.*.demand_mean))'";
    lab.sweep(&format!("{TWO_PORTS}[grid]\n'scale.ports.*.max_stock' = [1, 2]\n{columns}"));
    assert_eq!(numbers(&lab.points(), "room"), [110_000.0, 220_000.0]);
    assert_eq!(numbers(&lab.points(), "use"), [30_000.0; 2]);
    Lab::assert_refused("[columns]\nx = 'sum(total)'", &["sum(ports.*.max_stock)"]);
    Lab::assert_refused(
        &format!("{TWO_PORTS}[columns]\nx = 'ports.*.max_stock'"),
        &["write sum(ports.*.max_stock)"],
    );
}

/// The total is 178,000 whatever the tank, and 23 MMBtu are in each of 20,000 m3.
#[test]
fn a_break_even_measures_a_formula_or_a_column_of_the_users() {
    for (measure, target) in
        [("total + 2 * sum(ports.*.max_stock)", 278_000.0), ("all_in", 278_000.0 / 460_000.0)]
    {
        let lab = Lab::new();
        lab.sweep(&format!(
            "[columns]\nall_in = {{ formula = '(total + rent) / delivered', unit = 'per MMBtu' }}\nrent = 'ports.Away.max_stock * ports.Away.handling_cost'\n\
             [break_even]\nkey = 'ports.Away.max_stock'\nbetween = [30000, 91000]\nmeasure = '{measure}'\ntarget = {target}"
        ));
        assert_close(numbers(&lab.csv("results/sweep/break_even.csv"), "value")[0], 50_000.0, 1e-3);
    }
    let search = "[break_even]\nkey = 'price.lng'\nbetween = [1, 2]\ntarget = 1\nmeasure = ";
    Lab::assert_refused(
        &format!("{search}'total / deliverd'"),
        &["break_even.measure", "did you mean `delivered`"],
    );
    Lab::assert_refused(&format!("{search}'2 * seconds'"), &["differ from run to run"]);
}

#[test]
fn axes_name_keys_in_words() {
    let lab = Lab::new();
    let keys =
        "'scale.ports.*.max_stock' = [1, 2]\n'shift.seasons' = [0, 1]\n'ports.*.call_fee' = [1, 2]";
    let line = "[[figure]]\nname = 'f'\nkind = 'line'\nx = 'scale.ports.*.max_stock'\ny = 'total'\nseries = 'ports.*.call_fee'\nfacet = 'shift.seasons'";
    let tornado = "[[figure]]\nname = 'f'\nkind = 'tornado'";
    for body in [format!("[grid]\n{keys}\n{line}"), format!("[one_at_a_time]\n{keys}\n{tornado}")] {
        lab.sweep(&body);
        let svg = lab.read("results/sweep/f.svg");
        assert_has(&svg, &["Highest stock, scale factor", "Air temperature, shift", "Call fee"]);
        assert!(!svg.contains("ports.") && !svg.contains("shift."));
    }
}
