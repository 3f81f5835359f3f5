//! An experiment's case and design, read from its files or from a frozen copy of them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::design::builder;
use super::{Axis, BreakEvenSpec, Design, DesignFile, Digest, layers};
use crate::case::{Case, Draft, SolverSettings, anchor_files};
use crate::input::{InputError, Key, Node, Origin, Override, Problem, Source};

const FROZEN_FORMAT: f64 = 1.0;
/// A quick solve takes little longer than resolving its case, so resolved cases are kept, up to about this many numbers.
const KEPT_NUMBERS: usize = 1 << 20;
/// Points are checked in batches of this size, so that a faulty design is refused quickly.
const BATCH: usize = 8192;

/// An experiment file, laid over those that it extends.
pub(crate) struct Document {
    /// The name of its result folder.
    pub name: String,
    pub root: Node,
    source: PathBuf,
    frozen_case: Option<Draft>,
}

impl Document {
    pub fn read(path: &Path, problems: &mut Vec<Problem>) -> Result<Self, InputError> {
        let locate = |folder: &Path, name: &Path| match folder.join(name) {
            path if path.is_file() => Ok(Source::File(path)),
            path => Err(Problem::new(
                "",
                format!("there is no file {}", path.display()),
                "give a path relative to this file",
            )),
        };
        let lineage = Source::File(path.into()).read_lineage(locate)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if name.starts_with('.') {
            let cause = "its name, which its result folder takes, starts with a dot";
            problems.push(Origin::file(path).problem("", cause, "rename the file"));
        }
        let own = &lineage[lineage.len() - 1];
        if own.get("schedule").is_some() && own.get("case").is_none() {
            let remedy = "use `boiloff solve`, or name it under `case` in an experiment";
            return Err(own.origin.problem("", "this is a case, not an experiment", remedy).into());
        }
        let source = path.canonicalize().unwrap_or_else(|_| path.into());
        let Some(format) = own.get("frozen_format") else {
            let mut root = layers::combine(lineage, problems);
            anchor_files(&mut root, &Origin::file(path).folder());
            return Ok(Self { name, root, source, frozen_case: None });
        };
        let source = own.get("source").and_then(Node::text).map_or(source, PathBuf::from);
        match (format.number(), own.get("experiment"), own.get("case"), own.get("tables")) {
            (Some(FROZEN_FORMAT), Some(root), Some(case), Some(tables)) => Ok(Self {
                name,
                root: without_ignored_keys(root),
                source,
                frozen_case: Some(Draft::thaw(case, tables)),
            }),
            _ => Err(format
                .origin
                .problem(
                    "frozen_format",
                    "this version cannot read the file",
                    "submit the experiment again",
                )
                .into()),
        }
    }
}

/// Frozen inputs may hold an `extends` among their overrides, from when that was ignored. Their results are
/// those of the experiment's own case.
fn without_ignored_keys(frozen: &Node) -> Node {
    let mut root = frozen.clone();
    for path in
        ["scenarios.*.extends", "set.extends"].iter().flat_map(|key| Key::parse(key).expand(frozen))
    {
        root.remove_at(&path.0);
    }
    root
}

pub(crate) struct Sweep {
    pub name: String,
    /// The experiment's file; for the copy that `submit` makes, the file that was submitted.
    pub source: PathBuf,
    pub title: String,
    pub description: String,
    pub document: Node,
    pub draft: Draft,
    pub design: Design,
    pub break_even: Option<BreakEvenSpec>,
    /// For each point, what it is stored under.
    pub digests: Vec<Digest>,
    /// The classes of ship that any point has, in the order met.
    pub classes: Vec<String>,
    /// Of its points' cases, each once.
    pub warnings: Vec<String>,
    pub(super) settings: Vec<SolverSettings>,
    /// One for each point, and the same for those that differ only in money.
    families: Vec<Digest>,
    /// Those of the first points.
    cases: HashMap<usize, Case>,
    /// The points that share their case with one of other solver settings, and that case.
    rivals: HashMap<usize, Digest>,
}

