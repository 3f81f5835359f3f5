//! The route map: the whole passage, and a close-up of one voyage's calls.

use plotters::style::RGBColor;

use super::axes::{Axis, Panel};
use super::scene::{Anchor, Point, Rect};
use super::sheet::{Sheet, Symbol};
use super::style::{INK, MUTED, PAPER, Pen, SMALL_SIZE};
use super::{coast, plan};
use crate::analysis::fault::{Faults, fault};
use crate::analysis::number::fixed;
use crate::case::{Case, SUPPLY};
use crate::model::Audit;

const LAND: RGBColor = RGBColor(226, 223, 215);
const SHORE: RGBColor = RGBColor(150, 150, 150);
const HEIGHT: f64 = 290.0;
/// Roughly what a panel's labels take of its cell.
const LABEL_ROOM: Point = (52.0, 49.0);

pub(super) fn check(case: &Case, voyage: usize) -> Result<(), Faults> {
    if let Some(terminal) = (0..=case.ports.len())
        .map(|node| case.terminal(node))
        .find(|terminal| terminal.position.is_none())
    {
        return Err(fault(
            "kind",
            format!("{} has no position", terminal.name),
            "give every port position = [longitude, latitude] in the case",
        ));
    }
    match case.schedule.voyages {
        voyages if voyage > voyages => {
            Err(fault("voyage", format!("the case has {voyages} voyages"), "choose one of them"))
        }
        _ => Ok(()),
    }
}

/// Miller's projection, in degrees: near to Mercator's, but finite at the poles.
fn northing(latitude: f64) -> f64 {
    (1.25 * (0.8 * latitude.to_radians()).tan().asinh()).to_degrees()
}

/// With the longitude taken the short way round from `previous`, so that a track can cross the date line.
fn project([longitude, latitude]: [f64; 2], previous: Option<Point>) -> Point {
    let turns = previous.map_or(0.0, |(before, _)| ((before - longitude) / 360.0).round());
    (longitude + 360.0 * turns, northing(latitude))
}

