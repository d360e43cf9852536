//! `cutbound bound`: a partition of given sizes, and a lower bound on all of them.

use std::path::PathBuf;

use cutbound::formats::ReadOptions;
use cutbound::job::{Job, Report, SizeOptions, Task};
use cutbound::{BoundOptions, BoundReport, Graph, MethodBound, Objective, Result};

use crate::context::Context;
use crate::output::{assurance, columns, cut, early_stop, graph_size, rounded_down, table};
use crate::outputs::PartitionFiles;

#[derive(clap::Args)]
pub struct Args {
    /// The graph file, or - for standard input.
    graph: PathBuf,
    #[command(flatten)]
    sizes: SizeOptions,
    /// Grade this partition: take the sizes from it, report its gap, and try to improve it.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sizes", "parts"])]
    partition: Option<PathBuf>,
    #[command(flatten)]
    options: BoundOptions,
    #[command(flatten)]
    files: PartitionFiles,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let task = match args.partition {
        Some(partition) => Task::Grade(partition, args.options),
        None => Task::Bound(args.sizes, args.options),
    };
    let job = Job::new(args.graph, args.read, task);
    context.answer(job, &args.files.into(), |outcome| match &outcome.report {
        Report::Bound(report) => summary(report, &outcome.graph),
        _ => unreachable!("a report is of its task's kind"),
    })
}

fn summary(report: &BoundReport, graph: &Graph) -> String {
    let removes = if report.objective == Objective::Cut { "the last set is removed" } else { "nothing is removed" };
    let best = report
        .bounds
        .iter()
        .filter(|bound| bound.value > report.lower - 1.0 && report.lower != 0.0)
        .max_by(|a, b| a.value.total_cmp(&b.value));
    let source =
        best.map_or(String::new(), |bound| format!(" ({}, {})", bound.method.name(), assurance(bound.assurance)));
    let mut rows = vec![
        ("graph", graph_size(report.graph) + if graph.is_weighted() { ", weighted" } else { "" }),
        ("sizes", format!("{}; {removes}", report.sizes)),
        ("lower bound", rounded_down(report.lower) + &source),
        ("best cut", cut(report.upper)),
        ("gap", format!("{:.4}", report.gap)),
    ];
    rows.extend(
        report.given.map(|given| ("your partition", format!("cuts {}, a gap of {:.4}", cut(given.cut), given.gap))),
    );
    let header = ["method", "bound", "rounds to", "assurance", "engine", "seconds"].map(String::from).to_vec();
    let methods: Vec<_> = std::iter::once(header).chain(report.bounds.iter().map(method_row)).collect();
    let methods = if report.bounds.is_empty() { String::new() } else { columns(&methods) + "\n" };
    format!("{}\n{methods}{}\n{}", table(&rows), verdict(report, graph), early_stop(report.complete))
}

fn method_row(bound: &MethodBound) -> Vec<String> {
    vec![
        bound.method.name().to_owned(),
        rounded_down(bound.value),
        bound.upper.map_or("-".to_owned(), cut),
        assurance(bound.assurance),
        bound.engine.map_or("-", |engine| engine.name()).to_owned(),
        format!("{:.2}", bound.seconds),
    ]
}

fn verdict(report: &BoundReport, graph: &Graph) -> String {
    let (lower, upper) = (rounded_down(report.lower), cut(report.upper));
    let removes = report.objective == Objective::Cut;
    let mut lines = vec![match report.optimal {
        true if report.upper == 0.0 && removes && !graph.is_weighted() => {
            "The partition is optimal: its last set is a vertex separator.".to_owned()
        }
        true => format!("The partition is optimal: none of exactly these sizes cuts less than {upper}."),
        false if report.lower == 0.0 => {
            format!("The lower bound says nothing here: the best cut for exactly these sizes is between 0 and {upper}.")
        }
        false => format!("The best cut for exactly these sizes is between {lower} and {upper}."),
    }];
    if removes && report.lower > 0.0 {
        lines.push("So no separator of these sizes exists.".to_owned());
    }
    if let Some(given) = report.given.filter(|given| given.cut > report.upper) {
        lines.push(format!(
            "Yours was improved from {} to {upper}; --partition-out saves the better one.",
            cut(given.cut)
        ));
    }
    lines.join("\n")
}
