//! What the reader of a table makes of its columns.

use super::grid::{SheetRow, plain_heading};
use crate::input::{Unit, WordKind};

/// A column of numbers.
#[derive(Clone)]
pub(crate) struct ValueColumn {
    pub column: usize,
    /// The part of its heading that names it. The rest may give its unit.
    pub name: String,
    /// What a plain number in it is in, spelt as in the schema: `money/m³`.
    pub base_unit: String,
}

pub(crate) struct Usage<'a> {
    pub rows: &'a [&'a SheetRow],
    /// The columns that say what a row is about, and those of other text.
    pub labels: Vec<usize>,
    pub texts: Vec<usize>,
    pub values: Vec<ValueColumn>,
    /// Whether all of its values are of one kind, so that one unit can serve for them all.
    pub is_one_kind: bool,
    /// What a title may call the table and its values.
    pub words: &'a str,
}

impl<'a> Usage<'a> {
    pub fn of_one_kind(
        rows: &'a [&'a SheetRow],
        labels: Vec<usize>,
        values: Vec<ValueColumn>,
        words: &'a str,
    ) -> Self {
        Self { rows, labels, texts: Vec::new(), values, is_one_kind: true, words }
    }

    pub(super) fn has_row(&self, row: &SheetRow) -> bool {
        self.rows.binary_search_by_key(&row.number(), |own| own.number()).is_ok()
    }

    pub fn has(&self, column: usize) -> bool {
        self.labels.contains(&column)
            || self.texts.contains(&column)
            || self.values.iter().any(|own| own.column == column)
    }
}

impl ValueColumn {
    pub fn new(column: usize, name: &str, base_unit: &str) -> Self {
        Self { column, name: name.into(), base_unit: base_unit.into() }
    }

    /// The column headed by one of `names`, alone or before a unit: `Demand`, `Demand in t`, `demand_t`.
    pub fn find(header: &SheetRow, names: &[&str], base_unit: &str) -> Option<Self> {
        let column = |column, name: &str| Self::new(column, name, base_unit);
        let exact = names.iter().find_map(|name| Some(column(header.column(&[name])?, name)));
        exact.or_else(|| {
            let all =
                names.iter().flat_map(|name| (0..header.cells.len()).map(|at| column(at, name)));
            all.into_iter().find(|own| {
                let heading = header.cell(own.column);
                let plain = plain_heading(heading);
                let is_named = plain
                    .strip_prefix(&own.name)
                    .is_some_and(|rest| rest.starts_with(['_', ',', '/']));
                let kinds = || {
                    own.after_name(heading).split([' ', '_']).map(|word| Unit::classify(word, ""))
                };
                is_named
                    && kinds().all(|it| it != WordKind::Other)
                    && kinds().any(|it| it == WordKind::Unit)
            })
        })
    }

    /// What its heading has between its name and any bracket.
    pub(super) fn after_name<'h>(&self, heading: &'h str) -> &'h str {
        let unbracketed = heading.split(['(', '[', '（']).next().unwrap_or_default();
        let name_length = self.name.chars().filter(|c| c.is_alphanumeric()).count();
        let mut letters = unbracketed.char_indices().filter(|(_, c)| c.is_alphanumeric());
        let end = match name_length.checked_sub(1) {
            Some(last) => letters.nth(last).map_or(unbracketed.len(), |(at, c)| at + c.len_utf8()),
            None => 0,
        };
        unbracketed[end..].trim_matches([' ', '_', ',', '/', '-', '\n', ':'])
    }
}

/// Whether a column so headed gives each row's unit: `Unit`, `Currency`, `Capacity unit`.
pub(crate) fn is_unit_heading(heading: &str) -> bool {
    let plain = plain_heading(heading);
    let last = plain.trim_end_matches("_of_measure").rsplit('_').next().unwrap_or_default();
    ["unit", "units", "uom", "currency", "ccy", "单位"].contains(&last)
}
