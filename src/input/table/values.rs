//! The numbers of a table, each with its unit.

use super::calendar::Periods;
use super::column_units::{ColumnUnits, Given, is_related};
use super::grid::{SheetRow, plain_heading};
use super::number_format::NumberFormat;
use super::sheet::Worksheet;
use super::unused;
use super::usage::{Usage, ValueColumn, is_unit_heading};
use crate::input::Dimension::Money;
use crate::input::{Node, Origin, Problem, Unit, numerals, tidy};

/// Where a table came from, and how it was read.
#[derive(Debug, Clone, Default)]
pub(crate) struct Import {
    /// Empty for CSV.
    pub sheet: String,
    /// As in `A3:D9`.
    pub range: String,
    /// The name of each column of numbers, and the units that they were read in. A table of one kind of
    /// value has one entry, with no name.
    pub units: Vec<(String, Vec<String>)>,
    /// What it says of the length of a period, and where.
    pub calendars: Vec<(Periods, Problem)>,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

pub(crate) struct Values<'a> {
    sheet: &'a Worksheet,
    usage: &'a Usage<'a>,
    units: ColumnUnits<'a>,
    import: Import,
    /// The first currency that a cell showed, in a case that names none.
    first_currency: Option<String>,
}

impl<'a> Values<'a> {
    pub fn new(sheet: &'a Worksheet, usage: &'a Usage<'a>) -> Self {
        let columns = (0..sheet.header.cells.len()).filter(|&column| usage.has(column));
        let (first, last) = (columns.clone().min().unwrap_or(0), columns.max().unwrap_or(0));
        let bottom = usage.rows.last().copied().unwrap_or(&sheet.header);
        let range = format!("{}:{}", sheet.header.address(first), bottom.address(last));
        let warnings = unused::warnings(sheet, usage);
        let import = Import { sheet: sheet.name.clone(), range, warnings, ..Import::default() };
        Self { sheet, usage, units: ColumnUnits::find(sheet, usage), import, first_currency: None }
    }

    pub fn finish(self) -> Import {
        let ColumnUnits { calendars, problems, warnings, .. } = self.units;
        let warnings = [warnings, self.import.warnings].concat();
        Import { calendars, problems, warnings, ..self.import }
    }

    /// A number, or a quantity if the sheet gives it a unit. `column` is one of the usage's values.
    pub fn amount(&mut self, row: &SheetRow, column: usize) -> Result<Node, Problem> {
        let at = self.usage.values.iter().position(|value| value.column == column);
        let at = at.expect("the column is one of the values");
        let (value, text) = (&self.usage.values[at], row.cell(column));
        let shared = self.unit_in_row(row, at)?.or_else(|| self.units.given[at].clone());
        if text.starts_with(['[', '{']) {
            let (unit, origin) = self.record(row, value, shared);
            return Ok(with_unit(Node::parse_value(text, &origin), unit.as_deref()));
        }
        let (number, own) = match row.markup(column).is_number {
            true => self.formatted(row, value, shared.as_ref())?,
            false => self.written(row, column)?,
        };
        let unit = match own {
            Some(own) => self.combined(row, value, own, shared)?,
            None => shared,
        };
        let unit = unit.map(|given| self.completed(given, value));
        let (unit, origin) = self.record(row, value, unit);
        Ok(Node::quantity(number, unit.as_deref(), &origin))
    }

    /// `hire (USD)` gives the currency of a rate, and leaves the rest of its unit as it is.
    fn completed(&self, given: Given, value: &ValueColumn) -> Given {
        let is_money = self.units.parse_for(&given.unit, value).is_some_and(|it| it.is_just(Money));
        match value.base_unit.strip_prefix("money").filter(|_| is_money) {
            Some(rest) => Given { unit: given.unit + rest, ..given },
            None => given,
        }
    }

    /// Notes the unit for `Import`, and returns it with an origin that says where it stands.
    fn record(
        &mut self,
        row: &SheetRow,
        value: &ValueColumn,
        given: Option<Given>,
    ) -> (Option<String>, Origin) {
        let name = if self.usage.is_one_kind { "" } else { &value.name };
        let shown = given.as_ref().map_or(&value.base_unit, |given| &given.unit);
        match self.import.units.iter_mut().find(|(own, _)| own == name) {
            Some((_, units)) if units.contains(shown) => {}
            Some((_, units)) => units.push(shown.clone()),
            None => self.import.units.push((name.into(), vec![shown.clone()])),
        }
        let cell = row.place(value.column);
        let elsewhere = given.as_ref().filter(|given| given.place != cell);
        let place = elsewhere.map(|given| format!("{cell}, with its unit from {}", given.place));
        (given.map(|given| given.unit), row.origin.in_cell(&place.unwrap_or(cell)))
    }

