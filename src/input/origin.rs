//! Where a value was written.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Problem;

#[derive(Debug)]
struct Place {
    name: String,
    /// `None` if it is not a file.
    folder: Option<PathBuf>,
}

/// A file and a line, or a name such as `--set`.
#[derive(Debug, Clone)]
pub(crate) struct Origin {
    place: Arc<Place>,
    pub line: Option<usize>,
    cell: Option<Arc<str>>,
}

impl Origin {
    pub fn file(path: &Path) -> Self {
        Self::named(&path.display().to_string()).in_folder(path.parent().unwrap_or(Path::new("")))
    }

    pub fn named(name: &str) -> Self {
        Self { place: Arc::new(Place { name: name.into(), folder: None }), line: None, cell: None }
    }

    pub fn on_line(&self, line: usize) -> Self {
        Self { line: Some(line), ..self.clone() }
    }

    /// `cell` says where in a sheet, as in `cell B3`.
    pub fn in_cell(&self, cell: &str) -> Self {
        Self { cell: Some(cell.into()), ..self.clone() }
    }

    pub fn is_in_a_sheet(&self) -> bool {
        self.cell.is_some()
    }

    /// The same place, with its paths relative to another folder.
    pub fn in_folder(&self, folder: &Path) -> Self {
        let place = Place { name: self.place.name.clone(), folder: Some(folder.into()) };
        Self { place: Arc::new(place), ..self.clone() }
    }

    pub fn is_file(&self) -> bool {
        self.place.folder.is_some()
    }

    /// What a path written here is relative to.
    pub fn folder(&self) -> PathBuf {
        self.place.folder.clone().unwrap_or_default()
    }

    pub fn problem(
        &self,
        key: impl fmt::Display,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Problem {
        let problem = Problem::new(key.to_string(), cause, remedy).at(&self.place.name, self.line);
        Problem { cell: self.cell.clone(), ..problem }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.place.name)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}
