//! Figures of one plan: its timeline, its speeds, and its stock.

use super::axes::{Axis, Panel};
use super::chart::MOST_PANELS;
use super::scene::Anchor;
use super::sheet::{Sheet, Symbol};
use super::style::{INK, MUTED, Pen, SMALL_SIZE, fill};
use crate::case::{Case, SUPPLY};
use crate::model::{Audit, Sailing};

const MOST_LANES: usize = 60;

/// Each trip's ship, taking the first of its class that is home again, and the ships' names.
fn lanes(
    case: &Case,
    sailings: &[Sailing],
    start: impl Fn(&Sailing) -> f64,
) -> (Vec<usize>, Vec<String>) {
    let (mut ships, mut lanes) = (Vec::<(usize, f64)>::new(), Vec::new());
    for sailing in sailings {
        let home = ships
            .iter()
            .position(|&(class, back)| class == sailing.ship && back <= start(sailing) + 1e-4);
        let lane = home.unwrap_or(ships.len());
        ships.resize(ships.len().max(lane + 1), (sailing.ship, 0.0));
        ships[lane].1 = start(sailing) + sailing.hours() / 24.0;
        lanes.push(lane);
    }
    let name = |(lane, (class, _)): (usize, &(usize, f64))| {
        format!(
            "{} {}",
            case.ships[*class].name,
            1 + ships[..lane].iter().filter(|ship| ship.0 == *class).count()
        )
    };
    (lanes, ships.iter().enumerate().map(name).collect())
}

pub(super) fn timeline<'a>(mut sheet: Sheet<'a>, case: &Case, audit: &Audit) -> Sheet<'a> {
    let [laden, handling, ballast] = [0, 1, 3].map(|index| fill(index, 4));
    sheet.legend(
        &[("Loading or unloading", handling), ("Laden", laden), ("In ballast", ballast)]
            .map(|(name, colour)| (name.into(), Symbol::Swatch(colour))),
    );
    let start = |sailing: &Sailing| sailing.voyage as f64 * case.schedule.interval_days;
    let (lanes, names) = lanes(case, &audit.sailings, start);
    let x = Axis::linear(
        audit.sailings.iter().map(|sailing| start(sailing) + sailing.hours() / 24.0).chain([0.0]),
        "Time (days)",
    );
    let cell = sheet.band(27.0 * names.len().clamp(2, MOST_LANES) as f64 + 40.0);
    let has_room = names.len() <= MOST_LANES;
    let panel =
        Panel::new(&mut sheet, cell, x, Axis::categories(names.into_iter(), "Ship").reversed(), "");
    for (sailing, lane) in audit.sailings.iter().zip(lanes.into_iter().map(|lane| lane as f64)) {
        let legs = sailing.legs.iter().flat_map(|leg| {
            [
                (leg.sea_hours, if leg.to == SUPPLY { ballast } else { laden }),
                (leg.unload_hours, handling),
            ]
        });
        let mut day = start(sailing);
        for (hours, colour) in [(sailing.load_hours, handling)].into_iter().chain(legs) {
            sheet.area(
                panel.rect_between((day, lane), (day + hours / 24.0, lane + 0.36)).corners(),
                colour,
            );
            day += hours / 24.0;
        }
        let whole = panel.rect_between((start(sailing), lane), (day, lane + 0.36));
        sheet.outline(whole.corners(), Pen::plain(INK, 0.4));
        if has_room && whole.width() > 30.0 {
            let text = sheet.fitted(
                &format!("{}: {}", sailing.voyage + 1, calls(case, sailing)),
                SMALL_SIZE - 1.0,
                whole.width() - 4.0,
            );
            sheet.text(&text, (whole.left + 2.0, whole.top - 5.0), SMALL_SIZE - 1.0, Anchor::Start);
        }
    }
    sheet
}

/// A trip's ports, in order.
pub(super) fn calls(case: &Case, sailing: &Sailing) -> String {
    sailing
        .calls()
        .iter()
        .map(|leg| case.terminal(leg.to).name.as_str())
        .collect::<Vec<_>>()
        .join(", ")
}

