//! The fuel curve with its secants, and their error.

use crate::case::{Case, Ship};
use crate::figure::layout::{PanelGrid, Plot, PlotAxis, Sheet, Symbol, lettered};
use crate::figure::render::{INK, Pen};
use crate::model::fuel;

/// More secants than this cannot be told from the curve.
const MOST_VISIBLE: usize = 6;
const ILLUSTRATED: usize = 3;
const SAMPLES: usize = 2000;

fn paces(ship: &Ship, steps: usize) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |step| fuel::breakpoint(ship, steps, step))
}

/// In kg a mile.
fn curve(ship: &Ship, steps: usize) -> impl Iterator<Item = (f64, f64)> {
    paces(ship, steps).map(|pace| (pace, 1000.0 * fuel::exact(ship, 1.0 / pace)))
}

/// In percent. The error is given at its peak in each segment, once there are too many to see.
fn errors(ship: &Ship, segments: usize) -> (Vec<(f64, f64)>, &'static str) {
    let error = |pace: f64| {
        (
            pace,
            100.0
                * (fuel::secant(ship, segments, 1.0 / pace) / fuel::exact(ship, 1.0 / pace) - 1.0),
        )
    };
    let (paces, name): (Vec<f64>, _) = match segments {
        ..=30 => (paces(ship, SAMPLES / segments * segments).collect(), "Error"),
        _ => (
            paces(ship, 2 * segments).skip(1).step_by(2 * segments.div_ceil(SAMPLES)).collect(),
            "Largest error",
        ),
    };
    (paces.into_iter().map(error).filter(|error| error.1.is_finite()).collect(), name)
}

pub(crate) fn draw(sheet: &mut Sheet, case: &Case) {
    let shown =
        case.model.segments.filter(|&segments| segments <= MOST_VISIBLE).unwrap_or(ILLUSTRATED);
    let used = case.model.segments.unwrap_or(shown);
    let (curve_pen, secant_pen) =
        (sheet.style.palette.pen(0).unmarked(), sheet.style.palette.pen(1));
    sheet.legend([
        ("Fuel curve".into(), Symbol::Line(curve_pen)),
        (format!("{shown} secants"), Symbol::Line(secant_pen)),
    ]);
    let (count, mut plots) = (2 * case.ships.len(), Vec::new());
    for ship in &case.ships {
        let x = PlotAxis::linear(paces(ship, 1), "Pace, u = 1/speed (hours per nautical mile)");
        let y =
            PlotAxis::linear(curve(ship, 1).map(|point| point.1), "Fuel (kg per nautical mile)");
        let title = lettered(plots.len(), count, &format!("Fuel of {}", ship.name));
        plots.push(Plot { x: x.clone(), y, title });
        let (errors, name) = errors(ship, used);
        let sizes = errors.iter().map(|error| error.1.max(0.0)).chain([0.0]);
        let title = lettered(plots.len(), count, &format!("{name} with {used} secants"));
        let y = PlotAxis::linear(sizes, "Secant above the curve (% of fuel)");
        plots.push(Plot { x, y, title });
    }
    let panels = PanelGrid::of(sheet, 2).lay_out(sheet, plots);
    for (ship, panels) in case.ships.iter().zip(panels.chunks(2)) {
        panels[0].fill(sheet, |sheet| {
            panels[0].plot(sheet, curve(ship, 100), curve_pen);
            panels[0].plot(sheet, curve(ship, shown), secant_pen);
        });
        panels[1]
            .fill(sheet, |sheet| panels[1].plot(sheet, errors(ship, used).0, Pen::plain(INK, 1.2)));
    }
}
