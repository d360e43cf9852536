//! The main question: how well can the graph be cut into these sizes?

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::report::{BoundReport, Given, GraphSummary, MethodBound, Seconds, gap, timed};
use super::{Solver, builders, plan, require_effort};
use crate::control::{Control, memory};
use crate::eigen::Engine;
use crate::error::{Error, Result, require};
use crate::linalg::ROUNDOFF;
use crate::lower::{Context, Fractional, Method, Relaxation, lifted};
use crate::operator::Basis;
use crate::problem::{Objective, Partition, Problem, Sizes};
use crate::upper::{Candidate, multilevel, refine, rounding};

/// How to bound a cut. The fields are the command's flags and a job's keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct BoundOptions {
    /// The lower bounds to compute.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_enum, value_delimiter = ',', default_value = "auto", value_name = "M,…")
    )]
    pub method: Vec<Method>,
    /// Which edges count.
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t))]
    pub objective: Objective,
    /// Leave the upper bound as the rounding of Theorem 6.1.
    #[cfg_attr(feature = "cli", arg(long))]
    pub no_refine: bool,
    /// Scale the work spent: 0.1 is a quick look, 10 a thorough one.
    #[cfg_attr(feature = "cli", arg(long, default_value_t = 1.0, value_name = "X"))]
    pub effort: f64,
    /// The eigensolver.
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t))]
    pub engine: Engine,
    /// The basis V.
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t))]
    pub basis: Basis,
}

impl Default for BoundOptions {
    fn default() -> Self {
        Self {
            method: vec![Method::Auto],
            objective: Objective::Cut,
            no_refine: false,
            effort: 1.0,
            engine: Engine::Auto,
            basis: Basis::V1,
        }
    }
}

builders!(BoundOptions {
    with_methods: method: &[Method],
    with_objective: objective: Objective,
    with_no_refine: no_refine: bool,
    with_effort: effort: f64,
    with_engine: engine: Engine,
    with_basis: basis: Basis,
});

impl Solver {
    /// Finds a partition of exactly these sizes, and a value that no such partition can beat.
    pub fn bound(&self, sizes: &Sizes, options: &BoundOptions, control: &Control) -> Result<BoundReport> {
        control.install(|| Run::new(self, sizes, options, None, control)?.finish())
    }

    /// Bounds the cut for the sizes of a partition that the caller has, and starts from that partition.
    pub fn grade(&self, partition: &Partition, options: &BoundOptions, control: &Control) -> Result<BoundReport> {
        let sizes = Sizes::new(partition.sizes())?;
        control.install(|| Run::new(self, &sizes, options, Some(partition), control)?.finish())
    }

    /// Checks that SDP_final can be exported, and returns what writes it in the SDPA sparse format. The `sdp` bound
    /// is minus that programme's optimum.
    pub fn sdpa_writer<'a>(
        &'a self,
        sizes: &'a Sizes,
        objective: Objective,
    ) -> Result<impl FnOnce(&mut dyn Write) -> io::Result<()> + 'a> {
        let problem = Problem::new(self.graph(), sizes, objective)?;
        memory::require(
            Method::Dnn.bytes(&problem),
            "exporting this semidefinite programme",
            "use a smaller graph or fewer sets",
        )?;
        Ok(move |out: &mut dyn Write| lifted::sdpa::write(&problem, out))
    }
}

/// A run in progress. Its partition and bounds are valid after every step.
struct Run<'a> {
    solver: &'a Solver,
    problem: Problem<'a>,
    options: &'a BoundOptions,
    control: &'a Control,
    best: Candidate,
    given_cut: Option<f64>,
    bounds: Vec<MethodBound>,
    /// What no partition can beat: every negative edge cut, and no other.
    floor: f64,
    has_integer_cuts: bool,
    annealed: bool,
    seconds: Seconds,
}

impl<'a> Run<'a> {
    fn new(
        solver: &'a Solver,
        sizes: &'a Sizes,
        options: &'a BoundOptions,
        given: Option<&Partition>,
        control: &'a Control,
    ) -> Result<Self> {
        let (graph, problem) = (solver.graph(), Problem::new(solver.graph(), sizes, options.objective)?);
        require_effort(options.effort)?;
        require!(!options.method.is_empty(), "the list of methods is empty; name one, or auto");
        options.method.iter().try_for_each(|method| method.require_fit(&problem))?;
        let best = given
            .map_or_else(|| Candidate::in_order(&problem), |given| Candidate::new(&problem, given.sets().to_vec()));
        let (negative, has_integer_cuts) =
            (0.5 * graph.row_sums(|weight| weight.min(0.0)).iter().sum::<f64>(), graph.has_integer_cuts());
        let floor =
            0.0 + negative * if has_integer_cuts { 1.0 } else { 1.0 + 4.0 * ROUNDOFF * graph.vertices() as f64 };
        let given_cut = given.map(|_| best.cut());
        Ok(Self {
            solver,
            problem,
            options,
            control,
            best,
            given_cut,
            bounds: Vec::new(),
            floor,
            has_integer_cuts,
            annealed: false,
            seconds: Seconds::default(),
        })
    }