    fn warn(&mut self, row: &SheetRow, column: usize, cause: String, remedy: &str) {
        let warning = self.sheet.problem(row, column, cause, remedy);
        if !self
            .import
            .warnings
            .iter()
            .any(|own| (&own.key, &own.cause) == (&warning.key, &warning.cause))
        {
            self.import.warnings.push(warning);
        }
    }

    /// What a column headed `Unit` says of one of the row's values.
    fn unit_in_row(&mut self, row: &SheetRow, at: usize) -> Result<Option<Given>, Problem> {
        let (sheet, usage) = (self.sheet, self.usage);
        let (value, mut found) = (&usage.values[at], None);
        let is_of_units =
            |&(column, heading): &(usize, &str)| is_unit_heading(heading) && !usage.has(column);
        for (column, heading) in sheet.header.written().filter(is_of_units) {
            let heading = plain_heading(heading);
            let names =
                |value: &ValueColumn| !value.name.is_empty() && heading.starts_with(&value.name);
            if usage.values.iter().any(names) && !names(value)
                || sheet.plain_number(row, column).is_ok()
            {
                continue;
            }
            let remark = self.units.remarks.remark(row.cell(column));
            let suits = |unit: &str, value: &ValueColumn| {
                let unit = self.units.parse_for(unit, value);
                names(value) || unit.is_none_or(|unit| is_related(&unit, &value.base_unit))
            };
            let is_blank = row.cell(column).is_empty() && self.units.given[at].is_none();
            let others = usage
                .rows
                .iter()
                .filter_map(|row| self.units.remarks.remark(row.cell(column)).unit);
            if is_blank
                && others.into_iter().any(|unit| {
                    suits(&unit, value) && !self.units.agrees(&unit, &value.base_unit, value)
                })
            {
                let cause = "this row gives no unit, though others do";
                return Err(sheet.problem(row, column, cause, "fill it in"));
            }
            let idle = remark
                .unit
                .clone()
                .filter(|unit| !usage.values.iter().any(|value| suits(unit, value)));
            let unit = remark.unit.filter(|unit| suits(unit, value));
            if let Some(text) = remark.unclear.or(idle) {
                let cause = format!("`{text}` is not a unit of any value here, and is not read");
                self.warn(row, column, cause, "check it, or rename the column");
            }
            if let Some(unit) = unit {
                let place = row.place(column);
                let own = Given { unit, place, is_from_note: false };
                let above = found.or_else(|| self.units.given[at].clone());
                self.check_agreement(
                    row,
                    value,
                    &own.unit,
                    above.as_ref().filter(|it| !it.is_from_note),
                )?;
                found = self.combined(row, value, own, above)?;
            }
        }
        Ok(found)
    }

    /// A number typed as text, and what stands beside it: `9 kt`, `$120,000`, `36:00`.
    fn written(&self, row: &SheetRow, column: usize) -> Result<(f64, Option<Given>), Problem> {
        let (text, place) = (row.cell(column), row.place(column));
        let given = |unit: String| Some(Given { unit, place, is_from_note: false });
        if let Some(hours) = numerals::hours(text) {
            return Ok((hours, given("h".into())));
        }
        let amount =
            numerals::split_amount(text, &self.sheet.currency).filter(|it| !it.1.is_empty());
        let Some((number, unit)) = amount else {
            return Ok((self.sheet.plain_number(row, column)?, None));
        };
        // Dollars and pounds are written with a decimal point.
        let mark = self.sheet.decimal_mark.or(text.starts_with(['$', '£']).then_some('.'));
        let number = numerals::read(number, mark)
            .map_err(|(cause, remedy)| self.sheet.problem(row, column, cause, remedy))?;
        Ok((number, given(unit)))
    }

