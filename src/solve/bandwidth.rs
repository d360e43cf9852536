//! The bandwidth: an ordering, and a width that no ordering can beat.

use serde::{Deserialize, Serialize};

use super::report::{GraphSummary, Seconds, timed};
use super::separator::{Proof, SPECTRA};
use super::{Solver, builders, require_effort};
use crate::control::Control;
use crate::eigen::{Assurance, Engine};
use crate::error::{Error, Result};
use crate::lower::flow::{self, Aim, Loads};
use crate::lower::separator::{Extremes, least_bandwidth};
use crate::lower::{Context, balls, diagonal};
use crate::operator::Basis;
use crate::problem::{Objective, Problem, Sizes};
use crate::upper::ordering;

/// How to bound the bandwidth. The fields are the command's flags and a job's keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct BandwidthOptions {
    /// Scale the work spent: 0.1 is a quick look, 10 a thorough one.
    #[cfg_attr(feature = "cli", arg(long, default_value_t = 1.0, value_name = "X"))]
    pub effort: f64,
}

impl Default for BandwidthOptions {
    fn default() -> Self {
        Self { effort: 1.0 }
    }
}

builders!(BandwidthOptions { with_effort: effort: f64 });

/// Bounds on the least, over all orderings, of the largest distance between the ends of an edge.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BandwidthReport {
    /// The graph's size.
    pub graph: GraphSummary,
    /// No ordering is narrower.
    pub lower: usize,
    /// The bandwidth of [`Self::positions`].
    pub upper: usize,
    /// Whether the bounds meet.
    pub optimal: bool,
    /// What gave the lower bound: `balls`, `flow`, `eig-a`, `eig-l` or `eig-opt`.
    pub method: &'static str,
    /// How sure the lower bound is.
    #[serde(flatten)]
    pub assurance: Assurance,
    /// False if the time limit or a cancellation ended the run. The bounds hold either way.
    pub complete: bool,
    /// Where the time went.
    pub seconds: Seconds,
    /// Each vertex's new position, from 0.
    #[serde(skip)]
    pub positions: Vec<u32>,
}

impl Solver {
    /// Finds a narrow ordering, and a bandwidth that no ordering can beat. Weights play no part.
    pub fn bandwidth(&self, options: &BandwidthOptions, control: &Control) -> Result<BandwidthReport> {
        require_effort(options.effort)?;
        control.install(|| {
            let (graph, mut seconds) = (self.graph(), Seconds::default());
            let positions = timed(&mut seconds.upper, || ordering::narrow(graph, options.effort, control));
            let upper = ordering::width(graph, &positions) as usize;
            let proof = timed(&mut seconds.lower, || {
                self.on_pattern(|solver| solver.least_width(upper, options.effort, control))
            })?;
            let Proof { value: lower, method, assurance } = proof;
            let (graph, complete) = (GraphSummary::of(graph), !control.is_stopped());
            Ok(BandwidthReport {
                graph,
                lower,
                upper,
                optimal: lower == upper,
                method,
                assurance,
                complete,
                seconds,
                positions,
            })
        })
    }

    fn least_width(&self, upper: usize, effort: f64, control: &Control) -> Result<Proof> {
        let (graph, vertices) = (self.graph(), self.graph().vertices());
        let mut proof = Proof {
            value: balls::least_bandwidth(graph, upper, effort, control),
            method: "balls",
            assurance: Assurance::Proved,
        };
        let is_open = |proof: &Proof| proof.value < upper && vertices >= 3 && !control.is_stopped();
        let by_spectrum = |extremes: &Extremes| least_bandwidth(vertices, |sizes| extremes.least_cut(sizes));
        let mut spectral_best = 0;
        // Eigenvalues only prove widths that are a good share of the graph.
        for (shift, name) in SPECTRA.into_iter().filter(|_| 50 * upper > vertices) {
            if is_open(&proof) {
                let extremes = Extremes::new(&self.spectra, shift, control)?;
                spectral_best = spectral_best.max(by_spectrum(&extremes));
                proof.raise(spectral_best, name, extremes.assurance());
            }
        }
        // A sample of q sources proves nothing about middles of q vertices or more.
        if is_open(&proof) && flow::tree_count(graph, 0.5 * effort) > 2 * proof.value {
            let by_flow = |loads: &Loads| least_bandwidth(vertices, |sizes| loads.least_cut(sizes, Objective::Cut));
            let demand = |removed: f64| (vertices as f64 - removed).powi(2) / (2.0 * vertices as f64);
            let aim = Aim {
                demand: &demand,
                removed: proof.value as f64,
                cut: None,
                score: &|loads| by_flow(loads) as f64,
                enough: upper as f64 - 0.5,
            };
            proof.raise(by_flow(&flow::route(graph, &aim, 0.5 * effort, control)), "flow", Assurance::Proved);
        }
        // Where eigenvalues are in the running, a diagonal tuned for a middle of about the best width does better.
        if is_open(&proof) && 2 * spectral_best > proof.value {
            let sizes = Sizes::even(vertices, 2, (proof.value * 19 / 20).clamp(1, vertices - 2))?;
            let (problem, hope) = (Problem::new(graph, &sizes, Objective::Cut)?, 0.02 * graph.edges() as f64);
            let context = Context {
                problem,
                spectra: &self.spectra,
                engine: Engine::Auto,
                basis: Basis::V1,
                effort: 0.5 * effort,
                upper: hope,
                enough: f64::INFINITY,
                control,
            };
            match diagonal::best(&context)
                .and_then(|diagonal| Extremes::with_diagonal(&self.spectra, &diagonal, control))
            {
                Ok(extremes) => proof.raise(by_spectrum(&extremes), "eig-opt", extremes.assurance()),
                Err(Error::Stopped) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(proof)
    }
}
