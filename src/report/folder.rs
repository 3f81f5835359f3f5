//! A result folder, whose manifest lists what the tool wrote there, so that nothing else is touched.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use tempfile::TempDir;

use crate::sweep::Digest;

const MANIFEST: &str = "manifest.json";
const FORMAT: u32 = 1;
const STAGE_PREFIX: &str = ".boiloff-stage-";
/// A stage this old was left by a run that was killed.
const ABANDONED: Duration = Duration::from_secs(3600);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u32,
    /// A hash of everything that the files were made from.
    pub fingerprint: String,
    /// What was said as they were made, to be said again while they stand.
    pub warnings: Vec<String>,
    /// The experiment's file, from the folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    /// The SHA-256 hash of each file.
    files: BTreeMap<String, String>,
    #[serde(flatten)]
    pub provenance: serde_json::Map<String, Json>,
}

impl Manifest {
    pub fn new(fingerprint: String, warnings: Vec<String>, provenance: Json) -> Self {
        let provenance =
            if let Json::Object(provenance) = provenance { provenance } else { Default::default() };
        Self { format: FORMAT, fingerprint, warnings, provenance, ..Self::default() }
    }

    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()
    }

    pub fn is_intact(&self, folder: &Path) -> bool {
        self.files.par_iter().all(|(name, hash)| hash_of(&folder.join(name)).as_ref() == Some(hash))
    }

    /// Whether it names this experiment's file, as it does not once that has moved.
    pub fn is_from(&self, folder: &Path, source: &Path) -> bool {
        self.source == Some(path_from(folder, source))
    }

    /// The experiment that wrote it, if that is still there and is not `source`.
    fn other_owner(&self, folder: &Path, source: &Path) -> Option<PathBuf> {
        let owner = folder.join(self.source.as_ref()?).canonicalize().ok()?;
        (source.canonicalize().ok().as_ref() != Some(&owner)).then_some(owner)
    }

    /// A manifest that has been edited cannot lead out of its folder.
    fn listed(&self) -> impl Iterator<Item = (&String, &String)> {
        self.files.iter().filter(|(name, _)| Path::new(name).file_name() == Some(name.as_ref()))
    }
}

fn hash_of(path: &Path) -> Option<String> {
    Digest::of_file(path).ok().map(|digest| digest.to_string())
}

/// Relative, so that a project can be moved or copied with its results.
fn path_from(folder: &Path, file: &Path) -> String {
    let [folder, file] = [folder, file].map(|path| path.canonicalize().unwrap_or(path.into()));
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(file.components().skip(shared)).collect::<PathBuf>().to_string_lossy().into()
}

/// New files, waiting to be moved into place. They wait within the folder, which may be on another
/// disk than its parent.
pub(super) struct Stage<'a> {
    folder: &'a Path,
    waiting: TempDir,
}