    /// A number that a workbook stores as one, with the unit that its format shows.
    fn formatted(
        &mut self,
        row: &SheetRow,
        value: &ValueColumn,
        shared: Option<&Given>,
    ) -> Result<(f64, Option<Given>), Problem> {
        let (column, markup) = (value.column, row.markup(value.column));
        let stored = self.sheet.plain_number(row, column)?;
        if markup.is_doubtful_zero {
            let cause = format!(
                "the formula in {} has the result 0, and may never have been calculated",
                row.address(column)
            );
            self.warn(row, column, cause, "open the file in a spreadsheet program and save it");
        }
        if !self.sheet.shows_markup && shared.is_some_and(|given| given.unit.contains('%')) {
            let cause =
                format!("{stored} under `%` is ambiguous, as a workbook stores 0.1% as 0.001");
            let remedy = "save it as .xlsx, or take `%` out of the heading and give a share";
            return Err(self.sheet.problem(row, column, cause, remedy));
        }
        let format = markup.format.as_deref().map(NumberFormat::parse).unwrap_or_default();
        let percent = if format.is_percent { "%" } else { "" };
        let remark = self.units.remarks.remark(format!("{percent} {}", format.text).trim());
        let parsed = remark.unit.as_ref().and_then(|unit| self.units.parse_for(unit, value));
        let is_apt = parsed.as_ref().is_none_or(|unit| is_related(unit, &value.base_unit));
        // `30k` and `$1.2M` show the stored number itself, in fewer digits.
        let is_abridged = format.thousands > 0
            && (remark.unit.is_none() || !is_apt || parsed.is_some_and(|it| it.is_plain_number()));
        // Under `$000`, a format that shows thousands shows what the heading says.
        let scale = 1e3_f64.powi(format.thousands);
        let heading = shared.and_then(|given| self.units.parse_for(&given.unit, value));
        if is_abridged && remark.unit.is_none() && heading.is_some_and(|it| tidy(it.size) == scale)
        {
            return Ok((tidy(stored / scale), None));
        }
        let is_doubtful = if is_abridged {
            shared.is_some() && remark.unit.is_none()
        } else {
            !is_apt || remark.unclear.is_some()
        };
        if is_doubtful {
            let cause = format!(
                "the number format `{}` is not taken as a unit, so the stored number is read",
                markup.format.as_deref().unwrap_or_default()
            );
            let remedy = "check it with `boiloff show`; a unit in the heading is read";
            self.warn(row, column, cause, remedy);
        }
        let Some(unit) = remark.unit.filter(|_| is_apt && !is_abridged) else {
            return Ok((stored, None));
        };
        self.check_agreement(row, value, &unit, shared)?;
        let factor = 1e-3_f64.powi(format.thousands) * if format.is_percent { 100.0 } else { 1.0 };
        let place = format!("the format of {}", row.address(column));
        Ok((
            if factor == 1.0 { stored } else { tidy(stored * factor) },
            Some(Given { unit, place, is_from_note: false }),
        ))
    }

    fn check_agreement(
        &self,
        row: &SheetRow,
        value: &ValueColumn,
        own: &str,
        shared: Option<&Given>,
    ) -> Result<(), Problem> {
        let is_partial = self
            .units
            .parse_for(own, value)
            .is_some_and(|unit| is_sign(&unit) || unit.is_plain_number());
        let differs = |other: &&Given| !is_partial && !self.units.agrees(own, &other.unit, value);
        shared.filter(differs).map_or(Ok(()), |other| {
            let cause = format!("is in `{own}`, but {} says `{}`", other.place, other.unit);
            Err(self.sheet.problem(row, value.column, cause, "correct one of them, or remove it"))
        })
    }

    /// A cell's own unit stands, unless it is only a part of one: a currency, `%`, or a multiple.
    fn combined(
        &mut self,
        row: &SheetRow,
        value: &ValueColumn,
        own: Given,
        shared: Option<Given>,
    ) -> Result<Option<Given>, Problem> {
        let Some(unit) = self.units.parse_for(&own.unit, value) else { return Ok(Some(own)) };
        if is_sign(&unit) && is_related(&unit, &value.base_unit) {
            let (written, known) =
                (unit.currency.clone().unwrap_or_default(), &self.sheet.currency);
            let known = if known.is_empty() {
                self.first_currency.get_or_insert(written.clone())
            } else {
                known
            };
            let cause = format!("`{written}` is not {known}, and currencies are not converted");
            let remedy = "give every amount in the case's `currency`";
            return if unit.is_in(known) {
                Ok(shared)
            } else {
                Err(self.sheet.problem(row, value.column, cause, remedy))
            };
        }
        Ok(Some(match shared {
            Some(shared)
                if unit.is_percent && unit.is_plain_number() && shared.unit.contains('%') =>
            {
                shared
            }
            Some(shared)
                if unit.is_plain_number() && !self.units.agrees(&own.unit, &shared.unit, value) =>
            {
                Given { unit: format!("{} {}", own.unit, shared.unit), ..shared }
            }
            // `t` under `t per year` is still a rate.
            Some(shared)
                if self
                    .units
                    .parse_for(&shared.unit, value)
                    .is_some_and(|whole| unit.is_rate_of(&whole)) =>
            {
                shared
            }
            _ => own,
        }))
    }
}

/// Whether a unit is a currency and no more, as the sign before an amount is.
fn is_sign(unit: &Unit) -> bool {
    unit.is_just(Money) && unit.size == 1.0
}

/// Gives a unit to each number of a list or table.
fn with_unit(mut node: Node, unit: Option<&str>) -> Node {
    if let Some(items) = node.list() {
        return Node::from_list(
            items.iter().map(|item| with_unit(item.clone(), unit)),
            &node.origin,
        );
    }
    node.entries_mut().for_each(|(_, inner)| *inner = with_unit(inner.clone(), unit));
    node.number()
        .filter(|_| unit.is_some())
        .map(|number| Node::quantity(number, unit, &node.origin))
        .unwrap_or(node)
}
