//! Solved points, one file each, named by a hash of all that decides the result.
//!
//! A file appears by an atomic rename, so runs can share a store with no locks: two that solve the
//! same point write the same plan.

use std::fmt;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use tempfile::NamedTempFile;

use crate::case::Case;
use crate::solve::{SOLVER_VERSION, Solution, highs_version};

const FORMAT: u32 = 1;
/// A temporary file this old was left by a run that was killed.
const ABANDONED: Duration = Duration::from_secs(24 * 3600);

/// A SHA-256 hash.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Digest([u8; 32]);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        let mut hasher = Sha256::new();
        io::copy(&mut io::BufReader::with_capacity(1 << 18, fs::File::open(path)?), &mut hasher)?;
        Ok(Self(hasher.finalize().into()))
    }

    pub fn of_case(case: &Case) -> Self {
        Self::of(
            serde_json::to_vec(&(SOLVER_VERSION, highs_version(), case.canonical()))
                .unwrap_or_default(),
        )
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let half = |range: std::ops::Range<usize>| {
            self.0[range].iter().fold(0_u128, |sum, &byte| sum << 8 | u128::from(byte))
        };
        write!(f, "{:032x}{:032x}", half(0..16), half(16..32))
    }
}

/// The first line of an entry; the second is the solution.
#[derive(Serialize, Deserialize, PartialEq)]
struct Header {
    format: u32,
    point: String,
    checksum: String,
}

impl Header {
    fn of(point: Digest, body: &str) -> Self {
        Self { format: FORMAT, point: point.to_string(), checksum: Digest::of(body).to_string() }
    }
}

pub(crate) enum Lookup {
    Done(Solution),
    /// The last attempt failed. It is kept only to be reported, and is tried again.
    Failed(Solution),
    Missing,
    Damaged(PathBuf),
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
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }

    pub fn submissions(&self) -> PathBuf {
        self.root.join("submissions")
    }

    /// A file on the store's file system, to be renamed into place.
    pub fn temporary(&self) -> io::Result<NamedTempFile> {
        let folder = self.root.join("tmp");
        fs::create_dir_all(&folder)?;
        // Made as any other file is, so that colleagues who share the folder can read it.
        tempfile::Builder::new().rand_bytes(12).make_in(folder, |path| fs::File::create_new(path))
    }

    pub fn write_atomically(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        let mut file = self.temporary()?;
        file.write_all(contents)?;
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        file.persist(path).map(drop).map_err(|error| error.error)
    }

    fn path(&self, point: Digest, is_failure: bool) -> PathBuf {
        let name = point.to_string();
        self.root
            .join(if is_failure { "failed" } else { "points" })
            .join(&name[..2])
            .join(name + ".jsonl")
    }

    pub fn save(&self, point: Digest, solution: &Solution) -> io::Result<()> {
        let body = serde_json::to_string(solution)?;
        let header = serde_json::to_string(&Header::of(point, &body))?;
        self.write_atomically(
            &self.path(point, solution.status.is_failure()),
            format!("{header}\n{body}\n").as_bytes(),
        )
    }

    pub fn load(&self, point: Digest) -> Lookup {
        let parse = |text: String| {
            let (header, body) = text.trim_end().split_once('\n')?;
            (serde_json::from_str::<Header>(header).ok()? == Header::of(point, body))
                .then(|| serde_json::from_str(body).ok())?
        };
        let path = self.path(point, false);
        match fs::read_to_string(&path) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                fs::read_to_string(self.path(point, true))
                    .ok()
                    .and_then(parse)
                    .map_or(Lookup::Missing, Lookup::Failed)
            }
            text => text.ok().and_then(parse).map_or(Lookup::Damaged(path), Lookup::Done),
        }
    }
}
