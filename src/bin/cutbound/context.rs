//! What every command shares: the global flags, the run's control, and the two output streams.

use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use cutbound::formats::{self, Loaded, ReadOptions};
use cutbound::{Control, Error, Result};
use serde::Serialize;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Flags {
    /// Print one JSON object instead of a summary.
    #[arg(long, global = true)]
    json: bool,
    /// Print no notices.
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Log each phase; repeat for more detail.
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// The number of threads [default: all the cores that the process may use].
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The seed of every random choice.
    #[arg(long, global = true, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Stop after this long, with the best valid result so far.
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or("expected a number of seconds, such as 2.5")
}

pub struct Context {
    pub control: Control,
    flags: Flags,
}

impl Context {
    pub fn new(flags: Flags) -> Self {
        start_logging(flags.verbose);
        let mut control = Control::new().with_seed(flags.seed);
        if let Some(threads) = flags.threads {
            control = control.with_threads(threads.get());
        }
        if let Some(limit) = flags.time_limit {
            control = control.with_time_limit(limit);
        }
        Self { control, flags }
    }

    pub fn notice(&self, notice: &str) {
        if !self.flags.quiet {
            _ = writeln!(io::stderr(), "note: {notice}");
        }
    }

    /// Reads a graph and prints its notices.
    pub fn load(&self, path: &Path, options: &ReadOptions) -> Result<Loaded> {
        let loaded = formats::read_graph(path, options, &self.control)?;
        loaded.notices.iter().for_each(|notice| self.notice(notice));
        Ok(loaded)
    }

    /// Prints the result, as JSON or as a summary. A closed pipe is no error.
    pub fn emit(&self, json: &impl Serialize, summary: impl FnOnce() -> String) -> Result<()> {
        #[derive(Serialize)]
        struct Versioned<T> {
            schema: u32,
            #[serde(flatten)]
            result: T,
        }
        let text = match self.flags.json {
            true => serde_json::to_string(&Versioned { schema: 1, result: json }).map_err(io::Error::from),
            false => Ok(summary()),
        };
        match text.and_then(|text| writeln!(io::stdout(), "{}", text.trim_end())) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::io("cannot write to", Path::new("standard output"), cause))
            }
            _ => Ok(()),
        }
    }
}

fn start_logging(verbosity: u8) {
    let level = ["warn", "info", "debug", "trace"][usize::from(verbosity.min(3))];
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new(level)))
        .with_span_events(FmtSpan::CLOSE)
        .with_ansi(io::stderr().is_terminal())
        .with_writer(io::stderr)
        .init();
}
