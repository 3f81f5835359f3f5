//! A table as Markdown, CSV and HTML.

use super::{Table, TableCell};
use crate::analysis::frame::{Cell, mark_as_real};
use crate::report::escape;

impl Table {
    pub(super) fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().all(|row| row[column].is_number)
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<TableCell>> {
        [&self.header].into_iter().chain(&self.rows)
    }

    /// The rows alone, with no title or notes.
    pub fn markdown_grid(&self) -> String {
        let cells: Vec<Vec<String>> = self
            .lines()
            .map(|row| row.iter().map(|entry| escape::markdown(&entry.shown)).collect())
            .collect();
        let columns = 0..self.header.len();
        let widths: Vec<usize> = columns
            .clone()
            .map(|column| {
                cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).clamp(3, 40)
            })
            .collect();
        let numeric: Vec<bool> = columns.clone().map(|column| self.is_numeric(column)).collect();
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let padded = |row: &Vec<String>| {
            let pad = |column: usize| {
                if numeric[column] {
                    format!("{:>1$}", row[column], widths[column])
                } else {
                    format!("{:<1$}", row[column], widths[column])
                }
            };
            line(columns.clone().map(pad).collect())
        };
        let rule = line(
            columns
                .clone()
                .map(|column| {
                    "-".repeat(widths[column] - 1) + if numeric[column] { ":" } else { "-" }
                })
                .collect(),
        );
        [padded(&cells[0]), rule].into_iter().chain(cells[1..].iter().map(padded)).collect()
    }

    pub fn markdown(&self) -> String {
        let notes: String =
            self.notes.iter().map(|note| format!("\n{}\n", escape::markdown(note))).collect();
        format!("**{}**\n\n{}{notes}", escape::markdown(&self.title), self.markdown_grid())
    }

    /// Unrounded. A comparison's proven interval has columns of its own, as do unlike currencies.
    pub fn csv(&self) -> Vec<u8> {
        let mut columns: Vec<(String, Vec<String>)> = Vec::new();
        for (index, heading) in self.header.iter().enumerate() {
            let each = |text: &dyn Fn(&TableCell) -> Option<String>| -> Vec<String> {
                self.rows.iter().map(|row| text(&row[index]).unwrap_or_default()).collect()
            };
            let number = |value: f64| Some(Cell::Number(value).to_string());
            let parts = [
                ("", each(&|entry| Some(entry.raw.clone()))),
                (":low", each(&|entry| number(entry.interval?.0))),
                (":high", each(&|entry| number(entry.interval?.1))),
                (
                    ":within_gap",
                    each(&|it| it.interval.map(|(a, b)| (a <= 0.0 && 0.0 <= b).to_string())),
                ),
                (":currency", each(&|entry| entry.currency.as_deref().map(Into::into))),
            ];
            for (part, mut cells) in parts {
                let has_fraction =
                    |cell: &String| cell.parse().is_ok_and(|it: f64| it.fract() != 0.0);
                if self.is_numeric(index) && cells.iter().any(has_fraction) {
                    cells.iter_mut().for_each(mark_as_real);
                }
                if part.is_empty() || cells.iter().any(|cell| !cell.is_empty()) {
                    columns.push((format!("{}{part}", heading.raw), cells));
                }
            }
        }
        columns.extend(self.statuses.clone().map(|statuses| ("status".into(), statuses)));
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in [None].into_iter().chain((0..self.rows.len()).map(Some)) {
            let record = columns.iter().map(|(name, cells)| row.map_or(name, |row| &cells[row]));
            let record = record.map(|text| escape::spreadsheet(text));
            writer.write_record(record).expect("rows are of one length");
        }
        writer.into_inner().unwrap_or_default()
    }

    /// Shows at most `most_rows`.
    pub fn html(&self, most_rows: usize) -> String {
        let classes: Vec<&str> = (0..self.header.len())
            .map(|column| if self.is_numeric(column) { " class=\"number\"" } else { "" })
            .collect();
        let line = |tag: &str, row: &Vec<TableCell>| {
            let cells: String = row
                .iter()
                .zip(&classes)
                .map(|(entry, class)| {
                    format!("<{tag}{class}>{}</{tag}>", escape::html(&entry.shown))
                })
                .collect();
            format!("<tr>{cells}</tr>\n")
        };
        let body: String = self.rows.iter().take(most_rows).map(|row| line("td", row)).collect();
        let cut = (self.rows.len() > most_rows).then(|| {
            format!(
                "These are the first {most_rows} of {} rows; the table's CSV file has all.",
                self.rows.len()
            )
        });
        let notes: String = self
            .notes
            .iter()
            .chain(&cut)
            .map(|note| format!("<p class=\"note\">{}</p>\n", escape::html(note)))
            .collect();
        format!(
            "<div class=\"scroll\"><table>\n<thead>{}</thead>\n<tbody>\n{body}</tbody></table></div>\n{notes}",
            line("th", &self.header)
        )
    }
}
