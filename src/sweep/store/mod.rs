//! What is known of each case, in files named by its hash.
//!
//! No file is ever replaced, so runs share a store with no locks and never undo each other's work.
//! A case's first finished solve goes in `points`. Whatever else is learnt goes in a new file in the
//! case's folder under `revisions`, whose writer then removes the files that it has merged into it.

mod digest;
mod entry;

pub(crate) use digest::Digest;
pub(crate) use entry::{Effort, Entry, Source};

use std::borrow::Cow;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use std::time::Duration;

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::case::{Case, Formulation};
use crate::solve::Solution;

/// From format 3 on, every bound has been proven by `routes`. Earlier ones from `arcs` rest on HiGHS's
/// word alone, and are proven again. From format 4 on, trips may have more than a `Trip` holds, and a bound may be shared.
const FORMAT: u32 = 4;
/// A temporary file this old was left by a run that was killed.
const ABANDONED: Duration = Duration::from_secs(24 * 3600);
/// How often to look again when another run has just moved what was sought.
const RETRIES: usize = 8;

/// The first line of a file.
#[derive(Serialize, Deserialize, PartialEq)]
struct Header {
    format: u32,
    point: String,
    checksum: String,
}

impl Header {
    fn of(format: u32, point: Digest, body: &str) -> Self {
        Self { format, point: point.to_string(), checksum: Digest::of(body).to_string() }
    }
}

/// The second line. In format 1 it is the solution alone.
#[derive(Serialize, Deserialize)]
struct Body<'a> {
    solution: Cow<'a, Solution>,
    efforts: Cow<'a, [Effort]>,
    borrowed: Cow<'a, [u64]>,
    #[serde(default)]
    withdrawals: u32,
    #[serde(default, skip_serializing_if = "<[Source]>::is_empty")]
    bound_from: Cow<'a, [Source]>,
}

fn encode(point: Digest, entry: &Entry) -> io::Result<String> {
    let body = serde_json::to_string(&Body {
        solution: Cow::Borrowed(&entry.solution),
        efforts: Cow::Borrowed(&entry.efforts),
        borrowed: Cow::Borrowed(&entry.borrowed),
        withdrawals: entry.withdrawals,
        bound_from: Cow::Borrowed(&entry.sources),
    })?;
    Ok(format!("{}\n{body}\n", serde_json::to_string(&Header::of(FORMAT, point, &body))?))
}

/// The entry, after its format.
fn decode(point: Digest, text: &str) -> Option<(u32, Entry)> {
    let (header, body) = text.trim_end().split_once('\n')?;
    let header: Header = serde_json::from_str(header).ok()?;
    let entry = match header.format {
        _ if header != Header::of(header.format, point, body) => return None,
        1 => Entry::of(serde_json::from_str(body).ok()?),
        _ => {
            let Body { solution, efforts, borrowed, withdrawals, bound_from } =
                serde_json::from_str(body).ok()?;
            let (efforts, borrowed) = (efforts.into_owned(), borrowed.into_owned());
            Entry {
                efforts,
                borrowed,
                withdrawals,
                sources: bound_from.into_owned(),
                ..Entry::of(solution.into_owned())
            }
        }
    };
    Some((header.format, entry))
}

#[derive(Default)]
pub(super) struct Lookup {
    pub entry: Option<Entry>,
    /// Files that cannot be read, or fail their checksum.
    pub damaged: Vec<PathBuf>,
    revisions: Vec<PathBuf>,
}

impl Lookup {
    fn learn(&mut self, found: Option<Entry>) {
        self.entry = self.entry.take().into_iter().chain(found).reduce(Entry::merged);
    }

    /// Says whether the file was there.
    fn add(&mut self, point: Digest, path: &Path) -> bool {
        let text = fs::read_to_string(path);
        let kind = text.as_ref().err().map(io::Error::kind);
        if matches!(kind, Some(ErrorKind::NotFound | ErrorKind::NotADirectory)) {
            return false;
        }
        match text.ok().and_then(|text| decode(point, &text)) {
            Some((2, found)) if !found.is_by_routes_alone() => self.learn(found.plan_alone()),
            Some((_, found)) => self.learn(Some(found)),
            None => self.damaged.push(path.into()),
        }
        true
    }
}

