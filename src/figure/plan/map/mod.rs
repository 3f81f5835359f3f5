//! The route map: the whole passage, and a close-up of one voyage's calls.

mod coast;
mod frame;
mod projection;

use super::timeline::calls;
use crate::analysis::{Problems, fault};
use crate::case::Case;
use crate::figure::layout::{Panel, Sheet, Symbol};
use crate::figure::render::{Anchor, INK, LINE, MUTED, Pen, Point, Rect, between, distance};
use crate::model::{Audit, Sailing};
use projection::Atlas;

const PORT: Pen = Pen::marked(INK, 0);
const SUPPLY_PORT: Pen = Pen::marked(INK, 1);
/// What the texts of a panel's ticks take at its left.
const GUTTER: f64 = 26.0;

pub(crate) fn check(case: &Case, voyage: usize) -> Result<(), Problems> {
    if let Some(terminal) = (0..case.nodes())
        .map(|node| case.terminal(node))
        .find(|terminal| terminal.position.is_none())
    {
        let remedy = "give every port position = [longitude, latitude] in the case";
        return Err(fault("kind", format!("{} has no position", terminal.name), remedy));
    }
    match case.schedule.voyages {
        voyages if voyage > voyages => {
            Err(fault("voyage", format!("the case has {voyages} voyages"), "choose one of them"))
        }
        _ => Ok(()),
    }
}

struct Map<'a> {
    case: &'a Case,
    atlas: Atlas<'a>,
    /// Of each supply port that has waypoints.
    passages: Vec<Vec<Point>>,
    /// The line of each leg, with its trip's pen.
    legs: Vec<(Vec<Point>, Pen)>,
}

/// `voyage` is counted from 1.
pub(crate) fn draw(sheet: &mut Sheet, case: &Case, audit: &Audit, voyage: Option<usize>) {
    let first = audit.sailings.iter().map(|trip| trip.voyage).min().unwrap_or(0);
    let voyage = voyage.map_or(first, |voyage| voyage - 1);
    let (atlas, palette) = (Atlas::new(case), &sheet.style.palette);
    let trips: Vec<&Sailing> = audit.sailings.iter().filter(|trip| trip.voyage == voyage).collect();
    let pen = |trip: usize| palette.pen(trip).unmarked();
    let legs = trips
        .iter()
        .enumerate()
        .flat_map(|(trip, sailing)| sailing.legs.iter().map(move |leg| (trip, leg)));
    let map = Map {
        passages: case
            .all_supplies()
            .map(|(node, _)| atlas.passage(node))
            .filter(|it| it.len() > 1)
            .collect(),
        legs: legs.map(|(trip, leg)| (atlas.track(leg.from, leg.to), pen(trip))).collect(),
        case,
        atlas,
    };
    let name = |sailing: &Sailing| match case.supplies.is_empty() {
        true => calls(case, sailing),
        false => {
            format!("From {}: {}", case.terminal(sailing.legs[0].from).name, calls(case, sailing))
        }
    };
    let passage = map.passages.first().map(|_| ("Passage".into(), Symbol::Line(Map::PASSAGE)));
    let names =
        trips.iter().enumerate().map(|(trip, sailing)| (name(sailing), Symbol::Line(pen(trip))));
    sheet.legend(passage.into_iter().chain(names));
    map.lay_out(sheet, voyage);
    if trips.is_empty() {
        sheet.note(format!("No ship sails in voyage {}.", voyage + 1));
    }
    let mut legs = trips.iter().flat_map(|trip| &trip.legs);
    let lines = match legs.all(|leg| case.lane(leg.from, leg.to).is_some()) {
        true => "",
        false => "Straight lines show the order of calls, not the sea lanes. ",
    };
    sheet.note(format!("{lines}Coastline: Natural Earth."));
}

impl Map<'_> {
    const PASSAGE: Pen = Pen::plain(INK, 1.3);

    fn lay_out(&self, sheet: &mut Sheet, voyage: usize) {
        let (nodes, ports) = (0..self.case.nodes(), 1..=self.case.ports.len());
        let places = nodes.clone().map(|node| self.atlas.place(node));
        let lines = self.passages.iter().chain(self.legs.iter().map(|(line, _)| line));
        let whole = Rect::holding(places.chain(lines.flatten().copied()));
        let close = Rect::holding(ports.clone().map(|node| self.atlas.place(node)));
        // Where a passage ends near the ports, the close-up shows that too.
        let is_near =
            |gate: &Point| close.grown(0.5 * close.width().max(close.height())).contains(*gate);
        let gates = self.passages.iter().filter_map(|line| line.last().copied()).filter(is_near);
        let close = Rect::holding(close.corners().into_iter().chain(gates));
        let size = |rect: Rect| rect.width().max(rect.height()).max(2.0);
        let (width, calls) = (sheet.free.width(), format!("Calls in voyage {}", voyage + 1));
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
                if is_leg {
                    arrowhead(sheet, &steps, pen);
                }
                covered.extend(steps);
            }
            let place = |node: usize| at(self.atlas.place(node));
            sheet.markers((1..=self.case.ports.len()).map(place), 1.2, PORT);
            let is_shown = |node: &usize| {
                named.contains(node) || (self.case.is_supply(*node) && rect.contains(place(*node)))
            };
            let label = |node: usize| {
                let pen = if self.case.is_supply(node) { SUPPLY_PORT } else { PORT };
                (self.case.terminal(node).name.as_str(), place(node), pen)
            };
            let labels: Vec<_> = (0..self.case.nodes()).filter(is_shown).map(label).collect();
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
