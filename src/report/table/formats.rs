//! A table as Markdown, LaTeX, CSV and HTML.

use super::{Entry, Table};
use crate::analysis::frame::Cell;
use crate::report::escape;

/// Characters that fit across a page at LaTeX's `\small` size.
const PAGE_WIDTH: usize = 80;

impl Table {
    fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().all(|row| row[column].is_number)
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<Entry>> {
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

    pub fn latex(&self) -> String {
        let columns = 0..self.header.len();
        let widest = |column: usize| {
            self.rows.iter().map(|row| row[column].shown.chars().count()).max().unwrap_or(0)
        };
        let headings: Vec<Vec<String>> = columns
            .clone()
            .map(|column| wrap(&self.header[column].shown, widest(column).max(9)))
            .collect();
        let width: usize = headings
            .iter()
            .zip(columns.clone())
            .map(|(lines, column)| {
                2 + lines.iter().map(|line| line.chars().count()).fold(widest(column), usize::max)
            })
            .sum();
        let alignment: Vec<&str> =
            columns.map(|column| if self.is_numeric(column) { "r" } else { "l" }).collect();
        let heading = |(lines, alignment): (&Vec<String>, &&str)| match &lines[..] {
            [only] => escape::latex(only),
            _ => format!(
                "\\shortstack[{alignment}]{{{}}}",
                lines
                    .iter()
                    .map(|line| format!("\\strut {}", escape::latex(line)))
                    .collect::<Vec<_>>()
                    .join("\\\\")
            ),
        };
        let cell = |entry: &Entry| {
            escape::latex(&if entry.is_number {
                entry.shown.replace('-', "−")
            } else {
                entry.shown.clone()
            })
        };
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let size = if width <= PAGE_WIDTH {
            "\\small"
        } else {
            "\\scriptsize\\setlength{\\tabcolsep}{3pt}"
        };
        let notes: String = self
            .notes
            .iter()
            .map(|note| {
                format!(
                    "\\par\\smallskip{{\\footnotesize\\raggedright {}\\par}}\n",
                    escape::latex(note)
                )
            })
            .collect();
        let label: String =
            self.name.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '-').collect();
        let table = format!(
            "\\begin{{table}}[htbp]\n\\centering\n\\caption{{{}}}\n\\label{{tab:{label}}}\n\\smallskip{size}\n\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n{notes}\\end{{table}}\n",
            escape::latex(&self.title),
            alignment.concat(),
            line(headings.iter().zip(&alignment).map(heading).collect()),
            self.rows.iter().map(|row| line(row.iter().map(cell).collect())).collect::<String>(),
        );
        let engine = if escape::suits_pdflatex(&table) {
            ""
        } else {
            ", and for its non-Latin text XeLaTeX with a suitable font (ctex for Chinese)"
        };
        format!("% Needs \\usepackage{{booktabs}}{engine}.\n{table}")
    }

    /// Unrounded, with a comparison's proven interval in columns of its own.
    pub fn csv(&self) -> Vec<u8> {
        let has_interval: Vec<bool> = (0..self.header.len())
            .map(|column| self.rows.iter().any(|row| row[column].interval.is_some()))
            .collect();
        let mut writer = csv::Writer::from_writer(Vec::new());
        for (index, row) in self.lines().enumerate() {
            let mut record = Vec::new();
            for (entry, &has_interval) in row.iter().zip(&has_interval) {
                record.push(entry.raw.clone());
                let more = match entry.interval {
                    _ if index == 0 => {
                        ["low", "high", "within_gap"].map(|part| format!("{}:{part}", entry.raw))
                    }
                    Some((low, high)) => [
                        Cell::Number(low).to_string(),
                        Cell::Number(high).to_string(),
                        (low <= 0.0 && 0.0 <= high).to_string(),
                    ],
                    None => Default::default(),
                };
                record.extend(more.into_iter().filter(|_| has_interval));
            }
            record.extend(self.statuses.as_ref().map(|statuses| {
                index.checked_sub(1).map_or("status".into(), |row| statuses[row].clone())
            }));
            writer
                .write_record(record.iter().map(|text| escape::spreadsheet(text)))
                .expect("rows are of one length");
        }
        writer.into_inner().unwrap_or_default()
    }

    /// Shows at most `most_rows`.
    pub fn html(&self, most_rows: usize) -> String {
        let classes: Vec<&str> = (0..self.header.len())
            .map(|column| if self.is_numeric(column) { " class=\"number\"" } else { "" })
            .collect();
        let line = |tag: &str, row: &Vec<Entry>| {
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

/// Breaks at spaces, but keeps a closing unit in brackets whole.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let (words, unit) = text
        .rfind(" (")
        .filter(|_| text.ends_with(')'))
        .map_or((text, ""), |start| text.split_at(start));
    let mut lines: Vec<String> = Vec::new();
    for word in words.split(' ').chain([unit.trim()]).filter(|word| !word.is_empty()) {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}
