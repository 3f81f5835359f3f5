//! The route map: the whole passage, and a close-up of the calls, in one voyage or in all.

mod coast;
mod frame;
mod projection;

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::{Problems, fault};
use crate::case::Case;
use crate::figure::layout::{Panel, Sheet, Symbol};
use crate::figure::render::{Anchor, INK, LINE, MUTED, Pen, Point, Rect, between, distance};
use crate::figure::schema::Voyages;
use crate::model::{Audit, Sailing};
use projection::Atlas;

const PORT: Pen = Pen::marked(INK, 0);
const SUPPLY_PORT: Pen = Pen::marked(INK, 1);
/// What the texts of a panel's ticks take at its left.
const GUTTER: f64 = 26.0;

pub(crate) fn check(case: &Case, shown: Option<Voyages>) -> Result<(), Problems> {
    if let Some(terminal) = (0..case.nodes())
        .map(|node| case.terminal(node))
        .find(|terminal| terminal.position.is_none())
    {
        let remedy = "give every port position = [longitude, latitude] in the case";
        return Err(fault("kind", format!("{} has no position", terminal.name), remedy));
    }
    match (shown, case.schedule.voyages) {
        (Some(Voyages::One(voyage)), voyages) if voyage > voyages => {
            Err(fault("voyage", format!("the case has {voyages} voyages"), "choose one of them"))
        }
        _ => Ok(()),
    }
}

struct Map<'a> {
    case: &'a Case,

    /// Of each supply port that has waypoints.
    passages: Vec<Vec<Point>>,
    /// The line of each leg, with its pen.
    legs: Vec<(Vec<Point>, Pen)>,
    /// Each node, where it lies. A supply port whose lanes go both ways round the globe lies in two places.
    places: Vec<(usize, Point)>,
    /// Counted from 0; `None` for all, where a line stands for both directions.
    voyage: Option<usize>,
}

/// An entry of the legend, and the way and ends of each of its legs.
type Series = (String, Vec<(Option<usize>, usize, usize)>);

fn counted(trips: usize) -> String {
    format!("{trips} trip{}", if trips == 1 { "" } else { "s" })
}

/// Trips that sail the same legs are one series.
fn by_trip(case: &Case, trips: &[&Sailing]) -> Vec<Series> {
    let legs = |trip: &Sailing| trip.legs.iter().map(|leg| (trip.via, leg.from, leg.to)).collect();
    let all: Vec<Vec<_>> = trips.iter().map(|trip| legs(trip)).collect();
    let series = |(index, trip): (usize, &&Sailing)| {
        let count = all.iter().filter(|other| **other == all[index]).count();
        let name = format!("{}{} ({})", trip.route(case), trip.by_way(case), counted(count));
        let name = match case.supplies.is_empty() {
            true => name,
            false => format!("From {}: {name}", case.terminal(trip.legs[0].from).name),
        };
        (name, all[index].clone())
    };
    trips.iter().enumerate().filter(|it| !all[..it.0].contains(&all[it.0])).map(series).collect()
}

/// Each line is drawn once, as dashes laid over each other would fill in.
fn by_way(case: &Case, trips: &[&Sailing]) -> Vec<Series> {
    let mut ways = BTreeMap::<_, (usize, BTreeSet<_>)>::new();
    for trip in trips {
        let (count, lines) = ways.entry(trip.via).or_default();
        *count += 1;
        lines.extend(
            trip.legs.iter().map(|leg| (trip.via, leg.from.min(leg.to), leg.from.max(leg.to))),
        );
    }
    let series = |(via, (count, lines)): (Option<usize>, (usize, BTreeSet<_>))| {
        let trips = counted(count);
        let name = match via {
            None if case.vias.is_empty() => trips,
            None => format!("The open way: {trips}"),
            Some(_) => format!("Via {}: {trips}", case.way_name(via)),
        };
        (name, lines.into_iter().collect())
    };
    ways.into_iter().map(series).collect()
}

