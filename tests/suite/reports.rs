//! Frames, tables, figures, checks and values.

mod columns;
mod currencies;
mod declarations;
mod figures;
mod folders;
mod freight;
mod readers;
mod selections;
mod units;

use polars::prelude::{DataType, ParquetReader, SerReader};

use crate::support::{Lab, SHUTTLE, assert_close, assert_has, numbers, texts};

/// Fuel is 200 times its price, and the rest of the total is 78,000 with this fee at 1,000.
const GRID: &str = "[grid]\nprice.fuel = [100, 200, 600]\nsupply.call_fee = [1000, 3000]\n";
/// The slower ship cannot make the round trip.
const WITH_INFEASIBLE: &str = "[grid]\nships.boat.max_speed = [9, 15, 20]\n";

#[test]
fn parquet_holds_typed_columns_and_the_frames_agree() {
    let lab = Lab::new();
    lab.sweep("[set]\nboil_off.delta = 1e-6\nboil_off.handling_volume = 5000\n[grid]\nprice.lng = [100, 250.5]\nmodel.idle_ships = [true]");
    let frame =
        ParquetReader::new(std::fs::File::open(lab.path("results/sweep/points.parquet")).unwrap())
            .finish()
            .unwrap();
    assert_eq!(frame.column("model.idle_ships").unwrap().dtype(), &DataType::Boolean);
    assert_eq!(frame.column("price.lng").unwrap().f64().unwrap().get(1), Some(250.5));
    assert_eq!(
        frame.column("total").unwrap().f64().unwrap().get(1),
        Some(numbers(&lab.points(), "total")[1])
    );
    let legs = &lab.csv("results/sweep/legs.csv")[2..];
    let lost: f64 =
        ["lost_at_sea", "lost_in_port"].iter().flat_map(|column| numbers(legs, column)).sum();
    assert_close(250.5 * lost, numbers(&lab.points(), "boil_off")[1], 1e-12);
    assert_close(numbers(&lab.csv("results/sweep/stocks.csv"), "stock")[1], 5000.0, 1e-9);
}

#[test]
fn tables_select_pivot_aggregate_and_compare() {
    let lab = Lab::new();
    lab.sweep(&format!(
        "{GRID}[[table]]\nname = 'pivot'\ncolumns = ['price.fuel', 'total']\npivot = 'supply.call_fee'
        [[table]]\nname = 'mean'\ncolumns = ['supply.call_fee', 'mean(fuel)', 'median(fuel)', 'count(total)']
        [[table]]\nname = 'change'\ncolumns = ['price.fuel', 'change(total)', 'percent(fuel)']\nwhere = {{ supply.call_fee = 3000 }}\nbaseline = {{ 'price.fuel' = 200 }}"
    ));
    assert_has(
        &lab.read("results/sweep/pivot.md").replace("  ", ""),
        &["Total cost (USD): Loading fee 3000", "|600 |", "198000 |", "200000 |"],
    );
    let rounded = |name: &str, column| {
        numbers(&lab.csv(&format!("results/sweep/{name}.csv")), column)
            .into_iter()
            .map(f64::round)
            .collect::<Vec<_>>()
    };
    assert_eq!(rounded("pivot", "total:3000"), [100_000.0, 120_000.0, 200_000.0]);
    assert_eq!(
        ["mean(fuel)", "median(fuel)", "count(total)"].map(|column| rounded("mean", column)[1]),
        [60_000.0, 40_000.0, 3.0]
    );
    assert_eq!(rounded("change", "change(total)"), [-20_000.0, 0.0, 80_000.0]);
    assert_eq!(rounded("change", "percent(fuel)"), [-50.0, 0.0, 200.0]);
}

