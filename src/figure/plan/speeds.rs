//! The speeds of one plan.

use crate::case::Case;
use crate::figure::layout::{PanelGrid, Plot, PlotAxis, Sheet, Symbol};
use crate::model::{Audit, Leg, Sailing};

/// A longer plan is shown in one panel.
const MOST_VOYAGES: usize = 9;

pub(crate) fn draw(sheet: &mut Sheet, case: &Case, audit: &Audit) {
    let speeds = audit.sailings.iter().flat_map(|sailing| &sailing.legs).map(|leg| leg.speed);
    // Speeds that differ by rounding alone must not fill the axis.
    let around = speeds.clone().flat_map(|speed| [speed - 0.05, speed + 0.05]);
    let y = PlotAxis::linear(around, "Speed (knots)").cut(sheet.style.y_range, 1.0, speeds);
    let voyages: Vec<&[Sailing]> = audit.sailings.chunk_by(|a, b| a.voyage == b.voyage).collect();
    match voyages.len() {
        1..=MOST_VOYAGES => along_each_trip(sheet, &voyages, y),
        _ => by_voyage(sheet, case, audit, y),
    }
}

fn along_each_trip(sheet: &mut Sheet, voyages: &[&[Sailing]], y: PlotAxis) {
    let palette = &sheet.style.palette;
    let most_trips = voyages.iter().map(|trips| trips.len()).max().unwrap_or(0);
    sheet.legend(
        (0..most_trips).map(|trip| (format!("Trip {}", trip + 1), Symbol::Line(palette.pen(trip)))),
    );
    let lengths =
        voyages.iter().copied().flatten().map(|trip| trip.legs.iter().map(|leg| leg.miles).sum());
    let x = PlotAxis::linear(lengths.chain([0.0]), "Sailed (nautical miles)");
    let x = x.cut(sheet.style.x_range, 1.0, [].into_iter());
    let plot = |trips: &&[Sailing]| Plot {
        x: x.clone(),
        y: y.clone(),
        title: format!("Period {}", trips[0].voyage + 1),
    };
    let panels =
        PanelGrid::of(sheet, voyages.len()).lay_out(sheet, voyages.iter().map(plot).collect());
    for (trips, panel) in voyages.iter().zip(panels) {
        panel.fill(sheet, |sheet| {
            for (trip, sailing) in trips.iter().enumerate() {
                let ends = sailing.legs.iter().scan(0.0, |sailed, leg| {
                    let start = std::mem::replace(sailed, *sailed + leg.miles);
                    Some([(start, leg.speed), (*sailed, leg.speed)])
                });
                let ends: Vec<[(f64, f64); 2]> = ends.collect();
                panel.plot(sheet, ends.concat(), palette.pen(trip).unmarked());
                let calls = ends[..ends.len() - 1].iter().map(|&[_, (x, y)]| panel.at(x, y));
                sheet.markers(calls, 1.6, palette.pen(trip));
            }
        });
    }
    sheet.note("Markers are port calls.");
}

fn by_voyage(sheet: &mut Sheet, case: &Case, audit: &Audit, y: PlotAxis) {
    let kind = |leg: &Leg| match () {
        () if case.is_supply(leg.from) => 0,
        () if case.is_supply(leg.to) => 1,
        () => 2,
    };
    let legs = || audit.sailings.iter().flat_map(|trip| &trip.legs);
    let names = ["Laden, from the supply port", "In ballast", "Between receiving ports"];
    let kinds: Vec<usize> =
        (0..names.len()).filter(|&it| legs().any(|leg| kind(leg) == it)).collect();
    let x = PlotAxis::between(0.5, case.schedule.voyages as f64 + 0.5, "Period").whole();
    let x = x.cut(sheet.style.x_range, 1.0, [].into_iter());
    let plots =
        kinds.iter().map(|&kind| Plot { x: x.clone(), y: y.clone(), title: names[kind].into() });
    let palette = &sheet.style.palette;
    let classes = || case.ships.iter().enumerate();
    let legend = classes().map(|(class, ship)| (&ship.name, Symbol::Marker(palette.pen(class))));
    sheet.legend(legend.filter(|_| case.ships.len() > 1));
    let grid = PanelGrid::single((0.25 * sheet.free.width()).min(95.0));
    for (&wanted, panel) in kinds.iter().zip(grid.lay_out(sheet, plots.collect())) {
        let radius = (0.4 * panel.rect.width() / case.schedule.voyages as f64).clamp(1.0, 2.0);
        panel.fill(sheet, |sheet| {
            for (class, _) in classes() {
                let trips = audit.sailings.iter().filter(|trip| trip.ship == class);
                let places = trips.flat_map(|trip| {
                    let legs = trip.legs.iter().filter(|leg| kind(leg) == wanted);
                    legs.map(|leg| panel.at(trip.voyage as f64 + 1.0, leg.speed))
                });
                sheet.markers(places.collect::<Vec<_>>(), radius, palette.pen(class));
            }
        });
    }
    sheet.note("Each marker is one leg.");
}
