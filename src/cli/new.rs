use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use super::{Stop, console};
use crate::input::{InputError, Origin};

const BY_PERIOD: &str = include_str!("starters/periods.toml");
const TIMETABLE: &str = include_str!("starters/timetable.toml");

/// Write a short case for a trade of your own, which solves as it stands
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  boiloff new trade.toml --timetable\n  boiloff new trade.toml")]
pub(super) struct Arguments {
    /// The file to write; none is replaced
    file: PathBuf,
    /// Plan real ships on real days, and find the fleet. Without it, the case is planned by period, as in the paper
    #[arg(long)]
    timetable: bool,
}

pub(super) fn run(Arguments { mut file, timetable }: Arguments) -> Result<(), Stop> {
    let starter = if timetable { TIMETABLE } else { BY_PERIOD };
    if file.extension().is_none() {
        file.set_extension("toml");
    }
    let folder = file.parent().map_or(Ok(()), std::fs::create_dir_all);
    match folder.and_then(|()| File::create_new(&file)?.write_all(starter.as_bytes())) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            let remedy = "move it away, or choose another name";
            let problem = Origin::file(&file).problem("", "is there already", remedy);
            return Err(InputError::from(problem).into());
        }
        written => written.map_err(console::cannot_write(&file))?,
    }
    if !timetable {
        console::note(
            "This case is planned by period, as in the paper. For a plan that can be sailed, and a fleet size, use `boiloff new --timetable`.",
        );
    }
    console::note(&format!(
        "Wrote {}. Put in your own ports, and `boiloff sea` finds their distances. To solve it:",
        file.display()
    ));
    console::print(&format!("boiloff solve {}\n", super::init::quoted(&file)))
}
