use std::path::PathBuf;

use super::arguments::CaseOptions;
use super::{Stop, console};
use crate::input::{InputError, Origin};
use crate::solve::export;

/// Write the arc-flow MILP as an MPS or LP file, for another solver
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  boiloff export yamal yamal.mps\n  boiloff export yamal yamal.lp --set model.segments=10"
)]
pub(super) struct Arguments {
    /// A case file, or a built-in name such as yamal
    case: PathBuf,
    /// The file to write, ending in .mps or .lp
    file: PathBuf,
    #[command(flatten)]
    options: CaseOptions,
}

pub(super) fn run(Arguments { case: path, file, options }: Arguments) -> Result<(), Stop> {
    let case = options.resolve(&path)?;
    if case.model.timetable {
        let (cause, remedy) = (
            "a timetable has no arc-flow MILP",
            "export the plan by period, with --set model.timetable=false",
        );
        return Err(InputError::from(Origin::file(&path).problem(
            "model.timetable",
            cause,
            remedy,
        ))
        .into());
    }
    let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if !["mps", "lp"].contains(&extension.as_str()) {
        let cause = "its format is not known";
        let remedy = "end the name in .mps or .lp";
        return Err(InputError::from(Origin::file(&file).problem("", cause, remedy)).into());
    }
    // HiGHS does not notice a full disk, so it writes to a scratch file that is then checked and copied.
    let scratch = tempfile::Builder::new()
        .suffix(&format!(".{extension}"))
        .tempfile()
        .map_err(console::cannot_write(&std::env::temp_dir()))?;
    export(&case, scratch.path()).map_err(Stop::Failed)?;
    let text = std::fs::read(scratch.path()).map_err(console::cannot_write(scratch.path()))?;
    if !["ENDATA", "end"].iter().any(|ending| text.trim_ascii_end().ends_with(ending.as_bytes())) {
        return Err(console::cannot_write(scratch.path())(std::io::ErrorKind::WriteZero.into()));
    }
    std::fs::write(&file, text).map_err(console::cannot_write(&file))
}
