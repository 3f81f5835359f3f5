//! Faults in a user's input, collected so that all are shown at once.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

const MOST_SHOWN: usize = 200;

/// One fault: where it is, what is wrong, and what to do about it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Problem {
    pub file: Option<Arc<str>>,
    pub line: Option<usize>,
    /// Where in a sheet, such as `cell B3`.
    pub cell: Option<Arc<str>>,
    pub key: String,
    pub cause: String,
    pub remedy: String,
}

impl Problem {
    pub fn new(
        key: impl Into<String>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { key: key.into(), cause: cause.into(), remedy: remedy.into(), ..Self::default() }
    }

    pub fn at(self, file: impl AsRef<str>, line: Option<usize>) -> Self {
        Self { file: Some(file.as_ref().into()), line, ..self }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        if !self.key.is_empty() {
            write!(f, "{}: ", self.key)?;
        }
        let cell = self.cell.as_ref().map(|cell| format!(" ({cell})")).unwrap_or_default();
        write!(f, "{}{cell}\n  help: {}", self.cause, self.remedy)
    }
}

/// Everything that is wrong with an input. Its text names the file, key, cause and remedy of each fault.
#[derive(Debug, Clone, PartialEq)]
pub struct InputError {
    pub(crate) problems: Vec<Problem>,
}

impl InputError {
    /// `Ok` if there are no problems. Repeats are dropped, and the rest put in file order.
    pub(crate) fn check(mut problems: Vec<Problem>) -> Result<(), Self> {
        let mut seen = HashSet::new();
        // A default that fills many keys is one fault, on one line.
        problems.retain(|p| {
            let field = p.key.rsplit('.').next().unwrap_or_default().to_owned();
            let key = if p.line.is_some() { field } else { p.key.clone() };
            seen.insert((p.file.clone(), p.line, key, p.cause.clone()))
        });
        problems.sort_by_key(|problem| (problem.file.clone(), problem.line));
        if problems.is_empty() { Ok(()) } else { Err(Self { problems }) }
    }

    pub(crate) fn lines(&self) -> Vec<String> {
        let more = self.problems.len().saturating_sub(MOST_SHOWN);
        self.problems
            .iter()
            .take(MOST_SHOWN)
            .map(Problem::to_string)
            .chain((more > 0).then(|| format!("and {more} more")))
            .collect()
    }

    pub(crate) fn io(path: &Path, action: &str, error: &std::io::Error) -> Self {
        let remedy = "check the path, its permissions and the free space on its disk";
        Problem::new("", format!("cannot {action}: {error}"), remedy)
            .at(path.display().to_string(), None)
            .into()
    }
}

/// A remedy for a name that is not among `valid`: the nearest one, and the choices if they are few.
pub(crate) fn suggest<S: AsRef<str>>(name: &str, valid: impl IntoIterator<Item = S>) -> String {
    let valid: Vec<S> = valid.into_iter().collect();
    let valid: Vec<&str> = valid.iter().map(AsRef::as_ref).collect();
    let likeness = |other: &str| {
        let (name, other) = (name.to_lowercase(), other.to_lowercase());
        strsim::jaro_winkler(&name, &other) + strsim::normalized_damerau_levenshtein(&name, &other)
    };
    match valid.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => "remove it".into(),
        Some(nearest) if valid.len() == 1 || valid.len() > 40 => {
            format!("did you mean `{nearest}`?")
        }
        Some(nearest) => format!("did you mean `{nearest}`? The choices are: {}", valid.join(", ")),
    }
}

impl From<Problem> for InputError {
    fn from(problem: Problem) -> Self {
        Self { problems: vec![problem] }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines().join("\n"))
    }
}

impl std::error::Error for InputError {}
