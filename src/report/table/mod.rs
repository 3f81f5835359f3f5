//! Declared tables: a query, laid out as rows and headings.

mod formats;

use std::collections::HashMap;

use super::schema::TableSpec;
use crate::analysis::Frames;
use crate::analysis::fault::{Faults, fault};
use crate::analysis::frame::Cell;
use crate::analysis::number::Format;
use crate::analysis::query::{self, Datum, Standing, View};
use crate::analysis::schema::{ColumnSpec, StyledColumn};

const MOST_COLUMNS: usize = 500;
const UNPROVEN: &str = "*";
const WITHIN_GAP: &str = "≈";

/// A heading or a cell: as a reader sees it, and as CSV holds it.
#[derive(Clone, Default)]
pub(crate) struct Entry {
    shown: String,
    raw: String,
    is_number: bool,
    interval: Option<(f64, f64)>,
}

impl Entry {
    pub fn text(text: impl Into<String>) -> Self {
        let shown = text.into();
        Self { raw: shown.clone(), shown, ..Self::default() }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub name: String,
    pub title: String,
    pub header: Vec<Entry>,
    pub rows: Vec<Vec<Entry>>,
    /// A status for each row, if any row is not proven optimal.
    pub statuses: Option<Vec<String>>,
    pub notes: Vec<String>,
}

struct Layout<'a> {
    view: &'a View,
    formats: Vec<Format>,
    headings: Vec<Entry>,
    is_measure: Vec<bool>,
}

pub(super) fn build(frames: &Frames, spec: &TableSpec) -> Result<Table, Faults> {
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
    let view = query::run(
        frames,
        &spec.rows,
        &columns.iter().map(|(key, column)| (*key, column.column.as_str())).collect::<Vec<_>>(),
    )?;
    let layout = Layout::new(
        &view,
        columns.into_iter().map(|(_, column)| column).collect(),
        &frames.currency,
    );
    let (header, mut rows) = if pivot.is_some() || spec.stack {
        layout.reshaped(pivot, spec.stack)?
    } else {
        layout.plain()
    };

    if !view.without_rows.is_proven() {
        let blank = Entry { shown: "–".into(), ..Entry::default() };
        rows.push((vec![blank; header.len()], view.without_rows.clone()));
    }

    let entries = || rows.iter().flat_map(|(entries, _)| entries);
    let comparisons = || entries().filter(|entry| entry.interval.is_some());
    let shows_range = comparisons().any(|entry| entry.shown.contains('('));
    let legend = [
        (
            shows_range,
            "In brackets, where it affects a printed digit: the range that the solver's bounds prove for a difference.",
        ),
        (
            !shows_range && comparisons().next().is_some(),
            "The solver's bounds prove each difference in total or objective to the digits shown.",
        ),
        (
            comparisons().any(|entry| entry.shown.starts_with(WITHIN_GAP)),
            "≈ marks a difference whose range includes zero, so that it may be the solver's alone.",
        ),
        (
            entries().any(|entry| entry.is_number && entry.shown.ends_with(UNPROVEN)),
            "* rests on points that are not all proven optimal.",
        ),
    ];
    let legend =
        legend.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned());
    let notes = spec.note.clone().into_iter().chain(legend).chain(view.caveat.clone()).collect();
    let needs_status = rows.iter().any(|(_, standing)| !standing.is_proven())
        && header.iter().all(|heading| heading.raw != "status");
    let statuses =
        needs_status.then(|| rows.iter().map(|(_, standing)| standing.describe()).collect());
    let title = spec.title.clone().unwrap_or_else(|| spec.name.clone());
    Ok(Table {
        name: spec.name.clone(),
        title,
        header,
        rows: rows.into_iter().map(|(entries, _)| entries).collect(),
        statuses,
        notes,
    })
}

type Grid = (Vec<Entry>, Vec<(Vec<Entry>, Standing)>);

