use std::path::PathBuf;

use super::arguments::CaseOptions;
use super::{Stop, console};
use crate::case::keys;

/// A longer value stands at the end of its line, so that it does not push every column aside.
const VALUE_WIDTH: usize = 16;

/// List every key that can be set or swept, with its value, unit and meaning
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  boiloff keys\n  boiloff keys my-case.toml | grep Dalian")]
pub(super) struct Arguments {
    /// A case file, or a built-in name
    #[arg(default_value = "yamal")]
    case: PathBuf,
    #[command(flatten)]
    options: CaseOptions,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    let entries = keys::list(&arguments.options.checked(&arguments.case)?.0)?;
    let rows = entries.into_iter().map(|keys::KeyEntry { key, value, unit, meaning }| match value
        .chars()
        .count()
    {
        0 => vec![key.to_string(), "(not set)".into(), unit, meaning],
        1..=VALUE_WIDTH => vec![key.to_string(), value, unit, meaning],
        _ => vec![key.to_string(), "...".into(), unit, format!("{meaning} Now {value}")],
    });
    let header = ["Key", "Value", "Unit", "Meaning"].map(String::from).to_vec();
    console::print(&console::aligned(&[header].into_iter().chain(rows).collect::<Vec<_>>(), &[]))
}
