//! The unit of each column of numbers: from its heading, the row of units, or a title or note.

use std::collections::HashSet;

use super::calendar::Periods;
use super::grid::{SheetRow, plain_heading};

use super::remarks::{Mention, Remarks, caution, is_credit, period_days};
use super::sheet::{Worksheet, is_summary};
use super::usage::{Usage, ValueColumn, is_unit_heading};
use crate::input::Dimension::{Energy, Length, Mass, Money, Temperature, Time, Volume};
use crate::input::{Problem, Unit, WordKind, folded};

const NAME_IT: &str =
    "if it is a unit, put it in brackets after the heading of each column that it is for";

/// A unit that a sheet gives.
#[derive(Clone)]
pub(super) struct Given {
    pub unit: String,
    /// Where it stands: `cell A1`.
    pub place: String,
    pub is_from_note: bool,
}

/// Text outside the values, which may give their unit.
struct Note<'a> {
    text: &'a str,
    /// Its row and column; `None` for the name of the sheet.
    cell: Option<(&'a SheetRow, usize)>,
    kind: NoteKind,
    /// The columns that it stands over; none if it is for the whole table.
    columns: Vec<usize>,
}

impl<'a> Note<'a> {
    /// The text to its left.
    fn label(&self) -> &'a str {
        let left =
            self.cell.and_then(|(row, column)| row.written().filter(|it| it.0 < column).last());
        left.map_or("", |(_, text)| text)
    }

    /// Beside a row, only a word or two can be, as `per day` is.
    fn is_about_values(&self) -> bool {
        !is_credit(self.text)
            && !is_credit(self.label())
            && (self.kind != NoteKind::Aside || self.text.split_whitespace().count() <= 2)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum NoteKind {
    Title,
    /// It gives the unit only if it says nothing else.
    Footnote,
    /// It is about one row or a total, so it never gives the table's unit.
    Aside,
}

pub(super) struct ColumnUnits<'a> {
    sheet: &'a Worksheet,
    usage: &'a Usage<'a>,
    pub remarks: Remarks<'a>,
    /// One for each of the usage's values.
    pub given: Vec<Option<Given>>,
    /// What the text says of the length of a period, and where.
    pub calendars: Vec<(Periods, Problem)>,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

/// Whether a unit measures what a column in `base` does, or a part of that.
pub(super) fn is_related(unit: &Unit, base: &str) -> bool {
    let Some(base) = Unit::parse(base, "").ok().filter(|_| base != "degrees") else { return false };
    let groups = [&[Money][..], &[Volume, Mass, Energy], &[Temperature], &[Length], &[Time]];
    let has =
        |unit: &Unit, group: &[_], sign: i32| group.iter().any(|&it| unit.power(it) * sign > 0);
    let leading = |unit: &Unit| groups.iter().position(|group| has(unit, group, 1));
    match leading(unit) {
        None if unit.is_percent => leading(&base).is_none(),
        None => {
            unit.is_plain_number()
                || groups.iter().any(|it| has(unit, it, -1) && has(&base, it, -1))
        }
        // A distance is no speed.
        Some(own) if groups[own] == [Length] => {
            leading(&base) == Some(own) && unit.power(Time) == base.power(Time)
        }
        own => own == leading(&base),
    }
}

impl<'a> ColumnUnits<'a> {
    pub fn find(sheet: &'a Worksheet, usage: &'a Usage<'a>) -> Self {
        let own_words = usage.words.split(' ').map(String::from).collect();
        let remarks = Remarks { currency: &sheet.currency, own_words };
        let (calendars, problems, warnings) = Default::default();
        let mut units =
            Self { sheet, usage, remarks, given: Vec::new(), calendars, problems, warnings };
        units.given = usage.values.iter().map(|value| units.own_unit(value)).collect();
        let notes = notes(sheet, usage);
        for note in &notes {
            // A remark on one row may well quote a figure: `the channel is 5 km long`.
            let mentions = units.remarks.mentions(note.label(), note.text).into_iter();
            let is_meant = |unit: &str| {
                Unit::classify(unit, &sheet.currency) == WordKind::Unit
                    || note.text.contains(&format!("in {unit}"))
            };
            for mention in mentions
                .filter(|it| note.kind != NoteKind::Aside || it.is_stated && is_meant(&it.unit))
            {
                units.apply(note, &mention);
            }
        }
        notes.iter().filter(|note| note.is_about_values()).for_each(|it| units.check_meaning(it));
        if usage.is_one_kind {
            units.check_all_have_one();
            units.note_periods(&notes);
        }
        units
    }

    /// A unit as it is meant in a column: `kt` is a knot among speeds.
    pub fn parse_for(&self, text: &str, value: &ValueColumn) -> Option<Unit> {
        let currency = &self.sheet.currency;
        Unit::parse_for(text, &value.base_unit, currency).ok()
    }

    /// Whether `part` says nothing that `whole` does not.
    pub fn agrees(&self, part: &str, whole: &str, value: &ValueColumn) -> bool {
        let currency = &self.sheet.currency;
        let units = self.parse_for(part, value).zip(self.parse_for(whole, value));
        part == whole
            || units.is_some_and(|(part, whole)| {
                part.is_part_of(&whole) && (currency.is_empty() || part.is_in(currency))
            })
    }

    /// From its heading, and from the row of units.
    fn own_unit(&mut self, value: &ValueColumn) -> Option<Given> {
        let (header, column) = (&self.sheet.header, value.column);
        let heading = header.cell(column);
        let brackets = heading.find(['(', '[', '（']).map_or("", |at| &heading[at..]);
        let typed = (folded(heading) != folded(&value.name))
            .then(|| format!("{}; {brackets}", value.after_name(heading)));
        let format = header.markup(column).format.filter(|code| code.contains('"'));
        let shown = format.map(|code| code.split('"').skip(1).step_by(2).collect::<String>());
        let remark = typed.into_iter().chain(shown).collect::<Vec<_>>().join("; ");

        let below = self.sheet.units_row.as_ref().map(|row| (row, row.cell(column)));
        let mut given: Option<Given> = None;
        for (row, text) in [(header, remark.as_str())].into_iter().chain(below) {
            let remark = self.remarks.remark(text);
            self.warnings.extend(remark.unclear.map(|words| {
                let remedy = "if it is a unit, write one that the manual lists; if not, remove it to end this warning";
                row.problem(column, format!("`{words}` is taken as a remark, and not as a unit"), remedy)
            }));
            let Some(unit) = remark.unit else { continue };
            match &given {
                Some(above) if self.agrees(&unit, &above.unit, value) => continue,
                Some(above) if !self.agrees(&above.unit, &unit, value) => {
                    let cause = format!(
                        "the heading says `{}`, and the cell below it `{unit}`",
                        above.unit
                    );
                    let remedy = "give the whole unit in one of them";
                    self.problems.push(self.sheet.problem(row, column, cause, remedy));
                }
                _ => {}
            }
            let place = row.place(column);
            given = Some(Given { unit, place, is_from_note: false });
        }
        given
    }

    /// The places, among the usage's values, of those that a unit in a note could be for.
    fn concerned(&self, note: &Note, unit: &str) -> Vec<usize> {
        let values = &self.usage.values;
        let could_be = |at: &usize| {
            let value = &values[*at];
            (note.columns.is_empty() || note.columns.contains(&value.column))
                && self
                    .parse_for(unit, value)
                    .is_none_or(|unit| is_related(&unit, &value.base_unit))
        };
        let all: Vec<usize> = (0..values.len()).filter(could_be).collect();
        let text = folded(note.text);
        let is_named = |at: &usize| {
            values[*at].name.split('_').any(|word| word.len() > 2 && text.contains(word))
        };
        let named: Vec<usize> = all.iter().copied().filter(is_named).collect();
        if named.is_empty() || self.usage.is_one_kind { all } else { named }
    }

    fn apply(&mut self, note: &Note, Mention { unit, is_stated }: &Mention) {
        let (values, concerned) = (&self.usage.values, self.concerned(note, unit));
        let says =
            |at: usize| self.given[at].as_ref().map_or(&values[at].base_unit, |given| &given.unit);
        let differing: Vec<usize> = concerned
            .iter()
            .copied()
            .filter(|&at| !self.agrees(unit, says(at), &values[at]))
            .collect();
        let open: Vec<usize> =
            differing.iter().copied().filter(|&at| self.given[at].is_none()).collect();
        let rival = differing
            .iter()
            .find_map(|&at| self.given[at].clone().filter(|given| given.is_from_note));
        let is_plain = self.remarks.is_plain(note.text);
        let gives = *is_stated
            && (note.kind == NoteKind::Title || note.kind == NoteKind::Footnote && is_plain);
        let is_time =
            Unit::parse(unit, "").is_ok_and(|unit| unit.is_just(Time) || unit.power(Time) < 0);
        let (place, problem) = match note.cell {
            Some((row, column)) => (row.place(column), row.problem(column, "", NAME_IT)),
            None => (
                "the sheet's name".into(),
                self.sheet.header.origin.problem(note.text, "", NAME_IT),
            ),
        };
        let with = |cause: String| Problem { cause, ..problem.clone() };
        let not_applied = with(format!("`{unit}` may be a unit, but no number is read in it"));
        if concerned.is_empty() {
            self.warnings
                .extend((gives && !is_time && self.usage.is_one_kind).then_some(not_applied));
        } else if let Some(rival) = rival.filter(|_| gives) {
            self.warnings.push(with(format!(
                "this says `{unit}`, but {} says `{}`, and the numbers are read in that",
                rival.place, rival.unit
            )));
        } else if open.is_empty() && differing.len() == concerned.len()
            || !open.is_empty() && !gives
        {
            self.warnings.push(not_applied);
        } else if !(open.is_empty()
            || self.usage.is_one_kind
            || is_plain
            || self.is_for_one_kind(note, &concerned))
        {
            self.problems.push(with(format!("it is not clear which columns are in `{unit}`")));
        } else if gives && (!open.is_empty() || self.usage.is_one_kind) {
            let is_money =
                Unit::parse(unit, &self.sheet.currency).is_ok_and(|unit| unit.power(Money) != 0);
            // A unit that a column is in already is noted too, so that another cannot pass unseen.
            for at in concerned
                .into_iter()
                .filter(|at| open.contains(at) || self.usage.is_one_kind && !is_money)
            {
                self.given[at].get_or_insert(Given {
                    unit: unit.clone(),
                    place: place.clone(),
                    is_from_note: true,
                });
            }
        }
    }

    /// Warns of words that are no unit, but say that a column means something else: `Monthly hire`.
    fn check_meaning(&mut self, note: &Note) {
        let Some((row, column)) = note.cell else { return };
        let text = folded(note.text);
        let is_named = |value: &&ValueColumn| {
            value.name.split('_').any(|word| word.len() > 3 && text.contains(word))
        };
        let names_any = !self.usage.is_one_kind && self.usage.values.iter().any(|it| is_named(&it));
        let concerned = self.usage.values.iter().zip(&self.given);
        let cause =
            concerned.filter(|(it, _)| !names_any || is_named(it)).find_map(|(value, given)| {
                let base = Unit::parse(&value.base_unit, "").ok()?;
                let unit = given.as_ref().map_or(&value.base_unit, |given| &given.unit);
                let is_rate = base.power(Time) < 0 && base.power(Length) == 0 && given.is_none();
                let period = period_days(note.text)
                    .filter(|&days| is_rate && Some(days) != period_days(unit));
                let said = caution(note.text, &base).or(period.map(|_| note.text))?;
                Some(format!(
                    "`{said}` may change what the numbers mean, but they are read in {unit}"
                ))
            });
        let cause = cause.filter(|cause| self.warnings.iter().all(|known| known.cause != *cause));
        self.warnings.extend(cause.map(|cause| row.problem(column, cause, NAME_IT)));
    }

    fn is_for_one_kind(&self, note: &Note, concerned: &[usize]) -> bool {
        let base = |at: usize| &self.usage.values[at].base_unit;
        !note.columns.is_empty() || concerned.iter().all(|&at| base(at) == base(concerned[0]))
    }

    /// A unit over one column may have been meant for its neighbours too.
    fn check_all_have_one(&mut self) {
        let pairs = || self.usage.values.iter().zip(&self.given);
        let other = pairs().find_map(|(value, given)| {
            given.as_ref().filter(|given| !self.agrees(&given.unit, &value.base_unit, value))
        });
        let has_own = |value: &ValueColumn| {
            let is_bare = |row: &&SheetRow| {
                self.sheet.plain_number(row, value.column).is_ok()
                    && row.markup(value.column).format.is_none()
            };
            !self.usage.rows.iter().any(is_bare)
        };
        let bare = pairs().find(|(value, given)| given.is_none() && !has_own(value));
        if let Some((other, (value, _))) = other.zip(bare) {
            let cause = format!(
                "has no unit, so it is read in {}, though {} says `{}`",
                value.base_unit, other.place, other.unit
            );
            let remedy = "give each column its unit";
            self.warnings.push(self.sheet.header.problem(value.column, cause, remedy));
        }
    }

    /// `Monthly demand` is wrong for periods of a fortnight, unless its unit is a rate.
    fn note_periods(&mut self, notes: &[Note]) {
        let is_rate =
            |given: &Given| Unit::parse(&given.unit, "").is_ok_and(|unit| unit.power(Time) < 0);
        if self.given.iter().flatten().any(is_rate)
            || self.usage.values.iter().all(|it| it.base_unit != "m³")
        {
            return;
        }
        let header = &self.sheet.header;
        let headings = self.usage.values.iter().map(|value| (header, value.column));
        let notes = notes.iter().filter(|note| note.is_about_values()).filter_map(|note| note.cell);
        let mut seen = HashSet::new();
        for (row, column) in notes.chain(headings).filter(|(row, at)| seen.insert(row.cell(*at))) {
            let found = period_days(row.cell(column)).map(Periods::every);
            self.calendars.extend(found.map(|calendar| (calendar, row.problem(column, "", ""))));
        }
    }
}

/// In the order that they count: headings of labels, titles from the nearest up, and then all the rest.
fn notes<'a>(sheet: &'a Worksheet, usage: &Usage<'a>) -> Vec<Note<'a>> {
    let (header, mut notes) = (&sheet.header, Vec::new());
    let note = |row: &'a SheetRow, column, kind| Note {
        text: row.cell(column),
        cell: Some((row, column)),
        kind,
        columns: Vec::new(),
    };
    for row in [header].into_iter().chain(&sheet.units_row) {
        notes.extend(usage.labels.iter().map(|&column| note(row, column, NoteKind::Title)));
    }
    for row in sheet.titles.iter().rev() {
        let is_over_values =
            |column: &usize| usage.values.iter().any(|value| value.column == *column);
        let placed = row.written().filter(|(column, _)| is_over_values(column)).count();
        for (column, _) in row.written() {
            let repeats = |at: &usize| row.markup(*at).merged_from == Some((row.number(), column));
            let span: Vec<usize> =
                [column].into_iter().chain((0..row.cells.len()).filter(repeats)).collect();
            // A title in a table of one kind is for all of it, wherever it starts.
            let is_placed = is_over_values(&column)
                && (span.len() > 1
                    || placed > 1
                    || !usage.is_one_kind && row.written().count() > 1);
            notes.push(Note {
                columns: if is_placed { span } else { Vec::new() },
                ..note(row, column, NoteKind::Title)
            });
        }
    }
    for row in &sheet.rows {
        let in_body = usage.has_row(row);
        let is_aside = in_body
            || row.written().any(|(at, cell)| is_summary(cell) || sheet.holds_amount(row, at));
        let is_free = |at: usize| !(in_body && (usage.has(at) || is_unit_heading(header.cell(at))));
        let cells = row.written().filter(|&(at, _)| is_free(at) && !sheet.holds_amount(row, at));
        notes.extend(cells.map(|(at, _)| {
            note(row, at, if is_aside { NoteKind::Aside } else { NoteKind::Footnote })
        }));
    }
    let beside = header.written().filter(|&(at, _)| !usage.has(at));
    let is_remark = |&(at, cell): &(usize, &str)| {
        is_summary(cell)
            || plain_heading(cell).is_empty()
            || usage.rows.iter().all(|row| row.cell(at).is_empty())
    };
    notes.extend(beside.filter(is_remark).map(|(at, _)| note(header, at, NoteKind::Aside)));
    let kind = NoteKind::Footnote;
    notes.push(Note { text: &sheet.name, cell: None, kind, columns: Vec::new() });
    notes
}
