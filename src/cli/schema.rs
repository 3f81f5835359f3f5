use super::{Stop, console};

/// Print the JSON Schema that gives an editor completion for cases or experiments
#[derive(clap::Args)]
#[command(after_help = "Example:
  boiloff schema experiment > experiment.schema.json
and then, as the first line of an experiment:
  #:schema experiment.schema.json")]
pub(super) struct Arguments {
    kind: SchemaKind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum SchemaKind {
    Case,
    Experiment,
}

impl SchemaKind {
    pub fn text(self) -> String {
        let schema = match self {
            Self::Case => crate::case::for_editors(),
            Self::Experiment => crate::experiment::experiment_schema(),
        };
        format!("{schema:#}\n")
    }
}

pub(super) fn run(Arguments { kind }: Arguments) -> Result<(), Stop> {
    console::print(&kind.text())
}
