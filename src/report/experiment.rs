//! An experiment from its file to its result folder.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rayon::prelude::*;
use serde_json::json;

use super::figure::Fonts;
use super::folder::{self, Manifest, Staged};
use super::frames::Frames;
use super::render::{self, Report};
use super::schema::{ExperimentFile, FrameName, ReportFile};
use super::{check, macros, page};
use crate::input::{InputError, Problem, Shape};
use crate::solve::{SOLVER_VERSION, Solution, highs_version};
use crate::sweep::{Digest, Document, Observer, Shard, Store, Sweep, Work};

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

/// An experiment's tables, figures and findings, with the files of the first two.
pub(crate) struct Rendered {
    pub(super) name: String,
    pub(super) report: Report,
    pub(super) exhibits: Vec<(String, Vec<u8>)>,
}

/// A result folder has been written, but perhaps without some declaration that did not fit the results.
pub(crate) struct Written {
    /// `None` if the folder was up to date.
    pub rendered: Option<Rendered>,
    pub unfit: Result<(), InputError>,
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
    Ok((Sweep::new(document, design, problems)?, report))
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
                problems.push(sweep.document.problem(
                    &["font"],
                    cause,
                    "give a .ttf, .otf or .ttc file, relative to this file",
                ));
                Fonts::default()
            });

        // Frames with no results have every column, so declarations can be tried before any solve.
        let mut faults = Vec::new();
        Report::new(&Frames::new(&sweep, &spec, &[], &mut faults), &spec, &fonts, &mut faults);
        let is_news = |problem: &Problem| {
            malformed.iter().all(|known| (&known.key, known.line) != (&problem.key, problem.line))
        };
        problems.extend(render::problems(&sweep.document, faults).into_iter().filter(is_news));
        InputError::check(problems).map(|()| Self { sweep, spec, fonts })
    }

    /// For commands that draw nothing, and so need neither fonts nor sound declarations.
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
        let (out, warnings) = (out.as_ref(), Mutex::new(Vec::new()));
        let store = Store::at(out);
        store.prepare()?;
        let outcomes = Work::survey(&self.sweep, &store, Shard::WHOLE).finish(true, &warnings);
        let solutions: Vec<Arc<Solution>> =
            outcomes.into_iter().map(|(_, outcome)| outcome.solution).collect();
        self.write(out, &solutions, false, &warnings)?
            .unfit
            .map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        Ok(Run {
            solutions: solutions.into_iter().map(Arc::unwrap_or_clone).collect(),
            folder: out.join(&self.sweep.name),
            warnings: warnings.into_inner().unwrap_or_else(PoisonError::into_inner),
        })
    }

    /// Writes the result folder, unless it is up to date and `must_render` is false.
    pub(crate) fn write(
        &self,
        out: &Path,
        solutions: &[Arc<Solution>],
        must_render: bool,
        observer: &dyn Observer,
    ) -> io::Result<Written> {
        let (store, folder, inputs) =
            (Store::at(out), out.join(&self.sweep.name), self.sweep.frozen());
        let fingerprint = self.fingerprint(&inputs, solutions);
        if let Some(manifest) = Manifest::read(&folder)
            .filter(|old| !must_render && old.fingerprint == fingerprint && old.is_intact(&folder))
        {
            manifest.warnings.into_iter().for_each(|warning| observer.warn(warning));
            return Ok(Written { rendered: None, unfit: Ok(()) });
        }

        let mut faults = Vec::new();
        let frames = Frames::new(&self.sweep, &self.spec, solutions, &mut faults);
        let report = Report::new(&frames, &self.spec, &self.fonts, &mut faults);
        let unfit = InputError::check(render::problems(&self.sweep.document, faults));
        let provenance = self.provenance(&frames, &inputs);
        let exhibits = report.exhibits();
        let mut texts = vec![
            (
                "report.html".to_owned(),
                page::report(&frames, &report, &provenance, &inputs).into_bytes(),
            ),
            ("inputs.toml".into(), inputs.into()),
        ];
        if !report.findings.is_empty() {
            texts.push(("checks.md".into(), check::table(&report.findings).markdown_grid().into()));
        }
        if !report.macros.is_empty() {
            texts.push((
                macros::FILE.into(),
                report.macros.iter().flat_map(|(_, line)| line.bytes()).collect(),
            ));
        }
        let frame_files: Vec<_> = frames
            .all()
            .flat_map(|(name, frame)| ["csv", "parquet"].map(|extension| (name, frame, extension)))
            .collect();
        let staged = frame_files.into_par_iter().map(|(name, frame, extension)| {
            Staged::write(&store, format!("{}.{extension}", name.stem()), |file| {
                if extension == "csv" { frame.write_csv(file) } else { frame.write_parquet(file) }
            })
        });
        let mut files = staged.collect::<io::Result<Vec<_>>>()?;
        files.extend(
            Staged::all(&store, &exhibits)?.into_iter().chain(Staged::all(&store, &texts)?),
        );

        let warnings: Vec<String> =
            report.warnings().into_iter().chain(frames.remark(FrameName::Indices)).collect();
        // A folder with a flaw that the user may cure, as by installing a font, is never up to date.
        let is_final = unfit.is_ok()
            && report.figures.iter().all(|figure| figure.scene.font_warning().is_none());
        let notices = folder::publish(
            &store,
            &folder,
            files,
            if is_final { fingerprint } else { String::new() },
            warnings.clone(),
            provenance,
        )?;
        warnings.into_iter().chain(notices).for_each(|warning| observer.warn(warning));
        Ok(Written {
            rendered: Some(Rendered { name: self.sweep.name.clone(), report, exhibits }),
            unfit,
        })
    }

    /// Covers the program itself, as a rebuilt one may draw differently under the same version.
    fn fingerprint(&self, inputs: &str, solutions: &[Arc<Solution>]) -> String {
        let program = std::env::current_exe()
            .and_then(std::fs::metadata)
            .map(|file| (file.len(), file.modified().ok()));
        // The inputs settle which points these are; a solve's own time tells it from a repeat.
        let mark = |solution: &Arc<Solution>| {
            format!("{:?}", (solution.status, solution.objective, solution.seconds))
        };
        let results: String = solutions.iter().map(mark).collect();
        Digest::of(format!("{:?}\n{}\n{inputs}\n{results}", program.ok(), self.fonts.identity()))
            .to_string()
    }

    fn provenance(&self, frames: &Frames, inputs: &str) -> serde_json::Value {
        let solver_seeds: std::collections::BTreeSet<u32> =
            frames.solved.iter().map(|point| point.case.solver.seed).collect();
        json!({
            "experiment": self.sweep.name,
            "versions": { "boiloff": env!("CARGO_PKG_VERSION"), "solver": SOLVER_VERSION, "highs": highs_version() },
            "seeds": { "solver": solver_seeds, "sample": self.sweep.design.seed, "simulation": self.spec.simulate.as_ref().map(|simulate| simulate.seed) },
            "inputs": { "file": "inputs.toml", "sha256": Digest::of(inputs).to_string() },
            "points": self.sweep.digests.iter().map(Digest::to_string).collect::<Vec<_>>(),
        })
    }
}
