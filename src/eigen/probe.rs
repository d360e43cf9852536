//! The random test that no eigenvalue hides above a ceiling, outside the vectors found.
//!
//! Let u be a unit eigenvector of M with eigenvalue λ ≥ μ, and let μ lie above T's spectrum. Multiplying the
//! Lanczos relation by uᵀ gives ‖Ωᵀu‖ ≤ ‖Ω‖·(β|y_last| + δ‖y‖₁) with y = (μI − T)⁻¹e₁, since y is positive and
//! falls as μ rises. But ‖Ωᵀu‖² is χ² with 8 degrees of freedom, so it is very rarely small. That one event
//! covers every μ and every step, so the test may stop when it likes and take the least μ that passes.

use rand::Rng;
use rand_distr::StandardNormal;

use super::SIGNS;
use super::lanczos::Recurrence;
use super::ritz::RitzPairs;
use super::spectrum::disc_edge;
use crate::control::Control;
use crate::linalg::bisect;
use crate::linalg::block::Block;
use crate::operator::Operator;

/// The chance that any test, in any round at either end, passes a ceiling that is too low.
pub(super) const FAILURE_PROBABILITY: f64 = 1e-10;

const MOST_STEPS: usize = 20_000;

/// What one end hopes for.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// A ceiling this low is good enough.
    pub ceiling: f64,
    /// An eigenvalue above this must be found and added instead.
    pub alarm: f64,
}

pub(super) struct Outcome {
    /// The least ceiling that passed at each end. It is Gershgorin's if no lower one did.
    pub ceilings: [f64; 2],
    /// The ends at which an eigenvalue turned up above the alarm.
    pub missed: [bool; 2],
}

/// Runs until every end with a goal has met it, an eigenvalue turns up, or the run stops.
pub(super) fn run(
    operator: &Operator<'_>,
    pairs: &RitzPairs,
    goals: [Option<Goal>; 2],
    round: u32,
    control: &Control,
) -> Outcome {
    // The stream is the test's own: a vector that an engine has seen is not independent of what it found.
    // It differs between diagonals too, since a tuned one may depend on how earlier tests went.
    let mut random = control.random("enclosure", operator.fingerprint().wrapping_add(round.into()));
    let mut start = Block::zeros(operator.rows());
    start.fill_with(|| random.sample(StandardNormal));
    let mut recurrence = Recurrence::new(operator, &pairs.vectors, start);
    // P(χ²₈ < t²) ≤ (t²/2)⁴/24, and the rounds' chances sum to half the total at each end.
    let chance = FAILURE_PROBABILITY / 2_f64.powi(round as i32 + 2);
    let threshold = 0.99 * (2.0 * (24.0 * chance).powf(0.25)).sqrt() / recurrence.start_norm;
    let mut missed = [false; 2];
    for step in 1..=MOST_STEPS {
        let goes_on = recurrence.advance();
        if goes_on && step > 256 && step % 16 != 0 && !control.is_stopped() {
            continue;
        }
        let mut settled = true;
        for (end, goal) in goals.iter().enumerate().filter_map(|(end, goal)| Some((end, (*goal)?))) {
            missed[end] = Evidence::under(&recurrence, end, goal.alarm).is_none();
            let Some(evidence) = Evidence::under(&recurrence, end, goal.ceiling) else { continue };
            // Once only the rounding term is left, more steps cannot help.
            settled &= evidence.total(pairs.slack) < threshold || evidence.truncation < 0.01 * threshold;
        }
        control.report("enclosure", step as u64, None);
        if settled || missed.contains(&true) || !goes_on || control.is_stopped() {
            break;
        }
    }
    tracing::debug!(round, steps = recurrence.alphas.len(), ?missed, "probed");
    let least_ceiling = |end: usize| {
        let passes = |ceiling| {
            Evidence::under(&recurrence, end, ceiling).is_some_and(|evidence| evidence.total(pairs.slack) < threshold)
        };
        bisect(disc_edge(operator, end), -disc_edge(operator, 1 - end), 60, passes)
    };
    Outcome { ceilings: [0, 1].map(least_ceiling), missed }
}

struct Evidence {
    /// β|y_last|.
    truncation: f64,
    /// ‖y‖₁.
    length: f64,
}

impl Evidence {
    /// Solves (μI − T)y = e₁ for one end, unless μ is not above T's spectrum.
    fn under(recurrence: &Recurrence<'_, f64>, end: usize, ceiling: f64) -> Option<Self> {
        let (alphas, betas) = (&recurrence.alphas, &recurrence.betas);
        // Eliminating from the last row up, yⱼ = yⱼ₋₁·βⱼ₋₁/pivotⱼ. All pivots are positive exactly if μI − T ≻ 0.
        let mut pivots = vec![0.0; alphas.len()];
        let mut correction = 0.0;
        for row in (0..alphas.len()).rev() {
            pivots[row] = Some(ceiling - SIGNS[end] * alphas[row] - correction).filter(|&pivot| pivot > 0.0)?;
            correction = row.checked_sub(1).map_or(0.0, |above| betas[above].powi(2) / pivots[row]);
        }
        let mut evidence = Self { truncation: 1.0, length: 0.0 };
        for (pivot, beta) in pivots.iter().zip(betas) {
            evidence.length += evidence.truncation / pivot;
            evidence.truncation *= beta / pivot;
        }
        Some(evidence)
    }

    /// `rounding` is δ, the error of one step. The second term also covers the rounding of Ω's projection.
    fn total(&self, rounding: f64) -> f64 {
        self.truncation + rounding * (self.length + 1.0)
    }
}