impl<'a> Layout<'a> {
    fn new(view: &'a View, styles: Vec<StyledColumn>, currency: &str) -> Self {
        let is_grouped = view.is_aggregated.contains(&true);
        let (mut formats, mut headings, mut is_measure) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (info, style)) in view.columns.iter().zip(styles).enumerate() {
            let format = Format::of(info, currency, view.numbers(index), style.decimals);
            headings.push(Entry {
                shown: format.heading(style.label.as_ref().unwrap_or(&info.label)),
                ..Entry::text(&info.name)
            });
            formats.push(format);
            is_measure.push(if is_grouped { view.is_aggregated[index] } else { !info.is_key });
        }
        Self { view, formats, headings, is_measure }
    }

    fn entry(&self, column: usize, datum: &Datum, standing: &Standing) -> Entry {
        let format = &self.formats[column];
        let interval = datum.interval.filter(|_| self.view.is_comparison[column]);
        let mut shown = format.cell(&datum.cell);
        if let Some([low, high]) =
            interval.map(|(low, high)| [low, high].map(|end| format.number(end)))
        {
            let mark = if datum.is_within_gap() { format!("{WITHIN_GAP} ") } else { String::new() };
            let range = if low == high { String::new() } else { format!(" ({low} to {high})") };
            shown = format!("{mark}{shown}{range}");
        }
        let is_in_doubt = self.is_measure[column]
            && self.view.columns[column].is_numeric
            && !standing.is_proven();
        match (&datum.cell, is_in_doubt) {
            (Cell::Null, true) => shown = standing.describe(),
            (Cell::Null, false) => shown = "–".into(),
            (_, true) => shown += UNPROVEN,
            (_, false) => {}
        }
        Entry {
            shown,
            raw: datum.cell.to_string(),
            is_number: self.view.columns[column].is_numeric,
            interval,
        }
    }

    fn plain(&self) -> Grid {
        let row = |row: &query::Row| {
            (
                row.data
                    .iter()
                    .enumerate()
                    .map(|(column, datum)| self.entry(column, datum, &row.standing))
                    .collect(),
                row.standing.clone(),
            )
        };
        (self.headings.clone(), self.view.rows.iter().map(row).collect())
    }

    fn reshaped(&self, pivot: Option<usize>, stack: bool) -> Result<Grid, Faults> {
        let others = (0..self.view.columns.len()).filter(|&column| Some(column) != pivot);
        let (measures, keys): (Vec<usize>, Vec<usize>) =
            others.partition(|&column| self.is_measure[column]);
        let levels = pivot.map_or(vec![Cell::Null], |pivot| self.view.levels(pivot));
        if measures.is_empty() || levels.len() * measures.len() > MOST_COLUMNS {
            let cause = format!(
                "there are {} measures to lay out under {} headings",
                measures.len(),
                levels.len()
            );
            return Err(fault(
                "pivot",
                cause,
                format!(
                    "list a measure such as total in `columns`, and keep within {MOST_COLUMNS} columns"
                ),
            ));
        }
        let (mut places, mut groups) = (HashMap::new(), Vec::<Vec<Option<&query::Row>>>::new());
        for row in &self.view.rows {
            let place = *places
                .entry(keys.iter().map(|&key| row.data[key].cell.to_string()).collect::<Vec<_>>())
                .or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), vec![None; levels.len()]);
            let level = pivot
                .and_then(|pivot| levels.iter().position(|level| *level == row.data[pivot].cell))
                .unwrap_or_default();
            if groups[place][level].replace(row).is_some() {
                return Err(fault(
                    "columns",
                    "several rows fall in one cell",
                    "list the other varied keys too, narrow the rows with `where`, or use mean()",
                ));
            }
        }

        let blocks: Vec<&[usize]> =
            if stack { measures.chunks(1).collect() } else { vec![&measures] };
        let mut rows = Vec::new();
        for (group, block) in
            groups.iter().flat_map(|group| blocks.iter().map(move |block| (group, *block)))
        {
            let mut standing = Standing::default();
            group.iter().flatten().for_each(|row| standing.add(&row.standing));
            let first = group.iter().flatten().next();
            let mut entries: Vec<Entry> = keys
                .iter()
                .filter_map(|&key| Some(self.entry(key, &first?.data[key], &standing)))
                .collect();
            entries.extend(stack.then(|| self.headings[block[0]].clone()));
            for (&measure, row) in
                block.iter().flat_map(|measure| group.iter().map(move |row| (measure, row)))
            {
                entries.push(row.map_or_else(
                    || self.entry(measure, &Datum::NULL, &Standing::default()),
                    |row| self.entry(measure, &row.data[measure], &row.standing),
                ));
            }
            rows.push((entries, standing));
        }
        Ok((
            self.reshaped_header(
                &keys,
                &measures,
                pivot.map(|pivot| (pivot, levels.as_slice())),
                stack,
            ),
            rows,
        ))
    }

    fn reshaped_header(
        &self,
        keys: &[usize],
        measures: &[usize],
        pivot: Option<(usize, &[Cell])>,
        stack: bool,
    ) -> Vec<Entry> {
        let mut header: Vec<Entry> = keys.iter().map(|&key| self.headings[key].clone()).collect();
        header.extend(stack.then(|| Entry { shown: "Measure".into(), ..Entry::text("measure") }));
        let Some((pivot, levels)) = pivot else {
            header.push(Entry { shown: "Value".into(), ..Entry::text("value") });
            return header;
        };
        for (&measure, level) in measures[..if stack { 1 } else { measures.len() }]
            .iter()
            .flat_map(|measure| levels.iter().map(move |level| (measure, level)))
        {
            let info = &self.view.columns[pivot];
            let name = if level.number().is_some() {
                format!("{} {level}", info.label)
            } else {
                level.to_string()
            };
            let of = &self.headings[measure];
            header.push(match stack {
                true => Entry { shown: name, ..Entry::text(level.to_string()) },
                false => Entry {
                    shown: format!("{}: {name}", of.shown),
                    ..Entry::text(format!("{}:{level}", of.raw))
                },
            });
        }
        header
    }
}
