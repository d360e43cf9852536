//! Builds a graph from edges in any order.

use sprs::{CsMatViewI, SpIndex};

use super::Graph;
use crate::error::{Result, require};

impl Graph {
    /// The unweighted graph on vertices `0..vertices` with these edges. Loops are dropped and repeats merged.
    pub fn from_edges(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Result<Self> {
        let graph = Self::from_weighted_edges(vertices, edges.into_iter().map(|(tail, head)| (tail, head, 0.0)))?;
        Ok(graph.without_weights())
    }

    /// The weighted graph with these edges. Loops are dropped.
    pub fn from_weighted_edges(vertices: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Self> {
        let mut entries = Vec::new();
        for (tail, head, weight) in edges {
            require!(tail.max(head) < vertices, "edge ({tail}, {head}) names a vertex outside 0..{vertices}");
            if tail != head {
                entries.extend([(tail as u32, head as u32, weight), (head as u32, tail as u32, weight)]);
            }
        }
        entries.sort_by_key(|&(tail, head, _)| (tail, head));
        entries.dedup_by_key(|&mut (tail, head, _)| (tail, head));
        let offsets: Vec<u64> =
            (0..=vertices).map(|v| entries.partition_point(|e| (e.0 as usize) < v) as u64).collect();
        let (targets, weights): (Vec<u32>, Vec<f64>) = entries.iter().map(|&(_, head, weight)| (head, weight)).unzip();
        Ok(Self::from_parts(offsets.into(), targets.into(), Some(weights.into())))
    }

    /// The weighted graph of a square `sprs` matrix, without its diagonal.
    pub fn from_sprs<I: SpIndex, P: SpIndex>(matrix: CsMatViewI<'_, f64, I, P>) -> Result<Self> {
        let (rows, columns) = matrix.shape();
        require!(rows == columns, "the matrix is {rows} by {columns}; an adjacency matrix is square");
        Self::from_weighted_edges(
            rows,
            matrix.iter().map(|(&weight, (row, column))| (row.index(), column.index(), weight)),
        )
    }
}
