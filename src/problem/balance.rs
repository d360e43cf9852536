//! The limits on the sides of a separator.

/// `parts` non-empty sides of at most `cap` vertices each. The separator is the set numbered `parts`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Balance {
    pub vertices: usize,
    pub parts: usize,
    pub cap: usize,
}

impl Balance {
    /// The vertices that the sides have no room for.
    pub fn least_size(self) -> usize {
        self.vertices.saturating_sub(self.parts.saturating_mul(self.cap))
    }

    /// The sides left by a separator of a size that fits, each as large as the later ones allow.
    pub fn most_uneven(self, size: usize) -> Vec<usize> {
        let mut rest = self.vertices - size;
        let side = |later: usize| {
            let side = self.cap.min(rest - later);
            rest -= side;
            side
        };
        (0..self.parts).rev().map(side).collect()
    }
}
