//! An experiment from its file to its result folder.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::analysis::analyse;
use crate::analysis::data::Meter;
use crate::figure::Fonts;
use crate::input::{InputError, Problem, Shape, json_schema};
use crate::report::{self, Report, ReportFile, Writer, Written};
use crate::solve::Solution;
use crate::sweep::{DesignFile, Document, Findings, Observer, Shard, Store, Sweep, Work, complete};

pub(crate) fn experiment_schema() -> Json {
    let mut schema = json_schema::<ExperimentFile>();
    relax(&mut schema);
    // The form that `inputs.toml` has, in which `case` is the case itself.
    let frozen = json!({ "description": "Written by boiloff, in inputs.toml." });
    for key in ["frozen_format", "experiment", "tables"] {
        schema["properties"][key] = frozen.clone();
    }
    schema["properties"]["case"]["type"] = json!(["string", "object"]);
    schema
}

/// Any key may come from the experiment that is extended, except within the items of a list, which
/// are replaced whole.
fn relax(schema: &mut Json) {
    match schema {
        Json::Object(object) => {
            object.remove("required");
            object
                .iter_mut()
                .filter(|(name, _)| *name != "items")
                .for_each(|(_, inner)| relax(inner));
        }
        Json::Array(choices) => choices.iter_mut().for_each(relax),
        _ => {}
    }
}

/// An experiment for boiloff: the points to solve, and what to report.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct ExperimentFile {
    #[serde(flatten)]
    design: DesignFile,
    #[serde(flatten)]
    report: ReportFile,
}

/// A sweep and its report, read from TOML and checked in full.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("price.toml");
/// std::fs::write(&path, "case = 'yamal'\n[grid]\n'price.lng' = [4000, 6000]")?;
///
/// let run = boiloff::Experiment::load(&path)?.run(folder.path().join("results"))?;
/// assert!(run.solutions[0].objective < run.solutions[1].objective);
/// assert!(run.folder.join("points.parquet").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Experiment {
    pub(crate) sweep: Sweep,
    spec: ReportFile,
    fonts: Fonts,
}

/// What running an experiment gave.
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// One for each point, in the order of `points.csv`.
    pub solutions: Vec<Solution>,
    /// Where its frames, tables, figures and report are.
    pub folder: PathBuf,
    /// What the command line would print as warnings.
    pub warnings: Vec<String>,
}

impl Observer for Mutex<Vec<String>> {
    fn warn(&self, message: String) {
        self.lock().unwrap_or_else(PoisonError::into_inner).push(message);
    }
}

/// `malformed` gets a copy of the problems that the schema finds.
fn read(
    path: &Path,
    problems: &mut Vec<Problem>,
    malformed: &mut Vec<Problem>,
) -> Result<(Sweep, ReportFile), InputError> {
    static SHAPE: LazyLock<Shape> = LazyLock::new(Shape::of::<ExperimentFile>);
    let document = Document::read(path, problems)?;
    let ExperimentFile { design, report } = SHAPE.read(&document.root, problems)?;
    malformed.clone_from(problems);
    let mut sweep = Sweep::new(document, design, problems)?;
    // A faulty measure is reported with the other declarations.
    let meter = sweep
        .break_even
        .as_ref()
        .and_then(|it| Meter::new(&it.measure, &sweep, &report.analysis).ok());
    if let Some((search, meter)) = sweep.break_even.as_mut().zip(meter) {
        search.meter = Box::new(move |draft, case, solution| meter.read(draft, case, solution));
    }
    Ok((sweep, report))
}

impl Experiment {
    /// Reads an experiment, and checks every point and declaration. Nothing is solved.
    ///
    /// # Errors
    /// With every fault of the experiment and of its case.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let (mut problems, mut malformed) = (Vec::new(), Vec::new());
        let (sweep, spec) = read(path.as_ref(), &mut problems, &mut malformed)?;
        let font = sweep.document.get("font").zip(spec.font.as_ref());
        let fonts = Fonts::with(font.map(|(node, name)| node.origin.folder().join(name)))
            .unwrap_or_else(|cause| {
                let remedy = "give a .ttf, .otf or .ttc file, relative to this file";
                problems.push(sweep.document.problem(&["font"], cause, remedy));
                Fonts::default()
            });

        // Frames with no results have every column, so declarations can be tried before any solve.
        let mut faults = Vec::new();
        Report::new(
            &analyse(&sweep, &spec.analysis, &Findings::default(), &mut faults),
            &spec,
            &fonts,
            &mut faults,
        );
        let is_news = |problem: &Problem| {
            malformed.iter().all(|known| (&known.key, known.line) != (&problem.key, problem.line))
        };
        problems.extend(report::problems(&sweep.document, faults).into_iter().filter(is_news));
        InputError::check(problems).map(|()| Self { sweep, spec, fonts })
    }

    /// For commands that draw nothing, and so need neither fonts nor valid declarations.
    pub(crate) fn load_sweep(path: &Path) -> Result<Sweep, InputError> {
        let mut problems = Vec::new();
        let (sweep, _) = read(path, &mut problems, &mut Vec::new())?;
        InputError::check(problems).map(|()| sweep)
    }

    /// Solves the points that `out` does not hold yet, on rayon's current pool, and writes the
    /// results to a folder of the experiment's name under it.
    ///
    /// # Errors
    /// If `out` cannot be written, or a table or figure does not fit the results. A point that
    /// fails is no error: its solution says so.
    pub fn run(&self, out: impl AsRef<Path>) -> io::Result<Run> {
        let (out, warnings) = (out.as_ref(), Mutex::new(self.sweep.warnings.clone()));
        let store = Store::at(out);
        store.prepare()?;
        let findings = complete(Work::survey(&self.sweep, &store, Shard::WHOLE), &warnings);
        self.write(out, &findings, false, &warnings)?
            .unfit
            .map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        let solutions = findings.solutions.into_iter().map(Arc::unwrap_or_clone).collect();
        let warnings = warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Run { solutions, folder: out.join(&self.sweep.name), warnings })
    }

    /// Writes the result folder, unless it is up to date and `must_render` is false.
    pub(crate) fn write(
        &self,
        out: &Path,
        findings: &Findings,
        must_render: bool,
        observer: &dyn Observer,
    ) -> io::Result<Written> {
        let writer = Writer { sweep: &self.sweep, spec: &self.spec, fonts: &self.fonts };
        writer.write(out, findings, must_render, observer)
    }

    /// Refuses experiments whose tables, figures or values would take one name when gathered.
    pub(crate) fn check_gathering(experiments: &[Self]) -> Result<(), InputError> {
        report::check_gathering(experiments.iter().map(|experiment| &experiment.sweep))
    }
}
