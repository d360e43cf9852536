//! The smallest vertex separator within a balance: a real one, and a bound on all of them.

use serde::{Deserialize, Serialize};

use super::report::{GraphSummary, Seconds, timed};
use super::{Solver, builders, require_effort};
use crate::control::Control;
use crate::eigen::{Assurance, Shift};
use crate::error::{Result, require};
use crate::lower::flow::{self, Aim, Loads};
use crate::lower::separator::{Extremes, least_size};
use crate::problem::{Amount, Balance, Objective, Partition};
use crate::upper::separator;

/// Which separators count. The fields are the command's flags and a job's keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct SeparatorOptions {
    /// The most vertices on one side, as a share or a count. By default 120% of an equal share: 60% for two parts.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE"))]
    pub max_side: Option<Amount>,
    /// The number of sides.
    #[cfg_attr(feature = "cli", arg(long, default_value_t = 2, value_name = "K"))]
    pub parts: usize,
    /// Scale the work spent: 0.1 is a quick look, 10 a thorough one.
    #[cfg_attr(feature = "cli", arg(long, default_value_t = 1.0, value_name = "X"))]
    pub effort: f64,
}

impl Default for SeparatorOptions {
    fn default() -> Self {
        Self { max_side: None, parts: 2, effort: 1.0 }
    }
}

builders!(SeparatorOptions { with_max_side: max_side: Amount, with_parts: parts: usize, with_effort: effort: f64 });

/// Bounds on the size of the smallest separator that leaves non-empty sides of at most `max_side` vertices.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SeparatorReport {
    /// The graph's size.
    pub graph: GraphSummary,
    /// The number of sides.
    pub parts: usize,
    /// The most vertices allowed on one side.
    pub max_side: usize,
    /// The sides and then the separator, if one was found.
    pub sizes: Option<Vec<usize>>,
    /// Every such separator has at least this many vertices.
    pub lower: usize,
    /// The size of the separator found.
    pub upper: Option<usize>,
    /// Whether the bounds meet.
    pub optimal: bool,
    /// Whether there is any such separator, if that is known.
    pub exists: Option<bool>,
    /// What gave the lower bound: `balance`, `connectivity`, `flow`, `eig-a` or `eig-l`.
    pub method: &'static str,
    /// How sure the lower bound is.
    #[serde(flatten)]
    pub assurance: Assurance,
    /// False if the time limit or a cancellation ended the run. The bounds hold either way.
    pub complete: bool,
    /// Where the time went.
    pub seconds: Seconds,
    /// Each vertex's side, with the separator as the last set.
    #[serde(skip)]
    pub partition: Option<Partition>,
}

/// A lower bound, and what it rests on.
#[derive(Clone, Copy)]
pub(super) struct Proof {
    pub value: usize,
    pub method: &'static str,
    pub assurance: Assurance,
}

impl Proof {
    pub fn raise(&mut self, value: usize, method: &'static str, assurance: Assurance) {
        if value > self.value {
            *self = Self { value, method, assurance };
        }
    }
}

/// The two spectra that bound the cut for all sizes at once.
pub(super) const SPECTRA: [(Shift, &str); 2] = [(Shift::None, "eig-a"), (Shift::Degrees, "eig-l")];

impl Solver {
    /// Finds a small separator, and a size that no separator within the balance can beat. Weights play no part.
    pub fn separator(&self, options: &SeparatorOptions, control: &Control) -> Result<SeparatorReport> {
        let (vertices, parts) = (self.graph().vertices(), options.parts);
        require_effort(options.effort)?;
        require!(parts >= 2, "a separator needs at least 2 parts, not {parts}");
        let cap = options.max_side.map_or((6 * vertices / 5 / parts).max(1), |side| side.of(vertices)).min(vertices);
        require!(cap > 0, "the largest side allowed rounds down to 0 of the {vertices} vertices; allow a larger share");
        let balance = Balance { vertices, parts, cap };
        control.install(|| self.on_pattern(|solver| solver.separate(balance, options.effort, control)))
    }

    fn separate(&self, balance: Balance, effort: f64, control: &Control) -> Result<SeparatorReport> {
        let (graph, mut seconds) = (self.graph(), Seconds::default());
        // No separator this large leaves a vertex for each side.
        let too_large = (balance.vertices + 1).saturating_sub(balance.parts);
        let labels = timed(&mut seconds.upper, || {
            (too_large > 0).then(|| separator::find(graph, balance, effort, control)).flatten()
        });
        let partition = labels.map(|labels| Partition::with_count(labels, balance.parts + 1));
        if let Some(partition) = &partition {
            let fits = partition.sizes()[..balance.parts].iter().all(|size| (1..=balance.cap).contains(size));
            assert!(fits && partition.cut(graph, Objective::Cut)? == 0.0, "a heuristic returned no separator");
        }
        let upper = partition.as_ref().map(|partition| partition.sizes()[balance.parts]);
        let proof =
            timed(&mut seconds.lower, || self.least_separator(balance, upper.unwrap_or(too_large), effort, control))?;
        Ok(SeparatorReport {
            graph: GraphSummary::of(graph),
            parts: balance.parts,
            max_side: balance.cap,
            sizes: partition.as_ref().map(|partition| partition.sizes().to_vec()),
            lower: proof.value,
            upper,
            optimal: upper == Some(proof.value),
            exists: upper.map(|_| true).or((proof.value >= too_large).then_some(false)),
            method: proof.method,
            assurance: proof.assurance,
            complete: !control.is_stopped(),
            seconds,
            partition,
        })
    }

    /// Refutes sizes below `limit`.
    fn least_separator(&self, balance: Balance, limit: usize, effort: f64, control: &Control) -> Result<Proof> {
        let graph = self.graph();
        let mut proof = Proof { value: balance.least_size(), method: "balance", assurance: Assurance::Proved };
        let components = graph.components(|_| true);
        if limit > 0 && (components.len() < balance.parts || components[0].len() > balance.cap) {
            proof.raise(1, "connectivity", Assurance::Proved);
        }
        if 2 * graph.edges() == balance.vertices * balance.vertices.saturating_sub(1) {
            proof.raise(limit, "connectivity", Assurance::Proved);
        }
        if proof.value < limit {
            let known = proof.value;
            let least = |loads: &Loads| least_size(known, limit, |size| loads.refutes(balance, size));
            let demand = |removed: f64| {
                let size = (removed as usize).clamp(known, limit - 1);
                let sides = balance.most_uneven(size);
                sides.iter().map(|&side| side as f64 * (balance.vertices - size - side) as f64).sum::<f64>()
                    / balance.vertices as f64
            };
            let aim = Aim {
                demand: &demand,
                removed: limit.min(balance.vertices / 4 + 1) as f64,
                cut: None,
                score: &|loads| least(loads) as f64,
                enough: limit as f64 - 0.5,
            };
            proof.raise(least(&flow::route(graph, &aim, effort, control)), "flow", Assurance::Proved);
        }
        // Eigenvalues only refute separators that are a good share of the graph.
        for (shift, name) in SPECTRA.into_iter().filter(|_| 50 * limit > balance.vertices) {
            if proof.value < limit && !control.is_stopped() {
                let extremes = Extremes::new(&self.spectra, shift, control)?;
                proof.raise(
                    least_size(proof.value, limit, |size| extremes.refutes(balance, size, control)),
                    name,
                    extremes.assurance(),
                );
            }
        }
        Ok(proof)
    }
}
