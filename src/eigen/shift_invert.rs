//! The ill-conditioned end of a mesh's Laplacian, by block Lanczos on (L + σI)⁻¹.

use super::block::FilteredLanczos;
use super::factor::{Bordered, Factor, Structure};
use super::restart::{self, Transform};
use super::search::{Found, Search, Task};
use super::{BOTTOM, Engine, Request, TOP};
use crate::control::{Control, Random, Stopped};
use crate::linalg::block::Block;
use crate::operator::Operator;

/// σ, in units: small beside the eigenvalues sought, and large beside rounding.
const SHIFT: f64 = 1e-7;

pub(super) struct ShiftInvert<'a>(&'a Structure);

impl<'a> ShiftInvert<'a> {
    /// The engine, if the top of G = −L is wanted. Then 0 is just above the spectrum, and e is an eigenvector.
    pub fn new(operator: &Operator<'_>, structure: &'a Structure, request: &Request) -> Option<Self> {
        let sums_to_zero = |row: usize| operator.row(row).map(|(_, entry)| entry).sum::<f64>().abs() < 1e-12;
        let is_laplacian = operator.discs().1 < 0.1 * SHIFT && (0..operator.rows()).all(sums_to_zero);
        (is_laplacian && request.wanted[TOP] > 0).then_some(Self(structure))
    }
}

impl Search for ShiftInvert<'_> {
    fn engine(&self) -> Engine {
        Engine::ShiftInvert
    }

    fn search(&self, task: Task<'_>, random: &mut Random) -> Result<Found, Stopped> {
        let (operator, control) = (task.operator, task.control);
        control.report("eigenvalues", 0, None);
        let Some(factor) =
            self.0.factor(operator, Bordered { shift: SHIFT, sign: 1.0, border: 0.0, corner: 1.0 }, control)?
        else {
            return FilteredLanczos.search(task, random);
        };
        // Residuals are smooth on a mesh, so L shrinks them a good deal. A strict search does not count on that.
        let damping = if task.strict { 1.0 } else { 0.05 };
        // ‖L‖ is at least the largest degree, which is half the reach of the discs.
        let top = restart::search(
            task.at(TOP),
            &Inverse { factor, damping, control },
            &[],
            -0.5 * operator.discs().0,
            random,
        )?;
        Ok(if task.wanted[BOTTOM] > 0 { top.join(FilteredLanczos.search(task.at(BOTTOM), random)?) } else { top })
    }
}

struct Inverse<'a> {
    factor: Factor,
    damping: f64,
    control: &'a Control,
}

impl Transform<f64> for Inverse<'_> {
    fn apply(&self, block: &Block<f64>) -> Result<Block<f64>, Stopped> {
        self.control.check().map(|()| self.factor.solve(block))
    }

    /// A residual r here is one of (L + σI)r/θ there.
    fn invert(&self, value: f64) -> Option<(f64, f64)> {
        (value > 0.0).then(|| (SHIFT - value.recip(), self.damping / value))
    }
}
