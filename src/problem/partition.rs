//! A partition of the vertices, and the one place where a cut is counted.

use rayon::prelude::*;

use super::Objective;
use crate::error::{Result, require};
use crate::graph::Graph;

/// Each vertex's set, numbered from 0. A removed set is the last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    sets: Vec<u32>,
    sizes: Vec<usize>,
}

impl Partition {
    /// The partition that puts vertex v in `sets[v]`.
    pub fn new(sets: Vec<u32>) -> Result<Self> {
        let count = sets.iter().max().map_or(0, |&last| last as usize + 1);
        require!(count <= sets.len(), "set number {} is too high for {} vertices", count - 1, sets.len());
        Ok(Self::with_count(sets, count))
    }

    /// A partition into `count` sets, of which some may be empty.
    pub(crate) fn with_count(sets: Vec<u32>, count: usize) -> Self {
        let mut sizes = vec![0; count];
        sets.iter().for_each(|&set| sizes[set as usize] += 1);
        Self { sets, sizes }
    }

    /// Each vertex's set.
    pub fn sets(&self) -> &[u32] {
        &self.sets
    }

    /// The number of vertices in each set.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The weight of the edges that `objective` counts.
    pub fn cut(&self, graph: &Graph, objective: Objective) -> Result<f64> {
        let (ours, theirs) = (self.sets.len(), graph.vertices());
        require!(ours == theirs, "the partition has {ours} vertices, but the graph has {theirs}");
        Ok(count_cut(graph, &self.sets, objective.kept(self.sizes.len())))
    }

    /// Each vertex's position when the sets follow one another. With the removed set last, this gives the
    /// matrix its block-arrow shape.
    pub fn block_order(&self) -> Vec<u32> {
        let mut next: Vec<u32> =
            self.sizes.iter().scan(0, |end, &size| Some(std::mem::replace(end, *end + size as u32))).collect();
        let place = |&set: &u32| {
            next[set as usize] += 1;
            next[set as usize] - 1
        };
        self.sets.iter().map(place).collect()
    }
}

/// The weight of the edges between two different sets numbered below `kept`.
pub(super) fn count_cut(graph: &Graph, sets: &[u32], kept: usize) -> f64 {
    const CHUNK: usize = 1024;
    let kept = kept as u32;
    let from_vertex = |vertex: usize| {
        let own = sets[vertex];
        let counts = |other: usize| (sets[other] != own) & (sets[other] < kept);
        let neighbours = graph.neighbours(vertex);
        let earlier = neighbours.partition_point(|&other| (other as usize) < vertex);
        match (own < kept, graph.is_weighted()) {
            (false, _) => 0.0,
            (true, false) => neighbours[..earlier].iter().filter(|&&other| counts(other as usize)).count() as f64,
            (true, true) => graph.edges_of(vertex).take(earlier).filter(|edge| counts(edge.0)).map(|edge| edge.1).sum(),
        }
    };
    // Fixed chunks, added in order, give the same rounding on any number of threads.
    let chunks = (0..sets.len().div_ceil(CHUNK)).into_par_iter();
    let sums: Vec<f64> =
        chunks.map(|chunk| (chunk * CHUNK..sets.len().min((chunk + 1) * CHUNK)).map(from_vertex).sum()).collect();
    sums.iter().fold(0.0, |total, sum| total + sum)
}
