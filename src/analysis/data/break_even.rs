//! The frame of a break-even search.

use super::frames::Frames;
use super::meter::Meter;
use crate::analysis::frame::{Frame, Info};
use crate::analysis::{AnalysisFile, Problems};
use crate::input::Problem;
use crate::solve::Status;
use crate::sweep::{BreakEvenSpec, Crossing};

pub(crate) fn frame(
    frames: &Frames,
    analysis: &AnalysisFile,
    spec: &BreakEvenSpec,
    crossings: &[Crossing],
) -> Result<Frame, Problems> {
    let (design, name) = (&frames.sweep.design, &spec.measure);
    let meter = Meter::new(name, frames.sweep, analysis);
    let is_money = meter.and_then(|meter| meter.check(&frames.sweep.draft(0)));
    let of_measure = |problem| Problem { key: "measure".into(), ..problem };
    if is_money.map_err(|found| found.into_iter().map(of_measure).collect::<Problems>())? {
        let lines = spec.lines(design).into_iter();
        let pairs = lines.map(|sides| (sides[0], sides[sides.len() - 1]));
        frames.currencies.check_pairs("compare", "the comparison", pairs)?;
    }

    let pending = spec.lines(design).into_iter().map(|sides| Crossing::pending(sides[0]));
    let crossings = if frames.has_results() { crossings } else { &pending.collect::<Vec<_>>() };
    let moved: Vec<String> =
        spec.axes.iter().flat_map(|&axis| design.axes[axis].columns()).collect();
    let points: Vec<usize> = crossings.iter().map(|crossing| crossing.point).collect();
    let mut frame = frames.points.take(&points, |info: &Info| {
        info.is_key && info.name != "point" && !moved.contains(&info.name)
    });
    let (key, rows) = (spec.key.to_string(), || crossings.iter());
    let Info { label, unit, .. } = frames.points.info(&key).cloned().unwrap_or_default();
    frame.texts(("key", "Key", ""), rows().map(|_| key.as_str())).key();
    frame.texts(("measure", "Measure", ""), rows().map(|_| name.as_str())).key();
    let status = |row: &Crossing| if row.is_final { Status::Optimal } else { Status::Feasible };
    frame.texts(("status", "Status", ""), rows().map(|row| status(row).name()));
    frame.texts(("outcome", "Outcome", ""), rows().map(|row| row.outcome.name()));
    frame.numbers(("value", &format!("{label} at break-even"), &unit), rows().map(|row| row.value));
    for (end, name, label) in [(0, "low", "At least"), (1, "high", "At most")] {
        frame.numbers((name, label, &unit), rows().map(|row| Some(row.ends?[end])));
    }
    for (end, name, label) in [(0, "wins_below", "Wins below"), (1, "wins_above", "Wins above")] {
        frame.texts((name, label, ""), rows().map(|row| row.winners[end].as_deref()));
    }
    frame.flags(("proven", "Order proven", ""), rows().map(|row| Some(row.is_proven)));
    frame.numbers(("scan_step", "Step of the scan", &unit), rows().map(|row| row.scan_step));
    frame.last_info().is_difference = true;
    frame.texts(("note", "In words", ""), rows().map(|row| row.note.as_str()));
    Ok(if frames.has_results() { frame } else { frame.without_results() })
}
