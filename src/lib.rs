//! Graph partitions with a lower bound that can be trusted.

mod control;
mod eigen;
mod error;
pub mod formats;
mod graph;
mod linalg;
mod lower;
mod operator;
mod problem;
mod transport;

pub use control::{Control, Progress};
pub use error::{Error, Result};
pub use graph::{Graph, generate};
pub use problem::{Amount, Objective, Partition, SizeList, Sizes};