impl<'a> Stage<'a> {
    pub fn new(folder: &'a Path) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        for entry in fs::read_dir(folder)?.flatten() {
            let age =
                entry.metadata().and_then(|it| it.modified()).ok().and_then(|it| it.elapsed().ok());
            if entry.file_name().to_string_lossy().starts_with(STAGE_PREFIX)
                && age > Some(ABANDONED)
            {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        Ok(Self {
            folder,
            waiting: tempfile::Builder::new().prefix(STAGE_PREFIX).tempdir_in(folder)?,
        })
    }

    pub fn create(&self, name: &str) -> io::Result<File> {
        File::create_new(self.waiting.path().join(name))
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> io::Result<()> {
        self.create(name)?.write_all(contents.as_ref())
    }

    /// Replaces what the tool last wrote in the folder, unless another experiment than `source`
    /// wrote it from other inputs: that is set aside. Returns warnings.
    ///
    /// Old files go, then the manifest is written, then new files come. So wherever this is stopped,
    /// every file of the tool's that is present is listed.
    pub fn publish(self, mut new: Manifest, source: Option<&Path>) -> io::Result<Vec<String>> {
        let (folder, waiting) = (self.folder, self.waiting.path());
        let entries = fs::read_dir(waiting)?.collect::<io::Result<Vec<_>>>()?;
        let hashed = entries.par_iter().map(|entry| {
            Ok((
                entry.file_name().to_string_lossy().into(),
                Digest::of_file(&entry.path())?.to_string(),
            ))
        });
        new.files = hashed.collect::<io::Result<_>>()?;
        new.source = source.map(|source| path_from(folder, source));
        let mut notices = Vec::new();
        if let Some((old, source)) = Manifest::read(folder).zip(source) {
            notices.extend(keep_anothers(folder, &old, &new, source)?);
        }
        notices.extend(make_room(folder, &new)?);
        self.write(MANIFEST, serde_json::to_string_pretty(&new)? + "\n")?;
        for name in [MANIFEST].into_iter().chain(new.files.keys().map(String::as_str)) {
            fs::rename(waiting.join(name), folder.join(name))?;
        }
        Ok(notices)
    }
}

fn keep_anothers(
    folder: &Path,
    old: &Manifest,
    new: &Manifest,
    source: &Path,
) -> io::Result<Option<String>> {
    let is_same = old.provenance.get("inputs") == new.provenance.get("inputs");
    let Some(owner) = old.other_owner(folder, source).filter(|_| !is_same) else { return Ok(None) };
    let kept = free_name(folder);
    fs::create_dir(&kept)?;
    for name in old.listed().map(|(name, _)| name.as_str()).chain([MANIFEST]) {
        let (from, to) = (folder.join(name), kept.join(name));
        match fs::rename(&from, &to) {
            Err(_) if !from.exists() => {}
            Err(_) => fs::copy(&from, &to).and_then(|_| fs::remove_file(&from))?,
            Ok(()) => {}
        }
    }
    Ok(Some(format!(
        "{} held the results of {}, which are kept as {}. To have both, rename one experiment or give it another --out",
        folder.display(),
        owner.display(),
        kept.display()
    )))
}

/// Sets aside the user's files whose names are needed, and removes old outputs that are not edited.
fn make_room(folder: &Path, new: &Manifest) -> io::Result<Vec<String>> {
    // Looking before reading the manifest keeps another run's new files from being taken for the user's.
    let names = new.files.keys().map(String::as_str).chain([MANIFEST]);
    let present: Vec<&str> =
        names.filter(|name| folder.join(name).symlink_metadata().is_ok()).collect();
    let (old, mut notices) = (Manifest::read(folder), Vec::new());
    for name in present {
        let path = folder.join(name);
        let is_ours =
            old.as_ref().is_some_and(|old| name == MANIFEST || old.files.contains_key(name));
        if !is_ours && hash_of(&path).is_none_or(|hash| new.files.get(name) != Some(&hash)) {
            let kept = free_name(&path);
            fs::rename(&path, &kept)?;
            let (path, kept) = (path.display(), kept.display());
            notices.push(format!("{path} was not listed as boiloff's, and is kept as {kept}"));
        }
    }
    let dropped =
        old.iter().flat_map(Manifest::listed).filter(|(name, _)| !new.files.contains_key(*name));
    for (name, hash) in dropped {
        let path = folder.join(name);
        match hash_of(&path) {
            Some(found) if found == *hash => fs::remove_file(&path)
                .or_else(|error| if path.exists() { Err(error) } else { Ok(()) })?,
            Some(_) => notices.push(format!(
                "{} is no longer an output, but was edited, so it is left",
                path.display()
            )),
            None => {}
        }
    }
    Ok(notices)
}

fn free_name(path: &Path) -> PathBuf {
    let mut numbered = (1..).map(|number| path.with_added_extension(format!("kept{number}")));
    numbered.find(|candidate| candidate.symlink_metadata().is_err()).unwrap_or_default()
}
