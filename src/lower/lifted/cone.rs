//! The projection onto {V̂ZV̂ᵀ : Z ⪰ 0, trace Z = n + 1}, which has low rank near a solution.

use faer::Mat;

use super::face::Face;
use crate::linalg::dense::{Eigen, product, scale_columns};
use crate::linalg::project_onto_simplex;

/// Eigenvectors followed beyond the rank, so that it can grow.
const SPARE: usize = 4;
/// A full decomposition this often catches what the Krylov spaces miss.
const EXACT_EVERY: usize = 40;

/// Remembers the leading eigenvectors from one projection to the next.
#[derive(Default)]
pub(super) struct Cone {
    leading: Option<Mat<f64>>,
    projections: usize,
}

impl Cone {
    /// The projection is mostly sought in a small Krylov space around the last one.
    /// That can slow the splitting, but no bound depends on it.
    pub fn project(&mut self, face: &Face, matrix: &Mat<f64>) -> Mat<f64> {
        let times = |columns: &Mat<f64>| {
            face.reduce_columns(product(matrix.as_ref(), face.lift_columns(columns.as_ref()).as_ref()).as_ref())
        };
        let exact = self.projections.is_multiple_of(EXACT_EVERY);
        self.projections += 1;
        let mut eigen = match self.leading.take().filter(|leading| !exact && 3 * leading.ncols() <= face.order()) {
            None => Eigen::of(face.reduce(matrix).as_ref()),
            Some(leading) => {
                let once = times(&leading);

                let (width, pieces) = (leading.ncols(), [leading, once]);
                let basis =
                    Mat::from_fn(face.order(), 2 * width, |row, column| pieces[column / width][(row, column % width)])
                        .qr()
                        .compute_thin_Q();
                let small = Eigen::of(product(basis.transpose(), times(&basis).as_ref()).as_ref());
                Eigen { vectors: product(basis.as_ref(), small.vectors.as_ref()), values: small.values }
            }
        };
        project_onto_simplex(&mut eigen.values, face.trace());
        let roots: Vec<f64> = eigen.values.iter().take_while(|&&value| value > 0.0).map(|value| value.sqrt()).collect();
        // The first iterates have a high rank that soon falls, and is not worth following.
        let most = if self.projections < EXACT_EVERY { (face.order() / 8).max(2 * SPARE) } else { usize::MAX };
        self.leading =
            Some(eigen.vectors.subcols(0, (roots.len() + SPARE).min(most).min(eigen.values.len())).to_owned());
        let factor = face.lift_columns(scale_columns(eigen.vectors.as_ref(), &roots).as_ref());
        product(factor.as_ref(), factor.transpose())
    }

    /// The rank of the last projection, with the spare vectors.
    pub fn width(&self) -> usize {
        self.leading.as_ref().map_or(0, Mat::ncols)
    }
}