    fn finish(mut self) -> Result<BoundReport> {
        let (problem, options, control) = (self.problem, self.options, self.control);
        if self.given_cut.is_some() {
            self.refine(|best| Some(refine::polish(&problem, best.clone(), options.effort, control)));
        }
        self.refine(|_| multilevel::start(&problem, options.effort, control));
        for &method in options.method.iter().filter(|&&method| method != Method::Auto) {
            self.apply(method, false)?;
        }
        for method in plan::AUTO.into_iter().filter(|_| options.method.contains(&Method::Auto)) {
            if !self.is_closed()
                && !control.is_stopped()
                && plan::is_promising(method, &problem, &self.bounds, self.best.cut(), options.effort)
            {
                self.apply(method, true)?;
            }
        }
        self.anneal();
        let (lower, upper) = (self.lower(), self.best.cut());
        Ok(BoundReport {
            graph: GraphSummary::of(problem.graph),
            sizes: problem.sizes.clone(),
            objective: problem.objective,
            lower,
            upper,
            gap: gap(lower, upper),
            optimal: lower == upper,
            complete: !control.is_stopped(),
            bounds: self.bounds,
            given: self.given_cut.map(|cut| Given { cut, gap: gap(lower, cut) }),
            seconds: self.seconds,
            partition: Partition::with_count(self.best.into_sets(), problem.sizes.len()),
        })
    }

    /// Runs a method once, rounds its solution and polishes that. An `optional` one stops when the gap closes.
    fn apply(&mut self, method: Method, optional: bool) -> Result<()> {
        let (problem, options, control) = (self.problem, self.options, self.control);
        // The slow searches aim at the best cut known, so it should be a good one.
        if matches!(method, Method::EigOpt | Method::Sdp | Method::Dnn) && optional {
            self.anneal();
        }
        if self.bounds.iter().any(|bound| bound.method == method) || (optional && self.is_closed()) {
            return Ok(());
        }
        let _span = tracing::info_span!("method", name = method.name()).entered();
        let upper = self.best.cut();
        tracing::debug!(upper, "solving");
        let enough = if optional && self.has_integer_cuts { upper - 0.99 } else { f64::INFINITY };
        let effort = options.effort * if optional { plan::share_of_effort(method) } else { 1.0 };
        let context = Context {
            problem,
            spectra: &self.solver.spectra,
            engine: options.engine,
            basis: options.basis,
            effort,
            upper,
            enough,
            control,
        };
        let mut seconds = 0.0;
        let relaxation = match timed(&mut seconds, || method.run(&context)) {
            Ok(relaxation) if relaxation.value.is_finite() => relaxation,
            Ok(_) | Err(Error::Stopped) => Relaxation::proved(self.floor, Fractional::NONE),
            Err(Error::TooLarge(_)) if optional => return Ok(()),
            Err(error) => return Err(error),
        };
        self.seconds.lower += seconds;
        let rounded =
            timed(&mut self.seconds.upper, || rounding::round(&problem, &relaxation.solution, options.effort, control));
        let Relaxation { value, assurance, engine, .. } = relaxation;
        self.bounds.push(MethodBound {
            method,
            value,
            assurance,
            upper: rounded.as_ref().map(Candidate::cut),
            engine,
            seconds,
        });
        if let Some(rounded) = rounded {
            self.best.keep_better(rounded.clone());
            self.refine(|_| Some(refine::polish(&problem, rounded, options.effort, control)));
        }
        Ok(())
    }

    fn anneal(&mut self) {
        let (problem, effort, control) = (self.problem, self.options.effort, self.control);
        if !std::mem::replace(&mut self.annealed, true) {
            self.refine(|best| Some(refine::anneal(&problem, best.clone(), effort, control)));
        }
    }

    /// Runs a heuristic, if refinement is wanted and can still help.
    fn refine(&mut self, heuristic: impl FnOnce(&Candidate) -> Option<Candidate>) {
        if !self.options.no_refine && !self.is_closed() && !self.control.is_stopped() {
            let found = timed(&mut self.seconds.upper, || heuristic(&self.best));
            found.map(|found| self.best.keep_better(found));
        }
    }

    fn lower(&self) -> f64 {
        let best = self.bounds.iter().map(|bound| bound.value).fold(self.floor, f64::max);
        // Real weights round as they are added up, so the recount can fall a hair below a bound that is tight.
        if self.has_integer_cuts { best.ceil() + 0.0 } else { best.min(self.best.cut()) }
    }

    fn is_closed(&self) -> bool {
        self.lower() >= self.best.cut()
    }
}
