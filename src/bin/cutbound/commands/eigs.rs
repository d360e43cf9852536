//! `cutbound eigs`: extreme eigenvalues with their enclosures.

use std::path::PathBuf;

use cutbound::formats::{self, ReadOptions};
use cutbound::{EigsOptions, EigsReport, Enclosure, Matrix, Result, Solver};

use super::outputs::require_usable;
use crate::context::Context;
use crate::output::{assurance, columns, early_stop, graph_size, table};

#[derive(clap::Args)]
pub struct Args {
    /// The graph file, or - for standard input.
    graph: PathBuf,
    #[command(flatten)]
    options: EigsOptions,
    /// Write the eigenvectors as the columns of a NumPy array: the largest's first, in the order printed.
    #[arg(long, value_name = "FILE.npy")]
    vectors_out: Option<PathBuf>,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    require_usable(&args.graph, &args.vectors_out)?;
    let graph = context.load(&args.graph, &args.read)?.graph;
    let report = Solver::new(&graph).eigs(&args.options, &context.control)?;
    let mut written = Ok(());
    match &args.vectors_out {
        Some(_) if report.vectors.is_empty() => {
            context.notice("the run stopped before there were eigenvectors, so none were written")
        }
        Some(path) => {
            written = formats::write_atomically(path, |out| {
                formats::write_npy(out, graph.vertices(), report.vectors.len(), &report.vectors.concat())
            })
        }
        None => {}
    }
    context.emit(&report, || summary(&report)).and(written)
}

fn summary(report: &EigsReport) -> String {
    let matrix = if report.matrix == Matrix::Laplacian { "Laplacian" } else { "adjacency" };
    let about = table(&[
        ("graph", graph_size(report.graph)),
        ("matrix", format!("{matrix}{}", if report.projected { ", projected" } else { "" })),
        ("engine", report.engine.map_or("none", |engine| engine.name()).to_owned()),
        ("assurance", assurance(report.assurance)),
    ]);
    let row = |end: &str, rank: usize, found: &Enclosure| {
        let doubt = (found.upper - found.value).max(found.value - found.lower) + 1e-10 * found.value.abs();
        vec![format!("{end} {}", rank + 1), format!("{:.10e}", found.value), format!("{:.1e}", 1.05 * doubt)]
    };
    let mut rows = vec![["", "eigenvalue", "within"].map(String::from).to_vec()];
    for (end, enclosures) in [("largest", &report.largest), ("smallest", &report.smallest)] {
        rows.extend(enclosures.iter().enumerate().map(|(rank, found)| row(end, rank, found)));
    }
    format!("{about}\n{}{}", columns(&rows), early_stop(report.complete))
}
