//! Pivoted and stacked tables.

use std::collections::HashMap;

use super::Entry;
use super::layout::{Grid, Layout};
use crate::analysis::fault::{Faults, fault};
use crate::analysis::frame::Cell;
use crate::analysis::standing::Standing;
use crate::analysis::view::Row;

const MOST_COLUMNS: usize = 500;

/// The rows of the view that share a line of the table, each under its value of the pivot.
type Line<'a> = Vec<Option<&'a Row>>;

pub(super) struct Reshaped<'a> {
    layout: &'a Layout<'a>,
    keys: Vec<usize>,
    measures: Vec<usize>,
    pivot: Option<usize>,
    levels: Vec<Cell>,
}

impl<'a> Reshaped<'a> {
    pub fn new(layout: &'a Layout, pivot: Option<usize>) -> Result<Self, Faults> {
        let others = (0..layout.view.columns.len()).filter(|&column| Some(column) != pivot);
        let (measures, keys): (Vec<usize>, _) =
            others.partition(|&column| layout.is_measure[column]);
        let mut levels = pivot.map(|pivot| layout.view.levels(pivot)).unwrap_or_default();
        if levels.is_empty() {
            levels.push(Cell::Null);
        }
        if measures.is_empty() || levels.len() * measures.len() > MOST_COLUMNS {
            let (measures, levels) = (measures.len(), levels.len());
            return Err(fault(
                "pivot",
                format!("there are {measures} measures to lay out under {levels} headings"),
                format!(
                    "list a measure such as total in `columns`, and keep within {MOST_COLUMNS} columns"
                ),
            ));
        }
        Ok(Self { layout, keys, measures, pivot, levels })
    }

    /// The headings that a row belongs under: all of them, if it is a stand-in that cannot say.
    fn places(&self, row: &Row) -> impl Iterator<Item = usize> {
        let own = self.pivot.filter(|&pivot| self.layout.view.has(row, pivot));
        let fits =
            move |&place: &usize| own.is_none_or(|it| row.data[it].cell == self.levels[place]);
        (0..self.levels.len()).filter(fits)
    }

    fn lines(&self) -> Result<Vec<Line<'a>>, Faults> {
        let view = self.layout.view;
        let (known, unknown): (Vec<usize>, Vec<usize>) =
            self.keys.iter().partition(|&&key| view.of_point[key]);
        let identity = |row: &Row| -> Vec<String> {
            known.iter().map(|&key| row.data[key].cell.to_string()).collect()
        };
        let (mut lines, mut vague) = (Vec::new(), Vec::new());
        let mut peers = HashMap::<_, Vec<usize>>::new();
        for group in view.groups(&self.keys) {
            let rows: Vec<&Row> = group.into_iter().map(|row| &view.rows[row]).collect();
            if rows[0].is_stand_in && !unknown.is_empty() {
                vague.push(rows);
            } else {
                peers.entry(identity(rows[0])).or_default().push(lines.len());
                lines.push(self.line(&rows)?);
            }
        }
        // A point with no plan has no ports or voyages, so it is marked in the lines of all of them.
        for rows in vague {
            let mut own = self.line(&rows)?;
            let mut is_marked = vec![false; own.len()];
            for &peer in peers.get(&identity(rows[0])).into_iter().flatten() {
                for (place, slot) in lines[peer].iter_mut().enumerate().filter(|it| it.1.is_none())
                {
                    (*slot, is_marked[place]) = (own[place], true);
                }
            }
            own.iter_mut().zip(is_marked).filter(|it| it.1).for_each(|(slot, _)| *slot = None);
            lines.extend(own.iter().any(Option::is_some).then_some(own));
        }
        lines.sort_by_key(|line: &Line| line.iter().flatten().map(|row| row.point).min());
        Ok(lines)
    }

    fn line(&self, rows: &[&'a Row]) -> Result<Line<'a>, Faults> {
        let mut line = vec![None; self.levels.len()];
        for &row in rows {
            if self.places(row).any(|place| line[place].replace(row).is_some()) {
                return Err(fault(
                    "columns",
                    "several rows fall in one cell",
                    "list the other varied keys too, narrow the rows with `where`, or use mean()",
                ));
            }
        }
        Ok(line)
    }

    /// With `stack`, each measure has a row of its own.
    pub fn grid(&self, stack: bool) -> Result<Grid, Faults> {
        let blocks = self.measures.chunks(if stack { 1 } else { self.measures.len() });
        let mut rows = Vec::new();
        for line in self.lines()? {
            let mut standing = Standing::default();
            line.iter().flatten().for_each(|row| standing.add(&row.standing));
            let Some(first) = line.iter().flatten().min_by_key(|row| row.is_stand_in) else {
                continue;
            };
            for block in blocks.clone() {
                let keys = self.keys.iter().map(|&key| self.layout.entry(key, Some(first)));
                let name = stack.then(|| self.layout.headings[block[0]].clone());
                let cells = block.iter().flat_map(|&measure| {
                    line.iter().map(move |&row| self.layout.entry(measure, row))
                });
                rows.push((keys.chain(name).chain(cells).collect(), standing.clone()));
            }
        }
        Ok((self.header(stack), rows))
    }

    fn header(&self, stack: bool) -> Vec<Entry> {
        let headings = &self.layout.headings;
        let mut header: Vec<Entry> = self.keys.iter().map(|&key| headings[key].clone()).collect();
        header.extend(stack.then(|| Entry::heading("Measure", "measure")));
        let Some(pivot) = self.pivot.filter(|_| self.levels != [Cell::Null]) else {
            let value = [Entry::heading("Value", "value")];
            let measures = self.measures.iter().map(|&measure| headings[measure].clone());
            if stack {
                header.extend(value)
            } else {
                header.extend(measures)
            }
            return header;
        };
        for of in
            self.measures.iter().take(if stack { 1 } else { usize::MAX }).map(|&it| &headings[it])
        {
            header.extend(self.levels.iter().map(|level| {
                let name = match level {
                    Cell::Number(_) => format!("{} {level}", self.layout.view.columns[pivot].label),
                    _ => level.to_string(),
                };
                match stack {
                    true => Entry::heading(name, level.to_string()),
                    false => Entry::heading(
                        format!("{}: {name}", of.shown),
                        format!("{}:{level}", of.raw),
                    ),
                }
            }));
        }
        header
    }
}
