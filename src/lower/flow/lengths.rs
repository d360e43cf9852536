//! Lengths that grow exponentially with load, so that later paths avoid what is busy.

use rand::Rng;

use crate::control::Random;

/// No length falls below this share of the mean, so that none takes long to recover.
const FLOOR: f64 = 0.003;

/// The lengths of all vertices, or of all edges. They act as a fractional cut: each is at most 1, and weighted by
/// capacity they add up to `mass`.
pub(super) struct Lengths {
    values: Vec<f32>,
    /// In typical weights; empty if all are 1.
    capacities: Vec<f32>,
    pub mass: f64,
    /// What the stored values add up to. They are rescaled only now and then.
    sum: f64,
    scale: f32,
    total_capacity: f64,
}

impl Lengths {
    pub fn new(count: usize, capacities: Vec<f32>, mass: f64, random: &mut Random) -> Self {
        let total_capacity =
            if capacities.is_empty() { count as f64 } else { capacities.iter().copied().map(f64::from).sum() };
        let values = (0..count).map(|_| random.random_range(0.8..1.2)).collect();
        let mut lengths = Self {
            values,
            capacities,
            mass,
            sum: 0.0,
            scale: (mass / total_capacity.max(1e-30)) as f32,
            total_capacity,
        };
        lengths.tidy();
        lengths
    }

    #[inline]
    pub fn of(&self, index: u32) -> f32 {
        self.values[index as usize] * self.scale
    }

    /// Multiplies each listed length by about exp(rate · load / capacity).
    pub fn raise(&mut self, rate: f32, loads: impl Iterator<Item = (u32, u32)>) {
        let (most, mut added) = (1.5 / self.scale, 0.0);
        for (index, load) in loads {
            let capacity = self.capacities.get(index as usize).copied().unwrap_or(1.0);
            let value = &mut self.values[index as usize];
            let raised = (*value * (1.0 + (rate * load as f32 / capacity).min(1.0))).min(most);
            added += capacity * (raised - std::mem::replace(value, raised));
        }
        self.sum += f64::from(added);
        self.rescale();
    }

    /// Changes the mass by a factor, within what a cut can be.
    pub fn adjust_mass(&mut self, factor: f64) {
        self.mass = (self.mass * factor).min(self.total_capacity).max(0.5);
    }

    /// Folds the scale into the values, and applies the floor.
    pub fn tidy(&mut self) {
        let floor = (FLOOR * self.mass / self.total_capacity.max(1e-30)).min(1.0) as f32;
        self.values.iter_mut().for_each(|value| *value = (*value * self.scale).max(floor).min(1.5));
        let capacities = self.capacities.iter().copied().chain(std::iter::repeat(1.0));
        self.sum = self.values.iter().zip(capacities).map(|(value, capacity)| f64::from(value * capacity)).sum();
        self.rescale();
    }

    /// The scale stays finite, since a vertex at an infinite distance would count as unrouted.
    fn rescale(&mut self) {
        self.scale = if self.sum > 0.0 { (self.mass / self.sum).min(1e6) as f32 } else { 0.0 };
    }
}