pub(super) fn draw<'a>(
    mut sheet: Sheet<'a>,
    case: &Case,
    audit: &Audit,
    voyage: usize,
) -> Sheet<'a> {
    let position = |node: usize| case.terminal(node).position.unwrap_or_default();
    let mut passage: Vec<Point> = Vec::new();
    for place in [position(SUPPLY)].iter().chain(&case.supply.waypoints) {
        passage.push(project(*place, passage.last().copied()));
    }
    let gate = passage[passage.len() - 1];
    let places: Vec<Point> = [gate]
        .into_iter()
        .chain((1..=case.ports.len()).map(|node| project(position(node), Some(gate))))
        .collect();
    let trips: Vec<_> = audit.sailings.iter().filter(|sailing| sailing.voyage == voyage).collect();
    let (passage_pen, pen) = (Pen::plain(INK, 1.3), |trip: usize| Pen::series(trip).unmarked());
    let names = trips
        .iter()
        .enumerate()
        .map(|(trip, sailing)| (plan::calls(case, sailing), Symbol::Line(pen(trip))));
    sheet.legend(
        &[("Passage".into(), Symbol::Line(passage_pen))]
            .into_iter()
            .chain(names)
            .collect::<Vec<_>>(),
    );

    let band = sheet.band(HEIGHT);
    let divide = band.left + 0.58 * band.width();
    let whole = chart(
        &mut sheet,
        Rect { right: divide, ..band },
        &[passage.clone(), places.clone()].concat(),
        "(a) The passage",
    );
    let nearby = &places[usize::from(case.supply.waypoints.is_empty())..];
    let close = chart(
        &mut sheet,
        Rect { left: divide, ..band },
        nearby,
        &format!("(b) Calls in voyage {}", voyage + 1),
    );
    let window =
        whole.rect_between((close.x.range.0, close.y.range.0), (close.x.range.1, close.y.range.1));
    sheet.outline(coast::clip_area(window.corners(), whole.rect), Pen::plain(MUTED, 0.7));

    let mut drawn = Vec::new();
    for panel in [&whole, &close] {
        let line = passage.iter().map(|&(x, y)| panel.at(x, y)).collect();
        coast::clip_line(line, panel.rect)
            .into_iter()
            .for_each(|stretch| sheet.line(stretch, passage_pen));
    }
    for (trip, leg) in trips
        .iter()
        .enumerate()
        .flat_map(|(trip, sailing)| sailing.legs.iter().map(move |leg| (trip, leg)))
    {
        let [from, to] = [leg.from, leg.to].map(|node| close.at(places[node].0, places[node].1));
        for stretch in coast::clip_line(vec![from, to], close.rect) {
            drawn.extend((0..=20).filter_map(|step| {
                Some(between(*stretch.first()?, *stretch.last()?, f64::from(step) / 20.0))
            }));
            arrow(&mut sheet, stretch, pen(trip));
        }
        if case.supply.waypoints.is_empty() && (leg.from == SUPPLY || leg.to == SUPPLY) {
            whole.plot(&mut sheet, [places[leg.from], places[leg.to]], pen(trip));
        }
    }
    let dot = Pen { colour: INK, ..Pen::series(0) };
    places[1..].iter().for_each(|&(x, y)| sheet.marker(whole.at(x, y), 1.3, dot));
    let ports = (1..places.len())
        .map(|node| (case.terminal(node).name.as_str(), close.at(places[node].0, places[node].1)));
    name_places(&mut sheet, &close, ports.collect(), drawn, dot);
    let route = passage.iter().map(|&(x, y)| whole.at(x, y)).collect();
    name_places(
        &mut sheet,
        &whole,
        vec![(&case.supply.terminal.name, whole.at(passage[0].0, passage[0].1))],
        route,
        Pen { colour: INK, ..Pen::series(1) },
    );
    sheet
        .note("Lines in (b) show the order of calls, not the sea lanes. Coastline: Natural Earth.");
    sheet
}

