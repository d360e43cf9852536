//! What an iterative engine is asked for, and what it hands back.

use super::Engine;
use crate::control::{Control, Random, Stopped};
use crate::linalg::block::Block;
use crate::operator::Operator;

/// Vectors found beyond the wanted ones. They open a gap to the rest of the spectrum, which narrows the
/// enclosures and shortens their test.
pub(super) const GUARDS: usize = 12;

/// The wanted vectors and their guards at each end.
pub(super) fn counts(wanted: [usize; 2]) -> [usize; 2] {
    wanted.map(|wanted| if wanted == 0 { 0 } else { wanted + GUARDS })
}

pub(super) fn vector_count(wanted: [usize; 2]) -> usize {
    counts(wanted).iter().sum()
}

#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub operator: &'a Operator<'a>,
    pub wanted: [usize; 2],
    /// The width of an enclosure, as a share of the norm.
    pub tolerance: f64,
    /// Asks for residuals so small that the enclosures need no gap.
    pub strict: bool,
    pub control: &'a Control,
}

impl Task<'_> {
    /// The same task at one end only.
    pub fn at(self, end: usize) -> Self {
        Self { wanted: [0, 1].map(|other| if other == end { self.wanted[end] } else { 0 }), ..self }
    }

    /// The residual that a wanted vector may have, `gap` above the last guard: its enclosure is about r²/gap wide.
    pub fn residual(&self, norm: f64, gap: f64) -> f64 {
        let width = self.tolerance * norm;
        if self.strict { width / 16.0 } else { (0.3 * (width * gap.max(0.0)).sqrt()).max(width / 8.0) }
    }
}

/// Approximate eigenvectors, in any order, padded with zero vectors. Nothing about them is trusted.
#[derive(Default)]
pub(super) struct Found {
    pub vectors: Vec<Block<f64>>,
    /// How many belong to each end.
    pub counts: [usize; 2],
    /// A lower estimate of the operator's norm.
    pub norm: f64,
}

impl Found {
    pub fn join(mut self, other: Self) -> Self {
        self.vectors.extend(other.vectors);
        Self {
            vectors: self.vectors,
            counts: [0, 1].map(|end| self.counts[end] + other.counts[end]),
            norm: self.norm.max(other.norm),
        }
    }
}

/// An iterative engine.
pub(super) trait Search {
    fn engine(&self) -> Engine;

    fn search(&self, task: Task<'_>, random: &mut Random) -> Result<Found, Stopped>;
}
