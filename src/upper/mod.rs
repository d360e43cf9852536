//! Partitions, separators and orderings: the upper bounds.

mod anneal;
mod connections;
mod exchange;
mod metis;
pub(crate) mod multilevel;
pub(crate) mod ordering;
pub(crate) mod refine;
mod repair;
pub(crate) mod rounding;
pub(crate) mod separator;

use crate::problem::Problem;

/// A partition of exactly the problem's sizes, with its cut counted from it.
#[derive(Clone)]
pub(crate) struct Candidate {
    sets: Vec<u32>,
    cut: f64,
}

impl Candidate {
    pub fn new(problem: &Problem<'_>, sets: Vec<u32>) -> Self {
        assert!(set_sizes(&sets, problem.sizes.len()) == **problem.sizes, "a heuristic changed the sizes");
        Self { cut: problem.cut(&sets), sets }
    }

    /// Fills the sets in the order of the vertices.
    pub fn in_order(problem: &Problem<'_>) -> Self {
        Self::new(
            problem,
            problem.sizes.iter().zip(0..).flat_map(|(&size, set)| std::iter::repeat_n(set, size)).collect(),
        )
    }

    pub fn cut(&self) -> f64 {
        self.cut
    }

    pub fn into_sets(self) -> Vec<u32> {
        self.sets
    }

    /// Becomes `other` if that cuts less, and says whether it did.
    pub fn keep_better(&mut self, other: Self) -> bool {
        let is_better = other.cut < self.cut;
        if is_better {
            *self = other;
        }
        is_better
    }

    /// The one that cuts least, and the first among equals.
    fn best(candidates: impl IntoIterator<Item = Self>) -> Option<Self> {
        candidates.into_iter().min_by(|a, b| a.cut.total_cmp(&b.cut))
    }
}

fn set_sizes(sets: &[u32], count: usize) -> Vec<usize> {
    let mut sizes = vec![0; count];
    sets.iter().for_each(|&set| sizes[set as usize] += 1);
    sizes
}

/// An integer that sorts as `gain` does, to single precision.
fn sort_key(gain: f64) -> i32 {
    let bits = (gain as f32 + 0.0).to_bits() as i32;
    bits ^ ((bits >> 31) & i32::MAX)
}