pub(crate) struct Store {
    root: PathBuf,
}

impl Store {
    /// Touches nothing on disk.
    pub fn at(out: &Path) -> Self {
        Self { root: out.join(".boiloff") }
    }

    /// Makes sure that the store can be written, before any solve.
    pub fn prepare(&self) -> io::Result<()> {
        self.temporary()?;
        for entry in fs::read_dir(self.root.join("tmp"))?.flatten() {
            let age = entry
                .metadata()
                .and_then(|metadata| metadata.modified())
                .ok()
                .and_then(|modified| modified.elapsed().ok());
            if entry.file_name().to_string_lossy().starts_with(".tmp")
                && age.is_some_and(|age| age > ABANDONED)
            {
                let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
        Ok(())
    }

    pub fn submissions(&self) -> PathBuf {
        self.root.join("submissions")
    }

    /// A folder that goes when it is dropped.
    pub fn scratch(&self) -> io::Result<tempfile::TempDir> {
        tempfile::tempdir_in(self.root.join("tmp"))
    }

    /// A file on the store's file system, to be renamed into place.
    pub fn temporary(&self) -> io::Result<NamedTempFile> {
        let folder = self.root.join("tmp");
        fs::create_dir_all(&folder)?;
        // Made as any other file is, so that colleagues who share the folder can read it.
        tempfile::Builder::new().rand_bytes(12).make_in(folder, |path| fs::File::create_new(path))
    }

    fn staged(&self, contents: &[u8]) -> io::Result<NamedTempFile> {
        let mut file = self.temporary()?;
        file.write_all(contents).map(|()| file)
    }

    pub fn write_atomically(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        let file = self.staged(contents)?;
        file.as_file().sync_data()?;
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        file.persist(path).map(drop).map_err(|error| error.error)
    }

    fn first(&self, point: Digest) -> PathBuf {
        let name = point.to_string();
        self.root.join("points").join(&name[..2]).join(name + ".jsonl")
    }

    fn revisions(&self, point: Digest) -> PathBuf {
        let name = point.to_string();
        self.root.join("revisions").join(&name[..2]).join(name)
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.root.join("points").exists()
    }

    pub(super) fn load(&self, point: Digest) -> Lookup {
        let mut lookup = Lookup::default();
        for _ in 0..RETRIES {
            let listed = fs::read_dir(self.revisions(point)).into_iter().flatten().flatten();
            // A network file system keeps a removed file that is open under a hidden name.
            let is_entry = |path: &PathBuf| path.extension().is_some_and(|kind| kind == "jsonl");
            lookup.revisions = listed.map(|file| file.path()).filter(is_entry).collect();
            if lookup.revisions.clone().iter().all(|path| lookup.add(point, path)) {
                break;
            }
        }
        // Read last, as a revision that has gone may have been merged into it.
        lookup.add(point, &self.first(point));
        lookup
    }

    /// What a store of format 1 holds for the case.
    pub(super) fn load_format_1(&self, case: &Case) -> Option<Entry> {
        let load = |(point, formulation)| {
            let mut lookup = Lookup::default();
            lookup.add(point, &self.first(point));
            match formulation {
                Formulation::Routes => lookup.entry,
                Formulation::Arcs => lookup.entry?.plan_alone(),
            }
        };
        Digest::of_format_1(case).into_iter().filter_map(load).reduce(Entry::merged)
    }

    /// Adds to what is stored, and returns the whole. `is_finished` says that the entry is the result
    /// of a solve that ran its course.
    pub(super) fn save(&self, point: Digest, news: Entry, is_finished: bool) -> io::Result<Entry> {
        let Lookup { entry: old, damaged, revisions } = self.load(point);
        let progress = |entry: &Entry| (entry.solution.objective, entry.bound(), entry.is_proven());
        let entry = old.iter().cloned().fold(news, Entry::merged);
        if let Some(old) = old.filter(|old| old.is_proven() && progress(old) == progress(&entry)) {
            return Ok(old);
        }
        for path in damaged {
            let _ = fs::remove_file(path);
        }
        let (mut file, first) =
            (self.staged(encode(point, &entry)?.as_bytes())?, self.first(point));
        // A network file system reports a full disk only on a flush. A solve that has left no revision
        // took under a second, and is not worth one: its checksum shows if it must be done again.
        if !revisions.is_empty() {
            file.as_file().sync_data()?;
        }
        if is_finished {
            first.parent().map_or(Ok(()), fs::create_dir_all)?;
            match file.persist_noclobber(&first) {
                Ok(_) => {
                    remove_replaced(&revisions, &first);
                    return Ok(entry);
                }
                Err(refusal) => file = refusal.file,
            }
        }
        let (folder, name) = (self.revisions(point), format!("{:016x}.jsonl", unique(&file)));
        fs::create_dir_all(&folder)?;
        let path = folder.join(name);
        file.persist(&path).map_err(|error| error.error)?;
        remove_replaced(&revisions, &path);
        Ok(entry)
    }
}

/// A temporary file's name is random, also between machines.
fn unique(file: &NamedTempFile) -> u64 {
    Digest::of(file.path().as_os_str().as_encoded_bytes()).short()
}

/// Only once the name of the file that replaces them is on disk too. One that stays only takes space.
fn remove_replaced(paths: &[PathBuf], by: &Path) {
    let sync = |folder: &Path| fs::File::open(folder)?.sync_all();
    // Some file systems cannot flush a folder, and need not.
    let is_safe =
        |error: io::Error| matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported);
    if !paths.is_empty()
        && by.ancestors().skip(1).take(3).all(|it| sync(it).err().is_none_or(is_safe))
    {
        paths.iter().for_each(|path| drop(fs::remove_file(path)));
    }
}

#[cfg(test)]
mod tests {
    use super::entry::tests::entry;
    use super::*;

