//! Turns bounds on the cut into bounds on separators and on the bandwidth, for all sizes at once.

use std::sync::Arc;

use super::flow::Loads;
use super::pairing::Pairing;
use super::spectral::{RowSums, TOLERANCE};
use crate::control::Control;
use crate::eigen::{self, Assurance, Engine, Request, Shift, Spectra, Spectrum};
use crate::error::Result;
use crate::operator::{Basis, Operator};
use crate::problem::{Balance, Objective};

/// The two extreme eigenvalues of one Ĝ, which bound the cut for any three sizes.
pub(crate) struct Extremes {
    spectrum: Arc<Spectrum>,
    row_sums: RowSums,
}

impl Extremes {
    const REQUEST: Request = Request { wanted: [1, 1], tolerance: TOLERANCE, engine: Engine::Auto, basis: Basis::V1 };

    pub fn new(spectra: &Spectra, shift: Shift, control: &Control) -> Result<Self> {
        let graph = spectra.adjacency.graph();
        Ok(Self {
            spectrum: spectra.get(shift, true, &Self::REQUEST, control)?,
            row_sums: RowSums::new(graph, &shift.diagonal(graph)),
        })
    }

    pub fn with_diagonal(spectra: &Spectra, diagonal: &[f64], control: &Control) -> Result<Self> {
        let spectrum = eigen::solve(&Operator::new(&spectra.adjacency, diagonal, true), &Self::REQUEST, control)?;
        Ok(Self { spectrum: spectrum.into(), row_sums: RowSums::new(spectra.adjacency.graph(), diagonal) })
    }

    pub fn assurance(&self) -> Assurance {
        self.spectrum.assurance
    }

    pub fn least_cut(&self, sizes: &[usize]) -> f64 {
        self.row_sums.bound(sizes, Objective::Cut, &Pairing::new(sizes, Objective::Cut, true), &self.spectrum)
    }

    /// Whether no separator of exactly this size fits the balance. More than two sides are merged into two
    /// groups: greedily they differ by at most one side, and the larger is one side or at most two thirds.
    pub fn refutes(&self, balance: Balance, size: usize, control: &Control) -> bool {
        let (rest, cap) = (balance.vertices - size, balance.cap);
        let largest = if balance.parts == 2 { cap } else { ((rest + cap) / 2).min(cap.max(2 * rest / 3)) };
        let mut splits = (rest.div_ceil(2)..=largest.min(rest - 1)).rev();
        splits.all(|larger| !control.is_stopped() && self.least_cut(&[larger, rest - larger, size]) > 0.0)
    }
}

impl Loads {
    /// Whether no separator of exactly this size fits the balance.
    pub fn refutes(&self, balance: Balance, size: usize) -> bool {
        let (rest, sources) = (balance.vertices - size, self.sources());
        let sides = balance.most_uneven(size);
        // Each source outside the separator is parted from all but its own side, which is at most the largest.
        let by_source = sources.saturating_sub(size) as u128 * (rest - sides[0]) as u128;
        // Or count all separated pairs, fewest when the sides are most uneven, less those of the vertices not sampled.
        let all_pairs: u128 = sides.iter().map(|&side| side as u128 * (rest - side) as u128).sum();
        let smallest_side = rest.saturating_sub((balance.parts - 1) * balance.cap).max(1);
        let by_total = all_pairs.saturating_sub((balance.vertices - sources) as u128 * (rest - smallest_side) as u128);
        self.crossing_paths(by_source.max(by_total), size) > 0
    }
}

/// One more than the largest size found refuted, searching from `known` up to `limit`.
///
/// A separator can always grow by a vertex taken from a side, so refuting one size refutes all smaller ones.
pub(crate) fn least_size(known: usize, limit: usize, refutes: impl Fn(usize) -> bool) -> usize {
    let (mut lower, mut step, mut limit) = (known, 1, limit);
    while lower < limit {
        let size = (lower + step - 1).min(limit - 1);
        if refutes(size) { (lower, step) = (size + 1, 2 * step) } else { (limit, step) = (size, (step / 4).max(1)) }
    }
    lower
}

/// The best bound on the bandwidth from a bound on the cut for three sizes.
///
/// Split any ordering into a first side, m₃ removed vertices and a last side. At bandwidth m₃ + δ, at most
/// δ(δ + 1)/2 edges can jump the middle.
pub(crate) fn least_bandwidth(vertices: usize, least_cut: impl Fn(&[usize]) -> f64) -> usize {
    let mut best = 0;
    let mut middle = 1;
    while middle + 2 <= vertices {
        let side = (vertices - middle) / 2;
        let cut = least_cut(&[side, vertices - middle - side, middle]).ceil();
        if cut < 1.0 {
            break;
        }
        let triangular = |jump: u64| jump * (jump + 1) / 2;
        let jump =
            ((2 * cut as u64).isqrt().saturating_sub(1)..).find(|&jump| triangular(jump) >= cut as u64).unwrap_or(0);
        best = best.max(middle + jump as usize);
        middle += 1 + middle / 2000;
    }
    best
}
