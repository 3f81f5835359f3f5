//! What calamine does not tell of an `.xlsx` sheet: number formats, formulas, and hidden and merged cells.

use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::io::{BufReader, Cursor};
use std::ops::RangeInclusive;
use std::sync::Arc;

use quick_xml::events::Event;

/// Row and column, from 0.
pub(super) type CellPlace = (usize, usize);
type XmlError = Box<dyn Error>;

#[derive(Default)]
pub(super) struct SheetMarkup {
    pub formats: HashMap<CellPlace, Arc<str>>,
    /// Those whose result is not text.
    pub formulas: HashMap<CellPlace, String>,
    pub errors: HashMap<CellPlace, String>,
    pub hidden_rows: HashSet<usize>,
    pub hidden_columns: Vec<RangeInclusive<usize>>,
    /// The first and the last cell of each range.
    pub merged: Vec<[CellPlace; 2]>,
}

pub(super) struct Package<'a> {
    archive: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// The part that holds each sheet, by the sheet's name.
    parts: HashMap<String, String>,
    /// By style.
    formats: Vec<Option<Arc<str>>>,
    /// Libraries that write formulas without their results ask for this.
    pub is_calculated_on_opening: bool,
}

/// An element's name and attributes, or the text within the last element.
enum XmlItem<'a> {
    Element(&'a str, &'a HashMap<String, String>),
    Text(&'a str),
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, XmlError> {
        let archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        let mut package = Self {
            archive,
            parts: HashMap::new(),
            formats: Vec::new(),
            is_calculated_on_opening: false,
        };
        let (mut targets, mut parts, mut is_calculated) = (HashMap::new(), HashMap::new(), false);
        package.walk("workbook.xml.rels", |item| {
            if let XmlItem::Element("Relationship", attributes) = item {
                targets
                    .extend(attributes.get("Id").cloned().zip(attributes.get("Target").cloned()));
            }
        })?;
        package.walk("workbook.xml", |item| match item {
            XmlItem::Element("sheet", attributes) => {
                let part = attributes.get("id").and_then(|id| targets.get(id));
                parts.extend(attributes.get("name").cloned().zip(part.cloned()));
            }
            XmlItem::Element("calcPr", attributes) => {
                is_calculated = is_set(attributes, "fullCalcOnLoad")
            }
            _ => {}
        })?;
        (package.parts, package.is_calculated_on_opening) = (parts, is_calculated);
        package.read_formats()?;
        Ok(package)
    }

    fn read_formats(&mut self) -> Result<(), XmlError> {
        let built_in =
            [("9", "0%"), ("10", "0.00%"), ("20", "h:mm"), ("21", "h:mm:ss"), ("46", "[h]:mm:ss")];
        let mut codes: HashMap<String, Arc<str>> =
            built_in.map(|(id, code)| (id.into(), code.into())).into();
        let (mut formats, mut section) = (Vec::new(), String::new());
        if self.find("styles.xml").is_none() {
            return Ok(());
        }
        self.walk("styles.xml", |item| match item {
            XmlItem::Element(name @ ("numFmts" | "cellStyleXfs" | "cellXfs" | "dxfs"), _) => {
                section = name.into()
            }
            XmlItem::Element("numFmt", attributes) if section == "numFmts" => {
                let code = attributes.get("formatCode").map(|code| code.as_str().into());
                codes.extend(attributes.get("numFmtId").cloned().zip(code));
            }
            XmlItem::Element("xf", attributes) if section == "cellXfs" => {
                formats.push(attributes.get("numFmtId").and_then(|id| codes.get(id).cloned()));
            }
            _ => {}
        })?;
        self.formats = formats;
        Ok(())
    }

    pub fn sheet(&mut self, name: &str) -> Result<SheetMarkup, XmlError> {
        let part = self.parts.get(name).ok_or("the sheet has no part in the file")?.clone();
        let (mut sheet, formats) = (SheetMarkup::default(), self.formats.clone());
        // A row or a cell that gives no place follows the one before.
        let (mut at, mut next) = ((0, 0), (0, 0));
        let (mut kind, mut element) = (String::new(), String::new());
        self.walk(&part, |item| match item {
            XmlItem::Element(name, attributes) => {
                let number = |name: &str| attributes.get(name)?.parse::<usize>().ok();
                let has_no =
                    |size: &str| attributes.get(size).is_some_and(|it| it.parse() == Ok(0.0));
                element = name.into();
                match name {
                    "col" if is_set(attributes, "hidden") || has_no("width") => {
                        let ends = number("min").zip(number("max"));
                        sheet
                            .hidden_columns
                            .extend(ends.map(|(min, max)| min.max(1) - 1..=max.max(1) - 1));
                    }
                    "row" => {
                        at.0 = number("r").map_or(next.0, |row| row.max(1) - 1);
                        next = (at.0 + 1, 0);
                        sheet
                            .hidden_rows
                            .extend((is_set(attributes, "hidden") || has_no("ht")).then_some(at.0));
                    }
                    "c" => {
                        at = attributes
                            .get("r")
                            .and_then(|it| position(it))
                            .unwrap_or((at.0, next.1));
                        next.1 = at.1 + 1;
                        kind = attributes.get("t").cloned().unwrap_or_default();
                        let format = number("s").and_then(|style| formats.get(style)?.clone());
                        sheet.formats.extend(format.map(|format| (at, format)));
                    }
                    "f" if kind != "str" => drop(sheet.formulas.insert(at, String::new())),
                    "mergeCell" => {
                        let ends = attributes.get("ref").and_then(|range| range.split_once(':'));
                        sheet
                            .merged
                            .extend(ends.and_then(|(a, b)| Some([position(a)?, position(b)?])));
                    }
                    _ => {}
                }
            }
            XmlItem::Text(text) if element == "f" => {
                sheet.formulas.entry(at).and_modify(|formula| *formula += text.trim());
            }
            XmlItem::Text(text) if element == "v" && kind == "e" => {
                *sheet.errors.entry(at).or_default() += text.trim();
            }
            XmlItem::Text(_) => {}
        })?;
        Ok(sheet)
    }

    /// Parts are named from the workbook's own folder, or from the top of the archive.
    fn find(&self, part: &str) -> Option<usize> {
        let part = format!("/{}", part.trim_start_matches('/')).to_lowercase();
        let is_it =
            |name: &str| format!("/{name}").replace('\\', "/").to_lowercase().ends_with(&part);
        (0..self.archive.len()).find(|&index| self.archive.name_for_index(index).is_some_and(is_it))
    }

    fn walk(&mut self, part: &str, mut visit: impl FnMut(XmlItem)) -> Result<(), XmlError> {
        let index = self.find(part).ok_or_else(|| format!("it lacks its part {part}"))?;
        let mut reader =
            quick_xml::Reader::from_reader(BufReader::new(self.archive.by_index(index)?));
        reader.config_mut().check_end_names = false;
        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer)? {
                Event::Start(element) | Event::Empty(element) => {
                    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
                    let mut attributes = HashMap::new();
                    for attribute in element.attributes().flatten() {
                        let value =
                            quick_xml::escape::unescape(&text(&attribute.value))?.into_owned();
                        attributes.insert(text(attribute.key.local_name().as_ref()), value);
                    }
                    visit(XmlItem::Element(&text(element.local_name().as_ref()), &attributes));
                }
                Event::Text(text) => visit(XmlItem::Text(&String::from_utf8_lossy(&text))),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

fn is_set(attributes: &HashMap<String, String>, name: &str) -> bool {
    attributes.get(name).is_some_and(|value| value == "1" || value == "true")
}

/// Reads `B3`.
fn position(address: &str) -> Option<CellPlace> {
    let (letters, row) = address.split_at(address.find(|c: char| c.is_ascii_digit())?);
    let place = |column: usize, letter: char| {
        column.checked_mul(26)?.checked_add(letter.to_digit(36)? as usize - 9)
    };
    let column = letters.chars().try_fold(0, place)?;
    Some((row.parse::<usize>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}
