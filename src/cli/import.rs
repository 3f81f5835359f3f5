use std::path::PathBuf;

use super::{Stop, console};
use crate::case::dimacs;

/// Print a case made from a file in another format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  boiloff import dimacs S_abs1n5_2_L3.dat > case.toml")]
pub(super) struct Arguments {
    format: ImportFormat,
    file: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ImportFormat {
    /// An instance of the DIMACS inventory routing challenge
    Dimacs,
}

pub(super) fn run(Arguments { format: ImportFormat::Dimacs, file }: Arguments) -> Result<(), Stop> {
    console::print(&dimacs::import(&file)?)
}
