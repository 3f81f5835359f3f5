//! Where a document comes from: a file, or a case built into the program.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::{InputError, Node, Origin, Problem, read_text, suggest};

/// The cases and experiments that `boiloff init` writes.
pub(crate) static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/experiments");

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Source {
    File(PathBuf),
    BuiltIn { name: String, text: &'static str },
}

impl Source {
    /// A file relative to `folder` if there is one, or else a built-in case.
    pub fn case(folder: &Path, name: &Path) -> Result<Self, Problem> {
        let path = folder.join(name);
        let name = name.to_string_lossy();
        match built_in_cases().find(|(known, _)| known.eq_ignore_ascii_case(&name)) {
            Some((name, text)) if !path.is_file() => Ok(Self::BuiltIn { name: name.into(), text }),
            _ if path.exists() => Ok(Self::File(path)),
            _ => {
                let built_in = suggest(&name, built_in_cases().map(|(name, _)| name));
                let remedy =
                    format!("give the path of a case file, or a built-in name: {built_in}");
                Err(Problem::new("", format!("there is no file {}", path.display()), remedy))
            }
        }
    }

    /// The case that a value names, from the folder of the file that gives it under `key`.
    pub fn named_by(name: &Node, key: &str) -> Result<Self, Problem> {
        let not_text = || name.origin.problem(key, "is not text", "name one case, in quotes");
        Self::case(&name.origin.folder(), Path::new(name.text().ok_or_else(not_text)?))
            .map_err(|problem| name.origin.problem(key, problem.cause, problem.remedy))
    }

    pub fn read(&self) -> Result<Node, InputError> {
        match self {
            Self::File(path) => {
                let (text, origin) = (read_text(path)?, Origin::file(path));
                // A program that writes a scratch file says where its paths start from.
                match text.lines().next().and_then(|line| line.strip_prefix("#:folder ")) {
                    Some(folder) => {
                        Node::parse(&text, &origin.in_folder(&origin.folder().join(folder)))
                    }
                    None => Node::parse(&text, &origin),
                }
            }
            Self::BuiltIn { name, text } => Node::parse(text, &Origin::named(name)),
        }
    }

    /// Reads a document and those that it extends, the remotest first.
    pub fn read_lineage(
        self,
        locate: impl Fn(&Path, &Path) -> Result<Self, Problem>,
    ) -> Result<Vec<Node>, InputError> {
        let (mut lineage, mut seen, mut source) = (Vec::new(), Vec::new(), self);
        loop {
            let mut document = source.read()?;
            seen.push(source.identity());
            let parent = document.remove("extends");
            lineage.insert(0, document);
            let Some(parent) = parent else { return Ok(lineage) };
            let fault = |cause: &str, remedy: &str| parent.origin.problem("extends", cause, remedy);
            let name =
                parent.text().ok_or_else(|| fault("is not text", "name one file, in quotes"))?;
            source = locate(&parent.origin.folder(), Path::new(name))
                .map_err(|problem| fault(&problem.cause, &problem.remedy))?;
            if seen.contains(&source.identity()) {
                let cause = "the files extend each other in a circle";
                return Err(fault(cause, "remove one `extends`").into());
            }
        }
    }

    fn identity(&self) -> Self {
        match self {
            Self::File(path) => Self::File(path.canonicalize().unwrap_or_else(|_| path.clone())),
            built_in => built_in.clone(),
        }
    }
}

fn built_in_cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    let files = BUILT_IN.get_dir("cases").into_iter().flat_map(Dir::files);
    files.filter_map(|file| {
        Some((file.path().file_name()?.to_str()?.strip_suffix(".toml")?, file.contents_utf8()?))
    })
}
