//! The block engine: block Lanczos on a Chebyshev filter whose edges come from a survey.

use super::chebyshev::Chebyshev;
use super::restart::{self, Transform};
use super::search::{Found, Search, Task};
use super::survey::Survey;
use super::{BOTTOM, Engine, TOP};
use crate::control::{Random, Stopped};
use crate::linalg::block::{Block, convert};
use crate::linalg::simd::Real;

const MOST_DEGREE: usize = 301;
/// `f32` serves while the residuals asked for are at least this share of the norm.
const SINGLE_PRECISION_RESIDUAL: f64 = 6e-6;

/// Whether this engine beats ARPACK by a factor of two. `docs/performance.md` has the measurements.
#[cfg(feature = "arpack")]
pub(super) fn is_clearly_faster(operator: &crate::operator::Operator<'_>) -> bool {
    operator.rows() >= 900
}

pub(super) struct FilteredLanczos;

impl Search for FilteredLanczos {
    fn engine(&self) -> Engine {
        Engine::Block
    }

    fn search(&self, task: Task<'_>, random: &mut Random) -> Result<Found, Stopped> {
        search_beyond(task, &[], [f64::MIN; 2], random)
    }
}

/// Searches the complement of `locked`, whose Ritz values reach to `known` at each end.
pub(super) fn search_beyond(
    task: Task<'_>,
    locked: &[Block<f64>],
    known: [f64; 2],
    random: &mut Random,
) -> Result<Found, Stopped> {
    let narrow_locked = convert(locked);
    let survey = Survey::take(task, &narrow_locked, random)?;
    let outer = [TOP, BOTTOM].map(|end| survey.extremes[end].max(known[end]));
    let norm = outer[TOP].abs().max(outer[BOTTOM].abs());
    let parts = if survey.ends_are_alike(task) { vec![task] } else { vec![task.at(TOP), task.at(BOTTOM)] };
    let mut found = Found::default();
    for task in parts.into_iter().filter(|task| task.wanted != [0, 0]) {
        let inner = [TOP, BOTTOM]
            .map(|end| if task.wanted[end] > 0 { survey.cuts[end] } else { survey.edges[end].max(known[end]) });
        // A low degree needs the fewest products, and a high one the least orthogonalisation.
        let growth = if task.operator.graph().mean_degree() > 400.0 { 3.0 } else { 5.0 };

        let filter = Filter { chebyshev: Chebyshev::design(inner, outer, growth, MOST_DEGREE), task };
        let fits_single = |end: usize| {
            task.wanted[end] == 0 || task.residual(norm, 0.15 * survey.depth(end)) >= SINGLE_PRECISION_RESIDUAL * norm
        };
        // Products round relative to ‖|G|‖, which is near 1 in units, however small the projected norm is.
        let single = fits_single(TOP) && fits_single(BOTTOM) && norm > 1e-3;
        tracing::debug!(wanted = ?task.wanted, degree = filter.chebyshev.degree, single, "filtering");
        found = found.join(if single {
            restart::search::<f32>(task, &filter, &narrow_locked, norm, random)?
        } else {
            restart::search::<f64>(task, &filter, locked, norm, random)?
        });
    }
    Ok(found)
}

struct Filter<'a> {
    chebyshev: Chebyshev,
    task: Task<'a>,
}

impl<T: Real> Transform<T> for Filter<'_> {
    fn apply(&self, block: &Block<T>) -> Result<Block<T>, Stopped> {
        self.chebyshev.apply(self.task.operator, block, self.task.control)
    }

    fn invert(&self, value: f64) -> Option<(f64, f64)> {
        self.chebyshev.invert(value)
    }
}
