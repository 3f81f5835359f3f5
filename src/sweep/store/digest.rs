//! The hashes that name stored points and files.

use std::path::Path;
use std::{fmt, fs, io};

use sha2::{Digest as _, Sha256};

use crate::case::{Case, Formulation, SolverSettings};
use crate::solve::highs_version;

/// The HiGHS that the lock file named when stores had format 1.
const HIGHS_OF_FORMAT_1: &str = "1.16.0";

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

    pub(crate) fn of_json(value: &impl serde::Serialize) -> Self {
        Self::of(serde_json::to_vec(value).unwrap_or_default())
    }

    /// A plan or a bound holds whatever solver found it, so neither settings nor versions count.
    pub fn of_case(case: &Case) -> Self {
        let mut canonical = case.canonical();
        canonical.solver = SolverSettings::default();
        Self::of_json(&canonical)
    }

    /// That of all the cases that differ from this one only in money. They have the same solver settings too.
    pub fn of_family(case: &Case) -> Self {
        Self::of_json(&case.canonical().with_money(|_| 0.0))
    }

    /// From the way that it is displayed.
    pub fn parse(text: &str) -> Option<Self> {
        let byte = |index: usize| u8::from_str_radix(text.get(2 * index..2 * index + 2)?, 16).ok();
        Some(Self((0..32).map(byte).collect::<Option<Vec<u8>>>()?.try_into().ok()?))
    }

    /// The names that a store of format 1 may have for a case. They covered the solver's settings,
    /// so the likeliest earlier ones are tried too. Each comes with the formulation that it names.
    pub(super) fn of_format_1(case: &Case) -> Vec<(Self, Formulation)> {
        let (mut canonical, own) = (case.canonical(), case.solver.clone());
        let unlimited = SolverSettings { time_limit: None, ..own.clone() };
        let mut settings = vec![own, unlimited, SolverSettings::default()];
        let mut versions = vec![HIGHS_OF_FORMAT_1.to_owned(), highs_version()];
        settings.dedup();
        versions.dedup();
        let mut digests = Vec::new();
        for solver in settings {
            canonical.solver = solver;
            let name =
                |highs| (Self::of_json(&(1, highs, &canonical)), canonical.solver.formulation);
            digests.extend(versions.iter().map(name));
        }
        digests
    }

    /// Enough to tell a few things apart.
    pub(crate) fn short(self) -> u64 {
        self.0[..6].iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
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