fn between(from: Point, to: Point, share: f64) -> Point {
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

fn arrow(sheet: &mut Sheet, stretch: Vec<Point>, pen: Pen) {
    let [from, .., to] = stretch[..] else { return };
    let length = (to.0 - from.0).hypot(to.1 - from.1);
    sheet.line(stretch, pen);
    if length > 14.0 {
        let ((x, y), dx, dy) = (
            between(from, to, 0.6 + 3.0 / length),
            (to.0 - from.0) / length,
            (to.1 - from.1) / length,
        );
        sheet.area(
            vec![
                (x, y),
                (x - 6.5 * dx + 2.4 * dy, y - 6.5 * dy - 2.4 * dx),
                (x - 6.5 * dx - 2.4 * dy, y - 6.5 * dy + 2.4 * dx),
            ],
            pen.colour,
        );
    }
}

/// A panel that holds these places at a true aspect, with land drawn in.
fn chart(sheet: &mut Sheet, cell: Rect, places: &[Point], title: &str) -> Panel {
    let bounds = places.iter().fold(Rect::spanning(places[0], places[0]), |all, &(x, y)| {
        Rect::spanning((all.left.min(x), all.top.min(y)), (all.right.max(x), all.bottom.max(y)))
    });
    let (width, height) = (cell.width() - LABEL_ROOM.0, cell.height() - LABEL_ROOM.1);
    let degrees_per_point =
        1.2 * (bounds.width().max(2.0) / width).max(bounds.height().max(2.0) / height);
    let around = |centre: f64, length: f64| {
        (centre - degrees_per_point * length / 2.0, centre + degrees_per_point * length / 2.0)
    };
    let (across, up) = (around(bounds.centre().0, width), around(bounds.centre().1, height));
    let graticule =
        |range: (f64, f64), limit: f64, place: fn(f64) -> f64, signs: [&str; 2], label: &str| {
            let step = [1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0]
                .into_iter()
                .find(|step| (range.1 - range.0) / step < 7.5)
                .unwrap_or(90.0);
            let degrees = (-(limit / step) as i32..=(limit / step) as i32)
                .map(|index| f64::from(index) * step)
                .filter(|&degrees| (range.0..=range.1).contains(&place(degrees)));
            let tick = |degrees: f64| {
                let turned = (degrees + 180.0).rem_euclid(360.0) - 180.0;
                (
                    place(degrees),
                    format!(
                        "{}°{}",
                        fixed(turned.abs(), 0),
                        if turned % 180.0 == 0.0 { "" } else { signs[usize::from(turned > 0.0)] }
                    ),
                )
            };
            Axis {
                range,
                ticks: degrees.map(tick).collect(),
                label: label.into(),
                is_log: false,
                has_grid: true,
            }
        };
    let x = graticule(across, 720.0, |longitude| longitude, ["W", "E"], "Longitude");
    let panel =
        Panel::new(sheet, cell, x, graticule(up, 90.0, northing, ["S", "N"], "Latitude"), title);
    for (is_land, ring) in coast::rings() {
        for shift in [-360.0, 0.0, 360.0].into_iter().filter(|shift| {
            ring.iter().any(|point| (across.0..=across.1).contains(&(point.0 + shift)))
        }) {
            let mut points: Vec<Point> = ring
                .iter()
                .map(|&(longitude, latitude)| panel.at(longitude + shift, northing(latitude)))
                .collect();
            points.dedup_by(|next, kept| (next.0 - kept.0).hypot(next.1 - kept.1) < 0.6);
            if points.len() > 3 {
                points.push(points[0]);
                sheet.area(
                    coast::clip_area(points.clone(), panel.rect),
                    if is_land { LAND } else { PAPER },
                );
                coast::clip_line(points, panel.rect)
                    .into_iter()
                    .for_each(|stretch| sheet.line(stretch, Pen::plain(SHORE, 0.3)));
            }
        }
    }
    panel.frame(sheet);
    panel
}

/// Puts each name on the side of its place where it covers least.
fn name_places(
    sheet: &mut Sheet,
    panel: &Panel,
    places: Vec<(&str, Point)>,
    lines: Vec<Point>,
    pen: Pen,
) {
    let mut taken: Vec<Rect> = places
        .iter()
        .map(|&(_, (x, y))| Rect::spanning((x - 2.5, y - 2.5), (x + 2.5, y + 2.5)))
        .collect();
    for (name, (x, y)) in places {
        let name = sheet.fitted(name, SMALL_SIZE, panel.rect.width() / 2.0);
        let half = sheet.width_of(&name, SMALL_SIZE) / 2.0;
        let sides = [
            (-1.0, 0.0),
            (1.0, 0.0),
            (0.0, -1.0),
            (0.0, 1.0),
            (-0.9, 0.9),
            (-0.9, -0.9),
            (0.9, -0.9),
            (0.9, 0.9),
        ];
        let boxes = sides
            .map(|(dx, dy): Point| (x + dx * (half + 4.5), y + dy * 8.5))
            .map(|(x, y)| Rect::spanning((x - half, y - 4.5), (x + half, y + 4.5)));
        let clashes = |rect: &Rect| {
            let outside =
                rect.corners().into_iter().filter(|&corner| !panel.rect.contains(corner)).count();
            20 * (outside + taken.iter().filter(|other| other.overlaps(rect)).count())
                + lines.iter().filter(|&&point| rect.contains(point)).count()
        };
        let best = boxes.into_iter().min_by_key(clashes).unwrap_or(boxes[0]);
        sheet.marker((x, y), 2.2, pen);
        sheet.text(&name, best.centre(), SMALL_SIZE, Anchor::Middle);
        taken.push(best);
    }
}
