//! `cutbound separator`: a balanced vertex separator, and a lower bound on all of them.

use std::path::PathBuf;
use std::time::Instant;

use cutbound::formats::ReadOptions;
use cutbound::{Result, SeparatorOptions, SeparatorReport, Solver};

use super::outputs::{PartitionFiles, require_usable, short_name};
use crate::context::Context;
use crate::output::{assurance, early_stop, graph_size, table};

#[derive(clap::Args)]
pub struct Args {
    /// The graph file, or - for standard input.
    graph: PathBuf,
    #[command(flatten)]
    options: SeparatorOptions,
    #[command(flatten)]
    files: PartitionFiles,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    require_usable(&args.graph, args.files.paths())?;
    let start = Instant::now();
    let graph = context.load(&args.graph, &args.read)?.graph;
    let read_seconds = start.elapsed().as_secs_f64();
    if graph.is_weighted() {
        context.notice("a separator's size counts vertices, so the edge weights play no part");
    }
    let mut report = Solver::new(&graph).separator(&args.options, &context.control)?;
    report.seconds.read = read_seconds;
    let written = report.partition.as_ref().map_or(Ok(()), |partition| {
        let title = format!(
            "{}: separator of {}, lower bound {}",
            short_name(&args.graph),
            partition.sizes()[report.parts],
            report.lower
        );
        args.files.write(&graph, partition, report.parts, title)
    });
    if report.partition.is_none() && args.files.paths().next().is_some() {
        context.notice("no separator was found, so no file was written");
    }
    context.emit(&report, || summary(&report)).and(written)
}

fn summary(report: &SeparatorReport) -> String {
    let mut rows = vec![
        ("graph", graph_size(report.graph)),
        ("balance", format!("{} sides of 1 to {} vertices", report.parts, report.max_side)),
    ];
    if report.exists != Some(false) {
        rows.push(("lower bound", format!("{} ({}, {})", report.lower, report.method, assurance(report.assurance))));
    }
    if let Some((size, sides)) = report.sizes.as_ref().and_then(|sizes| sizes.split_last()) {
        rows.push(("separator", format!("{size} vertices")));
        rows.push(("sides", sides.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")));
    }
    let verdict = match (report.upper, report.exists) {
        (Some(_), _) if report.optimal => {
            "The separator is optimal: no smaller one exists within this balance.".to_owned()
        }
        (Some(upper), _) => {
            format!("The smallest separator within this balance has between {} and {upper} vertices.", report.lower)
        }
        (None, Some(false)) => {
            format!("No separator exists: no removal leaves {} sides without an edge between them.", report.parts)
        }
        (None, _) => format!("No separator was found. One may exist, with at least {} vertices.", report.lower),
    };
    format!("{}\n{verdict}\n{}", table(&rows), early_stop(report.complete))
}
