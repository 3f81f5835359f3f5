//! What a report shows of an analysis for which the experiment declares nothing.

use serde_json::json;

use super::schema::{ReportFile, TableSpec};
use crate::analysis::{FrameName, Frames};
use crate::figure::{FigureKind, FigureSpec};

/// For the page alone, as the frames have files of their own.
pub(super) fn tables(frames: &Frames, spec: &ReportFile) -> Vec<TableSpec> {
    let hidden = ["key", "measure", "status", "scan_step", "proven"];
    let standard = [
        (FrameName::BreakEven, "Break-even", &hidden[..]),
        (FrameName::Discovery, "Where the condition holds", &hidden[2..3]),
    ];
    let table = |(name, title, hidden): (FrameName, &str, &[&str])| {
        let is_declared = spec.table.iter().flatten().any(|table| table.rows.from == Some(name));
        let frame = frames.get(name).ok().filter(|frame| !is_declared && frame.height() > 0)?;
        let is_shown = |column: &&str| {
            !hidden.contains(column) && frame.column(column).null_count() < frame.height()
        };
        let columns: Vec<&str> = frame.names().filter(is_shown).collect();
        serde_json::from_value(json!({ "name": title, "from": name.stem(), "columns": columns }))
            .ok()
    };
    standard.into_iter().filter_map(table).collect()
}

/// Who wins where, if there are several searches.
pub(super) fn figure(frames: &Frames, spec: &ReportFile) -> Option<FigureSpec> {
    let (name, frame) = (FrameName::BreakEven.stem(), frames.get(FrameName::BreakEven).ok()?);
    let is_declared = |figure: &FigureSpec| {
        figure.kind == FigureKind::BreakEven || figure.name.eq_ignore_ascii_case(&name)
    };
    let has_second_key = frame.names().next() != Some("key");
    let figure = json!({ "name": name, "kind": name, "title": "Who wins where" });
    serde_json::from_value(figure)
        .ok()
        .filter(|_| has_second_key && !spec.figure.iter().flatten().any(is_declared))
}
