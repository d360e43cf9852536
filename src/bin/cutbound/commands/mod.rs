//! The commands, one to a file.

mod convert;
mod evaluate;
mod info;

use crate::context::Context;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Describe a graph file: its format, its size, and what reading it dropped or merged.
    Info(info::Args),
    /// Count the cut of a given partition.
    Evaluate(evaluate::Args),
    /// Write a graph as .csr, .mtx or .graph.
    Convert(convert::Args),
}

impl Command {
    pub fn run(self, context: &Context) -> cutbound::Result<()> {
        match self {
            Self::Info(args) => info::run(args, context),
            Self::Evaluate(args) => evaluate::run(args, context),
            Self::Convert(args) => convert::run(args, context),
        }
    }
}
