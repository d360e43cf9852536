//! What a routing proves.

use super::network::{Network, Tree};
use crate::linalg::ROUNDOFF;
use crate::problem::Objective;

/// Running totals of the paths through each edge and vertex. Every pair counted is an ordered pair.
pub(super) struct Tally {
    edges: Vec<u64>,
    vertices: Vec<u64>,
    unrouted: u64,
}

impl Tally {
    pub fn new(network: &Network) -> Self {
        Self { edges: vec![0; network.capacities.len()], vertices: vec![0; network.vertices()], unrouted: 0 }
    }

    pub fn add(&mut self, tree: &Tree) {
        self.unrouted += (self.vertices.len() - tree.order.len()) as u64;
        for (vertex, branch) in tree.reached() {
            self.edges[branch.edge as usize] += u64::from(branch.load);
            self.vertices[vertex as usize] += u64::from(branch.load - 1);
        }
    }

    /// The totals, after each of `sources` distinct sources was routed `passes` times.
    pub fn summarise(&self, network: &Network, sources: usize, passes: usize) -> Loads {
        let mut vertices = self.vertices.clone();
        vertices.sort_unstable_by(|a, b| b.cmp(a));
        let mut edges: Vec<(f64, f64)> = self
            .edges
            .iter()
            .zip(&network.capacities)
            .map(|(&load, &weight)| (load as f64, weight))
            .filter(|edge| edge.0 > 0.0)
            .collect();
        edges.sort_unstable_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
        let mut loads = Loads { sources, passes, excused: vec![self.unrouted.into()], edges };
        for load in vertices {
            loads.excused.push(loads.excused[loads.excused.len() - 1] + u128::from(load));
        }
        loads
    }
}

/// The sorted loads of a routing. It bounds the cut for any sizes.
pub(crate) struct Loads {
    sources: usize,
    passes: usize,
    /// Entry r is the pairs left unrouted, and the most paths that r removed vertices can have inside them.
    excused: Vec<u128>,
    /// Each edge's load and weight, least weight per load first.
    edges: Vec<(f64, f64)>,
}

impl Loads {
    /// The number of distinct sources, q.
    pub fn sources(&self) -> usize {
        self.sources
    }

    /// How many paths must cross cut edges, if `removed` vertices go and `separated` of the sources' pairs are parted.
    pub fn crossing_paths(&self, separated: u128, removed: usize) -> u128 {
        (separated * self.passes as u128).saturating_sub(self.excused[removed])
    }

    /// A lower bound on the cut for these sizes.
    pub fn least_cut(&self, sizes: &[usize], objective: Objective) -> f64 {
        // The sources may be the vertices that are separated from the fewest: the q smallest entries of v₀.
        let (mut sources, mut separated) = (self.sources, 0);
        for (entry, count) in objective.separated_ascending(sizes) {
            separated += entry as u128 * count.min(sources) as u128;
            sources = sources.saturating_sub(count);
        }
        let removed = sizes[objective.kept(sizes.len())..].iter().sum();
        // No set of edges carries that many paths for less weight than the best fractional knapsack.
        let rounding = 1.0 - ROUNDOFF * (self.edges.len() + 8) as f64;
        let (mut paths, mut cut) = (self.crossing_paths(separated, removed) as f64 * rounding, 0.0);
        for &(load, weight) in &self.edges {
            if paths <= 0.0 {
                break;
            }
            cut += weight * (paths / load).min(1.0);
            paths -= load;
        }
        cut * rounding
    }
}
