//! `eig-opt`: Theorem 3.7 holds for every diagonal d and is concave in it, so search for the best.
//!
//! The search runs on cheap estimates of a smoothed bound. Only the d that it ends with is enclosed.

mod ascent;
mod smoothing;

use super::pairing::Pairing;
use super::spectral::{self, RowSums};
use super::{Context, Relaxation};
use crate::control::Stopped;
use crate::eigen::{BOTTOM, Shift, TOP, Tracker};
use crate::error::Result;
use crate::linalg::{add_multiple, dot};
use crate::operator::Operator;
use ascent::{Ascent, Point};
use smoothing::soft_largest_product;

/// The smoothing of each stage, as a share of the gap that is left.
const STAGES: [f64; 4] = [0.2, 0.06, 0.02, 0.005];
const EVALUATIONS: f64 = 240.0;
const WORK: f64 = 5e9;

pub(super) fn bound(context: &Context<'_>) -> Result<Relaxation> {
    spectral::with_diagonal(context, &best(context)?)
}

/// The best diagonal that the budget finds.
pub(crate) fn best(context: &Context<'_>) -> Result<Vec<f64>> {
    let pairing = spectral::pairing(context, true)?;
    let mut landscape = Landscape::new(context, &pairing);
    let (mut start, degrees) =
        (Shift::None.diagonal(context.problem.graph), Shift::Degrees.diagonal(context.problem.graph));
    let from_laplacian = landscape.evaluate(&degrees, 0.0, 12)?.value;
    if landscape.evaluate(&start, 0.0, 12)?.value < from_laplacian {
        start = degrees;
        landscape.evaluate(&start, 0.0, 12)?;
    }
    // Vertices of high degree can bear, and need, larger changes.
    let metric: Vec<f64> = (0..start.len()).map(|vertex| context.problem.graph.degree(vertex) as f64 + 1.0).collect();
    let mut ascent = Ascent::new(start, metric);
    for (stage, share) in STAGES.into_iter().enumerate() {
        let allowance = context.effort * (stage + 1) as f64 / STAGES.len() as f64;
        let gap = (context.upper - landscape.best.0)
            .max(0.01 * context.upper.abs())
            .max(0.1 * context.problem.graph.typical_weight());
        ascent.climb(share * gap, |diagonal| {
            let spent = (landscape.evaluations / EVALUATIONS).max(landscape.tracker.work / WORK);
            context.control.report("diagonal", (100.0 * spent / context.effort).min(100.0) as u64, Some(100));
            let goes_on = spent < allowance && landscape.best.0 < context.enough + 0.3;
            goes_on.then(|| landscape.evaluate(diagonal, share * gap, 3)).transpose()
        })?;
        tracing::debug!(stage, best = landscape.best.0, landscape.evaluations, landscape.tracker.work);
    }
    Ok(landscape.best.1)
}

/// Equation (3.13) as a function of d.
struct Landscape<'a> {
    context: &'a Context<'a>,
    tracker: Tracker,
    /// Half the pairing's weights.
    weights: [Vec<f64>; 2],
    /// The constant and linear terms together are −max ⟨Ge, any permutation of this⟩. Descending.
    levels: Vec<f64>,
    /// The best estimate of the unsmoothed bound, and its d.
    best: (f64, Vec<f64>),
    evaluations: f64,
}

impl<'a> Landscape<'a> {
    fn new(context: &'a Context<'a>, pairing: &Pairing) -> Self {
        let (problem, vertices) = (context.problem, context.problem.graph.vertices());
        let offset = 0.5 * problem.objective.separated_pairs(problem.sizes) / vertices as f64;
        let level =
            |(entry, count): (usize, usize)| std::iter::repeat_n((offset - entry as f64) / vertices as f64, count);
        Self {
            context,
            tracker: Tracker::new(vertices, pairing.wanted(), context.control),
            weights: pairing.weights.clone().map(|weights| weights.iter().map(|weight| 0.5 * weight).collect()),
            levels: problem.objective.separated_ascending(problem.sizes).into_iter().flat_map(level).collect(),
            best: (f64::MIN, vec![0.0; vertices]),
            evaluations: 0.0,
        }
    }

    /// The bound, lowered by smoothing by at most about `blur`, and its gradient.
    fn evaluate(&mut self, diagonal: &[f64], blur: f64, rounds: usize) -> Result<Point, Stopped> {
        let operator = Operator::new(&self.context.spectra.adjacency, diagonal, true);
        let estimates = self.tracker.follow(&operator, rounds, self.context.control)?;
        let mean_level = self.levels.iter().sum::<f64>() / self.levels.len() as f64;
        let variation: f64 = self.levels.iter().map(|level| (level - mean_level).powi(2)).sum();
        let row_sums = RowSums::unsorted(self.context.problem.graph, diagonal);
        let linear = soft_largest_product(&row_sums, &self.levels, blur / variation.max(1e-3));
        let (mut exact, mut point) = (-linear.exact, Point { value: -linear.value, gradient: linear.gradient });
        for end in [TOP, BOTTOM].into_iter().filter(|&end| !self.weights[end].is_empty()) {
            let (weights, estimate) = (&self.weights[end], &estimates[end]);
            let term = soft_largest_product(&estimate.values, weights, blur / dot(weights, weights));
            (exact, point.value) = (exact - term.exact, point.value - term.value);
            // An eigenvalue of Ĝ falls by pⱼ² as dⱼ rises.
            for (column, &share) in
                term.gradient.iter().enumerate().filter(|(_, share)| share.abs() > 1e-9 * weights[0])
            {
                let squares: Vec<f64> =
                    estimate.vectors.col_as_slice(column).iter().map(|entry| entry * entry).collect();
                add_multiple(&mut point.gradient, [share, -share][end], &squares);
            }
        }
        self.evaluations += 1.0;
        tracing::trace!(exact, smooth = point.value);
        if exact > self.best.0 {
            self.best = (exact, diagonal.to_vec());
        }
        Ok(point)
    }
}
