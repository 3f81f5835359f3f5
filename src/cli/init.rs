use std::fs;
use std::path::{Path, PathBuf};

use include_dir::Dir;

use super::schema::SchemaKind;
use super::{Stop, console};
use crate::input::{BUILT_IN, InputError, Origin};

/// Write the built-in cases, the paper's experiments, the examples and the editor schemas
#[derive(clap::Args)]
#[command(after_help = "Example:\n  boiloff init study")]
pub(super) struct Arguments {
    /// Where to write them; no file that differs is replaced
    dir: PathBuf,
}

fn collect(folder: &Dir<'static>, files: &mut Vec<(PathBuf, Vec<u8>)>) {
    files.extend(folder.files().map(|file| (file.path().into(), file.contents().into())));
    folder.dirs().for_each(|folder| collect(folder, files));
}

pub(super) fn run(Arguments { dir }: Arguments) -> Result<(), Stop> {
    let mut files = Vec::new();
    collect(&BUILT_IN, &mut files);
    files.extend(
        [(SchemaKind::Case, "case"), (SchemaKind::Experiment, "experiment")]
            .map(|(kind, name)| (format!("{name}.schema.json").into(), kind.text().into())),
    );
    let experiments = dir.join("experiments");
    let edited = files.iter().filter(|(name, contents)| {
        fs::read(experiments.join(name)).is_ok_and(|present| present != *contents)
    });
    let refusal = |(name, _): &(PathBuf, _)| {
        let remedy = "move it away, or choose another folder";
        Origin::file(&experiments.join(name)).problem("", "is there already, and differs", remedy)
    };
    InputError::check(edited.map(refusal).collect())?;
    for (path, contents) in files.iter().map(|(name, contents)| (experiments.join(name), contents))
    {
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&path, contents))
            .map_err(console::cannot_write(&path))?;
    }
    console::note(&format!(
        "Wrote {} files to {}. Its folders `studies` and `examples` have experiments to run or copy.\nOptional: to reproduce the paper of Ji, Wang and Yang (2026), run:",
        files.len(),
        experiments.display()
    ));
    console::print(&format!(
        "boiloff run {} --out {} --gather\n",
        quoted(&experiments.join("paper")),
        quoted(&dir.join("results/paper"))
    ))
}

/// A path as one word of a command.
pub(super) fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    crate::sweep::cluster::slurm::quote(&if text.starts_with('-') {
        format!("./{text}")
    } else {
        text.into()
    })
}
