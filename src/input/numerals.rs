//! Numbers as spreadsheets write them: with a decimal point or comma, and perhaps grouped.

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
