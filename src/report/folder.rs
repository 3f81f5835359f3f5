//! A result folder, whose manifest lists what the tool wrote there, so that nothing else is touched.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use tempfile::NamedTempFile;

use crate::sweep::{Digest, Store};

const MANIFEST: &str = "manifest.json";
const FORMAT: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u32,
    /// A hash of everything that the files were made from.
    pub fingerprint: String,
    /// What was said as they were made, to be said again while they stand.
    pub warnings: Vec<String>,
    /// The SHA-256 hash of each file.
    files: BTreeMap<String, String>,
    #[serde(flatten)]
    provenance: serde_json::Map<String, Json>,
}

impl Manifest {
    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()
    }

    pub fn is_intact(&self, folder: &Path) -> bool {
        self.files.par_iter().all(|(name, hash)| hash_of(&folder.join(name)).as_ref() == Some(hash))
    }
}

fn hash_of(path: &Path) -> Option<String> {
    Digest::of_file(path).ok().map(|digest| digest.to_string())
}

/// A file written in full, waiting to be moved into place.
pub(super) struct Staged {
    name: String,
    hash: String,
    file: tempfile::TempPath,
}

impl Staged {
    pub fn write(
        store: &Store,
        name: String,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let mut file: BufWriter<NamedTempFile> = BufWriter::new(store.temporary()?);
        write(&mut file)?;
        let file = file.into_inner()?.into_temp_path();
        Ok(Self { name, hash: Digest::of_file(&file)?.to_string(), file })
    }

    pub fn all(store: &Store, files: &[(String, Vec<u8>)]) -> io::Result<Vec<Self>> {
        files
            .iter()
            .map(|(name, bytes)| Self::write(store, name.clone(), |file| file.write_all(bytes)))
            .collect()
    }
}

/// Replaces what the tool last wrote in `folder` by `files`. Returns warnings.
///
/// Old files go, then the manifest is written, then new files come. So wherever this is stopped,
/// every file of the tool's that is present is listed.
pub(super) fn publish(
    store: &Store,
    folder: &Path,
    files: Vec<Staged>,
    fingerprint: String,
    warnings: Vec<String>,
    provenance: Json,
) -> io::Result<Vec<String>> {
    fs::create_dir_all(folder)?;
    // Looking before reading the manifest keeps another run's new files from being taken for the user's.
    let names = files.iter().map(|file| file.name.as_str()).chain([MANIFEST]);
    let present: Vec<&str> =
        names.filter(|name| folder.join(name).symlink_metadata().is_ok()).collect();
    let old = Manifest::read(folder);
    let new: BTreeMap<String, String> =
        files.iter().map(|file| (file.name.clone(), file.hash.clone())).collect();
    let mut notices = Vec::new();
    for name in present {
        let is_ours =
            old.as_ref().is_some_and(|old| name == MANIFEST || old.files.contains_key(name));
        if !is_ours && hash_of(&folder.join(name)).is_none_or(|hash| new.get(name) != Some(&hash)) {
            let kept = set_aside(&folder.join(name))?;
            notices.push(format!(
                "{} was not listed as boiloff's, and is kept as {}",
                folder.join(name).display(),
                kept.display()
            ));
        }
    }
    for (name, hash) in
        old.iter().flat_map(|old| &old.files).filter(|(name, _)| !new.contains_key(*name))
    {
        let path = folder.join(name);
        match hash_of(&path).filter(|_| Path::new(name).file_name() == Some(name.as_ref())) {
            Some(found) if found == *hash => fs::remove_file(&path)
                .or_else(|error| if path.exists() { Err(error) } else { Ok(()) })?,
            Some(_) => notices.push(format!(
                "{} is no longer an output, but was edited, so it is left",
                path.display()
            )),
            None => {}
        }
    }
    let provenance =
        if let Json::Object(provenance) = provenance { provenance } else { Default::default() };
    let manifest = Manifest { format: FORMAT, fingerprint, warnings, files: new, provenance };
    store.write_atomically(
        &folder.join(MANIFEST),
        (serde_json::to_string_pretty(&manifest)? + "\n").as_bytes(),
    )?;
    files.into_iter().try_for_each(|staged| {
        staged.file.persist(folder.join(staged.name)).map_err(|error| error.error)
    })?;
    Ok(notices)
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let numbered = (1..).map(|number| PathBuf::from(format!("{}.kept{number}", path.display())));
    let free = numbered
        .into_iter()
        .find(|candidate| candidate.symlink_metadata().is_err())
        .unwrap_or_default();
    fs::rename(path, &free).map(|()| free)
}
