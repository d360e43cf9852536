//! The matrix-free operator v ↦ VᵀGVv, where G = A − Diag(d).

mod basis;
mod kernel;
mod tiles;

pub use basis::Basis;
pub(crate) use basis::Projection;
pub(crate) use kernel::Step;
pub(crate) use tiles::Adjacency;

use faer::{Mat, MatRef};

use crate::graph::Graph;
use crate::linalg::block::{self, Block};
use crate::linalg::simd::Real;
use crate::linalg::{ROUNDOFF, binary_unit};

/// G, or its projection Ĝ, divided by [`Self::unit`] so that its norm is at most 1.
///
/// Blocks hold Vv in place of v. Since VVᵀ = I − eeᵀ/n, projecting them is a subtraction of the mean.
pub(crate) struct Operator<'a> {
    adjacency: &'a Adjacency,
    /// d, in units.
    diagonal: Vec<f64>,
    projected: bool,
    unit: f64,
    /// The ends of Gershgorin's discs, in units.
    discs: (f64, f64),
}

impl<'a> Operator<'a> {
    pub fn new(adjacency: &'a Adjacency, diagonal: &[f64], projected: bool) -> Self {
        let radii = adjacency.radii();
        let reach =
            |sign: f64| radii.iter().zip(diagonal).map(|(radius, d)| radius - sign * d).fold(f64::MIN, f64::max);
        let (below, above) = (reach(-1.0), reach(1.0));
        let unit = binary_unit(below.max(above));
        let diagonal = diagonal.iter().map(|d| d / unit).collect();
        let mut operator = Self { adjacency, diagonal, projected, unit, discs: (0.0, 0.0) };
        operator.discs = (-below / unit - operator.rounding(), above / unit + operator.rounding());
        operator
    }

    pub fn graph(&self) -> &'a Graph {
        self.adjacency.graph()
    }

    pub fn rows(&self) -> usize {
        self.diagonal.len()
    }

    /// The order of the matrix: n − 1 if projected.
    pub fn dimension(&self) -> usize {
        self.rows() - usize::from(self.projected)
    }

    pub fn is_projected(&self) -> bool {
        self.projected
    }

    /// The power of two by which G was divided.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// A number that tells diagonals apart.
    pub fn fingerprint(&self) -> u64 {
        self.diagonal
            .iter()
            .fold(0, |hash: u64, d| (hash.rotate_left(23) ^ d.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// An interval that holds the whole spectrum. Projecting only narrows it, by interlacing.
    pub fn discs(&self) -> (f64, f64) {
        self.discs
    }

    /// A bound on the error of one `f64` product, relative to the norm of its input.
    pub fn rounding(&self) -> f64 {
        ROUNDOFF * (self.adjacency.largest_degree() as f64 + 3.0 * block::summation_depth(self.rows()))
    }

    /// The entries of one row of G, the diagonal first.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let edges = self.graph().edges_of(row).map(|(column, weight)| (column, weight / self.unit));
        std::iter::once((row, -self.diagonal[row])).chain(edges)
    }

    /// `output ← step.product · Ĝ · input + step.input · input + step.output · output`, for an input within V's range.
    pub fn step<T: Real>(&self, step: Step, input: &Block<T>, output: &mut Block<T>) {
        self.adjacency.step_block(step, self.unit, &self.diagonal, input, output);
        if self.projected {
            output.centre();
        }
    }

    pub fn times<T: Real>(&self, input: &Block<T>) -> Block<T> {
        let mut output = Block::zeros(self.rows());
        self.step(Step::PRODUCT, input, &mut output);
        output
    }

    pub fn times_matrix(&self, input: MatRef<'_, f64>) -> Mat<f64> {
        let products: Vec<_> = block::from_columns::<f64>(input).iter().map(|block| self.times(block)).collect();
        block::to_columns(&products, &(0..input.ncols()).collect::<Vec<_>>())
    }

    /// The change of basis to and from vectors of length [`Self::dimension`].
    pub fn projection(&self, basis: Basis) -> Projection {
        Projection::new(self.rows(), self.projected.then_some(basis))
    }

    /// `output ← VᵀGV · input`, as in (7.2). `scratch` holds 2n numbers.
    pub fn times_vector(&self, projection: &mut Projection, input: &[f64], output: &mut [f64], scratch: &mut [f64]) {
        let (expanded, product) = scratch.split_at_mut(self.rows());
        projection.expand(input, expanded);
        self.adjacency.step_vector(Step::PRODUCT, self.unit, &self.diagonal, expanded, product);
        projection.reduce(product, output);
    }
}
