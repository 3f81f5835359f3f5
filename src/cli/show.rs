use std::path::PathBuf;

use super::arguments::CaseOptions;
use super::{Stop, console};
use crate::case::show;

/// Print a case as it was read: one TOML file in base units, with the source of each table
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff show trade.toml
  boiloff show price.toml --point 7 > seventh.toml     a case that solves to the same result")]
pub(super) struct Arguments {
    /// A case file, or a built-in name such as yamal
    case: PathBuf,
    #[command(flatten)]
    options: CaseOptions,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    console::print(&show::as_toml(&arguments.options.checked(&arguments.case)?.0)?)
}
