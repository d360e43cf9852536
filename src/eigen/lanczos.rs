//! The three-term Lanczos recurrence on a whole block, under the Frobenius inner product.

use faer::Mat;

use crate::linalg::block::Block;
use crate::linalg::orthogonal::Complement;
use crate::linalg::simd::Real;
use crate::operator::{Operator, Step};

/// Keeps M·qⱼ = βⱼ₋₁·qⱼ₋₁ + αⱼ·qⱼ + βⱼ·qⱼ₊₁ up to rounding, where M is the operator on the complement of `locked`.
pub(super) struct Recurrence<'a, T> {
    operator: &'a Operator<'a>,
    locked: &'a [Block<T>],
    previous: Block<T>,
    current: Block<T>,
    /// The norm of the start block within the complement.
    pub start_norm: f64,
    pub alphas: Vec<f64>,
    pub betas: Vec<f64>,
}

impl<'a, T: Real> Recurrence<'a, T> {
    pub fn new(operator: &'a Operator<'a>, locked: &'a [Block<T>], mut start: Block<T>) -> Self {
        Complement { centred: operator.is_projected(), locked }.project(&mut start);
        let start_norm = start.dot(&start).sqrt();
        start.scale(start_norm.recip());
        let previous = Block::zeros(start.rows());
        Self { operator, locked, previous, current: start, start_norm, alphas: Vec::new(), betas: Vec::new() }
    }

    /// Takes one step, and says whether another can follow.
    pub fn advance(&mut self) -> bool {
        let step = Step { output: -self.betas.last().unwrap_or(&0.0), ..Step::PRODUCT };
        let next = &mut self.previous;
        self.operator.step(step, &self.current, next);
        let alpha = next.dot(&self.current);
        next.add_multiple(-alpha, &self.current);
        // The last line put back the rounding that `current` has along e, which would grow by α/β at every step.
        Complement { centred: self.operator.is_projected(), locked: self.locked }.project(next);
        let beta = next.dot(next).sqrt();
        self.alphas.push(alpha);
        self.betas.push(beta);
        if beta <= 100.0 * T::EPSILON * alpha.abs() + 1e-14 {
            return false;
        }
        next.scale(beta.recip());
        std::mem::swap(&mut self.previous, &mut self.current);
        true
    }

    /// The lower triangle of T.
    pub fn tridiagonal(&self) -> Mat<f64> {
        Mat::from_fn(self.alphas.len(), self.alphas.len(), |row, column| match row.checked_sub(column) {
            Some(0) => self.alphas[row],
            Some(1) => self.betas[column],
            _ => 0.0,
        })
    }
}
