//! The graph with numbered edges, and shortest-path trees on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lengths::Lengths;
use crate::graph::Graph;

/// The edges of positive weight, with the vertices renumbered breadth-first so that neighbours lie close in memory.
pub(super) struct Network {
    offsets: Vec<usize>,
    /// The neighbour and the edge's number.
    arcs: Vec<(u32, u32)>,
    pub capacities: Vec<f64>,
    /// Largest first. Each component is a run of consecutive vertices.
    pub component_sizes: Vec<usize>,
}

impl Network {
    pub fn new(graph: &Graph) -> Self {
        let components = graph.components(|_| true);
        let mut numbers = vec![0; graph.vertices()];
        components.iter().flatten().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
        let mut offsets = vec![0];
        for &vertex in components.iter().flatten() {
            offsets
                .push(offsets[offsets.len() - 1] + graph.edges_of(vertex as usize).filter(|edge| edge.1 > 0.0).count());
        }
        let (mut arcs, mut free) = (vec![(0, 0); offsets[graph.vertices()]], offsets.clone());
        let mut capacities = Vec::new();
        for (&vertex, tail) in components.iter().flatten().zip(0_u32..) {
            for (other, weight) in
                graph.edges_of(vertex as usize).filter(|&(other, weight)| weight > 0.0 && numbers[other] > tail)
            {
                for (from, to) in [(tail, numbers[other]), (numbers[other], tail)] {
                    arcs[free[from as usize]] = (to, capacities.len() as u32);
                    free[from as usize] += 1;
                }
                capacities.push(weight);
            }
        }
        Self { offsets, arcs, capacities, component_sizes: components.iter().map(Vec::len).collect() }
    }

    pub fn vertices(&self) -> usize {
        self.offsets.len() - 1
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Branch {
    pub parent: u32,
    pub edge: u32,
    /// The vertices in this one's subtree, itself included: the load on the edge above it.
    pub load: u32,
}

/// One source's paths to all that it can reach. Its arrays serve again for the next source.
#[derive(Default)]
pub(super) struct Tree {
    /// The source, and then each vertex after its parent.
    pub order: Vec<u32>,
    pub branches: Vec<Branch>,
    /// The sum of the paths' lengths.
    pub total_length: f64,
    distances: Vec<f32>,
    /// A distance's bits above its vertex: for numbers that are not negative, the bits sort as the numbers do.
    heap: BinaryHeap<Reverse<u64>>,
}

impl Tree {
    /// Dijkstra's algorithm. A path pays for its edges, if they have lengths, and for its interior vertices.
    pub fn grow(&mut self, network: &Network, source: u32, vertex_lengths: &Lengths, edge_lengths: Option<&Lengths>) {
        self.distances.clear();
        self.distances.resize(network.vertices(), f32::INFINITY);
        self.branches.resize(network.vertices(), Branch::default());
        self.order.clear();
        self.total_length = 0.0;
        self.distances[source as usize] = 0.0;
        self.heap.push(Reverse(source.into()));
        while let Some(Reverse(key)) = self.heap.pop() {
            // Distances include the length of the last vertex, so without edge lengths the first offer is final.
            let (distance, vertex) = (f32::from_bits((key >> 32) as u32), key as u32);
            if distance > self.distances[vertex as usize] {
                continue;
            }
            self.order.push(vertex);
            self.total_length += f64::from((distance - vertex_lengths.of(vertex)).max(0.0));
            for &(other, edge) in &network.arcs[network.offsets[vertex as usize]..network.offsets[vertex as usize + 1]]
            {
                let offer = distance + vertex_lengths.of(other) + edge_lengths.map_or(0.0, |lengths| lengths.of(edge));
                if offer < self.distances[other as usize] {
                    self.distances[other as usize] = offer;
                    self.branches[other as usize] = Branch { parent: vertex, edge, load: 1 };
                    self.heap.push(Reverse(u64::from(offer.to_bits()) << 32 | u64::from(other)));
                }
            }
        }
        self.branches[source as usize].load = 0;
        for &vertex in self.order[1..].iter().rev() {
            let branch = self.branches[vertex as usize];
            self.branches[branch.parent as usize].load += branch.load;
        }
    }

    /// Each vertex but the source, with its branch.
    pub fn reached(&self) -> impl Iterator<Item = (u32, Branch)> + '_ {
        self.order[1..].iter().map(|&vertex| (vertex, self.branches[vertex as usize]))
    }
}
