//! What is wrong with the declarations of an experiment.

use crate::input::suggest;

/// What is wrong with a declaration: the key within it, the cause and the remedy.
#[derive(Debug)]
pub(crate) struct Fault {
    pub key: &'static str,
    pub cause: String,
    pub remedy: String,
}

/// Every fault of a declaration.
pub(crate) type Faults = Vec<Fault>;

pub(crate) fn fault(
    key: &'static str,
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> Faults {
    vec![Fault { key, cause: cause.into(), remedy: remedy.into() }]
}

pub(crate) fn no_column<S: AsRef<str>>(
    key: &'static str,
    name: &str,
    columns: impl IntoIterator<Item = S>,
) -> Faults {
    fault(key, format!("there is no column `{name}`"), suggest(name, columns))
}

/// Faults, by the section of the file and the place in it of the declaration at fault.
pub(crate) type Located = Vec<(&'static str, Option<usize>, Faults)>;
