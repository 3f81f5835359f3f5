//! Runs the searoute package, in whichever Python has it.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde::Deserialize;
use serde_json::json;

const SCRIPT: &str = include_str!("searoute_lanes.py");

#[derive(Deserialize)]
pub(super) struct Answer {
    pub version: String,
    /// For each pair, the network's nodes on its way; none if there is no way.
    pub lanes: Vec<Vec<[f64; 2]>>,
}

/// The one that is named, or else that of the environment that holds this program, and the usual.
fn pythons() -> Vec<PathBuf> {
    if let Some(named) = std::env::var_os("BOILOFF_PYTHON") {
        return vec![named.into()];
    }
    let beside = std::env::current_exe().map(|program| program.with_file_name("python"));
    beside.into_iter().chain(["python3", "python"].map(PathBuf::from)).collect()
}

pub(super) fn ask(pairs: &[[[f64; 2]; 2]], avoid: &[&str]) -> Result<Answer, String> {
    let request = json!({ "pairs": pairs, "avoid": avoid }).to_string();
    for python in pythons() {
        let mut command = Command::new(&python);
        command
            .args(["-c", SCRIPT])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let Ok(mut child) = command.spawn() else { continue };
        // A Python without the package ends before it reads, which its output then shows.
        let _ = child.stdin.take().map(|mut input| input.write_all(request.as_bytes()));
        let output = child.wait_with_output().map_err(|error| error.to_string())?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        if !complaint.contains("No module named 'searoute'") {
            let failed =
                |_| format!("searoute failed in {}: {}", python.display(), complaint.trim());
            return serde_json::from_slice(&output.stdout).map_err(failed);
        }
    }
    Err("sea distances need the Python package searoute, and no Python here has it\n  help: run \
         `pip install 'boiloff[sea]'` or `pip install searoute`, or name such a Python in BOILOFF_PYTHON"
        .into())
}