pub(super) fn speeds<'a>(mut sheet: Sheet<'a>, audit: &Audit) -> Sheet<'a> {
    let voyages: Vec<&[Sailing]> = audit.sailings.chunk_by(|a, b| a.voyage == b.voyage).collect();
    let most_trips = voyages.iter().map(|trips| trips.len()).max().unwrap_or(0);
    sheet.legend(
        &(0..most_trips)
            .map(|trip| (format!("Trip {}", trip + 1), Symbol::Line(Pen::series(trip))))
            .collect::<Vec<_>>(),
    );
    let lengths =
        audit.sailings.iter().map(|sailing| sailing.legs.iter().map(|leg| leg.miles).sum());
    let x = Axis::linear(lengths.chain([0.0]), "Sailed (nautical miles)");
    let y = Axis::linear(
        audit.sailings.iter().flat_map(|sailing| &sailing.legs).map(|leg| leg.speed),
        "Speed (knots)",
    );
    for (trips, cell) in voyages.iter().zip(sheet.facets(voyages.len().min(MOST_PANELS))) {
        let panel = Panel::new(
            &mut sheet,
            cell,
            x.clone(),
            y.clone(),
            &format!("Voyage {}", trips[0].voyage + 1),
        );
        for (trip, sailing) in trips.iter().enumerate() {
            let legs = sailing.legs.iter().scan(0.0, |sailed, leg| {
                Some([
                    (std::mem::replace(sailed, *sailed + leg.miles), leg.speed),
                    (*sailed, leg.speed),
                ])
            });
            let legs: Vec<[(f64, f64); 2]> = legs.collect();
            panel.plot(&mut sheet, legs.concat(), Pen::series(trip).unmarked());
            legs[..legs.len() - 1]
                .iter()
                .for_each(|[_, (x, y)]| sheet.marker(panel.at(*x, *y), 1.7, Pen::series(trip)));
        }
    }
    sheet.note("Markers are port calls.");
    if voyages.len() > MOST_PANELS {
        sheet.note(&format!("These are the first {MOST_PANELS} of {} voyages.", voyages.len()));
    }
    sheet
}

pub(super) fn stock<'a>(mut sheet: Sheet<'a>, case: &Case, audit: &Audit) -> Sheet<'a> {
    let (band, limit, line) = (fill(3, 4), Pen::plain(MUTED, 0.8).dashed(), Pen::series(0));
    let legend = [
        ("Expected stock", Symbol::Line(line)),
        ("Band allowed, with safety margins", Symbol::Swatch(band)),
        ("Tank limits", Symbol::Line(limit)),
    ];
    sheet.legend(&legend.map(|(name, symbol)| (name.into(), symbol)));
    let nodes: Vec<_> = audit.stocks.chunks(case.schedule.voyages).collect();
    let last = case.schedule.voyages as f64;
    for (levels, cell) in nodes.iter().zip(sheet.facets(nodes.len())) {
        let node = levels[0].node;
        let limits =
            node.checked_sub(1).map_or([levels[0].band.lower, levels[0].band.upper], |port| {
                [case.ports[port].min_stock, case.ports[port].max_stock]
            });
        let volumes = levels
            .iter()
            .flat_map(|level| [level.stock, level.band.upper])
            .chain(limits)
            .chain([0.0])
            .filter(|volume| volume.is_finite());
        let (unit, label) = if volumes.clone().any(|volume| volume >= 1e4) {
            (1000.0, "Stock (1000 m³)")
        } else {
            (1.0, "Stock (m³)")
        };
        let y = Axis::linear(volumes.map(|volume| volume / unit), label);
        let panel = Panel::new(
            &mut sheet,
            cell,
            Axis::between(0.5, last + 0.5, "End of voyage").whole(),
            y,
            &case.terminal(node).name,
        );
        let edge = |side: fn(&crate::model::stock::Band) -> f64| {
            let steps = levels.iter().flat_map(move |level| {
                [0.5, 1.5].map(|end| (level.voyage as f64 + end, side(&level.band)))
            });
            steps
                .map(|(x, volume)| panel.at(x, (volume / unit).min(panel.y.range.1)))
                .collect::<Vec<_>>()
        };
        sheet.area(
            edge(|band| band.lower)
                .into_iter()
                .chain(edge(|band| band.upper).into_iter().rev())
                .collect(),
            band,
        );
        for volume in limits.into_iter().filter(|volume| volume.is_finite()) {
            panel.plot(&mut sheet, [(0.5, volume / unit), (last + 0.5, volume / unit)], limit);
        }
        panel.plot(
            &mut sheet,
            levels.iter().map(|level| (level.voyage as f64 + 1.0, level.stock / unit)),
            line,
        );
        panel.frame(&mut sheet);
    }
    sheet
}