impl Sweep {
    /// Resolves every point. The sweep is valid only if `problems` stays empty.
    pub fn new(
        document: Document,
        file: DesignFile,
        problems: &mut Vec<Problem>,
    ) -> Result<Self, InputError> {
        let Document { name, root, source, frozen_case } = document;
        let draft = frozen_case.map_or_else(|| read_case(&root), Ok);
        let draft = draft.map_err(|error| InputError {
            problems: [std::mem::take(problems), error.problems].concat(),
        })?;
        let design = builder::design(&root, &file, &draft, problems)?;
        let search =
            file.break_even.as_ref().map(|asked| BreakEvenSpec::read(asked, &root, &design));
        let break_even = search.and_then(|read| read.map_err(|fault| problems.push(fault)).ok()?);
        let title = file.title.unwrap_or_else(|| name.clone());
        let mut sweep = Self {
            name,
            source,
            title,
            description: file.description,
            document: root,
            draft,
            design,
            break_even,
            digests: Vec::new(),
            classes: Vec::new(),
            warnings: Vec::new(),
            settings: Vec::new(),
            families: Vec::new(),
            cases: HashMap::new(),
            rivals: HashMap::new(),
        };
        sweep.resolve_points(problems);
        sweep.separate_rivals();
        if let Some(search) = sweep.break_even.as_ref().filter(|_| problems.is_empty()) {
            // The ends are no points of the design where a grid has the key.
            let sides = search.lines(&sweep.design).concat();
            let ends = search.scan.ends();
            let tried = sides.into_par_iter().flat_map_iter(|point| {
                ends.map(|end| sweep.draft_at(point, search.setting(end)).resolve())
            });
            problems.extend(
                tried.find_map_first(Result::err).into_iter().flat_map(|error| error.problems),
            );
        }
        Ok(sweep)
    }

    fn resolve_points(&mut self, problems: &mut Vec<Problem>) {
        let mut faults = HashMap::<String, (Problem, usize, usize)>::new();
        let varied: Vec<String> = self.design.axes.iter().flat_map(Axis::columns).collect();
        let (mut checked, mut warned) = (0, HashSet::new());
        while checked < self.design.len() && faults.is_empty() {
            let batch = checked..self.design.len().min(checked + BATCH);
            checked = batch.end;
            let resolve = |point| {
                let draft = self.draft(point);
                let case = draft.resolve()?;
                let digests = [Digest::of_case(&case), Digest::of_family(&case)];
                let numbers = 500 + case.nodes() * (case.nodes() + 3 * case.schedule.voyages);
                let kept = ((point + 1) * numbers <= KEPT_NUMBERS).then(|| case.clone());
                Ok::<_, InputError>((
                    digests,
                    draft.warnings_of(&case),
                    case.solver,
                    case.ships,
                    kept,
                ))
            };
            let digests: Vec<_> = batch.clone().into_par_iter().map(resolve).collect();
            for (point, digest) in batch.zip(digests) {
                match digest {
                    Ok(([digest, family], mut warnings, settings, ships, kept)) => {
                        self.cases.extend(kept.map(|case| (point, case)));
                        let new = ships
                            .into_iter()
                            .map(|ship| ship.name)
                            .filter(|name| !self.classes.contains(name));
                        self.classes.extend(new.collect::<Vec<_>>());
                        // A key that the design varies takes its odd values on purpose.
                        warnings.retain(|it| it.cell.is_some() || !varied.contains(&it.key));
                        // A cause that names a swept value is told for its first point only.
                        let is_new = |it: &Problem| {
                            warned.insert((
                                it.file.clone(),
                                it.line,
                                it.cell.clone(),
                                it.remedy.clone(),
                            ))
                        };
                        self.warnings
                            .extend(warnings.into_iter().filter(is_new).map(|it| it.to_string()));
                        self.digests.push(digest);
                        self.families.push(family);
                        self.settings.push(settings);
                    }
                    Err(error) => error.problems.into_iter().for_each(|problem| {
                        faults.entry(problem.to_string()).or_insert((problem, point, 0)).2 += 1
                    }),
                }
            }
        }
        let mut faults: Vec<_> = faults.into_values().collect();
        faults.sort_by_key(|(problem, point, _)| (*point, problem.key.clone()));
        problems.extend(faults.into_iter().map(|(problem, first, count)| match count == checked {
            true => problem,
            false => Problem {
                remedy: format!(
                    "{}\n  first at {} of {}",
                    problem.remedy,
                    self.design.describe(first),
                    self.name
                ),
                ..problem
            },
        }));
    }

