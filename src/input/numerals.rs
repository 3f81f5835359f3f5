//! Numbers as spreadsheets write them: with a decimal point or comma, and perhaps grouped.

use super::{Unit, WordKind};

const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

/// The value of `text` if its decimal mark is `mark`, the other mark then grouping thousands.
pub(super) fn read_with(text: &str, mark: char) -> Option<f64> {
    let text = text.replace('\u{2212}', "-");
    let (whole, fraction) =
        text.split_once(mark).map_or((&*text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split(|c| c == ',' || c == '.' || SPACERS.contains(&c)).collect();
    let leading = groups[0].trim_start_matches(['-', '+']);
    let well_grouped = (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
        && groups[1..]
            .iter()
            .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    if groups.len() > 1 && !well_grouped {
        return None;
    }
    let plain = fraction
        .map_or_else(|| groups.concat(), |fraction| format!("{}.{fraction}", groups.concat()));
    plain.parse().ok().filter(|number: &f64| number.is_finite()).map(|number| number + 0.0)
}

/// Under either decimal mark.
pub(super) fn is_number(text: &str) -> bool {
    ['.', ','].into_iter().any(|mark| read_with(text, mark).is_some())
}

/// Splits `$120,000` or `9.5 kt` into its number and its unit, which is empty for a plain number.
/// `None` for any other text.
pub(super) fn split_amount<'a>(text: &'a str, currency: &str) -> Option<(&'a str, String)> {
    let start = text.find(|c: char| c.is_ascii_digit() || "+-.\u{2212}".contains(c))?;
    let (before, rest) = text.split_at(start);
    let mut ends = (1..=rest.len().min(48)).rev().filter(|&end| rest.is_char_boundary(end));
    let (number, after) = rest.split_at(ends.find(|&end| is_number(&rest[..end]))?);
    let is_money = || Unit::parse(before, currency).is_ok_and(|unit| unit.currency.is_some());
    let is_unit = |text: &str| Unit::classify(text, currency) == WordKind::Unit;
    let is_date =
        after.trim_start_matches(['-', '/', '.', ':']).starts_with(|c: char| c.is_ascii_digit());
    let follows = after.is_empty() || !is_date && is_unit(after);
    (follows && (before.is_empty() || is_unit(before) && is_money()))
        .then(|| (number, format!("{} {}", before.trim(), after.trim()).trim().to_owned()))
}

/// Reads `36:00` or `12:30:00`.
pub(super) fn hours(text: &str) -> Option<f64> {
    let parts: Vec<&str> = text.split(':').collect();
    let is_sound = (2..=3).contains(&parts.len()) && parts[1..].iter().all(|part| part.len() == 2);
    let hours = |(part, size): (&&str, f64)| Some(f64::from(part.parse::<u32>().ok()?) / size);
    parts.iter().zip([1.0, 60.0, 3600.0]).map(hours).sum::<Option<f64>>().filter(|_| is_sound)
}

/// The decimal mark that a file's cells show, if they show one and only one.
pub(super) fn evident_mark<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Option<char> {
    let shows = |mark, other| {
        cells
            .clone()
            .any(|cell| read_with(cell, mark).is_some() && read_with(cell, other).is_none())
    };
    match (shows('.', ','), shows(',', '.')) {
        (true, false) => Some('.'),
        (false, true) => Some(','),
        _ => None,
    }
}

/// The number, or the cause and remedy of its refusal.
pub(super) fn read(text: &str, mark: Option<char>) -> Result<f64, (String, &'static str)> {
    let readings = match mark {
        Some(mark) => (read_with(text, mark), None),
        None => (read_with(text, '.'), read_with(text, ',')),
    };
    match readings {
        (Some(a), Some(b)) if a != b => Err((
            format!("`{text}` is ambiguous: it could be {a} or {b}"),
            "write numbers without thousands separators, or set files.decimal_mark to \".\" or \",\" in the case",
        )),
        (Some(number), _) | (_, Some(number)) => Ok(number),
        _ if text.is_empty() => Err(("the cell is empty".into(), "fill in a number")),
        _ if text.starts_with('=') => Err((
            format!("the formula `{text}` has no saved result"),
            "open the file in a spreadsheet program and save it, or write the number",
        )),
        _ => Err((format!("`{text}` is not a number"), "write a finite number")),
    }
}
