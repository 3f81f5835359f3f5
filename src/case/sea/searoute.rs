//! Gets the network of lanes from the searoute package, in whichever Python has it.

use std::path::PathBuf;
use std::process::Command;

use serde::Deserialize;

use super::globe::Position;

/// `python -c` would import from the working folder first, where a user's `random.py` may lie.
const SCRIPT: &str = concat!(
    "import sys; sys.path[:] = filter(None, sys.path)\n",
    include_str!("searoute_network.py")
);

#[derive(Deserialize)]
pub(super) struct Edge {
    pub ends: [Position; 2],
    pub km: f64,
    pub is_arctic: bool,
}

#[derive(Deserialize)]
struct Reply {
    version: String,
    /// `None` if the version is not supported.
    edges: Option<Vec<Edge>>,
}

/// The one that is named, or else that of the environment that holds this program, and the usual.
fn pythons() -> Vec<PathBuf> {
    if let Some(named) = std::env::var_os("BOILOFF_PYTHON") {
        return vec![named.into()];
    }
    let beside = std::env::current_exe().map(|program| program.with_file_name("python"));
    beside.into_iter().chain(["python3", "python"].map(PathBuf::from)).collect()
}

/// The package's version, and its edges.
pub(super) fn network() -> Result<(String, Vec<Edge>), String> {
    let mut lack = "no Python here has it".to_owned();
    for python in pythons() {
        let Ok(output) = Command::new(&python).args(["-c", SCRIPT]).output() else { continue };
        let complaint = String::from_utf8_lossy(&output.stderr);
        if complaint.contains("No module named 'searoute'") {
            continue;
        }
        let failed = |_| format!("searoute failed in {}: {}", python.display(), complaint.trim());
        match serde_json::from_slice(&output.stdout).map_err(failed)? {
            Reply { version, edges: Some(edges) } => return Ok((version, edges)),
            Reply { version, .. } => lack = format!("{} has version {version}", python.display()),
        }
    }
    Err(format!(
        "sea distances need the Python package searoute, at least 1.6 and below 2, and {lack}\n  help: run \
         `pip install 'boiloff[sea]'` or `pip install 'searoute>=1.6,<2'`, or name such a Python in BOILOFF_PYTHON"
    ))
}
