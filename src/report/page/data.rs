//! The points and their plans, as compact JSON for the report's script.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use crate::analysis::Frames;
use crate::analysis::frame::{Cell, Currencies, Format, Info};
use crate::model::COST_PARTS;
use crate::sweep::rounded;

/// Keeps the page within some 30 MB. Later points give the command that shows their plan.
const MOST_CALLS: usize = 1_500_000;

/// With `<` escaped, so that no name can close the script element.
fn escaped(value: &impl Serialize) -> io::Result<String> {
    Ok(serde_json::to_string(value)?.replace('<', "\\u003c"))
}

/// A part at a time, as the whole would take much memory.
pub(super) fn write(file: &mut impl Write, frames: &Frames) -> io::Result<()> {
    let points = &frames.points;
    let varied = points.infos.iter().filter(|info| info.is_key && info.name != "point");
    let is_used = |name: &str| points.numbers_of(name).iter().flatten().any(|&cost| cost != 0.0);
    let parts = COST_PARTS.iter().filter(|part| !part.is_optional || is_used(part.name));
    let measures = ["status", "total"].into_iter().chain(parts.map(|part| part.name));
    let measures = measures.chain(["regret", "routes", "gap", "seconds"]);
    let measures = measures.filter_map(|name| points.info(name));
    let infos = points.info("point").into_iter().chain(varied).chain(measures);
    for (index, info) in infos.enumerate() {
        let lead = if index == 0 { "{\"columns\":[" } else { "," };
        write!(file, "{lead}{}", escaped(&column(frames, info))?)?;
    }
    let (names, plans) = plans(frames);
    write!(file, "],\"names\":{},\"plans\":{}", escaped(&names)?, escaped(&plans)?)?;
    let reasons = points.cells("reason").into_iter();
    let reasons = reasons.map(|cell| (cell != Cell::Null).then(|| cell.to_string()));
    write!(file, ",\"reasons\":{}}}", escaped(&reasons.collect::<Vec<_>>())?)
}

fn column(frames: &Frames, info: &Info) -> serde_json::Value {
    let cells = frames.points.cells(&info.name);
    let (currency, own) = match &frames.currencies {
        Currencies::One(only) => (Some(&**only), None),
        Currencies::Several(each) => (None, Some(each).filter(|_| info.is_money)),
    };
    let format = Format::of(info, currency, cells.iter().filter_map(Cell::number), None);
    let shown = |(point, cell): (usize, &Cell)| match own.filter(|_| *cell != Cell::Null) {
        Some(currencies) => format!("{} {}", format.cell(cell), currencies[point]),
        None => format.cell(cell),
    };
    let label = if info.is_key && info.name != "point" { &info.name } else { &info.label };
    json!({
        "name": info.name,
        "heading": format.heading(label),
        "shown": cells.iter().enumerate().map(shown).collect::<Vec<_>>(),
        "values": info.is_numeric.then(|| frames.points.numbers_of(&info.name)),
    })
}

/// The names of ships, ways and ports, and each plan as one string that refers to them by number.
fn plans<'a>(frames: &Frames<'a>) -> (Vec<&'a String>, Vec<Option<String>>) {
    let (mut names, mut places, mut calls) = (Vec::new(), HashMap::new(), 0);
    let mut number = |name| {
        *places.entry(name).or_insert_with(|| {
            names.push(name);
            names.len() - 1
        })
    };
    let totals = frames.points.numbers_of("total");
    let plans = frames.results.solutions.iter().zip(totals).map(|(solution, total)| {
        calls += solution.trips.iter().map(|trip| trip.calls.len()).sum::<usize>();
        total.filter(|_| calls <= MOST_CALLS)?;
        let mut text = String::new();
        for (index, trip) in solution.trips.iter().enumerate() {
            let (lead, ship) = (if text.is_empty() { "" } else { ";" }, number(&trip.ship));
            write!(text, "{lead}{} {ship} {:.2}", trip.voyage, trip.return_speed).ok()?;
            if let Some((via, start)) = solution.extras.get(index) {
                let via = via.as_ref().map(|via| number(via).to_string()).unwrap_or_default();
                let start = start.map(|day| format!("{day:.1}")).unwrap_or_default();
                write!(text, " {via} {start}").ok()?;
            }
            for call in &trip.calls {
                let unload = if call.unload >= 1000.0 {
                    call.unload.round()
                } else {
                    rounded(call.unload, 4)
                };
                write!(text, ",{} {unload} {:.2}", number(&call.port), call.speed).ok()?;
            }
        }
        Some(text)
    });
    let plans = plans.collect();
    (names, plans)
}
