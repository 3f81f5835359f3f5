//! Each hull's trips, on the days of the calendar.

use std::collections::BTreeSet;

use crate::case::Case;
use crate::figure::layout::{PAGE, PanelGrid, Plot, PlotAxis, Sheet, Symbol};
use crate::figure::render::{Anchor, INK, LINE, Pen, Rect};
use crate::model::{Audit, Calendar, Sailing};

pub(crate) fn draw(sheet: &mut Sheet, case: &Case, audit: &Audit) {
    let [laden, handling, ballast] = sheet.style.palette.parts([0, 1, 3]);
    let legend = [("In port", handling), ("Laden", laden), ("In ballast", ballast)];
    sheet.legend(legend.map(|(name, colour)| (name, Symbol::Swatch(colour))));
    let calendar = Calendar::of(case, audit);
    let (horizon, is_timetable) = (case.schedule.horizon_days(), case.model.timetable);
    // A timetable's trip that passes the end of the horizon goes on from its start.
    let trips = || {
        audit.sailings.iter().zip(&calendar.trips).flat_map(|(sailing, days)| {
            days.laps(horizon)
                .map(move |(hull, shift)| (sailing, hull, days.start + shift, days.end + shift))
        })
    };
    let hulls: BTreeSet<_> = trips().map(|(sailing, hull, ..)| (sailing.ship, hull)).collect();
    let names =
        hulls.iter().map(|&(class, hull)| format!("{} {}", case.ships[class].name, hull + 1));
    let days = calendar.trips.iter().flat_map(|days| [days.start, days.end]).chain([0.0]);
    let x = if is_timetable {
        PlotAxis::between(0.0, horizon, "Day")
    } else {
        PlotAxis::linear(days, "Time (days)")
    };
    let x = x.cut(sheet.style.x_range, 1.0, [].into_iter());
    let plot = Plot { x, y: PlotAxis::categories(names, "Hull").reversed(), title: String::new() };
    let lane_height = if hulls.len() <= 12 && sheet.free.width() > 330.0 { 32.0 } else { 22.0 };
    let height = (lane_height * hulls.len().max(2) as f64).min(PAGE - 60.0);
    let panel = PanelGrid::single(height).lay_out(sheet, vec![plot]).remove(0);
    // A bar lies at the foot of its lane, under as many lines of label as there is room for.
    let lane_height = panel.rect.height() / hulls.len().max(1) as f64;
    let lines = ((lane_height - 10.0) / LINE) as usize;
    let (top, bottom) =
        if lines > 0 { (0.5 - 10.0 / lane_height, 0.5 - 2.0 / lane_height) } else { (-0.3, 0.3) };
    panel.fill(sheet, |sheet| {
        let mut bars = Vec::new();
        for (sailing, hull, start, end) in trips() {
            let lane = hulls.range(..(sailing.ship, hull)).count() as f64;
            let shown = |day: f64| if is_timetable { day.clamp(0.0, horizon) } else { day };
            let span = |from: f64, to: f64| {
                panel.rect_between((shown(from), lane + top), (shown(to), lane + bottom))
            };
            let legs = sailing.legs.iter().flat_map(|leg| {
                let at_sea = if case.is_supply(leg.to) { ballast } else { laden };
                [(leg.sea_hours, at_sea), (leg.unload_hours, handling)]
            });
            let mut day = start;
            for (hours, colour) in [(sailing.load_hours, handling)].into_iter().chain(legs) {
                sheet.area(span(day, day + hours / 24.0).corners(), colour);
                day += hours / 24.0;
            }
            let whole = span(start, end);
            sheet.outlined(
                whole.corners(),
                None,
                Pen::plain(INK, if whole.width() > 12.0 { 0.4 } else { 0.15 }),
            );
            bars.extend((!is_timetable || start >= 0.0).then_some((whole, sailing)));
        }
        match is_timetable {
            true if lines > 0 => name_ports(sheet, case, &bars),
            true => {}
            false => label(sheet, case, &bars, panel.rect.right, lines),
        }
    });
}

/// Gives a timetable's trips their ports, cut to the most letters that nine trips in ten have room for.
fn name_ports(sheet: &mut Sheet, case: &Case, bars: &[(Rect, &Sailing)]) {
    let name =
        |node: usize, letters| case.terminal(node).name.chars().take(letters).collect::<String>();
    let fitting = |letters: usize| {
        let labels = bars.iter().map(|(bar, sailing)| {
            let ports: Vec<String> =
                sailing.calls().iter().map(|call| name(call.to, letters)).collect();
            (bar, ports.join(", "))
        });
        labels.filter(|(bar, text)| sheet.widest([text]) <= bar.width() - 2.0).collect::<Vec<_>>()
    };
    let ports = 1..=case.ports.len();
    let is_clear = |letters: &usize| {
        ports.clone().map(|node| name(node, *letters)).collect::<BTreeSet<_>>().len()
            == case.ports.len()
    };
    let mut lengths = [usize::MAX, 6, 5, 4, 3, 2].into_iter().filter(is_clear);
    let letters = lengths.clone().find(|&letters| 10 * fitting(letters).len() >= 9 * bars.len());
    let letters = letters.or(lengths.next_back()).unwrap_or(usize::MAX);
    for (bar, text) in fitting(letters) {
        sheet.lines(&[text], (bar.left + 1.0, bar.top - 0.5 - LINE / 2.0), Anchor::Start);
    }
    let how = if letters == usize::MAX { "" } else { "the first letters of " };
    sheet.note(format!("Where there is room, each trip has {how}the ports that it calls at."));
}

/// Gives the trips their voyages and ports, or as much of that as all have room for.
fn label(sheet: &mut Sheet, case: &Case, bars: &[(Rect, &Sailing)], right: f64, lines: usize) {
    let room = |bar: &Rect| {
        let later = bars.iter().filter(|(next, _)| next.top == bar.top && next.left > bar.left);
        later.map(|(next, _)| next.left).fold(right, f64::min) - bar.left - 3.0
    };
    let text = |sailing: &Sailing, detail: usize| match (sailing.voyage + 1, sailing.calls().len())
    {
        (voyage, _) if detail == 2 => {
            format!("{voyage}: {}{}", sailing.route(case), sailing.by_way(case))
        }
        (voyage, 1) if detail == 1 => format!("{voyage}: 1 call"),
        (voyage, count) if detail == 1 => format!("{voyage}: {count} calls"),
        (voyage, _) => voyage.to_string(),
    };
    let labels = |detail: usize| -> Option<Vec<Vec<String>>> {
        let label = |(bar, sailing): &(Rect, &Sailing)| {
            let text = text(sailing, detail);
            let has_room = sheet.widest(text.split(' ')) <= room(bar);
            Some(sheet.wrapped(&text, room(bar)))
                .filter(|wrapped| has_room && wrapped.len() <= lines)
        };
        bars.iter().map(label).collect()
    };
    let Some(labels) = (0..3).rev().find_map(labels) else { return };
    for ((bar, _), label) in bars.iter().zip(labels) {
        let middle = bar.top - 0.5 - LINE * label.len() as f64 / 2.0;
        sheet.lines(&label, (bar.left + 1.5, middle), Anchor::Start);
    }
    sheet.note("Each trip is numbered with its period.");
}
