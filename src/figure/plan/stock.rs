//! The stock of one plan, a panel to a port: at the end of each voyage, or day by day.

use crate::case::Case;
use crate::figure::layout::{Panel, PanelGrid, Plot, PlotAxis, Sheet, Symbol};
use crate::figure::render::{MUTED, PAPER, Pen, blend};
use crate::model::stock::Band;
use crate::model::{Audit, Calendar};

const LIMIT: Pen = Pen::plain(MUTED, 0.7).dashed();

/// What one panel shows, in m³.
struct TankPlot<'a> {
    name: &'a str,
    limits: Vec<f64>,
    line: Vec<(f64, f64)>,
}

/// Returns the panels, and the m³ that a unit of their axes stands for.
fn lay_out(
    sheet: &mut Sheet,
    tanks: &[TankPlot],
    x: PlotAxis,
    also: impl Fn(usize) -> Vec<f64>,
) -> (Vec<Panel>, f64) {
    let volumes = |index: usize| {
        let TankPlot { limits, line, .. } = &tanks[index];
        let all = line.iter().map(|point| point.1).chain(limits.iter().copied()).chain(also(index));
        all.chain([0.0]).filter(|volume| volume.is_finite())
    };
    let is_large = (0..tanks.len()).flat_map(volumes).any(|volume| volume >= 1e4);
    let (unit, label) = if is_large { (1000.0, "Stock (1000 m³)") } else { (1.0, "Stock (m³)") };
    let x = x.cut(sheet.style.x_range, 1.0, [].into_iter());
    let plot = |(index, tank): (usize, &TankPlot)| {
        let y = PlotAxis::linear(volumes(index).map(|volume| volume / unit), label);
        let y =
            y.cut(sheet.style.y_range, 1.0 / unit, tank.line.iter().map(|point| point.1 / unit));
        Plot { x: x.clone(), y, title: tank.name.into() }
    };
    let plots = tanks.iter().enumerate().map(plot).collect();
    // A long saw-tooth needs the whole width.
    let is_long = tanks.len() <= 8 && tanks.iter().any(|tank| tank.line.len() > 60);
    let grid = if is_long { PanelGrid::single(52.0) } else { PanelGrid::of(sheet, tanks.len()) };
    (grid.lay_out(sheet, plots), unit)
}

impl TankPlot<'_> {
    fn draw(&self, sheet: &mut Sheet, panel: &Panel, unit: f64, pen: Pen) {
        for volume in self.limits.iter().filter(|volume| volume.is_finite()) {
            panel.plot(
                sheet,
                [panel.x.range.0, panel.x.range.1].map(|x| (x, volume / unit)),
                LIMIT,
            );
        }
        let is_dense = panel.rect.width() < 5.0 * self.line.len() as f64;
        let pen = if is_dense { Pen { width: 0.6, ..pen.unmarked() } } else { pen };
        panel.plot(sheet, self.line.iter().map(|&(x, volume)| (x, volume / unit)), pen);
    }
}

pub(crate) fn by_voyage(sheet: &mut Sheet, case: &Case, audit: &Audit) {
    let pen = sheet.style.palette.pen(0);
    let [_, band] = sheet.style.palette.parts([0, 3]);
    sheet.legend([
        ("Expected stock", Symbol::Line(pen)),
        ("Band allowed, with safety margins", Symbol::Swatch(band)),
        ("Tank limits", Symbol::Line(LIMIT)),
    ]);
    let nodes: Vec<_> = audit.stocks.chunks(case.schedule.voyages).collect();
    let tanks = nodes.iter().map(|levels| {
        let (node, Band { lower, upper, .. }) = (levels[0].node, levels[0].band);
        let port = case.ports.get(node.wrapping_sub(1));
        let limits = port.map_or(vec![lower, upper], |port| vec![port.min_stock, port.max_stock]);
        let line = levels.iter().map(|level| (level.voyage as f64 + 1.0, level.stock)).collect();
        TankPlot { name: &case.terminal(node).name, limits, line }
    });
    let tanks: Vec<TankPlot> = tanks.collect();
    let x = PlotAxis::between(0.5, case.schedule.voyages as f64 + 0.5, "End of period").whole();
    let (panels, unit) =
        lay_out(sheet, &tanks, x, |index| nodes[index].iter().map(|it| it.band.upper).collect());
    for ((levels, tank), panel) in nodes.iter().zip(&tanks).zip(&panels) {
        let edge = |side: fn(&Band) -> f64| {
            let steps = levels
                .iter()
                .flat_map(move |it| [0.5, 1.5].map(|end| (it.voyage as f64 + end, side(&it.band))));
            steps.map(|(x, volume)| panel.at(x, (volume / unit).min(panel.y.range.1)))
        };
        panel.fill(sheet, |sheet| {
            sheet.area(edge(|band| band.lower).chain(edge(|band| band.upper).rev()), band);
            tank.draw(sheet, panel, unit, pen);
        });
    }
}

