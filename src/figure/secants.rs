//! The fuel curve with its secants, and their error.

use super::axes::{Axis, Panel, panel_title};
use super::sheet::{Sheet, Symbol};
use super::style::{INK, Pen};
use crate::case::Case;
use crate::model::fuel;

/// More secants than this cannot be told from the curve.
const MOST_VISIBLE: usize = 6;
const ILLUSTRATED: usize = 3;
const SAMPLES: usize = 2000;

pub(super) fn draw<'a>(mut sheet: Sheet<'a>, case: &Case) -> Sheet<'a> {
    let shown =
        case.model.segments.filter(|&segments| segments <= MOST_VISIBLE).unwrap_or(ILLUSTRATED);
    let used = case.model.segments.unwrap_or(shown);
    let (curve_pen, secant_pen) = (Pen::series(0).unmarked(), Pen::series(1));
    sheet.legend(&[
        ("Fuel curve".into(), Symbol::Line(curve_pen)),
        (format!("{shown} secants"), Symbol::Line(secant_pen)),
    ]);
    let cells = sheet.cells(2 * case.ships.len(), 2, 215.0);
    for (index, (ship, cells)) in case.ships.iter().zip(cells.chunks(2)).enumerate() {
        let title =
            |side: usize, text: String| panel_title(2 * index + side, 2 * case.ships.len(), &text);
        let paces = |steps: usize| (0..=steps).map(move |step| fuel::breakpoint(ship, steps, step));
        let on_curve = |pace: f64| (pace, 1000.0 * fuel::exact(ship, 1.0 / pace));
        let x = Axis::linear(paces(1), "Pace, u = 1/speed (hours per nautical mile)");
        let y = Axis::linear(paces(1).map(|pace| on_curve(pace).1), "Fuel (kg per nautical mile)");
        let panel = Panel::new(
            &mut sheet,
            cells[0],
            x.clone(),
            y,
            &title(0, format!("Fuel of {}", ship.name)),
        );
        panel.plot(&mut sheet, paces(100).map(on_curve), curve_pen);
        panel.plot(&mut sheet, paces(shown).map(on_curve), secant_pen);

        // The error is drawn at its peak in each segment, once there are too many to see.
        let error = |pace: f64| {
            (
                pace,
                100.0
                    * (fuel::secant(ship, used, 1.0 / pace) / fuel::exact(ship, 1.0 / pace) - 1.0),
            )
        };
        let (errors, name): (Vec<_>, _) = match used {
            ..=30 => (paces(SAMPLES / used * used).map(error).collect(), "Error"),
            _ => (
                paces(2 * used).skip(1).step_by(2 * used.div_ceil(SAMPLES)).map(error).collect(),
                "Largest error",
            ),
        };
        let errors: Vec<_> = errors.into_iter().filter(|error| error.1.is_finite()).collect();
        let y = Axis::linear(
            errors.iter().map(|error| error.1.max(0.0)).chain([0.0]),
            "Secant above the curve (% of fuel)",
        );
        let panel = Panel::new(
            &mut sheet,
            cells[1],
            x,
            y,
            &title(1, format!("{name} with {used} secants")),
        );
        panel.plot(&mut sheet, errors, Pen::plain(INK, 1.2));
    }
    sheet
}
