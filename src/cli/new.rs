use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use super::{Stop, console};
use crate::input::{InputError, Origin};

const STARTER: &str = include_str!("starter.toml");

/// Write a short case for a trade of your own, which solves as it stands
#[derive(clap::Args)]
#[command(after_help = "Example:\n  boiloff new trade.toml")]
pub(super) struct Arguments {
    /// The file to write; none is replaced
    file: PathBuf,
}

pub(super) fn run(Arguments { mut file }: Arguments) -> Result<(), Stop> {
    if file.extension().is_none() {
        file.set_extension("toml");
    }
    let folder = file.parent().map_or(Ok(()), std::fs::create_dir_all);
    match folder.and_then(|()| File::create_new(&file)?.write_all(STARTER.as_bytes())) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            let remedy = "move it away, or choose another name";
            let problem = Origin::file(&file).problem("", "is there already", remedy);
            return Err(InputError::from(problem).into());
        }
        written => written.map_err(console::cannot_write(&file))?,
    }
    console::note(&format!(
        "Wrote {}. Put in your own ports, and `boiloff sea` finds their distances. To solve it:",
        file.display()
    ));
    console::print(&format!("boiloff solve {}\n", super::init::quoted(&file)))
}
