//! A panel of a map: its graticule, its land, and the names of its places.

use super::coast;
use super::projection::northing;
use crate::analysis::frame::fixed;
use crate::figure::layout::{Panel, PlotAxis, Scale, Sheet, Ticks};
use crate::figure::render::{Anchor, Colour, LINE, MUTED, PAPER, Pen, Point, Rect, distance};

const LAND: Colour = Colour(228, 225, 217);
const SHORE: Pen = Pen::plain(Colour(150, 150, 150), 0.3);

/// Holds `bounds` at a true aspect, with room at the edges for names.
pub(super) fn panel(sheet: &mut Sheet, rect: Rect, bounds: Rect) -> Panel {
    let inner = |length: f64, margin: f64| (length - margin).max(0.6 * length);
    let degrees_per_unit = (bounds.width().max(2.0) / inner(rect.width(), 70.0))
        .max(bounds.height().max(2.0) / inner(rect.height(), 30.0));
    let shown = Rect::around(
        bounds.centre(),
        degrees_per_unit * rect.width(),
        degrees_per_unit * rect.height(),
    );
    let x = graticule((shown.left, shown.right), rect.width() / 36.0, 720.0, |it| it, ["W", "E"]);
    let y = graticule((shown.top, shown.bottom), rect.height() / 28.0, 89.0, northing, ["S", "N"]);
    let scales = [
        Scale::horizontal(sheet, &x, rect.width()),
        Scale::vertical(sheet, &y, rect.height(), 0.0),
    ];
    let panel = Panel::new(rect, x, y);
    panel.draw_axes(sheet, &scales[0], &scales[1]);
    panel
}

fn graticule(
    range: (f64, f64),
    count: f64,
    limit: f64,
    place: fn(f64) -> f64,
    signs: [&str; 2],
) -> PlotAxis {
    let mut steps = [1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0].into_iter();
    let step =
        steps.find(|step| (range.1 - range.0) / step <= count.clamp(3.0, 7.5)).unwrap_or(90.0);
    let degrees =
        (-(limit / step) as i32..=(limit / step) as i32).map(|index| f64::from(index) * step);
    let tick = |degrees: f64| {
        let turned = (degrees + 180.0).rem_euclid(360.0) - 180.0;
        let sign = if turned % 180.0 == 0.0 { "" } else { signs[usize::from(turned > 0.0)] };
        (place(degrees), format!("{}°{sign}", fixed(turned.abs(), 0)))
    };
    let ticks = degrees.map(tick).filter(|tick| (range.0..=range.1).contains(&tick.0)).collect();
    PlotAxis { ticks: Ticks::Given(ticks), is_cut: true, ..PlotAxis::between(range.0, range.1, "") }
}

pub(super) fn land(sheet: &mut Sheet, panel: &Panel) {
    for (is_land, ring) in coast::rings() {
        for shift in [-720.0, -360.0, 0.0, 360.0, 720.0] {
            let places = ring
                .iter()
                .map(|&(longitude, latitude)| panel.at(longitude + shift, northing(latitude)));
            let outline = coast::visible(places, panel.rect.grown(2.0));
            if outline.len() > 3 && Rect::holding(outline.iter().copied()).overlaps(&panel.rect) {
                sheet.outlined(outline, Some(if is_land { LAND } else { PAPER }), SHORE);
            }
        }
    }
}

/// Marks each place, and puts its name where it covers least of the other names and of the points
/// in `lines`. A name that must stand off is tied to its place by a line.
pub(super) fn name_places(
    sheet: &mut Sheet,
    panel: &Panel,
    places: &[(&str, Point, Pen)],
    lines: &[Point],
) {
    const SIDES: [Point; 8] = [
        (-1.0, 0.0),
        (1.0, 0.0),
        (0.0, -1.0),
        (0.0, 1.0),
        (-0.9, 0.9),
        (-0.9, -0.9),
        (0.9, -0.9),
        (0.9, 0.9),
    ];
    let mut taken: Vec<Rect> = places.iter().map(|place| Rect::around(place.1, 5.0, 5.0)).collect();
    for &(name, (x, y), pen) in places {
        let name = sheet.wrapped(name, panel.rect.width() / 2.0);
        let (width, height) = (sheet.widest(&name) + 1.0, LINE * name.len() as f64 - 1.0);
        let boxes = [3.5, 12.0, 22.0, 34.0, 48.0].into_iter().flat_map(|gap| {
            SIDES.map(|(dx, dy)| {
                Rect::around(
                    (x + dx * (width / 2.0 + gap), y + dy * (height / 2.0 + gap)),
                    width,
                    height,
                )
            })
        });
        let cost = |rect: &Rect| {
            let outside =
                rect.corners().into_iter().filter(|&corner| !panel.rect.contains(corner)).count();
            let covered = lines.iter().filter(|&&point| rect.contains(point)).count().min(20);
            let clashes = outside + taken.iter().filter(|other| other.overlaps(rect)).count();
            (200 * clashes + covered) as f64 + 0.7 * distance(rect.nearest((x, y)), (x, y))
        };
        let best = boxes.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default();
        if distance(best.nearest((x, y)), (x, y)) > 7.0 {
            sheet.line([(x, y), best.nearest((x, y))], Pen::plain(MUTED, 0.4));
        }
        sheet.veil(best.grown(-0.5));
        sheet.markers([(x, y)], 2.0, pen);
        sheet.lines(&name, best.centre(), Anchor::Middle);
        taken.push(best);
    }
}
