//! Faults in a user's input, collected so that all are shown at once.

use std::fmt;

/// One fault: where it is, what is wrong, and what to do about it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Problem {
    pub file: Option<String>,
    pub line: Option<usize>,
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

    pub fn at(self, file: impl Into<String>, line: Option<usize>) -> Self {
        Self { file: Some(file.into()), line, ..self }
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
        write!(f, "{}\n  help: {}", self.cause, self.remedy)
    }
}

/// Everything that is wrong with an input. Its text names the file, key, cause and remedy of each fault.
#[derive(Debug, Clone, PartialEq)]
pub struct InputError {
    pub(crate) problems: Vec<Problem>,
}

impl From<Problem> for InputError {
    fn from(problem: Problem) -> Self {
        Self { problems: vec![problem] }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problems: Vec<String> = self.problems.iter().map(Problem::to_string).collect();
        f.write_str(&problems.join("\n"))
    }
}

impl std::error::Error for InputError {}