pub(crate) fn draw(sheet: &mut Sheet, case: &Case, audit: &Audit, shown: Option<Voyages>) {
    let voyage = match shown {
        None => Some(audit.sailings.iter().map(|trip| trip.voyage).min().unwrap_or(0)),
        Some(Voyages::One(voyage)) => Some(voyage - 1),
        Some(Voyages::Every(_)) => None,
    };
    let is_shown = |trip: &&Sailing| voyage.is_none_or(|voyage| trip.voyage == voyage);
    let trips: Vec<&Sailing> = audit.sailings.iter().filter(is_shown).collect();
    let series = if voyage.is_some() { by_trip(case, &trips) } else { by_way(case, &trips) };
    let (atlas, palette) = (Atlas::new(case), &sheet.style.palette);
    let pen = |index: usize| palette.pen(index).unmarked();
    let mut places: Vec<_> = (0..case.nodes()).map(|node| (node, atlas.place(node))).collect();
    let mut legs = Vec::new();
    for (index, &(via, from, to)) in
        series.iter().enumerate().flat_map(|(index, own)| own.1.iter().map(move |leg| (index, leg)))
    {
        let line = atlas.track(via, from, to);
        for (node, end) in [(from, line[0]), (to, line[line.len() - 1])] {
            let is_known = |known: &(usize, Point)| known.0 == node && distance(known.1, end) < 1.0;
            if case.lane(via, from, to).is_some() && !places.iter().any(is_known) {
                places.push((node, end));
            }
        }
        legs.push((line, pen(index)));
    }
    let is_open_way_shown = trips.is_empty() || trips.iter().any(|trip| trip.via.is_none());
    let passages = case.all_supplies().map(|(node, _)| atlas.passage(node));
    let passages = passages.filter(|line| line.len() > 1 && is_open_way_shown).collect();
    let map = Map { case, passages, legs, places, voyage };
    let passage = map.passages.first().map(|_| ("Passage".into(), Symbol::Line(Map::PASSAGE)));
    let names =
        series.iter().enumerate().map(|(index, own)| (own.0.clone(), Symbol::Line(pen(index))));
    sheet.legend(passage.into_iter().chain(names).collect::<Vec<_>>());
    map.lay_out(sheet);
    if trips.is_empty() {
        sheet.note(format!("No ship sails in {}.", map.span("any period")));
    }
    let mut legs = series.iter().flat_map(|own| &own.1);
    let lines = match legs.all(|&(via, from, to)| case.lane(via, from, to).is_some()) {
        true => "",
        false => "Straight lines show the order of calls, not the sea lanes. ",
    };
    sheet.note(format!("{lines}Coastline: Natural Earth."));
}

