//! `where`, and the aggregates.

use crate::support::{Lab, assert_close, assert_has, numbers, texts};

/// Fuel is 200 times its price.
const GRID: &str = "grid.price.fuel = [100, 200, 300, 400, 900]\n";

#[test]
fn a_misspelt_value_is_refused_with_the_nearest() {
    for (frame, condition, nearest) in [
        ("stocks", "port = 'Awya'", "Away"),
        ("legs", "to = ['Away', 'Hoem']", "Home"),
        ("legs", "ship = 'baot'", "boat"),
        ("legs", "kind = 'balast'", "ballast"),
        ("points", "status = 'optimum'", "optimal"),
        ("effects", "key = 'price.feul'", "price.fuel"),
    ] {
        let table = format!(
            "name = 't', from = '{frame}', columns = ['status'], where = {{ {condition} }}"
        );
        Lab::assert_refused(
            &format!("one_at_a_time.price.fuel = [1, 2]\ntable = [{{ {table} }}]"),
            &["table.where", &format!("did you mean `{nearest}`")],
        );
    }
}

#[test]
fn a_name_in_other_letter_case_is_read_as_that_name() {
    let lab = Lab::new();
    lab.sweep(
        "table = [{ name = 't', from = 'legs', columns = ['to'], where = { from = 'AWAY' } }]",
    );
    assert_eq!(lab.shown("results/sweep/t.md"), ["To", "Home"]);
}

#[test]
fn an_empty_selection_warns() {
    let rows = "from = 'legs', where = { kind = 'coastal' }";
    let output = Lab::new().sweep(&format!(
        "table = [{{ name = 't', {rows}, columns = ['speed'] }}]
        figure = [{{ name = 'f', {rows}, kind = 'scatter', x = 'miles', y = 'speed' }}]
        value = [{{ name = 'Fast', {rows}, column = 'max(speed)' }}]
        check = [{{ claim = 'c', {rows}, column = 'speed', above = 1 }}]"
    ));
    for subject in ["table t", "figure f", "value Fast", "check c"] {
        assert_has(&output.stderr, &[&format!("{subject}: No row meets `where`")]);
    }
}

#[test]
fn where_takes_ranges() {
    let lab = Lab::new();
    let kept = |condition: &str| {
        lab.sweep(&format!(
            "{GRID}table = [{{ name = 't', columns = ['price.fuel'], where = {{ {condition} }} }}]"
        ));
        texts(&lab.csv("results/sweep/t.csv"), "price.fuel").join(" ")
    };
    assert_eq!(kept("price.fuel = { from = 200, to = 400 }"), "200 300 400");
    assert_eq!(kept("'price.fuel' = { above = 200, below = 400 }"), "300");
    assert_eq!(kept("fuel = { min = 50000 }, point = { max = 4 }"), "300 400");
    let table = |condition| {
        format!("table = [{{ name = 't', columns = ['total'], where = {{ {condition} }} }}]")
    };
    Lab::assert_refused(
        &table("total = { form = 1 }"),
        &["a range has numbers under any of from, to"],
    );
    Lab::assert_refused(&table("status = { from = 1 }"), &["holds text"]);
}

#[test]
fn aggregates_agree_with_their_definitions() {
    let lab = Lab::new();
    let expected = [
        ("sum(fuel)", 380_000.0),
        ("std(fuel)", 200.0 * 97_000_f64.sqrt()),
        ("p0(fuel)", 20_000.0),
        ("p12.5(fuel)", 30_000.0),
        ("p90(fuel)", 140_000.0),
        ("count(status)", 5.0),
    ];
    lab.sweep(&format!(
        "{GRID}table = [{{ name = 't', columns = {:?} }}]",
        expected.map(|it| it.0)
    ));
    for (column, value) in expected {
        assert_close(numbers(&lab.csv("results/sweep/t.csv"), column)[0], value, 1e-9);
    }
}

/// Enough legs to be written and read in more than one batch.
#[test]
fn batches_of_legs_join_up() {
    let lab = Lab::new();
    lab.sweep(
        "set.schedule.voyages = 20
        grid.risk.shortage_cost = { from = 1, to = 1200, step = 1 }
        table = [{ name = 't', from = 'legs', columns = ['kind', 'sum(miles)', 'max(point)'] }]",
    );
    assert_eq!(
        lab.shown("results/sweep/t.md")[1..],
        ["laden|24000000|1200", "ballast|24000000|1200"]
    );
    let points = numbers(&lab.csv("results/sweep/legs.csv"), "point");
    assert!(points.len() == 48_000 && points.is_sorted());
}
