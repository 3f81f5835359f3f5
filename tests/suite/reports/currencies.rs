//! Each amount is in the currency of its own point, and unlike ones are never compared.

use crate::support::{Lab, assert_has, texts};

const TWO: &str = "scenarios = { dollars = {}, euros = { currency = 'EUR', price.fuel = 250 } }\n";

#[test]
fn an_amount_is_named_in_its_own_points_currency() {
    let lab = Lab::new();
    lab.sweep(&format!(
        "{TWO}value = [{{ name = 'Cost', column = 'total', where = {{ scenario = 'euros' }} }}]
        figure = [{{ name = 'f', kind = 'bar', x = 'scenario', y = 'total', where = {{ currency = 'EUR' }} }}]
        table = [
          {{ name = 'both', columns = ['scenario', {{ column = 'total', decimals = 0 }}] }},
          {{ name = 'one', columns = ['total'], where = {{ scenario = 'euros' }} }},
          {{ name = 'miles', columns = ['mean(miles)'] }},
        ]"
    ));
    let both = lab.shown("results/sweep/both.md");
    assert_eq!(both, ["Scenario|Total cost", "dollars|178000 USD", "euros|128000 EUR"]);
    assert_eq!(texts(&lab.csv("results/sweep/both.csv"), "total:currency"), ["USD", "EUR"]);
    for file in ["one.md", "f.svg", "values.tex"] {
        let text = lab.read(&format!("results/sweep/{file}"));
        assert!(text.contains("EUR") && !text.contains("USD"), "{file}");
    }
    assert_has(&lab.read("results/sweep/report.html"), &["\"128000 EUR\""]);
}

#[test]
fn whatever_would_mix_currencies_is_refused() {
    for declaration in [
        "table = [{ name = 't', columns = ['mean(total)'] }]",
        "table = [{ name = 't', columns = ['percent(total)'], baseline = { scenario = 'euros' } }]",
        "figure = [{ name = 'f', kind = 'bar', x = 'scenario', y = 'total' }]",
        "figure = [{ name = 'f', kind = 'scatter', x = 'price.fuel', y = 'miles' }]",
        "check = [{ claim = 'c', column = 'total', below = 150000 }]",
        "reprice.under = { scenario = 'euros' }",
    ] {
        Lab::assert_refused(&format!("{TWO}{declaration}"), &["would mix amounts in USD with"]);
    }
    Lab::assert_refused("one_at_a_time.currency = ['EUR']", &["would mix"]);
}

#[test]
fn a_report_carries_the_note_of_every_points_case() {
    let lab = Lab::new();
    lab.sweep("scenarios = { a = { note = 'Rough fees' }, b = { note = 'Rough demand' } }");
    let page = lab.read("results/sweep/report.html");
    assert_has(&page, &["\"note\">Rough fees<", "\"note\">Rough demand<"]);
}
