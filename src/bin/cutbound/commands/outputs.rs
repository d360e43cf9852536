//! The files that go with a partition or an ordering.

use std::path::{Path, PathBuf};

use cutbound::{Error, Graph, Partition, Result, formats};

use crate::plot;

#[derive(clap::Args)]
pub struct OrderFiles {
    /// Write each vertex's new position, from 0. For a partition this is the block-arrow ordering.
    #[arg(long, value_name = "FILE")]
    order_out: Option<PathBuf>,
    /// Draw the reordered matrix.
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct PartitionFiles {
    /// Write each vertex's set, from 0. The removed set is the last.
    #[arg(long, value_name = "FILE")]
    partition_out: Option<PathBuf>,
    #[command(flatten)]
    order: OrderFiles,
}

/// Fails before a long solve if an output cannot be written, or would replace the graph or another output.
pub fn require_usable<'a>(graph: &Path, outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let identity = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken = vec![identity(graph)];
    for path in outputs {
        formats::require_writable(path)?;
        if taken.contains(&identity(path)) && (path.is_file() || !path.exists()) {
            return Err(Error::Invalid(format!(
                "{} is the graph or another output; give each output a file of its own",
                path.display()
            )));
        }
        taken.push(identity(path));
    }
    Ok(())
}

fn write_labels(path: Option<&PathBuf>, graph: &Graph, labels: &[u32]) -> Result<()> {
    path.map_or(Ok(()), |path| formats::write_atomically(path, |out| formats::write_labels(out, graph, labels)))
}

impl OrderFiles {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.order_out.iter().chain(&self.plot)
    }

    pub fn write(&self, picture: &plot::Matrix<'_>) -> Result<()> {
        write_labels(self.order_out.as_ref(), picture.graph, picture.positions)?;
        self.plot.as_ref().map_or(Ok(()), |path| picture.write(path))
    }
}

impl PartitionFiles {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.partition_out.iter().chain(self.order.paths())
    }

    /// `kept` is the number of sets between which edges count.
    pub fn write(&self, graph: &Graph, partition: &Partition, kept: usize, title: String) -> Result<()> {
        write_labels(self.partition_out.as_ref(), graph, partition.sets())?;
        self.order.write(&plot::Matrix {
            graph,
            positions: &partition.block_order(),
            marks: plot::Marks::Blocks { partition, kept },
            title,
        })
    }
}

/// The graph's file name, for titles.
pub fn short_name(path: &Path) -> String {
    let name =
        path.file_name().filter(|&name| name != "-").map_or("standard input".into(), |name| name.to_string_lossy());
    name.chars()
        .filter(|character| !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}'))
        .take(40)
        .collect()
}
