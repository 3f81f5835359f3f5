//! Tables and axes in the units of the trade.

use crate::support::{Lab, assert_close, assert_has, numbers};

/// The shuttle costs 178,000 for 20,000 m³.
#[test]
fn each_point_converts_by_its_own_gas() {
    let lab = Lab::new();
    lab.sweep(
        "grid = { gas.energy = [20, 25], price.lng = [200, 300] }
        columns = { per_m3 = 'total / delivered', per_mmbtu = { formula = 'per_m3', unit = 'per MMBtu' } }
        value = [{ name = 'Tonnes', column = 'max(delivered)', unit = 't' }]
        figure = [{ name = 'f', kind = 'line', x = { column = 'price.lng', unit = 'per MMBtu' }, y = { column = 'delivered', unit = 'kt' } }]
        [[table]]
        name = 't'
        where = { price.lng = 300 }
        columns = [{ column = 'price.lng', unit = 'per MMBtu' }, { column = 'per_m3', unit = 'per MMBtu' }]
        [[table]]
        name = 'sailed'
        from = 'legs'
        columns = [{ column = 'sum(miles)', unit = 'km' }, { column = 'max(hours)', unit = 'days' }]",
    );
    assert_eq!(
        lab.shown("results/sweep/t.md"),
        ["LNG price (USD per MMBtu)|per_m3 (USD per MMBtu)", "15|0.4450", "12|0.3560"]
    );
    assert_eq!(numbers(&lab.points(), "price.lng"), [200.0, 300.0, 200.0, 300.0]);
    assert_close(numbers(&lab.points(), "per_mmbtu")[2], 178.0 / 500.0, 1e-9);
    assert_eq!(lab.shown("results/sweep/sailed.md")[1], "14816|4.167");
    assert_has(&lab.read("results/sweep/values.tex"), &["{9000}"]);
    assert_has(&lab.read("results/sweep/f.svg"), &["LNG price (USD per MMBtu)", "Delivered (kt)"]);
}

#[test]
fn where_takes_a_quantity_unless_points_would_read_it_differently() {
    let lab = Lab::new();
    let sweep = "grid.price.lng = [230, 276]
        table = [{ name = 't', columns = ['point'], where = { price.lng = '12 per MMBtu' } }]";
    lab.sweep(sweep);
    assert_eq!(lab.shown("results/sweep/t.md"), ["Point", "2"]);
    Lab::assert_refused(
        &format!("grid.gas.energy = [23, 25]\n{sweep}"),
        &["is never 12 per MMBtu"],
    );
}

#[test]
fn a_unit_of_the_wrong_kind_is_refused_by_name() {
    let table = |from: &str, column: &str| {
        format!(
            "table = [{{ name = 't', from = '{from}', columns = [{{ column = '{column}', unit = 'km' }}] }}]"
        )
    };
    for (from, column) in [("points", "total"), ("legs", "load"), ("points", "status")] {
        Lab::assert_refused(&table(from, column), &["`km` is the wrong kind of unit"]);
    }
}
