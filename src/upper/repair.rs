//! Brings any assignment to the exact sizes, by the cheapest moves from sets too full to sets too empty.

use std::collections::BinaryHeap;

use super::{Candidate, set_sizes, sort_key};
use crate::problem::Problem;

/// A vertex of higher degree is not rescored each time that a neighbour moves, only when its turn comes.
const HUB_DEGREE: usize = 128;

pub(super) fn to_exact_sizes(problem: &Problem<'_>, sets: Vec<u32>) -> Candidate {
    let (graph, count) = (problem.graph, problem.sizes.len());
    let excess: Vec<isize> = set_sizes(&sets, count)
        .iter()
        .zip(problem.sizes.iter())
        .map(|(&size, &target)| size as isize - target as isize)
        .collect();
    let short = (0..count).filter(|&set| excess[set] < 0).collect();
    let mut repair =
        Repair { problem, sets, excess, short, ties: vec![0.0; count], scale: graph.typical_weight().recip() };
    let mut heap: BinaryHeap<_> =
        (0..graph.vertices()).filter_map(|vertex| Some((repair.best_move(vertex)?.0, 0, vertex))).collect();
    let mut clock = 0_usize;
    while let Some((key, _, vertex)) = heap.pop() {
        let Some((gain, to)) = repair.best_move(vertex) else { continue };
        if gain < key {
            heap.push((gain, clock, vertex));
            continue;
        }
        repair.excess[repair.sets[vertex] as usize] -= 1;
        repair.excess[to] += 1;
        repair.sets[vertex] = to as u32;
        repair.short.retain(|&set| repair.excess[set] < 0);
        clock += 1;
        let nearby = graph
            .neighbours(vertex)
            .iter()
            .map(|&other| other as usize)
            .filter(|&other| graph.degree(other) <= HUB_DEGREE);
        heap.extend(nearby.filter_map(|other| Some((repair.best_move(other)?.0, clock, other))));
    }
    Candidate::new(problem, repair.sets)
}

struct Repair<'a> {
    problem: &'a Problem<'a>,
    sets: Vec<u32>,
    excess: Vec<isize>,
    /// The sets that lack vertices.
    short: Vec<usize>,
    /// Scratch: one vertex's weight to each set. All 0 between uses.
    ties: Vec<f64>,
    scale: f64,
}

impl Repair<'_> {
    /// The gain and the target, if the vertex's set is too full.
    fn best_move(&mut self, vertex: usize) -> Option<(i32, usize)> {
        let (graph, kept, from) = (self.problem.graph, self.problem.kept(), self.sets[vertex] as usize);
        if self.excess[from] <= 0 {
            return None;
        }
        let mut to_kept = 0.0;
        for (other, weight) in graph.edges_of(vertex) {
            self.ties[self.sets[other] as usize] += weight;
            to_kept += if (self.sets[other] as usize) < kept { weight } else { 0.0 };
        }
        let cost = |set: usize| if set < kept { to_kept - self.ties[set] } else { 0.0 };
        let best = self.short.iter().map(|&to| (sort_key((cost(from) - cost(to)) * self.scale), to)).max();
        graph.neighbours(vertex).iter().for_each(|&other| self.ties[self.sets[other as usize] as usize] = 0.0);
        best
    }
}