pub(crate) fn by_day(sheet: &mut Sheet, case: &Case, audit: &Audit) {
    let (calendar, palette) = (Calendar::of(case, audit), &sheet.style.palette);
    let tanks = (1..).zip(&case.ports).map(|(node, port)| {
        let line = calendar.stock_line(node);
        // A top that is never neared would only flatten the line.
        let reach = line.iter().map(|point| 2.0 * point.1).fold(port.min_stock, f64::max);
        let limits = [port.min_stock, port.max_stock].into_iter().filter(|&limit| limit <= reach);
        TankPlot { name: &port.terminal.name, limits: limits.collect(), line }
    });
    let supplies = calendar.supply_lines().map(|(node, line)| {
        let stock = case.supply_at(node).and_then(|supply| supply.stock.as_ref());
        let limits = stock.iter().flat_map(|it| [it.min_stock].into_iter().chain(it.max_stock));
        TankPlot { name: &case.terminal(node).name, limits: limits.collect(), line }
    });
    let tanks: Vec<TankPlot> = tanks.chain(supplies).collect();
    let (pen, arrival) =
        (Pen { width: 0.9, ..palette.pen(0).unmarked() }, Pen::marked(palette.pen(1).colour, 4));
    let dry = blend(&[palette.parts([0, 1, 4])[2], PAPER], 0.55);
    let is_ever_dry = tanks.iter().flat_map(|tank| &tank.line).any(|point| point.1 < 0.0);
    let legend = [
        ("Expected stock", Symbol::Line(pen)),
        ("Cargo unloaded", Symbol::Marker(arrival)),
        ("Tank limits", Symbol::Line(LIMIT)),
        ("Dry", Symbol::Swatch(dry)),
    ];
    sheet.legend(legend.into_iter().take(3 + usize::from(is_ever_dry)));
    let horizon = case.schedule.voyages as f64 * case.schedule.interval_days;
    let (panels, unit) =
        lay_out(sheet, &tanks, PlotAxis::between(0.0, horizon, "Day"), |_| Vec::new());
    for (node, (tank, panel)) in (1..).zip(tanks.iter().zip(&panels)) {
        let arrivals = if node <= case.ports.len() { calendar.arrivals(node) } else { Vec::new() };
        panel.fill(sheet, |sheet| {
            let outline = tank.line.iter().map(|&(day, volume)| panel.at(day, volume / unit));
            let [start, end] = [0.0, horizon].map(|day| panel.at(day, 0.0));
            if tank.line.iter().any(|point| point.1 < 0.0) {
                sheet.clip(panel.rect_between((0.0, 0.0), (horizon, panel.y.range.0.min(0.0))));
                sheet.area(outline.chain([end, start]), dry);
                sheet.unclip();
            }
            tank.draw(sheet, panel, unit, pen);
            // The last point of a day is the stock once the cargo is in.
            let peak = |day: f64| {
                tank.line
                    .iter()
                    .rfind(|point| point.0 <= day)
                    .map(|point| panel.at(day, point.1 / unit))
            };
            let peaks = arrivals.iter().filter(|&&day| day <= horizon).filter_map(|&day| peak(day));
            sheet.markers(
                peaks,
                (0.3 * panel.rect.width() / arrivals.len() as f64).clamp(0.8, 1.7),
                arrival,
            );
        });
    }
    let arrivals: Vec<f64> =
        (1..=case.ports.len()).flat_map(|node| calendar.arrivals(node)).collect();
    let late = arrivals.iter().filter(|&&day| day > horizon).count();
    if late > 0 {
        sheet.note(format!(
            "Calls that end after the last day are not shown: {late} of {}.",
            arrivals.len()
        ));
    }
}
