//! Starts from METIS for sparse graphs, brought to the exact sizes and refined.

use rand::Rng;
use rayon::prelude::*;

use super::metis::Metis;
use super::{Candidate, exchange, repair, separator, set_sizes};
use crate::control::Control;
use crate::problem::Problem;

/// The budget, in edges given to METIS.
const WORK: f64 = 4e6;
const MOST_TRIES: f64 = 24.0;
/// Tries between two looks at whether the cut is already 0.
const WAVE: usize = 4;

/// The best of several tries, or `None` where METIS does not apply.
pub(crate) fn start(problem: &Problem<'_>, effort: f64, control: &Control) -> Option<Candidate> {
    let _span = tracing::info_span!("multilevel").entered();
    let (graph, sizes) = (problem.graph, &problem.sizes[..problem.kept()]);
    if graph.mean_degree() > 100.0 && graph.edges() > 200_000 {
        return None;
    }
    let metis = Metis::new(graph)?;
    // METIS fails noisily when a part comes out empty, so small sets are left for the repair to grow.
    let least = (graph.vertices() / sizes.len() / 4).max(8);
    let large: Vec<usize> = (0..sizes.len()).filter(|&set| sizes.len() == 2 || sizes[set] >= least).collect();
    let large_sizes: Vec<usize> = large.iter().map(|&set| sizes[set]).collect();
    let try_work = (graph.edges() + 2 * graph.vertices()) as f64 * (sizes.len() as f64).log2().max(1.0);
    let tries = (effort * (WORK / try_work).min(MOST_TRIES)).ceil() as usize;

    let attempt = |index: usize| {
        let mut random = control.random("multilevel", index as u64);
        // The removed set can absorb some imbalance, and so can the exchanges.
        let (slack, seed) = ([1, 1, 10, 30][index % 4], random.random_range(0..1 << 30));
        let sets = if sizes.len() == 2 && problem.removed() > 0 && index % 3 == 2 {
            let slack = 1000 * (sizes[0].abs_diff(sizes[1]) + problem.removed()) / (sizes[0] + sizes[1]);
            larger_side_to_larger_set(metis.separator(slack as i32, seed, control)?, sizes)
        } else if large.len() >= 2 {
            let recursive = sizes.len() == 2 || index % 2 == 1;
            metis
                .partition(&large_sizes, recursive, slack, seed, control)?
                .into_iter()
                .map(|part| large[part as usize] as u32)
                .collect()
        } else {
            vec![large.first().map_or(0, |&set| set as u32); graph.vertices()]
        };
        let finish = |sets| {
            exchange::improve(problem, repair::to_exact_sizes(problem, sets), 0.3 * effort, index as u64, control)
        };
        let mut candidate = finish(sets);
        // When a separator of about the removed size is in reach, minimum vertex cuts find it better than moves do.
        if sizes.len() == 2
            && candidate.cut > 0.0
            && candidate.cut < 4.0 * problem.removed() as f64 * graph.typical_weight()
        {
            let sides = separator::improve_two_sides(
                graph,
                candidate.sets.clone(),
                [sizes[0], sizes[1]],
                problem.removed(),
                &mut random,
                control,
            );
            candidate.keep_better(finish(sides));
        }
        Some(candidate)
    };
    let mut best: Option<Candidate> = None;
    for first in (0..tries).step_by(WAVE) {
        control.report("multilevel", first as u64, Some(tries as u64));
        let wave: Vec<Candidate> = (first..tries.min(first + WAVE)).into_par_iter().filter_map(attempt).collect();
        best = Candidate::best(best.into_iter().chain(wave));
        if control.is_stopped() || best.as_ref().is_some_and(|best| best.cut == 0.0) {
            break;
        }
    }
    best
}

fn larger_side_to_larger_set(mut labels: Vec<u32>, sizes: &[usize]) -> Vec<u32> {
    let sides = set_sizes(&labels, 3);
    if (sides[0] > sides[1]) != (sizes[0] > sizes[1]) {
        labels.iter_mut().filter(|label| **label < 2).for_each(|label| *label = 1 - *label);
    }
    labels
}
