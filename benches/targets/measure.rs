//! Time and peak memory of one run of the program.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const AS_PROGRAM: &str = "BOILOFF_BENCH_AS_PROGRAM";
const PEAK: &str = "VmHWM:";

/// A child of the benchmark is the program itself, and reports its peak memory as it ends.
pub fn serve_as_program() -> Option<ExitCode> {
    std::env::var_os(AS_PROGRAM)?;
    let code = boiloff::cli::main();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    eprintln!("{}", status.lines().find(|line| line.starts_with(PEAK)).unwrap_or_default());
    Some(code)
}

pub struct Measurement {
    pub seconds: f64,
    /// NaN where the system does not say.
    pub megabytes: f64,
    pub stdout: String,
    pub stderr: String,
}

impl Measurement {
    pub fn of(folder: &Path, arguments: &[&str]) -> Self {
        Self::of_program(&std::env::current_exe().unwrap(), folder, arguments)
    }

    /// Memory is known only for this program.
    pub fn of_program(program: &Path, folder: &Path, arguments: &[&str]) -> Self {
        let start = Instant::now();
        let output = Command::new(program)
            .args(arguments)
            .env(AS_PROGRAM, "1")
            .current_dir(folder)
            .output()
            .unwrap();
        let (seconds, stderr) =
            (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
        assert!(matches!(output.status.code(), Some(0 | 1)), "{arguments:?}: {stderr}");
        let kilobytes = stderr.lines().find_map(|line| {
            line.strip_prefix(PEAK)?.split_whitespace().next()?.parse::<f64>().ok()
        });
        Self {
            seconds,
            megabytes: kilobytes.unwrap_or(f64::NAN) / 1024.0,
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: stderr.into(),
        }
    }

    pub fn median(runs: impl Iterator<Item = Self>) -> Self {
        let mut runs: Vec<Self> = runs.collect();
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(runs.len() / 2)
    }

    pub fn solve(case: &str, settings: &[&str]) -> Self {
        Self::solve_with(&std::env::current_exe().unwrap(), case, settings)
    }

    pub fn solve_with(program: &Path, case: &str, settings: &[&str]) -> Self {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        Self::of_program(
            program,
            Path::new("."),
            &["solve", case, "--json"].into_iter().chain(settings).collect::<Vec<_>>(),
        )
    }

    pub fn solution(&self) -> boiloff::Solution {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "MISSED" }
}
