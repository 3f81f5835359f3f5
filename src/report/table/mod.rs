//! Declared tables: a query, laid out as rows and headings.

mod formats;
mod latex;
mod layout;
mod reshape;

use std::sync::Arc;

use super::schema::TableSpec;
use crate::analysis::{ColumnSpec, Frames, Problems, StyledColumn, fault, query};
pub(super) use latex::label;
use layout::{Layout, UNPROVEN, WITHIN_GAP};
use reshape::Reshaped;

/// A heading or a cell: as a reader sees it, and as CSV holds it.
#[derive(Clone, Default)]
pub(crate) struct TableCell {
    shown: String,
    raw: String,
    is_number: bool,
    interval: Option<(f64, f64)>,
    /// Only where its column has several.
    currency: Option<Arc<str>>,
}

impl TableCell {
    pub fn text(text: impl Into<String>) -> Self {
        let shown = text.into();
        Self::heading(shown.clone(), shown)
    }

    fn heading(shown: impl Into<String>, raw: impl Into<String>) -> Self {
        Self { shown: shown.into(), raw: raw.into(), ..Self::default() }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub name: String,
    /// For LaTeX to refer to it by.
    pub label: String,
    pub title: String,
    pub header: Vec<TableCell>,
    pub rows: Vec<Vec<TableCell>>,
    /// A status for each row, if any row is not proven optimal.
    pub statuses: Option<Vec<String>>,
    pub notes: Vec<String>,
    pub placement: Placement,
}

/// Where a table appears.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Placement {
    #[default]
    OwnFolder,
    /// Also in the folder and the index that `--gather` makes.
    Gathered,
}

pub(super) fn build(frames: &Frames, spec: &TableSpec, label: String) -> Result<Table, Problems> {
    if spec.columns.is_empty() {
        return Err(fault("columns", "is empty", "list the columns to show"));
    }
    let mut columns: Vec<(&str, StyledColumn)> =
        spec.columns.iter().map(|column| ("columns", column.styled())).collect();
    let pivot = spec.pivot.as_ref().map(|pivot| {
        columns.retain(|(_, column)| column.column != *pivot);
        columns.push(("pivot", ColumnSpec::Plain(pivot.clone()).styled()));
        columns.len() - 1
    });
    let view = query::run_styled(frames, &spec.rows, &columns)?;
    let layout = Layout::new(&view, &columns.iter().map(|(_, column)| column).collect::<Vec<_>>());
    let (header, rows) = match pivot.is_some() || spec.stack {
        true => Reshaped::new(&layout, pivot)?.grid(spec.stack)?,
        false => layout.plain(),
    };

    let entries = || rows.iter().flat_map(|(entries, _)| entries);
    let comparisons = || entries().filter(|entry| entry.interval.is_some());
    let shows_range = comparisons().any(|entry| entry.shown.contains('('));
    let legend = [
        (
            shows_range,
            "Brackets give the proven interval: if both options had their best possible plan, the difference would lie in this range. Very narrow intervals are left out.",
        ),
        (
            !shows_range && comparisons().next().is_some(),
            "The solver's bounds prove each difference in total or objective to the digits shown.",
        ),
        (
            comparisons().any(|entry| entry.shown.starts_with(WITHIN_GAP)),
            "≈ The proven interval includes zero, so the difference may disappear with better plans.",
        ),
        (
            entries().any(|entry| entry.is_number && entry.shown.ends_with(UNPROVEN)),
            "* This value uses a plan that is not proven optimal.",
        ),
    ];
    let legend =
        legend.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned());
    let notes = spec.note.clone().into_iter().chain(legend).chain(view.caveat()).collect();
    let needs_status = rows.iter().any(|(_, counts)| !counts.is_proven())
        && header.iter().all(|heading| heading.raw != "status");
    let statuses = needs_status.then(|| rows.iter().map(|(_, counts)| counts.describe()).collect());
    let title = spec.title.clone().unwrap_or_else(|| spec.name.clone());
    Ok(Table {
        name: spec.name.clone(),
        label,
        title,
        header,
        rows: rows.into_iter().map(|(entries, _)| entries).collect(),
        statuses,
        notes,
        placement: if spec.gather == Some(false) {
            Placement::OwnFolder
        } else {
            Placement::Gathered
        },
    })
}