    /// A design that solves one case under several solver settings means to compare them. So each is
    /// stored apart, under those of its settings that differ.
    fn separate_rivals(&mut self) {
        if self.settings.iter().all(|own| *own == self.settings[0]) {
            return;
        }
        let mut groups = HashMap::<Digest, Vec<usize>>::new();
        for (point, digest) in self.digests.iter().enumerate() {
            groups.entry(*digest).or_default().push(point);
        }
        for (case, points) in groups {
            let as_json = |&point: &usize| serde_json::json!(self.settings[point]);
            let all: Vec<serde_json::Value> = points.iter().map(as_json).collect();
            let names = all[0].as_object().into_iter().flat_map(|first| first.keys());
            let differing: Vec<&String> =
                names.filter(|name| all.iter().any(|own| own[name] != all[0][name])).collect();
            for (&point, own) in points.iter().zip(&all).filter(|_| !differing.is_empty()) {
                let marks: Vec<_> = differing.iter().map(|name| (name, &own[name])).collect();
                self.digests[point] = Digest::of_json(&(case.to_string(), marks));
                self.rivals.insert(point, case);
            }
        }
    }

    /// `None` for a point that must share nothing.
    pub(super) fn family(&self, point: usize) -> Option<Digest> {
        (!self.rivals.contains_key(&point)).then(|| self.families[point])
    }

    pub(super) fn are_rivals(&self, a: usize, b: usize) -> bool {
        self.rivals.get(&a).is_some_and(|case| self.rivals.get(&b) == Some(case))
    }

    pub fn draft(&self, point: usize) -> Draft {
        self.draft.with(self.design.overrides(point))
    }

    pub fn case(&self, point: usize) -> Result<Case, InputError> {
        self.cases.get(&point).cloned().map_or_else(|| self.draft(point).resolve(), Ok)
    }

    /// A point's draft, with one of its values replaced.
    pub(super) fn draft_at(&self, point: usize, setting: Override) -> Draft {
        let others = self.design.overrides(point).filter(|own| own.key != setting.key);
        self.draft.with(others.collect::<Vec<_>>()).with([setting])
    }

    /// One file that holds everything that the points depend on, and that `Document::read` accepts.
    pub fn frozen(&self) -> String {
        self.frozen_with("")
    }

    /// The same, for a copy that stands in for the original and is never published.
    pub(super) fn frozen_with_source(&self) -> String {
        let path = serde_json::Value::from(self.source.to_string_lossy());
        self.frozen_with(&format!("source = {path}\n"))
    }

    fn frozen_with(&self, preamble: &str) -> String {
        let (case, tables) = self.draft.freeze();
        let section = |name: &str, table: &Node| {
            let lines =
                table.entries().map(|(key, value)| format!("{} = {value}\n", Key::toml(key)));
            format!("\n[{name}]\n{}", lines.collect::<String>())
        };
        let sections = [
            section("experiment", &self.document),
            section("case", &case),
            section("tables", &tables),
        ];
        format!(
            "# An experiment with all of its inputs. `boiloff run` accepts this file.\nfrozen_format = {FROZEN_FORMAT}\n{preamble}{}",
            sections.concat()
        )
    }
}

fn read_case(root: &Node) -> Result<Draft, InputError> {
    // A missing or mistyped `case` has been reported already.
    let node = root
        .get("case")
        .filter(|node| node.text().is_some())
        .ok_or(InputError { problems: Vec::new() })?;
    Draft::read(Source::named_by(node, "case")?)
}
