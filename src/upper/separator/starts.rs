//! Starts whose sides consist of several pieces.

use std::collections::BTreeMap;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::labelling::Labelling;
use crate::control::{Control, Random};
use crate::graph::Graph;
use crate::upper::metis::Metis;
use crate::upper::set_sizes;

/// The grouping of pieces into two sides with the fewest boundary vertices for its balance. A side may then
/// consist of pieces far apart, which bisection rarely finds.
pub(super) fn group_into_two(graph: &Graph, labels: &[u32], pieces: usize, cap: usize) -> Vec<u32> {
    // How many vertices have each set of pieces in their closed neighbourhood.
    let mut touching = BTreeMap::new();
    for (vertex, &own) in labels.iter().enumerate() {
        let set = graph.neighbours(vertex).iter().fold(1_u32 << own, |set, &other| set | 1 << labels[other as usize]);
        *touching.entry(set).or_insert(0_usize) += 1;
    }
    let sizes = set_sizes(labels, pieces);
    let cost = |group: u32| {
        let boundary: usize =
            touching.iter().filter(|&(set, _)| set & group != 0 && set & !group != 0).map(|(_, count)| count).sum();
        let side: usize = (0..pieces).filter(|piece| group >> piece & 1 == 1).map(|piece| sizes[piece]).sum();
        boundary as f64 / side.min(labels.len() - side).min(labels.len().saturating_sub(cap).max(1)).pow(2) as f64
    };
    let best = (1..1 << (pieces - 1))
        .map(|group| (cost(group), group))
        .filter(|choice| choice.0.is_finite())
        .min_by(|a, b| a.0.total_cmp(&b.0));
    labels.iter().map(|piece| best.map_or(1, |choice| choice.1) >> piece & 1).collect()
}

/// Keeps one of the smaller components that a separator cuts off, and splits all the rest anew, unevenly.
pub(super) fn split_remainder(
    graph: &Graph,
    earlier: &Labelling,
    cap: usize,
    random: &mut Random,
    control: &Control,
) -> Option<Vec<u32>> {
    let components = graph.components(|vertex| earlier.labels[vertex] < 2);
    let smaller = components.get(1..).filter(|smaller| smaller.len() > 1 && !control.is_stopped())?;
    let kept = smaller.choose_weighted(random, Vec::len).ok()?;
    let mut labels = vec![0; graph.vertices()];
    kept.iter().flat_map(|&vertex| graph.neighbours(vertex as usize)).for_each(|&other| labels[other as usize] = 2);
    kept.iter().for_each(|&vertex| labels[vertex as usize] = 1);
    let rest: Vec<u32> = (0..).zip(&labels).filter(|(_, label)| **label == 0).map(|(vertex, _)| vertex).collect();
    let (metis, seed) = (Metis::new(&graph.induced(&rest))?, random.random_range(0..1 << 30));
    let larger = cap.min(rest.len() * 19 / 20).max(rest.len() / 2);
    let split = match random.random_bool(0.5) {
        true => metis.separator((2000 * larger / rest.len()).saturating_sub(1000) as i32, seed, control)?,
        false => metis.partition(&[larger, rest.len() - larger], true, 30, seed, control)?,
    };
    let sides = set_sizes(&split, 3);
    let names = if sides[0] >= sides[1] { [0, 1, 2] } else { [1, 0, 2] };
    rest.iter().zip(split).for_each(|(&vertex, side)| labels[vertex as usize] = names[side as usize]);
    Some(labels)
}
