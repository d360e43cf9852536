//! Thick-restart block Lanczos on a function of the operator.

use faer::Mat;

use super::search::{Found, Task, counts};
use super::{BOTTOM, SIGNS, TOP};
use crate::control::{Random, Stopped};
use crate::linalg::block::{self, Block};
use crate::linalg::dense::{Eigen, product};
use crate::linalg::orthogonal::{Complement, project_out};
use crate::linalg::simd::Real;
use crate::linalg::tall::rotate;

/// The basis stays within this many bytes, unless the wanted vectors alone need more.
const BASIS_BYTES: usize = 640 << 20;
/// The search gives up after this many restarts without headway. The enclosure then decides what to do.
const PATIENCE: usize = 12;

/// An increasing function of the operator, at least over the wanted eigenvalues.
pub(super) trait Transform<T> {
    fn apply(&self, block: &Block<T>) -> Result<Block<T>, Stopped>;

    /// The operator's eigenvalue that maps to `value`, and the factor from a residual here to one there.
    fn invert(&self, value: f64) -> Option<(f64, f64)>;
}

/// Finds the task's vectors within the complement of `locked`.
pub(super) fn search<T: Real>(
    task: Task<'_>,
    transform: &dyn Transform<T>,
    locked: &[Block<T>],
    norm: f64,
    random: &mut Random,
) -> Result<Found, Stopped> {
    let (width, rows, counts) = (T::WIDTH, task.operator.rows(), counts(task.wanted));
    let total: usize = counts.iter().sum();
    let kept_blocks = total.div_ceil(width) + 1;
    let room = (task.operator.dimension() / width).saturating_sub(locked.len() + 1);
    let most_blocks = (3 * kept_blocks + 6).min((BASIS_BYTES / (64 * rows)).max(kept_blocks + 4)).min(room);
    if most_blocks <= kept_blocks {
        return Ok(Found::default());
    }
    let complement = Complement { centred: task.operator.is_projected(), locked };
    let mut basis = vec![complement.orthonormalise(Block::random(rows, random), &[], random).0];
    let mut projected = Mat::<f64>::zeros(most_blocks * width, most_blocks * width);
    let (mut next_look, mut best_excess, mut idle_restarts) = (kept_blocks, f64::INFINITY, 0);
    for step in 1.. {
        let (blocks, order) = (basis.len(), basis.len() * width);
        let mut image = transform.apply(&basis[blocks - 1])?;
        // Nearly all of the image lies along the last two blocks. With those gone, one full pass usually suffices.
        let recent = project_out(&mut image, &basis[blocks.saturating_sub(2)..]);
        let (next, mut factors) = complement.orthonormalise(image, &basis, random);
        let mut along_recent = factors.along.as_mut().subrows_mut(order - recent.nrows(), recent.nrows());
        along_recent += &recent;
        projected.as_mut().submatrix_mut(order - width, 0, width, order).copy_from(factors.along.transpose());
        if step < next_look && blocks < most_blocks {
            basis.push(next);
            continue;
        }

        let ritz = Eigen::of(projected.submatrix(0, 0, order, order));
        let residuals = product(factors.within.as_ref(), ritz.vectors.subrows(order - width, width));
        let index = |end: usize, rank: usize| [rank, order - 1 - rank][end];
        let pairs = |end: usize| -> Vec<(f64, f64)> {
            let pair = |rank: usize| {
                let (value, factor) = transform.invert(ritz.values[index(end, rank)])?;
                Some((SIGNS[end] * value, factor * residuals.col(index(end, rank)).norm_l2()))
            };
            (0..counts[end]).map_while(pair).collect()
        };
        let excesses =
            [TOP, BOTTOM].map(|end| excesses(task, end, &pairs(end), norm, (16.0 * T::EPSILON * norm).max(1e-14)));
        let excess = excesses.iter().flatten().fold(0.0, |worst: f64, &excess| worst.max(excess));
        let converged = excesses.iter().flatten().filter(|&&excess| excess <= 1.0).count();
        tracing::trace!(step, order, converged, excess);
        task.control.report("eigenvalues", converged as u64, Some(total as u64));
        let choose = |counts: [usize; 2]| {
            let columns: Vec<usize> =
                (0..2).flat_map(|end| (0..counts[end]).map(move |rank| index(end, rank))).collect();
            (Mat::from_fn(order, columns.len(), |row, column| ritz.vectors[(row, columns[column])]), columns)
        };
        if excess <= 1.0 || idle_restarts >= PATIENCE {
            tracing::debug!(step, excess, "block Lanczos ended");
            let counts = excesses.map(|excesses| excesses.iter().take_while(|excess| excess.is_finite()).count());
            rotate(&mut basis, choose(counts).0.as_ref());
            return Ok(Found { vectors: block::convert(&basis), counts, norm });
        }
        next_look = step + (excess.ln() / 2.5).clamp(1.0, 3.0) as usize;
        if blocks == most_blocks {
            let spare = ((kept_blocks + most_blocks - 1) / 2).min(kept_blocks + 2) * width - total;
            let spare_top = spare * counts[TOP].min(1) / (counts[TOP].min(1) + counts[BOTTOM].min(1));
            let (rotation, columns) = choose([counts[TOP] + spare_top, counts[BOTTOM] + spare - spare_top]);
            rotate(&mut basis, rotation.as_ref());
            projected.fill(0.0);
            columns.iter().enumerate().for_each(|(place, &column)| projected[(place, place)] = ritz.values[column]);
            idle_restarts = if excess < 0.9 * best_excess { 0 } else { idle_restarts + 1 };
            best_excess = best_excess.min(excess);
        }
        basis.push(next);
    }
    unreachable!("the loop ends by converging or by giving up")
}

/// Each vector's residual as a multiple of what the enclosure can bear; infinite if it has not emerged yet.
fn excesses(task: Task<'_>, end: usize, pairs: &[(f64, f64)], norm: f64, attainable: f64) -> Vec<f64> {
    let (wanted, count) = (task.wanted[end], counts(task.wanted)[end]);
    let excess = |rank: usize| {
        let Some(&(value, residual)) = pairs.get(rank) else { return f64::INFINITY };
        let (last_wanted, last_guard) = (pairs[wanted.min(pairs.len()) - 1].0, pairs[pairs.len() - 1].0);
        // A guard need only stay below the last wanted value, once its residual is added.
        // But its residual also raises the other end's ceiling, which a strict search cannot afford.
        let leeway = if task.strict { 0.0 } else { 0.15 * (last_wanted - value) };
        let allowed = task.residual(norm, value.max(last_wanted) - last_guard).max(leeway);
        residual / allowed.max(attainable)
    };
    (0..count).map(excess).collect()
}
