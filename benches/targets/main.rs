//! `make bench` and `make validate`. Each measurement is a fresh process of the program.

mod dimacs;
mod measure;
mod ordinary;
mod quality;
mod runner;
mod simplex;
mod solver;
mod sweeps;
mod timetables;

use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: targets [solver | arcs | variations | trades | drawn | sharing | passes | timetables | runner | simplex | PART FOLDER]\nwhere PART is dimacs, quick-dimacs or medium-dimacs";

fn main() -> ExitCode {
    if let Some(code) = measure::serve_as_program() {
        return code;
    }
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => [
            solver::run,
            solver::arcs,
            ordinary::variations,
            ordinary::trades,
            ordinary::drawn,
            sweeps::sharing,
            sweeps::passes,
            timetables::run,
            runner::run,
        ]
        .iter()
        .for_each(|part| part()),
        ["solver"] => solver::run(),
        ["arcs"] => solver::arcs(),
        ["variations"] => ordinary::variations(),
        ["trades"] => ordinary::trades(),
        ["medium-dimacs", folder] => return dimacs::medium(&Path::new(folder).join("medium")),
        ["drawn"] => ordinary::drawn(),
        ["sharing"] => sweeps::sharing(),
        ["passes"] => sweeps::passes(),
        ["timetables"] => timetables::run(),
        ["simplex"] => simplex::run(),
        ["runner"] => runner::run(),
        [part @ ("dimacs" | "quick-dimacs"), folder] => {
            return dimacs::run(Path::new(folder), part == "quick-dimacs");
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