#[test]
fn an_infeasible_point_stays_visible_in_every_table_figure_mean_and_value() {
    let lab = Lab::new();
    let output = lab.sweep(&format!(
        "{WITH_INFEASIBLE}[[table]]\nname = 'each'\ncolumns = ['ships.boat.max_speed', 'total']\n[[table]]\nname = 'mean'\nfrom = 'legs'\ncolumns = ['mean(speed)']
        [[table]]\nname = 'cost'\ncolumns = ['mean(total)']
        [[figure]]\nname = 'f'\nkind = 'line'\nx = 'ships.boat.max_speed'\ny = 'total'
        [[value]]\nname = 'Slow'\ncolumn = 'total'\nwhere = {{ ships.boat.max_speed = 9 }}
        [[check]]\nclaim = 'c'\ncolumn = 'mean(total)'\nabove = 0"
    ));
    assert_has(
        &output.stderr,
        &["warning: sweep: point 1 (ships.boat.max_speed=9) is infeasible: Away needs 10 knots"],
    );
    for file in [
        "each.md",
        "each.tex",
        "each.csv",
        "mean.md",
        "mean.csv",
        "cost.md",
        "cost.csv",
        "f.svg",
        "values.tex",
        "report.html",
    ] {
        assert_has(&lab.read(&format!("results/sweep/{file}")), &["infeasible"]);
    }
    assert_has(&lab.read("results/sweep/checks.md"), &["undecided"]);
    assert_has(&lab.read("results/sweep/values.tex"), &["{\\textbf{??}}"]);
}

