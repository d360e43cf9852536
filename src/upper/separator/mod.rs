//! Small vertex separators: multilevel starts, improved by minimum vertex cuts in a band.

mod cutter;
mod labelling;
mod paths;
mod starts;

use rand::Rng;
use rayon::prelude::*;

use super::metis::Metis;

use crate::control::{Control, Random};
use crate::graph::Graph;

use crate::problem::Balance;
use labelling::Labelling;

/// The budget, in edges given to METIS.
const WORK: f64 = 4e6;
const MOST_TRIES: f64 = 56.0;
/// A start may be put together from up to this many pieces.
const MOST_PIECES: usize = 12;
/// A start is given up after this many bands in a row bring nothing.
const IDLE_BANDS: usize = 2;

/// Each vertex's side, with the separator last, if a separator within the balance was found.
pub(crate) fn find(graph: &Graph, balance: Balance, effort: f64, control: &Control) -> Option<Vec<u32>> {
    let _span = tracing::info_span!("separator").entered();
    let (parts, caps) = (balance.parts, vec![balance.cap; balance.parts]);
    let simple = [Labelling::from_components(graph, &caps, |_| true), Labelling::from_independent_set(graph, &caps)];
    let mut best = simple.into_iter().flatten().min_by_key(Labelling::size);
    // METIS fails noisily when a part comes out empty.
    let metis = Metis::new(graph).filter(|_| parts == 2 || graph.vertices() >= 8 * parts);
    let try_work = (graph.edges() + 2 * graph.vertices()) as f64 * (parts as f64).log2();
    let tries = (effort * (WORK / try_work).min(MOST_TRIES)).ceil() as usize;
    let attempt = |index: usize| {
        control.report("separator", index as u64, None);
        let mut random = control.random("separator", index as u64);
        let (room, seed) = (
            1000 * (parts * balance.cap).saturating_sub(graph.vertices()) / graph.vertices(),
            random.random_range(0..1 << 30),
        );
        let slack = room.clamp(20, 900) as i32;
        // The cuts restore the balance, so the starts may stray from it. Variety finds the basins that METIS misses.
        let start = metis.as_ref().and_then(|metis| match (parts, index % 4) {
            (2, 0) => metis.separator(slack, seed, control),
            (2, 2) => metis.separator(random.random_range(slack / 4..=2 * slack), seed, control),
            (2, _) => {
                let pieces = random.random_range(4..=MOST_PIECES).min(graph.vertices() / 16).max(2);
                let labels = metis.partition(&vec![1; pieces], false, 600, seed, control)?;
                Some(starts::group_into_two(graph, &labels, pieces, balance.cap))
            }
            _ => metis.partition(&vec![1; parts], false, slack / (1 + index as i32 % 3), seed, control),
        });
        let start = start.and_then(|labels| Labelling::settle(graph, labels, &caps)).or_else(|| best.clone())?;
        let improved = improve(graph, start, &caps, balance.least_size(), &mut random, control);
        tracing::debug!(index, size = improved.size());
        Some(improved)
    };
    if best.as_ref().is_none_or(|best| best.size() > balance.least_size()) {
        let mut found: Vec<Labelling> = (0..tries).into_par_iter().with_max_len(1).filter_map(attempt).collect();
        let second_attempt = |(index, earlier): (usize, &Labelling)| {
            let mut random = control.random("second separator", index as u64);
            let start = starts::split_remainder(graph, earlier, balance.cap, &mut random, control)?;
            let improved = improve(
                graph,
                Labelling::settle(graph, start, &caps)?,
                &caps,
                balance.least_size(),
                &mut random,
                control,
            );
            tracing::debug!(index = index + tries, size = improved.size());
            Some(improved)
        };
        found.sort_by_key(Labelling::size);
        let leaders: Vec<&Labelling> =
            found.iter().take(if parts == 2 { tries.div_ceil(4) } else { 0 }).cycle().take(tries).collect();
        let more: Vec<Labelling> =
            leaders.into_par_iter().enumerate().with_max_len(1).filter_map(second_attempt).collect();
        best = best.into_iter().chain(found).chain(more).min_by_key(Labelling::size);
    }
    best.map(|best| best.labels)
}

/// Turns a three-way partition into a separator with sides within `caps`, as small as `enough` if it can.
pub(super) fn improve_two_sides(
    graph: &Graph,
    labels: Vec<u32>,
    caps: [usize; 2],
    enough: usize,
    random: &mut Random,
    control: &Control,
) -> Vec<u32> {
    Labelling::settle(graph, labels.clone(), &caps)
        .map_or(labels, |start| improve(graph, start, &caps, enough, random, control).labels)
}

fn improve(
    graph: &Graph,
    mut best: Labelling,
    caps: &[usize],
    enough: usize,
    random: &mut Random,
    control: &Control,
) -> Labelling {
    let (mut idle, mut work) = (0, cutter::budget(graph));
    while idle < IDLE_BANDS && best.size() > enough && work > 0.0 && !control.is_stopped() {
        let mut labels = best.labels.clone();
        if let [first, second] = *caps {
            cutter::improve(graph, &mut labels, [first, second], &mut work, random, control);
        } else {
            for pair in best.adjacent_sides(graph) {
                improve_pair(graph, &mut labels, pair, caps, &mut work, random, control);
            }
        }
        let settled = Labelling::settle(graph, labels, caps).unwrap_or_else(|| best.clone());
        let packed = Labelling::from_components(graph, caps, |vertex| (settled.labels[vertex] as usize) < caps.len());
        let next = packed.filter(|packed| packed.size() < settled.size()).unwrap_or(settled);
        idle = if next.size() < best.size() { 0 } else { idle + 1 };
        if next.size() <= best.size() {
            best = next;
        }
    }
    best
}

/// Cuts anew between two sides, on the subgraph of those and the separator vertices that touch no other.
fn improve_pair(
    graph: &Graph,
    labels: &mut [u32],
    pair: [u32; 2],
    caps: &[usize],
    work: &mut f64,
    random: &mut Random,
    control: &Control,
) {
    if *work <= 0.0 || control.is_stopped() {
        return;
    }
    let names = [pair[0], pair[1], caps.len() as u32];
    let local = |vertex: u32| names.iter().position(|&name| name == labels[vertex as usize]);
    let belongs = |&vertex: &u32| {
        local(vertex).is_some_and(|side| {
            side < 2 || graph.neighbours(vertex as usize).iter().all(|&other| local(other).is_some())
        })
    };
    let members: Vec<u32> = (0..graph.vertices() as u32).filter(belongs).collect();
    let mut sides: Vec<u32> = members.iter().filter_map(|&vertex| Some(local(vertex)? as u32)).collect();
    *work -= graph.vertices() as f64;
    cutter::improve(&graph.induced(&members), &mut sides, pair.map(|side| caps[side as usize]), work, random, control);
    members.iter().zip(sides).for_each(|(&vertex, side)| labels[vertex as usize] = names[side as usize]);
}
