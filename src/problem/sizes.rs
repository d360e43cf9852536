//! Set sizes that have been validated.

use std::fmt;
use std::ops::Deref;

use serde::Serialize;

use crate::error::{Result, require};
use crate::graph::Graph;

/// Positive set sizes m₁…m_k.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Sizes(Vec<usize>);

impl Sizes {
    /// Checks that every size is positive.
    pub fn new(sizes: impl Into<Vec<usize>>) -> Result<Self> {
        let sizes = Self(sizes.into());
        let empty = sizes.iter().position(|&size| size == 0).map_or(0, |index| index + 1);
        require!(empty == 0, "size number {empty} of {sizes} is 0; every set needs at least one vertex");
        let most = Graph::MAX_VERTICES;
        require!(sizes.iter().all(|&size| size <= most), "the sizes {sizes} exceed the limit of {most} vertices");
        Ok(sizes)
    }

    /// `parts` near-equal sets, followed by a set of `removed` vertices if that is not 0.
    pub fn even(vertices: usize, parts: usize, removed: usize) -> Result<Self> {
        require!(
            parts > 0 && parts.saturating_add(removed) <= vertices,
            "{vertices} vertices cannot make {parts} non-empty sets with {removed} removed"
        );
        let sets = (0..parts).map(|set| (vertices - removed + set) / parts);
        Self::new(sets.chain((removed > 0).then_some(removed)).collect::<Vec<_>>())
    }

    pub(crate) fn total(&self) -> usize {
        self.iter().sum()
    }

    pub(crate) fn require_total(&self, vertices: usize) -> Result<()> {
        require!(
            self.total() == vertices,
            "the sizes {self} add up to {}, but the graph has {vertices} vertices; write `rest` for one of them to \
             take what is left",
            self.total()
        );
        Ok(())
    }
}

impl Deref for Sizes {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

/// A long list is shortened in the middle.
impl fmt::Display for Sizes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |sizes: &[usize]| sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        match self.len() {
            0..=12 => write!(out, "{}", list(self)),
            sets => write!(out, "{}, …, {} ({sets} sets)", list(&self[..6]), list(&self[sets - 2..])),
        }
    }
}
