//! The points and their plans, as compact JSON for the report's script.

use std::collections::HashMap;

use serde_json::{Value as Json, json};

use crate::analysis::Frames;
use crate::analysis::frame::Cell;
use crate::analysis::number::Format;
use crate::sweep::rounded;

const MEASURES: [&str; 10] = [
    "status",
    "total",
    "fuel",
    "port_calls",
    "boil_off",
    "inventory",
    "regret",
    "routes",
    "gap",
    "seconds",
];
/// Keeps the page within some 30 MB. Later points give the command that shows their plan.
const MOST_CALLS: usize = 1_500_000;

pub(super) fn of(frames: &Frames) -> Json {
    let points = &frames.points;
    let varied = points.infos.iter().filter(|info| info.is_key && info.name != "point");
    let infos = points
        .info("point")
        .into_iter()
        .chain(varied)
        .chain(MEASURES.iter().filter_map(|name| points.info(name)));
    let columns = infos.map(|info| {
        let cells = points.cells(&info.name);
        let format = Format::of(info, &frames.currency, cells.iter().filter_map(Cell::number), None);
        let label = if info.is_key && info.name != "point" { &info.name } else { &info.label };
        let shown: Vec<String> = cells.iter().map(|cell| format.cell(cell)).collect();
        json!({ "name": info.name, "heading": format.heading(label), "shown": shown, "values": info.is_numeric.then(|| points.numbers_of(&info.name)) })
    });
    let columns: Vec<Json> = columns.collect();

    let (mut names, mut places, mut calls) = (Vec::new(), HashMap::new(), 0);
    let mut number = |name| {
        *places.entry(name).or_insert_with(|| {
            names.push(name);
            names.len() - 1
        })
    };
    // A trip is one string, as ten thousand plans of nested JSON values would take far more memory.
    let plans = frames.solved.iter().map(|point| {
        let trips = point.solution.trips.iter().map(|trip| {
            let mut text =
                format!("{} {} {:.2}", trip.voyage, number(&trip.ship), trip.return_speed);
            for call in &trip.calls {
                let unload = if call.unload >= 1000.0 {
                    call.unload.round()
                } else {
                    rounded(call.unload, 4)
                };
                text += &format!(",{} {unload} {:.2}", number(&call.port), call.speed);
            }
            text
        });
        calls += point.solution.trips.iter().map(|trip| trip.calls.len()).sum::<usize>();
        (calls <= MOST_CALLS && point.audit.is_some()).then(|| trips.collect::<Vec<_>>().join(";"))
    });
    let plans: Vec<Option<String>> = plans.collect();
    let reasons: Vec<Option<&String>> =
        frames.solved.iter().map(|point| point.solution.reason.as_ref()).collect();
    json!({ "columns": columns, "names": names, "plans": plans, "reasons": reasons })
}
