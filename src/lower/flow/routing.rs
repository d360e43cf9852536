//! Spreads the load by multiplicative weights: a few trees at a time, each under the lengths that the earlier left.

use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::lengths::Lengths;
use super::loads::{Loads, Tally};
use super::network::{Network, Tree};
use crate::control::Control;
use crate::graph::Graph;

/// The default budget, in arcs scanned.
const WORK: f64 = 2e9;
/// A vertex costs as much as this many arcs, for its turn on the heap.
const VERTEX_WORK: f64 = 20.0;
/// More trees than this, or than a dozen passes, add nothing.
const MOST_TREES: f64 = 24_000.0;

/// What a routing is meant to prove.
pub(crate) struct Aim<'a> {
    /// The vertices that a typical source is separated from, given the number removed.
    pub demand: &'a (dyn Fn(f64) -> f64 + Sync),
    /// The number of vertices removed. If no edge may be cut, this is a first guess at the number needed.
    pub removed: f64,
    /// A first guess at the cut, if edges may be cut.
    pub cut: Option<f64>,
    /// The bound that some loads give. The routing ends once it is above `enough`.
    pub score: &'a (dyn Fn(&Loads) -> f64 + Sync),
    pub enough: f64,
}

/// How many shortest-path trees the budget buys.
pub(crate) fn tree_count(graph: &Graph, effort: f64) -> usize {
    let vertices = graph.vertices() as f64;
    let affordable = WORK / (VERTEX_WORK * vertices + 2.0 * graph.edges() as f64);
    (effort * affordable.min((200.0 * vertices).min(MOST_TREES).max(12.0 * vertices))).ceil() as usize
}

/// The best loads found. They are valid even if the run stops.
pub(crate) fn route(graph: &Graph, aim: &Aim<'_>, effort: f64, control: &Control) -> Loads {
    let _span = tracing::info_span!("routing").entered();
    let network = Network::new(graph);
    let mut router = Router::new(graph, &network, aim, tree_count(graph, effort), control);
    let mut best = (f64::MIN, Tally::new(&network).summarise(&network, 0, 0));
    // A source helps only if it is separated from more vertices than it cannot reach.
    let demand = (aim.demand)(aim.removed);
    let helpful =
        network.component_sizes.iter().filter(|&&size| (graph.vertices() - size) as f64 <= demand).sum::<usize>();
    let mut sources: Vec<u32> = (0..helpful as u32).collect();
    let mut random = control.random("sources", 0);
    sources.shuffle(&mut random);

    // The first trees only shape the lengths, and are not counted.
    let warm_up: Vec<u32> =
        sources.iter().rev().copied().cycle().take((router.budget / 5).min(sources.len().max(500))).collect();
    router.send(&warm_up, None);
    sources.truncate(router.budget - router.sent);
    let (mut tally, mut passes) = (Tally::new(&network), 0_usize);
    let most_passes = (router.budget - router.sent).checked_div(sources.len()).unwrap_or(0);
    for pass in 1..=most_passes {
        let sent = router.send(&sources, Some(&mut tally));
        passes += 1;
        // A pass cut short is a valid sample only if it stands alone.
        if sent == sources.len() || passes == 1 {
            let loads = tally.summarise(&network, sent, passes);
            let score = (aim.score)(&loads);
            tracing::trace!(
                pass,
                passes,
                score,
                vertex_mass = router.vertices.mass,
                edge_mass = router.edges.as_ref().map(|lengths| lengths.mass)
            );
            if score > best.0 {
                best = (score, loads);
            }
        }
        if best.0 > aim.enough || control.is_stopped() {
            break;
        }
        if pass == most_passes / 4 {
            (tally, passes) = (Tally::new(&network), 0);
        }
        sources.shuffle(&mut random);
    }
    best.1
}

struct Router<'a> {
    network: &'a Network,
    aim: &'a Aim<'a>,
    vertices: Lengths,
    edges: Option<Lengths>,
    /// The trees of one batch, which grow in parallel under the same lengths.
    trees: Vec<Tree>,
    sent: usize,
    budget: usize,
    control: &'a Control,
}

impl<'a> Router<'a> {
    fn new(graph: &Graph, network: &'a Network, aim: &'a Aim<'a>, budget: usize, control: &'a Control) -> Self {
        let (mut random, typical) = (control.random("lengths", 0), graph.typical_weight());
        let scaled = network.capacities.iter().map(|capacity| (capacity / typical).max(1e-9) as f32);
        let capacities = if graph.is_weighted() { scaled.collect() } else { Vec::new() };
        let edges = aim
            .cut
            .map(|cut| Lengths::new(network.capacities.len(), capacities, (cut / typical).max(1.0), &mut random));
        let vertices = Lengths::new(network.vertices(), Vec::new(), aim.removed, &mut random);
        let batch = if network.vertices() < 200 { 1 } else { (2 * rayon::current_num_threads()).min(16) };
        Self {
            network,
            aim,
            vertices,
            edges,
            trees: (0..batch).map(|_| Tree::default()).collect(),
            sent: 0,
            budget,
            control,
        }
    }

    /// Routes from each source in turn, and returns how many were done before the run stopped.
    fn send(&mut self, sources: &[u32], mut tally: Option<&mut Tally>) -> usize {
        let (first, mut trees) = (self.sent, std::mem::take(&mut self.trees));
        for batch in sources.chunks(trees.len()).take_while(|_| !self.control.is_stopped()) {
            let grow = |(tree, &source): (&mut Tree, &u32)| {
                tree.grow(self.network, source, &self.vertices, self.edges.as_ref())
            };
            trees.par_iter_mut().zip(batch).for_each(grow);
            for tree in &trees[..batch.len()] {
                tally.iter_mut().for_each(|tally| tally.add(tree));
                self.learn(tree);
            }
            self.control.report("routing", self.sent as u64, Some(self.budget as u64));
        }
        self.trees = trees;
        self.sent - first
    }

    fn learn(&mut self, tree: &Tree) {
        self.sent += 1;
        let unrouted = (self.network.vertices() - tree.order.len()) as f64;
        let demand = ((self.aim.demand)(self.vertices.mass) - unrouted).max(1.0);
        // A bottleneck of c elements shares each source's demand c ways, so larger cuts need a higher rate.
        let bottleneck = self.vertices.mass + self.edges.as_ref().map_or(0.0, |lengths| lengths.mass);

        let rate = ((bottleneck / self.sent as f64).sqrt().min(0.7) / demand) as f32;
        self.vertices.raise(rate, tree.reached().map(|(vertex, branch)| (vertex, branch.load - 1)));
        self.edges
            .iter_mut()
            .for_each(|lengths| lengths.raise(rate, tree.reached().map(|(_, branch)| (branch.edge, branch.load))));
        // The lengths are a fractional cut when a source's paths add up to its demand, which sets the unknown mass.
        let shortfall = (1.0 - tree.total_length / demand).clamp(-1.0, 1.0);
        self.edges
            .as_mut()
            .unwrap_or(&mut self.vertices)
            .adjust_mass(1.0 + shortfall * 0.3 / (self.sent as f64 + 20.0).sqrt());
        if self.sent.is_multiple_of(16) {
            self.vertices.tidy();
            self.edges.iter_mut().for_each(Lengths::tidy);
        }
    }
}
