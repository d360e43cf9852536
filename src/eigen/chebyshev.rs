//! The Chebyshev filter: at most 1 on an interval, and as steep as a polynomial can be outside it.

use crate::control::{Control, Stopped};
use crate::linalg::block::Block;
use crate::linalg::simd::Real;
use crate::operator::{Operator, Step};

#[derive(Clone, Copy, Debug)]
pub(super) struct Chebyshev {
    centre: f64,
    half_width: f64,
    /// Odd, so that the filter keeps the order of the eigenvalues on both sides of the interval.
    pub degree: usize,
}

impl Chebyshev {
    /// Damps from `-inner[1]` to `inner[0]`, with the highest degree that lifts nothing out to `outer` by more
    /// than e^`growth`. More would drown the wanted vectors in the rounding of the extreme ones.
    pub fn design(inner: [f64; 2], outer: [f64; 2], growth: f64, most_degree: usize) -> Self {
        let (centre, half_width) = (0.5 * (inner[0] - inner[1]), 0.5 * (inner[0] + inner[1]));
        let reach = (outer[0] - centre).max(outer[1] + centre);
        if half_width <= (0.01 * reach).max(1e-5 * centre.abs()) {
            return Self { centre, half_width: reach.max(1e-3 * centre.abs()).max(1e-12), degree: 1 };
        }
        let degree = (growth / (reach / half_width).max(1.0).acosh()).min(most_degree as f64) as usize;
        Self { centre, half_width, degree: degree.saturating_sub(1) | 1 }
    }

    /// Tⱼ₊₁(x) = 2x·Tⱼ(x) − Tⱼ₋₁(x), where x = (Ĝ − centre)/half-width.
    pub fn apply<T: Real>(
        &self,
        operator: &Operator<'_>,
        block: &Block<T>,
        control: &Control,
    ) -> Result<Block<T>, Stopped> {
        let step = |factor: f64, output: f64| Step {
            product: factor / self.half_width,
            input: -factor * self.centre / self.half_width,
            output,
        };
        control.check()?;
        let mut current = Block::zeros(block.rows());
        operator.step(step(1.0, 0.0), block, &mut current);
        if self.degree > 1 {
            let mut previous = block.clone();
            for _ in 1..self.degree {
                control.check()?;
                operator.step(step(2.0, -1.0), &current, &mut previous);
                std::mem::swap(&mut current, &mut previous);
            }
        }
        Ok(current)
    }

    /// The eigenvalue that the filter maps to `value`, and the factor from its residual to the operator's.
    /// A value within the damped range says nothing.
    pub fn invert(&self, value: f64) -> Option<(f64, f64)> {
        if self.degree == 1 {
            return Some((self.centre + self.half_width * value, self.half_width));
        }
        let x = value.signum() * (value.abs().acosh() / self.degree as f64).cosh();
        (value.abs() > 1.0)
            .then(|| (self.centre + self.half_width * x, 1.4 * self.half_width * x.abs() / (value.abs() - 0.7)))
    }
}
