//! What is wrong with the declarations of an experiment.

use crate::input::{Problem, suggest};

/// Those of one declaration. Each has its key within the declaration, and no file or line yet.
pub(crate) type Problems = Vec<Problem>;

pub(crate) fn fault(
    key: &'static str,
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> Problems {
    vec![Problem::new(key, cause, remedy)]
}

pub(crate) fn no_column<S: AsRef<str>>(
    key: &'static str,
    name: &str,
    columns: impl IntoIterator<Item = S>,
) -> Problems {
    fault(key, format!("there is no column `{name}`"), suggest(name, columns))
}

/// Each with the section of the file, and the place in that section, of its declaration.
pub(crate) type SectionProblems = Vec<(&'static str, Option<usize>, Problems)>;
