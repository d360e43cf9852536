//! The `cutbound` command.

mod commands;
mod context;
mod output;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use context::{Context, Flags};

/// Graph partitions and vertex separators with a lower bound that can be trusted.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: Flags,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    match cli.command.run(&Context::new(cli.flags)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::from(if error.is_bad_input() { 2 } else { 1 })
        }
    }
}
