//! Results go to standard output; progress, warnings and errors to standard error.

pub(super) mod progress;
pub(super) mod signals;

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::Stop;
use crate::input::InputError;

/// A reader that has gone, as `head` does, is no failure.
pub(super) fn print(text: &str) -> Result<(), Stop> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Stop::Failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<(), Stop> {
    print(
        &(serde_json::to_string_pretty(value).map_err(|error| Stop::Failed(error.to_string()))?
            + "\n"),
    )
}

pub(super) fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Stop {
    move |error| Stop::Failed(InputError::io(path, "write there", &error).to_string())
}

pub(super) fn note(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}

fn labelled(label: &str, colour: u8, message: &str) {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    match io::stderr().is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
    {
        true => note(&format!("\x1b[1;{colour}m{label}:\x1b[0m {message}")),
        false => note(&format!("{label}: {message}")),
    }
}

pub(super) fn warning(message: &str) {
    labelled("warning", 33, message);
}

pub(super) fn error(message: &str) {
    labelled("error", 31, message);
}

/// Columns as wide as their contents. Those in `right` are set to the right.
pub(super) fn aligned(rows: &[Vec<String>], right: &[usize]) -> String {
    // East Asian characters take two places.
    let width =
        |text: &str| text.chars().map(|c| if c >= '\u{2e80}' { 2 } else { 1 }).sum::<usize>();
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|column| {
            rows.iter().filter_map(|row| row.get(column)).map(|cell| width(cell)).max().unwrap_or(0)
        })
        .collect();
    let pad = |(column, cell): (usize, &String)| {
        let gap = " ".repeat(widths[column] - width(cell));
        if right.contains(&column) { gap + cell } else { cell.clone() + &gap }
    };
    rows.iter()
        .map(|row| {
            row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned()
                + "\n"
        })
        .collect()
}