    fn put(store: &Store, point: Digest, format: u32, body: &str) {
        let header = serde_json::to_string(&Header::of(format, point, body)).unwrap();
        let text = format!("{header}\n{body}\n");
        store.write_atomically(&store.first(point), text.as_bytes()).unwrap();
    }

    #[test]
    fn an_old_bound_stands_only_if_routes_is_known_to_have_proven_it() {
        let solution = serde_json::to_string(&*entry(100.0, 99.0).solution).unwrap();
        let kept = |entry: Option<Entry>| entry.map(|it| (it.solution.objective, it.bound()));
        for (formulation, bound) in [("routes", 99.0), ("arcs", 0.0)] {
            let folder = tempfile::tempdir().unwrap();
            let store = Store::at(folder.path());
            let draft = crate::Draft::load("yamal").unwrap().set("solver.formulation", formulation);
            let case = draft.resolve().unwrap();
            put(&store, Digest::of_format_1(&case)[0].0, 1, &solution);
            assert_eq!(kept(store.load_format_1(&case)), Some((Some(100.0), bound)));

            // Format 2 took such a point over with no note of its formulation.
            let point = Digest::of_case(&case);
            put(
                &store,
                point,
                2,
                &format!(r#"{{"solution":{solution},"efforts":[],"borrowed":[]}}"#),
            );
            assert_eq!(kept(store.load(point).entry), Some((Some(100.0), 0.0)));
        }
    }

    /// One writer has the best plan and another the best bound, early on, and all go on writing worse.
    #[test]
    fn writers_at_once_never_lose_the_best_plan_or_bound() {
        let folder = tempfile::tempdir().unwrap();
        let (store, point) = (&Store::at(folder.path()), Digest::of("a case"));
        std::thread::scope(|scope| {
            for writer in 0..4 {
                scope.spawn(move || {
                    for turn in (0..50).map(f64::from) {
                        let offset = f64::from(writer) + (turn - 9.0).abs();
                        let news = entry(100.0 + offset, 80.0 + 2.0 * f64::from(writer) - offset);
                        store.save(point, news, writer % 2 == 0).unwrap();
                    }
                });
            }
        });
        let Lookup { entry, damaged, revisions } = store.load(point);
        let entry = entry.unwrap();
        assert_eq!((entry.solution.objective, entry.bound()), (Some(100.0), 83.0));
        assert!(damaged.is_empty() && revisions.len() <= 4);
    }
}
