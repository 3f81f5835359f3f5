//! A scratch folder in which to run the program, and small helpers.

use std::collections::HashMap;
use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use boiloff::{Case, Draft, Progress, Solution, Solver, Status};

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// One port, one ship and one voyage of round numbers, so that costs can be worked out by hand.
pub const SHUTTLE: &str = r#"
currency = "USD"
schedule = { voyages = 1, interval_days = 7, round_trip_days = 10 }
price = { lng = 100, fuel = 500 }
boil_off = { model = "variable", delta = 0, lng_temperature = -160, fixed_ambient = 40, handling_volume = 0 }
risk = { epsilon = 0.5, safety_stock = "independent" }
model = { segments = "exact", idle_ships = false, split_deliveries = true }
ships.boat = { per_voyage = 1, capacity = 50000, min_speed = 5, max_speed = 20, fuel_coefficient = 0.001 }
supply = { name = "Home", call_fee = 1000, handling_cost = 1, handling_rate = 1000 }
distances.Home.Away = 1000
seasons.only = { passage = 40, ports = { Home = 40, Away = 40 } }

[ports.Away]
call_fee = 2000
handling_cost = 2
handling_rate = 1000
holding_cost = 3
initial_stock = 5000
min_stock = 5000
max_stock = 60000
demand_mean = 20000
demand_std = 0
"#;

pub fn overridden(draft: Draft, overrides: &[&str]) -> Case {
    let pairs = overrides.iter().map(|text| text.split_once('=').unwrap());
    pairs.fold(draft, |draft, (key, value)| draft.set(key, value)).resolve().unwrap()
}

pub fn yamal(overrides: &[&str]) -> Case {
    overridden(Draft::load("yamal").unwrap(), overrides)
}

pub fn case_from(text: &str, overrides: &[&str]) -> Case {
    overridden(Draft::load(Lab::new().write("case.toml", text)).unwrap(), overrides)
}

#[track_caller]
pub fn optimal(case: &Case) -> Solution {
    let solution = solve_uncorrected(case);
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.reason);
    solution
}

/// A solve hides a bound that it finds to be false, which a test must not.
pub fn solve_uncorrected(case: &Case) -> Solution {
    let watcher = |progress: &Progress| {
        assert_ne!(progress.source, Some("correction"));
        ControlFlow::Continue(())
    };
    Solver::new(case).watch(watcher).solve()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

/// The limit only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(300), "the condition never came true");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output =
            command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Without the warning that plans cannot be sailed, which most plans by period draw.
    pub fn other_stderr(&self) -> String {
        self.stderr
            .split_inclusive('\n')
            .filter(|line| !line.contains("cannot be sailed"))
            .collect()
    }

    pub fn summary(&self) -> &str {
        self.stdout.lines().last().unwrap_or_default()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub type Row = HashMap<String, String>;

pub fn texts<'a>(rows: &'a [Row], column: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[column].as_str()).collect()
}

pub fn numbers(rows: &[Row], column: &str) -> Vec<f64> {
    rows.iter().map(|row| row[column].parse().unwrap()).collect()
}

/// A scratch folder that holds `shuttle.toml`.
pub struct Lab(tempfile::TempDir);

impl Lab {
    pub fn new() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write("shuttle.toml", SHUTTLE);
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_boiloff"));
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn boiloff(&self, arguments: &[&str]) -> Output {
        Output::of(&mut self.command(arguments))
    }

    /// Runs `sweep.toml`, an experiment on the shuttle whose case line is line 1.
    pub fn try_sweep(&self, body: &str) -> Output {
        self.write("sweep.toml", format!("case = 'shuttle.toml'\n{body}"));
        self.boiloff(&["run", "sweep.toml"])
    }

    #[track_caller]
    pub fn sweep(&self, body: &str) -> Output {
        self.try_sweep(body).exits(0)
    }

    #[track_caller]
    pub fn csv(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_reader(self.read(name).as_bytes())
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    /// The header and rows of a Markdown table, with a bar between cells.
    pub fn shown(&self, name: &str) -> Vec<String> {
        let text = self.read(name).replace('\\', "");
        let rows = text.lines().filter(|line| line.starts_with("| ") && !line.starts_with("| --"));
        rows.map(|row| {
            row.trim_matches('|').split('|').map(str::trim).collect::<Vec<_>>().join("|")
        })
        .collect()
    }

    /// Runs a sweep that must be refused before anything is solved.
    #[track_caller]
    pub fn assert_refused(body: &str, parts: &[&str]) {
        let lab = Self::new();
        assert_has(&lab.try_sweep(body).exits(2).stderr, parts);
        assert!(lab.stored("results").is_empty());
    }

    pub fn points(&self) -> Vec<Row> {
        self.csv("results/sweep/points.csv")
    }

    /// A table of points without the one column that differs from run to run.
    pub fn untimed(&self, name: &str) -> Vec<Row> {
        let mut rows = self.csv(name);
        rows.iter_mut().for_each(|row| assert!(row.remove("seconds").is_some()));
        rows
    }

    /// The files of the solved points under an output folder.
    pub fn stored(&self, out: &str) -> Vec<PathBuf> {
        let list = |folder: PathBuf| {
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
        };
        list(self.path(out).join(".boiloff/points")).flat_map(list).collect()
    }
}
