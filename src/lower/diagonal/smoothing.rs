//! A smooth stand-in for the largest scalar product over all orders, which has a kink at every tie.

use crate::linalg::descending_order;

pub(super) struct Smoothed {
    /// The largest product itself.
    pub exact: f64,
    pub value: f64,
    pub gradient: Vec<f64>,
}

/// max ⟨g, values⟩ + ½·softness·(‖weights‖² − ‖g‖²) over the convex hull of the permutations of `weights`, which
/// descend and are padded with zeros. The maximiser is a projection, found by pooling adjacent violators.
pub(super) fn soft_largest_product(values: &[f64], weights: &[f64], softness: f64) -> Smoothed {
    let order = descending_order(values);
    let weight = |rank: usize| weights.get(rank).copied().unwrap_or(0.0);
    // Each pool is its count, its mean value and its mean weight.
    let mut pools: Vec<(f64, f64, f64)> = Vec::new();
    for (rank, &index) in order.iter().enumerate() {
        let mut pool = (1.0, values[index], weight(rank));
        while let Some(before) = pools.pop_if(|before| before.1 - pool.1 < softness * (before.2 - pool.2)) {
            let count = before.0 + pool.0;
            pool = (
                count,
                (before.0 * before.1 + pool.0 * pool.1) / count,
                (before.0 * before.2 + pool.0 * pool.2) / count,
            );
        }
        pools.push(pool);
    }
    let mut smoothed = Smoothed { exact: 0.0, value: 0.0, gradient: vec![0.0; values.len()] };
    let members = pools.iter().flat_map(|pool| std::iter::repeat_n(pool, pool.0 as usize));
    for ((rank, &index), &(count, mean_value, mean_weight)) in order.iter().enumerate().zip(members) {
        let share = if count > 1.0 { mean_weight + (values[index] - mean_value) / softness } else { mean_weight };
        smoothed.gradient[index] = share;
        smoothed.exact += weight(rank) * values[index];
        smoothed.value += share * values[index] + 0.5 * softness * (weight(rank).powi(2) - share * share);
    }
    smoothed
}