#[test]
fn a_verdict_follows_the_data() {
    let lab = Lab::new();
    let checks = "[[check]]\nclaim = 'a'\ncolumn = 'max(total)'\nnear = 198000\nwithin_percent = 1\ncalibrated = true
        [[check]]\nclaim = 'b'\ncolumn = 'total'\nalong = 'price.fuel'\ntrend = 'rises'
        [[check]]\nclaim = 'c'\ncolumn = 'total'\nalong = 'price.fuel'\nleast_at = 600
        [[check]]\nclaim = 'd'\ncolumn = 'fuel'\nbelow = 'port_calls'";
    let verdicts = |design: &str| {
        lab.sweep(&format!("{design}\n{checks}"));
        lab.read("results/sweep/checks.md")
            .lines()
            .skip(2)
            .map(|line| line.split('|').nth(4).unwrap().trim().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        verdicts("[grid]\nprice.fuel = [100, 600]"),
        ["calibrated", "reproduced", "not reproduced", "not reproduced"]
    );
    let u_shape = "[zip]\nprice.fuel = [100, 600, 700]\nsupply.call_fee = [9e5, 2e5, 5e5]";
    assert_eq!(verdicts(u_shape), ["not reproduced", "not reproduced", "reproduced", "reproduced"]);
}

/// Fuel runs from 20,000 to 120,000.
#[test]
fn claims_are_counted_by_kind_and_apart_from_our_own_checks() {
    let lab = Lab::new();
    let checks = [
        ("kind = 'model', below = 0", "contradicted by the model"),
        ("kind = 'inputs', below = 0", "not reproduced on our inputs"),
        ("kind = 'inputs', above = 0", "reproduced"),
        ("kind = 'own', above = 0", "holds"),
        ("kind = 'own', below = 0", "does not hold"),
        ("spans = 50000", "within reach"),
        ("spans = 19000", "out of reach"),
        ("spans = 121000", "out of reach"),
    ];
    let declared =
        checks.map(|(test, _)| format!("{{ claim = 'c', column = 'fuel', {test} }}")).join(", ");
    lab.write("sweep.toml", format!("case = 'shuttle.toml'\ncheck = [{declared}]\n{GRID}"));
    lab.boiloff(&["run", "sweep.toml", "--gather"]).exits(0);
    let rows = lab.shown("results/replication.md");
    let verdicts: Vec<&str> = rows[1..].iter().filter_map(|row| row.split('|').nth(3)).collect();
    assert_eq!(verdicts, checks.map(|check| check.1));
    let tally = "Claims: 1 reproduced, 1 not reproduced on our inputs, 1 contradicted by the model. Checks of our own, which count as no claim: 5.";
    assert_has(&lab.read("results/replication.md"), &[tally]);
}

#[test]
fn values_become_macros() {
    let lab = Lab::new();
    lab.sweep(&format!(
        "{GRID}[[value]]\nname = 'MostThousands'\ncolumn = 'max(total)'\nper = 1e3\ndecimals = 1"
    ));
    assert!(
        lab.read("results/sweep/values.tex").starts_with("\\newcommand{\\MostThousands}{200.0}")
    );
}

pub const HOSTILE: &str = r#"=1+1, "a"/../b & <script>alert(1)</script> 100%_$#{\x}~^|"#;

/// Uses the hostile name for a port, a scenario, a title and file names.
pub fn hostile_sweep(lab: &Lab) {
    let name = format!("'{HOSTILE}'");
    lab.write("shuttle.toml", SHUTTLE.replace("Away", &name));
    lab.sweep(&format!(
        "title = {name}\n[scenarios.{name}]\n[scenarios.'[b]']\nprice.fuel = 1
        [[table]]\nname = {name}\nfrom = 'stocks'\ncolumns = ['scenario', 'port', 'stock']
        [[table]]\nname = 'plain'\ntitle = {name}\nfrom = 'stocks'\ncolumns = ['scenario', 'port', 'stock']
        [[value]]\nname = 'Name'\ncolumn = 'scenario'\nwhere = {{ point = 1 }}
        [[figure]]\nname = '../up'\nkind = 'stock'\nwhere = {{ point = 1 }}"
    ));
}

#[test]
fn users_text_stays_text() {
    let lab = Lab::new();
    hostile_sweep(&lab);
    for file in ["stocks.csv", "plain.csv"] {
        assert_eq!(
            texts(&lab.csv(&format!("results/sweep/{file}")), "port")[0],
            format!("'{HOSTILE}")
        );
    }
    for file in ["_._up.svg", "report.html", "plain.md"] {
        let text = lab.read(&format!("results/sweep/{file}"));
        assert!(!text.contains("<script>alert") && text.contains("&lt;script"), "{file}");
    }
    assert_has(
        &lab.read("results/sweep/plain.tex"),
        &[r"100\%\_\$\#\{\textbackslash{}x\}", "{[}b{]}"],
    );
    assert_eq!(std::fs::read_dir(lab.path("results")).unwrap().count(), 2);
    lab.boiloff(&["solve", "results/sweep/inputs.toml", "--point", "1"]).exits(0);
}

/// No font has a character from this private-use plane.
#[test]
fn a_character_that_no_font_has_gets_advice() {
    let body =
        "[[figure]]\nname = 'f'\nkind = 'bar'\nx = 'point'\ny = 'total'\ny_label = \"\\U0010FF00\"";
    assert_has(&Lab::new().sweep(body).stderr, &["figure f: no font has", "Noto Sans CJK"]);
}

#[test]
fn latex_names_are_never_taken_twice() {
    let lab = Lab::new();
    let output = lab.try_sweep("value = [{ name = 'Delta', column = 'total' }]").exits(2);
    assert_has(&output.stderr, &["value.name: LaTeX has a command \\Delta already"]);
    assert!(lab.stored("results").is_empty());

    let table = |name| format!("[[table]]\nname = '{name}'\ncolumns = ['total']\n");
    lab.sweep(&["t_1", "t1", "t_2"].map(table).concat());
    for (name, label) in [("t_1", "t_1"), ("t1", "t1"), ("t_2", "t2")] {
        assert_has(&lab.read(&format!("results/sweep/{name}.tex")), &[&format!("{{tab:{label}}}")]);
    }
    lab.write("other.toml", format!("case = 'shuttle.toml'\n{}", table("t2")));
    let output = lab.boiloff(&["run", "sweep.toml", "other.toml", "--gather"]).exits(2);
    assert_has(&output.stderr, &["other.toml:3: table.name: sweep has a table"]);
}

#[test]
fn a_columns_type_follows_its_key() {
    let lab = Lab::new();
    lab.sweep(
        "grid = { ports.Away.holding_cost = [10, 11], price.lng = [100, 100.5], schedule.voyages = [1] }
        table = [{ name = 't', columns = ['price.lng'] }]",
    );
    let file = std::fs::File::open(lab.path("results/sweep/legs.parquet")).unwrap();
    let legs = ParquetReader::new(file).finish().unwrap();
    assert_eq!(legs.dtypes()[..3], [DataType::Float64, DataType::Float64, DataType::Int64]);
    assert_eq!(texts(&lab.points(), "ports.Away.holding_cost")[1..3], ["10", "11"]);
    for file in ["points", "t"] {
        let rows = lab.csv(&format!("results/sweep/{file}.csv"));
        assert_eq!(texts(&rows, "price.lng")[..2], ["100.0", "100.5"]);
    }
}

#[test]
fn a_point_with_no_plan_keeps_its_place_in_a_table_of_legs() {
    let lab = Lab::new();
    lab.sweep(
        "grid = { price.fuel = [100, 200], ships.boat.max_speed = [9, 20] }
        table = [
          { name = 'a', from = 'legs', columns = ['price.fuel', { column = 'mean(speed)', decimals = 2 }], pivot = 'ships.boat.max_speed' },
          { name = 'b', from = 'legs', columns = ['kind', { column = 'mean(speed)', decimals = 2 }], pivot = 'ships.boat.max_speed' },
          { name = 'c', from = 'legs', columns = ['ships.boat.max_speed', { column = 'mean(speed)', decimals = 2 }], pivot = 'kind' },
          { name = 'd', from = 'legs', columns = ['price.fuel', { column = 'mean(speed)', decimals = 2 }] },
          { name = 'e', from = 'legs', columns = ['point', 'kind', { column = 'speed', decimals = 2 }], where = { price.fuel = 100 } },
        ]",
    );
    let rows = |name: &str| lab.shown(&format!("results/sweep/{name}.md"))[1..].join("; ");
    assert_eq!(rows("a"), "100|infeasible|10.00; 200|infeasible|10.00");
    assert_eq!(rows("b"), "laden|infeasible|10.00; ballast|infeasible|10.00");
    assert_eq!(rows("c"), "9|infeasible|infeasible; 20|10.00|10.00");
    assert_eq!(rows("d"), "100|10.00*; 200|10.00*");
    assert_eq!(rows("e"), "1|–|infeasible; 2|laden|10.00; 2|ballast|10.00");
}

#[test]
fn new_columns_go_last_and_give_way_to_a_reference_of_their_name() {
    let lab = Lab::new();
    let output = lab.sweep(
        "reference = [{ columns = ['hire', 'paper_co2e'], rows = [[7, 600]] }]
        table = [{ name = 't', columns = ['paper_co2e'] }]",
    );
    assert_has(&output.stderr, &["the reference column `hire` stands in place"]);
    assert_has(
        &lab.read("results/sweep/points.csv"),
        &[",reason,hire,paper_co2e,tolls,carbon,co2e,hulls,dry_days,"],
    );
    assert_eq!(numbers(&lab.points(), "hire"), [7.0]);
    assert_close(numbers(&lab.points(), "co2e")[0], 200.0 * 3.114, 1e-9);
    // The 5,000 m³ last 1.75 days, and the cargo is in after 5.8.
    assert_eq!(["hulls", "dry_days"].map(|column| numbers(&lab.points(), column)[0]), [1.0, 4.0]);
    assert_has(&lab.read("results/sweep/t.md"), &["Emissions, paper (t CO₂e)"]);
}