impl Map<'_> {
    const PASSAGE: Pen = Pen::plain(INK, 1.3);

    fn span(&self, all: &str) -> String {
        self.voyage.map_or(all.into(), |voyage| format!("period {}", voyage + 1))
    }

    fn lay_out(&self, sheet: &mut Sheet) {
        let (nodes, ports) = (0..self.case.nodes(), 1..=self.case.ports.len());
        let places = self.places.iter().map(|place| place.1);
        let lines = self.passages.iter().chain(self.legs.iter().map(|(line, _)| line));
        let whole = Rect::holding(places.chain(lines.flatten().copied()));
        let close = Rect::holding(ports.clone().map(|node| self.places[node].1));
        // Where a passage ends near the ports, the close-up shows that too.
        let is_near =
            |gate: &Point| close.grown(0.5 * close.width().max(close.height())).contains(*gate);
        let gates = self.passages.iter().filter_map(|line| line.last().copied()).filter(is_near);
        let close = Rect::holding(close.corners().into_iter().chain(gates));
        let size = |rect: Rect| rect.width().max(rect.height()).max(2.0);
        let (width, calls) = (sheet.free.width(), format!("Calls in {}", self.span("all periods")));
        if size(close) > 0.45 * size(whole) {
            let shape = (whole.height() / whole.width().max(1.0))
                .clamp(0.5, if width > 330.0 { 0.75 } else { 1.1 });
            let rect = Self::row(sheet, shape * width);
            return drop(self.panel(sheet, rect, &calls, whole, nodes.collect()));
        }
        // The more ports there are, the more room their names need.
        let crowding = (ports.clone().count() as f64 / 24.0).min(1.0);
        let [far, near] = if width > 330.0 {
            let rect = Self::row(sheet, (0.46 + 0.2 * crowding) * width);
            let divide = rect.left + (0.6 - 0.2 * crowding) * rect.width();
            [Rect { right: divide - 8.0, ..rect }, Rect { left: divide + GUTTER, ..rect }]
        } else {
            [0.6, 0.7 + 0.5 * crowding].map(|shape| Self::row(sheet, shape * width))
        };
        let near = self.panel(sheet, near, &format!("(b) {calls}"), close, ports.collect());
        let supplies = self.case.all_supplies().map(|(node, _)| node);
        let far = self.panel(sheet, far, "(a) The whole way", whole, supplies.collect());
        let window =
            far.rect_between((near.x.range.0, near.y.range.0), (near.x.range.1, near.y.range.1));
        sheet.outlined(
            window.corners().map(|corner| far.rect.nearest(corner)),
            None,
            Pen::plain(MUTED, 0.7),
        );
    }

    /// Takes room for panels, with their titles and ticks.
    fn row(sheet: &mut Sheet, height: f64) -> Rect {
        sheet.band(LINE + 4.0);
        let height = sheet.panel_height(height, 1);
        let band = sheet.band(height);
        sheet.band(LINE + 5.0);
        Rect { left: band.left + GUTTER, right: band.right - 8.0, ..band }
    }

    /// Draws everything that falls within `bounds`, and names the nodes in `named`.
    fn panel(
        &self,
        sheet: &mut Sheet,
        rect: Rect,
        title: &str,
        bounds: Rect,
        named: Vec<usize>,
    ) -> Panel {
        sheet.text(title, (rect.left, rect.top - 6.5), Anchor::Start);
        let panel = frame::panel(sheet, rect, bounds);
        let at = |(x, y): Point| panel.at(x, y);
        panel.fill(sheet, |sheet| {
            frame::land(sheet, &panel);
            let mut covered = Vec::new();
            let passages = self.passages.iter().map(|line| (line, Self::PASSAGE, false));
            for (line, pen, is_leg) in
                passages.chain(self.legs.iter().map(|(line, pen)| (line, *pen, true)))
            {
                let line: Vec<Point> = line.iter().copied().map(at).collect();
                let steps = steps(&line, rect);
                sheet.line(line, Pen { width: if is_leg { 1.0 } else { pen.width }, ..pen });
                if is_leg && self.voyage.is_some() {
                    arrowhead(sheet, &steps, pen);
                }
                covered.extend(steps);
            }
            let places = self.places.iter().map(|&(node, place)| (node, at(place)));
            let ports = places.clone().filter(|place| !self.case.is_supply(place.0));
            sheet.markers(ports.map(|place| place.1), 1.2, PORT);
            let is_shown = |&(node, place): &(usize, Point)| {
                rect.contains(place) && (named.contains(&node) || self.case.is_supply(node))
            };
            let label = |(node, place): (usize, Point)| {
                let pen = if self.case.is_supply(node) { SUPPLY_PORT } else { PORT };
                (self.case.terminal(node).name.as_str(), place, pen)
            };
            let labels: Vec<_> = places.filter(is_shown).map(label).collect();
            frame::name_places(sheet, &panel, &labels, &covered);
        });
        panel
    }
}

/// Points along what shows of a line, a few units apart.
fn steps(line: &[Point], rect: Rect) -> Vec<Point> {
    let all = line.windows(2).flat_map(|ends| {
        let count = (distance(ends[0], ends[1]) / 3.0).ceil().min(1e4) as u32;
        (0..count).map(move |step| between(ends[0], ends[1], f64::from(step) / f64::from(count)))
    });
    let mut steps: Vec<Point> = all.filter(|&point| rect.contains(point)).collect();
    steps.dedup_by(|next, kept| distance(*next, *kept) < 1.5);
    steps
}

/// A little past the middle, so that the heads of a leg out and a leg home do not meet.
fn arrowhead(sheet: &mut Sheet, steps: &[Point], pen: Pen) {
    if steps.len() > 6 {
        let [back, (x, y)] = [0, 2].map(|ahead| steps[(steps.len() - 2) * 3 / 5 + ahead]);
        let length = distance(back, (x, y));
        let (dx, dy) = ((x - back.0) / length, (y - back.1) / length);
        let barb = |side: f64| (x - 6.0 * dx + side * dy, y - 6.0 * dy - side * dx);
        sheet.area([(x, y), barb(2.2), barb(-2.2)], pen.colour);
    }
}
