//! The command line: one file a command.

mod arguments;
mod console;
mod export;
mod import;
mod init;
mod keys;
mod new;
mod plan_text;
mod run;
mod schema;
mod sea;
mod show;
mod simulate;
mod solve;
mod status;
mod submit;
mod verify;

use std::process::ExitCode;
use std::sync::LazyLock;

use clap::{CommandFactory, Parser, Subcommand};

use crate::input::InputError;

const EXAMPLES: &str = "\
Examples:
  boiloff solve yamal --set price.lng=6000     one case, as a readable plan
  boiloff keys                                 every key that can be set or swept
  boiloff new trade.toml                       a short case to make your own
  boiloff init study                           the built-in cases and experiments, to edit
  boiloff run study/experiments/examples/grid.toml
                                               a sweep, into results/grid/

Exit status: 0 done; 1 a solve failed or gave no plan, the one case was infeasible, or a plan
broke a rule; 2 bad input.";

static VERSION: LazyLock<String> = LazyLock::new(|| {
    format!(
        "{} (solver {}, HiGHS {})",
        env!("CARGO_PKG_VERSION"),
        crate::solve::SOLVER_VERSION,
        crate::solve::highs_version()
    )
});

/// Scenario and sensitivity runner for LNG shipping
#[derive(Parser)]
#[command(name = "boiloff", version = VERSION.as_str(), after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Verify(verify::Arguments),
    Simulate(simulate::Arguments),
    Run(run::Arguments),
    Submit(submit::Arguments),
    Status(status::Arguments),
    Keys(keys::Arguments),
    Show(show::Arguments),
    New(new::Arguments),
    Sea(sea::Arguments),
    Init(init::Arguments),
    Import(import::Arguments),
    Export(export::Arguments),
    Schema(schema::Arguments),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  boiloff completions bash > ~/.local/share/bash-completion/completions/boiloff"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Why a command did not succeed.
enum Stop {
    BadInput(InputError),
    Failed(String),
    /// The command has said why itself, and ends with this status.
    Exit(u8),
}

impl Stop {
    fn report(&self) {
        match self {
            Self::BadInput(error) => {
                error.lines().iter().for_each(|problem| console::error(problem))
            }
            Self::Failed(cause) => console::error(cause),
            Self::Exit(_) => {}
        }
    }

    fn code(&self) -> u8 {
        match self {
            Self::BadInput(_) => 2,
            Self::Failed(_) => 1,
            Self::Exit(code) => *code,
        }
    }
}

impl From<InputError> for Stop {
    fn from(error: InputError) -> Self {
        Self::BadInput(error)
    }
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Simulate(arguments) => simulate::run(arguments),
        Command::Run(arguments) => run::run(arguments),
        Command::Submit(arguments) => submit::run(arguments),
        Command::Status(arguments) => status::run(arguments),
        Command::Keys(arguments) => keys::run(arguments),
        Command::Show(arguments) => show::run(arguments),
        Command::New(arguments) => new::run(arguments),
        Command::Sea(arguments) => sea::run(arguments),
        Command::Init(arguments) => init::run(arguments),
        Command::Import(arguments) => import::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Schema(arguments) => schema::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "boiloff", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    };
    outcome.err().inspect(Stop::report).map_or(ExitCode::SUCCESS, |stop| stop.code().into())
}
