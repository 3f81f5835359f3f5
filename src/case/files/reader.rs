//! What the readers of all tables share.

use std::path::PathBuf;

use crate::case::names::{self, NameKind};
use crate::input::{
    Import, InputError, Key, Node, Problem, SheetRow, Values, Wanted, Worksheet, folded, spelling,
};

pub(super) const PLACE: &[&str] = &["port", "place", "terminal"];

pub(super) struct Reader<'a> {
    pub case: &'a Node,
    pub kind: &'a str,
    pub path: PathBuf,
    pub sheet: Option<String>,
    pub decimal_mark: Option<char>,
    pub part: Node,
    pub import: Import,
}

impl<'a> Reader<'a> {
    pub fn open(
        &self,
        layout: &str,
        headers: &[&dyn Fn(&SheetRow) -> bool],
    ) -> Result<Worksheet, InputError> {
        let currency = self.case.get("currency").and_then(Node::text).unwrap_or_default();
        let wanted =
            Wanted { name: self.kind, layout, headers, decimal_mark: self.decimal_mark, currency };
        Worksheet::read(&self.path, self.sheet.as_deref(), &wanted)
    }

    /// Takes in what reading the values has found.
    pub fn finish(&mut self, values: Values) {
        let (found, own) = (values.finish(), std::mem::take(&mut self.import));
        self.import = Import {
            calendars: [own.calendars, found.calendars].concat(),
            problems: [own.problems, found.problems].concat(),
            warnings: [own.warnings, found.warnings].concat(),
            ..found
        };
    }

    /// The names that the case declares, and then those that it only mentions.
    pub fn known(&self, kind: NameKind) -> Vec<&'a str> {
        let mut known = names::declared(self.case, kind);
        let mentioned: Vec<&str> = match kind {
            NameKind::Place => {
                let rows = self.case.get("distances").into_iter().flat_map(Node::entries);
                rows.flat_map(|(from, row)| row.names().chain([from])).collect()
            }
            NameKind::Season => self.case.get("season").and_then(Node::text).into_iter().collect(),
            NameKind::Class | NameKind::Way => Vec::new(),
        };
        for name in mentioned {
            if spelling(name, known.iter().copied()).is_none() {
                known.push(name);
            }
        }
        known
    }

    /// One spelling for each name that is `written`: the case's, or else the commonest here.
    pub fn spell(&self, kind: NameKind, written: &[&str]) -> Vec<String> {
        let known = self.known(kind);
        let mut distinct: Vec<(&str, String, usize)> = Vec::new();
        for &name in written {
            match distinct.iter_mut().find(|seen| seen.0 == name) {
                Some(seen) => seen.2 += 1,
                None => distinct.push((name, folded(name), 1)),
            }
        }
        let spell = |(name, plain, _): &(&str, String, usize)| {
            let alike = distinct.iter().rev().filter(|other| other.1 == *plain);
            let has_both_cases =
                |name: &str| name != name.to_uppercase() && name != name.to_lowercase();
            let commonest = alike
                .max_by_key(|other| (other.2, has_both_cases(other.0)))
                .map_or(*name, |other| other.0);
            spelling(name, known.iter().copied()).unwrap_or(commonest).to_owned()
        };
        let spelt: Vec<String> = distinct.iter().map(spell).collect();
        let place = |name: &&str| distinct.iter().position(|seen| seen.0 == *name);
        written.iter().filter_map(place).map(|index| spelt[index].clone()).collect()
    }

    pub fn store(&mut self, key: &Key, value: Result<Node, Problem>) {
        match (value, self.part.at(&key.0)) {
            (Err(problem), _) => self.import.problems.push(problem),
            (Ok(value), Some(earlier)) => self.import.problems.push(repeated(key, &value, earlier)),
            (Ok(value), None) => self.part.set(&key.0, value),
        }
    }
}

/// An empty cell repeats the one above, as under a merged cell.
pub(super) fn filled_down<'r>(rows: &[&'r SheetRow], column: usize) -> Vec<&'r str> {
    let fill = |above: &mut &'r str, row: &&'r SheetRow| {
        *above = Some(row.cell(column)).filter(|cell| !cell.is_empty()).unwrap_or(above);
        Some(*above)
    };
    rows.iter().scan("", fill).collect()
}

pub(super) fn repeated(key: &Key, value: &Node, earlier: &Node) -> Problem {
    let cause = format!("was already given at {}", earlier.origin);
    value.origin.problem(key, cause, "remove one of the two")
}

pub(super) fn nameless(row: &SheetRow) -> Problem {
    row.origin_of(0).problem("", "a name is missing from this row", "name it, or remove the row")
}
