//! Writes small `.xlsx` files, with the markup that a test asks for.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{Cursor, Write};

/// Row and column, from 1.
type Place = (usize, usize);

#[derive(Default)]
pub struct Page {
    cells: BTreeMap<Place, String>,
    formats: Vec<([Place; 2], String)>,
    merged: Vec<String>,
    hidden_rows: Vec<usize>,
    hidden_columns: Vec<usize>,
}

fn place(address: &str) -> Place {
    let (letters, row) = address.split_at(address.find(|c: char| c.is_ascii_digit()).unwrap());
    (
        row.parse().unwrap(),
        letters.bytes().fold(0, |sum, letter| 26 * sum + usize::from(letter - b'@')),
    )
}

pub fn address((row, mut column): Place) -> String {
    let mut address = row.to_string();
    while column > 0 {
        address.insert(0, char::from(b'A' + ((column - 1) % 26) as u8));
        column = (column - 1) / 26;
    }
    address
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

impl Page {
    /// Lines of cells between bars. `=FORMULA>RESULT` is a formula, and `#...!` an error.
    pub fn of(rows: &str) -> Self {
        let mut page = Self::default();
        for (row, line) in (1..).zip(rows.lines()) {
            let cells = (1..).zip(line.split('|')).filter(|(_, cell)| !cell.is_empty());
            page.cells.extend(cells.map(|(column, cell)| ((row, column), cell.into())));
        }
        page
    }

    pub fn with_cell(mut self, address: &str, text: &str) -> Self {
        self.cells.insert(place(address), text.into());
        self
    }

    pub fn format(mut self, range: &str, code: &str) -> Self {
        let (first, last) = range.split_once(':').unwrap();
        self.formats.push(([place(first), place(last)], code.into()));
        self
    }

    pub fn merge(mut self, range: &str) -> Self {
        self.merged.push(range.into());
        self
    }

    pub fn hide_row(mut self, row: usize) -> Self {
        self.hidden_rows.push(row);
        self
    }

    pub fn hide_column(mut self, column: usize) -> Self {
        self.hidden_columns.push(column);
        self
    }

    pub fn file(self) -> Vec<u8> {
        Self::book(&[self], false)
    }

    /// A library that writes formulas asks for them to be calculated on opening.
    pub fn book(pages: &[Self], is_by_library: bool) -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let mut add = |name: &str, text: String| {
            archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            archive.write_all(text.as_bytes()).unwrap();
        };
        let (mut sheets, mut links, mut codes) = (String::new(), String::new(), Vec::new());
        for (number, page) in (1..).zip(pages) {
            write!(sheets, r#"<sheet name="Sheet{number}" sheetId="{number}" r:id="r{number}"/>"#)
                .unwrap();
            write!(links, r#"<Relationship Id="r{number}" Type="{KINDS}/worksheet" Target="worksheets/sheet{number}.xml"/>"#).unwrap();
            add(&format!("xl/worksheets/sheet{number}.xml"), page.xml(codes.len()));
            codes.extend(page.formats.iter().map(|(_, code)| escaped(code)));
        }
        let each = |text: &dyn Fn(usize, &str) -> String| {
            (164..).zip(&codes).map(|(id, code)| text(id, code)).collect::<String>()
        };
        let formats = each(&|id, code| format!(r#"<numFmt numFmtId="{id}" formatCode="{code}"/>"#));
        let styles = each(&|id, _| format!(r#"<xf numFmtId="{id}"/>"#));
        add(
            "xl/styles.xml",
            format!(
                r#"<styleSheet><numFmts>{formats}</numFmts><cellXfs><xf numFmtId="0"/>{styles}</cellXfs></styleSheet>"#
            ),
        );
        add(
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{KINDS}"><sheets>{sheets}</sheets><calcPr fullCalcOnLoad="{}"/></workbook>"#,
                u8::from(is_by_library)
            ),
        );
        add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
        add(
            "_rels/.rels",
            format!(
                r#"<Relationships><Relationship Id="r" Type="{KINDS}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
            ),
        );
        archive.finish().unwrap().into_inner()
    }

    /// Its formats follow `earlier` ones among the workbook's styles.
    fn xml(&self, earlier: usize) -> String {
        let mut xml = String::from("<worksheet><cols>");
        for column in &self.hidden_columns {
            write!(xml, r#"<col min="{column}" max="{column}" hidden="1"/>"#).unwrap();
        }
        xml += "</cols><sheetData>";
        let cells: Vec<_> = self.cells.iter().collect();
        for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
            let number = row[0].0.0;
            write!(
                xml,
                r#"<row r="{number}" hidden="{}">"#,
                u8::from(self.hidden_rows.contains(&number))
            )
            .unwrap();
            for &(&at, text) in row {
                let is_within = |([first, last], _): &([Place; 2], _)| {
                    (first.0..=last.0).contains(&at.0) && (first.1..=last.1).contains(&at.1)
                };
                let style =
                    self.formats.iter().position(is_within).map_or(0, |own| 1 + earlier + own);
                let (kind, inner) = match text.strip_prefix('=').and_then(|it| it.split_once('>')) {
                    Some((formula, result)) => ("n", format!("<f>{formula}</f><v>{result}</v>")),
                    None if text.starts_with('#') && text.ends_with('!') => {
                        ("e", format!("<v>{text}</v>"))
                    }
                    None if text.parse::<f64>().is_ok() => ("n", format!("<v>{text}</v>")),
                    None => ("inlineStr", format!("<is><t>{}</t></is>", escaped(text))),
                };
                write!(xml, r#"<c r="{}" s="{style}" t="{kind}">{inner}</c>"#, address(at))
                    .unwrap();
            }
            xml += "</row>";
        }
        let merged: String =
            self.merged.iter().map(|range| format!(r#"<mergeCell ref="{range}"/>"#)).collect();
        xml + "</sheetData><mergeCells>" + &merged + "</mergeCells></worksheet>"
    }
}

const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
