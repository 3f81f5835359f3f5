//! Results go to standard output; progress, warnings and errors to standard error.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Stop;
use crate::input::InputError;
use crate::sweep::Observer;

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

/// Every finished point is already stored, so there is nothing to wait for, even inside HiGHS.
pub(super) fn exit_on_signal() {
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) {
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                note("\nStopped. Finished points are kept; run again for the rest.");
                signal_hook::low_level::exit(128 + signal);
            }
        });
    }
}

/// A bar with the time left, shown only on a terminal.
pub(super) struct Progress(ProgressBar);

impl Progress {
    pub fn new(name: &str) -> Self {
        let style = ProgressStyle::with_template(
            "{prefix} [{wide_bar}] {pos}/{len} points, {elapsed} so far, ETA {eta}",
        );
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr())
            .with_prefix(name.to_owned());
        Self(bar.with_style(
            style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "),
        ))
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}

impl Observer for Progress {
    fn will_solve(&self, count: usize) {
        self.0.set_length(count as u64);
        if count > 0 && !self.0.is_hidden() {
            self.0.enable_steady_tick(std::time::Duration::from_millis(250));
        }
    }

    fn solved_one(&self) {
        self.0.inc(1);
    }

    fn warn(&self, message: String) {
        self.0.suspend(|| warning(&message));
    }
}
