//! `cutbound bandwidth`: a narrow ordering, and a lower bound on all of them.

use std::path::PathBuf;
use std::time::Instant;

use cutbound::formats::ReadOptions;
use cutbound::{BandwidthOptions, BandwidthReport, Result, Solver};

use super::outputs::{OrderFiles, require_usable, short_name};
use crate::context::Context;
use crate::output::{assurance, early_stop, graph_size, table};
use crate::plot;

#[derive(clap::Args)]
pub struct Args {
    /// The graph file, or - for standard input.
    graph: PathBuf,
    #[command(flatten)]
    options: BandwidthOptions,
    #[command(flatten)]
    files: OrderFiles,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    require_usable(&args.graph, args.files.paths())?;
    let start = Instant::now();
    let graph = context.load(&args.graph, &args.read)?.graph;
    let read_seconds = start.elapsed().as_secs_f64();
    if graph.is_weighted() {
        context.notice("the bandwidth depends on the pattern alone, so the edge weights play no part");
    }
    let mut report = Solver::new(&graph).bandwidth(&args.options, &context.control)?;
    report.seconds.read = read_seconds;
    let title = format!("{}: bandwidth {}, lower bound {}", short_name(&args.graph), report.upper, report.lower);
    let marks = plot::Marks::Band { lower: report.lower, upper: report.upper };
    let written = args.files.write(&plot::Matrix { graph: &graph, positions: &report.positions, marks, title });
    context.emit(&report, || summary(&report)).and(written)
}

fn summary(report: &BandwidthReport) -> String {
    let rows = [
        ("graph", graph_size(report.graph)),
        ("lower bound", format!("{} ({}, {})", report.lower, report.method, assurance(report.assurance))),
        ("best ordering", report.upper.to_string()),
    ];
    let verdict = match report.optimal {
        true => "The ordering is optimal: none has a smaller bandwidth.".to_owned(),
        false => format!("The bandwidth is between {} and {}.", report.lower, report.upper),
    };
    format!("{}\n{verdict}\n{}", table(&rows), early_stop(report.complete))
}
