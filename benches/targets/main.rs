//! `make bench` and `make validate`. Each measurement is a fresh process of the program.

mod dimacs;
mod measure;
mod runner;
mod solver;

use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: targets [solver | runner | dimacs FOLDER | quick-dimacs FOLDER]";

fn main() -> ExitCode {
    if let Some(code) = measure::serve_as_program() {
        return code;
    }
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => [solver::run, runner::run].iter().for_each(|part| part()),
        ["solver"] => solver::run(),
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
