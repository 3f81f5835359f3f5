//! A table as LaTeX.

use super::{Table, TableCell};
use crate::report::escape;

/// Characters that fit across a page at LaTeX's `\small` size.
const PAGE_WIDTH: usize = 80;
/// Rows that fit down one. LaTeX would let more run off the page.
const PAGE_ROWS: usize = 42;

/// A table's name with only its letters, digits and hyphens; or the name in full, if one of
/// `all` the tables' names would otherwise have the same label.
pub(crate) fn label(name: &str, all: &[&str]) -> String {
    let is_plain = |c: &char| c.is_ascii_alphanumeric() || *c == '-';
    let short = |name: &str| name.chars().filter(is_plain).collect::<String>();
    let own = short(name);
    if !own.is_empty() && all.iter().all(|&other| other == name || short(other) != own) {
        return own;
    }
    let spelt = |c: char| match c {
        _ if c == '_' || is_plain(&c) => c.to_string(),
        _ => format!(":{:x}:", u32::from(c)),
    };
    name.chars().map(spelt).collect()
}

impl Table {
    pub fn latex(&self) -> String {
        let alignment: Vec<&str> = (0..self.header.len())
            .map(|column| if self.is_numeric(column) { "r" } else { "l" })
            .collect();
        let (mut headings, mut width) = (Vec::new(), 0);
        for (column, heading) in self.header.iter().enumerate() {
            let widest =
                self.rows.iter().map(|row| row[column].shown.chars().count()).max().unwrap_or(0);
            let lines = wrap(&heading.shown, widest.max(9));
            width += 2 + lines.iter().map(|line| line.chars().count()).fold(widest, usize::max);
            headings.push(stacked(&lines, alignment[column]));
        }
        let cell = |entry: &TableCell| match entry.is_number {
            true => escape::latex(&entry.shown.replace('-', "−")),
            false => escape::latex(&entry.shown),
        };
        let line = |cells: &[String]| format!("{} \\\\\n", cells.join(" & "));
        let size = match width <= PAGE_WIDTH {
            true => "\\small",
            false => "\\scriptsize\\setlength{\\tabcolsep}{3pt}",
        };
        let note = |note: &String| {
            format!(
                "\\par\\smallskip{{\\footnotesize\\raggedright {}\\par}}\n",
                escape::latex(note)
            )
        };
        let (title, pages) =
            (escape::latex(&self.title), self.rows.len().div_ceil(PAGE_ROWS).max(1));
        let page = |page: usize| {
            let caption = match page {
                0 => format!("\\caption{{{title}}}\n\\label{{tab:{}}}", self.label),
                _ => format!("\\tablename~\\ref{{tab:{}}}, continued\\par", self.label),
            };
            let rows = self.rows.iter().skip(page * PAGE_ROWS).take(PAGE_ROWS);
            format!(
                "\\begin{{table}}[htbp]\n\\centering\n{caption}\n\\smallskip{size}\n\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n{}\\end{{table}}\n",
                alignment.concat(),
                line(&headings),
                rows.map(|row| line(&row.iter().map(cell).collect::<Vec<_>>())).collect::<String>(),
                self.notes.iter().filter(|_| page + 1 == pages).map(note).collect::<String>(),
            )
        };
        // LaTeX holds only so many floats at once.
        let table = (0..pages).map(page).collect::<Vec<_>>().join("\\clearpage\n");
        let engine = match escape::suits_pdflatex(&table) {
            true => "",
            false => ", and for its non-Latin text XeLaTeX with a suitable font (ctex for Chinese)",
        };
        format!("% Needs \\usepackage{{booktabs}}{engine}.\n{table}")
    }
}

fn stacked(lines: &[String], alignment: &str) -> String {
    if let [only] = lines {
        return escape::latex(only);
    }
    let lines: Vec<String> =
        lines.iter().map(|line| format!("\\strut {}", escape::latex(line))).collect();
    format!("\\shortstack[{alignment}]{{{}}}", lines.join("\\\\"))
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
