//! Pivoted and stacked tables.

use super::TableCell;
use super::layout::{Layout, TableBody};
use crate::analysis::frame::{Cell, group_numbers};
use crate::analysis::query::{Row, Statuses};
use crate::analysis::{Problems, fault};

const MOST_COLUMNS: usize = 500;

/// The rows of the view that share a line of the table, each under its value of the pivot.
type PivotRow<'a> = Vec<Option<&'a Row>>;

pub(super) struct Reshaped<'a> {
    layout: &'a Layout<'a>,
    keys: Vec<usize>,
    measures: Vec<usize>,
    pivot: Option<usize>,
    levels: Vec<Cell>,
    /// The level that each row belongs under; `None` for a stand-in that belongs under all.
    places: Vec<Option<usize>>,
}

impl<'a> Reshaped<'a> {
    pub fn new(layout: &'a Layout, pivot: Option<usize>) -> Result<Self, Problems> {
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
        let (view, mut places) = (layout.view, vec![None; layout.view.rows.len()]);
        let is_placed = |row: usize| pivot.is_some_and(|pivot| view.has(&view.rows[row], pivot));
        let groups = view.groups(pivot.as_slice()).into_iter().filter(|rows| is_placed(rows[0]));
        for (level, rows) in groups.enumerate() {
            rows.into_iter()
                .filter(|&row| is_placed(row))
                .for_each(|row| places[row] = Some(level));
        }
        Ok(Self { layout, keys, measures, pivot, levels, places })
    }

    fn lines(&self) -> Result<Vec<PivotRow<'a>>, Problems> {
        let view = self.layout.view;
        let (known, unknown): (Vec<usize>, Vec<usize>) =
            self.keys.iter().partition(|&&key| view.of_point[key]);
        let of_known = group_numbers(&view.groups(&known));
        let (mut lines, mut vague) = (Vec::new(), Vec::new());
        let mut peers = vec![Vec::new(); view.rows.len()];
        for rows in view.groups(&self.keys) {
            if view.rows[rows[0]].is_stand_in && !unknown.is_empty() {
                vague.push(rows);
            } else {
                peers[of_known[rows[0]]].push(lines.len());
                lines.push(self.line(&rows)?);
            }
        }
        // A point with no plan has no ports or voyages, so it is marked in the lines of all of them.
        for rows in vague {
            let mut own = self.line(&rows)?;
            let mut is_marked = vec![false; own.len()];
            for &peer in &peers[of_known[rows[0]]] {
                for (place, slot) in lines[peer].iter_mut().enumerate().filter(|it| it.1.is_none())
                {
                    (*slot, is_marked[place]) = (own[place], true);
                }
            }
            own.iter_mut().zip(is_marked).filter(|it| it.1).for_each(|(slot, _)| *slot = None);
            lines.extend(own.iter().any(Option::is_some).then_some(own));
        }
        lines.sort_by_key(|line: &PivotRow| line.iter().flatten().map(|row| row.point).min());
        Ok(lines)
    }

    fn line(&self, rows: &[usize]) -> Result<PivotRow<'a>, Problems> {
        let mut line = vec![None; self.levels.len()];
        for &row in rows {
            let mut places = self.places[row].map_or(0..line.len(), |place| place..place + 1);
            if places.any(|place| line[place].replace(&self.layout.view.rows[row]).is_some()) {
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
    pub fn grid(&self, stack: bool) -> Result<TableBody, Problems> {
        let blocks = self.measures.chunks(if stack { 1 } else { self.measures.len() });
        let mut rows = Vec::new();
        for line in self.lines()? {
            let mut statuses = Statuses::default();
            line.iter().flatten().for_each(|row| statuses.add(&row.statuses));
            let Some(first) = line.iter().flatten().min_by_key(|row| row.is_stand_in) else {
                continue;
            };
            for block in blocks.clone() {
                let keys = self.keys.iter().map(|&key| self.layout.entry(key, Some(first)));
                let name = stack.then(|| self.layout.headings[block[0]].clone());
                let cells = block.iter().flat_map(|&measure| {
                    line.iter().map(move |&row| self.layout.entry(measure, row))
                });
                rows.push((keys.chain(name).chain(cells).collect(), statuses.clone()));
            }
        }
        Ok((self.header(stack), rows))
    }

    fn header(&self, stack: bool) -> Vec<TableCell> {
        let headings = &self.layout.headings;
        let mut header: Vec<TableCell> =
            self.keys.iter().map(|&key| headings[key].clone()).collect();
        header.extend(stack.then(|| TableCell::heading("Measure", "measure")));
        let Some(pivot) = self.pivot.filter(|_| self.levels != [Cell::Null]) else {
            let value = [TableCell::heading("Value", "value")];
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
                    true => TableCell::heading(name, level.to_string()),
                    false => TableCell::heading(
                        format!("{}: {name}", of.shown),
                        format!("{}:{level}", of.raw),
                    ),
                }
            }));
        }
        header
    }
}
